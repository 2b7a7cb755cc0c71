"""macOS and Windows, as far as Linux can imitate them. `.ci/other-machines` has the rest."""

import asyncio
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import pytest
import zmq.asyncio
from nbformat.v4 import new_code_cell, new_notebook

from machinery.running import runs

on_unix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
# A Mac allows 256 files, but a kernel there takes nearly twice as many as it does on Linux.
EIGHT_CORES = """
import resource, pathlib
from machinery.running import runs
resource.setrlimit(resource.RLIMIT_NOFILE, (128, {ceiling}))
runs.cores = lambda: 8
root = pathlib.Path({root!r})
"""


def on_eight_cores(root, ceiling, program):
    program = EIGHT_CORES.format(ceiling=ceiling, root=str(root)) + program
    folder = Path(runs.__file__).parents[2]
    return subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True)


@on_unix
def test_eight_cores_build_with_few_open_files(tmp_path):
    for name in ("sgpricing", "data", "requirements.txt"):
        (tmp_path / name).touch()
    for number in range(8):
        cell = new_code_cell("pass")
        nbformat.write(new_notebook(cells=[cell]), tmp_path / f"{number}.ipynb")
    build = "runs.Runs(root, root / 'runs').update(root.glob('*.ipynb'), print)"
    assert on_eight_cores(tmp_path, 128, build).count("ran ") == 8


@on_unix
def test_all_eight_are_used_if_the_limit_may_be_raised(tmp_path):
    shown = "print(runs.kernels_at_once(), resource.getrlimit(resource.RLIMIT_NOFILE)[0])"
    kernels, files = map(int, on_eight_cores(tmp_path, 1024, shown).split())
    assert kernels == 8 and files > 330


def test_pyzmqs_warning_on_windows_stops_no_test(tmp_path, monkeypatch):
    monkeypatch.setattr(asyncio, "ProactorEventLoop", asyncio.BaseEventLoop, raising=False)
    monkeypatch.setattr(zmq.asyncio, "_get_selector", zmq.asyncio._get_selector_windows)
    monkeypatch.setattr(zmq.asyncio, "_selectors", selectors := {})
    notebook = new_notebook(cells=[new_code_cell("print(1 + 1)")])
    with ThreadPoolExecutor() as pool:  # a new thread has an event loop of its own
        ((output,),) = pool.submit(runs.execute, notebook, tmp_path).result()
    assert output.text == "2\n" and selectors
    for loop in list(selectors):
        loop.close()
