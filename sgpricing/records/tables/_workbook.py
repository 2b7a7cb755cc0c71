"""Tables in a workbook, with what calamine would lose put back."""

import datetime
import re
import warnings
import zipfile
from itertools import chain
from typing import IO, Any

from python_calamine import CalamineError, CalamineWorkbook

from ..._checks import InputError
from ._header import HEAD, Wanted
from ._rows import collect
from ._table import Table, option

# Cells that may be errors, or formulas with no saved value. Most sheets have neither.
_SUSPECT = re.compile(rb"""\bt=["']e["']|<(?:\w+:)?f[ >/]""")


def is_workbook(data: bytes) -> bool:
    """Whether it begins as xlsx and ods do, or as xls does. A name is no guide, or may be none."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(file: IO[bytes], source: str, wanted: Wanted, sheet: str | None) -> Table:
    try:
        book = CalamineWorkbook.from_filelike(file)
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"{source} has no sheet {sheet!r}; found {book.sheet_names}", "sheet")
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in (book.sheet_names if sheet is None else [sheet])
        }
        name = _choose(sheets, source, wanted)
        rows: list[list[Any]] = sheets[name]
        checked = _restore_errors(file, name, rows)
    except (CalamineError, zipfile.BadZipFile, SyntaxError) as error:
        raise InputError(
            f"{source} is not a readable workbook ({error}). Save it as xlsx, or if the fault "
            "is on another sheet, name yours with --sheet"
        ) from None
    except BaseException as error:
        # A panic in calamine's Rust is not an Exception, and its class cannot be imported.
        if type(error).__name__ not in ("PanicException", "OverflowError"):
            raise
        raise InputError(
            f"{source} has a number far out of range in a cell formatted as a date or a duration. "
            "Correct it, or save the sheet as CSV"
        ) from None
    table = collect(source, enumerate((list(map(_as_typed, row)) for row in rows), start=1), wanted)
    optional = [table[name] for name in wanted.optional if name in table.positions]
    if not checked and any("" in cells for cells in optional):
        table.notes.append(
            f"{source}: in this format an error such as #N/A reads as an empty cell. "
            "Save it as xlsx to have the empty cells checked"
        )
    return table


def _choose(sheets: dict[str, Any], source: str, wanted: Wanted) -> str:
    fits = {
        name: max((wanted.fit(cells)[0] for cells in rows[:HEAD]), default=-1)
        for name, rows in sheets.items()
    }
    best = [name for name, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and fits[best[0]] >= max(len(wanted.required), 1):
        raise InputError(
            f"{source}: the sheets {best} all have these columns. "
            f"Choose one with {option('sheet', best[0])}",
            "sheet",
        )
    return best[0]


def _as_typed(cell: Any) -> Any:
    """1001 and not 1001.0; and 33 hours, not the date in 1900 that they add up to."""
    if type(cell) is float:
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    if isinstance(cell, datetime.date) and cell.year < 1908:
        moment = datetime.datetime.fromisoformat(cell.isoformat())
        # Excel counts from 1904 on old Macs, and otherwise believes in 29 February 1900.
        if moment.year >= 1904:
            return moment - datetime.datetime(1904, 1, 1)
        day_zero = 31 if moment < datetime.datetime(1900, 3, 1) else 30
        return moment - datetime.datetime(1899, 12, day_zero)
    return cell


def _restore_errors(file: IO[bytes], sheet: str, rows: list[list[Any]]) -> bool:
    """Write each error into the cell that calamine left empty. False if this is not xlsx."""
    if not zipfile.is_zipfile(file) or "xl/workbook.xml" not in zipfile.ZipFile(file).namelist():
        return False
    archive = zipfile.ZipFile(file)
    if not any(_SUSPECT.search(archive.read(part)) for part in archive.namelist()):
        return True
    from openpyxl import load_workbook  # it sees them, but is too slow to read every sheet

    with warnings.catch_warnings(action="ignore"):  # of styles, and other things that we skip
        saved, typed = (load_workbook(file, True, data_only=only)[sheet] for only in (True, False))
        saved.reset_dimensions()
        typed.reset_dimensions()
        for cell, source in zip(*map(chain.from_iterable, (saved, typed)), strict=True):
            uncomputed = source.data_type == "f" and cell.data_type == "n" and cell.value is None
            if uncomputed or cell.data_type == "e":
                rows.extend([] for _ in range(cell.row - len(rows)))
                row = rows[cell.row - 1]
                row.extend([""] * (cell.column - len(row)))
                row[cell.column - 1] = cell.value or f"no saved value for {source.value}"
    return True
