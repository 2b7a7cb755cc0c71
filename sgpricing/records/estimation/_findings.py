"""A finding, and how a fit is printed with its findings."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_OPTION = re.compile(r"--[a-z][a-z-]*.{0,200}?(?= \(in Python)")


@dataclass(frozen=True)
class Finding:
    """Something about the data that bears on the answer.

    Attributes
    ----------
    kind
        A short name to test for, such as ``"rushes"``; the manual lists them.
    message
        What was found, what it does to the answer, and what to do about it.
    """

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


def report(
    title: str, fit: Any, findings: tuple[Finding, ...], all_clear: str, more: Sequence[str] = ()
) -> str:
    """A fit as text: each estimate with its interval, any `more` lines, then the findings."""
    width = max(map(len, fit.intervals))
    lines = [
        f"  {name:<{width}} {fit.estimates[name]:>10.5g}   95% interval {low:.5g} to {high:.5g}"
        for name, (low, high) in fit.intervals.items()
        if not math.isnan(low)
    ]
    return "\n".join(
        [title, *lines, *more, *([wrapped(f.message) for f in findings] or [all_clear])]
    )


def wrapped(message: str) -> str:
    # A flag and its value stay on one line, so that they can be pasted.
    joined = _OPTION.sub(lambda flag: flag[0].replace(" ", "\0"), message)
    options: dict[str, Any] = {"break_on_hyphens": False, "break_long_words": False}
    lines = textwrap.fill(joined, 80, initial_indent="- ", subsequent_indent="  ", **options)
    return lines.replace("\0", " ")


def from_to(window: tuple[float, float]) -> str:
    """A daily window, given as its first hour and its length in hours."""
    first, hours = window
    return f"from {_clock(first)} to {_clock(first + hours)}"


def _clock(hour: float) -> str:
    hours, minutes = divmod(round(60 * hour), 60)
    return f"{hours % 24:02}:{minutes:02}"
