"""Tables in a workbook, with what calamine would lose put back."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from ..._checks import InputError
from ._header import HEAD, Wanted, collect
from ._table import Table, option

# Cells that may be errors, or formulas with no saved value. Most sheets have neither.
_SUSPECT = re.compile(rb"""\bt=["']e["']|<(?:\w+:)?f[ >/]""")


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
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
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
    if not checked and any(
        "" in table[name] for name in wanted.optional if name in table.positions
    ):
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
        return moment - datetime.datetime(
            1899, 12, 31 if moment.timetuple()[:2] < (1900, 3) else 30
        )
    return cell


def _restore_errors(file: IO[bytes], sheet: str, rows: list[list[Any]]) -> bool:
    """Write each error into the cell that calamine left empty. False if this is not xlsx."""
    if not zipfile.is_zipfile(file):
        return False
    with zipfile.ZipFile(file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        attributes = next(each.attrib for each in sheets if each.get("name") == sheet)
        link = next(value for name, value in attributes.items() if name.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        path = "xl/" + target.lstrip("/").removeprefix("xl/")
        if _SUSPECT.search(archive.read(path)):
            with archive.open(path) as xml:
                for row, column, text in _errors(xml):
                    rows.extend([] for _ in range(row + 1 - len(rows)))
                    rows[row].extend([""] * (column + 1 - len(rows[row])))
                    rows[row][column] = text
    return True


def _errors(xml: IO[bytes]) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each cell that is an error or a formula never computed."""
    number = 0
    for _, row in ElementTree.iterparse(xml):
        if row.tag.rpartition("}")[2] != "row":
            continue
        number, column = int(row.get("r", number + 1)), 0
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")[::-1]
            column = sum((ord(c) - 64) * 26**k for k, c in enumerate(letters)) or column + 1
            value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            if cell.get("t") == "e":
                yield number - 1, column - 1, value or "#N/A"
            elif formula is not None and not value and cell.get("t") not in ("str", "inlineStr"):
                yield number - 1, column - 1, f"no saved value for ={formula}"
        row.clear()
