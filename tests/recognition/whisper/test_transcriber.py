from concurrent.futures import Future
from types import SimpleNamespace

import numpy as np
import pytest

from assistant import Result
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.lexicon.lexicon import Lexicon
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition.judges.faults import Faults
from assistant.recognition.openings import Opening, Openings
from assistant.recognition.paths import COMMANDS
from assistant.recognition.whisper.transcriber import WhisperTranscriber


def hearing(text, no_speech_prob=0.0):
    transcript = Future()
    transcript.set_result(WhisperTranscript(text, -0.1, no_speech_prob, runaway=False))
    return WhisperTranscriber(
        SimpleNamespace(transcribe=lambda *_, **__: transcript, problem=None), Faults(print)
    )


def request(invited=False, opening=None):
    return SimpleNamespace(
        samples=np.zeros(16000, "f"),
        openings=Openings(text=opening),
        own_result=Result(False, start=0.0, end=1.0),
        invited=invited,
        lexicon=Lexicon(),
        speech_seconds=1.0,
        active_grammars=ActiveGrammars(()),
        sentences=(),
        wants_text=bool(opening),
    )


@pytest.mark.parametrize(("invited", "text"), [(False, "Quick with it"), (True, "click with it")])
def test_a_short_opening_is_mended_only_in_invited_speech(invited, text):
    opening = Opening(("click",), 0.0, is_short=True)
    assert COMMANDS.transcribe(hearing("Quick with it"), request(invited, opening)).text == text


@pytest.mark.parametrize("text", ["Oh.", "oh?", "Oh... Oh...", "Uh-huh.", "Hmm...", " Um, ah!"])
def test_a_lone_interjection_is_not_dictated(text):
    assert hearing(text).transcribe_dictation(request()) is None


@pytest.mark.parametrize("text", ["Oh, I see.", "Literally oh.", "Ohio.", "Ahead.", "O."])
def test_words_that_only_begin_like_an_interjection_are_dictated(text):
    assert hearing(text).transcribe_dictation(request()).text == text


def test_dictation_needs_whisper_to_be_surer_of_speech_than_a_command_does():
    doubtful = hearing("Thank you.", no_speech_prob=0.5)
    assert doubtful.transcribe_dictation(request()) is None
    assert doubtful.transcribe_command(request()).text == "Thank you."


class Prompted:
    """A worker that notes its prompts, and calls `meanwhile` as it transcribes."""

    problem = None

    def __init__(self):
        self.prompts, self.meanwhile = [], lambda: None

    def transcribe(self, _samples, prompt, **_):
        self.prompts.append(prompt.strip())
        self.meanwhile()
        transcript = Future()
        transcript.set_result(WhisperTranscript("Swordfish", -0.1, 0.0, runaway=False))
        return transcript


@pytest.mark.parametrize(
    ("when", "prompt"), [("never", "Swordfish"), ("after", ""), ("during", "")]
)
def test_a_forgotten_phrase_is_no_prompt_for_the_next(when, prompt):
    transcriber = WhisperTranscriber(worker := Prompted(), Faults(print))
    if when == "during":
        worker.meanwhile = transcriber.forget_dictated
    transcriber.transcribe_dictation(request())
    if when == "after":
        transcriber.forget_dictated()
    later = request()
    later.own_result = Result(False, start=2.0, end=3.0)
    transcriber.transcribe_dictation(later)
    assert worker.prompts == ["", prompt]


@pytest.mark.parametrize(("lead", "is_hinted"), [(6.0, True), (1.0, False)])
def test_a_clear_opening_amid_dictation_is_a_hint_and_changes_no_word(lead, is_hinted):
    transcriber, prompts = hearing("So late again."), []
    answer = transcriber._worker.transcribe
    transcriber._worker.transcribe = lambda _, prompt, **__: prompts.append(prompt) or answer()
    said = transcriber.transcribe_dictation(request(opening=Opening(("select",), lead)))
    assert (said.text, "Select" in prompts[0]) == ("So late again.", is_hinted)


@pytest.mark.parametrize(("takes_back", "context"), [(False, "One. Two."), (True, "One.")])
def test_a_command_leaves_the_context_with_the_phrase_that_it_took_back(takes_back, context):
    transcriber, prompts = hearing(""), []
    for start, text in enumerate(["One.", "Two.", "Scratch that.", "Three."]):
        answer = hearing(text)._worker.transcribe()
        transcriber._worker.transcribe = lambda _, p, a=answer, **__: prompts.append(p) or a
        (asked := request()).own_result = Result(False, start=7.0 * start, end=7.0 * start + 1)
        transcriber.transcribe_dictation(asked)
        if start == 2:
            transcriber.forget_command(14.0, takes_back)
    assert prompts[-1].strip() == context
