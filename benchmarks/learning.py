"""Enrolment and adaptation, on profiles that are never stored."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from assistant import Grammar, HarkenError, Recognizer, Result
from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.listener import Listener
from assistant.runtime.judge_loader import load_judges
from assistant.runtime.profile_session import SURE_CONFIDENCE
from assistant.speaker.learning import adaptation, teacher
from assistant.speaker.learning.online import OnlineAdaptation
from assistant.speaker.learning.takes import BadTake
from assistant.speaker.learning.voice import Voice, load_voice
from assistant.speaker.profiles.profile import Profile, Word
from assistant.speaker.profiles.settings import Settings
from assistant.support.units import SAMPLE_RATE
from benchmarks.data import Data, Take
from benchmarks.scenes import Stage
from benchmarks.scoring import header, percent, row

_MEANINGLESS = [f"qx{letter}" for letter in "bcdfghjklm"]
_ADAPTING_SECONDS, _TESTING_SECONDS = 120, 120
_LEARNERS = 6


def _grouped(takes: Iterable[Take], column: str) -> dict[str, list[Take]]:
    def key(take: Take) -> str:
        return take.clip.columns[column]

    return {name: list(group) for name, group in groupby(sorted(takes, key=key), key)}


def _any_of(words: Iterable[str]) -> Grammar:
    return Grammar("start: word -> say\nword: " + " | ".join(f'"{word}"' for word in words))


def _early(take: Take) -> bool:
    return int(take.clip.columns["take"]) < teacher.TAKES_WANTED


def _recognizer(grammar: Grammar, voice: Voice, rescore: bool = True) -> Recognizer:
    recognizer = Recognizer(grammar, rescore=rescore, models=voice.models)
    voice.apply(recognizer, Lexicon())
    return recognizer


def _heard(recognizer: Recognizer, takes: Sequence[Take]) -> list[str]:
    results = (recognizer.recognize(take.samples) for take in takes)
    return [result.text if result.accepted else "" for result in results]


def _enrolled(
    models: ModelBundle, words: dict[str, list[Take]], seconds: list[float], refused: list[bool]
) -> Voice:
    profile, lexicon, voice = Profile(None, print), Lexicon(), Voice.unadapted(models)
    for spelling, takes in words.items():
        began, sounds = time.perf_counter(), [take.samples for take in takes]
        try:
            teacher.check_takes(sounds, [spelling] * len(sounds), models=models)
            refused.append(False)
        except BadTake:  # counted, and enrolled all the same so that no speaker is left out
            refused.append(True)
        voice = teacher.enrol(profile, Word(spelling, ()), sounds, lexicon, models=models)
        seconds.append(time.perf_counter() - began)
    return voice


def enrolment(data: Data) -> None:
    """Three takes under a meaningless spelling."""
    header("Enrolled", "Right", "Right without rescoring", "Other words accepted")
    seconds: list[float] = []
    refused: list[bool] = []
    right: dict[bool, list[bool]] = {True: [], False: []}
    grammar = _any_of(_MEANINGLESS)
    for takes in _grouped(data.speech("digits"), "speaker").values():
        words = dict(zip(_MEANINGLESS, _grouped(takes, "text").values(), strict=True))
        voice = _enrolled(
            data.models, {w: list(filter(_early, t)) for w, t in words.items()}, seconds, refused
        )
        for rescore, outcomes in right.items():
            recognizer = _recognizer(grammar, voice, rescore)
            for word, own in words.items():
                outcomes += [
                    text == word for text in _heard(recognizer, [t for t in own if not _early(t)])
                ]
    row("Digits, the same speaker", percent(right[True]), percent(right[False]), "")
    names = dict(zip(_MEANINGLESS, _grouped(data.speech("names"), "text").values(), strict=False))
    voice = _enrolled(
        data.models, {word: takes[:3] for word, takes in names.items()}, seconds, refused
    )
    commands = data.grammar("words").graph.words()
    grammar = _any_of([*names, *sorted(commands)])
    scores = [
        percent(
            text == word for word, takes in names.items() for text in _heard(recognizer, takes[3:])
        )
        for recognizer in (_recognizer(grammar, voice, rescore) for rescore in (True, False))
    ]
    others = [take for take in data.corpus("words-dev") if take.clip.text not in commands]
    after, before = (
        _heard(_recognizer(grammar, v), others) for v in (voice, Voice.unadapted(data.models))
    )
    row("Names, other speakers", *scores, f"{percent(after)}; {percent(before)} before")
    _short_words(data, commands, seconds, refused)
    print(f"\nTo usable: median {np.median(seconds):.2f} s, most {max(seconds[1:]):.2f} s.")
    print(f"Sets of good takes that the checks refused: {sum(refused)} of {len(refused)}.")


def _short_words(
    data: Data, commands: Iterable[str], seconds: list[float], refused: list[bool]
) -> None:
    """Three words of `words-dev` at a time are learned from three speakers, and said by others."""
    by_word = _grouped(data.corpus("words-dev"), "text")
    spare = [word for word, takes in by_word.items() if word not in commands and len(takes) > 12]
    right, let_in = [], []
    for learned in (spare[::2], spare[1::2]):
        spellings = dict(zip(_MEANINGLESS, learned, strict=False))
        takes = {spelling: _three_of(by_word[word]) for spelling, word in spellings.items()}
        voice = _enrolled(data.models, takes, seconds, refused)
        recognizer = _recognizer(_any_of([*spellings, *sorted(commands)]), voice)
        for spelling, word in spellings.items():
            teachers = {take.clip.speaker for take in takes[spelling]}
            tests = [take for take in by_word[word] if take.clip.speaker not in teachers][:60]
            right += [text == spelling for text in _heard(recognizer, tests)]
        others = [take for word in spare if word not in learned for take in by_word[word][:80]]
        let_in += _heard(recognizer, others + data.speech("names")[::3])
    row("Short words, other speakers", percent(right), "", percent(let_in))


def _three_of(takes: list[Take]) -> list[Take]:
    """They lie far apart in the manifest, so that their speakers differ."""
    return takes[:: len(takes) // 3][:3]


def from_use(data: Data) -> None:
    """Each speaker says 70 digits, and those that Whisper hears alike are adapted on."""
    if not (judges := (loaded := load_judges(Settings(), data.models, print)).judges):
        raise HarkenError(loaded.transcriber_error)
    grammar, errors, total, seconds = data.grammar("digits"), [], 0, list[float]()
    before, labels = _recognizer(grammar, Voice.unadapted(data.models)), []
    for takes in _grouped(data.speech("digits"), "speaker").values():
        tested = list(filter(_early, takes))
        used = sorted((t for t in takes if not _early(t)), key=lambda t: t.clip.columns["take"])
        kept = []
        for take, text in zip(used, _heard(before, used), strict=True):
            agreement = (
                judges.agree(take.samples, (text,), before.active_grammars) if text else None
            )
            if text and agreement and agreement.result():
                kept.append(Take(replace(take.clip, text=text), take.samples))
                labels.append(text == take.clip.text)
        after = _recognizer(grammar, _adapted(data.models, kept, seconds))
        errors.append((_errors(before, tested), _errors(after, tested)))
        total += len(tested)
    judges.close()
    header("Adapted on", "Errors before", "After", "Removed", "By speaker", "Longest time")
    _report(f"{len(labels)} agreed digits, {percent(labels)} of them right", errors, total, seconds)


def learn_room(data: Data) -> None:
    """Each speaker's digits as one stream, with the setting `learn_room` off and on."""
    header("`learn_room`", "Digits acted on rightly")
    for is_on in (False, True):
        right = []
        for takes in _grouped(data.speech("digits"), "speaker").values():
            listener = Listener(recognizer := Recognizer(data.grammar("digits")))
            online, results = OnlineAdaptation(Profile(None, print), recognizer), []
            if is_on:
                online.attach(listener)
            scene = Stage(data).scene(takes, "quiet")
            for event in (event for block in scene.blocks() for event in listener.push(block)):
                if isinstance(event, Result):
                    results.append(event)
                    if is_on and event.confidence > SURE_CONFIDENCE:
                        online.note_command(listener.samples_of(event), [event.text], listener)
            right += scene.outcomes(results)[0]
        row("On" if is_on else "Off", percent(right))


