"""The dialogue of pronunciation practice."""

from dataclasses import replace
from functools import partial

from assistant.audio.synthesis import synthesise
from assistant.pretrained.choice import choose_voice
from assistant.skill_api import questions
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.skill import CoreSkill
from assistant.speaker.learning.reading import phrases
from assistant.speaker.pronunciation.assessment import Assessment, Examiner, WordMark, prompt_words
from assistant.speaker.pronunciation.events import Practised, ProgressShown, ReadingPicture
from assistant.speaker.pronunciation.feedback import describe
from assistant.speaker.pronunciation.lessons import FOR_FIRST_LANGUAGE, MINIMAL_PAIRS
from assistant.speaker.pronunciation.progress import Progress
from assistant.speaker.pronunciation.signal import Signal
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Activity, Prompted
from assistant.support.units import SAMPLE_RATE, Floats

_LESSONS = ("minimal pairs", "hard sounds", "my language", "my commands", "my own text")
_CHOICES = ("next", "again", "the model", "my take", "finish")
_EXAMPLE_WORDS_PER_MINUTE = 140
_WORD_MARGIN_SECONDS = 0.03
_CHARTED_DAYS, _LISTED_DAYS = 30, 5


def practice_skill() -> CoreSkill:
    skill = CoreSkill(grammar="practice.lark")
    skill.name = "practice"
    for handler in (practice, show_progress):
        skill.on(handler.__name__, remembered=False)(handler)
    return skill


async def show_progress(turn: CoreTurn) -> None:
    progress = Progress(turn.profile)
    if not (weakest := [(describe(phone), round(score)) for phone, score in progress.weakest(3)]):
        raise HarkenError("You have not practised yet. Say 'practice pronunciation'.")
    days = progress.by_day()[-_CHARTED_DAYS:]
    turn.publish(ProgressShown(tuple(days), tuple(weakest)))
    turn.show("Weakest sounds: " + "; ".join(f"{sound} {score}" for sound, score in weakest))
    if len(days) > 1:
        turn.show("By day: " + "; ".join(f"{d:%d %b} {n}" for d, n in days[-_LISTED_DAYS:]))


async def practice(turn: CoreTurn, lesson: str = "", language: str = "", text: str = "") -> None:
    """`text` comes from `harken practice TEXT`."""
    if not (text or lesson or language):
        question = f"Practise {', '.join(_LESSONS[:-1])}, or {_LESSONS[-1]}?"
        lesson = await turn.choose(question, _LESSONS) or ""
    if lesson == "my language":
        question = f"Your first language: {', '.join(map(str.title, FOR_FIRST_LANGUAGE))}?"
        lesson = await turn.choose(question, list(FOR_FIRST_LANGUAGE)) or ""
    if not (text or (lesson := language or lesson)):
        return
    turn.allow_compiling()
    examiner, texts = Examiner(turn.lexicon, models=turn.models), _texts_of(turn, lesson)
    done: set[str] = set()
    try:
        while True:
            text = text or await _next_text(turn, [t for t in texts if t not in done] or texts)
            prompt_words(text, examiner.lexicon)
            step = Prompted(Activity.PRACTICE, text, len(done.intersection(texts)), len(texts))
            while (choice := await _attempt(turn, examiner, step)) == "again":
                pass
            if choice != "next":
                break
            done.add(text)
            text = ""
    finally:
        turn.publish(Practised(None))
        turn.publish(Prompted(None))
    await show_progress(turn)


def _texts_of(turn: CoreTurn, lesson: str) -> list[str]:
    """There are none where the learner gives the text."""
    if lesson == "my commands":
        return [text for found in turn.examples().values() for text in found]
    built_in = {"minimal pairs": MINIMAL_PAIRS, "hard sounds": phrases(), **FOR_FIRST_LANGUAGE}
    return list(built_in.get(lesson, ()))


async def _next_text(turn: CoreTurn, texts: list[str]) -> str:
    if texts:
        return Progress(turn.profile).pick(texts, turn.lexicon)
    return str((await turn.ask_question(questions.typing("Type or say a text to practise."))).value)


async def _read(
    turn: CoreTurn, examiner: Examiner, verb: str, step: Prompted
) -> tuple[Floats, Assessment]:
    while True:
        turn.publish(step)
        samples = await turn.record(questions.reading(f"{verb}: {step.text}"))
        assessment = examiner.assess(samples, step.text)
        turn.publish(_practised(assessment))
        if not assessment.reason:
            Progress(turn.profile).note(assessment, turn.now.date())
            return samples, assessment
        turn.show(assessment.reason)
        step = replace(step, advice=assessment.reason)


async def _attempt(turn: CoreTurn, examiner: Examiner, step: Prompted) -> str | None:
    """One reading, a second try at its worst word, and then what the learner chooses."""
    text = step.text
    samples, assessment = await _read(turn, examiner, "Read", step)
    turn.show(f"{assessment.score} of 100.")
    for word in (word for word in assessment.words if word.advice):
        turn.show(word.advice)
    worst = min(assessment.words, key=lambda word: word.score)
    if worst.flagged and len(assessment.words) > 1:
        _play_example(turn, worst.text)
        retry = replace(step, text=worst.text, advice=worst.brief_advice)
        (again,) = (await _read(turn, examiner, "Now only", retry))[1].words
        turn.show(f"{worst.text}: {worst.score}, and now {again.score}. {again.advice}")
        outcome = f'"{worst.text}" alone scored {again.score}. {again.brief_advice}'
        turn.publish(replace(step, advice=outcome))
        turn.publish(_practised(assessment, again=True))
    plays = {f"play {w.text}": partial(_play_word, turn, samples, w) for w in assessment.words}
    plays |= {
        "the model": partial(_play_example, turn, text),
        "my take": partial(turn.play, samples),
    }
    options = list(dict.fromkeys([*_CHOICES, *plays]))
    while True:
        question = questions.choice(
            "Go on, or hear it? 'Play' and a word plays that word.", options, aloud=False
        )
        if (choice := (await turn.ask_question(question)).option) not in plays:
            return str(choice)
        plays[choice]()


def _practised(assessment: Assessment, again: bool = False) -> Practised:
    """The event for a reading, with a picture in place of the recogniser's working data."""
    picture = None
    if hearing := assessment.hearing:
        pitch_hz = Signal(hearing.samples).voice[1]
        picture = ReadingPicture(hearing.frames.features, pitch_hz, hearing.lead)
    return Practised(replace(assessment, hearing=None), picture, again)


def _play_example(turn: CoreTurn, text: str) -> None:
    try:
        turn.play(synthesise(text, _EXAMPLE_WORDS_PER_MINUTE, choose_voice(turn.settings.voice)))
    except HarkenError as error:
        turn.show(str(error))


def _play_word(turn: CoreTurn, samples: Floats, word: WordMark) -> None:
    _play_example(turn, word.text)
    if word.phones:
        times = (
            word.phones[0].start - _WORD_MARGIN_SECONDS,
            word.phones[-1].end + _WORD_MARGIN_SECONDS,
        )
        first, last = (max(0, round(time * SAMPLE_RATE)) for time in times)
        turn.play(samples[first:last])
