"""Rig: one of the benchmark's whole tasks, in real applications and through `harken listen`."""

import os
import queue
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from helpers import Running, speak, until, write

from assistant.runtime.control import ask_running
from assistant.support.errors import DesktopError, HarkenError
from benchmarks.whole_tasks.judges import Evidence, faults
from benchmarks.whole_tasks.pages import Pages
from benchmarks.whole_tasks.starts import INBOX, lay_out
from benchmarks.whole_tasks.suite import TYPED, Record, version
from benchmarks.whole_tasks.texts import Kind
from benchmarks.whole_tasks.user import Response, User

# Flite would say "jit", "PAIR-en", and the article for the letter in "cell a two".
SOUNDS = {r"\bgit\b": "gitt", r"\bparen\b": "pur-ren", r"\ba(?= (one|two|three|four|five))": "ay"}
SLOWLY = 1.25
ANSWER_SECONDS = 20
# The applications have settled once they wanted a processor for under this share of a glance.
GLANCE_SECONDS, IDLE_SHARE, LONGEST_WAIT_SECONDS = 0.3, 0.1, 10


def tell(text):
    print(text, file=sys.stderr, flush=True)


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=20).stdout


class Seat:
    """What the simulated user speaks into and looks at."""

    def __init__(self, work, pulse, running, voice):
        self._work, self._pulse, self._running, self._voice = work, pulse, running, voice

    def say(self, text, slowly):
        self._late_results()
        results = self._send(text) if self._voice == TYPED else self._speak(text, slowly)
        self.settle()
        late = self._late_results()  # Those of typed words have been given already.
        results += late * (self._voice != TYPED)
        tell(f'  "{text}"{" (slowly)" * slowly}{" -> nothing" * (not results)}')
        for result in results:
            commands = [f"{each['intent']} {each['slots']}" for each in result["commands"]]
            shown = "; ".join(commands) or f"{result['reason']}: {result.get('heard')!r}"
            tell(f"      {result['outcome']}: {shown}  {result['reply'] or ''}")
        return list(map(Response, results))

    def kind_of_text(self):
        focus = self._work.focus()
        if focus.window and ".py" in focus.window.title:
            return Kind.CODE
        return Kind.PROSE if focus.place in ("prose", "code") else Kind.FIELD

    def text_at_focus(self):
        desktop = self._work.desktop
        with suppress(DesktopError):
            field = (window := desktop.windows.focused()) and desktop.controls.focused_text(window)
            return field.text if field else None

    def numbered(self):
        """Each number is a window, and they are made in order."""
        desktop, seen = self._work.desktop, []
        labels = output("xdotool", "search", "--onlyvisible", "--class", "harken-overlay").split()
        with suppress(DesktopError):
            controls = desktop.controls.all(desktop.windows.focused())
            for label in sorted(labels, key=int) if controls else ():
                geometry = output("xdotool", "getwindowgeometry", "--shell", label)
                x, y, width, height = map(int, re.findall(r"-?\d+", geometry)[1:5])
                near = min(controls, key=lambda c: _distance(c.box, x + width, y + height // 2))
                seen.append((near.name, near.role == "field"))
        tell(f"      numbered: {seen}")
        return seen

    def settle(self, seconds=LONGEST_WAIT_SECONDS):
        """Wait until the applications are idle. That also holds on a machine that is busy."""
        deadline, before = time.monotonic() + seconds, self._demand()
        while time.monotonic() < deadline:
            time.sleep(GLANCE_SECONDS)
            now = self._demand()
            wanted = sum(spent - before.get(thread, 0) for thread, spent in now.items())
            if wanted < IDLE_SHARE * GLANCE_SECONDS:
                return
            before = now

    def _demand(self):
        """For each thread of the session, the seconds that it has run or has waited to run."""
        sessions, demand = ",".join(str(pid) for pid in self._work.session.pids), {}
        for pid in output("pgrep", "--session", sessions).split():
            with suppress(OSError):
                for file in Path("/proc", pid, "task").glob("*/schedstat"):
                    demand[file] = sum(map(int, file.read_text().split()[:2])) / 1e9
        return demand

    def _send(self, text):
        try:
            answer = ask_running({"text": text})
        except HarkenError as error:
            tell(f"      {error}")
            return []
        reply = " ".join(answer["replies"])
        return [{**answer["result"], "reply": reply, "outcome": answer["outcome"]}]

    def _speak(self, text, slowly):
        for spelling, sound in SOUNDS.items():
            text = re.sub(spelling, sound, text)
        self._pulse.play(speak(text, self._voice, SLOWLY if slowly else None), 0.2)
        try:
            return [self._running.results.get(timeout=ANSWER_SECONDS)]
        except queue.Empty:
            return []

    def _late_results(self):
        return [self._running.results.get() for _ in range(self._running.results.qsize())]


def _distance(box, x, y):
    """From a point to a control. Of two that hold the point, the smaller is nearer."""
    left, top, width, height = box
    return max(left - x, 0, x - left - width) + max(top - y, 0, y - top - height), width * height


def open_applications(work, task, path):
    match task.applications[0]:
        case "Writer" | "Calc" as app:
            work.soffice(path or f"--{app.lower()}")
            work.sees(path.name if path else "Untitled")
            work.wait_for("prose" if app == "Writer" else "cell", 60)
        case "Firefox":
            work.firefox("about:blank")
            work.sees("Firefox")
        case "Chromium":
            tabs = ["http://example.com/news", "http://example.com/settings"]
            has_tabs = task.name == "settings-in-a-tab"
            work.chromium(
                f"--proxy-server={work.site.address}", *tabs * has_tabs or ["about:blank"]
            )
            work.sees("News" if has_tabs else "Chromium")
        case "Thunderbird":
            work.thunderbird([(sender, "", subject, text) for sender, subject, text in INBOX])
        case "Thunar" | "Nautilus" as app:
            work.files(app.lower(), path)
        case "Geany":
            if "terminal" in task.applications:
                work.session.start("xterm", "-T", "Terminal", "-e", "bash", cwd=path.parent)
                work.sees("Terminal")
            work.session.start("geany", path)
            work.sees(path.name)


def do_task(work, pulse, task, voice, picture=None):
    """Set the task up, let the simulated user loose on it, and judge the result."""
    began, home = time.monotonic(), Path.home()
    write(Path(os.environ["HARKEN_HOME"], "settings.toml"), "set_up = true\nspeak_replies = false")
    work.site.shutdown()
    work.site.server_close()
    work.site = pages = Pages()
    # A browser that Harken starts by itself must stay on the loopback address too.
    work.session.set(http_proxy=pages.address, https_proxy=pages.address, no_proxy="")
    path = lay_out(task.name, folder := home / "Documents")
    with ThreadPoolExecutor() as pool:
        starting = pool.submit(Running, "--awake")
        try:
            open_applications(work, task, path)
        except BaseException:
            starting.result().__exit__()
            raise
    with starting.result() as running:
        seat = Seat(work, pulse, running, voice)
        seat.settle(3 * LONGEST_WAIT_SECONDS)
        user = User(seat)
        gave_up_at = user.do(task)
        trash = Path(os.environ["XDG_DATA_HOME"], "Trash/files")
        evidence = Evidence(home, folder, trash, pages.forms, work.mail.sent if work.mail else ())
        with suppress(AssertionError):  # The application may still be saving or sending.
            until(lambda: not faults(task.name, evidence), 5 if gave_up_at is None else 0)
        found = faults(task.name, evidence)
        if picture:
            subprocess.run(["import", "-window", "root", picture], timeout=60)
        tell(f"  {'; '.join(found) or 'Done'}, after {user.utterances} utterances")
        if found or "Traceback" in "".join(running.log):
            tell("".join(f"  harken: {line}" for line in running.log))
    return Record(found, user.utterances, gave_up_at, time.monotonic() - began, version())
