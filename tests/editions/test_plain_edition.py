"""The notebooks that readers download."""

import json
import os
import re
import shutil
import subprocess
import sys
from html import unescape
from pathlib import Path
from textwrap import dedent

import nbclient
import nbformat
import pytest
from nbconvert import PythonExporter

from machinery.notebooks.example import checked_words, words_of
from machinery.numbering import chapter_number
from machinery.running.published import chapters
from sgpricing import Facility, LinearDemand, solve

ROOT = Path(__file__).parents[2]
PATHS = {path.name: path.relative_to(ROOT) for path in chapters(ROOT)}
NAMES = sorted(PATHS)
IN_THE_ZIP = sorted([*NAMES, "guides.ipynb"])
EXAMPLE = "> *In the book's example:* "
CAPTION = re.compile(r"\*\*(Figure|Table) \d")


def read(folder, name):
    return nbformat.read(folder / name, as_version=4)


def shown_text(notebook):
    outputs = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    return "\n\n".join([*prose, *(data.get("text/markdown", "") for data in outputs)])


@pytest.mark.parametrize("name", NAMES)
def test_it_is_ordinary_jupyter_and_says_what_the_page_says(built, unzipped, name):
    notebook, source = read(unzipped, name), (ROOT / PATHS[name]).read_text(encoding="utf-8")
    nbformat.validate(notebook)
    text = shown_text(notebook)
    assert not re.search(r"\{[\w:]+\}`|:::|^:\w+:|^\(\S+\)=$|^\\begin|<a href|<script", text, re.M)
    assert text.count("<details>") == text.count("</details>") == source.count(":class: dropdown")
    assert json.dumps(notebook).count('"alt":') == source.count('"alt":')
    assert re.findall(r"\\tag\{(\w+)", text) == re.findall(r"\\tag\{(\w+)", source)
    assert ("## References" in text) == ("{cite:" in source)

    page = (built / "html" / PATHS[name]).with_suffix(".html").read_text(encoding="utf-8")
    words, chapter = unescape(re.sub("<[^>]*>", "", page)), chapter_number(name)
    title = re.search(r"^# (.*)", text, re.M)[1]
    assert f"\n{title}#" in words and title.startswith(f"{chapter}. " if chapter else "")
    assert ("Beyond the paper." in text) == (PATHS[name].parent.name == "beyond")
    numbers = re.findall(r"^(?:> )?\*\*([A-Z][a-z]+ \d+\.\d+)\.?\*\*", text, re.M)
    assert sorted(numbers) == sorted(re.findall(r'"caption-number">(\w+ \d\S*) <', page))
    assert len(set(numbers)) == len(numbers)
    assert all(f" {chapter.rstrip('a')}." in number for number in numbers)
    if chapter:
        shown = [number for number in numbers if number.startswith(("Figure", "Table"))]
        assert len(shown) == source.count('"caption":') + source.count(":::{table}")
        assert page.count('<table class="table') == page.count("<caption>") + (
            name == "03_theorems.ipynb"  # its table is part of a theorem
        )
    for cell in notebook.cells[1:]:
        if cell.cell_type == "code":
            quoted = cell.metadata.get("values_in_the_text", {})
            assert all(value in words for value in quoted.values())
            assert cell.metadata.get("cellView") or not re.search(
                r"(?<!\.)(check|verify)\(", cell.source
            )
    download = built / "html/_sources" / PATHS[name]
    assert download.read_bytes() == (unzipped / name).read_bytes()


@pytest.mark.parametrize("name", IN_THE_ZIP)
def test_every_link_leads_somewhere(unzipped, name):
    for link in re.findall(
        r"\]\(([^\s():]+)\)", re.sub(r"\$[^$]+\$", "", shown_text(read(unzipped, name)))
    ):
        target, _, anchor = link.partition("#")
        assert (unzipped / (target or name)).is_file(), link
        if anchor.startswith("cell-id="):
            assert anchor in [f"cell-id={cell.id}" for cell in read(unzipped, target).cells], link
        elif anchor:  # in what a cell shows, which a rerun must give again
            assert f'id="{anchor}"' in shown_text(read(unzipped, target or name)), link
        if not target:  # the only form that Colab follows
            homes = [c for c in read(unzipped, name).cells if f'id="{anchor}"' in c.source]
            assert [f"scrollTo={cell.metadata.id}" for cell in homes] == [anchor]


