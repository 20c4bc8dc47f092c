"""Judges one reading of a text."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import PHONES
from assistant.language.lexicon.words import split_words
from assistant.recognition.bundle import ModelBundle
from assistant.speaker.learning.hearing import Hearing, hear
from assistant.speaker.pronunciation.feedback import Fault, explain
from assistant.speaker.pronunciation.measurements import Stretch
from assistant.speaker.pronunciation.prompt import PromptAlignment, align_prompt
from assistant.speaker.pronunciation.rules import Reader
from assistant.speaker.pronunciation.scorer import Observed, observe, score
from assistant.speaker.pronunciation.signal import Signal
from assistant.speaker.pronunciation.slips import Slip, Sounds, is_drill, likeliest_slip
from assistant.speaker.pronunciation.stress import stress_is_right, syllable_features
from assistant.speech.rescoring.networks import ScoringNetworks, neighbours
from assistant.support.errors import HarkenError
from assistant.support.units import FRAME_SECONDS, Floats, Seconds

MAX_WORDS, MAX_SECONDS = 120, 60
FLAGGED_BELOW = 80
SILENCE_HEARD = "No speech was heard."
OTHER_SENTENCE = "That was a different sentence."
_WORTH_NAMING_NATS = -2.5  # In a word that is flagged anyway, a less certain slip is named.
_SUSPECTED_NATS, _GARBLED_BELOW = -1.0, 35
_EDGE_FRAMES = 4
_OTHER_SENTENCE_FIT, _MOST_EXCUSED_SLIPS = -4.8, 3


@dataclass(frozen=True)
class PhoneMark:
    phone: int
    score: int
    start: Seconds
    end: Seconds
    fault: Fault | None = None

    def to_json(self) -> dict[str, object]:
        heard = self.fault and (PHONES[self.fault.heard] if self.fault.heard else "")
        times = {"start": round(self.start, 2), "end": round(self.end, 2)}
        return {"phone": PHONES[self.phone], "score": self.score, **times, "heard": heard}


@dataclass(frozen=True)
class WordMark:
    text: str
    score: int = 0
    phones: tuple[PhoneMark, ...] = ()  # none if the word was not said
    stress_right: bool | None = None

    @property
    def flagged(self) -> bool:
        return self.score < FLAGGED_BELOW

    @property
    def advice(self) -> str:
        faults = [phone.fault for phone in self.phones if phone.fault]
        parts = [
            text for fault in faults for text in (fault.message, fault.evidence, fault.tip) if text
        ]
        if self.flagged and not faults:
            parts.append(f'"{self.text}" was {"unclear" if self.phones else "left out"}.')
        if self.stress_right is False:
            parts.append(f'The stress in "{self.text}" seemed to fall on another syllable.')
        return " ".join(parts)

    @property
    def brief_advice(self) -> str:
        """What went wrong and what to do, without the measurement."""
        fault = next((phone.fault for phone in self.phones if phone.fault), None)
        return f"{fault.message} {fault.tip}" if fault else self.advice

    def to_json(self) -> dict[str, object]:
        phones = self.phones
        return {
            "text": self.text,
            "score": self.score,
            "start": round(phones[0].start, 2) if phones else None,
            "end": round(phones[-1].end, 2) if phones else None,
            "phones": [phone.to_json() for phone in phones],
            "flagged": self.flagged,
            "advice": self.advice or None,
        }


@dataclass(frozen=True)
class Assessment:
    words: tuple[WordMark, ...]
    score: int = 0
    fluency: int = 0
    added: tuple[tuple[Seconds, Seconds], ...] = ()  # speech that is not in the text
    reason: str | None = None  # why it was not scored
    hearing: Hearing | None = field(default=None, compare=False, repr=False)

    @property
    def stress(self) -> int | None:
        judged = [word.stress_right for word in self.words if word.stress_right is not None]
        return round(100 * sum(judged) / len(judged)) if judged else None

    def to_json(self) -> dict[str, object]:
        return {
            "score": self.score,
            "fluency": self.fluency,
            "stress": self.stress,
            "words": [word.to_json() for word in self.words],
            "added": [[round(time, 2) for time in span] for span in self.added],
            "reason": self.reason,
        }


def unscored(text: str, reason: str) -> Assessment:
    return Assessment(tuple(map(WordMark, split_words(text))), reason=reason)


def prompt_words(text: str, lexicon: Lexicon) -> tuple[str, ...]:
    words = split_words(text)
    if not 0 < len(words) <= MAX_WORDS:
        raise HarkenError(f"Give a text of 1 to {MAX_WORDS} words to practise.")
    if mute := [word for word in words if not lexicon.pronounce(word)]:
        raise HarkenError(f"'{mute[0]}' has no English sound. Respell it.")
    return words


class Examiner:
    """It uses no profile: a model that had adapted to an accent would forgive it."""

    def __init__(self, lexicon: Lexicon, *, models: ModelBundle) -> None:
        self.lexicon, self._model, self._reader = lexicon, models.acoustic, Reader()
        self._models = models
        self._second_pass = models.rescoring
        self._networks = ScoringNetworks(self._second_pass)

    def observe(
        self, hearing: Hearing, words: tuple[str, ...]
    ) -> tuple[PromptAlignment, Observed] | None:
        return self._observe(hearing, list(map(self.lexicon.pronounce, words)))

    def _observe(self, hearing: Hearing, sounds: Sounds) -> tuple[PromptAlignment, Observed] | None:
        prompt = align_prompt(hearing.evidence, sounds)
        if not prompt or not prompt.aligned.spoken.any():
            return None
        return prompt, observe(
            self._model, self._second_pass, self._networks, hearing, prompt, len(sounds)
        )

    def _fits_with_slips(
        self, hearing: Hearing, sounds: Sounds, slips: Mapping[int, Slip | None]
    ) -> bool:
        """One wrong sound can spoil the whole fit of a short text, which was read all the same."""
        said = {at: [slip.said] for at, slip in slips.items() if slip and slip.log_odds > 0}
        if not 0 < len(said) <= _MOST_EXCUSED_SLIPS:
            return False
        found = self._observe(hearing, [said.get(at, own) for at, own in enumerate(sounds)])
        return found is not None and found[1].fit >= _OTHER_SENTENCE_FIT

    def assess(self, samples: Floats, text: str) -> Assessment:
        words, hearing = prompt_words(text, self.lexicon), hear(self._model, samples)
        if len(set(hearing.evidence.speech_times())) == 1:
            return unscored(text, SILENCE_HEARD)
        sounds = list(map(self.lexicon.pronounce, words))
        if not (found := self._observe(hearing, sounds)):
            return unscored(text, OTHER_SENTENCE)
        prompt, seen = found
        spoken = prompt.aligned.spoken
        spans = prompt.aligned.edges[spoken][:, [0, -1]]
        context = neighbours(prompt.aligned.phones)[spoken]
        places = prompt.aligned.words[spoken][seen.first].tolist()
        rows = dict(zip(places, np.split(np.arange(len(spans)), seen.first[1:]), strict=True))
        slips = {
            place: likeliest_slip(
                tuple(context[own, 1].tolist()),
                seen.rivals[own],
                _frames_around(hearing, spans[own]),
                sounds[place],
                sounds,
            )
            for place, own in rows.items()
        }
        if seen.fit < _OTHER_SENTENCE_FIT and not self._fits_with_slips(hearing, sounds, slips):
            return unscored(text, OTHER_SENTENCE)

        scores, signal = score(self._models.phonetics, seen), Signal(hearing.samples)
        times = (spans * FRAME_SECONDS - hearing.lead).clip(0).tolist()
        marks = [WordMark(word) for word in words]
        for (place, own), word_score in zip(rows.items(), scores.words, strict=True):
            phones, slip = tuple(context[own, 1].tolist()), slips[place]
            percent = _word_percent(word_score, slip, is_drill(sounds))
            faults: dict[int, Fault] = {}
            if slip and percent < FLAGGED_BELOW and slip.log_odds > _WORTH_NAMING_NATS:
                at = own[slip.place]
                stretch, sides = Stretch(signal, *spans[at]), (context[at, 0], context[at, 2])
                faults[at] = explain(
                    words[place],
                    phones,
                    slip.place,
                    slip.heard,
                    self._reader,
                    stretch,
                    sides,
                    words,
                )
            parts = (
                PhoneMark(
                    phone, round(100 * scores.phones[n]), times[n][0], times[n][1], faults.get(n)
                )
                for n, phone in zip(own, phones, strict=True)
            )
            stress = stress_is_right(
                self._models.phonetics["stress"],
                syllable_features(phones, spans[own], signal),
                dictionary.stressed_syllables(words[place], phones),
            )
            marks[place] = WordMark(words[place], percent, tuple(parts), stress)
        added = tuple(
            (a * FRAME_SECONDS - hearing.lead, b * FRAME_SECONDS - hearing.lead)
            for a, b in prompt.added
        )
        accuracy = scores.accuracy * len(seen.first) / len(words)
        return Assessment(
            tuple(marks), round(100 * accuracy), round(100 * scores.fluency), added, None, hearing
        )


def _frames_around(hearing: Hearing, spans: np.ndarray) -> Floats:
    first, stop = spans[0, 0] - _EDGE_FRAMES, spans[-1, 1] + _EDGE_FRAMES
    return hearing.evidence.likelihoods[max(0, first) : stop]


def _word_percent(word_score: float, slip: Slip | None, in_drill: bool) -> int:
    """A likely slip flags its word. In a drill, a surer slip also lowers the score further.

    The raters' scorer learned from sentences, and doubts many well-said words of a drill. There it
    flags a word only if a slip is suspected too, or if the score is very low.
    """
    percent, odds = int(100 * word_score), slip.log_odds if slip else -math.inf
    if odds <= 0:
        passes = in_drill and odds < _SUSPECTED_NATS and percent >= _GARBLED_BELOW
        return max(percent, FLAGGED_BELOW) if passes else percent
    return min(percent, round((FLAGGED_BELOW - 1) / (1 + in_drill * odds / 8)))
