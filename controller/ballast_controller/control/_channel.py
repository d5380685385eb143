"""Heel, trim or draught: what the model leaves unexplained, once the waves are filtered out."""

import math

from ballast_controller.control._alarms import Findings
from ballast_controller.control._crane import BLIP_S, SPIKE_SHOWN_S

# Waves are filtered down to this share of the tolerance, taking them to be as slow as 11 s.
_RIPPLE = 0.016
_WAVE_RAD_S = 0.55
_LEAST_LAG_S, _MOST_LAG_S = 1.0, 15.0
# The range of the unexplained part is remembered over a few gusts.
_MEMORY_S = 150.0
_GUST_RAD_S = 0.16
# Until gusts have been seen, or where waves hide them, this share of a steady offset may be gust.
_GUST_SHARE = 0.3
# Gaussian noise passes seven deviations about once in 10^11 readings.
_JUMP_DEVIATIONS = 7.0


class _MeanFilter:
    """Three equal lags in a row, as slow as the waves need and no slower."""

    def __init__(self, tolerance: float) -> None:
        self.mean = 0.0
        self.quick = 0.0
        self.lag_s = _LEAST_LAG_S
        self.age_s = 0.0
        self.waves = 0.0
        self._ripple = _RIPPLE * tolerance
        self._first = self._second = self._slower = self._wave_power = 0.0

    def add(self, value: float, span_s: float) -> None:
        self.age_s += span_s
        young = min(1.0, span_s / self.age_s)
        # The gap between two short lags passes about 0.55 of a wave, and little noise or gust.
        self.quick += (value - self.quick) * max(young, span_s / (0.5 + span_s))
        self._slower += (value - self._slower) * max(young, span_s / (2.0 + span_s))
        power = ((self.quick - self._slower) / 0.55) ** 2
        self._wave_power += (power - self._wave_power) * max(young, span_s / 60.0)
        self.waves = math.sqrt(self._wave_power)
        needed = max((self.waves / self._ripple) ** (2 / 3) - 1.0, 0.0)
        self.lag_s = min(max(math.sqrt(needed) / _WAVE_RAD_S, _LEAST_LAG_S), _MOST_LAG_S)
        # A young filter is kept short, so that it soon forgets the wave that it started on.
        gain = max(young, span_s / (min(self.lag_s, self.age_s / 6) + span_s))
        self._first += (value - self._first) * gain
        self._second += (self._first - self._second) * gain
        self.mean += (self._second - self.mean) * gain


class _JumpWatch:
    """A hull cannot jump, so a reading far from both of two predictions is the sensor's doing."""

    def __init__(self, tolerance: float) -> None:
        self.least = tolerance / 10
        self.threshold = math.inf
        self._recent: list[tuple[float, float]] = []
        self._count = 0
        self._calm_power = self._line_power = 0.0

    def forget(self) -> None:
        self._recent.clear()

    def shift(self, by: float) -> None:
        self._recent = [(sent_s, reading + by) for sent_s, reading in self._recent]

    def surprise(self, reading: float, calm_error: float, sent_s: float) -> float:
        """The size of the jump in `reading`, or 0. `calm_error` is its gap from the model's."""
        if len(self._recent) < 2:
            self._recent.append((sent_s, reading))
            return 0.0
        (older_s, older), (last_s, last) = self._recent
        reach = (sent_s - last_s) / (last_s - older_s)
        line_error = reading - last - (last - older) * reach
        # Over a missed reading the line is drawn further, and is that much less sure.
        line_doubt = max(reach * (reach + 1) / 2, 1.0)
        calm = self._calm_power < self._line_power
        error = calm_error if calm else line_error
        jump = 0.0
        # A step in the model, as when a gauge is believed again, is not the sensor's jump.
        stepped = abs(reading - last) > self.threshold / 2 or not calm
        if stepped and abs(error) > self.threshold * (1.0 if calm else line_doubt):
            jump = error
        else:
            self._count += 1
            gain = max(1 / self._count, 0.003)
            self._calm_power += (calm_error**2 - self._calm_power) * gain
            self._line_power += ((line_error / line_doubt) ** 2 - self._line_power) * gain
            if self._count >= 10:
                # A deviation from few readings is itself uncertain.
                deviations = _JUMP_DEVIATIONS * (1 + 15 / self._count)
                deviation = math.sqrt(min(self._calm_power, self._line_power))
                self.threshold = max(deviations * deviation, self.least)
        self._recent = [(last_s, last), (sent_s, reading - jump)]
        return jump


