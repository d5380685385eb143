"""Among plans of equal water, one nearer to the target's heel.

A search that counts water takes it from one side as gladly as from both. Handing a share of one
tank's changes to another tank on its circuit moves no more water, and may take that heel off.
"""

from collections.abc import Iterator

import numpy as np

from ballast_controller.planning._step._pipes import Mask
from ballast_controller.planning._step._task import SPARE, Task
from ballast_core._model import Floats

WORTH_A_VALVE = 0.25
"""In bands: less heel than this is not worth working another tank."""
# In bands: what any one step may lose, since a tank's lever is not all that differs.
_SLIGHT = 0.02
# These bound the cost, however long the lift is.
_MOST_CHANGES, _MOST_TRIALS = 40, 3


def nearer_upright(task: Task, contents_t: Floats, among: Mask | bool = True) -> Iterator[Floats]:
    """Rivals to the tanks (columns) after each of the task's steps (rows), the best first.

    Each keeps the fills, and takes no step out of its band or further out. Limits are unchecked.
    Only tanks `among` those given take changes over.
    """
    ends, tanks = task.together, task.ship.tanks
    moments = ends.dry + tanks.moments(contents_t)
    errors = task.errors(moments, ends)
    if np.abs(errors[:, 0]).max() <= WORTH_A_VALVE:
        return
    levers = np.column_stack([np.ones(len(task.now_t)), *tanks.surface_centres_m(task.now_t)])
    slopes = levers @ task.response(moments, ends)
    changes_t = np.diff(contents_t, axis=0, prepend=task.now_t[None])
    allowed = np.maximum(np.abs(errors), 1 - SPARE / 10)
    found: list[tuple[float, int, int, Floats]] = []
    for step, tank in np.argwhere(changes_t)[:_MOST_CHANGES].tolist():
        # The other tank takes over this one change, or all from here on.
        for last in sorted({step, int(np.flatnonzero(changes_t[:, tank])[-1])}):
            path_t = np.zeros(len(changes_t))
            path_t[step : last + 1] = changes_t[step : last + 1, tank]
            path_t = path_t.cumsum()
            whole = path_t[:, None, None] * (slopes - slopes[:, tank, None])
            effect = np.where(np.abs(whole[step, :, 0]) > 1e-9, whole[step, :, 0], np.inf)
            shares = np.clip(-errors[step, 0] / effect, 0.0, _room(task, contents_t, path_t, tank))
            after = np.abs(errors[:, None] + shares[:, None] * whole)
            gains = np.abs(errors[:, :1]) - after[..., 0]
            fits = among & (after <= allowed[:, None] + _SLIGHT).all(axis=(0, 2))
            fits &= (gains.min(axis=0) >= -_SLIGHT) & (gains.max(axis=0) > WORTH_A_VALVE)
            found += [
                (-float(gains[:, other].sum()), tank, other, shares[other] * path_t)
                for other in np.flatnonzero(fits).tolist()
            ]
    trials = 0
    for _, tank, other, moved_t in sorted(found, key=lambda each: each[:3]):
        rival_t = contents_t.copy()
        rival_t[:, tank] -= moved_t
        rival_t[:, other] += moved_t
        # A tank that has handed over all of a change is left exactly as it was.
        for before_t, after_t in zip([task.now_t, *rival_t], rival_t, strict=False):
            after_t[:] = np.where(tanks.worked(before_t, after_t), after_t, before_t)
        rival_t = task.within_fills(rival_t)
        if (np.abs(task.errors(ends.dry + tanks.moments(rival_t), ends)) <= allowed + 1e-9).all():
            yield rival_t
            if (trials := trials + 1) == _MOST_TRIALS:
                return


def _room(task: Task, contents_t: Floats, path_t: Floats, tank: int) -> Floats:
    """The greatest share of `path_t` that each other tank can take over from `tank`."""
    pipework, moving = task.pipework, path_t != 0
    path_t, contents_t = path_t[moving, None], contents_t[moving]
    taken, given = (
        np.where(way > 0, task.most_t - contents_t, task.least_t - contents_t) / way
        for way in (path_t, -path_t)
    )
    shares = np.minimum(taken.min(axis=0, initial=1.0), given[:, tank].min(initial=1.0))
    alike = (pipework.member == pipework.member[tank]).all(axis=1) & (task.high_t > task.low_t)
    room: Floats = np.maximum(shares, 0.0) * alike
    return room
