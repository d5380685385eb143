"""GZ curves, and the angles and areas that criteria ask of them, for a whole population."""

import math
from functools import cached_property

import numpy as np

from ballast_core._model import Floats
from ballast_core._stability._heeled import HEEL_DEG, LAST_DEG

_SIN, _COS = np.sin(np.radians(HEEL_DEG)), np.cos(np.radians(HEEL_DEG))
_RAD = math.pi / 180
_COUNT = len(HEEL_DEG)


class Curves:
    """The residual righting lever of each loading, heeling moments included.

    Angles and areas have a last axis of two: heeling to port, and mirrored, to starboard.
    """

    def __init__(self, gz_m: Floats, flooding_deg: Floats) -> None:
        self.gz_m, self.flooding_deg = gz_m, flooding_deg
        self._energy = (self.gz_m.cumsum(axis=-1) - self.gz_m / 2) * _RAD
        self._starts = np.arange(0, self.gz_m.size, _COUNT).reshape(self.gz_m.shape[:-1])
        self._positive = positive = gz_m > 0
        self._rises = positive[..., 1:] > positive[..., :-1]

    @classmethod
    def of(cls, rows: Floats, moments: Floats) -> "Curves":
        """From the rows of `CrossCurves` and the loadings' moments."""
        mass_t = moments[..., :1]
        kg_m = (moments[..., 3:4] + moments[..., 4:5]) / mass_t
        gz_m = np.empty((*moments.shape[:-1], 2, _COUNT))
        port = rows[..., :-2] - kg_m * _SIN - moments[..., 2:3] / mass_t * _COS
        gz_m[..., 0, :], gz_m[..., 1, :] = port, -port[..., ::-1]
        return cls(gz_m, rows[..., -2:])

    def less(self, lever_m: Floats) -> "Curves":
        """Under a heeling lever that is the same at every angle, towards each side in turn."""
        return Curves(self.gz_m - lever_m[..., None, None], self.flooding_deg)

    @cached_property
    def rest_deg(self) -> Floats:
        """The equilibrium nearest to upright; the curve's end if there is none."""
        return self._crossing(np.where(self._rises, np.abs(HEEL_DEG[:-1] + 0.5), np.inf))

    def rest_beyond_deg(self, start_deg: Floats) -> Floats:
        """The first equilibrium that a ship reaches which rolls on from `start_deg`."""
        ahead = self._rises & (HEEL_DEG[1:] > start_deg[..., None] - 1e-6)
        return self._crossing(np.where(ahead, HEEL_DEG[:-1], np.inf))

    @cached_property
    def range_deg(self) -> Floats:
        """`end_deg` from the equilibrium nearest to upright."""
        return self.end_deg(self.rest_deg)

    def end_deg(self, rest_deg: Floats, last_deg: float = LAST_DEG) -> Floats:
        """Where the lever first vanishes beyond an equilibrium, or the ship floods."""
        falls = self._positive[..., :-1] > self._positive[..., 1:]
        ahead = falls & (HEEL_DEG[1:] > rest_deg[..., None])
        vanishing_deg = self._crossing(np.where(ahead, HEEL_DEG[:-1], np.inf))
        end_deg: Floats = np.minimum(np.minimum(vanishing_deg, self.flooding_deg), last_deg)
        return end_deg

    def _crossing(self, ranks: Floats) -> Floats:
        low = ranks.argmin(axis=-1)
        place = self._starts + low
        before, after = np.abs(self.gz_m.take(place)), np.abs(self.gz_m.take(place + 1))
        angle_deg = low - LAST_DEG + before / (before + after + 1e-15)
        return np.where(ranks.min(axis=-1) < np.inf, angle_deg, LAST_DEG)

    def at(self, angle_deg: Floats) -> tuple[Floats, Floats]:
        """The lever (m), and the area under it (m·rad) from some fixed angle."""
        place = np.minimum(np.maximum(angle_deg + LAST_DEG, 0), _COUNT - 1 - 1e-9)
        low = place.astype(np.intp)
        share, low = place - low, low + self._starts
        below = self.gz_m.take(low)
        lever_m = below + share * (self.gz_m.take(low + 1) - below)
        return lever_m, self._energy.take(low) + share * (below + lever_m) * (_RAD / 2)

    def area_m_rad(self, start_deg: Floats, end_deg: Floats) -> Floats:
        """Up to the flooding angle at most."""
        end_deg = np.maximum(np.minimum(end_deg, self.flooding_deg), start_deg)
        return self.at(end_deg)[1] - self.at(start_deg)[1]

    def reserve_m_rad(self, rest_deg: Floats, last_deg: float = LAST_DEG) -> Floats:
        """From an equilibrium to where the lever vanishes or the ship floods."""
        return np.maximum(self.area_m_rad(rest_deg, self.end_deg(rest_deg, last_deg)), 0.0)

    def peak_deg(self, start_deg: Floats, end_deg: Floats) -> Floats:
        """Where the lever is largest, between whole degrees by a parabola."""
        top = self._within(self.gz_m, start_deg - 1, end_deg + 1).argmax(axis=-1)
        top = np.minimum(np.maximum(top, 1), _COUNT - 2)
        before, middle, after = (self.gz_m.take(self._starts + top + k) for k in (-1, 0, 1))
        shift = (before - after) / np.minimum(2 * (before - 2 * middle + after), -1e-12)
        angle_deg: Floats = top - LAST_DEG + np.minimum(np.maximum(shift, -1), 1)
        angle_deg = np.minimum(angle_deg, end_deg)
        return np.maximum(angle_deg, start_deg)

    @staticmethod
    def _within(values: Floats, start_deg: Floats, end_deg: Floats) -> Floats:
        inside = (start_deg[..., None] <= HEEL_DEG) & (end_deg[..., None] >= HEEL_DEG)
        return np.where(inside, values, -np.inf)


class LossOfLoad:
    """The roll once the load has gone, on the curve without it, to the side that it rolls to."""

    def __init__(self, loaded: Curves, bare: Curves) -> None:
        start_deg = loaded.rest_deg
        lever_m, energy = bare.at(start_deg)
        self._bare, self._to_port = bare, lever_m[..., 0] <= 0
        # A ship with no equilibrium under the load has nothing in reserve either.
        self._afloat = start_deg < LAST_DEG
        self._rest_deg = bare.rest_beyond_deg(start_deg)
        self._rest_energy = bare.at(self._rest_deg)[1]
        self.driving_m_rad = self._side(np.abs(energy - self._rest_energy))
        """From the heel under the load to the new equilibrium."""
        self._reserves: dict[float, Floats] = {}

    @property
    def heel_deg(self) -> Floats:
        """The size of the heel at the new equilibrium."""
        return np.abs(self._side(self._rest_deg))

    @property
    def flooding_deg(self) -> Floats:
        return self._side(self._bare.flooding_deg)

    def reserve_m_rad(self, last_deg: float) -> Floats:
        """From the new equilibrium to where the lever vanishes, the ship floods, or `last_deg`."""
        if last_deg not in self._reserves:
            end_deg = np.maximum(self._bare.end_deg(self._rest_deg, last_deg), self._rest_deg)
            reserve = np.maximum(self._bare.at(end_deg)[1] - self._rest_energy, 0.0)
            self._reserves[last_deg] = self._side(reserve * self._afloat)
        return self._reserves[last_deg]

    def _side(self, both: Floats) -> Floats:
        return np.where(self._to_port, both[..., 0], both[..., 1])
