"""Run a chapter's own code, so that a test can put other questions to it."""

import json
import os
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import matplotlib.pyplot as plt

BOOK = Path(__file__).parents[1] / "book"


def path_of(chapter):
    (path,) = [*BOOK.glob(f"{chapter}*.ipynb"), *BOOK.glob(f"[!.]*/{chapter}_*.ipynb")]
    return path


def code_cells(chapter):
    cells = json.loads(path_of(chapter).read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def run(chapter, source, names):
    """As on a reader's machine, a sentence about the book's example may turn out false."""
    with (
        chdir(path_of(chapter).parent),
        patch.dict(os.environ, SGPRICING_CHECKS="note"),
        patch.object(plt, "show", plt.close),
    ):
        exec(source, names)


def names_in(chapter, until=None, **inputs):
    """The chapter's names, once a cell has defined `until`. The inputs replace the first cell's."""
    names = {}
    first, *others = code_cells(chapter)
    run(chapter, first, names)
    names |= inputs
    for source in others:
        if until in names:
            break
        run(chapter, source, names)
    return names
