"""Planning a whole lift."""

import math
import time
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from operator import attrgetter

import numpy as np

from ballast_controller.planning._lift_plan import LiftPlan, LiftStep
from ballast_controller.planning._planner import Planner
from ballast_controller.planning._step import (
    PlannerSettings,
    Setting,
    StepPlan,
    StepRequest,
    StepSchedule,
    Task,
    breach,
    nearer_upright,
)
from ballast_core._clearance import Clearances, on_the_clock
from ballast_core._model import Floats
from ballast_core.vessel import Pose, Scenario

# A replan looks at this many of the steps to come, spread evenly, so that its cost does not grow
# with the lift. Twice a full turn in steps of 10° is still seen whole.
_MOST_AHEAD = 80
# A lift is levelled one tank at a time, and seldom has more than a few that heel it for nothing.
_MOST_LEVELLED = 8
# Plans count as equal within this share, which is the solver's rounding.
_EQUAL = 1e-6
# The same for their minutes, which a valve's stroke changes on a network.
_EQUAL_TIME = 0.02
# A step that ends within this share of a limit may be why the next has no plan.
_NEAR_SHARE = 0.2


class LiftStages:
    """The steps of one lift as planners are asked for them, and their answers as a plan.

    A start that is out of tolerance is righted first, as a step of its own.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting, scenario = setting, setting.scenario
        self.limited = False
        """Whether a limit became a constraint in `at_once`."""
        now, start_t = scenario.start, setting.ship.start_t[setting.outward]
        poses = [stage.pose for stage in setting.stages]
        stages = list(range(len(poses)))
        self._start = task = Task(
            setting, StepRequest(start_t, (now,), now, stages=(-1,), on_paper=True)
        )
        if task.shortfall(task.now_t, task.end) and poses[:1] != [now]:
            poses, stages = [now, *poses], [-1, *stages]
        rules = scenario.ballasting
        aim = 1 - (rules.margin or 0.0)
        self.request = StepRequest(
            start_t,
            tuple(poses),
            now,
            aim=(aim, aim, aim),
            limit_reserve=rules.limit_margin or 0.0,
            stages=tuple(stages),
            on_paper=True,
        )
        """For the whole lift."""

    def in_turn(
        self, planner: Planner, request: StepRequest | None = None
    ) -> Iterator[tuple[StepPlan, float]]:
        """Replan at each step, as the controller does. Yields the plan and its milliseconds."""
        request = request or self.request
        poses, stages = request.poses, request.stages
        turns = [k for k, stage in enumerate(stages) if self.setting.ends_move(stage)]
        for number, pose in enumerate(poses):
            ahead = _thinned(number, len(poses), turns)
            request = replace(
                request,
                poses=tuple(poses[k] for k in ahead),
                stages=tuple(stages[k] for k in ahead),
                number=number,
            )
            began_s = time.perf_counter()
            plan = planner.step(request)
            yield plan, (time.perf_counter() - began_s) * 1e3
            changed = frozenset(compress(self.setting.names, plan.contents_t != request.contents_t))
            in_use = changed or request.in_use
            request = replace(request, contents_t=plan.contents_t, pose_now=pose, in_use=in_use)

    def at_once(self) -> Iterator[tuple[StepPlan, float]]:
        """Solve the whole lift together."""
        from ballast_controller.planning._exact import solve_lift

        began_s = time.perf_counter()
        contents_t = solve_lift(task := Task(self.setting, self.request))
        self.limited = bool(task.limits.held)
        yield from self.judged(contents_t, (time.perf_counter() - began_s) * 1e3, task)

    def judged(
        self, contents_t: Floats, plan_ms: float = 0.0, task: Task | None = None
    ) -> Iterator[tuple[StepPlan, float]]:
        """Each row of `contents_t` as its step's plan, with an even share of `plan_ms`."""
        task, outward = task or Task(self.setting, self.request), self.setting.outward
        before_t = task.now_t
        for step, (after_t, end) in enumerate(zip(contents_t, task.ends, strict=True)):
            [outcome] = task.outcomes(after_t[None], before_t, end)
            selected = tuple(compress(self.setting.names, (after_t != before_t)[outward]))
            shortfall = task.shortfall(after_t, end, before_t if step else None)
            plan = StepPlan(after_t[outward], selected, outcome, (), shortfall)
            yield plan, plan_ms / len(contents_t)
            before_t = after_t

    def described(
        self,
        plans: Iterator[tuple[StepPlan, float]],
        progress: Callable[[int, int], None] | None = None,
    ) -> LiftPlan:
        """The lift up to the first of `plans` that falls short."""
        request, task = self.request, self._start
        [outcome] = task.outcomes(task.now_t[None], task.now_t, task.end)
        done = StepSchedule((), 0.0)
        start = self._step(StepPlan(request.contents_t, (), outcome), 0.0, -1, None, done)
        steps: list[LiftStep] = []
        for pose, stage, (plan, plan_ms) in zip(request.poses, request.stages, plans, strict=False):
            before = steps[-1] if steps else start
            if not plan.shortfall:
                done = self._schedule(before, plan, done)
            if not (shortfall := plan.shortfall or done.obstacle):
                step = self._step(plan, plan_ms, stage, before, done)
                shortfall = _failures(step)
            if shortfall:
                refusal = _refusal(len(steps) + 1, pose, shortfall)
                if margin := self.setting.scenario.ballasting.margin:
                    refusal += f" (with a planning margin of {100 * margin:g}% of each tolerance)"
                return LiftPlan(start, tuple(steps), refusal)
            steps.append(step)
            if progress:
                progress(len(steps), len(request.poses))
        return self._timed(start, steps)

    def _timed(self, start: LiftStep, steps: list[LiftStep]) -> LiftPlan:
        """With the clock, and up to the first step in which a height does not hold."""
        scenario, ship = self.setting.scenario, self.setting.ship
        found = [(s.move, s.pose, self._contents_t(s), 60 * s.minutes) for s in steps]
        legs = on_the_clock(scenario, ship.start_t, found)
        clearances, states = Clearances(scenario, ship, legs), [start, *steps]
        heights, windows = clearances.checks(), clearances.windows()
        ends_s = {leg.number: leg.to_s for leg in legs if leg.move == states[leg.number].move}
        timed = [
            replace(
                step,
                worst_checks=step.worst_checks + heights.get(number, ()),
                elapsed_min=ends_s[number] / 60,
                time=scenario.tide.time_at(ends_s[number]) if scenario.tide else None,
                tide_m=scenario.tide_m(ends_s[number]) if scenario.tide else None,
            )
            for number, step in enumerate(states)
        ]
        plan = LiftPlan(timed[0], tuple(timed[1:]), None, windows, legs[-1].to_s / 60)
        # The first step begins with the start, so the start is judged alone only if there is none.
        for number in range(bool(steps), len(states)):
            if failed := [breach(c) for c in heights.get(number, ()) if c.status == "failed"]:
                refusal = _refusal(number, states[number].pose, "; ".join(failed))
                return replace(plan, steps=plan.steps[: max(number - 1, 0)], refusal=refusal)
        return plan

    def objection(self, plan: LiftPlan) -> str | None:
        """The first check that `plan` fails in this lift, for which it may not have been made."""
        setting, names = self.setting, set(self.setting.names)
        poses = [step.pose for step in plan.steps if step.move]
        if plan.start.tanks_t.keys() != names or poses != setting.scenario.steps():
            return "the plan's tanks or steps are not this scenario's"
        for number, (before, step) in enumerate(pairwise([plan.start, *plan.steps]), 1):
            way = setting.way(setting.ship.during(step.move), before.pose, step.pose, True)
            worst = way.checks(self._contents_t(before), self._contents_t(step))
            if failures := _failures(replace(step, worst_checks=worst)):
                return _refusal(number, step.pose, failures)
        return self._timed(plan.start, list(plan.steps)).refusal

    def levelled(self, plan: LiftPlan) -> LiftPlan:
        """Of the plans as good as `plan` in water, pumping and time, one nearer upright."""
        task, first = Task(self.setting, self.request) if plan.steps else None, plan
        for _ in range(_MOST_LEVELLED):
            if task is None or plan.refusal:
                break
            contents_t = np.array([self._contents_t(step) for step in plan.steps])
            rivals = (self.described(self.judged(t)) for t in nearer_upright(task, contents_t))
            if not (better := next((each for each in rivals if _as_good(each, first)), None)):
                break
            steps = (
                replace(
                    step,
                    selected=tuple(dict.fromkeys((*was.selected, *step.selected))),
                    front=was.front and (step.outcome, *was.front[1:]),
                    plan_ms=was.plan_ms,
                )
                for step, was in zip(better.steps, first.steps, strict=True)
            )
            plan = replace(better, steps=tuple(steps))
        return plan

    def _contents_t(self, step: LiftStep) -> Floats:
        return np.array([step.tanks_t[name] for name in self.setting.ship.tanks.names])

    def _schedule(self, before: LiftStep, plan: StepPlan, done: StepSchedule) -> StepSchedule:
        setting = self.setting
        before_t = self._contents_t(before)
        changes_t = (plan.contents_t[setting.inward] - before_t).tolist()
        named = {name: t for name, t in zip(setting.ship.tanks.names, changes_t, strict=True) if t}
        if not named:
            return StepSchedule((), 0.0)
        circuits = setting.circuits(self.request, before_t, plan.outcome.draught_m)
        return circuits.schedule(named, done)

    def _step(
        self,
        plan: StepPlan,
        plan_ms: float,
        stage: int,
        before: LiftStep | None,
        schedule: StepSchedule,
    ) -> LiftStep:
        setting = self.setting
        pose, move, target = setting.scenario.start, 0, setting.scenario.target
        if stage >= 0:
            pose, move, target, _ = setting.stages[stage]
        tanks_t = dict(zip(setting.names, plan.contents_t.tolist(), strict=True))
        before_t = before.tanks_t if before else tanks_t
        changes_t = {name: t - before_t[name] for name, t in tanks_t.items() if t != before_t[name]}
        crane_s = setting.crane_s(before.pose if before else pose, pose)
        minutes = max(schedule.minutes, crane_s / 60)
        after_t, ship = plan.contents_t[setting.inward], setting.ship.during(move)
        way = setting.way(ship, before.pose if before else pose, pose, True)
        start_t = self._contents_t(before) if before else after_t
        ends = {end for each in schedule.transfers for end in (each.source, each.destination)}
        checks = way.end_checks(start_t, after_t)
        worst = way.checks(start_t, after_t, np.array([name in ends for name in ship.tanks.names]))
        found = (plan.outcome, plan.selected, plan.front, plan_ms, schedule.transfers, minutes)
        where = move, target, schedule.routes
        return LiftStep(pose, tanks_t, changes_t, *found, checks, *where, worst)


