"""The verbs that open the full screen."""

import sys
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from assistant.support.errors import HarkenError
from assistant.ui.cli.options import (
    BackendName,
    BackendOption,
    DeviceOption,
    JsonOption,
    LightOption,
    NoRescoreOption,
)
from assistant.ui.cli.recognition import announce_compiling, printer

if TYPE_CHECKING:
    from assistant.runtime.options import Options


def _has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def open_screen(options: "Options") -> None:
    if not _has_terminal():
        raise HarkenError("The full screen needs a terminal. Without one, use 'harken listen'.")
    from assistant.runtime.control_server import ControlServer
    from assistant.ui.cli.resident import run_resident
    from assistant.ui.tui.app import run_app

    with closing(ControlServer()) as server:
        drive = partial(run_resident, server=server, dry_run=options.dry_run)
        run_app(replace(options, meters=True), drive)


def demo(
    as_json: JsonOption = False,
    no_rescore: NoRescoreOption = False,
    light: LightOption = False,
    backend: BackendOption = BackendName.CPU,
    device: DeviceOption = "",
) -> None:
    """Watch the assistant hear generated speech. Nothing is touched or stored."""
    from assistant.runtime.demo import perform_demo
    from assistant.runtime.engine import Engine
    from assistant.runtime.options import Options

    on_screen = _has_terminal() and not as_json
    options = Options(
        dry_run=True,
        demo=True,
        rescore=not no_rescore,
        light=light,
        meters=on_screen,
        backend=backend,
        device=device,
    )
    if on_screen:
        from assistant.ui.tui.app import run_app

        run_app(options, lambda engine: perform_demo(engine, paced=True))
        return
    announce_compiling()
    with closing(Engine(options, printer(as_json), real_time=False)) as engine:
        engine.load_recognizer()
        perform_demo(engine, paced=False)
