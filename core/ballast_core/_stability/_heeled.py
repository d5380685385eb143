"""A mesh's righting levers, flooding angles and KMT, at any displacement and trim.

Heeling a mesh is slow, so it is done at the nodes of a grid, and only at those that are asked
for. At each node the hull is free to trim as it heels. A loading's place on the grid is its
nominal trim, that of the small-angle formula: the true one may be larger, as when an end emerges.
"""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ballast_core._hull import Mesh
from ballast_core._model import Floats, Opening, clamp

LAST_DEG = 60
HEEL_DEG: Floats = np.arange(-LAST_DEG, LAST_DEG + 1.0)

_ONE_SIDE_DEG = np.concatenate([np.arange(30.0), np.arange(30.0, LAST_DEG + 1, 2)])
_SOLVED_DEG = np.concatenate([-_ONE_SIDE_DEG[:0:-1], _ONE_SIDE_DEG])
# Between volumes this far apart, a straight line is out by about 0.02% of KN.
_RATIO = 1.025
# Of the whole mesh's volume. Outside these it hardly floats as a ship does.
_LIGHTEST, _DEEPEST = 0.03, 0.95
STEEPEST_TRIM_DEG = 10.0
_STEEP_DEG = (4.0, 5.0, 6.0, 8.0, STEEPEST_TRIM_DEG)
# Between trims this far apart, a straight line is out by about 0.3% of GZ, on the low side. A
# flooding angle bends more sharply, so a hull with openings gets the closer spacing.
_TRIM_STEP_DEG, _TRIM_STEP_WITH_OPENINGS_DEG = 0.5, 0.25
# Of the length: keeps the nominal trim finite where the waterplane closes.
_LEAST_GML_SHARE = 0.1
# As the trim changes, other openings flood first. That makes a corner in the flooding angle,
# so each of this many stretches of the hull has its own.
_STRETCHES = 4
# Bounds the memory that a batch of nodes takes.
_NODES_AT_ONCE = 16


class _Grid:
    """Rows at nodes of volume and trim, straight between them and held beyond the outer ones."""

    def __init__(
        self,
        volumes_m3: Floats,
        trims_deg: Floats,
        width: int,
        solve: Callable[[Floats, Floats], Floats],
    ) -> None:
        self._axes, self._solve = (volumes_m3, trims_deg), solve
        self._trims = len(trims_deg)
        self._lists = [axis.tolist() for axis in self._axes]
        self._rows = np.zeros((len(volumes_m3) * self._trims, width))
        self._solved = np.zeros(len(self._rows), dtype=bool)
        self._corners = np.array([0, 1, self._trims, self._trims + 1])

    def at(self, volume_m3: Floats, trim_deg: Floats) -> Floats:
        (row, down), (column, along) = self._cell(0, volume_m3), self._cell(1, trim_deg)
        nodes = np.add.outer(row * self._trims + column, self._corners)
        if not self._solved[nodes].all():
            self._fill(nodes)
        up, back = 1 - down, 1 - along
        shares = np.array([up * back, up * along, down * back, down * along])
        if shares.ndim == 1:
            one: Floats = shares @ self._rows[nodes]
            return one
        rows: Floats = (np.moveaxis(shares, 0, -1)[..., None, :] @ self._rows[nodes])[..., 0, :]
        return rows

    def _cell(self, axis: int, key: Floats) -> tuple[np.ndarray | int, Floats | float]:
        if not np.ndim(key):  # as the loop asks at every tick, and several times as quick
            knots, at = self._lists[axis], float(key)
            k = bisect_right(knots, at, 1, len(knots) - 1) - 1
            return k, clamp((at - knots[k]) / (knots[k + 1] - knots[k]), 0.0, 1.0)
        keys = self._axes[axis]
        low = np.searchsorted(keys[1:-1], key, side="right")
        return low, np.minimum(np.maximum((key - keys[low]) / (keys[low + 1] - keys[low]), 0), 1)

    def _fill(self, nodes: np.ndarray) -> None:
        wanted = np.zeros(len(self._rows), dtype=bool)
        wanted[nodes] = True
        lacking = np.flatnonzero(wanted & ~self._solved)
        for first in range(0, len(lacking), _NODES_AT_ONCE):
            some = lacking[first : first + _NODES_AT_ONCE]
            rows, columns = np.divmod(some, self._trims)
            self._rows[some] = self._solve(self._axes[0][rows], self._axes[1][columns])
            self._solved[some] = True


