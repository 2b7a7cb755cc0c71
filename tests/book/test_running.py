"""What runs again, and what a failure says."""

import json

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from machinery.running.inputs import library_versions
from machinery.running.runs import ChapterError, Runs, execute, fill


def write(path, code, prose="It is {eval}`x`."):
    nbformat.write(new_notebook(cells=[new_code_cell(code), new_markdown_cell(prose)]), path)


def test_only_what_could_differ_runs_again(tmp_path, monkeypatch):
    for name in ("sgpricing/a.py", "data/a.csv", "requirements.txt", "book/notes.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("1")
    one, two = chapters = tmp_path / "book/one.ipynb", tmp_path / "book/two.ipynb"
    write(one, "x = 1")
    write(two, "x = open('notes.txt').read()")

    def ran():
        lines = []
        Runs(tmp_path, tmp_path / "runs").update(chapters, lines.append)
        return sorted(line.split()[1].removeprefix("book/")[:3] for line in lines[1:])

    assert ran() == ["one", "two"]
    write(one, "x = 1", "Reworded: {eval}`x`.")
    assert ran() == []
    write(one, "x = 1", "It is {eval}`x + 1`, or {eval}`f'{x:.1%}'`.")
    assert ran() == ["one"]
    assert Runs(tmp_path, tmp_path / "runs").computed(one)[1] == [[], ["2", "100.0%"]]
    (tmp_path / "book/notes.txt").write_text("2")
    assert ran() == ["two"]

    # From here on, only the choice matters.
    monkeypatch.setattr("machinery.running.runs.execute", lambda *_: [])
    for name in (
        *("sgpricing/a.py", "sgpricing/new.py", "data/a.csv", "requirements.txt"),
        *("book/helper.py", "book/matplotlibrc"),
    ):
        (tmp_path / name).write_text("2")
        assert ran() == ["one", "two"]
    monkeypatch.setenv("SGPRICING_CHECKS", "note")
    assert ran() == ["one", "two"]
    monkeypatch.setattr("machinery.running.runs.library_versions", lambda: [("mpmath", "99")])
    assert ran() == ["one", "two"]
    (tmp_path / "runs/book/one.json").write_text('{"key": "cut sh')
    assert ran() == ["one"]


def test_a_notebook_is_handed_the_run_of_one_that_it_names_only_if_that_is_current(tmp_path):
    for name in ("sgpricing", "data", "requirements.txt"):
        (tmp_path / name).touch()
    named, naming = tmp_path / "named.ipynb", tmp_path / "naming.ipynb"
    reading = "import os; file = os.environ['SGPRICING_ALREADY_RUN']"
    write(naming, f"'named.ipynb'; {reading}; x = file and open(file).read()")
    write(named, "print(6 * 7); x = 1")
    runs = Runs(tmp_path, tmp_path / "runs")
    runs.update([named], print)
    runs.update([naming], print)
    assert '"42\\n"' in runs.computed(naming)[1][1][0]

    write(named, "print(6 * 8); x = 1")
    runs.update([naming], print)
    assert runs.computed(naming)[1] == [[], [""]]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (new_markdown_cell("It is {eval}`y`."), "NameError"),
        (new_code_cell("import warnings; warnings.warn('Look out')"), "Look out"),
        (new_code_cell("import os; os._exit(1)"), "kernel died"),
    ],
)
def test_a_failure_names_its_cell(tmp_path, cell, words):
    notebook = new_notebook(cells=[new_markdown_cell("# Title"), new_code_cell("x = 1"), cell])
    with pytest.raises(
        ChapterError, match=rf"(?s)cell 3, which begins .{cell.source[:9]}.*{words}"
    ):
        execute(notebook, tmp_path)


def test_a_slow_machine_gives_the_same_outputs(tmp_path, monkeypatch):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    slow = """
import time
import sgpricing as sg
from sgpricing import _machine
_machine._DELAY = 0
print("one", flush=True)
time.sleep(0.5)
print(sg.simulate(sg.Facility(6, 10, 0.1), 2, 1, 10**6).reliable)
"""
    ((output,),) = execute(new_notebook(cells=[new_code_cell(slow)]), tmp_path)
    assert output.text == "one\nTrue\n"


def test_the_libraries_that_count_are_the_books_and_theirs_but_not_the_tests():
    names = dict(library_versions())
    assert {"numpy", "mpmath", "ipykernel", "sphinx-book-theme"} <= set(names)
    assert not {"pytest", "jupyterlab"} & set(names)  # installing these must run nothing again


def test_a_users_own_settings_change_nothing(tmp_path, monkeypatch):
    settings = {
        "mpl/matplotlibrc": "lines.linewidth: 9",
        "ipython/profile_default/startup/own.py": "own = True",
        "jupyter/kernels/python3/kernel.json": json.dumps({"argv": ["another-python"]}),
    }
    for name, text in settings.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setenv("MATPLOTLIBRC", str(tmp_path / "mpl"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setenv("PYTHONOPTIMIZE", "1")
    code = """
import matplotlib.pyplot as plt
print(plt.rcParams["lines.linewidth"], "own" in globals(), __debug__)
plt.plot([0, 1, 2], [1, 1e-17, 3])
plt.bar([1], [5], width=2)
plt.xlabel("hours");
"""
    ((printed, figure),) = execute(new_notebook(cells=[new_code_cell(code)]), tmp_path)
    assert printed.text == "1.5 False True\n"
    assert "image/png" in figure.data
    assert figure.data["text/plain"].splitlines() == [
        "panel 1",
        '  x "hours" from -0.1 to 2.1',
        "  y from 0 to 5.25",
        "  line #1f77b4 -: x 0 to 2 (mean 1), y 0 to 3 (mean 1.333), r 0.6547",
        "  boxes #1f77b4: x 0 to 2 (mean 1), y 0 to 5 (mean 2.5), r 1",
    ]


def test_a_value_stays_text():
    assert fill("{eval}`a` or {eval}`b`", ["*$1*", "<b>"]) == r"\*\$1\* or \<b>"
