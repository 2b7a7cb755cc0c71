"""The commands that install something, pasted into a fresh clone of the last commit."""

import json
import os
import re
import shutil
import subprocess

import pytest
from pasting import (
    FIRST_EXAMPLE,
    GETTING_STARTED,
    OPENING_THE_ZIP,
    README,
    ROOT,
    WITHOUT_MAKE,
    block_with,
    on_linux,
    paste,
)

# The system's own Python, with the libraries that made the record.
READER = {"PATH": "/usr/bin:/bin", "PIP_CONSTRAINT": str(ROOT / "requirements.txt")}


@pytest.fixture
def clone(tmp_path):
    subprocess.run(["git", "clone", "--quiet", ROOT, tmp_path / "clone"], check=True)
    yield tmp_path / "clone"
    shutil.rmtree(tmp_path / "clone")  # an environment takes a gigabyte


def test_the_package_alone_and_its_extras(clone):
    assert block_with(README, "pip install .") == FIRST_EXAMPLE
    *installing, python = FIRST_EXAMPLE
    for command in installing:
        paste(command, clone, **READER)
    for page in (README, GETTING_STARTED):
        examples = f"import doctest; exit(doctest.testfile({str(page)!r}, False).failed)"
        paste(python, clone, typed=examples, **READER)
    (quote,) = block_with(README, "sgpricing quote")
    assert paste(quote, clone, **READER).startswith("Make this offer")

    manual = GETTING_STARTED.read_text(encoding="utf-8")
    for source in re.findall(r'^\| `(".*")` \|', manual, re.MULTILINE):
        source = source.replace("<address of the repository>", clone.as_uri())
        paste(installing[-1].removesuffix(".") + source, clone, **READER)
    paste(
        python,
        clone,
        typed="import pyarrow; from sgpricing import notebook, proving, widgets",
        **READER,
    )
    paste(".venv/bin/python -m pip install pyarrow", clone, **READER)


def test_the_zip_opens_and_every_notebook_gives_its_stored_results(built, tmp_path):
    shutil.unpack_archive(built / "html/notebooks.zip", tmp_path)
    folder = tmp_path / "sgpricing-notebooks"
    commands = re.findall(r"^    (\S.*)", (folder / "README.txt").read_text(), re.MULTILINE)
    confirming = [".venv/bin/python -m pip install nbval", ".venv/bin/python -m pytest"]
    assert commands == OPENING_THE_ZIP + confirming
    (tmp_path / "jupyter").mkdir()
    as_root = {"ServerApp": {"allow_root": os.geteuid() == 0}}
    (tmp_path / "jupyter/jupyter_config.json").write_text(json.dumps(as_root))
    for command in commands:
        paste(command, folder, **READER)


def test_make_lab_as_the_first_command(clone):
    assert "JupyterLab" in paste("make lab", clone)
    paste("make record", clone)
    assert paste("git status --porcelain", clone) == ""


def test_the_commands_for_windows(clone):
    for command in WITHOUT_MAKE:
        # One chapter stands for all the tests, which `make test` runs.
        paste(on_linux(command), clone, PYTEST_ADDOPTS="-k 04a_example")
