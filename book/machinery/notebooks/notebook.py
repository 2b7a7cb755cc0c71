"""Turn one computed chapter into an ordinary notebook."""

import re
from collections.abc import Iterator
from html import unescape
from itertools import chain
from pathlib import Path
from textwrap import indent
from typing import Any

from nbformat import NotebookNode, v4

from ..frames import take_slider
from ..running.runs import EVAL
from .first_cell import folded_answer
from .markdown import CodeCell, on_site

_FIRST_CELL = Path(__file__).with_name("first_cell.py")
_NOTICE = (
    "*To make this chapter about your facility, replace the inputs in its first open cell, and run "
    "all cells. What the cells print and draw then follows your numbers. The text cannot, so a "
    "paragraph that is about the book's own numbers is set apart. Code that only draws or checks "
    "is collapsed.*"
)
_ANCHOR = re.compile(r'<a id="([^"]+)">')
_PYTHON = {"name": "python", "file_extension": ".py", "nbconvert_exporter": "python"}
_TO_EXPLORER = re.compile(r'<a href="(explorer\.html[^"]*)">(.*?)</a>')
_STILL = "*Run all cells to get this figure's slider.*"
_SLIDERS = (
    "*Run all cells to see the sliders. If they show as text, reload the page and run it again.*"
)


def plain_notebook(
    notebook: NotebookNode,
    values: list[list[str]],
    parts: list[str | CodeCell],
    site: str,
    set_up: str,
) -> NotebookNode:
    """`values` holds those of each cell's `{eval}` roles, and `set_up` is a call of `set_up`."""
    cells = [_first_cell(set_up)]
    _note_values(notebook, values)
    waiting = {k: cell for k, cell in enumerate(notebook.cells) if cell.cell_type == "code"}
    for part in [*filter(None, parts), CodeCell(len(notebook.cells), "")]:
        if isinstance(part, str):
            _add_text(cells, part)
            continue
        # A cell that the page does not show at all has no place there, but must still run.
        for number in [number for number in waiting if number <= part.number]:
            caption = part.caption if number == part.number else ""
            cells += _code(waiting.pop(number), caption, site)
    if has_inputs(notebook):
        title = r"(?m)^# .*"
        cells[1].source = re.sub(title, lambda h: f"{h[0]}\n\n{_NOTICE}", cells[1].source, count=1)
    _number_the_cells_that_ran(cells)
    return _finished(cells, notebook.metadata)


def recipes_notebook(parts: list[str | CodeCell], set_up: str) -> NotebookNode:
    """A page of the manual, with a cell for each block of Python. It holds no results."""
    cells = [_first_cell(set_up)]
    for part in map(str, filter(None, parts)):
        if code := re.fullmatch(r"```python\n(.*)\n```", part, re.DOTALL):
            cells.append(v4.new_code_cell(code[1]))
        else:
            _add_text(cells, part)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return _finished(cells, {"kernelspec": kernel, "language_info": _PYTHON})


def has_inputs(notebook: NotebookNode) -> bool:
    """Whether it is a chapter that a reader would rerun with other numbers."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    return bool(re.search(r"\b(require|require_depot|usable_promise)\(", code))


def _first_cell(set_up: str) -> NotebookNode:
    functions = _FIRST_CELL.read_text(encoding="utf-8").split('"""\n', 1)[1].strip()
    cell = v4.new_code_cell(f"{functions}\n\n\n{set_up}")
    return _collapsed(cell, "Set-up: installs sgpricing if it is missing")


def _add_text(cells: list[NotebookNode], text: str) -> None:
    """A section or an exercise begins a new cell, and so does whatever else a link may lead to."""
    if cells[-1].cell_type == "markdown" and not re.search(r"^#+ |^\*\*\d+\.\*\*|<a id=", text):
        cells[-1].source += f"\n\n{text}"
    else:
        cells.append(v4.new_markdown_cell(text))


def _finished(cells: list[NotebookNode], metadata: dict[str, Any]) -> NotebookNode:
    for number, cell in enumerate(cells):
        # Not random, so that every build gives the same file. Colab keeps it in the metadata.
        cell.id = cell.metadata["id"] = f"cell-{number}"
    _link_to_cells([cell for cell in cells if cell.cell_type == "markdown"])
    return v4.new_notebook(cells=cells, metadata=metadata)


