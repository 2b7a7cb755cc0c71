"""The unit of time in which a fit gives its results."""

from ..._checks import InputError
from ..._units import current_units
from ..tables._durations import seconds_in


def seconds_per(per: str | None) -> float:
    """Seconds in `per`, or else in the unit that `use_units` named."""
    if per is not None:
        return seconds_in("per", per)
    try:
        return seconds_in("the unit of time from use_units", current_units().time)
    except InputError as error:
        raise InputError(
            f"to fit records, {error}. Name one of those, or give per, as in per='day'", "per"
        ) from None
