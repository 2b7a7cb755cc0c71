"""Have nbval run a notebook as the build does, so that a false check fails.

The zip has a copy of this file.
"""

import ast
import os
from collections.abc import Generator, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import pytest

from .kernel_settings import kernel_environment


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item: Any) -> Generator[None, None, None]:
    """nbval starts a notebook's kernel as it sets up the first cell, and hands it `os.environ`."""
    item.output_timeout = 600  # nbval's five seconds are too few on a busy machine
    root = item.config.rootpath
    checkout = root if (root / "sgpricing/__init__.py").is_file() else None
    scratch = TemporaryDirectory(ignore_cleanup_errors=True)
    item.config.add_cleanup(scratch.cleanup)
    with patch.dict(os.environ, kernel_environment(Path(scratch.name), checkout), clear=True):
        return (yield)


def values_after(item: Any, expressions: Iterable[str]) -> dict[str, str]:
    """The text of each expression, in the kernel that has just run this cell."""
    questions = {expression: f"str({expression})" for expression in expressions}
    if not questions:
        return {}
    reply = item.parent.kernel.kc.execute("", user_expressions=questions, reply=True)
    values = {}
    for expression, answer in reply["content"]["user_expressions"].items():
        if answer["status"] == "error":
            item.raise_cell_error(
                f"The text after this cell quotes {expression}, which fails: {answer['evalue']}"
            )
        values[expression] = ast.literal_eval(answer["data"]["text/plain"])
    return values
