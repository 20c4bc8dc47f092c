"""The phone typewriter and pronunciation practice."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pocketsphinx

from assistant.language.lexicon.dictionary import stressed_syllables
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import PHONE_INDEX, SILENCE
from assistant.speaker.learning.hearing import hear
from assistant.speaker.learning.voice import Voice
from assistant.speaker.pronunciation.assessment import OTHER_SENTENCE, Assessment, Examiner
from assistant.speaker.pronunciation.minimal_pairs import MinimalPairs
from assistant.speaker.pronunciation.ratings import Rating
from assistant.speaker.pronunciation.signal import Signal
from assistant.speaker.pronunciation.stress import stress_is_right, syllable_features
from assistant.speaker.pronunciation.typewriter import SOURCES, Typewriter
from assistant.speech.search.phone_strings import edits, free_phones
from assistant.support.units import FRAME_SECONDS, Floats
from benchmarks.data import Data
from benchmarks.peer import to_pcm
from benchmarks.scoring import header, percent, row

_EVERY = 3  # of read-dev's clips, to keep the run to minutes


def _peer_phones(decoder: pocketsphinx.Decoder, samples: Floats) -> Sequence[int]:
    decoder.start_utt()
    decoder.process_raw(to_pcm(samples), full_utt=True)
    decoder.end_utt()
    return [phone for part in decoder.seg() if (phone := PHONE_INDEX.get(part.word, SILENCE))]


def typewriter(data: Data) -> None:
    """Phone errors against the dictionary's variants that fit the sound best."""
    model, lexicon, writer = (
        data.models.acoustic,
        Lexicon(),
        Typewriter(Voice.unadapted(data.models), joined=True),
    )
    phone_model = Path(pocketsphinx.get_model_path()) / "en-us/en-us-phone.lm.bin"
    peer = pocketsphinx.Decoder(
        allphone=str(phone_model), lm=None, lw=2.0, beam=1e-20, pbeam=1e-20, loglevel="FATAL"
    )
    errors: dict[str, int] = {}
    total = 0
    for take in data.corpus("read-dev")[::_EVERY]:
        hearing = hear(model, take.samples)
        aligned, opinions = hearing.align(take.clip.text, lexicon), writer.opinions(hearing)
        if not (aligned and opinions):
            continue
        heard = {"Joined": [phone.phone for phone in writer.decide(opinions, 0)]}
        for source in SOURCES[1:]:
            scores = opinions.scores.copy()
            scores[:, 1:, SOURCES.index(source)] = 0
            if source == "segments":  # the reject filter rests on them
                scores[:, 0, 1:] = 0
            heard[f"Joined, without {source}"] = [
                p.phone for p in writer.decide(replace(opinions, scores=scores), 0)
            ]
        heard["The network alone, the default"] = list(
            free_phones(hearing.scores, model.log_trigram)
        )
        heard["PocketSphinx"] = list(_peer_phones(peer, take.samples))
        said = aligned.phones[aligned.spoken].tolist()
        total += len(said)
        errors = {name: errors.get(name, 0) + len(edits(said, own)) for name, own in heard.items()}
    header(f"Of {total} phones", "Error")
    for name, count in errors.items():
        row(name, f"{count / total:.1%}")


def learners(data: Data) -> None:
    """Correlation with the raters' mean."""
    examiner = Examiner(Lexicon(), models=data.models)
    scores: dict[str, list[tuple[float, float]]] = {
        "Sentence": [],
        "Fluency": [],
        "Word": [],
        "Phone": [],
    }
    refused = []
    for take in data.corpus("learners-dev"):
        found, rating = (
            examiner.assess(take.samples, take.clip.text),
            Rating.parse(take.clip.columns["scores"]),
        )
        refused.append(found.reason)
        scores["Sentence"].append((found.score, rating.accuracy))
        scores["Fluency"].append((found.fluency, rating.fluency))
        for place, word in enumerate(found.words):
            scores["Word"].append((word.score, rating.words[place]))
            phones = (
                tuple(mark.phone for mark in word.phones)
                or examiner.lexicon.pronounce(word.text)[0]
            )
            ours = [mark.score for mark in word.phones] or [0] * len(phones)
            rated = list(zip(ours, rating.phones(place, phones), strict=True))
            scores["Phone"] += rated
            scores.setdefault("Phone, in the words that were found", []).extend(
                rated * bool(word.phones)
            )
    header("Learners", "Correlation")
    for name, pairs in scores.items():
        known = np.array(pairs)[~np.isnan(pairs).any(axis=1)]
        row(name, f"{np.corrcoef(known.T)[0, 1]:.2f}")
    print(f"\nTaken for silence or another sentence, and counted as 0: {percent(refused)}.")


def _moved_stresses(data: Data, found: Assessment) -> Iterator[bool]:
    """For each unstressed syllable, whether the word is doubted if the stress belongs there."""
    if not found.hearing:
        return
    signal, weights = Signal(found.hearing.samples), data.models.phonetics["stress"]
    for word in (word for word in found.words if word.stress_right is not None):
        phones = tuple(mark.phone for mark in word.phones)
        times = np.array([(mark.start, mark.end) for mark in word.phones]) + found.hearing.lead
        syllables = syllable_features(phones, (times / FRAME_SECONDS).round().astype("i"), signal)
        for other in {*range(len(syllables))} - {*stressed_syllables(word.text, phones)}:
            yield not stress_is_right(weights, syllables, [other])


def natives(data: Data) -> None:
    """Right texts, texts with one word swapped for a minimal pair, and other texts."""
    examiner, rng, takes = (
        Examiner(Lexicon(), models=data.models),
        random.Random(0),
        data.corpus("read-dev"),
    )
    pairs = MinimalPairs(word for take in takes for word in take.words)
    flagged, stress, caught, named, other = [], [], [], [], []
    moved: list[bool] = []
    for take, stranger in zip(takes[::_EVERY], takes[1::_EVERY], strict=False):
        words = (found := examiner.assess(take.samples, take.clip.text)).words
        moved += _moved_stresses(data, found)
        flagged += [word.flagged for word in words]
        stress += [not word.stress_right for word in words if word.stress_right is not None]
        other.append(examiner.assess(take.samples, stranger.clip.text).reason == OTHER_SENTENCE)
        if swap := pairs.swap(take.words, rng):
            place, partner, at, said = swap
            text = " ".join((*take.words[:place], partner, *take.words[place + 1 :]))
            word = examiner.assess(take.samples, text).words[place]
            caught.append(word.flagged)
            named.append(
                any(mark.fault and mark.fault.heard == said for mark in word.phones[at : at + 1])
            )
    header("Native speech", "Share")
    row("Words flagged", percent(flagged))
    row("Longer words whose stress was doubted", percent(stress))
    row("The same, had another syllable been the right one", percent(moved))
    row(f"Of {len(caught)} swapped words: flagged", percent(caught))
    row("The right sound named", percent(named))
    row("Another sentence's text, reported as that", percent(other))
