import json
import shlex

import pytest

from sgpricing.cli._main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def ran(command):
        status = main(shlex.split(command) if isinstance(command, str) else list(map(str, command)))
        return status, *capsys.readouterr()

    return ran


@pytest.fixture
def fitted(run):
    """The JSON of a fit that succeeds, with its findings by kind."""

    def ran(*arguments):
        status, out, err = run(["fit", *arguments, "--json"])
        assert status == 0, err
        fit = json.loads(out, parse_constant=pytest.fail)
        return fit | {"findings": {each["kind"]: each["message"] for each in fit["findings"]}}

    return ran


@pytest.fixture
def quoted(run):
    def ran(command):
        status, out, err = run(f"{command} --json")
        assert status == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return ran
