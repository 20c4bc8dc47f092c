"""The command line that runs one of this package's modules as a child process."""

import sys
from pathlib import Path

_ROOT = Path(__file__).absolute().parents[2]
_RUN_MODULE = """\
import importlib, sys
root, module = sys.argv.pop(1), sys.argv.pop(1)
if root not in sys.path:
    sys.path.insert(0, root)
sys.modules["torch"] = None
importlib.import_module(module).main()
"""


def module_command(module: str, *arguments: str) -> list[str]:
    """Call the module's `main` from this copy of Harken, whatever the current folder holds.

    CTranslate2 imports torch wherever it finds it, which costs seconds and is of no use here, so
    the child is made to find none.
    """
    return [sys.executable, "-P", "-c", _RUN_MODULE, str(_ROOT), module, *arguments]
