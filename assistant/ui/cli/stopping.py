"""Ctrl-C, SIGTERM and SIGHUP end the program, through its clean-ups, wherever they land.

A signal's exception is raised in whatever Python code is running. A finaliser or a callback from C,
such as LLVM's while a kernel loads, prints it and carries on; ctypes and imports wrap it in another
error; some libraries drop it without a word. A call into C that hangs never lets it be raised.
"""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable

_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
_AGAIN_SECONDS = 0.01
_GRACE_SECONDS = 8.0  # for the clean-ups
_stopped, _exits_with_zero = threading.Event(), threading.Event()


def was_stopped() -> bool:
    return _stopped.is_set()


def exit_with_zero_when_stopped() -> None:
    """A supervisor would take any other status for a crash."""
    _exits_with_zero.set()


def _status_after(number: int) -> int:
    return 0 if _exits_with_zero.is_set() else 128 + number


class _Stop(KeyboardInterrupt):
    """If some code swallows this exception, its finaliser sends the signal again."""

    def __init__(self, again: Callable[[], None]) -> None:
        self._again = again

    def __del__(self) -> None:
        self._again()


def _send_soon(number: int) -> None:
    """A signal that was sent at once would be raised in the same code, and swallowed again."""

    def send() -> None:
        if sys.platform == "win32":
            signal.raise_signal(number)
        else:  # to the main thread itself, so as to end a wait
            signal.pthread_kill(threading.main_thread().ident or 0, number)

    timer = threading.Timer(_AGAIN_SECONDS, send)
    timer.daemon = True
    timer.start()


def _exit_if_stuck() -> None:
    """Python writes each signal's number to a socket at once, even while its handler must wait."""
    ends = socket.socketpair()  # the thread keeps both open
    ends[1].setblocking(False)
    signal.set_wakeup_fd(ends[1].fileno(), warn_on_full_buffer=False)

    def watch() -> None:
        for byte in iter(lambda: ends[0].recv(1), b""):
            if byte[0] in _SIGNALS:
                time.sleep(_GRACE_SECONDS)
                os._exit(_status_after(byte[0]))

    threading.Thread(target=watch, name="stopping", daemon=True).start()


def run_until_stopped(program: Callable[[], None]) -> None:
    """After a signal, exit in silence with 128 plus its number, however `program` ends."""
    received, running, report = 0, True, sys.unraisablehook
    is_propagating = False

    def again() -> None:
        nonlocal is_propagating
        is_propagating = False
        if running:
            _send_soon(received)

    def stop(number: int, _frame: object) -> None:
        """A logout sends two signals, and the second must not cut the clean-ups short."""
        nonlocal received, is_propagating
        if running and (number == signal.SIGINT or not is_propagating):
            received, is_propagating = number, True
            _stopped.set()
            raise _Stop(again)

    # Objects that were left half built complain too, as they are freed.
    sys.unraisablehook = lambda unraisable: None if received else report(unraisable)
    _exit_if_stuck()
    try:
        for number in _SIGNALS:
            is_under_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if not is_under_nohup:
                signal.signal(number, stop)
        program()
    finally:
        running = False  # from here on a signal raises nothing, so that helper programs are ended
        if received:
            sys.exit(_status_after(received))
