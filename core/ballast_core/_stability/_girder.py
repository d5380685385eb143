"""Still-water shear force and bending moment along the hull, for a whole population at once."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ballast_core._hull import Tanks, mesh_of
from ballast_core._model import DeckLoad, Floats, Hull, Pose, Vessel

_STRIPS, _DRAUGHTS = 240, 49
# Bounds the memory that a long weights table takes.
_WEIGHTS_AT_ONCE = 2000
# With more of the ship than this given as points, its distribution is simply not known.
_POINT_SHARE = 0.4


def lacking_data(vessel: Vessel) -> str | None:
    """Why shear and bending cannot be computed, if that is so."""
    if vessel.hull is None and len(vessel.sections) < 2:
        return "needs a hull mesh or sections"
    points_t = sum(abs(each.mass_t) for each in vessel.weights if each.x_min_m == each.x_max_m)
    if points_t > _POINT_SHARE * sum(abs(each.mass_t) for each in vessel.weights):
        return "needs the lengths over which the weights are spread"
    return None


def peaks_m(vessel: Vessel, deck: Sequence[DeckLoad]) -> list[float]:
    """Each side of the pedestal and of each deck load, where the shear force turns sharply."""
    loads = [(vessel.crane.x_m, 0.0), *((load.x_m, load.length_m) for load in deck)]
    return [x_m + way * (length_m / 2 + 0.01) for x_m, length_m in loads for way in (-1, 1)]


class Girder:
    """The loads at `stations_m`. Weight aft of a station gives positive shear, and hogging.

    Levers are measured along the keel. The buoyancy is that of the upright hull, trimmed to
    first order until it balances the weight, so both loads close to zero at the bow.
    """

    def __init__(
        self, vessel: Vessel, tanks: Tanks, density_t_m3: float, stations_m: Floats
    ) -> None:
        self.stations_m, self._crane, self._tanks = stations_m, vessel.crane, tanks
        ends_m = np.array([(tank.x_min_m, tank.x_max_m) for tank in vessel.tanks])
        self._middles_m = ends_m.mean(axis=1)
        self._per_tank_t, self._per_tank_t_m = _spread(ends_m, stations_m)
        self._shifts = any(tank.table for tank in vessel.tanks)
        ends_m = np.array([(each.x_min_m, each.x_max_m) for each in vessel.weights])
        masses_t, centres_m = np.array([(w.mass_t, w.centre_x_m) for w in vessel.weights]).T
        skews_t_m = masses_t * (centres_m - ends_m.mean(axis=1))
        self._fixed = np.zeros(2 * len(stations_m))
        for first in range(0, len(masses_t), _WEIGHTS_AT_ONCE):
            some = slice(first, first + _WEIGHTS_AT_ONCE)
            even, skew = _spread(ends_m[some], stations_m)
            self._fixed += masses_t[some] @ even + skews_t_m[some] @ skew
        self._per_deck_t: dict[tuple[float, float], Floats] = {}
        pedestal = _spread(np.full((1, 2), vessel.crane.x_m), stations_m)
        self._per_crane_t, self._per_crane_t_m = pedestal[0][0], pedestal[1][0]

        edges_m, draughts_m, areas_m2 = (
            _from_mesh(vessel.hull, vessel.depth_m) if vessel.hull else _from_sections(vessel)
        )
        x_m, strip_m = (edges_m[:-1] + edges_m[1:]) / 2, edges_m[1] - edges_m[0]
        strips_t = areas_m2 * strip_m * density_t_m3
        waterplanes = np.maximum(np.gradient(strips_t, draughts_m, axis=0), 0.0) + 1e-12
        arms_m = x_m - (waterplanes @ x_m / waterplanes.sum(axis=1))[:, None]
        wedges = waterplanes * arms_m / (waterplanes * arms_m**2).sum(axis=1, keepdims=True)
        even, _ = _spread(np.column_stack([edges_m[:-1], edges_m[1:]]), stations_m)
        kept = np.diff(strips_t.sum(axis=1), prepend=0.0) > 1e-9
        self._masses_t, self._moments_t_m = strips_t.sum(axis=1)[kept], (strips_t @ x_m)[kept]
        self._level, self._per_trim_t_m = (strips_t @ even)[kept], (wedges @ even)[kept]

    def dry(self, pose: Pose, deck: Sequence[DeckLoad]) -> Floats:
        """Shear, then bending, from all the weights but the ballast."""
        # The boom hands its load to the hull at the pedestal, as a force and a couple.
        parts = self._crane.masses(pose)
        loads: Floats = self._fixed + sum(t for t, *_ in parts) * self._per_crane_t
        loads += sum(t * (x - self._crane.x_m) for t, x, *_ in parts) * self._per_crane_t_m
        for load in deck:
            place = load.x_m - load.length_m / 2, load.x_m + load.length_m / 2
            if place not in self._per_deck_t:
                self._per_deck_t[place] = _spread(np.array([place]), self.stations_m)[0][0]
            loads += load.mass_t * self._per_deck_t[place]
        return loads

    def loads(self, contents_t: Floats, dry: Floats, moments: Floats) -> tuple[Floats, Floats]:
        """Shear (t) and bending (t·m), stations last. `moments` are the whole loading's."""
        loads = dry + contents_t @ self._per_tank_t
        if self._shifts:
            offsets_m = self._tanks.lcg_m(contents_t) - self._middles_m
            loads += (contents_t * offsets_m) @ self._per_tank_t_m
        mass_t, keys_t = moments[..., 0], self._masses_t
        low = np.searchsorted(keys_t[1:-1], mass_t)
        share = ((mass_t - keys_t[low]) / (keys_t[low + 1] - keys_t[low]))[..., None]
        trimming_t_m = moments[..., 1:2] - self._moments_t_m[low, None] * (1 - share)
        trimming_t_m -= self._moments_t_m[low + 1, None] * share
        for row, part in ((low, 1 - share), (low + 1, share)):
            loads -= part * (self._level[row] + trimming_t_m * self._per_trim_t_m[row])
        return loads[..., : len(self.stations_m)], loads[..., len(self.stations_m) :]


