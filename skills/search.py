"""Commands that pass free text on: to a search engine, to a find bar, and to a save dialog."""

import re
import time
from urllib.parse import quote_plus

from assistant import DoesNotApply, HarkenError, Settings, Skill, Turn, Window, written

search = Skill(grammar="search.lark")
saving = Skill(
    """%import spoken.text
    start: "save" ("it" | "this" | ("the" | "this")? ("file" | "document"))? "as" text -> save_as
    """,
    modes="dictation",
)

_COMPLETION_SECONDS = 0.4  # A file dialog ignores Enter while it looks for matching names.
_SAVING_SECONDS = 10.0
_QUESTION_SECONDS = 0.5  # A question about the format comes after the file dialog has closed.
_FORMAT_QUESTION = "Confirm File Format"  # LibreOffice's
_SITES = {
    "google": "https://www.google.com/search?q=%s",
    "bing": "https://www.bing.com/search?q=%s",
    "youtube": "https://www.youtube.com/results?search_query=%s",
    "wikipedia": "https://en.wikipedia.org/w/index.php?search=%s",
}
# "Save as much as you can" and "save it as a reminder" are sentences, and name no file.
_NO_NAME = re.compile(r"^(an?|much|many|little)\b|\bas\b|(\S+\s+){7}", re.IGNORECASE)


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _require_window(turn: Turn) -> None:
    """Where the shortcut does nothing, the text would be typed as a command line."""
    if turn.window and turn.window.kind == "terminal":
        raise HarkenError("I do not do that in a terminal.")


@search.on("search_web", repeats=False)
def search_web(turn: Turn, text: str, site: str = "") -> None:
    engine = _SITES.get(site) or turn.settings.web_search or Settings().web_search
    if "%s" not in engine or not engine.startswith(("https://", "http://")):
        raise HarkenError("web_search must be a web address with %s in it. Mend settings.toml.")
    turn.desktop.programs.browse(engine.replace("%s", quote_plus(text)))
    turn.show(f"Searching {site.title() or 'the web'} for {text}.")


@search.on("find_text", repeats=False, text_is="on screen")
def find_text(turn: Turn, text: str) -> None:
    _require_window(turn)
    turn.desktop.keyboard.press("primary+f")
    turn.wait_for_field()
    turn.desktop.keyboard.type(_one_line(text))


@search.on("save_as", repeats=False)
def save_as(turn: Turn, text: str) -> None:
    _require_window(turn)
    name, document = _one_line(written(text.replace(" dot ", "."))).rstrip(" .,"), turn.window
    if not name:
        raise HarkenError("That is no name for a file. Say 'save as' and a name.")
    turn.invoke("save as")
    turn.wait_for_dialog()
    turn.wait_for_field()
    dialog = turn.window
    turn.desktop.keyboard.press("primary+a")
    turn.desktop.keyboard.type(name)
    time.sleep(_COMPLETION_SECONDS)
    turn.desktop.keyboard.press("enter")
    failure = f"{name} is not saved yet: a dialog is still open."

    def has_focus(window: Window | None) -> bool:
        return bool((now := turn.desktop.windows.focused()) and window and now.id == window.id)

    turn.wait_for(lambda: not has_focus(dialog), failure, _SAVING_SECONDS)
    time.sleep(_QUESTION_SECONDS)
    if (question := turn.desktop.windows.focused()) and question.title == _FORMAT_QUESTION:
        raise HarkenError(f"{name} is not saved yet. Say 'keep format' or 'use ODF format'.")
    turn.wait_for(lambda: has_focus(document), failure)
    turn.show(f"Saved as {name}.")


@saving.on("save_as", repeats=False)
def save_while_dictating(turn: Turn, text: str) -> None:
    if _NO_NAME.search(text) or (turn.window and turn.window.kind == "terminal"):
        raise DoesNotApply(f"'{text}' is not like the name of a file.")
    save_as(turn, text)