class Channel:
    """In the quantity's own unit. The truth lies within `spread` of the model plus `offset`."""

    def __init__(self, name: str, tolerance: float, rate_hz: float, *, vital: bool) -> None:
        self.name = name
        self.offset = self.spread = 0.0
        self._tolerance, self._period_s, self._vital = tolerance, 1 / rate_hz, vital
        self._accepted = 0.0
        self._invalid_s = math.inf
        self._spiked_s = -math.inf
        self._restart()

    def _restart(self) -> None:
        self._filter, self._jumps = _MeanFilter(self._tolerance), _JumpWatch(self._tolerance)
        self._steady_s = 0.0
        self.settled = False
        self._highest = self._lowest = math.nan
        self._reading, self._read_s = math.nan, -math.inf
        self._jump, self._jumped_s = 0.0, math.inf
        self._repeats, self._repeat_share, self._model_at_change = 0, 0.5, 0.0
        self._stuck = self._mismatch = False

    @property
    def mean_offset(self) -> float:
        """The unexplained part as it is now, gusts included."""
        return self._filter.mean

    def read(self, reading: float | None, model: float, now_s: float, sent_s: float) -> None:
        if reading is None:
            # A draught gauge that was never there is not a fault.
            if self._vital or not math.isnan(self._reading):
                self._invalid_s = min(self._invalid_s, now_s)
            return
        self._invalid_s = math.inf
        span_s, self._read_s = sent_s - self._read_s, sent_s
        if span_s == 0 or self._frozen(reading, model):
            return
        if not 0 < span_s < 3.5 * self._period_s:
            self._jumps.forget()
            if not 0 < span_s < 5 * self._period_s:
                self._interrupt()
                span_s = self._period_s
        # A repeat tells nothing new: were the sensor stuck, it would hide the model's change.
        model = self._model_at_change
        self._note_jump(reading - self._jump, model, now_s, sent_s)
        self._filter.add(reading - self._jump - model, span_s)
        self._steady_s += span_s
        lag_s = self._filter.lag_s
        if self._steady_s >= 3 * lag_s and self._filter.age_s >= 6 * lag_s:
            self.settled = True
        if self.settled:
            self._bound(span_s)

    def _interrupt(self) -> None:
        """A wave cut short leaves a step in the filter, which must die away first."""
        self._jumps.forget()
        self._steady_s, self.settled = 0.0, False

    def _frozen(self, reading: float, model: float) -> bool:
        if reading != self._reading:
            if self._stuck:
                self._interrupt()
            else:
                share = self._repeats / (self._repeats + 1)
                self._repeat_share += (share - self._repeat_share) * 0.1
            self._reading, self._model_at_change = reading, model
            self._repeats, self._stuck = 0, False
            return False
        self._repeats += 1
        # A sensor that seldom repeats itself is dead after twelve; a coarse one needs the model.
        restless = self._repeat_share < 0.1
        missed = abs(model - self._model_at_change) > 0.25 * self._tolerance
        self._stuck = self._stuck or missed or (restless and self._repeats >= 12)
        if self._repeats > 25 and not self._stuck:
            self._repeat_share = 1.0
        return self._stuck or restless

    def _note_jump(self, reading: float, model: float, now_s: float, sent_s: float) -> None:
        calm_error = reading - model - self._filter.quick if self._filter.age_s else 0.0
        jump = self._jumps.surprise(reading, calm_error, sent_s)
        if not jump:
            return
        self._jump += jump
        if abs(self._jump) > 0.7 * self._jumps.threshold:
            self._jumped_s = min(self._jumped_s, now_s)
            return
        if now_s - self._jumped_s <= self._blip_s:
            self._spiked_s = now_s
        self._jumps.shift(self._jump)
        self._jump, self._jumped_s = 0.0, math.inf

    def _bound(self, span_s: float) -> None:
        mean, fading = self._filter.mean, span_s / _MEMORY_S
        if math.isnan(self._highest):
            self._highest = self._lowest = mean
        self._highest = max(mean, self._highest + (mean - self._highest) * fading)
        self._lowest = min(mean, self._lowest + (mean - self._lowest) * fading)
        self.offset = (self._highest + self._lowest) / 2
        hidden = 1 - (1 + (_GUST_RAD_S * self._filter.lag_s) ** 2) ** -1.5
        unseen = max(hidden, math.exp(-self._filter.age_s / _MEMORY_S)) if self._vital else 0.0
        spread = 0.7 * (self._highest - self._lowest) + _GUST_SHARE * unseen * abs(self.offset)
        if self._vital:
            # Waves hide a small jump of the sensor, so keep room for one.
            spread = max(
                spread, min(self._jumps.threshold - 0.2 * self._tolerance, self._tolerance / 4)
            )
        # Sensor noise alone needs no room beyond the governor's own.
        self.spread = min(max(spread - self._tolerance / 30, 0.0), 0.45 * self._tolerance)

    def compare(self, allowance: float) -> None:
        """Latch a mismatch. `allowance` is what an ordinary error in the load could explain."""
        if not self.settled:
            return
        # Wind explains a steady offset. A reversed sensor gives one that grows with the motion.
        steady = abs(self._filter.mean - self._accepted) - allowance
        swing = self._highest - self._lowest - allowance / 2
        if steady > max(1.5 * self._tolerance, 0.75) or swing > max(0.8 * self._tolerance, 0.2):
            self._mismatch = True

    @property
    def _blip_s(self) -> float:
        return max(BLIP_S, 2.5 * self._period_s)

    def report(self, now_s: float, findings: Findings) -> None:
        # Without the draught gauge the model serves; without heel or trim nothing does.
        family = "sensor" if self._vital else "gauge"
        if now_s - self._invalid_s > self._blip_s:
            findings[f"{family}_loss", self.name] = ""
        elif self._stuck:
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
        if upset or self._mismatch or self._stuck or self._jump:
            self._restart()
