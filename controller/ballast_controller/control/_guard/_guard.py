"""What the guard lets through. Once it has found something, that is only the way back."""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ballast_controller.control._guard._constants import GuardConstants
from ballast_controller.control._guard._hook import HookGuard
from ballast_controller.control._guard._hull import ANGLES, HullGuard
from ballast_controller.control._guard._tanks import TankGuard, Transfer
from ballast_core._model import Boom, Floats
from ballast_core.vessel import Pose
from ballast_core.wire import (
    AttitudeTelemetry,
    CraneTelemetry,
    LineUp,
    PumpsTelemetry,
    TanksTelemetry,
)

Speeds = tuple[tuple[float, float], ...]
"""For slew, radius and hook load: the speed allowed when increasing and when decreasing."""

_LUFF_IN, _LOWER = (1, 1), (2, 1)
_EVERY_WAY = frozenset((axis, side) for axis in range(3) for side in range(2))
_SAMPLE_S = 0.99
# A load that is slewed this far in so many samples hangs, and a change in its weight is the cell's.
_CARRIED_DEG, _CARRIED = 0.2, 5
# No ship lies steeper, and no other reading is larger. A meter shows at most so many ratings.
_STEEPEST_DEG, _LARGEST, _MOST_METERED = 60.0, 1e6, 3.0


