"""The crane's three axes, each moving at the least of its lever and its permit."""

import math

from ballast_core._model import WINCH_M_S, Boom, clamp, greater, lesser, sign
from ballast_core.vessel import Scenario
from ballast_core.wire import CranePermit
from ballast_simulator._crane._response import DriveResponse
from ballast_simulator._crane._wire import Wire
from ballast_simulator._events import Faults, Ticks

SLEW, LUFF, HOOK = AXES = range(3)
# Less than this at full speed is creeping, which must not keep a dead lift alive.
_PROGRESS_S = 0.1


class CraneDrive:
    """Lists follow the order of `Pose`. The hook load is what the crane's load cell makes of it.

    While there is a `wire`, the hook's axis only drives the winch, and the hull sets the load.
    """

    def __init__(self, ticks: Ticks, scenario: Scenario, faults: Faults) -> None:
        self._ticks = ticks
        self._faults = faults
        spec = scenario.vessel.crane
        self._boom = Boom(spec)
        self.full = spec.max_rates
        self.gains = [full / spec.ramp_s * ticks.tick_s for full in self.full]
        """The most that an axis's speed changes in a tick."""
        self.response = DriveResponse(ticks, scenario.plant.habits, self.full)
        self.speeds = [0.0, 0.0, 0.0]
        self._marks = list(scenario.start)
        self.pose = list(scenario.start)
        self.demand = [0.0, 0.0, 0.0]
        self.driven = False
        """Whether the drive is asked to move, as opposed to braking or holding."""
        self.winching = False
        """Whether the driver wants the winch to run, whatever the permit lets him do."""
        self.permit: CranePermit | None = None
        self.progress_s = 0.0
        """When the lift last got on."""
        self.wire: Wire | None = None

    @property
    def moving(self) -> bool:
        return any(self.speeds)

    def lever(self, axis: int, left: float) -> float:
        """The greatest speed from which whole ticks of braking still stop within `left`."""
        if not left:
            return 0.0
        gain = self.gains[axis]
        easing = math.sqrt(gain * gain / 4 + 2.0 * gain * abs(left) / self._ticks.tick_s)
        return math.copysign(lesser(self.full[axis], greater(easing - gain / 2, gain)), left)

    def run(self, axis: int, lever: float, goal: float) -> None:
        """One tick of one axis, which stops at `goal`."""
        speed, at = self._speed(axis, lever), self.pose[axis]
        reached = at + speed * self._ticks.tick_s
        arrives = speed != 0.0 and (at < goal <= reached or reached <= goal < at)
        if arrives:
            reached = goal
        if axis != SLEW and reached != at and self._overloads(axis, reached):
            self.speeds[axis] = 0.0
            return
        if axis == HOOK and self.wire:
            self.wire.wind(self._travel_m(speed), reached)
        else:
            self.pose[axis] = reached
        self.speeds[axis] = 0.0 if arrives else speed
        self.driven = self.driven or bool(lever and self.permitted(axis, lever < 0.0))
        # Only the drive's own way counts: on a wire, the ship's motion loads and eases the hook.
        gained = (self.pose[axis] - self._marks[axis]) * sign(speed)
        if (arrives and speed) or gained >= self.full[axis] * _PROGRESS_S:
            self._marks[axis], self.progress_s = self.pose[axis], self._ticks.end_s

    def wind(self, lever: float) -> float:
        """One tick of the winch with a clear load or a slack wire. Returns the metres hoisted."""
        speed = self.speeds[HOOK] = self._speed(HOOK, lever)
        self.demand[HOOK] = lever
        self.driven = bool(self.permitted(HOOK, lever < 0))
        if self.wire:
            aim_t = self.pose[HOOK] + speed * self._ticks.tick_s
            if self.wire.caught and self._overloads(HOOK, aim_t):
                speed = self.speeds[HOOK] = 0.0
            self.wire.wind(self._travel_m(speed), aim_t)
        if abs(speed) >= self.gains[HOOK]:
            self.progress_s = self._ticks.end_s
        return self._travel_m(speed)

    def permitted(self, axis: int, decreasing: bool) -> float:
        if self._faults.halted:
            return 0.0
        if self._faults.permit_ignored:
            return math.inf
        return self.response.allowed[2 * axis + decreasing]

    def _speed(self, axis: int, lever: float) -> float:
        speed, gain = self.speeds[axis], self.gains[axis]
        wanted = math.copysign(lesser(abs(lever), self.permitted(axis, lever < 0.0)), lever)
        return clamp(wanted, speed - gain, speed + gain)

    def _travel_m(self, speed_t_s: float) -> float:
        return speed_t_s / self.full[HOOK] * WINCH_M_S * self._ticks.tick_s

    def _overloads(self, axis: int, reached: float) -> bool:
        """The crane's own limiter: no move may take the load further beyond the chart."""
        _, was_m, was_t = self.pose
        radius_m, hook_t = (reached, was_t) if axis == LUFF else (was_m, reached)
        excess_t = hook_t - self._boom.chart_at(radius_m)[0]
        beyond = excess_t > 1e-6 and excess_t > was_t - self._boom.chart_at(was_m)[0]
        return beyond or hook_t < 0
