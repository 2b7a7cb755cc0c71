"""The proof by machine in "A proof of the conjecture" must fail for steps that are wrong."""

import ast
import copy
import inspect
import json

import chapters
import pytest

import sgpricing
from sgpricing import Facility
from sgpricing.notebook import verify
from sgpricing.paper import steps
from sgpricing.proving import NotProved

OPPOSITE = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Lt: ast.Gt,
    ast.LtE: ast.GtE,
    ast.Gt: ast.Lt,
}
OTHER_SIDE = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE}
# `root` is not part of the proof, which puts a symbol in its place.
FUNCTIONS = [
    name for name in steps.__all__ if inspect.isfunction(getattr(steps, name)) and name != "root"
]
DECIDING = ["step_1", "step_2", "step_3", "step_5"]
STOPS_SHORT = inspect.getsource(steps.root).replace("depot.spare_rate", "0.995 * depot.spare_rate")


@pytest.fixture(scope="module")
def proof():
    names = {}
    for cell in json.loads(chapters.path_of("08").read_bytes())["cells"]:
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


def spoil(monkeypatch, name, source):
    assert source != inspect.getsource(getattr(steps, name))
    spoiled = {}
    exec(source, vars(steps), spoiled)
    monkeypatch.setattr(steps, name, spoiled[name])


def slips(name, changes=OPPOSITE):
    """The function's source, with one plus, minus or inequality changed in each copy."""
    right = ast.parse(inspect.getsource(getattr(steps, name)))
    for place in range(len(list(ast.walk(right)))):
        wrong = copy.deepcopy(right)
        node = list(ast.walk(wrong))[place]
        if isinstance(node, ast.BinOp) and type(node.op) in changes:
            node.op = changes[type(node.op)]()
        elif isinstance(node, ast.Compare) and type(node.ops[0]) in changes:
            node.ops = [changes[type(node.ops[0])]()]
        else:
            continue
        yield pytest.param(name, ast.unparse(wrong), id=f"{name}-{place}")


def test_the_steps_as_they_are_end_in_every_regime(proof, remembering):
    assert len({route.regime for route in prove_all(proof)}) == 7


@pytest.mark.parametrize(("name", "source"), [slip for name in FUNCTIONS for slip in slips(name)])
def test_one_wrong_sign_stops_the_proof(proof, remembering, monkeypatch, name, source):
    spoil(monkeypatch, name, source)
    # Z3 has its own error for a slip that puts infinity into a formula.
    with pytest.raises((NotProved, proof["z3"].Z3Exception)):
        prove_all(proof)


@pytest.mark.parametrize(
    ("name", "source"), [slip for name in DECIDING for slip in slips(name, OTHER_SIDE)]
)
def test_an_end_in_the_wrong_interval_stops_the_proof(
    proof, remembering, monkeypatch, name, source
):
    spoil(monkeypatch, name, source)
    with pytest.raises(NotProved):
        prove_all(proof)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("step_1", "NO_CAPACITY", "NO_MARKET"),
        ("step_1", "NO_MARKET", "NO_CAPACITY"),
        ("step_2", "J", "J_MINUS"),
        ("step_3", "J_MINUS", "I_PLUS"),
        ("step_5", "I_MINUS", "I"),
        ("step_5", "I", "I_MINUS"),
        ("step_5", "I_PLUS", "J_MINUS"),
    ],
)
def test_a_wrong_name_for_a_regime_stops_the_proof(
    proof, remembering, monkeypatch, name, right, wrong
):
    source = inspect.getsource(getattr(steps, name))
    spoil(monkeypatch, name, source.replace(f"Regime.{right},", f"Regime.{wrong},"))
    with pytest.raises(NotProved):
        prove_all(proof)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        *slips("root"),
        ("root", STOPS_SHORT),
        ("root", inspect.getsource(steps.root).replace("= 0.0,", "= 0.005 * depot.spare_rate,")),
    ],
)
def test_a_slip_in_the_search_for_a_root_stops_the_page(proof, monkeypatch, name, source):
    spoil(monkeypatch, name, source)
    with pytest.raises(NotProved, match="root"):
        proof["confirm_the_rest"](proof["trials"])


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("psi", lambda depot: (1 + depot.sigma * depot.mu) / 2),
        ("spare_rate", lambda depot: depot.mu - depot.lambda_p / 2),
    ],
)
def test_a_slip_in_the_facility_stops_the_page(proof, monkeypatch, name, wrong):
    monkeypatch.setattr(Facility, name, property(wrong))
    with pytest.raises(NotProved):
        proof["confirm_the_rest"](proof["trials"])


def test_a_search_that_stops_short_stops_chapter_4_too(monkeypatch):
    cells = chapters.code_cells("04")
    source = "\n".join(cell for cell in cells if "agreed" in cell)
    names = {"six_steps": steps.six_steps, "verify": verify} | vars(sgpricing)
    chapters.run("04", source, names)
    spoil(monkeypatch, "root", STOPS_SHORT)
    with pytest.raises(AssertionError, match="agree with `solve`"):
        chapters.run("04", source, names)


def test_a_wrong_step_stops_the_scorecard(monkeypatch):
    """The fault keeps the promise and the regime's name, and only earns less."""
    monkeypatch.delenv("SGPRICING_ALREADY_RUN", raising=False)
    source = inspect.getsource(steps.step_5)
    wrong = source.replace("rate_2(depot, S_p), beta=0.0", "rate_4(depot, S_p), beta=inf")
    spoil(monkeypatch, "step_5", wrong)
    with pytest.raises(NotProved, match="I-"):
        chapters.names_in("scorecard")


def test_no_answer_is_no_proof(proof, monkeypatch):
    monkeypatch.setattr(proof["z3"].Solver, "check", lambda _: proof["z3"].unknown)
    with pytest.raises(TimeoutError):
        prove_all(proof)
