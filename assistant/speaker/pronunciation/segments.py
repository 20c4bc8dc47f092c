"""Segments found without any phone model, and a classifier for whole segments."""

import heapq
from collections.abc import Mapping

import numpy as np

from assistant.speaker.pronunciation.front_ends import FRONT_ENDS
from assistant.speech.frontend.normaliser import Frames
from assistant.support.units import Floats, Ints

_CONTEXT_FRAMES = 3
_SCALES = (1, 2, 4)


def perceptron(weights: Mapping[str, Floats], name: str, x: Floats) -> Floats:
    """An input transform and two layers, as `assistant.training.small.fit` leaves them."""
    x = (x - weights[f"{name}.mean"]) @ weights[f"{name}.transform"]
    x = np.maximum(x @ weights[f"{name}.0.weight"].T + weights[f"{name}.0.bias"], 0)
    return np.asarray(x @ weights[f"{name}.2.weight"].T + weights[f"{name}.2.bias"])


def log_softmax(logits: Floats) -> Floats:
    return np.asarray(logits - np.logaddexp.reduce(logits, axis=-1, keepdims=True))


def _means(rows: Floats, starts: np.ndarray, ends: np.ndarray) -> Floats:
    total = np.vstack([np.zeros(rows.shape[1]), np.cumsum(rows, axis=0, dtype=np.float64)])
    starts = starts.clip(0, len(rows) - 1)
    ends = ends.clip(starts + 1, len(rows))
    return np.asarray((total[ends] - total[starts]) / (ends - starts)[:, None], np.float32)


def boundaries(features: Floats) -> Ints:
    """The frames where spectral change peaks, between the first frame and the end."""
    time = np.arange(len(features))
    change = np.linalg.norm(
        _means(features, time, time + 2) - _means(features, time - 2, time), axis=1
    )
    peaks = 1 + np.flatnonzero((change[1:-1] >= change[:-2]) & (change[1:-1] > change[2:]))
    return np.array([0, *peaks, len(features)], np.int32)


def dendrogram(features: Floats, edges: Ints) -> tuple[list[tuple[int, int]], Floats]:
    """Merge the most alike neighbours, again and again.

    Return every region that arose, as places in `edges`, and each edge's merge distance.
    """
    regions = [(i, i + 1) for i in range(len(edges) - 1)]
    means = dict(zip(regions, _means(features, edges[:-1], edges[1:]), strict=True))
    left, right = {b: a for a, b in regions}, dict(regions)
    heights = np.zeros(len(edges), np.float32)

    def entry(edge: int) -> tuple[float, int, int, int]:
        a, b = left[edge], right[edge]
        return float(np.linalg.norm(means[a, edge] - means[edge, b])), a, edge, b

    queue = sorted(map(entry, range(1, len(edges) - 1)))
    while queue:
        height, a, edge, b = heapq.heappop(queue)
        if (left.get(edge), right.get(edge)) != (a, b):
            continue
        share = (edges[edge] - edges[a]) / (edges[b] - edges[a])
        means[a, b] = share * means[a, edge] + (1 - share) * means[edge, b]
        del left[edge], right[edge]
        right[a], left[b], heights[edge] = b, a, height
        regions.append((a, b))
        for end in {a, b} - {0, len(edges) - 1}:
            heapq.heappush(queue, entry(end))
    return regions, heights


def boundary_inputs(features: Floats, edges: Ints, heights: Floats) -> Floats:
    sides = [
        _means(features, *span)
        for n in _SCALES
        for span in ((edges - n, edges), (edges, edges + n))
    ]
    return np.column_stack([*sides, heights])


def segment_inputs(rows: Floats, starts: Ints, ends: Ints) -> Floats:
    """The mean of each third, a little of what is on each side, and the duration."""
    cuts = [
        starts - _CONTEXT_FRAMES,
        *(starts + (ends - starts) * n // 3 for n in range(4)),
        ends + _CONTEXT_FRAMES,
    ]
    parts = [_means(rows, cuts[n], cuts[n + 1]) for n in range(len(cuts) - 1)]
    return np.column_stack([*parts, np.log(np.maximum(ends - starts, 1))]).astype(np.float32)


class Segmentation:
    def __init__(self, weights: Mapping[str, Floats], frames: Frames, samples: Floats) -> None:
        self._weights = weights
        self._rows = list(FRONT_ENDS.values())[int(weights["front_end"][0])](frames, samples)
        self.edges = boundaries(frames.features)
        regions, heights = dendrogram(frames.features, self.edges)
        self._regions = set(regions)
        inputs = boundary_inputs(frames.features, self.edges, heights)
        self._odds = log_softmax(perceptron(weights, "boundary", inputs))  # [edges, (no, yes)]
        self._odds[[0, -1]] = -30, 0

    def probability(self, start: int, end: int) -> tuple[float, bool]:
        """The log probability of the nearest segment, and whether the dendrogram holds it.

        A segment has a boundary at each end and none inside.
        """
        a, b = (int(np.abs(self.edges - frame).argmin()) for frame in (start, end))
        ends = self._odds[a, 1] + self._odds[b, 1] - 3.0 * (a == b)
        return float(ends + self._odds[a + 1 : b, 0].sum()), (a, b) in self._regions

    def classify(self, starts: Ints, ends: Ints) -> Floats:
        """[segments, phones] of log probabilities."""
        return log_softmax(
            perceptron(self._weights, "segment", segment_inputs(self._rows, starts, ends))
        )
