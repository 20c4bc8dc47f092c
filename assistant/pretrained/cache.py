"""Where models are installed, and whether they are whole.

Each model is a folder that holds its files and a record of their sizes and checksums.
"""

import json
import os
import shutil
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path

import platformdirs

from assistant.pretrained.capacity import suitable_models
from assistant.pretrained.catalogue import CATALOGUE, PretrainedModel

RECORD_FILE = "installed.json"
NO_RUNTIME = (
    "Whisper needs the ctranslate2 package, which is not installed and may not exist for this "
    "computer. Try 'pip install ctranslate2'. Harken works with its own models without it."
)


class InstallState(StrEnum):
    MISSING = "not installed"
    PARTIAL = "partly downloaded"
    DAMAGED = "damaged"
    INSTALLED = "installed"


def models_folder() -> Path:
    """Models can be fetched again, so they are in the cache, which `HARKEN_HOME` does not move."""
    return platformdirs.user_cache_path("harken", appauthor=False).absolute() / "models"


def model_folder(model: PretrainedModel) -> Path:
    return models_folder() / model.name


def work_folder(model: PretrainedModel) -> Path:
    """Holds the download and the conversion until the model is installed."""
    return models_folder() / f".{model.name}.partial"


def has_runtime() -> bool:
    """Whether CTranslate2 is there. It has no wheel for some platforms."""
    return find_spec("ctranslate2") is not None


def voice_runtime_error() -> str:
    """What this computer lacks to run the natural voice, or nothing."""
    if not find_spec("onnxruntime"):
        return "The natural voice needs the onnxruntime package. Try 'pip install onnxruntime'."
    if not shutil.which("espeak-ng"):
        return "The natural voice needs the program espeak-ng. Install it, and put it on PATH."
    return ""


def _sha256(path: Path) -> str:
    import hashlib  # loads OpenSSL, which a listening process can do without

    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_record(folder: Path) -> None:
    """Record the folder's files, and flush them so that a power cut cannot leave them empty."""
    files = {
        path.name: {"bytes": path.stat().st_size, "sha256": _sha256(path)}
        for path in sorted(folder.iterdir())
    }
    (folder / RECORD_FILE).write_text(json.dumps({"format": 1, "files": files}, indent=1))
    for path in folder.iterdir():
        with path.open("r+b") as file:
            os.fsync(file.fileno())


def is_whole(folder: Path, checksums: bool) -> bool:
    """Compare the files with their record: by size, which is instant, and by checksum if asked."""
    try:
        files = json.loads((folder / RECORD_FILE).read_bytes())["files"]
        return bool(files) and all(
            (folder / name).stat().st_size == recorded["bytes"]
            and (not checksums or _sha256(folder / name) == recorded["sha256"])
            for name, recorded in files.items()
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def install_state(model: PretrainedModel, checksums: bool = False) -> InstallState:
    if os.path.lexists(folder := model_folder(model)):
        return InstallState.INSTALLED if is_whole(folder, checksums) else InstallState.DAMAGED
    return InstallState.PARTIAL if os.path.isdir(work_folder(model)) else InstallState.MISSING


def damage_message(name: str) -> str:
    return f"The model {name} is damaged. Run 'harken models install {name}' to fetch it again."


def install_offer() -> str | None:
    """Offer the models that suit, with their size, or return None if there is nothing to offer.

    A model is not offered when the user has installed another of its kind.
    """
    kinds = {model.kind for model in CATALOGUE if install_state(model) is InstallState.INSTALLED}
    wanted = [model for model in suitable_models() if model.kind not in kinds]
    if not wanted or not has_runtime():
        return None
    return (
        "For dictation and better recognition, run 'harken models install'. It downloads "
        f"{' and '.join(model.name for model in wanted)} once "
        f"({sum(model.download_mb for model in wanted)} MB; "
        f"{sum(model.installed_mb for model in wanted)} MB on disk). "
        "Your speech never leaves this computer."
    )
