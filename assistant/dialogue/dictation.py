"""The skills that type dictated text, and that correct it."""

from functools import partial

from assistant.desktop.focus import Focus
from assistant.desktop.guard import Stopped
from assistant.desktop.held import HeldPhrase, TextHeld
from assistant.desktop.target import name_of
from assistant.desktop.writing import NotTyped, cause_of
from assistant.dialogue.fields import Field
from assistant.language.wording.finding import Span, find_words, other_spellings
from assistant.skill_api import questions
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.skill import CoreSkill
from assistant.support.errors import DesktopError, HarkenError
from assistant.support.outcome import Outcome
from assistant.text.formatting import written
from assistant.text.joining import Insertion, Surroundings, bare, fit, in_case_of
from assistant.text.transcript import Passage

_CASES = {"capitals": str.upper, "lower_case": str.lower}


def dictation_skills() -> tuple[CoreSkill, CoreSkill]:
    """The first is always active. The second holds what is heard only in the dictation mode."""
    always, in_mode = CoreSkill(grammar="dictation.lark"), CoreSkill(grammar="dictating.lark")
    always.name = in_mode.name = "dictation"
    in_mode.active = False
    for skill in (always, in_mode):
        skill.on("dictate", safe=True)(dictate)
    for handler in (select_text, select_that, delete_text, replace_text, go_to_text, change_case):
        always.on(handler.__name__, safe=handler in (select_that, change_case))(handler)
    always.on("correct_text")(correct_text)
    in_mode.on("undo", remembered=False)(scratch)
    return always, in_mode


def dictate(turn: CoreTurn, text: str = "", literal: str = "") -> None:
    """With no text, the command's own words are a spoken mark, such as "new line"."""
    passage = text if isinstance(text, Passage) else Passage(text or turn.text)
    held, phrase = turn.guard.inputs.held, HeldPhrase(passage, False, bool(literal), passage.ending)
    before = set(held.phrases)
    try:
        write_phrase(turn, phrase)
    except TextHeld as error:  # It is no failure, so that "scratch that" means this phrase.
        added = set(held.phrases) - before
        turn.on_undo(partial(_unhold, turn, added))
        turn.note(Outcome.HELD)
        turn.show(str(error))


def _unhold(turn: CoreTurn, phrases: set[HeldPhrase]) -> None:
    if phrases.isdisjoint(turn.guard.inputs.held.phrases):
        raise HarkenError("That text is no longer held.")
    turn.guard.inputs.held.remove(phrases)


def write_phrase(
    turn: CoreTurn, phrase: HeldPhrase, focus: Focus | None = None, is_from_held: bool = False
) -> None:
    """Type it at the focus. Whatever of it does not arrive is held, and TextHeld is raised."""
    try:
        if not is_from_held:
            _check_meant_for_here(turn)
        _write(turn, phrase, Field(turn, focus), is_from_held)
    except DesktopError as error:
        if turn.is_secret and not is_from_held:
            raise HarkenError(f"{cause_of(error)}, so I did not type it. Say it again.") from error
        rest = error.rest if isinstance(error, NotTyped) and not error.is_whole else phrase
        turn.guard.inputs.held.add(rest, first=is_from_held)
        raise TextHeld(cause_of(error)) from error


def _check_meant_for_here(turn: CoreTurn) -> None:
    """A window that has taken the focus between two phrases, unasked, does not get the second."""
    turn.check_began_here()
    inputs, screen = turn.guard.inputs, turn.guard.desktop.screen
    if turn.is_in_dictation_mode and inputs.has_come_unasked(turn.window, screen.idle_seconds()):
        moved = f"from {name_of(inputs.dictating_into)} to {name_of(turn.window)}"
        raise Stopped(f"The focus moved {moved}")


