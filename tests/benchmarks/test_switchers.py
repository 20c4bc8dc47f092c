"""Each phrase that users of Voice Access and Dragon know has the effect that they expect."""

from dataclasses import replace

import pytest
from helpers import SHARED, known_failure, needs_shared

from benchmarks.switchers.stage import Stage, read_cases, read_phrases

CASES = read_cases()
PHRASES = read_phrases(SHARED) if SHARED.is_dir() else []


@pytest.fixture(scope="module")
def stages():
    """The stage is made by the first test, since only a test has a home folder of its own."""
    yield (made := [])
    for stage in made:
        stage.engine.close()


@pytest.fixture
def stage(stages):
    stages[:] = stages or [Stage()]
    return stages[0]


def marked(phrase):
    clash = phrase in CASES and CASES[phrase].clash
    return pytest.param(phrase, marks=[known_failure(clash)] if clash else [])


@needs_shared
@pytest.mark.parametrize("phrase", list(map(marked, PHRASES)))
def test_a_phrase_has_its_effect(stage, phrase):
    assert CASES[phrase].expected
    assert stage.faults(CASES[phrase]) == []


def test_the_wrong_effect_is_noticed(stage):
    for phrase, other in (("go to top", "go to bottom"), ("bold that", "underline that")):
        assert stage.faults(replace(CASES[phrase], phrase=other))
