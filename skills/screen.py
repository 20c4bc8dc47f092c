"""The screen as a whole: reading a page aloud, screenshots, and the desktop behind the windows."""

from itertools import count
from pathlib import Path

from assistant import HarkenError, Place, Skill, Turn

REPLACEABLE = False  # A user's file of this name is loaded beside it.

screen = Skill(grammar="screen.lark", priority=-1)


@screen.on("read_page", safe=True, repeats=False)
async def read_page(turn: Turn) -> None:
    """A search box or an empty comment box often has a page's focus, and is not what is meant."""
    focus, text = turn.focus, ""
    if focus.place.is_secret:
        raise HarkenError("I do not read aloud while a password field has the focus.")
    if focus.place in (Place.PROSE, Place.CODE) and (field := turn.field()).is_readable:
        text = field.read().text
    if not text.strip():
        if not turn.window:
            raise HarkenError("No window has the focus.")
        page = turn.desktop.controls.page_text(turn.window)
        text = page.text + "\nThe page goes on, but I cannot read more of it." * page.is_cut
    await turn.read_aloud(text)


@screen.on("take_screenshot", repeats=False)
def take_screenshot(turn: Turn) -> None:
    picture = turn.desktop.camera.capture().png()
    folder = turn.desktop.programs.folders().get("pictures") or Path.home() / "Pictures"
    name = f"Screenshot {turn.now:%Y-%m-%d %H-%M-%S}"
    for number in count(1):
        path = folder / f"{name}{f' ({number})' * (number > 1)}.png"
        if not path.exists():
            break
    turn.desktop.programs.save(path, picture)
    turn.show(f"Saved {path}.")


@screen.on("show_desktop", safe=True, repeats=False)
def show_desktop(turn: Turn) -> None:
    windows, before = turn.desktop.windows, turn.window
    windows.show_desktop()

    def undo() -> None:
        windows.show_desktop(False)
        if before:
            windows.focus(before)

    turn.on_undo(undo)
