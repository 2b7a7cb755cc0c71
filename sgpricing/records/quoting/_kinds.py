"""The kinds of offer that `quote` tries, and the traffic on which it tries them."""

from dataclasses import dataclass
from enum import Enum


class Part(Enum):
    """Traffic on which an offer is replayed. A part of the log has its place in words."""

    EARLIER = "in the earlier half of the log"
    LATER = "in the later half of the log"
    WHOLE = "over the whole log"
    #: Only a log whose traffic is growing has this.
    RECENT = "at the end of the log"
    #: The log, or its end, at loads that it cannot rule out.
    BUSIER = "busier"
    QUOTED = "quoted"
    BUSIEST = "busiest"


HALVES = Part.EARLIER, Part.LATER
#: By how many standard errors the load is raised. A guard stops sales if the load is higher still,
#: which defends the promise well and the quote somewhat. `benchmarks/offers.py` measures all three.
STANDARD_ERRORS = {Part.BUSIER: 1, Part.QUOTED: 1.5, Part.BUSIEST: 3}


@dataclass(frozen=True)
class Kind:
    #: Its name in JSON, and in a table.
    key: str
    label: str
    has_cutoff: bool = False
    guarded: bool = False

    @property
    def busier(self) -> Part:
        return Part.BUSIER if self.guarded else Part.BUSIEST

    @property
    def tests(self) -> tuple[Part, ...]:
        """Where it must keep the promise."""
        return *HALVES, Part.WHOLE, self.busier

    @property
    def quoted(self) -> Part:
        """The highest load at which it must keep its quote."""
        return Part.QUOTED if self.guarded else Part.BUSIEST


ALONE = Kind("alone", "Nothing sold")
FORMULA = Kind("formula", "Textbook formula")
ADMIT_ALL = Kind("replay", "Admit all")
ADMIT_ALL_GUARDED = Kind("guarded", "Admit all, guarded", guarded=True)
CUTOFF = Kind("cutoff", "Cut-off", has_cutoff=True)
CUTOFF_GUARDED = Kind("cutoff_guarded", "Cut-off, guarded", has_cutoff=True, guarded=True)

#: Those that may be recommended.
PLAIN, GUARDED = (ADMIT_ALL, CUTOFF), (ADMIT_ALL_GUARDED, CUTOFF_GUARDED)
KINDS = ALONE, FORMULA, *PLAIN, *GUARDED
