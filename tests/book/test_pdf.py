"""The PDF, if `make pdf` has built one."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PDF = ROOT / "_build/sgpricing.pdf"


@pytest.fixture(scope="module")
def text():
    if not (PDF.exists() and shutil.which("pdftotext")):
        skip = pytest.fail if os.environ.get("REQUIRE_PDF") else pytest.skip
        skip("needs `make pdf`, and pdftotext to read it")
    return subprocess.check_output(["pdftotext", "-layout", PDF, "-"], encoding="utf-8")


def test_the_contents_give_every_chapter_a_page_number(text):
    for name in re.findall(r"file: (\S+)", (ROOT / "_toc.yml").read_text()):
        source = next(ROOT.glob(f"{name}.*")).read_text(encoding="utf-8")
        title = re.search(r'^(?: *")?# ([^\\\n]+)', source, re.MULTILINE)[1]
        assert re.search(rf"^\f? *{re.escape(title)} +\d+$", text, re.MULTILINE), title


def test_it_shows_no_test_code_and_no_raw_markup(text):
    assert re.findall(r".*(?:\bassert |\\frac|\$\$|\\lambda|\{eval\}|:::|IPython\.).*", text) == []
