"""Spectrogram reading: fuzzy rules from `spectrogram-rules.toml`, joined by certainty factors."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from assistant.language.lexicon.phones import N_PHONES
from assistant.speaker.pronunciation.inventory import phones_of
from assistant.speaker.pronunciation.measurements import MEASUREMENTS, Stretch
from assistant.support.errors import HarkenError
from assistant.support.paths import user_folder
from assistant.support.textfiles import read_toml
from assistant.support.weights import SHIPPED

_FILE = "spectrogram-rules.toml"
_EVERY_PHONE = frozenset(range(N_PHONES))


@dataclass(frozen=True)
class Finding:
    """One rule's evidence."""

    measure: str
    value: float
    certainty: float  # from -1, against the hypothesis, to 1
    says: str

    def __str__(self) -> str:
        name = self.measure.replace("_", " ")
        return f"{self.says} ({name}: {self.value:.0f} {MEASUREMENTS[self.measure][0]})".replace(
            " %", "%"
        )


@dataclass(frozen=True)
class Rule:
    phones: frozenset[int]
    after: frozenset[int]
    before: frozenset[int]
    measure: str
    never: float  # the membership rises from 0 here ...
    fully: float  # ... to 1 here
    support: float
    doubt: float
    says: str
    denies: str

    def apply(self, stretch: Stretch) -> Finding | None:
        if math.isnan(value := stretch.measure(self.measure)):
            return None
        membership = min(1.0, max(0.0, (value - self.never) / (self.fully - self.never)))
        lean = 2 * membership - 1
        certainty = lean * (self.support if lean > 0 else self.doubt)
        return Finding(self.measure, value, certainty, self.says if lean > 0 else self.denies)


def combine(certainties: Iterable[float]) -> float:
    """Evidence for and against are each gathered first, so that the order cannot matter."""
    values = list(certainties)
    belief = 1 - math.prod(1 - value for value in values if value > 0)
    disbelief = 1 - math.prod(1 + value for value in values if value < 0)
    return (belief - disbelief) / (1 - min(belief, disbelief))


class Reader:
    def __init__(self, path: Path | None = None) -> None:
        """A file of the same name in the user's folder takes the place of the shipped rules."""
        path = path or next(p for p in (user_folder() / _FILE, SHIPPED / _FILE) if p.is_file())
        entries = read_toml(path).get("rule")
        if not isinstance(entries, list):
            raise HarkenError(f"{path}: begin each rule with a line [[rule]].")
        self._rules = [_read_rule(path, number, entry) for number, entry in enumerate(entries, 1)]

    def findings(self, stretch: Stretch, phone: int, after: int, before: int) -> list[Finding]:
        """The evidence on the hypothesis that this is `phone`, between those two."""
        rules = (
            r for r in self._rules if phone in r.phones and after in r.after and before in r.before
        )
        return [finding for rule in rules if (finding := rule.apply(stretch)) and finding.certainty]


def _read_rule(path: Path, number: int, entry: Any) -> Rule:
    try:
        phones = phones_of(entry["for"])
        after, before = (
            phones_of(entry[k]) if k in entry else _EVERY_PHONE for k in ("after", "before")
        )
        never, fully, support, doubt = (
            float(entry[k]) for k in ("never", "fully", "support", "doubt")
        )
        MEASUREMENTS[entry["measure"]]
        if (
            never == fully
            or not np.isfinite(never - fully)
            or not 0 <= min(support, doubt) <= max(support, doubt) < 1
        ):
            raise ValueError("never and fully must differ, and support and doubt be from 0 to 0.99")
        words = str(entry["says"]), str(entry["denies"])
        return Rule(phones, after, before, entry["measure"], never, fully, support, doubt, *words)
    except KeyError as error:
        problem = f"{error} is missing or unknown. Compare it with the shipped rules"
    except (TypeError, ValueError, AttributeError) as error:
        problem = str(error)
    raise HarkenError(f"{path}, rule {number}: {problem}.")
