"""What each gauge's own readings give away: that it is lost, frozen or has jumped."""

import math

import numpy as np
from numpy.typing import NDArray

from ballast_controller.control._observe._water._book import WaterBook
from ballast_controller.control._observe._water._errors import GaugeErrors, Inclination
from ballast_controller.control._tuning import BAD_READINGS, DELAY_OVER_LAG, LASTING_S, RENEWAL_S
from ballast_core._model import Floats, lesser

Mask = NDArray[np.bool_]


class GaugeWatch:
    def __init__(self, errors: GaugeErrors, book: WaterBook, capacity_t: Floats) -> None:
        count = len(capacity_t)
        self.reading_t = np.full(count, math.nan)
        """The last valid readings."""
        self.faults: dict[int, str] = {}
        self.spiked_s: dict[int, float] = {}
        self.jumps_t: dict[int, float] = {}
        """The gauges that have jumped and not come back, and by how much."""
        self.flooding: list[int] = []
        """Tanks whose readings have just run away in jumps, as only water does."""
        self.recovered: list[int] = []
        """Gauges that have just come back from being lost or stuck."""
        self.troubled = False
        """Whether the last reading found, or may have cleared, a fault."""
        self.changed_s = np.full(count, -math.inf)
        self._errors, self._book = errors, book
        self._middle_t, self._reach_t = capacity_t / 2, 0.55 * capacity_t + errors.noise_t
        self._reach_t += errors.pumping_t + errors.slosh_t
        self._least_jump_t = errors.noise_t + 2 * errors.slosh_t
        self._lively_s = np.full(count, -math.inf)
        self._booked_t, self._pumped_t = np.zeros(count), np.zeros((2, count))
        self._invalid: dict[int, int] = {}
        self._jumped: dict[int, tuple[float, int]] = {}
        self._due_s: dict[int, float] = {}
        self._first_s = math.inf

    def slow(self, now_s: float) -> Mask:
        """The gauges that renew too seldom for slosh and roll to be averaged out."""
        return self._lively_s < now_s - LASTING_S

    def behind(self) -> Mask:
        """The gauges that have not moved with the water booked since their last change."""
        return np.abs(self._book.net_t - self._booked_t) > self._errors.least_travel_t

    def read(
        self, reading_t: Floats, at_end: Mask, tilt: Inclination, now_s: float, span_s: float
    ) -> Mask:
        """Returns which readings may be used. A tank `at_end` may be beyond its gauge's range."""
        errors, book = self._errors, self._book
        self.flooding, self.recovered, was_troubled = [], [], bool(self.faults)
        self._first_s = lesser(self._first_s, now_s)
        usable: Mask = np.abs(reading_t - self._middle_t) <= self._reach_t
        # Counting is several times as quick as `all` and `any`.
        if self._invalid or np.count_nonzero(usable) < len(usable):
            self._count_invalid(usable)
            reading_t = np.where(usable, reading_t, self.reading_t)
        change_t, held_s = reading_t - self.reading_t, now_s - self.changed_s
        changed = usable & (change_t != 0.0)
        size_t = np.abs(change_t)
        # Until the roll is known, a jump cannot be told from it.
        if now_s - self._first_s > LASTING_S / 2 and np.count_nonzero(size_t > self._least_jump_t):
            possible_t = self._least_jump_t + 2 * errors.pumping_t * book.stirred
            possible_t += DELAY_OVER_LAG * book.rate_t_s * np.minimum(held_s, span_s + RENEWAL_S)
            possible_t += 2 * errors.tilt_t(tilt.roll_deg, tilt.pitch_deg)
            for tank in np.flatnonzero(size_t > possible_t).tolist():
                if tank not in self.recovered and self.faults.get(tank) != "gauge_stuck":
                    self._note_jump(tank, change_t.item(tank), now_s)
        if self._jumped:
            self._settle_jumps(change_t, now_s, span_s)
        np.putmask(self._lively_s, changed & (held_s < RENEWAL_S / 3), now_s)
        np.putmask(self.changed_s, changed, now_s)
        excused = changed | at_end | ~usable
        np.putmask(self._booked_t, excused, book.net_t)
        np.copyto(self._pumped_t, book.pumped_t, where=excused)
        self.reading_t = reading_t
        for tank, kind in list(self.faults.items()):
            if kind == "gauge_stuck" and changed[tank]:
                del self.faults[tank]
                self.recovered.append(tank)
        self.troubled = was_troubled or bool(self.faults or self.flooding)
        for tank in (*self.faults, *self._jumped):
            usable[tank] = False
        return usable

    def _count_invalid(self, valid: Mask) -> None:
        self.recovered = [
            k for k in self._invalid if valid[k] and self.faults.get(k) == "gauge_loss"
        ]
        self._invalid = {k: self._invalid.get(k, 0) + 1 for k in np.flatnonzero(~valid).tolist()}
        for tank in self.recovered:
            del self.faults[tank]
            self.jumps_t.pop(tank, None)
        for tank, count in self._invalid.items():
            if count >= BAD_READINGS:
                self.faults[tank] = "gauge_loss"

    def _note_jump(self, tank: int, change_t: float, now_s: float) -> None:
        before_t = self.jumps_t.get(tank, 0.0)
        since_s, run = self._jumped.get(tank, (now_s, 0))
        self.jumps_t[tank] = before_t + change_t
        self._jumped[tank] = since_s, (run + 1 if before_t * change_t >= 0 else 0)

    def _settle_jumps(self, change_t: Floats, now_s: float, span_s: float) -> None:
        """A spike comes back, a bias stays, and a flood keeps running the same way."""
        for tank, (since_s, run) in list(self._jumped.items()):
            if abs(self.jumps_t.get(tank, 0.0)) < abs(change_t.item(tank)) / 2:
                if self.faults.pop(tank, None) is None:
                    self.spiked_s[tank] = now_s
                self.jumps_t.pop(tank, None)
            elif run >= BAD_READINGS:
                self.flooding.append(tank)
                self.accept(tank)
            elif now_s - since_s > BAD_READINGS * max(span_s, RENEWAL_S * self.slow(now_s)[tank]):
                self.faults[tank] = "gauge_bias"
            else:
                continue
            self._jumped.pop(tank, None)

    def check_frozen(self, at_end: Mask, now_s: float) -> None:
        """A gauge is stuck if it has not moved for its whole lag since it should have."""
        metered, pumped = np.abs(self._book.pumped_t - self._pumped_t) > self._errors.least_travel_t
        missed = metered
        if np.count_nonzero(pumped):
            # With no meter the pump may be dead instead; but a live gauge would be as restless
            # as the others are at rest.
            at_rest = ~at_end & (self._book.stirred < 0.5)
            restless = at_rest & (self.changed_s > now_s - 2 * RENEWAL_S)
            missed = (
                pumped | metered
                if 2 * np.count_nonzero(restless) > np.count_nonzero(at_rest)
                else metered
            )
        self._due_s = {
            k: due_s if (due_s := self._due_s.get(k, now_s)) > self.changed_s[k] else now_s
            for k in missed.nonzero()[0].tolist()
        }
        for tank, due_s in self._due_s.items():
            if now_s - due_s > self._errors.late_s:
                self.faults[tank] = "gauge_stuck"

    def accept(self, tank: int) -> None:
        """Believe the gauge as it stands."""
        self.faults.pop(tank, None)
        self.jumps_t.pop(tank, None)
        self._jumped.pop(tank, None)
        self._booked_t[tank] = self._book.net_t[tank]
        self._pumped_t[:, tank] = self._book.pumped_t[:, tank]