def _spread(ends_m: Floats, stations_m: Floats) -> tuple[Floats, Floats]:
    """Shear, then bending, at each station from each stretch (row) of the hull.

    The first is for a tonne spread evenly. The second is for a straight-line load of no mass that
    has a moment of one t·m forward about the middle.
    """
    start_m, length_m = ends_m[:, :1], np.maximum(ends_m[:, 1:] - ends_m[:, :1], 1e-6)
    share = np.clip((stations_m - start_m) / length_m, 0.0, 1.0)
    even = share, share * (stations_m - start_m - share * length_m / 2)
    skew = 6 * share * (share - 1) / length_m, share**2 * (2 * share - 3)
    return np.hstack(even), np.hstack(skew)


@lru_cache(maxsize=4)
def _from_mesh(hull: Hull, depth_m: float) -> tuple[Floats, Floats, Floats]:
    mesh = mesh_of(hull)
    edges_m = np.linspace(mesh.low_m[0], mesh.high_m[0], _STRIPS + 1)
    draughts_m = np.linspace(mesh.low_m[2], min(mesh.high_m[2], depth_m), _DRAUGHTS)
    return edges_m, draughts_m, mesh.section_areas_m2((edges_m[:-1] + edges_m[1:]) / 2, draughts_m)


def _from_sections(vessel: Vessel) -> tuple[Floats, Floats, Floats]:
    sections = vessel.sections
    stations_m = [each.x_m for each in sections]
    edges_m = np.linspace(stations_m[0], stations_m[-1], _STRIPS + 1)
    shallow_m = min(each.draught_m[0] for each in sections)
    draughts_m = np.linspace(shallow_m, max(each.draught_m[-1] for each in sections), _DRAUGHTS)
    curves_m2 = np.array([np.interp(draughts_m, s.draught_m, s.area_m2) for s in sections])
    x_m = (edges_m[:-1] + edges_m[1:]) / 2
    return edges_m, draughts_m, np.array([np.interp(x_m, stations_m, row) for row in curves_m2.T])
