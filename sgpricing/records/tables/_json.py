"""Tables in JSON: one document, or an object to a line. A nested key is named outer.inner."""

import json
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import IO, Any

from ..._checks import InputError
from ._header import Row, Wanted, check_width, collect
from ._table import SAMPLE, Table


def is_json(file: IO[str], source: str) -> bool:
    start = re.sub(r"(?m)^\s*(#|//).*", "", file.read(4096))
    file.seek(0)
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', start)) or source.endswith(".json")


def read_json(file: IO[str], source: str, wanted: Wanted) -> Table:
    broken: dict[int, str] = {}

    def lines() -> Iterator[tuple[int, Any]]:
        file.seek(0)
        broken.clear()
        for number, line in enumerate(file, start=1):
            if line.strip() and not line.lstrip().startswith(("#", "//")):
                try:
                    yield number, json.loads(line)
                except (ValueError, RecursionError):
                    broken[number] = "it is not valid JSON"
                    yield number, line

    start = list(islice(lines(), 2))
    if len(start) == 2 and not isinstance(start[0][1], str):
        table = _from_records(lines, source, wanted)
    else:
        file.seek(0)
        broken.clear()
        try:
            records = _records(json.load(file), source)
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"{source} is not valid JSON: {error}") from None
        table = _from_records(lambda: enumerate(records, start=1), source, wanted)
    for number, problem in broken.items():
        table.problems[bisect_left(table.rows, number)] = problem
    return table


def _records(document: Any, source: str) -> list[Any]:
    """The rows of a document, in any of the layouts that pandas and most web services write."""
    if isinstance(document, list):
        return document
    if not isinstance(document, dict):
        raise InputError(f"{source} must hold a list of objects, one for each row")
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [document["columns"], *document["data"]]
    lists = {
        name: value
        for name, value in _flat(document).items()
        if value and isinstance(value, list) and isinstance(value[0], dict | list)
        if not name.startswith("schema.")
    }
    if len(lists) > 1:
        raise InputError(f"{source} holds several tables, {list(lists)}; save one on its own")
    if lists:
        return next(iter(lists.values()))
    columns = {
        name: dict(enumerate(value)) if isinstance(value, list) else value
        for name, value in document.items()
    }
    if not all(isinstance(column, dict) for column in columns.values()):
        return [document]
    labels = dict.fromkeys(chain.from_iterable(columns.values()))
    return [{name: column.get(label) for name, column in columns.items()} for label in labels]


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for name, value in record.items():
        if type(value) is dict:
            flat.update(_flat(value, f"{prefix}{name}."))
        else:
            flat[prefix + name] = value
    return flat


def _from_records(
    records: Callable[[], Iterator[tuple[int, Any]]], source: str, wanted: Wanted
) -> Table:
    def keys(most: int | None) -> list[str]:
        objects = (each for _, each in islice(records(), most) if type(each) is dict)
        return list(dict.fromkeys(chain.from_iterable(map(_flat, objects))))

    # A key may first appear far down, so read it all if one could still be missing.
    header = keys(SAMPLE)
    check_width(source, len(header))
    if wanted.keep_all or len(wanted.matches(header)) < len(wanted.required):
        header = keys(None)

    def rows() -> Iterator[Row]:
        if header:
            yield 0, header
        for number, record in records():
            if type(record) is dict:
                record = map(_flat(record).get, header)
            elif type(record) is not list:
                record = [str(record)]
            yield number, ["" if cell is None else _plain(cell) for cell in record]

    return collect(source, rows(), wanted)


def _plain(cell: Any) -> Any:
    return json.dumps(cell) if type(cell) in (list, dict) else cell
