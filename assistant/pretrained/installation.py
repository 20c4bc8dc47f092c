"""Install and remove models. A model's folder appears whole, by one rename, or not at all."""

import errno
import json
import math
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from assistant.pretrained import cache
from assistant.pretrained.cache import InstallState
from assistant.pretrained.catalogue import MEGABYTE, PretrainedModel
from assistant.pretrained.download import RemoteFile, download_file, find_remote_file
from assistant.support.errors import HarkenError
from assistant.support.launch import module_command

# For each kind of model, the module that converts it. See `whisper.conversion.main`.
_CONVERTERS = {
    "whisper": "assistant.pretrained.whisper.conversion",
    "voice": "assistant.pretrained.piper.voice",
}

ProgressReport = Callable[[str, int, int], None]  # the stage, bytes done and bytes in all


def install_model(model: PretrainedModel, report: ProgressReport = lambda *_: None) -> bool:
    """Install the model, or mend it. Return False if it was there and whole already."""
    if model.kind == "whisper" and not cache.has_runtime():
        raise HarkenError(cache.NO_RUNTIME)
    if model.kind == "voice" and (problem := cache.voice_runtime_error()):
        raise HarkenError(problem)
    with _changing(model):
        work, target = cache.work_folder(model), cache.model_folder(model)
        needed = cache.install_state(model, checksums=True) is not InstallState.INSTALLED
        if needed:
            remotes = [find_remote_file(model.repository, name) for name in model.files]
            _prepare(model, remotes, work)
            total_bytes = sum(remote.size_bytes for remote in remotes)

            def report_download() -> None:
                report("downloading", sum(each.bytes_in(work) for each in remotes), total_bytes)

            report_download()
            for remote in remotes:
                download_file(remote, work, report_download)
            report("converting", total_bytes, total_bytes)
            converted = _convert(model, remotes, work)
            _move_out(target, work)
            converted.rename(target)
        _delete(work)
    return needed


def remove_model(model: PretrainedModel) -> bool:
    """Delete the model and any part of its download. Return False if there was nothing."""
    if cache.install_state(model) is InstallState.MISSING:
        return False
    with _changing(model):
        _move_out(cache.model_folder(model), cache.work_folder(model))
        _delete(cache.work_folder(model))
    return True


@contextmanager
def _changing(model: PretrainedModel) -> Iterator[None]:
    """Keep other processes from changing the model, and explain the disk's errors."""
    folder = cache.models_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / f".{model.name}.lock", timeout=0):
            yield
    except filelock.Timeout as error:
        raise HarkenError(
            f"Another Harken is installing or removing {model.name}. Wait for it to finish."
        ) from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise HarkenError(
                f"The disk that holds {folder} is full. Free some space and try again; "
                "the download goes on from where it stopped."
            ) from error
        raise HarkenError(
            f"Cannot write in {folder}: {error.strerror or error}. Check the folder, and close "
            "any Harken that is using the model."
        ) from error


def _move_out(target: Path, work: Path) -> None:
    """Take a model away in one step. Windows refuses that while the model is in use."""
    if os.path.lexists(target):
        work.mkdir(exist_ok=True)
        target.rename(Path(tempfile.mkdtemp(dir=work)) / target.name)


def _delete(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _prepare(model: PretrainedModel, remotes: list[RemoteFile], work: Path) -> None:
    """Clear away what an earlier attempt left that is of no use, and check that there is room."""
    work.mkdir(exist_ok=True)
    for path in set(work.iterdir()) - {remote.path_in(work) for remote in remotes}:
        _delete(path)
    to_download = sum(remote.size_bytes - remote.bytes_in(work) for remote in remotes)
    needed_mb = math.ceil(to_download / MEGABYTE) + model.installed_mb
    free_mb = shutil.disk_usage(work).free // MEGABYTE
    if free_mb < needed_mb:
        if not os.listdir(work):
            work.rmdir()
        raise HarkenError(
            f"Installing {model.name} needs {needed_mb} MB in {work.parent}, and only "
            f"{free_mb} MB is free. Free some space and try again."
        )


def _convert(model: PretrainedModel, remotes: list[RemoteFile], work: Path) -> Path:
    """Convert in a child process, so that this one keeps neither its libraries nor its memory."""
    output = Path(tempfile.mkdtemp(dir=work)) / model.name
    output.mkdir()
    sources = {remote.name: str(remote.path_in(work)) for remote in remotes}
    try:
        done = subprocess.run(
            module_command(_CONVERTERS[model.kind], json.dumps(sources), str(output)),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
        )
        if done.returncode and done.stdout.strip().isdigit():
            raise OSError(number := int(done.stdout), os.strerror(number))
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2] or "it may have run out of memory"
            raise HarkenError(
                f"Converting {model.name} failed ({cause}). The download is kept: try again, "
                f"or delete it with 'harken models remove {model.name}'."
            )
        cache.write_record(output)
    except BaseException:
        shutil.rmtree(output.parent, ignore_errors=True)
        raise
    return output
