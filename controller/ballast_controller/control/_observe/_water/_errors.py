"""How far each healthy gauge may be from the truth, in tonnes of its own tank."""

import math
from typing import NamedTuple

import numpy as np

from ballast_controller.control._tuning import (
    GAUGE_DRIFT_M_S,
    LEAST_LEAK_M,
    LEAST_TRAVEL_M,
    NOISE_DEVIATIONS,
    RENEWAL_S,
    SLOSH_M,
    allowances,
)
from ballast_core._model import Floats
from ballast_core.vessel import Scenario, Ship

_SLICES = 8


class Inclination(NamedTuple):
    """What tilts the water in the tanks."""

    heel_deg: float
    trim_deg: float
    roll_deg: float
    """The recent peak about the mean, with `pitch_deg`."""
    pitch_deg: float


class GaugeErrors:
    """An error of level counts where its tank is widest."""

    def __init__(self, scenario: Scenario, ship: Ship) -> None:
        tanks, sensors, habits = ship.tanks, scenario.sensors, allowances(ship.vessel)
        self._capacity_t = capacity_t = tanks.capacity_t
        levels_m = np.array([tanks.levels_m(capacity_t * k / _SLICES) for k in range(_SLICES + 1)])
        self._t_per_m = capacity_t / _SLICES / np.maximum(np.diff(levels_m, axis=0), 1e-3)
        t_per_m: Floats = self._t_per_m.max(axis=0)
        band_m = NOISE_DEVIATIONS * sensors.level_noise_m + sensors.level_resolution_m
        self.noise_t: Floats = np.maximum(band_m * t_per_m, capacity_t / 1000)
        self.slosh_t = SLOSH_M * t_per_m
        self.pumping_t = habits.gauge_pumping_error_m * t_per_m
        self.least_leak_t = max(LEAST_LEAK_M, band_m / 4, sensors.level_resolution_m) * t_per_m
        self.drift_t_s = GAUGE_DRIFT_M_S * t_per_m
        self.least_travel_t = self.noise_t + LEAST_TRAVEL_M * t_per_m
        self.scale = habits.gauge_accuracy_share
        self._zero_m = self.scale * (tanks.top_m - tanks.bottom_m)
        self.zero_t = self._zero_m * t_per_m
        self.near_full_t: Floats = np.maximum(
            self._zero_m * self._t_per_m[-1], self.scale * capacity_t
        )
        """The error of zero or scale in a tank that is nearly full."""
        self.lag_s = habits.gauge_lag_s
        self.late_s = habits.gauge_lag_s + RENEWAL_S
        self.shaped = any(tank.table for tank in ship.vessel.tanks)
        # A gauge at a distance d from the surface's centre reads d·tan(angle) more.
        sizes_m = [(t.y_max_m - t.y_min_m, t.x_max_m - t.x_min_m) for t in ship.vessel.tanks]
        reach = habits.gauge_off_centre_share / 2 * math.radians(1)
        self.t_per_deg: Floats = np.array(sizes_m).T * reach * t_per_m
        """A row for heel and a row for trim."""

    def tilt_t(self, heel_deg: float, trim_deg: float) -> Floats:
        tilt_t: Floats = np.dot((abs(heel_deg), abs(trim_deg)), self.t_per_deg)
        return tilt_t

    def zero_at_t(self, contents_t: Floats) -> Floats:
        """The error of zero at these contents, which changes with a shaped tank's waterplane."""
        at = np.clip(contents_t / self._capacity_t * _SLICES - 0.5, 0, _SLICES - 1.001)
        row, tanks = at.astype(int), np.arange(len(at))
        below, above = self._t_per_m[row, tanks], self._t_per_m[row + 1, tanks]
        zero_t: Floats = self._zero_m * (below + (above - below) * (at - row))
        return zero_t
