"""One step over the selected tanks, for a population. A gene is a tank's change in tonnes."""

import numpy as np

from ballast_controller.planning._step._pipes import Mask
from ballast_controller.planning._step._task import SPARE, Task
from ballast_core._hull import Indices
from ballast_core._model import Floats

# A limit's slope is taken over this share of a tank, clear of the jumps at empty and full.
_NUDGE = 1e-3
# `reach` aims this far inside each range, so that a correction by slopes lands inside.
_INSIDE = 0.02
_REACH_ROUNDS = 6
# Time is linear in head only so far, and a fall must never make a transfer seem free.
_MOST_HEAD = 0.25


class Problem:
    """A plan's `readings` are its three errors, then one for each limit that is a constraint.

    A limit's reading is 1 on the limit and less inside it.
    """

    def __init__(self, task: Task, which: Indices, low_t: Floats, high_t: Floats) -> None:
        self.task, self.which, self.low_t, self.high_t = task, which, low_t, high_t
        self._now_t = task.now_t[which]
        self._others = task.moments - task.ship.tanks.moments(self._now_t, which)
        member = task.pipework.member[which]
        used = member.any(axis=0)
        self.member: Floats = member[:, used]
        self.closed = task.pipework.closed[used]
        self._sealed = self.member[:, self.closed]
        self._groups, self._partners = task.pipework.groups[which], task.pipework.partners[which]
        flow_t_s = task.pipework.flow_t_s
        self._filling = task.pipework.fill_s_t[which] * flow_t_s
        self._draining = task.pipework.drain_s_t[which] * flow_t_s
        self._heads = self._static_heads() if task.for_time else None
        self.free_t = flow_t_s * task.setting.crane_s(task.request.pose_now, task.pose)
        """What the pumps can move while the crane moves."""

        self.slopes: Floats = task.slopes[which]
        """The change in each reading (column) per tonne into each tank (row)."""
        self.readings_now = task.errors_now
        self._units: Floats | None = None
        if (margins := task.limits.margins(task.now_t, task.end)).size:
            capacity_t = task.ship.tanks.capacity_t[which]
            slack_t = (
                np.clip(
                    self._now_t,
                    _NUDGE * capacity_t,
                    task.ship.tanks.full_t[which] - 2 * _NUDGE * capacity_t,
                )
                - self._now_t
            )
            trials_t = np.stack([np.diag(slack_t), np.diag(slack_t + _NUDGE * capacity_t)])
            slack, fuller = task.limits.margins(task.after_t(trials_t, which), task.end)
            slopes = (fuller - slack) / (_NUDGE * capacity_t[:, None])
            reach = np.maximum(np.abs(slopes) * task.swing_t, np.abs(slack - margins))
            self._units = np.maximum(reach.max(axis=0), 1e-9)
            self.slopes = np.hstack([self.slopes, -slopes / self._units])
            self.readings_now = np.concatenate([task.errors_now, 1 - margins / self._units])
        self.aim()

        rows = np.hstack([self.slopes, self.member / task.swing_t])
        self._rows = rows
        self._products = (rows[:, :, None] * rows[:, None, :]).reshape(len(which), -1)
        self._size = rows.shape[1]

    def _static_heads(self) -> tuple[Floats, Floats, Floats] | None:
        """What a tonne into each tank adds to its time, how that grows, and whose time it is.

        Against a head h a pump gives √(1 − h/H₀) of its flow, so a tonne takes h/2H₀ longer. The
        head is the one end's level less the other's, so each tank is charged from the sea's.
        """
        task, which = self.task, self.which
        tanks, shutoff_m = task.ship.tanks, task.pipework.shutoff_head_m
        if shutoff_m == np.inf:
            return None
        head = (tanks.levels_m(task.now_t)[which] - task.sea_m) / (2 * shutoff_m)
        m_per_t = ((tanks.top_m - tanks.bottom_m) / tanks.capacity_t)[which]
        # On average a transfer meets half of the rise that it causes.
        rise_per_t = m_per_t / 2 / (2 * shutoff_m)
        serving = self._filling + self._draining
        return np.clip(head, -_MOST_HEAD, _MOST_HEAD), rise_per_t, serving

    def aim(self) -> None:
        """Take the task's range of errors, which may have been narrowed."""
        limits = self.slopes.shape[1] - 3
        self.floor: Floats = np.append(self.task.floor, np.full(limits, -np.inf))
        """The least that each reading may be, and `ceiling` the most."""
        self.ceiling: Floats = np.append(self.task.ceiling, np.ones(limits))

    def beyond(self, readings: Floats) -> Floats:
        """How far each reading lies outside its range; negative inside it."""
        return np.maximum(readings - self.ceiling, self.floor - readings)

    def readings(self, changes_t: Floats) -> Floats:
        """On the ship's full model."""
        task = self.task
        errors = task.errors(
            self._others + task.ship.tanks.moments(self._now_t + changes_t, self.which)
        )
        if self._units is None:
            return errors
        margins = task.limits.margins(task.after_t(changes_t, self.which), task.end)
        return np.hstack([errors, 1 - margins / self._units])

    def excess(self, readings: Floats) -> Floats:
        """How far each reading lies outside its range."""
        return np.maximum(self.beyond(readings) + SPARE / 10, 0.0)

    def passed_on_t(self, changes_t: Floats) -> Floats | float:
        """The water that must go through a third tank, because no pump reaches both its ends."""
        if not self._groups.size:
            return 0.0
        sides_t = np.maximum(np.stack([changes_t, -changes_t]), 0.0)
        beyond_t = sides_t @ self._groups - sides_t[::-1] @ self._partners
        passed_t: Floats = beyond_t.max(axis=(0, 2), initial=0.0)
        return passed_t

    def duration_t(self, changes_t: Floats) -> Floats:
        """The step's pumping time, as the water that the best flow would move in it."""
        fills_t = np.maximum(changes_t, 0.0)
        busy_t = fills_t @ self._filling + (fills_t - changes_t) @ self._draining
        if self._heads is not None:
            head, rise_per_t, serving = self._heads
            busy_t += (changes_t * (head + rise_per_t * changes_t)) @ serving
        duration_t: Floats = busy_t.max(axis=-1)
        return duration_t

    def balanced(self, changes_t: Floats) -> Floats:
        """With no sea, the larger of a circuit's filling and emptying is cut to the smaller."""
        if not self._sealed.size:
            return changes_t
        fills_t, empties_t = np.maximum(changes_t, 0.0), np.maximum(-changes_t, 0.0)
        filled_t, emptied_t = fills_t @ self._sealed, empties_t @ self._sealed
        both_t = np.minimum(filled_t, emptied_t)
        fills_t *= 1 - (1 - both_t / np.maximum(filled_t, 1e-300)) @ self._sealed.T
        empties_t *= 1 - (1 - both_t / np.maximum(emptied_t, 1e-300)) @ self._sealed.T
        return fills_t - empties_t

    def correction_t(self, changes_t: Floats, misses: Floats, pinned: Mask, give: Floats) -> Floats:
        """The smallest correction of each plan that takes `misses` off its readings.

        Only what is `pinned` counts: its columns are the readings, then each circuit's net change,
        which goes to zero. Each tank takes part in proportion to its `give`.
        """
        size = self._size
        misses = np.concatenate([misses, changes_t @ self._rows[:, -len(self.closed) :]], axis=1)
        give = give * (self.task.swing_t**2 / (give.sum(axis=1, keepdims=True) + 1e-12))
        normal = (give @ self._products).reshape(-1, size, size)
        # What is not pinned gets so stiff a spring that it pulls on nothing.
        normal.reshape(-1, size * size)[:, :: size + 1] += np.where(pinned, 1e-9, 1e12)
        pulls = np.linalg.solve(normal, misses[:, :, None])[:, :, 0]
        correction_t: Floats = (pulls @ self._rows.T) * -give
        return correction_t

    def reach(self, low_t: Floats, high_t: Floats, *, heel: bool = True) -> tuple[Floats, Floats]:
        """Try to reach the target, by the slopes, within each row of bounds.

        Returns the changes, and the excess that each is left with.
        """
        changes_t = np.zeros(low_t.shape)
        count = len(self.floor)
        counts = np.ones(count)
        counts[0] = heel
        pinned = np.zeros((len(low_t), self._size), dtype=bool)
        pinned[:, count:] = self.closed
        give = high_t - low_t
        readings = np.tile(self.readings_now, (len(low_t), 1))
        for number in range(_REACH_ROUNDS):
            misses = (
                readings - np.clip(readings, self.floor + _INSIDE, self.ceiling - _INSIDE)
            ) * counts
            # One row cannot hold two readings still, so now and then those inside are let go.
            pinned[:, :count] = (misses != 0) | (pinned[:, :count] & (number % 3 != 2))
            # A tank that has met a bound sits out, unless the correction would take it off again.
            wish_t = self.correction_t(changes_t, misses, pinned, give)
            stuck = np.where(wish_t > 0, changes_t >= high_t, changes_t <= low_t)
            changes_t += self.correction_t(changes_t, misses, pinned, give * ~stuck)
            changes_t = np.clip(changes_t, low_t, high_t)
            level_t = self.balanced(changes_t)
            readings = self.readings_now + changes_t @ self.slopes
            excess = self.excess(self.readings_now + level_t @ self.slopes) @ counts
            if excess[0] == 0:
                break
        return level_t, excess
