"""Write columns as CSV or xlsx. Text stays text, and a failed write leaves the old file whole."""

import csv
import datetime
import json
import math
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

from ..._checks import InputError

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"\s*[-+]?[\d.,]*\s*")
_XLSX_ROWS = 1_048_576


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` once it is complete."""
    target = path.resolve()
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".sgpricing-") as folder:
        yield (draft := Path(folder) / target.name)
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)


def write_table(columns: dict[str, list[Any]], path: Path) -> None:
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            _write_xlsx(columns, draft)
        else:
            # The byte-order mark is how Excel recognises UTF-8.
            with draft.open("w", encoding="utf-8-sig", newline="") as file:
                write_csv(columns, file, "\r\n")


def for_json(item: Any) -> Any:
    return item.tolist() if hasattr(item, "tolist") else str(item)


def _plain(value: Any) -> Any:
    """A cell as a file can hold it. What a sheet has no type for becomes text."""
    if isinstance(value, list | tuple | dict) or getattr(value, "ndim", False):
        return json.dumps(value, ensure_ascii=False, default=for_json)
    if isinstance(value, bytes) or getattr(value, "tzinfo", None):
        return str(value)
    return None if value != value else value


def write_csv(columns: dict[str, list[Any]], file: TextIO, line_end: str = "\n") -> None:
    def cell(value: Any) -> Any:
        value = _plain(value)
        if type(value) is str and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
            return "'" + value  # a spreadsheet would otherwise run it
        return value

    writer = csv.writer(file, lineterminator=line_end)
    writer.writerow(map(cell, columns))
    writer.writerows(zip(*(map(cell, cells) for cells in columns.values()), strict=True))


def _write_xlsx(columns: dict[str, list[Any]], path: Path) -> None:
    import xlsxwriter

    if len(next(iter(columns.values()))) >= _XLSX_ROWS:
        raise InputError(f"a sheet holds only {_XLSX_ROWS:,} rows; write a .csv instead")
    options = {
        "constant_memory": True,
        "tmpdir": path.parent,
        "default_date_format": "yyyy-mm-dd hh:mm:ss",
    }
    try:
        with xlsxwriter.Workbook(path, options) as book:
            sheet = book.add_worksheet("contracts")
            rows = zip(*([name, *cells] for name, cells in columns.items()), strict=True)
            for r, row in enumerate(rows):
                for c, value in enumerate(map(_plain, row)):
                    if isinstance(value, datetime.date) or _is_exact(value):
                        sheet.write(r, c, value)
                    elif value not in (None, "") and sheet.write_string(r, c, str(value)):
                        raise InputError(f"row {r + 1} has too much text for a sheet; write a .csv")
    except xlsxwriter.exceptions.XlsxFileError as error:
        raise OSError(str(error)) from None


def _is_exact(value: Any) -> bool:
    """Whether it is a number that a sheet can hold: not infinite, nor a long ID."""
    limit: float = 2**53 if type(value) is int else math.inf
    return isinstance(value, int | float | Decimal) and -limit < value < limit
