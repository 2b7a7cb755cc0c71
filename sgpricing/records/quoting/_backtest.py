"""Price on each half of a log and see what happens on the other; then on the whole of it."""

from contextlib import suppress
from functools import cache
from threading import Thread

import numpy as np

from ..._checks import InputError
from ..._solve import solve
from ...model._contract import Contract
from ...model._demand import Demand
from ...model._facility import Facility
from ..traffic._cutoff import solve_cutoff
from ..traffic._traffic import Traffic, split
from ._kinds import ADMIT_ALL, ALONE, CUTOFF, FORMULA, HALVES, PRICED_ON, Kind, Part
from ._trial import Promise, Trial, guard_for, run_trial

FEWEST_CUSTOMERS = 40


class Backtest:
    """Contracts and trials of each kind of offer, which are worked out when first asked for."""

    def __init__(self, traffic: Traffic, demand: Demand, promise: Promise) -> None:
        self.traffic = traffic
        self.demand = demand
        self.promise = promise
        self.split = _middle(traffic, promise.period)
        self.parts = {Part.WHOLE: traffic}
        if traffic.arrivals.size >= FEWEST_CUSTOMERS:
            with suppress(InputError):  # a half may be shut throughout
                self.parts[Part.EARLIER], self.parts[Part.LATER] = split(traffic, self.split)
        self.solved = cache(self._solved)
        self.trial = cache(self._trial)

    @property
    def has_halves(self) -> bool:
        return Part.LATER in self.parts

    def _solved(self, kind: Kind, priced_on: Part) -> Contract:
        traffic = self.parts[priced_on]
        terms = self.demand, self.promise.S_p, self.promise.percentile
        if kind.guarded:  # a guard is added to the same contract
            return self.solved(CUTOFF if kind.has_cutoff else ADMIT_ALL, priced_on)
        if kind == FORMULA:
            steady = Facility.from_service_times(
                traffic.lambda_p, traffic.services, traffic.servers
            )
            return solve(steady, *terms)
        if kind.has_cutoff:
            return solve_cutoff(traffic, *terms)
        return solve(traffic, *terms)

    def contract(self, kind: Kind, priced_on: Part) -> Contract | None:
        """None if there is no best, as for the formula at an overload, or a price without limit."""
        try:
            return self.solved(kind, priced_on)
        except InputError:
            return None

    def _trial(self, kind: Kind, part: Part) -> Trial | None:
        """Where nothing can be sold, the trial is of selling nothing. None if there is no best."""
        traffic = self.parts[part]
        if kind == ALONE:
            return run_trial(traffic, self.promise)
        contract = self.contract(kind, PRICED_ON[part])
        if contract is None:
            return None
        guard = guard_for(contract, self.promise.period) if kind.guarded else None
        return run_trial(traffic, self.promise, contract, guard)

    def alone(self, part: Part) -> Trial:
        trial = self.trial(ALONE, part)
        assert trial
        return trial

    def trials(self, kind: Kind) -> dict[Part, Trial]:
        """All that could be run."""
        found = {part: self.trial(kind, part) for part in parts_for(kind)}
        return {part: trial for part, trial in found.items() if trial}

    def broke_the_promise(self, kind: Kind) -> bool:
        """No offer shortens a wait, so what selling nothing breaks, every offer breaks."""
        if not all(self.alone(part).kept for part in Part):
            return True
        # One at a time, since the first that fails spares the work of the others.
        trials = (self.trial(kind, part) for part in parts_for(kind))
        return any(trial and not trial.kept for trial in trials)

    def kept_the_promise(self, kind: Kind) -> bool:
        if self.broke_the_promise(kind):
            return False
        return len(self.trials(kind)) == len(parts_for(kind))

    def passed(self, kind: Kind) -> bool:
        """A half on which nothing can be sold passes its test by selling nothing, but not both."""
        if not self.kept_the_promise(kind):
            return False
        return any(self.trials(kind)[half].revenue > 0 for half in HALVES)

    def begin(self) -> Thread:
        """Start on the halves of a long log, whose replays use only one core. Then join it."""

        def work() -> None:
            if not self.has_halves or self.traffic.arrivals.size <= 10**5:
                return
            with suppress(Exception):  # whoever asks for that trial will meet the error again
                for kind in (ADMIT_ALL, CUTOFF):
                    for half in HALVES:
                        self.trial(kind, half)

        thread = Thread(target=work, daemon=True)  # a pool would hold up Ctrl-C
        thread.start()
        return thread


def parts_for(kind: Kind) -> tuple[Part, ...]:
    """The formula is only for comparison, and is slow with a percentile."""
    return HALVES if kind == FORMULA else tuple(Part)


def _middle(traffic: Traffic, period: float) -> float:
    """The median arrival, or the start of a period if one is near it."""
    earliest, median, latest = np.quantile(traffic.arrivals, [0.3, 0.5, 0.7]).tolist()
    boundary = round(median / period) * period
    return boundary if earliest < boundary < latest else median
