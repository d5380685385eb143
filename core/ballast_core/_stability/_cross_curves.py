"""KN and the flooding angles at any displacement, from a booklet's curves or from the mesh."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import numpy as np

from ballast_core._hull import Mesh, box_mesh, mesh_of
from ballast_core._model import CrossCurve, Floats, FloodingAngle, Hull, Opening, Vessel

LAST_DEG = 60
HEEL_DEG: Floats = np.arange(-LAST_DEG, LAST_DEG + 1.0)

_SOLVED_DEG = np.concatenate(
    [np.arange(-60.0, -30, 2), np.arange(-30.0, 30), np.arange(30.0, 61, 2)]
)
# Between volumes this far apart, a straight line is out by about 0.02% of KN.
_RATIO = 1.025


class _Rows:
    """Rows against the displaced volume, held at the table's ends."""

    def __init__(self, volumes_m3: Floats, rows: Floats) -> None:
        self.volumes_m3, self._rows = volumes_m3, rows

    def at(self, volume_m3: Floats) -> Floats:
        keys = self.volumes_m3
        if len(keys) == 1:
            return np.tile(self._rows[0], (*np.shape(volume_m3), 1))
        low = np.searchsorted(keys[1:-1], volume_m3)
        share = np.minimum(np.maximum((volume_m3 - keys[low]) / (keys[low + 1] - keys[low]), 0), 1)
        rows: Floats = self._rows[low] + share[..., None] * (self._rows[low + 1] - self._rows[low])
        return rows


def _at_trim(tables: dict[float, _Rows], volume_m3: Floats, trim_deg: Floats | None) -> Floats:
    """Straight between the tables of two trims, and held beyond the outer ones."""
    if len(tables) == 1:
        return next(iter(tables.values())).at(volume_m3)
    trims_deg, at_deg = list(tables), 0.0 if trim_deg is None else trim_deg
    parts = [
        np.asarray(np.interp(at_deg, trims_deg, own))[..., None] * table.at(volume_m3)
        for own, table in zip(np.eye(len(tables)), tables.values(), strict=True)
    ]
    rows: Floats = np.sum(parts, axis=0)
    return rows


class CrossCurves:
    """Rows hold KN at each of HEEL_DEG, then the flooding angle to port and to starboard.

    Where nothing floods first, those angles are where the curves end.
    """

    def __init__(self, vessel: Vessel) -> None:
        def volumes_m3(rows: Sequence[CrossCurve | FloodingAngle]) -> Floats:
            return np.array([row.displacement_t / vessel.table_density_t_m3 for row in rows])

        self._tables = {
            trim_deg: _Rows(volumes_m3(curves), np.array([_tabulated(vessel, c) for c in curves]))
            for trim_deg, curves in vessel.cross_curves_by_trim().items()
            if len(curves) > 1
        }
        self._flooding = {
            trim_deg: _Rows(volumes_m3(rows), np.array([[row.angle_deg] for row in rows]))
            for trim_deg, rows in vessel.flooding_angles_by_trim().items()
        }
        self.by_trim = len(self._tables) > 1 or len(self._flooding) > 1
        self.known = bool(self._tables or vessel.hull)
        self.volume_range_m3 = 0.0, math.inf
        self._solve: Callable[[int], Floats] | None = None
        if self._tables:
            ends_m3 = np.array([table.volumes_m3[[0, -1]] for table in self._tables.values()])
            self.volume_range_m3 = ends_m3[:, 0].max(), ends_m3[:, 1].min()
        elif vessel.hull:
            self._solve = _solver(vessel.hull, vessel.openings)
            whole_m3 = mesh_of(vessel.hull).volume_m3
            self._nodes = [math.floor(math.log(s * whole_m3, _RATIO)) for s in (0.03, 0.95)]

    def at(self, volume_m3: Floats, trim_deg: Floats | None = None) -> Floats:
        """The row for each volume, on a new last axis. With no trim given, on an even keel."""
        if self._solve:
            self._cover(self._solve, float(volume_m3.min()), float(volume_m3.max()))
        rows = _at_trim(self._tables, volume_m3, trim_deg)
        if self._flooding:
            tabled_deg = _at_trim(self._flooding, volume_m3, trim_deg)
            rows[..., -2:] = np.minimum(rows[..., -2:], tabled_deg)
        return rows

    def _cover(self, solve: Callable[[int], Floats], least_m3: float, most_m3: float) -> None:
        """A fine mesh takes long to heel, so only the volumes that are asked for are solved."""
        keys = self._tables[0.0].volumes_m3 if self._tables else np.zeros(0)
        lightest, deepest = self._nodes
        if len(keys) and keys[0] <= least_m3 and most_m3 <= keys[-1]:
            return
        first, last = (
            min(max(math.floor(math.log(max(m3, 1e-9), _RATIO)), lightest), deepest - 1)
            for m3 in (min(least_m3, *keys[:1], most_m3), max(most_m3, *keys[-2:-1], least_m3))
        )
        rows = np.array([solve(node) for node in range(first, last + 2)])
        self._tables = {0.0: _Rows(_RATIO ** np.arange(first, last + 2.0), rows)}


