"""Draws the caption above all windows. Each line of its input is one caption, as JSON.

It is a program of its own, since Tk needs a main thread, and imports nothing of Harken so that it
starts quickly. It ends when its input does.
"""

import json
import sys
import threading
import tkinter
from collections.abc import Sequence
from contextlib import suppress
from tkinter import font
from typing import Any

_BACKGROUND, _BORDER = "#16181d", "#e8eaf0"  # One of the two stands out from any window.
_COLOURS = {"heard": "#ffffff", "reply": "#a9d6ff", "refused": "#ffc266", "question": "#ffe866"}
_COLOURS |= {"held": _COLOURS["heard"], "live": "#c4c9d4"}
_FONT_STYLES = {"question": "bold", "live": "italic"}
_MODE_COLOURS = {"asleep": "#b4b9c4", "muted": "#ff8f87", "dictating": "#ffc266"}
_AWAKE_COLOUR = "#74e39a"
_TEXT_PIXELS, _PLAIN_DPI, _PLAIN_HEIGHT = 17, 96, 1200
_FADE_STEPS, _FADE_STEP_MS = 8, 40


def position(
    place: str,
    size: tuple[int, int],
    monitor: Sequence[int],
    margin: int,
    avoid: Sequence[int] | None,
) -> tuple[int, int]:
    """The caption's corner: at its place, or else at the nearest that covers least of `avoid`."""
    (own_width, own_height), (left, top, width, height) = size, monitor
    xs = {
        "": left + (width - own_width) // 2,
        "right": left + width - own_width - margin,
        "left": left + margin,
    }
    ys = {"top": top + 3 * margin, "bottom": max(top, top + height - own_height - 3 * margin)}
    edge, _, side = place.partition(" ")

    def covered(corner: tuple[int, int]) -> int:
        x, y, wide, high = avoid or (0, 0, 0, 0)
        across = min(corner[0] + own_width, x + wide) - max(corner[0], x)
        down = min(corner[1] + own_height, y + high) - max(corner[1], y)
        return max(0, across) * max(0, down)

    return min(((xs[s], ys[e]) for s in (side, *xs) for e in (edge, *ys)), key=covered)


class CaptionWindow:
    def __init__(self, root: tkinter.Tk) -> None:
        self._root, self._timer = root, ""
        self._family = font.nametofont("TkDefaultFont").actual("family")
        root.withdraw()
        root.overrideredirect(True)  # No window manager gives it the focus.
        root.attributes("-topmost", True)
        root.configure(bg=_BACKGROUND, highlightbackground=_BORDER, highlightthickness=1)
        if sys.platform == "win32":
            root.attributes("-disabled", True)

    def show(self, caption: dict[str, Any]) -> None:
        root = self._root
        if self._timer:
            root.after_cancel(self._timer)
        whole = 0, 0, root.winfo_screenwidth(), root.winfo_screenheight()
        left, top, width, height = caption["box"] or whole
        scale = max(1.0, root.winfo_fpixels("1i") / _PLAIN_DPI, min(width, height) / _PLAIN_HEIGHT)
        size = round(_TEXT_PIXELS * scale)
        self._fill(caption, size, min(width - 10 * size, 48 * size))
        root.update_idletasks()
        own_width, own_height = root.winfo_reqwidth(), root.winfo_reqheight()
        monitor = left, top, width, height
        x, y = position(caption["place"], (own_width, own_height), monitor, size, caption["avoid"])
        root.geometry(f"{own_width}x{own_height}+{x}+{y}")
        root.attributes("-alpha", 1.0)
        root.deiconify()
        root.lift()
        root.update_idletasks()
        self._let_clicks_through()
        if caption["seconds"]:
            self._timer = root.after(int(1000 * caption["seconds"]), self._rest, caption)

    def _fill(self, caption: dict[str, Any], size: int, widest: int) -> None:
        for child in self._root.winfo_children():
            child.destroy()
        colour, small = _MODE_COLOURS.get(caption["mode"], _AWAKE_COLOUR), -size * 3 // 4
        badge = tkinter.Label(self._root, text=caption["mode"].upper(), fg=_BACKGROUND, bg=colour)
        badge.configure(font=(self._family, small, "bold"), padx=size * 2 // 3, pady=size // 3)
        badge.pack(side="left", fill="y")
        if caption["lines"]:
            lines = tkinter.Frame(self._root, bg=_BACKGROUND, padx=size * 2 // 3, pady=size // 3)
            lines.pack(side="left")
            size = size if len(caption["lines"]) < 8 else size * 4 // 5
            for style, text in caption["lines"]:
                weight = _FONT_STYLES.get(style, "normal")
                label = tkinter.Label(lines, text=text, fg=_COLOURS[style], bg=_BACKGROUND, pady=0)
                label.configure(
                    font=(self._family, -size, weight), wraplength=widest, justify="left"
                )
                label.pack(anchor="w")

    def _rest(self, caption: dict[str, Any], step: int = 0) -> None:
        self._timer = ""
        if caption["keeps_mode"]:
            self.show({**caption, "lines": [], "seconds": 0})
        elif step < _FADE_STEPS:
            self._root.attributes("-alpha", 1 - step / _FADE_STEPS)
            self._timer = self._root.after(_FADE_STEP_MS, self._rest, caption, step + 1)
        else:
            self._root.withdraw()

    def _let_clicks_through(self) -> None:
        """On X11 a window with an empty input shape is passed over by the pointer."""
        with suppress(Exception):  # It is only a nicety, and xcffib has many kinds of error.
            import xcffib
            import xcffib.shape
            import xcffib.xproto

            untyped: Any = xcffib
            connection = untyped.connect()
            frame = connection.core.QueryTree(self._root.winfo_id()).reply().parent
            shape = connection(xcffib.shape.key)
            operation, kind = xcffib.shape.SO.Set, xcffib.shape.SK.Input
            shape.Rectangles(operation, kind, 0, frame, 0, 0, 0, [], is_checked=True).check()
            connection.disconnect()


def main() -> None:
    root = tkinter.Tk(className="harken-caption")
    window = CaptionWindow(root)

    def read() -> None:
        for line in iter(sys.stdin.readline, ""):
            root.after(0, window.show, json.loads(line))
        root.after(0, root.quit)

    root.after(0, threading.Thread(target=read, daemon=True).start)
    print("ready", flush=True)
    root.mainloop()


if __name__ == "__main__":
    main()
