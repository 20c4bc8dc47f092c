"""The running assistant's end of `harken send` and `harken control`. It is a view of the engine."""

import json
import os
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import AuthenticationError
from multiprocessing.connection import Listener, answer_challenge, deliver_challenge
from typing import Any

import filelock

from assistant.runtime.control import (
    ANSWER_SECONDS,
    MAX_TEXT_CHARACTERS,
    address_in,
    folder_path,
    new_key,
    private_folder,
    too_long,
)
from assistant.skill_api.messages import Finished, Heard
from assistant.support.errors import HarkenError
from assistant.support.messages import requests
from assistant.support.messages.events import Event, Mode, Notice, Status
from assistant.support.messages.requests import Request, Send

_MAX_REQUEST_BYTES = 1 << 20
STUCK_SECONDS, _QUIT_SECONDS = 12.0, 8.0
_BUSY = "Harken is busy, and has not finished that yet."
_STUCK = "Harken is running but is stuck, and did nothing. End it with 'harken control quit'."
_ACTIONS: dict[str, Request | None] = {
    "wake": requests.SetMode(Mode.AWAKE),
    "sleep": requests.SetMode(Mode.ASLEEP),
    "mute": requests.SetMode(Mode.MUTED),
    "talk": requests.PushToTalk(),
    "status": None,
}


@dataclass(frozen=True)
class _Handled(Event):
    """It comes back from the engine once the requests before it have been handled."""


class ControlServer:
    """It answers from the first moment, so that a Harken that is starting can be told to quit."""

    def __init__(self) -> None:
        """Raises HarkenError if another Harken is listening for this user."""
        self.folder, self.quitting = folder_path(), threading.Event()
        self.on_quit: Callable[[], None] = lambda: None
        self._status = Status(Mode.ASLEEP, attentive=False)
        self._one_client = threading.Lock()
        self._events: queue.SimpleQueue[Event] | None = None  # while a client waits
        self._send: Send | None = None
        self._listener: Listener | None = None
        self._problem = ""
        self._cut_off = threading.Timer(_QUIT_SECONDS, os._exit, [0])  # The engine may be stuck.
        self._cut_off.daemon = True
        self._lock = filelock.FileLock(self.folder / "lock", timeout=0, thread_local=False)
        try:
            self._open()
        except filelock.Timeout as error:
            raise HarkenError(
                "Harken is already running. Reach it with 'harken send', or end it with "
                "'harken control quit'."
            ) from error
        except OSError as error:  # A full disk must not keep Harken from listening.
            self._problem = f"Cannot write in {self.folder}: {error.strerror}."
        except HarkenError as error:
            if not isinstance(error.__cause__, OSError):
                raise
            self._problem = str(error)

    @property
    def is_serving(self) -> bool:
        return self._send is not None

    def serve(self, send: Send) -> None:
        self._send = send
        if self._problem:
            lack = "'harken send' and 'harken control' will not reach this Harken."
            send(requests.Publish(Notice(f"{self._problem} {lack}")))
        if self.quitting.is_set():
            send(requests.Quit())

    def quit(self) -> None:
        """Any thread may call it."""
        self.quitting.set()
        self.on_quit()
        with suppress(RuntimeError):  # It has been started before.
            self._cut_off.start()
        if self._send:
            self._send(requests.Quit())

    def _open(self) -> None:
        private_folder()
        self._lock.acquire()
        self._key = new_key(self.folder)
        (self.folder / "pid").write_text(str(os.getpid()))
        (self.folder / "socket").unlink(missing_ok=True)  # A Harken that was killed left it.
        self._listener = listener = Listener(address_in(self.folder), backlog=16)
        threading.Thread(target=self._accept, args=[listener], name="control", daemon=True).start()

    def __call__(self, event: Event) -> None:
        if isinstance(event, Status):
            self._status = event
        if (events := self._events) and isinstance(event, Heard | Finished | _Handled):
            events.put(event)

    def close(self) -> None:
        self._cut_off.cancel()
        if self._listener:
            with suppress(OSError):
                self._listener.close()
        self._lock.release()

    def _accept(self, listener: Listener) -> None:
        with suppress(OSError):
            while True:
                threading.Thread(target=self._talk, args=[listener.accept()], daemon=True).start()

    def _talk(self, connection: Any) -> None:
        with connection, suppress(OSError, EOFError, AuthenticationError, ValueError, TypeError):
            deliver_challenge(connection, self._key)
            answer_challenge(connection, self._key)
            request = dict(json.loads(connection.recv_bytes(_MAX_REQUEST_BYTES)))
            connection.send_bytes(json.dumps(self._answer(request)).encode())
            if request.get("action") == "quit":
                self.quit()

    def _answer(self, request: dict[str, Any]) -> dict[str, Any]:
        if request.get("action") == "quit":  # It waits for nothing and no one.
            return self._status_answer()
        if len(text := str(request.get("text", ""))) > MAX_TEXT_CHARACTERS:
            return {"error": too_long(len(text))}
        if not (send := self._send):
            return {"error": "Harken is still starting. Try again in a moment."}
        if not self._one_client.acquire(timeout=ANSWER_SECONDS / 2):
            return {"error": _BUSY}
        self._events = events = queue.SimpleQueue[Event]()
        try:
            if not _catch_up(send, events):  # Nothing is left with it, to run at some later time.
                return {"error": _STUCK}
            if "text" in request:
                return self._type(text, send, events)
            return self._act(str(request.get("action")), send, events)
        except queue.Empty:
            return {"error": _BUSY}
        finally:
            self._events = None
            self._one_client.release()

    def _type(self, text: str, send: Send, events: queue.SimpleQueue[Event]) -> dict[str, Any]:
        send(requests.TypeText(text))
        began = False
        while True:
            event = events.get(timeout=ANSWER_SECONDS)
            began |= isinstance(event, Heard) and event.typed
            if began and isinstance(event, Finished) and not event.result.end:  # It was not spoken.
                shown = "; ".join(map(str, event.result.commands))
                answer = {"shown": shown, "replies": event.replies, "outcome": event.outcome}
                return {"result": event.result.to_json(), **answer}

    def _act(self, action: str, send: Send, events: queue.SimpleQueue[Event]) -> dict[str, Any]:
        if action not in _ACTIONS:
            return {"error": f"The running Harken does not know '{action}'. Start it again."}
        if request := _ACTIONS[action]:
            send(request)
            if not _catch_up(send, events):
                return {"error": _STUCK}
        return self._status_answer()

    def _status_answer(self) -> dict[str, Any]:
        status = self._status
        return {"mode": status.mode, "attentive": status.attentive, "question": status.question}


def _catch_up(send: Send, events: queue.SimpleQueue[Event]) -> bool:
    """Wait until the engine has handled what was sent before. False means that it does not."""
    send(requests.Publish(handled := _Handled()))
    with suppress(queue.Empty):
        while events.get(timeout=STUCK_SECONDS) is not handled:
            pass
        return True
    return False
