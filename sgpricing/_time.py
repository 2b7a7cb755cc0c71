"""Units of time: their names, their lengths in seconds, and numbers typed with one."""

import re
from typing import Any
from unicodedata import normalize

from ._checks import InputError, checked, from_text, must_be
from ._digits import number

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
WEEK, MONTH = 7 * DAY, 730 * HOUR
_SPELLINGS = {
    1e-9: ("ns", "nanosecond", "nanoseconds"),
    1e-6: ("us", "μs", "microsecond", "microseconds"),
    0.001: ("ms", "msec", "millis", "millisecond", "milliseconds"),
    1.0: ("s", "sec", "secs", "second", "seconds"),
    MINUTE: ("min", "mins", "minute", "minutes"),
    HOUR: ("h", "hr", "hrs", "hour", "hours"),
    DAY: ("d", "day", "days"),
    WEEK: ("week", "weeks"),
}
SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words}
#: After a number these can be nothing else. In a header, "m" might be metres.
AFTER_A_NUMBER = SECONDS | {"m": MINUTE, "mn": MINUTE, "w": WEEK, "wk": WEEK}
#: A person may also name a month, which in a log would have no exact length.
TYPED = AFTER_A_NUMBER | {"month": MONTH, "months": MONTH}

_TIMES = "sigma", "S_p", "period", "secondary_service", "skip_gaps", "changeover"
_RATES = "lambda_p", "mu", "a", "discount"
_WITH_A_UNIT = re.compile(r"([\d.,]+)\s*(?:customers? ?)?(/|per |an? )?\s*([^\W\d]+)\.?(?: each)?")


def seconds_in(name: str, unit: Any) -> float:
    seconds = SECONDS.get(normalize("NFKC", str(unit)).strip().lower())
    if seconds is None:
        raise must_be(name, "ns, us, ms, second, minute, hour, day or week", unit)
    return seconds


def unit_name(seconds: float) -> str:
    return _SPELLINGS[seconds][-1].removesuffix("s")


def typed(name: str, text: str, per: str | None) -> float | str:
    """An input in units of `per`. A time or a rate may have its own, as in 30min or 4 per hour.

    The service rate may be given as the time that one service takes.
    """
    parts = _WITH_A_UNIT.fullmatch(normalize("NFKC", text).strip().lower())
    if not parts or name not in (*_TIMES, *_RATES):
        plain = from_text(name, text)
        if isinstance(plain, str) and per and name in (*_TIMES, "mu"):
            raise must_be(name, "a number such as 2.5, or a time such as 4 min", text)
        return plain
    amount, is_rate, seconds = parts[1], bool(parts[2]), TYPED.get(parts[3])
    if name in _TIMES and (is_rate or not seconds):
        raise must_be(name, "a length of time, such as 15 min", text)
    if not seconds or (name in _RATES and name != "mu" and not is_rate):
        raise must_be(name, "a rate, such as 12 per hour", text)
    if per is None:
        raise InputError(f"{name} = {text}: with no unit of time chosen, give a plain number", name)
    value, unit = checked(name, from_text(name, amount), zero=name != "mu"), seconds_in("per", per)
    if is_rate:
        return value * unit / seconds
    return unit / (value * seconds) if name == "mu" else value * seconds / unit


def fitting_unit(seconds: float) -> tuple[str, float]:
    """The largest unit of which there are at least two, and its size."""
    units = ("days", DAY), ("hours", HOUR), ("minutes", MINUTE)
    if 0 < seconds < 0.1:
        return ("milliseconds", 1e-3) if seconds >= 1e-4 else ("microseconds", 1e-6)
    return next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1.0))


def length(seconds: float) -> str:
    unit, size = fitting_unit(seconds := round(seconds, 9))
    return f"{number(seconds / size)} {unit}"
