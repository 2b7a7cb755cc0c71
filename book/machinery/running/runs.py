"""Run the notebooks, several at once, and keep each one's results until something could alter them.

A run is a list of steps. A code cell is one, and so are the `{eval}` roles of a Markdown cell. The
words around those roles are no part of it, so rewording a chapter runs nothing.
"""

import ast
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode, v4

from sgpricing._machine import cores

from .inputs import digest, files_beside, key, library_versions, paths_named, read
from .kernel_settings import checks, kernel_environment, with_other_seeds

EVAL = re.compile(r"\{eval\}`([^`]+)`")
_RUNNERS = "runs.py", "kernel_settings.py", "figure_text.py"
_AN_HOUR = 3600
# Each kernel needs some hundreds of megabytes.
_MOST_KERNELS = 8
# Open files in this process. macOS takes about 40 for a kernel, and Linux half as many.
_FILES_PER_KERNEL, _OTHER_FILES = 48, 32
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_kernels: set[Any] = set()


class ChapterError(Exception):
    """A cell failed. The message names its chapter and its place there."""


def escaped(text: str) -> str:
    """So that Markdown leaves it alone."""
    return re.sub(r"[\\`*_$<\[\]|]", r"\\\g<0>", text)


def fill(text: str, values: Iterable[str]) -> str:
    """Put the values in place of the `{eval}` roles."""
    remaining = map(escaped, values)
    return EVAL.sub(lambda _: next(remaining), text)


def place(notebook: NotebookNode, number: int) -> str:
    """A cell, for a message. All cells are counted, from 1."""
    opening = notebook.cells[number - 1].source.strip().partition("\n")[0][:60]
    return f"cell {number}, which begins {opening!r}"


