"""Whisper's decoder, for scoring many sentences in one pass.

CTranslate2's `align` gives teacher-forced scores too, but it leaves the end-of-text token out of
its softmax, and for every sentence it repeats the prompt and the projection of the sound. Here the
prompt and the sentences form one tree of tokens, in which a token attends only to its ancestors.
Whatever the sentences share is computed once.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assistant.pretrained.whisper.model_file import StoredWeights, as_floats
from assistant.support.units import Floats

_BLOCK_WEIGHTS = 1 << 17  # widened to float32 at a time, so that they stay in the CPU's cache
_NORM_EPSILON = 1e-5
# Abramowitz and Stegun's formula 7.1.26 for the error function, which is good to 1.5e-7.
_ERF_RATE = 0.3275911
_ERF_TERMS = (1.061405429, -1.453152027, 1.421413741, -0.284496736, 0.254829592)

SoundKeys = list[tuple[Floats, Floats]]  # each layer's keys and values, as (heads, steps, size)


@dataclass(frozen=True)
class TokenTree:
    tokens: list[int]
    visible: NDArray[np.bool_]  # (nodes, nodes): each node's ancestors, and itself
    paths: list[list[int]]  # for each sentence, the last node of the prefix and then its own nodes


def build_token_tree(prefix: Sequence[int], sentences: Sequence[Sequence[int]]) -> TokenTree:
    tokens, parents = list(prefix), list(range(-1, len(prefix) - 1))
    children: dict[tuple[int, int], int] = {}
    paths = []
    for sentence in sentences:
        path = [len(prefix) - 1]
        for token in sentence:
            if (path[-1], token) not in children:
                children[path[-1], token] = len(tokens)
                tokens.append(token)
                parents.append(path[-1])
            path.append(children[path[-1], token])
        paths.append(path)
    visible = np.eye(len(tokens), dtype=bool)
    for node in range(1, len(tokens)):
        visible[node] |= visible[parents[node]]
    return TokenTree(tokens, visible, paths)


class TreeDecoder:
    def __init__(self, weights: StoredWeights) -> None:
        self._weights = weights
        self._heads = int(weights["decoder/num_heads"])
        count = sum(
            name.startswith("decoder/layer_") and name.endswith("ffn/layer_norm/beta")
            for name in weights
        )
        self._layers = [f"decoder/layer_{index}" for index in range(count)]

    def project_sound(self, encoding: Floats) -> SoundKeys:
        """Prepare the encoder's output, (steps, width), for any number of sentences."""
        projected = (
            self._linear(encoding, f"{layer}/attention/linear_1") for layer in self._layers
        )
        return [(keys, values) for keys, values in map(self._split_heads, projected)]

    def distributions(
        self, sound: SoundKeys, prefix: Sequence[int], sentences: Sequence[Sequence[int]]
    ) -> list[list[Floats]]:
        """For each sentence, the next token's probabilities at its start and after each token."""
        tree, root = build_token_tree(prefix, sentences), len(prefix) - 1
        rows = softmax(self._linear(self._decode(sound, tree)[root:], "decoder/projection"))
        return [[rows[node - root] for node in path] for path in tree.paths]

    def _decode(self, sound: SoundKeys, tree: TokenTree) -> Floats:
        """Return the last layer's output, as (nodes, width)."""
        positions = tree.visible.sum(axis=1) - 1
        state = as_floats(self._weights["decoder/embeddings/weight"][tree.tokens])
        state /= self._scales("decoder/embeddings")[tree.tokens, None]
        state += as_floats(self._weights["decoder/position_encodings/encodings"][positions])
        mask = np.where(tree.visible, np.float32(0), np.float32(-np.inf))
        for layer, (sound_keys, sound_values) in zip(self._layers, sound, strict=True):
            name = f"{layer}/self_attention"
            queries, keys, values = self._split_heads(self._enter(state, name))
            state += self._linear(_attend(queries, keys, values, mask), f"{name}/linear_1")
            name = f"{layer}/attention"
            (queries,) = self._split_heads(self._enter(state, name))
            state += self._linear(_attend(queries, sound_keys, sound_values), f"{name}/linear_2")
            name = f"{layer}/ffn"
            state += self._linear(_gelu(self._enter(state, name)), f"{name}/linear_1")
        return self._normalize(state, "decoder")

    def _enter(self, state: Floats, name: str) -> Floats:
        """Every sublayer begins with a layer norm and a linear map."""
        return self._linear(self._normalize(state, name), f"{name}/linear_0")

    def _normalize(self, state: Floats, name: str) -> Floats:
        gain, bias = (
            as_floats(self._weights[f"{name}/layer_norm/{part}"]) for part in ("gamma", "beta")
        )
        centred = state - state.mean(axis=1, keepdims=True)
        deviation = np.sqrt(np.mean(centred**2, axis=1, keepdims=True) + _NORM_EPSILON)
        return np.asarray(centred / deviation * gain + bias)

    def _scales(self, name: str) -> Floats:
        """What each row of a matrix was multiplied by when it was quantised."""
        scales = as_floats(self._weights.get(f"{name}/weight_scale", np.ones(1)))
        return np.broadcast_to(scales, len(self._weights[f"{name}/weight"]))

    def _linear(self, inputs: Floats, name: str) -> Floats:
        """The weights stay quantised in the mapped file, and are widened a block at a time."""
        matrix = self._weights[f"{name}/weight"]
        outputs = np.empty((len(matrix), len(inputs)), np.float32)
        rows, columns = _BLOCK_WEIGHTS // matrix.shape[1], np.ascontiguousarray(inputs.T)
        for start in range(0, len(matrix), rows):
            block = slice(start, start + rows)
            np.matmul(as_floats(matrix[block]), columns, out=outputs[block])
        result = np.divide(outputs.T, self._scales(name), order="C")
        if f"{name}/bias" in self._weights:
            result += as_floats(self._weights[f"{name}/bias"])
        return result

    def _split_heads(self, fused: Floats) -> Floats:
        """Turn (rows, projections * width) into (projections, heads, rows, head size)."""
        head_size = self._weights["decoder/embeddings/weight"].shape[1] // self._heads
        return fused.reshape(len(fused), -1, self._heads, head_size).transpose(1, 2, 0, 3)


def softmax(logits: Floats) -> Floats:
    weights = np.exp(logits - logits.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    return np.asarray(weights)


def _attend(queries: Floats, keys: Floats, values: Floats, mask: Floats | float = 0.0) -> Floats:
    """Take arrays of (heads, rows, head size), and return (rows, width)."""
    scores = (queries * queries.shape[2] ** -0.5) @ keys.transpose(0, 2, 1) + mask
    weights = np.exp(scores - scores.max(axis=2, keepdims=True))
    mixed = weights @ values / weights.sum(axis=2, keepdims=True)
    return np.asarray(mixed.transpose(1, 0, 2).reshape(queries.shape[1], -1))


def _gelu(values: Floats) -> Floats:
    size = np.abs(values)
    t = 1 / (1 + _ERF_RATE * 0.5**0.5 * size)
    series = np.zeros_like(t)
    for term in _ERF_TERMS:
        series += term
        series *= t
    return np.asarray(np.maximum(values, 0) - 0.5 * size * series * np.exp(-0.5 * size * size))
