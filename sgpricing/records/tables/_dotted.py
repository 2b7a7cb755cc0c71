"""Times typed with a dot. A spreadsheet takes 8.10 for a number, and saves it as 8.1."""

import math
import re
from collections.abc import Iterable
from typing import Any

from ._durations import HOUR, MINUTE
from ._table import text_of

_DOTTED = re.compile(r"(\d\d?)(?:[.,](\d\d?)(?:\.(\d\d))?)?")
_TWO_PLACES = re.compile(r"(\d+)(?:[.,](\d\d?))?")
# Decimal fractions would stay under .60 this many times in one log of two thousand.
_CONVINCING = 15


def dotted_time(cell: Any) -> float:
    """Seconds since midnight in 8.05, 8.1, 8 or 8.05.30. Anything else is NaN."""
    parts = _DOTTED.fullmatch(text_of(cell))
    if not parts:
        return math.nan
    hours = int(parts[1])
    minutes = int((parts[2] or "").ljust(2, "0"))
    seconds = int(parts[3] or 0)
    if hours > 24 or minutes > 59 or seconds > 59:
        return math.nan
    return hours * HOUR + minutes * MINUTE + seconds


def could_be_dotted(cells: Iterable[Any]) -> bool:
    """Whether nearly all of these could be such times, and one at least has its minutes."""
    texts = {text for text in map(text_of, cells) if re.search(r"\d", text)}
    times = [time for time in map(dotted_time, texts) if not math.isnan(time)]
    return len(times) >= 0.97 * len(texts) and any(time % HOUR for time in times)


def are_dotted(columns: list[Any]) -> bool:
    """Whether these hold such times beyond doubt, and so neither decimal numbers nor dates."""
    texts = {text_of(cell) for column in columns for cell in column}
    if not could_be_dotted(texts):
        return False
    texts = {text for text in texts if not math.isnan(dotted_time(text))}
    if any(text.count(".") == 2 for text in texts):
        # In a date such as 17.03.25, the number in the middle is from 1 to 31.
        return any(not 1 <= dotted_time(text) % HOUR // MINUTE <= 31 for text in texts)
    if any(re.match(r"0\d[.,]", text) for text in texts):  # no number is written 08.15
        return True
    times = set(map(dotted_time, texts))
    hours, minutes = {time // HOUR for time in times}, {time % HOUR for time in times}
    return len(times) >= _CONVINCING and len(hours) > 1 and len(minutes) > 2  # not just half hours


def both_readings(cell: Any) -> tuple[float, float]:
    """24.18 as a decimal number, and as 24 and 18 sixtieths. NaN where it cannot be one."""
    parts = _TWO_PLACES.fullmatch(text_of(cell))
    if not parts:
        return math.nan, math.nan
    whole, fraction = int(parts[1]), int((parts[2] or "").ljust(2, "0"))
    return whole + fraction / 100, whole + fraction / 60 if fraction < 60 else math.nan


def are_sixtieths(cells: Iterable[Any]) -> bool:
    """Whether the fractions stay under .60 too often for chance, as on a stopwatch."""
    texts = {text for text in map(text_of, cells) if re.search(r"\d", text)}
    values = [both_readings(text)[1] for text in texts]
    values = [value for value in values if not math.isnan(value)]
    if len(values) < 0.97 * len(texts):
        return False
    # Values under 1 are no evidence, since short times are the commonest.
    large = [value for value in values if value >= 1]
    wholes, fractions = {int(value) for value in large}, {round(value % 1, 6) for value in large}
    return len(large) >= _CONVINCING and len(wholes) > 1 and len(fractions) > 2
