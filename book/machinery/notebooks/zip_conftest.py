"""The zip's conftest.py. nbval compares the outputs, and this compares the values in the text."""

from collections.abc import Generator
from typing import Any

import pytest

from machinery.running.under_nbval import pytest_runtest_setup, values_after  # noqa: F401


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: Any) -> Generator[None, None, None]:
    yield
    if not hasattr(item, "cell"):  # a reader's own test
        return
    quoted = item.cell.metadata.get("values_in_the_text", {})
    for expression, now in values_after(item, quoted).items():
        if now != quoted[expression]:
            was = f"The text after this cell has {quoted[expression]} for {expression}."
            item.raise_cell_error(f"{was} This run gives {now}.")
