"""Rigs: real applications on the X11 session, and someone who works in them through Harken."""

import json
import os
import queue
import subprocess
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import product
from pathlib import Path
from string import ascii_uppercase
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest
from helpers import Chat, until, write
from mail_rig import INBOX, Mail

from assistant.desktop.detect import detect_desktop
from assistant.desktop.looking import look
from assistant.skill_api.messages import Finished
from assistant.support.messages.events import Holding

INTRUDER = "/usr/bin/python3", Path(__file__).with_name("intruder.py")
PAGE = """<!doctype html><meta charset="utf-8"><title>Notes</title>
<textarea id="notes" aria-label="Notes" rows="8" cols="80" autofocus></textarea>
<form onsubmit="tell('button'); return false"><label>Name <input id="who" maxlength="20"></label>
<label>Secret <input id="secret" type="password" oninput="tell('secret ' + value)"></label></form>
<button id="send" onclick="tell('button')">Send</button>
<script>
const tell = line => fetch('/log', {method: 'POST', body: line});
addEventListener('keydown', event => {
  if (!event.target.matches('textarea, input') && event.key.length == 1) tell('key');
});
const acts = {
  button: () => send.focus(), nothing: () => document.activeElement.blur(),
  confirm: () => confirm('Delete it all?') && tell('button'),
  notes: () => notes.focus(), name: () => who.focus(), secret: () => secret.focus(),
};
const next = () => fetch('/next').then(answer => answer.text()).catch(() => '');
(async () => { for (;;) acts[await next()]?.(); })();
</script>"""
OFFICE_SETTINGS = """<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Misc"><prop oor:name="ShowTipOfTheDay">
<value>false</value></prop></item><item oor:path="/org.openoffice.Setup/Product">
<prop oor:name="ooSetupLastVersion"><value>99.0</value></prop></item></oor:items>"""
MAIL_PROFILES = """[General]\nStartWithLastProfile=1
[Profile0]\nName=test\nIsRelative=1\nPath=test\nDefault=1\n"""
FLAT = """<?xml version="1.0"?><office:document office:version="1.2"
xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
office:mimetype="application/vnd.oasis.opendocument.{kind}"><office:body><office:{kind}>{body}
</office:{kind}></office:body></office:document>"""


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True, timeout=20)


def _cell(value):
    number = "" if isinstance(value, str) else f' office:value-type="float" office:value="{value}"'
    text = f"<text:p>{escape(str(value))}</text:p>" if value != "" else ""
    return f"<table:table-cell{number}>{text}</table:table-cell>"


def read_sheet(path, number=0):
    """What each filled cell of a sheet in a saved .fods file shows, as in {"B2": "12"}."""
    table = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
    sheet = list(ElementTree.parse(path).iter(f"{table}table"))[number]
    cells, top = {}, 1
    for row in sheet.iter(f"{table}table-row"):
        left, height = 0, int(row.get(f"{table}number-rows-repeated", 1))
        for cell in row:
            width = int(cell.get(f"{table}number-columns-repeated", 1))
            if text := "\n".join("".join(p.itertext()) for p in cell.findall("{*}p")):
                for x, y in product(range(left, left + width), range(top, top + height)):
                    cells[f"{['', *ascii_uppercase][x // 26]}{ascii_uppercase[x % 26]}{y}"] = text
            left += width
        top += height
    return cells


