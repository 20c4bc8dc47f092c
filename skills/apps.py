"""Opening, switching to and closing applications, and opening folders."""

import re
import time
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from assistant import App, DoesNotApply, HarkenError, Skill, Turn, Window, spoken

apps = Skill(grammar="apps.lark")

_WINDOW_WAIT_SECONDS = 15.0
_FOCUS_WAIT_SECONDS = 1.0
_MAX_FOLDERS, _MOST_TRIED = 200, 3
_BRANDING = re.compile(r"^(Google|Mozilla|Microsoft|GNOME) | (Web Browser|ESR|Media Player)$", re.I)
# After "open", "start", "close" or "go to", these words are other commands, or mean too little.
_RESERVED = set(
    """
    it that this app application program window windows tab file folder home grid line top bottom
    end start sleep desktop workspace listening recording dictation dictating typing practice timer
    alarm stopwatch macro over again paren bracket brace browser terminal editor
    harken numbers wordings
    """.split()
)
_NO_SUITE_MEMBERS = ("settings", "preferences", "help")
_OWN_WINDOW = "That is Harken's own window, so I left it open."


def _windows(turn: Turn) -> list[Window]:
    with suppress(HarkenError):  # programs can be opened where windows cannot be seen
        return turn.desktop.windows.all()
    return []


def _short_name(window: Window) -> str:
    """The last part of an id such as org.gnome.nautilus, but all of a name such as gimp-2.10."""
    return re.sub(r"^([a-z][\w-]*\.){2,}(?=[a-z])(?!desktop$)", "", window.app)


def _known(turn: Turn) -> dict[str, App]:
    """What is installed, and what is running without being installed, the likeliest last.

    Where several answer to a name such as "terminal", one that is running is the likeliest,
    and after that the one with the shortest name.
    """
    windows, found = _windows(turn), list(turn.desktop.programs.installed())
    for window in windows:
        if window.app and not window.instance and not any(app.owns(window) for app in found):
            kinds = (window.kind,) if window.kind else ()
            found.append(App(_short_name(window), (), (window.app,), kinds))

    def likelihood(app: App) -> tuple[bool, ...]:
        running = [window for window in windows if app.owns(window)]
        return (
            any(not w.own for w in running),
            not app.in_terminal,
            bool(app.command),
            bool(running),
        )

    known: dict[str, App] = {}
    found.reverse()  # among equals, the first to be listed wins
    for app in sorted(found, key=lambda app: (likelihood(app), -len(app.name))):
        known.pop(app.name, None)
        known[app.name] = app
    return known


def _spellings(name: str) -> list[str]:
    """A name as it is written, and as it is typed without accents or hyphens."""
    letters = unicodedata.normalize("NFKD", name := name.lower().strip())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return [re.sub(r"[-_]+", " ", plain), plain, name] if name else []


def _folders(turn: Turn) -> dict[str, str]:
    """The folders in the home folder by their names, and the standard ones in English too."""
    inside: list[Path] = []
    with suppress(OSError):
        inside = sorted(p for p in Path.home().iterdir() if p.name[0] != "." and p.is_dir())
    standard = turn.desktop.programs.folders()
    named = [(path.name, path) for path in (*standard.values(), *inside[:_MAX_FOLDERS])]
    named += [*standard.items(), ("home", Path.home())]
    return {spelling: str(path) for name, path in named for spelling in _spellings(name)}


def _names_in_suite(app: App, all_apps: Sequence[App]) -> list[str]:
    """The "Writer" of "LibreOffice Writer", and the whole with the suite's name as two words.

    The first word names a suite if the command has it too, and the application is one of several:
    another has the same first word, or the command's arguments choose this one.
    """
    suite, _, member = app.name.partition(" ")
    is_shared = any(other != app and other.name.startswith(f"{suite} ") for other in all_apps)
    is_suite = suite.lower() in " ".join(app.command).lower() and (is_shared or app.command[1:])
    if not (member and is_suite) or member.lower() in _NO_SUITE_MEMBERS:
        return []
    return [member, f"{re.sub('(?<=[a-z])(?=[A-Z])', ' ', suite)} {member}"]