@pytest.mark.parametrize("name", NAMES)
def test_every_figure_can_be_had_as_a_vector_file_from_its_page(built, unzipped, name):
    page = (built / "html" / PATHS[name]).with_suffix(".html")
    links = re.findall(r'class="vector" href="([^"]+)"', page.read_text(encoding="utf-8"))
    plain = (unzipped / name).read_text(encoding="utf-8")
    outputs = [out for cell in read(unzipped, name).cells for out in cell.get("outputs", [])]
    assert len(set(links)) == sum("image/png" in out.get("data", {}) for out in outputs)
    assert "application/pdf" not in plain
    for link in links:
        content = (page.parent / link).read_bytes()
        assert content.startswith(b"%PDF") and b"/FontFile2" in content
        assert b"/Type3" not in content and len(content) < 500_000


def test_the_zip_holds_the_chapters_their_data_and_the_wheel(unzipped):
    held = sorted(path.relative_to(unzipped).as_posix() for path in unzipped.rglob("*"))
    assert [name for name in held if name.endswith(".ipynb")] == IN_THE_ZIP
    assert len([name for name in held if name.endswith(".whl")]) == 1
    for name, needed in [
        ("04a_example", "data/table1.csv"),
        ("scorecard", "10_derivations.ipynb"),
        ("scorecard", "08_conjecture.ipynb"),  # which the derivations run
    ]:
        assert needed in held
        assert needed in read(unzipped, f"{name}.ipynb").cells[0].source.rpartition("set_up(")[2]


@pytest.mark.parametrize("name", NAMES)
def test_it_has_the_code_that_nbval_ran_and_the_files_that_the_code_names(unzipped, name):
    def code(notebook):
        cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
        return [dedent(re.sub(r"^# @title .*\n(with folded.*\n)?", "", each)) for each in cells]

    path = r'"((?:\.\./)*data\b[\w./]*|[\w./]+\.ipynb)"'
    plain, source = code(read(unzipped, name))[1:], code(read(ROOT, PATHS[name]))
    assert [re.sub(path, "", cell) for cell in plain] == [re.sub(path, "", cell) for cell in source]
    assert all((unzipped / file).exists() for file in re.findall(path, "\n".join(plain)))


def test_a_chapter_imports_only_what_its_first_cell_provides(unzipped):
    provided = {"sgpricing", "numpy", "scipy", "pandas", "matplotlib", "numba"}
    provided |= {"IPython", "ipywidgets", "sympy", *sys.stdlib_module_names}
    for name in IN_THE_ZIP:
        code = "\n".join(c.source for c in read(unzipped, name).cells if c.cell_type == "code")
        imported = set(re.findall(r"^ *(?:from|import) (\w+)", code, re.M))
        assert imported - provided <= {"z3"}, name
        assert ("    z3=" in code) == ("z3" in imported or "sgpricing.proving" in code), name


def test_nbval_compares_every_cell_but_the_set_up_and_the_sliders(unzipped):
    for name in NAMES:
        for cell in read(unzipped, name).cells[1:]:
            if cell.cell_type == "code":
                is_sliders = re.fullmatch(r"widgets\.\w+_explorer\(.*\)", cell.source)
                assert cell.execution_count or is_sliders, name
                assert "NBVAL" not in cell.source
                assert cell.metadata.get("tags") in (None, ["machine-proof"])  # none for nbval


