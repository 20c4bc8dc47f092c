from dataclasses import replace

import pytest
from helpers import room
from utterances import MODELS

from assistant import Grammar, Recognizer
from assistant.recognition.openings import Openings
from assistant.recognition.policy.verdict import Judgement
from assistant.text.transcript import Transcript

GRAMMAR = '%import spoken.text\nstart: "stop" -> stop | ("click" | "dictate") text -> free'


@pytest.mark.parametrize(
    ("said", "lead", "invited", "accepted"),
    [
        ("click sign in", 3.0, False, True),
        ("click sign in", 0.5, False, False),
        ("click sign in", 0.5, True, True),
        ("dictate sign in", 0.5, False, True),
    ],
)
def test_a_short_opening_must_be_clear_in_overheard_speech(said, lead, invited, accepted):
    recognizer = Recognizer(Grammar(GRAMMAR), models=MODELS)
    verdict = recognizer.best_local_result(
        recognizer.new_segmenter().whole(room(0.5, said, 0.5)), invited
    )
    opening = replace(verdict.n_best.openings.text, lead=lead)
    n_best = replace(verdict.n_best, openings=Openings(text=opening))
    judgement = Judgement(transcript=Transcript(said, is_spoken=True))
    result = recognizer.policy.decide_command(n_best, verdict.context, judgement).result
    assert result.accepted == accepted
