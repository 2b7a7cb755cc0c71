"""Ask Z3 about real numbers. The book's proofs by machine all go through these functions.

A formula may be Z3's or SymPy's. It needs the ``proving`` extra.
"""

import operator
from collections.abc import Iterator
from functools import cache
from typing import Any

try:
    import sympy
    import z3
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"sgpricing.proving needs SymPy and Z3, and {error.name} is missing. Install sgpricing's "
        'extra "proving", or run: python -m pip install sympy z3-solver',
        name=error.name,
    ) from None

from ._checks import InputError

__all__ = ["NotProved", "always", "example_of", "for_z3", "insist"]

_JOINS = {sympy.And: z3.And, sympy.Or: z3.Or, sympy.Add: z3.Sum, sympy.Mul: z3.Product}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, "==": operator.eq}
_COMPARISONS |= {">": operator.gt, ">=": operator.ge, "!=": operator.ne}
_TIME_LIMIT = 60  # seconds for one question


class NotProved(Exception):
    """A step of a proof has failed."""


def insist(condition: object, what: str) -> None:
    """Stop a proof unless a condition is true.

    Parameters
    ----------
    condition
        What must be true.
    what
        What was to be shown, for the message.

    Raises
    ------
    NotProved
        If the condition is false.

    Examples
    --------
    >>> insist(1 > 2, "that 1 exceeds 2")
    Traceback (most recent call last):
        ...
    sgpricing.proving.NotProved: that 1 exceeds 2
    """
    if not condition:
        raise NotProved(what)


def example_of(*conditions: Any) -> Any:
    """Look for real numbers that meet all the conditions.

    Parameters
    ----------
    *conditions
        Formulas of Z3 or of SymPy, made of ratios of polynomials.

    Returns
    -------
    z3.ModelRef or None
        Such numbers, or None if Z3 proves that there are none.

    Raises
    ------
    TimeoutError
        If Z3 gives neither answer.
    NotProved
        If the answer turns on the value of a division by zero.

    Examples
    --------
    >>> u = z3.Real("u")
    >>> example_of(u * u == 9, u < 0)
    [u = -3]
    """
    claim = z3.And(*map(for_z3, conditions))
    found = _solution(claim)
    if found is None:
        return None
    surely = _surely(claim)
    if z3.is_true(found.eval(surely, model_completion=True)):
        return found
    found = _solution(surely)
    insist(found is not None, "that nothing divides by zero: every example does")
    return found


def always(claim: Any, *given: Any) -> bool:
    """Decide whether a claim holds for all real numbers that meet the given conditions.

    Parameters
    ----------
    claim, *given
        Formulas of Z3 or of SymPy, made of ratios of polynomials.

    Returns
    -------
    bool
        True if no numbers refute the claim, and some refute its opposite. A comparison that
        divides by zero is not true, and nor is its opposite.

    Raises
    ------
    NotProved
        If the conditions contradict each other, so that anything would follow from them.

    Examples
    --------
    >>> u = z3.Real("u")
    >>> always(u * u > u, u > 1), always(u * u > u, u > 0)
    (True, False)
    """
    met, holds = _surely(z3.And(*map(for_z3, given))), _surely(z3.And(for_z3(claim)))
    if _solution(z3.And(met, z3.Not(holds))) is not None:
        return False
    insist(_solution(z3.And(met, holds)) is not None, "that the conditions can be met")
    return True


def for_z3(formula: Any) -> Any:
    """Translate a condition from SymPy, which can differentiate and factorise, for Z3.

    `always` and `example_of` call this themselves.

    Parameters
    ----------
    formula
        Comparisons of ratios of polynomials, joined by ``And``, ``Or``, ``Not`` and ``Implies``.
        Declare the symbols only ``real``, and give their signs as conditions. A decimal such as
        0.1 is taken as it is written. What is not SymPy's is returned as it is.

    Returns
    -------
    z3.BoolRef
        Each symbol is the Z3 real of its name. Where a comparison divides by zero, neither it nor
        its opposite holds.

    Examples
    --------
    >>> x = sympy.Symbol("x", real=True)
    >>> example_of(for_z3(sympy.Eq(x**2, 9)), z3.Real("x") < 0)
    [x = -3]
    """
    if not isinstance(formula, sympy.Basic):
        return formula
    exact = {number: sympy.Rational(str(number)) for number in formula.atoms(sympy.Float)}
    # With every Not moved into a comparison, none can turn a division by zero into a truth.
    return _translated(sympy.to_nnf(formula.xreplace(exact), simplify=False))


@cache
def _translated(formula: Any) -> Any:
    if formula in (sympy.true, sympy.false):
        return z3.BoolVal(bool(formula))
    if formula.is_Symbol:
        # SymPy drops a condition that it knows to be true, and Z3 would never hear of it.
        if formula not in (sympy.Symbol(formula.name), sympy.Symbol(formula.name, real=True)):
            raise InputError(f"declare {formula} only as real, and give the rest as conditions")
        return z3.Real(formula.name)
    if formula.is_Rational:
        return z3.RealVal(str(formula))
    if formula.is_Pow and formula.exp.is_Integer and formula.exp > 0:
        return _translated(formula.base) ** int(formula.exp)
    if formula.is_Relational:
        powers = formula.atoms(sympy.Pow)
        divisors = sympy.ordered({term.base for term in powers if term.exp.is_negative})
        top, bottom = map(_translated, sympy.fraction(sympy.factor(formula.lhs - formula.rhs)))
        comparison = _COMPARISONS[formula.rel_op](top * bottom, 0)
        return z3.And(*(_translated(sympy.Ne(each, 0)) for each in divisors), comparison)
    if type(formula) not in _JOINS:
        raise InputError(f"a formula must be made of ratios of polynomials, but has {formula}")
    return _JOINS[type(formula)](*map(_translated, formula.args))


def _solution(formula: Any) -> Any:
    """Z3's own answer, in which a division by zero may have any value."""
    afresh = z3.Context()  # so that no answer depends on earlier questions
    solver = z3.Tactic("qfnra-nlsat", afresh).solver()  # its method for polynomials
    solver.set(timeout=_TIME_LIMIT * 1000)
    solver.add(formula.translate(afresh))
    answer = solver.check()
    if answer == z3.unknown:
        raise TimeoutError("Z3 gave no answer, so nothing is proved.")
    if answer == z3.unsat:
        return None
    return solver.model().translate(z3.main_ctx())


def _surely(formula: Any, is_true: bool = True) -> Any:
    """The condition that a formula is true, or false, with no help from a division by zero."""
    parts = formula.children()
    if z3.is_not(formula):
        return _surely(parts[0], not is_true)
    if z3.is_implies(formula):
        return _surely(z3.Or(z3.Not(parts[0]), parts[1]), is_true)
    if z3.is_and(formula) or z3.is_or(formula):
        join = z3.And if z3.is_and(formula) == is_true else z3.Or
        return join([_surely(part, is_true) for part in parts])
    defined = [divisor != 0 for divisor in _divisors(formula)]
    return z3.And(*defined, formula if is_true else z3.Not(formula))


def _divisors(formula: Any) -> Iterator[Any]:
    parts = formula.children()
    if z3.is_div(formula):
        yield parts[1]
    elif z3.is_app_of(formula, z3.Z3_OP_POWER) and z3.is_true(z3.simplify(parts[1] < 0)):
        yield parts[0]
    for part in parts:
        yield from _divisors(part)
