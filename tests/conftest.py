import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from helpers import Chat
from hypothesis import HealthCheck, settings

pytest_plugins = ["rigs", "sessions", "applications", "pretrained_rig"]


def pytest_addoption(parser):
    help = "How often each application is interrupted in test_interruptions.py."
    parser.addoption("--interruptions", type=int, default=8, help=help)


settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test sees the user's settings, applications, screen or sound server."""
    monkeypatch.setenv("HARKEN_HOME", str(tmp_path / "harken"))
    monkeypatch.setenv("HARKEN_SPEED", "4")  # whisper-base keeps up, and whisper-small does not
    for name in ("HOME", "XDG_DATA_HOME", "XDG_DATA_DIRS", "XDG_RUNTIME_DIR"):
        (folder := tmp_path / name.lower()).mkdir(mode=0o700)
        monkeypatch.setenv(name, str(folder))
    for name in (
        "DISPLAY",
        "WAYLAND_DISPLAY",
        "SWAYSOCK",
        "PULSE_SERVER",
        "XDG_CONFIG_HOME",
        "XDG_CACHE_HOME",
        "XDG_STATE_HOME",
        "XDG_CURRENT_DESKTOP",
        "AT_SPI_BUS_ADDRESS",
        "DBUS_SESSION_BUS_ADDRESS",
    ):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "harken"


@pytest.fixture
def chat():
    return Chat()
