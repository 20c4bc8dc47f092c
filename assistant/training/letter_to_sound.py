"""Trains the letter-to-sound network on the CMU dictionary."""

import logging
import zlib
from collections import Counter
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.letter_to_sound import (
    ALPHABET,
    CHUNKS_BEFORE,
    WINDOW,
    guess,
    padded_letters,
)
from assistant.language.lexicon.phones import N_PHONES, Pronunciation
from assistant.support.jit import kernel
from assistant.support.units import Doubles, Ints
from assistant.support.weights import save_weights
from assistant.training.machine import mixed_precision

log = logging.getLogger(__name__)

_EMBEDDING, _HIDDEN, _BATCH = 20, 448, 1024
_MIN_CHUNK_COUNT = 20


@kernel
def _align(letters: Ints, phones: Ints, log_prob: Doubles) -> Ints:
    """Each letter's chunk, as first * N_PHONES + second with 0 for no phone."""
    best = np.full((len(letters) + 1, len(phones) + 1), -np.inf)
    choice = np.zeros(best.shape, dtype=np.int32)
    best[0, 0] = 0.0
    for i in range(len(letters)):
        for j in range(len(phones) + 1):
            for size in range(min(2, len(phones) - j) + 1):
                chunk = (phones[j] * N_PHONES if size else 0) + (phones[j + 1] if size == 2 else 0)
                score = best[i, j] + log_prob[letters[i], chunk]
                if score > best[i + 1, j + size]:
                    best[i + 1, j + size], choice[i + 1, j + size] = score, chunk
    chunks = np.zeros(len(letters), dtype=np.int32)
    j = len(phones)
    for i in range(len(letters), 0, -1):
        chunks[i - 1] = choice[i, j]
        j -= int(chunks[i - 1] > 0) + int(chunks[i - 1] % N_PHONES > 0)
    return chunks


def _align_all(entries: list[tuple[str, Pronunciation]]) -> list[list[int]]:
    pairs = [
        (np.array([ALPHABET.index(c) for c in word], np.int32), np.array(phones, np.int32))
        for word, phones in entries
    ]
    counts = np.full((len(ALPHABET), N_PHONES**2), 0.1)
    counts[:, 0] = 2000
    for letters, phones in pairs:
        if len(letters) == len(phones):
            np.add.at(counts, (letters, phones * N_PHONES), 1)
    for _ in range(3):
        log_prob = np.log(counts / counts.sum(axis=1, keepdims=True))
        aligned = [_align(letters, phones, log_prob) for letters, phones in pairs]
        counts[:] = 0.1
        np.add.at(counts, (np.concatenate([p[0] for p in pairs]), np.concatenate(aligned)), 1)
    return [chunks.tolist() for chunks in aligned]


class _Network(nn.Module):
    def __init__(self, n_chunks: int) -> None:
        super().__init__()
        self.letters = nn.Embedding(len(ALPHABET), _EMBEDDING)
        self.history = nn.Embedding(n_chunks, _EMBEDDING)
        self.first = nn.Linear((WINDOW + CHUNKS_BEFORE) * _EMBEDDING, _HIDDEN)
        self.second = nn.Linear(_HIDDEN, _HIDDEN)
        self.output = nn.Linear(_HIDDEN, n_chunks)

    def forward(self, rows: Tensor) -> Tensor:
        x = torch.cat([self.letters(rows[:, :WINDOW]), self.history(rows[:, WINDOW:])], 1)
        logits: Tensor = self.output(self.second(self.first(x.flatten(1)).relu()).relu())
        return logits


def train_letter_to_sound(out: Path, epochs: int = 7) -> None:
    torch.manual_seed(0)
    usable = [
        (word, phones)
        for word, phones in dictionary.entries()
        if set(word) <= set(ALPHABET[1:]) and len(phones) <= 2 * len(word)
    ]
    held_back = {word for word, _ in usable if zlib.crc32(word.encode()) % 100 == 0}
    entries = [entry for entry in usable if entry[0] not in held_back]
    aligned = _align_all(entries)
    counts = Counter(chunk for chunks in aligned for chunk in chunks)
    kept = sorted(chunk for chunk, count in counts.items() if count >= _MIN_CHUNK_COUNT)
    index = {chunk: i for i, chunk in enumerate(kept)}
    rows = []
    for (word, _), chunks in zip(entries, aligned, strict=True):
        if all(chunk in index for chunk in chunks):
            letters = padded_letters(word)
            said = [0] * CHUNKS_BEFORE + [index[chunk] for chunk in chunks]
            rows += [
                letters[i : i + WINDOW] + said[i : i + CHUNKS_BEFORE + 1] for i in range(len(word))
            ]
    data = torch.from_numpy(np.array(rows))
    network = _Network(len(kept))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1, fused=True)
    steps = epochs * (len(data) // _BATCH + 1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, steps, pct_start=0.05)
    for _ in range(epochs):
        for batch in data[torch.randperm(len(data))].split(_BATCH):
            with mixed_precision():
                loss = nn.functional.cross_entropy(network(batch[:, :-1]), batch[:, -1])
            optimiser.zero_grad()
            torch.autograd.backward(loss)
            optimiser.step()
            schedule.step()
    model = {name: value.numpy() for name, value in network.state_dict().items()}
    model["chunks"] = np.array([divmod(chunk, N_PHONES) for chunk in kept], np.float32)
    save_weights(out, "letter-to-sound", {k: v.astype(np.float16) for k, v in model.items()})
    right = sum(guess(word, model)[0] in dictionary.look_up(word) for word in held_back)
    log.info("%.1f%% of %d held-back words right", 100 * right / len(held_back), len(held_back))
