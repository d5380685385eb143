"""Roll or pitch as a damped oscillator."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ballast_core._model import Floats, greater
from ballast_simulator._pipework import GRAVITY_M_S2

Phasors = NDArray[np.complex128]

# Below this a ship has no period to speak of, and is about to capsize anyway.
LEAST_GM_M = 0.1


class Mode(NamedTuple):
    """How the hull swings about one axis."""

    period_s: float
    damping: float

    def response(self, rad_s: Floats) -> Phasors:
        """Over the static answer: 1 / (1 − r² + 2iζr), with r the ratio of frequencies."""
        ratio = rad_s * self.period_s / math.tau
        return np.asarray(1 / (1 - ratio**2 + 2j * self.damping * ratio), dtype=np.complex128)


def natural_period_s(gyradius_m: float, gm_m: float) -> float:
    """T = 2π·k / √(g·GM)."""
    return math.tau * gyradius_m / math.sqrt(GRAVITY_M_S2 * max(gm_m, LEAST_GM_M))


class Oscillator:
    """Stepped exactly for a position of rest held over the tick, so it cannot become unstable."""

    def __init__(self, mode: Mode, tick_s: float, angle_deg: float) -> None:
        self.angle_deg = angle_deg
        self.rate_deg_s = 0.0
        self._tick_s, self._damping = tick_s, mode.damping
        self.tune(mode.period_s)

    def tune(self, period_s: float) -> None:
        natural, tick_s = math.tau / period_s, self._tick_s
        decay = self._damping * natural
        damped = natural * math.sqrt(greater(1 - self._damping**2, 1e-12))
        fade = math.exp(-decay * tick_s)
        cos, sin = fade * math.cos(damped * tick_s), fade * math.sin(damped * tick_s) / damped
        self._matrix = (cos + decay * sin, sin, -natural * natural * sin, cos - decay * sin)
        self.follows = 1 - self._matrix[0]
        """The share of a change in the position of rest that it makes in one tick."""

    def next_deg(self, rest_deg: float) -> float:
        """Where `advance` would take it."""
        keep, gain, _, _ = self._matrix
        return rest_deg + keep * (self.angle_deg - rest_deg) + gain * self.rate_deg_s

    def advance(self, rest_deg: float) -> float:
        keep, gain, pull, drag = self._matrix
        off_deg, rate_deg_s = self.angle_deg - rest_deg, self.rate_deg_s
        self.angle_deg = rest_deg + keep * off_deg + gain * rate_deg_s
        self.rate_deg_s = pull * off_deg + drag * rate_deg_s
        return self.angle_deg
