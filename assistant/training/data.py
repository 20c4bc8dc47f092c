"""The corpora of a run, and all that the recipes derive from them."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import split_words
from assistant.speech.frontend.normaliser import mean_shape
from assistant.speech.frontend.spectrum import N_BANDS
from assistant.support.errors import HarkenError
from assistant.support.units import Floats
from assistant.support.weights import SHIPPED
from assistant.training.augment import Augmenter
from assistant.training.cache import content_key, file_content
from assistant.training.corpus import Corpus, Recording, clean_frames, load_corpus
from assistant.training.examples import Examples
from assistant.training.frame_scorer import FrameScorer, read_acoustic_weights
from assistant.training.labels import Labelled, Scorer, align_all, load_labels, save_labels
from assistant.training.noises import SoundLibrary
from assistant.training.rooms import load_rooms

log = logging.getLogger(__name__)

_REFERENCE_CLIPS = 400
_MIN_VOICE_FRAMES = 300  # a shorter recording is too little talk for a background


@dataclass(frozen=True)
class SoundManifests:
    """The manifests of what is mixed into the examples. Each needs only the column `path`."""

    noise: Path | None = None
    household: Path | None = None
    music: Path | None = None
    talk: Path | None = None
    rooms: Path | None = None


@dataclass
class TrainingData:
    manifests: list[Path]  # of transcribed speech
    folder: Path  # keeps what is derived, so that a stopped run can resume
    lexicon: Lexicon
    sounds: SoundManifests = field(default_factory=SoundManifests)
    start: Path | None = None  # the folder of the acoustic weights that training continues from

    def __post_init__(self) -> None:
        self._loaded: dict[Path, Corpus] = {}

    @cached_property
    def corpora(self) -> list[Corpus]:
        return [self._load(manifest) for manifest in self.manifests]

    @cached_property
    def recordings(self) -> list[Recording]:
        return [recording for corpus in self.corpora for recording in corpus.recordings]

    @cached_property
    def start_weights(self) -> dict[str, Floats] | None:
        return read_acoustic_weights(self.start) if self.start else None

    @cached_property
    def reference(self) -> Floats:
        """[N_BANDS], the mean spectrum of speech. A continued network keeps the one it knows."""
        if self.start_weights:
            return self.start_weights["reference"]
        some = self.recordings[:: len(self.recordings) // _REFERENCE_CLIPS + 1]
        flat = np.zeros(N_BANDS, np.float32)
        return np.asarray(np.mean([mean_shape(clean_frames(r, flat)) for r in some], axis=0))

    @cached_property
    def library(self) -> SoundLibrary:
        sounds = self.sounds
        noises, household, music, talk = (
            self._load(manifest).recordings if manifest else []
            for manifest in (sounds.noise, sounds.household, sounds.music, sounds.talk)
        )
        # The transcribed voices talk in the background too. Otherwise the network could tell a
        # second talker by the sound of the corpus that it came from.
        voices = [r for r in self.recordings + talk if r.n_frames > _MIN_VOICE_FRAMES]
        rooms = load_rooms(sounds.rooms) if sounds.rooms else []
        return SoundLibrary(
            voices or self.recordings, noises, self._without_speech(household), music, rooms
        )

    @cached_property
    def speech_key(self) -> str:
        """The content key of the transcribed speech, its pronunciations and the first weights."""
        return content_key([*self._corpus_keys, self._start_key])

    @cached_property
    def run_key(self) -> str:
        """The content key of all that the acoustic network learns from."""
        sounds = self.sounds
        manifests = sounds.noise, sounds.household, sounds.music, sounds.talk
        keys = [self._load(manifest).key if manifest else "" for manifest in manifests]
        return content_key([self.speech_key, *keys, *(r.tobytes() for r in self.library.rooms)])

    def align(self, make_scorer: Callable[[], Scorer], final: bool) -> None:
        """Align the corpora that lack labels. A flat start's labels are not `final`."""
        scorer = None
        for corpus, path in zip(self.corpora, self._label_paths(final), strict=True):
            if not path.exists():
                scorer = scorer or make_scorer()
                save_labels(path, align_all(corpus.recordings, scorer, self.lexicon))

    def labelled(self) -> list[Labelled]:
        """The recordings with their latest alignment. First weights, if given, provide it."""
        if weights := self.start_weights:
            self.align(lambda: FrameScorer.from_weights(weights), final=True)
        for paths in (self._label_paths(final=True), self._label_paths(final=False)):
            if all(path.exists() for path in paths):
                pairs = zip(paths, self.corpora, strict=True)
                return [item for path, c in pairs for item in load_labels(path, c.recordings)]
        raise HarkenError(
            f"{self.folder} holds no alignment of these recordings. Run the recipe 'acoustic' "
            "first with the same manifests, or name weights to align them with in --start."
        )

    def examples(
        self, corpus: list[Labelled], *seed: int, max_lead_frames: int = 60
    ) -> tuple[Examples, Augmenter]:
        rng = np.random.default_rng(seed)
        augmenter = Augmenter(self.library, self.reference, rng)
        return Examples(corpus, augmenter, rng, max_lead_frames), augmenter

    def _load(self, manifest: Path) -> Corpus:
        if manifest not in self._loaded:
            self._loaded[manifest] = load_corpus(manifest, self.folder)
        return self._loaded[manifest]

    @cached_property
    def _start_key(self) -> str:
        path = self.start / "acoustic.safetensors" if self.start else None
        return content_key([file_content(path)] if path else [])

    @cached_property
    def _corpus_keys(self) -> list[str]:
        """Each corpus's key, joined with the pronunciations of its words."""
        keys = []
        for corpus in self.corpora:
            words = sorted({word for r in corpus.recordings for word in split_words(r.text)})
            keys.append(
                content_key([corpus.key, *(repr(self.lexicon.pronounce(w)) for w in words)])
            )
        return keys

    def _label_paths(self, final: bool) -> list[Path]:
        # An aligner that is trained here depends on every corpus. One that is given does not.
        aligner = self._start_key if self.start else self.speech_key
        stage = "labels" if final else "first-labels"
        keys = (content_key([key, aligner]) for key in self._corpus_keys)
        return [self.folder / f"{stage}-{key}.npz" for key in keys]

    def _without_speech(self, recordings: list[Recording]) -> list[Recording]:
        """Household recordings are taught as silence, so those with clear speech must go."""
        if not recordings:
            return []
        scorer = FrameScorer.from_weights(self.start_weights or read_acoustic_weights(SHIPPED))
        kept = [recording for recording in recordings if not scorer.hears_speech(recording)]
        log.info("Left out %d household sounds that hold speech", len(recordings) - len(kept))
        return kept
