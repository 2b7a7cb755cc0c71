"""The table of tests: every kind of offer, on the log, on its halves and at a higher load."""

import math

from ..._digits import number
from ..._time import fitting_unit
from ._chance import load
from ._kinds import ADMIT_ALL, ALONE, FORMULA, HALVES, STANDARD_ERRORS, Kind, Part
from ._offer import Offer, measure, takings, takings_span
from ._verdict import PLAIN_ENOUGH

Table = tuple[tuple[str, ...], ...]


def kinds_shown(offer: Offer) -> list[Kind]:
    """Selling nothing, and each kind that was tried and sells something."""
    formula = offer.backtest.contract(FORMULA)
    return [ALONE, *([FORMULA] if formula and formula.feasible else []), *offer.offers]


def _parts_shown(offer: Offer) -> list[Part]:
    """The log, and each higher load that the verdict rests on or speaks of."""
    higher = {kind.busier for kind in offer.offers} or {Part.BUSIER}
    if offer.chosen:
        higher.add(Part.BUSIEST)
    return [*HALVES, Part.WHOLE, *(part for part in STANDARD_ERRORS if part in higher)]


def wait_unit(offer: Offer) -> tuple[str, float]:
    """The unit in which to show the tests' waits, and how many of it make one of the offer's."""
    typical = offer.promise.S_p
    if not 0 < typical < math.inf:
        typical = max(offer.backtest.alone(part).primary_wait for part in HALVES)
    unit, size = fitting_unit(offer.seconds * typical)
    return unit, offer.seconds / size


def table(offer: Offer) -> Table:
    """The headings, and then a row for each kind of offer."""
    columns = (_heading(offer, part) for part in _parts_shown(offer))
    headings = "", *columns, "Kept", "Quote", "Revenue"
    return headings, *(_row(offer, kind) for kind in kinds_shown(offer))


def _heading(offer: Offer, part: Part) -> str:
    if part in STANDARD_ERRORS:
        return f"Load {load(offer.backtest.parts[part]):.0%}"
    return part.name.capitalize()


def _row(offer: Offer, kind: Kind) -> tuple[str, ...]:
    parts = _parts_shown(offer)
    tested = kind.tests if kind in offer.offers else parts
    trials = {part: offer.backtest.trial(kind, part) for part in tested}
    name = f"{kind.label} (chosen)" if kind == offer.chosen else kind.label
    waits = (_wait(offer, trials[part].primary_wait) if part in trials else "" for part in parts)
    kept = "yes" if all(trial.kept for trial in trials.values()) else "no"
    if terms := offer.offers.get(kind):
        return name, *waits, kept, _wait(offer, terms.S_s), takings(offer, terms.revenue)
    return name, *waits, kept, "", ""


def _wait(offer: Offer, wait: float) -> str:
    _, scale = wait_unit(offer)
    return number(round(wait * scale, 3)) if wait < math.inf else "endless"


def introduction(offer: Offer) -> str:
    unit, scale = wait_unit(offer)
    text = (
        "We served the log's customers again, beside simulated new ones on each offer's terms: "
        "on each half of the log, on all of it, and at a higher load. The table gives the existing "
        f"customers' {measure(offer)} and the quote to new ones, in {unit}, and the revenue "
        f"{takings_span(offer)}."
    )
    if offer.promise.S_p < math.inf:
        text += f" The promise is {number(offer.promise.S_p * scale)}."
    return text


def notes(offer: Offer) -> list[str]:
    test = offer.backtest
    before, after = (load(test.parts[half]) for half in HALVES)
    present = load(test.parts[test.present])
    paragraphs = [
        f"Existing customers took {before:.0%} and {after:.0%} of the capacity in the two halves. "
        f"That is {present:.0%} {test.present.value}, with a standard error of "
        f"{100 * present * test.load_error:.2g} points. A higher load is the same traffic, "
        "repeated, with longer services."
    ]
    if any(kind.has_cutoff for kind in offer.offers):
        paragraphs.append("A cut-off turns new customers away when the line is long.")
    if FORMULA in kinds_shown(offer):
        paragraphs.append("The textbook formula assumes steady traffic. It is only for comparison.")
    if ADMIT_ALL in offer.offers and offer.backtest.admitting_all_is_reckless:
        paragraphs.append(
            "We do not admit all without a guard here. The servers would be so full that a further "
            "error in the load would overload them, and nothing would stop sales."
        )
    if any(kind.guarded for kind in offer.offers):
        paragraphs.append(
            "A guard pauses sales while existing customers have waited too long, so their wait is "
            "tested at the lower of the two loads. It is more work to run, and we take one only "
            f"if no other offer earns {PLAIN_ENOUGH:.0%} as much."
        )
    return paragraphs
