"""The columns of a log, and which of them go together."""

from dataclasses import dataclass, field, fields

from ..._checks import InputError


@dataclass(frozen=True)
class Columns:
    """Which column holds what. An empty name means that there is none."""

    arrival: str
    service: str
    start: str
    end: str
    wait: str
    date: str
    id: str
    count: str
    #: Whether `arrival` holds the time since the previous arrival.
    gaps: bool = field(kw_only=True)

    def __post_init__(self) -> None:
        times = self.service or self.start
        lone_start = self.start and not (self.end or self.service)
        faults = {
            "give arrival, or service times, or both": not (self.arrival or times or self.end),
            "give either service, or both start and end": lone_start
            or (self.end and (self.service or not self.start)),
            "give either wait or start, not both": self.wait and self.start,
            "gaps, wait, count and date describe arrivals, so give arrival too": not self.arrival
            and (self.gaps or self.wait or self.count or (self.date and not self.start)),
            "with count a row is an interval, so it has no service, wait or id. Fit the service "
            "times on their own": self.count and (times or self.wait or self.id or self.gaps),
            "with gaps there is no clock, so give service and wait in place of start, end and "
            "date": self.gaps and (self.start or self.date),
        }
        if message := next(filter(faults.get, faults), None):
            raise InputError(message)

    @property
    def names(self) -> list[str]:
        return [name for f in fields(self) if f.name != "gaps" and (name := getattr(self, f.name))]
