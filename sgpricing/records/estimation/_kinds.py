"""Every kind of finding, and what `quote` does with it. The manual is checked against this."""

from enum import Enum
from typing import NamedTuple


class Place(Enum):
    """Where `quote` puts a finding. The value is the manual's word for it."""

    #: It may change the answer, and only the user can settle it.
    CHECK_FIRST = "check first"
    #: The verdict says the same, if it matters.
    VERDICT = "verdict"
    REMARK = "remark"
    #: It has no bearing on a replay, like a departure from the assumptions of the formula.
    OMITTED = "omitted"


class Kind(NamedTuple):
    place: Place
    #: Whether it could be why customers waited longer than in a replay; or less long.
    explains_longer: bool = False
    explains_shorter: bool = False


_ASKED = Kind(Place.CHECK_FIRST)
_LONGER = Kind(Place.CHECK_FIRST, explains_longer=True)
_SHORTER = Kind(Place.CHECK_FIRST, explains_shorter=True)

KINDS = {
    # A row or a column may have been misread.
    "gaps-as-times": _ASKED,
    "counts": _ASKED,
    "several-rows": _ASKED,
    "several-days": _ASKED,
    "twelve-hour": _ASKED,
    "running-total": _ASKED,
    "reused-ids": _ASKED,
    "service-in-parts": _ASKED,
    "dotted-times": _ASKED,
    # Some rows may be wrong.
    "bad-rows": _ASKED,
    "duplicates": _ASKED,
    "outlier": _ASKED,
    "stray": _ASKED,
    "long-wait": _LONGER,
    "stray-overlap": Kind(Place.REMARK),
    # The facility may not be as stated, or as we model it.
    "zero-service": _SHORTER,
    "left-out": _ASKED,
    "shifts": Kind(Place.CHECK_FIRST, explains_longer=True, explains_shorter=True),
    "wide-jobs": Kind(Place.VERDICT),
    "changeover": _LONGER,
    "fixed-delay": _LONGER,
    "fewer-servers": _LONGER,
    "overlap": _SHORTER,
    "unexplained-waits": Kind(Place.VERDICT),
    "shorter-waits": Kind(Place.VERDICT),
    "overload": Kind(Place.VERDICT),
    # Arrivals are not a steady Poisson stream.
    "rushes": Kind(Place.OMITTED),
    "time-of-day": Kind(Place.OMITTED),
    "bursty": Kind(Place.OMITTED),
    "regular": Kind(Place.OMITTED),
    # The log says too little.
    "coarse": Kind(Place.REMARK),
    "short": Kind(Place.REMARK),
    "no-service": Kind(Place.OMITTED),
    "no-arrivals": Kind(Place.OMITTED),
    "gaps-left-out": Kind(Place.OMITTED),
    # The market's curve is in doubt.
    "misfit": _ASKED,
    "weak": _ASKED,
}
