"""Three views of one attitude sensor: its mean, its jumps and whether it is alive."""

import math
from collections import deque

from ballast_controller.control._tuning import (
    COARSEST_STEP,
    FROZEN_REPEATS,
    JUMP_DEVIATIONS,
    JUMP_STEPS,
    LEAST_JUMP,
    LEAST_LAG_S,
    LONGEST_SWING_S,
    MISSED_SHARE,
    MOST_LAG_S,
    RIPPLE_SHARE,
    WAVE_RAD_S,
)
from ballast_core._model import clamp, greater, lesser

# The power of the waves is averaged over several of them.
_WAVES_S = 60.0
# A deviation is known to 5% from this many readings. After them, one in a few keeps it current.
_LEARNT, _LEARN_EVERY = 200, 3


class MeanFilter:
    """Three equal lags in a row, as slow as the waves need and no slower."""

    def __init__(self, tolerance: float) -> None:
        self.mean = 0.0
        self.quick = 0.0
        self.lag_s = LEAST_LAG_S
        self.age_s = 0.0
        self.waves = 0.0
        self._ripple = RIPPLE_SHARE * tolerance
        self._first = self._second = self._slower = self._wave_power = 0.0
        self._tuned_s = self._span_s = 0.0
        self._gains = [1.0] * 4

    def add(self, value: float, span_s: float) -> None:
        self.age_s += span_s
        if (
            self.age_s < _WAVES_S
            or self.age_s - self._tuned_s > LEAST_LAG_S
            or not 0.7 < span_s / self._span_s < 1.4
        ):
            self._tune(span_s)
        quick, slower, power, gain = self._gains
        self.quick += (value - self.quick) * quick
        self._slower += (value - self._slower) * slower
        # The gap between two short lags passes about 0.55 of a wave, and little noise or gust.
        wave = (self.quick - self._slower) / 0.55
        self._wave_power += (wave * wave - self._wave_power) * power
        self._first += (value - self._first) * gain
        self._second += (self._first - self._second) * gain
        self.mean += (self._second - self.mean) * gain

    def _tune(self, span_s: float) -> None:
        """Three lags T pass (1 + ω²T²)^(-3/2) of a wave, which is to leave RIPPLE_SHARE."""
        self._tuned_s, self._span_s = self.age_s, span_s
        self.waves = math.sqrt(self._wave_power)
        needed = greater((self.waves / self._ripple) ** (2 / 3) - 1.0, 0.0)
        self.lag_s = clamp(math.sqrt(needed) / WAVE_RAD_S, LEAST_LAG_S, MOST_LAG_S)
        # A young filter is kept short, so that it soon forgets the wave that it started on.
        lags_s = 0.5, 2.0, _WAVES_S, lesser(self.lag_s, self.age_s / 6)
        self._gains = [span_s / lesser(self.age_s, lag_s + span_s) for lag_s in lags_s]

    def passes(self, rad_s: float) -> float:
        """The share of an oscillation at this frequency that is left in the mean."""
        return float((1.0 + (rad_s * self.lag_s) ** 2) ** -1.5)

    def shift(self, by: float) -> None:
        """Carry on as if every value so far had been this much more."""
        self.mean += by
        self.quick += by
        self._first += by
        self._second += by
        self._slower += by