def _errors(recognizer: Recognizer, takes: Sequence[Take]) -> int:
    pairs = zip(_heard(recognizer, takes), takes, strict=True)
    return sum(text != take.clip.text for text, take in pairs)


def _adapted(models: ModelBundle, takes: Sequence[Take], seconds: list[float]) -> Voice:
    profile, began = Profile(None, print), time.perf_counter()
    teacher.adapt(
        profile, [(t.samples, t.clip.text) for t in takes], Lexicon(), lambda _: None, models=models
    )
    seconds.append(time.perf_counter() - began)
    return load_voice(profile, Lexicon(), models=models)


def _first_seconds(takes: Sequence[Take], seconds: float) -> list[Take]:
    ends = np.cumsum([len(take.samples) for take in takes]) / SAMPLE_RATE
    return list(takes[: int(np.searchsorted(ends, seconds))])


def _report(name: str, errors: list[tuple[int, int]], total: int, seconds: list[float]) -> None:
    before, after = np.sum(errors, axis=0)
    each = ", ".join(f"{a} to {b}" for a, b in errors)
    cells = f"{before / total:.1%}", f"{after / total:.1%}", f"{1 - after / before:.0%}"
    row(name, *cells, each, f"{max(seconds):.0f} s")


def adapting(data: Data) -> None:
    """Errors before and after, speaker by speaker, on takes that were not adapted on."""
    header("Adapted on", "Errors before", "After", "Removed", "By speaker", "Longest time")
    grammar, talk = data.grammar("digits"), data.corpus("words-dev")[::6]
    others = [take for take in talk if not grammar.interpret(take.words)]
    errors, total, seconds, false = [], 0, list[float](), []
    for takes in _grouped(data.speech("digits"), "speaker").values():
        tested = [take for take in takes if not _early(take)]
        first = sorted(filter(_early, takes), key=lambda take: take.clip.columns["take"])
        after, before = (
            _recognizer(grammar, v)
            for v in (_adapted(data.models, first, seconds), Voice.unadapted(data.models))
        )
        errors.append((_errors(before, tested), _errors(after, tested)))
        false += _heard(after, others)
        total += len(tested)
    _report("Digits", errors, total, seconds)
    unadapted = percent(_heard(before, others))
    for name in ("read-dev", "learners-dev"):
        speakers = list(_grouped(data.corpus(name), "speaker").values())
        errors, total, seconds = [], 0, []
        for takes in speakers[:: max(1, len(speakers) // _LEARNERS)][:8]:
            voice = _adapted(data.models, _first_seconds(takes[::2], _ADAPTING_SECONDS), seconds)
            tested = _first_seconds(takes[1::2], _TESTING_SECONDS)
            aligned = [
                x
                for t in tested
                if (
                    x := adaptation.align_reading(
                        data.models.acoustic, t.samples, t.clip.text, Lexicon()
                    )
                )
            ]
            old, new = (
                adaptation.score_model(m, w, aligned)
                for m, w in ((data.models.acoustic, 1), (voice.model, voice.warp))
            )
            errors.append((old.errors, new.errors))
            total += old.phones
        _report(f"Phones of `{name}`", errors, total, seconds)
    print(f"\nOther words taken for digits: {unadapted} before, {percent(false)} after adapting.")
