"""One axis of the crane: its reading, its motion, and whether it keeps to its permit."""

import math
from collections import deque

from ballast_controller.control._alarms import Findings
from ballast_controller.control._tuning import (
    BLIP_S,
    FROZEN_HOLDS,
    FROZEN_S,
    LEAST_SPEED_SHARES,
    MOVING_S,
    OVERSPEED_CLEARS_S,
    OVERSPEED_SHARE,
    RESTLESS_TURNS,
    SCAN_S,
    SPIKE_SHOWN_S,
)
from ballast_core._model import greater, lesser


class AxisReading:
    """A sensor's readings with their jumps left out, in the axis's own unit."""

    def __init__(self, name: str, full_speed: float, noise_band: float, period_s: float) -> None:
        self.name, self.noise_band = name, noise_band
        self._wraps = name == "slew"
        self.value = self.raw = math.nan
        self.change = 0.0
        """What the last reading added to `value`."""
        self.jump = 0.0
        """How far the reading has jumped away from `value`."""
        self.jumped_s = math.inf
        self.held_s = 0.0
        """For how long the reading has not changed at all."""
        self.stuck = False
        self.may_slacken = False
        """Whether a hook's wire may be going slack now."""
        self._full_speed, self._blip_s = full_speed, max(BLIP_S, 2.5 * period_s)
        self._read_s = self._longest_hold_s = self._last_change = self._last_jump = 0.0
        self._least_step, self._turns, self._renewals = math.inf, 0, 0
        self._invalid_s = math.inf
        self._spiked_s = -math.inf

    @property
    def frozen(self) -> bool:
        """Whether a reading that noise never let rest has stopped changing."""
        return (
            self.held_s > FROZEN_S
            and self.held_s > FROZEN_HOLDS * self._longest_hold_s
            and self._turns >= RESTLESS_TURNS
        )

    @property
    def renews_at_once(self) -> bool:
        """Whether each message has a new reading, as changes in successive ones have shown."""
        return self._renewals >= RESTLESS_TURNS

    def read(
        self, reading: float | None, now_s: float, sent_s: float, slack: float, *, at_rest: bool
    ) -> None:
        """`slack` is how far the reading may have moved, besides at the drive's full speed."""
        self.change = 0.0
        if reading is None:
            self._invalid_s = min(self._invalid_s, now_s)
            return
        self._invalid_s = math.inf
        if math.isnan(self.raw):
            self.raw = self.value = reading
            self._read_s = sent_s
        change = reading - self.raw
        if self._wraps:
            change = (change + 180.0) % 360.0 - 180.0
        span_s, self._read_s = abs(sent_s - self._read_s), sent_s
        if abs(change) < 1e-9:
            self.held_s += span_s
            return
        self._note_noise(change, at_rest=at_rest)
        if self.held_s:
            span_s, self.held_s = span_s + lesser(self.held_s, SCAN_S), 0.0
        self.raw += change
        possible = 1.5 * (self._full_speed * span_s + self.noise_band) + slack
        leaps, running_on = abs(change) > possible, 0.4 < self._last_jump / change < 2.5
        if running_on and self.name == "hook" and (change > 0 or self.may_slacken):
            # A fault jumps once. A reading that runs on is a wire coming taut, or going slack.
            self.jump, self.jumped_s = 0.0, math.inf
        elif leaps:
            self._note_jump(change, possible, now_s)
        self.change, self._last_jump = (0.0, change) if leaps else (change, 0.0)
        self.value = self.raw - (self.jump if self.jumped_s < math.inf else 0.0)

    def _note_noise(self, change: float, *, at_rest: bool) -> None:
        size = abs(change)
        if size < self._least_step:
            self._least_step = size
        if self.held_s > self._longest_hold_s and not self.stuck:
            self._longest_hold_s = self.held_s
        # A coarse sensor flickers by one step at a boundary, and rests anywhere else.
        if at_rest and change * self._last_change < 0.0 and size > 1.5 * self._least_step:
            self._turns += 1
        self._renewals += not self.held_s
        self._last_change = change

    def _note_jump(self, change: float, possible: float, now_s: float) -> None:
        # Small jumps are only added up, so that a bias seen going is matched with its coming.
        self.jump += change
        if abs(self.jump) > 2 * possible or (
            self.jumped_s < math.inf and abs(self.jump) > abs(change)
        ):
            self.jumped_s = min(self.jumped_s, now_s)
        elif self.jumped_s < math.inf:
            if now_s - self.jumped_s <= self._blip_s:
                self._spiked_s = now_s
            self.jump, self.jumped_s = 0.0, math.inf

    def accept(self) -> None:
        """Believe the reading as it stands."""
        if self.stuck:
            self._turns = 0
        self.jump, self.jumped_s, self.stuck, self.value = 0.0, math.inf, False, self.raw

    def report(self, now_s: float, findings: Findings) -> bool:
        """Returns whether the sensor has failed."""
        if now_s - self._spiked_s < SPIKE_SHOWN_S:
            findings["sensor_spike", self.name] = ""
        if now_s - self._invalid_s > self._blip_s:
            findings["sensor_loss", self.name] = ""
        elif now_s - self.jumped_s > self._blip_s:
            findings["sensor_bias", self.name] = f"by {self.jump:+.1f}"
        elif self.stuck:
            findings["sensor_stuck", self.name] = "or the crane has stalled"
        else:
            return False
        return True


