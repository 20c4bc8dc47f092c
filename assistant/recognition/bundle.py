"""The weights and numbers that were fitted together, and that are passed around together."""

import hashlib
import sys
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path

from assistant.recognition.policy.numbers import PolicyNumbers
from assistant.speech.acoustic.network import Model
from assistant.speech.frontend.gate import LAYOUT
from assistant.speech.frontend.signature import SignatureTables
from assistant.support.errors import HarkenError
from assistant.support.units import Floats
from assistant.support.weights import (
    checksum,
    model_path,
    read_metadata,
    read_weights,
    trial_folder,
)

_FILE_NAMES = {
    "acoustic": "acoustic.safetensors",
    "gate": "gate.safetensors",
    "rescoring": "rescoring.safetensors",
    "phonetics": "phonetics.safetensors",
    "policy": "policy.toml",
}
# These parts read the outputs of others, so they suit only the weights that they were trained on.
_TRAINED_ON = {"rescoring": ("acoustic",), "phonetics": ("acoustic", "rescoring")}


def _to_stderr(text: str) -> None:
    print(text, file=sys.stderr)


class ModelBundle:
    """The acoustic, gate, rescoring and phonetic weights, and the acceptance policy's numbers.

    Each part is read when it is first used, so a training recipe can work from a folder that the
    later recipes have not filled yet. A part that the `trial` folder lacks is the shipped one.
    """

    def __init__(self, trial: Path | None = None) -> None:
        self.trial = trial
        self.paths = {part: model_path(name, trial) for part, name in _FILE_NAMES.items()}
        self._checksums: dict[str, str] = {}

    @classmethod
    def load(cls, report: Callable[[str], None] = _to_stderr) -> "ModelBundle":
        """The shipped models, or those in HARKEN_MODELS. Any mix of the two is reported."""
        bundle = cls(trial := trial_folder())
        if trial and not trial.is_dir():
            raise HarkenError(f"HARKEN_MODELS names {trial}, which is not a folder. Correct it.")
        for warning in bundle.warnings():
            report(warning)
        return bundle

    @cached_property
    def acoustic(self) -> Model:
        return self._acoustic_model({})

    def adapted(self, changes: Mapping[str, Floats]) -> Model:
        """The acoustic model with some of its arrays replaced by a speaker's own."""
        return self._acoustic_model(changes) if changes else self.acoustic

    @cached_property
    def gate(self) -> SignatureTables:
        weights = read_weights(self.paths["gate"])
        return SignatureTables(LAYOUT, weights["edges"], weights["counts"])

    @cached_property
    def rescoring(self) -> Mapping[str, Floats]:
        return read_weights(self.paths["rescoring"])

    @cached_property
    def phonetics(self) -> Mapping[str, Floats]:
        return read_weights(self.paths["phonetics"])

    @cached_property
    def policy_numbers(self) -> PolicyNumbers:
        return PolicyNumbers.read(self.paths["policy"])

    @property
    def fingerprint(self) -> str:
        """A short name for the whole bundle, which changes when any part does."""
        return hashlib.sha256(" ".join(map(self.checksum, self.paths)).encode()).hexdigest()[:12]

    def checksum(self, part: str) -> str:
        """Names one part, for caches that depend on that part alone."""
        if part not in self._checksums:
            self._checksums[part] = checksum(self.paths[part])
        return self._checksums[part]

    def trained_on(self, part: str) -> dict[str, str]:
        """The metadata to save with a new `part`: the checksums of the parts that it reads."""
        return {base: self.checksum(base) for base in _TRAINED_ON.get(part, ())}

    def warnings(self) -> list[str]:
        """Say which parts a trial folder lacks, and which were trained on other weights."""
        if not self.trial:
            return []
        found, shipped = [], ModelBundle()
        if borrowed := [part for part, path in self.paths.items() if path.parent != self.trial]:
            found.append(f"{self.trial} lacks these, so the shipped ones are used: ")
            found[0] += f"{', '.join(borrowed)}."
        for part in _TRAINED_ON:
            is_shipped = self.checksum(part) == shipped.checksum(part)
            recorded = shipped.trained_on(part) if is_shipped else read_metadata(self.paths[part])
            now = self.trained_on(part)
            if changed := [base for base in now if recorded.get(base, now[base]) != now[base]]:
                found.append(
                    f"{self.paths[part]} was trained on other {' and '.join(changed)} weights, "
                    f"and will score badly. Run the recipe '{part}' with --out {self.trial}."
                )
        return found

    def _acoustic_model(self, changes: Mapping[str, Floats]) -> Model:
        read = partial(read_weights, self.paths["acoustic"])
        return Model(read(), changes, read_again=read)
