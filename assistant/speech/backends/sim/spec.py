"""A device's description, from a TOML file."""

import math
from dataclasses import dataclass, fields
from pathlib import Path

from assistant.support.errors import HarkenError
from assistant.support.textfiles import read_toml

PRESETS = Path(__file__).parents[3] / "data" / "devices"
_RANGES = {
    "processors": (1, 100),
    "per_box": (1, 10),
    "weight_bits": (4, 16),
    "fail_after_calls": (0, math.inf),
}


@dataclass(frozen=True)
class Spec:
    processors: int
    per_box: int
    memory_kb: int  # of each processor
    clock_mhz: float
    macs_per_cycle: float
    cycles_per_token: float  # for each token that a search step reads or makes
    weight_bits: int
    link_mb_per_s: float  # to the host
    link_latency_us: float
    bus_mb_per_s: float  # between the processors
    chain_latency_us: float  # for each further box that a transfer passes
    fail_after_calls: int = 0  # to try the fall-back; 0 is never

    @property
    def boxes(self) -> int:
        return -(-self.processors // self.per_box)


def load_spec(device: str) -> Spec:
    """`device` is a preset's name or a file."""
    presets = {path.stem: path for path in sorted(PRESETS.glob("*.toml"))}
    path = presets.get(device, Path(device))
    if not path.is_file():
        raise HarkenError(
            f"No device '{device}'. Name a TOML file, or one of {', '.join(presets)}."
        )
    given, kinds = read_toml(path), {field.name: field.type for field in fields(Spec)}
    if odd := (set(given) ^ set(kinds)) - {"fail_after_calls"}:
        raise HarkenError(
            f"{path}: '{min(odd)}' is missing or unknown. Start from {presets['npu']}."
        )
    for key, value in given.items():
        low, high = _RANGES.get(key, (1e-6, 1e12))
        if type(value) not in (int, kinds[key]) or not low <= value <= high:
            kind = "a whole number" if kinds[key] is int else "a number"
            raise HarkenError(f"{path}: {key} must be {kind} from {low:g} to {high:g}.")
    return Spec(**given)
