import builtins
import json
import re
import shutil
import subprocess
import symtable
import tarfile
from pathlib import Path

import pytest
import yaml
from hatchling.builders.sdist import SdistBuilder

import sgpricing
from machinery.notebooks.example import checked_words, words_of
from sgpricing.paper import audit_tables

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "book").glob("[!.]*/*.ipynb")) + sorted((ROOT / "book").glob("*.ipynb"))
CHAPTERS = [path for path in NOTEBOOKS if re.match(r"\d\d[a-z]?_(?!derivations)", path.name)]


def stored(path):
    """The copy that git holds, so that a reader who has run a notebook still passes."""
    try:
        return subprocess.check_output(
            ["git", "show", f":./{path.relative_to(ROOT).as_posix()}"], cwd=ROOT
        )
    except (OSError, subprocess.CalledProcessError):
        return path.read_bytes()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_listed_and_stored_without_outputs(path):
    assert (
        f"{path.relative_to(ROOT).with_suffix('').as_posix()}\n" in (ROOT / "_toc.yml").read_text()
    )
    for cell in json.loads(stored(path))["cells"]:
        assert not cell.get("outputs")
        assert "user_expressions" not in cell["metadata"]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_note_quotes_words_that_are_on_the_page(path):
    page, quotes = [], []
    for cell in json.loads(path.read_bytes())["cells"]:
        source, metadata = "".join(cell["source"]), cell["metadata"]
        if cell["cell_type"] == "markdown":
            page.append(source)
            continue
        page += [metadata.get("mystnb", {}).get("figure", metadata).get("caption", "")]
        quotes += checked_words(source)
    text = words_of(" ".join(page))
    assert [quote for quote in quotes if quote not in text] == []


def cells_of(path):
    cells = json.loads(path.read_bytes())["cells"]
    return [("".join(c["source"]), c["metadata"]) for c in cells if c["cell_type"] == "code"]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_begins_with_the_four_lines_unless_it_has_inputs_of_its_own(path):
    four_lines = (
        r"from sgpricing import Facility, LinearDemand, use_units\n\n"
        r"units = use_units\(.*\)\ndepot = Facility\(.*\)\n"
        r"market = LinearDemand\(.*\)\nS_p = [\d.]+"
    )
    has_them = re.fullmatch(four_lines, cells_of(path)[0][0])
    assert bool(has_them) == (path.name[:2] not in ("07", "16", "17", "20"))


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_solution_needs_no_other(path):
    known = set(dir(builtins))
    for source, metadata in cells_of(path):
        module = symtable.symtable(source, "cell", "exec")
        scopes = [module, *module.get_children()]
        own = {s.get_name() for s in module.get_symbols() if s.is_assigned() or s.is_imported()}
        if "solution" in metadata.get("tags", []):
            used = {s.get_name() for scope in scopes for s in scope.get_symbols() if s.is_global()}
            assert used - own - known == set()
        else:
            known |= own


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_cells_show_customers_and_servers(path):
    record = ROOT / "tests/published" / path.relative_to(ROOT / "book").with_suffix(".txt")
    shown = re.sub(r"(?m)^In the text\n(    .*\n)+", "", record.read_text(encoding="utf-8"))
    story = r".*\b(?:trucks?|cranes?(?! start| end)|hauliers?)\b.*"  # a log has such columns
    assert re.findall(story, shown, re.IGNORECASE) == []
    assert not re.search(r"(?<![\d.])1 hours", shown)


def test_the_readme_repeats_the_audit_of_the_tables():
    audit = audit_tables(ROOT / "data")
    odd = audit[audit.verdict == "differs"]
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert f"Of the {len(audit)} results in its tables, {len(audit) - len(odd)} agree" in readme
    assert "two prices are out by under 0.02" in readme
    assert list(odd.quantity) == ["price", "price"]
    assert abs(odd.printed.astype(float) - odd.exact).max() < 0.02


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == sgpricing.__version__


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_the_sdist_holds_only_tracked_files(tmp_path):
    tracked = ["pyproject.toml", "README.md", "LICENSE", ".ci/sdist_files.py"]
    tracked += ["sgpricing/__init__.py", "data/table1.csv"]
    for name in tracked:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    for command in (["init", "--quiet"], ["add", "."]):
        subprocess.run(["git", *command], cwd=tmp_path, check=True)
    for name in ("notes.txt", "data/my_log.csv", "sgpricing/scratch.py"):
        (tmp_path / name).touch()

    (built,) = SdistBuilder(str(tmp_path)).build(directory=str(tmp_path / "dist"))
    with tarfile.open(built) as archive:
        names = [name.partition("/")[2] for name in archive.getnames()]
    assert sorted(names) == sorted([*tracked, "PKG-INFO"])
