"""A line chart as plain numbers, which the page draws as SVG in black and white."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ballast_console._web._pages import number

# The drawing area within the page's view box of 340 × 190.
_LEFT, _RIGHT, _TOP, _BOTTOM = 52.0, 328.0, 8.0, 156.0
_MOST_TICKS = 6

Ticks = list[tuple[float, str]]


class Plot(NamedTuple):
    title: str
    note: str
    x_title: str
    lines: list[tuple[str, str]]
    """Each line's class, and its points."""
    x_ticks: Ticks
    y_ticks: Ticks
    bands: list[tuple[float, float]]
    """Shaded stretches of x: each one's left edge and width."""


def plot(
    titles: tuple[str, str, str],
    lines: Sequence[tuple[str, ArrayLike, ArrayLike]],
    x_ticks: Ticks | None = None,
    bands: Sequence[tuple[float, float]] = (),
) -> Plot:
    """`lines` have a class, x and y. The y axis always shows its zero."""
    xs, ys = (np.concatenate([np.asarray(line[k], float) for line in lines]) for k in (1, 2))
    y_ticks = _ticks(min(ys.min(), 0.0), max(ys.max(), 0.0))
    x_ends = xs.min(), max(xs.max(), xs.min() + 1e-9)

    def across(x: ArrayLike) -> np.ndarray:
        return np.asarray(np.interp(np.asarray(x, float), x_ends, (_LEFT, _RIGHT))).round(1)

    def up(y: ArrayLike) -> np.ndarray:
        ends = y_ticks[0][0], y_ticks[-1][0]
        return np.asarray(np.interp(np.asarray(y, float), ends, (_BOTTOM, _TOP))).round(1)

    shown = [each for each in x_ticks or _ticks(*x_ends) if x_ends[0] <= each[0] <= x_ends[1]]
    return Plot(
        *titles,
        [
            (kind, " ".join(f"{a},{b}" for a, b in zip(across(x), up(y), strict=True)))
            for kind, x, y in lines
        ],
        [(float(across(x)), text) for x, text in shown],
        [(float(up(y)), text) for y, text in y_ticks],
        [(float(across(a)), float(across(b) - across(a))) for a, b in bands],
    )


def _ticks(low: float, high: float) -> Ticks:
    """Round numbers that span the range."""
    rough = (high - low or 1.0) / _MOST_TICKS
    decade = math.floor(math.log10(rough))
    step = next(each for k in (1, 2, 5, 10) if (each := k * 10.0**decade) >= rough)
    first = math.floor(low / step + 1e-9)
    counts = range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)
    return [(k * step, number(k * step, max(-math.floor(math.log10(step)), 0))) for k in counts]
