"""Windows that take the focus in tests. Debian's Python runs it, since that has the toolkits.

Usage: intruder.py gtk|qt|form LOG. The first two show a dialog at each line "show" of their input,
and hide it at "hide". They log every key and every button that is pressed. "form" is a GTK 4 window
with a hidden entry and a plain one, whose texts it logs.
"""

import sys

kind, path = sys.argv[1:]


def log(line):
    with open(path, "a") as file:
        print(line, file=file)


def gtk_dialog():
    import gi

    gi.require_version("Gtk", "3.0")
    from gi.repository import GLib, Gtk

    dialog = Gtk.MessageDialog(text="Updates are ready.", title="Updates")
    dialog.add_buttons("_Later", 1, "_Restart now", 2)
    dialog.set_default_response(2)
    dialog.connect("response", lambda *_: log("button"))
    dialog.connect("key-press-event", lambda *_: log("key"))

    def obey(*_):
        line = sys.stdin.readline().strip()
        dialog.present() if line == "show" else dialog.hide() if line else Gtk.main_quit()
        return True

    GLib.io_add_watch(sys.stdin, GLib.IO_IN | GLib.IO_HUP, obey)
    log("ready")
    Gtk.main()


def qt_dialog():
    from PyQt5.QtCore import QEvent, QObject, QSocketNotifier
    from PyQt5.QtWidgets import QApplication, QDialog, QHBoxLayout, QPushButton

    class Keys(QObject):
        def eventFilter(self, source, event):
            if event.type() == QEvent.KeyPress and source.isWindowType():
                log("key")
            return False

    app, keys = QApplication(["intruder"]), Keys()
    app.setQuitOnLastWindowClosed(False)
    app.installEventFilter(keys)
    dialog = QDialog(windowTitle="Updates")
    row = QHBoxLayout(dialog)
    for label in ("&Restart now", "&Later"):  # In Qt, a plain R or L presses these.
        row.addWidget(QPushButton(label, clicked=lambda: log("button")))

    def obey():
        line = sys.stdin.readline().strip()
        dialog.show() if line == "show" else dialog.hide() if line else app.quit()

    notifier = QSocketNotifier(0, QSocketNotifier.Read)
    notifier.activated.connect(obey)
    log("ready")
    app.exec_()


def form():
    import gi

    gi.require_version("Gtk", "4.0")
    from gi.repository import GLib, Gtk

    Gtk.init()
    window, column = Gtk.Window(title="Sign in"), Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
    for name, entry in (
        ("hidden", Gtk.Entry(visibility=False, text="hunter")),
        ("secret", Gtk.PasswordEntry()),
        ("plain", Gtk.Entry(max_length=15)),
    ):
        entry.connect("changed", lambda entry, name=name: log(f"{name} {entry.get_text()}"))
        column.append(entry)
    window.set_child(column)
    window.present()
    GLib.MainLoop().run()


{"gtk": gtk_dialog, "qt": qt_dialog, "form": form}[kind]()