def _spoken_names(ranked: Sequence[App], folders: Iterable[str]) -> dict[str, str]:
    """The application that each phrase stands for. A phrase that is added later wins."""
    taken = _RESERVED.union(folders)
    users = Counter(word for app in ranked for word in {word.lower() for word in app.keywords})
    keywords = [(word, app) for app in ranked for word in app.keywords if users[word.lower()] == 1]
    members = [(name, app) for app in ranked for name in _names_in_suite(app, ranked)]
    aliases = [(alias, app) for app in ranked for alias in app.aliases]
    names = {
        spelling: app.name
        for phrase, app in keywords + members + aliases
        for spelling in _spellings(phrase)
        # Two letters, or a word with digits or signs in it, would be heard by mistake or never.
        if spelling not in taken and re.fullmatch(r"[^\W\d_]{3,}([ -][^\W\d_]+){0,3}", spelling)
    }
    names |= {kind: app.name for app in ranked for kind in app.kinds}
    for app in ranked:
        plain = re.sub(r"\(.*?\)", "", app.name).strip()
        spellings = _spellings(_BRANDING.sub("", plain)) + _spellings(plain)
        names |= dict.fromkeys(spellings, app.name)
    return names


@apps.refresh
def list_names(turn: Turn) -> None:
    folders = _folders(turn)
    apps.fill("APP", _spoken_names(list(_known(turn).values()), folders))
    apps.fill("FOLDER", folders)


def _find(turn: Turn, name: str) -> App:
    if not (app := _known(turn).get(name)):
        raise DoesNotApply(f"{name} is no longer there.")
    return app


def _running(turn: Turn, name: str) -> list[Window]:
    """The application's windows, the most recently used first."""
    app = _find(turn, name)
    if not (windows := [window for window in turn.desktop.windows.all() if app.owns(window)]):
        raise DoesNotApply(f"{name} is not running.")
    return windows


def _running_of_kind(turn: Turn, name: str) -> list[Window]:
    """In "switch to files", any file manager will do if the one called Files is not running."""
    try:
        return _running(turn, name)
    except DoesNotApply:
        alike = [app for app in _known(turn).values() if name.lower() in app.kinds]
        if windows := [w for w in _windows(turn) if not w.own and any(a.owns(w) for a in alike)]:
            return windows
        raise


def _focus(turn: Turn, window: Window) -> None:
    """Return once the window has the focus, so that keys in the same utterance reach it."""
    turn.desktop.windows.focus(window)
    turn.memory["window"] = window
    deadline = time.monotonic() + _FOCUS_WAIT_SECONDS
    while not (focused := turn.desktop.windows.focused()) or focused.id != window.id:
        if time.monotonic() > deadline:
            # A window with a dialog open passes the focus on to that dialog.
            if focused and not focused.own and focused.app == window.app:
                return
            raise HarkenError(f"{_short_name(window)} did not take the focus.")
        time.sleep(0.03)


def _launch(turn: Turn, chosen: App) -> App:
    """If the user named only a kind, such as "terminal", any that starts will do."""
    said = [kind for kind in chosen.kinds if f" {kind} " in f" {turn.text} "]
    is_named = any(
        f" {name} " in f" {turn.text} " for name in set(_spellings(chosen.name)) - {*said}
    )
    others = [
        app
        for app in reversed(_known(turn).values())
        if app != chosen and app.command and set(said) & set(app.kinds) and not is_named
    ]
    *candidates, last = [chosen, *others][:_MOST_TRIED]
    for app in candidates:
        with suppress(HarkenError):
            turn.desktop.programs.launch(app.command)
            return app
    turn.desktop.programs.launch(last.command)
    return last


