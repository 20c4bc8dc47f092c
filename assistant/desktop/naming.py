"""Finds the controls that some words name.

The order is: what is shown, the options of closed drop-downs, the items of closed menus, and words
that only the screen shows. What merely comes near the words is marked as a guess.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from assistant.desktop import surveying
from assistant.desktop.controls import Control
from assistant.desktop.drivers import Desktop, Window
from assistant.desktop.labels import Fit, fit, label_words
from assistant.support.errors import DesktopError, DoesNotApply, NoAnswer

CLICKS = ("click", "double", "triple", "right", "middle")
_SUITS: dict[str, Callable[[Control], bool]] = {
    **dict.fromkeys(CLICKS, lambda _: True),
    **dict.fromkeys(("check", "uncheck", "toggle"), lambda c: c.is_checked is not None),
    **dict.fromkeys(("expand", "collapse"), lambda c: c.is_expanded is not None),
    "focus": lambda c: c.role != "text" and not c.path,
    "choose": lambda c: c.role in ("option", "item", "box", "tab"),
    "select": lambda c: c.role in ("item", "cell") and c.needs_pointer,
    "slide": lambda c: c.role == "slider",
}
ACTIONS = tuple(action for action in _SUITS if action != "slide")
_KINDS = ("button", "link", "box", "field", "tab", "slider", "folder", "file", "checkbox")
_NEGATIONS = frozenset("no not don't dont never without".split())
_IRREVOCABLE = frozenset(
    """
    delete remove erase discard empty clear reset revert overwrite replace format uninstall cancel
    unsubscribe deactivate close quit send submit publish pay buy order purchase transfer
    """.split()
)
_PAGE_SECONDS = 0.8  # A page that has just been asked for may not have all its controls yet.
_PAUSE_SECONDS = 0.2
_NEAR = 0.7  # the least likeness of a guess, as difflib measures it


def find(desktop: Desktop, window: Window, said: str, action: str) -> list[Control]:
    """The controls that fit best, all equally well. Raises DoesNotApply if there is none."""
    controls, causes = _shown(desktop, window)
    deadline = time.monotonic() + _PAGE_SECONDS * (window.kind == "browser")
    while True:
        shown = list(filter(_SUITS[action], controls))
        how_well, found = _best(shown, said)
        # A tool bar's button shows no words, so a part of its name does not hide a menu's item.
        is_plain = found and not (found[0].is_guess or found[0].role == "button")
        if how_well >= Fit.STEM or is_plain:
            return found
        hidden_fit, in_menus = _best(_hidden(desktop, window, controls, action), said)
        if found or in_menus or causes or time.monotonic() > deadline:
            break
        time.sleep(_PAUSE_SECONDS)
        controls, causes = _shown(desktop, window)
    if hidden_fit >= Fit.STEM:
        return _one_of_each(in_menus)
    if not found and action in CLICKS:
        try:
            words = surveying.words_in(desktop, window)
        except DesktopError as error:
            words, causes = [], [*causes, str(error)]
        found, shown = _best(_outside(words, shown), said)[1], [*shown, *words]
    guesses = [replace(c, is_guess=True) for c in _one_of_each(in_menus)[:1]]
    guesses = guesses or _near(shown, said) if action in (*CLICKS, "choose") else []
    if found or guesses:
        return found or guesses
    advice = " ".join(causes) or "Say 'show numbers' or 'show the grid'."
    advice += " Say 'show the grid'." * ("grid" not in advice)
    raise DoesNotApply(f"I see no '{said}' here. {advice}")


def named_rows(controls: Sequence[Control], said: str) -> list[Control]:
    """The files, rows and cells that the words name, in whole or in part."""
    return _best(list(filter(_SUITS["select"], controls)), said)[1]


def named_items(items: Sequence[Control], said: str) -> list[Control]:
    """The items of closed menus that fit best. One that is named only in part is a guess."""
    how_well, found = _best(items, said)
    return [replace(c, is_guess=how_well < Fit.STEM) for c in _one_of_each(found)]


def _shown(desktop: Desktop, window: Window) -> tuple[list[Control], list[str]]:
    """The window's controls, or why there are none."""
    try:
        return surveying.controls_in(desktop, window), []
    except NoAnswer:
        raise
    except DesktopError:
        return [], [surveying.NO_TREE]


def _hidden(
    desktop: Desktop, window: Window, shown: Sequence[Control], action: str
) -> list[Control]:
    found: list[Control] = []
    with suppress(DesktopError):
        if action in ("click", "choose"):
            found += desktop.controls.options(shown)
        if action in ("click", "check", "uncheck", "toggle"):
            found += desktop.controls.menu_items(window)  # Few tell of their tick while closed.
    return found


def _best(controls: Sequence[Control], said: str) -> tuple[Fit, list[Control]]:
    fits = [
        max(((*fit(name, said), name) for name in (c.name, c.alias)), key=lambda f: f[0])
        for c in controls
    ]
    best = max((each[0] for each in fits), default=Fit.NONE)
    if best is Fit.NONE:  # "The save button" names the button "Save".
        name, _, kind = said.strip(" .").rpartition(" ")
        return _best(controls, name) if name and kind.lower() in _KINDS else (best, [])
    found = [
        control if best >= Fit.STEM else _named_in_part(control, name, run)
        for control, (how_well, run, name) in zip(controls, fits, strict=True)
        if how_well is best or (control.role == "text" and how_well and best < Fit.STEM)
    ]
    found = [control for control in found if not control.is_guess] or found
    # A heading, or a page's own tab, often repeats the name of a field or a link.
    rivals = [c for c in found if c.role in ("field", "link", "box", "slider")]
    return best, [c for c in found if not (rivals and c.role in ("cell", "tab"))]


def _named_in_part(control: Control, name: str, run: range) -> Control:
    """A part is only a guess for a label such as "Don't Save" or "Delete my account"."""
    words = label_words(name)
    is_long_start = not run.start and len(run) >= 3
    is_content = control.role == "cell" or (control.role == "item" and control.needs_pointer)
    is_brief = control.role in ("button", "item") and len(run) == 1
    is_risky = not _IRREVOCABLE.isdisjoint(words) and (control.role != "text" or len(words) < 5)
    is_negated = not _NEGATIONS.isdisjoint(words[: run.start][-3:])
    is_guess = not (is_long_start or is_content) and (is_brief or is_risky or is_negated)
    if control.role == "text" and not is_guess:
        places = [word for word in control.words for _ in label_words(word.text)]
        return surveying.text_control(
            [*dict.fromkeys(places[run.start : run.stop])], control.window
        )
    return replace(control, is_guess=is_guess)


def _one_of_each(items: Sequence[Control]) -> list[Control]:
    """Of equal items, those in the fewest menus are meant."""
    depth = min((len(item.path) for item in items), default=0)
    return list(dict.fromkeys(item for item in items if len(item.path) == depth))


def _outside(words: Sequence[Control], controls: Sequence[Control]) -> list[Control]:
    """The words on a button or a link have been tried already, as its name."""
    boxes = [c.box for c in controls if c.name and c.role in ("button", "link")]
    return [w for w in words if not any(surveying.holds_centre(box, w.box) for box in boxes)]


def _near(controls: Sequence[Control], said: str) -> list[Control]:
    names = {phrase: c.name for c in reversed(controls) for phrase in c.phrases}
    near = get_close_matches(" ".join(label_words(said)), names, 1, _NEAR)
    same = [c for c in controls if near and c.name == names[near[0]]]
    return [replace(c, is_guess=True) for c in [c for c in same if c.role != "text"] or same]
