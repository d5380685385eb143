"""The heaviest load that has a plan, found by planning lifts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ballast_controller.planning import LiftPlan, PlannerSettings, plan_lift
from ballast_core import InputError
from ballast_core._model import CraneStart, Move, Weight
from ballast_core._stability import BENDING, CHART, CHART_HEEL, CRANE_TRIM, MIDSHIP, SHEAR
from ballast_core.vessel import Pose, Scenario

LimitedBy = Literal["chart", "ballast", "stability", "strength", "loss of load"]

# The search ends with a load that has a plan and one this much heavier that has none.
_PRECISION = 0.008
# A refusal takes several times as long as a plan, so each trial is nearer to the load that has one.
_SPLIT = 0.25
# Neighbouring places seldom differ by more.
_NEAR = 1.03
# A search may miss a plan by chance, so a refusal must hold for this much more as well.
_CONFIRMED = 1.02
# Less than this share of the chart is no load at all.
_LEAST_SHARE = 1e-3
_MOST_RADII = 7
# Enough for the checks to ask what they need of a load, such as its area in the wind.
_NO_LOAD_T = 1e-3


@dataclass(frozen=True)
class Capacity:
    slew_deg: float
    radius_m: float
    load_t: float
    """The nominal weight, as a move's hook_t: without rigging or factors."""
    chart_t: float
    """The same for the load chart alone."""
    limited_by: LimitedBy
    reason: str
    not_checked: tuple[str, ...] = ()
    """The checks that this load takes beyond the end of a table, each with its cause."""


def usual_radii_m(scenario: Scenario) -> list[float]:
    """The chart's own radii, with those halfway between if they are few."""
    crane, load = scenario.vessel.crane, scenario.load
    radii_m = np.array([point.radius_m for point in crane.load_chart])
    if 2 * len(radii_m) - 1 <= _MOST_RADII:
        radii_m = np.union1d(radii_m, ((radii_m[1:] + radii_m[:-1]) / 2).round(1))
    radii_m = radii_m[np.linspace(0, len(radii_m) - 1, _MOST_RADII).round().astype(int)]
    # The hook follows a load's centre, and must stay on the chart.
    envelope_m = math.ceil(10 * math.hypot(load.envelope_x_m, load.envelope_y_m)) / 10
    inner_m, outer_m = crane.reach_m
    inside_m = np.clip(radii_m, inner_m + envelope_m, outer_m - envelope_m).clip(inner_m, outer_m)
    return sorted(set(inside_m.tolist()))


