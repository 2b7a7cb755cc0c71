"""Run a formula for one instance over any inputs: directly, in a loop, or compiled."""

import math
from collections.abc import Callable
from typing import Any

from ._checks import InputError, Real, common_shape, label

# Python gets through this many instances sooner than it could load the compiler.
MOST_LOOPED = 20_000


def evaluate(formula: Callable[..., tuple[float, ...]], **inputs: Real) -> tuple[Real, ...]:
    """The formula's results, as floats or as arrays of the inputs' common shape."""
    shape = common_shape(**inputs)
    if not shape:
        try:
            return formula(*inputs.values())
        except ArithmeticError:
            raise out_of_range(()) from None
    import numpy as np

    columns = [np.broadcast_to(value, shape).reshape(-1) for value in inputs.values()]
    width = len(formula(*[math.nan] * len(inputs)))  # even NaN shows how many results there are
    results = np.empty((width, math.prod(shape)))
    if math.prod(shape) > MOST_LOOPED:
        from ._compiled import fill

        fill(results, formula, columns)
    elif math.prod(shape):
        rows: list[Any] = []
        try:
            rows.extend(map(formula, *(column.tolist() for column in columns)))
        except ArithmeticError:
            raise out_of_range(tuple(map(int, np.unravel_index(len(rows), shape)))) from None
        results.T[:] = rows
    return tuple(results.reshape(width, *shape))


def out_of_range(index: tuple[int, ...]) -> InputError:
    return InputError(
        f"{label('the inputs', index)} are too large or too small for floating point: "
        "choose units of time and money that bring them nearer to 1"
    )
