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
# The units, the facility, the market and the promise.
FACILITIES = {
    "scanner": ('"minute", "euros"', "0.022, 1 / 30, 12", "0.03, 5e-5, 5e-5", 60),
    "hangar": ('"day", "dollars"', "0.12, 0.2, 2", "0.3, 7.5e-7, 3.75e-3", 10),
    "fast": ('"second", "dollars"', "1400, 2000, 0.0008", "3000, 1.5e6, 20000", 0.005),
    "impatient": ('"day", "dollars"', "3, 5, 0.3", "12, 0.05, 20", 1.5),
    "tight": ('"hour", "rupees"', "8, 10, 0.1", "100, 0.2, 0.1", 0.1),
    "few-buyers": ('"hour", "rupees"', "8, 10, 0.1", "1, 0.2, 0.1", 6),
    "quiet": ('"minute", "pounds"', "0.05, 1, 0.5", "2, 0.1, 0.05", 0.5),
    "regular": ('"hour", "rupees"', "9, 10, 0", "100, 0.2, 0.1", 1),
}
# These take their own inputs. Each entry has a change to them, and any stop that it should cause.
OWN_INPUTS = [
    ("16_many_classes", "sigma = 0.1", "sigma = 0.05", ""),
    ("16_many_classes", "S=0.5", "S=0.1", "Give rail or road a longer promise, S"),
    ("17_estimation", "S_p = 0.5", "S_p = 1", ""),
    ("17_estimation", "S_p = 0.5", "S_p = 0.1", "Give a longer S_p"),
    ("20_incentive_compatibility", "sigma = 0.1", "sigma = 0.05", ""),
    ("20_incentive_compatibility", "S=0.3", "S=0.01", "Give rail an S above"),
]
WITHOUT_INPUTS = {"07_printed_numbers", "10_derivations"}
ALL = {path.stem for path in BOOK.glob("*/[0-9]*.ipynb")}
CHAPTERS = sorted(ALL - WITHOUT_INPUTS - {chapter for chapter, *_ in OWN_INPUTS})
# Its log has daily rushes, so it works in hours, and says so.
BY_THE_CLOCK = "18_rushes"
OFF_THE_CLOCK = "hangar", "fast", "impatient"
NOTE = "With your numbers, this no longer holds"


def words_shown(output):
    if output.output_type == "stream":
        return output.text
    data = output.data
    if "image/png" in data:  # its labels, and a moving figure's sentences
        return "\n".join(re.findall(r'"[^"]*"|^at .*', data["text/plain"], re.M))
    if "application/vnd.jupyter.widget-view+json" in data:
        return ""
    return data.get("text/markdown") or data.get("text/html") or data["text/plain"]


def lines_of(outputs):
    return [line for output in outputs for line in words_shown(output).splitlines()]


@pytest.fixture
def chapter_and_inputs(unzipped, monkeypatch, chapter):
    monkeypatch.setenv("SGPRICING_CHECKS", "note")
    notebook = nbformat.read(unzipped / f"{chapter}.ipynb", as_version=4)
    return notebook, [cell for cell in notebook.cells if cell.cell_type == "code"][1]


def run(notebook, unzipped, file):
    """Returns the lines shown that the book does not have, less the notes, and then the notes."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    changed = []
    for cell, outputs in zip(cells, execute(notebook, unzipped, BOOK.parent), strict=True):
        before, cell.outputs = lines_of(cell.outputs), outputs
        if "listing(" not in cell.source:
            changed += [line for line in lines_of(outputs) if line not in before]
    file.parent.mkdir(exist_ok=True)
    nbformat.write(notebook, file)
    results = "\n".join(line for line in changed if NOTE not in line)
    assert not re.search(r"\bnan\b|\bby inf\b", results)
    assert not re.search(r"(?<![\d.,])0\.0+(?![\d%])", results), "digits are lost"
    return results, [line for line in changed if NOTE in line]


def stops_with(advice):
    return pytest.raises(ChapterError, match=f"This chapter cannot use these inputs.*{advice}")


@pytest.mark.parametrize("name", FACILITIES)
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_four_lines_take_it_to_the_end(built, unzipped, chapter_and_inputs, chapter, name):
    notebook, inputs = chapter_and_inputs
    units, depot, market, S_p = FACILITIES[name]
    pasted = f"units = use_units({units})\ndepot = Facility({depot})\n"
    pasted += f"market = LinearDemand({market})\nS_p = {S_p}"
    inputs.source, count = re.subn(
        "units = .*\ndepot = .*\nmarket = .*\nS_p = .*", pasted, inputs.source
    )
    assert count == 1
    file = built / f"other-numbers/{chapter}-{name}.ipynb"
    if chapter == BY_THE_CLOCK and name in OFF_THE_CLOCK:
        with stops_with("Give depot a lambda_p"):
            run(notebook, unzipped, file)
        return

    results, notes = run(notebook, unzipped, file)
    assert [note for note in notes if re.search("paper's (market|example)", note)] == []
    if "rupees" not in units:
        wrong = "rupee" if chapter == BY_THE_CLOCK else "rupee|hour"
        assert re.findall(f".*(?:{wrong}).*", results, re.IGNORECASE) == []


@pytest.mark.parametrize(("chapter", "old", "new", "advice"), OWN_INPUTS)
def test_own_inputs_run_or_are_named(
    built, unzipped, chapter_and_inputs, chapter, old, new, advice
):
    notebook, inputs = chapter_and_inputs
    assert old in inputs.source
    inputs.source = inputs.source.replace(old, new).replace("rupees", "euros")
    file = built / f"other-numbers/{chapter}.ipynb"
    if advice:
        with stops_with(advice):
            run(notebook, unzipped, file)
    else:
        run(notebook, unzipped, file)
        shown = lines_of(out for cell in notebook.cells for out in cell.get("outputs", []))
        assert [line for line in shown if "rupee" in line] == []
