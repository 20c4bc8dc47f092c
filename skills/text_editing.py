"""Selects, deletes, copies, reads, formats and corrects units of text, and moves by them.

A target is the slots of one: `which` with `unit` or `count` `units`; `whole`; or none, for "that".
text_matching.py finds spoken words, and passes them here as `start`, `end` and `words`.
"""

import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from assistant import Command, Field, Grammar, HarkenError, Place, Skill, TextBuffer, Turn

Span = tuple[int, int]
Target = dict[str, str | int]

_MODES = ("command", "dictation")
# A sentence that keys.lark or dictation.lark has too is theirs.
editing = Skill(grammar="text_editing.lark", modes=_MODES, priority=-4)
correcting = Skill(grammar="dictation.lark", modes=_MODES, priority=-3)

_NUMBERS = "one two three four five six".split()
_THINKING_SECONDS = 30.0
_CASES = {
    "capitals": str.upper,
    "lower_case": str.lower,
    "capitalize": lambda text: re.sub(r"(?<!\S)(\W*)(\w)", lambda m: m[1] + m[2].upper(), text),
}
_STYLES = ("bold", "italic", "underline", "bullet")
_HARMLESS = ("select", "read")
_WORD = "alt" if sys.platform == "darwin" else "ctrl"
_STEPS = {"character": "{across}", "word": _WORD + "+{across}", "line": "{along}"}
_CHANGED = "The text has changed meanwhile, so I left it."
_NO_CURSOR = "I cannot see where the cursor is. Say 'select', and the words."
_CORRECTION = """
%import spoken.letter
%declare OPTION
start: ("choose" | "number")? OPTION -> answer | "spell" letter+ -> answer
    | "spell" ("it" | "that") -> spell_it | ("no" | "none of them" | "leave it") -> no
"""
_SPELLING = "%import spoken.letter\nstart: letter+ -> answer"


@editing.on("edit_target", safe=(*_HARMLESS, "copy"), text_is="on screen")
async def edit(turn: Turn, verb: str, **target: str | int) -> None:
    if verb == "read" and not _unit(target) and turn.focus.place in (Place.CONTROL, Place.TERMINAL):
        await _read_outside_field(turn, is_whole="whole" in target)
        return
    field, unit = _field(turn), _unit(target)
    if not field.knows_cursor and await _edit_by_keys(turn, field, verb, target):
        return
    span = _span(field, target)
    if "whole" in target and verb in ("delete", "cut"):
        text = field.read().text
        if not await turn.confirm(f"{verb.capitalize()} all of the text?"):
            return
        field = _field_again(turn, text)
    await _apply(turn, field, verb, span, unit or "character" * ("whole" in target))


async def _read_outside_field(turn: Turn, is_whole: bool) -> None:
    if is_whole or not turn.window:
        await turn.run(Command("read_page"))
    elif selected := turn.desktop.controls.page_text(turn.window, only_selected=True).text:
        await turn.read_aloud(selected)
    else:
        raise HarkenError("Nothing is selected. Say 'read the page' for all of it.")


@editing.on("read_target", "copy_target", safe=True)
async def read_or_copy(turn: Turn, **target: str | int) -> None:
    await edit(turn, turn.intent.removesuffix("_target"), **target)


@editing.on("make_style")
async def make_style(turn: Turn, style: str, **target: str | int) -> None:
    await edit(turn, style, **target)


@editing.on("remove_style")
async def remove_style(turn: Turn, removed: str) -> None:
    await edit(turn, removed)


@correcting.on("select_that", safe=True)
async def select_that(turn: Turn) -> None:
    await edit(turn, "select")


@correcting.on("change_case", safe=True)
async def change_case(turn: Turn, case: str) -> None:
    await edit(turn, case)


@editing.on("edit_to_edge", safe=_HARMLESS)
async def edit_to_edge(turn: Turn, verb: str, edge: str, **target: str | int) -> None:
    field = _field(turn, needs_cursor=True)
    place, buffer = _span(field, target)[edge == "end"], field.read()
    await _apply(turn, field, verb, (min(place, buffer.start), max(place, buffer.end)), "character")


@editing.on("replace_units")
def replace_units(turn: Turn, new: str, **target: str | int) -> None:
    field = _field(turn, needs_cursor=True)
    start, end = _span(field, target)
    if _unit(target) == "sentence" and not new.rstrip().endswith(tuple(".?!")):
        end = start + len(field.read()[start, end].rstrip(".?!"))  # The closing mark stays.
    field.replace((start, end), new, as_said=True)


