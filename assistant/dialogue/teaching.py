"""The dialogues that teach Harken new words and the user's voice."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from enum import StrEnum
from functools import partial

from assistant.dialogue.names import change_entry
from assistant.language.lexicon import dictionary
from assistant.skill_api import questions
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.phrasing import spoken
from assistant.skill_api.skill import CoreSkill
from assistant.speaker.learning import teacher
from assistant.speaker.learning.adaptation import align_reading
from assistant.speaker.learning.hearing import Hearing
from assistant.speaker.learning.reading import PHRASES_READ, ReadingPlan
from assistant.speaker.learning.takes import UNLIKE_THE_OTHERS, BadTake, check_take, odd_one_out
from assistant.speaker.profiles.profile import Word
from assistant.speaker.profiles.remembered import remembered_names
from assistant.support.errors import DoesNotApply, HarkenError
from assistant.support.messages.events import Activity, Prompted
from assistant.support.units import Floats
from assistant.text.proper_names import begins_sentence

_PROMPTS = ("Say the word.", "Again.", "Once more.")
_TAKES = ("First take", "Second take", "Third take")
_HOW_TO_SAY = "Say the new word by itself, as you will in a command."
_MAX_TRIES = 8
_LONGEST_PHRASE_SECONDS = 15.0
_OWN_LISTS = ("WORD", "ALIAS", "PHRASE", "MACRO")
_NEW_ENTRY = "a new entry"


class _Meaning(StrEnum):
    """What a new word may stand for, as the user is asked."""

    ENTRY = "a list entry"
    COMMAND = "a command"
    MACRO = "a macro"
    NAME = "your name"
    WORD = "just the word"


def teaching_skill() -> CoreSkill:
    skill = CoreSkill(grammar="teaching.lark")
    skill.name = "teaching"
    for handler in (learn_word, list_words, play_word, record_word, forget_word, adapt, roll_back):
        skill.on(handler.__name__, remembered=False)(handler)
    skill.on("learned_command", remembered=False)(learned_command)
    skill.refresh(_fill_learned_entries)
    return skill


def _fill_learned_entries(turn: CoreTurn) -> None:
    contents = turn.profile.read()
    turn.lexicon.use_taught_forms(contents.written_forms)
    taught: dict[str, dict[str, str]] = defaultdict(dict)
    taught["WORD"] = {spelling: spelling for spelling in _remembered(turn)}
    for word in contents.words:
        taught["WORD"][word.spelling] = word.spelling
        if word.kind == "command":
            taught["ALIAS"][word.spelling] = word.spelling
        elif word.kind == "entry":
            taught[word.list][word.spelling] = word.value
    for live in turn.live_lists():
        live.teach(taught[live.name])


def _remembered(turn: CoreTurn) -> dict[str, str]:
    with suppress(HarkenError):  # Loading the vocabulary reports it.
        return remembered_names() if turn.has_user_files else {}
    return {}


@contextmanager
def _own_screen(turn: CoreTurn) -> Iterator[None]:
    """Give the main screen back, however the dialogue ends."""
    try:
        yield
    finally:
        turn.publish(Prompted(None))


def _show_teaching(turn: CoreTurn, text: str, done: int, advice: str = "") -> None:
    turn.publish(Prompted(Activity.TEACHING, text, done, teacher.TAKES_WANTED, advice))


async def _record_takes(turn: CoreTurn) -> list[Floats]:
    turn.allow_compiling()
    warm_up = partial(teacher.warm_up, models=turn.models)
    threading.Thread(target=warm_up, name="warming", daemon=True).start()
    takes: list[tuple[Floats, Hearing]] = []
    trouble = ""
    for _ in range(_MAX_TRIES):
        _show_teaching(turn, _TAKES[len(takes)], len(takes), trouble or _HOW_TO_SAY)
        samples = await turn.record(questions.recording(trouble + _PROMPTS[len(takes)]))
        try:
            takes.append((samples, check_take(turn.models.acoustic, samples)))
            trouble = ""
        except BadTake as error:
            trouble = f"{error} "
        if len(takes) == teacher.TAKES_WANTED:
            if (odd := odd_one_out([hearing for _, hearing in takes])) is None:
                return [samples for samples, _ in takes]
            del takes[odd]
            trouble = UNLIKE_THE_OTHERS.replace("That take", f"Take {odd + 1}") + " "
    raise HarkenError("I could not get three good takes, so nothing was learned.")


async def _ask_spelling(turn: CoreTurn) -> str:
    question = "Spell it, type it, or say it once more."
    while True:
        _show_teaching(turn, "Its spelling", teacher.TAKES_WANTED)
        answer = await turn.ask_question(questions.spelling(question))
        try:
            spelling = teacher.clean_written("".join(answer.value))
        except HarkenError as error:
            question = str(error)
            continue
        if not answer.typed and answer.command.has_free_text:  # Those capitals are a guess.
            spelling = teacher.clean_spelling(spelling)
        # Spoken letters are easily misheard, and the spelling is what will be typed from now on.
        letters = ", ".join(spelling.upper())
        if answer.typed or await turn.confirm(f"I heard {letters}: {spelling}. Is that right?"):
            return spelling
        question = "Spell it again. Alpha, bravo and charlie are surer than A, B and C."


async def _ask_meaning(turn: CoreTurn, word: Word) -> Word:
    """Ask what the word stands for. A dead end asks again, so that the takes are not lost."""
    _show_teaching(turn, word.as_written, teacher.TAKES_WANTED)
    while True:
        *first, last = _Meaning
        question = f"What does it stand for: {', '.join(first)}, or {last}?"
        chosen = await turn.choose(question, [meaning.value for meaning in _Meaning])
        kind = _Meaning(chosen) if chosen else None
        lists = {live.name: live for live in turn.live_lists()}
        if kind is _Meaning.COMMAND:
            text = (
                await turn.ask_question(questions.any_command("Say or type the command."))
            ).value
            return replace(word, kind="command", value=text)
        if kind is _Meaning.MACRO:
            if not (macros := list(lists["MACRO"].entries.values()) if "MACRO" in lists else []):
                await turn.say("There are no macros.")
            elif macro := await turn.choose("Which macro?", macros):
                return replace(word, kind="command", value=f"run macro {macro}")
        elif kind is _Meaning.ENTRY:
            names = {n.lower().replace("_", " "): n for n in lists if n not in _OWN_LISTS}
            if name := await turn.choose(f"Which list: {', '.join(names)}?", list(names)):
                values = {" ".join(k): value for k, value in lists[names[name]].entries.items()}
                if entry := await turn.choose(
                    f"Which {name}, or {_NEW_ENTRY}?", [_NEW_ENTRY, *values]
                ):
                    value = values.get(entry, word.as_written)
                    return replace(word, kind="entry", list=names[name], value=value)
        else:
            return replace(word, kind="name" if kind is _Meaning.NAME else "word")


async def _enrol(turn: CoreTurn, word: Word, takes: list[Floats]) -> None:
    voice = teacher.enrol(turn.profile, word, takes, turn.lexicon, models=turn.models)
    alike = teacher.sounds_like(word.spelling, voice, turn.active_grammars(), turn.lexicon)
    _fill_learned_entries(turn)
    turn.use_changed_profile()
    if word.kind == "name":
        turn.change_settings(name=word.spelling)
    warning = f" Take care: it sounds like {spoken(alike[:2])}." * bool(alike)
    await turn.say(f"Learned {word.as_written}.{warning}")


def _selected_word(turn: CoreTurn) -> str:
    """The capital of an ordinary word that opens a sentence is no part of its written form."""
    text = before = ""
    if turn.focus.place.takes_text:
        buffer = turn.field().read()
        text, before = buffer.selected.strip(' \n.,;:!?"()'), buffer.before
    if not text:
        raise DoesNotApply("Select the word first, or say 'learn a new word'.")
    spelling = teacher.clean_spelling(text)
    is_ordinary = text == text.capitalize() and all(map(dictionary.look_up, spelling.split()))
    return spelling if is_ordinary and begins_sentence(before) else teacher.clean_written(text)


async def learn_word(turn: CoreTurn, spelling: str = "", selected: str = "") -> None:
    if selected:
        spelling = _selected_word(turn)
        turn.show(f"Learning '{spelling}'.")
    with _own_screen(turn):
        takes = await _record_takes(turn)
        if spelling:  # It is selected, or given to `harken enroll`. Grammars give it its meaning.
            word = turn.profile.read().word_or_new(spelling)
        else:
            known = turn.profile.read().word_or_new(await _ask_spelling(turn))
            word = await _ask_meaning(turn, Word(known.spelling, (), written=known.written))
        await _enrol(turn, word, takes)


async def record_word(turn: CoreTurn, word: str = "") -> None:
    known = await _which(turn, word)
    with _own_screen(turn):
        await _enrol(turn, known, await _record_takes(turn))


async def _which(turn: CoreTurn, spelling: str) -> Word:
    contents = turn.profile.read()
    if not contents.words:
        raise HarkenError("No word has been learned. Say 'learn a new word'.")
    return contents.word(spelling or await turn.ask("Which word?", "word"))


async def list_words(turn: CoreTurn) -> None:
    words = _remembered(turn) | {w.spelling: w.as_written for w in turn.profile.read().words}
    await turn.say(f"{spoken(list(words.values())) or 'No word has been learned'}.")


async def play_word(turn: CoreTurn, word: str = "") -> None:
    known = await _which(turn, word)
    for samples in map(turn.profile.take, known.takes):
        if samples is not None:
            turn.play(samples)
    turn.show(f"Playing your takes of {known.as_written}.")


async def forget_word(turn: CoreTurn, word: str = "") -> None:
    listed = _remembered(turn)
    word = word or (await turn.ask("Which word?", "word") if listed else "")
    if word in listed and not turn.profile.read().word_or_new(word).takes:
        if await turn.confirm(f"Forget {listed[word]}?"):
            change_entry(turn, word, [])
            await turn.say("Forgotten.")
        return
    known = await _which(turn, word)
    if await turn.confirm(f"Forget {known.as_written}, and delete its takes?"):
        teacher.forget(turn.profile, known.spelling, models=turn.models)
        _fill_learned_entries(turn)
        turn.use_changed_profile()
        if known.spelling in listed:
            change_entry(turn, known.spelling, [])
        await turn.say("Forgotten.")


async def learned_command(turn: CoreTurn, alias: str) -> None:
    await turn.run_as_said(turn.profile.read().word(alias).value)


async def adapt(turn: CoreTurn) -> None:
    turn.allow_compiling()
    await turn.say(f"Read {PHRASES_READ} phrases from the screen. They are kept in your profile.")
    with _own_screen(turn):
        turn.adapt_in_background(await _record_readings(turn))
    await turn.say("Thank you. I am adapting, and still listening.")


async def _record_readings(turn: CoreTurn) -> list[tuple[Floats, str]]:
    plan, read = ReadingPlan(turn.lexicon, models=turn.models), list[tuple[Floats, str]]()
    trouble = ""
    while len(read) < PHRASES_READ and (phrase := plan.take_next_phrase()):
        turn.publish(Prompted(Activity.ADAPTING, phrase, len(read), PHRASES_READ, trouble))
        prompt = f"Read ({len(read) + 1} of {PHRASES_READ}): {phrase}"
        samples = await turn.record(questions.reading(prompt))
        try:
            check_take(turn.models.acoustic, samples, _LONGEST_PHRASE_SECONDS)
            if not (reading := align_reading(turn.models.acoustic, samples, phrase, turn.lexicon)):
                raise BadTake("That did not match the phrase. Here is another.")
        except BadTake as error:
            turn.show(trouble := str(error))
            continue
        plan.note(reading)
        read.append((samples, phrase))
        trouble = ""
    return read


async def roll_back(turn: CoreTurn) -> None:
    if await turn.confirm("Go back to before the last adaptation?"):
        teacher.roll_back(turn.profile)
        turn.use_changed_profile()
        await turn.say("Rolled back.")
