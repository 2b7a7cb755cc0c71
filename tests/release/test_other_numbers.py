"""The downloaded chapters, run on other numbers than the book's. `make other-numbers` runs this.

A `verify` that fails stops its chapter, and so fails here. Each run is left in
_build/other-numbers, so that its figures can be looked at.
"""

import re
from pathlib import Path

import nbformat
import pytest

from machinery.running.runs import ChapterError, execute

BOOK = Path(__file__).parents[2] / "book"
SMALL = {"lambda_p": 3, "mu": 5, "sigma": 0.3, "a": 12, "b": 0.05, "c": 2, "S_p": 1.5}
INPUTS = {
    "small": SMALL,
    "tight": {"S_p": 0.1, "S": 0.1, "promises": 0.1},  # whichever name the promise has
    "few-buyers": {"a": 1},
    "regular": {"sigma": 0},
    "roomy": SMALL | {"S_p": 3, "rate": 1.5, "S": 1},  # for the chapters that refuse "small"
    "hangar": dict(zip(SMALL, [0.12, 0.2, 2, 0.3, 7.5e-7, 3.75e-3, 10], strict=True)),
    "fast": dict(zip(SMALL, [1400, 2000, 0.0008, 3000, 1.5e6, 20000, 0.005], strict=True)),
    "steadier": {"sigma": 0.05},
}
IN_DAYS_AND_DOLLARS = {"hangar", "small", "roomy"}
NOTE = "With your numbers, this no longer holds"
WITHOUT_INPUTS = {"07_printed_numbers", "10_derivations"}
CHAPTERS = sorted({path.stem for path in BOOK.glob("*/[0-9]*.ipynb")} - WITHOUT_INPUTS)
# The chapters that stop at their first cell, by how their names begin. The rest run to the end.
REFUSING = {
    "small": ("13", "16", "20"),
    "tight": (
        *("03_", "06", "08", "09a", "11", "12", "13", "14"),
        *("16", "17", "18", "19", "21", "22", "23", "24"),
    ),
    "few-buyers": ("03a",),
    "hangar": ("13", "16", "20", "22", "24"),
    "fast": ("13", "17", "18", "19", "20", "24"),
}


def cases():
    for chapter in CHAPTERS:
        names = ["small", "tight", "hangar", "fast"]
        if chapter < "09":  # the paper's own, and its conjecture
            names += ["few-buyers", "regular", "steadier"]
        if chapter.startswith(REFUSING["small"]):
            names.append("roomy")
        yield from ((chapter, name) for name in names)


def type_in(cell, numbers):
    """As a reader would: in place of the first number that each name is given."""
    for name, number in numbers.items():
        given = rf"\b({name} ?= ?\[?)[\d.]+[\d./* ]*?(?=[,)\n]|  #|$)"
        cell.source = re.sub(given, rf"\g<1>{number}", cell.source, count=1)


def words_shown(output):
    if output.output_type == "stream":
        return output.text
    data = output.data
    if "image/png" in data:  # its labels, and a moving figure's sentences
        return "\n".join(re.findall(r'"[^"]*"|^at .*', data["text/plain"], re.M))
    if "application/vnd.jupyter.widget-view+json" in data:
        return ""
    return data.get("text/markdown") or data.get("text/html") or data["text/plain"]


def all_words(outputs):
    """Less the notes, which quote the text, and so the book's own numbers."""
    return "\n".join(words for words in map(words_shown, outputs) if NOTE not in words)


@pytest.mark.parametrize(("chapter", "name"), list(cases()))
def test_it_runs_to_the_end_or_stops_at_its_inputs(built, unzipped, monkeypatch, chapter, name):
    monkeypatch.setenv("SGPRICING_CHECKS", "note")
    notebook = nbformat.read(unzipped / f"{chapter}.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    inputs = cells[1]  # after the one that installs
    before = inputs.source
    type_in(inputs, INPUTS[name])
    if inputs.source == before:
        assert name != "small", "its inputs are not in its first cell"
        pytest.skip("the chapter has no such input")
    if name == "hangar" and "needs hours" in before:
        pytest.skip("the chapter needs hours")
    in_days = name in IN_DAYS_AND_DOLLARS and "needs hours" not in before
    if in_days:
        inputs.source = inputs.source.replace('("hour", "rupees")', '("day", "dollars")')

    if chapter.startswith(REFUSING.get(name, ())):
        number = notebook.cells.index(inputs) + 1
        plain_message = rf"^cell {number}, .*\nThis chapter cannot use these inputs\. .*$"
        with pytest.raises(ChapterError, match=plain_message):
            execute(notebook, unzipped, BOOK.parent)
        return

    results = execute(notebook, unzipped, BOOK.parent)
    changed = []
    for cell, outputs in zip(cells, results, strict=True):
        if all_words(outputs) != all_words(cell.outputs):
            changed.append(all_words(outputs))
        cell.outputs = outputs
    (built / "other-numbers").mkdir(exist_ok=True)
    nbformat.write(notebook, built / f"other-numbers/{chapter}-{name}.ipynb")
    for cell in cells:
        if "listing(" not in cell.source:
            for output in cell.outputs:
                assert not re.search(r"\bnan\b|\bby inf\b", words_shown(output)), cell.source
    # What a cell shows of the paper's own example stays as it was, and so in hours.
    for words in changed:
        assert not re.search(r"(?<![\d.,])0\.0+(?![\d%])", words), f"its digits are lost: {words}"
        if in_days:
            assert not re.search(r"hour|minute|rupee", words, re.I), words
