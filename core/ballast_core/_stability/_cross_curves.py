"""KN and the flooding angles at any displacement and trim, from a booklet or from the mesh."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ballast_core._hull import CALM, Hydrostatics, box_mesh, mesh_of
from ballast_core._model import CrossCurve, Floats, FloodingAngle, Vessel
from ballast_core._stability._heeled import HEEL_DEG, LAST_DEG, HeeledMesh, heeled_mesh

_box = lru_cache(maxsize=4)(box_mesh)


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


def _at_trim(tables: dict[float, _Rows], volume_m3: Floats, trim_deg: Floats) -> Floats:
    """Straight between the tables of two trims, and held beyond the outer ones."""
    if len(tables) == 1:
        return next(iter(tables.values())).at(volume_m3)
    parts = [
        np.asarray(np.interp(trim_deg, list(tables), own))[..., None] * table.at(volume_m3)
        for own, table in zip(np.eye(len(tables)), tables.values(), strict=True)
    ]
    rows: Floats = np.sum(parts, axis=0)
    return rows


def heeled_hull(vessel: Vessel) -> HeeledMesh | None:
    if vessel.hull is None:
        return None
    return heeled_mesh(mesh_of(vessel.hull), vessel.openings, _usual_kg_m(vessel))


def _usual_kg_m(vessel: Vessel) -> float:
    """That of the fixed weights, to the metre, so that like conditions share one grid."""
    masses_t, heights_m = np.array([(each.mass_t, each.vcg_m) for each in vessel.weights]).T
    return float(round(masses_t @ heights_m / masses_t.sum()))


class CrossCurves:
    """Rows hold KN at each of HEEL_DEG, then the flooding angle to port and to starboard.

    Where nothing floods first, those angles are where the curves end. A booklet's curves come
    before a mesh's, which then adds what they lack: other trims, and a side that differs.
    """

    def __init__(self, vessel: Vessel, density_t_m3: float) -> None:
        def volumes_m3(rows: Sequence[CrossCurve | FloodingAngle]) -> Floats:
            return np.array([row.displacement_t / vessel.table_density_t_m3 for row in rows])

        self.tables = {
            trim_deg: _Rows(volumes_m3(curves), np.array([_tabulated(vessel, c) for c in curves]))
            for trim_deg, curves in vessel.cross_curves_by_trim().items()
            if len(curves) > 1
        }
        self._flooding = {
            trim_deg: _Rows(volumes_m3(rows), np.array([[row.angle_deg] for row in rows]))
            for trim_deg, rows in vessel.flooding_angles_by_trim().items()
        }
        self._density_t_m3, self._hydrostatics = density_t_m3, Hydrostatics(vessel, density_t_m3)
        self.hull, self._box = heeled_hull(vessel), None
        if vessel.openings and not vessel.hull:
            # The openings are dipped on a box of the ship's size, at the same draught and trim.
            box = _box(vessel.length_m, vessel.breadth_m, vessel.depth_m)
            self._box = heeled_mesh(box, vessel.openings, _usual_kg_m(vessel))
        self._plan_m2 = vessel.length_m * vessel.breadth_m
        self.known = bool(self.tables or vessel.hull)
        self.volume_range_m3 = 0.0, math.inf
        if self.tables:
            ends_m3 = np.array([table.volumes_m3[[0, -1]] for table in self.tables.values()])
            self.volume_range_m3 = ends_m3[:, 0].max(), ends_m3[:, 1].min()

    def at(self, moments: Floats) -> Floats:
        """The row for each loading, on the last axis."""
        volume_m3 = moments[..., 0] / self._density_t_m3
        if self.hull:
            nominal_deg = self.hull.trim_deg(volume_m3, moments)
            rows = self.hull.curves(volume_m3, nominal_deg)
        if self.tables or self._flooding:
            at = self._hydrostatics.equilibrium(moments, CALM)
        if self.tables:
            booklets = _at_trim(self.tables, volume_m3, at.trim_deg)
            if self.hull:
                tabled_deg = np.clip(nominal_deg, min(self.tables), max(self.tables))
                known_m = self.hull.curves(volume_m3, tabled_deg)[..., :-2]
                booklets[..., :-2] += rows[..., :-2] - (known_m - known_m[..., ::-1]) / 2
            elif self._box:
                rows = self._box.curves(self._plan_m2 * at.draught_m, at.trim_deg)
            if self.hull or self._box:
                booklets[..., -2:] = np.minimum(booklets[..., -2:], rows[..., -2:])
            rows = booklets
        if self._flooding:
            flooding_deg = _at_trim(self._flooding, volume_m3, at.trim_deg)
            rows[..., -2:] = np.minimum(rows[..., -2:], flooding_deg)
        rows[..., -2:] = np.maximum(rows[..., -2:], 0.0)
        return rows

    def prepare(self, volumes_m3: Floats, draughts_m: Floats, trims_deg: Floats) -> None:
        if self.hull:
            self.hull.prepare(volumes_m3, np.append(trims_deg, list(self.tables)), curves=True)
        elif self._box:
            self._box.prepare(self._plan_m2 * draughts_m, trims_deg, curves=True)


def _tabulated(vessel: Vessel, curve: CrossCurve) -> Floats:
    level = np.array([(row.displacement_t, row.kmt_m) for row in vessel.level_hydrostatics])
    kmt_m = np.interp(curve.displacement_t, *level.T)
    if curve.trim_deg:
        # Trim changes KMT by about as much as it changes the first lever.
        even = vessel.level_cross_curves
        first_m = [np.interp(curve.heel_deg[0], (0, *c.heel_deg), (0, *c.kn_m)) for c in even]
        even_m = np.interp(curve.displacement_t, [c.displacement_t for c in even], first_m)
        kmt_m += (curve.kn_m[0] - even_m) / math.sin(math.radians(curve.heel_deg[0]))
    kn_m = _smooth(np.array([0.0, *curve.heel_deg]), np.array([0.0, *curve.kn_m]), kmt_m)
    ends_deg = np.full(2, min(curve.heel_deg[-1], curve.flooding_deg or LAST_DEG, LAST_DEG))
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
