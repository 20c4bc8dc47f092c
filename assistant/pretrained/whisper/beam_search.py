"""A beam search for Whisper's text, which a draft of that text makes quicker.

This is speculative decoding. Each pass of the decoder takes the hypotheses that wait, together with
the tokens that the draft has after them. Where the draft is right, the search then goes on with no
further pass. A draft never changes the result.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assistant.pretrained.whisper.biasing import Bias, BiasState
from assistant.pretrained.whisper.tree_decoder import SoundKeys, TokenTree, TreeDecoder, softmax
from assistant.support.units import Floats

Tokens = tuple[int, ...]

_BEAM_NATS = 2.0  # A hypothesis that falls this far behind the best is dropped.
_TOKEN_REWARD_NATS = 0.3  # Without it, a search likes to stop at the first full stop.
_REPEAT_NATS = 0.5  # for each token that repeats three, so that a loop loses to the text's end
_GUESSED_FOR_BEST, _GUESSED_FOR_OTHERS = 17, 2  # tokens of the draft, in one pass
_REJOINED_TOKENS, _MOST_LENGTH_GAP = 2, 2
_DRAFT_REACH = 6  # A hypothesis is sought this many tokens from its own place in the draft.


@dataclass(frozen=True)
class Vocabulary:
    """The tokens that a search must know."""

    end_of_text: int  # All special tokens come after it.
    start_of_transcript: int
    no_speech: int
    suppressed: Sequence[int]  # These are signs that no one says.
    suppressed_at_start: Sequence[int]


class Found(NamedTuple):
    tokens: list[int]
    mean_log_prob: float  # over the tokens and the end of the text, with any favoured phrase's gain
    no_speech_prob: float
    log_probs: Sequence[float] = ()  # of each token, where they are known


class _Hypothesis(NamedTuple):
    tokens: Tokens
    log_prob: float
    bias: BiasState
    reward: float = 0.0  # for its length, less what it repeats
    parent: "_Hypothesis | None" = None

    @property
    def score(self) -> float:
        return self.log_prob + self.reward + self.bias.earned

    @property
    def hoped(self) -> float:
        return self.score + self.bias.promised


class _Beam(NamedTuple):
    going: list[_Hypothesis]  # of one length, the best first
    ended: _Hypothesis | None = None  # the best so far, with its end of text


class BeamSearch:
    """It serves one text."""

    def __init__(
        self, decoder: TreeDecoder, sound: SoundKeys, vocabulary: Vocabulary, bias: Bias, size: int
    ) -> None:
        self._decoder, self._sound, self._tree = decoder, sound, TokenTree()
        self._vocabulary, self._bias, self._size = vocabulary, bias, size
        self._choices: dict[Tokens, list[tuple[int, float]]] = {}  # with their log probabilities
        self._no_speech_prob = 0.0

    def run(
        self,
        prefix: Sequence[int],
        limit: int,
        draft: Sequence[int],
        before_pass: Callable[[], None],
    ) -> Found:
        """A text that never ends is given back with `limit` tokens. `before_pass` may raise."""
        beam = _Beam([_Hypothesis((), 0.0, self._bias.start)])
        while beam.going and len(beam.going[0].tokens) < limit:
            if any(each.tokens not in self._choices for each in beam.going):
                before_pass()
                self._decode(prefix, self._needed(beam, limit, draft))
            beam = self._step(beam)
        best = beam.ended or beam.going[0]
        tokens = [token for token in best.tokens if token != self._vocabulary.end_of_text]
        own = [dict(self._choices[best.tokens[:at]])[token] for at, token in enumerate(tokens)]
        mean_log_prob = min(0.0, best.log_prob + best.bias.earned) / len(best.tokens)
        return Found(tokens, mean_log_prob, self._no_speech_prob, own)

    def _step(self, beam: _Beam) -> _Beam:
        """Add a token to each hypothesis whose choices are known."""
        longer = [
            self._extended(old, token, log_prob)
            for old in beam.going
            for token, log_prob in self._choices.get(old.tokens, ())
        ]
        longer += [beam.ended] if beam.ended else []
        end, best = self._vocabulary.end_of_text, max(longer, key=lambda each: each.score)
        near = [each for each in longer if each.hoped >= best.score - _BEAM_NATS]
        near.sort(key=lambda each: (each is not best, -each.hoped))
        near = [each for each in near if each is best or not _is_outdone(each, best)]
        ended = next((each for each in near if each.tokens[-1] == end), None)
        return _Beam([each for each in near[: self._size] if each.tokens[-1] != end], ended)

    def _extended(self, old: _Hypothesis, token: int, log_prob: float) -> _Hypothesis:
        tokens = (*old.tokens, token)
        is_repeat = any(old.tokens[at : at + 3] == tokens[-3:] for at in range(len(tokens) - 3))
        reward = old.reward + (-_REPEAT_NATS if is_repeat else _TOKEN_REWARD_NATS)
        return _Hypothesis(
            tokens, old.log_prob + log_prob, self._bias.after(old.bias, token), reward, old
        )

    def _needed(self, beam: _Beam, limit: int, draft: Sequence[int]) -> list[Tokens]:
        """The texts whose choices are wanted now, or will be as far as the best is known."""
        needed: list[Tokens] = []
        while beam.going and (length := len(beam.going[0].tokens)) < limit:
            for rank, tokens in enumerate(each.tokens for each in beam.going):
                if tokens not in self._choices:
                    count = min(limit - length, _GUESSED_FOR_OTHERS if rank else _GUESSED_FOR_BEST)
                    guess = continuation(tokens, draft)[:count]
                    needed += [(*tokens, *guess[:n]) for n in range(len(guess) + 1)]
            if beam.going[0].tokens not in self._choices:
                break
            beam = self._step(beam)
        return [tokens for tokens in dict.fromkeys(needed) if tokens not in self._choices]

    def _decode(self, prefix: Sequence[int], texts: list[Tokens]) -> None:
        is_first, opening = not self._tree.decoded, self._tree.add(prefix)
        nodes = [[opening[-1], *self._tree.add(tokens, opening[-1])][-1] for tokens in texts]
        start = opening[prefix.index(self._vocabulary.start_of_transcript)]
        logits = self._decoder.logits(self._sound, self._tree, nodes + [start] * is_first)
        if is_first:
            self._no_speech_prob = float(softmax(logits[-1:])[0, self._vocabulary.no_speech])
        for tokens, row in zip(texts, logits, strict=False):
            self._choices[tokens] = self._likeliest(tokens, row)

    def _likeliest(self, tokens: Tokens, logits: Floats) -> list[tuple[int, float]]:
        vocabulary, state = self._vocabulary, self._bias.start
        logits = logits[: vocabulary.end_of_text + 1]
        logits[[*vocabulary.suppressed, *(() if tokens else vocabulary.suppressed_at_start)]] = -1e9
        logits -= logits.max()
        log_total = np.log(np.exp(logits).sum())
        near = np.flatnonzero(logits > -_BEAM_NATS)
        chosen = near[np.argsort(-logits[near])[: self._size]].tolist()
        for token in tokens:
            state = self._bias.after(state, token)
        chosen += self._bias.favoured(state)
        return [(token, float(logits[token] - log_total)) for token in dict.fromkeys(chosen)]


def _is_outdone(other: _Hypothesis, best: _Hypothesis) -> bool:
    """Recombination: whether it has come back to the best one's tokens, with a lower score.

    It may have a token or two more than the best, or fewer, such as a comma.
    """
    pairs = [(other, earlier) for earlier in _with_forebears(best)]
    pairs += [(earlier, best) for earlier in _with_forebears(other)]
    return any(
        own.tokens[-_REJOINED_TOKENS:] == rival.tokens[-_REJOINED_TOKENS:]
        and own.hoped < rival.score
        and own.tokens[: len(rival.tokens)] != rival.tokens[: len(own.tokens)]
        for own, rival in pairs
    )


def _with_forebears(hypothesis: _Hypothesis) -> list[_Hypothesis]:
    line = [hypothesis]
    while len(line) <= _MOST_LENGTH_GAP and (parent := line[-1].parent):
        line.append(parent)
    return line


def continuation(tokens: Sequence[int], draft: Sequence[int]) -> Sequence[int]:
    """What the draft has after the place that is most like the end of these tokens."""
    here = len(tokens)

    def likeness(place: int) -> tuple[int, int]:
        pairs = zip(reversed(tokens[-3:]), reversed(draft[:place]), strict=False)
        return sum(own == drafted for own, drafted in pairs), -abs(place - here)

    places = range(max(0, here - _DRAFT_REACH), min(len(draft), here + _DRAFT_REACH) + 1)
    return draft[max(places, key=likeness, default=len(draft)) :]
