"""What to say about rows that cannot be read, whether they stop the fit or are left out."""

from ..._checks import InputError
from ..tables._table import Table, option
from ._estimates import Estimates
from ._findings import Finding
from ._selection import Selection


def refusal(table: Table, misread: Finding | None) -> InputError:
    """`misread` is a sign that the log's layout, and not its rows, is at fault."""
    if misread and misread.kind in ("several-rows", "twelve-hour"):
        return InputError(f"{table.first_problem()}. {misread}")
    return InputError(
        f"{table.first_problem()}. Correct it. If many rows fail alike, check that it is the right "
        "column, and export it in that form, since leaving them out would bias the estimates. To "
        f"leave out a few, give {option('skip_bad_rows')}"
    )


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
    return Finding("bad-rows", " ".join(sentences))
