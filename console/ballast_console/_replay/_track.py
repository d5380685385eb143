"""From a crane's noisy readings to the motion behind them: straight runs and true standstills."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ballast_core import InputError
from ballast_core._model import Crane, Floats
from ballast_core.vessel import Pose

Track = list[tuple[float, Pose]]

_WORDS = ("slew", "radius", "hook load")
# Motion smaller than this is never kept: degrees, metres, and a share of the largest load.
_LEAST_SLEW_DEG, _LEAST_LUFF_M, _LEAST_LOAD_SHARE = 0.1, 0.05, 0.002
_NOISE_SIGMAS = 5.0
# Load cells read a little high in a swing; more than this is a load beyond the chart.
_OVERLOAD_SHARE = 0.02
_LONGEST_WAIT_S = 3600.0


@dataclass
class CraneReadings:
    """A crane's log in our units and in order of time. NaN stands for a missing reading."""

    source: str
    times_s: Floats
    poses: Floats
    """A row of slew, radius and hook load for each time."""
    rows: Sequence[int]
    """Where each is in the file."""
    notes: list[str] = field(default_factory=list)


def unwrapped(slews_deg: Floats) -> Floats:
    """Each turn between two readings is taken the shorter way round."""
    result, valid = slews_deg.copy(), np.isfinite(slews_deg)
    result[valid] = np.unwrap(slews_deg[valid], period=360)
    return result


def to_track(readings: CraneReadings, crane: Crane, near_deg: float) -> Track:
    """The motion, counted from the turn of the slew that is nearest to `near_deg`.

    Adds to `readings.notes` what it had to assume. Raises InputError beyond the load chart.
    """
    floors = _floors(crane)
    axes, bands = [], []
    for axis, (word, floor, rate) in enumerate(zip(_WORDS, floors, crane.max_rates, strict=True)):
        valid = np.isfinite(readings.poses[:, axis])
        if not valid.any():
            raise InputError(f"{readings.source}: there is no valid reading of the {word}")
        times_s, values = readings.times_s[valid], readings.poses[valid, axis]
        wild = spikes(times_s, values, axis, crane)
        if wild.any():
            readings.notes.append(f"left out {wild.sum()} wild readings of the {word}")
        times_s, values = times_s[~wild], values[~wild]
        if axis == 0:
            values = _slews(readings, times_s, values, rate)
            values = values - 360 * round((values[0] - near_deg) / 360)
        bands.append(max(floor, _NOISE_SIGMAS * noise(times_s, values)))
        axes.append(_straightened(times_s, values, bands[-1], floor))
    knots_s = np.unique(np.concatenate([times_s for times_s, _ in axes]))
    poses = np.column_stack([np.interp(knots_s, *axis) for axis in axes])
    spans_s = np.diff(knots_s)
    if (
        np.abs(np.diff(poses, axis=0)) > np.outer(spans_s + 5, crane.max_rates) * 1.2 + bands
    ).any():
        readings.notes.append("the logged crane is in places faster than this vessel's can be")
    if (spans_s > _LONGEST_WAIT_S).any():
        readings.notes.append("pauses of over an hour are shortened to an hour")
    elapsed_s = np.concatenate([[0.0], np.cumsum(np.minimum(spans_s, _LONGEST_WAIT_S))])
    return [
        (float(time_s), _on_chart(readings, crane, knot_s, Pose(*pose), bands))
        for time_s, knot_s, pose in zip(elapsed_s, knots_s, poses.tolist(), strict=True)
    ]


def _floors(crane: Crane) -> tuple[float, float, float]:
    largest_t = max(point.swl_t for point in crane.load_chart)
    return _LEAST_SLEW_DEG, _LEAST_LUFF_M, _LEAST_LOAD_SHARE * largest_t


def spikes(times_s: Floats, values: Floats, axis: int, crane: Crane) -> NDArray[np.bool_]:
    """Single readings that leap away faster than the crane can move, and leap back."""
    rate, floor, turns = crane.max_rates[axis], _floors(crane)[axis], axis == 0
    values = unwrapped(values) if turns else values
    wild = np.zeros(len(values), bool)
    steps, spans_s = np.diff(values), np.diff(times_s)
    leaps = np.abs(steps) > 2 * rate * spans_s + 2 * max(
        floor, _NOISE_SIGMAS * noise(times_s, values)
    )
    net = steps[:-1] + steps[1:]
    net = (net + 180) % 360 - 180 if turns else net
    wild[1:-1] = leaps[:-1] & leaps[1:] & (np.abs(net) < np.abs(steps[:-1]) / 2)
    return wild


