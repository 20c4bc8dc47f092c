"""Gives untranscribed speech Whisper's transcripts, where the acoustic network agrees with them.

Whisper leaves out hesitations, corrects grammar and invents words, and a wrong transcript would
teach wrong phones. The network's errors are of other kinds, so a text that suits both is nearly
always what was said.
"""

import json
import logging
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from assistant.audio.files import read_file
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import split_words
from assistant.pretrained.choice import choose_whisper
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.results import LONGEST_SECONDS, WhisperTranscript
from assistant.support.errors import AudioError, HarkenError
from assistant.support.manifest import Clip, read_manifest
from assistant.support.textfiles import write_atomically
from assistant.support.units import Floats
from assistant.training.cache import content_key, file_content
from assistant.training.corpus import Recording, full_scale_pcm
from assistant.training.labels import Scorer, align, misfit

log = logging.getLogger(__name__)

_LEAST_MEAN_LOG_PROB = -0.6
_MOST_MISFIT_NATS = 0.5  # twice the median of transcribed read speech


def label_with_whisper(
    manifests: list[Path],
    scorer: Scorer,
    lexicon: Lexicon,
    folder: Path,
    whisper: str = "auto",
    count: int | None = None,
) -> Path:
    """Transcribe the first `count` clips, and return the manifest of those that are kept."""
    choice = choose_whisper(whisper)
    if not choice:
        raise HarkenError("This recipe needs Whisper. Run 'harken models install'.")
    clips = [clip for manifest in manifests for clip in read_manifest(manifest)][:count]
    model_key = content_key([file_content(choice.folder / "model.bin")])
    with WhisperWorker(choice) as worker:
        transcribed = _transcribe_all(
            clips, lambda samples: worker.transcribe(samples).result(), folder / model_key
        )
        rows = [
            f"{clip.path.absolute()}\t{clip.speaker}\t{' '.join(split_words(transcript.text))}"
            for clip, samples, transcript in transcribed
            if is_trustworthy(transcript, samples, scorer, lexicon)
        ]
    log.info("Kept %d of %d clips, model-labelled by %s", len(rows), len(clips), choice.name)
    manifest = folder / "model-labelled.tsv"
    write_atomically(manifest, "\n".join(["path\tspeaker\ttext", *rows, ""]).encode())
    return manifest


def is_trustworthy(
    transcript: WhisperTranscript, samples: Floats, scorer: Scorer, lexicon: Lexicon
) -> bool:
    words = split_words(transcript.text)
    if not words or transcript.runaway or transcript.mean_log_prob < _LEAST_MEAN_LOG_PROB:
        return False
    # Digits do not tell how a number was read, and an unlisted word is often a mishearing.
    if re.search(r"\d", transcript.text) or any(map(lexicon.is_guessed, words)):
        return False
    recording = Recording("", transcript.text, "", full_scale_pcm(samples))
    return recording.n_frames > 0 and misfit(align(recording, scorer, lexicon)) <= _MOST_MISFIT_NATS


def _transcribe_all(
    clips: list[Clip], transcribe: Callable[[Floats], WhisperTranscript], folder: Path
) -> Iterator[tuple[Clip, Floats, WhisperTranscript]]:
    """Each transcript is kept in `folder`, so that a stopped run can resume."""
    for clip in clips:
        try:
            samples = read_file(clip.path, LONGEST_SECONDS)
        except AudioError as error:
            log.warning("Skipped %s", error)
            continue
        path = folder / f"{content_key([samples.tobytes()])}.json"
        if not path.exists():
            write_atomically(path, json.dumps(vars(transcribe(samples))).encode())
        yield clip, samples, WhisperTranscript(**json.loads(path.read_text()))
