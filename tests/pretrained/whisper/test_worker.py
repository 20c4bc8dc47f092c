"""The worker process's life, through its client."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import real_go_forward, write

from assistant.pretrained import supervisor
from assistant.pretrained.choice import WhisperChoice, choose_whisper
from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.support.supervision import back_off_seconds

QUIET = np.zeros(1600, np.float32)


@pytest.fixture
def worker(whisper_tiny):
    with WhisperWorker(whisper_tiny, gpu=False) as worker:
        yield worker


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(pid):
    try:
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return True


def stand_in(monkeypatch, body):
    """Run a few lines in place of the worker, with the first message as `options`."""
    script = (
        "import os, sys, time; from assistant.pretrained.protocol import *\n"
        "receive = lambda: receive_message(sys.stdin.buffer)[0]\n"
        "send = lambda result: send_message(sys.stdout.buffer, {'result': result})\n"
        f"options = receive()\n{body}"
    )
    starts = []

    def command(module):
        starts.append(module)
        return [sys.executable, "-c", script]

    monkeypatch.setattr(supervisor, "module_command", command)
    return starts


ANY_MODEL = WhisperChoice("any", Path("any"), from_catalogue=False)


def test_it_starts_when_needed_and_answers_in_order(worker):
    assert (worker.pid, worker.ready) == (None, False)
    scores = worker.score(real_go_forward(), "", ["Go forward 10 meters.", "Open the door."])
    heard = worker.transcribe(real_go_forward().astype(float))
    assert "forward" in heard.result().text
    right, wrong = scores.result(timeout=0)
    assert right.log_prob > wrong.log_prob + 10
    assert right.token_words == (0, 1, 2, 3, 3)
    assert worker.ready


def test_bad_requests_fail_alone(worker):
    worker.warm_up().result()
    pid = worker.pid
    for future, message in [
        (worker.transcribe(np.zeros(31 * 16000)), "at most 30 s"),
        (worker.score(QUIET + np.nan, "", ["Yes."]), "not numbers"),
        (worker.score(QUIET, "", ["word " * 300]), "over 220 tokens"),
    ]:
        with pytest.raises(WorkerError, match=message):
            future.result()
    assert worker.score(QUIET, "", []).result() == []
    (score,) = worker.score(QUIET[:0], "word " * 1000, ["\ud800 é"], window_seconds=0.1).result()
    assert len(score.word_log_probs) == 2
    assert worker.pid == pid


def test_a_stuck_worker_blocks_no_caller_and_a_crash_fails_one_request(worker):
    worker.warm_up().result()
    os.kill(pid := worker.pid, signal.SIGSTOP)
    running = worker.transcribe(np.zeros(20 * 16000))  # far more than a pipe holds
    cancelled, queued = (worker.score(QUIET, "", ["Yes."], window_seconds=2) for _ in range(2))
    wait_until(running.running)
    assert cancelled.cancel()
    os.kill(pid, signal.SIGKILL)
    with pytest.raises(WorkerError, match="will start again"):
        running.result()
    assert len(queued.result()) == 1
    assert worker.pid not in (pid, None)
    assert worker.problem is None


def test_it_is_released_after_a_rest(whisper_tiny):
    with WhisperWorker(whisper_tiny, gpu=False, rest_seconds=0.2) as worker:
        worker.warm_up().result()
        wait_until(lambda: worker.pid is None)
        assert (worker.ready, worker.problem) == (False, None)
        assert worker.warm_up().result() == "cpu"


def test_close_fails_what_is_open(worker):
    futures = [worker.transcribe(QUIET) for _ in range(3)]
    wait_until(lambda: worker.pid)
    pid = worker.pid
    worker.close()
    assert has_ended(pid)
    for future in [*futures, worker.warm_up()]:
        assert "closed" in str(future.exception(timeout=0))


def test_the_parent_stays_light_and_its_death_ends_the_worker(whisper_tiny):
    script = """
