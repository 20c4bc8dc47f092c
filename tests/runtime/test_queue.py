"""Speech that waits for Whisper, in a live engine whose judge answers when the test says so."""

import gc
import tracemalloc
from concurrent.futures import Future
from dataclasses import dataclass
from itertools import count

import numpy as np
import pytest
from helpers import room, speak, until

from assistant.recognition import result_queue
from assistant.recognition.policy.verdict import Judgement, Opinion
from assistant.recognition.results import Reason, Result, Term
from assistant.runtime.engine import Engine
from assistant.runtime.listening import Listening
from assistant.runtime.options import Options
from assistant.runtime.spoken_replies import ReplyBegan, ReplyEnded
from assistant.support.messages import requests
from assistant.support.messages.events import Mode, Notice, Status
from assistant.text.transcript import Transcript

PROSE = "the weather is fine today"
ONLY_WHEN_AWAKE = "what time is it"  # In the dictation mode it is text.


def wrote(text, *opinions):
    return Judgement(opinions, Transcript(text, is_spoken=True))


class HeldJudge:
    nearby_names = ()
    deadline_seconds = 600

    def __init__(self):
        self.asked, self.times_forgotten, self.commands = [], 0, []

    @property
    def open(self):
        return [(request, future) for request, future in self.asked if not future.done()]

    def ask(self, request):
        self.asked.append((request, future := Future()))
        return future

    def words_so_far(self, samples, start):
        return ""

    def preload(self):
        pass

    def forget_dictated(self):
        self.times_forgotten += 1

    def forget_command(self, start, takes_back):
        self.commands.append(takes_back)

    def close(self):
        pass


@dataclass
class Given:
    result: Result
    samples: np.ndarray
    began_in: object
    overtaken: bool


class Dictating:
    """`given` holds what the conversation was told."""

    def __init__(self):
        self.events, self.given, self.judge = [], [], HeldJudge()
        options = Options(awake=True, dry_run=True, light=True, dictate=True)
        self.engine = engine = Engine(options, self.events.append, real_time=True)
        engine.load_recognizer()
        engine._listening.recognizer.judges = self.judge
        self._numbers, hear = count(1), engine._conversation.hear

        def note(result, samples, now, began_in, overtaken):
            self.given.append(Given(result, samples, began_in, overtaken))
            hear(result, samples, now, began_in, overtaken)

        engine._conversation.hear = note

    def say(self, *parts, pause=1.0):
        for part in parts:
            sound = room(0.2, part, pause)
            for start in range(0, len(sound), 4000):
                self.engine.feed(sound[start : start + 4000])
                self.engine.settle()

    def send(self, request):
        self.engine.send(request)
        self.engine.settle()

    def answer(self, judgement=None):
        """Answer the oldest open question. Dictation is written down as numbered phrases."""
        request, future = self.judge.open[0]
        if not judgement:
            judgement = (
                wrote(f"Phrase {next(self._numbers)}.") if request.wants_text else Judgement()
            )
        future.set_result(judgement)
        self.engine.settle()

    def drain(self):
        while self.judge.open:
            self.answer()

    @property
    def status(self):
        return next(event for event in reversed(self.events) if isinstance(event, Status))

    @property
    def notices(self):
        texts = (event.text for event in self.events if isinstance(event, Notice))
        return [text for text in texts if not text.startswith("Dry run")]

    @property
    def order(self):
        """Each result's transcript, intent or reason for refusal, and whether it was overtaken."""
        return [(_gist(given.result), given.overtaken) for given in self.given]


def _gist(result):
    if not result.accepted:
        return result.reason
    return result.heard if result.commands[0].intent == "dictate" else result.commands[0].intent


@pytest.fixture
def live(monkeypatch):
    monkeypatch.setattr(Listening, "transcriber_error", lambda _: "")
    monkeypatch.setattr(Listening, "reload", lambda _: None)
    # A busy computer must not make a command stale.
    monkeypatch.setattr(result_queue, "LONGEST_COMMAND_WAIT_SECONDS", 600)
    rig = Dictating()
    yield rig
    rig.engine.close()


def phrases(number, overtaken=False):
    return [(f"Phrase {n + 1}.", overtaken) for n in range(number)]


