"""Turn what the user passed into floats or arrays, or say what is wrong with it."""

import math
import numbers
import re
import reprlib
from contextlib import suppress
from typing import Any, TypeAlias

#: A float, or a NumPy array of floats, in private code. Public names take theirs from `_types`.
Real: TypeAlias = Any
_MOST_SERVERS = 10**15  # a float counts exactly to a little beyond this
_A_NUMBER = "a number such as 2.5"


class InputError(ValueError):
    """An input that cannot be used. `parameter` lets a form show the message beside its field."""

    #: If one value is at fault: what it must be and what it is, for a form to word as it likes.
    wanted = got = ""

    def __init__(self, message: str, parameter: str = "") -> None:
        super().__init__(message)
        self.parameter = parameter


def must_be(name: str, wanted: str, value: object, index: tuple[int, ...] = ()) -> InputError:
    got = f"{value:.12g}" if isinstance(value, float) else reprlib.repr(value)
    error = InputError(f"{label(name, index)} must be {wanted}, got {got}", name)
    error.wanted, error.got = wanted, got
    return error


def each_must_be(name: str, wanted: str, values: Real, holds: Any) -> None:
    """Refuse the first of the values, which may be one number, of which a condition is false."""
    if (index := first_failure(holds)) is not None:
        raise must_be(name, wanted, element(values, index), index)


def checked(name: str, value: Any, *, zero: bool = False, infinite: bool = False) -> Real:
    """`value` as a float or a read-only array: positive and finite, unless the flags allow more."""
    kind = type(value)
    if (kind is float or kind is int) and 0 < value < 1e300:
        return float(value)
    number = _as_float(name, value) if _is_number(value) else _as_array(name, value)
    allowed = number >= 0 if zero else number > 0
    if not infinite:
        allowed = allowed & (number < math.inf)
    wanted = "a number" if infinite else "a finite number"
    each_must_be(name, f"{wanted} {'of 0 or more' if zero else 'greater than 0'}", number, allowed)
    return number


def one_number(name: str, value: Any, caller: str, **allowed: bool) -> float:
    """As `checked`, for a caller that takes no arrays."""
    number = checked(name, value, **allowed)
    no_arrays({name: number}, caller)
    return number


def no_arrays(values: dict[str, Real], caller: str) -> None:
    for name, value in values.items():
        if hasattr(value, "shape"):
            raise InputError(f"{caller} takes one case at a time: give {name} as a number", name)


def list_of_times(name: str, values: Any) -> Real:
    times = checked(name, values, zero=True)
    if type(times) is float or times.ndim != 1 or not times.any():
        raise InputError(f"{name} must be a list of times, not all 0", name)
    return times


def signed(name: str, value: Any) -> float:
    """One number, which may be negative or infinite."""
    if math.isnan(number := _as_float(name, value)):
        raise must_be(name, _A_NUMBER, value)
    return number


def with_either_mark(text: str) -> float:
    """A number with a decimal point or comma. ValueError if it is none."""
    return float(text.replace(",", ".").replace("−", "-").replace("∞", "inf"))


def from_text(name: str, text: str) -> float | str:
    """A typed number, unless it is ambiguous. Other text is left for `checked` to refuse."""
    typed = text.strip()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", typed):
        raise InputError(
            f"{name} = {typed} could mean {typed.replace(',', '.')} or {typed.replace(',', '')}: "
            "write one of those",
            name,
        )
    try:
        return with_either_mark(typed)
    except ValueError:
        return text


def whole(name: str, value: Any, least: int = 1) -> int:
    """`value` as an int, which may have been written like 1e7."""
    number = _as_float(name, value) if _is_number(value) else math.nan
    if not (number >= least and number.is_integer()):
        raise must_be(name, f"a whole number of {least} or more", value)
    return int(value)


def whole_servers(value: Any) -> int:
    if whole("servers", value) > _MOST_SERVERS:
        raise must_be("servers", f"at most {_MOST_SERVERS:,}", value)
    return int(value)


def checked_percentile(value: Any) -> float | None:
    """One share, or None for the mean."""
    if value is not None and not (_is_number(value) and 0 < value <= 0.999999):
        raise must_be("percentile", "a share above 0 and at most 0.999999, such as 0.95", value)
    return value and float(value)


def expect(name: str, value: object, kind: type) -> None:
    """Refuse an argument of the wrong class, such as a facility and a demand swapped."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, got {described(value)}")


def described(value: object) -> str:
    """An argument of the wrong class, with a hint if it is a fit that holds the right one."""
    name = type(value).__name__
    hint = {
        "FacilityFit": ": pass its .facility or its .traffic",
        "DemandFit": ": pass its .demand",
    }
    return f"a {name}{hint.get(name, '')}"


def common_shape(**values: Real) -> tuple[int, ...]:
    """The shape that the named values broadcast to."""
    shapes = {name: value.shape for name, value in values.items() if hasattr(value, "shape")}
    if not shapes:
        return ()
    import numpy as np

    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise InputError(
            f"the inputs do not broadcast together: {listed}. Give arrays of one length, "
            "or make one a column, as in values[:, None], to get every combination"
        ) from None


def by_position(others: dict[str, Real], **given: Real) -> list[Real]:
    """The values given, with each list or Series as an array that broadcasts with the `others`."""
    if any(hasattr(value, "__len__") for value in given.values()):
        given = {
            name: _as_array(name, v) if hasattr(v, "__len__") else v for name, v in given.items()
        }
        common_shape(**others, **given)
    return list(given.values())


def first_failure(holds: Any) -> tuple[int, ...] | None:
    """Where a condition first fails: `()` for a single number, None if it holds everywhere."""
    if type(holds) is bool:
        return None if holds else ()
    if holds.all():
        return None
    import numpy as np

    return tuple(int(i) for i in np.unravel_index(holds.argmin(), holds.shape))


def element(value: Real, index: tuple[int, ...]) -> float:
    """The entry of `value` that broadcasting puts at `index`."""
    if not hasattr(value, "shape"):
        return value
    own = index[len(index) - value.ndim :]
    return float(value[tuple(i % size for i, size in zip(own, value.shape, strict=True))])


def label(name: str, index: tuple[int, ...]) -> str:
    """`mu`, or `mu[3]` within an array."""
    return f"{name}{list(index)}" if index else name


def _is_number(value: object) -> bool:
    if isinstance(value, bool | complex) or type(value).__name__ == "timedelta64":
        return False
    return isinstance(value, numbers.Number)


def _as_float(name: str, value: Any, index: tuple[int, ...] = ()) -> float:
    with suppress(OverflowError, TypeError, ValueError):
        if _is_number(value):
            return float(value) + 0.0  # adding zero turns -0.0 into 0.0
    raise must_be(name, _A_NUMBER, value, index)


def _as_array(name: str, value: Any) -> Real:
    if isinstance(value, str | bytes) or not hasattr(value, "__len__"):
        raise must_be(name, _A_NUMBER, value)
    import numpy as np

    # NumPy would read True or "8" in a list as a number, so a list is inspected entry by entry.
    raw = np.asarray(value, dtype=None if hasattr(value, "dtype") else object)
    if raw.dtype.kind not in "fiu" and not set(map(type, raw.flat)) <= {float}:
        for index, entry in np.ndenumerate(raw):
            _as_float(name, entry, index)
    array = np.asarray(raw.astype(float, copy=False) + 0.0)  # a copy, with no -0.0
    if np.ma.is_masked(value):
        array[value.mask] = math.nan
    array.flags.writeable = False
    return array if array.ndim else float(array)
