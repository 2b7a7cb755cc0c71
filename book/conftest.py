"""Have nbval run the notebooks in this folder as the build does, so that a false check fails.

The plain notebooks also note the values that their text quotes, and those are confirmed here.

The zip has a copy of this file.
"""

import ast
import os
from collections.abc import Generator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import pytest
from machinery.running.kernel_settings import kernel_environment

collect_ignore = [
    "machinery",
    "confirm.py",
]  # the book's machinery, whose tests are in tests/book


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item: Any) -> Generator[None, None, None]:
    """nbval starts a notebook's kernel as it sets up the first cell, and hands it `os.environ`."""
    item.output_timeout = 600  # nbval's five seconds are too few on a busy machine
    root = item.config.rootpath
    checkout = root if (root / "sgpricing/__init__.py").is_file() else None
    scratch = TemporaryDirectory(ignore_cleanup_errors=True)
    item.config.add_cleanup(scratch.cleanup)
    with patch.dict(
        os.environ, kernel_environment(Path(scratch.name), checkout), clear=True
    ):
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: Any) -> Generator[None, None, None]:
    yield
    if not hasattr(item, "cell"):  # a doctest
        return
    quoted = item.cell.metadata.get("values_in_the_text")
    if not quoted:
        return
    questions = {expression: f"str({expression})" for expression in quoted}
    reply = item.parent.kernel.kc.execute("", user_expressions=questions, reply=True)
    for expression, answer in reply["content"]["user_expressions"].items():
        now = answer.get("evalue") or ast.literal_eval(answer["data"]["text/plain"])
        if now != quoted[expression]:
            was = f"The text after this cell has {quoted[expression]} for {expression}."
            item.raise_cell_error(f"{was} This run gives {now}.")
