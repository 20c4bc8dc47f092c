"""`harken doctor`"""

from typer import Exit

from assistant.support.errors import HarkenError
from assistant.ui.cli.printing import show
from assistant.ui.cli.recognition import announce_compiling


def doctor() -> None:
    """Check all that Harken needs, and say how to mend what is wrong."""
    from assistant.runtime.health import CHECKS, OPTIONAL

    announce_compiling()
    failed = False
    for name, check in CHECKS.items():
        try:
            show(f"ok    {name}: {check()}")
        except HarkenError as error:
            show(f"{'note' if name in OPTIONAL else 'FAIL'}  {name}: {error}")
            failed |= name not in OPTIONAL
    raise Exit(int(failed))
