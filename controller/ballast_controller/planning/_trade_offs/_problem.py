"""A whole lift as one problem, for a population.

A plan is a few legs, each a source and a sink, the tonnes along each leg in each step, and the
share of the heel's band to keep within. With a_kl those tonnes, the four objectives are

    water       Σ_k Σ_tanks |change|
    minutes     Σ_k max(crane's move, max over drives of Σ_l (a_kl · seconds a tonne + strokes))
    operations  pump starts and valve strokes
    heel        max_k |heel_k|

Strokes, restarts and the maxima make them neither linear nor convex.
"""

from typing import NamedTuple

import numpy as np

from ballast_controller.planning._search import non_dominated
from ballast_controller.planning._step import SPARE, Mask, StepEnd, Task
from ballast_controller.planning._trade_offs._legs import LegCosts, LegTable
from ballast_core._hull import Indices
from ballast_core._model import Floats

LEAST_HEEL_SHARE = 0.02
"""Of the band: upright, as near as heel is printed."""
OUTLAST = 1.05
"""A leg counts as running on if it outlasts the crane by this factor, since real flows differ."""
INSIDE = 4 * SPARE
"""In bands: amounts aim this far inside, to allow for curvature."""
# Few lifts need more legs, and every one costs time in each repair.
LEGS = 6
# Each round of repair changes one leg. A plan that needs more is left to die out.
_REPAIRS = 5
# In swings: what a band of excess costs in a repair, and what one more leg in the step does.
_PER_EXCESS, _PER_LEG = 30.0, 0.5
_DEAD_BAND = 5e-3  # swings: nobody lines up for less
# Plans that agree within this share of each objective's scale are one, which bounds the archive.
_GRAIN = 0.02


class Plans(NamedTuple):
    """A population, on the first axis."""

    heel_shares: Floats
    ends: Indices
    """The source and the sink (last axis) of each leg. The sea comes after the tanks."""
    amounts_t: Floats
    """For each step and leg."""

    def genes(self) -> Floats:
        return np.hstack([part.reshape(len(self.ends), -1) for part in self])

    @classmethod
    def of(cls, genes: Floats) -> "Plans":
        count, first = len(genes), 1 + 2 * LEGS
        ends = genes[:, 1:first].round().astype(np.intp).reshape(count, LEGS, 2)
        return cls(genes[:, 0].copy(), ends, genes[:, first:].reshape(count, -1, LEGS).copy())


