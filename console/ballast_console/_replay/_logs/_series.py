"""A signal through time, and what may be believed between its readings."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._map import Stamping
from ballast_console._replay._logs._signals import Signal
from ballast_core._model import Floats

# Missing readings are bridged for this long, or for this many periods of a slow log. A crane or
# a pump keeps its way for a minute, but a ship can heel and come back within one roll.
_BRIDGE_S, _ATTITUDE_BRIDGE_S, _BRIDGE_PERIODS = 60.0, 10.0, 3.5
# A step this many times the usual one is a pause in the stamps.
_PAUSE_PERIODS = 3.5
# Stamps on change repeat a value only now and then, as a sign of life.
_FEW_REPEATS_SHARE = 0.1
_LEAST_STEP_S = 1.0


@dataclass(frozen=True)
class Series:
    """Straight between its points, or for a state level. NaN marks where it is unknown."""

    times_s: Floats
    values: Floats
    period_s: float
    """The usual time between readings."""
    is_state: bool = False

    def at(self, times_s: Floats) -> Floats:
        if not self.is_state:
            return np.interp(times_s, self.times_s, self.values, math.nan, math.nan)
        places = np.searchsorted(self.times_s, times_s + 1e-6) - 1
        return np.where((places >= 0) & (times_s <= self.times_s[-1]), self.values[places], np.nan)

    def having(self, values: Floats) -> "Series":
        return replace(self, values=values)

    @property
    def unknown_s(self) -> float:
        blind = np.isnan(self.values[:-1])
        if not self.is_state:
            blind |= np.isnan(self.values[1:])
        return float(np.diff(self.times_s)[blind].sum())


def usual_step_s(times_s: Floats) -> float:
    return float(np.median(np.diff(times_s))) if len(times_s) > 1 else math.inf


def pauses(times_s: Floats) -> NDArray[np.bool_]:
    steps = np.diff(times_s)
    return steps > _PAUSE_PERIODS * np.median(steps) if steps.size else steps > 0


def stamping(times_s: Floats, values: Floats, span_s: float) -> Stamping:
    """How a tag that has stamps of its own was logged, in a log that lasts `span_s`."""
    paused, steps = pauses(times_s), np.diff(times_s)
    covered_s = steps[~paused].sum() + _PAUSE_PERIODS * usual_step_s(times_s)
    if len(times_s) > 2 and not paused.any() and covered_s >= span_s:
        return "sampled"
    if np.count_nonzero(np.diff(values) == 0) <= _FEW_REPEATS_SHARE * len(steps):
        # Noise never repeats either, but it turns back at every other reading.
        turns = np.count_nonzero(np.diff(np.sign(np.diff(values))))
        is_noise = turns > len(steps) / 3 > 10 and covered_s > span_s / 2 and paused.sum() < 3
        return "sampled" if is_noise else "on_change"
    # A historian that keeps only corners stores both ends of each standstill.
    is_sparse = steps[paused].sum() > steps.sum() / 2 and paused.sum() > 1
    return "compressed" if is_sparse or len(times_s) <= 3 else "sampled"


def series(
    times_s: Floats,
    values: Floats,
    kind: Stamping,
    span_s: float,
    signal: Signal,
    rate: float | None,
) -> Series:
    """From readings in order, of which NaN is a bad one. `rate` is the fastest that it changes."""
    period_s = min(usual_step_s(times_s), span_s)
    is_state, is_attitude = signal.is_state, signal.key.endswith(("heel_deg", "trim_deg", "trim_m"))
    least_s = _ATTITUDE_BRIDGE_S if is_attitude else _BRIDGE_S
    bridge_s = max(least_s, _BRIDGE_PERIODS * period_s * (kind == "sampled"))
    valid = ~np.isnan(values)
    good_s, good = (times_s, values) if valid.all() else (times_s[valid], values[valid])
    # Where each stretch without a good reading begins, and the good reading that ends it.
    if kind == "sampled":
        ends = (np.diff(good_s) > bridge_s).nonzero()[0] + 1
        begins_s = good_s[ends - 1] + 1e-3
        last_s = good_s[-1] + bridge_s
    else:
        firsts_s = times_s[1:][valid[:-1] & ~valid[1:]]
        ends = np.searchsorted(good_s, firsts_s)
        last_s = firsts_s[-1] + bridge_s if len(ends) and ends[-1] == len(good_s) else math.inf
        long = (ends < len(good_s)) & (
            good_s[np.minimum(ends, len(good_s) - 1)] - firsts_s > bridge_s
        )
        ends, begins_s = ends[long], firsts_s[long]
    more = [(begins_s, np.full(len(ends), np.nan))]
    if kind != "sampled":
        more.append((begins_s - 1e-3, good[ends - 1]))
    if kind == "on_change" and not is_state and len(good) > 1:
        more.append(_holds(good_s, good, ends, rate))
    if good_s[0] > 0:
        early = good_s[0] <= bridge_s
        more.append((np.zeros(1), good[:1] if early else np.full(1, np.nan)))
    if good_s[-1] < span_s:
        more.append((np.array([min(last_s, span_s)]), good[-1:]))
        if last_s < span_s:
            more.append((np.array([last_s + 1e-3, span_s + 1e-3]), np.full(2, np.nan)))
    if any(len(at_s) for at_s, _ in more):
        good_s, good = (np.concatenate(each) for each in zip((good_s, good), *more, strict=True))
        order = np.argsort(good_s, kind="stable")
        good_s, good = good_s[order], good[order]
    return Series(good_s, good, period_s, is_state)


def _holds(
    times_s: Floats, values: Floats, unknown: NDArray[np.intp], rate: float | None
) -> tuple[Floats, Floats]:
    """A value that is stamped on change stands until just before the next."""
    steps_s, changes = np.diff(times_s), np.abs(np.diff(values))
    # Its usual step is how long a change takes, if there are enough to tell.
    usual_s = float(np.median(steps_s)) if len(steps_s) > 3 or not rate else _LEAST_STEP_S
    needed_s = np.maximum(usual_s, changes / rate if rate else 0.0)
    held = steps_s > 1.5 * needed_s
    held[unknown - 1] = False
    return (times_s[1:] - needed_s)[held], values[:-1][held]
