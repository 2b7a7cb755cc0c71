import os
import sys

import pytest

from sgpricing import Facility, LinearDemand, _machine, solve
from sgpricing.cli._main import main


@pytest.mark.parametrize(("quota", "count"), [("max 100000", 4), ("150000 100000", 2), (None, 4)])
def test_cores_are_those_that_may_be_used(tmp_path, monkeypatch, quota, count):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2, 3}, raising=False)
    monkeypatch.setattr(_machine, "_QUOTA", tmp_path / "cpu.max")
    if quota:
        (tmp_path / "cpu.max").write_text(quota)
    assert _machine.cores() == count


@pytest.mark.skipif("TQDM_DISABLE" in os.environ, reason="progress bars are turned off")
@pytest.mark.parametrize("place", ["terminal", "notebook", "file"])
def test_many_searches_show_progress_to_a_person(tmp_path, monkeypatch, capsys, place):
    monkeypatch.setattr(_machine, "_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: place == "terminal")
    if place == "notebook":
        monkeypatch.setattr(type(sys.stderr), "__module__", "ipykernel.iostream")
    solve(Facility(8, 5, 0.2, servers=2), LinearDemand(100, 0.2, 0.1), [1, 6])
    (tmp_path / "a.csv").write_text("lambda_p,mu,sigma,a,b,c,S_p,servers\n8,5,.2,100,.2,.1,6,2\n")
    main(["solve", str(tmp_path / "a.csv")])
    shown = capsys.readouterr().err
    assert ("cases/s" in shown) == ("rows/s" in shown) == (place != "file")