@pytest.mark.slow
def test_three_minutes_arrive_in_order_with_their_sound_and_focus_in_little_memory(live):
    onsets = live.engine._onsets
    marks, focus_before, looked_up = count(), onsets.focus_before, []
    onsets._focus = lambda: next(marks)
    onsets.focus_before = lambda end: looked_up.append(focus_before(end))
    live.say(*[PROSE] * 50)
    gc.collect()
    tracemalloc.start()
    live.say(*[PROSE] * 20)
    gc.collect()
    held_bytes = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    ring_bytes, phrase_bytes = 4 * 16000 * 42, 4 * len(speak(PROSE))
    assert held_bytes - ring_bytes < 20 * 2 * phrase_bytes
    assert (live.given, live.status.backlog) == ([], 70)
    assert len(live.judge.asked) == 1  # Nothing is asked in a pause while phrases wait.
    live.drain()
    assert (live.order, live.status.backlog) == (phrases(70), 0)
    assert all(np.abs(given.samples).max() > 0.1 for given in live.given)
    assert looked_up == sorted(set(looked_up))
    assert len(looked_up) == 70


def test_one_phrase_is_a_backlog_only_when_it_is_late(live, monkeypatch):
    monkeypatch.setattr(result_queue, "_PROMPT_SECONDS", 600)
    live.say(PROSE)
    assert (len(live.judge.open), live.status.backlog) == (1, 0)
    monkeypatch.setattr(result_queue, "_PROMPT_SECONDS", 0)
    live.engine.settle()
    assert live.status.backlog == 1


def test_past_the_limit_the_user_is_told_at_once_and_can_still_stop(live, monkeypatch):
    monkeypatch.setattr(result_queue, "MOST_QUEUED_SECONDS", 5)
    live.say(*[PROSE] * 3)
    assert ["far behind" in notice for notice in live.notices] == [True]
    live.say(PROSE)
    assert "That phrase was lost" in live.notices[-1]
    live.say("stop dictating")
    live.drain()
    assert live.order == [(Reason.QUEUE_FULL, False), ("stop_dictating", False), *phrases(3, True)]


@pytest.mark.parametrize(
    ("words", "intent", "mode"),
    [
        ("stop dictating", "stop_dictating", Mode.AWAKE),
        ("go to sleep", "go_to_sleep", Mode.ASLEEP),
        ("cancel", "cancel", Mode.DICTATING),
    ],
)
def test_a_mode_phrase_overtakes_and_the_phrases_before_it_stay_dictation(
    live, words, intent, mode
):
    live.say(PROSE, ONLY_WHEN_AWAKE, PROSE, speak(words, "awb"))
    assert (live.order, live.status.mode) == ([(intent, False)], mode)
    live.drain()
    assert live.order[1:] == phrases(3, overtaken=True)


def test_a_mode_phrase_with_nothing_before_it_does_not_wait_long_for_a_hung_judge(live):
    live.say("stop dictating")
    until(lambda: live.engine.settle() or live.given)
    assert live.order == [("stop_dictating", False)]


@pytest.fixture
def unsure(monkeypatch):
    monkeypatch.setitem(result_queue._SURE_CONFIDENCE, result_queue.Precedence.STOP, 1.1)


def test_an_unsure_mode_phrase_is_judged_out_of_turn_and_holds_for_what_follows(live, unsure):
    live.say(PROSE, PROSE, "stop dictating", "scroll down")
    live.answer()
    live.answer(wrote("Stop dictating."))
    assert live.status.mode is Mode.AWAKE
    live.drain()
    stop, scroll = ("stop_dictating", False), ("scroll", False)
    assert live.order == [("Phrase 1.", False), stop, ("Phrase 2.", True), scroll]


def test_prose_that_sounds_like_a_mode_phrase_keeps_its_place(live, unsure):
    live.say(PROSE, PROSE, "stop dictating", PROSE)
    live.answer()
    sentences = live.judge.open[0][0].sentences
    doubt = {words: [Term("it heard something else", -30.0)] for words in sentences}
    veto = wrote("Stop debating.", Opinion(terms=doubt))
    live.answer(veto)
    live.answer()
    live.answer(veto)
    live.drain()
    heard = ["Phrase 1.", "Phrase 2.", "Stop debating.", "Phrase 3."]
    assert (live.order, live.status.mode) == ([(text, False) for text in heard], Mode.DICTATING)