class LiftProblem:
    """Repairs and scores plans, and keeps an archive of those that no other has beaten."""

    def __init__(self, task: Task, scales: Floats) -> None:
        self.task, self.scales, self.legs = task, scales, LegTable(task)
        self.sea = len(task.now_t)
        poses = [task.request.pose_now, *task.request.poses]
        self.crane_s = np.array(list(map(task.setting.crane_s, poses, poses[1:])))
        ballast = task.ship.tanks.moments(task.now_t)
        levers = np.column_stack(
            [np.ones(self.sea), *task.ship.tanks.surface_centres_m(task.now_t)]
        )
        response = task.response(task.together.dry + ballast, task.together)
        self.slopes = np.vstack([levers, np.zeros(3)]) @ response
        """For each step, the change in each error per tonne into each end."""
        self._least_t, self._most_t = (
            np.append(task.fills_t[0], -np.inf),
            np.append(task.fills_t[1], np.inf),
        )
        self.forget()

    def forget(self) -> None:
        self.archive = np.zeros((0, 1 + LEGS * (2 + len(self.crane_s))))
        self.archive_objectives = np.zeros((0, 4))

    def contents_t(self, plans: Plans) -> Floats:
        """For each plan, step and tank."""
        changes_t = plans.amounts_t @ self.incidence(plans.ends)[..., :-1]
        return self.task.within_fills(self.task.now_t + changes_t.cumsum(axis=1))

    def steady_t(self, ends: Indices) -> Floats:
        """For each step, what the leg between `ends` moves while the crane does."""
        seconds_t = float(self.legs.at(ends[:1], ends[1:]).seconds_t.max(initial=0.0))
        steady_t: Floats = self.crane_s / (seconds_t or np.inf)
        return steady_t

    def incidence(self, ends: Indices) -> Floats:
        """For each plan and leg, -1 at its source and 1 at its sink."""
        marks = ends[..., None] == np.arange(self.sea + 1)
        incidence: Floats = marks[:, :, 1].astype(float) - marks[:, :, 0]
        return incidence

    def evaluate(self, genes: Floats) -> tuple[Floats, Floats, Floats]:
        """The genes as repaired, their objectives over the scales, and each plan's violation."""
        task, plans = self.task, Plans.of(genes)
        costs = self.legs.at(plans.ends[..., 0], plans.ends[..., 1])
        incidence, exists = self.incidence(plans.ends), costs.operations > 0
        contents_t = np.tile(np.append(task.now_t, 0.0), (len(genes), 1))
        water_t, heel_deg, violation = np.zeros((3, len(genes)))
        for step, end in enumerate(task.ends):
            before_t = contents_t
            contents_t, errors = self._repair(plans, step, end, before_t, incidence, exists)
            water_t += np.abs(contents_t - before_t)[:, :-1].sum(axis=1)
            heel_deg = np.maximum(heel_deg, np.abs(end.centre[0] + end.band[0] * errors[:, 0]))
            violation += np.maximum(np.abs(errors) - (1 - SPARE), 0.0).sum(axis=1)
            margins = task.limits.margins(
                contents_t[:, :-1], end, before_t[:, :-1] if step else None
            )
            violation += (margins < 0).sum(axis=1)
        objectives = np.column_stack([water_t, *self._effort(plans, costs), heel_deg]) / self.scales
        genes = plans.genes()
        self._keep(genes[violation == 0], objectives[violation == 0])
        return genes, objectives, violation

    def _repair(
        self,
        plans: Plans,
        step: int,
        end: StepEnd,
        before_t: Floats,
        incidence: Floats,
        exists: Mask,
    ) -> tuple[Floats, Floats]:
        """Bring one step's amounts within the tanks, and the ship within its band."""
        task, swing_t = self.task, self.task.swing_t
        amounts_t, each = plans.amounts_t[:, step], np.arange(len(before_t))
        rows, sources, sinks = each[:, None], plans.ends[..., 0], plans.ends[..., 1]
        amounts_t *= exists & (amounts_t > _DEAD_BAND * swing_t)
        least_t, most_t = np.minimum(self._least_t, before_t), np.maximum(self._most_t, before_t)
        shares = np.ones(amounts_t.shape)
        for way, ends, spare_t in (
            (-1, sources, before_t - least_t),
            (1, sinks, most_t - before_t),
        ):
            asked_t = (amounts_t[:, None] @ (incidence == way))[:, 0] + 1e-12
            shares = np.minimum(shares, (np.maximum(spare_t, 0.0) / asked_t)[rows, ends])
        amounts_t *= shares
        bands = np.ones((len(each), 3))
        bands[:, 0] = np.clip(plans.heel_shares, LEAST_HEEL_SHARE, 1.0)
        aims = bands - INSIDE
        slopes = incidence @ self.slopes[step]
        per_error_t = 1 / np.where(np.abs(slopes) > 1e-12, slopes, np.inf)
        was_used = plans.amounts_t[:, max(step - 1, 0)] > 0
        for left in range(_REPAIRS, -1, -1):
            contents_t = before_t + (amounts_t[:, None] @ incidence)[:, 0]
            errors = task.errors(end.dry + task.ship.tanks.moments(contents_t[:, :-1]), end)
            outside = (np.abs(errors) > bands - SPARE).any(axis=1)
            if not (left and outside.any()):
                break
            # Along each leg, try the amount that mends each error; take the cheapest of all.
            water_t, room_t = contents_t - least_t, most_t - contents_t
            more_t = np.where(exists, np.minimum(water_t[rows, sources], room_t[rows, sinks]), 0.0)
            less_t = np.minimum(np.minimum(water_t[rows, sinks], room_t[rows, sources]), amounts_t)
            trials_t = (np.clip(errors, -aims, aims) - errors)[:, None] * per_error_t
            trials_t = np.minimum(np.maximum(trials_t, -less_t[..., None]), more_t[..., None])
            after = errors[:, None, None] + trials_t[..., None] * slopes[:, :, None]
            excess = np.maximum(np.abs(after) - aims[:, None, None], 0.0).sum(axis=3)
            lining_up = _PER_LEG * (amounts_t == 0) * np.where(was_used, 0.5, 1.0)
            cost = _PER_EXCESS * excess + trials_t / swing_t + lining_up[..., None]
            cost[np.abs(trials_t) < 1e-9] = np.inf
            legs, axes = np.divmod(cost.reshape(len(each), -1).argmin(axis=1), 3)
            amounts_t[each, legs] += trials_t[each, legs, axes] * outside
        return contents_t, errors

    def _effort(self, plans: Plans, costs: LegCosts) -> tuple[Floats, Floats]:
        """Minutes, and operations as `_operations` counts them."""
        used, fresh, alone = line_ups(plans, costs)
        busy_s = plans.amounts_t @ costs.seconds_t + fresh @ costs.strokes_s
        minutes = np.maximum(busy_s.max(axis=2, initial=0.0), self.crane_s).sum(axis=1) / 60
        own_s = plans.amounts_t * costs.seconds_t.max(axis=2, initial=0.0)[:, None]
        own_s += fresh * costs.strokes_s.max(axis=2, initial=0.0)[:, None]
        runs = used & ~_a_step_later(alone & (own_s >= OUTLAST * self.crane_s[:, None]))
        return minutes, (runs.sum(axis=1) * costs.operations).sum(axis=1)

    def _keep(self, genes: Floats, objectives: Floats) -> None:
        genes = np.vstack([self.archive, genes])
        objectives = np.vstack([self.archive_objectives, objectives])
        # Within a grain, the better plan comes first and stays.
        order = np.argsort(objectives.sum(axis=1), kind="stable")
        kept = order[non_dominated(np.floor(objectives[order] / _GRAIN))]
        self.archive, self.archive_objectives = genes[kept], objectives[kept]

    def hold_failing(self) -> bool:
        """Make a constraint of each limit that the archive breaks. Whether any is new."""
        if not len(self.archive):
            return False
        contents_t, task = self.contents_t(Plans.of(self.archive)), self.task
        found = [
            task.limits.hold_failing(plan_t[k], end, plan_t[k - 1] if k else None)
            for k, end in enumerate(task.ends)
            for plan_t in contents_t[task.limits.breaking(contents_t, k, end)]
        ]
        if any(found):
            genes = self.archive
            self.forget()
            self.evaluate(genes)
        return any(found)


def line_ups(plans: Plans, costs: LegCosts) -> tuple[Mask, Mask, Mask]:
    """For each plan, step and leg: if it runs, is newly lined up, and has its drives to itself."""
    used, drives = plans.amounts_t > 0, (costs.seconds_t > 0).astype(float)
    sharing = used.astype(float) @ (drives @ drives.transpose(0, 2, 1) > 0)
    return used, used & ~_a_step_later(used), used & (sharing == 1)


def _a_step_later(marks: Mask) -> Mask:
    return np.concatenate([np.zeros_like(marks[:, :1]), marks[:, :-1]], axis=1)
