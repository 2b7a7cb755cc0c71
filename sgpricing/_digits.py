"""Numbers written to a few significant digits."""

import math


def significant(value: float, digits: int = 4) -> str:
    """Write a number to some significant digits, whatever its size.

    Parameters
    ----------
    value
        The number.
    digits
        How many digits to show. None before the decimal point is dropped.

    Returns
    -------
    str
        It has an exponent only if the number is extreme.

    Examples
    --------
    >>> [significant(x, 3) for x in (0.0012345, 1.5, 987654.3)]
    ['0.00123', '1.50', '987,654']
    """
    if value == 0 or not math.isfinite(value):
        return f"{value + 0:g}"
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])
    if not -6 <= power < 12:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(digits - 1 - power, 0)}f}"


def number(value: float, digits: int = 3) -> str:
    """As `significant`, for a sentence: with no zeros at the end of the decimals."""
    figures, e, power = significant(value, digits).partition("e")
    return (figures.rstrip("0").rstrip(".") if "." in figures else figures) + e + power


def rounded(value: float, digits: int = 3) -> float:
    """Round a number to some significant digits, as for a promise that follows from the inputs.

    Parameters
    ----------
    value
        The number.
    digits
        How many digits to keep.

    Returns
    -------
    float
        The nearest number with so few.

    Examples
    --------
    >>> rounded(1.125 * 33.78), rounded(13.18, 2)
    (38.0, 13.0)
    """
    return float(f"{value:.{digits}g}")


def rounded_up(value: float) -> float:
    """The next number of two significant digits, for a least amount that is only an estimate."""
    step = 10 ** math.floor(math.log10(value or 1) - 1)
    return math.ceil(value / step) * step
