"""Whether a full stop belongs between two phrases, with a worker that gives set scores."""

from concurrent.futures import Future
from types import SimpleNamespace

import numpy as np
import pytest

from assistant import Result
from assistant.recognition.whisper.boundaries import Boundaries, Phrase
from assistant.text.transcript import PhraseBoundary

SOUND = np.zeros(32000, "f")
BEFORE = Phrase("It records audio.", 0.0, 2.0, "records audio.", SOUND)


class Scorer:
    def __init__(self, lead_of_comma):
        self.asked, self._scores = 0, {"records audio. Sends it": 0.0}
        self._scores["records audio, sends it"] = lead_of_comma

    def score(self, _samples, _prompt, texts, **_):
        self.asked += 1
        scores = [SimpleNamespace(token_log_probs=[self._scores.get(t, -30.0)]) for t in texts]
        (answer := Future()).set_result(scores)
        return answer


def found(boundaries, text="Sends it on.", start=3.0):
    request = SimpleNamespace(samples=SOUND, own_result=Result(False, start=start, end=start + 2))
    return boundaries.find(BEFORE, text, request)


@pytest.mark.parametrize(("lead", "mark"), [(-3.0, "."), (1.0, "."), (4.0, ",")])
def test_a_full_stop_stands_unless_the_sentence_clearly_goes_on(lead, mark):
    assert found(Boundaries(Scorer(lead))) == PhraseBoundary(mark, mark == ".")


def test_after_a_long_pause_nothing_is_asked():
    assert (found(Boundaries(scorer := Scorer(9.0)), start=8.0), scorer.asked) == (None, 0)


@pytest.mark.parametrize(("draft", "asked"), [("Sends it on", 1), ("Sense it on", 2)])
def test_work_that_began_from_a_draft_serves_if_its_first_word_was_right(draft, asked):
    boundaries = Boundaries(scorer := Scorer(4.0))
    for _ in range(2):
        boundaries.begin(BEFORE, draft, SOUND, 2.5)
    assert (found(boundaries).mark, scorer.asked) == (",", asked)
