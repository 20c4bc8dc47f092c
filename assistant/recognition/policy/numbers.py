"""Reads the acceptance policy's numbers. `assistant/data/policy.toml` explains each of them."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from assistant.recognition.policy.measures import OwnMeasures, ScorerMeasures
from assistant.support.errors import HarkenError
from assistant.support.weights import damaged_model


@dataclass(frozen=True)
class PolicyNumbers:
    alone: Mapping[str, float]  # the weights of Harken's own measures
    with_scorer: Mapping[str, float]  # the weights of those and of a scorer's, fitted together
    scorer_rank_weight: float
    scorer_beam_nats: float
    scorer_skip_below_nats: float
    scorer_skip_above_nats: float
    opening_lead_nats: float
    transcript_nats: float
    unheard_opening_nats: float
    sure_opening_nats: float
    invited_nats: float
    adapted_penalty_nats: float
    spelled_rank_nats: float
    spelled_word_nats: float
    taught_neutral_distance: float
    taught_distance_weight: float
    taught_network_weight: float
    sound_check_max_phones: float
    sound_margin_nats: float
    word_margin_per_phone_nats: float
    stretch_offset_nats: float
    stretch_slope: float
    hopeless_nats: float
    talk_min_seconds: float
    talk_max_confidence: float
    after_talk_seconds: float
    after_talk_penalty_nats: float
    after_talk_exempt_db: float
    background_seconds: float
    background_penalty_nats: float
    ask_share_of_caution: float
    ask_rival_ratio: float

    @classmethod
    def read(cls, path: Path) -> "PolicyNumbers":
        try:
            numbers = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except (OSError, UnicodeDecodeError) as error:
            raise damaged_model(path) from error
        except tomllib.TOMLDecodeError as error:
            raise HarkenError(f"{path}: {error}. Correct that line.") from error
        # A file in HARKEN_MODELS may still call the scorer by the name of its model.
        numbers = {name.replace("whisper", "scorer"): value for name, value in numbers.items()}
        own = list(OwnMeasures.TERM_NAMES)
        tables = {"alone": own, "with_scorer": [*own, *ScorerMeasures.TERM_NAMES]}
        plain = {name: value for name, value in numbers.items() if name not in tables}
        _check(path, plain, [field.name for field in fields(cls) if field.name not in tables])
        for table, names in tables.items():
            given = numbers.get(table)
            _check(path, given if isinstance(given, dict) else {}, names, f"{table}.")
        return cls(**numbers)


def _check(path: Path, numbers: Mapping[str, Any], names: list[str], prefix: str = "") -> None:
    if unknown := [name for name in numbers if name not in names]:
        raise HarkenError(f"{path}: the policy has no number '{prefix}{unknown[0]}'. Remove it.")
    for name in names:
        if type(numbers.get(name)) not in (int, float) or not math.isfinite(numbers[name]):
            raise HarkenError(
                f"{path}: '{prefix}{name}' needs a number. See the shipped policy.toml."
            )