@lru_cache(maxsize=4)
def _solver(hull: Hull, openings: tuple[Opening, ...]) -> Callable[[int], Floats]:
    return cache(lambda node: _solved(mesh_of(hull), _RATIO**node, openings))


@lru_cache(maxsize=4)
def _even_keel(mesh: Mesh) -> tuple[Floats, Floats]:
    """Volumes, and the LCB at each."""
    draughts_m = np.linspace(mesh.low_m[2], mesh.high_m[2], 21)[1:]
    volumes_m3, moments_m4 = mesh.upright(draughts_m)[:, :2, 3].T
    return volumes_m3, moments_m4 / volumes_m3


def _solved(mesh: Mesh, volume_m3: float, openings: tuple[Opening, ...]) -> Floats:
    """Free to trim from an even keel."""
    lcb_m = float(np.interp(volume_m3, *_even_keel(mesh)))
    kn_m, planes = mesh.heeled(volume_m3, np.array([lcb_m, 0.0, 0.0]), _SOLVED_DEG)
    points_m = np.array([(each.x_m, each.y_m, each.z_m) for each in openings]).reshape(-1, 3)
    dry_m = (points_m @ planes.up.T - planes.level_m).min(axis=0, initial=1e3)
    upright = len(_SOLVED_DEG) // 2
    angles_deg = [_first_zero(_SOLVED_DEG[upright:], dry_m[upright::way]) for way in (1, -1)]
    return np.append(np.interp(HEEL_DEG, _SOLVED_DEG, kn_m), angles_deg)


def _first_zero(angles_deg: Floats, heights_m: Floats) -> float:
    for k in np.flatnonzero(heights_m <= 0)[:1]:
        return float(np.interp(0, heights_m[[k, k - 1]], angles_deg[[k, k - 1]])) if k else 0.0
    return LAST_DEG


def _tabulated(vessel: Vessel, curve: CrossCurve) -> Floats:
    level = np.array([(r.displacement_t, r.draught_m, r.kmt_m) for r in vessel.level_hydrostatics])
    draught_m, kmt_m = (np.interp(curve.displacement_t, level[:, 0], c) for c in level.T[1:])
    if curve.trim_deg:
        # Trim changes KMT by about as much as it changes the first lever.
        even = vessel.level_cross_curves
        first_m = [np.interp(curve.heel_deg[0], (0, *c.heel_deg), (0, *c.kn_m)) for c in even]
        even_m = np.interp(curve.displacement_t, [c.displacement_t for c in even], first_m)
        kmt_m += (curve.kn_m[0] - even_m) / math.sin(math.radians(curve.heel_deg[0]))
    kn_m = _smooth(np.array([0.0, *curve.heel_deg]), np.array([0.0, *curve.kn_m]), kmt_m)
    ends_deg = np.full(2, min(curve.heel_deg[-1], curve.flooding_deg or LAST_DEG, LAST_DEG))
    if vessel.openings:
        # Without a mesh, the openings are dipped on a box of the ship's size at the same draught.
        mesh = mesh_of(vessel.hull) if vessel.hull else None
        volume_m3 = curve.displacement_t / vessel.table_density_t_m3
        if mesh is None:
            mesh = box_mesh(vessel.length_m, vessel.breadth_m, vessel.depth_m)
            volume_m3 = mesh.volume_m3 * draught_m / vessel.depth_m
        volume_m3 = min(max(volume_m3, 0.03 * mesh.volume_m3), 0.95 * mesh.volume_m3)
        ends_deg = np.minimum(ends_deg, _solved(mesh, volume_m3, vessel.openings)[-2:])
    return np.concatenate([-kn_m[:0:-1], kn_m, ends_deg])


def _smooth(heel_deg: Floats, kn_m: Floats, kmt_m: float) -> Floats:
    """KN at every degree: a cubic spline that leaves the origin at the slope which KMT gives.

    Booklets step by 5° or 10°, and straight lines between those would cut the peak off.
    """
    spans, count = np.diff(heel_deg), len(heel_deg)
    chords = np.diff(kn_m) / spans
    system, known = np.zeros((count, count)), np.zeros(count)
    system[0, 0], known[0] = 1.0, math.radians(kmt_m)
    system[-1, -2:], known[-1] = (1.0, 2.0), 3 * chords[-1]
    for k in range(1, count - 1):
        system[k, k - 1 : k + 2] = spans[k], 2 * (spans[k - 1] + spans[k]), spans[k - 1]
        known[k] = 3 * (spans[k] * chords[k - 1] + spans[k - 1] * chords[k])
    slopes = np.linalg.solve(system, known)
    at_deg = np.minimum(HEEL_DEG[LAST_DEG:], heel_deg[-1])
    low = np.searchsorted(heel_deg[1:-1], at_deg)
    t = (at_deg - heel_deg[low]) / spans[low]
    bend = (1 - t) * (slopes[low] - chords[low]) - t * (slopes[low + 1] - chords[low])
    found: Floats = kn_m[low] + t * spans[low] * (chords[low] + (1 - t) * bend)
    return found
