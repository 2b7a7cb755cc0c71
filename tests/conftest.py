import os
from pathlib import Path

import pytest

# The notebooks' kernels inherit this, so that a false sentence fails its test.
os.environ.setdefault("SGPRICING_CHECKS", "raise")

# Every core has a worker of its own, and idle threads would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(scope="session")
def built():
    """The folder that holds the built site and the plain notebooks."""
    folder = Path(__file__).parents[1] / "_build"
    if not (folder / "html/notebooks.zip").exists():
        pytest.fail("the book is not built: run `make test`, or build it as the README shows")
    return folder
