"""Which back end is in use, and the fall-back to the processor when a device fails."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from assistant.speech.backends.cpu.backend import CPU
from assistant.speech.backends.interface import Backend, DeviceFault
from assistant.support.errors import HarkenError

if TYPE_CHECKING:
    from assistant.speech.backends.sim.device import SimulatedDevice

T = TypeVar("T")


class BackendFallback:
    """Runs work on the chosen back end, and on the processor for good once that one fails."""

    def __init__(self, backend: Backend = CPU, report: Callable[[str], None] = print) -> None:
        self.backend, self._report = backend, report
        self.device: SimulatedDevice | None = getattr(backend, "device", None)

    def attempt(self, work: Callable[[Backend], T]) -> T:
        """Do the work; after a fault, do it again on the processor, which then takes over."""
        try:
            return work(self.backend)
        except DeviceFault as fault:
            self.backend = CPU
            self._report(f"The accelerator failed ({fault}). The processor has taken over.")
            return work(CPU)


def select(backend: str, device: str, report: Callable[[str], None]) -> BackendFallback:
    if backend == "cpu" and device:
        raise HarkenError("--device describes the simulated accelerator. Add --backend sim.")
    if backend == "cpu":
        return BackendFallback()
    from assistant.speech.backends.sim.backend import Sim
    from assistant.speech.backends.sim.spec import load_spec

    return BackendFallback(Sim(load_spec(device or "npu")), report)
