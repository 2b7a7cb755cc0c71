"""The record of published results, and that it and nbval notice what they must."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from machinery.running import published
from machinery.running.runs import Runs

ROOT = Path(__file__).parents[2]
CODE = "rate = float(open('../data/rate.csv').read())\nprint('Twice:', 2 * rate)"
PROSE = "The rate is {eval}`rate`, and half of it is {eval}`rate / 2`."
FIGURE = "import matplotlib.pyplot as plt\nplt.plot([0, 1], [0, 3], label='up')\n_ = plt.legend()"


def write(root, *sources, name="one"):
    cells = [new_markdown_cell(s) if s[0].isupper() else new_code_cell(s) for s in sources]
    nbformat.write(new_notebook(cells=cells), root / f"book/{name}.ipynb")


def run(root):
    runs = Runs(root, root / "runs")
    runs.update(published.chapters(root), print)
    return runs


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root = tmp_path_factory.mktemp("recorded")
    for name in ("sgpricing/unused.py", "data/rate.csv", "requirements.txt", "book/notes.md"):
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text("8")
    write(root, CODE, PROSE, FIGURE)
    published.rewrite(run(root))
    return root


@pytest.fixture
def root(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def report(root):
    return published.report(run(root))


@pytest.fixture
def no_other_seeds(monkeypatch):
    """For a test that is not about them, since each starts a kernel."""
    monkeypatch.setattr(published, "_OTHER_SEEDS", ())


def test_what_a_record_holds(root):
    assert (root / "tests/published/one.txt").read_text().splitlines() == [
        "Printed",
        "    Twice: 16.0",
        "In the text",
        "    rate / 2 = 4.0",
        "    rate = 8.0",
        "Figure",
        "    panel 1",
        "      x from -0.05 to 1.05",
        "      y from -0.15 to 3.15",
        "      line #1f77b4 -: x 0 to 1 (mean 0.5), y 0 to 3 (mean 1.5), r 1",
        '      key #1f77b4 -: "up"',
    ]


def test_rewording_and_new_cells_without_results_do_not_touch_it(root):
    turned = "Half is {eval}`rate / 2`.", "unused = 1", "Of {eval}`rate`, yes, {eval}`rate`."
    write(root, "A title", CODE, *turned, FIGURE)
    assert report(root) == ""


def test_a_wrong_digit_in_the_data_is_shown_with_its_places_and_both_values(root, no_other_seeds):
    (root / "data/rate.csv").write_text("9")
    assert report(root).splitlines()[6:] == [
        f"book/one.ipynb, cell 2, which begins {PROSE[:60]!r} (tests/published/one.txt, line 4):",
        "  was: rate / 2 = 4.0",
        "  was: rate = 8.0",
        "  now: rate / 2 = 4.5",
        "  now: rate = 9.0",
    ]
    published.rewrite(run(root))
    assert report(root) == ""


def test_a_figure_that_is_not_drawn(root, no_other_seeds):
    write(root, CODE, PROSE, f"{FIGURE}\nplt.close()")
    found = report(root)
    assert "after cell 2" in found and "was: Figure" in found and "now: (nothing)" in found


def test_a_new_chapter_needs_a_record_and_an_old_record_a_chapter(root):
    (root / "book/one.ipynb").unlink()
    write(root, "Only words", name="two")
    assert report(root).split("\n\n")[1:] == [
        "book/two.ipynb has no record in tests/published.",
        "tests/published/one.txt has no chapter.",
    ]
    published.rewrite(run(root))
    assert [path.name for path in (root / "tests/published").iterdir()] == ["two.txt"]


def test_what_chance_may_explain_comes_last_and_beside_other_seeds(root):
    drawn = "import numpy as np\nprint(np.random.default_rng(1).random())"
    simulated = "print(np.random.Generator(np.random.SFC64(1)).random())"
    write(root, drawn, "print('Exact:', 2 + 2)", "print('Unchanged')", simulated)
    published.rewrite(run(root))
    record = root / "tests/published/one.txt"
    lines = record.read_text().splitlines()

    lines[1] = lines[7] = "    0.25"  # as if another machine had made the record
    record.write_text("\n".join(lines))
    verdict, *places, advice = report(root).split("\n\n")
    assert "only in what depends on random numbers" in verdict and "To judge" in advice
    assert len(places) == 2
    for place in places:
        marks, values = zip(*(row.split(": ") for row in place.splitlines()[1:]), strict=True)
        assert marks == ("  was", "  now", "  other seed", "  other seed")
        assert len(set(values)) == 4

    record.write_text("\n".join(lines).replace("Exact: 4", "Exact: 5"))
    verdict, first, *_ = report(root).split("\n\n")
    assert "other seeds do not explain" in verdict
    assert first.splitlines()[1:] == ["  was: Exact: 5", "  now: Exact: 4"]


def test_nbval_fails_on_a_false_check_and_on_any_change_from_the_record(root, monkeypatch):
    monkeypatch.delenv("SGPRICING_CHECKS", raising=False)
    shutil.copytree(ROOT / "book/machinery", root / "book/machinery")
    shutil.rmtree(root / "sgpricing")  # or it would hide the real one
    for name in ("pyproject.toml", "book/conftest.py"):
        shutil.copy(ROOT / name, root / name)
    changed = {
        "printed": (CODE.replace("2 *", "3 *"), PROSE, FIGURE),
        "quoted": (CODE, "rate = 9", PROSE, FIGURE),
        "drawn": (CODE, PROSE, FIGURE.replace("[0, 3]", "[3, 0]")),
        "checked": ("from sgpricing.notebook import check", "check(1 > 2, 'One is the larger.')"),
    }
    for name, sources in changed.items():
        write(root, *sources, name=name)
        shutil.copy(root / "tests/published/one.txt", root / f"tests/published/{name}.txt")
    write(root, "unrecorded = True", name="new")

    command = [sys.executable, "-m", "pytest", "-q", "book"]
    shown = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    assert set(re.findall(r"FAILED book/(\w+)", shown)) == {*changed, "new"}  # and "one" passes
    for words in ("now: Twice: 24.0", "now: rate = 9", "r -1", "One is the larger.", "no record"):
        assert words in shown


def test_nbval_is_given_every_chapter():
    command = [sys.executable, "-m", "pytest", "-q", "--collect-only", "--ignore-glob=*.py"]
    listed = subprocess.check_output(command, cwd=ROOT, text=True)
    found = {ROOT / name for name in re.findall(r"(\S+\.ipynb)::Cell 0", listed)}
    assert found == set(published.chapters(ROOT))
