"""Waiting for the judges, with a stand-in whose answers the test gives or withholds."""

import threading
from concurrent.futures import Future

import numpy as np
import pytest
from helpers import known_failure, room
from utterances import MODELS, ROBOT

from assistant import Grammar, Recognizer, Result
from assistant.language.grammar.active import ActiveGrammars
from assistant.recognition.listener import Listener
from assistant.recognition.policy.verdict import Judgement, Opinion
from assistant.recognition.results import Term

DOUBT = Term("the stand-in heard something else", -30.0)
ASKED_EARLY = known_failure(
    "a judge is asked in the pause, and the utterance's end may then move by a frame or two",
    strict=False,
)


class StandIn:
    """`answer` makes a judgement from a request, after `delay`. Without it, the test answers."""

    nearby_names = ()

    def __init__(self, answer=None, deadline_seconds=600, delay=0.05):
        self.answer, self.deadline_seconds, self.delay = answer, deadline_seconds, delay
        self.requests, self.futures = [], []

    def ask(self, request):
        self.requests.append(request)
        self.futures.append(future := Future())
        if self.answer:
            future.set_running_or_notify_cancel()
            threading.Timer(self.delay, lambda: future.set_result(self.answer(request))).start()
        return future

    def preload(self):
        pass

    def words_so_far(self, samples, start):
        return ""


def doubting(request):
    return Judgement((Opinion(terms={words: [DOUBT] for words in request.sentences}),))


def live(judge, grammar=ROBOT):
    recognizer, woken = Recognizer(grammar, models=MODELS, judges=judge), threading.Event()
    return recognizer, Listener(recognizer, woken.set), woken


def results(listener, samples):
    blocks = (samples[start : start + 480] for start in range(0, len(samples), 480))
    return [e for block in blocks for e in listener.push(block) if isinstance(e, Result)]


def test_a_recording_waits_past_the_deadline_and_shows_the_judges_term():
    judge = StandIn(doubting, deadline_seconds=0)
    result = Recognizer(ROBOT, models=MODELS, judges=judge).recognize(room(0.5, "stop", 0.5))
    assert judge.requests[0].own_result.accepted
    assert not result.accepted
    assert DOUBT in result.terms
    assert "terms" not in result.to_json()


def test_a_stream_from_a_file_waits_too():
    listener = Listener(Recognizer(ROBOT, models=MODELS, judges=StandIn(doubting, 0)))
    (result,) = results(listener, room(1, "stop", 1))
    assert DOUBT in result.terms
    assert not listener.waiting


def test_scores_rank_the_sentences_again():
    grammar = Grammar(
        'start: "take" ("fifteen" | "fifty") "steps" -> a | "take fifteenth steps" -> b'
    )
    judge = StandIn(
        lambda asked: Judgement((Opinion({asked.sentences[0]: -50, asked.sentences[1]: 0}),))
    )
    recognizer = Recognizer(grammar, models=MODELS, judges=judge, caution=0)
    result = recognizer.recognize(room(0.3, "take fifteen steps", 0.3))
    first, second, *_ = judge.requests[0].sentences
    assert (" ".join(first), result.text) == ("take fifteen steps", " ".join(second))


def test_a_sentence_that_was_not_scored_gains_nothing():
    assert Opinion({("a",): -3, ("b",): -9}).score(("c",)) == -9


def test_listening_goes_on_and_results_come_in_order():
    _, listener, woken = live(judge := StandIn())
    assert results(listener, room(1, "stop", 1, "turn left slowly", 1)) == []
    assert listener.waiting
    first, second = (future for future in judge.futures if not future.cancelled())
    second.set_result(Judgement())
    assert list(listener.poll()) == []
    woken.clear()
    first.set_result(doubting(judge.requests[0]))
    assert woken.is_set()
    assert [(r.text, r.accepted) for r in listener.poll()] == [
        ("stop", False),
        ("turn left slowly", True),
    ]
    assert not listener.waiting


