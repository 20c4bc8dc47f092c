"""Contextual biasing: a search gains some nats for each favoured phrase that it writes whole."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from assistant.pretrained.whisper.tokenizer import WhisperTokenizer


@dataclass
class _Node:
    """A node of the trie of the phrases' tokens."""

    promised: float = 0.0  # the most that any phrase through it gains
    gained: float = 0.0  # what the phrase that ends here gains
    children: dict[int, "_Node"] = field(default_factory=dict)


class BiasState(NamedTuple):
    node: _Node
    earned: float = 0.0

    @property
    def hoped(self) -> float:
        """A phrase that has begun is credited at once, or it would be pruned before its end."""
        return self.earned + self.node.promised


class Bias:
    def __init__(self, phrases: Mapping[str, float], tokenizer: WhisperTokenizer) -> None:
        self._root, self._tokenizer = _Node(), tokenizer
        self.start = BiasState(self._root)
        for phrase, nats in phrases.items():
            node = self._root
            for token in tokenizer.encode(f" {phrase}"):
                node = node.children.setdefault(token, _Node())
                node.promised = max(node.promised, nats)
            node.gained = max(node.gained, nats)

    def favoured(self, state: BiasState) -> Iterable[int]:
        """The tokens that would begin a phrase, or go on with one."""
        return (*self._root.children, *state.node.children)

    def after(self, state: BiasState, token: int) -> BiasState:
        if child := state.node.children.get(token):
            return BiasState(child, state.earned)
        is_whole = state.node.gained and not self._tokenizer.decode([token])[:1].isalnum()
        earned = state.earned + (state.node.gained if is_whole else 0.0)
        return BiasState(self._root.children.get(token, self._root), earned)
