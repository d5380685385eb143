"""Decide when to plan, and keep the plan in hand.

A pump may start only a few times an hour, so the tanks are chosen for the whole of a move. At
each step the planner then finds how much of that water is due, or other tanks if these fall short.
"""

import math
from typing import NamedTuple

import numpy as np

from ballast_controller.control._alarms import Findings
from ballast_controller.control._plan._asking import PlanDesk, Window, window_within
from ballast_controller.control._plan._by_ballast import Turn
from ballast_controller.control._plan._route import Mark, Route, Step
from ballast_controller.control._state import (
    AT_REST,
    Directions,
    Intent,
    Load,
    Orders,
    Pace,
    StateEstimate,
    Triple,
)
from ballast_controller.control._tuning import (
    AIM,
    BAND,
    DEADLOCK_S,
    MOST_DEADLOCKS,
    PLAN_CHECK_S,
    PLAN_DRIFT,
    REPLAN_INTERVAL_S,
    REST_AFTER_S,
    REST_AIM_SHARE,
    REST_BAND,
    RETRY_S,
    SAME_TANKS_COST,
    UPRIGHT,
)
from ballast_controller.planning import StepPlan
from ballast_core._model import Floats, clamp
from ballast_core.vessel import Pose, Scenario

_NO_ORDERS = Orders({})
_LOST_TARGET = "the plan no longer reaches the target"


class Replan(NamedTuple):
    reason: str
    pose: Pose
    plan: StepPlan
    changes_t: dict[str, float]
    tanks_t: dict[str, float]


class Situation(NamedTuple):
    estimate: StateEstimate
    intent: Intent
    pace: Pace
    load: Load
    in_use: frozenset[str]
    """The ends of the line-ups that run."""
    deadlocked: bool
    """Neither crane nor pumps can move."""


