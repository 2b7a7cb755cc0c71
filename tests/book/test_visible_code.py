"""The code that a reader sees in chapters 1 to 6 must be enough to follow, and to run."""

import ast
import builtins
import json

import chapters
import pytest

CHAPTERS = sorted(chapters.BOOK.glob("paper/*.ipynb"))
HIDDEN = {"hide-input", "hide-cell", "remove-input", "remove-cell"}


def code_cells(path):
    """The source and the tags of each."""
    return [
        ("".join(cell["source"]), set(cell["metadata"].get("tags", [])))
        for cell in json.loads(path.read_bytes())["cells"]
        if cell["cell_type"] == "code"
    ]


def read_and_bound(statement):
    """The names that a statement reads, and those that it binds, at any depth."""
    read, bound = set(), set()
    for node in ast.walk(statement):
        match node:
            case ast.Name(id=name, ctx=ast.Load()):
                read.add(name)
            case ast.Name(id=name) | ast.arg(arg=name) | ast.FunctionDef(name=name):
                bound.add(name)
            case ast.alias(name=name, asname=asname):
                bound.add(asname or name.partition(".")[0])
    return read, bound


def names_out_of_view(cells):
    """Those that a visible cell uses before one has imported or defined them."""
    in_view, missing = set(dir(builtins)), set()
    for source, tags in cells:
        if tags & HIDDEN:
            continue
        known = set(in_view)
        for statement in ast.parse(source).body:
            read, bound = read_and_bound(statement)
            missing |= read - bound - known
            known |= {statement.name} if isinstance(statement, ast.FunctionDef) else bound
        if "solution" not in tags:  # a reader may leave it closed
            in_view = known
    return missing


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_visible_cell_uses_only_names_that_are_in_view(path):
    assert names_out_of_view(code_cells(path)) == set()


@pytest.mark.parametrize(
    ("earlier", "tags", "missing"),
    [
        ("import numpy as np", set(), set()),
        ("import numpy as np", {"hide-cell"}, {"np"}),
        ("import numpy as np", {"remove-input"}, {"np"}),
        ("import numpy as np", {"solution"}, {"np"}),
        ("def wait(np): pass", set(), {"np"}),
    ],
)
def test_a_name_is_in_view_only_if_every_reader_meets_it(earlier, tags, missing):
    assert names_out_of_view([(earlier, tags), ("print(np.pi)", set())]) == missing
