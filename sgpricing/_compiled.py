"""Everything that concerns numba: the model's own functions, compiled for large arrays."""

import inspect
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from ._machine import cores
from .model import _closed_form, _fixed_priority, _regime, _waits

_BLOCK = 2**16

for _module in (_regime, _waits, _closed_form, _fixed_priority):
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            register_jitable(error_model="numpy", forceinline=True)(_function)


@cache
def _version() -> int:
    """A checksum of all the source from which compiled code may take a function or a constant."""
    folders = [resources.files(__package__) / name for name in ("model", "queueing")]
    sources = [file for folder in folders for file in folder.iterdir() if file.name.endswith(".py")]
    return zlib.crc32(b"".join(sorted(file.read_bytes() for file in sources)))


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the result on disk if numba has somewhere to write."""
    # numba files its cache under this name, and notices a change only in the function's own file.
    function.__qualname__ += f"_{_version():x}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    uncached = njit(**options)(function)
    try:
        cached = njit(cache=True, **options)(function)
    except RuntimeError:  # as with a read-only install and home
        return uncached

    def call(*arguments: Any) -> Any:
        try:
            return (uncached if uncached.signatures else cached)(*arguments)
        except OSError:  # as with a full disk. It comes from the cache, before anything has run
            return uncached(*arguments)

    return call


@cache
def _loop_over(formula: Callable[..., tuple[float, ...]]) -> Any:
    def loop(results: Any, start: int, columns: Any) -> None:
        for i, instance in enumerate(zip(*columns)):  # noqa: B905 (numba takes no `strict`)
            for k, value in enumerate(formula(*instance)):
                results[k, start + i] = value

    loop.__qualname__ = formula.__name__
    return compiled(loop)


def fill(results: Any, formula: Callable[..., tuple[float, ...]], columns: list[Any]) -> None:
    """Write the formula's results for every instance, a block at a time and on every core."""
    loop = _loop_over(formula)

    def run(start: int) -> None:
        # Contiguous and read-only, whatever was broadcast, so one compilation serves all inputs.
        block = (np.ascontiguousarray(column[start : start + _BLOCK]) for column in columns)
        loop(results, start, tuple(np.broadcast_to(part, part.shape) for part in block))

    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(run, range(0, columns[0].size, _BLOCK)))
