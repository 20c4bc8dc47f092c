"""The verbs that recognise and converse without a screen."""

import io
import sys
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, BadParameter, Exit, Option

from assistant.support.errors import AudioError
from assistant.support.paths import DEFAULT_PROFILE
from assistant.support.supervision import Supervision
from assistant.ui.cli.options import (
    AwakeOption,
    BackendName,
    BackendOption,
    DeviceOption,
    DryRunOption,
    GrammarOption,
    JsonOption,
    LightOption,
    NoRescoreOption,
    ProfileOption,
)
from assistant.ui.cli.printing import log, print_result

if TYPE_CHECKING:
    from assistant.runtime.engine import Engine
    from assistant.support.messages.events import Event
    from assistant.support.units import Floats


def printer(as_json: bool, file: str | None = None) -> Callable[["Event"], None]:
    from assistant.skill_api.messages import Finished
    from assistant.support.messages.events import MicrophoneState, Notice, Replied, Working

    def on_event(event: "Event") -> None:
        if isinstance(event, Finished):
            print_result(replace(event.result, file=file), as_json, event.replies, event.outcome)
        elif isinstance(event, Notice) or (isinstance(event, Working) and event.is_milestone):
            log(event.text)
        elif isinstance(event, Replied) and (as_json or event.unprompted):
            log(f"Harken: {event.text}")
        elif isinstance(event, MicrophoneState) and event.working:
            log(f"Listening on {event.name}. Ctrl-C stops.")

    return on_event


def announce_compiling() -> None:
    from assistant.support.jit import on_compile

    on_compile(lambda: log("Compiling the speech kernels for this computer. It happens once."))


def recognize(
    files: Annotated[list[str], Argument(help="Recordings, each of one utterance.")],
    grammar: GrammarOption = None,
    no_reject: Annotated[bool, Option("--no-reject", help="Accept the best sentence.")] = False,
    as_json: JsonOption = False,
    no_rescore: NoRescoreOption = False,
    light: LightOption = False,
    backend: BackendOption = BackendName.CPU,
    device: DeviceOption = "",
    profile: ProfileOption = DEFAULT_PROFILE,
) -> None:
    """Recognise recordings, and run no skill."""
    from assistant.recognition.results import Reason, Result
    from assistant.runtime.offline import file_recognizer
    from assistant.speech.backends.selection import select

    announce_compiling()
    recognizer = file_recognizer(grammar, profile, log, not no_rescore, light)
    recognizer.fallback = select(backend, device, log)
    if no_reject:
        recognizer.caution = 0.0
    failed = False
    try:
        for file in files:
            try:
                result = recognizer.recognize(file)
            except AudioError as error:
                log(f"harken: {error}")
                result = Result(False, reason=Reason.UNREADABLE, file=file, error=str(error))
                failed = True
            print_result(result, as_json)
    finally:
        if recognizer.judges:
            recognizer.judges.close()
    if recognizer.fallback.device:
        log(str(recognizer.fallback.device.report()))
    raise Exit(int(failed))


def listen(
    source: Annotated[
        str | None, Option("--input", help="A recording, or - for standard input.", metavar="FILE")
    ] = None,
    awake: AwakeOption = False,
    background: Annotated[
        bool,
        Option("--background", help="Print nothing, wait for a microphone, and outlive a crash."),
    ] = False,
    dictate: Annotated[bool, Option("--dictate", help="Start awake, and dictating.")] = False,
    grammar: GrammarOption = None,
    dry_run: DryRunOption = False,
    as_json: JsonOption = False,
    no_rescore: NoRescoreOption = False,
    light: LightOption = False,
    backend: BackendOption = BackendName.CPU,
    device: DeviceOption = "",
    profile: ProfileOption = DEFAULT_PROFILE,
) -> None:
    """Listen without a screen, and print a result for each utterance."""
    supervision = Supervision.take_from_environment()
    if background and source is None and not supervision:
        from assistant.ui.cli.supervisor import supervise

        raise Exit(supervise())
    from assistant.audio.files import stream_file
    from assistant.audio.pipe import stream_pipe
    from assistant.runtime.engine import Engine
    from assistant.runtime.options import Options
    from assistant.ui.cli.dictated_lines import LiveLine, SettledStops

    announce_compiling()
    options = Options(
        grammar=grammar,
        awake=awake,
        dry_run=dry_run,
        rescore=not no_rescore,
        light=light,
        profile=profile,
        backend=backend,
        device=device,
        dictate=dictate,
    )
    view = (lambda _: None) if background else printer(as_json, source)
    if sys.stderr.isatty() and not background:
        view = LiveLine(view)
    if source is None:
        from assistant.runtime.control_server import ControlServer
        from assistant.ui.cli.resident import listen_to_microphone
        from assistant.ui.cli.supervised import run_supervised

        if background and supervision:
            raise Exit(run_supervised(options, supervision))
        with closing(ControlServer()) as server:
            listen_to_microphone(options, view, server, needs_microphone=True)
        return
    settled = SettledStops(view)
    view = view if source == "-" else settled  # A pipe may be live.
    with closing(settled), closing(Engine(options, view, real_time=False)) as engine:
        if source == "-":
            _play_into(engine, stream_pipe(cast(io.BufferedIOBase, sys.stdin.buffer)))
        else:
            _play_into(engine, stream_file(Path(source)))
        if report := engine.accelerator_report():
            log(report)


def _play_into(engine: "Engine", blocks: Iterable["Floats"]) -> None:
    samples = None
    for number, samples in enumerate(blocks):
        if number == 0:  # An unreadable file is reported without the wait for the models.
            engine.load_recognizer()
        engine.feed(samples)
        engine.settle()
    if samples is not None:
        engine.feed(samples[:0], last=True)
    engine.finish()


def say(
    texts: Annotated[list[str], Argument(help="Utterances, each in quotes.")],
    grammar: GrammarOption = None,
    dry_run: DryRunOption = False,
    window: Annotated[
        str | None, Option(metavar="APP:TITLE", help="The window in front, in a dry run.")
    ] = None,
    as_json: JsonOption = False,
    light: LightOption = False,
    profile: ProfileOption = DEFAULT_PROFILE,
) -> None:
    """Type utterances in place of speaking them, as one dialogue."""
    from assistant.runtime.engine import Engine
    from assistant.runtime.options import Options
    from assistant.support.messages.requests import TypeText

    if window is not None and not dry_run:
        raise BadParameter("it is for the pretend desktop. Add --dry-run.", param_hint="--window")
    if window is not None and not window.partition(":")[0].strip():
        raise BadParameter('write it like "firefox:Inbox".', param_hint="--window")
    options = Options(
        grammar=grammar, dry_run=dry_run, window=window or "", light=light, profile=profile
    )
    with closing(Engine(options, printer(as_json), real_time=False)) as engine:
        for text in texts:
            engine.settle()
            engine.send(TypeText(text))
        engine.finish()
