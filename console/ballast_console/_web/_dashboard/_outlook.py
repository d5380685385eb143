"""What the screen works out for itself: margins, progress, and the word for the crane's driver."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ballast_console._web._pages import gauge_noise_t
from ballast_core._model import sign
from ballast_core.vessel import Pose, Scenario, Ship, Stability
from ballast_core.wire import Status

# Stability changes over minutes, and each check costs milliseconds.
_CHECKS_VALID_S = 2.0
# Shares of full speed. Below the first no drive runs; from the second a driver need not ease off.
_STOP_SHARE, _GO_SHARE = 0.02, 0.9
# A lever may rest this far off zero, as a share of full speed.
_LEVER_SHARE = 0.03
# Nearer to a step's end than this many seconds at full speed, an axis has arrived.
_ARRIVED_S = 0.5


class PlannedStep(NamedTuple):
    pose: Pose
    tanks_t: Mapping[str, float]
    minutes: float


class LiftSchedule(NamedTuple):
    """The start and then each step of a plan for the whole lift."""

    steps: Sequence[PlannedStep]
    approved: bool


class Margins:
    """From the vessel file and the gauges, as a loading computer would give them."""

    def __init__(self, scenario: Scenario) -> None:
        ship = Ship(scenario)
        self._stability, self._crane = Stability(scenario), scenario.vessel.crane
        self._capacity_t, self._dry_t = ship.tanks.capacity_t, gauge_noise_t(scenario, ship)
        self._found: dict[str, Any] = {}
        self._found_s = -math.inf

    def at(self, now_s: float, frame: Mapping[str, Any], pose: Pose) -> dict[str, Any]:
        """Empty while a reading that they need is missing."""
        if None in (*frame["tanks_t"], *(frame[key] for key in Pose._fields)):
            return {}
        inner_m, outer_m = self._crane.reach_m
        pose = Pose(pose.slew_deg, min(max(pose.radius_m, inner_m), outer_m), max(pose.hook_t, 0.0))
        if not 0 <= now_s - self._found_s < _CHECKS_VALID_S:
            held_t = np.minimum(frame["tanks_t"], self._capacity_t)
            held_t = np.where(held_t > self._dry_t, held_t, 0.0)
            checks = self._stability.during(frame["move"]).checks(held_t, pose)
            spare = [
                (each.margin / (abs(each.bound or 0.0) or 1.0), each)
                for each in checks
                if each.margin is not None and math.isfinite(each.margin)
            ]
            share, nearest = min(spare, key=lambda each: each[0], default=(None, None))
            self._found_s = now_s
            self._found = {
                "gm": next((each._asdict() for _, each in spare if each.name == "GMt"), None),
                "nearest": nearest and nearest._asdict() | {"spare_share": share},
            }
        swl_t = self._crane.swl_t(pose.slew_deg, pose.radius_m, frame["heel_deg"] or 0.0)
        return self._found | {"swl_t": swl_t, "swl_share": pose.hook_t / swl_t if swl_t else None}


class ScheduleWatch:
    def __init__(self, scenario: Scenario, schedule: LiftSchedule) -> None:
        self._schedule, self._full_speeds = schedule, scenario.vessel.crane.max_rates
        tanks = Ship(scenario).tanks
        self._capacity_t = dict(zip(tanks.names, tanks.capacity_t.tolist(), strict=True))
        self._done = 0

    @property
    def next_pose(self) -> Pose | None:
        steps = self._schedule.steps
        return steps[self._done + 1].pose if self._done + 1 < len(steps) else None

    def at(
        self, pose: Pose, tanks_t: Sequence[float | None], status: Status | None
    ) -> dict[str, Any]:
        """The count is the controller's own, where it gives one. Its steps may not be ours."""
        steps, total = self._schedule.steps, len(self._schedule.steps) - 1
        counted, of = (status.step, status.steps or total) if status else (None, total)
        done = counted if of == total else None
        if done is not None:
            self._done = min(done, total)
        while done is None and self._done < total and self._share(pose) == 1:
            self._done += 1
        before, after = steps[self._done], steps[min(self._done + 1, total)]
        share = self._share(pose) if self._done < total else 1.0
        left_min = sum(step.minutes for step in steps[self._done + 1 :])
        left_min -= share * after.minutes * (self._done < total)
        off = []
        for (name, capacity_t), held_t in zip(self._capacity_t.items(), tanks_t, strict=True):
            # Anywhere between the step's two ends is as planned.
            low_t, high_t = sorted((before.tanks_t[name], after.tanks_t[name]))
            if held_t is not None:
                off.append(((held_t - min(max(held_t, low_t), high_t)) / capacity_t, name))
        off_share, tank = max(off, key=lambda each: abs(each[0]), default=(None, None))
        return {
            "approved": self._schedule.approved,
            "done": self._done if counted is None else min(counted, of),
            "steps": total if counted is None else of,
            "share": 1 - left_min / (sum(step.minutes for step in steps) or 1.0),
            "left_min": left_min,
            "off_tank": tank,
            "off_share": off_share,
        }

    def _share(self, pose: Pose) -> float:
        """Of the step in hand, on the axis that has furthest to go."""
        start, end = (self._schedule.steps[self._done + k].pose for k in (0, 1))
        shares = [1.0]
        for first, last, at, speed in zip(start, end, pose, self._full_speeds, strict=True):
            if first != last and (last - at) * math.copysign(1, last - first) > _ARRIVED_S * speed:
                shares.append(max((at - first) / (last - first), 0.0))
        return min(shares)


def drivers_word(
    full_speeds: Sequence[float],
    permit: Sequence[tuple[float, float]] | None,
    demands: Sequence[float],
    pose: Pose,
    goal: Pose | None,
) -> dict[str, Any]:
    """Go, slow or stop: for the motion that the levers ask for, or else the one that is due."""
    ways = [_way(ask, _LEVER_SHARE * full) for ask, full in zip(demands, full_speeds, strict=True)]
    if not any(ways) and goal:
        spans = zip(pose, goal, full_speeds, strict=True)
        ways = [_way(end - at, _ARRIVED_S * full) for at, end, full in spans]
    share = 0.0
    if permit:
        axes = list(zip(permit, full_speeds, ways, strict=True))
        shares = [speeds[way < 0] / full for speeds, full, way in axes if way]
        # With no motion in view, the word must be safe for any.
        share = min(shares or [min(speeds) / full for speeds, full, _ in axes])
    word = "stop" if share < _STOP_SHARE else "slow" if share < _GO_SHARE else "go"
    return {"word": word, "share": share, "ways": ways}


def _way(amount: float, dead_band: float) -> int:
    return sign(amount) if abs(amount) > dead_band else 0
