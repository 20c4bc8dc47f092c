"""A few of the benchmark's whole tasks, spoken in their blind wording to whisper-tiny."""

import subprocess
import sys

import pytest
from helpers import ROOT, known_failure
from task_rig import do_task

from benchmarks.whole_tasks.wording import blind_tasks

pytestmark = pytest.mark.slow
MISHEARD_MARK = known_failure('whisper-tiny writes "buried" for "period"', strict=False)
MISHEARD_COMMAND = known_failure(
    'whisper-tiny miswrites "bold that", which in some runs costs too many utterances', strict=False
)


@pytest.mark.parametrize(
    "name",
    [
        "rename-and-trash",
        pytest.param("reply-to-mail", marks=MISHEARD_MARK),
        pytest.param("update-stock", marks=MISHEARD_COMMAND),
    ],
)
def test_a_task_is_done_by_voice(name, whisper_tiny, work, pulse):
    task = blind_tasks()[name]
    record = do_task(work, pulse, task, "slt")
    assert record.faults == []
    assert record.utterances <= 2 * len(task.steps)


def test_an_unknown_task_is_refused_with_the_names_of_the_others():
    command = [sys.executable, "-m", "benchmarks", "tasks", "--task", "sonnet"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 1
    assert "There is no task sonnet. Choose from letter, " in done.stderr
