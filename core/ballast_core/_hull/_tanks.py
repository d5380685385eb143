"""Mass, centre, free surface and level of a vessel's tanks, for many fillings at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ballast_core._model import Floats, Tank

Indices = NDArray[np.intp]

_EMPTY_T = 1e-6
_ALL = slice(None)


class _Curves:
    """A piecewise straight line for each tank, looked up for all of them in one search."""

    def __init__(self, keys: Sequence[Floats], values: Sequence[Floats]) -> None:
        self._first = np.array([each[0] for each in keys])
        self._last = np.array([each[-1] for each in keys])
        self._offsets = np.cumsum([0.0, *(self._last[:-1] + 1)])
        self._keys = np.concatenate(
            [k[:-1] + at for k, at in zip(keys, self._offsets, strict=True)]
        )
        pairs = list(zip(keys, values, strict=True))
        self._slopes = np.concatenate([np.diff(v, axis=0) / np.diff(k)[:, None] for k, v in pairs])
        starts = np.concatenate([k[:-1] for k in keys])[:, None]
        self._bases = np.concatenate([v[:-1] for v in values]) - starts * self._slopes

    def at(self, keys: Floats, which: Indices | slice = _ALL) -> tuple[Floats, Floats]:
        """The values, on a new last axis, and their slopes. Keys are held within each table."""
        held = np.minimum(np.maximum(keys, self._first[which]), self._last[which])
        rows = np.searchsorted(self._keys, held + self._offsets[which], side="right") - 1
        slopes = self._slopes.take(rows, axis=0)
        return self._bases.take(rows, axis=0) + slopes * held[..., None], slopes


def _by_mass(tank: Tank, density_t_m3: float) -> Floats:
    """Rows of sounding, mass, centre in x, y and z, and the two free-surface moments."""
    table: Floats = np.array([[*row.__dict__.values()] for row in tank.rows])
    table[:, [1, 5, 6]] *= density_t_m3
    if tank.free_surface == "largest":
        table[:, 5:] = table[:, 5:].max(axis=0)
    return table


class Tanks:
    """Arrays follow the vessel's order of tanks, on their last axis. Contents are tonnes.

    `density_t_m3` is that of ballast. A tank has a free surface unless it is empty, or fuller
    than the share `full_above`. Where denser water may be taken in, `surface_factor` allows for it.
    """

    def __init__(
        self,
        tanks: Sequence[Tank],
        density_t_m3: float,
        full_above: float = 1.0,
        surface_factor: float = 1.0,
    ) -> None:
        self.names = tuple(tank.name for tank in tanks)
        self.index = {name: i for i, name in enumerate(self.names)}
        tables = [_by_mass(tank, tank.density_t_m3 or density_t_m3) for tank in tanks]
        for table in tables:
            table[:, 5:] *= surface_factor
        self._tables = tables
        first, last = (np.array([table[end] for table in tables]).T.copy() for end in (0, -1))
        self.capacity_t: Floats = last[1]
        self.full_t: Floats = np.minimum(last[1] * full_above + _EMPTY_T, last[1] - _EMPTY_T)
        """From here up a tank has no free surface. One at just `full_above` is still slack."""
        self.residual_t: Floats = first[1]
        """What a tank holds at zero sounding, which no gauge shows and no pump draws."""
        self.x_m: Floats = last[2]
        """The centre of each full tank, with `y_m`."""
        self.y_m: Floats = last[3]
        self.bottom_m: Floats = np.array([tank.z_min_m for tank in tanks])
        self.top_m: Floats = self.bottom_m + last[0]
        self._m_per_t: Floats = last[0] / self.capacity_t
        self._of_boxes = np.zeros((3, len(tanks), 6))
        """The moments of a box, for each tonne, for the square of its tonnes, and if slack."""
        self._of_boxes[0, :, :4] = np.array([np.ones(len(tanks)), *last[2:4], self.bottom_m]).T
        self._of_boxes[1, :, 3], self._of_boxes[2, :, 4:] = self._m_per_t / 2, last[5:].T
        self._of_all_boxes = self._of_boxes.reshape(-1, 6)
        self._by_mass = self._by_sounding = None
        if any(tank.table for tank in tanks):
            self._by_mass = _Curves([t[:, 1] for t in tables], [t[:, 2:] for t in tables])
            self._soundings = _Curves([t[:, 1] for t in tables], [t[:, :1] for t in tables])
            self._by_sounding = _Curves([t[:, 0] for t in tables], [t[:, 1:2] for t in tables])

    def moments(self, contents_t: Floats, which: Indices | slice = _ALL) -> Floats:
        """The moments (see `Ship.equilibrium`) of the tanks `which`, holding `contents_t`."""
        slack = (contents_t > _EMPTY_T) & (contents_t < self.full_t[which])
        if self._by_mass is None:
            parts: list[Floats | NDArray[np.bool_]] = [contents_t, contents_t * contents_t, slack]
            of_boxes = (
                self._of_all_boxes if which is _ALL else self._of_boxes[:, which].reshape(-1, 6)
            )
            summed: Floats = np.concatenate(parts, axis=-1).dot(of_boxes)
            return summed
        values, _ = self._by_mass.at(contents_t, which)
        out = np.empty((*contents_t.shape[:-1], 6))
        out[..., 0] = contents_t.sum(axis=-1)
        out[..., 1:4] = (contents_t[..., None, :] @ values[..., :3])[..., 0, :]
        out[..., 4:] = (slack[..., None, :] @ values[..., 3:])[..., 0, :]
        return out

    def surfaces_t_m(self, contents_t: Floats) -> Floats:
        """Each tank's two free-surface moments, on a new last axis, if it counts as slack."""
        if self._by_mass is None:
            return np.broadcast_to(self._of_boxes[2, :, 4:], (*contents_t.shape, 2))
        return self._by_mass.at(contents_t)[0][..., 3:]

    def slack(self, contents_t: Floats) -> NDArray[np.bool_]:
        return (contents_t > _EMPTY_T) & (contents_t < self.full_t)

    def worked(self, before_t: Floats, after_t: Floats) -> NDArray[np.bool_]:
        return np.abs(after_t - before_t) > _EMPTY_T

    def greatest_surfaces_t_m(self, before_t: Floats, after_t: Floats) -> Floats:
        """`surfaces_t_m` at its greatest, at any level from one filling to the other."""
        if self._by_mass is None:
            return self.surfaces_t_m(after_t)
        found: Floats = np.maximum(self.surfaces_t_m(before_t), self.surfaces_t_m(after_t))
        low_t, high_t = np.minimum(before_t, after_t), np.maximum(before_t, after_t)
        for tank in np.flatnonzero((high_t > low_t).reshape(-1, len(self.names)).any(axis=0)):
            table = self._tables[tank]
            passed = (low_t[..., tank, None] < table[:, 1]) & (
                table[:, 1] < high_t[..., tank, None]
            )
            peaks_t_m = (passed[..., None] * table[:, 5:]).max(axis=-2)
            found[..., tank, :] = np.maximum(found[..., tank, :], peaks_t_m)
        return found

    def lcg_m(self, contents_t: Floats) -> Floats:
        """x of the centre of each tank's water."""
        return self.x_m if self._by_mass is None else self._by_mass.at(contents_t)[0][..., 0]

    def surface_centres_m(self, contents_t: Floats) -> tuple[Floats, Floats]:
        """x and y at which the next tonne in or out of each tank acts."""
        if self._by_mass is None:
            return self.x_m, self.y_m
        values, slopes = self._by_mass.at(contents_t)
        centres_m = values[..., :2] + slopes[..., :2] * contents_t[..., None]
        return centres_m[..., 0], centres_m[..., 1]

    def levels_m(self, contents_t: Floats) -> Floats:
        """Height of each water surface above the keel."""
        if self._by_mass is None:
            return self.bottom_m + contents_t * self._m_per_t
        return self.bottom_m + self._soundings.at(contents_t)[0][..., 0]

    def contents_t(self, levels_m: Floats) -> Floats:
        """The inverse of `levels_m`, held between empty and full."""
        soundings_m = levels_m - self.bottom_m
        if self._by_sounding is None:
            return np.minimum(np.maximum(soundings_m, 0) / self._m_per_t, self.capacity_t)
        return self._by_sounding.at(soundings_m)[0][..., 0]
