"""The commands in the manual run as they are printed."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from sgpricing.cli._main import main

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "book/manual/command_line.md").read_text(encoding="utf-8")
COMMANDS = re.findall(r"^sgpricing (.*)", MANUAL.replace("\\\n", ""), re.MULTILINE)


def test_every_subcommand_has_an_example():
    assert {command.split()[0] for command in COMMANDS} == {"quote", "solve", "fit"}


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[:20])
@pytest.mark.slow
def test_an_example_runs_and_prints_what_is_shown(command, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(command)) == 0
    if command.startswith("quote"):
        shown = re.search(r"```text\n(.*?)```", MANUAL, re.DOTALL)[1]
        assert capsys.readouterr().out.startswith(shown)
