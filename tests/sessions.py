"""Rigs: whole desktop sessions with accessibility, on X11, GNOME and KDE, and Mousepad to use."""

import os
import re
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
from helpers import until, write

from assistant.desktop.detect import detect_desktop
from assistant.desktop.linux.bus import open_bus, session_bus
from assistant.desktop.linux.gnome import install_extension
from assistant.support.errors import DesktopError

BUS = """<busconfig><type>{kind}</type><listen>unix:dir={folder}</listen>{services}
<policy context="default"><allow user="*"/><allow send_destination="*"/>
<allow receive_sender="*"/><allow own="*"/></policy></busconfig>"""
# Nothing else may be started on demand: a desktop's other services take long, or use the network.
SERVICES = ("org.a11y.Bus", "ca.desrt.dconf", "org.freedesktop.impl.portal.PermissionStore")


class Session:
    def __init__(self, monkeypatch):
        self.folder, self._setenv = Path(os.environ["XDG_RUNTIME_DIR"]), monkeypatch.setenv
        self._started = []
        self._log = (self.folder / "session.log").open("w")
        settings = {"XDG_DATA_DIRS": "/usr/share", "LANG": "C.UTF-8", "GTK_USE_PORTAL": "0"}
        self.set(**settings, GIO_USE_VFS="local", LIBGL_ALWAYS_SOFTWARE="1", GSK_RENDERER="cairo")

    @property
    def pids(self):
        """Each program that was started leads a session of processes."""
        return [process.pid for process in self._started]

    def set(self, **variables):
        for name, value in variables.items():
            self._setenv(name, str(value))

    def start(self, *command, **options):
        output = {"stdin": subprocess.DEVNULL, "stdout": self._log, "stderr": self._log}
        process = subprocess.Popen(command, start_new_session=True, **output | options)
        self._started.append(process)
        return process

    def start_bus(self, kind="session"):
        (services := self.folder / f"{kind}-services").mkdir()
        for name in SERVICES if kind == "session" else ():
            shutil.copy(f"/usr/share/dbus-1/services/{name}.service", services)
        text = BUS.format(
            kind=kind, folder=self.folder, services=f"<servicedir>{services}</servicedir>"
        )
        config = write(self.folder / f"{kind}.conf", text)
        bus = self.start("dbus-daemon", f"--config-file={config}", "--print-address", stdout=-1)
        self.set(**{f"DBUS_{kind.upper()}_BUS_ADDRESS": bus.stdout.readline().decode().strip()})

    def turn_accessibility_on(self):
        status = "org.a11y.Status", "IsEnabled", ("b", True)
        with session_bus() as bus:
            method = "org.freedesktop.DBus.Properties.Set"
            bus.call("org.a11y.Bus", "/org/a11y/bus", method, "ssv", *status, seconds=20)
            address = bus.call("org.a11y.Bus", "/org/a11y/bus", "org.a11y.Bus.GetAddress")
        with open_bus(address) as bus:  # The first call starts the registry.
            root = "org.a11y.atspi.Registry", "/org/a11y/atspi/accessible/root"
            bus.call(*root, "org.a11y.atspi.Accessible.GetChildren", seconds=20)

    def wait_for_name(self, name):
        def is_there():
            with session_bus() as bus:
                return name in bus.names()

        until(is_there, 90)

    def use_xwayland(self):
        """The compositor chooses the display, and names it in the log."""
        log = self.folder / "session.log"
        found = until(
            lambda: re.search(r"X11 display (:\d+),", log.read_text(errors="replace")), 90
        )
        self.set(DISPLAY=found[1])

    def start_portal(self, back_end):
        self.start("pipewire")
        self.start(back_end)
        self.wait_for_name(f"org.freedesktop.impl.portal.desktop.{back_end.rpartition('-')[2]}")
        self.start("/usr/libexec/xdg-desktop-portal")
        self.wait_for_name("org.freedesktop.portal.Desktop")

    def open(self, *command):
        """Start a program. Returns the desktop's drivers and its window, once it has the focus."""
        desktop, pid = detect_desktop(), self.start(*command).pid
        window = until(lambda: (w := desktop.windows.focused()) and w.pid == pid and w, 60)
        return desktop, window

    def close(self):
        for process in reversed(self._started):
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        self._log.close()


@pytest.fixture
def session(pulse, monkeypatch):
    rig = Session(monkeypatch)
    yield rig
    rig.close()


@pytest.fixture
def x11_session(session):
    screen = "-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset"
    server = session.start("Xvfb", "-displayfd", "1", *screen, stdout=subprocess.PIPE)
    session.set(DISPLAY=f":{int(server.stdout.readline())}")
    session.start_bus()
    session.start("openbox", "--startup", f"touch {session.folder / 'ready'}")
    until((session.folder / "ready").exists)
    session.turn_accessibility_on()
    return session


def _answers(driver):
    with suppress(DesktopError):
        return driver.check()


@pytest.fixture
def gnome_session(session):
    session.set(XDG_SESSION_TYPE="wayland", XDG_CURRENT_DESKTOP="GNOME")
    session.start_bus("system")
    session.start_bus()
    install_extension()
    for key in (
        ("org.gnome.desktop.interface", "enable-animations", "false"),
        ("org.gnome.shell", "welcome-dialog-last-shown-version", "'999'"),
        ("org.gnome.desktop.input-sources", "sources", "[('xkb', 'us')]"),
    ):
        subprocess.run(["gsettings", "set", *key], check=True)
    session.turn_accessibility_on()
    monitor = "--virtual-monitor", "1280x800", "--wayland-display", "wayland-9"
    session.start("gnome-shell", "--headless", "--wayland", *monitor)
    session.set(WAYLAND_DISPLAY="wayland-9")
    session.use_xwayland()
    session.set(XAUTHORITY=until(lambda: next(session.folder.glob(".mutter-Xwayland*"), None)))
    until(lambda: _answers(detect_desktop().windows), 90)
    session.start_portal("/usr/libexec/xdg-desktop-portal-gnome")
    with session_bus() as bus:  # The Shell starts in its overview.
        overview = "ssv", "org.gnome.Shell", "OverviewActive", ("b", False)
        time.sleep(1)
        bus.call(
            "org.gnome.Shell", "/org/gnome/Shell", "org.freedesktop.DBus.Properties.Set", *overview
        )
    return session


@pytest.fixture
def kde_session(session):
    session.set(XDG_SESSION_TYPE="wayland", XDG_CURRENT_DESKTOP="KDE", XKB_DEFAULT_LAYOUT="us")
    session.set(KWIN_COMPOSE="Q", KWIN_WAYLAND_NO_PERMISSION_CHECKS="1")
    session.start_bus()
    session.turn_accessibility_on()
    # The packaged program asks for a capability that containers lack. A copy does not.
    kwin = shutil.copyfile(shutil.which("kwin_wayland"), session.folder / "kwin_wayland")
    kwin.chmod(0o700)
    size = "--width", "1280", "--height", "800"
    tell = write(session.folder / "tell", '#!/bin/sh\necho "X11 display $DISPLAY,"')
    tell.chmod(0o700)
    options = "--virtual", "--xwayland", "--no-lockscreen", "--socket", "wayland-9", *size
    session.start(kwin, *options, tell)
    session.set(WAYLAND_DISPLAY="wayland-9", QT_QPA_PLATFORM="wayland")
    session.use_xwayland()
    until(lambda: _answers(detect_desktop().windows), 90)
    session.start_portal(str(next(Path("/usr/lib").glob("**/libexec/xdg-desktop-portal-kde"))))
    return session
