"""The names, flags and JSON keys that the manual gives are those of the package."""

import re
from pathlib import Path

import pytest
from logs import poisson, served

import sgpricing
from sgpricing.cli._main import main

ROOT = Path(__file__).parents[1]
REFERENCE = (ROOT / "book/manual/api.md").read_text(encoding="utf-8")
COMMAND_LINE = (ROOT / "book/manual/command_line.md").read_text(encoding="utf-8")


def test_the_reference_lists_just_the_public_names():
    listed = re.findall(r"auto(?:class|function|exception):: sgpricing\.(\w+)", REFERENCE)
    assert sorted(listed) == sorted(sgpricing.__all__)
    assert all(callable(getattr(sgpricing, name)) for name in listed)


def test_every_flag_in_the_manual_exists(capsys):
    for command in ("solve", "fit", "quote"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    flag = r"--[A-Za-z][\w-]*"
    documented = set(re.findall(flag, COMMAND_LINE))
    assert len(documented) > 30
    assert documented - set(re.findall(flag, capsys.readouterr().out)) == set()


@pytest.mark.usefixtures("few_replays")
def test_every_key_in_the_manual_is_in_the_json_of_quote(tmp_path, capsys):
    served(*poisson(1, 100, rate=1, mean=0.05)).to_csv(log := tmp_path / "log.csv", index=False)
    flags = "--arrival in --start begin --end done --a 6 --b 0.04 --c 0.8 --S-p 5h --json"
    assert main(["quote", str(log), *flags.split()]) == 0
    keys = set(re.findall(r'"(\w+)":', capsys.readouterr().out))
    table = COMMAND_LINE.partition("| Key of `quote` |")[2].partition("\n\n")[0]
    assert set(re.findall(r"`(\w+)`", table)) - keys == {"null"}
