import json
import re
import shutil
import subprocess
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