def test_after_the_deadline_harkens_own_verdict_stands(request):
    class Stuck(StandIn):
        def ask(self, request):
            (future := super().ask(request)).set_running_or_notify_cancel()
            return future

    _, listener, woken = live(judge := Stuck(deadline_seconds=0.05))
    heard = results(listener, room(1, "stop", 1))
    assert woken.wait(30)
    (result,), own = (*heard, *listener.poll()), judge.requests[-1].own_result
    assert (result.accepted, result.commands) == (True, own.commands)
    request.applymarker(ASKED_EARLY)
    assert result == own


@pytest.mark.parametrize("fault", ["skips", "raises", "fails"])
def test_a_judge_that_does_not_answer_changes_nothing(fault):
    class Faulty(StandIn):
        def ask(self, request):
            if fault == "raises":
                raise OSError("the worker has died")
            future = Future()
            future.set_exception(OSError("the worker has died"))
            return None if fault == "skips" else future

    sound = room(1, "stop", 1)
    alone = results(Listener(Recognizer(ROBOT, models=MODELS)), sound)
    assert [result.accepted for result in alone] == [True]
    assert results(live(Faulty())[1], sound) == alone


def test_it_is_asked_once_and_while_the_silence_is_waited_out():
    _, listener, _ = live(judge := StandIn())
    results(listener, room(1, "turn left", 0.3))
    assert (len(judge.requests), listener.waiting) == (1, False)
    judge.futures[0].set_result(doubting(judge.requests[0]))
    (result,) = results(listener, room(1))
    assert (len(judge.requests), DOUBT in result.terms) == (1, True)


def test_a_dictated_phrase_is_sent_while_the_silence_is_waited_out():
    grammar = Grammar("%import spoken.text\nstart: text -> dictate")
    _, listener, _ = live(judge := StandIn(), grammar)
    results(listener, room(1, "the weather is fine today", 0.3))
    assert (len(judge.requests), listener.waiting) == (1, False)


def test_early_work_is_cancelled_when_the_speaker_goes_on():
    _, listener, _ = live(judge := StandIn())
    results(listener, room(1, "turn left", 0.2, "slowly", 1))
    asked = [" ".join(request.sentences[0]) for request in judge.requests]
    assert asked == ["turn left", "turn left slowly"]
    assert [future.cancelled() for future in judge.futures] == [True, False]


def test_a_waiting_utterance_is_heard_again_if_the_one_before_changes_what_may_be_said():
    recognizer, listener, _ = live(judge := StandIn())
    results(listener, room(1, "stop", 1, "turn left slowly", 1))
    for future in judge.futures:
        future.cancel()
    ready = listener.poll()
    assert next(ready).text == "stop"
    recognizer.active_grammars = ActiveGrammars((Grammar('start: "wake up" -> wake'),))
    recognizer.judges = None
    assert [result.accepted for result in ready] == [False]


def test_the_judge_and_the_caller_get_the_exact_samples(request):
    _, listener, _ = live(judge := StandIn())
    sound = room(50, "stop", 1)
    results(listener, sound)
    judge.futures[-1].set_result(Judgement())
    (result,) = listener.poll()
    wanted = sound[round((result.start - 0.25) * 16000) : round((result.end + 0.25) * 16000)]
    assert result.start == pytest.approx(50.2, abs=0.2)
    np.testing.assert_array_equal(listener.samples_of(result), wanted)
    judged = judge.requests[-1].samples
    assert len(wanted) - len(judged) in range(800)
    np.testing.assert_array_equal(judged, wanted[: len(judged)])
    request.applymarker(ASKED_EARLY)
    assert len(judged) == len(wanted)


def test_sound_with_no_speech_never_reaches_a_judge():
    judge = StandIn(doubting)
    Recognizer(ROBOT, models=MODELS, judges=judge, caution=0).recognize(room(2))
    assert judge.requests == []