import os, sys, numpy
import assistant.ui.cli.models
from assistant.pretrained.cache import install_offer
from assistant.pretrained.choice import choose_whisper
from assistant.pretrained.whisper.client import WhisperWorker
install_offer()
worker = WhisperWorker(choose_whisper())
worker.warm_up().result()
heavy = {"ctranslate2", "tokenizers", "huggingface_hub", "ssl", "http.client"} & set(sys.modules)
print(worker.pid, *heavy, flush=True)
worker.transcribe(numpy.ones(29 * 16000))
os.kill(os.getpid(), 9)
"""
    pid, *heavy = subprocess.run([sys.executable, "-c", script], capture_output=True).stdout.split()
    assert heavy == []
    wait_until(lambda: has_ended(int(pid)))


def test_a_folder_of_nonsense_is_explained(tmp_path):
    for name in ("model.bin", "config.json", "vocabulary.txt"):
        write(tmp_path / "mine" / name, "nonsense")
    with WhisperWorker(choose_whisper(str(tmp_path / "mine")), gpu=False) as worker:
        assert "model.bin is not a Whisper model" in str(worker.warm_up().exception())


def test_repeated_crashes_back_off(monkeypatch):
    starts = stand_in(monkeypatch, "send('cpu'); receive(); os._exit(1)")
    monkeypatch.setattr(supervisor, "_FIRST_BACK_OFF_SECONDS", 100.0)
    with WhisperWorker(ANY_MODEL) as worker:
        for _ in range(5):
            assert isinstance(worker.transcribe(QUIET).exception(), WorkerError)
        assert len(starts) == 2
        worker._supervisor._retry_time -= 100
        assert worker.transcribe(QUIET).exception()
        assert len(starts) == 3
    assert [back_off_seconds(n, 100, 300) for n in (1, 2, 3, 5000)] == [0, 100, 200, 300]


def test_a_gpu_that_kills_the_worker_gives_way_to_the_cpu(monkeypatch):
    starts = stand_in(
        monkeypatch, "options['gpu'] and os._exit(6); send(0); receive(); send('cpu')"
    )
    with WhisperWorker(ANY_MODEL) as worker:
        assert (worker.warm_up().result(), len(starts)) == ("cpu", 2)


def test_a_hung_worker_is_ended(monkeypatch):
    stand_in(monkeypatch, "time.sleep(600)")
    with WhisperWorker(ANY_MODEL, gpu=False, timeout_seconds=0.2) as worker:
        assert "hung" in str(worker.warm_up().exception(timeout=60))
        assert worker.pid is None


BEATING = """
from assistant.pretrained.liveness import Heartbeat
heartbeat = Heartbeat(lambda: send_message(sys.stdout.buffer, {{'alive': True}}))
send('cpu'); receive(); end = time.monotonic() + 5
with heartbeat.working():
    while time.monotonic() < end: {work}
time.sleep(0.6); send('done')
"""


@pytest.mark.slow
@pytest.mark.parametrize(("work", "is_hung"), [("pass", False), ("time.sleep(600)", True)])
def test_a_slow_worker_is_waited_for_and_a_deadlocked_one_is_not(monkeypatch, work, is_hung):
    stand_in(monkeypatch, BEATING.format(work=work))
    monkeypatch.setattr(supervisor, "_SILENCE_SECONDS", 2.5)
    with WhisperWorker(ANY_MODEL, gpu=False) as worker:
        assert ("hung" in str(worker.warm_up().exception(timeout=60))) == is_hung


@pytest.mark.slow
def test_the_time_that_the_computer_is_suspended_is_no_hang():
    script = """
import os, signal, time
from assistant.pretrained.liveness import Watchdog
with Watchdog(lambda: print("ended", flush=True), 2, 2):
    time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGSTOP)
    time.sleep(0.3)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        os.waitpid(process.pid, os.WUNTRACED)
        time.sleep(2.5)
        process.send_signal(signal.SIGCONT)
        assert (process.stdout.read(), process.wait()) == (b"", 0)
