"""One run of `harken listen --background`, under a supervisor that starts another if it crashes.

A status of 0 tells every kind of supervisor that Harken has ended for good.
"""

import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from assistant.runtime.control_server import ControlServer
from assistant.runtime.options import Options
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Event, Mode, Notice, Status
from assistant.support.messages.requests import Inbox, Publish, SetMode
from assistant.support.paths import files_in, user_folder
from assistant.support.run_record import RunRecord
from assistant.support.supervision import (
    LAUNCHD,
    REFUSED_STATUS,
    STEADY_SECONDS,
    Supervision,
    back_off_seconds,
)
from assistant.ui.cli.printing import log
from assistant.ui.cli.resident import listen_to_microphone
from assistant.ui.cli.stopping import exit_with_zero_when_stopped, was_stopped
from assistant.ui.cli.watchdog import Watchdog

_CRASHES_BEFORE_NO_SKILLS = 3
_SESSION_CHECK_SECONDS = 3.0
_RESTARTED = "Harken stopped unexpectedly, and has started again."


def run_supervised(options: Options, supervision: Supervision) -> int:
    """Return the status to exit with."""
    exit_with_zero_when_stopped()
    if supervision.session_has_ended():
        return 0
    record = None
    try:
        with closing(ControlServer()) as server:
            record = RunRecord(server.folder, supervision.id)
            server.on_quit = record.close
            _run(options, supervision, server, record)
    except HarkenError as error:
        log(f"harken: {error}")
        if record and (record.run.crashes or server.is_serving):  # The options have worked before.
            return 1
        if record:
            record.close()
        # launchd restarts after any status but 0.
        return 0 if supervision.kind == LAUNCHD else REFUSED_STATUS
    finally:
        if record and was_stopped():
            record.close()
    record.close()
    return 0


def _run(
    options: Options, supervision: Supervision, server: ControlServer, record: RunRecord
) -> None:
    inbox, watchdog, crashes = Inbox(), Watchdog(), record.run.crashes
    _in_background(lambda: _quit_with_the_session(supervision, server))
    if server.quitting.wait(back_off_seconds(crashes)):
        return
    if crashes:
        options = replace(options, dictate=False)  # The user may have left off long ago.
        inbox.send(Publish(Notice(_RESTARTED)))
    if record.run.muted:
        inbox.send(SetMode(Mode.MUTED))
    if crashes >= _CRASHES_BEFORE_NO_SKILLS and not record.culprit:
        record.suspect(files_in(user_folder() / "skills", ".py"))
    steady_at: float | None = None

    def note_mute(event: Event) -> None:
        if isinstance(event, Status) and (event.mode is Mode.MUTED) != record.run.muted:
            record.note(muted=event.mode is Mode.MUTED)

    def on_tick() -> None:
        nonlocal steady_at
        watchdog.beat()
        steady_at = steady_at or time.monotonic() + STEADY_SECONDS
        if record.run.crashes and time.monotonic() > steady_at:
            record.note(crashes=0)

    listen_to_microphone(options, note_mute, server, inbox=inbox, on_tick=on_tick)


def _quit_with_the_session(supervision: Supervision, server: ControlServer) -> None:
    while supervision.display and not server.quitting.wait(_SESSION_CHECK_SECONDS):
        if supervision.session_has_ended():
            server.quit()


def _in_background(work: Callable[[], None]) -> None:
    threading.Thread(target=work, name="session", daemon=True).start()
