"""One of the explorer's curves, as SVG. Only numbers go into it, never the reader's text."""

import math

from sgpricing import Contract, Regime
from sgpricing._curves import REGIME_COLOURS

from .words import REGIMES

WIDTH, HEIGHT = 340, 220
LEFT, RIGHT, TOP, BOTTOM = 54, 328, 38, 180
_BETA_TICKS = {0: "0", 0.25: "1/3", 0.5: "1", 0.75: "3", 1: "∞"}


def chart(
    term: str,
    title: str,
    unit: str,
    spans: list[tuple[Regime, float, float]],
    curve: list[Contract],
    own: Contract,
) -> str:
    """`term` against the promise, with the regimes shaded and the reader's contract marked."""

    def height(contract: Contract) -> float:
        value = getattr(contract, term)
        return 1 - 1 / (1 + value) if term == "beta" else value

    points = [(c.S_p, height(c)) for c in curve if not math.isnan(height(c))]
    first, last = spans[0][1], spans[-1][2]
    if marked := first <= own.S_p <= last and not math.isnan(height(own)):
        points = sorted([*points, (own.S_p, height(own))])
    ticks = _BETA_TICKS if term == "beta" else _round_ticks([value for _, value in points] or [0])
    low, high = min(ticks), max(ticks)

    def x(S_p: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * math.log(S_p / first) / math.log(last / first), 1)

    def y(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value - low) / (high - low), 1)

    parts = [_text(LEFT, 14, title, "start", 'font-weight="bold"')]
    for regime, left, right in spans:
        parts.append(
            f'<rect x="{x(left)}" y="{TOP}" width="{x(right) - x(left):.1f}" '
            f'height="{BOTTOM - TOP}" fill="{REGIME_COLOURS[regime]}"/>'
        )
        if len(regime) < 3 or x(right) - x(left) > 80:
            parts.append(_text((x(left) + x(right)) / 2, TOP - 5, _name(regime)))
    for value, name in ticks.items():
        parts.append(f'<path class="grid" d="M{LEFT} {y(value)}H{RIGHT}"/>')
        parts.append(_text(LEFT - 5, y(value) + 4, name, "end"))
    for S_p in _log_ticks(first, last):
        parts.append(f'<path class="tick" d="M{x(S_p)} {BOTTOM}v4"/>')
        parts.append(_text(x(S_p), BOTTOM + 17, f"{S_p:g}"))
    parts.append(_text((LEFT + RIGHT) / 2, HEIGHT - 5, f"promise to existing customers ({unit}s)"))
    parts.append(f'<polyline points="{" ".join(f"{x(s)},{y(v)}" for s, v in points)}"/>')
    if marked:
        parts.append(f'<circle cx="{x(own.S_p)}" cy="{y(height(own))}" r="5"/>')
    regimes = ", ".join(f"{regime} up to {right:.3g}" for regime, _, right in spans)
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" class="{term}" role="img" '
        f'aria-label="{title} against the promise. Regimes: {regimes}.">{"".join(parts)}</svg>'
    )


def colour_key(spans: list[tuple[Regime, float, float]]) -> str:
    """A list item for each regime that the charts shade, and one for the dot."""
    items = [
        f'<li><i style="background: {REGIME_COLOURS[regime]}"></i>'
        f"<b>{_name(regime)}</b>: {REGIMES[regime]}</li>"
        for regime in dict.fromkeys(regime for regime, _, _ in spans)
    ]
    return "".join([*items, '<li><i class="dot"></i>your promise</li>'])


def _name(regime: Regime) -> str:
    return regime.replace("no-", "no ").replace("-", "⁻").replace("+", "⁺")


def _text(x: float, y: float, words: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{words}</text>'


def _round_ticks(values: list[float]) -> dict[float, str]:
    """Three to six round numbers that enclose the values."""
    low, high = min(values), max(values)
    rough = max(high - low, 1e-3 * abs(high)) / 4 or 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(k * power for k in (1, 2, 5, 10) if k * power >= rough * (1 - 1e-9))
    start = math.floor(low / step)
    stop = max(math.ceil(high / step), start + 1)
    return {k * step: f"{k * step:.5g}" for k in range(start, stop + 1)}


def _log_ticks(first: float, last: float) -> list[float]:
    decades = range(math.floor(math.log10(first)), math.ceil(math.log10(last)) + 1)
    leading = (1, 3) if last < 300 * first else (1,)
    ticks = [k * 10.0**decade for decade in decades for k in leading]
    inside = [tick for tick in ticks if first <= tick <= last]
    return inside[:: math.ceil(len(inside) / 5) or 1]
