"""Hold each notebook that nbval runs to the record in tests/published/.

The sources are stored without outputs, so nbval itself has nothing to compare.
"""

from collections.abc import Generator
from typing import Any

import pytest
from machinery.running import published
from machinery.running.runs import EVAL
from machinery.running.under_nbval import pytest_runtest_setup, values_after  # noqa: F401

collect_ignore = ["machinery", "confirm.py", "lab.py"]  # their tests are in tests/

# For a notebook, the values that each cell quotes, and how many code cells have passed.
_VALUES = pytest.StashKey[list[list[str]]]()
_PASSED = pytest.StashKey[int]()
_ADVICE = (
    "`make confirm` shows whether chance explains this. "
    "If you meant to change these results, `make record` accepts them."
)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: Any) -> Generator[None, None, None]:
    yield
    if not hasattr(item, "cell"):  # a doctest
        return
    notebook, kept = item.parent.nb, item.parent.stash
    values = kept.setdefault(_VALUES, [[] for _ in notebook.cells])
    code_cells = 0
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            code_cells += 1
        elif max(code_cells - 1, 0) == item.cell_num:  # the text that follows this cell
            quoted = EVAL.findall(cell.source)
            found = values_after(item, quoted)
            values[number] = [found[expression] for expression in quoted]
    item.cell.outputs = item.test_outputs
    kept[_PASSED] = kept.get(_PASSED, 0) + 1
    if kept[_PASSED] == code_cells:
        root = item.config.rootpath
        if trouble := published.mismatch(root, item.path, notebook, values):
            item.raise_cell_error(f"{trouble}\n\n{_ADVICE}")
