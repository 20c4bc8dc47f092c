"""How soon a page of 2,000 links can be used, in real browsers on the tests' rigs."""

import json
import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from assistant import HarkenError
from benchmarks.data import Data
from benchmarks.scoring import header, row

RESULTS_VARIABLE = "HARKEN_LINKS_RESULTS"  # It names the file to which each load adds a line.
_ROOT = Path(__file__).parents[1]
_MEASURES = {
    "heard": "From loading until a link's name can be heard",
    "clicked": "From the command until the page has the click",
    "numbered": 'From "show numbers" until they show',
}


def links(_data: Data) -> None:
    if not find_spec("pytest"):
        raise HarkenError("This uses the tests' rigs. Run scripts/test once to install them.")
    with tempfile.TemporaryDirectory() as folder:
        file, runner = Path(folder) / "loads.jsonl", _ROOT / "tests/benchmarks/run_links.py"
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-q", "--tb=short", f"--basetemp={folder}/t", runner],
            cwd=_ROOT,
            env=os.environ | {RESULTS_VARIABLE: str(file)},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            print(done.stdout, file=sys.stderr)
            raise HarkenError("A browser or a click failed, as shown above.")
        loads = [json.loads(line) for line in file.read_text().splitlines()]
    print("\nSeconds, as the median of the loads, with the longest in brackets.")
    header("Browser", "Links", "Loads", "Controls in view", *_MEASURES.values())
    for case in dict.fromkeys((load["browser"], load["layout"]) for load in loads):
        same = [load for load in loads if (load["browser"], load["layout"]) == case]
        times = ([load[measure] for load in same] for measure in _MEASURES)
        cells = (f"{median(seconds):.2f} ({max(seconds):.2f})" for seconds in times)
        row(*case, len(same), round(median(load["in_view"] for load in same)), *cells)
