"""Turn one computed chapter into an ordinary notebook."""

import re
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode, v4

from plain_text import Page, with_anchors
from running import EVAL, fill

_FIRST_CELL = Path(__file__).with_name("first_cell.py")
_NOTICE = (
    "*The text gives the book's own numbers. If you change the inputs and run all cells, each "
    "passage whose numbers change is repeated just below it, with yours. Code that only draws or "
    "checks is collapsed.*"
)
_SLIDERS = (
    "*Run all cells to see the sliders. If they show as text, reload the page and run it again.*"
)
# A passage ends at a heading, and a solution is one by itself.
_BETWEEN_PASSAGES = re.compile(r"\n+(?=^##+ |^:::.* Solution$)|(?<=^:::)\n+", re.MULTILINE)


def plain_notebook(
    notebook: NotebookNode, values: list[list[str]], page: Page, set_up: str
) -> NotebookNode:
    """`values` holds those of each cell's `{eval}` roles, and `set_up` is a call of `set_up`."""
    functions = _FIRST_CELL.read_text(encoding="utf-8").split('"""\n', 1)[1].strip()
    first = v4.new_code_cell(f"{functions}\n\n\n{set_up}")
    cells = [_collapsed(first, "Set-up: installs sgpricing if it is missing")]
    for number, (cell, found) in enumerate(zip(notebook.cells, values, strict=True), start=1):
        try:
            is_code = cell.cell_type == "code"
            cells += _code(cell, page) if is_code else _prose(cell.source, found, page)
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


def _prose(source: str, values: list[str], page: Page) -> Iterator[NotebookNode]:
    remaining = iter(values)
    for passage in filter(str.strip, _BETWEEN_PASSAGES.split(source)):
        expressions = EVAL.findall(passage)
        marked = page.plain(fill(passage, [f"⟦{next(remaining)}⟧" for _ in expressions]))
        yield v4.new_markdown_cell(with_anchors(re.sub("⟦|⟧", "", marked)))
        if expressions:
            yield _restatement(marked, expressions)


def _restatement(marked: str, expressions: list[str]) -> NotebookNode:
    unquoted = re.sub(r"^> ?", "", marked, flags=re.MULTILINE)
    paragraphs = [repr(text) for text in unquoted.split("\n\n") if "⟦" in text]
    call = [
        "restate(",
        *("    [", *(f"        {text}," for text in paragraphs), "    ],"),
        *("    lambda: [", *(f"        {text}," for text in expressions), "    ],"),
        *(["    folded=True,"] if marked.startswith("<details>") else []),
        ")",
    ]
    # With the book's numbers it shows nothing, and nbval holds it to that.
    cell = v4.new_code_cell("\n".join(call), execution_count=1)
    return _collapsed(cell, "The text above, if your numbers differ")


def _code(cell: NotebookNode, page: Page) -> Iterator[NotebookNode]:
    tags, options = set(cell.metadata.get("tags", [])), cell.metadata.get("mystnb", {})
    plain = v4.new_code_cell(cell.source.replace('"../data', '"data'))
    if "remove-output" in tags:  # sliders, which work only while a kernel runs
        yield v4.new_markdown_cell(_SLIDERS)
        yield plain
        return
    plain.outputs, plain.execution_count = cell.outputs, cell.execution_count
    for output in plain.outputs:
        shown = output.get("data", {})
        if "text/markdown" in shown:  # otherwise untouched, since a rerun must give the same
            shown["text/markdown"] = page.with_site_links(shown["text/markdown"])
        if "image/png" in shown and "image" in options:
            output.metadata.setdefault("image/png", {})["alt"] = options["image"]["alt"]
    if tags & {"hide-input", "hide-cell", "remove-input"}:
        prompt = options.get("code_prompt_show", "Show a check" if "check(" in cell.source else "")
        _collapsed(plain, prompt.removeprefix("Show ").capitalize() or "The code")
    yield plain
    if "figure" in options:
        yield v4.new_markdown_cell(f"**Figure.** {page.plain(options['figure']['caption'])}")


def _collapsed(cell: NotebookNode, title: str) -> NotebookNode:
    """JupyterLab and VS Code heed `jupyter`, Colab `cellView`, and nbconvert `transient`."""
    cell.source = f"# @title {title}\n{cell.source}"
    cell.metadata.update(
        jupyter={"source_hidden": True}, cellView="form", transient={"remove_source": True}
    )
    return cell
