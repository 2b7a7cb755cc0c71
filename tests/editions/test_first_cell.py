"""The first cell of a plain notebook. `.ci/release` also runs it where nothing is installed."""

import importlib.util
import os
import shutil
import subprocess
import sys
from importlib.machinery import PathFinder
from pathlib import Path

import ipykernel
import pytest

import sgpricing
from machinery.notebooks.first_cell import set_up
from sgpricing.notebook import explorer_link
from sgpricing.paper import DEMAND, FACILITY

VERSION = sgpricing.__version__
WHEEL = f"sgpricing-{VERSION}-py3-none-any.whl"


@pytest.fixture(autouse=True)
def _keep_the_environment(monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())


@pytest.fixture
def hidden(monkeypatch):
    """What `find_spec` gives for a name, in place of the truth."""
    specs, find = {"sgpricing": None}, importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n: specs[n] if n in specs else find(n))
    return specs


@pytest.fixture
def installs(tmp_path, monkeypatch, hidden):
    """Hides the package, and lists the name or the contents of what pip is asked for."""
    asked, run = [], subprocess.run

    def without_pip(command, **options):
        if "pip" not in command:
            return run(command, **options)
        for path in map(Path, command[4:]):
            asked.append(sorted(each.name for each in path.glob("[!.]*")) or path.name)
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(subprocess, "run", without_pip)
    return asked


def test_a_mere_folder_with_its_name_is_not_the_package(installs, hidden):
    Path(WHEEL).touch()
    Path("sgpricing").mkdir()
    hidden["sgpricing"] = PathFinder.find_spec("sgpricing", [os.getcwd()])
    assert hidden["sgpricing"] is not None
    set_up(VERSION, [], "", "main", "")
    assert installs == [WHEEL]


def test_z3_is_installed_only_for_a_chapter_that_asks_for_it(installs, hidden):
    del hidden["sgpricing"]
    hidden["z3"] = None
    set_up(VERSION, [], "", "main", "")
    assert installs == []
    set_up(VERSION, [], "", "main", "", z3="4.1")
    assert installs == ["z3-solver==4.1"]


def test_a_users_own_module_with_its_name_is_pointed_out(monkeypatch):
    monkeypatch.delattr(sgpricing, "__version__")
    with pytest.raises(RuntimeError, match=r"__init__\.py is not the book's package"):
        set_up(VERSION, [], "", "main", "")


@pytest.mark.parametrize(
    ("uv", "expected"),
    [
        ("/bin/uv", [["/bin/uv", "pip", "install", "--python"]]),
        (None, [[sys.executable, "-m", "ensurepip"], [sys.executable, "-m", "pip", "install"]]),
    ],
)
def test_it_installs_where_there_is_no_pip(hidden, tmp_path, monkeypatch, uv, expected):
    commands = []

    def run(command, **_):
        commands.append(list(command[:4]))
        return subprocess.CompletedProcess(command, 0)

    hidden["pip"] = None
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("UV", raising=False)
    monkeypatch.setattr(shutil, "which", lambda _: uv)
    monkeypatch.setattr(subprocess, "run", run)
    Path(WHEEL).touch()
    set_up(VERSION, [], "", "main", "")
    assert commands == expected


def test_figures_show_and_no_link_speaks_of_make(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipykernel", ipykernel)
    os.environ["MPLBACKEND"] = "Agg"
    set_up(VERSION, [], "", "main", "")
    assert "inline" in os.environ["MPLBACKEND"]
    assert explorer_link(FACILITY, DEMAND, 6).data.endswith("(on the book's website).")
    set_up(VERSION, [], "", "main", "https://book.example/explorer.html")
    assert (
        "](https://book.example/explorer.html?lambda_p=8&"
        in explorer_link(FACILITY, DEMAND, 6).data
    )


def test_the_wheel_comes_before_the_repository(installs):
    Path(WHEEL).touch()
    set_up(VERSION, [], "nowhere", "main", "")
    assert installs == [WHEEL]


def test_with_neither_it_says_what_to_do(installs):
    with pytest.raises(RuntimeError, match=r"data/a.csv, the package.*Download notebooks\.zip"):
        set_up(VERSION, ["data/a.csv"], "", "main", "")
    assert installs == []


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_the_repository_gives_the_package_and_the_files(installs, tmp_path):
    for name in ("data/a.csv", "book/c/b.ipynb"):
        (tmp_path / "origin" / name).parent.mkdir(parents=True)
        (tmp_path / "origin" / name).write_text(name)
    for command in ("init -qb trunk", "add .", "-c user.name=test -c user.email= commit -qm first"):
        subprocess.run(["git", *command.split()], cwd="origin", check=True)
    set_up(VERSION, ["data/a.csv", "b.ipynb"], str(tmp_path / "origin"), "trunk", "")
    assert installs == [["book", "data"]]
    assert Path("data/a.csv").exists() and Path("b.ipynb").read_text() == "book/c/b.ipynb"
    with pytest.raises(RuntimeError, match="git clone"):
        set_up(VERSION, [], str(tmp_path / "origin"), "no-such-branch", "")


def test_an_installed_package_is_left_alone_unless_it_is_too_old(capsys):
    set_up(VERSION, [], "", "main", "")
    assert capsys.readouterr().out == ""
    with pytest.raises(RuntimeError, match=f"needs sgpricing 0.99.0, and {VERSION} is installed"):
        set_up("0.99.0", [], "", "main", "")
