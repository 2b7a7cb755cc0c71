"""An order of service for any number of classes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .._checks import InputError, one_number, whole


@dataclass(frozen=True, init=False)
class Schedule:
    """Strict priority between groups, and delay-dependent priority within each.

    A free server goes to the lowest-numbered group that has anyone waiting. There it takes the
    customer with the largest product of time waited and priority rate.

    Parameters
    ----------
    groups
        The group of each class, a whole number from 0.
    priority_rates
        The positive rate at which each class gains priority.

    Examples
    --------
    >>> Schedule(groups=[0, 1, 1], priority_rates=[1, 1, 0.5])
    Schedule(groups=(0, 1, 1), priority_rates=(1.0, 1.0, 0.5))
    """

    groups: tuple[int, ...]
    priority_rates: tuple[float, ...]

    def __init__(self, groups: Sequence[int], priority_rates: Sequence[float]) -> None:
        if not len(groups) == len(priority_rates) > 0:
            raise InputError("groups and priority_rates must each have one entry per class")
        rates = [
            one_number(f"priority_rates[{i}]", rate, "Schedule")
            for i, rate in enumerate(priority_rates)
        ]
        vars(self).update(
            groups=tuple(whole(f"groups[{i}]", group, 0) for i, group in enumerate(groups)),
            priority_rates=tuple(rates),
        )


def two_class_schedule(beta: float) -> Schedule:
    """The paper's β as a schedule of the primary and the secondary class."""
    if 0 < beta < math.inf:
        return Schedule((0, 0), (1, beta))
    return Schedule((0, 1) if beta == 0 else (1, 0), (1, 1))
