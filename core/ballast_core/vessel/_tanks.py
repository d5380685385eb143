"""Mass, centre, free surface and level of a vessel's tanks, for many fillings at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ballast_core.vessel._vessel import Tank

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_EMPTY_T = 1e-6


class Tanks:
    """Arrays follow the vessel's order of tanks, on their last axis. Contents are tonnes."""

    def __init__(self, tanks: Sequence[Tank], density_t_m3: float) -> None:
        self.names = tuple(tank.name for tank in tanks)
        self.index = {name: i for i, name in enumerate(self.names)}
        low = np.array([(t.x_min_m, t.y_min_m, t.z_min_m) for t in tanks], dtype=float)
        high = np.array([(t.x_max_m, t.y_max_m, t.z_max_m) for t in tanks], dtype=float)
        length, breadth, height = (high - low).T
        permeability = np.array([tank.permeability for tank in tanks])
        self.capacity_t: Floats = length * breadth * height * permeability * density_t_m3
        self.x_m: Floats = (low[:, 0] + high[:, 0]) / 2
        self.y_m: Floats = (low[:, 1] + high[:, 1]) / 2
        self.bottom_m: Floats = low[:, 2]
        self.top_m: Floats = high[:, 2]
        self._m_per_t: Floats = height / self.capacity_t
        inertia_m4 = np.stack([length * breadth**3, breadth * length**3], axis=1) / 12
        self._surface_t_m = inertia_m4 * permeability[:, None] * density_t_m3

    def moments(self, contents_t: Floats, which: Indices | slice = slice(None)) -> Floats:
        """The summed moments (see `Ship.settle`) of the tanks `which`, holding `contents_t`."""
        out = np.empty((*contents_t.shape[:-1], 6))
        out[..., 0] = contents_t.sum(axis=-1)
        out[..., 1] = contents_t @ self.x_m[which]
        out[..., 2] = contents_t @ self.y_m[which]
        out[..., 3] = contents_t @ self.bottom_m[which] + contents_t**2 @ self._m_per_t[which] / 2
        slack = (contents_t > _EMPTY_T) & (contents_t < self.capacity_t[which] - _EMPTY_T)
        out[..., 4:] = slack @ self._surface_t_m[which]
        return out

    def surface_centres_m(self, contents_t: Floats) -> tuple[Floats, Floats]:
        """x and y at which the next tonne in or out of each tank acts."""
        return self.x_m, self.y_m

    def levels_m(self, contents_t: Floats) -> Floats:
        """Height of each water surface above the keel."""
        return self.bottom_m + contents_t * self._m_per_t

    def contents_t(self, levels_m: Floats) -> Floats:
        """The inverse of `levels_m`, held between empty and full."""
        return np.minimum(np.maximum(levels_m - self.bottom_m, 0) / self._m_per_t, self.capacity_t)
