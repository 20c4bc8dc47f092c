"""Keeps the built-in grammars in compiled form, beside their files, as Python keeps bytecode.

Compiling them all would double the time that Harken takes to start. A file's name holds a digest
of all that it was made from. One that is missing, damaged or cannot be written only costs time.
"""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from assistant.language.grammar.lists import FREE_TEXT, LiveList
from assistant.language.grammar.syntax import TEXT_LIST
from assistant.language.grammar.transducer import Label, Mark, MarkKind, Transducer
from assistant.language.grammar.word_graph import WordGraph
from assistant.support.errors import HarkenError
from assistant.support.paths import builtin_folder
from assistant.support.textfiles import write_atomically


@dataclass(frozen=True)
class Compiled:
    intents: dict[str, dict[str, bool]]
    graph: WordGraph
    transducer: Transducer


def cache_file(source: str, text: str) -> Path | None:
    """Users' grammars have none, since they may import any file."""
    if (path := Path(source)).parent != builtin_folder() / "grammars":
        return None
    digest = hashlib.sha256(compiler_digest() + text.encode()).hexdigest()[:16]
    return path.parent / "__pycache__" / f"{path.stem}.{digest}.json"


def read_compiled(path: Path, live_list: Callable[[str], LiveList]) -> Compiled | None:
    try:
        saved = json.loads(path.read_bytes())
        labels = [_label(each, live_list) for each in saved["labels"]]
        arcs: Any = [{labels[label]: to for label, to in row} for row in saved["graph"]]
        starts, numbers, targets = saved["transducer"]
        transducer = Transducer.of_arrays(starts, [labels[n] for n in numbers], targets)
        return Compiled(saved["intents"], WordGraph(arcs, frozenset(saved["finals"])), transducer)
    except (OSError, ValueError, LookupError, TypeError):
        return None


def write_compiled(path: Path, compiled: Compiled) -> None:
    starts, labels, targets = compiled.transducer.arrays()
    number = {label: n for n, label in enumerate(dict.fromkeys(labels))}
    saved = {
        "intents": compiled.intents,
        "labels": list(map(_saved_label, number)),
        "graph": [
            [(number[label], to) for label, to in row.items()] for row in compiled.graph.arcs
        ],
        "finals": sorted(compiled.graph.finals),
        "transducer": [starts, [number[label] for label in labels], targets],
    }
    with suppress(OSError, HarkenError):
        for old in path.parent.glob(f"{path.name.partition('.')[0]}.*.json"):
            old.unlink()
        write_atomically(path, json.dumps(saved, separators=(",", ":")).encode())


@cache
def compiler_digest() -> bytes:
    package = Path(__file__).parent
    sources = [*sorted(package.glob("*.py")), package.parent / "lexicon" / "words.py"]
    sources.append(builtin_folder() / "grammars" / "spoken.lark")
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


def _saved_label(label: Label) -> object:
    if isinstance(label, Mark):
        return [label.kind.name, label.name]
    if isinstance(label, LiveList):
        return [TEXT_LIST if label is FREE_TEXT else label.name]
    return label


def _label(saved: Any, live_list: Callable[[str], LiveList]) -> Label:
    if not isinstance(saved, list):
        return None if saved is None else str(saved)
    return live_list(saved[0]) if len(saved) == 1 else Mark(MarkKind[saved[0]], saved[1])
