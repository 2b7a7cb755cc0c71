"""Find the header among rows of cells, and the wanted columns in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..._checks import InputError
from ._table import key, text_of

Row = tuple[int, Sequence[Any]]
#: Rows in which the header is looked for, and the same with comments counted.
HEAD, LONGEST_HEAD = 100, 5000
# Not #123, a ticket, nor #N/A or #####, which a spreadsheet writes in place of a value.
_COMMENT = re.compile(r"\s*(#(?!\d|N/A|[A-Z/0]+[!?]|#{2,}$)|;|%|//)")
_RULE = re.compile(r"[+:| ]*[-=]{3}[-=+:| ]*\s*")


def _bare_key(name: object) -> str:
    return key(re.sub(r"[(\[（].*", "", str(name)))


@dataclass(frozen=True)
class Wanted:
    """The columns to find. With `loose`, "service" also finds "Service (min)".

    A number that is no column's name is a position, from 1.
    """

    required: Sequence[str]
    optional: Sequence[str] = ()
    loose: bool = True
    keep_all: bool = False

    @property
    def numbers(self) -> list[int]:
        """The positions, if the columns are given only so."""
        numbered = all(name.isdecimal() for name in self.required)
        return [int(name) for name in self.required] if numbered else []

    def matches(self, cells: Sequence[Any]) -> dict[str, list[int]]:
        exact = [key(cell) for cell in cells]
        bare = list(map(_bare_key, cells)) if self.loose else []
        found = {
            name: [i for i, k in enumerate(exact) if k == key(name)]
            or [i for i, k in enumerate(bare) if k == key(name)]
            for name in (*self.required, *self.optional)
        }
        return {name: places for name, places in found.items() if places}

    def fit(self, cells: Sequence[Any]) -> tuple[int, int]:
        """How good a header these cells would make."""
        filled = sum(bool(text_of(cell)) for cell in cells)
        if self.numbers and max(self.numbers) <= len(cells) and not is_comment(cells):
            return len(self.required), filled
        return len(self.matches(cells)), filled

    def positions(self, source: str, header: list[str]) -> dict[str, int]:
        found = {
            name: [int(name) - 1]
            for name in self.required
            if name.isdecimal() and 0 < int(name) <= len(header)
        } | self.matches(header)
        unfound = {
            key(name): name for name in (*self.required, *self.optional) if name not in found
        }
        for title in header:
            if name := unfound.get(_bare_key(title)):
                raise InputError(
                    f"{source}: rename {title!r} to {name!r} if it is that input. Bracketed notes "
                    "are not read here, and every input must be in the same unit of time"
                )
        if missing := [name for name in self.required if name not in found]:
            seen = ", ".join(repr(name[:30]) for name in header[:20] if name) or "none"
            message = f"{source} has no column {', '.join(map(repr, missing))}; found {seen}"
            if self.loose and (self.numbers or _holds_data(header)):
                message += ". In a file with no header, give each column's position, from 1"
            raise InputError(message)
        for name, places in found.items():
            if len(places) > 1:
                twins = " and ".join(f"column {i + 1} ({header[i]!r})" for i in places)
                advice = "give its position, or rename one" if self.loose else "rename one"
                raise InputError(f"{source}: {twins} could each be {name!r}; {advice}")
        return {name: places[0] for name, places in found.items()}


def is_comment(cells: Sequence[Any], width: int = 0) -> bool:
    """A comment or a ruled line. One of the table's width, with numbers in it, is a row."""
    if not (cells and type(cells[0]) is str):
        return False
    if not _COMMENT.match(cells[0]):
        return not cells[0].strip("-=+: ") and bool(_RULE.fullmatch("".join(map(str, cells))))
    return len(cells) != width or not _holds_data(cells[1:])


def _holds_data(cells: Sequence[Any]) -> bool:
    return any(re.search(r"\b\d", str(cell)) for cell in cells)


def find_header(head: list[Row], wanted: Wanted) -> tuple[int, list[str] | None]:
    """How many rows come before the data, and the header if there is one."""
    if not wanted.numbers:
        fits = [wanted.fit(cells) for _, cells in head]
        best = max(fits)
        rows = [i for i, fit in enumerate(fits) if (fit[0] == best[0] if best[0] else fit == best)]
        # A comment may speak of a column, but it may also be the header.
        at = next((i for i in rows if not is_comment(head[i][1])), rows[-1])
        return at + 1, [text_of(cell) for cell in head[at][1]]
    header = None
    for at, (_, cells) in enumerate(head):
        texts = [text_of(cell) for cell in cells]
        if is_comment(cells) or not any(texts):
            continue
        if not header and _labelled_by_numbers(texts, wanted):
            return at + 1, texts
        if max(wanted.numbers) <= len(cells) and _holds_data(
            [cells[n - 1] for n in wanted.numbers]
        ):
            return at, header if header and len(header) == len(texts) else None
        header = texts
    return len(head), header


def _labelled_by_numbers(texts: list[str], wanted: Wanted) -> bool:
    """Whether the numbers are names here, as in a DataFrame saved with the labels 0, 1, 2."""
    if len(wanted.matches(texts)) < len(wanted.required):
        return False
    labels = list(filter(None, texts))
    counted = [[str(first + k) for k in range(len(labels))] for first in (0, 1)]
    return labels in counted or not all(0 < number <= len(texts) for number in wanted.numbers)
