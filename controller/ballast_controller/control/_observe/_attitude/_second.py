"""A second source of heel, which shows the drift of the first."""

import math

from ballast_controller.control._tuning import (
    COARSEST_STEP,
    DRIFT_DEG_S,
    LEAST_JUMP,
    LONGEST_SWING_S,
    MOST_DRIFT_DEG,
    MOST_LAG_S,
)
from ballast_core._model import greater, lesser


class SecondHeel:
    """A difference that grows no faster than drift is the first source's, and is taken off it.

    Any other difference could be either's, and is `disputed_deg`.
    """

    def __init__(self) -> None:
        self.drift_deg = self.disputed_deg = 0.0
        self.alive = False
        """Whether the second source has moved since the dispute began, and so may be right."""
        self._heard_s = -math.inf
        self._lags = [0.0, 0.0, 0.0]
        self._age_s = 0.0
        self._second_deg, self._step_deg, self._confirmed_deg = math.nan, COARSEST_STEP, 0.0

    @property
    def rounding_deg(self) -> float:
        """How wrong the drift may be.

        In calm water the second source can rest within one step, and the three lags trail an
        ordinary drift, which is half of DRIFT_DEG_S.
        """
        if not self.drift_deg:
            return 0.0
        trail_deg = DRIFT_DEG_S / 2 * 3.0 * MOST_LAG_S / 2
        return lesser(abs(self.drift_deg), self._step_deg / 2 + trail_deg)

    def read(self, first_deg: float, second_deg: float, sent_s: float) -> None:
        span_s, self._heard_s = sent_s - self._heard_s, sent_s
        if not 0 < span_s < LONGEST_SWING_S:
            return
        if second_deg != self._second_deg:
            change_deg = abs(second_deg - self._second_deg)
            if change_deg < self._step_deg:
                self._step_deg = greater(change_deg, COARSEST_STEP / 10)
            self._second_deg, self._confirmed_deg = second_deg, self.drift_deg
            self.alive = True
        self._age_s += span_s
        # The two may be damped differently, so their difference rolls with the ship.
        gain = greater(span_s / self._age_s, span_s / (MOST_LAG_S / 2 + span_s))
        value, lags = first_deg - second_deg, self._lags
        for k in range(3):
            value = lags[k] = lags[k] + (value - lags[k]) * gain
        if self._age_s < 2 * LONGEST_SWING_S:
            return
        gap_deg = value - self.drift_deg
        limit_deg = LEAST_JUMP / 2 if self.disputed_deg else LEAST_JUMP
        self.disputed_deg = gap_deg if abs(gap_deg) > limit_deg else 0.0
        self.alive = self.alive and bool(self.disputed_deg)
        # A second source that has frozen must not draw the first after it.
        if not self.disputed_deg and abs(self.drift_deg - self._confirmed_deg) <= self._step_deg:
            most_deg = DRIFT_DEG_S * span_s
            drift_deg = self.drift_deg + lesser(greater(gap_deg, -most_deg), most_deg)
            self.drift_deg = lesser(greater(drift_deg, -MOST_DRIFT_DEG), MOST_DRIFT_DEG)
