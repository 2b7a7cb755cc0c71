"""Tables in JSON: one document, or an object to a line. A nested key is named outer.inner."""

import json
import re
from itertools import chain, islice
from typing import IO, Any

from ..._checks import InputError
from ._header import Wanted
from ._rows import collect
from ._table import Table


def is_json(file: IO[str], source: str) -> bool:
    start = re.sub(r"(?m)^\s*(#|//).*", "", file.read(4096))
    file.seek(0)
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', start)) or source.endswith(".json")


def read_json(file: IO[str], source: str, wanted: Wanted) -> Table:
    lines = (
        (number, _parsed(line))
        for number, line in enumerate(file, start=1)
        if line.strip() and not line.lstrip().startswith(("#", "//"))
    )
    start = list(islice(lines, 2))
    if len(start) == 2 and not isinstance(start[0][1], str):
        records = dict(chain(start, lines))
    else:
        records = dict(enumerate(_records(file, source), start=1))
    records = {number: _flat(x) if type(x) is dict else x for number, x in records.items()}
    header = list(dict.fromkeys(name for x in records.values() if type(x) is dict for name in x))
    rows = ((number, _cells(record, header)) for number, record in records.items())
    table = collect(source, chain([(0, header)], rows), wanted)
    for number, record in records.items():
        if type(record) is _Broken:
            table.reject_row(number, "it is not valid JSON")
    return table


class _Broken(str):
    """A line that is not JSON."""


def _parsed(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return _Broken(line)


def _records(file: IO[str], source: str) -> list[Any]:
    """The rows of a document, in any of the layouts that pandas and most web services write."""
    file.seek(0)
    try:
        document = json.load(file)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}") from None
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
    if not all(isinstance(column, dict | list) for column in document.values()):
        return [document]
    columns = {name: dict(enumerate(x)) if type(x) is list else x for name, x in document.items()}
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


def _cells(record: Any, header: list[str]) -> list[Any]:
    if type(record) is dict:
        record = [record.get(name) for name in header]
    elif type(record) is not list:
        record = [str(record)]
    return ["" if cell is None else _plain(cell) for cell in record]


def _plain(cell: Any) -> Any:
    return json.dumps(cell) if type(cell) in (list, dict) else cell