class Replanner:
    def __init__(self, scenario: Scenario, route: Route, desk: PlanDesk, *, follows: bool) -> None:
        self.orders = _NO_ORDERS
        self.wants_retry = False
        """True for one tick, when only machines that are out of service could help."""
        self._route, self._desk = route, desk
        self._names, self._index = route.ship.tanks.names, route.ship.tanks.index
        self._for_time = scenario.ballasting.objective == "time"
        self._follows = follows
        self._step: Step | None = None
        self._intent = Intent()
        self._reach: Mark | None = None
        """As far as the orders go."""
        self._window = Window((0.0, 0.0, 0.0), (AIM, AIM, AIM))
        self._out: tuple[frozenset[str], ...] = ()
        self._shortfall: str | None = None
        self._filling: set[str] = set()
        self._deadlocks = 0
        self._utmost = False
        """Whether the pumps have come to a stand with a load that ballast is to pass over."""
        self._planned_s = self._checked_s = self._moving_s = self._retried_s = -math.inf
        self._deadlocked_s = math.inf

    @property
    def stuck(self) -> bool:
        """Whether the step has no plan that crane and pumps can follow."""
        return self._shortfall is not None or self._deadlocks > MOST_DEADLOCKS

    @property
    def barred(self) -> Directions:
        """The directions in which the crane is stuck."""
        return self._step.directions if self._step and self.stuck else AT_REST

    def drop(self) -> None:
        """Forget the plan: after a hold the ship is planned for as it is then."""
        self._step, self._reach, self._shortfall, self.orders = None, None, None, _NO_ORDERS
        self._deadlocks, self._deadlocked_s = 0, math.inf

    def update(self, now_s: float, now: Situation) -> Replan | None:
        """Replan if there is reason to."""
        self.wants_retry = False
        if now.intent.directions != AT_REST:
            self._moving_s = now_s
        self._utmost &= now.intent.by_ballast
        stands = now.deadlocked or (now.intent.by_ballast and not (now.in_use or self._utmost))
        self._deadlocked_s = min(self._deadlocked_s, now_s) if stands else math.inf
        if now_s - self._planned_s < REPLAN_INTERVAL_S:
            return None
        reason = self._enter_step(now_s, now) or self._doubt_plan(now_s, now)
        if reason is None or self._step is None:
            return None
        replan = self._plan(reason, self._step, now)
        self._planned_s = self._checked_s = now_s
        self._deadlocked_s, self._out = math.inf, self._service(now.estimate)
        return replan

    def report(self, findings: Findings) -> None:
        if self.stuck:
            findings["no_plan", None] = self._shortfall or "the pumps cannot make room"

    def _service(self, estimate: StateEstimate) -> tuple[frozenset[str], ...]:
        return estimate.tanks_out, estimate.pumps_out, self._desk.full(), *estimate.stuck

    def _enter_step(self, now_s: float, now: Situation) -> str | None:
        step, intent, before, pose = self._step, now.intent, self._intent, now.estimate.pose
        self._intent = intent
        if intent.directions == AT_REST or intent.winch_held:
            resting = step is not None and step.directions == AT_REST
            righting = intent.upright and intent != before
            if righting or (not resting and now_s - self._moving_s >= REST_AFTER_S):
                self.drop()
                self._step = self._route.at_rest(pose)
            wanted = "room to lift or land by ballast" if intent.winch_held else "room for any move"
            wanted = wanted if intent.lean is None else "an inclining, to measure her GM"
            return wanted if righting else None
        if (
            step is not None
            and all(
                way in (0, had) for way, had in zip(intent.directions, step.directions, strict=True)
            )
            and intent.by_ballast == before.by_ballast
            and step.run[0].move >= self._route.move
            and not step.passed(pose)
        ):
            return None
        self._step, self._deadlocks = self._route.step(pose, intent.directions, now.load), 0
        return "new step"

    def _doubt_plan(self, now_s: float, now: Situation) -> str | None:
        step, estimate = self._step, now.estimate
        if step is None:
            return None
        busy = self.orders.targets_t or self._shortfall
        if busy and self._out != self._service(estimate):
            return "a tank or pump changed service"
        if self.stuck:
            if now_s - max(self._planned_s, self._retried_s) < RETRY_S / 6:
                return None
            self.wants_retry = now_s - self._retried_s >= RETRY_S
            self._retried_s = now_s if self.wants_retry else self._retried_s
            self._deadlocks = 0 if self.wants_retry else self._deadlocks
            return "no plan yet"
        if now_s - self._deadlocked_s >= DEADLOCK_S:
            if now.intent.by_ballast and not self._utmost:
                self._utmost = True
                return "the load has not passed over"
            self._deadlocks += 1
            return "crane and pumps wait for each other"
        if now_s - self._checked_s < PLAN_CHECK_S:
            return None
        self._checked_s = now_s
        return None if self._check(step, now) else _LOST_TARGET

    def _check(self, step: Step, now: Situation) -> bool:
        """Whether the orders still serve. Those that are no longer needed are withdrawn."""
        estimate = now.estimate
        if step.directions == AT_REST:
            self._reach = self._route.at_rest(estimate.pose).run[0]
            if not self.orders.targets_t:
                # At rest nothing needs room, so the pumps stay still until the band is left.
                return window_within(REST_BAND, estimate).holds(estimate.errors)
        reach = self._reach = _caught_up(self._reach or step.run[0], step.directions, estimate.pose)
        bare = self._desk.errors(estimate.contents_t, reach, estimate)
        self.orders = self.orders._replace(
            push=_less(bare, estimate.errors), crane_s=self._crane_s(estimate.pose, reach)
        )
        if not self.orders.targets_t:
            return self._window.holds(bare, PLAN_DRIFT)
        for_later = self._follows or (self._for_time and self._route.moves_left)
        enough = self._window.holds(bare) and not for_later
        if enough and self._desk.within_limits(estimate.contents_t, reach):
            self.orders = self.orders._replace(targets_t={}, due=False)
            return True
        return self._serves(reach, bare, estimate)

    def _crane_s(self, pose: Pose, reach: Mark) -> float:
        if self._intent.by_ballast:
            return math.inf  # the winch stands
        rates = self._route.ship.vessel.crane.max_rates
        return max(abs(b - a) / rate for a, b, rate in zip(pose, reach.pose, rates, strict=True))

    def _serves(self, reach: Mark, bare: tuple[float, ...], estimate: StateEstimate) -> bool:
        ended = self._desk.errors(self._ordered_t(estimate), reach, estimate)
        # While much is still to be pumped, a small miss can wait: the estimate will change again.
        return self._window.holds(ended, PLAN_DRIFT + 0.1 * math.dist(bare, ended))

    def _ordered_t(self, estimate: StateEstimate) -> Floats:
        contents_t = estimate.contents_t.copy()
        for name, target_t in self.orders.targets_t.items():
            # What a pump has overrun is not pumped back.
            further = max if name in self._filling else min
            contents_t[self._index[name]] = further(target_t, contents_t[self._index[name]])
        return contents_t

    def _choose_window(self, step: Step, end: Mark, now: Situation) -> Window:
        estimate, intent = now.estimate, now.intent
        if intent.winch_held:
            return Turn(estimate, intent.winch_held).beforehand()
        if intent.lean is not None:
            window = window_within(AIM, estimate)
            lean = clamp(intent.lean, UPRIGHT - window.halves[0], window.halves[0] - UPRIGHT)
            return window.with_edges(0, lean - UPRIGHT, lean + UPRIGHT)
        if step.directions == AT_REST:
            window = window_within(AIM, estimate)
            share = 0.0 if intent.upright else REST_AIM_SHARE
            for k in (0, 1):
                # Only what is out is brought well in: a trim near its aim may stay there.
                if abs(estimate.errors[k]) > window.halves[k] or (intent.upright and k == 0):
                    half = max(window.halves[k] * share, UPRIGHT)
                    window = window.with_edges(k, -half, half)
            return window
        if intent.by_ballast:
            *better, last = Turn(estimate, step.directions[2]).windows(utmost=self._utmost)
            for window in better:
                if not self._desk.ask([end], window, estimate, now.in_use).shortfall:
                    return window
            return last
        window = window_within(AIM, estimate)
        for k in (0, 1, 2) if self._deadlocks else ():
            if way := now.pace.starved[k]:
                # Each deadlock aims further from the edge, where the crane has room to move.
                near = BAND - estimate.spreads[k] - now.pace.wanted_room[k] - 0.1 * self._deadlocks
                far = -window.halves[k] if k < 2 else -max(near, UPRIGHT)
                near = min(max(near, far + UPRIGHT), window.halves[k]) if k < 2 else -far
                window = window.with_edges(k, way * far, way * near)
        return window

    def _plan(self, reason: str, step: Step, now: Situation) -> Replan:
        estimate, desk = now.estimate, self._desk
        if step.directions == AT_REST:
            step = self._step = self._route.at_rest(estimate.pose)
        stages = [_caught_up(stage, step.directions, estimate.pose) for stage in step.run]
        # An approved plan has chosen its tanks already, and is kept to step by step.
        by_step = not stages[1:] or self._deadlocks > 1 or self._follows
        count = 1 if by_step else desk.straight(stages, estimate)
        for _ in range(self._deadlocks - 1):
            stages.insert(0, _halfway(estimate.pose, stages[0]))
        stages += step.later
        self._window, self._shortfall = self._choose_window(step, stages[count - 1], now), None
        found = self._plan_within_move(reason, stages, count, now)
        if found is None:
            count, found = 1, self._plan_step_alone(stages, step.directions, now)
        plan, move_t = found
        self._reach = stages[count - 1]
        move = self._changes_t(move_t, estimate)
        self._filling = {name for name, change_t in move.items() if change_t > 0}
        urgent = self._for_time or self._follows or step.directions == AT_REST
        self.orders = Orders(
            targets_t={name: move_t.item(self._index[name]) for name in move},
            due=bool(self._changes_t(plan.contents_t, estimate)),
            push=_less(desk.errors(estimate.contents_t, self._reach, estimate), estimate.errors),
            urgent=urgent or now.intent.by_ballast,
            moves_left=self._route.moves_left,
            strict=self._follows,
            crane_s=self._crane_s(estimate.pose, self._reach),
        )
        if count > 1 and move:
            plan = desk.share_of(move_t, plan, stages[0], estimate, 1 / count)
        due_t = plan.contents_t if count > 1 else move_t
        changes_t = self._changes_t(due_t, estimate)
        tanks_t = {name: due_t.item(self._index[name]) for name in changes_t}
        return Replan(reason, stages[0].pose, plan, changes_t, tanks_t)

    def _plan_within_move(
        self, reason: str, stages: list[Mark], count: int, now: Situation
    ) -> tuple[StepPlan, Floats] | None:
        """The next step's plan, and the contents for `count` steps. None if no plan goes so far."""
        estimate, desk, window, reach = now.estimate, self._desk, self._window, stages[count - 1]
        if reason == "new step" and self._still_ordered(reach, estimate):
            move_t = self._ordered_t(estimate)
        else:
            plan = self._with_same_tanks(stages[count - 1 :], now)
            if plan.shortfall:
                return None
            if count == 1:
                return plan, plan.contents_t
            move_t = plan.contents_t
            halfway_t = (estimate.contents_t + move_t) / 2
            if not desk.within_limits(halfway_t, _halfway(estimate.pose, reach)):
                return None
        only = frozenset(self._changes_t(move_t, estimate))
        # The move's plan has looked ahead, so within it a step need only find what is due.
        plan = desk.ask(stages[:1] if count > 1 else stages, window, estimate, now.in_use, only)
        if count == 1 and not plan.shortfall:
            plan = desk.share_of(move_t, plan, reach, estimate, 1.0)
        return None if plan.shortfall else (plan, move_t)

    def _still_ordered(self, reach: Mark, estimate: StateEstimate) -> bool:
        if self._follows or not self.orders.targets_t or self._out != self._service(estimate):
            return False
        bare = self._desk.errors(estimate.contents_t, reach, estimate)
        return not self._window.holds(bare) and self._serves(reach, bare, estimate)

    def _with_same_tanks(self, stages: list[Mark], now: Situation) -> StepPlan:
        """The best plan, or one nearly as good that lets the running pumps run on."""
        estimate, desk = now.estimate, self._desk
        plan = desk.ask(stages, self._window, estimate, now.in_use)
        kept = now.in_use.union(self.orders.targets_t)
        changed = self._changes_t(plan.contents_t, estimate)
        if plan.shortfall or self._follows or not now.in_use or kept.issuperset(changed):
            return plan
        same = desk.ask(stages, self._window, estimate, now.in_use, kept)
        most_t = SAME_TANKS_COST * plan.outcome.water_moved_t
        return plan if same.shortfall or same.outcome.water_moved_t > most_t else same

    def _plan_step_alone(
        self, stages: list[Mark], directions: Directions, now: Situation
    ) -> tuple[StepPlan, Floats]:
        """The plan for the next step with every tank, and the contents to pump for."""
        estimate, desk, end = now.estimate, self._desk, stages[0]
        plan = desk.ask(stages, self._window, estimate, now.in_use)
        if not plan.shortfall:
            return plan, plan.contents_t
        widest = window_within(BAND - 0.02, estimate)
        for window in (window_within(AIM, estimate), widest):
            if window != self._window:
                plan = desk.ask([end], window, estimate, now.in_use)
                if not plan.shortfall:
                    self._window = window
                    return plan, plan.contents_t
        ended = desk.errors(plan.contents_t, end, estimate)
        self._window = widest
        if (
            widest.holds(ended)
            and not widest.holds(ended, -0.01)
            and desk.within_limits(plan.contents_t, end)
        ):
            return plan, plan.contents_t
        self._shortfall = plan.shortfall
        # The crane will not get there, so the water serves where it stands.
        here, window = end._replace(pose=estimate.pose), window_within(BAND - 0.02, estimate)
        nearest = plan if directions == AT_REST else desk.ask([here], window, estimate, now.in_use)
        reached = desk.errors(nearest.contents_t, here, estimate)
        if abs(reached[2]) > window.halves[2]:
            # A draught that cannot be mended must not be bought with heel or trim.
            half = max(abs(reached[2]), abs(estimate.errors[2])) + UPRIGHT
            window = window_within(AIM, estimate).with_edges(2, -half, half)
            nearest = desk.ask([here], window, estimate, now.in_use)
        return plan, nearest.contents_t

    def _changes_t(self, contents_t: Floats, estimate: StateEstimate) -> dict[str, float]:
        changes_t = contents_t - estimate.contents_t
        changed = np.flatnonzero(np.abs(changes_t) > 1e-3).tolist()
        return {self._names[k]: changes_t.item(k) for k in changed}


def _less(one: Triple, other: Triple) -> Triple:
    return one[0] - other[0], one[1] - other[1], one[2] - other[2]


def _caught_up(stage: Mark, directions: Directions, pose: Pose) -> Mark:
    """`stage` with the hook load as it is now, unless that is still on its way there."""
    if directions[2] and (stage.pose.hook_t - pose.hook_t) * directions[2] > 0:
        return stage
    return stage._replace(pose=stage.pose._replace(hook_t=pose.hook_t))


def _halfway(pose: Pose, stage: Mark) -> Mark:
    """On a long step the boom's arc strays from the plan's line."""
    return stage._replace(
        pose=Pose(*((at + end) / 2 for at, end in zip(pose, stage.pose, strict=True)))
    )
