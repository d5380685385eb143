"""Which few plans of many cover the trade-offs best."""

from functools import cache

import numpy as np

from ballast_core._model import Floats

# The reference point lies this share of each objective's range beyond the worst plan.
_BEYOND_WORST = 0.1
# Enough to tell apart the gains of a hundred plans in four objectives.
_RAYS = 2000
# Of two plans that all but tie in one objective, the one that is better in the others leads it.
_TIE_SHARE = 5e-3


def spread(objectives: Floats, most: int) -> list[int]:
    """The best in each objective; then, again and again, the row that adds most hypervolume.

    Hypervolume is summed over rays from the reference point: along each, the farthest that any row
    reaches, to the power of the number of objectives.
    """
    ties = _TIE_SHARE * objectives.sum(axis=1, keepdims=True)
    taken = list(dict.fromkeys((objectives + ties).argmin(axis=0).tolist()))[:most]
    ranges = np.ptp(objectives, axis=0)
    room = (objectives.max(axis=0) - objectives) / np.where(ranges > 0, ranges, 1.0) + _BEYOND_WORST
    count = objectives.shape[1]
    volumes = (room[:, :, None] / _rays(count)).min(axis=1) ** count
    covered = volumes[taken].max(axis=0, initial=0.0)
    while len(taken) < min(most, len(objectives)):
        totals = np.maximum(volumes, covered).sum(axis=1)
        totals[taken] = -np.inf
        taken.append(int(totals.argmax()))
        covered = np.maximum(covered, volumes[taken[-1]])
    return taken


@cache
def _rays(objectives: int) -> Floats:
    """Unit vectors (columns), the same in every run."""
    rays = np.abs(np.random.default_rng(0).normal(size=(objectives, _RAYS)))
    units: Floats = rays / np.linalg.norm(rays, axis=0)
    return units
