"""Measures this computer, to tell which Whisper models keep up with speech on it."""

import json
import math
import os
import platform
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from assistant.pretrained.catalogue import PretrainedModel, recommended_models, require_model
from assistant.support.errors import HarkenError
from assistant.support.textfiles import write_atomically

SPEED_VARIABLE = "HARKEN_SPEED"
_GFLOPS_PER_COST = 9.0  # whisper-small keeps up on two cores of 58 GFLOPS, with a margin of 1.6.
_MOST_THREADS = 4
_SIDE, _PRODUCTS = 64, 8  # BLAS libraries keep matrices this small on one thread.
_ROUNDS, _ROUND_SECONDS = 10, 0.005
_KEPT_SECONDS = 30 * 24 * 3600


def whisper_threads() -> int:
    """Half of the cores are left for listening and other programs, unless there are only two."""
    cores = os.cpu_count() or 1
    return min(_MOST_THREADS, cores, max(2, cores // 2))


def speed() -> float:
    """The highest `cost` of a model that keeps up here. With a GPU it is infinite."""
    if given := os.environ.get(SPEED_VARIABLE, "").strip():
        with suppress(ValueError):
            if float(given) > 0:
                return float(given)
        raise HarkenError(f"{SPEED_VARIABLE} is {given!r}. Give a number above 0, or unset it.")
    if has_nvidia_gpu():
        return math.inf
    path = platformdirs.user_cache_path("harken", appauthor=False) / "speed.json"
    return _remembered_gflops(path) * whisper_threads() / _GFLOPS_PER_COST


def keeps_up(model: PretrainedModel) -> bool:
    return model.cost <= speed()


def suitable_models() -> list[PretrainedModel]:
    """What is installed when no model is named. The first can be used while the next arrives."""
    small = require_model("small")
    return [*recommended_models(), *[small] * keeps_up(small)]


def has_nvidia_gpu() -> bool:
    """It looks for the driver, since loading CUDA takes seconds."""
    if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1"):
        return False
    if sys.platform == "win32":
        return Path(os.environ.get("SYSTEMROOT", ""), "System32", "nvcuda.dll").exists()
    return os.path.exists("/dev/nvidia0")


def measure_gflops() -> float:
    """One thread's rate at float32 matrix products, in the best of several short rounds."""
    import numpy as np

    # Other load does not count in a thread's own time, but Windows counts that too coarsely.
    clock = time.perf_counter if sys.platform == "win32" else time.thread_time
    matrices = np.ones((_PRODUCTS, _SIDE, _SIDE), np.float32)
    products, best = np.empty_like(matrices), 0.0
    for _ in range(_ROUNDS):
        began, count = clock(), 0
        while (seconds := clock() - began) < _ROUND_SECONDS:
            np.matmul(matrices, matrices, out=products)
            count += _PRODUCTS
        best = max(best, count * 2 * _SIDE**3 / seconds / 1e9)
    return best


@cache
def _remembered_gflops(path: Path) -> float:
    """It is stored so that the choice of model does not change from one start to the next."""
    computer = f"{platform.node()} {platform.machine()} {os.cpu_count()}"
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        is_fresh = 0 <= time.time() - stored["measured_at"] < _KEPT_SECONDS
        if is_fresh and stored["computer"] == computer and 0 < stored["gflops"] < math.inf:
            return float(stored["gflops"])
    gflops = measure_gflops()
    record = {"format": 1, "computer": computer, "measured_at": time.time(), "gflops": gflops}
    with suppress(HarkenError):
        write_atomically(path, json.dumps(record).encode())
    return gflops
