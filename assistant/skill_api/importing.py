"""Imports a skill's file. A user's file gets a limited time, on a thread of its own."""

import ctypes
import sys
import threading
import time
import traceback
import types
from collections.abc import Sequence
from concurrent.futures import Future, wait
from pathlib import Path

from assistant.skill_api.skill import Skill
from assistant.support import run_record
from assistant.support.errors import HarkenError
from assistant.support.textfiles import read_text

PATIENCE_SECONDS = 5.0
LIBRARY_PATIENCE_SECONDS = 20.0  # A large library is slow to import, above all just after login.
_STEP_SECONDS = 0.1


class ImportBlocked(HarkenError):
    """The skill did not finish loading. The message begins with the place where it waited."""


class _Abandoned(BaseException):
    """It is raised in the thread of an import that is no longer waited for."""


def describe_failure(error: BaseException, source: str) -> str:
    """The error in one line, with its place in the skill's own file."""
    if isinstance(error, SyntaxError):
        return f"{error.filename}:{error.lineno}:{error.offset}: {error.msg}. Mend the skill."
    lines = [
        frame.lineno
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename == source
    ]
    place = f"{source}:{lines[-1]}" if lines else source
    cause = str(error) if isinstance(error, HarkenError) else f"{type(error).__name__}: {error}"
    return f"{place}: {' '.join(cause.split())}"


def import_skills(path: Path, prefix: str = "harken_skill_") -> Sequence[Skill]:
    # It is compiled from its text, as Python's cached bytecode can miss a quick second save.
    module = types.ModuleType(prefix + path.stem)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(read_text(path), str(path), "exec"), vars(module))
    skills = list(dict.fromkeys(v for v in vars(module).values() if isinstance(v, Skill)))
    for number, skill in enumerate(skills, 1):
        skill.name, skill._number = path.stem, number
        skill._is_replaceable = getattr(module, "REPLACEABLE", True)
    return skills


def import_users_skills(path: Path) -> Sequence[Skill]:
    """Raises ImportBlocked, or what the skill raised."""
    outcome: Future[Sequence[Skill]] = Future()

    def run() -> None:
        try:
            outcome.set_result(import_skills(path))
        except (Exception, SystemExit) as error:
            outcome.set_exception(error)
        except BaseException as error:  # A skill's KeyboardInterrupt must not pass for the user's.
            outcome.set_exception(RuntimeError(repr(error)).with_traceback(error.__traceback__))

    thread = threading.Thread(target=run, name=f"importing {path.name}", daemon=True)
    with run_record.importing(path):
        thread.start()
        began, own_seconds = time.monotonic(), 0.0
        while not wait([outcome], _STEP_SECONDS).done:
            stack = _stack_of(thread)
            is_in_library = any(file.startswith("<frozen importlib") for file, _ in stack)
            own_seconds += 0.0 if is_in_library else _STEP_SECONDS
            waited = time.monotonic() - began
            if own_seconds > PATIENCE_SECONDS or waited > LIBRARY_PATIENCE_SECONDS:
                _abandon(thread)
                line = next((f":{line}" for file, line in stack if file == str(path)), "")
                raise ImportBlocked(
                    f"{path}{line}: still loading after {waited:.0f} seconds, so it was skipped. "
                    "Move the waiting into a handler or a thread."
                )
    return outcome.result()


def _stack_of(thread: threading.Thread) -> list[tuple[str, int]]:
    """The files and lines, the innermost first."""
    frame = sys._current_frames().get(thread.ident or 0)
    frames = traceback.walk_stack(frame) if frame else ()
    return [(each.f_code.co_filename, line) for each, line in frames]


def _abandon(thread: threading.Thread) -> None:
    """An endless loop would slow everything down for good. A thread that waits ends as it wakes."""
    raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
    raise_in_thread(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(_Abandoned))
