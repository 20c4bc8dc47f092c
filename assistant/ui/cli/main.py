"""The `harken` command. Verbs import what they need when they run, so that help is quick."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

from typer import Context, Exit, Option, Typer

from assistant.support.errors import HarkenError
from assistant.support.paths import DEFAULT_PROFILE
from assistant.ui.cli import (
    doctor,
    grammar,
    learning,
    models,
    phonetics,
    recognition,
    remote,
    screen,
)
from assistant.ui.cli.options import (
    AwakeOption,
    BackendName,
    BackendOption,
    DeviceOption,
    DryRunOption,
    GrammarOption,
    LightOption,
    NoRescoreOption,
    ProfileOption,
)
from assistant.ui.cli.printing import log, show

app = Typer(
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for verb in (
    screen.demo,
    recognition.listen,
    recognition.recognize,
    recognition.say,
    remote.send,
    remote.control,
    remote.autostart,
    learning.enroll,
    learning.adapt,
    phonetics.practice,
    phonetics.phones,
    doctor.doctor,
):
    app.command()(verb)
app.add_typer(learning.words, name="words")
app.add_typer(grammar.app, name="grammar")
app.add_typer(remote.desktop, name="desktop")
app.add_typer(models.app, name="models")


@app.callback(invoke_without_command=True)
def assistant(
    context: Context,
    awake: AwakeOption = False,
    grammar: GrammarOption = None,
    dry_run: DryRunOption = False,
    no_rescore: NoRescoreOption = False,
    light: LightOption = False,
    backend: BackendOption = BackendName.CPU,
    device: DeviceOption = "",
    profile: ProfileOption = DEFAULT_PROFILE,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Harken, an offline voice-command assistant. With no verb, it opens the full screen."""
    if version:
        from importlib.metadata import version as installed

        show(f"harken {installed('harken')}")
        raise Exit
    if context.invoked_subcommand is None:
        from assistant.runtime.options import Options

        chosen = Options(
            grammar=grammar,
            awake=awake,
            dry_run=dry_run,
            rescore=not no_rescore,
            light=light,
            profile=profile,
            backend=backend,
            device=device,
        )
        screen.open_screen(chosen)
    elif (
        awake
        or grammar
        or dry_run
        or no_rescore
        or light
        or device
        or (profile, backend) != (DEFAULT_PROFILE, "cpu")
    ):
        # Ignoring --dry-run would be dangerous.
        raise HarkenError(f"Put the options after '{context.invoked_subcommand}'.")


def run() -> None:
    # The matrices are small: BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack IPA or accents
    gc.set_threshold(100_000, 20, 20)  # start-up makes many objects, and next to no garbage
    atexit.register(gc.freeze)  # nor is there a need to sweep them at the exit
    try:
        app(prog_name="harken")
    except HarkenError as error:
        log(f"harken: {error}")
        sys.exit(1)
