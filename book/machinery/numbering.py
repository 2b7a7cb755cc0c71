"""Number the figures and tables by chapter, once for the site, the notebooks and the PDF.

Ours read "Figure 9.2", so that "Fig. 2" and "Table 1" always mean the paper's.
"""

import re
from itertools import count
from pathlib import Path

from nbformat import NotebookNode

# These are no chapters of the PDF, whose numbers the other editions follow.
_UNNUMBERED = ("book/index", "book/explorer")
_WRITTEN_TABLE = re.compile(r"^:::\{table\} ", re.MULTILINE)


def chapter_number(path: Path) -> int | None:
    """Of a page in book/, by its place in the table of contents."""
    contents = (path.parents[1] / "_toc.yml").read_text(encoding="utf-8")
    pages = [page for page in re.findall(r"file: (\S+)", contents) if page not in _UNNUMBERED]
    name = f"book/{path.stem}"
    return pages.index(name) + 1 if name in pages else None


def number_captions(notebook: NotebookNode, path: Path) -> None:
    """A cell that shows a table has its `caption` in its metadata."""
    chapter = chapter_number(path)
    if chapter is None:
        return
    figures = (f"**Figure {chapter}.{number}.** " for number in count(1))
    tables = (f"**Table {chapter}.{number}.** " for number in count(1))
    for cell in notebook.cells:
        figure = cell.metadata.get("mystnb", {}).get("figure")
        if cell.cell_type == "markdown":
            cell.source = _WRITTEN_TABLE.sub(lambda found: found[0] + next(tables), cell.source)
        elif figure:
            figure["caption"] = next(figures) + figure["caption"]
        elif "caption" in cell.metadata:
            cell.metadata["caption"] = next(tables) + cell.metadata["caption"]


def put_captions_on_tables(notebook: NotebookNode) -> None:
    """For Sphinx. A plain notebook must keep its outputs as they are computed."""
    for cell in notebook.cells:
        if "caption" in cell.metadata:
            shown = cell.outputs[-1].data
            table = shown["text/markdown"]
            shown["text/markdown"] = f":::{{table}} {cell.metadata['caption']}\n\n{table}\n:::"