def _link_to_cells(text: list[NotebookNode]) -> None:
    """Within a notebook, Colab follows only `#scrollTo=` and a cell's id.

    Other viewers look for an anchor of that whole name, so the cell gets one.
    """
    homes = {anchor: cell.id for cell in text for anchor in _ANCHOR.findall(cell.source)}
    for cell in text:
        cell.source = re.sub(
            r"\]\(#([^)]+)\)", lambda link: f"](#scrollTo={homes[link[1]]})", cell.source
        )
    for cell in text:
        if cell.id in homes.values():
            cell.source = cell.source.replace("<a id=", f'<a id="scrollTo={cell.id}"></a><a id=', 1)


def link_between(notebooks: dict[str, NotebookNode]) -> None:
    """In a notebook that is not yet open, JupyterLab finds a cell by its id, but not an anchor."""
    text = {
        name: [cell for cell in notebook.cells if cell.cell_type == "markdown"]
        for name, notebook in notebooks.items()
    }
    places = {
        f"({name}#{anchor})": f"({name}#cell-id={cell.id})"
        for name, cells in text.items()
        for cell in cells
        for anchor in _ANCHOR.findall(cell.source)
    }
    for cell in chain(*text.values()):
        cell.source = re.sub(r"\([^()]+\)", lambda link: places.get(link[0], link[0]), cell.source)


def _number_the_cells_that_ran(cells: list[NotebookNode]) -> None:
    """nbval compares the outputs of just those cells that have a number."""
    ran = [cell for cell in cells if cell.get("execution_count")]
    for count, cell in enumerate(ran, start=1):
        cell.execution_count = count
        for output in cell.outputs:
            if output.output_type == "execute_result":
                output.execution_count = count


def _note_values(notebook: NotebookNode, values: list[list[str]]) -> None:
    """Each goes on the last code cell before it, after which zip_conftest.py confirms it."""
    noted: dict[str, str] = {}
    for cell, found in zip(notebook.cells, values, strict=True):
        if cell.cell_type == "code":
            cell.metadata["values_in_the_text"] = {}
            noted = cell.metadata["values_in_the_text"]
        else:
            noted.update(zip(EVAL.findall(cell.source), found, strict=True))


def _code(cell: NotebookNode, caption: str, site: str) -> Iterator[NotebookNode]:
    tags, options = set(cell.metadata.get("tags", [])), cell.metadata.get("mystnb", {})
    # The plain notebooks share one folder, which holds data/ too.
    source = re.sub(r'"(\.\./)+data', '"data', cell.source)
    plain = v4.new_code_cell(re.sub(r'"[\w./]+/(\w+\.ipynb)"', r'"\1"', source))
    if quoted := cell.metadata["values_in_the_text"]:
        plain.metadata["values_in_the_text"] = quoted
    if "machine-proof" in tags:  # the derivations find chapter 8's proof by this
        plain.metadata["tags"] = ["machine-proof"]
    if "remove-output" in tags:  # sliders, which work only while a kernel runs
        yield v4.new_markdown_cell(_SLIDERS)
        yield plain
        return
    moves = take_slider(cell)
    plain.outputs, plain.execution_count = cell.outputs, cell.execution_count
    for output in plain.outputs:
        shown = output.get("data", {})
        shown.pop("application/pdf", None)  # for the site and the printed book
        if "text/markdown" in shown:  # otherwise untouched, since a rerun must give the same
            shown["text/markdown"] = _TO_EXPLORER.sub(
                lambda link: on_site(link[2], site, f"book/{unescape(link[1])}"),
                shown["text/markdown"],
            )
        if "image/png" in shown and "image" in options:
            output.metadata.setdefault("image/png", {})["alt"] = options["image"]["alt"]
    if "solution" in tags:
        _fold_what_it_prints(plain)
        _collapsed(plain, "The code of the solution")
    elif tags & {"hide-input", "hide-cell", "remove-input", "remove-cell"}:
        is_check = re.search(r"(check|verify|require|require_depot|usable_promise)\(", cell.source)
        prompt = options.get("code_prompt_show", "Show a check" if is_check else "")
        _collapsed(plain, prompt.removeprefix("Show ").capitalize() or "The code")
    yield plain
    if caption:
        yield v4.new_markdown_cell(f"{caption} {_STILL}" if moves else caption)


def _fold_what_it_prints(cell: NotebookNode) -> None:
    """JupyterLab opens a collapsed output whenever its cell runs, so the output folds itself."""
    cell.source = f"with folded():\n{indent(cell.source, '    ')}"
    printed = "".join(output.text for output in cell.outputs)
    cell.outputs = [v4.new_output("display_data", folded_answer(printed))]


def _collapsed(cell: NotebookNode, title: str) -> NotebookNode:
    """JupyterLab and VS Code heed `jupyter`, and Colab `cellView`."""
    cell.source = f"# @title {title}\n{cell.source}"
    cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
    return cell
