"""What a page can depend on, in a form that changes whenever any of it does."""

import hashlib
import os
import re
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "matplotlib",
    "sympy",
    "z3-solver",
    "numba",
    "jupyter-book",
)
_OTHER_LIBRARIES = ("ipywidgets", "python-calamine", "sphinx-mathjax-offline", "sphinx-proof")


def read(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def digest(path: Path) -> str:
    """Of a file, or of the names and contents of all that a folder holds."""
    if path.is_dir():
        return key([(each.name, digest(each)) for each in held(path)])
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def key(inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


def paths_named(notebook: Path) -> list[Path]:
    """The files and folders whose names stand in a notebook's code."""
    code = "\n".join(cell.source for cell in read(notebook).cells if cell.cell_type == "code")
    names = re.findall(r"""["']([\w.][\w./ -]*\w)["']""", code)
    return sorted({notebook.parent / n for n in names if os.path.exists(notebook.parent / n)})


def files_beside(notebook: Path) -> list[Path]:
    """What a kernel may find in its folder without being given a name: a module, or settings."""
    files = filter(Path.is_file, held(notebook.parent))
    return [path for path in files if path.suffix == ".py" or path.name == "matplotlibrc"]


@cache
def library_versions() -> list[tuple[str, str]]:
    """Of the book's libraries and all that they need. The tools of the tests are left out."""
    versions: dict[str, str] = {}
    waiting = [*LIBRARIES, *_OTHER_LIBRARIES]
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name in versions:
            continue
        try:
            installed = distribution(name)
        except PackageNotFoundError:
            continue
        versions[name] = installed.version
        for needed in map(Requirement, installed.requires or []):
            if not needed.marker or needed.marker.evaluate({"extra": ""}):
                waiting.append(needed.name)
    return sorted(versions.items())


def held(folder: Path) -> list[Path]:
    """All that a folder holds, less what tools leave there."""
    return [each for each in sorted(folder.iterdir()) if not each.name.startswith((".", "__pyc"))]
