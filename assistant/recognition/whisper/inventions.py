"""Keeps out what Whisper invents. It writes words for any noise."""

import re

from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition.timed_text import TimedText
from assistant.support.units import Seconds

# These were chosen with the suites `dictation` and `dictation-noise`. Dictation has no grammar to
# check a transcript against, so its limit is stricter.
MOST_NO_SPEECH_PROB, MOST_DICTATED_NO_SPEECH_PROB = 0.6, 0.4
_LEAST_MEAN_LOG_PROB = -1.2
_MOST_WORDS_PER_SECOND, _SPARE_WORDS = 8, 1  # of what the first pass heard as speech
_SOUND_EFFECT = re.compile(r"\[.*?\]|\*.*?\*|^\s*\(.*\)\W*$|[\u266a\u266b]|>>")
_INTERJECTIONS = re.compile(r"\W*((oh|ah|uh|um|hm+|mm+|huh)\b\W*)+", re.IGNORECASE)


def spoken_text(transcript: WhisperTranscript, most_no_speech_prob: float) -> str:
    """The text without its sound effects, or nothing if Whisper is unsure of it."""
    text = " ".join(_SOUND_EFFECT.sub(" ", transcript.text).split())
    is_believed = (
        any(character.isalnum() for character in text)
        and transcript.no_speech_prob <= most_no_speech_prob
        and transcript.mean_log_prob >= _LEAST_MEAN_LOG_PROB
    )
    return text if is_believed else ""


def drafted_text(transcript: WhisperTranscript) -> str:
    text = spoken_text(transcript, MOST_DICTATED_NO_SPEECH_PROB)
    return "" if _INTERJECTIONS.fullmatch(text) else text


def could_fill(text: str, speech_seconds: Seconds) -> bool:
    """Whether so many words can be said in that time."""
    return len(text.split()) <= _SPARE_WORDS + _MOST_WORDS_PER_SECOND * speech_seconds


def is_no_speech(text: TimedText) -> bool:
    return bool(_INTERJECTIONS.fullmatch(text.text))