@editing.on("go_to_unit", "move_by_units", safe=True)
def go_to_unit(turn: Turn, edge: str = "", way: str = "", **target: str | int) -> None:
    field, target = _field(turn), {**target, **({"which": way} if way else {})}
    if not field.knows_cursor and not edge and _step_by_keys(turn, field, target, ""):
        return
    if edge or target["which"] != "next":
        place = _span(field, target)[edge == "end"]
    else:  # One that begins at the cursor has been reached already.
        count, cursor = int(target.get("count", 1)), field.read().cursor
        spans = field.units(_unit(target), "next", count + 1)
        starts = [start for start, _ in spans if start > cursor][:count]
        place = starts[-1] if starts else _span(field, {"unit": _unit(target)})[1]
    field.select((place, place))


@editing.on("go_beside", safe=True, text_is="on screen")
def go_beside(turn: Turn, side: str, **target: str | int) -> None:
    place = _span(field := _field(turn), target)[side == "after"]
    field.select((place, place))


@editing.on("unselect", safe=True)
def unselect(turn: Turn) -> None:
    if turn.focus.place in (Place.CONTROL, Place.TERMINAL):
        raise HarkenError("I can only unselect text in a field.")
    if not (field := _field(turn)).knows_cursor:
        turn.desktop.keyboard.press("right")
    elif (buffer := field.read()).selected:
        field.select((buffer.end, buffer.end))


def _field(turn: Turn, needs_cursor: bool = False) -> Field:
    field = turn.field()
    if field.place is Place.CELL and not field.is_readable:  # Arrow keys would leave the cell.
        raise HarkenError("This cell is not open for editing. Say 'press f two' first.")
    if needs_cursor and field.is_readable and not field.knows_cursor:
        raise HarkenError(_NO_CURSOR)
    return field


def _field_again(turn: Turn, text: str) -> Field:
    if (field := turn.field()).read().text != text:
        raise HarkenError(_CHANGED)
    return field


def _unit(target: Target) -> str:
    return str(target.get("unit") or target.get("units", ""))


def _span(field: Field, target: Target) -> Span:
    if "words" in target:
        if field.read()[span := (int(target["start"]), int(target["end"]))] != target["words"]:
            raise HarkenError(_CHANGED)
        return span
    if "whole" in target:
        return field.units("document")[0]
    if not _unit(target):
        if that := field.that():
            return that
        raise HarkenError("Nothing is selected, and the last phrase is not here.")
    unit, count = _unit(target), int(target.get("count", 1))
    which = "final" if "in_document" in target else str(target.get("which", "this"))
    if field.is_readable and not field.knows_cursor and which not in ("first", "final"):
        raise HarkenError(_NO_CURSOR)
    spans = field.units(unit, which, count)
    if not spans and which == "last" and not field.read().before.strip():
        spans = field.units(unit, "final", count)  # At the top, "last" has only this meaning.
    if not spans:
        where = f"{unit} at the cursor" if which == "this" else f"{which} {unit}"
        raise HarkenError(f"There is no {where}.")
    return spans[0][0], spans[-1][1]


async def _edit_by_keys(turn: Turn, field: Field, verb: str, target: Target) -> bool:
    """Where the text cannot be read, keys do what they do in every editor."""
    if verb in _STYLES and not target and turn.window and not field.is_readable:
        if not turn.window.belongs_to("libreoffice writer", "winword", "microsoft word", "pages"):
            return False
        with suppress(HarkenError):
            field.select(_span(field, target))
        turn.invoke("bullets" if verb == "bullet" else verb)
    elif verb in ("select", "delete", "copy", "cut"):
        if "whole" in target and verb in ("select", "copy"):
            await turn.run(Command("shortcut", {"action": "select_all"}))
        elif not _step_by_keys(turn, field, target, "shift+"):
            return False
        if verb != "select":
            await turn.run(Command("shortcut", {"action": verb}))
            turn.on_undo(lambda: None)  # The command that it ran takes itself back.
    else:
        return False
    return True


def _step_by_keys(turn: Turn, field: Field, target: Target, shift: str) -> bool:
    which, step = target.get("which"), _STEPS.get(_unit(target))
    if not step or which not in ("previous", "last", "next") or field.place.is_secret:
        return False
    if field.place is Place.TERMINAL or not turn.window:
        raise HarkenError("This may be a terminal, where those keys mean something else.")
    is_back, press = which != "next", turn.desktop.keyboard.press
    if shift and _unit(target) == "line":  # Whole lines are selected from a line's start.
        press("super+left" if sys.platform == "darwin" else "home")
        press("down", int(not is_back))
    keys = step.format(across="left" if is_back else "right", along="up" if is_back else "down")
    press(shift + keys, int(target.get("count", 1)))
    return True


