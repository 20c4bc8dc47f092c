"""Whisper's byte-pair tokenizer, built from the vocabulary that every CTranslate2 model has.

A token's id is also the rank of the merge that makes it, so no list of merges is needed.
"""

import json
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

# GPT-2's rule for cutting text into the pieces within which bytes may merge.
_PIECES = re.compile(r"'(?:[stmd]|re|ve|ll)| ?[^\W\d_]+| ?\d+| ?(?:[^\s\w]|_)+|\s+(?!\S)|\s+")

# The vocabulary writes each byte as one printable character: itself, or a stand-in from U+0100 up.
_PRINTABLE = [*range(0x21, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x100)]
_OTHERS = [byte for byte in range(0x100) if byte not in _PRINTABLE]
_BYTE_TO_STAND_IN = {byte: 0x100 + index for index, byte in enumerate(_OTHERS)}
_STAND_IN_TO_BYTE = {stand_in: byte for byte, stand_in in _BYTE_TO_STAND_IN.items()}


class WhisperTokenizer:
    def __init__(self, folder: Path) -> None:
        if (path := folder / "vocabulary.json").exists():
            self._tokens: list[str] = json.loads(path.read_bytes())
        else:
            self._tokens = (folder / "vocabulary.txt").read_text("utf-8").splitlines()
        self.end_of_text = self.special("endoftext")
        # Special tokens are left out, so that no text can be read as one.
        self._ids = {token: index for index, token in enumerate(self._tokens[: self.end_of_text])}

    def special(self, name: str) -> int:
        return self._tokens.index(f"<|{name}|>")

    def encode(self, text: str) -> list[int]:
        return [token for piece in _PIECES.findall(text) for token in self._merge(piece)]

    def decode(self, tokens: Sequence[int]) -> str:
        written = "".join(self._tokens[token] for token in tokens if token < self.end_of_text)
        return written.translate(_STAND_IN_TO_BYTE).encode("latin-1").decode(errors="replace")

    def _merge(self, piece: str) -> list[int]:
        """Start from single bytes, and keep joining the neighbours that make the lowest id."""
        written = piece.encode(errors="replace").decode("latin-1").translate(_BYTE_TO_STAND_IN)
        if written in self._ids:
            return [self._ids[written]]
        parts = list(written)
        while merges := [
            (self._ids[left + right], index)
            for index, (left, right) in enumerate(pairwise(parts))
            if left + right in self._ids
        ]:
            _, index = min(merges)
            parts[index : index + 2] = [parts[index] + parts[index + 1]]
        return [self._ids[part] for part in parts]
