"""Controls by name in a real Mousepad, through both adapters."""

import pytest
from helpers import Chat, until

from assistant.desktop.linux.atspi.driver import AtspiControls
from assistant.desktop.linux.gnome import extension_files
from assistant.desktop.native_controls import NativeCamera, NativeControls


@pytest.mark.slow
@pytest.mark.parametrize("adapter", [AtspiControls, NativeControls])
def test_the_contract_of_an_adapter(x11_session, work, adapter):
    """xa11y serves macOS and Windows, and is held to the same behaviour here on AT-SPI."""
    desktop, window = x11_session.open("mousepad")
    controls = adapter()

    def named(name):
        return [control for control in controls.all(window) if control.name.strip() == name]

    (menu,) = until(lambda: named("File"))
    assert menu.role == "menu"
    desktop.keyboard.type("héllo wörld")
    until(lambda: (field := controls.focused_text(window)) and field.text == "héllo wörld")
    if adapter is NativeControls:  # On AT-SPI, xa11y can only move a selection that exists.
        desktop.keyboard.press("ctrl+a")
        until(lambda: AtspiControls().focused_text(window).start == 0)
    controls.select_text(window, 6, 11)
    desktop.keyboard.type("you")
    until(lambda: controls.focused_text(window).text == "héllo you")
    if adapter is NativeControls:
        picture = NativeCamera().capture()
        assert picture.size == (1280, 800) and len(picture.rgb) == 3 * 1280 * 800
    controls.press(menu)
    controls.press(until(lambda: named("New"))[0])
    until(lambda: "Untitled 2" in desktop.windows.focused().title)

    # This is no test of its own, since xa11y keeps to the first session that it meets.
    window = work.open("chromium")
    work.site.orders.put("secret")
    until(lambda: controls.focus(window).place == "password")
    desktop.keyboard.type("qz")
    until(lambda: "secret qz" in work.site.log)
    assert controls.focused_text(window) is None
    controls.close()


@pytest.mark.slow
def test_numbers_press_their_control_and_a_window_with_no_tree_is_reported(x11_session):
    desktop, window = x11_session.open("mousepad")
    until(lambda: desktop.controls.all(window))
    chat = Chat(dry_run=False)
    chat.say("show numbers", "click one")
    until(lambda: "New" in [control.name for control in desktop.controls.all(window)])
    chat.say("press escape")
    x11_session.open("xterm")
    assert "show the grid" in chat.say("click save")
    chat.engine.close()


def test_the_gnome_extension_suits_its_shell():
    assert "imports.gi" in extension_files(43)["extension.js"]
    assert "export default class" in extension_files(46)["extension.js"]
    assert "imports.gi" not in extension_files(46)["extension.js"]


@pytest.mark.slow
def test_a_move_is_news_to_each_who_looked_before_it(work):
    window, controls = work.open("mousepad"), work.desktop.controls
    before = controls.focus(window)
    work.desktop.keyboard.press("ctrl+f")
    until(lambda: controls.focus(window).place == "line")
    assert controls.has_focus_moved(before)
    until(lambda: not controls.has_focus_moved(controls.focus(window)))
