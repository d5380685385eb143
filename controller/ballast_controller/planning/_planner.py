"""One replan: select tanks, search, check the limits, and widen or constrain until it holds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from ballast_controller.planning._search import (
    BASELINES,
    Found,
    LookAhead,
    StepSearch,
    decomposition,
    look_ahead,
    net_cost,
    non_dominated,
)
from ballast_controller.planning._step import (
    UPRIGHT_SHARE,
    WORTH_A_VALVE,
    Following,
    Mask,
    PlannerSettings,
    Problem,
    Selection,
    Setting,
    StepPlan,
    StepRequest,
    TankGrid,
    Task,
    nearer_upright,
)
from ballast_core import require_extra
from ballast_core._approved import ApprovedPlan
from ballast_core._model import Floats
from ballast_core.vessel import Scenario
from ballast_core.wire import Outcome

_EXACT_KEY_STEPS = 6  # in the loop, where the solver's time grows quickly with the steps
# The look-ahead adds at least this many tanks each way to the selection, and more until they have
# room for this many times the need. One with room for less than this, in swings, does not count.
_LEAST_USEFUL, _ROOM_FACTOR, _LEAST_ROOM = 6, 1.5, 0.01
# The search over every tank is the last before a refusal, so it gives up later.
_LAST_PATIENCE = 20
# One transfer serves several steps if that adds at most this share of the water still to move, and
# of a swing, so that the last few tonnes are not split either.
_AHEAD_ALLOWANCE = 0.01
# Of the heel's band: the loop takes the ship for upright within this, or it would pump after its
# sensors' noise.
_UPRIGHT_IN_LOOP = 0.25
_FRONT_SIZE = 24  # enough to draw, and small on the wire


class Planner:
    """Plans one step at a time. The same request always gets the same plan.

    With an `approved` plan it uses only that plan's tanks, and stays near their contents.
    The scenario must then come from `approved.applied_to`.

    Raises InputError if the settings name a baseline and pymoo is not installed.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: PlannerSettings | None = None,
        approved: ApprovedPlan | None = None,
    ) -> None:
        self._set_up(scenario, settings or PlannerSettings(), approved)
        self._setting.ship._prepare()

    @classmethod
    def _on_paper(cls, scenario: Scenario, settings: PlannerSettings) -> "Planner":
        """With no tick to keep, the hull is heeled only as the plan comes to need it."""
        planner = cls.__new__(cls)
        planner._set_up(scenario, settings, None)
        return planner

    def _set_up(
        self, scenario: Scenario, settings: PlannerSettings, approved: ApprovedPlan | None
    ) -> None:
        self._settings = settings
        self._setting = Setting(scenario, published=settings.published)
        self._following = Following(self._setting, approved) if approved else None
        tanks, vessel = self._setting.ship.tanks, scenario.vessel
        self._grid = TankGrid(tanks.x_m, tanks.y_m, vessel.length_m, vessel.breadth_m)
        self._tuned = settings.planner == "moead" and not settings.published
        can_look = self._tuned or settings.planner == "exact"
        # An approved plan has looked ahead already.
        self._looks_ahead = settings.look_ahead and can_look and not approved
        self._levels = can_look and not approved
        # Loaded now, so that the first replan is as quick as the rest.
        decomposition()
        if settings.planner in ("nsga2", "ga"):
            require_extra("pymoo.optimize", "baselines")
        elif settings.planner == "exact":
            require_extra("highspy", "all")

    def step(self, request: StepRequest) -> StepPlan:
        """Plan the step to `request.poses[0]`. A target out of reach gives a `shortfall`."""
        task = Task(self._setting, request)
        if self._following is None:
            if task.upright and self._settings.planner != "exact":
                return self._upright(task)
            return self._within_limits(task)
        self._following.confine(task)
        plan = self._within_limits(task)
        return replace(plan, shortfall=plan.shortfall and self._following.why(task, plan.shortfall))

    def _upright(self, task: Task) -> StepPlan:
        """In the narrowest band of heel that has a plan, which is found by halving."""
        heel, trim, draught = task.request.aim

        def within(share: float) -> StepPlan:
            narrower = replace(task.request, aim=(heel * share, trim, draught))
            return self._plan(Task(self._setting, narrower))

        narrow = _upright_share(task)
        if not (plan := within(narrow)).shortfall:
            return plan
        best, wide = self._within_limits(task), 1.0
        while not best.shortfall and wide - narrow > 2 * _upright_share(task):
            if (plan := within(middle := (narrow + wide) / 2)).shortfall:
                narrow = middle
            else:
                best, wide = plan, middle
        return best

    def _within_limits(self, task: Task) -> StepPlan:
        """Out of reach, find how near the limits can come with the attitude held."""
        plan = self._plan(task)
        if not (plan.shortfall and task.limits.held):
            return plan
        task.attitude_first = True
        upright = self._plan(task)
        task.attitude_first = False
        before, after = (
            task.limits.least_margins(contents_t, task.end)
            for contents_t in (task.before_t, upright.contents_t[self._setting.inward])
        )
        # The pumps must never take the ship past a limit, or further past it, to right her.
        if (after >= np.minimum(before, 0.0)).all():
            return upright
        return replace(plan, shortfall=upright.shortfall)

    def _plan(self, task: Task) -> StepPlan:
        contents_t, selected = task.now_t, task.now_t != task.before_t
        front: tuple[Outcome, ...] = ()
        if (task.high_t > task.low_t).any() and self._has_work(task):
            if self._settings.planner == "exact":
                contents_t = self._exact(task)
                selected |= contents_t != task.now_t
            else:
                problem, found = self._evolve(task)
                contents_t = task.within_fills(task.after_t(found.changes_t, problem.which))
                selected[problem.which], front = True, _front(problem, found)
            if self._levels and not task.request.on_paper:
                contents_t = _levelled(task, contents_t, selected if front else True)
                selected |= contents_t != task.now_t
        [outcome] = task.outcomes(contents_t[None], task.before_t, task.end)
        outward = self._setting.outward
        names = tuple(compress(self._setting.names, selected[outward]))
        shortfall = task.shortfall(contents_t, task.end)
        shortfall = shortfall or task.pipework.obstacle(task.changes(contents_t))
        return StepPlan(contents_t[outward], names, outcome, front, shortfall)

    def _has_work(self, task: Task) -> bool:
        if np.abs(task.errors_now).max() > 1:
            return True
        exactly_upright = task.upright and self._settings.planner == "exact" and not self._following
        if exactly_upright and abs(task.errors_now[0]) > _upright_share(task):
            return True
        task.limits.hold_failing(task.now_t, task.end)
        if (task.limits.margins(task.now_t, task.end) < 0).any():
            return True
        # For least time, the pumps work ahead while the crane moves.
        request = task.request
        ahead = self._looks_ahead and len(request.poses) > 1
        return ahead and task.for_time and request.pose_now != task.pose

    def _exact(self, task: Task) -> Floats:
        from ballast_controller.planning._exact import Exact

        ends = [task.end]
        if self._looks_ahead:
            ends = [task.ends[k] for k in task.horizon(task.now_t).key_steps(_EXACT_KEY_STEPS)]
        contents_t: Floats = Exact(task, ends, in_loop=True).solve()[0]
        return contents_t

    def _evolve(self, task: Task) -> tuple[Problem, Found]:
        rng = np.random.default_rng([self._settings.seed, task.request.number])
        if not self._looks_ahead:
            return self._constrained(task, None, rng)
        lookahead = look_ahead(task, net_cost(task.for_time))
        # For least time the pumps work ahead already, as far as the crane's move allows.
        ahead = self._setting.scenario.ballasting.pump_ahead and not task.for_time
        if not ahead or task.serve(len(task.request.poses), task.now_t) == 1:
            return self._constrained(task, lookahead, rng)

        def total_t(problem: Problem, found: Found) -> float:
            return lookahead.total_t(task.after_t(found.changes_t, problem.which) - task.now_t)

        early = self._constrained(task, lookahead, rng)
        allowed_t = _AHEAD_ALLOWANCE * (total_t(*early) + task.swing_t)
        task.serve(1, task.now_t)
        if early[1].reached and total_t(*early) <= lookahead.least_t + allowed_t:
            return early
        timely = self._constrained(task, lookahead, rng)
        pays = total_t(*early) <= total_t(*timely) + allowed_t or not timely[1].reached
        return early if early[1].reached and pays else timely

    def _constrained(
        self, task: Task, lookahead: LookAhead | None, rng: np.random.Generator
    ) -> tuple[Problem, Found]:
        """Search, and search again with each limit that the plan breaks as a constraint."""
        while True:
            tried = []
            for attempt, selection in enumerate(self._selections(task, lookahead)):
                problem = self._grid.problem(task, selection)
                found = self._search(problem, lookahead, rng, attempt)
                miss = problem.excess(problem.readings(found.changes_t[None])).sum()
                tried.append((0.0 if found.reached else miss, attempt, problem, found))
                # Serving later steps too is a convenience, and not worth a second search.
                if found.reached or task.serves > 1:
                    break
            _, _, problem, found = min(tried)
            if task.serves > 1 and not found.reached:
                return problem, found
            if not task.limits.hold_failing(task.after_t(found.changes_t, problem.which), task.end):
                return problem, found

    def _selections(self, task: Task, lookahead: LookAhead | None) -> Iterator[Selection]:
        """The selection, and then every tank in case the search fails with those."""
        # Rows are chosen by their levers, and say nothing of which tanks are quick to serve.
        by_flows = self._tuned and task.for_time and task.pipework.piped
        if self._settings.tank_selection and not (self._following or by_flows):
            low_t, high_t = self._grid.select(task)
            if self._tuned:
                extra = task.in_use | (_most_useful(task, lookahead) if lookahead else False)
                low_t = np.where(extra, task.low_t, low_t)
                high_t = np.where(extra, task.high_t, high_t)
            yield Selection(low_t, high_t)
        yield Selection(task.low_t, task.high_t)

    def _search(
        self, problem: Problem, lookahead: LookAhead | None, rng: np.random.Generator, attempt: int
    ) -> Found:
        if self._tuned:
            search = StepSearch(problem, lookahead, rng)
            if attempt:
                return search.run(full_budget=self._settings.full_budget, patience=_LAST_PATIENCE)
            return search.run(full_budget=self._settings.full_budget)
        return BASELINES[self._settings.planner](problem, rng)