def _write(turn: CoreTurn, phrase: HeldPhrase, field: Field, is_from_held: bool) -> None:
    if turn.began_in_secret and not (field.place.is_secret or is_from_held):
        raise Stopped("The password field has lost the focus")
    if field.place.is_secret and not (turn.is_secret or is_from_held):
        raise Stopped("A password field took the focus while you spoke")
    passage = phrase.text if isinstance(phrase.text, Passage) else Passage(phrase.text)
    if turn.guard.inputs.held.phrases and not is_from_held and passage.is_spoken:
        passage = Passage(passage).spoken(passage.ending)  # It goes on from a phrase that is held.
    is_one_line = field.is_terminal or field.place.is_one_line
    if field.place.is_secret:
        insertion = Insertion(bare(passage, phrase.literally or phrase.is_exact))
    elif phrase.is_exact:
        text = phrase.after(field.before)
        insertion = Insertion(text.replace("\n", " ") if is_one_line else text)
    else:
        around = Surroundings(
            field.before, field.after, field.has_automatic_stop, field.is_terminal, is_one_line
        )
        insertion = fit(passage, around, phrase.literally)
    literal = "literally " * phrase.literally
    if not is_from_held:
        turn.amend({"text": insertion.phrase}, f"dictate {literal}{passage}")
    if is_one_line and "\n" in written(passage) and not phrase.literally:
        where = "may be a terminal" if field.is_terminal else "field has one line"
        turn.show(f"This {where}, so I typed no new line. Say 'press enter' for one.")
    if insertion.text:
        start, end = field.selection
        _edit(turn, field, (start - insertion.takes_back_stop, end), insertion.text)
        field.remember(insertion.phrase, insertion.has_automatic_stop)


async def scratch(turn: CoreTurn) -> None:
    """A spoken reply would get in the way of the next phrase."""
    if not await turn.undo():
        turn.note(Outcome.FAILED)
        turn.show("I cannot take that back." if turn.history else "There is nothing to scratch.")


def select_text(turn: CoreTurn, text: str) -> None:
    field = Field(turn)
    _select(turn, field, _find(turn, field, text))


def select_that(turn: CoreTurn) -> None:
    field = Field(turn)
    _select(turn, field, _that(field))


def go_to_text(turn: CoreTurn, side: str, text: str) -> None:
    field = Field(turn)
    place = _find(turn, field, text)[side == "after"]
    _select(turn, field, (place, place))


def delete_text(turn: CoreTurn, text: str) -> None:
    field = Field(turn)
    start, end = _find(turn, field, text)
    if field.text[start - 1 : start] == " ":
        start -= 1
    elif field.text[end : end + 1] == " ":
        end += 1
    _correct(turn, field, (start, end), "")


def replace_text(turn: CoreTurn, old: str, new: str) -> None:
    field = Field(turn)
    span = _that(field) if old.lower() == "that" and field.last_phrase else _find(turn, field, old)
    _correct(turn, field, span, _replacement(field, span, new))


def change_case(turn: CoreTurn, case: str) -> None:
    field = Field(turn)
    start, end = _that(field)
    old = field.text[start:end]
    capitalised = " ".join(word[:1].upper() + word[1:] for word in old.split(" "))
    _correct(turn, field, (start, end), _CASES[case](old) if case in _CASES else capitalised)


async def correct_text(turn: CoreTurn, text: str = "") -> None:
    field = Field(turn)
    start, end = span = _find(turn, field, text) if text else _that(field)
    old = field.text[start:end]
    choices = other_spellings(old, turn.lexicon)
    answer = await turn.put(questions.correction(old, choices))
    if answer.command.intent == "spell_it":
        answer = await turn.put(questions.spelling("Spell it."))
    if answer.command.intent == "no":
        return
    new = answer.option or _replacement(field, span, "".join(answer.value))
    if (field := Field(turn)).text[start:end] != old:
        raise HarkenError("The text has changed meanwhile, so I left it.")
    _correct(turn, field, span, new)


def _find(turn: CoreTurn, field: Field, words: str) -> Span:
    turn.check_began_here()
    _require_text(field)
    if span := find_words(field.text, field.selection[1], written(words), turn.lexicon):
        return span
    place = "here" if field.is_real else "in what I typed here"
    raise HarkenError(f"I cannot find '{words}' {place}. To type a command, say 'literally' first.")


