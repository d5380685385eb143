"""The tanks' level gauges and high-level switches."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ballast_core._model import SECOND_HEEL, SENSORS, Floats
from ballast_core.vessel import Scenario, Ship
from ballast_simulator._events import Faults, Ticks
from ballast_simulator._instruments._gauge import Gauge, lag_gain
from ballast_simulator._pipework import GRAVITY_M_S2


def _rows_of_noise(random: np.random.Generator, deviation_m: float, count: int) -> Iterator[Floats]:
    while True:
        yield from random.normal(0, deviation_m, (64, count))


class LevelGauges:
    """Each gauge measures a level, which its tank's table turns into tonnes.

    In order: the water's own level at the gauge, its errors of scale and zero, its lag, its noise
    and resolution, the hold until it renews, and its faults.
    """

    def __init__(self, ticks: Ticks, scenario: Scenario, ship: Ship, faults: Faults) -> None:
        self._tanks = tanks = ship.tanks
        self._ticks, self._faults = ticks, faults
        self._spec, self._habits = spec, habits = scenario.sensors, scenario.plant.habits
        self._noise_m = _rows_of_noise(ticks.random("levels"), spec.level_noise_m, len(tanks.names))
        self._faulty = {
            name: Gauge(ticks, faults, name)
            for name in (fault.target for fault in scenario.faults)
            if name is not None and name in tanks.index and name not in (*SENSORS, SECOND_HEEL)
        }
        self._held: dict[str, float | None] = {}
        self._renew_s = 0.0
        self._gain = lag_gain(habits.gauge_lag_s, ticks.interval_s(spec.tanks_hz))
        self._lagging_m: Floats | None = None
        fill = habits.high_level_fill
        self._switches_t: list[float] = (tanks.capacity_t * fill).tolist() if fill else []

        boxes, height_m = scenario.vessel.tanks, tanks.top_m - tanks.bottom_m
        length_m = np.array([box.x_max_m - box.x_min_m for box in boxes])
        breadth_m = np.array([box.y_max_m - box.y_min_m for box in boxes])
        own = ticks.random("gauge habits").uniform(-1, 1, (6, len(boxes)))
        self._forward_m = own[0] * habits.gauge_off_centre_share * length_m / 2
        self._to_port_m = own[1] * habits.gauge_off_centre_share * breadth_m / 2
        self._filling_m = own[2] * habits.gauge_pumping_error_m
        self._scale = own[3] * habits.gauge_scale_share
        self._zero_m = own[4] * habits.gauge_zero_share * height_m
        # The first mode across a half-full tank: ω² = g·k·tanh(k·h), with k = π / breadth.
        per_m = math.pi / breadth_m
        self._slosh_rad_s = np.sqrt(GRAVITY_M_S2 * per_m * np.tanh(per_m * height_m / 2))
        self._slosh_rad = own[5] * math.pi

    def high(self, contents_t: Sequence[float]) -> tuple[str, ...]:
        """The tanks whose switch is made. No gauge's error or fault touches it."""
        if not self._switches_t:
            return ()
        each = zip(self._tanks.names, contents_t, self._switches_t, strict=True)
        return tuple(name for name, held_t, switch_t in each if held_t >= switch_t)

    def read(
        self,
        time_s: float,
        true_t: Sequence[float],
        tilt_deg: tuple[float, float],
        routes: Iterable[tuple[str, str]],
    ) -> dict[str, float | None]:
        """`routes` are the source and destination of each pump that delivers."""
        tanks, spec, habits = self._tanks, self._spec, self._habits
        contents_t = np.array(true_t)
        levels_m = self._at_gauges_m(time_s, contents_t, tilt_deg, routes)
        if habits.gauge_scale_share or habits.gauge_zero_share:
            levels_m = levels_m + self._scale * (levels_m - tanks.bottom_m) + self._zero_m
        if habits.gauge_lag_s:
            was_m = levels_m if self._lagging_m is None else self._lagging_m
            levels_m = self._lagging_m = was_m + self._gain * (levels_m - was_m)
        if time_s >= self._renew_s:
            self._renew_s = time_s + habits.gauge_renew_s - 1e-6
            levels_m = levels_m + next(self._noise_m)
            if spec.level_resolution_m > 1e-12:
                levels_m = np.rint(levels_m / spec.level_resolution_m) * spec.level_resolution_m
            to_kilograms = (np.rint(tanks.contents_t(levels_m) * 1000) / 1000).tolist()
            self._held = dict(zip(tanks.names, to_kilograms, strict=True))
        held = self._held
        if crossed := self._faults.crossed_gauges:
            held = {name: held[crossed.get(name, name)] for name in held}
        for name in self._faults.sensors:  # an instructor's fault comes unannounced
            if name in held and name not in (*self._faulty, *SENSORS, SECOND_HEEL):
                self._faulty[name] = Gauge(self._ticks, self._faults, name)
        if not self._faulty:
            return held
        return held | {name: gauge.read(held[name] or 0.0) for name, gauge in self._faulty.items()}

    def _at_gauges_m(
        self,
        time_s: float,
        contents_t: Floats,
        tilt_deg: tuple[float, float],
        routes: Iterable[tuple[str, str]],
    ) -> Floats:
        tanks, habits = self._tanks, self._habits
        levels_m = tanks.levels_m(contents_t)
        if not (
            habits.gauge_off_centre_share or habits.gauge_slosh_m or habits.gauge_pumping_error_m
        ):
            return levels_m
        heel, trim = (math.tan(math.radians(angle_deg)) for angle_deg in tilt_deg)
        off_m = self._to_port_m * heel + self._forward_m * trim
        if habits.gauge_slosh_m:
            off_m += habits.gauge_slosh_m * np.sin(self._slosh_rad_s * time_s + self._slosh_rad)
        ways = {end: way for route in routes for end, way in zip(route, (-1, 1), strict=True)}
        for end, way in ways.items():
            if end in tanks.index:
                off_m[tanks.index[end]] += way * self._filling_m[tanks.index[end]]
        # An empty or pressed tank has no surface to move.
        room_m = np.minimum(levels_m - tanks.bottom_m, tanks.top_m - levels_m)
        moved_m: Floats = levels_m + np.minimum(np.maximum(off_m, -room_m), room_m)
        return moved_m
