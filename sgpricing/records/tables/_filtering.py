"""Conditions on rows, written as COLUMN=VALUE or COLUMN!=VALUE."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import InputError
from ._table import Table, first_few, text_of

# A header may hold an equals sign in brackets, as in "Paid (1=yes)".
_CONDITION = re.compile(r"((?:\([^)]*\)|\[[^\]]*\]|[^=])+?)(!=|==?)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Condition:
    column: str
    equal: bool
    value: str


def conditions(where: Any) -> list[Condition]:
    """From one text, or a list of them."""
    found = []
    for text in where if isinstance(where, list | tuple) else [] if where is None else [where]:
        if not (isinstance(text, str) and (parts := _CONDITION.fullmatch(text))):
            raise InputError(
                f'where must be like "Outcome=served" or "Outcome!=hung up", got {text!r}', "where"
            )
        found.append(Condition(parts[1].strip(), parts[2] != "!=", parts[3].strip()))
    return found


def satisfied(table: Table, where: list[Condition]) -> np.ndarray:
    """Which rows meet every condition. Several values for one column mean any of them."""
    values = defaultdict(list)
    for condition in where:
        values[table.positions[condition.column], condition.equal].append(condition.value)
    kept = np.ones(len(table.rows), bool)
    for (position, equal), wanted in values.items():
        texts, title = [text_of(cell) for cell in table.columns[position]], table.header[position]
        counts, plain = Counter(texts), set(map(_comparable, wanted))
        matching = {text for text in counts if _comparable(text) in plain}
        if absent := [v for v in wanted if _comparable(v) not in set(map(_comparable, matching))]:
            seen = ", ".join(repr(text[:30]) for text, _ in counts.most_common(8))
            message = f"{table.source}: no row has {title} = {absent[0]!r}; it has {seen}"
            if equal and not matching:
                raise InputError(message, "where")
            table.notes.append(message)
        kept &= np.array([text in matching for text in texts]) == equal
        dropped = [f"{n:,} {t[:30]!r}" for t, n in counts.most_common() if (t in matching) != equal]
        if dropped:
            listed = first_few(dropped, 8)
            table.notes.append(f"{table.source}: rows left out for their {title}: {listed}")
    if not kept.any():
        raise InputError(f"{table.source}: no row meets every condition of where", "where")
    return kept


def _comparable(text: str) -> str | float:
    """Case does not matter, and 1 is 1.0. A long number is an ID, which a float would round."""
    text = " ".join(unicodedata.normalize("NFKC", text).split()).rstrip(".\0")
    try:
        value = float(text)
    except ValueError:
        return text.casefold()
    return value if math.isfinite(value) and abs(value) < 1e15 else text.casefold()
