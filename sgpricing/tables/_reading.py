"""The one reader: CSV, TSV, xlsx or a DataFrame, as columns of cells with their row numbers."""

import codecs
import csv
import re
import unicodedata
import zipfile
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import InputError

MOST_BYTES = 10**9
_HEAD = 100  # rows in which the header is looked for
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
Row = tuple[int, Sequence[Any]]


def option(name: str, value: str = "") -> str:
    """An option as it is spelt in Python and on the command line."""
    flag = f"--{name.replace('_', '-')} {value}".strip()
    return f"{flag} (in Python, {name}={value or True!r})"


def key(name: object) -> str:
    """A column's name, without the case, spacing and punctuation that people vary."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def _bare_key(name: object) -> str:
    return key(re.sub(r"[(\[（].*", "", str(name)))


@dataclass
class Table:
    """Columns by position. `problems` gathers what is wrong with each row, by its index."""

    source: str
    header: list[str]
    #: The position of each wanted column that was found.
    positions: dict[str, int]
    columns: dict[int, Any]
    #: Each row's number in its file, or its label in a DataFrame.
    rows: Any
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    problems: dict[int, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.columns[self.positions[name]]

    def title(self, name: str) -> str:
        return self.header[self.positions[name]]

    def reject(self, name: str, indices: Iterable[int], wanted: str) -> None:
        """Record that these cells of a column are not what is `wanted`."""
        cells = self[name].array if isinstance(self[name], pd.Series) else self[name]
        for i in indices:
            found = f"got {str(cells[i])[:40]!r}" if str(cells[i]).strip() else "but is empty"
            self.problems.setdefault(int(i), f"{self.title(name)} must be {wanted}, {found}")

    def place(self, index: int) -> str:
        return f"{self.source}, row {self.rows[index]}"

    def first_problem(self) -> str:
        first, others = min(self.problems), len(self.problems) - 1
        more = f" ({others:,} more rows have problems)" if others else ""
        return f"{self.place(first)}: {self.problems[first]}{more}"


@dataclass(frozen=True)
class Wanted:
    """The columns to find. With `loose`, "service" also finds "Service (min)"."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    loose: bool = True
    keep_all: bool = False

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
        return len(self.matches(cells)), sum(bool(str(cell).strip()) for cell in cells)

    def positions(self, source: str, header: list[str]) -> dict[str, int]:
        found = self.matches(header)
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
            raise InputError(
                f"{source} has no column {', '.join(map(repr, missing))}; found {seen}"
            )
        for name, places in found.items():
            if len(places) > 1:
                twins = " and ".join(repr(header[i]) for i in places)
                raise InputError(f"{source}: {twins} could each be the column {name!r}; rename one")
        return {name: places[0] for name, places in found.items()}


def read_table(
    source: Any, wanted: Wanted, encoding: str | None = None, sheet: str | None = None
) -> Table:
    if isinstance(source, pd.DataFrame):
        header = [str(name) for name in source.columns]
        positions = wanted.positions("the table", header)
        columns = {i: source.iloc[:, i] for i in positions.values()}
        return Table("the table", header, positions, columns, source.index)
    if not isinstance(source, str | PathLike):
        raise TypeError(f"expected a file's path or a DataFrame, got a {type(source).__name__}")
    path = Path(source)
    _check_size(path, path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(path, wanted, sheet)
    if sheet is not None:
        raise InputError(f"{path} is a text file, which has no sheet {sheet!r}", "sheet")
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        try:
            return _read_text(path, wanted, marked or encoding or "utf-8")
        except UnicodeError:
            if marked or encoding:
                raise
        table = _read_text(path, wanted, "cp1252")
    except (UnicodeError, LookupError):
        raise InputError(
            f"{path} is not text in {marked or encoding or 'UTF-8 or Windows-1252'}. "
            f"Name its encoding, as in {option('encoding', 'cp1251')}",
            "encoding",
        ) from None
    table.notes.append(
        f"{path} is not UTF-8, and was read as Windows-1252. If letters look wrong, "
        f"name its encoding, as in {option('encoding', 'cp1251')}"
    )
    return table


def _check_size(path: Path, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{path} holds {size / 1e9:.1f} GB, over the limit of {MOST_BYTES / 1e9:g} GB. "
            "Export a shorter period, or only the columns needed"
        )


def _read_text(path: Path, wanted: Wanted, encoding: str) -> Table:
    with path.open(encoding=encoding, newline="") as file:
        head = list(islice(iter(lambda: file.readline(50_000), ""), _HEAD))

        def best_fit(delimiter: str) -> tuple[int, int]:
            rows = (next(csv.reader([text], delimiter=delimiter), []) for text in head)
            return max(map(wanted.fit, rows), default=(0, 0), key=lambda fit: fit[0])

        # Tab comes first, so that a single column is not split at its decimal commas.
        delimiter = max("\t,;|", key=best_fit)
        file.seek(0)
        reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=True)
        line, merged = 1, []  # where the next row begins, and rows that swallowed others

        def numbered() -> Iterator[Row]:
            nonlocal line
            for cells in reader:
                if reader.line_num > line and _swallowed_a_row(cells, delimiter):
                    merged.append(line)
                yield line, cells
                line = reader.line_num + 1

        try:
            table = _collect(str(path), numbered(), wanted)
        except csv.Error as error:
            raise InputError(
                f"{path}, row {line}: {error}. Check that its quotation marks pair up"
            ) from None
    table.delimiter = delimiter
    for number in merged:
        if number >= table.rows[0]:
            table.problems[bisect_left(table.rows, number)] = (
                "a quotation mark here seems to swallow the rows after it"
            )
    return table


