"""The points of the deck edge that go under first."""

import numpy as np

from ballast_core._hull import deck_edge_m
from ballast_core._model import Floats, Vessel

# A face is deck if it slopes by less than 45°.
_LEVEL = 0.7
_STATIONS = 200
# Camber stays within this share of the breadth.
_CAMBER_SHARE = 0.05
# A top narrower than this share of the breadth is a bulb's or a skeg's.
_NARROW_SHARE = 0.3
_TILTS = np.tan(
    np.radians(
        [(trim, heel) for trim in (-5, -2, -1, -0.3, 0, 0.3, 1, 2, 5) for heel in range(-30, 31)]
    )
)


def deck_points_m(vessel: Vessel, draught_m: float) -> Floats:
    """Rows of x, y and z: the outline at the stated depth, and the mesh's deck where it is lower.

    Sheer and houses above the stated depth earn no freeboard, since they may not be tight.
    """
    outline_m = np.array(deck_edge_m(vessel))
    points_m = np.column_stack([outline_m, np.full(len(outline_m), vessel.depth_m)])
    if vessel.hull is None:
        return points_m
    corners_m = np.array(vessel.hull.vertices_m)[np.array(vessel.hull.triangles)]
    points_m[:, 2] = min(vessel.depth_m, corners_m[..., 2].max())
    lower_m = _edges(corners_m, vessel, draught_m)
    lower_m = lower_m[lower_m[:, 2] < points_m[0, 2] - 1e-6]
    if len(lower_m):
        lowest = sorted(set((lower_m[:, 2:] - lower_m[:, :2] @ _TILTS.T).argmin(axis=0).tolist()))
        points_m = np.vstack([points_m, lower_m[lowest]])
    return points_m


def _edges(corners_m: Floats, vessel: Vessel, draught_m: float) -> Floats:
    """The outermost point of the deck on each side, at stations along the hull."""
    normals = np.cross(corners_m[:, 1] - corners_m[:, 0], corners_m[:, 2] - corners_m[:, 0])
    decks_m = corners_m[normals[:, 2] > _LEVEL * np.linalg.norm(normals, axis=1)]
    starts_m, ends_m = decks_m.reshape(-1, 3), np.roll(decks_m, 1, axis=1).reshape(-1, 3)
    knots_m = np.array(sorted(set(starts_m[:, 0].tolist())))
    if len(knots_m) > _STATIONS:
        knots_m = knots_m[np.linspace(0, len(knots_m) - 1, _STATIONS).astype(int)]
    found = []
    for x_m in np.concatenate([knots_m - 1e-3, knots_m + 1e-3]):
        cut = (starts_m[:, 0] < x_m) != (ends_m[:, 0] < x_m)
        runs_m = ends_m[cut] - starts_m[cut]
        at_m = starts_m[cut] + runs_m * ((x_m - starts_m[cut, 0]) / runs_m[:, 0])[:, None]
        # A station that lies wholly under water, low in the hull, cuts a pontoon.
        if not len(at_m) or (top_m := at_m[:, 2].max()) < min(draught_m, vessel.depth_m / 2):
            continue
        at_m = at_m[at_m[:, 2] >= min(top_m - _CAMBER_SHARE * vessel.breadth_m, draught_m)]
        if np.ptp(at_m[:, 1]) >= _NARROW_SHARE * vessel.breadth_m:
            found += [at_m[at_m[:, 1].argmin()], at_m[at_m[:, 1].argmax()]]
    return np.array(found).reshape(-1, 3)
