"""The crane, and the driver who works it through the scenario's moves."""

import math

from ballast_core.vessel import Pose, Scenario
from ballast_core.wire import CranePermit
from ballast_simulator._faults import Faults
from ballast_simulator._ticks import DRIVES, Process, Ticks

_SLEW, _LUFF, _HOOK = range(3)


class Crane:
    """Lists follow the order of `Pose`. The hook load is what the crane's load cell makes of it."""

    def __init__(self, ticks: Ticks, scenario: Scenario, faults: Faults) -> None:
        self._ticks = ticks
        self._faults = faults
        self._spec = scenario.vessel.crane
        self.pose = list(scenario.start)
        self.demand = [0.0, 0.0, 0.0]
        self.speed = 0.0
        """Of the one axis that is moving."""
        self.driven = False
        """Whether the drive is asked to move, as opposed to braking or holding."""
        self.permit: CranePermit | None = None
        self.progress_s = 0.0
        """When the lift last got on."""
        self.done_s: float | None = None
        self.load_lost_s: float | None = None
        self.watch_until_s = math.inf
        ticks.begin(DRIVES, self._work(scenario))

    def _work(self, scenario: Scenario) -> Process:
        for move, end in zip(scenario.moves, scenario.waypoints()[1:], strict=True):
            for _ in range(self._ticks.count(move.wait_s or 0.0)):
                self._check_load()
                if self.load_lost_s is not None:
                    break
                self.progress_s = self._ticks.end_s
                yield self._ticks.timeout(1)
            for axis, goal in enumerate(end):
                yield from self._drive(axis, goal)
        if self.load_lost_s is None:
            self.done_s = self._ticks.start_s
        self.driven = False
        while True:
            self._check_load()
            yield self._ticks.timeout(1)

    def _drive(self, axis: int, goal: float) -> Process:
        tick_s, pose = self._ticks.tick_s, self.pose
        full = self._spec.max_rates[axis]
        notch = full / self._spec.ramp_s * tick_s  # the most that speed changes in a tick
        sign = math.copysign(1.0, goal - pose[axis])
        mark = pose[axis]

        def lever() -> float:
            """The greatest speed from which whole ticks of braking still stop at the goal."""
            left = abs(goal - pose[axis])
            if not left or self.load_lost_s is not None:
                return 0.0
            easing = math.sqrt(notch * notch / 4 + 2 * notch * left / tick_s) - notch / 2
            return min(full, max(easing, notch))

        wanted, speed = lever(), 0.0
        while wanted or speed:
            self._check_load()
            if self.load_lost_s is not None:
                wanted, speed = 0.0, 0.0 if axis == _HOOK else speed
            allowed = min(wanted, self._permitted(axis, sign))
            speed = min(max(allowed, speed - notch), speed + notch)
            if speed:
                arrives = speed * tick_s >= abs(goal - pose[axis])
                reached = goal if arrives else pose[axis] + sign * speed * tick_s
                if self._overloads(axis, reached):
                    allowed = speed = 0.0
                else:
                    pose[axis] = reached
                    speed = 0.0 if arrives else speed
                # A permit that only lets the crane creep must not keep a dead lift alive.
                if arrives or abs(pose[axis] - mark) >= full * 0.1:
                    mark, self.progress_s = pose[axis], self._ticks.end_s
            wanted = lever()
            self.speed, self.driven = sign * speed, allowed > 0
            self.demand[axis] = sign * wanted if wanted else 0.0
            yield self._ticks.timeout(1)
        self.driven = False

    def _permitted(self, axis: int, sign: float) -> float:
        if self._faults.halted:
            return 0.0
        if self._faults.permit_ignored:
            return math.inf
        return self.permit.speeds[axis][sign < 0] if self.permit else 0.0

    def _overloads(self, axis: int, reached: float) -> bool:
        """The crane's own limiter: no move may take the load further beyond the chart."""
        if axis == _SLEW:
            return False
        now = Pose(*self.pose)
        radius_m, hook_t = (reached, now.hook_t) if axis == _LUFF else (now.radius_m, reached)
        excess_t = hook_t - self._spec.chart_at(radius_m)[0]
        return excess_t > 1e-6 and excess_t > now.hook_t - self._spec.chart_at(now.radius_m)[0]

    def _check_load(self) -> None:
        watch_s = self._faults.watch_lost_load_s
        if watch_s is not None and self.pose[_HOOK] > 0:
            self.pose[_HOOK] = 0.0
            self.load_lost_s = self._ticks.start_s
            self.watch_until_s = self.load_lost_s + watch_s
