"""Waiting for another program to catch up."""

import time
from collections.abc import Callable

_POLL_SECONDS = 0.03


def wait_until(condition: Callable[[], object], seconds: float) -> bool:
    """Tell whether it came true in time. It is asked at least once."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() >= deadline:
            return False
        time.sleep(_POLL_SECONDS)
    return True
