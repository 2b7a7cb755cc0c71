"""The kinds of offer that `quote` tries, and the parts of a log on which it tries them."""

from dataclasses import dataclass
from enum import Enum


@dataclass(frozen=True)
class Kind:
    #: Its name in JSON, and in a table.
    key: str
    label: str
    has_cutoff: bool = False
    guarded: bool = False


ALONE = Kind("alone", "Nothing sold")
FORMULA = Kind("formula", "Textbook formula")
ADMIT_ALL = Kind("replay", "Admit all")
ADMIT_ALL_GUARDED = Kind("guarded", "Admit all, guarded", guarded=True)
CUTOFF = Kind("cutoff", "Cut-off", has_cutoff=True)
CUTOFF_GUARDED = Kind("cutoff_guarded", "Cut-off, guarded", has_cutoff=True, guarded=True)

#: Those that may be recommended, from the boldest to the most cautious.
OFFERS = ADMIT_ALL, ADMIT_ALL_GUARDED, CUTOFF, CUTOFF_GUARDED
KINDS = ALONE, FORMULA, *OFFERS


class Part(Enum):
    """Where an offer is run. For a half, it is priced on the other half."""

    EARLIER = "earlier half"
    LATER = "later half"
    WHOLE = "whole log"


HALVES = Part.EARLIER, Part.LATER
PRICED_ON = {Part.EARLIER: Part.LATER, Part.LATER: Part.EARLIER, Part.WHOLE: Part.WHOLE}
