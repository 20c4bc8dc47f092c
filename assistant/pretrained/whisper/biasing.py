"""Contextual biasing: a search gains some nats for each favoured phrase that it writes whole."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from assistant.pretrained.whisper.tokenizer import WhisperTokenizer

# Each phrase has the nats for its first use, its second and so on. Further uses gain nothing, or
# the search would repeat it without end. It may also be written with a capital.
Favoured = Mapping[str, Sequence[float]]


@dataclass
class _Node:
    """A node of the trie of the phrases' tokens."""

    phrases: list[str] = field(default_factory=list)  # those that pass through it, or end here
    ending: str = ""
    children: dict[int, "_Node"] = field(default_factory=dict)


class BiasState(NamedTuple):
    node: _Node
    written: tuple[str, ...] = ()
    earned: float = 0.0
    promised: float = 0.0  # A phrase that has begun needs credit, or it is pruned before its end.


class Bias:
    def __init__(self, favoured: Favoured, tokenizer: WhisperTokenizer) -> None:
        self._root, self._favoured, self._tokenizer = _Node(), favoured, tokenizer
        self.start = BiasState(self._root)
        for phrase in favoured:
            for form in {phrase, phrase[:1].upper() + phrase[1:]}:
                node = self._root
                for token in tokenizer.encode(f" {form}"):
                    node = node.children.setdefault(token, _Node())
                    node.phrases.append(phrase)
                node.ending = phrase

    def favoured(self, state: BiasState) -> Iterable[int]:
        """The tokens that would begin a phrase, or go on with one."""
        return (*self._root.children, *state.node.children)

    def after(self, state: BiasState, token: int) -> BiasState:
        node, written, earned, _ = state
        if token not in node.children:
            if node.ending and not self._tokenizer.decode([token])[:1].isalnum():
                written, earned = (*written, node.ending), earned + self._gain(node.ending, written)
            node = self._root
        node = node.children.get(token, self._root)
        promised = max((self._gain(phrase, written) for phrase in node.phrases), default=0.0)
        return BiasState(node, written, earned, promised)

    def _gain(self, phrase: str, written: tuple[str, ...]) -> float:
        return next(iter(self._favoured[phrase][written.count(phrase) :]), 0.0)
