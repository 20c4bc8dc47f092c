"""Fills the gate's signature tables by counting."""

import logging
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from assistant.language.lexicon.phones import N_PHONES, SILENCE, THIRDS
from assistant.speech.backends.cpu.gate import LEVELS
from assistant.speech.frontend.gate import LAYOUT, Gate
from assistant.speech.frontend.normaliser import Frames
from assistant.speech.frontend.signature import Layout, Meter, SignatureTables
from assistant.support.units import Ints
from assistant.support.weights import save_weights
from assistant.training.data import TrainingData

log = logging.getLogger(__name__)


def learn_tables(
    layout: Layout, drawn: list[tuple[Frames, Ints]], hints: NDArray[np.int8]
) -> SignatureTables:
    """`hints` is [tables, phones]: 1, 0, or -1 where the table's gate keeps it from learning."""
    measured = np.concatenate([Meter().push(frames) for frames, _ in drawn])
    phones = np.concatenate([thirds for _, thirds in drawn]) // THIRDS
    edges = np.quantile(measured, np.arange(1, LEVELS) / LEVELS, axis=0).T
    tables = SignatureTables(layout, np.ascontiguousarray(edges, np.float32))
    for layer in tables.layers():  # each learns from the finished ones below it
        entries = tables.read(measured, tables.start())
        for table in layer:
            hint = hints[table, phones]
            tables.count(table, entries[hint >= 0, table], hint[hint >= 0] == 1)
        tables.update()
    return tables


def train_gate(data: TrainingData, out: Path, count: int = 5000) -> None:
    examples, _ = data.examples(data.labelled(), 1, max_lead_frames=150)
    drawn = [examples.draw() for _ in range(count)]
    hints = np.ones((len(LAYOUT), N_PHONES), np.int8)
    hints[:, SILENCE] = 0
    tables = learn_tables(LAYOUT, [(example.frames, example.thirds) for example in drawn], hints)
    save_weights(out, "gate", {"edges": tables.edges, "counts": tables.counts})
    opened = [Gate(tables).push(example.frames)[0] for example in drawn[:1000]]
    spoken = [example.thirds >= THIRDS for example in drawn[:1000]]
    log.info(
        "The gate opens for %.1f%% of utterances, and in %.0f%% of silent frames",
        100 * np.mean([o.any() for o, s in zip(opened, spoken, strict=True) if s.any()]),
        100 * np.concatenate(opened)[~np.concatenate(spoken)].mean(),
    )
