"""A lift's heights as checks, and the times of the tide at which it could start."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ballast_core._clearance._heights import HOOK, OVER, UNDER_KEEL, Height, Heights
from ballast_core._clearance._legs import Leg
from ballast_core._model import Floats, Scenario, TideCurve
from ballast_core._stability import Check, Ship, tightness

_NAMES = (UNDER_KEEL, HOOK, *OVER.values())
# Starts are tried this far apart, and this far either side of the stated one: two tides each way.
_EVERY_S, _SEARCHED_S = 60.0, 25 * 3600.0
# A lift that overruns is tried at this many paces, since low water may fall between the outer two.
_PACES = 5


class Window(NamedTuple):
    """The earliest and the latest start, to the minute."""

    opens: datetime
    closes: datetime


class Clearances:
    """There are none to check unless the scenario has a berth, a tide or a load with a height."""

    def __init__(self, scenario: Scenario, ship: Ship, legs: Sequence[Leg]) -> None:
        self._tide = tide = scenario.tide
        self._curve = TideCurve(tide) if tide else None
        wanted = scenario.berth or tide or any(load.height_m for load in scenario.loads())
        self._heights = list(Heights(scenario, ship).along(legs)) if wanted else []
        self._seconds = max(leg.to_s for leg in legs)
        factor = tide.overrun_factor if tide else 1.0
        self._paces: list[float] = np.linspace(1, factor, _PACES if factor > 1 else 1).tolist()

    def checks(self) -> dict[int, tuple[Check, ...]]:
        """For each step or stage, by its number, those that apply in it, each at its worst."""
        found: dict[int, dict[str, Check]] = {}
        for height in self._heights:
            check, others = self._check(height), found.setdefault(height.number, {})
            others[check.name] = min(others.get(check.name, check), check, key=tightness)
        return {
            number: tuple(checks[name] for name in _NAMES if name in checks)
            for number, checks in found.items()
        }

    def windows(self) -> tuple[Window, ...]:
        """When the lift may start, so that it ends within the table with every known height."""
        if not (self._tide and self._curve):
            return ()
        first_s, last_s = self._curve.span_s
        last_s = min(last_s - self._seconds * self._paces[-1], _SEARCHED_S)
        first, last = np.ceil(max(first_s, -_SEARCHED_S) / _EVERY_S), np.floor(last_s / _EVERY_S)
        starts_s: Floats = _EVERY_S * np.arange(first, last + 1)
        for height in (each for each in self._heights if not each.lack):
            for pace in self._paces:
                least_m = self._values_m(height, starts_s, pace).min(axis=1, initial=np.inf)
                starts_s = starts_s[least_m >= height.least_m]
        runs = np.split(starts_s, np.flatnonzero(np.diff(starts_s) > _EVERY_S) + 1)
        at = self._tide.time_at
        return tuple(Window(at(run[0]), at(run[-1])) for run in runs if len(run))

    def _values_m(self, height: Height, starts_s: Floats, pace: float) -> Floats:
        """For each start (row) and sample."""
        values_m = np.tile(height.base_m, (len(starts_s), 1))
        for count, times_s in ((height.now, height.times_s), (height.then, height.then_s)):
            if self._curve and count:
                values_m += count * self._curve.height_m(starts_s[:, None] + pace * times_s)
        return values_m

    def _check(self, height: Height) -> Check:
        unmade = Check(height.name, "m", None, None, None, "not checked")
        if height.lack:
            return unmade._replace(note=f"needs {height.lack}")
        values_m = np.vstack([self._values_m(height, np.zeros(1), pace) for pace in self._paces])
        pace, sample = np.unravel_index(values_m.round(9).argmin(), values_m.shape)
        value_m, note = float(values_m.min()), ""
        if self._tide and (height.now or height.then):
            note = f"at {self._tide.time_at(height.times_s[sample] * self._paces[pace]):%H:%M}"
            note += ", if the lift overruns" * bool(pace)
        check = Check(height.name, "m", value_m, height.least_m, value_m - height.least_m, "failed")
        if value_m < height.least_m:
            return check._replace(note=note)
        if note and self._curve and height.times_s[-1] * self._paces[-1] > self._curve.span_s[1]:
            return unmade._replace(note="the lift outlasts the tide table")
        return check._replace(status="passed", note=note)
