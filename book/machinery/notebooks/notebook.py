"""Turn one computed chapter into an ordinary notebook."""

from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode, v4

from frames import take_slider
from plain_text import Page, with_anchors
from running import EVAL, fill

_FIRST_CELL = Path(__file__).with_name("first_cell.py")
_NOTICE = (
    "*The text and the captions describe the book's own numbers, and stay as they are if you "
    "change the inputs. What the cells then print and draw is for your numbers. Code that only "
    "draws or checks is collapsed.*"
)
_STILL = "*Run all cells to get this figure's slider.*"
_SLIDERS = (
    "*Run all cells to see the sliders. If they show as text, reload the page and run it again.*"
)


def plain_notebook(
    notebook: NotebookNode, values: list[list[str]], page: Page, set_up: str
) -> NotebookNode:
    """`values` holds those of each cell's `{eval}` roles, and `set_up` is a call of `set_up`."""
    functions = _FIRST_CELL.read_text(encoding="utf-8").split('"""\n', 1)[1].strip()
    first = v4.new_code_cell(f"{functions}\n\n\n{set_up}")
    cells = [_collapsed(first, "Set-up: installs sgpricing if it is missing")]
    for number, (cell, found) in enumerate(zip(notebook.cells, values, strict=True), start=1):
        try:
            if cell.cell_type == "code":
                cells += _code(cell, page)
            else:
                _note_values(cells, EVAL.findall(cell.source), found)
                text = page.plain(fill(cell.source, found))
                cells.append(v4.new_markdown_cell(with_anchors(text)))
        except ValueError as error:
            raise ValueError(f"book/{page.name}, cell {number}: {error}") from None
    title, _, rest = cells[1].source.partition("\n")
    cells[1].source = f"{title}\n\n{_NOTICE}\n{rest}"
    if references := page.references():
        cells.append(v4.new_markdown_cell(references))
    _number_the_cells_that_ran(cells)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # not random, so that every build gives the same file
    return v4.new_notebook(cells=cells, metadata=notebook.metadata)


def _number_the_cells_that_ran(cells: list[NotebookNode]) -> None:
    """nbval compares the outputs of just those cells that have a number."""
    ran = [cell for cell in cells if cell.get("execution_count")]
    for count, cell in enumerate(ran, start=1):
        cell.execution_count = count
        for output in cell.outputs:
            if output.output_type == "execute_result":
                output.execution_count = count


def _note_values(cells: list[NotebookNode], expressions: list[str], values: list[str]) -> None:
    """On the last code cell, after which book/conftest.py confirms them."""
    if expressions:
        last = [cell for cell in cells if cell.cell_type == "code"][-1]
        noted = last.metadata.setdefault("values_in_the_text", {})
        noted.update(zip(expressions, values, strict=True))


def _code(cell: NotebookNode, page: Page) -> Iterator[NotebookNode]:
    tags, options = set(cell.metadata.get("tags", [])), cell.metadata.get("mystnb", {})
    plain = v4.new_code_cell(cell.source.replace('"../data', '"data'))
    if "remove-output" in tags:  # sliders, which work only while a kernel runs
        yield v4.new_markdown_cell(_SLIDERS)
        yield plain
        return
    moves = take_slider(cell)
    plain.outputs, plain.execution_count = cell.outputs, cell.execution_count
    for output in plain.outputs:
        shown = output.get("data", {})
        if "text/markdown" in shown:  # otherwise untouched, since a rerun must give the same
            shown["text/markdown"] = page.with_site_links(shown["text/markdown"])
        if "image/png" in shown and "image" in options:
            output.metadata.setdefault("image/png", {})["alt"] = options["image"]["alt"]
    if "solution" in tags:
        _collapsed(plain, "The code of the solution")
    elif tags & {"hide-input", "hide-cell", "remove-input"}:
        prompt = options.get("code_prompt_show", "Show a check" if "check(" in cell.source else "")
        _collapsed(plain, prompt.removeprefix("Show ").capitalize() or "The code")
    yield plain
    if "figure" in options:
        caption = page.plain(options["figure"]["caption"])
        yield v4.new_markdown_cell(f"{caption} {_STILL}" if moves else caption)
    elif "caption" in cell.metadata:
        yield v4.new_markdown_cell(page.plain(cell.metadata["caption"]))


def _collapsed(cell: NotebookNode, title: str) -> NotebookNode:
    """JupyterLab and VS Code heed `jupyter`, Colab `cellView`, and nbconvert `transient`."""
    cell.source = f"# @title {title}\n{cell.source}"
    cell.metadata.update(
        jupyter={"source_hidden": True}, cellView="form", transient={"remove_source": True}
    )
    return cell
