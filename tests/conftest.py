import os
from pathlib import Path

import matplotlib
import pytest

# The notebooks' kernels inherit this, so that a false sentence fails its test.
os.environ.setdefault("SGPRICING_CHECKS", "raise")

matplotlib.use("agg")


@pytest.fixture(scope="session")
def built():
    """The folder that holds the built site and the plain notebooks."""
    folder = Path(__file__).parents[1] / "_build"
    if not (folder / "html/notebooks.zip").exists():
        pytest.fail("the book is not built: run `make test`, or build it as the README shows")
    return folder
