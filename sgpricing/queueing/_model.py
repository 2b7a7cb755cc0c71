"""The queue that a simulation runs."""

import math
from dataclasses import dataclass

import numpy as np

from ..model._facility import Facility
from ._guard import Rule
from ._laws import Floats, Law, service_law
from ._schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class Model:
    """The classes, the servers and the order of service, already checked."""

    names: tuple[str, ...]
    #: The mean service time, which is the simulator's unit of time.
    unit: float
    #: Arrivals of each class in that unit, which is also how many servers it keeps busy.
    rates: Floats
    servers: int
    law: Law
    psi: float
    schedule: Schedule
    #: If given, it takes the place of the schedule. Its times are in the caller's unit.
    rule: Rule | None

    @classmethod
    def of(
        cls,
        facility: Facility,
        rates: dict[str, float],
        schedule: Schedule,
        rule: Rule | None = None,
    ) -> "Model":
        return cls(
            names=tuple(rates),
            unit=1 / facility.mu,
            rates=np.array(list(rates.values())) / facility.mu,
            servers=facility.servers,
            law=service_law(facility),
            psi=facility.psi,
            schedule=schedule,
            rule=rule,
        )

    @property
    def cutoff(self) -> float:
        return self.rule.cutoff if self.rule else math.inf
