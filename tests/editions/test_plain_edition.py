"""The notebooks that readers download."""

import json
import os
import re
import shutil
import subprocess
import sys
from html import unescape
from pathlib import Path

import nbclient
import nbformat
import pytest

from machinery.numbering import chapter_number
from machinery.running.published import chapters
from sgpricing import Facility, LinearDemand, solve

ROOT = Path(__file__).parents[2]
PATHS = {path.name: path.relative_to(ROOT) for path in chapters(ROOT)}
NAMES = sorted(PATHS)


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


@pytest.mark.parametrize("name", NAMES)
def test_every_link_leads_somewhere(unzipped, name):
    for link in re.findall(
        r"\]\(([^\s():]+)\)", re.sub(r"\$[^$]+\$", "", shown_text(read(unzipped, name)))
    ):
        target, _, anchor = link.partition("#")
        assert (unzipped / (target or name)).is_file(), link
        if anchor:
            text = shown_text(read(unzipped, target or name)).replace(" ", "-")
            assert f'id="{anchor}"' in text or f"#-{anchor}\n" in text, link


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
    assert [name for name in held if name.endswith(".ipynb")] == NAMES
    assert len([name for name in held if name.endswith(".whl")]) == 1
    for name, needed in [("04a_example", "data/table1.csv"), ("scorecard", "10_derivations.ipynb")]:
        assert needed in held
        assert needed in read(unzipped, f"{name}.ipynb").cells[0].source.rpartition("set_up(")[2]


@pytest.mark.parametrize("name", NAMES)
def test_it_has_the_code_that_nbval_ran_and_the_files_that_the_code_names(unzipped, name):
    def code(notebook):
        cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
        return [re.sub(r"^# @title .*\n", "", source) for source in cells]

    path = r'"((?:\.\./)*data\b[\w./]*|[\w./]+\.ipynb)"'
    plain, source = code(read(unzipped, name))[1:], code(read(ROOT, PATHS[name]))
    assert [re.sub(path, "", cell) for cell in plain] == [re.sub(path, "", cell) for cell in source]
    assert all((unzipped / file).exists() for file in re.findall(path, "\n".join(plain)))


def test_a_chapter_imports_only_what_its_first_cell_provides(unzipped):
    provided = {"sgpricing", "numpy", "scipy", "pandas", "matplotlib", "numba"}
    provided |= {"IPython", "ipywidgets", "sympy", *sys.stdlib_module_names}
    for name in NAMES:
        code = "\n".join(c.source for c in read(unzipped, name).cells if c.cell_type == "code")
        imported = set(re.findall(r"^ *(?:from|import) (\w+)", code, re.M))
        assert imported - provided == ({"z3"} if "    z3=" in code else set()), name


def test_nbval_compares_every_cell_but_the_set_up_and_the_sliders(unzipped):
    for name in NAMES:
        for cell in read(unzipped, name).cells[1:]:
            if cell.cell_type == "code":
                is_sliders = re.fullmatch(r"widgets\.\w+_explorer\(.*\)", cell.source)
                assert cell.execution_count or is_sliders, name
                assert "NBVAL" not in cell.source and "tags" not in cell.metadata


def test_other_numbers_change_what_the_cells_show_and_not_the_text(unzipped):
    chapter = read(unzipped, "04a_example.ipynb")
    inputs = [cell for cell in chapter.cells if cell.cell_type == "code"][1]
    inputs.source = inputs.source.replace("lambda_p=8, mu=10, sigma=0.1", "6, 12, 0.05")
    inputs.source = inputs.source.replace("a=100", "a=4")  # too few to fill the crane
    nbclient.NotebookClient(chapter, startup_timeout=600).execute(
        cwd=unzipped, env=os.environ | {"SGPRICING_CHECKS": "note"}
    )
    price = solve(Facility(6, 12, 0.05), LinearDemand(4, 0.2, 0.1), 6).price
    assert f"{price:.6g}" in inputs.outputs[0].data["text/plain"]
    text = shown_text(chapter)
    assert "describe the book's own numbers" in text and "no longer holds" in text
    assert re.findall(r"quotes a price of ([\d.]+)", text) == ["477.84"]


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
