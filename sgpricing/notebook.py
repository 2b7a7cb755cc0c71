"""What a chapter uses to check its inputs and its text, and to show things.

It needs the ``plot`` extra.
"""

import inspect
import math
import os
from collections.abc import Callable, Iterable
from html import escape
from typing import Any
from urllib.parse import urlencode

from IPython.display import Markdown, display

from ._checks import InputError
from ._curves import promises_by_regime
from ._digits import rounded, significant
from ._solve import thresholds
from ._table import table
from ._units import current_units
from .model._demand import LinearDemand
from .model._facility import Facility, parameters
from .queueing._means import mean_waits

__all__ = [
    "check",
    "explorer_link",
    "listing",
    "promises_by_regime",
    "require",
    "require_depot",
    "rounded",
    "significant",
    "table",
    "usable_promise",
    "verify",
    "with_exponential_service",
]

_SERVED_EXPLORER = "http://127.0.0.1:8000/book/explorer.html"
_EXPLORER_UNITS = ("second", "minute", "hour", "day", "week")


class _UnusableInputs(InputError):
    def _render_traceback_(self) -> list[str]:
        """What a notebook shows, in place of the calls that led here."""
        return [str(self)]


def require(condition: object, advice: str) -> None:
    """Stop the notebook with one plain message, unless its inputs meet a condition.

    Parameters
    ----------
    condition
        What the chapter needs of its inputs.
    advice
        A sentence that says what to change.

    Examples
    --------
    >>> beta = 0.5
    >>> require(beta > 0, "Give beta above 0.")
    """
    if not condition:
        raise _UnusableInputs(f"This chapter cannot use these inputs. {advice}")


def require_depot(
    depot: Facility,
    market: LinearDemand | None = None,
    S_p: Any = (),
    *,
    patient: bool = False,
    any_promise: bool = False,
) -> None:
    """`require` the paper's kind of facility, and that something can be sold there.

    Parameters
    ----------
    depot
        It must have one server, and primary customers.
    market
        If given, it must buy.
    S_p
        A promise, or a list of them.
    patient
        Whether the market must be in case D3.
    any_promise
        Whether a promise may be as short as primary customers wait alone, or shorter.

    Examples
    --------
    >>> require_depot(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), S_p=6)
    """
    numbers = parameters(depot)
    if market:
        numbers |= vars(market)
    for name, value in numbers.items():
        require(isinstance(value, float | int), f"Give {name} as one number, not a list.")
    require(depot.servers == 1, "It is about one server, so leave out servers.")
    require(depot.lambda_p > 0, "It needs primary customers, so give lambda_p above 0.")
    alone, _ = mean_waits(depot, 0, 0)
    for promise in S_p if isinstance(S_p, Iterable) else [S_p]:
        require(0 < promise < math.inf, f"Give a finite promise above 0, not {promise}.")
        require(
            any_promise or promise > alone,
            f"A promise of {promise:g} leaves nothing to sell, since primary customers wait "
            f"{alone:.4g} on their own. Give a longer promise.",
        )
    if market:
        ends, patience = thresholds(depot, market), market.a / market.c
        least = ends.ratio_D3 if patient else ends.ratio_D2
        trouble = "The market must be patient" if patient else "No newcomer would buy"
        require(
            patience > least,
            f"{trouble}: a / c is {patience:.4g}, and at this facility it must be above "
            f"{least:.4g}. Give a larger a, or a smaller c.",
        )


def usable_promise(depot: Facility, market: LinearDemand, S_p: float) -> float:
    """`require_depot`, but in place of a promise that sells nothing, pick one and say which.

    Parameters
    ----------
    depot, market, S_p
        The chapter's inputs.

    Returns
    -------
    float
        `S_p`, or else half as much again as primary customers wait alone.

    Examples
    --------
    >>> usable_promise(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), S_p=0.3)
    Primary customers wait 0.4 hours on their own, so a promise of 0.3 hours sells nothing.
    This chapter takes S_p = 0.6 hours instead.
    0.6
    """
    require_depot(depot, market, S_p, any_promise=True)
    alone, _ = mean_waits(depot, 0, 0)
    if S_p > alone:
        return S_p
    longer, duration = rounded(1.5 * alone), current_units().duration
    print(f"Primary customers wait {duration(alone)} on their own,", end=" ")
    print(f"so a promise of {duration(S_p)} sells nothing.")
    print(f"This chapter takes S_p = {duration(longer)} instead.")
    return longer