def _upright_share(task: Task) -> float:
    return UPRIGHT_SHARE if task.request.on_paper else _UPRIGHT_IN_LOOP


def _levelled(task: Task, contents_t: Floats, among: Mask | bool) -> Floats:
    """Where the pumps themselves would heel the ship, an equal plan that does not, if there is one.

    On paper the whole lift is levelled at once instead.
    """
    heel = task.errors(task.end.dry + task.ship.tanks.moments(contents_t))[0]
    if abs(heel) > abs(task.errors_now[0]) + WORTH_A_VALVE and not task.for_time:
        for rival_t, *_ in nearer_upright(task, np.tile(contents_t, (len(task.ends), 1)), among):
            if not (
                task.shortfall(rival_t, task.end) or task.pipework.obstacle(task.changes(rival_t))
            ):
                return np.asarray(rival_t)
    return contents_t


def _most_useful(task: Task, lookahead: LookAhead) -> Mask:
    """The tanks most worth filling, and most worth emptying, given the steps to come."""
    chosen = np.zeros(len(task.now_t), dtype=bool)
    need_t = task.swing_t * max(float(np.abs(task.misses_now).max()), 1.0)
    for worth, room_t in ((lookahead.worth, task.high_t), (-lookahead.worth, -task.low_t)):
        order = np.argsort(-worth, kind="stable")
        order = order[room_t[order] > _LEAST_ROOM * task.swing_t]
        enough = np.searchsorted(np.cumsum(room_t[order]), _ROOM_FACTOR * need_t) + 1
        chosen[order[: max(_LEAST_USEFUL, int(enough))]] = True
    return chosen


def _front(problem: Problem, found: Found) -> tuple[Outcome, ...]:
    """The chosen plan, and those of the last generation that no other beats."""
    task = problem.task
    changes_t = np.vstack([found.changes_t, found.population_t])
    water_t = np.abs(changes_t).sum(axis=1)
    errors = np.abs(problem.readings(changes_t)[:, :3])
    kept = non_dominated(np.column_stack([water_t / task.swing_t, errors]).round(3))
    kept = kept[kept > 0]
    kept = kept[np.argsort(water_t[kept], kind="stable")]
    if len(kept) >= _FRONT_SIZE:
        kept = kept[np.linspace(0, len(kept) - 1, _FRONT_SIZE - 1).round().astype(int)]
    contents_t = task.after_t(changes_t[[0, *kept]], problem.which)
    return tuple(task.outcomes(contents_t, task.before_t, task.end))
