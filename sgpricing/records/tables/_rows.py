"""From rows of cells to a table, without the title, comments and total around it."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from ..._checks import InputError
from ._header import HEAD, LONGEST_HEAD, Row, Wanted, find_header, is_comment
from ._table import SAMPLE, Table, is_total, text_of

#: As many as a spreadsheet has.
MOST_COLUMNS = 16_384
# A row that begins otherwise is neither empty nor a comment.
_ODD_STARTS = frozenset(["", *" \t\xa0\u3000#;%/-=+"])


def collect(source: str, rows: Iterator[Row], wanted: Wanted, ragged: bool = True) -> Table:
    """The table in these rows. With `ragged`, a short row just ends in empty cells."""
    head = _head(source, rows)
    table, skipped = _empty_table(source, head, wanted)
    columns, width = list(table.columns.items()), len(table.header)
    uneven, last = {}, None
    for number, cells in _data_rows(table, chain(head[skipped:], rows), wanted):
        if len(cells) != width:
            uneven[number] = cells[width:]
            cells = [*cells, *[""] * (width - len(cells))]
        if len(table.sample) < SAMPLE:
            table.sample.append(cells)
        table.rows.append(number)
        for position, column in columns:
            column.append(cells[position])
        last = cells
    if last and not wanted.keep_all and _is_a_total(table, last):
        uneven.pop(table.rows[-1], None)
        _drop_total(table)
    if not table.rows:
        raise InputError(f"{source} has a header but no rows")
    _reject_uneven(table, uneven, ragged)
    return table


def _head(source: str, rows: Iterator[Row]) -> list[Row]:
    """Take the rows among which the header must be."""
    head, plain = [], 0
    for number, cells in rows:
        if len(cells) > MOST_COLUMNS:
            raise InputError(
                f"{source}, row {number} has {len(cells):,} columns, over the limit of "
                f"{MOST_COLUMNS:,}. Give each record a row of its own"
            )
        head.append((number, cells))
        if not is_comment(cells):
            plain += 1
        if plain == HEAD or len(head) == LONGEST_HEAD:
            break
    if not any(text_of(cell) for _, cells in head for cell in cells):
        raise InputError(f"{source} is empty")
    return head


def _empty_table(source: str, head: list[Row], wanted: Wanted) -> tuple[Table, int]:
    """The table with only its header, and how many rows come before its data."""
    skipped, named = find_header(head, wanted)
    _, first_row = head[min(skipped, len(head) - 1)]
    header = named or [f"column {k + 1}" for k in range(len(first_row))]
    positions = wanted.positions(source, header)
    kept = range(len(header)) if wanted.keep_all else positions.values()
    table = Table(source, header, positions, {i: [] for i in kept}, array("q"))
    if above := sum(any(map(text_of, cells)) for _, cells in head[:skipped]) - bool(named):
        table.notes.append(f"{source}: {above} rows at the top were taken as a title or comments")
    if not named:
        read = ", ".join(f"{name} = {first_row[i]!s:.30}" for name, i in positions.items())
        table.notes.append(f"{source} has no header. In its first row, column {read}")
    return table, skipped


def _data_rows(table: Table, rows: Iterable[Row], wanted: Wanted) -> Iterator[Row]:
    """Those that are neither empty nor comments."""
    width, comments = len(table.header), 0
    for number, cells in rows:
        if len(cells) != width or str(cells[0])[:1] in _ODD_STARTS:
            if not any(map(text_of, cells)):
                continue
            # A mark is harmless in a column that is not read, as in "# north".
            mark_is_read = 0 in table.columns and " " in str(cells[0])[:3]
            is_scenario = wanted.keep_all and len(cells) == width
            if is_comment(cells, 0 if mark_is_read else width) and not is_scenario:
                comments += 1
                continue
        yield number, cells
    if comments:
        table.notes.append(f"{table.source}: {comments:,} comments or ruled lines were passed over")


def _is_a_total(table: Table, cells: Sequence[Any]) -> bool:
    """A row with a date is a customer's, even one who is called Total."""
    dated = any(re.search(r"\d[-/.]\d+[-/.]\d", str(cells[i])) for i in table.columns)
    return is_total(cells) and not dated


def _drop_total(table: Table) -> None:
    table.notes.append(f"{table.place(-1)} is a total, and was left out")
    for column in (table.rows, *table.columns.values()):
        column.pop()
    del table.sample[len(table.rows) :]


def _reject_uneven(table: Table, uneven: dict[int, Sequence[Any]], ragged: bool) -> None:
    """`uneven` has the cells too many, if any, of each row that is not of the header's width."""
    width = len(table.header)
    if ragged:
        # An empty cell too many is harmless if every row has one. Otherwise the row has shifted.
        faulty = [number for number, extra in uneven.items() if extra]
        if len(faulty) == len(table.rows):
            faulty = [number for number in faulty if any(map(text_of, uneven[number]))]
        problem = f"it has more cells than the header's {width}"
    else:
        faulty = list(uneven)
        problem = f"it does not have {width} cells, and among spaces none may be empty"
    for number in faulty:
        table.reject_row(number, f"{problem}. Put a value that holds the separator in quotes")
