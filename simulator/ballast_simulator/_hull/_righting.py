"""The heel of a hull that follows her GZ curve, and so lolls when her GM is gone.

    GZ(θ) = GM·sin θ + MS(θ) − TCG·cos θ

MS is the residual stability lever: what the hull's shape adds to the metacentre's part. It comes
from her cross curves or mesh. Without those it is a wall-sided hull's, BM/2 · tan²θ · sin θ.
"""

import math

import numpy as np

from ballast_core._stability import HEEL_DEG, CrossCurves
from ballast_core.vessel import Vessel
from ballast_simulator._hull._oscillator import LEAST_GM_M

_UPRIGHT = len(HEEL_DEG) // 2
_SIN = np.sin(np.radians(HEEL_DEG))
# The shape's lever hardly changes with less of the displacement than this.
_SAME_SHARE = 0.01
# A box has its centre of buoyancy at half its draught.
_KB_SHARE = 0.5


class RightingCurve:
    def __init__(self, vessel: Vessel, density_t_m3: float) -> None:
        self._curves = CrossCurves(vessel, density_t_m3)
        self._mass_t = self._gm_m = 0.0
        self._residual_m: list[float] = []

    def load(self, sums: list[float], draught_m: float, gm_m: float, km_m: float) -> None:
        """`sums` are those of `Ship.equilibrium`."""
        self._gm_m, mass_t = gm_m, sums[0]
        if abs(mass_t - self._mass_t) <= _SAME_SHARE * mass_t:
            return
        self._mass_t = mass_t
        if self._curves.known:
            kn_m = self._curves.at(np.array(sums))[: len(HEEL_DEG)]
            # The curves' own metacentre is taken off, so that small angles keep the tables' GM.
            own_km_m = (kn_m[_UPRIGHT + 1] - kn_m[_UPRIGHT - 1]) / 2 / _SIN[_UPRIGHT + 1]
            residual_m = kn_m - own_km_m * _SIN
        else:
            bm_m = km_m - _KB_SHARE * draught_m
            residual_m = bm_m / 2 * np.tan(np.radians(HEEL_DEG)) ** 2 * _SIN
        self._residual_m = residual_m.tolist()

    def towards(self, heel_deg: float, tcg_m: float) -> tuple[float, float]:
        """The curve near `heel_deg` as a spring: the heel at which it rests, and its GM."""
        place = min(max(heel_deg + _UPRIGHT, 0.0), len(HEEL_DEG) - 1.001)
        below_m, above_m = self._residual_m[int(place) : int(place) + 2]
        sin, cos = math.sin(math.radians(heel_deg)), math.cos(math.radians(heel_deg))
        gz_m = self._gm_m * sin + below_m + place % 1 * (above_m - below_m) - tcg_m * cos
        # Where the slope is gone, a soft spring that is set afresh each tick gives the same moment.
        slope_m = max(self._gm_m * cos + math.degrees(above_m - below_m) + tcg_m * sin, LEAST_GM_M)
        return heel_deg - math.degrees(gz_m / slope_m), slope_m

    def rest_deg(self, tcg_m: float) -> float:
        """Where she comes to rest from upright; the curve's end if she capsizes."""
        heel_deg = math.copysign(1e-3, tcg_m)
        for _ in range(400):
            step_deg = self.towards(heel_deg, tcg_m)[0] - heel_deg
            heel_deg += min(max(step_deg, -0.5), 0.5)
        return min(max(heel_deg, -_UPRIGHT), _UPRIGHT)
