"""Says replies aloud, one after another, on a thread of its own."""

import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soxr

from assistant.audio.devices import find_device, library_lock, portaudio, streams_lock
from assistant.audio.synthesis import DEFAULT_WORDS_PER_MINUTE, synthesise
from assistant.support.errors import AudioError
from assistant.support.units import SAMPLE_RATE, Floats

MOST_WAITING = 32
_BLOCK_SECONDS = 0.03
_LONGEST_HOLD_SECONDS = 5.0  # how long a reply waits for the user to stop speaking
_SILENT_AMPLITUDE = 1e-3

Speech: TypeAlias = str | Floats | Future[Floats]  # a text, its sound, or the sound to come


@dataclass(frozen=True)
class SpeakerHooks:
    """What the speaker calls, on its own thread."""

    began: Callable[[Floats], None]  # with the samples that are about to play
    ended: Callable[[], None]
    failed: Callable[[str], None]
    should_wait: Callable[[], bool]  # true while the user is speaking


class Speaker:
    def __init__(self, hooks: SpeakerHooks) -> None:
        self.words_per_minute = DEFAULT_WORDS_PER_MINUTE
        self.voice: Path | None = None
        self._hooks = hooks
        self._queue: queue.Queue[tuple[Speech, threading.Event, Future[bool]]] = queue.Queue()
        self._cancelled = threading.Event()
        self._last_failure = ""
        threading.Thread(target=self._serve, name="speaker", daemon=True).start()

    @property
    def busy(self) -> bool:
        return self._queue.unfinished_tasks > 0

    def say(self, speech: Speech) -> Future[bool]:
        """If too much is waiting, the oldest of it is not said.

        The future runs from the speech's turn, and tells whether it was said to its end.
        """
        while self._queue.qsize() >= MOST_WAITING:
            with suppress(queue.Empty):
                self._queue.get_nowait()[2].cancel()
                self._queue.task_done()
        self._queue.put((speech, self._cancelled, said := Future[bool]()))
        return said

    def hush(self) -> None:
        """Stop what is playing and drop what is waiting."""
        self._cancelled.set()
        self._cancelled = threading.Event()

    def close(self) -> None:
        self.hush()
        if streams_lock.acquire(timeout=0.5):  # let the stream close before PortAudio does
            streams_lock.release()

    def _serve(self) -> None:
        while True:
            speech, cancelled, said = self._queue.get()
            said.set_running_or_notify_cancel()
            try:
                if not cancelled.is_set():
                    self._speak(speech, cancelled)
                said.set_result(not cancelled.is_set())
            except AudioError as error:
                said.set_exception(error)
                if str(error) != self._last_failure:
                    self._hooks.failed(str(error))
                self._last_failure = str(error)
            finally:
                self._queue.task_done()

    def _speak(self, speech: Speech, cancelled: threading.Event) -> None:
        try:
            device = find_device("output")
        except AudioError as error:
            raise AudioError(
                "No speaker was found. Connect one; until then replies are only shown."
            ) from error
        speech = speech.result() if isinstance(speech, Future) else speech
        manner = self.words_per_minute, self.voice
        samples = synthesise(speech, *manner) if isinstance(speech, str) else speech
        loud = np.flatnonzero(np.abs(samples) > _SILENT_AMPLITUDE)
        deadline = time.monotonic() + _LONGEST_HOLD_SECONDS
        while self._hooks.should_wait() and time.monotonic() < deadline:
            if cancelled.wait(_BLOCK_SECONDS):
                return
        if len(loud) and not cancelled.is_set():
            with streams_lock:
                self._play(samples[loud[0] : loud[-1] + 1], device["default_samplerate"], cancelled)

    def _play(self, samples: Floats, rate: float, cancelled: threading.Event) -> None:
        library, size = portaudio(), round(rate * _BLOCK_SECONDS)
        sound = soxr.resample(samples, SAMPLE_RATE, rate)
        try:
            with library_lock:
                stream = library.OutputStream(rate, channels=1, dtype="float32", latency=0.1)
            try:
                stream.start()
                self._hooks.began(samples)
                sound = np.pad(sound, (0, round(rate * stream.latency)))
                for start in range(0, len(sound), size):
                    if cancelled.is_set():
                        stream.abort()
                        break
                    stream.write(sound[start : start + size])
            finally:
                stream.stop()
                with library_lock:
                    stream.close()
        except library.PortAudioError as error:
            raise AudioError(f"The speaker failed ({error.args[0]}). Check the output.") from error
        finally:
            self._hooks.ended()


def play_now(sounds: list[Floats]) -> None:
    """Play the sounds and wait until they end. Raises AudioError."""
    failures: list[str] = []
    speaker = Speaker(SpeakerHooks(lambda _: None, lambda: None, failures.append, lambda: False))
    with closing(speaker):
        for sound in sounds:
            speaker.say(sound)
        while speaker.busy:
            time.sleep(_BLOCK_SECONDS)
    if failures:
        raise AudioError(failures[0])
