"""Whole builds of a book of one chapter, with this book's settings."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import addresses

ROOT = Path(__file__).parents[2]
TITLE = '# Title\n\n| To |\n|---|\n| read |\n| <a href="../sgpricing.pdf">print</a> |'
CODE = "import sgpricing as sg\nW_p, _ = sg.mean_waits(sg.Facility(8, 10, 0.1), 0, 1)"


def test_later_builds_notice_what_is_broken_and_the_buttons_follow_the_settings(tmp_path):
    for name in ("sgpricing", "data", "book/_site", "book/_static"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (
        "pyproject.toml",
        "requirements.txt",
        "README.md",
        "LICENSE",
        "book/references.bib",
    ):
        shutil.copy(ROOT / name, tmp_path / name)
    settings = (ROOT / "_config.yml").read_text().replace("mybinder.org", "binder.example")
    settings = re.sub(r"(?m)^  url: .*", "  url: https://github.com/Owner/name", settings)
    (tmp_path / "_config.yml").write_text(settings)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")

    def build(prose="The wait is {eval}`f'{W_p:.2f}'`."):
        cells = [new_markdown_cell(TITLE), new_code_cell(CODE), new_markdown_cell(prose)]
        for number, cell in enumerate(cells):
            cell.id = str(number)
        metadata = nbformat.read(ROOT / "book/index.ipynb", as_version=4).metadata
        text = nbformat.writes(new_notebook(cells=cells, metadata=metadata))
        chapter = tmp_path / "book/index.ipynb"
        if not chapter.exists() or chapter.read_text() != text:
            chapter.write_text(text)
        main = "from jupyter_book.cli.main import main; main()"
        command = [sys.executable, "-c", main, "build", ".", "-W", "--keep-going", "-n"]
        here = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(command, cwd=tmp_path, env=here, capture_output=True, text=True)

    assert (done := build()).returncode == 0, done.stderr
    page = (tmp_path / "_build/html/book/index.html").read_text()
    assert "The wait is 0.40." in page
    assert "sgpricing.pdf" not in page
    assert "https://binder.example/v2/gh/Owner/name/main" in page
    assert "colab.research.google.com/github/Owner/name/blob/plain-notebooks/index.ipynb" in page
    first = json.loads((tmp_path / "_build/notebooks/index.ipynb").read_bytes())["cells"][0]
    assert "repository='https://github.com/Owner/name'" in "".join(first["source"])

    (tmp_path / "book/_static/book.css").write_text("/* new */")
    (tmp_path / "_build/sgpricing.pdf").touch()
    assert "ran book" not in build().stdout
    assert (tmp_path / "_build/html/book/index.html").read_text().count("/sgpricing.pdf") == 2
    assert (tmp_path / "_build/html/sgpricing.pdf").exists()
    assert (tmp_path / "_build/html/_static/book.css").read_text() == "/* new */"

    for _ in range(2):
        done = build("{nonsense}`role`, and {eval}`f'{W_p:.2f}'`.")
        assert done.returncode and "nonsense" in done.stderr and "ran book" not in done.stdout

    with (tmp_path / "sgpricing/queueing/_means.py").open("a") as source:
        source.write("\ndef mean_waits(*_):\n    return 1 / 0\n")
    done = build()
    assert done.returncode and "book/index.ipynb, cell 2" in done.stderr


def configured(url, baseurl=""):
    buttons = {"jupyterhub_url": "https://hub.example", "colab_url": "https://colab.example"}
    options = {"repository_url": url, "launch_buttons": buttons}
    return SimpleNamespace(html_theme_options=options, html_baseurl=baseurl)


@pytest.mark.parametrize(
    ("url", "buttons", "site"),
    [
        ("", set(), ""),
        ("https://gitlab.com/owner/name", {"jupyterhub_url"}, ""),
        ("https://github.com/O/n.git", {"jupyterhub_url", "colab_url"}, "https://o.github.io/n"),
        (
            "https://github.com/o/o.github.io",
            {"jupyterhub_url", "colab_url"},
            "https://o.github.io",
        ),
    ],
)
def test_only_a_button_that_cannot_work_is_dropped(url, buttons, site):
    addresses.drop_dead_buttons(None, config := configured(url))
    assert set(config.html_theme_options["launch_buttons"]) == buttons
    assert config.html_theme_options["use_source_button"] == bool(url)
    assert addresses.site(config) == site
    assert addresses.site(configured(url, "https://book.example/")) == "https://book.example"


@pytest.mark.skipif(os.name == "nt" or not shutil.which("git"), reason="needs bash and git")
def test_the_branch_for_colab_holds_the_plain_edition_alone(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=test", "-c", "user.email=", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    shutil.copy(ROOT / ".gitignore", tmp_path)
    (tmp_path / "_build/notebooks").mkdir(parents=True)
    (tmp_path / "_build/notebooks/index.ipynb").touch()
    for command in ("init -q", "add .", "commit -qm first", "init -q --bare dist"):
        git(*command.split())
    git("remote", "add", "origin", str(tmp_path / "dist"))
    subprocess.run([tmp_path / ".ci/push-notebooks"], check=True)
    assert git("-C", "dist", "ls-tree", "--name-only", addresses.PLAIN_BRANCH) == "index.ipynb\n"
    assert git("status", "--porcelain") == ""
