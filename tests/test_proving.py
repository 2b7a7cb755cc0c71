import importlib
import sys

import pytest
import sympy
import z3

from sgpricing.proving import NotProved, always, example_of

u, v = z3.Reals("u v")


def test_an_example_meets_its_conditions():
    found = example_of(u * v == 6, u - v == 1, v > 0)
    assert (found[u].as_fraction(), found[v].as_fraction()) == (3, 2)


def test_a_claim_that_fails_at_one_point_is_not_proved():
    assert always(u * u + v * v >= 2 * u * v)
    assert not always(u * u + v * v > 2 * u * v)


def test_nothing_follows_from_conditions_that_contradict_each_other():
    with pytest.raises(NotProved, match="can be met"):
        always(u == 7, u > 1, u < 0)


def test_no_answer_is_no_proof(monkeypatch):
    monkeypatch.setattr(z3.Solver, "check", lambda _: z3.unknown)
    with pytest.raises(TimeoutError):
        always(u * u >= 0)


@pytest.mark.parametrize("claim", [0 * (1 / u) == 0, u / u == u / u, z3.Not(0 * u**-1 > 0)])
def test_a_claim_that_divides_by_zero_is_not_proved(claim):
    assert not always(claim, u >= 0)
    assert always(claim, u > 0) and always(z3.Implies(u > 0, claim))


def test_a_condition_is_not_met_by_dividing_by_zero():
    assert always(u > 0, 1 / u > 0)
    with pytest.raises(NotProved, match="can be met"):
        always(u > -1, 1 / u > 0, u <= 0)


def test_an_example_does_not_divide_by_zero():
    assert example_of(v / u > 0, u * u <= u)[u].as_fraction() > 0
    with pytest.raises(NotProved, match="divides by zero"):
        example_of(1 / u > 0, u <= 0)


x, y = sympy.symbols("x y", real=True)


def test_the_sign_of_a_derivative_is_proved_just_where_it_holds():
    slope = sympy.diff(x * (y - x), x)
    assert always(slope > 0, x < y / 2) and not always(slope > 0, x < y)
    assert always(sympy.Eq(0.1 * x + 0.2 * y, 3 * x / 10), sympy.Eq(x, y))


def test_sympy_may_not_divide_by_zero_either():
    for claim in [sympy.Eq(1 / x, 1 / x**2) | (x > -1), sympy.Implies(1 / x < 0, x < 0)]:
        assert always(claim, x > 0)
    assert not always(sympy.Implies(1 / x < 0, x < 0), x >= 0)


@pytest.mark.parametrize(
    ("claim", "advice"),
    [
        (sympy.Symbol("p", positive=True) > 1, "declare p only as real"),
        (sympy.sqrt(x) > 1, r"ratios of polynomials, but has sqrt\(x\)"),
        (sympy.exp(x) > x, r"ratios of polynomials, but has exp\(x\)"),
    ],
)
def test_what_z3_would_misunderstand_is_refused(claim, advice):
    with pytest.raises(ValueError, match=advice):
        always(claim)


@pytest.mark.parametrize("library", ["sympy", "z3"])
def test_without_its_libraries_it_names_the_extra(monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, "sgpricing.proving")
    with pytest.raises(ImportError, match=f'{library} is missing.* extra "proving"'):
        importlib.import_module("sgpricing.proving")
