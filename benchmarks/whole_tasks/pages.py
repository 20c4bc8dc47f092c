"""The tasks' web pages. Their server is the browser's proxy, so no request leaves the machine."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

_BOOKS = (
    "A Garden in Winter",
    "The Winter Garden Handbook",
    "Winter Birds of the Garden",
    "Summer Roses",
)
_MAIL = """<title>Mail</title><h1>Inbox</h1>
<button onclick="draft.hidden = false">Compose</button>
<form id="draft" hidden method="post" action="/send" onsubmit="letter.value = editor.innerText">
<p><label>To <input name="to" type="email" required></label>
<p><label>Subject <input name="subject"></label>
<div id="editor" contenteditable role="textbox" aria-multiline="true" aria-label="Message"
style="border: 1px solid; height: 8em"></div>
<input id="letter" name="message" type="hidden"><p><button>Send</button></form>"""
_BOOKING = """<title>Booking</title><h1>Book a stay</h1><form method="post" action="/book">
<p><label>Full name <input name="name"></label><p><label>City <input name="city"></label>
<p><label for="room">Room</label>
<select id="room" name="room"><option>Single<option>Double<option>Family</select>
<p><label><input name="breakfast" type="checkbox"> Breakfast</label>
<p><button>Submit</button></form>"""
_LIBRARY = """<title>Library</title><h1>Library</h1>
<form action="/search"><label>Search <input name="q"></label></form>"""
_BOOK = """<title>{title}</title><h1>{title}</h1><form method="post" action="/reserve">
<input name="book" type="hidden" value="{title}"><button>Reserve</button></form>"""
_SETTINGS = """<title>Settings</title><h1>Your account</h1><form method="post" action="/apply">
<p><label><input name="newsletter" type="checkbox" checked> Newsletter</label>
<p><label><input name="theme" type="radio" value="light" checked> Light</label>
<label><input name="theme" type="radio" value="dark"> Dark</label>
<p><label>Brightness <input name="brightness" type="range" max="10" value="5"></label>
<div style="height: 2500px"></div><button>Apply</button></form>"""
_PAGES = {
    "mail.example.com/": _MAIL,
    "example.com/": _BOOKING,
    "library.example.com/": _LIBRARY,
    "example.com/news": "<title>News</title><h1>News</h1><p>Nothing has happened today.",
    "example.com/settings": _SETTINGS,
}
_THANKS = "<title>Thank you</title><p>Thank you."


@dataclass(frozen=True)
class Request:
    page: str  # The host and the path.
    fields: dict[str, str]


class Pages(ThreadingHTTPServer):
    daemon_threads, request_queue_size = True, 128

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.forms: list[Request] = []  # Those that were sent, in order.
        self.address = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    server: Pages

    def do_GET(self) -> None:
        request = self._take(urlsplit(self.path).query)
        if request.page == "library.example.com/search":
            self.server.forms.append(request)
            wanted = set(request.fields.get("q", "").lower().split())
            found = (title for title in _BOOKS if wanted <= set(title.lower().split()))
            links = (f'<p><a href="/book?title={title}">{title}</a>' for title in found)
            self._answer("<title>Results</title><h1>Results</h1>" + "".join(links))
        elif request.page == "library.example.com/book":
            self._answer(_BOOK.format(title=escape(request.fields.get("title", ""))))
        else:
            self._answer(_PAGES.get(request.page, ""))

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = self._take(body.decode(errors="replace"))
        if request.page.partition("/")[0].endswith("example.com"):
            self.server.forms.append(request)
        self._answer(_THANKS)

    def log_message(self, *_: object) -> None:
        pass

    def _take(self, fields: str) -> Request:
        address = urlsplit(self.path)
        return Request(f"{address.hostname}{address.path}", dict(parse_qsl(fields)))

    def _answer(self, page: str) -> None:
        with suppress(OSError):
            self.send_response(200 if page else 404)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(f"<!doctype html>{page}".encode())
