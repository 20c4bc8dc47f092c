"""Draws yellow lines and labels above all windows, until its input ends.

Its first line of input is JSON: boxes as [left, top, width, height, text]. It is a program of its
own, since Tk needs a main thread, and imports nothing of Harken so that it starts quickly.
"""

import json
import sys
import threading
import tkinter


def main() -> None:
    root = tkinter.Tk()
    root.withdraw()
    for x, y, width, height, text in json.loads(sys.stdin.readline()):
        window = tkinter.Toplevel(root, class_="harken-overlay", background="black")
        window.overrideredirect(True)
        window.attributes("-topmost", True)
        window.geometry(f"{width}x{height}+{x}+{y}")
        font = "sans", -max(1, height * 3 // 4), "bold"
        label = tkinter.Label(window, text=text, bg="yellow", fg="black", font=font)
        label.place(x=0, y=0, width=width - 1, height=height - 1)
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
