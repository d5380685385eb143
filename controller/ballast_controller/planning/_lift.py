"""The plan of a whole lift."""

import time
from dataclasses import dataclass

import numpy as np

from ballast_controller.planning._planner import Planner
from ballast_controller.planning._request import PlannerSettings, StepRequest
from ballast_core.vessel import Pose, Scenario, Ship
from ballast_core.wire import Outcome


@dataclass(frozen=True)
class LiftStep:
    """The ship at the end of one step."""

    pose: Pose
    tanks_t: dict[str, float]
    changes_t: dict[str, float]
    outcome: Outcome
    selected: tuple[str, ...] = ()
    front: tuple[Outcome, ...] = ()
    plan_ms: float = 0.0

    @property
    def water_pumped_t(self) -> float:
        changes = self.changes_t.values()
        return max(sum(t for t in changes if t > 0), -sum(t for t in changes if t < 0))


@dataclass(frozen=True)
class LiftPlan:
    start: LiftStep
    steps: tuple[LiftStep, ...]
    refusal: str | None = None

    @property
    def water_moved_t(self) -> float:
        return sum(step.outcome.water_moved_t for step in self.steps)

    @property
    def water_pumped_t(self) -> float:
        return sum(step.water_pumped_t for step in self.steps)

    @property
    def tank_adjustments(self) -> int:
        return sum(len(step.changes_t) for step in self.steps)


def plan_lift(scenario: Scenario, settings: PlannerSettings | None = None) -> LiftPlan:
    ship, planner = Ship(scenario), Planner(scenario, settings)
    names, contents_t, now, poses = ship.tanks.names, ship.start_t, scenario.start, scenario.steps()
    at = ship.floating(contents_t, now)
    outcome = Outcome(
        water_moved_t=0.0,
        heel_deg=float(at.heel_deg),
        trim_deg=float(at.trim_deg),
        draught_m=float(at.draught_m),
    )
    start = LiftStep(now, dict(zip(names, contents_t.tolist(), strict=True)), {}, outcome)
    steps: list[LiftStep] = []
    for number, pose in enumerate(poses):
        began = time.perf_counter()
        plan = planner.step(StepRequest(contents_t, tuple(poses[number:]), now, number=number))
        plan_ms = (time.perf_counter() - began) * 1e3
        if plan.shortfall:
            return LiftPlan(start, tuple(steps), f"step {number + 1}: {plan.shortfall}")
        change_t = plan.contents_t - contents_t
        changes = {names[i]: float(change_t[i]) for i in np.flatnonzero(change_t)}
        tanks = dict(zip(names, plan.contents_t.tolist(), strict=True))
        steps.append(LiftStep(pose, tanks, changes, plan.outcome, plan.selected, (), plan_ms))
        contents_t, now = plan.contents_t, pose
    return LiftPlan(start, tuple(steps))
