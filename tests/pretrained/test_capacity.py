"""Which model is chosen for a computer of a given speed."""

import pytest
from helpers import write
from typer.testing import CliRunner

from assistant.pretrained import cache, capacity
from assistant.pretrained.catalogue import require_model
from assistant.pretrained.choice import choose_drafter, choose_whisper, missing_whispers
from assistant.support.errors import HarkenError
from assistant.ui.cli.models import app

pytestmark = pytest.mark.usefixtures("empty_cache")


@pytest.fixture(autouse=True)
def runtime(monkeypatch):
    monkeypatch.setattr(cache, "has_runtime", lambda: True)


def pretend_installed(sizes):
    for size in sizes.split():
        cache.write_record(write(cache.model_folder(require_model(size)) / "model.bin", "x").parent)


def size_of(model):
    return model and model.name.removeprefix("whisper-")


@pytest.mark.parametrize(
    ("speed", "installed", "chosen", "drafter", "missing"),
    [
        ("8", "tiny base small", "small", "base", []),
        ("8", "tiny small", "small", "tiny", ["base"]),
        ("8", "base", "base", None, ["small"]),
        ("7.9", "tiny base small", "base", None, []),
        ("2", "tiny base small", "tiny", None, []),
        ("2", "tiny", "tiny", None, []),
        ("0.5", "base small", "base", None, []),
        ("0.5", "small", "small", None, []),
    ],
)
def test_auto(monkeypatch, speed, installed, chosen, drafter, missing):
    monkeypatch.setenv("HARKEN_SPEED", speed)
    pretend_installed(installed)
    choice = choose_whisper()
    assert (size_of(choice), size_of(choose_drafter(choice))) == (chosen, drafter)
    assert list(map(size_of, missing_whispers())) == missing


def test_a_named_size_is_used_however_slow_and_the_list_says_why():
    pretend_installed("base small")
    assert size_of(choose_whisper("small")) == "small"
    said = CliRunner().invoke(app, ["list"]).stderr
    assert "uses whisper-base, since it is the most accurate one installed that keeps up" in said


def test_the_offer_includes_small_where_it_keeps_up(monkeypatch):
    monkeypatch.setenv("HARKEN_SPEED", "8")
    assert "whisper-base and whisper-small once (1262 MB" in cache.install_offer()


def test_a_wrong_speed_is_explained(monkeypatch):
    monkeypatch.setenv("HARKEN_SPEED", "fast")
    with pytest.raises(HarkenError, match="HARKEN_SPEED is 'fast'"):
        capacity.speed()


@pytest.mark.parametrize("stored", [None, "[]", "{", '{"measured_at": "x"}'])
def test_the_measure_is_remembered_whatever_the_file_held(monkeypatch, tmp_path, stored):
    path, remembered = tmp_path / "speed.json", capacity._remembered_gflops.__wrapped__
    if stored:
        path.write_text(stored)
    monkeypatch.setattr(capacity, "measure_gflops", iter([50.0, 20.0]).__next__)
    assert [remembered(path), remembered(path)] == [50, 50]
    assert remembered(path / "cannot be written") == 20


def test_the_measure_gives_a_rate():
    assert capacity.measure_gflops() > 0
