"""Keep a worker process: start it on demand, release it after a rest, and replace it if it fails.

One thread does all the talking to the process, so callers never wait on a pipe.
"""

import os
import queue
import subprocess
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from assistant.pretrained.liveness import Watchdog
from assistant.pretrained.protocol import ABORT, Fields, WorkerError, receive_message, send_message
from assistant.support.launch import module_command
from assistant.support.supervision import back_off_seconds
from assistant.support.units import Seconds

_FIRST_BACK_OFF_SECONDS, _LONGEST_BACK_OFF_SECONDS = 1.0, 300.0
# A worker with no heartbeat for this long is hung. Loading a library can hold up the beats. Each
# failure in a row doubles the wait, so that a computer that is swapping gets through in the end.
_SILENCE_SECONDS, _LOADING_SILENCE_SECONDS, _MOST_DOUBLINGS = 4.0, 15.0, 3
# Idle threads of these libraries would spin, and take the CPU from listening.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_WAIT_POLICY": "PASSIVE"}

Answer = TypeVar("Answer")


class _WorkerLost(WorkerError):
    """The process died, hung, or can be of no more use."""


@dataclass(frozen=True)
class _Job:
    future: Future[Any]
    request: Fields
    audio: bytes
    parse: Callable[[Any], Any]


class WorkerSupervisor:
    def __init__(
        self,
        title: str,
        module: str,
        options: Fields,
        rest_seconds: Seconds,
        timeout_seconds: Seconds,
    ) -> None:
        """`options` is the first message to each process. Its `gpu` is cleared after a failure."""
        self._title, self._module, self._options = title, module, dict(options)
        self._rest_seconds, self._timeout_seconds = rest_seconds, timeout_seconds
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._lock = threading.Lock()  # orders `submit` and `close`
        self._writing = threading.Lock()  # orders the messages to the process
        self._in_hand: Future[Any] | None = None
        self._thread: threading.Thread | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = self._loaded = False
        self._failures, self._retry_time = 0, 0.0
        self.problem: str | None = None

    @property
    def pid(self) -> int | None:
        process = self._process
        return process.pid if process and process.poll() is None else None

    @property
    def ready(self) -> bool:
        return self._loaded and self.pid is not None

    @property
    def seconds_until_restart(self) -> Seconds:
        """How long requests will still fail at once, after failures in a row."""
        return max(0.0, self._retry_time - time.monotonic())

    def submit(
        self, request: Fields, audio: bytes, parse: Callable[[Any], Answer]
    ) -> Future[Answer]:
        future: Future[Answer] = Future()
        with self._lock:
            if self._closed:
                future.set_exception(self._closed_error())
                return future
            self._jobs.put(_Job(future, request, audio, parse))
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name=self._title, daemon=True)
                self._thread.start()
        return future

    def abort(self, future: Future[Any]) -> None:
        """Cancel a request, or ask the process to give it up. It may be answered all the same."""
        if not future.cancel():
            with self._writing, suppress(OSError, ValueError):
                if (process := self._process) and process.stdin and self._in_hand is future:
                    send_message(process.stdin, ABORT)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._jobs.put(None)
        if process := self._process:
            process.kill()
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join()

    def _closed_error(self) -> WorkerError:
        return WorkerError(f"{self._title} has been closed.")

    def _serve(self) -> None:
        while self._run_next():
            pass
        self._stop()

    def _run_next(self) -> bool:
        """A method of its own, so that a job's audio is let go as soon as the job is done."""
        try:
            job = self._jobs.get(timeout=self._rest_seconds if self._process else None)
        except queue.Empty:
            self._stop()
            return True
        if job is None:
            return False
        failure: Exception | None = None
        if not job.future.cancelled():
            try:
                self._ensure_loaded()  # the job can still be cancelled meanwhile
            except WorkerError as error:
                failure = error
        if job.future.set_running_or_notify_cancel():
            try:
                if failure:
                    raise failure
                result = job.parse(self._ask(job))
            except Exception as error:
                job.future.set_exception(error)
            else:
                job.future.set_result(result)
        return True

    def _ensure_loaded(self) -> None:
        if self._process and self._process.poll() is not None:
            self._record_failure(self._lost())
        while not self._process:
            if self._closed:
                raise self._closed_error()
            if time.monotonic() < self._retry_time:
                raise WorkerError(self.problem)
            try:
                self._start()
            except _WorkerLost as error:
                # A GPU with missing libraries can abort the process, so try again without it.
                if self._options.get("gpu"):
                    self._stop()
                    self._options["gpu"] = False
                else:
                    raise self._record_failure(error) from None

    def _start(self) -> None:
        try:
            self._process = subprocess.Popen(
                module_command(self._module),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ENVIRONMENT,
                start_new_session=True,  # the terminal's Ctrl-C is for the parent to handle
            )
        except OSError as error:
            raise _WorkerLost(f"Cannot start {self._title}: {error.strerror}.") from error
        self._exchange(self._options)
        self._loaded = True

    def _ask(self, job: _Job) -> Any:
        try:
            result = self._exchange(job.request, job.audio, job.future)
        except _WorkerLost as error:
            self._options["gpu"] = False
            raise self._record_failure(error) from None
        self.problem = None
        if job.audio:  # only real work shows that the failures are over
            self._failures = 0
        return result

    def _exchange(
        self, request: Fields, audio: bytes = b"", future: Future[Any] | None = None
    ) -> Any:
        process = self._process
        assert process and process.stdin and process.stdout
        if self._closed:
            raise self._closed_error()
        silence_seconds = _SILENCE_SECONDS if self._loaded else _LOADING_SILENCE_SECONDS
        silence_seconds *= 2 ** min(self._failures, _MOST_DOUBLINGS)
        try:
            with Watchdog(process.kill, silence_seconds, self._timeout_seconds) as watchdog:
                with self._writing:
                    self._in_hand = future
                    send_message(process.stdin, request, audio)
                while "alive" in (answer := receive_message(process.stdout)[0]):
                    watchdog.note_beat()
        except (OSError, EOFError, ValueError) as error:
            raise self._lost() from error
        finally:
            self._in_hand = None
        if "error" in answer:
            raise (_WorkerLost if answer.get("fatal") else WorkerError)(answer["error"])
        return answer["result"]

    def _lost(self) -> _WorkerLost:
        return _WorkerLost(
            f"{self._title} stopped or hung, and will start again. If this goes on, free some "
            "memory or choose a smaller model."
        )

    def _record_failure(self, error: WorkerError) -> WorkerError:
        self._stop()
        if self._closed:
            return self._closed_error()
        self._failures += 1
        wait = back_off_seconds(self._failures, _FIRST_BACK_OFF_SECONDS, _LONGEST_BACK_OFF_SECONDS)
        self._retry_time = time.monotonic() + wait
        self.problem = str(error)
        return WorkerError(self.problem)

    def _stop(self) -> None:
        process, self._process, self._loaded = self._process, None, False
        if process:
            process.kill()
            with suppress(OSError), process:  # closes the pipes, and reaps the process
                pass
