"""What a crane's drive, or a driver working by hand, makes of the permit."""

import math
from collections import deque
from collections.abc import Sequence

from ballast_core._model import PlantHabits, lesser
from ballast_core.wire import CranePermit
from ballast_simulator._events import Ticks

_STAND = (0.0,) * 6
# A driver who copies a speed from a display misses it by up to this share (assumed).
_BY_HAND_SHARE = 0.2
# So that a permit of exactly one notch is not rounded down to none.
_ROUNDING = 1e-6


class DriveResponse:
    """`allowed` has the increasing and then the decreasing direction of each axis of `Pose`."""

    def __init__(self, ticks: Ticks, habits: PlantHabits, full: Sequence[float]) -> None:
        self._ticks = ticks
        self._habits = habits
        self._full = [speed for speed in full for _ in range(2)]
        self._coarse = bool(habits.stop_relay or habits.notches or habits.least_speed_share)
        self._on_the_way: deque[Sequence[float]] = deque(
            [_STAND] * ticks.count(habits.drive_delay_s)
        )
        self._look_ticks = ticks.count(habits.driver_reaction_s)
        self._random = ticks.random("driver")
        self._seen: Sequence[float] = _STAND
        self.allowed: Sequence[float] = _STAND

    def hear(self, permit: CranePermit | None) -> None:
        """Call once a tick with the permit in force."""
        speeds: Sequence[float] = _STAND
        if permit is not None:
            speeds = (
                permit.slew_plus_deg_s,
                permit.slew_minus_deg_s,
                permit.luff_out_m_s,
                permit.luff_in_m_s,
                permit.hoist_t_s,
                permit.lower_t_s,
            )
        if self._look_ticks:
            if self._ticks.number % self._look_ticks == 0:
                off = 1 + float(self._random.uniform(-_BY_HAND_SHARE, _BY_HAND_SHARE))
                self._seen = [speed * off for speed in speeds]
            speeds = self._seen
        if self._coarse:
            speeds = [self._step_below(*each) for each in zip(speeds, self._full, strict=True)]
        if self._on_the_way:
            self._on_the_way.append(speeds)
            speeds = self._on_the_way.popleft()
        self.allowed = speeds

    def step_above(self, speed: float, full: float) -> float:
        """The least speed that the drive can hold, of `speed` or more."""
        habits = self._habits
        share = 1.0 if habits.stop_relay else max(speed / full, habits.least_speed_share)
        if habits.notches:
            share = math.ceil(share * habits.notches - _ROUNDING) / habits.notches
        return share * full

    def _step_below(self, speed: float, full: float) -> float:
        habits = self._habits
        if not speed or habits.stop_relay:
            return full if speed else 0.0
        share = lesser(speed / full, 1.0)
        if habits.notches:
            share = math.floor(share * habits.notches + _ROUNDING) / habits.notches
        return share * full if share + _ROUNDING >= habits.least_speed_share else 0.0
