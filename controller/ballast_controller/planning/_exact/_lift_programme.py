"""The exact planner: every step of a lift in one mixed-integer programme.

The programme is the ship's model linearised about a plan. It is solved, linearised about the
answer and solved again, until the answer holds on the full model. A free surface comes whole with
the first drop in a tank, which no slope can express, so whether a tank is wet is a yes or a no.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ballast_controller.planning._exact._programme import Programme
from ballast_controller.planning._step import SPARE, UPRIGHT_SHARE, Mask, StepEnd, Task
from ballast_core._hull import Indices
from ballast_core._model import Floats

_WET_T = 1e-3  # a kilogram: above the solver's rounding, below any gauge
_NUDGE = 1e-4  # of a tank, over which slopes are taken
_SIDES = 6  # the first margins: both sides of heel, trim and draught
_MOST_ROUNDS, _MOST_ATTEMPTS = 10, 3
# What breaking a tolerance by its own size costs, in swings of water.
_BREACH = 3e3
# Upright, a band of heel outweighs any water that could mend it, but not a breach.
_PER_BAND_OF_HEEL = 30.0
_HEEL_ERRORS = np.array([[0.5, -0.5], [-0.5, 0.5]])
# A broken limit counts as this breach of a tolerance, times the limits' weight.
_PER_BROKEN_LIMIT = 2e-4
# In bands: stripping a slack tank cannot mend a breach beyond the first, and a step is never drawn
# in by more than the second to make up for curvature.
_FAR_OFF, _MOST_SPARE = 0.25, 0.02
_BINDS = 0.01  # a limit with less margin than this, in swings, is all but used up
# Moves that the plan in hand lacks cost this much more, and three times as much again each round,
# so that the rounds settle. A move of this many swings counts as half in hand.
_STICKINESS, _STICKINESS_GROWTH, _IN_HAND = 1e-3, 3, 0.05
_LEAST_GM_M = 0.1  # keeps the margins' unit positive on a ship without stability
# For least time a tonne moved, or pumped, only breaks ties.
_TIME_PER_TONNE_MOVED, _TIME_PER_TONNE_PUMPED = 0.01, 1e-3
_PER_TONNE_ELSEWHERE = 0.02  # in a tank whose valve is shut while others are open


class _Effort(NamedTuple):
    """How hard the solver tries, and what breaks its ties, in tonnes moved."""

    gap: float
    most_nodes: int
    per_tonne_sooner: float
    per_tonne_pumped: float
    later_urgency: float
    """What a breach at a later step counts for, against one at the first."""


# In the loop later steps will be planned again, so they give way to the first. On paper a refusal
# must name the first step out of reach, so no step gives way.
_IN_LOOP = _Effort(0.01, 10, 0.01, 0.06, 0.1)
_ON_PAPER = _Effort(0.002, 200, 1e-4, 6e-3, 1.0)


class _Tangent(NamedTuple):
    """One step's margins (columns) about a plan: offset + contents @ slopes + wet @ jumps.

    A limit that is held on the way takes the contents at its share of the step, and a tank is wet
    for it if it is so at either end.
    """

    margins: Floats
    """Of that plan."""
    offset: Floats
    slopes: Floats
    jumps: Floats
    shares: Floats
    under_way: Mask


@dataclass(frozen=True)
class _Answer:
    contents_t: Floats
    """Of the usable tanks (columns) after each step (rows)."""
    breach: Floats
    """At each step, by the programme's own account."""