class Site(ThreadingHTTPServer):
    """It serves one page, and is the browser's proxy too, so that no request leaves the machine."""

    daemon_threads, request_queue_size = True, 128

    def __init__(self):
        self.page, self.log, self.orders = PAGE, [], queue.Queue()
        site = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                text = site.page if self.path == "/" else ""
                with suppress(queue.Empty):
                    text = site.orders.get(timeout=20) if self.path == "/next" else text
                self.answer(text)

            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                site.log += [body.decode()] if self.path == "/log" else []
                self.answer("")

            def answer(self, text):
                with suppress(OSError):
                    self.send_response(200)
                    self.send_header("Content-Type", "text/html")
                    self.send_header("Cache-Control", "no-store")
                    self.end_headers()
                    self.wfile.write(text.encode())

            def log_message(self, *_):
                pass

        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Workplace:
    def __init__(self, session, folder):
        self.session, self.folder, self.site = session, folder, Site()
        self.desktop, self._chat, self.mail = detect_desktop(), None, None
        self._has_trash = False
        session.set(SAL_USE_VCLPLUGIN="gtk3", SAL_DISABLE_CUPS="1")

    @property
    def chat(self):
        self._chat = self._chat or Chat(real_time=True, dry_run=False)
        return self._chat

    @property
    def outcome(self):
        return self.chat.of(Finished)[-1].outcome

    @property
    def held(self):
        return next((event.text for event in reversed(self.chat.of(Holding))), "")

    def say(self, *texts):
        return self.chat.say(*texts)

    def do(self, *texts):
        """Say each, and fail at the first that is not carried out."""
        for text in texts:
            reply = self.say(text)
            assert self.outcome in ("done", "sent"), f"{text}: {reply}"

    def focus(self):
        return look(self.desktop, self.desktop.windows.focused())

    def wait_for(self, place, seconds=30):
        return until(lambda: (focus := self.focus()).place == place and focus, seconds)

    def sees(self, title, seconds=120):
        return until(
            lambda: (w := self.desktop.windows.focused()) and title in w.title and w, seconds
        )

    def open(self, app, text=""):
        """Start it on a document, and give its window once the cursor is there."""
        if app in ("firefox", "chromium"):
            getattr(self, app)()
            window = self.sees("Notes")
        elif app == "writer":
            window = self.office("notes.fodt", f"<text:p>{text}</text:p>")
        else:
            self.session.start(app, write(self.folder / "notes.txt", text))
            window = self.sees("notes.txt")
        self.wait_for("prose", 60)
        return window

    def office(self, name, body):
        kind = "text" if name.endswith(".fodt") else "spreadsheet"
        self.soffice(write(self.folder / name, FLAT.format(kind=kind, body=body)))
        return self.sees(name)

    def prepare_office(self):
        """Spare LibreOffice its first-run dialogs, whoever starts it."""
        settings = Path.home() / ".config/libreoffice/4/user/registrymodifications.xcu"
        if not settings.exists():
            write(settings, OFFICE_SETTINGS)

    def soffice(self, *arguments):
        self.prepare_office()
        self.session.start("soffice", "--norestore", *arguments)

    def calc(self, rows=(), name="sheet.fods"):
        """Start Calc on a sheet with these rows of texts and numbers. `read_sheet` reads it."""
        cells = ("".join(map(_cell, row)) for row in rows or [[""]])
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
        window = self.office(name, f'<table:table table:name="Sheet1">{body}</table:table>')
        self.wait_for("cell", 60)
        return window

    def prepare_trash(self):
        if not self._has_trash:
            self._has_trash = True
            self.session.set(GIO_USE_VFS="gvfs", GVFS_DISABLE_FUSE="1")
            self.session.start("/usr/libexec/gvfsd")
            self.session.start(next(Path("/usr/lib").glob("*/xfce4/xfconf/xfconfd")))
            self.session.wait_for_name("org.gtk.vfs.Daemon")
            self.session.wait_for_name("org.xfce.Xfconf")

    def files(self, app, folder):
        """Start "thunar" or "nautilus" on the folder. What they delete is listed by `trashed`."""
        self.prepare_trash()
        folder.mkdir(parents=True, exist_ok=True)
        self.session.start(app, folder)
        until(lambda: app in self.focus().app, 120)
        return self.sees("" if folder == Path.home() else folder.name)

    def trashed(self):
        return sorted(p.name for p in Path(os.environ["XDG_DATA_HOME"]).glob("Trash/files/*"))

    def prepare_thunderbird(self, inbox=INBOX):
        """Make its default profile. Gives the `Mail`, which has what is sent and what is stored."""
        self.mail = Mail(Path.home() / ".thunderbird/test", inbox)
        self._write_mozilla_profile(self.mail.profile, self.mail.settings)
        write(self.mail.profile.with_name("profiles.ini"), MAIL_PROFILES)
        self.session.set(MOZ_LEGACY_PROFILES="1")  # Otherwise each installation makes its own.
        return self.mail

    def thunderbird(self, inbox=INBOX):
        self.prepare_thunderbird(inbox)
        self.session.start("thunderbird")
        self.sees("Inbox")
        return self.mail

    def firefox(self, *addresses):
        self._write_mozilla_profile(profile := self.folder / "firefox", {})
        self.session.start("firefox-esr", "--profile", profile, *addresses or [self.site.address])

    def _write_mozilla_profile(self, profile, more):
        proxies = {f"network.proxy.{kind}": "127.0.0.1" for kind in ("http", "ssl")}
        settings = {
            **proxies,
            **{f"{name}_port": self.site.server_port for name in proxies},
            "network.proxy.type": 1,
            "network.proxy.failover_direct": False,
            "network.proxy.allow_bypass": False,
            "network.dns.disabled": True,
            "network.captive-portal-service.enabled": False,
            "network.connectivity-service.enabled": False,
            "browser.aboutwelcome.enabled": False,
            "browser.shell.checkDefaultBrowser": False,
            "browser.preonboarding.enabled": False,
            "browser.startup.homepage_override.mstone": "ignore",
            "datareporting.policy.dataSubmissionEnabled": False,
            "termsofuse.bypassNotification": True,
            **more,
        }
        lines = (f'user_pref("{name}", {json.dumps(value)});' for name, value in settings.items())
        write(profile / "user.js", "\n".join(lines))

    def chromium(self, *addresses):
        offline = "background-networking component-update sync quic gpu".split()
        self.session.start(
            "chromium",
            *(f"--disable-{feature}" for feature in offline),
            *["--no-sandbox"] * (os.geteuid() == 0),
            *("--no-first-run", "--force-renderer-accessibility", "--password-store=basic"),
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            f"--user-data-dir={self.folder / 'chromium'}",
            *addresses or [self.site.address],
        )

    def dialog(self, toolkit):
        """Another program's dialog, not shown yet. Gives a function for its orders, and its log."""
        log = write(self.folder / f"{toolkit}.log", "")
        process = self.session.start(*INTRUDER, toolkit, log, stdin=subprocess.PIPE, bufsize=0)
        until(log.read_text)
        return lambda order: process.stdin.write(f"{order}\n".encode()), log

    def terminal(self):
        """Gives its window, and the file that gets each key at once."""
        log = write(self.folder / "terminal.log", "")
        self.session.start(
            "xterm", "-T", "Shell", "-e", "sh", "-c", 'stty raw; exec cat >"$0"', log
        )
        return self.sees("Shell"), log

    def text(self):
        """All of the focused document, by way of the clipboard and not of Harken."""
        subprocess.run(["xclip", "-selection", "clipboard"], input=b"\1", stdout=subprocess.DEVNULL)
        deadline, copied = time.monotonic() + 3, "\1"
        while copied == "\1" and time.monotonic() < deadline:
            xdotool("key", "ctrl+a", "ctrl+c")
            time.sleep(0.15)
            paste = ["xclip", "-o", "-selection", "clipboard"]
            copied = subprocess.run(paste, capture_output=True, text=True, timeout=20).stdout
        xdotool("key", "ctrl+End")
        time.sleep(0.1)
        return "" if copied == "\1" else copied

    def close(self):
        if self._chat:
            self._chat.engine.close()
        if self.mail:
            self.mail.close()
        self.desktop.controls.close()
        self.site.shutdown()
        self.site.server_close()


@pytest.fixture
def work(x11_session, tmp_path):
    (folder := tmp_path / "work").mkdir()
    workplace = Workplace(x11_session, folder)
    yield workplace
    workplace.close()
