"""Times typed with a dot. A spreadsheet takes 8.10 for a number, and saves it as 8.1."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from ..._time import HOUR, MINUTE
from ._table import text_of

_DOTTED = re.compile(r"(\d+)(?:[.,](\d\d?)(?:\.(\d\d))?)?")
# Decimal fractions would stay under .60 this many times in one log of two thousand.
_CONVINCING = 15


def in_sixtieths(cell: Any) -> float:
    """Seconds in 8.05, 8.1, 8 or 8.05.30, as hours and minutes. Anything else is NaN."""
    parts = _DOTTED.fullmatch(text_of(cell))
    if not parts:
        return math.nan
    minutes, seconds = int((parts[2] or "").ljust(2, "0")), int(parts[3] or 0)
    if minutes > 59 or seconds > 59:
        return math.nan
    return float(parts[1]) * HOUR + minutes * MINUTE + seconds


def dotted_time(cell: Any) -> float:
    """The same, if it is a time of day."""
    seconds = in_sixtieths(cell)
    return seconds if seconds < 25 * HOUR else math.nan


def could_be_dotted(cells: Iterable[Any], read: Callable[[Any], float] = dotted_time) -> bool:
    """Whether nearly all of these can be read so, and one at least has its minutes."""
    texts = {text for text in map(text_of, cells) if re.search(r"\d", text)}
    times = [time for time in map(read, texts) if not math.isnan(time)]
    return len(times) >= 0.97 * len(texts) and any(time % HOUR for time in times)


def are_dotted(cells: Iterable[Any], read: Callable[[Any], float] = dotted_time) -> bool:
    """Whether these hold such times beyond doubt, and so neither decimal numbers nor dates."""
    texts = set(map(text_of, cells))
    if not could_be_dotted(texts, read):
        return False
    texts = {text for text in texts if not math.isnan(read(text))}
    if any(text.count(".") == 2 for text in texts):
        # In a date such as 17.03.25, the number in the middle is from 1 to 31.
        return any(not 1 <= read(text) % HOUR // MINUTE <= 31 for text in texts)
    if any(re.match(r"0\d[.,]", text) for text in texts):  # no number is written 08.15
        return True
    times = set(map(read, texts))
    hours, minutes = {time // HOUR for time in times}, {time % HOUR for time in times}
    return len(times) >= _CONVINCING and len(hours) > 1 and len(minutes) > 2  # not just half hours