@apps.on("open_app", safe=True, repeats=False)
async def open_app(turn: Turn, app: str) -> None:
    if not (found := _find(turn, app)).command:
        return await switch_app(turn, app)
    before = {window.id for window in _windows(turn)}
    found = _launch(turn, found)
    turn.show(f"Opening {found.name}.")
    turn.memory.pop("window", None)
    deadline = time.monotonic() + _WINDOW_WAIT_SECONDS
    while True:
        try:
            windows = turn.desktop.windows.all()
        except HarkenError:  # Programs can be opened where windows cannot be seen.
            return None
        own = [w for w in windows if (w.kind == "terminal" if found.in_terminal else found.owns(w))]
        # An application may give its window a name that its entry does not tell.
        known = turn.desktop.programs.known()
        nameless = [w for w in windows if w.focused and not any(a.owns(w) for a in known)]
        if new := [window for window in (*own, *nameless) if window.id not in before]:
            turn.on_undo(partial(_close, turn, new[:1], found.name))
            return _focus(turn, new[0])
        if time.monotonic() > deadline:
            break
        time.sleep(0.05)
    if own:  # It keeps to one window, and has one already.
        return _focus(turn, own[0])
    raise HarkenError(f"{found.name} has not shown a window, so I stopped.")


@apps.on("switch_app", safe=True)
async def switch_app(turn: Turn, app: str) -> None:
    """Go to the application's last window. If that has the focus, go round its other windows."""
    windows, before = _running_of_kind(turn, app), turn.desktop.windows.focused()
    windows = [window for window in windows if not window.own] or windows
    _focus(turn, windows[-1] if windows[0].focused else windows[0])
    if before:
        turn.on_undo(lambda: _focus(turn, before))


@apps.on("show_app", safe=True)
async def show_app(turn: Turn, app: str) -> None:
    """Go to the application if it is running, and otherwise open it."""
    is_running = any(_find(turn, app).owns(w) and not w.own for w in _windows(turn))
    await (switch_app if is_running else open_app)(turn, app)


async def _close(turn: Turn, windows: list[Window], name: str) -> None:
    """Ask, and then close the windows. Harken's own stays, since closing it would end Harken."""
    if not (others := [window for window in windows if not window.own]):
        raise HarkenError(_OWN_WINDOW)
    what = name if len(others) == 1 else f"{len(others)} windows of {name}"
    if await turn.confirm(f"Close {what}?"):
        for window in others:
            turn.desktop.windows.close(window)
        if left := {window.id for window in others} & {window.id for window in _windows(turn)}:
            count = (
                "It is"
                if len(others) == 1
                else f"{len(left)} of them {'is' if len(left) == 1 else 'are'}"
            )
            raise HarkenError(f"{count} still open. {name} may be asking whether to save.")
        turn.show(f"Closed {what}." + " Harken's own window stays open." * (others != windows))


@apps.on("close_app", safe=True, repeats=False)
async def close_app(turn: Turn, app: str) -> None:
    await _close(turn, _running(turn, app), app)


@apps.on("close_it", "close_window", safe=True)
async def close_window(turn: Turn) -> None:
    """By "it", people mean what they just opened or switched to, or else the focused window."""
    windows = turn.desktop.windows.all()
    follows = turn.history and turn.history[-1][-1].intent in ("open_app", "switch_app")
    named = turn.memory.get("window") if follows and turn.intent == "close_it" else None
    chosen = [w for w in windows if named and w.id == named.id] or [w for w in windows if w.focused]
    if not chosen:
        raise HarkenError("No window has the focus.")
    await _close(turn, chosen, _short_name(chosen[0]))


@apps.on("open_folder", safe=True, repeats=False)
async def open_folder(turn: Turn, folder: str) -> None:
    turn.desktop.programs.open(Path(folder))
    turn.show(f"Opening {folder}.")


@apps.on("list_apps", safe=True)
async def list_apps(turn: Turn) -> None:
    names = sorted({_short_name(window) for window in turn.desktop.windows.all()} - {""})
    await turn.say(f"{spoken(names) or 'Nothing'}.")
    if names and {"all", "switcher"} & set(turn.text.split()):
        turn.show("\n".join(f"{_short_name(w)}: {w.title}" for w in turn.desktop.windows.all()))
