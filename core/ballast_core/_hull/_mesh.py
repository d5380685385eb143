"""What a closed triangle mesh displaces under any water plane. Every integral is exact."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ballast_core._errors import InputError
from ballast_core._model import Floats, Hull, HydrostaticRow

_CELLS_AT_ONCE = 2_000_000
_TABLE_ROWS = 97
_LEAST_PLANE_SHARE = 1e-5
_MOST_ROUNDS = 200
# Of the breadth: a centre of buoyancy this far off is under a millimetre on any ship.
_LOPSIDED = 1e-5


class Planes(NamedTuple):
    """Water planes, one a row: the water lies where point · `up` is below `level_m`."""

    ahead: Floats
    across: Floats
    up: Floats
    level_m: Floats

    @classmethod
    def tilted(cls, heel_rad: Floats, trim_rad: Floats, level_m: Floats) -> "Planes":
        sin, cos, rise, run = np.sin(heel_rad), np.cos(heel_rad), np.sin(trim_rad), np.cos(trim_rad)
        return cls(
            np.column_stack([run, -sin * rise, cos * rise]),
            np.column_stack([np.zeros_like(sin), cos, sin]),
            np.column_stack([-rise, -sin * run, cos * run]),
            level_m,
        )


class Settled(NamedTuple):
    gz_m: Floats
    planes: Planes
    wetted: Floats
    """As `Mesh.immersed` gives it."""
    afloat: np.ndarray
    """False where the hull found no position, as one that stands on end does not."""


class EvenKeel(NamedTuple):
    """Columns against the draught, up to the top of the mesh."""

    draughts_m: Floats
    volumes_m3: Floats
    lcb_m: Floats
    tcb_m: Floats
    tcf_m: Floats
    kml_m: Floats
    tcb_per_slope_m: Floats
    """How far trim by the head moves the centre of buoyancy to port."""


class Mesh:
    def __init__(self, vertices_m: Floats, triangles: np.ndarray) -> None:
        self.vertices_m, self._triangles = vertices_m, triangles
        self._corners_m: Floats = vertices_m[triangles]
        areas_m2, means = _terms(self._corners_m)
        self._terms = (areas_m2[:, :, None] * means[:, None]).reshape(-1, 48)
        self.low_m, self.high_m = vertices_m.min(axis=0), vertices_m.max(axis=0)
        self._aft_m, self._forward_m = np.sort(self._corners_m[..., 0]).T[::2].copy()
        self.whole: Floats = self._terms.sum(axis=0).reshape(3, 4, 4)
        """Over the whole surface: each component of the normal, times (1, x, y, z) twice."""
        self.volume_m3 = float(self.whole[2, 0, 3])

    def immersed(self, planes: Planes) -> Floats:
        """For each plane, a 4 × 4 matrix M of the wetted surface, from which all else follows.

        With u = (1, ahead, across, height above the water): M[i, 3] is the integral of u[i] over
        the displaced volume (twice that for i = 3), and −M[i, j] that of u[i]·u[j] over the
        water plane.
        """
        count, step = len(planes.up), max(1, _CELLS_AT_ONCE // len(self._triangles))
        sums = np.concatenate(
            [
                self._wetted(planes.up[first : first + step], planes.level_m[first : first + step])
                for first in range(0, count, step)
            ]
        )
        axes = np.zeros((count, 4, 4))
        axes[:, 0, 0], axes[:, 3, 0] = 1.0, -planes.level_m
        axes[:, 1:, 1:] = np.stack(planes[:3], axis=1)
        found: Floats = axes @ sums.reshape(count, 4, 4) @ axes.transpose(0, 2, 1)
        return found

    def _wetted(self, up: Floats, level_m: Floats) -> Floats:
        """The sum of `_terms` over the wetted surface, with each area as seen from above."""
        heights_m = up @ self.vertices_m.T - level_m[:, None]
        below = (heights_m < 0).view(np.int8)
        wet = sum(below[:, corner] for corner in self._triangles.T)
        assert isinstance(wet, np.ndarray)
        whole = ((wet >= 2).astype(float) @ self._terms).reshape(-1, 3, 16)
        sums: Floats = (up[:, None] @ whole)[:, 0]
        # The plane cuts one corner off a triangle: add it if it is wet, take it away if dry.
        plane, triangle = np.nonzero((wet == 1) | (wet == 2))
        corners = self._triangles[triangle]
        signs = np.where(wet[plane, triangle] == 1, 1.0, -1.0)
        odd = (below[plane[:, None], corners] * signs[:, None]).argmax(axis=1)
        corners = np.take_along_axis(corners, (odd[:, None] + np.arange(3)) % 3, axis=1)
        points_m, h = self.vertices_m[corners], heights_m[plane[:, None], corners]
        shares = h[:, :1] / (h[:, :1] - h[:, 1:])
        points_m[:, 1:] = points_m[:, :1] + shares[..., None] * (points_m[:, 1:] - points_m[:, :1])
        if len(plane):
            areas_m2, means = _terms(points_m)
            means *= (np.einsum("ij,ij->i", areas_m2, up[plane]) * signs)[:, None]
            starts = np.flatnonzero(np.diff(plane, prepend=-1))
            sums[plane[starts]] += np.add.reduceat(means, starts)
        return sums

    def upright(self, draughts_m: Floats) -> Floats:
        zeros = np.zeros(len(draughts_m))
        return self.immersed(Planes.tilted(zeros, zeros, draughts_m))

    def hydrostatics(
        self, density_t_m3: float, length_m: float, depth_m: float
    ) -> list[HydrostaticRow]:
        """The upright table, from a twenty-fifth of the depth to the deck."""
        low_m, high_m = max(self.low_m[2], 0.0), min(self.high_m[2], depth_m)
        draughts_m = low_m + (high_m - low_m) * np.linspace(0.04, 1 - 1e-9, _TABLE_ROWS)
        rows, plan_m2 = [], float(np.prod((self.high_m - self.low_m)[:2]))
        for draught_m, m in zip(
            draughts_m.tolist(), self.upright(draughts_m).tolist(), strict=True
        ):
            volume_m3, area_m2 = m[0][3], -m[0][0]
            # Where the hull closes to a ridge or a point, there is no waterplane to speak of.
            if volume_m3 <= 0 or area_m2 < _LEAST_PLANE_SHARE * plan_m2:
                continue
            kb_m = draught_m + m[3][3] / 2 / volume_m3
            il_m4, it_m4 = (-m[k][k] - m[0][k] ** 2 / area_m2 for k in (1, 2))
            row = HydrostaticRow(
                draught_m=draught_m,
                displacement_t=volume_m3 * density_t_m3,
                lcb_m=m[1][3] / volume_m3,
                lcf_m=-m[0][1] / area_m2,
                kb_m=kb_m,
                kmt_m=kb_m + it_m4 / volume_m3,
                kml_m=kb_m + il_m4 / volume_m3,
                mtc_t_m_per_cm=il_m4 * density_t_m3 / 100 / length_m,
                tpc_t_per_cm=area_m2 * density_t_m3 / 100,
            )
            rows.append(row)
        return rows

    def heeled(self, volume_m3: float, centre_m: Floats, heel_deg: Floats) -> tuple[Floats, Planes]:
        """The righting lever at each heel, free to trim, and the water planes.

        Raises InputError if the hull finds no position.
        """
        count = len(heel_deg)
        found = self.settled(np.full(count, volume_m3), np.tile(centre_m, (count, 1)), heel_deg)
        if not found.afloat.all():
            raise InputError("the hull finds no floating position for that displacement and LCG")
        return found.gz_m, found.planes

    def settled(self, volumes_m3: Floats, centres_m: Floats, heel_deg: Floats) -> Settled:
        """Float the hull once for each row: its volume, centre of gravity and heel."""
        size_m = self.high_m - self.low_m
        middles_m = np.tile((self.low_m + self.high_m) / 2, (len(heel_deg), 1))
        middles_m[:, 2] = self.low_m[2] + size_m[2] * volumes_m3 / self.volume_m3
        heel_rad = np.radians(heel_deg)
        # Trimming about the middle, and not the origin, keeps the two unknowns apart.
        trim_rad, sink_m = np.zeros((2, len(heel_deg)))
        wetted, left = np.zeros((len(heel_deg), 4, 4)), np.arange(len(heel_deg))

        def planes_of(rows: np.ndarray | slice) -> Planes:
            planes = Planes.tilted(heel_rad[rows], trim_rad[rows], sink_m[rows])
            return planes._replace(level_m=np.vecdot(planes.up, middles_m[rows]) + sink_m[rows])

        for number in range(_MOST_ROUNDS):
            planes, volume_m3, centre_m = planes_of(left), volumes_m3[left], centres_m[left]
            wetted[left] = m = self.immersed(planes)
            x_m, pivot_m = (np.vecdot(planes.ahead, at) for at in (centre_m, middles_m[left]))
            excess_m3, moment_m4 = m[:, 0, 3] - volume_m3, m[:, 1, 3] - x_m * m[:, 0, 3]
            off = np.maximum(np.abs(excess_m3), np.abs(moment_m4) / size_m[0]) >= 1e-7 * volume_m3
            area_m2 = np.maximum(-m[:, 0, 0], 1e-6 * size_m[0] * size_m[1])
            flotation_m = -m[:, 0, 1] / area_m2
            stiffness = -m[:, 1, 1] - area_m2 * flotation_m**2 + m[:, 3, 3] / 2
            stiffness -= m[:, 0, 3] * (np.vecdot(planes.up, centre_m) - planes.level_m)
            stiffness = np.maximum(stiffness, 1e-3 * volume_m3 * size_m[0])
            damping = 1 / (1 + number / 15)
            turn = ((flotation_m - x_m) * excess_m3 - moment_m4) / stiffness
            turn = np.clip(turn, -0.05 * damping, 0.05 * damping)
            lift_m = -excess_m3 / area_m2 - (flotation_m - pivot_m) * turn
            most_m = 0.25 * damping * size_m[2]
            trim_rad[left] += turn * off
            sink_m[left] += np.clip(lift_m, -most_m, most_m) * off
            if not len(left := left[off]):
                break
        planes, afloat = planes_of(slice(None)), np.ones(len(heel_deg), dtype=bool)
        afloat[left] = False
        gz_m = wetted[:, 2, 3] / volumes_m3 - np.vecdot(planes.across, centres_m)
        return Settled(gz_m, planes, wetted, afloat)

    @cached_property
    def even_keel(self) -> EvenKeel:
        shares = np.linspace(0.01, 1 - 1e-9, _TABLE_ROWS)
        draughts_m = self.low_m[2] + shares * (self.high_m[2] - self.low_m[2])
        m = self.upright(draughts_m)
        kept = np.diff(m[:, 0, 3], prepend=0.0) > 1e-9 * self.volume_m3
        m, draughts_m = m[kept], draughts_m[kept]
        volumes_m3, areas_m2 = m[:, 0, 3], np.maximum(-m[:, 0, 0], 1e-9)
        il_m4, product_m4 = (-m[:, 1, k] - m[:, 0, 1] * m[:, 0, k] / areas_m2 for k in (1, 2))
        kml_m = draughts_m + (m[:, 3, 3] / 2 + il_m4) / volumes_m3
        centres_m = m[:, 1, 3] / volumes_m3, m[:, 2, 3] / volumes_m3, -m[:, 0, 2] / areas_m2
        return EvenKeel(draughts_m, volumes_m3, *centres_m, kml_m, product_m4 / volumes_m3)

    @cached_property
    def symmetric(self) -> bool:
        """Whether it floats alike to port and to starboard, however it is cut into triangles."""
        heel_rad, shares = (each.ravel() for each in np.meshgrid((0.0, 0.3, 0.9), (0.2, 0.5, 0.8)))
        size_m, sides = self.high_m - self.low_m, []
        points_m = np.outer(np.ones(len(shares)), (self.low_m + self.high_m) / 2 * (1, 0, 0))
        points_m[:, 2] = self.low_m[2] + shares * size_m[2]
        for way in (1, -1):
            planes = Planes.tilted(way * heel_rad, np.full(len(shares), 0.02), shares)
            m = self.immersed(planes._replace(level_m=np.vecdot(planes.up, points_m)))
            sides.append(m[:, :3, 3] * (size_m[1], size_m[1] / size_m[0], way))
        return bool(np.abs(sides[0] - sides[1]).max() < _LOPSIDED * size_m[1] * self.volume_m3)

    def section_areas_m2(self, stations_m: Floats, draughts_m: Floats) -> Floats:
        """The immersed area at each draught (row) and station (column)."""
        areas_m2 = np.zeros((len(draughts_m), len(stations_m)))
        step = max(1, _CELLS_AT_ONCE // len(self._triangles) // len(draughts_m))
        for first in range(0, len(stations_m), step):
            column, segments_m = self._cut(stations_m[first : first + step])
            (y0, z0), (y1, z1) = segments_m.transpose(1, 2, 0)
            wet0, wet1 = np.minimum(z0, draughts_m[:, None]), np.minimum(z1, draughts_m[:, None])
            slope = np.divide(y1 - y0, z1 - z0, out=np.zeros(len(z0)), where=np.abs(z1 - z0) > 1e-9)
            parts_m2 = (wet1 - wet0) * (y0 + slope * ((wet0 + wet1) / 2 - z0))
            if len(column):
                starts = np.flatnonzero(np.diff(column, prepend=-1))
                areas_m2[:, first + column[starts]] = np.add.reduceat(parts_m2, starts, axis=1)
        return areas_m2

    def section(self, x_m: float) -> Floats:
        """The outline at `x_m` as segments, each from one (y, z) to another, anticlockwise."""
        return self._cut(np.array([x_m]))[1]

    def _cut(self, stations_m: Floats) -> tuple[np.ndarray, Floats]:
        """The segments of several sections, and first the number of each one's station."""
        x_m, at_m = self._corners_m[..., 0], stations_m[:, None]
        station, triangle = np.nonzero((self._aft_m < at_m) & (at_m <= self._forward_m))
        starts, at_m = self._corners_m[triangle], at_m[station]
        aft = x_m[triangle] < at_m
        ends, next_aft = np.roll(starts, -1, axis=1), np.roll(aft, -1, axis=1)
        points = []
        for crossing in (~aft & next_aft, aft & ~next_aft):
            a, b = starts[crossing], ends[crossing]
            points.append((a + (b - a) * ((at_m - a[:, :1]) / (b[:, :1] - a[:, :1])))[:, 1:])
        return station, np.stack(points, axis=1)


