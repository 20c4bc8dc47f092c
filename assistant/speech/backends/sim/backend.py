"""The simulated accelerator as a back end."""

import numpy as np

from assistant.speech.backends.cpu.matching import warp_cost
from assistant.speech.backends.cpu.search import cut_off, search_steps
from assistant.speech.backends.interface import (
    RECORDS,
    STEPS,
    TOKENS,
    Beam,
    BlockWeights,
    DeviceFault,
    Graph,
)
from assistant.speech.backends.sim.device import DoesNotFit, SimulatedDevice
from assistant.speech.backends.sim.fixed import products, to_fixed
from assistant.speech.backends.sim.layers import SimAnalyser, SimBlocks, SplitMatrix
from assistant.speech.backends.sim.spec import Spec
from assistant.support.units import Floats

_SCORE_UNIT = 2.0**-8  # nats. Sums of such multiples are exact in the search kernel's floats
_DTW_OPERATIONS = 6  # for each cell of the recurrence


def _in_units(scores: Floats) -> np.ndarray:
    return np.asarray(np.rint(scores / _SCORE_UNIT).clip(-(2**15), 2**15 - 1), np.int16)


class Sim:
    def __init__(self, spec: Spec) -> None:
        self.device = SimulatedDevice(spec)
        self._analyser: SimAnalyser | None = None
        self._graph: tuple[Graph, Graph] | None = None  # the host's, and the device's copy

    def analyser(self, taper: Floats) -> SimAnalyser:
        self._analyser = self._analyser or SimAnalyser(self.device, taper)
        return self._analyser

    def matrix(self, name: str, weights: Floats) -> SplitMatrix:
        return SplitMatrix(self.device, name, weights, self.device.spec.weight_bits)

    def blocks(self, weights: BlockWeights) -> SimBlocks:
        return SimBlocks(self.device, weights)

    def search(
        self, scores: Floats, graph: Graph, beam: Beam, width: float, max_tokens: int
    ) -> int:
        device = self.device
        with device.call("search"):
            graph, first_record = self._upload_graph(graph), beam.counts[RECORDS]
            sent = device.over_bus(device.over_link(_in_units(scores)))
            rows = sent * np.float32(_SCORE_UNIT)
            done = next(
                (
                    t
                    for t in range(len(rows))
                    if not self._step(rows[t : t + 1], graph, beam, width, max_tokens)
                ),
                len(rows),
            )
            live, fresh = beam.counts[TOKENS], slice(first_record, beam.counts[RECORDS])
            tokens = (array[0, :live] for array in (beam.node, beam.score, beam.origin))
            answer = [*tokens, beam.records[fresh].ravel(), beam.record_score[fresh]]
            device.over_link(np.concatenate([part.view(np.int32) for part in answer]))
        return done

    def match(self, template: Floats, sound: Floats, slack: int) -> float:
        device = self.device
        with device.call("matching"):
            rows, columns = (device.over_link(to_fixed(x)) for x in (template, sound))
            parts = [columns.rows(share) for share in device.partition(len(sound))]
            device.work([len(template) * part.values.size for part in parts])
            device.over_bus(rows)
            cosines = np.hstack([products(rows, part) for part in parts])
            distances = device.over_bus(to_fixed(1 - cosines))
            device.work([_DTW_OPERATIONS * cosines.size])  # the recurrence is serial
            cost = warp_cost(distances.real(), slack, np.empty(2 * len(sound), np.float32))
            return float(device.over_link(np.float32(cost)))

    def _upload_graph(self, graph: Graph) -> Graph:
        """Any token may come to any processor, so each holds the whole graph."""
        if not self._graph or self._graph[0] is not graph:
            size = sum(array.nbytes for array in graph)
            try:
                self.device.allocate("the grammar", [size] * self.device.spec.processors)
            except DoesNotFit as error:
                if self._graph:  # it has grown while listening, which must go on
                    raise DeviceFault(f"a grammar of {size // 1024} KB does not fit") from error
                raise
            costs = _in_units(graph.entry_cost) * np.float32(_SCORE_UNIT)
            self._graph = graph, graph._replace(entry_cost=costs)
        return self._graph[1]

    def _step(self, row: Floats, graph: Graph, beam: Beam, width: float, max_tokens: int) -> bool:
        """Deal the tokens out, let each processor advance its own, and keep each node's best."""
        device, counts, columns = self.device, beam.counts, (beam.node, beam.score, beam.origin)
        live = counts[TOKENS]
        floor = cut_off(beam.score[0, :live], width, max_tokens, beam.histogram) if live else 0.0
        kept = np.flatnonzero(beam.score[0, :live] >= floor)
        tokens = [column[0, kept] for column in columns]
        if counts[RECORDS] + np.diff(graph.ends[tokens[0]]).sum() > len(beam.records):
            return False
        step, made, work = counts[STEPS], [], []
        for processor in range(device.spec.processors):
            own = [values[processor :: device.spec.processors] for values in tokens]
            for column, values in zip(columns, own, strict=True):
                column[0, : len(values)] = values
            counts[TOKENS], counts[STEPS] = len(own[0]), step
            search_steps(row, graph, beam, width, max_tokens)
            made.append([column[0, : counts[TOKENS]].copy() for column in columns])
            work.append(len(own[0]) + counts[TOKENS])
        device.work(tokens=work)
        node, score, origin = (
            device.over_bus(np.concatenate(part)) for part in zip(*made, strict=True)
        )
        order = np.flatnonzero(score >= score.max(initial=-np.inf) - width)
        order = order[np.argsort(-score[order], kind="stable")]
        best = order[np.sort(np.unique(node[order], return_index=True)[1])][: beam.node.shape[1]]
        for column, values in zip(columns, (node, score, origin), strict=True):
            column[0, : len(best)] = values[best]
        counts[TOKENS] = len(best)
        return True
