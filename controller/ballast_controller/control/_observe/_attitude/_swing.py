"""The slow oscillation that a swinging load gives the ship, apart from the quicker waves."""

import math

from ballast_controller.control._tuning import LONGEST_SWING_S, SWING_CUTOFF_S
from ballast_core._model import greater, lesser

_SAMPLE_S = 1.0


class _Biquad:
    """A second-order section at one sample a second, by the bilinear transform."""

    def __init__(self, period_s: float, damping: float, *, high_pass: bool = False) -> None:
        k = math.tan(math.pi * _SAMPLE_S / period_s)
        norm = 1 / (1 + 2 * damping * k + k * k)
        self._b0 = norm if high_pass else k * k * norm
        self._b1 = (-2 if high_pass else 2) * self._b0
        self._a1, self._a2 = 2 * (k * k - 1) * norm, (1 - 2 * damping * k + k * k) * norm
        self._z1 = self._z2 = 0.0

    def add(self, value: float) -> float:
        out = self._b0 * value + self._z1
        self._z1 = self._b1 * value - self._a1 * out + self._z2
        self._z2 = self._b0 * value - self._a2 * out
        return out


class SwingMeter:
    """Passes periods from SWING_CUTOFF_S (Butterworth, sixth order) to twice the longest swing."""

    def __init__(self) -> None:
        self.amplitude = 0.0
        """The lesser of the recent peaks to either side, so that a mere step hardly counts."""
        dampings = (math.sin(math.radians(angle)) for angle in (15, 45, 75))
        self._sections = [_Biquad(SWING_CUTOFF_S, damping) for damping in dampings]
        self._sections.append(_Biquad(2 * LONGEST_SWING_S, math.sqrt(0.5), high_pass=True))
        self._origin = math.nan
        self._sum = self._span_s = self._crest = self._trough = 0.0

    def shift(self, by: float) -> None:
        self._origin += by

    def add(self, value: float, mean: float, span_s: float) -> None:
        if math.isnan(self._origin):
            self._origin = mean
        self._sum += (value - self._origin) * span_s
        self._span_s += span_s
        while self._span_s > _SAMPLE_S - 1e-6:
            out = self._sum / self._span_s
            self._sum -= out * _SAMPLE_S
            self._span_s -= _SAMPLE_S
            for section in self._sections:
                out = section.add(out)
            # A peak is remembered over a few swings.
            fading = 1.0 - _SAMPLE_S / (4.0 * LONGEST_SWING_S)
            self._crest = greater(out, self._crest * fading)
            self._trough = greater(-out, self._trough * fading)
            self.amplitude = lesser(self._crest, self._trough)
