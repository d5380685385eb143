"""Put a log's rows in order of time."""

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._cells import CellError
from ballast_core._model import Floats

Indices = NDArray[np.intp]


def rolled_over(seconds: Floats, period_s: float) -> Floats:
    """Add the days that a clock without a date leaves out."""
    if len(seconds) < 2 or seconds.max() > period_s * 1.5:
        return seconds  # time elapsed, such as 37:10:00
    rolled: Floats = np.unwrap(seconds, period=period_s)
    steps = np.diff(rolled)
    if max((steps >= 0).mean(), (steps <= 0).mean()) > 0.9:
        return rolled
    # The rows are in no order, so the log began after the longest silence.
    ordered = np.sort(seconds)
    start_s = np.roll(ordered, -1)[np.diff(ordered, append=ordered[0] + period_s).argmax()]
    since_s: Floats = (seconds - start_s) % period_s
    return since_s


def in_order(times_s: Floats) -> tuple[Indices, Floats]:
    """The rows in order of time, and their times, with those that share a stamp spread out."""
    steps = np.diff(times_s)
    if (steps > 0).all():
        return np.arange(len(times_s)), times_s
    newest_first = (steps < 0).sum() > (steps > 0).sum()
    order = np.arange(len(times_s))[:: -1 if newest_first else 1]
    _refuse_set_back(times_s[order], order)
    order = order[np.argsort(times_s[order], kind="stable")]
    distinct, firsts, counts = np.unique(times_s[order], return_index=True, return_counts=True)
    if len(distinct) < 2:
        return order[-1:], distinct
    spans_s = np.minimum(np.diff(distinct, append=np.inf), np.median(np.diff(distinct)))
    places = np.arange(len(order)) - np.repeat(firsts, counts)
    return order, times_s[order] + places * np.repeat(spans_s / counts, counts)


def _refuse_set_back(times_s: Floats, indices: Indices) -> None:
    """Sorting would shuffle two stretches of a log together if its clock was set back."""
    backs = (np.diff(times_s) < 0).nonzero()[0] + 1
    stretches = np.split(times_s, backs)
    for number, back in enumerate(backs if len(backs) <= len(times_s) / 10 else ()):
        before, after = stretches[number], stretches[number + 1]
        low_s, high_s = max(before[0], after[0]), min(before[-1], after[-1])
        shared = min(((low_s <= each) & (each <= high_s)).sum() for each in (before, after))
        jump_s = before[-1] - after[0]
        if shared >= 5 or 3500 < jump_s <= 3600:
            raise CellError(
                int(indices[back]),
                f"the time goes back {jump_s:g} s (summer time, or a restarted logger?); "
                "split the file there, or log in UTC",
            )