def _failures(step: LiftStep) -> str:
    """Only its transfers show that a step passes water through a tank, which makes that slack."""
    return "; ".join(breach(check) for check in step.worst_checks if check.status == "failed")


def _refusal(number: int, pose: Pose, cause: str) -> str:
    where = f"slew {pose.slew_deg:g}°, radius {pose.radius_m:g} m, hook {pose.hook_t:g} t"
    return f"{f'step {number}' if number else 'the start'} ({where}) has no plan: {cause}"


def _as_good(plan: LiftPlan, other: LiftPlan) -> bool:
    return (
        not plan.refusal
        and plan.water_moved_t <= other.water_moved_t * (1 + _EQUAL)
        and plan.water_pumped_t <= other.water_pumped_t * (1 + _EQUAL)
        and plan.minutes <= other.minutes * (1 + _EQUAL_TIME)
    )


def _thinned(first: int, count: int, turns: Sequence[int]) -> Sequence[int]:
    """The steps from `first` on: all of a few, or a spread of many with the ends of their moves."""
    stride = -(-(count - first) // _MOST_AHEAD)
    if stride == 1:
        return range(first, count)
    ends = turns[bisect_left(turns, first) :][:_MOST_AHEAD]
    return sorted({first + 1, *range(first, count, stride), *ends})


def plan_lift(
    scenario: Scenario,
    settings: PlannerSettings | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> LiftPlan:
    """Plan every step. Without `settings`, by MOEA/D on the scenario's seed.

    Plans use the full tolerances, less the scenario's margin. `progress` is told how many steps
    are planned, and of how many.
    """
    settings = settings or PlannerSettings(seed=scenario.seed)
    planner = Planner._on_paper(scenario, settings)
    lift = LiftStages(planner._setting)
    if settings.planner == "exact" and settings.look_ahead:
        plan = lift.described(lift.at_once(), progress)
        if lift.limited:
            plan = _better(scenario, plan, plan_lift(scenario, PlannerSettings(seed=settings.seed)))
        return lift.levelled(plan)
    plan = lift.described(lift.in_turn(planner), progress)
    if not planner._levels:
        return plan
    if plan.refusal and not plan.elapsed_min:
        plan = next(
            (each for each in _retries(scenario, settings, lift, plan) if not each.refusal), plan
        )
    return lift.levelled(plan)


def _retries(
    scenario: Scenario, settings: PlannerSettings, lift: LiftStages, refused: LiftPlan
) -> Iterator[LiftPlan]:
    """Step by step, a planner can end one step where the next cannot begin."""
    request = lift.request

    def planned(objective: str, reserve: float) -> LiftPlan:
        other = scenario.with_changes(ballasting={"objective": objective})
        cautious = replace(request, limit_reserve=max(request.limit_reserve, reserve))
        return lift.described(lift.in_turn(Planner._on_paper(other, settings), cautious))

    if scenario.ballasting.objective == "upright":
        # Keeping upright early on may have spent the water that a later step needs.
        yield planned("water", 0.0)
    elif settings.look_ahead and _near_a_limit(refused):
        yield planned(scenario.ballasting.objective, _NEAR_SHARE / 2)
        yield planned("upright", _NEAR_SHARE / 2)


def _near_a_limit(plan: LiftPlan) -> bool:
    return any(
        check.margin < _NEAR_SHARE * abs(check.bound)
        for step in plan.steps
        for check in step.worst_checks[: len(step.checks)]
        if check.margin is not None and check.bound is not None and math.isfinite(check.bound)
    )


def _better(scenario: Scenario, exact: LiftPlan, searched: LiftPlan) -> LiftPlan:
    """Limits that bind are not convex, so there the programme can miss what the search finds."""
    if searched.refusal or exact.refusal:
        return exact if searched.refusal else searched
    if scenario.ballasting.objective == "upright":
        return exact
    key = "minutes" if scenario.ballasting.objective == "time" else "water_moved_t"
    return min(exact, searched, key=attrgetter(key))