class Guard:
    def __init__(self, constants: GuardConstants) -> None:
        self.full: frozenset[str] = frozenset()
        """The tanks that it has refused to fill further, until they are drawn from."""
        self._constants, self._boom = constants, Boom(constants.crane)
        self._hook, self._tanks = HookGuard(constants), TankGuard(constants)
        self._hull = HullGuard(constants)
        self._latched: dict[tuple[str, str | None], str] = {}
        self._gauges: TanksTelemetry | None = None
        self._pumps: PumpsTelemetry | None = None
        self._poses: list[Pose] = []
        self._slews_deg: deque[float] = deque(maxlen=_CARRIED)
        self._angles: list[tuple[float, ...]] = []
        """The readings since the last sample, after the one that was taken for it."""
        self._deck_t_m, self._sampled_s = np.zeros(2), -math.inf
        self._line_ups: Mapping[str, LineUp] = {}
        self._driven = self._weighed = False

    @property
    def findings(self) -> dict[tuple[str, str | None], str]:
        """By code and target, each with a detail."""
        found = self._latched | self._tanks.found
        if self._hook.overload:
            found["hook_overload", None] = self._hook.overload
        for k, (_, opposed) in self._hull.held.items():
            found["model_mismatch" if opposed else "no_answer", ANGLES[k]] = ""
        return found

    def fail(self, cause: str) -> None:
        """The controller has raised an exception, or made a number that is not finite."""
        self._latched.setdefault(("controller_fault", None), cause)

    def acknowledge(self) -> None:
        self._latched = {}
        for part in (self._hook, self._tanks, self._hull):
            part.acknowledge()

    def watch(self, now_s: float, messages: Iterable[object]) -> None:
        for message in messages:
            if type(message) is CraneTelemetry:
                pose = self._valid(
                    message.topic, _LARGEST, message.slew_deg, message.radius_m, message.hook_t
                )
                self._weighed = bool(pose)
                if pose:
                    self._poses.append(Pose(*pose))
                    self._hook.read(now_s, self._poses[-1])
            elif type(message) is AttitudeTelemetry:
                heel, second, trim = message.heel_deg, message.second_heel_deg, message.trim_deg
                second = heel if second is None else second
                if angles := self._valid(message.topic, _STEEPEST_DEG, heel, trim, second, trim):
                    self._angles.append(angles)
            elif type(message) is TanksTelemetry:
                self._valid(message.topic, _LARGEST, message.draught_m, *message.tanks_t.values())
                self._gauges = message
            elif type(message) is PumpsTelemetry:
                flows = (state.flow_m3_h for state in message.pumps.values())
                self._valid(message.topic, _LARGEST, *flows, *message.valves.values())
                self._pumps = message
        if now_s - self._sampled_s >= _SAMPLE_S:
            self._sample(min(now_s - self._sampled_s, 2 * _SAMPLE_S))
            self._sampled_s = now_s

    def passed(
        self, line_ups: Mapping[str, LineUp], speeds: Speeds
    ) -> tuple[dict[str, LineUp], Speeds]:
        """Call with every command. A line-up that is left out stops, and its valves shut."""
        total = sum(map(sum, speeds)) + sum(each.speed for each in line_ups.values())
        if not math.isfinite(total):
            self.fail("a command was not a finite number")
        ways = self.open_ways()
        speeds = tuple(
            (
                up if (axis, 0) in ways else 0.0,
                down if (axis, 1) in ways and down < math.inf else 0.0,
            )
            for axis, (up, down) in enumerate(speeds)
        )
        self._line_ups = passed = self._pumps_passed(line_ups)
        self._driven = bool(passed) or any(map(any, speeds))
        return passed, speeds

    def open_ways(self) -> frozenset[tuple[int, int]]:
        """The crane's axes that may move, each with its side: 0 increasing, 1 decreasing."""
        ways = _EVERY_WAY
        if self._latched or self._tanks.found or not self._weighed:
            ways = frozenset({_LOWER})
        elif self._hook.overload:
            ways = frozenset({_LOWER, _LUFF_IN})
        if np.count_nonzero(self._hull.barred):
            return frozenset(way for way in ways if not self._adds(self._crane_turn_t_m(*way)))
        return ways

    def _pumps_passed(self, line_ups: Mapping[str, LineUp]) -> dict[str, LineUp]:
        if self._latched or self._tanks.found:
            return {}
        constants, passed = self._constants, {}
        claimed_t: dict[str, float] = {}
        for drive, line_up in line_ups.items():
            end = line_up.destination
            claimed_t[end] = claimed_t.get(end, 0.0) + constants.run_on_t.get(drive, math.inf)
            tank = constants.index.get(end)
            room_t = math.inf if tank is None else self._tanks.room_t.item(tank)
            if room_t < claimed_t[end]:
                self.full |= {end}
            # A gauge with no reading has a room of NaN, which fails both comparisons.
            if room_t >= claimed_t[end] and not self._harms(line_up):
                passed[drive] = line_up
                self.full -= {line_up.source}
        return passed

    def _harms(self, line_up: LineUp) -> bool:
        if not (self._hook.overload or np.count_nonzero(self._hull.barred)):
            return False
        constants, turn_t_m = self._constants, np.zeros(2)
        for end, way in ((line_up.source, -1), (line_up.destination, 1)):
            if end in constants.index:
                turn_t_m += way * constants.levers_m[constants.index[end]]
        # Water that turns her as a further load would lowers the boom's tip, and eases the hook.
        dips = (turn_t_m / self._hull.t_m_per_deg).dot(self._crane_turn_t_m(2, 0))
        return self._adds(turn_t_m) or bool(self._hook.overload and dips <= 0.0)

    def _adds(self, turn_t_m: Floats) -> bool:
        return bool((turn_t_m * self._hull.barred > 0.0).any())

    def _valid(self, topic: str, most: float, *values: float | None) -> tuple[float, ...]:
        """`values`, or none of them if one is missing or larger than `most`."""
        numbers = tuple(value for value in values if value is not None)
        if not all(map(math.isfinite, numbers)):
            self._latched["not_finite", topic] = ""
            return ()
        return numbers * (len(numbers) == len(values) and max(map(abs, numbers), default=0) < most)

    def _sample(self, span_s: float) -> None:
        if not (self._poses and self._angles and self._gauges and self._pumps):
            self._poses, self._angles = self._poses[-1:], self._angles[-1:]
            return
        before, angles_deg = self._poses[0], np.array(self._angles)
        pose, angles = Pose(*_nearest(self._poses)), _nearest(self._angles)
        self._poses, self._angles = [pose], [angles]
        widest_deg = np.array((angles_deg[:, :2].max(axis=0), -angles_deg[:, :2].min(axis=0)))
        transfers = self._transfers(self._pumps)
        self._tanks.read(span_s, self._gauges, transfers, widest_deg)
        _, x_m, y_m, _ = self._boom.masses(pose)[0]
        self._slews_deg.append(pose.slew_deg)
        carried = abs(pose.slew_deg - self._slews_deg[0]) > _CARRIED_DEG
        if carried or self._constants.is_over_deck(x_m, y_m):
            self._deck_t_m += (pose.hook_t - before.hook_t) * self._crane_turn_t_m(2, 0)
        crane_t_m = np.array((self._crane_t_m(pose) - self._deck_t_m, self._deck_t_m))
        hull, water_t_m = self._hull, self._tanks.moments_t_m
        hull.read(np.reshape(angles, (2, 2)), water_t_m, crane_t_m, pose.hook_t, self._driven)
        for drive in transfers if hull.against else ():
            self._latched["wrong_way", drive] = f"her {hull.against} moves against it"

    def _transfers(self, pumps: PumpsTelemetry) -> dict[str, Transfer]:
        """A pump tells what it does. Of a gravity line there is only the command."""
        constants = self._constants
        transfers = {
            drive: (line_up.source, line_up.destination, constants.flows_t_s[drive])
            for drive, line_up in self._line_ups.items()
            if line_up.running and drive in constants.gravity_lines
        }
        for name, state in pumps.pumps.items():
            if state.running and name in constants.flows_t_s:
                flow_t_s = constants.flows_t_s[name] * min(state.speed or 1.0, 1.0)
                metered_t_s = abs(state.flow_m3_h or 0.0) * constants.t_s_per_m3_h
                if state.flow_m3_h is not None and metered_t_s < _MOST_METERED * flow_t_s:
                    flow_t_s = metered_t_s
                transfers[name] = str(state.source), str(state.destination), flow_t_s
        return transfers

    def _crane_t_m(self, pose: Sequence[float]) -> Floats:
        heel_t_m = trim_t_m = 0.0
        for mass_t, x_m, y_m, _ in self._boom.masses(Pose(*pose)):
            heel_t_m += mass_t * y_m
            trim_t_m += mass_t * (x_m - self._constants.flotation_m)
        return np.array((heel_t_m, trim_t_m))

    def _crane_turn_t_m(self, axis: int, side: int) -> Floats:
        """What one degree, metre or tonne that way adds to her moments."""
        pose = list(self._poses[-1])
        before_t_m = self._crane_t_m(pose)
        pose[axis] += -1.0 if side else 1.0
        return self._crane_t_m(pose) - before_t_m


def _nearest(readings: Sequence[Sequence[float]]) -> tuple[float, ...]:
    """Of the readings after the first, the nearest to it. That leaves out any spike."""
    return tuple(min(readings[1:] or readings, key=lambda each: math.dist(each, readings[0])))
