"""Keeps the built-in packs as they were read, beside their files, as Python keeps bytecode.

A file's name holds a digest of all that it was made from. One that is missing, damaged or cannot be
written only costs time. The user's files are never kept.
"""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path

from assistant.language.grammar.compiled_cache import compiler_digest
from assistant.skill_api.packs.context import this_system
from assistant.skill_api.packs.model import Pack
from assistant.skill_api.packs.reading import read_pack
from assistant.support.errors import HarkenError
from assistant.support.textfiles import read_bytes, read_toml, write_atomically


def cache_file(path: Path) -> Path:
    digest = hashlib.sha256(_reader_digest() + this_system().encode() + read_bytes(path))
    return path.parent / "__pycache__" / f"{path.stem}.{digest.hexdigest()[:16]}.pickle"


def grammar_cache_file(kept: Path, number: int) -> Path:
    """For one of the grammars of the pack that is kept in that file."""
    name, digest, _ = kept.name.rsplit(".", 2)
    return kept.with_name(f"{name}-{number}.{digest}.json")


def read_built_in(path: Path, kept: Path) -> Pack:
    with suppress(Exception):  # A damaged pickle can raise nearly anything.
        if isinstance(pack := pickle.loads(kept.read_bytes()), Pack):
            return pack
    pack = read_pack(read_toml(path), str(path))
    with suppress(OSError, HarkenError):
        for old in kept.parent.glob(f"{path.stem}.*.pickle"):
            old.unlink()
        write_atomically(kept, pickle.dumps(pack))
    return pack


@cache
def _reader_digest() -> bytes:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(compiler_digest() + b"".join(sources)).digest()
