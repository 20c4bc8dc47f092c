"""The things that a user can teach, each as one checked and atomic change to a profile."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from assistant.audio.files import read_file
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.sampler import covering
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import Pronunciation, format_phones
from assistant.language.lexicon.similarity import close_pairs
from assistant.language.lexicon.words import split_words, written_form
from assistant.recognition.bundle import ModelBundle
from assistant.speaker.learning import adaptation, schedule
from assistant.speaker.learning.hearing import hear
from assistant.speaker.learning.takes import UNLIKE_THE_OTHERS, BadTake, check_take, odd_one_out
from assistant.speaker.learning.voice import (
    Voice,
    adaptation_key,
    align_stored_readings,
    derive_voice,
    load_voice,
)
from assistant.speaker.profiles.profile import Adaptation, Contents, Profile, Reading, Word
from assistant.speech.rescoring.word_models import distance
from assistant.speech.search.phone_strings import free_phones, log_likelihood
from assistant.support.errors import HarkenError
from assistant.support.manifest import read_manifest
from assistant.support.units import SAMPLE_RATE, Floats

TAKES_WANTED = 3
_MAX_TAKES, _MAX_SPELLING_WORDS, _MAX_SPELLING_LETTERS = 12, 4, 60
_MAX_PENDING = 100
_LONGEST_READING_SECONDS = 60


@dataclass(frozen=True)
class AdaptationOutcome:
    kept: bool
    before: adaptation.HeldBackScore
    after: adaptation.HeldBackScore
    skipped: int

    def __str__(self) -> str:
        """The verdict, with the figure that decided it."""
        before, after = self.before, self.after
        parts = ["Adapted." if self.kept else "That did not help, so nothing was changed."]
        if after.has_clearly_more_errors_than(before):
            figure, old, new = "Sounds misheard", before.error_rate, after.error_rate
        else:
            figure, old, new = "Certainty of the right sounds", before.certainty, after.certainty
        parts.append(f"{figure} in held-back takes: {old:.1%} before, {new:.1%} after.")
        if self.skipped:
            parts.append(f"{self.skipped} takes did not match their text and were skipped.")
        return " ".join(parts)


def warm_up(*, models: ModelBundle) -> None:
    """Load or compile the kernels of enrolment, while the takes are still being spoken."""
    model = models.acoustic
    hearing = hear(model, np.zeros(SAMPLE_RATE // 4, np.float32))
    log_likelihood(hearing.scores, free_phones(hearing.scores, model.log_trigram))
    distance(hearing.evidence.hidden, hearing.evidence.hidden, 0)
    close_pairs([(1,), (2,)])


def clean_spelling(text: str) -> str:
    words = split_words(text)
    if (
        not 0 < len(words) <= _MAX_SPELLING_WORDS
        or len(text) > _MAX_SPELLING_LETTERS
        or not text.isprintable()
    ):
        raise HarkenError(
            f"A spelling has one to {_MAX_SPELLING_WORDS} words of plain text. Shorten it."
        )
    return " ".join(words)


def clean_written(text: str) -> str:
    """As `clean_spelling`, but with the text's capitals."""
    spelling = clean_spelling(text)
    return written_form(text) or spelling


def check_takes(takes: Sequence[Floats], names: Sequence[str], *, models: ModelBundle) -> None:
    """Raises BadTake, which names the take."""
    if len(takes) > _MAX_TAKES:
        raise BadTake(f"Give at most {_MAX_TAKES} takes.")
    hearings = []
    for samples, name in zip(takes, names, strict=True):
        try:
            hearings.append(check_take(models.acoustic, samples))
        except BadTake as error:
            raise BadTake(f"{name}: {error}") from error
    if (odd := odd_one_out(hearings)) is not None:
        raise BadTake(f"{names[odd]}: {UNLIKE_THE_OTHERS}")


def enrol(
    profile: Profile,
    word: Word,
    takes: Sequence[Floats],
    lexicon: Lexicon,
    *,
    models: ModelBundle,
) -> Voice:
    """Store checked takes of a word, in place of any earlier ones."""
    word = replace(word, takes=tuple(dict.fromkeys(map(profile.hold_take, takes))))
    # The sound is found first, so that the word is stored whole or not at all.
    voice, _ = derive_voice(
        models, profile, profile.read().with_words([word]), lexicon, retrain=False
    )
    phones = " ".join(map(format_phones, voice.sounds[word.spelling][:1]))
    profile.change(lambda contents: contents.with_words([replace(word, phones=phones)]))
    return voice