def with_exponential_service(depot: Facility) -> Facility:
    """Make a facility's service times exponential, and say so if that is a change.

    Parameters
    ----------
    depot
        As for `require_depot`.

    Returns
    -------
    Facility
        It has the same two rates, and σ = 1/μ.

    Examples
    --------
    >>> with_exponential_service(Facility(8, 10, 0.05)).sigma
    This chapter needs exponential service times, so it takes sigma = 0.1 hours, their mean.
    0.1
    """
    require_depot(depot)
    exponential = Facility(depot.lambda_p, depot.mu, sigma=1 / depot.mu)
    if depot != exponential:
        sigma = current_units().duration(exponential.sigma)
        print("This chapter needs exponential service times,", end=" ")
        print(f"so it takes sigma = {sigma}, their mean.")
    return exponential


def listing(*functions: Callable[..., Any]) -> Markdown:
    """Show the source of some functions, just as it is run.

    Parameters
    ----------
    *functions
        The functions or classes to show, in order.

    Returns
    -------
    IPython.display.Markdown
        One block of code.

    Examples
    --------
    >>> listing(require).data.splitlines()[1]
    'def require(condition: object, advice: str) -> None:'
    """
    source = "\n\n".join(map(inspect.getsource, functions))
    return Markdown(f"```python\n{source}```")


def check(condition: object, sentence: str) -> None:
    """Show a note if something that the text says of the book's example is false.

    The build and the tests set ``SGPRICING_CHECKS=raise`` in the environment. A false condition
    then raises an AssertionError instead.

    Parameters
    ----------
    condition
        Whether the words are true of the chapter's inputs.
    sentence
        The words, quoted from the chapter's text or from a caption.

    Examples
    --------
    >>> check(Facility(8, 10, 0.1).spare_rate > 0, "The server has time to spare.")
    """
    if condition:
        return
    if os.environ.get("SGPRICING_CHECKS") == "raise":
        raise AssertionError(
            f"The text says, wrongly: {sentence} "
            "If you changed the numbers, set SGPRICING_CHECKS=note to get a note instead."
        )
    display(Markdown(f"> **With your numbers, this no longer holds:** “{sentence}”"))


def verify(condition: object, statement: str) -> None:
    """Show a warning if something that must hold on every input is false.

    If ``SGPRICING_CHECKS`` is set in the environment, as the build and the tests set it, a false
    condition raises an AssertionError instead.

    Parameters
    ----------
    condition
        Whether the statement is true. It follows from a theorem, or uses none of the inputs.
    statement
        What is being confirmed.

    Examples
    --------
    >>> verify(Facility(8, 10, 0.1).psi >= 0.5, "ψ is at least a half.")
    """
    if condition:
        return
    if os.environ.get("SGPRICING_CHECKS"):
        raise AssertionError(f"This should hold on every input, and does not: {statement}")
    display(
        Markdown(
            f"> **Do not trust this result.** A check that should pass on every input has failed: "
            f"{statement} Please report your numbers."
        )
    )


def explorer_link(facility: Facility, demand: LinearDemand, S_p: float) -> Markdown:
    """A link that opens the book's explorer on these numbers, in the unit of `use_units`.

    The explorer has one server, so the facility's `servers` and `service` are not passed on.
    The build gives the explorer's address as ``SGPRICING_EXPLORER``, which is empty if none is
    known. Without that variable, the link is to the copy that ``make serve`` serves.

    Parameters
    ----------
    facility, demand, S_p
        One case, as for `solve`.

    Returns
    -------
    IPython.display.Markdown
        A sentence that holds the link.

    Examples
    --------
    >>> link = explorer_link(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), S_p=6)
    """
    numbers = parameters(facility) | vars(demand) | {"S_p": S_p}
    numbers.pop("servers", None)
    time = current_units().time
    unit = time if time in _EXPLORER_UNITS else "time unit"
    query = urlencode({name: f"{value:.6g}" for name, value in numbers.items()} | {"unit": unit})
    address = os.environ.get("SGPRICING_EXPLORER", _SERVED_EXPLORER)
    words = "Open this chapter’s numbers in the explorer"
    if not address:
        return Markdown(f"{words} (on the book's website).")
    if address == _SERVED_EXPLORER:
        return Markdown(f"[{words}]({address}?{query}), after `make serve`.")
    if "://" in address:
        return Markdown(f"[{words}]({address}?{query}).")
    # Sphinx would look for a Markdown link's target among the book's sources.
    return Markdown(f'<a href="{escape(f"{address}?{query}")}">{words}</a>.')
