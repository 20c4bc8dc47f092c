"""Media players on Linux, through MPRIS, and through the media keys where no player offers it."""

from contextlib import suppress
from dataclasses import replace

from assistant.desktop.drivers import Desktop, Keyboard, Media, MediaAction
from assistant.desktop.linux.bus import SessionBus, session_bus
from assistant.support.errors import DesktopError

_PREFIX = "org.mpris.MediaPlayer2."
_PATH = "/org/mpris/MediaPlayer2"
_PLAYER = "org.mpris.MediaPlayer2.Player"
_GET = "org.freedesktop.DBus.Properties.Get"
_PROXY = f"{_PREFIX}playerctld"  # it passes commands on, so another player would get them twice
_KEYS = {
    **{"play": "media_play", "pause": "media_pause", "stop": "media_stop"},
    **{"toggle": "play_pause", "next": "next_track", "previous": "previous_track"},
}


def extend(desktop: Desktop) -> Desktop:
    return replace(desktop, media=MprisMedia(desktop.keyboard))


class MprisMedia(Media):
    name = "MPRIS"

    def __init__(self, keyboard: Keyboard) -> None:
        super().__init__()
        self._keyboard = keyboard
        self._last_used: list[str] = []  # "play" resumes what "pause" paused

    def control(self, action: MediaAction) -> bool:
        if not (states := _player_states()):
            self._keyboard.press(_KEYS[action])
            return True
        playing = [name for name, state in states.items() if state == "Playing"]
        if action == "toggle":
            action = "pause" if playing else "play"
        likeliest = min(states, key=lambda n: (n not in self._last_used, states[n] != "Paused"))
        if action == "play":
            chosen = [] if playing else [likeliest]
        elif action == "pause":
            chosen = playing
        elif action == "stop":
            chosen = playing or [name for name in [likeliest] if states[name] == "Paused"]
        else:
            chosen = playing[:1] or [likeliest]
        with session_bus() as bus:
            for name in chosen:
                bus.call(name, _PATH, f"{_PLAYER}.{action.title()}")
        self._last_used = chosen or self._last_used
        return bool(chosen)

    def playing(self) -> str:
        for name in (name for name, state in _player_states().items() if state == "Playing"):
            with session_bus() as bus:
                facts = bus.call(name, _PATH, _GET, "ss", _PLAYER, "Metadata")[1]
            title, artists = (facts.get(f"xesam:{key}", ("", ""))[1] for key in ("title", "artist"))
            artist = artists if isinstance(artists, str) else " and ".join(artists)
            return f"{title or 'Something with no title'}{f', by {artist}' if artist else ''}"
        return ""


def _player_states() -> dict[str, str]:
    """Playing, Paused or Stopped, for each player that answers."""
    states = {}
    with suppress(DesktopError), session_bus() as bus:
        for name in bus.names():
            if name.startswith(_PREFIX) and name != _PROXY:
                with suppress(DesktopError):
                    states[name] = _state(bus, name)
    return states


def _state(bus: SessionBus, name: str) -> str:
    _signature, state = bus.call(name, _PATH, _GET, "ss", _PLAYER, "PlaybackStatus")
    return str(state)
