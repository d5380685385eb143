"""Follow the crane's pose and its load, and notice a reading that cannot be true."""

import math

from ballast_controller.control._alarms import Findings
from ballast_controller.control._observe._crane_axis import AxisMotion, AxisReading
from ballast_controller.control._observe._load import LossWatch, MeanLoad, UnweighedLoad
from ballast_controller.control._state import CraneState, Directions, Load, Speeds, Triple
from ballast_controller.control._tuning import (
    AS_DECLARED_SHARE,
    BLIND_S,
    DROPPED_SHARE,
    FROZEN_S,
    HANGING_WANDER_SHARE,
    HEAVED_FACTOR,
    HOOK_FASTEST_RAD_S,
    HOOK_SLACK_SHARE,
    HOOK_VARIATION_SHARE,
    LATENCY_S,
    LEAST_LANDING_S,
    LEVER_DEAD_SHARE,
    LIGHT_HOOK_SHARE,
    LONGEST_HEAVE_S,
    NEXT_WAVE_FACTOR,
    PUMPED_LOAD_FACTOR,
    SCAN_S,
    SNATCH_SHARE,
    TOUCH_FACTOR,
    WINCH_FACTOR,
    response_s,
)
from ballast_core._model import clamp, greater, lesser
from ballast_core.vessel import Pose, Scenario
from ballast_core.wire import CraneTelemetry

AXES = ("slew", "radius", "hook")
_HOOK = 2


