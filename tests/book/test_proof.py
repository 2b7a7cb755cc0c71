"""The proof by machine in "A proof of the conjecture" must fail for steps that are wrong."""

import ast
import copy
import inspect
import json
from pathlib import Path

import pytest

from sgpricing.paper import steps

CHAPTER = Path(__file__).parents[2] / "book/checks/08_conjecture.ipynb"
OPPOSITE = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Lt: ast.Gt,
    ast.LtE: ast.GtE,
    ast.Gt: ast.Lt,
}
# `root` is not part of the proof, which puts a symbol in its place.
FUNCTIONS = [
    name for name in steps.__all__ if inspect.isfunction(getattr(steps, name)) and name != "root"
]


@pytest.fixture(scope="module")
def proof():
    names = {}
    for cell in json.loads(CHAPTER.read_bytes())["cells"]:
        if "machine-proof" in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), names)
    return names


@pytest.fixture(scope="module")
def answers():
    return {}


@pytest.fixture
def remembering(proof, answers, monkeypatch):
    """A slip leaves most questions as they were, and Z3 need not be asked those again."""
    ask = proof["example_of"]

    def example_of(*conditions):
        question = proof["And"](*conditions).sexpr()
        if question not in answers:
            answers[question] = ask(*conditions)
        return answers[question]

    monkeypatch.setitem(proof, "example_of", example_of)


def prove_all(proof):
    return [route for route in proof["all_routes"]() if proof["prove"](route)]


def slips(name):
    """The function's source, with one plus, minus or inequality turned round in each copy."""
    right = ast.parse(inspect.getsource(getattr(steps, name)))
    for place in range(len(list(ast.walk(right)))):
        wrong = copy.deepcopy(right)
        node = list(ast.walk(wrong))[place]
        if isinstance(node, ast.BinOp) and type(node.op) in OPPOSITE:
            node.op = OPPOSITE[type(node.op)]()
        elif isinstance(node, ast.Compare) and type(node.ops[0]) in OPPOSITE:
            node.ops = [OPPOSITE[type(node.ops[0])]()]
        else:
            continue
        yield pytest.param(name, ast.unparse(wrong), id=f"{name}-{place}")


def test_the_steps_as_they_are_end_in_every_regime(proof, remembering):
    assert len({route.regime for route in prove_all(proof)}) == 7


@pytest.mark.parametrize(("name", "source"), [slip for name in FUNCTIONS for slip in slips(name)])
def test_one_wrong_sign_stops_the_proof(proof, remembering, monkeypatch, name, source):
    spoiled = {}
    exec(source, vars(steps), spoiled)
    monkeypatch.setattr(steps, name, spoiled[name])
    # Z3 has its own error for a slip that puts infinity into a formula.
    with pytest.raises((proof["NotProved"], proof["z3"].Z3Exception)):
        prove_all(proof)


def test_no_answer_is_no_proof(proof, monkeypatch):
    monkeypatch.setattr(proof["z3"].Solver, "check", lambda _: proof["z3"].unknown)
    with pytest.raises(TimeoutError):
        prove_all(proof)