class CapacitySearch:
    """Each trial is a lift of its own: from the scenario's start, with the empty hook over the
    load, one hoist from the quay.
    """

    def __init__(self, scenario: Scenario, settings: PlannerSettings) -> None:
        aboard = [
            Weight.model_construct(
                name=load.name,
                mass_t=load.mass_t,
                x_min_m=load.x_m - load.length_m / 2,
                x_max_m=load.x_m + load.length_m / 2,
                tcg_m=load.y_m,
                vcg_m=load.vcg_m,
            )
            for load in scenario.stowage().places
            if load.mass_t
        ]
        vessel = scenario.vessel.model_copy(update={"weights": (*scenario.vessel.weights, *aboard)})
        # The chart is of the ship alone, at no berth and for a load of no particular height.
        load = scenario.load.model_copy(update={"height_m": None})
        alone: dict[str, object] = {"vessel": vessel, "load": load, "berth": None, "tide": None}
        if scenario.ballasting.objective == "upright":  # it is slower, and lifts no more
            alone["ballasting"] = scenario.ballasting.model_copy(update={"objective": "water"})
        self._scenario, self._settings = scenario.model_copy(update=alone), settings
        self._kinds: dict[str, LimitedBy] = {
            each.name: "loss of load" if each.quantity.startswith("loss_") else "chart"
            for each in scenario.criteria
            if each.quantity.startswith(("loss_", "crane_"))
        }
        self._kinds |= dict.fromkeys((CHART, CHART_HEEL, CRANE_TRIM), "chart")
        self._kinds |= dict.fromkeys((MIDSHIP, SHEAR, BENDING), "strength")
        checks = self._plan(scenario.start._replace(hook_t=_NO_LOAD_T)).start.checks
        self.not_checked = {c.name: c.note for c in checks if c.status == "not checked"}
        """The checks that lack their data whatever the load, and so limit nothing."""

    def over(self, slews_deg: Sequence[float], radii_m: Sequence[float]) -> Iterator[Capacity]:
        """Radius by radius. Raises InputError for a radius that is off the load chart."""
        inner_m, outer_m = self._scenario.vessel.crane.reach_m
        for radius_m in radii_m:
            if not inner_m <= radius_m <= outer_m:
                raise InputError(
                    f"a radius of {radius_m:g} m is off the load chart "
                    f"({inner_m:g} to {outer_m:g} m)"
                )
        for radius_m in radii_m:
            limited_t: dict[float, float | None] = {}
            guess_t = None
            for slew_deg in slews_deg:
                # Most ships are nearly the same to port and to starboard.
                found = self.at(slew_deg, radius_m, limited_t.get(-slew_deg, guess_t))
                guess_t = found.load_t if found.load_t < found.chart_t else None
                limited_t[slew_deg] = guess_t
                yield found

    def at(self, slew_deg: float, radius_m: float, guess_t: float | None = None) -> Capacity:
        """A `guess_t` below the chart's load only shortens the search."""
        chart_t = self._chart_t(slew_deg, radius_m)
        refused: dict[float, tuple[LimitedBy, str]] = {}
        gaps: dict[float, tuple[str, ...]] = {}
        good_t = 0.0

        def has_plan(load_t: float) -> bool:
            plan = self._plan(Pose(slew_deg, radius_m, load_t))
            if found := self._refusal(plan):
                refused[load_t] = found
            gaps[load_t] = tuple(
                f"{check.name}: {check.note}"
                for _, check in plan.tightest()
                if check.status == "not checked" and check.name not in self.not_checked
            )
            return not found

        trials_t = [guess_t / _NEAR, guess_t * _NEAR] if guess_t else []
        for trial_t in (*(each for each in trials_t if each < chart_t), chart_t):
            if not has_plan(trial_t):
                break
            good_t = trial_t
        if good_t == 0 < chart_t and not has_plan(0.0):
            kind, reason = refused[0.0]
            return Capacity(slew_deg, radius_m, 0.0, chart_t, kind, f"with no load, {reason}")
        while good_t < chart_t:
            bad_t = min((each for each in refused if each > good_t), default=None)
            if bad_t is None:
                trial_t = chart_t
            elif bad_t - good_t > _PRECISION * good_t and bad_t > _LEAST_SHARE * chart_t:
                trial_t = good_t + max(_SPLIT * (bad_t - good_t), 0.99 * _PRECISION * good_t)
            else:
                trial_t = _CONFIRMED * good_t
                if not bad_t < trial_t < chart_t or any(bad_t < t <= trial_t for t in refused):
                    limit = *refused[bad_t], gaps.get(good_t, ())
                    return Capacity(slew_deg, radius_m, good_t, chart_t, *limit)
            if has_plan(trial_t):
                good_t = trial_t
        return Capacity(
            slew_deg, radius_m, chart_t, chart_t, "chart", "the load chart", gaps.get(chart_t, ())
        )

    def _chart_t(self, slew_deg: float, radius_m: float) -> float:
        """(safe working load ÷ dynamic factor − rigging) ÷ contingency, over the whole envelope."""
        crane, load = self._scenario.vessel.crane, self._scenario.load
        inner_m, outer_m = crane.reach_m
        poses = [crane.shifted(Pose(slew_deg, radius_m, 0.0), x, y) for x, y, _ in load.corners_m()]
        swl_t = min(
            crane.swl_t(pose.slew_deg, pose.radius_m)
            * (inner_m - 1e-9 <= pose.radius_m <= outer_m + 1e-9)
            for pose in poses
        )
        return max(swl_t / load.dynamic_factor - load.rigging_t, 0.0) / load.contingency_factor

    def _plan(self, pose: Pose) -> LiftPlan:
        crane = CraneStart(slew_deg=pose.slew_deg, radius_m=pose.radius_m)
        lift = {"crane": crane, "moves": (Move(hook_t=pose.hook_t),)}
        return plan_lift(self._scenario.model_copy(update=lift), self._settings)

    def _refusal(self, plan: LiftPlan) -> tuple[LimitedBy, str] | None:
        reason = (plan.refusal or "").partition("has no plan: ")[2]
        for check in plan.start.checks:
            kind = self._kinds.get(check.name, "stability")
            # A heavier load must not pass by leaving the data that would have refused it.
            if check.status == "not checked" and check.name not in self.not_checked:
                return kind, f"{check.name}: {check.note}"
        if not plan.refusal:
            return None
        for breach in reason.split("; "):
            names = [c.name for c in plan.start.checks if breach.startswith(f"{c.name} ")]
            if names:
                return self._kinds.get(max(names, key=len), "stability"), breach
        return "ballast", reason or plan.refusal
