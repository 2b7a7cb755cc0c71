"""The units in which figures, notebooks and fits report. No input is ever converted."""

import math
import re
from dataclasses import dataclass, replace

from ._checks import InputError, must_be
from ._digits import number
from ._time import HOUR, SECONDS, TYPED, seconds_in

# A mark such as $ or _ would be read as a formula, or as Markdown.
_WORDS = re.compile(r"(?:[^\W_]|[€£¥₹ .-])+")


@dataclass(frozen=True)
class Units:
    """A unit of time and a currency, as `use_units` returns them.

    Attributes
    ----------
    time : str
        The unit of time, in the singular.
    currency : str
        The currency, in the plural. It is empty if none has been named.
    """

    time: str
    currency: str

    @property
    def times(self) -> str:
        """The unit of time in the plural, as in ``"days"``."""
        return f"{self.time}s"

    @property
    def per_time(self) -> str:
        """The unit of a rate, as in ``"per day"``."""
        return f"per {self.time}"

    @property
    def income(self) -> str:
        """The unit of a revenue, as in ``"dollars per day"``."""
        return f"{self.currency} {self.per_time}".strip()

    @property
    def hour(self) -> float:
        """The length of an hour in the unit of time. It is NaN if the unit is not a usual one."""
        return HOUR / TYPED.get(self.time, math.nan)

    def duration(self, length: float) -> str:
        """Write a length of time with its unit.

        Parameters
        ----------
        length
            In the unit of time.

        Returns
        -------
        str
            Such as ``"1 day"`` or ``"0.45 days"``, to four significant digits.
        """
        amount = number(length, 4)
        return f"{amount} {self.time if amount == '1' else self.times}"


_current = Units("hour", "")


def use_units(time: str, currency: str) -> Units:
    """Name the units that your numbers are in, for the labels of figures and sliders.

    It converts nothing, so give every input in these units. `fit_facility` and `fit_demand` then
    give their results in this unit of time. Until it is called, the unit is the hour, and labels
    name no currency.

    Parameters
    ----------
    time
        The unit of time, in the singular, such as ``"day"``.
    currency
        The currency, in the plural, such as ``"dollars"``.

    Returns
    -------
    Units
        The names, for your own labels and sentences.

    Examples
    --------
    >>> use_units("day", "dollars").income
    'dollars per day'
    >>> use_units("hour", "rupees").times
    'hours'
    """
    global _current
    for name, word, example in [("time", time, "day"), ("currency", currency, "dollars")]:
        if not (isinstance(word, str) and word.strip() and _WORDS.fullmatch(word)):
            raise must_be(name, f"a word such as {example!r}", word)
    if time.strip().endswith("s") or len(time.strip()) < 3:
        raise must_be("time", "a whole word in the singular, such as 'day'", time)
    _current = Units(time.strip(), currency.strip())
    return _current


def current_units(facility: object = None) -> Units:
    """Those last named. But a fitted `facility` knows its own unit of time."""
    return replace(_current, time=getattr(facility, "per", _current.time))


def seconds_per(per: str | None) -> float:
    """Seconds in the unit of a fit's results: `per`, or else the one that `use_units` named."""
    if per is None and _current.time not in SECONDS:
        raise InputError(f"a fit cannot be per {_current.time}, as in use_units: give per", "per")
    return seconds_in("per", per or _current.time)
