"""The device's processors, memory and links, and the account of what they have done."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np

from assistant.speech.backends.interface import DeviceFault
from assistant.speech.backends.sim.spec import Spec
from assistant.support.errors import HarkenError
from assistant.support.units import Seconds


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Buffer = TypeVar("Buffer", bound=Sized)


class DoesNotFit(HarkenError):
    pass


@dataclass(frozen=True)
class DeviceReport:
    """Simulated times, leaving out the host's own work and the loading of weights."""

    audio_seconds: Seconds
    stages: dict[str, Seconds]
    processors: list[Seconds]  # how long each was busy
    link_seconds: Seconds
    link_bytes: int

    @property
    def load(self) -> float:
        """Device time for each second of audio. Real time is met below 1."""
        return sum(self.stages.values()) / (self.audio_seconds or 1)

    def __str__(self) -> str:
        total = sum(self.stages.values()) or 1
        return "\n".join(
            [
                f"Simulated, over {self.audio_seconds:.1f} s of audio: real time is "
                f"{'met' if self.load <= 1 else 'not met'}, at {self.load:.3g} s a second.",
                "Stages: "
                + ", ".join(f"{name} {time:.3g} s" for name, time in self.stages.items()),
                "Processors in use: " + " ".join(f"{busy / total:.0%}" for busy in self.processors),
                f"Link in use: {self.link_seconds / total:.0%}, for {self.link_bytes / 1e6:.1f} MB",
            ]
        )


class SimulatedDevice:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.audio_seconds = 0.0
        self._allocations: dict[str, list[int]] = {}  # each buffer's bytes, by processor
        self._cycles = np.zeros(spec.processors)
        self._stages: dict[str, Seconds] = defaultdict(float)
        self._stage, self._calls = "", 0
        self._link_seconds, self._link_bytes = 0.0, 0
        self._lock = threading.RLock()

    def partition(self, count: int) -> list[slice]:
        """A range of items for each processor."""
        edges = np.arange(self.spec.processors + 1) * count // self.spec.processors
        return [slice(low, high) for low, high in pairwise(edges.tolist())]

    def allocate(self, name: str, sizes: Sequence[int]) -> None:
        """Keep a buffer of these sizes in the processors' own memories."""
        held = {**self._allocations, name: list(sizes)}
        needed = int(np.sum(list(held.values()), axis=0).max())
        if needed > self.spec.memory_kb * 1024:
            raise DoesNotFit(
                f"The device is too small for {name}: with that a processor needs "
                f"{-(-needed // 1024)} KB, and has {self.spec.memory_kb} KB. "
                "Give it more processors or memory, or use --backend cpu."
            )
        self._allocations = held

    @contextmanager
    def call(self, stage: str) -> Iterator[None]:
        """One request from the host. A fault strikes when its work is done and not yet returned."""
        with self._lock:
            self._stage, self._calls = stage, self._calls + 1
            yield
            if 0 < self.spec.fail_after_calls < self._calls:
                raise DeviceFault("the simulated device stopped answering")

    def over_link(self, buffer: Buffer) -> Buffer:
        spec = self.spec
        seconds = (spec.link_latency_us + buffer.nbytes / spec.link_mb_per_s) / 1e6
        self._link_seconds += seconds
        self._link_bytes += buffer.nbytes
        self._spend(seconds)
        return buffer

    def over_bus(self, buffer: Buffer) -> Buffer:
        """Give every processor the buffer, whose parts they hold between them."""
        if (spec := self.spec).processors > 1:
            hops = (spec.boxes - 1) * spec.chain_latency_us
            self._spend((hops + spec.boxes * buffer.nbytes / spec.bus_mb_per_s) / 1e6)
        return buffer

    def work(self, macs: Sequence[float] = (), tokens: Sequence[float] = ()) -> None:
        """What each processor did, side by side. All wait for the slowest."""
        cycles = np.zeros(self.spec.processors)
        cycles[: len(macs)] += np.ceil(np.divide(macs, self.spec.macs_per_cycle))
        cycles[: len(tokens)] += np.multiply(tokens, self.spec.cycles_per_token)
        self._cycles += cycles
        self._spend(cycles.max() / self.spec.clock_mhz / 1e6)

    def report(self) -> DeviceReport:
        with self._lock:
            busy = (self._cycles / self.spec.clock_mhz / 1e6).tolist()
            return DeviceReport(
                self.audio_seconds, dict(self._stages), busy, self._link_seconds, self._link_bytes
            )

    def _spend(self, seconds: Seconds) -> None:
        self._stages[self._stage] += seconds
