"""A figure's summary must change with any wrong drawing, and with no rounding error."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from machinery.running.figure_text import describe

X = np.linspace(0, 0.9, 10)
RIGHT = """
ax.plot(X, X / (1 - X), "C0-", label="random")
ax.plot(X, X / (2 - 2 * X), "C2--", label="fixed")
ax.scatter([0.1, 0.2, 0.6], [1, 2, 4])
ax.fill_between(X, X**2, color="C4")
ax.annotate("knee", (0.8, 4), (0.5, 6))
ax.set(xlabel="load", ylabel="wait", xlim=(0, 1), ylim=(0, 10), title="One crane")
ax.legend()
bars.bar([0, 1, 2], [1, 2, 4])
bars.set_xticks([0, 1, 2], ["first", "second", "third"])
grid.pcolormesh(X, X, X[:, None] + 3 * X)
"""
WRONG = {
    "a curve backwards": ("X, X / (1 - X)", "X, (X / (1 - X))[::-1]"),
    "a legend's labels swapped": ("ax.legend()", "ax.legend(['fixed', 'random'])"),
    "a legend's keys swapped": ("legend()", "legend(ax.lines[::-1], ['random', 'fixed'])"),
    "a legend lost": ("ax.legend()", ""),
    "dots paired wrongly": ("0.6], [1, 2, 4]", "0.6], [2, 1, 4]"),
    "a region backwards": ("X**2", "X[::-1] ** 2"),
    "an arrow astray": ("(0.8, 4)", "(0.3, 4)"),
    "the axes' labels swapped": ('xlabel="load", ylabel="wait"', 'xlabel="wait", ylabel="load"'),
    "an axis upside down": ("ylim=(0, 10)", "ylim=(10, 0)"),
    "a curve cut off": ("ylim=(0, 10)", "ylim=(0, 5)"),
    "another scale": ("bars.bar(", "bars.set_yscale('log'); bars.bar("),
    "another title": ("One crane", "Two cranes"),
    "a curve hidden": ('"C2--"', '"C2--", visible=False'),
    "bars in another order": ("2], [1, 2, 4]", "2], [4, 2, 1]"),
    "ticks swapped": ('"first", "second"', '"second", "first"'),
    "a map transposed": ("X[:, None] + 3 * X", "(X[:, None] + 3 * X).T"),
}


def summary(code, x=X):
    figure = Figure()
    ax, bars, grid = figure.subplots(3)
    exec(code, {"ax": ax, "bars": bars, "grid": grid, "X": x})
    return describe(figure)


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_drawing_has_another_summary(name):
    old, new = WRONG[name]
    assert RIGHT.count(old) == 1
    assert summary(RIGHT.replace(old, new)) != summary(RIGHT)


def test_another_processors_rounding_has_the_same():
    rng = np.random.default_rng(1)
    for _ in range(5):
        rounded = X + rng.normal(0, 1e-15, X.size)
        assert summary(RIGHT, rounded) == summary(RIGHT)
