"""Tank contents, from the declared ballast, the pumped water, the gauges and the ship's attitude.

The estimate starts from the declared ballast and moves with the book, which has no lag, slosh
or tilt. A gauge corrects it only by what no habit of a healthy gauge explains.
"""

import math
from collections.abc import Mapping

import numpy as np

from ballast_controller.control._alarms import Findings
from ballast_controller.control._observe._water._balance import (
    SIGNS,
    Circumstances,
    Imbalance,
    WaterBalance,
    blame_pumps,
)
from ballast_controller.control._observe._water._book import WaterBook
from ballast_controller.control._observe._water._errors import GaugeErrors, Inclination
from ballast_controller.control._observe._water._readings import GaugeWatch, Mask
from ballast_controller.control._state import Triple
from ballast_controller.control._tuning import (
    FELT_SHARE,
    FOLLOW_S,
    LASTING_S,
    LEAK_SHOWN_S,
    LOWEST_SWITCH_FILL,
    SPIKE_SHOWN_S,
)
from ballast_core._model import Floats, lesser
from ballast_core.vessel import Scenario, Ship
from ballast_core.wire import TanksTelemetry

# `WaterBook.guessed` has faded to this once a gauge has caught up and been averaged.
_CAUGHT_UP = 0.05


class TankEstimator:
    """In an array of two rows, the first is about more water and the second about less."""

    def __init__(self, scenario: Scenario, ship: Ship) -> None:
        self._errors = errors = GaugeErrors(scenario, ship)
        self.band_t = errors.noise_t
        self.margin_t = errors.near_full_t
        """A tank may always hold this much more than its estimate."""
        self.book = WaterBook(errors, len(ship.vessel.pumps))
        self.heard = False
        self.out: frozenset[str] = frozenset()
        """Tanks that must not be pumped, since their contents are in doubt."""
        self.full: frozenset[str] = frozenset()
        """Tanks that may be drawn from but not filled, though their estimate leaves room."""
        self.short_pumps: tuple[list[int], float] = [], 0.0
        """Unmetered pumps that the last reading showed to fall short, and by what share."""
        self._ship, self._tanks = ship, ship.tanks
        count = len(ship.tanks.names)
        self._watch = GaugeWatch(errors, self.book, ship.tanks.capacity_t)
        self._balance = WaterBalance(errors, self.book)
        self._estimate_t = ship.start_t.copy()
        self._doubt_t = np.zeros((2, count))
        self._disputed_t = np.zeros(count)
        """Water that the declared ballast or the gauge has, and the estimate has not."""
        self._above_t: list[float] = self.margin_t.tolist()
        self._zero_t, self._anchor_t = np.zeros(count), ship.start_t.copy()
        """What each gauge read too much, and what its tank held, when the two were last tied."""
        self._anchor_deg = 0.0, 0.0
        self._clipped_t = np.zeros(count)
        self._unanchored = np.ones(count, dtype=bool)
        self._shape_t = errors.zero_at_t(self._estimate_t)
        self._end_t = errors.zero_t + errors.pumping_t + errors.slosh_t + errors.noise_t
        self._at_end = self._find_ends()
        self._empty_t = errors.noise_t / 3
        self._contents_t: Floats | None = None
        self._ahead_t: Floats | None = None
        self._booked: dict[int, float] = {}
        self._booked_s = self._ahead_s = 0.0
        self._high_level: tuple[str, ...] = ()
        self._read_s = self._first_s = math.nan
        self._mismatched_t: dict[int, float] = {}
        self._leaked_s: dict[int, float] = {}
        self._resting_s: dict[int, float] = {}
        self._switched: dict[int, bool] = {}
        """The high-level switches that are made, and whether each disputes its gauge."""

    @property
    def contents_t(self) -> Floats:
        """Not to be changed. Noise around zero is an empty tank, which has no free surface."""
        if self._contents_t is None:
            self._contents_t = self._estimate_t * (self._estimate_t > self._empty_t)
            self._ahead_t = None
        if not self._ahead_s:
            return self._contents_t
        if self._ahead_t is None:
            self._ahead_t = ahead_t = self._contents_t.copy()
            for tank, water_t in self._booked.items():
                ahead_t[tank] = ahead_t.item(tank) + water_t / self._booked_s * self._ahead_s
        return self._ahead_t

    def evidence(self) -> tuple[Floats, Floats, Floats]:
        """For each tank: the water booked, its gauge's reading, and 1 while either may change."""
        stirred: Floats = (self.book.stirred > _CAUGHT_UP / 2) * 1.0
        return self.book.net_t, self._watch.reading_t, stirred

    def range_t(self, tank: int) -> tuple[float, float]:
        """What a tank is taken to hold when it is drawn from, and the most that it may hold."""
        estimate_t = self.contents_t.item(tank)
        if tank in self._switched:
            return estimate_t, max(estimate_t + self._above_t[tank], self._ship.most_t.item(tank))
        return estimate_t, estimate_t + self._above_t[tank]

    def run_ahead(self, span_s: float) -> None:
        """Show the contents as if the water last booked had run on for `span_s`, and no longer."""
        if span_s and self._booked:
            self._ahead_s, self._ahead_t = span_s, None

    def begin_booking(self, span_s: float) -> None:
        """What is next booked is the water of this long, in place of any that has run ahead."""
        self._booked, self._booked_s, self._ahead_s = {}, span_s, 0.0

    def doubt_t(self) -> Floats:
        """How far each estimate may have strayed since the start."""
        doubt_t: Floats = np.maximum(*self._doubt_t)
        return doubt_t

    def add(self, tank: int, water_t: float, more_t: float, less_t: float, pump: int) -> None:
        """Book pumped water: see `WaterBook.enter`."""
        if water_t:
            self._estimate_t[tank] += water_t
            self._booked[tank], self._contents_t = self._booked.get(tank, 0.0) + water_t, None
        self.book.enter(tank, water_t, more_t, less_t, pump)

    def nearly_empty(self, tank: int) -> bool:
        """Whether a pump may lose its suction here, whatever the estimate says."""
        least_t = lesser(self._estimate_t.item(tank), self._watch.reading_t.item(tank))
        return least_t < self._tanks.residual_t.item(tank) + self._end_t.item(tank)

    def run_dry(self, tank: int) -> None:
        """A pump can draw no more from a tank that is nearly empty: take it as empty."""
        left_t = self._estimate_t.item(tank) - self._tanks.residual_t.item(tank)
        self._estimate_t[tank] -= left_t
        self._contents_t = None
        self._zero_t[tank] += left_t
        self._disputed_t[tank] += max(left_t, 0.0)

    def read(
        self,
        message: TanksTelemetry,
        now_s: float,
        tilt: Inclination,
        unexplained: Triple,
        slopes: Floats,
        *,
        at_start: bool,
    ) -> Floats | None:
        """Returns any corrections that are of water which the ship has felt for some time.

        `unexplained` is the attitude less the model's, and `slopes` is each tank's effect for
        a tonne, both in tolerances. The declared ballast counts only `at_start` of the lift.
        """
        watch, first = self._watch, not self.heard
        span_s = 0.0 if first else lesser(abs(now_s - self._read_s), 2 * LASTING_S)
        if first:
            self.heard, self._first_s, self._anchor_deg = True, now_s, tilt[:2]
        self._read_s, self.short_pumps, felt_t = now_s, ([], 0.0), None
        self.book.post(span_s)
        readings = np.array([*map(message.tanks_t.get, self._tanks.names)], float)
        usable = watch.read(readings, self._at_end, tilt, now_s, span_s)
        if now_s - self._first_s < LASTING_S or np.count_nonzero(self._unanchored):
            self._anchor(usable, tilt, span_s, at_start=at_start)
        for tank in watch.recovered:
            self._resting_s[tank] = now_s + 2 * self._errors.late_s
        for tank in watch.flooding:
            self._leak(tank)
        for tank in self._resting_s:
            usable[tank] = False
        for tank in self._leaked_s:
            self._follow(tank, usable, span_s)
        if self._balance.add(watch.reading_t, usable, span_s):
            felt_t = self._review(usable, tilt, unexplained, slopes)
        if felt_t is not None or first or watch.troubled or message.high_level != self._high_level:
            self._sum_up(message.high_level, now_s)
        self._contents_t = None
        return felt_t

    def _review(
        self, usable: Mask, tilt: Inclination, unexplained: Triple, slopes: Floats
    ) -> Floats:
        """Once in each renewal, on the readings' mean. Returns the change in the estimate."""
        errors, book, watch, before_t = (
            self._errors,
            self.book,
            self._watch,
            self._estimate_t.copy(),
        )
        self._at_end = self._find_ends()
        watch.check_frozen(self._at_end, self._read_s)
        moved_t, doubt_t = book.take_doubt()
        self._doubt_t += doubt_t
        gap_t, span_s = self._balance.mean_gap_t()
        gap_t = gap_t + book.net_t - self._zero_t - before_t
        self._correct(gap_t * SIGNS, usable & ~watch.behind(), tilt, span_s)
        # Near empty or full a gauge may be on its stop, or the pump may be drawing air.
        doubt_t += moved_t * (errors.scale + self._at_end) + self._change_of_zero_t()
        self._judge(doubt_t, tilt, unexplained, slopes)
        change_t: Floats = self._estimate_t - before_t
        return change_t

    def _find_ends(self) -> Mask:
        """The tanks that may truly be empty or full."""
        spare_t = np.minimum(
            self._estimate_t - self._tanks.residual_t, self._tanks.capacity_t - self._estimate_t
        )
        at_end: Mask = spare_t < self._end_t
        return at_end

    def _anchor(self, usable: Mask, tilt: Inclination, span_s: float, *, at_start: bool) -> None:
        """Tie each gauge to its tank, and check the first readings against the declared ballast."""
        errors, reading_t = self._errors, self._watch.reading_t
        age_s = self._read_s - self._first_s
        if 0 < age_s < LASTING_S:
            still = usable & ~self._unanchored & (self.book.stirred == 0)
            gap_t = np.where(still, reading_t - self._estimate_t - self._zero_t, 0.0)
            self._zero_t += gap_t * span_s / (age_s + span_s)
        fresh = usable & self._unanchored
        if not fresh.any():
            return
        roll_deg, pitch_deg = (
            abs(tilt.heel_deg) + tilt.roll_deg,
            abs(tilt.trim_deg) + tilt.pitch_deg,
        )
        accuracy_t = errors.zero_t + errors.scale * self._estimate_t + errors.noise_t
        accuracy_t += errors.slosh_t + errors.tilt_t(roll_deg, pitch_deg)
        for tank in np.flatnonzero(fresh).tolist():
            read_t, declared_t = reading_t.item(tank), self._estimate_t.item(tank)
            held_t = min(max(read_t, 0.0), self._tanks.capacity_t.item(tank))
            if at_start and abs(read_t - declared_t) <= accuracy_t[tank]:
                held_t = declared_t
                self._disputed_t[tank] = max(read_t - declared_t - errors.zero_t.item(tank), 0.0)
            elif at_start:
                self._mismatched_t[tank] = declared_t - held_t
                self._disputed_t[tank] = max(declared_t - held_t, 0.0)
            self._tie(tank, held_t)

    def _tie(self, tank: int, held_t: float) -> None:
        """Take the gauge's present reading to stand for `held_t`."""
        read_t, self._contents_t = self._watch.reading_t.item(tank), None
        self._estimate_t[tank] = self._anchor_t[tank] = held_t
        self._zero_t[tank], self._unanchored[tank] = read_t - held_t, False
        # A gauge that rests on its lower stop does not show how far its zero is off.
        on_stop = read_t < self._tanks.residual_t[tank] + self.band_t[tank]
        self._clipped_t[tank] = self._errors.zero_t[tank] * on_stop

    def consult(self, unexplained: Triple, slopes: Floats) -> Floats:
        """Let the attitude decide between gauges and declared ballast. Returns the change."""
        before_t, left = self._estimate_t.copy(), np.array(unexplained)
        for tank, missing_t in self._mismatched_t.items():
            if _matches(left, missing_t * slopes[tank], missing_t * slopes[tank]):
                left -= missing_t * slopes[tank]
                self._tie(tank, before_t.item(tank) + missing_t)
                self._disputed_t[tank] = max(-missing_t, 0.0)
        change_t: Floats = self._estimate_t - before_t
        return change_t

    def _correct(self, gap_t: Floats, usable: Mask, tilt: Inclination, span_s: float) -> None:
        """Draw each estimate into the range that its gauge allows, and narrow its doubt to that."""
        errors, estimate_t, doubt_t = self._errors, self._estimate_t, self._doubt_t
        hidden_t = self.book.unshown_t[::-1] + errors.pumping_t * self.book.stirred
        near_t = np.where(usable, gap_t - hidden_t, -self._tanks.capacity_t)
        steady_t = errors.scale * np.abs(estimate_t - self._anchor_t) + self._clipped_t
        steady_t += errors.slosh_t + errors.noise_t
        steady_t += errors.tilt_t(
            abs(tilt.heel_deg - self._anchor_deg[0]) + tilt.roll_deg,
            abs(tilt.trim_deg - self._anchor_deg[1]) + tilt.pitch_deg,
        )
        gain = span_s / (FOLLOW_S + span_s)
        # Unmetered water is taken from the gauge as soon as lag and pumping cannot explain it.
        guess_t = np.minimum((gap_t - self.book.ahead_t) * gain, doubt_t)
        guess_t = np.where(usable & (self.book.guessed > _CAUGHT_UP), guess_t, 0.0)
        pull_t = np.maximum(guess_t, (near_t - steady_t) * (span_s / (LASTING_S + span_s)))
        np.maximum(pull_t, 0.0, out=pull_t)
        np.minimum(doubt_t, np.maximum(steady_t - near_t[::-1], 0.0), out=doubt_t)
        resolved_t = np.minimum(pull_t, doubt_t)
        doubt_t += resolved_t[::-1] - resolved_t
        estimate_t += pull_t[0] - pull_t[1]
        np.minimum(np.maximum(estimate_t, 0.0), self._tanks.capacity_t, out=estimate_t)

    def _follow(self, tank: int, usable: Mask, span_s: float) -> None:
        """The book knows nothing of a leak, so a leaking tank is what its gauge says."""
        if usable[tank]:
            gap_t = self._gauged_t(tank) - self._estimate_t.item(tank)
            self._estimate_t[tank] += gap_t * span_s / (FOLLOW_S + span_s)

    def _gauged_t(self, tank: int) -> float:
        gauged_t = self._watch.reading_t.item(tank) - self._zero_t.item(tank)
        return min(max(gauged_t, 0.0), self._tanks.capacity_t.item(tank))

    def _change_of_zero_t(self) -> Floats | float:
        """An error of zero is a level, so its tonnes change with a shaped tank's waterplane."""
        if not self._errors.shaped:
            return 0.0
        before_t, self._shape_t = self._shape_t, self._errors.zero_at_t(self._estimate_t)
        change_t: Floats = np.abs(self._shape_t - before_t) * (self.book.stirred > _CAUGHT_UP)
        return change_t

    def _judge(
        self, doubt_t: Floats, tilt: Inclination, unexplained: Triple, slopes: Floats
    ) -> None:
        """Name the cause of an imbalance: a pump, a frozen or a shifted gauge, or a leak."""
        errors, watch = self._errors, self._watch
        aliased_t = 2 * errors.slosh_t + errors.tilt_t(tilt.roll_deg, tilt.pitch_deg) / 2
        corrected_t = self._estimate_t - self.book.net_t
        felt = unexplained + corrected_t.dot(slopes)
        doubted = [*watch.faults, *self._resting_s, *self._unanchored.nonzero()[0].tolist()]
        slow = watch.slow(self._read_s)
        idle = ~(slow | self._at_end) & (self.book.stirred < _CAUGHT_UP)
        now = Circumstances(tilt, aliased_t * slow, corrected_t, felt, idle)
        found = self._balance.close(doubted, doubt_t, now)
        if found is None:
            return
        tank = found.tank
        frozen = bool(watch.behind()[tank]) and self._read_s - watch.changed_s[tank] > LASTING_S
        self.short_pumps = blame_pumps(found, frozen=frozen)
        self._balance.forget(tank)
        if self.short_pumps[0]:
            for end in np.flatnonzero(found.unmetered_t[self.short_pumps[0]].any(axis=0)).tolist():
                self._balance.forget(end)
                self._doubt_t[:, end] += abs(found.change_t.item(end))
                if end not in watch.faults:
                    watch.accept(end)
        elif frozen:
            watch.faults[tank] = "gauge_stuck"
        elif tank not in self._leaked_s and _only_the_gauge(found, slopes[tank]):
            watch.faults[tank], watch.jumps_t[tank] = "gauge_bias", found.change_t.item(tank)
            self._estimate_t[tank] -= found.corrected_t
        else:
            self._leak(tank)

    def _leak(self, tank: int) -> None:
        if tank not in self._leaked_s:
            self._estimate_t[tank] = self._gauged_t(tank)
        self._leaked_s[tank] = self._read_s
        self._balance.forget(tank)

    def _sum_up(self, high_level: tuple[str, ...], now_s: float) -> None:
        tanks, watch, names = self._tanks, self._watch, self._tanks.names
        self._high_level, self._contents_t = high_level, None
        self._leaked_s = _since(self._leaked_s, now_s - LEAK_SHOWN_S)
        self._resting_s = _since(self._resting_s, now_s)
        watch.spiked_s = _since(watch.spiked_s, now_s - SPIKE_SHOWN_S)
        self.out = frozenset(names[tank] for tank in (*watch.faults, *self._leaked_s))
        above_t = np.maximum(self._doubt_t[0], self.margin_t) + self._disputed_t
        self._above_t = above_t.tolist()
        most_t = self._estimate_t + above_t
        self._switched = {
            tank: most_t.item(tank) < LOWEST_SWITCH_FILL * tanks.capacity_t.item(tank)
            for tank in (tanks.index[name] for name in high_level if name in tanks.index)
        }
        # Plans keep `margin_t` free. Where more than that is in doubt, they must be told.
        full = (above_t > self.margin_t) & (most_t + self.band_t > self._ship.most_t)
        self.full = frozenset(names[k] for k in (*full.nonzero()[0].tolist(), *self._switched))

    def report(self, findings: Findings) -> None:
        names, faults = self._tanks.names, self._watch.faults
        if not (self.out or faults or self._watch.spiked_s or self._mismatched_t or self._switched):
            return
        if len(faults) > len(names) / 2:
            findings["sensor_loss", "tank level"] = f"in {len(faults)} tanks"
        else:
            for tank, fault in faults.items():
                findings[fault, names[tank]] = ""
        for tank in self._leaked_s:
            findings["tank_leak", names[tank]] = ""
        for tank in self._watch.spiked_s:
            findings["sensor_spike", names[tank]] = ""
        for tank, missing_t in self._mismatched_t.items():
            findings["ballast_mismatch", names[tank]] = f"gauge {-missing_t:+.0f} t"
        for tank, disputes in self._switched.items():
            if disputes:
                findings["high_level", names[tank]] = ""

    def acknowledge(self) -> None:
        """Believe each gauge that has been doubted, though not so far as to fill by its word."""
        watch = self._watch
        self._leaked_s.clear()
        self._mismatched_t.clear()
        for tank in [tank for tank, fault in watch.faults.items() if fault != "gauge_loss"]:
            self._disputed_t[tank] += max(self._estimate_t.item(tank) - self._gauged_t(tank), 0.0)
            self._estimate_t[tank] = self._gauged_t(tank)
            self._balance.forget(tank)
            watch.accept(tank)
        self._sum_up(self._high_level, self._read_s)


def _only_the_gauge(found: Imbalance, slope: Floats) -> bool:
    """Whether the change was a step, or one that the ship would have felt and did not."""
    return found.step or _matches(found.felt, 0 * slope, found.change_t[found.tank] * slope)


def _matches(felt: Floats, expected: Floats, effect: Floats) -> bool:
    """Whether the attitude is as `expected`, where a disputed weight has this `effect`."""
    size = float(np.linalg.norm(effect))
    return size > FELT_SHARE and float(np.linalg.norm(felt - expected)) < FELT_SHARE * size


def _since(times_s: Mapping[int, float], from_s: float) -> dict[int, float]:
    return {tank: time_s for tank, time_s in times_s.items() if time_s > from_s}