def forget(profile: Profile, spelling: str, *, models: ModelBundle) -> None:
    profile.change(lambda contents: contents.with_words(removed=[contents.word(spelling).spelling]))
    profile.drop_derived(lambda now: {adaptation_key(models, a) for a in now.adaptations})


def sounds_like(
    spelling: str, voice: Voice, grammars: Sequence[Grammar], lexicon: Lexicon
) -> list[str]:
    """The commands and other learned words that the word could be taken for."""
    sentences = [s for grammar in grammars for s in covering(grammar.graph) if len(s) <= 3]
    known: dict[Pronunciation, str] = {
        phones: " ".join(words)
        for words in sentences
        if " ".join(words) not in voice.sounds
        for phones in lexicon.phrase(words)[:2]
    }
    known |= {
        p: other for other, sounds in voice.sounds.items() if other != spelling for p in sounds
    }
    names, pairs = list(known.values()), close_pairs([*known, *voice.sounds[spelling]], len(known))
    return list(dict.fromkeys(names[i] for i, _ in pairs if i < len(names)))


def keep_reading(profile: Profile, samples: Floats, text: str) -> None:
    """Keep a command for the next adaptation. A later text for the same sound corrects it."""
    reading = Reading(profile.hold_take(samples), text)

    def with_reading(now: Contents) -> Contents:
        others = (other for other in now.pending if other.take != reading.take)
        return replace(now, pending=(*others, reading)[-_MAX_PENDING:])

    profile.change(with_reading)
    schedule.note_reading(profile)


def read_readings(manifest: Path) -> list[tuple[Floats, str]]:
    """As much of a manifest as an adaptation uses, from its start."""
    spoken, seconds = [], 0.0
    for clip in read_manifest(manifest):
        if not clip.text:
            raise HarkenError(f"{manifest}: {clip.path.name} has no text. Fill the column 'text'.")
        spoken.append((read_file(clip.path, _LONGEST_READING_SECONDS), clip.text))
        if (seconds := seconds + len(spoken[-1][0]) / SAMPLE_RATE) > adaptation.MAX_SECONDS:
            break
    return spoken


def adapt(
    profile: Profile,
    spoken: Sequence[tuple[Floats, str]],
    lexicon: Lexicon,
    progress: adaptation.ProgressCallback,
    *,
    models: ModelBundle,
) -> AdaptationOutcome:
    """Learn from these recordings and the stored ones. Keep the result only if it is no worse.

    With no recordings it is an adaptation from use, for which see `schedule.adaptation_due`.
    """
    if not spoken:
        schedule.note_attempt(profile)
    contents, current = profile.read(), load_voice(profile, lexicon, models=models)
    lexicon = lexicon.with_sounds(current.sounds)
    fresh = [*contents.pending, *(Reading(profile.hold_take(s), text) for s, text in spoken)]
    earlier = contents.adaptations[-1].readings if contents.adaptations else ()
    aligned = align_stored_readings(
        models, profile, list(dict.fromkeys([*earlier, *fresh])), lexicon
    )
    seconds = np.cumsum([len(x.samples) for x in reversed(aligned.values())]) / SAMPLE_RATE
    readings = list(aligned)[int((seconds > adaptation.MAX_SECONDS).sum()) :]
    if len(readings) < adaptation.MIN_TAKES:
        raise HarkenError(
            f"Adapting needs {adaptation.MIN_TAKES} recordings that say their text, and "
            f"{len(readings)} did. Check the texts, or record more."
        )
    learned_from, held_back = adaptation.split([aligned[reading] for reading in readings])
    warp = adaptation.fit_warp(models.acoustic, learned_from)
    changes = adaptation.fit_network(models, learned_from, warp, progress)
    # The model in use has learned from the earlier readings, so only new ones judge it fairly.
    new = [x for r, x in aligned.items() if r not in earlier and any(x is h for h in held_back)]
    before = adaptation.score_model(current.model, current.warp, new or held_back)
    after = adaptation.score_model(models.adapted(changes), warp, new or held_back)
    if kept := after.no_worse_than(before):
        fitted = Adaptation(tuple(readings), warp)
        key = adaptation_key(models, fitted)

        def with_fitted(now: Contents) -> Contents:
            profile.keep_derived(key, changes)  # inside the change, where nothing can drop it
            return now.with_adaptation(fitted)

        profile.change(with_fitted)
        schedule.note_success(profile)
    return AdaptationOutcome(kept, before, after, len(set(fresh) - set(aligned)))


def roll_back(profile: Profile) -> None:
    def without_last(contents: Contents) -> Contents:
        if not contents.adaptations:
            raise HarkenError("There is no adaptation to roll back.")
        return replace(contents, adaptations=contents.adaptations[:-1])

    profile.change(without_last)
