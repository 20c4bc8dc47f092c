"""Tables and pictures."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from assistant.training.corpora.halves import Half
from benchmarks.data import Data

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def percent(hits: Iterable[object]) -> str:
    outcomes = [bool(hit) for hit in hits]
    return f"{100 * sum(outcomes) / len(outcomes):.1f}%" if outcomes else "none"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def print_misses(data: Data, misses: Iterable[str]) -> None:
    """Whoever reads a single miss tunes on it, so the reporting half gives only totals."""
    if data.half is Half.TUNING:
        print("", *misses, sep="\n", flush=True)


def save_picture(data: Data, figure: "Figure", path: Path) -> None:
    """Only the reporting half is drawn for the manual. The same figures give the same file."""
    from matplotlib import rc_context

    if data.half is not Half.REPORTING:
        return
    path.parent.mkdir(exist_ok=True)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "harken"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
