"""The example of Section 4.2, and the tables printed for it."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from .._checks import InputError, must_be
from ..model._demand import LinearDemand
from ..model._facility import Facility

if TYPE_CHECKING:
    import pandas as pd

FACILITY = Facility(lambda_p=8, mu=10, sigma=0.1)
DEMAND = LinearDemand(a=100, b=0.2, c=0.1)

TERMS = ["beta", "lambda_s", "price", "S_s", "revenue"]
LANDMARKS = ["lambda_s1", "lambda_s3", "I_l", "I_u"]
_COLUMNS = {
    1: ["S_p", "note", *TERMS],
    2: ["interval", *TERMS],
    3: ["panel", "a", "c", *LANDMARKS],
}


def printed_table(folder: str | PathLike[str], number: int) -> "pd.DataFrame":
    """Read a table of the paper, with its digits as printed.

    Parameters
    ----------
    folder
        The repository's ``data`` folder.
    number
        The table's number: 1, 2 or 3.

    Returns
    -------
    pandas.DataFrame
        The table. Every cell is text.

    Raises
    ------
    FileNotFoundError
        If `folder` lacks the table.
    ValueError
        If there is no such table in the paper, or if its file is malformed.

    Examples
    --------
    From the root of the repository:

    >>> printed_table("data", 1).columns.tolist()
    ['S_p', 'note', 'beta', 'lambda_s', 'price', 'S_s', 'revenue']
    """
    import pandas as pd

    if number not in _COLUMNS:
        raise must_be("number", "1, 2 or 3", number)
    path, columns = Path(folder) / f"table{number}.csv", _COLUMNS[number]
    if not path.is_file():
        raise FileNotFoundError(f"{path} not found: folder must be the repository's data folder")
    try:
        # With no header named, a row that is too long is an error, and not taken for an index.
        cells = pd.read_csv(path, header=None, dtype=str, keep_default_na=False).map(str.strip)
    except ValueError as error:
        raise InputError(f"{path} must be CSV in UTF-8: {error}", "folder") from None
    header, *rows = (row for row in cells.to_numpy().tolist() if any(row))
    if header != columns:
        raise InputError(f"{path} must begin with the header {','.join(columns)}", "folder")
    return pd.DataFrame(rows, columns=columns)
