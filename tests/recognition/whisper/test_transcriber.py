import threading
from concurrent.futures import Future
from dataclasses import fields, make_dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import speak
from utterances import evidence_of

from assistant import Result
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import N_THIRDS
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition.judges.faults import Faults
from assistant.recognition.openings import Opening, Openings
from assistant.recognition.paths import COMMANDS
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.whisper.transcriber import WhisperTranscriber

Asked = make_dataclass("Asked", [(each.name, object, None) for each in fields(JudgeRequest)])


def hearing(text, no_speech_prob=0.0, mean_log_prob=-0.1):
    transcript = Future()
    transcript.set_result(WhisperTranscript(text, mean_log_prob, no_speech_prob, runaway=False))
    return WhisperTranscriber(
        SimpleNamespace(transcribe=lambda *_, **__: transcript, problem=None), Faults(print)
    )


def request(invited=False, opening=None, said=None):
    """Any words fit its frames, unless it has those of something that was `said`."""
    evidence = None if said is None else evidence_of(said)
    return Asked(
        samples=np.zeros(16000, "f"),
        openings=Openings(text=opening),
        own_result=Result(False, start=0.0, end=1.0),
        invited=invited,
        lexicon=Lexicon(),
        speech_seconds=evidence.speech_seconds if evidence else 1.0,
        active_grammars=ActiveGrammars(()),
        sentences=(),
        wants_text=bool(opening),
        frames=evidence.likelihoods if evidence else np.zeros((100, N_THIRDS), "f"),
        clarity=evidence.clarity if evidence else 0.9,
        nearby_names=(),
        withdrawn=threading.Event(),
    )


@pytest.mark.parametrize(("invited", "text"), [(False, "Quick with it"), (True, "click with it")])
def test_a_short_opening_is_mended_only_in_invited_speech(invited, text):
    opening = Opening(("click",), 0.0, is_short=True)
    assert COMMANDS.transcribe(hearing("Quick with it"), request(invited, opening)).text == text


@pytest.mark.parametrize(
    "text",
    ["Oh.", "oh?", "Oh... Oh...", "Uh-huh.", "Hmm...", " Um, ah!", "Pfft!", "Ugh!", "Ha ha ha!"],
)
def test_a_lone_interjection_is_not_dictated(text):
    assert hearing(text).transcribe_dictation(request()) is None


@pytest.mark.parametrize("text", ["Oh, I see.", "Literally oh.", "Ohio.", "Ahead.", "O.", "He."])
def test_words_that_only_begin_like_an_interjection_are_dictated(text):
    assert hearing(text).transcribe_dictation(request()).text == text


def test_dictation_needs_more_proof_of_speech_than_a_command_does():
    doubtful, unclear = hearing("Thank you.", no_speech_prob=0.5, mean_log_prob=-1.0), request()
    unclear.clarity = 0.4
    assert doubtful.transcribe_dictation(unclear) is None
    assert doubtful.transcribe_command(unclear).text == "Thank you."


def test_words_are_typed_only_if_the_first_pass_bears_them_out():
    rng, doubtful = np.random.default_rng(0), hearing("Thank you.", 0.3, -0.8)
    cough = (rng.standard_normal(5000) * np.exp(-np.linspace(0, 5, 5000)) / 4).astype("f")
    assert doubtful.transcribe_dictation(request(said=cough)) is None
    assert doubtful.transcribe_dictation(request(said="thank you")).text == "Thank you."


def test_a_whole_sentence_is_kept_however_unclear_the_sound():
    (unclear := request()).clarity, sentence = 0.0, "We will all meet at the station."
    unclear.frames -= 9
    assert hearing(sentence, 0.6, -1.1).transcribe_dictation(unclear).text == sentence


def test_a_copy_of_the_prompt_is_written_down_again_without_it():
    first, second = "The shop is closed.", "We can try again later."
    transcriber = hearing(first)
    transcriber.transcribe_dictation(request(said=first))
    answers = {text: hearing(text)._worker.transcribe() for text in (first, second)}
    transcriber._worker.transcribe = lambda _, prompt, **__: answers[prompt.strip() or second]
    (later := request(said=second)).own_result = Result(False, start=9.0, end=10.0)
    assert transcriber.transcribe_dictation(later).text == second


def test_what_whisper_leaves_off_the_end_is_written_by_itself():
    transcriber, parts = hearing(""), iter(["Where is the station?", "I am very late today."])
    transcriber._worker.transcribe = lambda *_, **__: hearing(next(parts))._worker.transcribe()
    said = transcriber.transcribe_dictation(
        request(said="where is the station I am very late today")
    )
    assert said.text == "Where is the station? I am very late today."


@pytest.mark.parametrize(("said", "text"), [("comma", "comma"), ("summer", None)])
def test_a_lone_mark_needs_no_word_from_whisper(said, text):
    heard = hearing("Come here.", mean_log_prob=-1.5).transcribe_dictation(request(said=said))
    assert (heard and heard.text) == text


@pytest.mark.parametrize(
    ("said", "again", "text"),
    [
        ("click bold", "Click bold.", "Click bold."),
        ("click bold", "Click gold.", "Click gold."),
        ("click gold", "Click bold.", "Click gold."),
    ],
)
def test_a_command_that_fits_better_needs_whispers_word_too(said, again, text):
    transcriber, parts = hearing(""), iter(["Click gold.", again])
    transcriber._worker.transcribe = lambda *_, **__: hearing(next(parts))._worker.transcribe()
    (asked := request(said=speak(said, "rms"))).own_result = Result(False, "click bold", end=1.0)
    assert transcriber.transcribe_dictation(asked).text == text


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