class CraneWatch:
    def __init__(self, scenario: Scenario) -> None:
        crane, sensors, habits = scenario.vessel.crane, scenario.sensors, scenario.vessel.habits
        self.latest: CraneTelemetry | None = None
        self.pose: Pose | None = None
        """With the mean hook load."""
        self.directions: Directions = (0, 0, 0)
        """Which way each lever is pushed or, with no lever, each axis moves."""
        self.blind = False
        """Whether a crane sensor has failed, so that `pose` cannot be relied on."""
        self._full_speeds = crane.max_rates
        self._swl_t = swl_t = max(point.swl_t for point in crane.load_chart)
        self._start, self._reach_m = scenario.start, crane.reach_m[1]
        self.noise_bands = (
            max(6 * sensors.slew_noise_deg + sensors.slew_resolution_deg, 0.05),
            max(6 * sensors.radius_noise_m + sensors.radius_resolution_m, 0.02),
            max(6 * sensors.hook_noise_share * swl_t + sensors.hook_resolution_t, swl_t / 1000),
        )
        self._period_s = period_s = 1 / sensors.crane_hz
        self._late_s = response_s(habits) + LATENCY_S + period_s
        variation = habits.hook_variation_share
        self._variation = HOOK_VARIATION_SHARE if variation is None else variation
        least_share = habits.crane_least_speed_share
        if habits.crane_control == "stop_relay":
            least_share = 1.0
        self._readings = [
            AxisReading(name, speed, band, period_s)
            for name, speed, band in zip(AXES, crane.max_rates, self.noise_bands, strict=True)
        ]
        self._motions = [AxisMotion(speed, crane.ramp_s, least_share) for speed in crane.max_rates]
        self._axes = list(zip(self._readings, self._motions, strict=True))
        self._smooth = [math.nan] * 3
        self._levers = [0.0, 0.0, 0.0]
        self._wired = [False, False, False]
        self._released_s = [-math.inf] * 3
        self._coasting_s = self._late_s + crane.ramp_s
        self._mean = MeanLoad(self.noise_bands[_HOOK], period_s, WINCH_FACTOR * crane.max_hook_t_s)
        self._loss = LossWatch(sensors.attitude_hz)
        self.feel = self._loss.feel
        self._load: Load = "resting"
        self._slack_s = -math.inf
        self._sagged = -math.inf, 0.0
        """When the reading last fell short over several readings, and to what."""
        self._unlowered_t = self._load_lost_t = self._hook_step_t = self._pumped_t_s = 0.0
        self._wanted: Directions = (0, 0, 0)
        self._per_hook_t: Triple = (0.0, 0.0, 0.0)
        self.seaway = True
        """Whether waves move the hook, so that a resting load comes and goes with them."""
        self._heaving = any(move.support == "barge" for move in scenario.moves)
        """Whether hook and support move against each other, though the attitude may not show it."""
        declared = scenario.ballasting.declared
        self._heaviest_t = max(pose.hook_t for pose in scenario.waypoints()) * declared or swl_t
        self._unweighed = UnweighedLoad(self._heaviest_t, swl_t)

    @property
    def hook_doubt_t(self) -> float:
        """How far the mean hook load in `pose` may be from the truth."""
        return self._mean.doubt_t

    @property
    def read_pose(self) -> Pose:
        """As the sensors read it, less any jumps. The hook load is not averaged."""
        return Pose(*(reading.value for reading in self._readings))

    @property
    def load_in_doubt(self) -> bool:
        return self._loss.suspected

    def inform(self, wanted: Directions, pumped_t_s: float, per_hook_t: Triple) -> None:
        """The driver's intent, the pumps' flow, and a hook tonne's heel, trim and draught."""
        self._wanted, self._pumped_t_s, self._per_hook_t = wanted, pumped_t_s, per_hook_t

    def state(self) -> CraneState:
        slew, luff, hook = self._motions
        return CraneState(
            levers=self._levers,
            wired=self._wired,
            last_ways=(slew.last_way, luff.last_way, hook.last_way),
            moved_s=(slew.moved_s, luff.moved_s, hook.moved_s),
            least_shares=(slew.least_share, luff.least_share, hook.least_share),
            load=self._load,
            hook_lag_s=self._mean.lag_s,
            hook_swing_t=self._mean.amplitude_t,
            blind=self.blind,
        )

    def read(self, message: CraneTelemetry, now_s: float, permit: Speeds | None) -> None:
        """`permit` is the one in force, or None while the crane does not obey this controller."""
        before, self.latest = self.latest, message
        sent_s = message.time_s
        span_s = sent_s - before.time_s if before and before.run == message.run else 0.0
        if span_s > BLIND_S and span_s > 2.5 * self._period_s:
            permit = None
        (slew_deg, radius_m, hook_t), times_s = (
            self._valid_readings(message),
            (now_s, sent_s, span_s),
        )
        self._read_levers(message, now_s)
        self._read_axis(0, slew_deg, times_s, permit)
        self._read_axis(1, radius_m, times_s, permit)
        self._read_hook(hook_t, times_s, permit)
        self.directions = self._way(0, now_s), self._way(1, now_s), self._way(_HOOK, now_s)
        self._update_pose()

    def _valid_readings(self, message: CraneTelemetry) -> tuple[float | None, ...]:
        slew_deg = _within(message.slew_deg, -1e6, 1e6)
        if slew_deg is not None and self.pose is None:
            # An encoder's 359.98° is the lift's -0.02°: count turns as the scenario does.
            slew_deg += 360 * round((self._start.slew_deg - slew_deg) / 360)
        radius_m = _within(message.radius_m, 0.0, 2.0 * self._reach_m)
        return slew_deg, radius_m, _within(message.hook_t, -self._swl_t, 3.0 * self._swl_t)

    def _read_levers(self, message: CraneTelemetry, now_s: float) -> None:
        """A lever counts as wired once it has been pushed: one that is not sends zeros."""
        demands = message.slew_demand_deg_s, message.luff_demand_m_s, message.hook_demand_t_s
        known = message.levers_known
        for k, demand in enumerate(demands):
            share = demand / self._full_speeds[k]
            if known and abs(share) > LEVER_DEAD_SHARE:
                if not self._wired[k]:  # what was expected until now was only a guess
                    self._motions[k].forgive()
                    self._motions[k].overdue = False
                self._levers[k], self._wired[k] = clamp(share, -1.0, 1.0), True
                self._released_s[k] = now_s
            else:
                self._levers[k] = 0.0
                self._wired[k] = self._wired[k] and known

    def _way(self, k: int, now_s: float) -> int:
        lever, motion = self._levers[k], self._motions[k]
        if lever:
            return 1 if lever > 0.0 else -1
        # A crane that coasts is not driven, nor is a winch whose load the ship's motion changes.
        coasting = motion.moved_s - self._released_s[k] < self._coasting_s
        if self._wired[k] and (coasting or k == _HOOK or not motion.sustained):
            return 0
        if k == _HOOK and motion.way != self._wanted[k]:
            # The sea moves a load too. A change that was not expected must be more than that.
            least_t = max(
                2 * self._mean.amplitude_t, AS_DECLARED_SHARE * self._heaviest_t * self.seaway
            )
            return motion.way if motion.sustained and motion.travelled > least_t else 0
        return motion.way

    def _read_axis(
        self, k: int, value: float | None, times_s: tuple[float, ...], permit: Speeds | None
    ) -> None:
        now_s, sent_s, span_s = times_s
        reading, motion, band = self._readings[k], self._motions[k], self.noise_bands[k]
        # A reading that was frozen catches up with the travel that it missed.
        thawing = reading.held_s > SCAN_S + self._period_s
        slack = 1.5 * motion.offered if thawing else 0.0
        reading.read(value, now_s, sent_s, slack, at_rest=not motion.way)
        if value is None:
            motion.release()
            return
        smooth = self._smooth[k]
        smooth += (reading.value - smooth) * span_s / (0.6 + span_s)
        self._smooth[k] = reading.value if math.isnan(smooth) else smooth
        motion.follow(self._smooth[k], 0.7 * band, now_s, span_s)
        if permit is None:
            motion.release()
        else:
            self._expect(k, permit, span_s, band, self._late_s + SCAN_S)
            moved = (
                reading.change - clamp(reading.change, -slack, slack) if slack else reading.change
            )
            motion.police(moved, permit[k], (span_s, self._late_s, 0.0), 2.0 * band, now_s)
        reading.stuck = (motion.overdue and self._wired[k]) or _frozen(reading, motion)

    def _expect(self, k: int, permit: Speeds, span_s: float, band: float, late_s: float) -> None:
        lever = self._levers[k] * self._full_speeds[k]
        way = lever or (0 if self._wired[k] else self._wanted[k])
        if way:
            allowed = permit[k][way < 0.0]
            self._motions[k].expect(abs(lever) if lever else None, allowed, span_s, band, late_s)
        else:
            self._motions[k].forgive()

    def _read_hook(
        self, value_t: float | None, times_s: tuple[float, ...], permit: Speeds | None
    ) -> None:
        now_s, sent_s, span_s = times_s
        reading, motion, mean = self._readings[_HOOK], self._motions[_HOOK], self._mean
        band_t, first = self.noise_bands[_HOOK], math.isnan(reading.raw)
        load_t = 0.0 if first else greater(mean.mean_t, reading.value)
        swing_t = greater(self._variation * load_t, 1.5 * mean.amplitude_t)
        scan_s = span_s + lesser(reading.held_s, SCAN_S) if reading.held_s else span_s
        swung_t = swing_t * lesser(HOOK_FASTEST_RAD_S * scan_s, 2.0)
        slack_t = HOOK_SLACK_SHARE * self._swl_t + swung_t
        if reading.held_s > SCAN_S + self._period_s:
            slack_t += 1.5 * motion.offered + 2 * mean.amplitude_t
        lowering = self._wanted[_HOOK] < 0 or self._levers[_HOOK] < 0.0
        snatching = (lowering or self._load != "hanging") and (self.seaway or self._heaving)
        reading.may_slacken = lowering or snatching
        snatch_t = SNATCH_SHARE * self._heaviest_t
        slack_t += snatch_t if snatching else 0.0
        was_t, falling = reading.value, reading.change < -band_t
        surging = self.seaway and mean.amplitude_t > AS_DECLARED_SHARE * self._heaviest_t
        reading.read(value_t, now_s, sent_s, slack_t + self._hook_step_t, at_rest=not motion.way)
        # A wave seldom takes a whole load off the hook between two readings, so that is a jump.
        # But it may take the rest of one that was going already, as fast as waves lately moved it.
        gone_t, wave_t = was_t - reading.value, snatch_t
        if snatching and falling and (surging or self._load == "resting"):
            wave_t += NEXT_WAVE_FACTOR * self._hook_step_t
        if lowering:
            quick = reading.renews_at_once and span_s < LEAST_LANDING_S
            wave_t = self._landing_t() if quick else math.inf
        if gone_t > wave_t and gone_t > DROPPED_SHARE * was_t:
            reading.jump, reading.jumped_s, reading.value = -gone_t, now_s, was_t
        if reading.jumped_s < math.inf:
            self._follow_bounce(now_s)
        if self._load != "hanging":
            # A resting load that comes onto the hook faster than any winch can take it is a wave's.
            winched_t = WINCH_FACTOR * self._full_speeds[_HOOK] * scan_s + slack_t + band_t
            # So is one that has come and gone with the sea, which a lull in the roll does not end.
            self._heaving |= surging or -gone_t > winched_t or self._rises_and_falls(load_t)
        if value_t is None:
            motion.release()
            return
        self._hook_step_t = greater(abs(reading.change), self._hook_step_t * (1.0 - span_s / 30))
        if first:
            self._start_load(value_t, now_s)
        self._check_loss(now_s, span_s)
        before_t = mean.mean_t
        mean.add(reading.value, now_s, span_s, seaway=self.seaway or self._heaving)
        band_t += mean.amplitude_t / 4
        wander_t = HANGING_WANDER_SHARE * mean.mean_t * (self._load == "hanging")
        motion.follow(mean.mean_t, band_t + wander_t, now_s, span_s)
        if permit is None or (self._wired[_HOOK] and not self._levers[_HOOK]):
            motion.release()  # the ship's motion and the pumps change a resting load, not the winch
        else:
            late_s = self._late_s + 1.5 * mean.lag_s
            self._expect(_HOOK, permit, span_s, band_t, late_s + SCAN_S)
            pumped_t_s = PUMPED_LOAD_FACTOR * self._pumped_t_s
            up, down = (WINCH_FACTOR * speed + pumped_t_s for speed in permit[_HOOK])
            slack_t = 2 * (band_t + swing_t) + HOOK_SLACK_SHARE * self._swl_t
            slack_t += snatching * snatch_t
            spans_s = span_s, late_s + mean.lag_s / 2, LONGEST_HEAVE_S
            motion.police(mean.mean_t - before_t, (up, down), spans_s, slack_t, now_s)
        # A slack wire may well read a steady zero.
        reading.stuck = (_frozen(reading, motion) and reading.value != 0) or self._unweighed.found
        self._name_load(now_s)

    @property
    def _picks_up(self) -> bool:
        return self._wanted[_HOOK] > 0 and self._load != "hanging"

    def _landing_t(self) -> float:
        """The most that a landing takes off the hook between two readings that come quickly."""
        step_t, heaviest_t = self._hook_step_t, self._heaviest_t
        gentle_t = greater(AS_DECLARED_SHARE * heaviest_t, TOUCH_FACTOR * step_t)
        return lesser(gentle_t, SNATCH_SHARE * heaviest_t + NEXT_WAVE_FACTOR * step_t)

    def _rises_and_falls(self, load_t: float) -> bool:
        """Whether a load that is being picked up swings more than one that hangs would."""
        variation = greater(self._variation, HOOK_VARIATION_SHARE)
        most_t = HEAVED_FACTOR * variation * load_t + HOOK_SLACK_SHARE * self._swl_t
        return self._picks_up and self._mean.amplitude_t > most_t

    def weigh_by_hull(self, residuals: Triple | None) -> None:
        """The heel, trim and draught that the model does not explain."""
        if self._readings[_HOOK].held_s < FROZEN_S:
            self._unweighed.forget()
        elif residuals is not None:
            self._unweighed.watch(residuals, self._per_hook_t, self._motions[_HOOK].offered)

    def _follow_bounce(self, now_s: float) -> None:
        """A wire that slackens and bears its load again within a wave is no failed sensor."""
        reading = self._readings[_HOOK]
        sagged_s, sagged_t = self._sagged
        if abs(reading.raw) < LIGHT_HOOK_SHARE * self._swl_t:
            if reading.value < -LIGHT_HOOK_SHARE * self._swl_t:
                reading.accept()  # no wire pushes, so the rise was a wave's snatch
                self._heaving = True
            elif self.seaway or self._heaving:
                self._slack_s = now_s
            return
        if reading.jumped_s <= self._slack_s:
            sagged_t = 0.0
        elif reading.jumped_s != sagged_s:
            return
        in_time = now_s - reading.jumped_s < LONGEST_HEAVE_S
        if in_time and reading.raw - sagged_t > -DROPPED_SHARE * reading.jump > 0.0:
            reading.accept()

    def _start_load(self, reading_t: float, now_s: float) -> None:
        """One reading may be anywhere in its swing, so a declared load that fits it is better."""
        declared_t = self._start.hook_t
        fits = abs(reading_t - declared_t) <= AS_DECLARED_SHARE * declared_t
        load_t = declared_t if fits else reading_t
        self._mean.start(load_t, self._variation * load_t, now_s)
        # Any other load may be half landed, until it has been seen to hang.
        self._load = "hanging" if fits else "passing over"

    def _name_load(self, now_s: float) -> None:
        slew, _, hook = self._motions
        if self._mean.mean_t < LIGHT_HOOK_SHARE * self._swl_t and not hook.way:
            self._load = "resting"
        elif (slew.way and not hook.way) or (hook.overdue and self._levers[_HOOK] > 0):
            # It is carried round, or the winch hoists and the load stays the same.
            self._load = "hanging"
        elif hook.moved_s == now_s or self._load == "resting":
            self._load = "passing over"

    def _check_loss(self, now_s: float, span_s: float) -> None:
        reading, mean = self._readings[_HOOK], self._mean
        # The mean lags behind a set-down. Only a fall that outruns any winch is missing.
        lowered_t = self._unlowered_t - WINCH_FACTOR * self._full_speeds[_HOOK] * span_s
        hung = not reading.may_slacken
        self._unlowered_t = greater(reading.value, lowered_t) if hung else reading.value
        load_t = lesser(mean.mean_t, self._unlowered_t)
        missing_t = load_t - reading.raw
        # Unless the winch or the sea may be setting it down, a load cannot go over a few readings.
        sudden = reading.jumped_s < math.inf or self._loss.suspected
        low = missing_t > LIGHT_HOOK_SHARE * self._swl_t
        low = low and missing_t > max(load_t / 3, 2.0 * mean.amplitude_t)
        turns_deg = None
        if low and not sudden and self._picks_up and load_t < AS_DECLARED_SHARE * self._heaviest_t:
            self._heaving = True  # a wave has taken back what it had put on the hook
        elif low and (sudden or hung):
            turns_deg = -missing_t * self._per_hook_t[0], -missing_t * self._per_hook_t[1]
            if not sudden:  # it went over several readings
                reading.jump, reading.jumped_s, reading.value = -missing_t, now_s, load_t
                self._sagged = now_s, reading.raw
        if self._loss.lost(now_s, turns_deg):
            self._load_lost_t = missing_t
            self._accept(_HOOK, now_s)

    def _accept(self, k: int, now_s: float) -> None:
        reading = self._readings[k]
        jumped = reading.jumped_s < math.inf
        reading.accept()
        if k == _HOOK and jumped:
            self._mean.start(reading.value, 0.0, now_s)
            self._unlowered_t = reading.value
        self._smooth[k] = reading.value
        self._motions[k].restart(self._mean.mean_t if k == _HOOK else reading.value)

    def _update_pose(self) -> None:
        slew_deg, radius_m = self._readings[0].value, self._readings[1].value
        if not math.isnan(slew_deg + radius_m + self._mean.mean_t):
            self.pose = Pose(slew_deg, radius_m, greater(self._mean.mean_t, 0.0))

    def report(self, now_s: float, findings: Findings) -> None:
        if self._load_lost_t:
            findings["hook_load_lost", None] = f"{self._load_lost_t:.0f} t"
            self._load_lost_t = 0.0
        self.blind = False
        for reading, motion in self._axes:
            self.blind |= reading.report(now_s, findings)
            if motion.too_fast(now_s):
                findings["permit_ignored", reading.name] = ""

    def acknowledge(self) -> None:
        self._unweighed.look_again()
        for k in range(3):
            self._accept(k, 0.0)
        self._update_pose()


def _frozen(reading: AxisReading, motion: AxisMotion) -> bool:
    """A frozen reading matters once its axis may have moved, and until it changes."""
    return (reading.stuck or motion.offered > reading.noise_band) and reading.frozen


def _within(reading: float | None, least: float, most: float) -> float | None:
    return reading if reading is not None and least <= reading <= most else None
