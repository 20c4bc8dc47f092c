"""The verbs that reach the running assistant, and those that set the desktop up for it."""

import json
from enum import StrEnum
from typing import Annotated

from typer import Argument, Typer

from assistant.support.errors import HarkenError
from assistant.ui.cli.options import JsonOption
from assistant.ui.cli.printing import show

desktop = Typer(help="Let Harken see the windows of GNOME.", no_args_is_help=True)


class ControlAction(StrEnum):
    WAKE = "wake"
    SLEEP = "sleep"
    MUTE = "mute"
    TALK = "talk"
    STATUS = "status"
    QUIT = "quit"


class Switch(StrEnum):
    ON = "on"
    OFF = "off"


def send(
    words: Annotated[list[str], Argument(metavar="TEXT...", help="The words of one utterance.")],
    as_json: JsonOption = False,
) -> None:
    """Type an utterance to the running assistant."""
    from assistant.runtime.control import ask_running

    # Several quoted texts are a dialogue, as for `harken say`. Bare words are one utterance.
    for text in words if any(" " in each for each in words) else [" ".join(words)]:
        answer = ask_running({"text": text})
        result, replies = answer["result"], answer["replies"]
        if as_json:
            reply = {"reply": " ".join(replies) or None, "outcome": answer.get("outcome")}
            print(json.dumps({**result, **reply}), flush=True)
            continue
        accepted = f"{result['text']} -> {answer['shown']}"
        show(accepted if result["accepted"] else f"refused: {result['reason']}")
        for reply in replies:
            show("  " + reply.replace("\n", "\n  "))


def control(
    action: Annotated[ControlAction, Argument(help="'talk' listens for one command.")],
    as_json: JsonOption = False,
) -> None:
    """Change the running assistant's mode, ask for it, or end the assistant."""
    from assistant.runtime.control import ask_running

    status = ask_running({"action": action})
    if as_json:
        print(json.dumps(status), flush=True)
    elif action is ControlAction.STATUS:
        show(status["mode"] + ", and listening for you" * status["attentive"])


def autostart(switch: Annotated[Switch, Argument()] = Switch.ON) -> None:
    """Start Harken at each login, with its caption and no terminal, or stop doing so."""
    from assistant.desktop.autostart import turn_off, turn_on

    if switch is Switch.ON:
        show(f"Harken will start at login ({turn_on()}). 'harken autostart off' undoes it.")
    else:
        show("Harken will no longer start at login." if turn_off() else "It was off already.")


@desktop.command()
def install() -> None:
    """Install and enable Harken's GNOME Shell extension."""
    from assistant.desktop.linux import gnome, kde

    if kde.is_session():
        return show("KDE needs nothing installed: Harken hands KWin its script as it goes.")
    try:
        return show(f"Installed {gnome.install_extension()}. Log in again to start it.")
    except HarkenError as error:
        raise HarkenError(f"{error} Only GNOME on Wayland needs the extension.") from error


@desktop.command()
def remove() -> None:
    """Remove the GNOME Shell extension."""
    from assistant.desktop.linux.gnome import remove_extension

    remove_extension()
    show("Removed the extension.")
