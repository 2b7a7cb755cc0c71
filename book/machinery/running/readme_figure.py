"""Keep the README's figure the same as the front page's. GitHub cannot run the page to get it."""

import base64
import io
from pathlib import Path

from nbformat import NotebookNode
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from .runs import Runs

FILE = ".github/revenue.png"
_PLOTTED = "Description"  # the field of the file that says what it plots, as the record does


def is_current(runs: Runs) -> bool:
    """By what it plots, since its pixels differ from one machine to the next."""
    if not Path(runs.root, FILE).exists():
        return False
    with Image.open(runs.root / FILE) as picture:
        return bool(picture.info.get(_PLOTTED) == _figure(runs)["text/plain"])


def rewrite(runs: Runs) -> None:
    if is_current(runs):
        return
    figure, fields = _figure(runs), PngInfo()
    fields.add_itxt(_PLOTTED, figure["text/plain"])
    with Image.open(io.BytesIO(base64.b64decode(figure["image/png"]))) as picture:
        picture.save(runs.root / FILE, pnginfo=fields, optimize=True)


def _figure(runs: Runs) -> NotebookNode:
    notebook, _ = runs.computed(runs.root / "book/index.ipynb")
    shown = [each.get("data", {}) for cell in notebook.cells for each in cell.get("outputs", [])]
    return next(data for data in shown if "image/png" in data)