class Exact:
    """Plans `ends` from the task's contents. `in_loop` trades the last 1% for a quick answer."""

    def __init__(self, task: Task, ends: Sequence[StepEnd], *, in_loop: bool) -> None:
        self._task, self._in_loop = task, in_loop
        self._follows = [False, *(b.start == a.pose for a, b in pairwise(ends))]
        """Whether each step begins where the one before it ends. Key steps do not."""
        self._ends = [
            end if follows or not step else end._replace(start=end.pose)
            for step, (end, follows) in enumerate(zip(ends, self._follows, strict=True))
        ]
        self._which: Indices = np.flatnonzero(task.high_t > task.low_t)
        self._now_t = task.now_t[self._which]
        self._least_t = self._now_t + task.low_t[self._which]
        self._most_t = self._now_t + task.high_t[self._which]
        self._may = np.array([task.pipework.fillable, task.pipework.drainable])[:, self._which]
        """Whether each tank may be filled, and emptied."""
        self._bounds_t = np.repeat([[self._least_t], [self._most_t]], len(ends), axis=1)
        """The least and the most in each tank after each step."""
        self._spare = np.full(len(ends), SPARE)
        self._effort = _IN_LOOP if in_loop else _ON_PAPER
        self._urgency = np.where(np.arange(len(ends)) == 0, 1.0, self._effort.later_urgency)

    def solve(self) -> Floats:
        """Every tank after each step; where a step is out of reach, the nearest state."""
        task = self._task
        contents_t = np.tile(self._now_t, (len(self._ends), 1))
        if len(self._which):
            contents_t = self._keeping_full(self._constrained(contents_t))
        return task.within_fills(self._whole(contents_t))

    def _constrained(self, contents_t: Floats) -> Floats:
        contents_t = self._converge(contents_t)
        while self._hold_failing(contents_t) or self._forbid_relapses(contents_t):
            contents_t = self._converge(contents_t)
        return contents_t

    def _keeping_full(self, contents_t: Floats) -> Floats:
        """No slope shows that a full tank has no free surface, so try leaving those alone."""
        full_t = self._task.ship.tanks.full_t[self._which]
        opened = (self._now_t >= full_t) & (contents_t != self._now_t).any(axis=0)
        if not (opened.any() and self._breach(contents_t).any()):
            return contents_t
        self._bounds_t[..., opened] = self._now_t[opened]
        other_t = self._constrained(np.where(opened, self._now_t, contents_t))
        return contents_t if self._breach(other_t).any() else other_t

    def _steps(self, contents_t: Floats) -> Iterator[tuple[Floats, StepEnd, Floats | None]]:
        """Every tank after each step, its end, and every tank before it as the limits take it."""
        whole_t = self._whole(contents_t)
        for step, (end, follows) in enumerate(zip(self._ends, self._follows, strict=True)):
            yield whole_t[step], end, whole_t[step - follows] if step else None

    def _hold_failing(self, contents_t: Floats) -> bool:
        return sum(self._task.limits.hold_failing(*step) for step in self._steps(contents_t)) > 0

    def _forbid_relapses(self, contents_t: Floats) -> bool:
        """Bounds cannot stop a tank that starts outside its fills from going back out.

        One that had come inside stays so from there on; any other may only move towards them.
        Whether anything is newly forbidden.
        """
        before_t = np.vstack([self._now_t, contents_t[:-1]])
        may, bounds_t = self._may.copy(), self._bounds_t.copy()
        for side, way in ((0, -1), (1, 1)):
            edge_t = self._task.fills_t[side][self._which]
            was_out_t, out_t = way * (before_t - edge_t), way * (contents_t - edge_t)
            relapses = out_t > np.maximum(was_out_t, 0.0) + _WET_T
            stays = np.logical_or.accumulate(relapses & (was_out_t <= _WET_T))
            self._bounds_t[side] = np.where(stays, edge_t, bounds_t[side])
            self._may[1 - side] &= stays[-1] | ~relapses.any(axis=0)
        return bool((may != self._may).any() or (bounds_t != self._bounds_t).any())

    def _whole(self, contents_t: Floats) -> Floats:
        whole_t = np.tile(self._task.now_t, (len(contents_t), 1))
        whole_t[:, self._which] = contents_t
        return whole_t

    def _converge(self, contents_t: Floats) -> Floats:
        """Find the plan's neighbourhood, then which tanks are wet, then the amounts."""
        # With free surfaces shared out pro rata, this finds where to linearise.
        rough = self._round(contents_t, self._tangents(contents_t))
        if rough is None:
            return contents_t
        best_t, least_breach = contents_t, np.inf
        each_step = np.zeros(len(self._ends), dtype=bool)
        contents_t = rough.contents_t
        for attempt in range(_MOST_ATTEMPTS):
            contents_t, breach = self._refine(contents_t, each_step)
            if breach.sum() < least_breach:
                best_t, least_breach = contents_t, breach.sum()
            # Stripping a slack tank may yet reach a step that failed, unless it is far off.
            near = (breach > 0) & (self._task.limits.held != [] or rough.breach < _FAR_OFF)
            if not near.any() or (attempt and self._in_loop):
                break
            each_step |= near
        return best_t

    def _refine(self, contents_t: Floats, each_step: Mask) -> tuple[Floats, Floats]:
        """The plan that breaks the full model least, and its breach at each step."""
        tangents = self._tangents(contents_t)
        if self._task.limits.held:
            each_step = each_step | self._surfaces_bind(tangents)
        if chosen := self._round(contents_t, tangents, each_step=each_step):
            contents_t = chosen.contents_t
        wet = contents_t > _WET_T
        best_t, least = contents_t, np.full(len(wet), np.inf)
        for number in range(_MOST_ROUNDS):
            tangents = self._tangents(contents_t)
            stickiness = _STICKINESS * _STICKINESS_GROWTH**number
            answer = self._round(contents_t, tangents, wet=wet, stickiness=stickiness)
            if answer is None:
                break
            contents_t = answer.contents_t
            breach = self._breach(contents_t)
            if breach.sum() < least.sum():
                best_t, least = contents_t, breach
            if not breach.any() or (number and (answer.breach > 0)[breach > 0].all()):
                break
            if number:
                self._spare = np.minimum(self._spare + breach * (answer.breach == 0), _MOST_SPARE)
        self._spare[:] = SPARE
        return best_t, least

    def _surfaces_bind(self, tangents: list[_Tangent]) -> Mask:
        """The steps at which a limit that free surfaces eat into is all but used up."""
        found = []
        for margins, _, _, jumps, _, _ in tangents:
            found.append(((margins < _BINDS) & (jumps.min(axis=0) < -_BINDS))[_SIDES:].any())
        return np.array(found)

    def _breach(self, contents_t: Floats) -> Floats:
        task, found = self._task, []
        for whole_t, end, before_t in self._steps(contents_t):
            errors = task.errors(end.dry + task.ship.tanks.moments(whole_t), end)
            over = np.maximum(np.abs(errors) - (1 - SPARE / 10), 0.0).sum()
            broken = (task.limits.margins(whole_t, end, before_t) < 0).sum()
            found.append(over + _PER_BROKEN_LIMIT * task.limit_weight * broken)
        return np.array(found)

    def _margins(self, whole_t: Floats, end: StepEnd) -> Floats:
        """Both sides of each tolerance, then the limits, with the tanks standing still.

        Heel and trim are taken as the moment left before the tolerance, which is all but linear
        in the contents even where the angle is far from it.
        """
        task = self._task
        at = end.ship.floating(whole_t, end.pose, task.request.disturbance)
        columns = []
        for axis, (angle_deg, gm_m) in enumerate(
            ((at.heel_deg, at.gmt_m), (at.trim_deg, at.gml_m))
        ):
            edges = np.tan(np.radians(end.centre[axis] + end.band[axis] * np.array([-1, 1])))
            stiffness_t_m, tangent = gm_m * at.displacement_t, np.tan(np.radians(angle_deg))
            unit_t_m = max(float(stiffness_t_m[0]), _LEAST_GM_M * float(at.displacement_t[0]))
            unit_t_m *= (edges[1] - edges[0]) / 2
            columns.append(stiffness_t_m * (tangent - edges[0]) / unit_t_m)
            columns.append(stiffness_t_m * (edges[1] - tangent) / unit_t_m)
        error = (at.draught_m - end.centre[2]) / end.band[2]
        limits = task.limits.linear_margins(whole_t, end, whole_t)
        return np.column_stack([*columns, 1 + error, 1 - error, limits])

    def _tangents(self, contents_t: Floats) -> list[_Tangent]:
        which, count = self._which, len(self._which)
        capacity_t = self._task.ship.tanks.capacity_t[which]
        full_t = self._task.ship.tanks.full_t[which]
        nudge_t = _NUDGE * capacity_t
        found = []
        limits, states = self._task.limits, [each.state for each in self._task.limits.held]
        states += [states[k] for k in limits.of_heel]
        for step, (whole_t, end, before_t) in enumerate(self._steps(contents_t)):
            step_t, was_t = whole_t[which], self._now_t if before_t is None else before_t[which]
            shares, under_way = np.ones(_SIDES + len(states)), np.zeros(_SIDES + len(states), bool)
            if any(states) and (self._follows[step] or not step):
                way = limits.way(end)
                shares[_SIDES:], under_way[_SIDES:] = way.shares[states], way.under_way[states]
            # Each tank in turn: slack, a little fuller, empty, and just wet.
            slack_t = np.clip(step_t, _WET_T, full_t - 2 * nudge_t)
            trials_t = np.tile(whole_t, (4 * count + 1, 1))
            trials_t[np.arange(1, 4 * count + 1), np.tile(which, 4)] = np.concatenate(
                [slack_t, slack_t + nudge_t, np.zeros(count), np.full(count, _WET_T)]
            )
            margins = self._margins(trials_t, end)
            slack, fuller, empty, damp = margins[1:].reshape(4, count, -1)
            slopes = (fuller - slack) / nudge_t[:, None]
            # A table tank's free surface changes with its level: the slope carries that on.
            jumps = damp - empty - _WET_T * slopes
            if np.ptp(slopes[:, 4]) == 0 and slopes[0, 4] == 0:  # off the hydrostatic table
                slopes[:, 4:6] = self._task.slopes[which, 2:] * [1, -1]
            base = np.append(margins[0, :_SIDES], limits.linear_margins(whole_t, end, before_t))
            wet = (step_t > _WET_T / 2)[:, None] | np.outer(was_t > _WET_T / 2, under_way)
            offset = base - shares * (step_t @ slopes) - (wet * jumps).sum(axis=0)
            if step:
                offset -= (1 - shares) * (was_t @ slopes)
            unit = np.ones(len(offset))
            reach = np.maximum(
                np.abs(slopes[:, _SIDES:]) * self._task.swing_t, np.abs(jumps[:, _SIDES:])
            )
            unit[_SIDES:] = np.maximum(reach.max(axis=0), 1e-9)
            jumps[np.abs(jumps) < 1e-6 * unit] = 0.0
            found.append(
                _Tangent(base / unit, offset / unit, slopes / unit, jumps / unit, shares, under_way)
            )
        return found

    def _round(
        self,
        about_t: Floats,
        tangents: list[_Tangent],
        *,
        each_step: Mask | None = None,
        wet: Mask | None = None,
        stickiness: float = 0.0,
    ) -> _Answer | None:
        """Solve once: with the `wet` tanks given, with them as yes-or-no, or with neither.

        A tank that starts empty has one yes-or-no for the whole lift; at `each_step`, every tank
        has its own. The programme counts water in swings.
        """
        task, swing_t = self._task, self._task.swing_t
        programme = Programme()
        least_t, most_t = self._bounds_t
        if wet is not None:
            most_t = np.where(wet, most_t, least_t)
        contents = programme.variables(0.0, least_t / swing_t, most_t / swing_t)
        self._add_moves(programme, contents, about_t, stickiness)

        can_dry = self._least_t <= _WET_T / 2
        starts_dry = np.flatnonzero(self._now_t <= _WET_T / 2)
        shared = programme.variables(
            np.zeros(len(starts_dry) * (wet is None)), 0, 1, each_step is not None
        )
        breaches, weight = [], self._task.limit_weight
        for step, (_, offset, slopes, jumps, shares, under_way) in enumerate(tangents):
            needs = self._spare[step] - offset
            every = np.ones(len(offset), dtype=bool)
            terms = [(every, contents[step], slopes * shares * swing_t)]
            if step:
                terms.append((every, contents[step - 1], slopes * (1 - shares) * swing_t))
            for columns, steps in ((~under_way, [step]), (under_way, [step - 1, step])):
                if not columns.any():
                    continue
                is_wet = ~can_dry | ((self._now_t > _WET_T / 2) & (steps[0] < 0))
                steps = [k for k in steps if k >= 0]
                if wet is not None:
                    is_wet |= wet[steps].any(axis=0)
                else:
                    open_, switches = starts_dry, shared
                    if each_step is not None and each_step[step]:
                        open_ = np.flatnonzero(~is_wet)
                        switches = programme.variables(np.zeros(len(open_)), 0, 1, whole=True)
                    is_wet[:] = True
                    is_wet[open_] = False
                    links = programme.rows(np.zeros((len(steps), len(open_))))
                    programme.add(links, switches, self._most_t[open_] / swing_t)
                    programme.add(links, contents[steps][:, open_], -1.0)
                    # Wet with no water in it, a tank must not be counted as a help.
                    terms.append((columns, switches, np.minimum(jumps[open_], 0.0)))
                needs[columns] -= is_wet @ jumps[:, columns]
            rows = programme.rows(needs)
            for columns, variables, factors in terms:
                programme.add(rows[columns], variables[:, None], factors[:, columns])
            if task.upright:
                # Half the difference of the heel's two margins is its error, in bands.
                sides = programme.rows(needs[:2] @ _HEEL_ERRORS - UPRIGHT_SHARE)
                for columns, variables, factors in terms:
                    slants = (factors[:, :2] * columns[:2]) @ _HEEL_ERRORS
                    programme.add(sides, variables[:, None], slants)
                programme.add(sides, programme.variables(_PER_BAND_OF_HEEL), 1.0)
            cost = (
                _BREACH * self._urgency[step] * np.where(np.arange(len(rows)) < _SIDES, 1.0, weight)
            )
            breaches.append(programme.variables(cost))
            programme.add(rows, breaches[-1], 1.0)

        values = programme.solve(gap=self._effort.gap, most_nodes=self._effort.most_nodes)
        if values is None:
            return None
        breach = np.array([values[each].sum() for each in breaches])
        return _Answer(self._tidy(values[contents] * swing_t), np.where(breach > 1e-7, breach, 0.0))

    def _add_moves(
        self, programme: Programme, contents: Indices, about_t: Floats, stickiness: float
    ) -> None:
        """The water that moves between steps, and what it costs."""
        task, setting, steps = self._task, self._task.setting, len(self._ends)
        pipework, swing_t = task.pipework, task.swing_t
        # Ties go to the least pumped, to moves of the plan in hand, and to later over sooner.
        moved_t = np.abs(np.diff(about_t, axis=0, prepend=self._now_t[None]))
        cost = 1 + stickiness / (1 + moved_t / (_IN_HAND * swing_t))
        cost += np.linspace(self._effort.per_tonne_sooner, 0, steps)[:, None]
        if task.in_use.any():
            cost += _PER_TONNE_ELSEWHERE * ~task.in_use[self._which]
        if task.for_time:
            cost *= _TIME_PER_TONNE_MOVED
        fills, empties = (
            programme.variables(cost, 0.0, np.where(may, np.inf, 0.0)) for may in self._may
        )
        start = np.zeros(contents.shape)
        start[0] = self._now_t / swing_t
        balance = programme.rows(start, start)
        programme.add(balance, contents, 1.0)
        programme.add(balance[1:], contents[:-1], -1.0)
        programme.add(balance, fills, -1.0)
        programme.add(balance, empties, 1.0)

        member = pipework.member[self._which]
        per_pumped = _TIME_PER_TONNE_PUMPED if task.for_time else self._effort.per_tonne_pumped
        pumped = programme.variables(np.full((steps, member.shape[1]), per_pumped))
        for moves in (fills, empties):
            rows = programme.rows(np.zeros(pumped.shape), np.where(pipework.closed, 0.0, np.inf))
            programme.add(rows, pumped, 1.0)
            programme.add(rows[:, None, :], moves[:, :, None], -member)
        # Water passed on through a tank both fills and empties it.
        for takers, givers in ((fills, empties), (empties, fills)):
            rows = programme.rows(np.zeros((steps, 1, pipework.groups.shape[1])))
            programme.add(rows, givers[:, :, None], pipework.partners[self._which])
            programme.add(rows, takers[:, :, None], -pipework.groups[self._which])
        # On a network the plan that pumps least need not be the quickest, so time breaks ties too.
        if task.for_time or pipework.piped:
            flow_t_s = pipework.flow_t_s
            poses = [task.request.pose_now, *(end.pose for end in self._ends)]
            crane_s = np.array(list(map(setting.crane_s, poses, poses[1:])))
            cost = np.full(steps, 1.0 if task.for_time else per_pumped * pipework.slowest_share)
            duration = programme.variables(cost, crane_s * flow_t_s / swing_t * task.for_time)
            rows = programme.rows(np.zeros((steps, 1, pipework.fill_s_t.shape[1])))
            programme.add(rows, duration[:, None, None], 1.0)
            for moves, busy_s_t in ((fills, pipework.fill_s_t), (empties, pipework.drain_s_t)):
                programme.add(rows, moves[:, :, None], -flow_t_s * busy_s_t[self._which])

    def _tidy(self, contents_t: Floats) -> Floats:
        """Without the solver's dust: an unchanged tank is exactly so, and an empty one too."""
        before_t = self._now_t
        for step_t, least_t in zip(contents_t, self._bounds_t[0], strict=True):
            step_t[:] = np.where(step_t < least_t + _WET_T, least_t, step_t)
            step_t[:] = before_t = np.where(np.abs(step_t - before_t) < _WET_T, before_t, step_t)
        return contents_t