def _swallowed_a_row(cells: list[str], delimiter: str) -> bool:
    """Whether a cell with line breaks holds what looks like a whole row, rather than a note."""
    later = (line for cell in cells for line in cell.splitlines()[1:])
    return any(line.count(delimiter) >= len(cells) - 1 and re.search(r"\d", line) for line in later)


def _read_workbook(path: Path, wanted: Wanted, sheet: str | None) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                _check_size(path, sum(member.file_size for member in archive.infolist()))
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"{path} has no sheet {sheet!r}; found {book.sheet_names}", "sheet")
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in (book.sheet_names if sheet is None else [sheet])
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is not a readable workbook ({error}). Save it as xlsx") from None
    fits = {
        name: max((wanted.fit(cells)[0] for cells in rows[:_HEAD]), default=-1)
        for name, rows in sheets.items()
    }
    best = [name for name, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and fits[best[0]] >= max(len(wanted.required), 1):
        raise InputError(
            f"{path}: the sheets {best} all have these columns. "
            f"Choose one with {option('sheet', best[0])}",
            "sheet",
        )
    return _collect(str(path), enumerate(sheets[best[0]], start=1), wanted)


def _collect(source: str, rows: Iterator[Row], wanted: Wanted) -> Table:
    head = list(islice(rows, _HEAD))
    fits = [wanted.fit(cells) for _, cells in head]
    if not any(width for _, width in fits):
        raise InputError(f"{source} is empty")
    most = max(matched for matched, _ in fits)
    at = next(i for i, fit in enumerate(fits) if fit[0] == most) if most else fits.index(max(fits))
    header = [str(cell).strip() for cell in head[at][1]]
    positions = wanted.positions(source, header)
    width = len(header)
    kept: dict[int, list[Any]] = {
        i: [] for i in (range(width) if wanted.keep_all else positions.values())
    }
    table = Table(source, header, positions, kept, array("q"))
    if titles := sum(bool(filled) for _, filled in fits[:at]):
        table.notes.append(f"{source}: {titles} rows above the header were taken as a title")

    wide: dict[int, bool] = {}  # rows wider than the header, and whether the excess holds anything
    first, appends = (
        min(positions.values(), default=0),
        [(i, column.append) for i, column in kept.items()],
    )
    for part in (head[at + 1 :], rows):
        for number, cells in part:
            if len(cells) != width or not str(cells[first]).strip():
                if not any(str(cell).strip() for cell in cells):
                    continue
                if len(cells) > width:
                    wide[len(table.rows)] = any(str(cell).strip() for cell in cells[width:])
                cells = [*cells, *[""] * (width - len(cells))]
            table.rows.append(number)
            for i, append in appends:
                append(cells[i])
    if not table.rows:
        raise InputError(f"{source} has a header but no rows")
    # An empty cell too many is harmless if every row has one. Otherwise the row may have shifted.
    for index, filled in wide.items():
        if filled or len(wide) < len(table.rows):
            table.problems[index] = (
                f"it has more cells than the header's {width}. "
                "A value that holds the separator needs quotation marks"
            )
    return table
