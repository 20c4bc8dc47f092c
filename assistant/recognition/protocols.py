"""What a scorer and a transcriber must do. One model may serve as both.

Their methods are called on one thread of their own, and may block. A `HarkenError` that they raise
is shown to the user. Harken then goes on with its own verdict.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.openings import Openings
from assistant.recognition.policy.verdict import Opinion
from assistant.recognition.results import Result
from assistant.speech.search.graph import Words
from assistant.support.units import Floats, Seconds
from assistant.text.transcript import Transcript

LONGEST_SECONDS = 30.0  # No judge is given more sound than this.


@dataclass(frozen=True)
class JudgeRequest:
    samples: Floats  # the speech at 16 kHz, with a margin on each side
    sentences: tuple[Words, ...]  # the N best, the best first; empty if no sentence fitted
    nats_behind: tuple[float, ...]  # how far each is behind the best
    taught_words: frozenset[str]  # words in them whose spelling may say nothing of their sound
    active_grammars: ActiveGrammars  # the active grammars
    own_result: Result  # what Harken would answer alone
    invited: bool
    openings: Openings  # whether it began with the name, or with the words before free text
    lexicon: Lexicon  # with the user's own words
    speech_seconds: Seconds  # how much of it the first pass heard as speech
    wants_text: bool  # It may hold free text, so that there is no result without a transcript.
    frames: Floats  # [frames, N_THIRDS]: the first pass's log likelihoods for `samples`
    clarity: float  # how sure the first pass is of its phones, from 0 to 1
    nearby_names: tuple[str, ...] = ()  # from the focused document, the nearest to the cursor first
    withdrawn: threading.Event = field(default_factory=threading.Event)  # No answer is wanted now.


@runtime_checkable
class Scorer(Protocol):
    def score(self, request: JudgeRequest, sentences: Sequence[Words]) -> Opinion:
        """How well each sentence fits the sound."""

    def close(self) -> None:
        """End any work, and free what it holds. Any thread may call it."""


@runtime_checkable
class Transcriber(Protocol):
    """A transcript has capitals and punctuation. It is None if there are no words to believe."""

    def transcribe_command(self, request: JudgeRequest) -> Transcript | None:
        """Write down what may be a command of the active grammars."""

    def transcribe_dictation(self, request: JudgeRequest) -> Transcript | None:
        """Write down a phrase of prose. It may be asked in a pause, and again if that goes on."""

    def close(self) -> None:
        """End any work, and free what it holds. Any thread may call it."""


@runtime_checkable
class StreamingTranscriber(Transcriber, Protocol):
    def words_so_far(self, samples: Floats, start: Seconds) -> str:
        """A draft of the phrase that is being dictated. It is shown, and never typed.

        It is called on the listening thread several times a second, and must return at once.
        `samples` are all of the phrase so far, and a new `start` means a new phrase.
        """


@runtime_checkable
class ContextKeeper(Protocol):
    """A transcriber that keeps the last dictated phrases, as the context of the next."""

    def forget_dictated(self) -> None:
        """Any thread may call it."""

    def forget_command(self, start: Seconds, takes_back: bool) -> None:
        """The speech from `start` on was a command, which may have removed the phrase before."""


@runtime_checkable
class Preloader(Protocol):
    def preload(self) -> None:
        """Dictation may come soon, so begin to load the models. It must return at once."""


@runtime_checkable
class Witness(Protocol):
    """A scorer that can vouch for a command's words, so that they need no confirming."""

    def agrees(self, samples: Floats, words: Words, active_grammars: ActiveGrammars) -> bool: ...
