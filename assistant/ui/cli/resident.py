"""What surrounds the assistant that listens to the microphone. A new view is added here."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Protocol

from assistant.audio.devices import require_a_microphone
from assistant.runtime.control_server import ControlServer
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.support.messages.events import Event, Notice, Replied
from assistant.support.messages.requests import Inbox
from assistant.ui.caption.sounds import SoundCues
from assistant.ui.caption.view import CaptionView
from assistant.ui.cli.printing import log

_MOST_LINES = 12


class View(Protocol):
    def __call__(self, event: Event) -> None: ...

    def close(self) -> None: ...


class StartUpNews:
    """Collects the problems that are reported during the start, before the caption exists.

    The caption shows only its latest notice, so they are joined into one.
    """

    def __init__(self) -> None:
        self._lines: dict[str, None] | None = {}

    def __call__(self, event: Event) -> None:
        if self._lines is not None:
            match event:
                case Notice(problem=True) | Replied(unprompted=True):
                    self._lines[event.text] = None

    def take(self) -> Notice | None:
        """Only the first call gives anything."""
        lines, self._lines = list(self._lines or ()), None
        if (more := len(lines) - _MOST_LINES) > 0:
            lines[_MOST_LINES:] = [f"There are {more} more. 'harken doctor' lists them."]
        return Notice("\n".join(lines)) if lines else None


def listen_to_microphone(
    options: Options,
    view: Callable[[Event], None],
    server: ControlServer,
    needs_microphone: bool = False,
    inbox: Inbox | None = None,
    on_tick: Callable[[], None] = lambda: None,
) -> None:
    """Make an engine, and run it with no screen but the caption."""
    news = StartUpNews()

    def show(event: Event) -> None:
        news(event)
        view(event)

    with closing(Engine(options, show, real_time=True, inbox=inbox)) as engine:
        if needs_microphone:
            require_a_microphone(engine.settings.microphone)
        engine.load_recognizer()
        run_resident(engine, server, options.dry_run, needs_microphone, news, on_tick)
        if report := engine.accelerator_report():
            log(report)


def run_resident(
    engine: Engine,
    server: ControlServer,
    dry_run: bool,
    needs_microphone: bool = False,
    news: StartUpNews | None = None,
    on_tick: Callable[[], None] = lambda: None,
) -> None:
    """Listen until Harken is told to quit. Unless it `needs_microphone`, it waits for one."""
    caption = CaptionView(engine.desktop)
    views: list[View] = [caption, SoundCues()]
    ticks = 0

    def tick() -> bool:
        """It runs on each turn of the engine's loop, and never asks for the loop to end."""
        nonlocal ticks
        on_tick()
        ticks += 1
        if ticks == 2 and news and (notice := news.take()):  # The microphone has been tried by now.
            caption(notice)
        return False

    with ExitStack() as stack:
        for view in [] if dry_run else views:
            engine.add_view(stack.enter_context(closing(view)))
        engine.add_view(server)
        server.serve(engine.send)
        engine.desktop.keyboard.prepare(wait=False)
        if needs_microphone:
            engine.open_microphone()
        engine.run(until=tick)
