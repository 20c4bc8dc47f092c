"""KDE Plasma on Wayland. KWin runs Harken's script for each request, so nothing is installed."""

import json
import os
import secrets
import tempfile
import threading
from typing import Any

from assistant.desktop.drivers import Desktop
from assistant.desktop.linux.bus import session_bus
from assistant.desktop.linux.scripted import SCRIPTS, ScriptedWindows, with_compositor
from assistant.support.errors import DesktopError

_SCRIPTING = "org.kde.KWin", "/Scripting"
_ANSWER_SECONDS = 3.0
_one_at_a_time = threading.Lock()  # KWin numbers its scripts by how many are loaded.


def is_session() -> bool:
    names = os.environ.get("XDG_CURRENT_DESKTOP", "").lower().split(":")
    return bool(os.environ.get("WAYLAND_DISPLAY")) and "kde" in names


def extend(desktop: Desktop) -> Desktop:
    return with_compositor(desktop, KwinWindows(desktop.programs)) if is_session() else desktop


class KwinWindows(ScriptedWindows):
    name = "a KWin script"

    def _send(self, request: dict[str, Any]) -> dict[str, Any]:
        from jeepney import MatchRule, new_method_return

        name, method = f"harken-{secrets.token_hex(4)}", "org.kde.kwin.Scripting."
        with _one_at_a_time, session_bus() as bus, tempfile.NamedTemporaryFile("w") as script:
            call = f"reply({json.dumps(bus.connection.unique_name)}, {json.dumps(request)});"
            print((SCRIPTS / "kwin.js").read_text(), call, file=script, flush=True)
            try:
                with bus.connection.filter(MatchRule(interface="org.harken.Windows")) as answers:
                    bus.call(*_SCRIPTING, method + "loadScript", "ss", script.name, name, seconds=3)
                    try:
                        bus.call(*_SCRIPTING, method + "start", seconds=3)
                        got = bus.connection.recv_until_filtered(answers, timeout=_ANSWER_SECONDS)
                        bus.connection.send(new_method_return(got))
                    finally:
                        bus.call(*_SCRIPTING, method + "unloadScript", "s", name, seconds=3)
            except (DesktopError, OSError) as error:
                raise DesktopError("KWin does not answer. Check that it is running.") from error
        return dict(json.loads(got.body[0]))
