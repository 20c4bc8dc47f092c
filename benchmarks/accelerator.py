"""The simulated accelerator. Every time here is simulated."""

from dataclasses import replace
from pathlib import Path

from assistant import Recognizer
from assistant.recognition.listener import Listener
from assistant.speech.backends.selection import BackendFallback
from assistant.speech.backends.sim.backend import Sim
from assistant.speech.backends.sim.device import DeviceReport
from assistant.speech.backends.sim.spec import Spec, load_spec
from benchmarks.data import Data
from benchmarks.scoring import header, percent, row, save_picture

_PRESETS = ("plus-scsi", "plus-nubus", "npu")
_PROCESSORS = range(1, 21)


def _on(data: Data, spec: Spec) -> tuple[Recognizer, Sim]:
    recognizer, sim = Recognizer(data.grammar("orders")), Sim(spec)
    recognizer.fallback = BackendFallback(sim)
    return recognizer, sim


def _listening(data: Data, spec: Spec) -> DeviceReport:
    """The first order, in the blocks that the listener gathers."""
    recognizer, sim = _on(data, spec)
    listener, samples = Listener(recognizer), data.orders[0].samples
    for start in range(0, len(samples), 2400):
        list(listener.push(samples[start : start + 2400]))
    return sim.device.report()


def accelerator(data: Data) -> None:
    from matplotlib import pyplot

    cpu, (sim, _) = Recognizer(data.grammar("orders")), _on(data, load_spec("npu"))
    same = (
        cpu.recognize(t.samples).commands == sim.recognize(t.samples).commands for t in data.orders
    )
    print(f"\nOrders for which `sim` gives the commands of `cpu`: {percent(same)}.")
    figure, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    header(
        "Simulated",
        "Processors",
        "Seconds a second",
        "Features",
        "Network",
        "Search",
        "Busiest",
        "Link",
    )
    for name, mark in zip(_PRESETS, "os^", strict=True):
        spec = load_spec(name)
        reports = {n: _listening(data, replace(spec, processors=n)) for n in _PROCESSORS}
        axes.plot(
            list(reports), [report.load for report in reports.values()], marker=mark, label=name
        )
        own = reports[spec.processors]
        times = (
            *(own.stages[s] for s in ("features", "network", "search")),
            max(own.processors),
            own.link_seconds,
        )
        row(
            f"`{name}`",
            spec.processors,
            f"{own.load:.2g}",
            *(f"{t / sum(own.stages.values()):.0%}" for t in times),
        )
    axes.axhline(1, color="grey", linestyle=":", label="real time")
    axes.set(xlabel="Processors", ylabel="Simulated seconds for a second of audio", yscale="log")
    axes.set_xticks([1, 5, 10, 15, 20])
    axes.legend()
    save_picture(data, figure, Path("docs/accelerator.svg"))
