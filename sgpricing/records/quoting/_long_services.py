"""Whether an answer rests on a row or two whose services are far longer than all the others."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._digits import number
from ..._time import length
from ...queueing._laws import Floats
from ..estimation._findings import Finding
from ..estimation._recording import Recording
from ._verdict import Judgement, Verdict

_MOST_ROWS = 3
#: An offer rests on those rows if it would earn this many times as much without them.
_MATERIAL = 1.25


class DecidingRows(NamedTuple):
    #: Such as "row 332".
    name: str
    question: Finding


def deciding_rows(
    recording: Recording, judgement: Judgement, judge: Callable[[Recording], Judgement]
) -> DecidingRows | None:
    """None unless ordinary services in those rows would change the verdict, or the revenue."""
    services, verdict = recording.services, judgement.verdict
    long = _far_longer(services)
    if not long.size:
        return None
    others = np.delete(services, long)
    ordinary = services.copy()
    ordinary[long] = others.mean()
    mended = recording.with_services(ordinary)
    if verdict != Verdict.UNEXPLAINED:  # the waits that those services caused go with them
        mended = replace(mended, comparison=recording.comparison)
    other = judge(mended)
    if judgement.chosen and other.revenue > _MATERIAL * judgement.revenue:
        effect = f"an offer earns {number(other.revenue / judgement.revenue, 2)} times as much"
    elif judgement.chosen or other.verdict in (verdict, Verdict.UNTESTED):
        return None
    elif verdict == Verdict.UNEXPLAINED:
        effect = "the waits in the log can be explained"
    else:
        effect = "an offer passes our tests"

    rows = " and ".join(str(row) for row in recording.rows[long])
    took = " and ".join(length(service) for service in services[long])
    if long.size == 1:
        name = f"row {rows}"
        question = f"Is the service in {name}, of {took}, an error?"
    else:
        name = f"rows {rows}"
        question = f"Are the services in {name}, of {took}, errors?"
    message = (
        f"{question} The next longest took {length(others.max())}. With an ordinary service there, "
        f"{effect}. If the log is wrong, correct it and price again."
    )
    return DecidingRows(name, Finding("outlier", message))


def _far_longer(services: Floats) -> np.ndarray:
    """The positions of the few longest, if they stand well clear of the rest."""
    longest_first = np.argsort(-services)
    for count in range(_MOST_ROWS, 0, -1):
        long, rest = longest_first[:count], services[longest_first[count:]]
        if rest.size < 8:  # too few to say what is ordinary
            continue
        clear = max(2 * rest.max(), rest.mean() + 10 * rest.std())
        if rest.any() and services[long].min() > clear:
            return np.sort(long)
    return np.empty(0, int)