class HeeledMesh:
    """Nodes are solved with G at the height `kg_m`, which matters little at a given trim."""

    def __init__(self, mesh: Mesh, openings: tuple[Opening, ...], kg_m: float) -> None:
        self._mesh, self._kg_m = mesh, kg_m
        points_m = np.array([(o.x_m, o.y_m, o.z_m) for o in openings]).reshape(-1, 3)
        edges_m = np.linspace(mesh.low_m[0], mesh.high_m[0], _STRETCHES + 1)[1:-1]
        stretches = np.searchsorted(edges_m, points_m[:, 0])
        groups = sorted(set(stretches.tolist())) or [0]
        self._openings_m = [points_m[stretches == each] for each in groups]
        self._least_gml_m = _LEAST_GML_SHARE * float(mesh.high_m[0] - mesh.low_m[0])
        first, last = (math.log(s * mesh.volume_m3, _RATIO) for s in (_LIGHTEST, _DEEPEST))
        self.volumes_m3: Floats = _RATIO ** np.arange(math.floor(first), math.floor(last) + 1.0)
        step_deg = _TRIM_STEP_WITH_OPENINGS_DEG if openings else _TRIM_STEP_DEG
        by_the_head_deg = np.append(np.arange(0, _STEEP_DEG[0], step_deg), _STEEP_DEG)
        self._trims_deg = np.append(-by_the_head_deg[:0:-1], by_the_head_deg)
        self._curves = _Grid(
            self.volumes_m3, self._trims_deg, len(HEEL_DEG) + 2 * len(groups), self._solve_curves
        )
        self._kmt = _Grid(self.volumes_m3, self._trims_deg, 1, self._solve_kmt)

    def trim_deg(self, volume_m3: Floats, moments: Floats) -> Floats:
        """The nominal trim of loadings with these moments."""
        mass_t = moments[..., 0]
        lcb_m, gml_m = self._level(volume_m3, (moments[..., 3] + moments[..., 5]) / mass_t)
        trim_deg: Floats = np.degrees(np.arctan((moments[..., 1] / mass_t - lcb_m) / gml_m))
        return trim_deg

    def curves(self, volume_m3: Floats, trim_deg: Floats) -> Floats:
        """KN at each of HEEL_DEG, then the flooding angle to port and to starboard.

        That angle is negative where an opening is under water already.
        """
        rows, first = self._curves.at(volume_m3, trim_deg), len(HEEL_DEG)
        sides = rows[..., first : first + 2]
        for column in range(first + 2, rows.shape[-1], 2):
            np.minimum(sides, rows[..., column : column + 2], out=sides)
        return rows[..., : first + 2]

    def kmt_gain_m(self, volume_m3: Floats, trim_deg: Floats) -> Floats:
        """KMT at this trim, less KMT on an even keel."""
        return self._kmt.at(volume_m3, trim_deg)[..., 0]

    def prepare(self, volumes_m3: Floats, trims_deg: Floats, *, curves: bool) -> None:
        """Solve every node in and around these ranges now."""
        axes = [
            np.append([k for k in knots if ends.min() < k < ends.max()], (ends.min(), ends.max()))
            for knots, ends in ((self.volumes_m3, volumes_m3), (self._trims_deg, trims_deg))
        ]
        for grid in (self._kmt, self._curves)[: 1 + curves]:
            grid.at(*np.meshgrid(*axes))

    def _level(self, volume_m3: Floats, kg_m: Floats | float) -> tuple[Floats, Floats]:
        keel = self._mesh.even_keel
        gml_m = np.interp(volume_m3, keel.volumes_m3, keel.kml_m) - kg_m
        lcb_m = np.interp(volume_m3, keel.volumes_m3, keel.lcb_m)
        return lcb_m, np.maximum(gml_m, self._least_gml_m)

    def _centres_m(self, volumes_m3: Floats, trims_deg: Floats) -> Floats:
        lcb_m, gml_m = self._level(volumes_m3, self._kg_m)
        lcg_m = lcb_m + np.tan(np.radians(trims_deg)) * gml_m
        return np.column_stack([lcg_m, np.zeros(len(lcg_m)), np.full(len(lcg_m), self._kg_m)])

    def _solve_kmt(self, volumes_m3: Floats, trims_deg: Floats) -> Floats:
        volumes_m3, trims_deg = np.tile(volumes_m3, 2), np.append(trims_deg, 0 * trims_deg)
        centres_m = self._centres_m(volumes_m3, trims_deg)
        _, planes, m, afloat = self._mesh.settled(volumes_m3, centres_m, 0 * trims_deg)
        it_m4 = -m[:, 2, 2] - m[:, 0, 2] ** 2 / np.maximum(-m[:, 0, 0], 1e-9)
        g_above_water_m = np.vecdot(planes.up, centres_m) - planes.level_m
        gm_m = (it_m4 + m[:, 3, 3] / 2) / volumes_m3 - g_above_water_m
        trimmed_m, level_m = np.where(afloat, gm_m, -self._kg_m).reshape(2, -1, 1)
        gains_m: Floats = trimmed_m - level_m
        return gains_m

    def _solve_curves(self, volumes_m3: Floats, trims_deg: Floats) -> Floats:
        mirrored, count = self._mesh.symmetric, len(volumes_m3)
        heel_deg = _ONE_SIDE_DEG if mirrored else _SOLVED_DEG
        gz_m, planes, _, afloat = self._mesh.settled(
            np.repeat(volumes_m3, len(heel_deg)),
            np.repeat(self._centres_m(volumes_m3, trims_deg), len(heel_deg), axis=0),
            np.tile(heel_deg, count),
        )
        # A hull that finds no position at some heel has no lever there.
        kn_m = gz_m.reshape(count, -1) + self._kg_m * np.sin(np.radians(heel_deg))
        kn_m *= afloat.reshape(count, -1)

        def dry_m(points_m: Floats) -> Floats:
            heights_m: Floats = (points_m @ planes.up.T - planes.level_m).min(axis=0, initial=1e3)
            return heights_m.reshape(count, -1)

        upright, heights_m = len(_ONE_SIDE_DEG) - 1, []
        for points_m in self._openings_m:
            own_m = dry_m(points_m)
            if mirrored:
                heights_m += [own_m, dry_m(points_m * (1, -1, 1))]
            else:
                heights_m += [own_m[:, upright:], own_m[:, upright::-1]]
        if mirrored:
            kn_m = np.hstack([-kn_m[:, :0:-1], kn_m])
        return np.array(
            [
                [*np.interp(HEEL_DEG, _SOLVED_DEG, levers_m), *map(_flooding_deg, sides_m)]
                for levers_m, *sides_m in zip(kn_m, *heights_m, strict=True)
            ]
        )


def _flooding_deg(dry_m: Floats) -> float:
    """Where the lowest opening's height first reaches 0.

    If it is wet upright the line is carried back, so that the angle between two nodes stays true.
    """
    for k in np.flatnonzero(dry_m <= 0)[:1]:
        if k == 0:
            return max(float(dry_m[0] / max(abs(dry_m[0] - dry_m[1]), 1e-9)), -LAST_DEG)
        return float(np.interp(0, dry_m[[k, k - 1]], _ONE_SIDE_DEG[[k, k - 1]]))
    return LAST_DEG


heeled_mesh = lru_cache(maxsize=4)(HeeledMesh)
