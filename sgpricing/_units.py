"""The units in which figures, notebooks and fits report. No input is ever converted."""

import math
import re
from dataclasses import dataclass, replace

from ._checks import InputError

# A mark such as $ or _ would be read as a formula, or as Markdown.
_WORDS = re.compile(r"(?:[^\W_]|[€£¥₹ .-])+")
_HOUR = {"second": 3600, "minute": 60, "hour": 1, "day": 1 / 24, "week": 1 / 168, "month": 1 / 730}


def significant(value: float, digits: int = 4) -> str:
    """Write a number to some significant digits, whatever its size.

    Parameters
    ----------
    value
        The number.
    digits
        How many digits to show. None before the decimal point is dropped.

    Returns
    -------
    str
        It has an exponent only if the number is extreme.

    Examples
    --------
    >>> [significant(x, 3) for x in (0.0012345, 1.5, 987654.3)]
    ['0.00123', '1.50', '987,654']
    """
    if value == 0 or not math.isfinite(value):
        return f"{value + 0:g}"
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])
    if not -6 <= power < 12:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(digits - 1 - power, 0)}f}"


def rounded(value: float, digits: int = 3) -> float:
    """Round a number to some significant digits, as for a promise that follows from the inputs.

    Parameters
    ----------
    value
        The number.
    digits
        How many digits to keep.

    Returns
    -------
    float
        The nearest number with so few.

    Examples
    --------
    >>> rounded(1.125 * 33.78), rounded(13.18, 2)
    (38.0, 13.0)
    """
    return float(f"{value:.{digits}g}")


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
        return _HOUR.get(self.time, math.nan)

    def duration(self, length: float) -> str:
        """Write a length of time with its unit.

        Parameters
        ----------
        length
            In the unit of time.

        Returns
        -------
        str
            Such as ``"1 day"`` or ``"0.45 days"``, to at most four digits.
        """
        length = rounded(length, 4)
        return f"{length:,.10g} {self.time if length == 1 else self.times}"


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
            raise InputError(f"{name} must be a word such as {example!r}, got {word!r}", name)
    if time.strip().endswith("s") or len(time.strip()) < 3:
        raise InputError(
            f"time must be a whole word in the singular, such as 'day', got {time!r}", "time"
        )
    _current = Units(time.strip(), currency.strip())
    return _current


def current_units(facility: object = None) -> Units:
    """Those last named. But a fitted `facility` knows its own unit of time."""
    return replace(_current, time=getattr(facility, "per", _current.time))