def _that(field: Field) -> Span:
    """The selection, or else the last phrase."""
    _require_text(field)
    start, end = field.selection
    if start == end and field.last_phrase:
        start = field.text.rfind(field.last_phrase, 0, end + len(field.last_phrase))
        end = start + len(field.last_phrase)
    if not 0 <= start < end:
        raise HarkenError("Nothing is selected, and the last phrase is not here.")
    return start, end


def _require_text(field: Field) -> None:
    if field.place.is_secret:
        raise HarkenError("I do not read a password field. Say 'select all', and begin again.")
    if not (field.text or field.is_real):
        raise HarkenError(
            "I cannot read the text here, or be sure where the cursor is. "
            "'harken doctor' says how to turn accessibility on."
        )


def _replacement(field: Field, span: Span, new: str) -> str:
    around = Surroundings(is_terminal=field.is_terminal, is_one_line=field.place.is_one_line)
    text = fit(Passage(written(new)), around, True).phrase
    is_typed = isinstance(new, Passage) and not new.is_spoken
    return text if is_typed else in_case_of(field.text[span[0] : span[1]], text)


def _select(turn: CoreTurn, field: Field, span: Span) -> None:
    before, text = field.selection, field.text
    field.select(*span)
    field.remember()

    def undo() -> None:
        if (now := Field(turn)).text == text:
            now.select(*before)
            now.remember()

    turn.on_undo(undo)


def _correct(turn: CoreTurn, field: Field, span: Span, new: str) -> None:
    """Change some earlier text, and put the cursor back, so that dictation can go on."""
    (start, end), cursor = span, field.selection[1]
    old, phrase, had_stop = field.text[start:end], field.last_phrase, field.has_automatic_stop
    phrase_start = field.text.rfind(phrase, 0, cursor + len(phrase))
    try:
        _edit(turn, field, span, new)
    except NotTyped as error:  # The old words are selected or gone, so the new ones belong there.
        turn.guard.inputs.held.add(error.rest)
        raise TextHeld(error.cause) from error
    cursor = cursor if cursor <= start else max(cursor, end) + len(new) - len(old)
    if "\n" not in new or not field.is_part:  # A new paragraph counts its places anew.
        field.select(cursor, cursor)
    if phrase and 0 <= phrase_start <= start + 1 and end <= phrase_start + len(phrase):
        phrase = field.text[phrase_start : phrase_start + len(phrase) + len(new) - len(old)]
    field.remember(phrase, had_stop and phrase.endswith("."))


def _edit(turn: CoreTurn, field: Field, span: Span, new: str) -> None:
    start, end = span
    back = partial(_take_back, turn, field.text[:start], field.text[start:end], new)
    if field.place.is_secret:  # Nothing that is kept may hold the password.
        turn.on_undo(partial(turn.desktop.keyboard.press, "backspace", len(new)))
    elif not (span == field.selection and field.has_unread_selection):
        turn.on_undo(partial(back, field.last_phrase, field.has_automatic_stop))
    turn.guard.inputs.note_dictated(turn.window)
    field.replace(start, end, new)


def _take_back(turn: CoreTurn, before: str, old: str, new: str, phrase: str, stop: bool) -> None:
    """Only text that is still as Harken left it is removed."""
    field, anchor = Field(turn), before[-20:]
    start = len(before)
    if field.text[: start + len(new)] != before + new:
        start = field.text.rfind(anchor + new) + len(anchor) if anchor + new in field.text else -1
    if start < 0 or not (field.text or field.is_real or not before + new):
        raise HarkenError(
            "The text or the cursor has moved since, so I left it. Say 'undo typing'."
        )
    cursor = field.selection[1]
    field.replace(start, start + len(new), old)
    if cursor > start + len(new):
        field.select(*[cursor + len(old) - len(new)] * 2)
    field.remember(phrase, stop)
