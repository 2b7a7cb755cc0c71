"""Turn one computed chapter into an ordinary notebook."""

import re
from collections.abc import Iterator
from html import unescape
from pathlib import Path

from nbformat import NotebookNode, v4

from ..frames import take_slider
from ..running.runs import EVAL
from .markdown import CodeCell, on_site

_FIRST_CELL = Path(__file__).with_name("first_cell.py")
_NOTICE = (
    "*The text and the captions describe the book's own numbers, and stay as they are if you "
    "change the inputs. What the cells then print and draw is for your numbers. Code that only "
    "draws or checks is collapsed.*"
)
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
    functions = _FIRST_CELL.read_text(encoding="utf-8").split('"""\n', 1)[1].strip()
    first = v4.new_code_cell(f"{functions}\n\n\n{set_up}")
    cells = [_collapsed(first, "Set-up: installs sgpricing if it is missing")]
    _note_values(notebook, values)
    waiting = {k: cell for k, cell in enumerate(notebook.cells) if cell.cell_type == "code"}
    for part in [*filter(None, parts), CodeCell(len(notebook.cells), "")]:
        if isinstance(part, str):
            _add_text(cells, part)
            continue
        # A cell that the page does not show at all has no place there, but must still run.
        for number in [number for number in waiting if number <= part.number]:
            cells += _code(waiting.pop(number), part.caption * (number == part.number), site)
    cells[1].source = re.sub(
        r"(?m)^# .*", lambda h: f"{h[0]}\n\n{_NOTICE}", cells[1].source, count=1
    )
    _number_the_cells_that_ran(cells)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # not random, so that every build gives the same file
    return v4.new_notebook(cells=cells, metadata=notebook.metadata)


def _add_text(cells: list[NotebookNode], text: str) -> None:
    """A section begins a new cell."""
    if cells[-1].cell_type == "markdown" and not re.match(r"(<a id=.*\n\n)?#+ ", text):
        cells[-1].source += f"\n\n{text}"
    else:
        cells.append(v4.new_markdown_cell(text))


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
        _collapsed(plain, "The code of the solution")
    elif tags & {"hide-input", "hide-cell", "remove-input", "remove-cell"}:
        is_check = re.search(r"(check|verify)\(", cell.source)
        prompt = options.get("code_prompt_show", "Show a check" if is_check else "")
        _collapsed(plain, prompt.removeprefix("Show ").capitalize() or "The code")
    yield plain
    if caption:
        yield v4.new_markdown_cell(f"{caption} {_STILL}" if moves else caption)


def _collapsed(cell: NotebookNode, title: str) -> NotebookNode:
    """JupyterLab and VS Code heed `jupyter`, Colab `cellView`, and nbconvert `transient`."""
    cell.source = f"# @title {title}\n{cell.source}"
    cell.metadata.update(
        jupyter={"source_hidden": True}, cellView="form", transient={"remove_source": True}
    )
    return cell
