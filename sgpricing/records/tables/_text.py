"""Tables in text: find the separator, and split the lines."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import islice
from typing import IO

from charset_normalizer import from_bytes

from ..._checks import InputError
from ._header import HEAD, LONGEST_HEAD, Row, Wanted, is_comment
from ._json import is_json, read_json
from ._rows import collect
from ._table import Table, option

#: The most characters in a line.
LONGEST_LINE = 10**6
# In order of choice: nearly any bytes can be read as Windows-1252.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
# A cell among spaces. Under a header, a date keeps its time and a name keeps its (unit).
_WORD = r'"[^"]*"|\S+'
_PHRASE = r'"[^"]*"|(?:\d+[-/.]\d+[-/.]\d+ (?=\d\d?:))?\S+(?: (?:[AP]M\b|\([^)]*\)|\[[^\]]*\]))?'
_ALIGNED = r"\S+(?: \S+)*"
_TIME_OF_DAY = re.compile(r"(?<!\d)\d\d?:\d\d(?!\d)")


def read_text(data: bytes, source: str, wanted: Wanted, encoding: str | None) -> Table:
    allowed = [encoding.lower().removesuffix("-sig")] if encoding else _ENCODINGS
    # The library expects prose, and at its own threshold would refuse a table for its punctuation.
    readings = from_bytes(data, cp_isolation=allowed, threshold=2, preemptive_behaviour=False)
    if not readings:
        raise InputError(
            f"{source} is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}. Name its "
            f"encoding, as in {option('encoding', 'cp1251')} or utf-16-le. If it is packed, "
            "unpack it first",
            "encoding",
        )
    reading = readings[0] if encoding else min(readings, key=lambda r: allowed.index(r.encoding))
    text = io.TextIOWrapper(io.BytesIO(reading.output()), "utf-8", newline="")
    table = (read_json if is_json(text, source) else _read_rows)(text, source, wanted)
    if reading.encoding == "cp1252" and not encoding:
        table.notes.append(
            f"{source} is not UTF-8, and was read as Windows-1252. If letters look wrong, "
            f"name its encoding, as in {option('encoding', 'cp1251')}"
        )
    return table


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Each line's cells, between a delimiter or as matches of a pattern."""
    for line in lines:
        if len(separator) == 1:
            yield next(csv.reader([line], delimiter=separator), [])
        elif is_comment([line.strip()]):
            yield [line.strip()]
        else:
            yield [cell.strip('"') for cell in re.findall(separator, line)]


def _lines(file: IO[str], source: str) -> Iterator[str]:
    file.seek(0)
    for number, line in enumerate(iter(partial(file.readline, LONGEST_LINE + 1), ""), start=1):
        if len(line) > LONGEST_LINE:
            raise InputError(
                f"{source}, line {number} is over the limit of {LONGEST_LINE:,} characters. "
                "Give each record a line of its own"
            )
        yield line


def _separator(lines: Iterable[str], wanted: Wanted) -> str:
    head = [line[:50_000] for line in islice(lines, LONGEST_HEAD)]
    comments = [] if wanted.numbers else [line for line in head if is_comment([line])]
    head = [*islice((line for line in head if not is_comment([line])), HEAD), *comments[-HEAD:]]

    @cache
    def best_fit(separator: str) -> tuple[int, int]:
        fits = [wanted.fit(cells) for cells in _split(head, separator)]
        if wanted.numbers:  # there is no header to go by, so most rows must fit
            return sorted(fits)[len(fits) // 2] if fits else (0, 0)
        return max(fits, default=(0, 0), key=lambda fit: fit[0])

    def evenness(separator: str) -> tuple[int, int]:
        widths = [len(cells) for cells in _split(head, separator)]
        return best_fit(separator)[0], widths.count(best_fit(separator)[1])

    # Tab comes first, so that a single column is not split at its decimal commas.
    delimiter = max("\t;|," if wanted.numbers else "\t,;|", key=best_fit)
    spaces = max([_WORD] if wanted.numbers else [_ALIGNED, _PHRASE], key=evenness)
    if wanted.numbers and best_fit(delimiter)[1] == 1 < best_fit(_PHRASE)[1]:
        return spaces
    usual = spaces if best_fit(spaces)[0] > best_fit(delimiter)[0] else delimiter
    if best_fit(":")[0] > best_fit(usual)[0] and _colons_may_separate(head, best_fit(usual)[1]):
        return ":"
    return usual


def _colons_may_separate(lines: list[str], cells_otherwise: int) -> bool:
    """Only if nothing else does, and they are not just those in a time of day."""
    times = sum(line.count(":") < 4 and bool(_TIME_OF_DAY.search(line)) for line in lines)
    return cells_otherwise <= 1 and times < len(lines) / 2


def _read_rows(file: IO[str], source: str, wanted: Wanted) -> Table:
    separator, lines = _separator(_lines(file, source), wanted), _lines(file, source)
    if len(separator) > 1:
        return collect(source, enumerate(_split(lines, separator), start=1), wanted, ragged=False)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line, merged = 1, []  # where the next row begins, and rows that swallowed others

    def numbered() -> Iterator[Row]:
        nonlocal line
        for cells in reader:
            if reader.line_num > line and _swallowed_a_row(cells, separator):
                merged.append(line)
            yield line, cells
            line = reader.line_num + 1

    try:
        table = collect(source, numbered(), wanted)
    except csv.Error as error:
        raise InputError(
            f"{source}, row {line}: {error}. Check that its quotation marks pair up"
        ) from None
    table.delimiter = separator
    for number in merged:
        if table.rows[0] <= number <= table.rows[-1]:
            table.reject_row(number, "a quotation mark here seems to swallow the rows after it")
    return table


def _swallowed_a_row(cells: list[str], delimiter: str) -> bool:
    """Whether a cell with line breaks holds what looks like a whole row, rather than a note."""
    later = (line for cell in cells for line in cell.splitlines()[1:])
    return any(line.count(delimiter) >= len(cells) - 1 and re.search(r"\d", line) for line in later)
