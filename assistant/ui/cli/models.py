"""`harken models`: install, list and remove the pretrained models."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Typer

from assistant.support.errors import HarkenError
from assistant.ui.cli.printing import log, show

if TYPE_CHECKING:
    from assistant.pretrained.catalogue import PretrainedModel

app = Typer(help="Install, list and remove pretrained models.", no_args_is_help=True)

_LOGGED_STEPS = 10  # lines of progress for one download, where there is no terminal


def _named(names: list[str]) -> list["PretrainedModel"]:
    """Check every name before anything is changed."""
    from assistant.pretrained.catalogue import require_model

    return list(dict.fromkeys(map(require_model, names)))


@contextmanager
def _progress_bar(name: str) -> Iterator[Callable[[str, int, int], None]]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.DownloadColumn(),
        progress.TransferSpeedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as bar:

        def report(stage: str, done_bytes: int, total_bytes: int) -> None:
            # The task starts at what was resumed, which would otherwise count towards the speed.
            task = bar.task_ids[0] if bar.task_ids else bar.add_task(name, completed=done_bytes)
            bar.update(
                task, description=f"{name}: {stage}", completed=done_bytes, total=total_bytes
            )

        yield report


@contextmanager
def _progress_lines(name: str) -> Iterator[Callable[[str, int, int], None]]:
    from assistant.pretrained.catalogue import MEGABYTE

    logged: set[tuple[str, int]] = set()

    def report(stage: str, done_bytes: int, total_bytes: int) -> None:
        step = stage, _LOGGED_STEPS * done_bytes // total_bytes
        if step not in logged:
            logged.add(step)
            amount = f", {done_bytes / total_bytes:.0%} of {total_bytes / MEGABYTE:.0f} MB"
            log(f"{name}: {stage}{amount if stage == 'downloading' else ''}")

    yield report


@app.command()
def install(
    names: Annotated[
        list[str] | None,
        Argument(help="Without any, those that suit this computer.", metavar="[NAME...]"),
    ] = None,
) -> None:
    """Download models from Hugging Face. A download that was stopped is resumed."""
    from assistant.pretrained import cache
    from assistant.pretrained.capacity import suitable_models
    from assistant.pretrained.catalogue import require_model
    from assistant.pretrained.installation import install_model

    progress = _progress_bar if sys.stderr.isatty() else _progress_lines
    for model in (models := _named(names) if names else suitable_models()):
        try:
            with progress(model.name) as report:
                is_new = install_model(model, report)
        except KeyboardInterrupt:
            log(f"Stopped. 'harken models install {model.name}' goes on from here.")
            raise
        show(f"Installed {model.name}." if is_new else f"{model.name} is installed already.")
    has_base = cache.install_state(require_model("base")) is cache.InstallState.INSTALLED
    if require_model("small") in models and not has_base:
        log("With whisper-base too, live words come quicker: 'harken models install base'.")


def _explain_choice() -> str:
    from assistant.pretrained.choice import choose_whisper, explain_choice
    from assistant.speaker.profiles.settings import load_settings

    setting = load_settings()[0].whisper
    try:
        if choice := choose_whisper(setting):
            return f"Harken uses {choice.name}, since {explain_choice(setting, choice)}."
    except HarkenError as error:
        return str(error)
    is_off = setting.strip().lower() == "off"
    return f"Harken uses no Whisper model, since {'whisper is off' if is_off else 'it has none'}."


@app.command("list")
def list_() -> None:
    """Show the models, their sizes and which are installed, and check those for damage."""
    from assistant.pretrained import cache
    from assistant.pretrained.catalogue import CATALOGUE

    states = {model: cache.install_state(model, checksums=True) for model in CATALOGUE}
    width = max(len(model.name) for model in CATALOGUE)
    show(f"{'Model':{width}}  {'State':17}  Download  On disk")
    for model, state in states.items():
        sizes = f"{model.download_mb:5} MB  {model.installed_mb:4} MB"
        summary = model.summary + " (recommended)" * model.recommended
        show(f"{model.name:{width}}  {state:17}  {sizes}  {summary}")
    log(_explain_choice())
    log(f"Models are kept in {cache.models_folder()}.")
    for model, state in states.items():
        if state is cache.InstallState.DAMAGED:
            log(cache.damage_message(model.name))


@app.command()
def remove(
    names: Annotated[
        list[str] | None, Argument(help="Without any, all models.", metavar="[NAME...]")
    ] = None,
) -> None:
    """Delete models, and downloads that were not finished."""
    from assistant.pretrained.catalogue import CATALOGUE
    from assistant.pretrained.installation import remove_model

    removed_any = False
    for model in _named(names) if names else CATALOGUE:
        if remove_model(model):
            removed_any = True
            show(f"Removed {model.name}.")
        elif names:
            show(f"{model.name} is not installed.")
    if not names and not removed_any:
        show("No models are installed.")
