"""Finds out which keyboard layout a Wayland desktop is using."""

import os
import re
from contextlib import suppress
from pathlib import Path

from assistant.desktop.drivers import tool
from assistant.desktop.folders import config_home
from assistant.desktop.linux.bus import session_bus
from assistant.desktop.linux.entry_format import KeyGroup
from assistant.desktop.linux.xkb import Layout
from assistant.support.errors import DesktopError

_GNOME_SCHEMA = "org.gnome.desktop.input-sources"
_GNOME_FAMILY = ("gnome", "unity", "pantheon", "budgie", "cinnamon")
_SYSTEM_FILES = (Path("/etc/default/keyboard"), Path("/etc/vconsole.conf"))


def possible_layouts() -> list[Layout]:
    """The layout in use, or all of the user's layouts if the desktop does not say which."""
    session = os.environ.get("XDG_CURRENT_DESKTOP", "").lower()
    # Other compositors have their own configuration, so the system's layout proves nothing there.
    sources = [_from_environment]
    if "kde" in session:
        sources = [_from_kde, _from_environment, _from_system]
    elif any(name in session for name in _GNOME_FAMILY):
        sources = [_from_gnome, _from_environment, _from_system]
    for source in sources:
        if layouts := source():
            return layouts
    raise DesktopError(
        "I cannot tell the keyboard layout, so I might press the wrong key. "
        "Name it in $XKB_DEFAULT_LAYOUT, for example as us or fr."
    )


def _from_lists(names: str, variants: str, options: str) -> list[Layout]:
    """Read XKB's parallel lists, such as "us,de" and ",nodeadkeys"."""
    padded = (variants + "," * names.count(",")).split(",")
    pairs = zip(names.split(","), padded, strict=False)
    return [
        Layout(name.strip(), variant.strip(), options) for name, variant in pairs if name.strip()
    ]


def _from_environment() -> list[Layout]:
    parts = ("LAYOUT", "VARIANT", "OPTIONS")
    return _from_lists(*(os.environ.get(f"XKB_DEFAULT_{part}", "") for part in parts))


def _from_system() -> list[Layout]:
    for path in _SYSTEM_FILES:
        with suppress(OSError):
            text = path.read_text(errors="replace")
            values = dict(re.findall(r"""^XKB(\w+)=["']?([^"'\n]*)""", text, re.MULTILINE))
            parts = (values.get(part, "") for part in ("LAYOUT", "VARIANT", "OPTIONS"))
            if layouts := _from_lists(*parts):
                return layouts
    return []


def _from_gnome() -> list[Layout]:
    def setting(key: str) -> str:
        return tool("gsettings", "get", _GNOME_SCHEMA, key)

    def sources_in(key: str) -> list[tuple[str, str]]:
        return re.findall(r"\('(\w+)', '([^']+)'\)", setting(key))

    try:
        sources = sources_in("sources")
        if len(sources) > 1:
            sources = [each for each in sources_in("mru-sources")[:1] if each in sources] or sources
        options = ",".join(re.findall(r"'([^']+)'", setting("xkb-options")))
    except DesktopError:
        return []
    names = [name.partition("+") for kind, name in sources if kind == "xkb"]  # as in "fr+bepo"
    layouts = [Layout(name, variant, options) for name, _, variant in names]
    if sources and not layouts:
        raise DesktopError("An input method is taking the keys. Switch to a plain keyboard layout.")
    return layouts


def _from_kde() -> list[Layout]:
    try:
        keys = KeyGroup(config_home() / "kxkbrc", "Layout")
    except OSError:
        return []
    layouts = _from_lists(*map(keys.text, ("LayoutList", "VariantList", "Options")))
    if len(layouts) > 1:
        with suppress(DesktopError, IndexError, TypeError), session_bus() as bus:
            index = bus.call("org.kde.keyboard", "/Layouts", "org.kde.KeyboardLayouts.getLayout")
            return [layouts[index]]
    return layouts
