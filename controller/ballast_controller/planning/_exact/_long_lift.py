"""The exact planner on a lift of any length, in time that grows as its steps do."""

from dataclasses import replace

import numpy as np

from ballast_controller.planning._exact._lift_programme import Exact
from ballast_controller.planning._step import SPARE, Mask, StepEnd, Task
from ballast_core._model import Floats

# The solver's time grows faster than the steps. Beyond the first count it gets only key steps, at
# most the second count.
_MOST_AT_ONCE, _KEY_STEPS = 60, 40
_SHARES = np.linspace(0.0, 1.0, 65)


def solve_lift(task: Task) -> Floats:
    """Every tank (columns) after each of the task's steps (rows).

    Leaving steps out can only lower the optimum. So where the steps between the key steps can be
    served on the straight way from one's contents to the next's, the plan is still the optimum.
    """
    ends = task.ends
    if len(ends) <= _MOST_AT_ONCE:
        return Exact(task, ends, in_loop=False).solve()
    keys = task.horizon(task.now_t).key_steps(_KEY_STEPS)
    keys_t = Exact(task, [ends[k] for k in keys], in_loop=False).solve()
    rows = [keys_t[0]]
    for key, goal_t in zip(keys[1:], keys_t[1:], strict=True):
        for step in range(len(rows), key):
            # For least time the pumps work evenly; otherwise they wait, and then do all they can.
            wish = 1 / (key - step + 1) if task.for_time else None
            found_t = _on_the_way(task, ends[step], rows[-1], goal_t, wish)
            rows.append(
                _detour(task, ends[step], ends[key], rows[-1]) if found_t is None else found_t
            )
        # The key steps were solved with no way between them.
        if task.limits.breaches(goal_t, ends[key], rows[-1]):
            goal_t = _detour(task, ends[key], None, rows[-1])
        rows.append(goal_t)
    return np.array(rows)


def _on_the_way(
    task: Task, end: StepEnd, now_t: Floats, goal_t: Floats, wish: float | None
) -> Floats | None:
    """Contents between `now_t` and `goal_t` that hold at `end`, nearest to the share wished for."""
    shares = np.append(wish or 0.0, _SHARES)
    trials_t = np.where(shares[:, None] == 1, goal_t, now_t + shares[:, None] * (goal_t - now_t))
    errors = task.errors(end.dry + task.ship.tanks.moments(trials_t), end)
    holds: Mask = np.abs(errors).max(axis=1) <= 1 - SPARE / 10
    holds &= (task.limits.margins(trials_t, end, now_t) >= 0).all(axis=1)
    if not holds.any():
        return None
    distances = np.abs(shares - (wish or float(not holds[0])))
    found_t: Floats = trials_t[np.where(holds, distances, np.inf).argmin()]
    if task.limits.hold_failing(found_t, end, now_t):
        return _on_the_way(task, end, now_t, goal_t, wish)
    return found_t


def _detour(task: Task, end: StepEnd, key: StepEnd | None, now_t: Floats) -> Floats:
    """One step solved on its own, with the next key step in view."""
    request = replace(task.request, contents_t=now_t[task.setting.outward], pose_now=end.start)
    ends = [end, key] if key else [end]
    contents_t: Floats = Exact(Task(task.setting, request), ends, in_loop=True).solve()[0]
    return contents_t
