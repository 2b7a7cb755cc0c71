"""The first cell of each plain notebook is this file, less these words.

Most imports stay inside the functions, since a chapter may use those names for something else.
"""

from collections.abc import Iterator
from contextlib import contextmanager


def folded_answer(printed: str) -> dict[str, str]:
    from html import escape

    html = f"<details><summary>What it prints</summary><pre>{escape(printed)}</pre></details>"
    return {"text/html": html, "text/plain": printed}


@contextmanager
def folded() -> Iterator[None]:
    """Keep what the code of a solution prints out of sight, until a click."""
    import io
    import sys
    from contextlib import redirect_stdout

    from IPython.display import display

    with redirect_stdout(io.StringIO()) as printed:
        yield
    if "ipykernel" in sys.modules:
        display(folded_answer(printed.getvalue()), raw=True)
    else:  # as a script
        print(printed.getvalue(), end="")


def set_up(
    version: str, files: list[str], repository: str, branch: str, explorer: str, z3: str = ""
) -> None:
    """Fetch what is missing. The name sgpricing on PyPI is not ours, so it is never asked for."""
    import importlib.util
    import os
    import shutil
    import subprocess
    import sys
    import tempfile
    from pathlib import Path

    def run(*command: str) -> None:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise RuntimeError(f"This command failed: {' '.join(command)}\n{done.stderr}")

    def installer() -> list[str]:
        if not importlib.util.find_spec("pip"):  # as in an environment made by uv
            if uv := os.environ.get("UV") or shutil.which("uv"):
                return [uv, "pip", "install", "--python", sys.executable]
            if not importlib.util.find_spec("ensurepip"):
                raise RuntimeError(f"Install pip or uv for {sys.executable}, and run again.")
            run(sys.executable, "-m", "ensurepip")
        return [sys.executable, "-m", "pip", "install"]

    if "ipykernel" in sys.modules:  # another backend, such as Agg, would show no figure
        os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    os.environ["SGPRICING_EXPLORER"] = explorer

    wheel = Path(f"sgpricing-{version}-py3-none-any.whl")
    if not getattr(sys.modules.get("sgpricing"), "__file__", None):
        sys.modules.pop("sgpricing", None)  # any folder of that name can be imported, and is empty
    found = importlib.util.find_spec("sgpricing")
    has_package = found is not None and found.origin is not None
    absent = [name for name in files if not Path(name).exists()]
    lacking = absent + ([] if has_package or wheel.exists() else ["the package sgpricing"])
    if lacking and not repository:
        raise RuntimeError(
            f"This notebook needs {', '.join(lacking)}. Download notebooks.zip from the book's "
            "first page, unzip it, and open the notebook in that folder."
        )
    wanted = [name for name in ("ipywidgets", "sympy") if not importlib.util.find_spec(name)]
    if z3 and not importlib.util.find_spec("z3"):  # large, and only the proofs use it
        wanted.append(f"z3-solver=={z3}")
    with tempfile.TemporaryDirectory() as clone:
        if lacking:
            if not shutil.which("git"):
                raise RuntimeError("Install git, or use notebooks.zip from the book's first page.")
            print(f"Fetching {', '.join(lacking)} from {repository}")
            run("git", "clone", "--depth=1", f"--branch={branch}", repository, clone)
        for name in absent:
            Path(name).parent.mkdir(exist_ok=True)
            shutil.copy(next(Path(clone).rglob(name)), name)
        if not has_package:
            wanted.append(str(wheel.resolve()) if wheel.exists() else clone)
        if wanted:
            print("Installing what is missing, which may take a minute or two.")
            run(*installer(), *wanted)
            importlib.invalidate_caches()
            print("Installed.")
    if "ipywidgets" in wanted:
        print("For the sliders, save, reload the page in your browser, and run all cells again.")

    package = importlib.import_module("sgpricing")
    if not hasattr(package, "__version__"):
        raise RuntimeError(
            f"{package.__file__} is not the book's package, but has its name. "
            "Rename or move it, restart the kernel, and run again."
        )
    installed = package.__version__
    if [int(n) for n in installed.split(".")[:2]] < [int(n) for n in version.split(".")[:2]]:
        raise RuntimeError(
            f"This notebook needs sgpricing {version}, and {installed} is installed. "
            "Run `%pip uninstall -y sgpricing` in a new cell, restart the kernel, and run again."
        )
