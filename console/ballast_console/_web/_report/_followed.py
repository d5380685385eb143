"""A run beside the approved plan that it followed."""

from collections.abc import Sequence
from typing import NamedTuple

from ballast_console._web._report._history import Sample
from ballast_core._approved import ApprovedPlan, ApprovedStep
from ballast_core._model import sign
from ballast_core.vessel import Scenario, Ship

# An axis is at a step's end when it is this near, in seconds at its full speed. The hook has
# more, since a load is seldom as heavy as declared.
_NEAR_S = 1.0
_HOOK_NEAR_SHARE = 0.08


class TankAgainstPlan(NamedTuple):
    name: str
    planned_t: float
    actual_t: float | None
    off_percent: float | None
    """Of its capacity."""


class StepAgainstPlan(NamedTuple):
    planned: ApprovedStep
    planned_s: float
    actual: Sample | None
    """As the crane came to the step's end; None if it never came there."""
    furthest: TankAgainstPlan | None


class Followed(NamedTuple):
    fingerprint: str
    steps: list[StepAgainstPlan]
    tanks: list[TankAgainstPlan]
    """The approved ones at the end, and any other that changed."""


def against_plan(scenario: Scenario, plan: ApprovedPlan, samples: Sequence[Sample]) -> Followed:
    tanks = Ship(scenario).tanks

    def compared(step: ApprovedStep, sample: Sample) -> list[TankAgainstPlan]:
        rows = zip(tanks.names, sample["tanks_t"], tanks.capacity_t.tolist(), strict=True)
        return [
            TankAgainstPlan(
                name,
                step.tanks_t[name],
                held_t,
                None if held_t is None else 100 * (held_t - step.tanks_t[name]) / capacity_t,
            )
            for name, held_t, capacity_t in rows
        ]

    near = [_NEAR_S * speed for speed in scenario.vessel.crane.max_rates]
    near[2] = max(near[2], _HOOK_NEAR_SHARE * max(pose.hook_t for pose in scenario.waypoints()))
    steps, place, planned_s, before = [], 0, 0.0, plan.start
    for step in plan.steps:
        place = _arrival(samples, place, before, step, near)
        actual = samples[place] if place < len(samples) else None
        rows = compared(step, actual) if actual else []
        planned_s, before = planned_s + 60 * step.minutes, step
        furthest = max(rows, key=lambda row: abs(row.off_percent or 0.0), default=None)
        steps.append(StepAgainstPlan(step, planned_s, actual, furthest))
    last = compared(plan.end, samples[-1]) if samples else []
    shown = [row for row in last if row.name in plan.tanks or abs(row.off_percent or 0.0) >= 1]
    return Followed(plan.fingerprint, steps, shown)


def _arrival(
    samples: Sequence[Sample],
    first: int,
    before: ApprovedStep,
    step: ApprovedStep,
    near: list[float],
) -> int:
    """The first sample in which each axis that moves has come to the step's end, or passed it."""
    for place in range(first, len(samples)):
        pose = [samples[place][key] for key in ("slew_counted_deg", "radius_m", "hook_t")]
        axes = zip(pose, before.pose, step.pose, near, strict=True)
        if None not in pose and all(
            (end - at) * sign(end - start) <= close for at, start, end, close in axes
        ):
            return place
    return len(samples)
