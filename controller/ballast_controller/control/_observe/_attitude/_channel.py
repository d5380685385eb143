"""Heel, trim or draught: what the model leaves unexplained, once the waves are filtered out."""

import math

from ballast_controller.control._alarms import Findings
from ballast_controller.control._observe._attitude._signals import JumpWatch, MeanFilter, StepWatch
from ballast_controller.control._observe._attitude._swing import SwingMeter
from ballast_controller.control._tuning import (
    BAND,
    BLIP_S,
    GUST_MEMORY_S,
    GUST_RAD_S,
    GUST_SHARE,
    HIDDEN_JUMP_SHARE,
    LONGEST_SWING_S,
    MISSED_PERIODS,
    MODEL_ERROR_SHARE,
    MOST_ROLL_SHARE,
    MOST_SPREAD_SHARE,
    NOISE_SHARE,
    QUICKEST_RAD_S,
    SPIKE_SHOWN_S,
    SWEEP_LEAST,
    SWEEP_SHARE,
    SWING_RAD_S,
    WAVE_LEAK,
    WAVE_PEAK,
    WAVE_RAD_S,
    WIND_LEAST,
    WIND_SHARE,
)
from ballast_core._model import clamp, greater, lesser


class AttitudeEstimator:
    """In the quantity's own unit.

    The mean lies within `spread` of the model plus `offset`, and the ship rocks about it.
    """

    def __init__(
        self,
        name: str,
        tolerance: float,
        rate_hz: float,
        resolution: float,
        lag_s: float,
        *,
        vital: bool,
    ) -> None:
        """`lag_s` is the most that the sensor may be damped."""
        self.name = name
        self.heard = False
        self.offset = self.spread = 0.0
        self.swing = 0.0
        """The amplitude of the oscillation that is too slow for waves."""
        self.rocking = 0.0
        """The amplitude to keep room for: the swing, or a part of the quicker roll."""
        self.peak = 0.0
        """The recent peak of all oscillation, waves included."""
        self._tolerance, self._period_s, self._vital = tolerance, 1 / rate_hz, vital
        self._resolution, self._lag_readings = resolution, 1 + lag_s / self._period_s
        self._undamp_swing = math.hypot(1, SWING_RAD_S * lag_s)
        self._undamp_waves = math.hypot(1, WAVE_RAD_S * lag_s)
        self._blip_s = max(BLIP_S, 2.5 * self._period_s)
        self._kink_share = min((QUICKEST_RAD_S * self._period_s) ** 2, 1.0)
        self._accepted = 0.0
        self._invalid_s = math.inf
        self._spiked_s = -math.inf
        self._restart()

    def _restart(self) -> None:
        self._filter = MeanFilter(self._tolerance)
        self._jumps = JumpWatch(self._tolerance, self._period_s)
        self._steps = StepWatch(self._tolerance, self._resolution)
        self._swings = SwingMeter()
        self._steady_s = self._unbounded_s = 0.0
        self.settled = False
        self._highest = self._lowest = math.nan
        self._read_s = -math.inf
        self._jump, self._jumped_s = 0.0, math.inf
        self._mismatch = False
        self._by_crane = self._unconfirmed = self._usual_waves = 0.0
        self._lagged_model = math.nan

    @property
    def mean_offset(self) -> float:
        """The unexplained part as it is now, gusts included."""
        return self._filter.mean if self.settled else self.offset

    def farthest(self, model: float) -> float:
        """How far from zero the ship goes, waves apart. `model` is measured from the target."""
        if not self.settled:
            return abs(model + self.offset)
        # Waves can mask a swing. Room is kept for all of that, so half of it is no false alarm.
        masked = self.rocking * 0.5
        swung = abs(model + self.offset) + (masked if masked > self.swing else self.swing)
        mean = abs(model + self._filter.mean)
        quick = abs(model + self._filter.quick) - WAVE_PEAK * self._usual_waves
        slow = swung if swung > mean else mean
        return quick if quick > slow else slow

    def expect_snatch(self, size: float) -> None:
        """The load may change unseen by as much as would move the ship this far."""
        self._jumps.kink = size * self._kink_share

    def shift(self, by: float) -> None:
        """The model has been corrected by `-by`, for something that was there all along."""
        if self._filter.age_s:
            for part in (self._filter, self._steps, self._swings):
                part.shift(by)
            self._highest, self._lowest = self._highest + by, self._lowest + by
            self.offset += by * self.settled

    def read(
        self, reading: float | None, model: float, by_crane: float, now_s: float, sent_s: float
    ) -> None:
        """`by_crane` is the part of the model that the crane and its load have given."""
        if reading is None:
            # A draught gauge that was never there is not a fault.
            if self._vital or self.heard:
                self._invalid_s = lesser(self._invalid_s, now_s)
            return
        self._invalid_s, self.heard = math.inf, True
        if sent_s == self._read_s:
            return
        mean, steps = self._filter, self._steps
        lagged = model if math.isnan(self._lagged_model) else self._lagged_model
        lagged = self._lagged_model = lagged + (model - lagged) / self._lag_readings
        doubt = self._unconfirmed + abs(model - lagged)
        value = steps.value(reading, model, sent_s, mean.waves, doubt)
        if steps.repeats:
            # Until the reading moves, nothing confirms what the model makes of the crane's motion.
            self._unconfirmed = MODEL_ERROR_SHARE / 2 * abs(by_crane - self._by_crane)
        else:
            self._by_crane, self._unconfirmed = by_crane, 0.0
        if value is None:
            return
        span_s, self._read_s = sent_s - self._read_s, sent_s
        if not 0 < span_s < MISSED_PERIODS * self._period_s:
            self._jumps.forget()
            if not 0 < span_s < (MISSED_PERIODS + 2) * self._period_s:
                # A wave cut short leaves a step in the filter, which must die away first.
                self._steady_s, self.settled, span_s = 0.0, False, self._period_s
        value -= self._jump
        calm_error = value - model - mean.quick if mean.age_s else 0.0
        if jump := self._jumps.surprise(value, calm_error, model + mean.mean, sent_s, steps.step):
            value += self._jump
            self._note_jump(jump, now_s)
            value -= self._jump
        gap = value - model
        mean.add(gap, span_s)
        self.peak *= 1.0 - span_s / LONGEST_SWING_S
        if (size := abs(gap - mean.mean) * self._undamp_waves) > self.peak:
            self.peak = size
        if not self.settled:
            self._steady_s += span_s
            self.settled = self._steady_s >= 3 * mean.lag_s and mean.age_s >= 6 * mean.lag_s
        if self.settled:
            self._swings.add(gap, mean.mean, span_s)
            self._bound(span_s)
        else:
            self._usual_waves = mean.waves

    def _note_jump(self, jump: float, now_s: float) -> None:
        self._jump += jump
        if abs(self._jump) > 0.7 * self._jumps.threshold:
            self._jumped_s = lesser(self._jumped_s, now_s)
            return
        if now_s - self._jumped_s <= self._blip_s:
            self._spiked_s = now_s
        self._jumps.shift(self._jump)
        self._jump, self._jumped_s = 0.0, math.inf

    def _bound(self, span_s: float) -> None:
        mean, fading = self._filter.mean, span_s / GUST_MEMORY_S
        if math.isnan(self._highest):
            self._highest = self._lowest = mean
            self._unbounded_s = LONGEST_SWING_S
        highest, lowest = self._highest, self._lowest
        highest = self._highest = mean if mean > highest else highest + (mean - highest) * fading
        lowest = self._lowest = mean if mean < lowest else lowest + (mean - lowest) * fading
        self.offset = (highest + lowest) * 0.5
        self._unbounded_s += span_s
        if self._unbounded_s > BLIP_S:
            self._keep_room(lesser(self._unbounded_s / LONGEST_SWING_S, 1.0))
            self._unbounded_s = 0.0

    def _keep_room(self, gain: float) -> None:
        mean, tolerance = self._filter, self._tolerance
        noise = NOISE_SHARE * tolerance
        self._usual_waves += (mean.waves - self._usual_waves) * gain
        swing = greater(self._swings.amplitude - WAVE_LEAK * mean.waves, 0.0)
        self.swing = greater(swing * self._undamp_swing - noise, 0.0)
        quick_roll = lesser(2.0 * mean.waves - noise, MOST_ROLL_SHARE * tolerance)
        self.rocking = greater(self.swing, quick_roll) if self._vital else 0.0
        spread = 0.7 * self._sweep() - noise + self._steps.step / 2 + self._unconfirmed
        if self._vital:
            unseen = greater(1 - mean.passes(GUST_RAD_S), math.exp(-mean.age_s / GUST_MEMORY_S))
            spread += GUST_SHARE * unseen * abs(self.offset)
            # Room that is kept for the roll serves for a jump that the roll would hide as well.
            hidden_jump = self._jumps.hidden - (1 - BAND) * tolerance
            spread = greater(
                spread, lesser(hidden_jump, HIDDEN_JUMP_SHARE * tolerance) - self.rocking
            )
        self.spread = clamp(spread, 0.0, MOST_SPREAD_SHARE * tolerance)

    def _sweep(self) -> float:
        """The range of the mean, without what the swing leaves in it."""
        ripple = self._swings.amplitude * self._filter.passes(SWING_RAD_S)
        return greater(self._highest - self._lowest - 2.0 * ripple, 0.0)

    def compare(self, allowance: float) -> None:
        """Latch a mismatch. `allowance` is what ordinary errors in load and tanks could explain."""
        if not self.settled:
            return
        steady = abs(self.offset - self._accepted) + self._sweep() / 2 - allowance
        sweep = self._sweep() - allowance / 2 - self._steps.step
        self._mismatch = (
            self._mismatch
            or steady > greater(WIND_SHARE * self._tolerance, WIND_LEAST)
            or sweep > greater(SWEEP_SHARE * self._tolerance, SWEEP_LEAST)
        )

    def report(self, now_s: float, findings: Findings) -> None:
        # Without the draught gauge the model serves; without heel or trim nothing does.
        family = "sensor" if self._vital else "gauge"
        if now_s - self._invalid_s > self._blip_s:
            findings[f"{family}_loss", self.name] = ""
        elif self._steps.stuck:
            findings[f"{family}_stuck", self.name] = ""
        elif now_s - self._jumped_s > self._blip_s:
            findings[f"{family}_bias", self.name] = f"by {self._jump:+.2f}"
        if self._mismatch:
            findings["model_mismatch", self.name] = ""
        if now_s - self._spiked_s < SPIKE_SHOWN_S:
            findings["sensor_spike", self.name] = ""

    def acknowledge(self, *, upset: bool) -> None:
        """Believe the sensor as it stands. After an `upset`, all that was learnt is void."""
        if self._mismatch and not upset:
            self._accepted = self._filter.mean
        if upset or self._mismatch or self._steps.stuck or self._jump:
            self._restart()