def kernels_at_once() -> int:
    """One to a core, if this process may open the files for them. macOS allows 256 unless asked."""
    wanted = min(cores(), _MOST_KERNELS)
    if sys.platform == "win32":
        return wanted
    import resource

    needed = _OTHER_FILES + wanted * _FILES_PER_KERNEL
    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if allowed == resource.RLIM_INFINITY or allowed >= needed:
        return wanted
    allowed = needed if ceiling == resource.RLIM_INFINITY else min(needed, ceiling)
    resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, ceiling))
    return max((allowed - _OTHER_FILES) // _FILES_PER_KERNEL, 1)


class Runs:
    """The kept results of the notebooks under `root`, with their own seeds or with `other_seed`."""

    def __init__(self, root: Path, folder: Path, other_seed: int = 0) -> None:
        self.root, self.folder, self.other_seed = root, folder, other_seed

    def file(self, path: Path) -> Path:
        return self.folder / path.relative_to(self.root).with_suffix(".json")

    def key(self, path: Path) -> str:
        """Of all that could alter the notebook's results."""
        others = [(each.name, digest(each)) for each in paths_named(path) + files_beside(path)]
        return key([self.shared_inputs, _steps(read(path)), others])

    def is_current(self, path: Path) -> bool:
        return self._kept(path).get("key") == self.key(path)

    def update(self, paths: Iterable[Path], report: Callable[[str], None]) -> None:
        """Run those that are out of date. One that fails does not stop the others."""
        keys = {path: self.key(path) for path in paths}
        stale = [path for path in keys if self._kept(path).get("key") != keys[path]]
        if not stale:
            return
        report(f"running {len(stale)} of {len(keys)} notebooks")
        # Matplotlib logs a notice if listing the fonts is slow, so have it list them here.
        import_module("matplotlib.font_manager")
        # The largest first, so that a slow one is not left running alone at the end. The scorecard
        # is among the smallest, so by its turn the derivations have run.
        stale.sort(key=lambda path: -path.stat().st_size)
        pool = ThreadPoolExecutor(kernels_at_once())
        try:
            runs = [pool.submit(self._run, path, keys[path], report) for path in stale]
            failures = [failure for run in runs if (failure := run.result())]
        finally:
            # Kernels do not hear Ctrl-C, and would each finish their chapter.
            pool.shutdown(wait=False, cancel_futures=True)
            for process in list(_kernels):
                process.kill()
        if failures:
            raise ChapterError("\n\n".join(failures))

    def computed(self, path: Path) -> tuple[NotebookNode, list[list[str]]]:
        """The notebook with its outputs, and the values of each cell's `{eval}` roles."""
        notebook, values, count = read(path), [], 0
        results = iter(nbformat.from_dict(self._kept(path)["outputs"]))
        for cell in notebook.cells:
            outputs = next(results) if _step(cell) else []
            is_code = cell.cell_type == "code"
            values.append(ast.literal_eval(outputs[0].text) if outputs and not is_code else [])
            if is_code:
                count += 1
                cell.outputs, cell.execution_count = outputs, count
                for output in outputs:
                    if output.output_type == "execute_result":
                        output.execution_count = count
        return notebook, values

    def _kept(self, path: Path) -> dict[str, Any]:
        try:
            return json.loads(self.file(path).read_bytes())
        except (OSError, ValueError):  # never run, or stopped while it was being written
            return {}

    def _run(self, path: Path, key: str, report: Callable[[str], None]) -> str | None:
        name, start = path.relative_to(self.root).as_posix(), time.monotonic()
        try:
            already_run = self._already_run(path)
            outputs = execute(read(path), path.parent, self.root, self.other_seed, already_run)
        except ChapterError as error:
            report(f"{name} failed")
            return f"{name}, {error}"
        self.file(path).parent.mkdir(parents=True, exist_ok=True)
        self.file(path).write_text(json.dumps({"key": key, "outputs": outputs}))
        report(f"ran {name} in {time.monotonic() - start:.0f} s")
        return None

    def _already_run(self, path: Path) -> Path | None:
        """A copy, with its outputs, of the notebook that this one names, if its run is current."""
        for named in paths_named(path):
            if named.suffix == ".ipynb" and self.is_current(named):
                copy = self.file(named).with_suffix(".ipynb")
                copy.write_text(json.dumps(self.computed(named)[0]))
                return copy
        return None

    @cached_property
    def shared_inputs(self) -> list[object]:
        """What any chapter may depend on."""
        files = [self.root / name for name in ("sgpricing", "data", "requirements.txt")]
        files += [Path(__file__).with_name(name) for name in _RUNNERS]
        return [sys.version, library_versions(), checks(), *map(digest, files)]


def execute(
    notebook: NotebookNode,
    folder: Path,
    checkout: Path | None = None,
    other_seed: int = 0,
    already_run: Path | None = None,
) -> list[list[NotebookNode]]:
    """The outputs of each step, from a new kernel. A warning is a failure too."""
    numbers = [number for number, cell in enumerate(notebook.cells, start=1) if _step(cell)]
    script = v4.new_notebook(cells=[v4.new_code_cell(step) for step in _steps(notebook)])
    client = NotebookClient(
        script,
        resources={"metadata": {"path": str(folder)}},
        # With the defaults, a busy machine would drop output that came four seconds late.
        iopub_timeout=_AN_HOUR,
        startup_timeout=_AN_HOUR,
        store_widget_state=False,
        shutdown_kernel="immediate",  # it has nothing to save, and is slow to tidy up
        coalesce_streams=True,  # or printed lines are grouped by when they arrived
        extra_arguments=["--HistoryManager.enabled=False"],
    )
    with _kernel(client, checkout, other_seed, already_run):
        for index, (number, step) in enumerate(zip(numbers, script.cells, strict=True)):
            try:
                client.execute_cell(step, index)
                trouble = "".join(out.text for out in step.outputs if out.get("name") == "stderr")
            except CellExecutionError:
                trouble = _COLOURS.sub("", "\n".join(step.outputs[-1].traceback))
            except DeadKernelError:
                trouble = "The kernel died."
            if trouble:
                raise ChapterError(f"{place(notebook, number)}:\n{trouble}")
    return [step.outputs for step in script.cells]


@contextmanager
def _kernel(
    client: NotebookClient, checkout: Path | None, other_seed: int, already_run: Path | None
) -> Iterator[None]:
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        manager = client.create_kernel_manager()
        # This Python, and not another that the user has registered under the same name.
        manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
        if os.name != "nt":  # a port could be taken by another process while the kernel starts
            manager.transport, manager.ip = "ipc", f"{scratch}/kernel"
        environment = kernel_environment(Path(scratch), checkout) | {"SGPRICING_FRAMES": "keep"}
        environment["SGPRICING_ALREADY_RUN"] = str(already_run or "")
        if other_seed:
            environment = with_other_seeds(environment, Path(scratch), other_seed)
        with client.setup_kernel(env=environment):
            _kernels.add(process := cast(Any, manager.provisioner).process)
            try:
                yield
            finally:
                _kernels.remove(process)


def _step(cell: NotebookNode) -> str:
    if cell.cell_type == "code":
        return cell.source
    values = "".join(f"    str({expression}),\n" for expression in EVAL.findall(cell.source))
    return values and f"print(ascii([\n{values}]))"


def _steps(notebook: NotebookNode) -> list[str]:
    return list(filter(None, map(_step, notebook.cells)))
