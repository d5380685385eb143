"""The ship's attitude: her model, corrected by her sensors, and held against the target."""

import math
from collections.abc import Sequence

from ballast_controller.control._alarms import Findings
from ballast_controller.control._observe._attitude._channel import AttitudeEstimator
from ballast_controller.control._observe._attitude._second import SecondHeel
from ballast_controller.control._state import Triple
from ballast_controller.control._tuning import (
    ALARM_CLEARS_SHARE,
    ALARM_SHARE,
    BAND,
    BLIP_S,
    DRAUGHT_DISPUTE_SHARE,
    LONGEST_SWING_S,
    MOST_ROOM_SHARE,
    STEEPEST_DEG,
    UNKNOWN_WEIGHT_SHARE,
    UNSEEN_ROLL_DEG,
    allowances,
)
from ballast_core._model import Floats, greater, lesser
from ballast_core.vessel import Scenario
from ballast_core.wire import AttitudeTelemetry, Message, Notice, TanksTelemetry


class Attitude:
    """Triples are of heel (deg), trim (deg) and draught (m)."""

    def __init__(self, scenario: Scenario, *, advisory: bool) -> None:
        self.offsets: Triple = 0.0, 0.0, 0.0
        """From the model to the middle of the range in which the ship may be."""
        self.spread_shares: Triple = 0.0, 0.0, 0.0
        """Half of that range, in tolerances: gusts, the swing, and doubt in the sensors."""
        self.mean: Triple | None = None
        """As it is now without the waves, once that is known."""
        self.aim(scenario.target.values, scenario.target.tolerances)
        sensors, habits, tolerances = (
            scenario.sensors,
            allowances(scenario.vessel),
            self._tolerances,
        )
        angle = sensors.attitude_hz, sensors.attitude_resolution_deg, habits.attitude_lag_s
        level = sensors.tanks_hz, sensors.level_resolution_m, habits.gauge_lag_s
        self.channels = (
            AttitudeEstimator("heel", tolerances[0], *angle, vital=True),
            AttitudeEstimator("trim", tolerances[1], *angle, vital=True),
            AttitudeEstimator("draught", tolerances[2], *level, vital=False),
        )
        self._advisory, self._deepest_m = advisory, 2 * scenario.vessel.depth_m
        self._second = SecondHeel()
        self._draught_disputed = self._draught_vouched = False
        self._alarmed_s, self._shifts = [-math.inf] * 3, [0.0] * 3

    def aim(self, targets: Triple, tolerances: Triple) -> None:
        self._targets, self._tolerances, self._combined_s = targets, tolerances, -math.inf

    def shift(self, changes: Sequence[float]) -> None:
        """The model has been corrected by the opposite of these, for something long since there."""
        for channel, change in zip(self.channels, changes, strict=True):
            if change:
                channel.shift(change)
                self._combined_s = -math.inf

    def expect_shifts(self, sizes: Floats) -> None:
        """Water may move the ship this far before anything can stop it. BAND leaves some room."""
        spare = (ALARM_SHARE - BAND) / 2
        self._shifts = [
            greater(s - spare * t, 0.0)
            for s, t in zip(sizes.tolist(), self._tolerances, strict=True)
        ]

    @property
    def settled(self) -> bool:
        """Whether heel and trim have been watched long enough to tell their mean from a wave."""
        heel, trim, _ = self.channels
        if self._advisory:
            return (heel.settled or not heel.heard) and (trim.settled or not trim.heard)
        return heel.settled and trim.settled

    def peaks_deg(self) -> tuple[float, float]:
        """The most that the ship has lately rolled and pitched."""
        heel, trim, _ = self.channels
        return (
            heel.peak if heel.settled else max(heel.peak, UNSEEN_ROLL_DEG),
            trim.peak if trim.settled else max(trim.peak, UNSEEN_ROLL_DEG / 2),
        )

    def residuals(self) -> Triple | None:
        """The measured mean less the model, once all three sensors have shown theirs."""
        heel, trim, draught = self.channels
        if heel.settled and trim.settled and draught.settled:
            return heel.mean_offset, trim.mean_offset, draught.mean_offset
        return None

    def unexplained(self) -> Triple:
        """The measured mean less the model, in tolerances."""
        (heel, trim, draught), scale = self.channels, self._tolerances
        return (
            heel.mean_offset / scale[0],
            trim.mean_offset / scale[1],
            draught.mean_offset / scale[2],
        )

    def read(
        self, now_s: float, messages: Sequence[Message | Notice], model: Triple, by_crane: Triple
    ) -> None:
        heel, trim, draught = self.channels
        for message in messages:
            if type(message) is AttitudeTelemetry:
                heel_deg, sent_s = _below(message.heel_deg, STEEPEST_DEG), message.time_s
                trim_deg = _below(message.trim_deg, STEEPEST_DEG)
                second_deg = _below(message.second_heel_deg, STEEPEST_DEG)
                if heel_deg is not None and second_deg is not None:
                    self._second.read(heel_deg, second_deg, sent_s)
                # To one who only advises, a sensor that the ship never had is no fault.
                if heel_deg is not None or heel.heard or not self._advisory:
                    expected_deg = model[0] + self._second.drift_deg
                    heel.read(heel_deg, expected_deg, by_crane[0], now_s, sent_s)
                if trim_deg is not None or trim.heard or not self._advisory:
                    trim.read(trim_deg, model[1], by_crane[1], now_s, sent_s)
            elif type(message) is TanksTelemetry:
                reading_m = _below(message.draught_m, self._deepest_m)
                draught.read(reading_m, model[2], by_crane[2], now_s, message.time_s)
        if now_s - self._combined_s > BLIP_S:
            self._combined_s = now_s
            self._combine(model)
        if self.mean or self.settled:
            self.mean = (
                model[0] + heel.mean_offset,
                model[1] + trim.mean_offset,
                model[2] + (self.offsets[2] if self._draught_disputed else draught.mean_offset),
            )

    def _combine(self, model: Triple) -> None:
        """Where two sources differ and either may be right, keep both in tolerance."""
        (heel, trim, draught), tolerances = self.channels, self._tolerances
        half_deg, draught_m, half_m = (
            self._second.disputed_deg / 2 * self._second.alive,
            draught.offset,
            0.0,
        )
        if not self._draught_vouched:
            share = DRAUGHT_DISPUTE_SHARE * (ALARM_CLEARS_SHARE if self._draught_disputed else 1)
            self._draught_disputed = abs(draught_m) > share * tolerances[2]
            absurd = self._draught_disputed and abs(draught_m) > UNKNOWN_WEIGHT_SHARE * model[2]
            draught_m = half_m = 0.0 if absurd else draught_m / 2
        self.offsets = heel.offset - half_deg, trim.offset, draught_m
        heel_deg = heel.spread + greater(heel.rocking, self._shifts[0]) + abs(half_deg)
        heel_deg += self._second.rounding_deg
        trim_deg = trim.spread + greater(trim.rocking, self._shifts[1])
        self.spread_shares = (
            lesser(heel_deg / tolerances[0], MOST_ROOM_SHARE),
            lesser(trim_deg / tolerances[1], MOST_ROOM_SHARE),
            lesser((draught.spread + abs(half_m)) / tolerances[2], MOST_ROOM_SHARE),
        )

    def report(self, now_s: float, model: Triple, findings: Findings, *, upset: bool) -> None:
        # A ship that has lost its load rolls in a way that says nothing about its sensors.
        if not upset:
            for channel in self.channels:
                channel.report(now_s, findings)
            if self._second.disputed_deg:
                findings["heel_disagrees", None] = f"by {self._second.disputed_deg:+.2f}°"
            if self._draught_disputed:
                findings["draught_disagrees", None] = f"by {self.channels[2].offset:+.2f} m"
        if self.mean is None:
            return
        for k, channel in enumerate(self.channels):
            error = model[k] - self._targets[k]
            farthest = channel.farthest(error)
            if k == 0:
                farthest += self._second.rounding_deg
            elif k == 2 and self._draught_disputed:
                farthest = abs(error + self.offsets[2])
            elif k == 2 and not self._draught_vouched:
                farthest = greater(farthest, abs(error))
            # Through a swing the alarm stands from one peak to the next.
            standing = now_s - self._alarmed_s[k] < LONGEST_SWING_S / 2
            if farthest > (ALARM_CLEARS_SHARE if standing else ALARM_SHARE) * self._tolerances[k]:
                self._alarmed_s[k], standing = now_s, True
            if standing:
                findings["out_of_tolerance", channel.name] = ""

    def acknowledge(self, *, upset: bool) -> None:
        self._combined_s = -math.inf
        if self._draught_disputed:
            self._draught_disputed, self._draught_vouched = False, True
        if upset:
            self._second.disputed_deg = 0.0
        for channel in self.channels:
            channel.acknowledge(upset=upset)


def _below(reading: float | None, most: float) -> float | None:
    return reading if reading is not None and abs(reading) <= most else None
