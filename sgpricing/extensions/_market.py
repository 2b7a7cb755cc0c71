"""What the searches need from a demand, and what they say when revenue has no maximum."""

import math
from typing import Any

from .._checks import InputError, described, element, first_failure, label, no_arrays
from ..model._demand import CobbDouglasDemand, Demand, coefficients
from ..model._facility import Facility

#: The smallest share of the spare rate that is tried.
LEAST = 1e-12


def highest_rate(facility: Facility, idle: float) -> float:
    """The highest rate that is tried. With less than a share `idle`, waits lose their accuracy."""
    spare = facility.spare_rate
    return spare - min(idle * facility.capacity, 1e-3 * spare)


def check_demand(name: str, demand: Any) -> None:
    if isinstance(demand, type) or not callable(getattr(demand, "price", None)):
        raise TypeError(
            f"{name} must be a LinearDemand, a CobbDouglasDemand or an object with a method "
            f"price(lambda_s, S_s), got {described(demand)}"
        )
    if isinstance(demand, CobbDouglasDemand):
        elasticity = demand.price_elasticity
        if (index := first_failure(elasticity > 1)) is not None:
            raise InputError(
                f"revenue has no maximum with {label('price_elasticity', index)} = "
                f"{element(elasticity, index):g}: a higher price for fewer customers never earns "
                "less. It must exceed 1",
                "price_elasticity",
            )


def check_one_demand(name: str, demand: Any, caller: str) -> None:
    """As `check_demand`, for a caller that takes no arrays."""
    check_demand(name, demand)
    no_arrays({f"{name}.{key}": x for key, x in coefficients(demand).items()}, caller)


def checked_price(demand: Demand, rate: float, wait: float) -> float:
    """The demand's price, provided that it is a number which a longer wait would not raise."""
    price = float(demand.price(rate, wait))
    if math.isnan(price):
        raise InputError(
            f"demand.price({rate:g}, {wait:g}) is NaN. It must be a number, negative if no price "
            "would draw that rate",
            "demand",
        )
    if price == math.inf:
        raise InputError(
            f"revenue has no maximum: at lambda_s = {rate:g} the quoted wait is {wait:g}, for "
            "which this demand pays without limit. Use one whose price stays finite",
            "demand",
        )
    if demand.price(rate, wait * 1.01) > price + 1e-12 * abs(price):
        raise InputError(
            f"demand.price must not rise with the wait, but does at ({rate:g}, {wait:g})", "demand"
        )
    return price


def refuse_open_ends(rate: float, least: float, most: float, spare: float) -> None:
    """Refuse a best rate at an end of the search that no promise put there."""
    if rate <= least:
        raise InputError(
            "revenue has no maximum: it keeps rising as fewer customers pay ever more. "
            "The demand's price must grow more slowly than 1/lambda_s as lambda_s falls",
            "demand",
        )
    if spare - rate < 10 * (spare - most):  # revenue is too flat there to find the very end
        raise InputError(
            "revenue has no maximum: it keeps rising as the facility fills, and a wait grows "
            "without bound. Give a demand that minds waiting more, or an S_p that limits sales",
            "S_p",
        )
