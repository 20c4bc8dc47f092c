"""Commands whose shortcuts differ between applications, such as "save as".

A shortcut is used only in the applications that are listed with it. Anywhere else the command's
item is sought in the menu bar, since the same keys may save every file, or select all the text.
"""

import sys

from assistant.desktop.drivers import Window
from assistant.desktop.guard import Guard
from assistant.desktop.guarded import guarded
from assistant.desktop.target import name_of
from assistant.support.errors import DesktopError

_MAC = sys.platform == "darwin"
_CODE = "code, codium, vscodium, sublime, zed"
_GEDIT = "gedit, pluma, xed, gnome text editor, org gnome texteditor"
_KATE = "kate, kwrite"
_BROWSERS = "firefox, chromium, chrome, brave, edge"
_WORD_PROCESSORS = "libreoffice writer, winword, microsoft word, pages, wordpad"
_SMALL = "mousepad, featherpad, notepad"

_SHORTCUTS = {
    "save as": {
        "primary+shift+s": f"{_CODE}, {_GEDIT}, {_KATE}, {_SMALL}, libreoffice",
        "primary+s": _BROWSERS,
    },
    "go to line": {
        "ctrl+i": f"{_GEDIT}, mousepad",
        "ctrl+l": "geany",
        "ctrl+g": f"{_CODE}, {_KATE}, notepad",
        "super+l": "textedit",
    },
    "replace": {
        "super+alt+f" if _MAC else "ctrl+h": f"{_CODE}, {_GEDIT}, geany, notepad, textedit",
        "ctrl+r": f"{_KATE}, mousepad, featherpad",
    },
    "find next": {
        "super+g" if _MAC else "f3": f"{_CODE}, {_KATE}, featherpad, notepad, textedit",
        "ctrl+g": f"{_GEDIT}, mousepad, geany",
    },
    "comment": {"primary+slash": f"{_CODE}, {_KATE}", "ctrl+e": "geany"},
    "bold": {"primary+b": _WORD_PROCESSORS},
    "italic": {"primary+i": _WORD_PROCESSORS},
    "underline": {"primary+u": _WORD_PROCESSORS},
    "bullets": {"shift+f12": "libreoffice writer"},
    "redo": {
        "primary+y": "geany, notepad, mousepad, libreoffice",
        "primary+shift+z": f"{_CODE}, {_GEDIT}, {_KATE}, featherpad, {_BROWSERS}, thunderbird",
    },
}
_MENU_ITEMS = {
    "go to line": ("go to line", "go to", "jump to line"),
    "replace": ("replace", "find and replace", "find replace"),
    "bullets": ("bulleted", "bulleted list", "bullets"),
    "comment": ("toggle comment", "comment"),
}


def invoke(guard: Guard, name: str) -> None:
    """Raises DesktopError if the application has no such command that Harken can find."""
    desktop = guarded(guard)
    if not (window := guard.target.window):
        raise DesktopError(
            f"I cannot see which application this is, so I do not know its '{name}'."
        )
    if chord := _shortcut(name, window):
        desktop.keyboard.press(chord)
    elif item := desktop.controls.menu_item(window, _MENU_ITEMS.get(name, (name,))):
        desktop.controls.press(item)
    else:
        raise DesktopError(
            f"I find no '{name}' in {name_of(window)}. Say its keys, or 'show numbers'."
        )


def _shortcut(name: str, window: Window) -> str:
    known = _SHORTCUTS.get(name, {})
    return next(
        (chord for chord, apps in known.items() if window.belongs_to(*apps.split(", "))), ""
    )
