"""`harken models`, against a stand-in for the hub on the loopback interface."""

import errno
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from helpers import Chat
from miniature_whisper import repository_files
from typer.testing import CliRunner

from assistant.pretrained import cache, download
from assistant.pretrained.cache import InstallState, install_offer, install_state
from assistant.pretrained.catalogue import require_model
from assistant.pretrained.choice import choose_whisper
from assistant.pretrained.installation import install_model, remove_model
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.support.errors import HarkenError
from assistant.support.launch import module_command
from assistant.support.messages.events import Working
from assistant.ui.cli.models import app

BASE, WEIGHTS, CUT_BYTES = require_model("base"), "model.safetensors", 1_000_000
MODELS = [
    sys.executable,
    "-c",
    "from assistant.ui.cli.models import app;"
    "from assistant.ui.cli.stopping import run_until_stopped;"
    "run_until_stopped(app)",
]


class HubHandler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_HEAD(self):
        self.answer(with_body=False)

    def do_GET(self):
        self.answer(with_body=True)

    def answer(self, with_body):
        hub, name = self.server, self.path.rpartition("/")[2]
        hub.requests.append((self.command, self.path, dict(self.headers)))
        data, is_weights = hub.files[name], name == WEIGHTS
        blob = hashlib.sha1(b"blob %d\0%s" % (len(data), data))
        etag = (hashlib.sha256(data) if is_weights else blob).hexdigest()
        fault = hub.fault if with_body and is_weights else None
        offset = int(self.headers.get("Range", "bytes=0-")[6:-1]) * (fault != "no ranges")
        if hub.fault == "down" or (fault == "cut for good" and offset):
            return self.send_error(503)
        self.send_response(206 if offset else 200)
        if hub.fault != "sign-in page":
            self.send_header("ETag", f'"{etag}"')
            self.send_header("X-Repo-Commit", "0" * 40)
        self.send_header("Content-Length", str(len(data) - offset))
        self.end_headers()
        if with_body:
            body = data[offset:-6] + b"rotten" if fault == "damage" else data[offset:]
            is_cut = fault in ("cut", "cut for good", "stall")
            self.wfile.write(body[:CUT_BYTES] if is_cut else body)
            if fault == "stall":
                hub.closing.wait()


@pytest.fixture
def hub(empty_cache, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), HubHandler)
    server.files, server.fault, server.requests = dict(repository_files()), None, []
    server.closing = threading.Event()
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setattr(download, "_RETRY_SECONDS", 0)
    yield server
    server.closing.set()
    server.shutdown()
    server.server_close()


