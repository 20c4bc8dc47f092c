"""Commands that pass free text on: to a search engine, to a find bar, and to a save dialog."""

import time
from urllib.parse import quote_plus

from assistant import HarkenError, Settings, Skill, Turn, written

search = Skill(grammar="search.lark")

_COMPLETION_SECONDS = 0.4  # A file dialog ignores Enter while it looks for matching names.


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _require_window(turn: Turn) -> None:
    """Where the shortcut does nothing, the text would be typed as a command line."""
    if turn.window and turn.window.kind == "terminal":
        raise HarkenError("I do not do that in a terminal.")


@search.on("search_web", repeats=False)
def search_web(turn: Turn, text: str) -> None:
    engine = turn.settings.web_search or Settings().web_search
    if "%s" not in engine or not engine.startswith(("https://", "http://")):
        raise HarkenError("web_search must be a web address with %s in it. Mend settings.toml.")
    turn.desktop.programs.browse(engine.replace("%s", quote_plus(text)))
    turn.show(f"Searching the web for {text}.")


@search.on("find_text", repeats=False, text_is="on screen")
def find_text(turn: Turn, text: str) -> None:
    _require_window(turn)
    turn.desktop.keyboard.press("primary+f")
    turn.wait_for_field()
    turn.desktop.keyboard.type(_one_line(text))


@search.on("save_as", repeats=False)
def save_as(turn: Turn, text: str) -> None:
    _require_window(turn)
    name, document = _one_line(written(text.replace(" dot ", "."))), turn.window
    turn.invoke("save as")
    turn.wait_for_dialog()
    turn.wait_for_field()
    turn.desktop.keyboard.press("primary+a")
    turn.desktop.keyboard.type(name)
    time.sleep(_COMPLETION_SECONDS)
    turn.desktop.keyboard.press("enter")
    turn.wait_for(
        lambda: (now := turn.desktop.windows.focused()) and document and now.id == document.id,
        f"{name} is not saved yet: a dialog is still open.",
    )
    turn.show(f"Saved as {name}.")
