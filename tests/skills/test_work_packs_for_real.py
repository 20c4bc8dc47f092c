"""The packs for browsers, the terminal and Geany, in those applications."""

import ast
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from helpers import until, write

from assistant.desktop.shells import shell_in

pytestmark = pytest.mark.slow

PAGE = """<!doctype html><title>Page {path} here</title>
<form action="/sent"><input name="who" autofocus>
<textarea name="text"></textarea><button>Submit</button></form><p>plum</p><p>plum</p>"""
GREEDY = """<!doctype html><title>Page greedy here</title><form action="/sent">
<input type="email" autofocus></form>
<script>onkeydown = event => { if (event.ctrlKey) event.preventDefault() }</script>"""


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            page = GREEDY if self.path == "/greedy" else PAGE.format(path=self.path)
            self.wfile.write(page.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as made:
        threading.Thread(target=made.serve_forever, daemon=True).start()
        yield made
        made.shutdown()


def say(work, *texts):
    for text in texts:
        reply = work.say(text)
        assert work.outcome in ("done", "sent"), f"{text}: {reply}"


@pytest.mark.parametrize("browser", ["firefox", "chromium"])
def test_a_browser(work, server, browser):
    work.open(browser)
    site = f"one two seven dot zero dot zero dot one colon {server.server_port}"

    def arrives_at(path):
        work.sees(f"Page {path} here", 20)
        work.wait_for("line")

    for page in ("pricing", "pri"):  # The address bar offers the first for the second.
        say(work, f"go to {site} slash {page}")
        arrives_at(f"/{page}")
    say(work, "dictate Sam", "submit the form")
    arrives_at("/sent?who=Sam&text=")
    say(work, "next field", "dictate Hi", "submit the form")
    arrives_at("/sent?who=&text=Hi")
    say(work, "next field", f"go to {site} slash news")  # In prose, "go to" also finds words.
    arrives_at("/news")
    say(work, f"open {site} slash maps in a new tab")
    arrives_at("/maps")
    say(work, "go to the first tab")
    work.sees("Page /news", 20)
    say(work, "go to the last tab")
    arrives_at("/maps")
    say(work, "find plum", "find next", "find previous", "copy the address")
    until(lambda: work.desktop.clipboard.read().endswith(f":{server.server_port}/maps"))
    say(work, "search for plum.example")
    until(lambda: "Page /maps" not in work.desktop.windows.focused().title)
    say(work, "address bar", "copy that")
    until(lambda: "q=plum.example" in work.desktop.clipboard.read(), 10)
    say(work, f"go to {site} slash greedy")  # It keeps the address bar's shortcut for itself.
    until(lambda: (focus := work.focus()).place == "address" and "greedy" in focus.url)
    assert "did not go to the address bar" in work.say("go to example dot com")
    assert work.desktop.controls.focused_text(work.desktop.windows.focused()).text == ""
    say(work, f"open {site} slash maps in a new tab")
    arrives_at("/maps")
    say(work, "show the download list")
    work.sees("Library" if browser == "firefox" else "Download", 20)


def test_a_shell_with_git(work):
    folder = work.folder / "My Project"
    write(folder / "README.md", "line\n" * 200)
    write(folder / "say_hello.py", "open('ran', 'w')")

    def git(*words):
        return subprocess.run(["git", *words], cwd=folder, capture_output=True, text=True).stdout

    git("init", "-b", "main")
    git("config", "user.name", "Sam")
    git("config", "user.email", "sam@example.org")
    work.session.start("xterm", "-T", "Shell", "-e", "bash", "--norc", cwd=work.folder)
    work.sees("Shell")
    say(work, "run change directory to my project", "make a folder called old notes, enter")
    until((folder / "old notes").is_dir)
    say(work, "run git add read me")
    until(lambda: "A  README.md" in git("status", "--short"))
    say(work, "git commit with message it's $(touch x) done!")
    assert not git("log")
    say(work, "press enter")
    until(lambda: git("log", "--format=%s") == "it's $(touch x) done!\n")
    git("branch", "fix/Log-in")
    say(work, "run git show")
    window = work.desktop.windows.focused()
    until(lambda: shell_in(window).is_in_pager)
    say(work, "switch to branch fix log in, enter")  # The pager is left first.
    until(lambda: git("branch", "--show-current") == "fix/Log-in\n")
    say(work, "run python say hello")
    until((folder / "ran").exists)
    say(work, "run commit everything with message more")
    until(lambda: not git("status", "--short"))
    assert not (folder / "x").exists()


PROGRAM = """
def count_evens(numbers):
    count = 0
    for number in numbers:
        if number % 2 == 0:
            count += 1
        else:
            print("odd café")
    return count
print(count_evens([1, 2]))
"""


def test_geany(work):
    path = write(work.folder / "evens.py", "")
    work.session.start("geany", path)
    work.sees("evens.py")
    work.wait_for("code")

    def saved():
        say(work, "save the file")
        until(lambda: not work.desktop.windows.focused().title.startswith("*"))
        return path.read_text()

    say(work, "define function count evens taking numbers", "set count to zero")
    say(work, "for number in numbers", "if number mod two equals zero", "new line")
    say(work, "increase count by one", "else", "print quote odd café", "end loop")
    say(work, "return numbers", "undo that", "return count", "start dictating")
    say(work, "print count evens of list of one comma two", "stop dictating")
    text = saved()
    assert ast.dump(ast.parse(text)) == ast.dump(ast.parse(PROGRAM)), text
    lines = text.splitlines()
    say(work, "go to line two", "duplicate this line", "move this line down")
    assert saved().splitlines()[:4] == [*lines[:2], lines[1], lines[2]]
    say(work, "go to line one", "comment the next two lines")
    assert ["#" in line for line in saved().splitlines()[:3]] == [True, True, False]
    say(
        work,
        "insert a line above",
        "add a comment first",
        "go to the bottom",
        "insert code plus one",
    )
    assert saved().rstrip().endswith("+ 1") and "# first" in path.read_text()
    say(work, "fold all", "unfold all", "compile the file")
