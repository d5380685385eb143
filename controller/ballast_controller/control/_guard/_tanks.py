"""Each gauge against its fill limit, and against the pumps that are lined up to its tank.

In an array with two rows, the first is about water that comes and the second about water that goes.
"""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from ballast_controller.control._guard._constants import MOST_FLOW_SHARE, GuardConstants
from ballast_core._model import Floats
from ballast_core.wire import TanksTelemetry

Transfer = tuple[str, str, float]
"""A running drive's source, its destination, and its flow in t/s."""

_WAYS = np.array([[1.0], [-1.0]])
# A level counts once it has lasted this many seconds, and is compared with so many earlier ones.
_LASTING, _MARKS = 5, 40
# Slosh and noise may move a gauge this far. Near its fill limit a third of the room is allowed,
# and no less than the second figure.
_SLOSH_M, _LEAST_M, _ROOM_SHARE = 0.11, 0.03, 1 / 3
# Water that has yet to show, and would move a level by less than this, is none.
_NONE_M = 0.001
# Within this share of a tank from its fill limit, any rise that no pump accounts for is a stop.
_NEARLY_FULL_SHARE = 0.1
# Pumps that share a main may send one tank this much of its own pump's flow.
_SHARED_FLOW = 2.0
# A tank that shows less than this share of its pumps' water has not had it.
_MISSED_SHARE = 0.3


