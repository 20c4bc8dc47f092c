"""Finds the spoken words in a field's text, and numbers the matches where there are several."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from assistant import Command, DoesNotApply, Field, Grammar, HarkenError, Place, Skill, Turn

Span = tuple[int, int]

_MODES = ("command", "dictation")
_GOING = '%import spoken.text\nstart: "go to" text -> go_to_text'
_NUMBERED = '%declare MATCH\nstart: ("choose" | "number")? MATCH -> choose_match'
_CHOICE = _NUMBERED + '\n    | ("no" | "none of them" | "leave it") -> no'
_NUMBERS = "one two three four five six seven eight nine".split()
# Amid dictation only these take a near sound, since many sentences begin with the other verbs.
_CORRECTING_VERBS = ("select", "delete", "replace", "correct")
_THINKING_SECONDS = 30.0
_CONTEXT_CHARACTERS, _QUOTED_CHARACTERS = 16, 40

matching = Skill(grammar="text_matching.lark", modes=_MODES, priority=-4)
correcting = Skill(grammar="dictation.lark", modes=_MODES, priority=-3)
going = Skill(grammar=_GOING, modes=_MODES, priority=-5)
numbered = Skill(grammar=_NUMBERED, modes=_MODES)
numbered.active = False


@dataclass
class _Offer:
    """Matches that stay numbered after the nearest was selected."""

    text: str
    spans: Sequence[Span]
    side: str
    window_id: str
    is_drawn: bool
    command: Command | None = None  # The one that made the offer, once that has ended.


_offers: list[_Offer] = []  # There is one at most.


@going.refresh
def listen_only_in_documents(turn: Turn) -> None:
    """Much talk begins with "go to"."""
    going.active = turn.focus.place in (Place.PROSE, Place.CODE)


@matching.on("edit_words")
async def edit_words(turn: Turn, verb: str, text: str) -> None:
    """Correcting shows the words and asks before it changes them, so a near sound will do."""
    field, spans, is_guess = _matches(turn, text)
    if verb == "read":
        spans, is_guess = spans[:1], False
    if span := await _chosen(turn, field, spans, is_guess and verb != "correct"):
        target: dict[str, str | int] = {
            "start": span[0],
            "end": span[1],
            "words": field.read()[span],
        }
        await turn.run(Command("edit_target", {"verb": verb, **target}))
        turn.on_undo(lambda: None)  # The command that it ran takes itself back.


@correcting.on("delete_text")
async def delete_text(turn: Turn, text: str) -> None:
    await edit_words(turn, "delete", text)


@correcting.on("correct_text")
async def correct_text(turn: Turn, text: str = "") -> None:
    if text:
        await edit_words(turn, "correct", text)
    else:
        await turn.run(Command("edit_target", {"verb": "correct"}))
        turn.on_undo(lambda: None)


@correcting.on("replace_text")
async def replace_text(turn: Turn, old: str, new: str) -> None:
    if old.lower() == "that" and (span := (field := _field(turn)).that()):
        return field.replace(span, new, as_said=True)
    field, spans, is_guess = _matches(turn, old)
    if span := await _chosen(turn, field, spans, is_guess):
        field.replace(span, new, as_said=True)
    return None


@correcting.on("select_text", "go_to_text")
@matching.on("go_to_text")
def select_text(turn: Turn, text: str, side: str = "") -> None:
    _select(turn, *_matches(turn, text)[:2], side)


@going.on("go_to_text")
def go_to_text(turn: Turn, text: str) -> None:
    field, spans, is_guess = _matches(turn, text)
    if is_guess:
        raise DoesNotApply(f"I cannot find '{text}' here.")
    _select(turn, field, spans, "before")


@numbered.on("choose_match", remembered=False)
def choose_match(turn: Turn, match: str) -> None:
    offer = _withdraw_numbers(turn)
    if not offer or (field := turn.field()).read().text != offer.text:
        raise HarkenError("The text has changed meanwhile. Say the words again.")
    field.select(_at_side(offer.spans[int(match) - 1], offer.side))


@numbered.refresh
def withdraw_stale_numbers(turn: Turn) -> None:
    """They last until the next command, in their own window."""
    for offer in _offers[:]:
        last = next(reversed(turn.done), None)
        if not turn.window or turn.window.id != offer.window_id or last is not offer.command:
            is_own = last and not offer.command and last.intent in ("select_text", "go_to_text")
            if is_own:
                offer.command = last
            elif offer.command:
                _withdraw_numbers(turn)


def _withdraw_numbers(turn: Turn) -> _Offer | None:
    numbered.active, offer = False, _offers.pop() if _offers else None
    if offer and offer.is_drawn:
        turn.desktop.overlay.hide()
    return offer


def _select(turn: Turn, field: Field, spans: Sequence[Span], side: str) -> None:
    """The nearest match is taken at once, and a number chooses another."""
    _withdraw_numbers(turn)
    field.select(_at_side(spans[0], side))
    if len(spans) > 1 and turn.window:
        shown = sorted(spans[: len(_NUMBERS)])
        is_drawn = _draw_numbers(turn, field, shown)
        _offers.append(_Offer(field.read().text, shown, side, turn.window.id, is_drawn))
        numbered.fill("MATCH", _numbers_for(shown))
        numbered.active = True
        turn.later(timedelta(seconds=_THINKING_SECONDS), _withdraw_numbers)
        here = shown.index(spans[0]) + 1
        turn.show(f"This is {here}. For another, say its number.   {_listed(field, spans)}")


def _at_side(span: Span, side: str) -> Span:
    place = span[side == "after"]
    return (place, place) if side else span


def _field(turn: Turn) -> Field:
    try:
        field = turn.field()
        if field.place is Place.CELL and not field.is_readable:  # Arrow keys would leave the cell.
            raise HarkenError("This cell is not open for editing. Say 'press f two' first.")
        field.read()
    except HarkenError as error:
        raise DoesNotApply(str(error)) from error
    return field


def _matches(turn: Turn, words: str) -> tuple[Field, list[Span], bool]:
    """The field, the matches from the nearest on, and whether they only sound near the words."""
    field = _field(turn)
    is_prose = turn.may_be_dictation and turn.text.lower().split()[0] not in _CORRECTING_VERBS
    for loosely in (False,) if is_prose else (False, True):
        if spans := field.find_all(words, loosely=loosely):
            return field, spans, loosely
    place = "here" if field.is_readable else "in what I typed here"
    advice = "To type a command, say 'literally' first."
    raise DoesNotApply(f"I cannot find '{words}' {place}. {advice}")


async def _chosen(turn: Turn, field: Field, spans: Sequence[Span], is_guess: bool) -> Span | None:
    """Nothing is changed on a guess. None means that the user wants none of the matches."""
    buffer = field.read()
    if len(spans) == 1 and is_guess:
        is_meant = await turn.confirm(f"Do you mean '{_shortened(buffer[spans[0]])}'?")
        return spans[0] if is_meant else None
    if len(spans) == 1 or (buffer.selection in spans and not is_guess):
        return buffer.selection if buffer.selection in spans else spans[0]
    _withdraw_numbers(turn)
    shown, grammar = sorted(spans[: len(_NUMBERS)]), Grammar(_CHOICE, "<match>")
    grammar.fill("MATCH", numbers := _numbers_for(shown))
    is_drawn = _draw_numbers(turn, field, shown)
    try:
        answer = await turn.ask_with(
            f"Which one?   {_listed(field, spans)}",
            grammar,
            options=list(numbers.values()),
            aloud=False,
            seconds=_THINKING_SECONDS,
        )
    finally:
        if is_drawn:
            turn.desktop.overlay.hide()
    return None if answer.command.intent == "no" else shown[int(answer.value) - 1]


def _numbers_for(spans: Sequence[Span]) -> dict[str, str]:
    return {name: str(number) for number, name in enumerate(_NUMBERS[: len(spans)], 1)}


def _draw_numbers(turn: Turn, field: Field, spans: Sequence[Span]) -> bool:
    """Label those that are in sight. The list must do for the rest."""
    points = enumerate(map(field.position, spans), 1)
    with suppress(HarkenError):
        if labels := [(str(number), *point) for number, point in points if point]:
            turn.desktop.overlay.show_labels(labels)
            return True
    return False


def _listed(field: Field, spans: Sequence[Span]) -> str:
    """The nearest matches in the text's order, each between its neighbours."""
    buffer, listed = field.read(), []
    for number, (start, end) in enumerate(sorted(spans[: len(_NUMBERS)]), 1):
        before = re.split("[\n\u2029]", buffer[start - _CONTEXT_CHARACTERS, start])[-1]
        after = re.split("[\r\n\u2029]", buffer[end, end + _CONTEXT_CHARACTERS])[0]
        listed.append(f"{number}: {before.lstrip()}[{_shortened(buffer[start, end])}]{after}")
    if more := len(spans) - len(listed):
        listed.append(f"For the other {more}, say more of the words.")
    return "   ".join(listed)


def _shortened(text: str) -> str:
    text, half = " ".join(text.split()), _QUOTED_CHARACTERS // 2
    return text if len(text) <= _QUOTED_CHARACTERS else f"{text[:half]}...{text[-half:]}"
