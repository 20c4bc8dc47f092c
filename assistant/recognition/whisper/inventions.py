"""Keeps out what Whisper invents. It writes words for any noise."""

import re

from assistant.language.lexicon.words import split_words
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition.counting import with_counted_repeats
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.timed_text import TimedText
from assistant.support.units import FRAME_SECONDS

_LEAST_MEAN_LOG_PROB, _MOST_NO_SPEECH_PROB = -1.2, 0.75
_MOST_DRAFTED_NO_SPEECH_PROB = 0.5
_MOST_WORDS_PER_SECOND, _SPARE_WORDS = 8, 1  # of what the first pass heard as speech
_SOUND_EFFECT = re.compile(r"\[.*?\]|\*.*?\*|^\s*\(.*\)\W*$|[\u266a\u266b]|>>")
_INTERJECTION = re.compile(r"[oau]+h+|u+m+|h?m{2,}|hm+|huh|u+gh+|p+f+t*|a?(h[ae])+h")
_LAUGH = re.compile(r"a?(ha)+|he(he)+")

# The log odds that a sound is speech: a logistic regression of real single words against the
# coughs and laughs in the tuning half of `body-dev`, both in quiet and across a room.
_BIAS, _NO_SPEECH_WEIGHT, _LOG_PROB_WEIGHT, _FIT_WEIGHT, _CLARITY_WEIGHT = -3.3, -1, 2, 1.5, 11.2
_WORST_FIT = -4.0
# A cough gives a word or two. A sentence must not be lost, however poor the sound.
_FURTHER_WORD_NATS, _SENTENCE_WORDS = 0.75, 6

_CLEAR, _POOR_FIT = 0.6, -1.2  # One real phrase in twenty fits worse than this.


def spoken_text(transcript: WhisperTranscript) -> str:
    """The text without its sound effects, or nothing if Whisper is unsure of it."""
    text = " ".join(_SOUND_EFFECT.sub(" ", transcript.text).split())
    is_believed = (
        any(character.isalnum() for character in text)
        and transcript.no_speech_prob <= _MOST_NO_SPEECH_PROB
        and transcript.mean_log_prob >= _LEAST_MEAN_LOG_PROB
    )
    return text if is_believed else ""


def drafted_text(transcript: WhisperTranscript) -> str:
    text, is_noise = (
        spoken_text(transcript),
        transcript.no_speech_prob > _MOST_DRAFTED_NO_SPEECH_PROB,
    )
    return "" if is_noise or _is_interjection(text) else text


def believed(heard: WhisperTranscript, request: JudgeRequest) -> TimedText | None:
    """Its text, with each repeat counted, unless that has more words than the speech could hold."""
    text = with_counted_repeats(TimedText(spoken_text(heard), request.frames, request.lexicon))
    most_words = _SPARE_WORDS + _MOST_WORDS_PER_SECOND * request.speech_seconds
    return text if 0 < len(text.words) <= most_words else None


def fit(text: TimedText | None, request: JudgeRequest) -> float:
    """How far the text is behind the first pass's best sounds, in nats for each frame of speech."""
    frames = 1 + request.speech_seconds / FRAME_SECONDS
    return max(_WORST_FIT, text.score / frames) if text else 2 * _WORST_FIT


def may_be_misled(text: TimedText | None, request: JudgeRequest) -> bool:
    """Whisper may copy its prompt, or leave out words that the prompt has. The fit shows it."""
    return request.clarity > _CLEAR and fit(text, request) < _POOR_FIT


def is_speech(text: TimedText, found: WhisperTranscript, request: JudgeRequest) -> bool:
    """Dictation has no grammar to check its text against, so the first pass must bear it out."""
    if _is_interjection(text.text):
        return False
    words = len(set(split_words(text.text)))
    log_odds = (
        _BIAS
        + _NO_SPEECH_WEIGHT * found.no_speech_prob
        + _LOG_PROB_WEIGHT * max(found.mean_log_prob, _LEAST_MEAN_LOG_PROB)
        + _FIT_WEIGHT * fit(text, request)
        + _CLARITY_WEIGHT * request.clarity
        + _FURTHER_WORD_NATS * (words - 1)
    )
    return log_odds > 0 or (words >= _SENTENCE_WORDS and request.speech_seconds >= 1)


def _is_interjection(text: str) -> bool:
    words = re.findall(r"\w+", text.lower())
    return all(_INTERJECTION.fullmatch(word) or _LAUGH.fullmatch(word) for word in words)