def _terms(corners_m: Floats) -> tuple[Floats, Floats]:
    """Each triangle's area vector, and the mean over it of each product of (1, x, y, z)."""
    areas_m2 = np.cross(corners_m[:, 1] - corners_m[:, 0], corners_m[:, 2] - corners_m[:, 0]) / 2
    points = np.ones((len(corners_m), 4, 4))
    points[:, :3, 1:] = corners_m
    points[:, 3] = points[:, 0] + points[:, 1] + points[:, 2]
    # A product of contiguous arrays is several times as quick.
    return areas_m2, ((points.transpose(0, 2, 1) / 12).copy() @ points).reshape(-1, 16)


@lru_cache(maxsize=4)
def mesh_of(hull: Hull) -> Mesh:
    return Mesh(np.array(hull.vertices_m), np.array(hull.triangles))


def box_mesh(length_m: float, breadth_m: float, depth_m: float) -> Mesh:
    sides_m = (-breadth_m / 2, breadth_m / 2)
    vertices_m = [(x, y, z) for x in (0, length_m) for y in sides_m for z in (0, depth_m)]
    faces = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))
    triangles = [corners for a, b, c, d in faces for corners in ((a, b, c), (a, c, d))]
    return Mesh(np.array(vertices_m, dtype=float), np.array(triangles))