def test_other_numbers_change_what_the_cells_show_and_not_the_text(unzipped):
    chapter = read(unzipped, "04a_example.ipynb")
    inputs = [cell for cell in chapter.cells if cell.cell_type == "code"][1]
    inputs.source = inputs.source.replace("lambda_p=8, mu=10, sigma=0.1", "6, 12, 0.05")
    inputs.source = inputs.source.replace("a=100", "a=4")  # too few to fill the crane
    nbclient.NotebookClient(chapter, startup_timeout=600).execute(
        cwd=unzipped, env=os.environ | {"SGPRICING_CHECKS": "note"}
    )
    price = solve(Facility(6, 12, 0.05), LinearDemand(4, 0.2, 0.1), 6).price
    outputs = [out for cell in chapter.cells for out in cell.get("outputs", [])]
    assert f"{price:.6g}" in outputs[0].data["text/plain"]
    text = shown_text(chapter)
    assert "about your facility" in text and "no longer holds" in text
    (books,) = re.findall(".*quotes a price of.*", text)
    assert books.startswith(EXAMPLE) and "477.84" in books


@pytest.mark.parametrize("name", [name for name in NAMES if re.match(r"(?!07|10)\d", name)])
def test_computed_values_and_checked_words_are_set_apart_and_theorems_are_not(unzipped, name):
    source, lines = read(ROOT, PATHS[name]), shown_text(read(unzipped, name)).splitlines()
    apart = [line for line in lines if EXAMPLE in line]
    prose = [c.source for c in source.cells if c.cell_type == "markdown"]
    computed = [line for line in "\n".join(prose).splitlines() if "{eval}" in line]
    letters = [set(re.findall("[a-z]{4,}", line)) for line in apart]
    for line in computed:
        words = re.findall(
            "[a-z]{4,}", re.sub(r"\{[\w:]+\}`[^`]*`|\]\([^)]*\)|\$[^$]*\$", "", line)
        )
        assert any(set(words) <= each for each in letters), line
    rest = words_of(" ".join(x for x in lines if EXAMPLE not in x and not CAPTION.match(x)))
    for cell in source.cells:
        for quote in checked_words(cell.source) if cell.cell_type == "code" else []:
            assert quote not in rest.replace("’", "'")
    assert not re.search(r"> \*\*(Theorem|Proposition).*\n>\n> > \*In the", "\n".join(lines))


@pytest.mark.parametrize("name", ["02_model", "04_algorithm", "04a_example", "05_sensitivity"])
def test_the_sliders_are_under_try_it(unzipped, name):
    text = "\n".join(cell.source for cell in read(unzipped, f"{name}.ipynb").cells)
    before = re.split(r"widgets\.\w+_explorer", text)[0]
    assert re.findall("^## .*", before, re.M)[-1] == "## Try it"


@pytest.mark.parametrize("name", ["04a_example", "guides"])
def test_nbconvert_makes_a_script_that_runs(unzipped, tmp_path, name):
    shutil.copytree(unzipped / "data", tmp_path / "data")
    notebook = read(unzipped, f"{name}.ipynb")
    script, _ = PythonExporter().from_notebook_node(notebook)
    assert script.count("# In[") == sum(cell.cell_type == "code" for cell in notebook.cells)
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    settings = {"MPLBACKEND": "agg", "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    options = {"cwd": tmp_path, "env": os.environ | settings, "encoding": "utf-8"}
    printed = subprocess.check_output([sys.executable, "script.py"], **options)
    assert ("Revenue rises by 4.00" if name != "guides" else "mu grows: True") in printed


def test_the_zips_command_notices_a_value_a_table_and_a_curve(built, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))  # in place of installing its wheel
    shutil.unpack_archive(built / "html/notebooks.zip", tmp_path)
    chapter = tmp_path / "sgpricing-notebooks/04a_example.ipynb"
    text = chapter.read_text(encoding="utf-8")
    for old, new in [
        ('": "477.84"', '": "477.85"'),
        ("| 0.45 |", "| 0.46 |"),
        ("to 963.3 ", "to 963.4 "),
    ]:
        assert old in text
        text = text.replace(old, new, 1)
    chapter.write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-q", chapter.name]
    done = subprocess.run(command, cwd=chapter.parent, capture_output=True, text=True)
    assert "3 failed" in done.stdout
