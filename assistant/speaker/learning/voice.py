"""Turns a profile into what the recogniser uses, deriving whatever is not cached."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import Pronunciation, parse_phones
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.recognizer import Recognizer
from assistant.speaker.learning import adaptation
from assistant.speaker.learning.enrolment import derive_word
from assistant.speaker.profiles.profile import Adaptation, Contents, Profile, Reading, Word
from assistant.speech.acoustic.network import Model
from assistant.speech.rescoring.networks import ScoringNetworks
from assistant.speech.rescoring.word_models import WordModel, train_word_network
from assistant.support.units import Floats


@dataclass(frozen=True)
class Voice:
    """All that the recogniser knows of one user: their acoustic model and their taught words."""

    models: ModelBundle
    model: Model  # the bundle's acoustic model, or an adaptation of it
    warp: float = 1.0
    sounds: dict[str, list[Pronunciation]] = field(default_factory=dict)
    word_models: dict[str, WordModel] = field(default_factory=dict)
    written_forms: dict[str, str] = field(default_factory=dict)

    @classmethod
    def unadapted(cls, models: ModelBundle) -> "Voice":
        return cls(models, models.acoustic)

    def apply(self, recognizer: Recognizer, lexicon: Lexicon) -> None:
        recognizer.model, recognizer.warp = self.model, self.warp
        recognizer.rescorer.word_models = self.word_models
        recognizer.use_lexicon(lexicon.with_sounds(self.sounds, self.written_forms))


def _cache_key(models: ModelBundle, *parts: object) -> str:
    """Names a derived file by all that it is made from. Other parts of the bundle may change."""
    text = repr((models.checksum("acoustic"), models.checksum("rescoring"), *parts))
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def adaptation_key(models: ModelBundle, fitted: Adaptation) -> str:
    return _cache_key(models, fitted)


def align_stored_readings(
    models: ModelBundle, profile: Profile, readings: Sequence[Reading], lexicon: Lexicon
) -> dict[Reading, adaptation.AlignedReading]:
    """A reading is left out if its recording is lost, or does not say its text."""
    found = {}
    for reading in readings:
        if (samples := profile.take(reading.take)) is None:
            continue
        if aligned := adaptation.align_reading(models.acoustic, samples, reading.text, lexicon):
            found[reading] = aligned
    return found


def needs_retraining(profile: Profile, *, models: ModelBundle) -> bool:
    """Whether `load_voice` will take up to a minute, because the acoustic model is new."""
    adaptations = profile.read().adaptations
    return bool(adaptations) and profile.derived(adaptation_key(models, adaptations[-1])) is None


def load_speaker(
    profile: Profile, lexicon: Lexicon, retrain: bool = True, *, models: ModelBundle
) -> tuple[Voice, str]:
    """The adapted model without the taught words, and a key that changes when it does."""
    return _adapted_voice(models, profile, profile.read(), lexicon, retrain)


def _adapted_voice(
    models: ModelBundle, profile: Profile, contents: Contents, lexicon: Lexicon, retrain: bool
) -> tuple[Voice, str]:
    if not contents.adaptations:
        return Voice.unadapted(models), ""
    fitted = contents.adaptations[-1]
    if (changes := profile.derived(key := adaptation_key(models, fitted))) is None:
        if not retrain:
            return Voice.unadapted(models), ""
        profile.report("The acoustic model is new: fitting it to your stored readings again.")
        aligned = align_stored_readings(models, profile, fitted.readings, lexicon)
        changes = _refit(models, list(aligned.values()), fitted.warp)
        profile.keep_derived(key, changes)
    return Voice(models, models.adapted(changes), fitted.warp), key


def _refit(
    models: ModelBundle, aligned: list[adaptation.AlignedReading], warp: float
) -> dict[str, Floats]:
    if len(aligned) < adaptation.MIN_TAKES:
        return {}
    learned_from, held_back = adaptation.split(aligned)
    changes = adaptation.fit_network(models, learned_from, warp, lambda _: None)
    before = adaptation.score_model(models.acoustic, warp, held_back)
    after = adaptation.score_model(models.adapted(changes), warp, held_back)
    return changes if after.no_worse_than(before) else {}


def load_voice(
    profile: Profile, lexicon: Lexicon, retrain: bool = True, *, models: ModelBundle
) -> Voice:
    """`lexicon` gives the spellings' own sounds, as hints.

    Without `retrain`, an adaptation that would have to be trained again is left out. If the
    profile changes meanwhile, the voice is made again, so it is always of one whole state.
    """
    while True:
        contents = profile.read()
        voice, in_use = derive_voice(models, profile, contents, lexicon, retrain)
        if contents.has_same_voice(profile.read()):
            break
    if retrain and contents.words:
        profile.drop_derived(lambda now: in_use if now.has_same_voice(contents) else None)
    return voice


def derive_voice(
    models: ModelBundle, profile: Profile, contents: Contents, lexicon: Lexicon, retrain: bool
) -> tuple[Voice, set[str]]:
    """The voice for contents that need not be stored yet, and the derived files that they use."""
    voice, speaker_key = _adapted_voice(models, profile, contents, lexicon, retrain)
    in_use = {adaptation_key(models, fitted) for fitted in contents.adaptations}
    if not contents.words:
        return voice, in_use
    voice.written_forms.update(contents.written_forms)
    networks, derived = ScoringNetworks(models.rescoring), {}
    for word in contents.words:
        key = _cache_key(models, speaker_key, word.spelling, word.takes)
        if (arrays := profile.derived(key)) is None:
            takes = [take for take in map(profile.take, word.takes) if take is not None]
            hints = lexicon.phrase(word.spelling.split())
            arrays = derive_word(voice.model, networks, takes, hints, voice.warp)
            profile.keep_derived(key, arrays)
        in_use.add(key)
        derived[word] = arrays
    summaries = {w: a["summaries"] for w, a in derived.items() if len(a.get("summaries", ()))}
    for word, arrays in derived.items():
        voice.sounds[word.spelling] = _sounds(word, arrays, lexicon)
        if word not in summaries:
            continue
        key = _cache_key(models, speaker_key, word.spelling, [other.takes for other in derived])
        if (network := profile.derived(key)) is None:
            rivals = [rows for other, rows in summaries.items() if other != word]
            others = np.concatenate([models.rescoring["other_words"], *rivals])
            profile.keep_derived(key, network := train_word_network(summaries[word], others))
        in_use.add(key)
        voice.word_models[word.spelling] = WordModel(_numbered(arrays, "template"), network)
    return voice, in_use


def _numbered(arrays: dict[str, Floats], prefix: str) -> list[Floats]:
    return [arrays[name] for name in sorted(arrays) if name.startswith(prefix)]


def _sounds(word: Word, arrays: dict[str, Floats], lexicon: Lexicon) -> list[Pronunciation]:
    variants = [tuple(map(int, phones)) for phones in _numbered(arrays, "phones")]
    with suppress(KeyError):
        variants = variants or list(filter(None, [parse_phones(word.phones)]))
    return variants or lexicon.phrase(word.spelling.split())
