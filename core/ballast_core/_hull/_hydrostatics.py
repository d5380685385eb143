"""Where a loading floats, by the hydrostatic tables."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ballast_core._hull._mesh import mesh_of
from ballast_core._model import Floats, HydrostaticRow, Vessel, clamp

_DEG = 180 / math.pi
# Where a table has no KB. It enters only beside KML, which is some hundred times as large.
_KB_SHARE = 0.53


class Disturbance(NamedTuple):
    """What acts on the ship besides the weights in its files."""

    heel_t_m: float = 0.0
    trim_t_m: float = 0.0
    weight_t: float = 0.0


CALM = Disturbance()


class Floating(NamedTuple):
    """Each field has the shape of the population: none for one condition."""

    heel_deg: Floats
    trim_deg: Floats
    draught_m: Floats
    displacement_t: Floats
    gmt_m: Floats
    gml_m: Floats
    kg_m: Floats
    kg_fluid_m: Floats


class _Table:
    """Columns against displacement, held at the table's ends."""

    def __init__(self, masses_t: list[float], rows: Sequence[Sequence[float]]) -> None:
        self._masses_t = masses_t
        self._spans = [[(a, b - a) for a, b in zip(*two, strict=True)] for two in pairwise(rows)]
        self._keys, self._columns = np.array(masses_t), np.array(rows).T.copy()

    def at(self, mass_t: Any) -> list[Any]:
        if not isinstance(mass_t, float):
            return [np.interp(mass_t, self._keys, column) for column in self._columns]
        # One condition, as the loop asks for at every tick, is several times quicker this way.
        keys = self._masses_t
        k = bisect_right(keys, mass_t, 1, len(keys) - 1)
        share = clamp((mass_t - keys[k - 1]) / (keys[k] - keys[k - 1]), 0.0, 1.0)
        return [value + share * rise for value, rise in self._spans[k - 1]]


class Hydrostatics:
    """KG is corrected for the transverse free surface, as a booklet's allowable KG expects.

    With `published_kg` it takes the larger of the two corrections, as Zhou and Song (2021) do.
    """

    def __init__(self, vessel: Vessel, density_t_m3: float, *, published_kg: bool = False) -> None:
        self._published_kg = published_kg
        scale = density_t_m3 / vessel.table_density_t_m3
        level = vessel.level_hydrostatics
        self.draught_range_m = level[0].draught_m, level[-1].draught_m
        self.mass_range_t = level[0].displacement_t * scale, level[-1].displacement_t * scale
        self._has_kml = all(row.kml_m for row in level)

        def table(rows: list[HydrostaticRow], lasts: list[float]) -> _Table:
            columns = [(r.draught_m, r.lcb_m, r.kmt_m, x) for r, x in zip(rows, lasts, strict=True)]
            return _Table([row.displacement_t * scale for row in rows], columns)

        per_mtc = 100 * vessel.length_m * scale
        self._level = table(
            level,
            [(r.kml_m if self._has_kml else (r.mtc_t_m_per_cm or 0) * per_mtc) or 0 for r in level],
        )
        self._off_centre = None
        if vessel.hull and not (mesh := mesh_of(vessel.hull)).symmetric:
            keel = mesh.even_keel
            rows = np.column_stack([keel.tcb_m, keel.tcb_per_slope_m]).tolist()
            self._off_centre = _Table((keel.volumes_m3 * density_t_m3).tolist(), rows)
        tables = vessel.hydrostatics_by_trim()
        self._slopes = np.tan(np.radians(list(tables)))
        self._trimmed = [
            table(rows, [_KB_SHARE * r.draught_m if r.kb_m is None else r.kb_m for r in rows])
            for rows in (tables.values() if len(tables) > 1 else ())
        ]

    def equilibrium(self, moments: Floats, disturbance: Disturbance) -> Floating:
        if moments.ndim == 1:
            return Floating._make(map(np.float64, self.solve(moments.tolist(), disturbance)))
        return Floating._make(self.solve([moments[..., k] for k in range(6)], disturbance))

    def solve(self, sums: Sequence[Any], disturbance: Disturbance) -> tuple[Any, ...]:
        """The fields of `Floating`, from six plain floats or six arrays.

        tan(heel) = (TCG − TCB) / GMt and tan(trim) = (LCG − LCB) / GMl, each GM less its free
        surface. TCB is 0 unless the hull's mesh is not symmetric.
        """
        single = isinstance(sums[0], float)
        mass_t, x_t_m, y_t_m, z_t_m, surface_t, surface_l = sums
        displacement_t = mass_t + disturbance.weight_t
        draught_m, lcb_m, kmt_m, stiffness = self._level.at(displacement_t)
        kg_m, lcg_m = z_t_m / mass_t, (x_t_m + disturbance.trim_t_m) / mass_t
        kg_l_m, kg_t_m = kg_m + surface_l / mass_t, kg_m + surface_t / mass_t
        gml_m = stiffness - kg_l_m if self._has_kml else stiffness / mass_t
        # Two-argument arctangents take a ship without positive GM past 90°, and keep its side.
        arctan2: Any = math.atan2 if single else np.arctan2
        if self._trimmed:
            slope, draught_m, kmt_m = self._at_trims(displacement_t, lcg_m, kg_l_m)
            trim_rad = arctan2(slope * gml_m, gml_m)
        else:
            trim_rad = arctan2(lcg_m - lcb_m, gml_m)
        gmt_m = kmt_m - kg_t_m
        lever_m = (y_t_m + disturbance.heel_t_m) / mass_t
        if self._off_centre:
            tcb_m, per_slope_m = self._off_centre.at(displacement_t)
            lever_m = lever_m - tcb_m - per_slope_m * (math.sin if single else np.sin)(trim_rad)
        heel_rad = arctan2(lever_m, gmt_m)
        if self._published_kg:
            kg_t_m = max(kg_t_m, kg_l_m) if single else np.maximum(kg_t_m, kg_l_m)
        heel_deg, trim_deg = heel_rad * _DEG, trim_rad * _DEG
        return heel_deg, trim_deg, draught_m, displacement_t, gmt_m, gml_m, kg_m, kg_t_m

    def _at_trims(self, mass_t: Any, lcg_m: Any, kg_m: Any) -> tuple[Any, Any, Any]:
        """The slope at which G is over B, and the draught and KMT there, between the tables."""
        found = np.array([table.at(mass_t) for table in self._trimmed])
        slopes = self._slopes.reshape(-1, *[1] * np.ndim(mass_t))
        levers_m = found[:, 1] - lcg_m - (kg_m - found[:, 3]) * slopes
        shares = levers_m[:-1] / np.minimum(levers_m[:-1] - levers_m[1:], -1e-9)
        within = np.minimum(np.maximum(shares, 0.0), 1.0)
        aft, forward = np.minimum(shares[0], 0.0), np.maximum(shares[-1] - 1, 0.0)
        slope, draught_m, kmt_m = (
            column[0] + (within * (column[1:] - column[:-1])).sum(axis=0)
            for column in (slopes, found[:, 0], found[:, 2])
        )
        # Beyond the outer tables the trim is carried on, and so is a KMT that falls.
        more_slope, more_kmt_m = (
            aft * (column[1] - column[0]) + forward * (column[-1] - column[-2])
            for column in (slopes, found[:, 2])
        )
        return slope + more_slope, draught_m, kmt_m + np.minimum(more_kmt_m, 0.0)
