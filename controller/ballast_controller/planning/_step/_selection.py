"""Adaptive tank selection: the fewest rows of tanks that can correct the ship.

With the crane at the step's end and the ballast as it is, the errors choose the rows:

    trim, and too shallow    from the end that is high, which may fill
    trim, and too deep       from the end that is low, which may empty
    trim alone               both ends, which exchange
    draught alone            from midship outwards, which fill or empty
    heel                     from midship outwards, added to any of those, which exchange
"""

from typing import NamedTuple

import numpy as np

from ballast_controller.planning._step._problem import Problem
from ballast_controller.planning._step._task import Task
from ballast_core._hull import Indices
from ballast_core._model import Floats

# Centres nearer than these shares of the length and the breadth are in one row or lane.
_ROW_SHARE = 0.025
_LANE_SHARE = 0.05


class Selection(NamedTuple):
    """The least and the greatest change of every tank: both zero where it is not selected."""

    low_t: Floats
    high_t: Floats


class TankGrid:
    """The tanks in rows along the hull and lanes across it, by their coordinates alone."""

    def __init__(self, x_m: Floats, y_m: Floats, length_m: float, breadth_m: float) -> None:
        self.row: Indices = _groups(x_m, _ROW_SHARE * length_m)
        """Counted from aft."""
        lane = _groups(np.append(y_m, 0.0), _LANE_SHARE * breadth_m)
        self.wing = lane[:-1] != lane[-1]
        """Off the centre lane."""
        self.order: Indices = np.lexsort((y_m, self.row))
        """An order of the tanks that does not depend on the order of the file."""
        row_x_m = np.bincount(self.row, x_m) / np.bincount(self.row)
        self._off_midship_m = np.abs(row_x_m - length_m / 2)

    def problem(self, task: Task, selection: Selection) -> Problem:
        which = self.order[(selection.high_t > selection.low_t)[self.order]]
        return Problem(task, which, selection.low_t[which], selection.high_t[which])

    def select(self, task: Task) -> Selection:
        """Rows for trim, then for draught, then for heel, each widened until it is enough."""
        everything = Selection(task.low_t, task.high_t)
        usable = task.high_t > task.low_t
        problem = self.problem(task, everything)
        aft_first = np.flatnonzero(np.bincount(self.row[usable]))
        midship_first = aft_first[np.argsort(self._off_midship_m[aft_first], kind="stable")]
        _, trim, draught = np.sign(task.misses_now)

        chosen = Selection(np.zeros(len(usable)), np.zeros(len(usable)))
        if trim or draught:
            if trim and draught:
                rows, first = (aft_first if trim != draught else aft_first[::-1]), 1
            elif trim:
                ends = np.column_stack([aft_first, aft_first[::-1]]).ravel()
                rows, first = ends[: len(aft_first)], min(2, len(aft_first))
            else:
                rows, first = midship_first, 1
            # Too shallow, tanks only fill; too deep, they only empty.
            allowed = Selection(task.low_t * (draught >= 0), task.high_t * (draught <= 0))
            found = self._widen(problem, chosen, allowed, rows, first, heel=False)
            if found is None:
                return everything
            chosen = found
        # A row that lies wholly in the centre lane has no lever for heel, so it comes last.
        has_wing = (midship_first[:, None] == self.row[usable & self.wing]).any(axis=1)
        rows = np.concatenate([midship_first[has_wing], midship_first[~has_wing]])
        first = 0 if trim or draught else 1
        return self._widen(problem, chosen, everything, rows, first, heel=True) or everything

    def _widen(
        self,
        problem: Problem,
        chosen: Selection,
        allowed: Selection,
        rows: Indices,
        first: int,
        *,
        heel: bool,
    ) -> Selection | None:
        """`chosen` with the fewest of `rows`, but at least `first`, that reach the target."""
        place = np.full(len(self._off_midship_m), len(rows))
        place[rows] = np.arange(len(rows))
        taken = place[self.row] < np.arange(first, len(rows) + 1)[:, None]
        low_t = np.where(taken, allowed.low_t, chosen.low_t)
        high_t = np.where(taken, allowed.high_t, chosen.high_t)
        _, excess = problem.reach(low_t[:, problem.which], high_t[:, problem.which], heel=heel)
        enough = np.flatnonzero((excess == 0) & (high_t > low_t).any(axis=1))
        return Selection(low_t[enough[0]], high_t[enough[0]]) if len(enough) else None


def _groups(places_m: Floats, width_m: float) -> Indices:
    groups = np.zeros(len(places_m), dtype=np.intp)
    group, start_m = -1, -np.inf
    for index in np.argsort(places_m):
        if places_m[index] > start_m + width_m:
            group, start_m = group + 1, places_m[index]
        groups[index] = group
    return groups
