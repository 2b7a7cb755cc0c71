"""Three mean waits side by side: observed, replayed and by the formula. All in seconds."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._time import length
from ...model._facility import Facility
from ...queueing._laws import Floats
from ...queueing._means import mean_waits
from ..traffic._fcfs import fcfs_waits
from ._findings import Finding
from ._log import Log
from ._selection import Selection

#: One wait must be this many times another for the difference to matter.
_MATERIAL = 1.25
# A trial on fewer customers than the log scatters more, so this cap errs on the side of silence.
_LONGEST_TRIAL = 20_000


class Replay(NamedTuple):
    """Rows in order of arrival, their service times, and their waits if served in that order."""

    rows: np.ndarray
    services: Floats
    waits: Floats


def replay_of(log: Log, selection: Selection, changeover: float, servers: int) -> Replay:
    """Serve the customers of the period again."""
    rows = np.flatnonzero(selection.period)
    ties = () if log.starts is None else (log.starts[rows],)
    rows = rows[np.lexsort((*ties, log.arrival.instants[rows]))]
    if log.services is None:
        return Replay(rows, np.empty(0), np.empty(0))
    services = log.services[rows]
    if (unknown := np.isnan(services)).any():
        services[unknown] = _stand_ins(log.services[selection.used], int(unknown.sum()))
    waits = fcfs_waits(log.arrival.instants[rows], services + changeover, servers)
    return Replay(rows, services, waits)


def _stand_ins(services: Floats, count: int) -> Floats:
    """Times as varied as those known: the means of `count` equal slices of them, shuffled."""
    totals = np.append(0, np.sort(services[~np.isnan(services)]).cumsum())
    edges = np.linspace(0, totals.size - 1, count + 1)
    means = np.diff(np.interp(edges, np.arange(totals.size), totals)) / np.diff(edges)
    return np.random.default_rng(0).permutation(means)


@dataclass(frozen=True)
class Comparison:
    """The three waits, and whether they agree. One that is not known is NaN."""

    observed: float
    replayed: float = math.nan
    #: The inputs of the formula.
    rate: float = math.nan
    services: Floats = field(default_factory=lambda: np.full(1, math.nan))
    servers: int = 1
    #: The step to which the log's times are rounded.
    resolution: float = 0.0

    @cached_property
    def formula(self) -> float:
        """The model's mean wait with nothing sold, or NaN if the facility would be overloaded."""
        mu = float(1 / self.services.mean())
        if not self.rate < self.servers * mu:
            return math.nan
        return mean_waits(Facility(self.rate, mu, self.services.std(), self.servers), 0, 0)[0]

    def _exceeds(self, wait: float, other: float) -> bool:
        # Waits of under a hundredth of a service matter to no one, whatever their ratio.
        return wait > _MATERIAL * other + 0.01 * self.services.mean()

    @cached_property
    def _most_by_chance(self) -> float:
        """The longest mean wait that these services have among simulated Poisson arrivals."""
        rng, size = np.random.default_rng(0), min(self.services.size, _LONGEST_TRIAL)

        def trial() -> float:
            arrivals = np.sort(rng.uniform(0, size / self.rate, size))
            services = rng.choice(self.services, size, replace=False)
            return float(fcfs_waits(arrivals, services, self.servers).mean())

        return max(trial() for _ in range(min(40 * _LONGEST_TRIAL // size, 200)))

    def _beyond_model(self, wait: float) -> bool:
        # The tenth keeps false alarms to 3 in 100 logs that follow the model, as the tests check.
        return self._exceeds(wait, self.formula) and wait > 1.1 * self._most_by_chance

    @property
    def _in_words(self) -> str:
        waits = {
            "in the log": self.observed,
            "in a replay": self.replayed,
            "by the formula": self.formula,
        }
        known = (f"{length(wait)} {where}" for where, wait in waits.items() if not math.isnan(wait))
        return f"the mean wait is {', '.join(known)}"

    @property
    def excess(self) -> float:
        """How much longer customers waited than in a replay, beyond rounding. 0 if not known."""
        gap = self.observed - self.resolution / 2 - self.replayed
        return gap if gap > 0 else 0.0

    @property
    def above_the_replay(self) -> bool:
        return self._exceeds(self.observed - self.resolution / 2, self.replayed)

    @property
    def rushes(self) -> Finding | None:
        if not self._beyond_model(self.replayed):
            return None
        return Finding(
            "rushes",
            f"Arrivals, or long services, come in rushes: {self._in_words}. The formula assumes a "
            "steady stream, so its contract would break the promise. Price on the log itself, with "
            "sgpricing quote (in Python, sgpricing.quote).",
        )

    @property
    def unexplained(self) -> Finding | None:
        above_the_formula = self._beyond_model(self.observed - self.resolution / 2)
        if not (self.above_the_replay or (above_the_formula and not self.rushes)):
            return None
        return Finding(
            "unexplained-waits",
            f"Customers waited longer than can be explained: {self._in_words}. A contract would "
            "break its promise. Unless a cause is named above, look for changeovers, breaks, or "
            "fewer servers at work than stated.",
        )

    @property
    def shorter(self) -> Finding | None:
        if not self._exceeds(self.replayed, self.observed + self.resolution / 2):
            return None
        return Finding(
            "shorter-waits",
            f"Customers waited less than a replay explains: {self._in_words}. Some service times "
            "may be wrong, short jobs may go first, or there may be more capacity than stated.",
        )

    @property
    def contradiction(self) -> str:
        """A sentence that says so, if the log contradicts the model."""
        if not (self.rushes or self.unexplained or self.shorter):
            return ""
        return f"The log contradicts the model: {self._in_words}."

    @property
    def replay_doubt(self) -> str:
        """What a contract priced by replay must say, if a replay does not give the log's waits."""
        if not (self.shorter or self.above_the_replay):
            return ""
        return (
            f"The replay does not explain the log: {self._in_words}. Do not rely on this contract."
        )
