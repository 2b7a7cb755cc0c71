import gc
import os
import shutil
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

from sgpricing import _units
from sgpricing.records.traffic._streams import Setting

# Every core has a worker of its own, and idle threads would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)  # each collection walks through every library that a test has loaded
matplotlib.use("agg")  # not by MPLBACKEND, which the kernels of JupyterLab would inherit


@pytest.fixture(autouse=True)
def no_units_named(monkeypatch):
    """`use_units` lasts for the whole process, so one test's call would reach the next."""
    monkeypatch.setattr(_units, "_current", _units.Units("hour", ""))


@pytest.fixture
def few_replays(monkeypatch):
    """For a test of what `quote` finds or says, which needs no accurate wait."""
    wanted = Setting.streams_within
    monkeypatch.setattr(Setting, "streams_within", lambda *given: min(wanted(*given), 4))


@pytest.fixture(scope="session")
def built():
    """The folder that holds the built site."""
    folder = Path(__file__).parents[1] / "_build"
    if not (folder / "html/notebooks.zip").exists():
        pytest.fail("the book is not built: run `make book`")
    return folder


@pytest.fixture(scope="session")
def unzipped(built, tmp_path_factory):
    """The folder of plain notebooks that a reader gets from the zip."""
    folder = tmp_path_factory.mktemp("zip")
    shutil.unpack_archive(built / "html/notebooks.zip", folder)
    return folder / "sgpricing-notebooks"


@pytest.fixture(autouse=True)
def no_figure_left_open():
    """A chapter's code may leave one, which a later test would take for its own."""
    yield
    plt.close("all")
