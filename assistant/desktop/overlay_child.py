"""Draws yellow lines and labels above all windows, until its input ends.

Its first line of input is JSON: boxes as [left, top, width, height, text]. It is a program of its
own, since Tk needs a main thread, and imports nothing of Harken so that it starts quickly.
"""

import ctypes
import json
import sys
import threading
import tkinter

Box = tuple[int, int, int, int, str]

_MANY = 30  # A window for each of more boxes than this would be slow.
_BOUNDING, _INPUT, _SET, _UNSORTED = 0, 2, 0, 0  # from X's SHAPE extension
_SMALL_PIXELS = 16


def _font(height: int) -> tuple[str, int, str]:
    return "sans", -max(1, height - 3 if height < _SMALL_PIXELS else height * 3 // 4), "bold"


def _window(root: tkinter.Tk, x: int, y: int, width: int, height: int) -> tkinter.Toplevel:
    window = tkinter.Toplevel(root, class_="harken-overlay", background="black")
    window.overrideredirect(True)
    window.attributes("-topmost", True)
    window.geometry(f"{width}x{height}+{x}+{y}")
    return window


def _draw_separately(root: tkinter.Tk, boxes: list[Box]) -> None:
    for x, y, width, height, text in boxes:
        window = _window(root, x, y, width, height)
        label = tkinter.Label(window, text=text, bg="yellow", fg="black", font=_font(height))
        label.place(x=0, y=0, width=width - 1, height=height - 1)


def _draw_as_one_shape(root: tkinter.Tk, boxes: list[Box]) -> bool:
    """On X11, one window can be cut to the shape of all the boxes. Tell whether it was."""
    try:
        xlib, xext = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXext.so.6")
    except OSError:
        return False
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    display, unused = ctypes.c_void_p(xlib.XOpenDisplay(None)), ctypes.byref(ctypes.c_int())
    if not (display and xext.XShapeQueryExtension(display, unused, unused)):
        return False
    right, bottom = max(b[0] + b[2] for b in boxes), max(b[1] + b[3] for b in boxes)
    window = _window(root, 0, 0, right, bottom)
    window.withdraw()
    canvas = tkinter.Canvas(window, background="black", highlightthickness=0)
    canvas.place(x=0, y=0, width=right, height=bottom)
    for x, y, width, height, text in boxes:
        canvas.create_rectangle(x, y, x + width - 1, y + height - 1, fill="yellow", width=0)
        canvas.create_text(x + width // 2, y + height // 2, text=text, font=_font(height))
    root.update()
    # Tk wraps each top-level window in one of its own, and that is the one to cut.
    wrapper, children = ctypes.c_ulong(), ctypes.c_void_p()
    answers = ctypes.c_ulong(), wrapper, children, ctypes.c_uint()
    xlib.XQueryTree(display, ctypes.c_ulong(window.winfo_id()), *map(ctypes.byref, answers))
    rectangles = (ctypes.c_short * (4 * len(boxes)))(*(n for box in boxes for n in box[:4]))
    for kind, count in ((_BOUNDING, len(boxes)), (_INPUT, 0)):
        xext.XShapeCombineRectangles(
            display, wrapper, kind, 0, 0, rectangles, count, _SET, _UNSORTED
        )
    xlib.XSync(display, False)
    window.deiconify()
    return True


def main() -> None:
    root = tkinter.Tk()
    root.withdraw()
    boxes = json.loads(sys.stdin.readline())
    can_shape = len(boxes) > _MANY and root.tk.call("tk", "windowingsystem") == "x11"
    if not (can_shape and _draw_as_one_shape(root, boxes)):
        _draw_separately(root, boxes)
    root.update()
    print("shown", flush=True)
    reader = threading.Thread(target=sys.stdin.read, daemon=True)
    reader.start()

    def quit_when_input_ends() -> None:
        root.after(200, quit_when_input_ends if reader.is_alive() else root.quit)

    quit_when_input_ends()
    root.mainloop()


if __name__ == "__main__":
    main()
