"""Runs a whole recording through the front end and the network, with no grammar."""

from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import split_words
from assistant.speech.acoustic.network import Model
from assistant.speech.frontend.normaliser import Frames
from assistant.speech.frontend.stream import AudioStream, FrontEnd
from assistant.speech.rescoring.evidence import Aligned, Evidence
from assistant.speech.search.phone_strings import log_likelihood, log_prior
from assistant.support.units import HOP, Floats, Seconds


@dataclass(frozen=True)
class Hearing:
    """A recording, with its frames and the network's outputs for them."""

    samples: Floats  # with `lead` seconds of silence added on each side
    lead: Seconds
    frames: Frames
    evidence: Evidence

    @property
    def scores(self) -> Floats:
        return self.evidence.scores

    def align(self, text: str, lexicon: Lexicon) -> Aligned | None:
        words = [variants for word in split_words(text) if (variants := lexicon.pronounce(word))]
        return self.evidence.align(words) if words else None


def log_posterior(hearing: Hearing, aligned: Aligned, model: Model) -> float:
    """log P(the aligned phones | the sound), against every other string of phones."""
    spoken = np.flatnonzero(aligned.spoken)
    inside = slice(spoken[0], spoken[-1] + 1)
    said = tuple(aligned.phones[inside][aligned.without_short_pauses[inside]].tolist())
    return (
        log_likelihood(hearing.scores, said)
        + log_prior(said, model.log_trigram)
        - hearing.evidence.free.log_total
    )


def frames_of(model: Model, samples: Floats, warp: float = 1.0, tempo: float = 1.0) -> Frames:
    return _new_stream(model, warp, tempo).push_recording(samples)


def hear(model: Model, samples: Floats, warp: float = 1.0, tempo: float = 1.0) -> Hearing:
    """`warp` stretches the spectrum, and a `tempo` above 1 makes the speech faster."""
    stream = _new_stream(model, warp, tempo)
    frames = stream.push_recording(samples if len(samples) else np.zeros(HOP, np.float32))
    return Hearing(stream.samples(), stream.padding, frames, Evidence.of(model, frames.features))


def _new_stream(model: Model, warp: float, tempo: float) -> AudioStream:
    """The recogniser's own audio path, with no gate, so that every frame is kept."""
    return AudioStream(FrontEnd(model.reference, warp=warp, tempo=tempo))
