"""The queue that a simulation runs."""

import math

import numpy as np

from ..model._facility import Facility
from ._guard import Rule
from ._laws import Floats, service_law
from ._schedule import Schedule


class Model:
    """The classes, the servers and the order of service, already checked."""

    def __init__(
        self,
        facility: Facility,
        rates: dict[str, float],
        schedule: Schedule,
        rule: Rule | None = None,
    ) -> None:
        self.names = tuple(rates)
        #: The mean service time, which is the simulator's unit of time.
        self.unit = 1 / facility.mu
        #: Arrivals of each class in that unit, which is also how many servers it keeps busy.
        self.rates: Floats = np.array(list(rates.values())) / facility.mu
        self.servers = facility.servers
        self.law = service_law(facility)
        self.psi = facility.psi
        self.groups = np.array(schedule.groups)
        self.speeds = np.array(schedule.priority_rates)
        #: If given, it takes the place of the schedule. Its times are in the caller's unit.
        self.rule = rule
        self.cutoff = rule.cutoff if rule else math.inf
