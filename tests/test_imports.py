"""Imports point one way. The order is explained on the book's page on the architecture."""

import ast
import graphlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "sgpricing"
# Each part may import itself, and those of earlier layers.
LAYERS = [
    {"_checks", "_digits", "_machine", "_types"},
    {"_time"},
    {"model", "records/tables", "_units"},
    {"_axes", "_compiled", "_table"},
    {"_batch"},
    {"queueing"},
    {"extensions"},
    {"_solve"},
    {"paper", "_curves", "_moving", "proving"},
    {"plots", "notebook", "_sensitivities"},
    {"widgets", "tables", "records/traffic"},
    {"records/estimation"},
    {"records/quoting"},
    {"records/__init__", "__init__"},
    {"cli"},
    {"__main__"},
]
LAYER = {part: height for height, parts in enumerate(LAYERS) for part in parts}
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def part(module):
    return "/".join(module[: 2 if module[0] == "records" else 1])


def imported(module):
    """The dotted names that it imports, inside functions too."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = ("sgpricing", *module[: -node.level]) if node.level else ()
            rest = node.module.split(".") if node.module else []
            yield from ((*start, *rest, alias.name) for alias in node.names)


def ours(module):
    names = (name[1:] for name in imported(module) if name[0] == "sgpricing")
    return {
        next(m for m in (name, name[:-1], (*name[:-1], "__init__")) if m in MODULES)
        for name in names
    }


def test_imports_point_towards_the_model():
    upward = [
        (module, target)
        for module in MODULES
        for target in ours(module)
        if part(target) != part(module) and LAYER[part(target)] >= LAYER[part(module)]
    ]
    assert upward == []


def test_there_is_no_circle():
    order = graphlib.TopologicalSorter({module: ours(module) for module in MODULES})
    assert set(order.static_order()) == set(MODULES)


def test_tables_know_nothing_of_queues():
    used = {
        part(target)
        for module in MODULES
        if module[:2] == ("records", "tables")
        for target in ours(module)
    }
    assert used == {"records/tables", "_checks", "_time"}


def test_only_the_entry_points_reach_behind_the_wall():
    walled = {"records", "cli"}
    reaching = {m[0] for m in MODULES if any(target[0] in walled for target in ours(m))}
    assert reaching - walled == {"__init__", "__main__"}


WITHOUT_RECORDS = """
import json, pathlib, re, sys
import sgpricing as sg
from sgpricing import notebook, paper, plots, widgets
assert sg.__file__.startswith(sys.argv[1])
market = paper.DEMAND
assert round(sg.solve(paper.FACILITY, market, 6).revenue, 2) == 906.96
assert sg.solve(sg.Facility(8, 5, 0.2, servers=2), market, [6], percentile=0.9).feasible.all()
assert sg.solve_classes(10, 0.1, [sg.Primary(8, 6)], [market]).revenue > 906
assert sg.simulate(sg.Facility(6, 10, 0.1), 2, 1, 10**6, guard=sg.Guard(1)).reliable
assert round(sg.head_start(sg.Facility(5, 10, 0.1), 3, 0.3), 2) == 0.89
for cell in json.loads(pathlib.Path("04a_example.ipynb").read_bytes())["cells"]:
    exec("".join(cell["source"]) * (cell["cell_type"] == "code"))
gone = [name for module, names in sg._HEAVY.items() if "records" in module for name in names]
[getattr(sg, name) for name in sg.__all__ if name not in gone]
uses = re.compile(rf"(sg[.]|import .*)({'|'.join(gone)})")
chapters = sorted(pathlib.Path("..").glob("*/*.ipynb"))
print(*(path.name[:2] for path in chapters if uses.search(path.read_text("utf-8"))))
"""


@pytest.mark.slow
def test_the_solver_and_the_chapters_without_a_log_need_neither_records_nor_cli(tmp_path):
    shutil.copytree(
        PACKAGE, tmp_path / "sgpricing", ignore=shutil.ignore_patterns("records", "cli")
    )
    chapters = subprocess.check_output(
        [sys.executable, "-c", WITHOUT_RECORDS, tmp_path],
        cwd=PACKAGE.parent / "book/paper",
        env=os.environ | {"PYTHONPATH": str(tmp_path), "MPLBACKEND": "agg"},
    )
    assert chapters.splitlines()[-1] == b"17 18 19"  # these make or read a log


def test_the_model_uses_only_the_standard_library():
    outside = {
        (module[1], name[0])
        for module in MODULES
        if module[0] == "model"
        for name in imported(module)
        if name[0] not in {*sys.stdlib_module_names, "sgpricing"}
    }
    assert outside == {("_contract", "numpy"), ("_contract", "pandas")}  # in `to_frame`
