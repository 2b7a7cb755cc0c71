"""Signs that times which were read as decimal numbers are those of a clock or a stopwatch."""

import numpy as np

from ..._time import HOUR, MINUTE
from ..tables._dotted import are_dotted, could_be_dotted, in_sixtieths
from ..tables._numbers import number
from ..tables._table import SAMPLE
from ._findings import Finding
from ._log import Log

_MEANINGS: dict[float | None, tuple[str, str, str]] = {
    MINUTE: ("24.18", "24 minutes and 18 seconds", "0:24:18"),
    HOUR: ("8.1", "8 hours and 10 minutes", "8:10:00"),
}


def dotted_numbers(log: Log, mu: float) -> Finding | None:
    """A question with both readings. `mu` is the service rate as the log was read, or NaN."""
    columns, services = log.columns, _in_both_readings(log)
    units = {columns.arrival: log.time_unit}
    if columns.service and log.services is not None and services is not None:
        seconds, as_written = np.nanmean(log.services[:SAMPLE]), np.nanmean(services[0])
        units[columns.service] = np.round(seconds / as_written)
    dotted = (name for name in units if units[name] in _MEANINGS and _looks_dotted(log, name))
    if not (name := next(dotted, "")):
        return None

    example, meaning, spelt = _MEANINGS[units[name]]
    stands, misread = "the fit stands", "the times are misread"
    if services is not None and (columns.end or name == columns.service):
        decimal, sixtieths = np.nanmean(services, axis=1)
        stands = f"mu is {mu:.4g}, as shown"
        misread = f"it is about {mu * decimal / sixtieths:.3g}"
    return Finding(
        "dotted-times",
        f"Does {example} in {log.table.title(name)} mean {meaning}? No fraction there reaches .60. "
        f"If not, {stands}. If so, {misread}: write each time with colons, as {spelt}, and give "
        "it no unit.",
    )


def _looks_dotted(log: Log, name: str) -> bool:
    cells = log.table[name][:SAMPLE]
    if name == log.columns.arrival and are_dotted(cells):
        return True
    # Lengths under 1 are no evidence, since short ones are the commonest.
    long = [cell for cell in cells if in_sixtieths(cell) >= HOUR]
    return could_be_dotted(cells, in_sixtieths) and are_dotted(long, in_sixtieths)


def _in_both_readings(log: Log) -> np.ndarray | None:
    """The first service times in the file's own unit: a row as decimals, and one as sixtieths."""

    def readings(name: str) -> np.ndarray:
        cells = log.table[name][:SAMPLE]
        return np.array([(number(cell, "."), in_sixtieths(cell) / HOUR) for cell in cells]).T

    columns = log.columns
    if not (columns.end or columns.service):
        return None
    if columns.end:
        services = readings(columns.end) - readings(columns.start)
    else:
        services = readings(columns.service)
    return services if np.nansum(services, axis=1).all() else None
