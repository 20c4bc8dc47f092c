"""The one way that kernels are compiled."""

import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., object])

# Everything in fastmath but the promise that no value is infinite: scores use -inf.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


def _avoid_loading_scipy_blas() -> None:
    """numba imports SciPy's BLAS to learn whether it is there, which takes 15 MB and 0.1 s.

    No kernel uses it. Told that it is absent, numba only compiles np.correlate without it.
    """
    if (blas := "scipy.linalg.cython_blas") not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]
        with suppress(ImportError):
            import_module("numba.np.arraymath")
        del sys.modules[blas]


_avoid_loading_scipy_blas()


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable."""
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**options)(function))


def on_compile(tell: Callable[[], None]) -> None:
    """Call `tell` once, if a kernel has to be compiled because it is not in the cache."""

    class FirstCompile(event.Listener):
        told = False

        def on_start(self, _event: object) -> None:
            if not self.told:
                self.told = True
                tell()

        def on_end(self, _event: object) -> None:
            pass

    event.register("numba:compile", FirstCompile())
