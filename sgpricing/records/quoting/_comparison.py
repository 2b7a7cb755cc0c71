"""The table of tests: every kind of offer, on each half of the log and on the whole."""

import math

from ...model._summary import number
from ..estimation._findings import fitting_unit
from ._backtest import Backtest, parts_for
from ._kinds import ALONE, KINDS, Kind, Part
from ._offer import Offer
from ._units import load, measure, moment, weekly

Table = tuple[tuple[str, ...], ...]
_DASH = "-"


def kinds_shown(test: Backtest) -> list[Kind]:
    """Selling nothing, and each kind that sold something in some test."""

    def sold(kind: Kind) -> bool:
        trials = test.trials(kind).values()
        if kind.guarded:  # without a guard, its row would repeat another
            return any(trial.revenue and trial.guard for trial in trials)
        return any(trial.revenue for trial in trials)

    return [kind for kind in KINDS if kind == ALONE or sold(kind)]


def wait_unit(offer: Offer) -> tuple[str, float]:
    """The unit in which to show the tests' waits, and how many of it make one of the offer's."""
    typical = offer.promise.S_p
    if not 0 < typical < math.inf:
        typical = max(offer.backtest.alone(part).primary_wait for part in Part)
    unit, size = fitting_unit(offer.seconds * typical)
    return unit, offer.seconds / size


def table(offer: Offer) -> Table:
    """Its first row is the headings."""
    headings = "", *(part.value.capitalize() for part in Part), "Kept", "Revenue a week"
    return headings, *(_row(offer, kind) for kind in kinds_shown(offer.backtest))


def _row(offer: Offer, kind: Kind) -> tuple[str, ...]:
    test = offer.backtest
    name = f"{kind.label} (chosen)" if kind == offer.chosen else kind.label
    if test.broke_the_promise(kind):
        kept = "no"
    elif test.kept_the_promise(kind):
        kept = "yes"
    else:
        kept = "not known"
    revenue = weekly(offer, offer.offers[kind].revenue) if kind in offer.offers else ""
    return name, *(_wait(offer, kind, part) for part in Part), kept, revenue


def _wait(offer: Offer, kind: Kind, part: Part) -> str:
    if part not in parts_for(kind):
        return ""
    trial = offer.backtest.trial(kind, part)
    if not trial or (kind != ALONE and not trial.revenue):
        return _DASH
    _, scale = wait_unit(offer)
    return number(round(trial.primary_wait * scale, 3))


def introduction(offer: Offer) -> str:
    unit, scale = wait_unit(offer)
    text = (
        f"We split the log at {moment(offer, offer.backtest.split)}, priced each kind of offer on "
        "one half, and served the other half's customers again beside simulated new ones. Then we "
        "priced and served the whole log. The table gives the existing customers' "
        f"{measure(offer)}, in {unit}, and whether the promise was kept in all three."
    )
    if offer.promise.S_p < math.inf:
        text += f" The promise is {number(offer.promise.S_p * scale)}."
    return text


def notes(offer: Offer) -> list[str]:
    test, rows = offer.backtest, table(offer)
    paragraphs = []
    if kinds_shown(test) != [ALONE]:
        paragraphs.append(
            "A cut-off turns new customers away when the line is long. A guard pauses sales while "
            "existing customers have waited too long. The textbook formula assumes steady traffic, "
            "and is only for comparison."
        )
    if any(_DASH in row for row in rows):
        paragraphs.append(
            "A dash under one half means that pricing on the other half gave nothing to sell. "
            "Under the whole log, it means that pricing on all of it gave nothing."
        )
    before, after = load(test.parts[Part.EARLIER]), load(test.parts[Part.LATER])
    paragraphs.append(
        f"Existing customers took {before:.0%} and {after:.0%} of the capacity in the two halves."
    )
    if offer.chosen:
        error = test.solved(offer.chosen, Part.WHOLE).wait_error
        paragraphs.append(
            "We chose the offer that earns most of those that kept the promise. A guard is "
            "more work to run, so we take one only if nothing else passes. On this log its waits "
            f"are good to {100 * error:.2g}% (95% interval). Other traffic will differ."
        )
    return paragraphs
