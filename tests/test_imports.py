"""Imports point one way. The order is explained on the book's page on the architecture."""

import ast
import graphlib
import sys
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "sgpricing"
# Each part may import itself, and those of earlier layers.
LAYERS = [
    {"_checks"},
    {"model", "tables"},
    {"_compiled"},
    {"_batch"},
    {"queueing"},
    {"extensions"},
    {"_solve"},
    {"paper", "estimation", "_curves", "notebook"},
    {"plots"},
    {"quoting"},
    {"widgets", "__init__"},
    {"cli"},
    {"__main__"},
]
LAYER = {part: height for height, parts in enumerate(LAYERS) for part in parts}
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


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
        if target[0] != module[0] and LAYER[target[0]] >= LAYER[module[0]]
    ]
    assert upward == []


def test_there_is_no_circle():
    order = graphlib.TopologicalSorter({module: ours(module) for module in MODULES})
    assert set(order.static_order()) == set(MODULES)


def test_tables_know_nothing_of_queues():
    used = {target[0] for module in MODULES if module[0] == "tables" for target in ours(module)}
    assert used == {"tables", "_checks"}


def test_the_model_uses_only_the_standard_library():
    outside = {
        (module[1], name[0])
        for module in MODULES
        if module[0] == "model"
        for name in imported(module)
        if name[0] not in {*sys.stdlib_module_names, "sgpricing"}
    }
    assert outside == {("_contract", "numpy"), ("_contract", "pandas")}  # in `to_frame`
