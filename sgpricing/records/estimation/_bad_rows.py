"""What to say about rows that cannot be read, whether they stop the fit or are left out."""

import re
from collections import defaultdict
from itertools import islice

from ..._checks import InputError
from ..tables._table import Table, option, text_of
from ._estimates import Estimates
from ._findings import Finding
from ._selection import Selection


def refusal(table: Table, misread: Finding | None) -> InputError:
    """`misread` is a sign that the log's layout, and not its rows, is at fault."""
    if misread and misread.kind in ("several-rows", "twelve-hour"):
        return InputError(f"{table.first_problem()}. {misread}")
    if alike := _one_fault(table):
        title = table.title(table.bad_cells[alike[0]][0])
        return InputError(
            f"{table.first_problem(alike)}. {len(alike):,} cells of {title} fail in this way, so "
            "the fault is the column's and not a row's. Check that it is the right column, and "
            "export it in that form; leaving those rows out would bias the estimates"
        )
    return InputError(f"{table.first_problem()}. Correct it, or give {option('skip_bad_rows')}")


def left_out(table: Table, selection: Selection, estimates: Estimates) -> Finding | None:
    """Which rows were skipped, and how many of them each estimate lost."""
    if not table.problems:
        return None
    sentences = [
        f"Rows that could not be used in full: {len(table.problems):,} "
        f"({table.listed(table.problems)})."
    ]
    total = selection.rows.size + selection.unread
    arrivals = selection.rows.size if estimates.arrivals else 0
    for name, used, effect in [
        ("lambda_p", arrivals, "If they were customers, it is too low."),
        ("mu and sigma", estimates.services.size, "If they were the long ones, mu is too high."),
        ("the observed wait", estimates.waits.size, ""),
    ]:
        if used:
            loss = f"{total - used:,} of {total:,}. {effect}" if used < total else "none."
            sentences.append(f"Dropped from {name}: {loss}".strip())
    if alike := _one_fault(table):
        name, text = table.bad_cells[alike[0]]
        sentences.append(
            f"Do not trust this fit: {len(alike):,} cells of {table.title(name)} are written like "
            f"{text!r}, so they are no chance sample. Export that column in another form."
        )
    return Finding("bad-rows", " ".join(sentences))


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", text)


def _one_fault(table: Table) -> list[int]:
    """The bad cells of a column, if they are written in a form of their own, or are much of it."""
    count, by_column = len(table.rows), defaultdict(list)
    for i, (name, text) in sorted(table.bad_cells.items()):
        by_column[name].append((i, text))
    for name, cells in by_column.items():
        # Blanks, words such as NULL, and -1 say only that a value is missing.
        written = [(i, text) for i, text in cells if re.search(r"\d", text) and text[0] != "-"]
        if len(cells) == count or len(written) > min(max(count / 2, 1), max(count / 10, 4)):
            return [i for i, _ in cells]
        good = (cell for i, cell in enumerate(table[name]) if i not in table.problems)
        usual = {_shape(text_of(cell)) for cell in islice(good, 1000)}
        by_shape = defaultdict(list)
        for i, text in written:
            if _shape(text) not in usual:
                by_shape[_shape(text)].append(i)
        alike = max(by_shape.values(), key=len, default=[])
        if len(alike) >= (2 if count < 40 else 3):
            return alike
    return []
