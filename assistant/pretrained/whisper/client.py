"""Ask Whisper, which runs in a worker process, without ever waiting for it."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from typing import Self

import numpy as np

from assistant.pretrained.capacity import whisper_threads
from assistant.pretrained.choice import WhisperChoice
from assistant.pretrained.protocol import Fields
from assistant.pretrained.supervisor import WorkerSupervisor
from assistant.pretrained.whisper.biasing import Favoured
from assistant.pretrained.whisper.results import SentenceScore, WhisperTranscript
from assistant.support.units import Floats, Seconds

REST_SECONDS = 600.0
TIMEOUT_SECONDS = 300.0  # for work that never ends: a caller in a hurry sets its own, on the future


class WhisperWorker:
    """Requests are answered in order. One can be cancelled until the worker takes it up.

    A future fails with WorkerError. Its callbacks run on the supervisor's thread, and must not wait
    for another request. Samples are mono, at 16 kHz, from -1 to 1, and at most 30 s long.
    """

    def __init__(
        self,
        choice: WhisperChoice,
        *,
        threads: int | None = None,
        gpu: bool = True,
        rest_seconds: Seconds = REST_SECONDS,
        timeout_seconds: Seconds = TIMEOUT_SECONDS,
    ) -> None:
        """Nothing is started until the first request."""
        self.choice = choice
        options = {
            "name": choice.name,
            "folder": str(choice.folder),
            "from_catalogue": choice.from_catalogue,
            "gpu": gpu,
            "threads": threads or whisper_threads(),
        }
        self._supervisor = WorkerSupervisor(
            "Whisper", "assistant.pretrained.whisper.worker", options, rest_seconds, timeout_seconds
        )

    @property
    def ready(self) -> bool:
        """Whether the model is loaded, so that a request need not wait for that."""
        return self._supervisor.ready

    @property
    def problem(self) -> str | None:
        """What to tell the user about the worker's last failure, until it answers again."""
        return self._supervisor.problem

    @property
    def seconds_until_restart(self) -> Seconds:
        """How long requests will still fail at once, after failures in a row."""
        return self._supervisor.seconds_until_restart

    @property
    def pid(self) -> int | None:
        return self._supervisor.pid

    def warm_up(self) -> Future[str]:
        """Load the model now, or put off its release. The result is "cpu" or "cuda"."""
        return self._supervisor.submit({"operation": "device"}, b"", str)

    def score(
        self,
        samples: Floats,
        prompt: str,
        sentences: Sequence[str],
        *,
        window_seconds: Seconds | None = None,
        spellings: Mapping[str, Sequence[str]] | None = None,
    ) -> Future[list[SentenceScore]]:
        """Score each sentence as it is written, with its capitals and punctuation.

        The prompt is the text that came before. The samples are padded with silence to
        `window_seconds`, or further if they need it. `spellings` are other ways to write a word.
        """
        request = {
            "operation": "score",
            "prompt": prompt,
            "sentences": list(sentences),
            "spellings": spellings,
            "window_seconds": window_seconds,
        }
        return self._supervisor.submit(request, _as_bytes(samples), _parse_scores)

    def transcribe(
        self,
        samples: Floats,
        prompt: str = "",
        *,
        window_seconds: Seconds | None = None,
        beam_size: int = 1,
        draft: str = "",
        favoured: Favoured | None = None,
        is_rough: bool = False,
    ) -> Future[WhisperTranscript]:
        """Without `window_seconds`, samples that were just scored are not encoded again.

        A `draft` of the text saves time. Each `favoured` phrase gains its nats where it is written.
        A text that never ends is tried again in a longer window, unless it `is_rough`.
        """
        request = {
            "operation": "transcribe",
            "prompt": prompt,
            "window_seconds": window_seconds,
            "beam_size": beam_size,
            "draft": draft,
            "favoured": favoured,
            "is_rough": is_rough,
        }
        return self._supervisor.submit(
            request, _as_bytes(samples), lambda fields: WhisperTranscript(**fields)
        )

    def abort(self, transcript: Future[WhisperTranscript]) -> None:
        """Free the worker for its next request as soon as it can be."""
        self._supervisor.abort(transcript)

    def close(self) -> None:
        """End the process. Requests that are still open fail."""
        self._supervisor.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _as_bytes(samples: Floats) -> bytes:
    return np.asarray(samples, np.float32).tobytes()


def _parse_scores(scores: list[Fields]) -> list[SentenceScore]:
    return [
        SentenceScore(
            tuple(score["token_log_probs"]),
            tuple(score["token_words"]),
            score["end_log_prob"],
            tuple(score["word_fits"]),
            score["end_fit"],
        )
        for score in scores
    ]
