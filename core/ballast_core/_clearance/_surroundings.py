"""What a load passes over, and the points of the hull that come nearest to the seabed."""

import numpy as np

from ballast_core._hull import box_mesh, deck_edge_m, mesh_of
from ballast_core._model import Berth, Floats, Vessel

_TILTS = np.tan(np.radians([(t, h) for t in np.arange(-5, 5.1, 0.25) for h in range(-15, 16)]))
# Bounds the memory that a fine mesh takes.
_TILTS_AT_ONCE = 31


class Surroundings:
    """Places are in the ship's axes. A load covers a circle of `reach_m` about its hook."""

    def __init__(self, vessel: Vessel, berth: Berth) -> None:
        self._side = berth.quay_side
        self.edge_m, self._deck_m = vessel.depth_m, berth.deck_m or vessel.depth_m
        self._outline_m = np.array(deck_edge_m(vessel))
        mesh = box_mesh(vessel.length_m, vessel.breadth_m, vessel.depth_m)
        corners_m = np.zeros((0, 3, 3))
        if vessel.hull:
            mesh = mesh_of(vessel.hull)
            corners_m = mesh.vertices_m[np.array(vessel.hull.triangles)]
        raised_m = corners_m[corners_m[..., 2].max(axis=1) > vessel.depth_m + 1e-6]
        self._raised_m = raised_m.min(axis=1), raised_m.max(axis=1)
        """The box round each face above the stated depth: sheer, a forecastle or a house."""
        points_m, lowest = mesh.vertices_m, set()
        for tilts in np.split(_TILTS, len(_TILTS) // _TILTS_AT_ONCE):
            lowest |= set((points_m[:, 2:] - points_m[:, :2] @ tilts.T).argmin(axis=0).tolist())
        self.keel_m: Floats = points_m[sorted(lowest)]

    def outboard_m(self, x_m: Floats, y_m: Floats) -> Floats:
        """How far each place lies outside the deck edge; negative inside it."""
        runs_m = np.roll(self._outline_m, -1, axis=0) - self._outline_m
        off_m = np.stack([x_m, y_m], axis=-1)[..., None, :] - self._outline_m
        along = np.clip(np.vecdot(off_m, runs_m) / np.vecdot(runs_m, runs_m), 0.0, 1.0)
        distances_m = np.linalg.norm(off_m - along[..., None] * runs_m, axis=-1).min(axis=-1)
        # The outline runs clockwise.
        outside = (runs_m[:, 0] * off_m[..., 1] > runs_m[:, 1] * off_m[..., 0]).any(axis=-1)
        outboard_m: Floats = np.where(outside, distances_m, -distances_m)
        return outboard_m

    def over_quay(self, x_m: Floats, y_m: Floats, reach_m: Floats) -> np.ndarray:
        """The quay begins at the ship's side, and runs on beyond her ends."""
        (aft_m, starboard_m), (forward_m, port_m) = self._outline_m.min(0), self._outline_m.max(0)
        beyond_m = {
            "port": y_m - port_m,
            "starboard": starboard_m - y_m,
            "ahead": x_m - forward_m,
            "astern": aft_m - x_m,
        }
        over: np.ndarray = (
            beyond_m[self._side] if self._side else self.outboard_m(x_m, y_m)
        ) > -reach_m
        return over

    def hull_top_m(self, x_m: Floats, y_m: Floats, reach_m: Floats) -> Floats:
        """The stated depth, or the mesh under the load where that is higher."""
        low_m, high_m = self._raised_m
        tops_m = np.full(x_m.shape, self.edge_m)
        for place in np.ndindex(x_m.shape) if len(low_m) else ():
            at_m = np.array([x_m[place], y_m[place]])
            apart_m = np.maximum(np.maximum(low_m[:, :2] - at_m, at_m - high_m[:, :2]), 0.0)
            under = np.hypot(*apart_m.T) <= reach_m[place]
            tops_m[place] = high_m[under, 2].max(initial=self.edge_m)
        return tops_m

    def deck_m(self, x_m: Floats, y_m: Floats, reach_m: Floats) -> Floats:
        return np.maximum(self.hull_top_m(x_m, y_m, reach_m), self._deck_m)
