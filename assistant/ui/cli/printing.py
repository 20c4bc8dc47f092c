"""Results go to standard output; all else goes to standard error."""

import json
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from assistant.support.textfiles import printable

if TYPE_CHECKING:
    from assistant.language.grammar.meaning import Command
    from assistant.recognition.results import Result


def log(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def show(text: str) -> None:
    print(printable(text), flush=True)


def describe_commands(commands: Sequence["Command"]) -> str:
    return "; ".join(map(str, commands))


def print_result(
    result: "Result", as_json: bool, replies: Sequence[str] | None = None, outcome: str = ""
) -> None:
    if as_json:
        reply = {} if replies is None else {"reply": " ".join(replies) or None, "outcome": outcome}
        print(json.dumps({**result.to_json(), **reply}), flush=True)
        return
    if result.error:
        line = "unreadable"
    elif result.accepted:
        line = f"{result.text} -> {describe_commands(result.commands)} [{result.confidence:.0%}]"
    else:
        line = f"refused: {result.reason}"
        if result.heard or result.nearest:
            line += f' (heard "{result.heard}")' if result.heard else f' ("{result.nearest}")'
    show(f"{result.file}: {line}" if result.file and replies is None else line)
    for reply_text in replies or ():
        show("  " + reply_text.replace("\n", "\n  "))
