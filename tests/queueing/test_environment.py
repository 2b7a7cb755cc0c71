"""What the simulator does in a process with other settings than the tests' own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sgpricing

pytestmark = pytest.mark.slow

RUN = """
import sgpricing as sg
from sgpricing import _machine
_machine._DELAY = 0  # as if the machine were very slow
print(sg.simulate(sg.Facility(6, 10, 0.1), 2, 1, 10**6, seed=1, {options}).primary.mean)
"""


def run(program, **settings):
    inherited = {name: value for name, value in os.environ.items() if "TQDM" not in name}
    result = subprocess.run(
        [sys.executable, "-c", program], env=inherited | settings, capture_output=True, check=False
    )
    assert result.returncode == 0, result.stderr.decode()
    assert float(result.stdout) == pytest.approx(0.4, rel=0.05)
    return result.stderr


def test_a_slow_run_shows_progress_only_on_a_terminal_and_unless_told_not_to():
    terminal = "import sys; sys.stderr.isatty = lambda: True\n"
    assert b"customers" in run(terminal + RUN.format(options=""))
    assert run(RUN.format(options="")) == b""
    assert run(terminal + RUN.format(options="progress=False")) == b""
    assert run(terminal + RUN.format(options=""), TQDM_DISABLE="1") == b""


def test_compiled_code_follows_a_change_in_a_file_that_it_only_imports(tmp_path):
    junk = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(sgpricing.__file__).parent, tmp_path / "sgpricing", ignore=junk)
    program = """
import numpy as np
from sgpricing.queueing._kernel import tally
histogram = np.zeros((1, 10**4), np.int64)
tally(np.zeros(1, np.uint32), np.array([1e300]), np.zeros(1), histogram)
print(histogram.argmax())
"""

    def last_bin():
        return int(subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path))

    assert last_bin() == 64 * 128 - 1
    with (tmp_path / "sgpricing/queueing/_run.py").open("a") as source:
        source.write("BINS = 100\n")
    assert last_bin() == 99


def test_it_runs_when_the_cache_is_full(tmp_path):
    full = """
from numba.core import caching
def refuse(*_):
    raise OSError(28, "No space left on device")
caching.IndexDataCacheFile._save_data = refuse
"""
    assert run(full + RUN.format(options=""), NUMBA_CACHE_DIR=str(tmp_path)) == b""


def test_it_runs_where_numba_cannot_cache():
    # Permissions do not stop root, so refuse at the point where numba tries each folder.
    read_only = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
"""
    assert run(read_only + RUN.format(options="progress=False")) == b""
