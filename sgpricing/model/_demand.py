"""How the secondary market answers a price and a quoted wait."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Generic, Protocol, overload

from .._checks import Real, by_position, checked, common_shape, each_must_be
from .._types import Floats, Many, Number, One
from ._record import Record


class Demand(Protocol):
    """Any object with this one method can be given to `solve` as a demand."""

    def price(self, lambda_s: float, S_s: float, /) -> float:
        """The price that draws the rate `lambda_s` when the quoted wait is `S_s`.

        It is called with two floats, and must not rise with the wait.

        Parameters
        ----------
        lambda_s
            Arrival rate of secondary customers.
        S_s
            The wait quoted to them.

        Returns
        -------
        float
            The price per customer. Return a negative one for a rate that no price would draw.
        """


@dataclass(frozen=True, init=False, eq=False)
class LinearDemand(Record, Generic[Number]):
    """Secondary arrival rate ``a - b * price - c * S_s``, eq. (3) of the paper.

    Every coefficient is positive, and may be an array.

    Parameters
    ----------
    a
        Arrival rate if service were free and immediate.
    b
        Rate lost per unit of price.
    c
        Rate lost per unit of quoted wait.

    Examples
    --------
    >>> LinearDemand(a=100, b=0.2, c=0.1).price(lambda_s=2, S_s=20)
    480.0
    """

    a: Number | float
    b: Number | float
    c: Number | float

    @overload
    def __init__(self: LinearDemand[float], a: One, b: One, c: One) -> None: ...
    @overload
    def __init__(
        self: LinearDemand[Floats], a: One | Many, b: One | Many, c: One | Many
    ) -> None: ...
    def __init__(self, a: Real, b: Real, c: Real) -> None:
        a, b, c = checked("a", a), checked("b", b), checked("c", c)
        if not type(a) is type(b) is type(c) is float:
            common_shape(a=a, b=b, c=c)
        vars(self).update(a=a, b=b, c=c)

    @overload
    def price(self, lambda_s: float, S_s: float) -> Number: ...  # type: ignore[overload-overlap]
    @overload
    def price(self, lambda_s: float | Many, S_s: float | Many) -> Floats: ...
    def price(self, lambda_s: Real, S_s: Real) -> Real:
        """The price that draws the rate `lambda_s` when the quoted wait is `S_s`.

        Parameters
        ----------
        lambda_s
            Arrival rate of secondary customers.
        S_s
            The wait quoted to them.

        Returns
        -------
        float or array
            The price per customer, negative if no price would draw that rate.
        """
        return self._price(*by_position(vars(self), lambda_s=lambda_s, S_s=S_s))

    def _price(self, lambda_s: Real, S_s: Real) -> Real:
        return (self.a - lambda_s - self.c * S_s) / self.b

    @overload
    def rate(self, price: float, S_s: float) -> Number: ...  # type: ignore[overload-overlap]
    @overload
    def rate(self, price: float | Many, S_s: float | Many) -> Floats: ...
    def rate(self, price: Real, S_s: Real) -> Real:
        """The rate that a price and a quoted wait draw.

        Parameters
        ----------
        price
            Price per secondary customer.
        S_s
            The wait quoted to them.

        Returns
        -------
        float or array
            The arrival rate, negative if they deter everyone.
        """
        price, S_s = by_position(vars(self), price=price, S_s=S_s)
        return self.a - self.b * price - self.c * S_s


@dataclass(frozen=True, init=False, eq=False)
class CobbDouglasDemand(Record, Generic[Number]):
    """Secondary arrival rate ``scale * price**-price_elasticity * S_s**-delay_elasticity``.

    Any parameter may be an array.

    Parameters
    ----------
    scale
        Arrival rate at a price of 1 and a quoted wait of 1.
    price_elasticity
        Percent of demand lost for one percent on the price. Revenue has a maximum only above 1.
    delay_elasticity
        Percent of demand lost for one percent on the quoted wait, at least 0.

    Examples
    --------
    >>> CobbDouglasDemand(50, 2, 0.3).price(lambda_s=2, S_s=1)
    5.0
    """

    scale: Number | float
    price_elasticity: Number | float
    delay_elasticity: Number | float

    @overload
    def __init__(
        self: CobbDouglasDemand[float], scale: One, price_elasticity: One, delay_elasticity: One
    ) -> None: ...
    @overload
    def __init__(
        self: CobbDouglasDemand[Floats],
        scale: One | Many,
        price_elasticity: One | Many,
        delay_elasticity: One | Many,
    ) -> None: ...
    def __init__(self, scale: Real, price_elasticity: Real, delay_elasticity: Real) -> None:
        vars(self).update(
            scale=checked("scale", scale),
            price_elasticity=checked("price_elasticity", price_elasticity),
            delay_elasticity=checked("delay_elasticity", delay_elasticity, zero=True),
        )
        common_shape(**vars(self))

    @overload
    def price(self, lambda_s: float, S_s: float) -> Number: ...  # type: ignore[overload-overlap]
    @overload
    def price(self, lambda_s: float | Many, S_s: float | Many) -> Floats: ...
    def price(self, lambda_s: Real, S_s: Real) -> Real:
        """The price that draws the rate `lambda_s` when the quoted wait is `S_s`.

        Parameters
        ----------
        lambda_s
            Arrival rate of secondary customers.
        S_s
            The wait quoted to them.

        Returns
        -------
        float or array
            The price per customer.
        """
        return self._price(*self._not_negative(lambda_s=lambda_s, S_s=S_s))

    def _price(self, lambda_s: Real, S_s: Real) -> Real:
        return self._over(lambda_s, S_s) ** (1 / self.price_elasticity)

    @overload
    def rate(self, price: float, S_s: float) -> Number: ...  # type: ignore[overload-overlap]
    @overload
    def rate(self, price: float | Many, S_s: float | Many) -> Floats: ...
    def rate(self, price: Real, S_s: Real) -> Real:
        """The rate that a price and a quoted wait draw.

        Parameters
        ----------
        price
            Price per secondary customer.
        S_s
            The wait quoted to them.

        Returns
        -------
        float or array
            The arrival rate.
        """
        price, S_s = self._not_negative(price=price, S_s=S_s)
        return self._over(price**self.price_elasticity, S_s)

    def _not_negative(self, **given: Real) -> list[Real]:
        """NaN passes, since it is what a contract that sells nothing holds."""
        values = by_position(vars(self), **given)
        for name, value in zip(given, values, strict=True):
            each_must_be(name, "0 or more", value, (value >= 0) | (value != value))
        return values

    def _over(self, divisor: Real, S_s: Real) -> Real:
        try:
            return self.scale / (divisor * S_s**self.delay_elasticity)
        except ZeroDivisionError:
            return math.inf


def coefficients(demand: object) -> dict[str, Real]:
    """The parameters of one of our demands, which may be arrays; none for a user's own."""
    return dict(vars(demand)) if type(demand) in (LinearDemand, CobbDouglasDemand) else {}
