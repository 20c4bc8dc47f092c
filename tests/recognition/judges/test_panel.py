"""A scorer and a transcriber that have nothing to do with each other, on the two paths."""

import math

import pytest
from helpers import room
from utterances import MODELS

from assistant import Grammar, HarkenError, Recognizer
from assistant.recognition.judges.faults import Faults
from assistant.recognition.judges.panel import Judges
from assistant.recognition.policy.verdict import Opinion
from assistant.recognition.results import Reason, Term
from assistant.text.transcript import Transcript

DICTATING = Grammar('%import spoken.text\nstart: "scratch that" -> undo | text -> dictate')
COMMANDS = Grammar('%import spoken.text\nstart: "paint the kitchen" -> paint | "find" text -> find')


class Writes:
    def __init__(self, text):
        self.text, self.asked = text, []

    def transcribe_command(self, request):
        return self._write("command")

    def transcribe_dictation(self, request):
        return self._write("dictation")

    def _write(self, path):
        self.asked.append(path)
        if isinstance(self.text, Exception):
            raise self.text
        return Transcript(self.text)


class Scores:
    def __init__(self, nats):
        self.nats, self.times_asked = nats, 0

    def score(self, request, sentences):
        self.times_asked += 1
        if isinstance(self.nats, Exception):
            raise self.nats
        return Opinion(terms={words: [Term("the test's", self.nats)] for words in sentences})


def recognized(grammar, said, transcriber=None, scorer=None, reports=None):
    faults = Faults([].append if reports is None else reports.append)
    judges = Judges([scorer] if scorer else [], transcriber, MODELS.policy_numbers, faults)
    return Recognizer(grammar, models=MODELS, judges=judges).recognize(room(0.5, said, 0.5))


@pytest.mark.parametrize(
    ("grammar", "said", "path", "text"),
    [
        (DICTATING, "Green tea.", "dictation", "Green tea"),
        (COMMANDS, "Find green tea.", "command", "green tea"),
    ],
)
def test_each_path_asks_the_transcriber_in_its_own_way(grammar, said, path, text):
    result = recognized(grammar, said, transcriber := Writes(said))
    (command,) = result.commands
    assert (transcriber.asked, command.slots) == ([path], {"text": text})
    assert (type(command.slots["text"]), type(result.heard)) == (str, str)
    assert command.transcript("text") == Transcript(text, is_spoken=True, ending=".")


def test_a_scorer_can_turn_a_command_of_the_mode_into_text():
    assert recognized(DICTATING, "scratch that", Writes("Scratch it.")).commands[0].intent == "undo"
    result = recognized(DICTATING, "scratch that", Writes("Scratch it."), Scores(-30.0))
    assert result.commands[0].slots == {"text": "Scratch it"}


@pytest.mark.parametrize("fault", [math.nan, HarkenError("It broke."), ZeroDivisionError()])
def test_a_faulty_scorer_changes_nothing_and_loses_no_transcript(fault):
    alone = recognized(DICTATING, "scratch that", Writes("Scratch it."))
    result = recognized(DICTATING, "scratch that", Writes("Scratch it."), scorer := Scores(fault))
    assert scorer.times_asked == 1
    assert (result, result.heard) == (alone, "Scratch it.")


@pytest.mark.parametrize(
    ("fault", "report"),
    [(HarkenError("It broke."), "It broke."), (KeyError("green tea"), "failed with KeyError.")],
)
def test_a_faulty_transcriber_is_reported_without_the_words(fault, report):
    result = recognized(DICTATING, "green tea", Writes(fault), reports=(reports := []))
    assert result.reason is Reason.NO_TRANSCRIPT
    assert [report in each and "tea" not in each for each in reports] == [True]
