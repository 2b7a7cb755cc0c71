"""The files that a command writes: never over its input, and never at the cost of its answer."""

import io
import os
import sys
from collections.abc import Callable
from pathlib import Path

from .._checks import InputError
from ._shared import tell


def check_destination(
    path: Path | None, inputs: list[str | None], suffixes: tuple[str, ...] = (".csv", ".xlsx")
) -> None:
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{str(path)!r} must end in {' or '.join(suffixes)}")
    folder = path.resolve().parent
    if not folder.is_dir():
        raise InputError(f"the folder of {str(path)!r} does not exist")
    if path.is_dir() or not all(os.access(p, os.W_OK) for p in (folder, path) if p.exists()):
        raise InputError(f"{str(path)!r} cannot be written: it is a folder, or is read-only")
    if path.is_file() and any(_is_input(path, name) for name in inputs if name):
        raise InputError(f"{str(path)!r} is one of the inputs; write to another file")


def _is_input(path: Path, name: str) -> bool:
    if name != "-":
        return os.path.exists(name) and path.samefile(name)
    # A pipe does not say where its bytes came from, so compare them.
    piped = sys.stdin.buffer.read()
    sys.stdin = io.TextIOWrapper(io.BytesIO(piped))
    return len(piped) == path.stat().st_size and piped == path.read_bytes()


def saved(path: Path | None, write: Callable[[Path], object]) -> bool:
    """False, with an error shown, if it failed. The caller then still prints its answer."""
    try:
        if path:
            write(path)
    except Exception as error:
        tell("error", f"{path} could not be written: {getattr(error, 'strerror', None) or error}")
        return False
    return True
