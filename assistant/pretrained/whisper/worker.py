"""The worker process: it loads Whisper, and answers requests one at a time.

The first message says what to load. An answer holds a `result` or an `error`, and `fatal` when this
process can be of no more use. Until then, `alive` is sent as long as the work makes progress.
"""

import os
import queue
import signal
import sys
import threading
from dataclasses import asdict
from pathlib import Path
from typing import IO, TYPE_CHECKING

import numpy as np

from assistant.pretrained import cache
from assistant.pretrained.liveness import Heartbeat
from assistant.pretrained.protocol import ABORT, Fields, WorkerError, receive_message, send_message
from assistant.support.units import SAMPLE_RATE

if TYPE_CHECKING:
    from assistant.pretrained.whisper.inference import LoadedWhisper


def _load(name: str, folder: str, from_catalogue: bool, gpu: bool, threads: int) -> "LoadedWhisper":
    if from_catalogue and not cache.is_whole(Path(folder), checksums=True):
        raise WorkerError(cache.damage_message(name))
    import ctranslate2

    from assistant.pretrained.whisper.inference import LoadedWhisper

    device = "cuda" if gpu and ctranslate2.get_cuda_device_count() else "cpu"
    whisper = LoadedWhisper(Path(folder), device, threads)
    # A first run pays the libraries' set-up costs, and finds a GPU that lacks its libraries.
    whisper.score(np.zeros(SAMPLE_RATE, np.float32), "", ["Yes."], window_seconds=1)
    return whisper


def _read_requests(
    pipe: IO[bytes], requests: queue.SimpleQueue[tuple[Fields, bytes]], aborted: threading.Event
) -> None:
    """The pipe closes however the parent ends, and this process then ends too, even at work."""
    try:
        while True:
            if (message := receive_message(pipe))[0] == ABORT:
                aborted.set()
            else:
                aborted.clear()
                requests.put(message)
            del message  # Its audio is let go once it is answered.
    finally:
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is not an answer
    requests: queue.SimpleQueue[tuple[Fields, bytes]] = queue.SimpleQueue()
    sending = threading.Lock()

    def send(answer: Fields) -> None:
        with sending:
            send_message(answers, answer)

    options, _ = receive_message(sys.stdin.buffer)
    heartbeat = Heartbeat(lambda: send({"alive": True}))
    try:
        with heartbeat.working():
            whisper = _load(**options)
    except Exception as error:
        problem = (
            str(error)
            if isinstance(error, WorkerError)
            else f"Cannot load the model {options['name']} ({_cause(error)}). Check that it is a "
            "whole CTranslate2 Whisper model, or choose another."
        )
        send({"error": problem, "fatal": True})
        return
    # Not sooner: on Windows, a library cannot be loaded while a thread waits on standard input.
    reading = sys.stdin.buffer, requests, whisper.aborted
    threading.Thread(target=_read_requests, args=reading, daemon=True).start()
    send({"result": whisper.device})
    while True:
        send(_answer_next(whisper, requests, heartbeat))


def _answer_next(
    whisper: "LoadedWhisper",
    requests: queue.SimpleQueue[tuple[Fields, bytes]],
    heartbeat: Heartbeat,
) -> Fields:
    """A function of its own, so that a request's audio is let go once it is answered."""
    request, audio = requests.get()
    with heartbeat.working():
        return _answer(whisper, request, audio)


def _answer(whisper: "LoadedWhisper", request: Fields, audio: bytes) -> Fields:
    operation, samples = request.pop("operation"), np.frombuffer(audio, np.float32)
    try:
        if operation == "score":
            return {"result": [asdict(score) for score in whisper.score(samples, **request)]}
        if operation == "transcribe":
            return {"result": asdict(whisper.transcribe(samples, **request))}
        return {"result": whisper.device}
    except WorkerError as error:
        return {"error": str(error)}
    except Exception as error:
        return {"error": f"Whisper failed ({_cause(error)}). It will start again.", "fatal": True}


def _cause(error: Exception) -> str:
    return str(error).partition("\n")[0] or type(error).__name__
