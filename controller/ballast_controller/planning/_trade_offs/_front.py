"""The trade-offs of one lift: plans of which none is better than another in every way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ballast_controller.planning._lift import LiftStages
from ballast_controller.planning._lift_plan import LiftPlan
from ballast_controller.planning._planner import Planner
from ballast_controller.planning._search import non_dominated
from ballast_controller.planning._step import PlannerSettings, Task
from ballast_controller.planning._trade_offs._choice import spread
from ballast_controller.planning._trade_offs._evolve import evolve, first_generation
from ballast_controller.planning._trade_offs._operations import starts_and_strokes
from ballast_controller.planning._trade_offs._problem import LiftProblem, Plans
from ballast_core.vessel import Scenario

# The search starts from the step planner's plans: each way of ballasting at each heel.
_WAYS: tuple[dict[str, object], ...] = (
    {"objective": "water", "pump_ahead": True},
    {"objective": "water", "pump_ahead": False},
    {"objective": "time"},
)
_HEEL_SHARES = (1.0, 0.7, 0.45, 0.2)
# A generation's cost grows with the steps, so long lifts get fewer, between these bounds.
_STEP_GENERATIONS, _LEAST_GENERATIONS, _MOST_GENERATIONS = 6000, 20, 400
# An objective in which the first plans hardly differ is scaled by this share of its size.
_LEAST_SCALE = 0.25
# Real flows reorder near ties, so this many times more plans are worked out than are shown.
_SURPLUS = 4
# As the figures are printed: a plan that is no better at this grain is no choice.
_GRAIN = (1.0, 0.1, 1.0, 0.01)


@dataclass(frozen=True)
class TradeOff:
    plan: LiftPlan
    pump_starts: int
    valve_strokes: int

    @property
    def max_heel_deg(self) -> float:
        """At the ends of the steps."""
        return max(abs(step.outcome.heel_deg) for step in self.plan.steps or (self.plan.start,))

    @property
    def objectives(self) -> tuple[float, float, float, float]:
        """Water moved, minutes, pump starts and valve strokes together, and the largest heel."""
        operations = self.pump_starts + self.valve_strokes
        return self.plan.water_moved_t, self.plan.minutes, operations, self.max_heel_deg


def trade_offs(
    scenario: Scenario,
    *,
    seed: int | None = None,
    most: int = 12,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[TradeOff, ...]:
    """At most `most` plans of the whole lift, the least water first. Empty if it has no plan.

    Each keeps every tolerance and limit. `progress` is told the generations done, and of how many.
    """
    search = TradeOffSearch(scenario, scenario.seed if seed is None else seed)
    if not search.starts:
        return ()
    if search.starts[0][1].steps:
        problem, rng = search.problem(), np.random.default_rng(search.seed)
        generations = _STEP_GENERATIONS // len(problem.task.ends)
        generations = min(max(generations, _LEAST_GENERATIONS), _MOST_GENERATIONS)
        evolve(problem, first_generation(problem, search.starts, rng), rng, generations, progress)
        return search.chosen(problem, most)
    return (search.rated(search.starts[0][1]),)


class TradeOffSearch:
    """What comes before and after the generations."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.seed = seed
        planners = [
            Planner._on_paper(_ballasted(scenario, way), PlannerSettings(seed=seed))
            for way in _WAYS
        ]
        self._lift = LiftStages(planners[0]._setting)
        self.starts = list(self._starts(planners))
        """The step planner's plans, each with the share of the heel's band that it keeps."""

    def _starts(self, planners: Sequence[Planner]) -> Iterator[tuple[float, LiftPlan]]:
        lift = self._lift
        heel, trim, draught = lift.request.aim
        for share, planner in product(_HEEL_SHARES, planners):
            request = replace(lift.request, aim=(heel * share, trim, draught))
            plan = lift.described(lift.in_turn(planner, request))
            if not plan.refusal:
                yield share, plan

    def rated(self, plan: LiftPlan) -> TradeOff:
        return TradeOff(plan, *starts_and_strokes(self._lift.setting, plan))

    def problem(self) -> LiftProblem:
        found = np.array([self.rated(plan).objectives for _, plan in self.starts])
        scales = np.maximum(np.ptp(found, axis=0), _LEAST_SCALE * found.max(axis=0))
        return LiftProblem(Task(self._lift.setting, self._lift.request), np.maximum(scales, _GRAIN))

    def chosen(self, problem: LiftProblem, most: int) -> tuple[TradeOff, ...]:
        """The archive's plans and the first ones, judged afresh with every check and real flows."""
        problem.hold_failing()
        plans = [plan for _, plan in self.starts]
        if len(problem.archive):
            genes = problem.archive[spread(problem.archive_objectives, _SURPLUS * most)]
            judged = map(self._lift.judged, problem.contents_t(Plans.of(genes)))
            plans += map(self._lift.described, judged)
        found = [self.rated(plan) for plan in plans if not plan.refusal]
        objectives = np.array([each.objectives for each in found])
        kept = non_dominated((objectives / _GRAIN).round())
        kept = kept[spread(objectives[kept] / problem.scales, most)]
        return tuple(sorted((found[k] for k in kept), key=lambda each: each.objectives))


def _ballasted(scenario: Scenario, keys: dict[str, object]) -> Scenario:
    return scenario.model_copy(update={"ballasting": scenario.ballasting.model_copy(update=keys)})
