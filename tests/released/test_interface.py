"""What a release made public stays. Each .txt file here lists what one release added."""

import json
import re
from pathlib import Path

import pytest
from released import interface, results

HERE = Path(__file__).parent


def lost(prefix, today):
    promised = {line for line in interface.released() if line.startswith(prefix)}
    assert promised
    return sorted(promised - set(today))


@pytest.fixture(autouse=True)
def _from_the_root(monkeypatch):
    monkeypatch.chdir(HERE.parents[1])


def test_names_and_parameters():
    today = set(interface.names())
    needed = dict(line.split(" needs only ") for line in today if " needs only " in line)
    for line in lost("sgpricing", today):
        # A parameter may become optional, and nothing else may change.
        name, _, before = line.partition(" needs only ")
        assert before and set(re.findall(r"\w+", needed[name])) <= set(
            re.findall(r"\w+", before)
        ), line


@pytest.mark.slow
def test_results():
    today = dict(results.results())
    for name, released in json.loads((HERE / "results.json").read_bytes()).items():
        assert today[name] == pytest.approx(released, rel=1e-5), name


def test_flags():
    assert lost("flag", interface.flags()) == []


@pytest.mark.slow
def test_json_keys():
    assert lost("json", interface.json_keys()) == []
