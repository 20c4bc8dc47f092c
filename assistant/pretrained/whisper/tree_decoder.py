"""Whisper's decoder, for many sentences in one pass.

The prompt and the sentences form one tree of tokens, in which a token attends only to its
ancestors. Whatever the sentences share is computed once, and the tree can grow between passes. A
pass over six tokens costs no more than one over a single token.

CTranslate2 takes a given text a token at a time. Its `align` scores a text in one pass, but leaves
the end-of-text token out of its softmax, and repeats the prompt for every sentence.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assistant.pretrained.whisper.linear_maps import LinearMaps
from assistant.pretrained.whisper.model_file import StoredWeights, as_floats
from assistant.support.units import Floats

NO_PARENT = -1
_NORM_EPSILON = 1e-5
# Abramowitz and Stegun's formula 7.1.26 for the error function, which is good to 1.5e-7.
_ERF_RATE = 0.3275911
_ERF_TERMS = (1.061405429, -1.453152027, 1.421413741, -0.284496736, 0.254829592)


class SoundKeys(NamedTuple):
    """What the decoder attends to."""

    layers: list[Floats]  # each layer's keys and values, as (2, heads, steps, head size)
    log_weights: Floats  # A step may stand for several.

    def followed_by(self, other: "SoundKeys", first: int) -> "SoundKeys":
        """With the other's steps from `first` on."""
        pairs = zip(self.layers, other.layers, strict=True)
        return SoundKeys(
            [np.concatenate([own, more[:, :, first:]], axis=2) for own, more in pairs],
            np.concatenate([self.log_weights, other.log_weights[first:]]),
        )


class TokenTree:
    """Nodes are numbered as they are added. The decoder keeps its work on them here."""

    def __init__(self) -> None:
        self.tokens: list[int] = []
        self.decoded = 0  # The nodes before this one have been through the decoder.
        self.keys_and_values: dict[str, Floats] = {}  # by layer, as (2, heads, room, head size)
        self._lineages: list[list[int]] = []
        self._children: dict[tuple[int, int], int] = {}

    def add(self, tokens: Sequence[int], parent: int = NO_PARENT) -> list[int]:
        """Return the tokens' nodes, some of which may be there already."""
        nodes = []
        for token in tokens:
            if (parent, token) not in self._children:
                self._children[parent, token] = node = len(self.tokens)
                self.tokens.append(token)
                self._lineages.append([*(self._lineages[parent] if parent >= 0 else ()), node])
            nodes.append(parent := self._children[parent, token])
        return nodes

    def visible(self, first: int = 0) -> NDArray[np.bool_]:
        """(nodes from `first` on, all nodes): each node's ancestors, and itself."""
        visible = np.zeros((len(self.tokens) - first, len(self.tokens)), bool)
        for row, lineage in zip(visible, self._lineages[first:], strict=True):
            row[lineage] = True
        return visible

    def remember(self, layer: str, new: Floats) -> Floats:
        """Add a layer's keys and values for the new nodes, and return those of all nodes."""
        held, count = self.keys_and_values.get(layer, new[:, :, :0]), len(self.tokens)
        if held.shape[2] < count:
            held = self.keys_and_values[layer] = np.pad(held, ((0, 0), (0, 0), (0, count), (0, 0)))
        held[:, :, self.decoded : count] = new
        return held[:, :, :count]


class TreeDecoder:
    def __init__(self, weights: StoredWeights, threads: int = 1) -> None:
        self._weights, maps = weights, LinearMaps(weights, threads)
        self._linear, self.is_quick = maps.apply, maps.is_quick
        self._embedding_scales = maps.scales("decoder/embeddings")
        self._heads = int(weights["decoder/num_heads"])
        count = sum(
            name.startswith("decoder/layer_") and name.endswith("ffn/layer_norm/beta")
            for name in weights
        )
        self._layers = [f"decoder/layer_{index}" for index in range(count)]

    def project_sound(self, encoding: Floats, weight: float = 1.0) -> SoundKeys:
        """Prepare the encoder's output, (steps, width), for any number of sentences."""
        layers = [
            np.ascontiguousarray(self._split_heads(self._linear(encoding, name)))
            for name in (f"{layer}/attention/linear_1" for layer in self._layers)
        ]
        return SoundKeys(layers, np.full(len(encoding), np.log(weight), np.float32))

    def distributions(
        self, sound: SoundKeys, prefix: Sequence[int], sentences: Sequence[Sequence[int]]
    ) -> list[list[Floats]]:
        """For each sentence, the next token's probabilities at its start and after each token."""
        tree = TokenTree()
        root = tree.add(prefix)[-1]
        paths = [[root, *tree.add(sentence, root)] for sentence in sentences]
        rows = softmax(self.logits(sound, tree, range(root, len(tree.tokens))))
        return [[rows[node - root] for node in path] for path in paths]

    def logits(self, sound: SoundKeys, tree: TokenTree, wanted: Sequence[int]) -> Floats:
        """Decode the tree's new nodes. Return (wanted, vocabulary) for the tokens after some."""
        first, state = tree.decoded, self._decode(sound, tree)
        tree.decoded = len(tree.tokens)
        return self._linear(state[np.array(wanted) - first], "decoder/projection")

    def _decode(self, sound: SoundKeys, tree: TokenTree) -> Floats:
        """Return the last layer's output, as (new nodes, width)."""
        tokens, visible = tree.tokens[tree.decoded :], tree.visible(tree.decoded)
        positions = visible.sum(axis=1) - 1
        state = as_floats(self._weights["decoder/embeddings/weight"][tokens])
        state /= self._embedding_scales[tokens, None]
        state += as_floats(self._weights["decoder/position_encodings/encodings"][positions])
        mask = np.where(visible, np.float32(0), np.float32(-np.inf))
        for layer, (sound_keys, sound_values) in zip(self._layers, sound.layers, strict=True):
            name = f"{layer}/self_attention"
            projected = self._split_heads(self._enter(state, name))
            keys, values = tree.remember(layer, projected[1:])
            state += self._linear(_attend(projected[0], keys, values, mask), f"{name}/linear_1")
            name = f"{layer}/attention"
            (queries,) = self._split_heads(self._enter(state, name))
            heard = _attend(queries, sound_keys, sound_values, sound.log_weights)
            state += self._linear(heard, f"{name}/linear_2")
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

    def _split_heads(self, fused: Floats) -> Floats:
        """Turn (rows, projections * width) into (projections, heads, rows, head size)."""
        head_size = self._weights["decoder/embeddings/weight"].shape[1] // self._heads
        return fused.reshape(len(fused), -1, self._heads, head_size).transpose(1, 2, 0, 3)


def softmax(logits: Floats) -> Floats:
    weights = np.exp(logits - logits.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    return np.asarray(weights)


def _attend(queries: Floats, keys: Floats, values: Floats, mask: Floats) -> Floats:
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