def test_saying_an_unsure_mode_phrase_again_is_enough_and_it_is_obeyed_once(live, unsure):
    live.say(PROSE, "stop dictating", "stop dictating")
    assert live.status.mode is Mode.AWAKE
    live.say("start dictating")
    live.drain()
    assert live.order[2:] == [("Phrase 1.", True), (Reason.SUPERSEDED, True)]
    assert live.status.mode is Mode.DICTATING


@pytest.mark.parametrize(
    "request_", [requests.TypeText("cancel"), requests.ToggleAwake(), requests.ToggleMute()]
)
def test_a_key_or_typed_phrase_overtakes_too_and_ends_the_phrase_under_way(live, request_):
    live.say(PROSE, ONLY_WHEN_AWAKE)
    live.say(PROSE, pause=0)
    live.send(request_)
    until(lambda: live.engine.settle() or not live.engine._typed)
    live.engine._listening.abandon()  # Muting closes the microphone.
    live.drain()
    assert live.order == phrases(3, overtaken=True)


def test_a_reply_that_cuts_into_a_phrase_does_not_lose_what_was_said(live):
    live.say(PROSE, pause=0)
    live.send(ReplyBegan(reply := speak("the timer is done", "rms")))
    live.say(reply)
    live.send(ReplyEnded())
    live.say(1.0)
    live.drain()
    assert live.order == phrases(1)
    assert live.given[0].result.end < 2.5


def test_the_talk_key_turns_neither_waiting_dictation_into_commands_nor_the_reverse(live):
    live.say(PROSE, ONLY_WHEN_AWAKE)
    live.send(requests.PushToTalk())
    live.say("scroll down")
    live.drain()
    assert live.order == [*phrases(2), ("scroll", False)]


def test_a_command_keeps_its_place_behind_dictation_and_says_so(live):
    live.say(PROSE, PROSE, "stop dictating", "scroll down")
    assert ["waits for the dictation" in notice for notice in live.notices] == [True]
    live.drain()
    assert live.order[1:] == [*phrases(2, overtaken=True), ("scroll", False)]


def test_a_command_that_waits_too_long_is_refused_with_a_notice_and_dictation_is_not(
    live, monkeypatch
):
    live.say(PROSE, "scratch that", "stop dictating", "scroll down")
    monkeypatch.setattr(result_queue, "LONGEST_COMMAND_WAIT_SECONDS", 0)
    live.say(0.1)
    assert live.order[1:] == [(Reason.WAITED_TOO_LONG, False)]
    assert "I left out a command" in live.notices[-1]
    live.drain()
    assert live.order[2:] == [("Phrase 1.", True), ("undo", True)]


def test_the_mode_does_not_doze_while_a_backlog_drains(live):
    live.say(PROSE, PROSE)
    live.engine._attention._last_command -= 3600
    live.engine.settle()
    assert live.status.mode is Mode.DICTATING


def test_a_phrase_that_whisper_fails_on_is_reported_and_noise_is_not(live):
    live.say(PROSE, PROSE)
    live.answer(Judgement())
    assert not any("was lost" in notice for notice in live.notices)
    live.answer(Judgement(has_failed=True))
    assert live.order[-1] == (Reason.TRANSCRIBER_FAILED, False)
    assert "A phrase was lost" in live.notices[-1]


def test_a_change_of_model_loses_no_phrase(live):
    live.say(PROSE, PROSE)
    old, live.judge = live.judge, HeldJudge()
    live.engine._listening.recognizer.judges = live.judge
    old.open[0][1].set_result(Judgement(has_failed=True))
    live.engine.settle()
    live.drain()
    assert live.order == phrases(2)


def test_quitting_says_once_what_was_lost(live):
    live.say(PROSE, PROSE)
    live.engine.close()
    live.engine.close()
    assert [notice.startswith("2 dictated phrases were lost") for notice in live.notices] == [True]


def test_the_judges_are_told_to_forget(live):
    live.engine._listening.forget_dictated()
    assert live.judge.times_forgotten == 1


def test_a_command_is_not_kept_as_the_context_of_the_next_phrase(live):
    for text in ("some words", "scroll down", "scratch that"):
        live.send(requests.TypeText(text))
    assert live.judge.commands == [False, True]