class TankGuard:
    def __init__(self, constants: GuardConstants) -> None:
        count = len(constants.index)
        self.found: dict[tuple[str, str | None], str] = {}
        """It stays until the operator acknowledges it."""
        self.room_t = np.full(count, math.nan)
        """What each tank can surely still take. NaN while its gauge has no reading."""
        self.moments_t_m = np.zeros((3, 2))
        """Of the ballast by the pumps' word, of the same by the gauges', and the doubt in both."""
        self._constants = constants
        self._readings: deque[Floats] = deque(maxlen=_LASTING)
        self._lasting_t = np.full((2, count), math.nan)
        self._gauged_t, self._pumped_t = np.full(count, math.nan), np.zeros(count)
        self._moved_t, self._unshown_t = np.zeros((2, count)), np.zeros((2, count))
        """All that the drives have moved, and how much of it a lagging gauge has yet to show."""
        self._fallen_t = np.zeros(count)
        """The part of that which ran by gravity, at a rate that only the gauges can tell."""
        self._lagged_deg, self._rolled_deg = np.zeros(2), np.zeros((2, 2))
        """The second is the newest mark's range of angles, which grows until the next mark."""
        self._marks: deque[tuple[Floats, ...]] = deque(maxlen=_MARKS)
        self._count = 0

    def acknowledge(self) -> None:
        self.found = {}
        self._marks.clear()

    def read(
        self,
        span_s: float,
        gauges: TanksTelemetry,
        transfers: Mapping[str, Transfer],
        angles_deg: Floats,
    ) -> None:
        """Once a second. `angles_deg` are the greatest heel and trim since, and minus the least."""
        constants = self._constants
        readings_t = np.array([*map(gauges.tanks_t.get, constants.index)], float)
        self._readings.append(np.clip(readings_t, -constants.capacity_t, 2 * constants.capacity_t))
        # The least that each has read, and minus the most.
        lasting_t = np.fmin.reduce(np.array(self._readings)[:, None] * _WAYS)
        # No pump makes a level jump. Such a gauge has failed, and its past says nothing.
        fastest_t = _SHARED_FLOW * _LASTING * sum(transfer[2] for transfer in transfers.values())
        jumped = np.abs(lasting_t - self._lasting_t) > _SLOSH_M * constants.t_per_m + fastest_t
        self._lasting_t = lasting_t.copy()
        for tank in np.flatnonzero(jumped.any(axis=0)):
            for mark in self._marks:
                mark[0][:, tank] = math.nan
        self._book(span_s, transfers, lasting_t)
        self.room_t = constants.most_t - lasting_t[0] - constants.accuracy_t
        self.room_t -= MOST_FLOW_SHARE * self._unshown_t[0]
        self._lagged_deg += (angles_deg[0] - self._lagged_deg) * span_s / constants.gauge_lag_s
        angles_deg = np.maximum(angles_deg, self._lagged_deg * _WAYS)
        if transfers and self._marks:
            self._compare(lasting_t, angles_deg, transfers)
        self._count += 1
        if self._count % _LASTING == 0:
            self._marks.append((lasting_t[::-1], self._moved_t.copy(), self._unshown_t, angles_deg))
            self._rolled_deg = angles_deg
        np.maximum(self._rolled_deg, angles_deg, out=self._rolled_deg)

    def _book(self, span_s: float, transfers: Mapping[str, Transfer], lasting_t: Floats) -> None:
        constants, moved_t = self._constants, np.zeros_like(self._moved_t)
        fading = math.exp(-span_s / constants.gauge_lag_s)
        self._fallen_t *= fading
        for drive, (source, destination, flow_t_s) in transfers.items():
            for row, end in enumerate((destination, source)):
                if end in constants.index:
                    moved_t[row, constants.index[end]] += flow_t_s * span_s
                    by_gravity = drive in constants.gravity_lines
                    self._fallen_t[constants.index[end]] += flow_t_s * span_s * by_gravity
        self._moved_t += moved_t
        self._unshown_t = self._unshown_t * fading + moved_t
        before_t, middle_t = self._gauged_t, (lasting_t[0] - lasting_t[1]) / 2
        self._gauged_t = np.where(np.isnan(middle_t), before_t, middle_t)
        falling = self._fallen_t > _NONE_M * constants.t_per_m
        gained_t = np.where(falling, self._gauged_t - before_t, moved_t[0] - moved_t[1])
        self._pumped_t += np.nan_to_num(gained_t)
        held_t = np.nan_to_num(self._gauged_t) + self._unshown_t[0] - self._unshown_t[1]
        self.moments_t_m[:2] = np.dot((self._pumped_t, held_t), constants.levers_m)
        self.moments_t_m[2] = self._fallen_t.dot(np.abs(constants.levers_m))

    def _compare(
        self, lasting_t: Floats, angles_deg: Floats, transfers: Mapping[str, Transfer]
    ) -> None:
        """With each mark. Arrays have a row for each, before those of coming and going."""
        constants = self._constants
        then_t, moved_t, unshown_t, then_deg = map(np.array, zip(*self._marks, strict=True))
        changed_t, moved_t = lasting_t + then_t, self._moved_t - moved_t
        widest_deg = np.maximum(np.maximum.accumulate(then_deg[::-1])[::-1], angles_deg)
        tilt_m = widest_deg.sum(axis=1).dot(constants.m_per_deg.T)
        pumped = (moved_t + unshown_t).sum(axis=1) > _NONE_M * constants.t_per_m
        slack_t = (tilt_m + constants.pumping_error_m * pumped) * constants.t_per_m
        strayed_t = changed_t - _SHARED_FLOW * (moved_t + unshown_t) - slack_t[:, None]
        slosh_t, names = _SLOSH_M * constants.t_per_m, list(constants.index)

        room_t = constants.most_t + then_t[:, 0]
        allowed_t = np.clip(_ROOM_SHARE * room_t, _LEAST_M * constants.t_per_m, slosh_t)
        nearly_full = lasting_t[0] > constants.most_t - _NEARLY_FULL_SHARE * constants.capacity_t
        for tank in np.flatnonzero(nearly_full & (strayed_t[:, 0] > allowed_t).any(axis=0)):
            self.found["fill_limit", names[tank]] = ""

        # A leak moves one gauge. With wrong pipes or cables, the lined-up tank misses that water.
        missed_t = np.where(-changed_t[:, ::-1] < _MISSED_SHARE * moved_t, moved_t, 0.0)
        explained = missed_t.max(axis=2, keepdims=True) * _SHARED_FLOW > strayed_t
        explained |= missed_t[:, ::-1] * _SHARED_FLOW > strayed_t
        wrong = ((strayed_t > slosh_t) & explained).any(axis=(0, 1))
        for name in (names[tank] for tank in np.flatnonzero(wrong)):
            drives = [drive for drive, transfer in transfers.items() if name in transfer]
            for drive in drives:
                self.found["wrong_way", drive] = f"the gauge of {name} moves against it"
            if not drives:
                self.found["wrong_tank", name] = ""
