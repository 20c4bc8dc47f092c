"""What "cancel" does on the desktop, beside stopping the commands that are under way."""

from contextlib import suppress

from assistant.desktop.guard import Guard
from assistant.desktop.menu_bar import MenuBar
from assistant.skill_api.execution import new_target
from assistant.skill_api.jobs import Job
from assistant.support.errors import DesktopError


async def close_open_menu(job: Job) -> None:
    desktop, inputs = job.services.desktop, job.services.inputs
    guard = Guard(desktop, new_target(job), inputs, lambda: job.is_cancelled, lambda _: None)
    with suppress(DesktopError):
        guard.require_unlocked()
        MenuBar(guard).close()