def models(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def weight_ranges(hub):
    asked = [each for verb, path, each in hub.requests if verb == "GET" and WEIGHTS in path]
    return [headers.get("Range") for headers in asked]


def leftovers():
    return sorted(path.name for path in cache.models_folder().iterdir() if path.suffix != ".lock")


def interrupt_install(hub):
    hub.fault = "cut for good"
    with pytest.raises(HarkenError, match=r"error 503.*goes on from where it stopped"):
        install_model(BASE)
    assert install_state(BASE) is InstallState.PARTIAL
    assert choose_whisper("auto") is None
    hub.fault, hub.requests = None, []


def test_install_list_and_remove(hub, empty_cache, home):
    assert "whisper-base once (293 MB" in install_offer()
    assert models("list").stdout.count("not installed") == 4
    assert hub.requests == []
    done = models("install")
    assert done.stdout == "Installed whisper-base.\n"
    assert "downloading, 100%" in done.stderr
    assert leftovers() == ["whisper-base"]
    assert choose_whisper().folder.is_relative_to(empty_cache)
    assert not home.exists()
    assert install_offer() is None
    assert "whisper-base   installed" in models("list").stdout

    hub.requests.clear()
    done = models("install", "openai/whisper-base", "BASE")
    assert (done.stdout, hub.requests) == ("whisper-base is installed already.\n", [])
    assert models("remove", "tiny").stdout == "whisper-tiny is not installed.\n"
    assert models("remove").stdout == "Removed whisper-base.\n"
    assert leftovers() == []


def test_a_wrong_name_changes_nothing(hub):
    with pytest.raises(HarkenError, match=r"no model called '\.\./huge'.*whisper-small"):
        models("install", "base", "../huge")
    assert hub.requests == []


def test_auto_takes_the_best_whole_model(hub, monkeypatch):
    monkeypatch.setenv("HARKEN_SPEED", "10")
    models("install", "small", "tiny")
    assert choose_whisper("auto").name == "whisper-small"
    assert choose_whisper("Tiny").name == "whisper-tiny"
    assert choose_whisper("off") is None
    with pytest.raises(HarkenError, match="'harken models install whisper-base' \\(293 MB"):
        choose_whisper("base")
    os.truncate(choose_whisper("small").folder / "model.bin", 100)
    assert choose_whisper("auto").name == "whisper-tiny"
    (choose_whisper("tiny").folder / cache.RECORD_FILE).write_text("[]")
    with pytest.raises(HarkenError, match="whisper-small is damaged"):
        choose_whisper("auto")


def test_only_the_files_are_asked_for_and_nothing_is_told(hub, monkeypatch):
    monkeypatch.setenv("HF_TOKEN", "hf_made_up")
    subprocess.run([*MODELS, "install"], check=True, capture_output=True)
    paths = {f"/openai/whisper-base/resolve/main/{name}" for name in BASE.files}
    assert {path for _, path, _ in hub.requests} == paths
    assert not any(word in str(hub.requests) for word in ("hf_made_up", "torch", "agent/"))


@pytest.mark.parametrize("fault", [None, "no ranges"])
def test_a_later_install_resumes(hub, fault):
    interrupt_install(hub)
    hub.fault = fault
    assert install_model(BASE)
    assert weight_ranges(hub) == [f"bytes={CUT_BYTES}-"]
    assert leftovers() == ["whisper-base"]


def test_a_connection_that_keeps_dropping_still_finishes(hub):
    hub.fault = "cut"
    assert install_model(BASE)
    assert weight_ranges(hub)[:5] == [None, *(f"bytes={n * CUT_BYTES}-" for n in range(1, 5))]


def test_a_part_of_an_older_version_is_not_resumed(hub):
    interrupt_install(hub)
    hub.files[WEIGHTS] = repository_files(bands=128)[WEIGHTS]
    assert install_model(BASE)
    assert weight_ranges(hub) == [None]


def test_remove_deletes_an_unfinished_download(hub):
    interrupt_install(hub)
    assert remove_model(BASE)
    assert leftovers() == []


@pytest.mark.parametrize(
    ("fault", "message"),
    [("down", "error 503"), ("sign-in page", "sign in"), ("damage", "arrived damaged")],
)
def test_a_bad_answer_installs_nothing(hub, fault, message):
    hub.fault = fault
    with pytest.raises(HarkenError, match=message):
        install_model(BASE)
    assert choose_whisper() is None
    hub.fault = None
    assert install_model(BASE)


def test_no_network(hub):
    hub.shutdown()
    hub.server_close()
    with pytest.raises(HarkenError, match=r"Cannot reach Hugging Face.*Check the network"):
        install_model(BASE)
    assert leftovers() == []


def test_too_little_room_is_found_before_the_download(hub, monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=50_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(HarkenError, match=r"needs \d+ MB.*only 50 MB is free"):
        install_model(BASE)
    assert (weight_ranges(hub), leftovers()) == ([], [])


def test_a_disk_that_fills_during_the_download(hub, monkeypatch):
    real_open = Path.open

    def full_open(path, mode="r", *arguments, **options):
        if mode == "ab":
            raise OSError(errno.ENOSPC, "No space left on device")
        return real_open(path, mode, *arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(HarkenError, match="is full"):
        patch.setattr(Path, "open", full_open)
        install_model(BASE)
    assert install_model(BASE)


def test_a_failed_write_while_converting_keeps_the_download(hub):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limit_files(stage, *_):
        if stage == "converting":
            resource.setrlimit(resource.RLIMIT_FSIZE, (CUT_BYTES, limits[1]))

    try:
        with pytest.raises(HarkenError, match=r"Cannot write.*too large"):
            install_model(BASE, limit_files)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert install_state(BASE) is InstallState.PARTIAL
    assert install_model(BASE)
    assert weight_ranges(hub) == [None]


def test_files_that_cannot_be_converted(hub):
    hub.files["config.json"] = b"{}"
    with pytest.raises(HarkenError, match=r"Converting whisper-base failed.*encoder_layers"):
        install_model(BASE)
    assert choose_whisper() is None


def test_a_cache_that_cannot_be_written(hub, empty_cache):
    empty_cache.write_text("a file, not a folder")
    with pytest.raises(HarkenError, match="Cannot write in"):
        install_model(BASE)
    assert models("list").stdout.count("not installed") == 4


def test_damage_on_disk_is_named_and_mended(hub):
    install_model(BASE)
    with (choose_whisper().folder / "model.bin").open("r+b") as file:
        file.seek(CUT_BYTES)
        file.write(b"rotten")
    assert "whisper-base   damaged" in models("list").stdout
    with WhisperWorker(choose_whisper(), gpu=False) as worker:
        assert "Run 'harken models install whisper-base'" in str(worker.warm_up().exception())
        assert "damaged" in worker.problem
        assert install_model(BASE)
        assert (worker.warm_up().result(), worker.problem) == ("cpu", None)
    assert leftovers() == ["whisper-base"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_second_install_is_refused_and_a_stopped_one_resumes(hub, number):
    hub.fault = "stall"
    work, deadline = cache.work_folder(BASE), time.monotonic() + 60
    with subprocess.Popen([*MODELS, "install"], stderr=subprocess.PIPE, text=True) as first:
        try:
            while CUT_BYTES not in [path.stat().st_size for path in work.glob("*")]:
                assert time.monotonic() < deadline
                time.sleep(0.02)
            for change in (install_model, remove_model):
                with pytest.raises(HarkenError, match="Another Harken is installing"):
                    change(BASE)
        finally:
            first.send_signal(number)
        errors = first.stderr.read()
    if number == signal.SIGINT:
        assert first.returncode == 130
        assert errors.endswith("'harken models install whisper-base' goes on from here.\n")
    hub.fault = None
    assert install_model(BASE)
    assert weight_ranges(hub) == [None, f"bytes={CUT_BYTES}-"]


def test_without_ctranslate2_nothing_is_offered_or_downloaded(hub, monkeypatch):
    monkeypatch.setitem(sys.modules, "ctranslate2", None)
    assert (install_offer(), choose_whisper()) == (None, None)
    with pytest.raises(HarkenError, match="needs the ctranslate2 package"):
        install_model(BASE)
    assert hub.requests == []


def test_the_spoken_download_asks_first_and_its_model_is_used_at_once(hub):
    chat = Chat(dry_run=False)
    assert "'harken models install'. Or say 'download the dictation" in chat.say("start dictating")
    assert "293 megabytes" in chat.say("stop dictating", "download the dictation model")
    chat.say("no")
    assert hub.requests == []
    chat.say("download the dictation model", "yes")
    chat.engine.finish()
    assert chat.replies[-1] == "Dictation is ready: whisper-base is installed."
    assert chat.engine._listening.transcriber_error() == ""
    progress = [event.text for event in chat.of(Working)]
    assert (progress[0], progress[-1]) == ("Downloading whisper-base: 0% of 293 MB", "")
    chat.engine.close()


@pytest.mark.slow
def test_a_fast_computer_gets_small_after_base_and_changes_over(hub, monkeypatch):
    monkeypatch.setenv("HARKEN_SPEED", "10")
    chat = Chat(dry_run=False)
    chat.say("download the dictation model", "yes")
    chat.engine.finish()
    assert chat.replies[-2].endswith("base is installed. I am still downloading whisper-small.")
    in_use = chat.engine._listening._whispers_in_use
    assert [choice.name for choice in in_use] == ["whisper-small", "whisper-base"]
    chat.engine.close()


def test_a_spoken_download_can_be_stopped_and_says_why_it_failed(hub):
    hub.fault, chat = "stall", Chat(dry_run=False)
    assert chat.say("download the dictation model", "yes", "stop the download").startswith("Stop")
    chat.engine.finish()
    assert chat.replies[-1].startswith("Stopped.")
    hub.fault = "sign-in page"
    chat.say("download the dictation model", "yes")
    chat.engine.finish()
    assert chat.replies[-1].startswith("The download failed. The answer about config.json")
    assert choose_whisper() is None


@pytest.mark.parametrize("options", [{"dry_run": True}, {"demo": True}, {"light": True}])
def test_no_download_in_a_dry_run_the_demo_or_with_light(hub, options):
    chat = Chat(**{"dry_run": False, **options})
    chat.say("download the dictation model")
    assert not chat.result.accepted


def test_the_download_ends_when_no_one_reads_its_progress(hub):
    hub.fault = "stall"
    command = module_command("assistant.pretrained.install_child", "base")
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as child:
        child.stdout.readline()
        child.stdout.close()
        assert child.wait(60) != 0
    assert choose_whisper() is None


@pytest.mark.slow
def test_the_download_is_asked_for_by_voice(hub):
    chat = Chat(dry_run=False)
    assert chat.hear("computer, download the dictation model") == ["download_model"]
    assert (chat.hear("no"), hub.requests) == (["no"], [])
