"""Holds one of the assistant's dialogues through the microphone, for a verb that needs it."""

from contextlib import closing

from assistant.audio.devices import require_a_microphone
from assistant.language.grammar.meaning import Command
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import RunCommand
from assistant.support.messages.events import Event, Notice, Replied, View, Working
from assistant.ui.cli.printing import log


def _begin(engine: Engine, command: Command) -> None:
    engine.open_microphone()
    engine.send(RunCommand(command))


def converse(profile: str, command: Command, other_view: View | None = None) -> None:
    def log_event(event: Event) -> None:
        match event:
            case Notice() | Replied():
                log(event.text)
            case Working() if event.is_milestone:
                log(event.text)
        if other_view:
            other_view(event)

    with closing(Engine(Options(profile=profile), log_event, real_time=True)) as engine:
        require_a_microphone(engine.settings.microphone)
        engine.load_recognizer()
        _begin(engine, command)
        engine.run(until=lambda: engine.at_rest)


def converse_on_screen(profile: str, command: Command) -> None:
    from assistant.ui.tui.app import run_app

    def drive(engine: Engine) -> None:
        _begin(engine, command)
        engine.run()

    run_app(Options(profile=profile, meters=True), drive)