def _slews(readings: CraneReadings, times_s: Floats, values: Floats, rate: float) -> Floats:
    steps = np.diff(values)
    long_way_deg = 360 - np.abs((steps + 180) % 360 - 180)
    # A log that spans over a turn is not wrapped, so it says which way each turn went.
    if np.ptp(values) > 361 and (np.abs(steps) <= 180 + rate * np.diff(times_s)).all():
        return values
    unsure = (long_way_deg < np.minimum(rate * np.diff(times_s), 270)).nonzero()[0]
    if unsure.size:
        row = _row_at(readings, times_s[unsure[0] + 1])
        readings.notes.append(f"took the slew the shorter way round in the gap before row {row}")
    return unwrapped(values)


def noise(times_s: Floats, values: Floats) -> float:
    """A robust standard deviation, from how far readings lie off the line of their neighbours."""
    if len(values) < 30:
        return 0.0
    share = (times_s[1:-1] - times_s[:-2]) / (times_s[2:] - times_s[:-2])
    off = np.abs(values[1:-1] - values[:-2] - share * (values[2:] - values[:-2]))
    # For Gaussian noise and even sampling the median of `off` is 0.6745 × √1.5 deviations.
    return float(np.median(off)) / 0.826


def _straightened(
    times_s: Floats, values: Floats, band: float, floor: float
) -> tuple[Floats, Floats]:
    """The corners of a polyline within `band` of the readings (Douglas and Peucker's method)."""
    corners, pending = {0, len(values) - 1}, [(0, len(values) - 1)]
    while pending:
        first, last = pending.pop()
        if last - first < 2:
            continue
        line = np.interp(times_s[first:last], times_s[[first, last]], values[[first, last]])
        off = np.abs(values[first:last] - line)
        if off.max() > band:
            middle = first + int(off.argmax())
            corners.add(middle)
            pending += [(first, middle), (middle, last)]
    kept = sorted(corners)
    levels = values[kept]
    digits = -round(math.log10(floor))
    start = 0
    while start < len(kept):
        # Corners that noise alone could tell apart are one standstill, at a round figure.
        end = start
        while end + 1 < len(kept) and np.ptp(values[kept[start : end + 2]]) <= 2 * band:
            end += 1
        level = np.median(values[kept[start] : kept[end] + 1])
        levels[start : end + 1] = round(float(level), digits) + 0.0
        start = end + 1
    return times_s[kept], levels


def _on_chart(
    readings: CraneReadings, crane: Crane, time_s: float, pose: Pose, bands: list[float]
) -> Pose:
    inner_m, outer_m = crane.reach_m
    radius_m = min(max(pose.radius_m, inner_m), outer_m)
    allowed_t = crane.chart_at(radius_m)[0]
    if abs(radius_m - pose.radius_m) > 2 * bands[1]:
        cause = f"radius {pose.radius_m:g} m is off the load chart ({inner_m:g} to {outer_m:g} m)"
    elif pose.hook_t > allowed_t * (1 + _OVERLOAD_SHARE):
        cause = (
            f"hook load {pose.hook_t:g} t is beyond the load chart, "
            f"which allows {allowed_t:g} t at {radius_m:g} m"
        )
    elif pose.hook_t < -0.05 * allowed_t:
        cause = f"hook load {pose.hook_t:g} t is negative"
    else:
        return Pose(pose.slew_deg, radius_m, min(max(pose.hook_t, 0.0), allowed_t))
    raise InputError(
        f"{readings.source}: row {_row_at(readings, time_s)}: {cause}. "
        "Check the column's unit, and that the scenario is for this crane"
    )


def _row_at(readings: CraneReadings, time_s: float) -> int:
    return readings.rows[int(np.searchsorted(readings.times_s, time_s))]


def as_moves(track: Track) -> list[dict[str, float]]:
    """The track as a declared lift: each axis's unbroken runs, in the order that they began."""
    runs: list[list[float]] = []
    going: dict[int, tuple[list[float], bool]] = {}
    for (_, before), (_, after) in pairwise(track):
        moving = [axis for axis in range(3) if before[axis] != after[axis]]
        if moving:
            going = {axis: run for axis, run in going.items() if axis in moving}
        for axis in moving:
            rising = after[axis] > before[axis]
            if axis not in going or going[axis][1] != rising:
                runs.append([axis, 0.0])
                going[axis] = runs[-1], rising
            going[axis][0][1] = after[axis]
    return [{Pose._fields[int(axis)]: round(value, 3)} for axis, value in runs]