class JumpWatch:
    """A hull cannot jump, so a reading far from both of two predictions is the sensor's doing."""

    def __init__(self, tolerance: float, period_s: float) -> None:
        self._period_s = period_s
        self._least = tolerance / 10
        self.hidden = self.threshold = math.inf
        """The largest jump that noise and waves would hide, and the least that is declared."""
        self.kink = 0.0
        """How far a snatch of the load may take the hull off its line between two readings."""
        self._recent: deque[tuple[float, float]] = deque(maxlen=2)
        self._count = self._skipped = 0
        self._calm_power = self._line_power = 0.0
        self._pull = self._swing_power = 0.0

    def forget(self) -> None:
        self._recent.clear()

    def shift(self, by: float) -> None:
        self._recent = deque([(sent_s, reading + by) for sent_s, reading in self._recent], 2)

    def surprise(
        self, reading: float, calm_error: float, centre: float, sent_s: float, step: float
    ) -> float:
        """The size of the jump in `reading`, or 0.

        `calm_error` is its gap from the model's, and `centre` what the hull swings about.
        The sensor reads in steps of `step`.
        """
        recent = self._recent
        if len(recent) < 2:
            recent.append((sent_s, reading))
            return 0.0
        (older_s, older), (last_s, last) = recent
        # A step in the model, as when a gauge is believed again, is not the sensor's jump.
        stepped = abs(reading - last) > self.threshold * 0.5
        self._skipped += 1
        if not stepped and self._count > _LEARNT and self._skipped < _LEARN_EVERY:
            recent.append((sent_s, reading))
            return 0.0
        reach = (sent_s - last_s) / (last_s - older_s)
        straight_error = reading - last - (last - older) * reach
        # With a reading missed before or after the last, a wave bends further from the line.
        bend = (sent_s - last_s) * (sent_s - older_s) / 2 / self._period_s**2
        line_doubt = max(reach * (reach + 1.0) / 2, bend, 1.0)
        # A rolling hull is drawn back to its centre. Allowing for that halves the jump that shows.
        swing = (last - centre) * bend
        stiffness = clamp(self._pull / (self._swing_power + 1e-12), 0.0, 0.5)
        line_error = straight_error + stiffness * swing
        calm = self._calm_power < self._line_power
        error = calm_error if calm else line_error
        jump = 0.0
        # A motion that starts in calm water departs from the model, but keeps to its own line.
        bent = abs(line_error) > self.threshold / 2 + self.kink * line_doubt
        if stepped and bent and abs(error) > self.threshold * (1.0 if calm else line_doubt):
            jump = error
        elif self._count <= _LEARNT or self._skipped >= _LEARN_EVERY:
            self._count, self._skipped = self._count + 1, 0
            gain = greater(1 / self._count, 1 / _LEARNT)
            weight = 1.0 / (line_doubt * line_doubt)
            self._calm_power += (calm_error * calm_error - self._calm_power) * gain
            self._line_power += (line_error * line_error * weight - self._line_power) * gain
            self._pull += (-straight_error * swing * weight - self._pull) * gain
            self._swing_power += (swing * swing * weight - self._swing_power) * gain
            if self._count >= 10:
                # A deviation from few readings is itself uncertain.
                deviations = JUMP_DEVIATIONS * (1.0 + 15 / self._count)
                deviation = math.sqrt(lesser(self._calm_power, self._line_power))
                self.hidden = greater(deviations * deviation, self._least)
                self.threshold = max(self.hidden, LEAST_JUMP, JUMP_STEPS * step)
        recent.append((sent_s, reading - jump))
        return jump


class StepWatch:
    """Reads between a sensor's steps, and tells a dead sensor from a quiet one.

    A reading that repeats says only that the truth is within half a step of it. So the gap to
    the model is kept as it was, and moved no more than that takes.
    """

    def __init__(self, tolerance: float, resolution: float) -> None:
        self.stuck = False
        self.step = max(COARSEST_STEP, resolution)
        """The finest change seen."""
        self.repeats = 0
        self._tolerance, self._resolution = tolerance, resolution
        self._reading, self._change, self._changed_s = math.nan, 0.0, 0.0
        self._gap = self._waves = 0.0
        self._repeat_share, self._turn_share, self._usual_change = 0.5, 0.0, 0.0

    def shift(self, by: float) -> None:
        self._gap += by

    def value(
        self, reading: float, model: float, sent_s: float, waves: float, doubt: float
    ) -> float | None:
        """The best value behind `reading`, or None if it tells nothing.

        `waves` is their root mean square. The model may have moved wrongly by `doubt`.
        """
        change = reading - self._reading
        if change != 0.0:
            self._learn(change)
            self._reading, self._changed_s, self._waves = reading, sent_s, waves
            self.repeats, self.stuck = 0, False
            # After one step the truth is at the edge between the two readings.
            if abs(change) < 1.5 * self.step:
                reading -= math.copysign(self.step / 2, change)
            self._gap = reading - model
            return reading
        self.repeats += 1
        expected = model + self._gap
        # One that noise or waves never let rest is soon known dead. A coarse or a noiseless one
        # does rest, and only the model can tell that it should have moved.
        restless = self._repeat_share < 0.1 and self._usual_change > 4 * self.step
        restless = restless and (self._waves > self._tolerance / 5 or self._turn_share > 0.3)
        rolled = self._waves > greater(2 * self.step, self._tolerance / 5)
        self.stuck = (
            self.stuck
            or abs(expected - reading) > MISSED_SHARE * self._tolerance + self.step / 2 + doubt
            or (restless and self.repeats >= FROZEN_REPEATS)
            or (rolled and sent_s - self._changed_s > LONGEST_SWING_S)
        )
        if self.stuck or restless:
            return None
        return clamp(expected, reading - self.step / 2, reading + self.step / 2)

    def _learn(self, change: float) -> None:
        if not self.stuck and not math.isnan(change):
            size = abs(change)
            if size < self.step:
                self.step = greater(size, self._resolution)
            repeated = self.repeats / (self.repeats + 1) if self.repeats else 0.0
            turned = 1.0 if change * self._change < 0.0 else 0.0
            self._repeat_share += (repeated - self._repeat_share) * 0.1
            self._turn_share += (turned - self._turn_share) * 0.05
            self._usual_change += (size - self._usual_change) * 0.1
            self._change = change
