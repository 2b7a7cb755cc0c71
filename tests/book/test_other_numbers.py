"""The downloaded chapters, run on other numbers than the book's. `make other-numbers` runs this.

Each run is left in _build/other-numbers, so that its figures can be looked at.
"""

import re
from pathlib import Path

import nbformat
import pytest

from running import ChapterError, execute

BOOK = Path(__file__).parents[2] / "book"
INPUTS = {
    "small": {"lambda_p": 3, "mu": 5, "sigma": 0.3, "a": 12, "b": 0.05, "c": 2, "S_p": 1.5},
    "tight": {"S_p": 0.1},
    "few-buyers": {"a": 1},
    "regular": {"sigma": 0},
}
WITHOUT_INPUTS = {"index", "00_scorecard", "08_printed_numbers", "derivations"}
CHAPTERS = sorted({path.stem for path in BOOK.glob("*.ipynb")} - WITHOUT_INPUTS)
# These stop at their first cell. All others must run to the end.
REFUSED = {
    "small": [],
    "tight": [],
    "few-buyers": [],
    "regular": [],
}


def cases():
    for chapter in CHAPTERS:
        of_the_paper = chapter < "10"
        for name in INPUTS if of_the_paper else ["small", "tight"]:
            yield chapter, name


def type_in(cell, numbers):
    """As a reader would: in place of the first number that each name is given."""
    for name, number in numbers.items():
        given = rf"\b({name} ?= ?)[\d.]+[\d./* ]*?(?=[,)\n]|  #|$)"
        cell.source = re.sub(given, rf"\g<1>{number}", cell.source, count=1)


def words_shown(output):
    if output.output_type == "stream":
        return output.text
    data = output.data
    if "image/png" in data:  # its labels, and a moving figure's sentences
        return "\n".join(re.findall(r"^(?:  text|at \S+): (.*)", data["text/plain"], re.M))
    if "application/vnd.jupyter.widget-view+json" in data:
        return ""
    return data.get("text/markdown") or data.get("text/html") or data["text/plain"]


@pytest.mark.other_numbers
@pytest.mark.parametrize(("chapter", "name"), cases())
def test_it_runs_to_the_end_or_stops_at_its_inputs(built, monkeypatch, chapter, name):
    monkeypatch.setenv("SGPRICING_CHECKS", "note")
    notebook = nbformat.read(built / f"notebooks/{chapter}.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    inputs = cells[1]  # after the one that installs
    before = inputs.source
    type_in(inputs, INPUTS[name])
    if inputs.source == before:
        assert name != "small" or chapter == "18_depot", "its inputs are not in its first cell"
        return

    if chapter in REFUSED[name]:
        number = notebook.cells.index(inputs) + 1
        plain_message = rf"^cell {number}, .*\nThis chapter cannot use these inputs\. .*$"
        with pytest.raises(ChapterError, match=plain_message):
            execute(notebook, built / "notebooks", BOOK.parent)
        return

    results = execute(notebook, built / "notebooks", BOOK.parent)
    for cell, outputs in zip(cells, results, strict=True):
        cell.outputs = outputs
    (built / "other-numbers").mkdir(exist_ok=True)
    nbformat.write(notebook, built / f"other-numbers/{chapter}-{name}.ipynb")
    for cell in cells:
        if "listing(" not in cell.source:
            for output in cell.outputs:
                assert not re.search(r"\bnan\b|\bby inf\b", words_shown(output)), cell.source