class _Side:
    """One direction of an axis, and its travel beyond the permit."""

    def __init__(self, way: float, full_speed: float) -> None:
        self.way, self.allowed, self.excess, self.within_s = way, full_speed, 0.0, math.inf
        self._last = self._last_s = 0.0
        self._falling: deque[tuple[float, float]] = deque()
        """Earlier permits that are larger than the last, each with the time that it was seen."""

    def recent(self, value: float, now_s: float, memory_s: float) -> float:
        """Take the permit now, and return the largest of the last `memory_s`."""
        falling = self._falling
        if value < self._last:
            falling.append((self._last_s, self._last))
        elif value > self._last:
            while falling and falling[-1][1] <= value:
                falling.pop()
        self._last, self._last_s = value, now_s
        while falling:
            seen_s, peak = falling[0]
            if now_s - seen_s <= memory_s:
                return peak
            falling.popleft()
        return value


class AxisMotion:
    """How an axis moves, set against the lever and the permit."""

    def __init__(self, full_speed: float, ramp_s: float, least_share: float | None) -> None:
        self.way = 0
        """The way that it moves now."""
        self.sustained = False
        """Whether that is more than one travel."""
        self.travelled = 0.0
        """How far it has gone that way."""
        self.last_way = 0
        self.moved_s = self.overspeed_s = -math.inf
        self.least_share = least_share or 0.0
        """The least share of full speed at which the drive is taken to move."""
        self.offered = 0.0
        """The travel that the driver may have made since it was last seen to move."""
        self.overdue = False
        """Whether travel that must have happened is missing."""
        self._full_speed, self._acceleration = full_speed, full_speed / ramp_s
        self._learns = least_share is None
        self._sure_share = LEAST_SPEED_SHARES[-1] if least_share is None else least_share
        self._anchor = math.nan
        self._moving_until_s = -math.inf
        self._speed_offered = self._due = self._fastest = self._declined = 0.0
        self._due_for_s = self._declined_for_s = self._declined_share = 0.0
        self._permit = self._fastest_before = 0.0
        self._sides = _Side(1.0, full_speed), _Side(-1.0, full_speed)

    def follow(self, value: float, band: float, now_s: float, span_s: float) -> None:
        """Note each travel of more than `band`."""
        travel = value - self._anchor
        if abs(travel) > band:
            way, took_s = (1 if travel > 0 else -1), greater(now_s - self.moved_s, 1e-3)
            # Noise may show a travel late, so the permits of the one before it count too.
            fastest, self._fastest_before = max(self._fastest, self._fastest_before), self._fastest
            if way == self.way and 0 < fastest <= 1.1 * self._permit:
                # It ran under no more than this permit, so its dead band is narrower.
                share = fastest / self._full_speed
                self._sure_share = max(min(self._sure_share, share), self.least_share)
            self.sustained = way == self.way
            self.travelled = abs(travel) + self.travelled * self.sustained
            self.way = self.last_way = way
            self.moved_s = now_s
            self._moving_until_s = now_s + lesser(greater(2 * took_s, MOVING_S[0]), MOVING_S[1])
            self.restart(value)
        elif math.isnan(travel):
            self._anchor = value
        elif now_s > self._moving_until_s:
            # Noise must not complete a travel that ended just short of being noted.
            self.way, self._anchor = 0, self._anchor + travel * span_s / (3.0 * MOVING_S[1])

    def restart(self, value: float) -> None:
        self._anchor, self.overdue = value, False
        self.offered = self._due = self._fastest = self._declined = 0.0
        self._due_for_s = self._declined_for_s = 0.0

    def expect(
        self, lever: float | None, permit: float, span_s: float, band: float, late_s: float
    ) -> None:
        """Add up the travel offered in the wanted direction. `lever` is None if it is not wired.

        Travel that could not hide in the noise is missing once it has had `late_s` to show.
        """
        wanted = lesser(permit, self._full_speed if lever is None else lever)
        speed = self._speed_offered = lesser(
            wanted, self._speed_offered + self._acceleration * span_s
        )
        self.offered, self._permit = self.offered + speed * span_s, permit
        share = wanted / self._full_speed
        if share >= self._sure_share - 1e-4:  # permits are rounded
            self._due += speed * span_s
        elif self._learns and speed and wanted == permit:
            self._declined, self._declined_share = self._declined + speed * span_s, share
        if self._due > 3.0 * band:
            self._due_for_s += span_s
            self.overdue = self._due_for_s > late_s
        if self._declined > 3.0 * band:
            self._declined_for_s += span_s
            if self._declined_for_s > late_s:
                # Too slow for this drive: from now on it is paced by stop and go.
                above = min(level for level in LEAST_SPEED_SHARES if level > self._declined_share)
                self.least_share = max(self.least_share, above)
                self._sure_share = max(self._sure_share, self.least_share)
                self._declined = self._declined_for_s = 0.0
                if share < self._sure_share:  # so it did not owe that travel either
                    self._due = self._due_for_s = 0.0

    def police(
        self,
        moved: float,
        permit: tuple[float, float],
        spans_s: tuple[float, float, float],
        slack: float,
        now_s: float,
    ) -> None:
        """Add up the travel beyond the permit.

        `spans_s` are this reading's, the drive's response, and the least that an excess must last.
        """
        span_s, late_s, lasting_s = spans_s
        braking, creep = self._acceleration * span_s * 0.5, self._full_speed * 0.005
        for side in self._sides:
            way, allowed = side.way, side.allowed - braking
            recent = side.recent(permit[way < 0.0], now_s, late_s)
            allowed = side.allowed = recent if recent > allowed else allowed
            if allowed > self._fastest and (way < 0.0) == (self.last_way < 0):
                self._fastest = allowed
            excess = side.excess + way * moved - (OVERSPEED_SHARE * allowed + creep) * span_s
            if excess <= 0.0:
                side.within_s = now_s
            elif excess > (most := slack + self._full_speed / 2):
                excess = most
                if now_s - side.within_s >= lasting_s:
                    self.overspeed_s = now_s
            # Readings that are renewed slowly bring a whole scan's travel at once.
            least = -allowed * SCAN_S
            side.excess = excess if excess > least else least

    def forgive(self) -> None:
        """No motion is wanted. A jog may have ended before a late drive had started."""
        self._due = self._due_for_s = self._declined = self._declined_for_s = 0.0
        self._speed_offered = 0.0

    def release(self) -> None:
        """Nobody holds the crane to our permit, so it owes us no motion and no restraint."""
        self.forgive()
        self._fastest = self._full_speed
        for side in self._sides:
            side.allowed, side.excess = self._full_speed, 0.0

    def too_fast(self, now_s: float) -> bool:
        return now_s - self.overspeed_s < OVERSPEED_CLEARS_S
