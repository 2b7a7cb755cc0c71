"""Find the header among rows of cells, and gather the wanted columns under it."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from ..._checks import InputError
from ._table import SAMPLE, Table, is_total, key, text_of

Row = tuple[int, Sequence[Any]]
#: Rows in which the header is looked for, and the same with comments counted.
HEAD, LONGEST_HEAD = 100, 5000
#: As many as a spreadsheet has.
MOST_COLUMNS = 16_384
# Not #123, a ticket, nor #N/A or #####, which a spreadsheet writes in place of a value.
_COMMENT = re.compile(r"\s*(#(?!\d|N/A|[A-Z/0]+[!?]|#{2,}$)|;|%|//)")
_RULE = re.compile(r"[+:| ]*[-=]{3}[-=+:| ]*\s*")
# A row that begins otherwise is neither empty nor a comment.
_ODD_STARTS = frozenset(["", *" \t\xa0\u3000#;%/-=+"])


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
            headless = self.loose and (self.numbers or _holds_data(header))
            hint = ". In a file with no header, give each column's position, from 1" * bool(
                headless
            )
            raise InputError(
                f"{source} has no column {', '.join(map(repr, missing))}; found {seen}{hint}"
            )
        for name, places in found.items():
            if len(places) > 1:
                twins = " and ".join(f"column {i + 1} ({header[i]!r})" for i in places)
                advice = "give its position, or rename one" if self.loose else "rename one"
                raise InputError(f"{source}: {twins} could each be {name!r}; {advice}")
        return {name: places[0] for name, places in found.items()}


def check_width(place: str, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(
            f"{place} has {columns:,} columns, over the limit of {MOST_COLUMNS:,}. "
            "Give each record a row of its own"
        )


def is_comment(cells: Sequence[Any], width: int = 0) -> bool:
    """A comment or a ruled line. One of the table's width, with numbers in it, is a row."""
    if not (cells and type(cells[0]) is str):
        return False
    if not _COMMENT.match(cells[0]):
        return not cells[0].strip("-=+: ") and bool(_RULE.fullmatch("".join(map(str, cells))))
    return len(cells) != width or not _holds_data(cells[1:])


def _holds_data(cells: Sequence[Any]) -> bool:
    return any(re.search(r"\b\d", str(cell)) for cell in cells)


def _find_header(head: list[Row], wanted: Wanted) -> tuple[int, list[str] | None]:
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


def collect(source: str, rows: Iterator[Row], wanted: Wanted, ragged: bool = True) -> Table:
    """The table in these rows. With `ragged`, a short row just ends in empty cells."""
    head, plain = [], 0
    for row in rows:
        check_width(f"{source}, row {row[0]}", len(row[1]))
        head.append(row)
        plain += not is_comment(row[1])
        if plain == HEAD or len(head) == LONGEST_HEAD:
            break
    if not any(text_of(cell) for _, cells in head for cell in cells):
        raise InputError(f"{source} is empty")
    skipped, named = _find_header(head, wanted)
    first_row = head[min(skipped, len(head) - 1)][1]
    header = named or [f"column {k + 1}" for k in range(len(first_row))]
    positions, width = wanted.positions(source, header), len(header)
    kept: dict[int, list[Any]] = {
        i: [] for i in (range(width) if wanted.keep_all else positions.values())
    }
    table = Table(source, header, positions, kept, array("q"))
    above = sum(any(map(text_of, cells)) for _, cells in head[:skipped]) - bool(named)
    if above:
        table.notes.append(f"{source}: {above} rows at the top were taken as a title or comments")
    if not named:
        read = ", ".join(f"{name} = {first_row[i]!s:.30}" for name, i in positions.items())
        table.notes.append(f"{source} has no header. In its first row, column {read}")

    uneven: dict[int, bool] = {}  # rows of another width, and whether that must be a fault
    comments, last = 0, first_row
    appends = [(i, column.append) for i, column in kept.items()]
    add_row, sample, room = table.rows.append, table.sample, SAMPLE
    for number, cells in chain(head[skipped:], rows):
        if len(cells) != width or str(cells[0])[:1] in _ODD_STARTS:
            if not any(map(text_of, cells)):
                continue
            # A mark is harmless in a column that is not read, as in "# north".
            marked = is_comment(cells, 0 if 0 in kept and " " in str(cells[0])[:3] else width)
            if marked and not (wanted.keep_all and len(cells) == width):
                comments += 1
                continue
            if len(cells) > width or (len(cells) < width and not ragged):
                uneven[len(table.rows)] = not ragged or any(map(text_of, cells[width:]))
            cells = [*cells, *[""] * (width - len(cells))]
        if room:
            sample.append(cells)
            room -= 1
        add_row(number)
        for i, append in appends:
            append(cells[i])
        last = cells
    if comments:
        table.notes.append(f"{source}: {comments:,} comments or ruled lines were passed over")
    dated = any(re.search(r"\d[-/.]\d+[-/.]\d", str(last[i])) for i in kept if i < len(last))
    if table.rows and is_total(last) and not (wanted.keep_all or dated):
        table.notes.append(f"{table.place(-1)} is a total, and was left out")
        uneven.pop(len(table.rows) - 1, None)
        for column in (table.rows, *kept.values()):
            column.pop()
        del sample[len(table.rows) :]
    if not table.rows:
        raise InputError(f"{source} has a header but no rows")
    # An empty cell too many is harmless if every row has one. Otherwise the row may have shifted.
    for index, faulty in uneven.items():
        if faulty or len(uneven) < len(table.rows):
            table.problems[index] = (
                f"it has more cells than the header's {width}. "
                "A value that holds the separator needs quotation marks"
                if ragged
                else f"it does not have {width} cells. Where spaces separate the columns, none "
                "may be empty, and a value with a space needs quotation marks"
            )
    return table