@editing.on("spell_that", types=True)
async def spell_that(turn: Turn, letter: Sequence[str] = ()) -> None:
    field = _field(turn)
    buffer, (start, end) = field.read(), _span(field, {})
    if not buffer.selected:  # The phrase's closing mark is not spelled.
        end = start + len(buffer[start, end].rstrip(".,?! "))
    spelled = "".join(letter) or await _ask_for_spelling(turn)
    _field_again(turn, buffer.text).replace((start, end), spelled, as_said=True)


async def _correct(turn: Turn, field: Field, span: Span) -> None:
    """The choices may all sound alike, so they are shown, and are chosen by number."""
    buffer, choices = field.read(), field.sound_alikes(span)
    grammar = Grammar(_CORRECTION, "<correction>")
    grammar.fill("OPTION", dict(zip(_NUMBERS, choices, strict=False)))
    listed = "".join(f"{number}: {choice}   " for number, choice in enumerate(choices, 1))
    answer = await turn.ask_with(
        f"Replace '{buffer[span]}' with   {listed}or say 'spell it'.",
        grammar,
        options=[*(str(number + 1) for number in range(len(choices))), "spell it"],
        aloud=False,
        seconds=_THINKING_SECONDS,
    )
    if answer.command.intent == "no":
        return
    is_spelled = answer.command.intent == "spell_it"
    new = await _ask_for_spelling(turn) if is_spelled else "".join(answer.value)
    is_said = "option" not in answer.command.slots
    _field_again(turn, buffer.text).replace(span, new, as_said=is_said)


async def _ask_for_spelling(turn: Turn) -> str:
    letters = Grammar(_SPELLING, "<spelling>")
    answer = await turn.ask_with("Spell it.", letters, free_text=True, seconds=_THINKING_SECONDS)
    words = answer.command.text.lower().split()
    if answer.typed and len(words) > 1 and (spelled := letters.interpret(words)):
        answer = replace(answer, command=spelled[0])
    return "".join(answer.value)


async def _apply(turn: Turn, field: Field, verb: str, span: Span, unit: str = "") -> None:
    buffer = field.read()
    if verb == "select":
        field.select(span)
    elif verb == "correct":
        await _correct(turn, field, span)
    elif verb == "read":
        await turn.read_aloud(buffer[span].replace("\ufffc", " ").replace("\u2029", "\n"))
    elif verb in _CASES:
        field.change_case(span, _CASES[verb])
    elif verb in ("copy", "cut", "delete"):
        if verb != "delete":
            await _copy(turn, field, span)
            field.select(buffer.selection)
        if verb != "copy":
            field.replace(_with_surroundings(buffer, span, unit), "")
    else:
        is_on = verb in _STYLES
        styles = [verb] if is_on else _STYLES[:-1] if verb == "plain" else [verb[len("un") :]]
        if not sum(field.set_style(span, style, is_on) for style in styles):
            turn.on_undo(lambda: None)
            turn.show("It is like that already.")


def _with_surroundings(buffer: TextBuffer, span: Span, unit: str) -> Span:
    """Deleting leaves no double space and no empty line."""
    if unit in ("line", "paragraph"):
        return buffer.with_break(span)
    return span if unit == "character" or span == buffer.selection else buffer.with_space(span)


async def _copy(turn: Turn, field: Field, span: Span) -> None:
    """The application copies it, so that its formatting comes along."""
    lines = ["".join(line.split()) for line in re.split("[\n\u2029\ufffc]", field.read()[span])]
    if not any(lines):
        raise HarkenError("There is no text there to copy.")
    try:
        before = turn.desktop.clipboard.read()
    except HarkenError:
        before = None
    field.select(span)
    if field.is_readable:
        turn.desktop.keyboard.press("primary+c")
    else:  # It may be a terminal, which that key would interrupt.
        await turn.run(Command("shortcut", {"action": "copy"}))

    def is_copied() -> bool:
        now = turn.desktop.clipboard.read()
        return bool(now) and (now != before or all(each in "".join(now.split()) for each in lines))

    if before is not None and field.is_readable:
        turn.wait_for(is_copied, "The application did not copy the text, so I stopped.")
