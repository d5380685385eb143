"""The crane's speed permit: as fast as still lets it stop inside every limit."""

import math

from ballast_controller.control._act._limits import MarginWatch, off_chart
from ballast_controller.control._act._stop_and_go import StopAndGo
from ballast_controller.control._state import (
    CraneState,
    Directions,
    Intent,
    Pace,
    Speeds,
    StateEstimate,
    Triple,
)
from ballast_controller.control._tuning import (
    BAND,
    BLIND_APPROACH_S,
    BLIND_S,
    DECIDE_S,
    GYRATION_SHARE,
    LATENCY_S,
    NEGLIGIBLE,
    SURE_SHARE,
    response_s,
)
from ballast_core._model import clamp, greater, lesser, rounded
from ballast_core.vessel import Scenario, Ship

_HOOK = 2
_FREE = Pace()
_ROOM_FOR = (
    "the pumps to bring back the heel",
    "the pumps to bring back the trim",
    "the pumps to bring back the draught",
)


class Governor:
    def __init__(self, scenario: Scenario, ship: Ship, noise_bands: Triple) -> None:
        self.pace = _FREE
        self._crane, habits = ship.vessel.crane, ship.vessel.habits
        self._full_speeds, self._noise_bands = self._crane.max_rates, noise_bands
        self._by_hand = habits.crane_control == "advice"
        self._relay = habits.crane_control == "stop_relay"
        gmt_m = min(float(ship.floating(ship.start_t, p).gmt_m) for p in scenario.waypoints())
        roll_period_s = ship.vessel.motion.roll_period_s or (
            2 * math.pi * GYRATION_SHARE * ship.vessel.breadth_m / math.sqrt(9.81 * max(gmt_m, 0.1))
        )
        self._late_s = response_s(habits) + max(LATENCY_S, 1 / scenario.sensors.crane_hz)
        # A crane stopped from heeling the ship at rate r overshoots by r times the blind time,
        # half its ramp and, as the hull swings on, the period over 2π. It may be rolling as far
        # already from the crane's start, so that counts twice. Half as much again is spare.
        stopping_s = 1.5 * (BLIND_S + self._crane.ramp_s / 2 + roll_period_s / math.pi)
        # x' = -x(t - d)/T comes to zero without overshoot if T is at least e·d.
        self._approach_s = max(stopping_s, math.e * (self._late_s + DECIDE_S / 2))
        self._bursts = [
            [StopAndGo(self._crane.ramp_s, roll_period_s) for _ in range(2)] for _ in range(3)
        ]
        self.margins = MarginWatch(self._crane, self._approach_s)

    def permit(
        self,
        now_s: float,
        ship: Ship,
        estimate: StateEstimate,
        intent: Intent,
        crane: CraneState,
        barred: Directions,
    ) -> Speeds:
        """Each axis may use up the room left in `_approach_s`, so it slows as the room goes."""
        directions = intent.directions
        barred = barred[0], barred[1], intent.winch_held or barred[_HOOK]
        self.margins.check(now_s, ship, estimate, directions)
        moving = 3 - directions.count(0)
        rooms = [(estimate.room(k, 1.0), estimate.room(k, -1.0)) for k in range(3)]
        beyond = off_chart(self._crane, estimate.pose, self._noise_bands)
        self.pace, boxed_in, shares = _FREE, False, []
        for axis, wanted in enumerate(directions):
            # Axes that move together share the room. A mean load shows its change late.
            sharing = moving + (wanted == 0)
            lag_s = crane.hook_lag_s if axis == _HOOK else 0.0
            approach_s = BLIND_APPROACH_S if crane.blind else self._approach_s + 2.0 * lag_s
            least, pair = crane.least_shares[axis], []
            unread = self._by_hand or not crane.wired[axis]
            for side, effects in enumerate(estimate.effects.crane[axis]):
                room_s, way = math.inf, -1 if side else 1
                for k, effect in enumerate(effects):
                    if effect > NEGLIGIBLE:
                        room_s = lesser(room_s, rooms[k][0] / effect)
                    elif effect < -NEGLIGIBLE:
                        room_s = lesser(room_s, rooms[k][1] / -effect)
                room_s /= sharing
                share = clamp(room_s / approach_s, 0.0, 1.0)
                boxed_in |= unread and (share < least or share < SURE_SHARE)
                if (axis, way) in beyond or way == barred[axis]:
                    share = 0.0
                    if way == wanted and way != barred[axis]:
                        self.pace = self.pace._replace(waits_for="a load within the crane's chart")
                elif axis == _HOOK and way > 0 and crane.load == "hanging":
                    # Hoisting a load that is clear adds nothing, but it might yet foul.
                    share = max(share, least, SURE_SHARE)
                elif way == wanted:
                    late_s = approach_s / 2 if crane.blind else self._late_s + 1.5 * lag_s
                    spans_s = room_s, approach_s, late_s
                    share = self._pace_axis(now_s, estimate, crane, (axis, side), sharing, spans_s)
                elif share < least:
                    share = 0.0
                pair.append(share)
            shares.append(pair)
        if boxed_in:
            self.pace = self.pace._replace(boxed_in=True)
        return self._speeds(shares, intent, crane)

    def _speeds(self, shares: list[list[float]], intent: Intent, crane: CraneState) -> Speeds:
        if intent.hold_point:  # lowering stays open, where it has a permit of its own
            shares = [[0.0, 0.0], [0.0, 0.0], [0.0, shares[_HOOK][1]]]
        if self._relay and not any(crane.wired):
            shares = self._as_one_relay(shares, intent.directions)
        return tuple(
            (rounded(up * full, 1e6), rounded(down * full, 1e6))
            for (up, down), full in zip(shares, self._full_speeds, strict=True)
        )

    def _pace_axis(
        self,
        now_s: float,
        estimate: StateEstimate,
        crane: CraneState,
        which: tuple[int, int],
        sharing: int,
        spans_s: Triple,
    ) -> float:
        """The share of full speed for a direction that is wanted. Notes what holds it back."""
        (axis, side), (room_s, approach_s, late_s) = which, spans_s
        effects, least = estimate.effects.crane[axis][side], crane.least_shares[axis]
        share = creep = clamp(room_s / approach_s, 0.0, 1.0)
        wanted_s = SURE_SHARE * approach_s
        if least:
            bursts = self._bursts[axis][side]
            width_s = min(
                2 * (BAND - spread) / greater(abs(effect) * sharing, NEGLIGIBLE)
                for effect, spread in zip(effects, estimate.spreads, strict=True)
            )
            share = bursts.share(now_s, least, creep, (room_s, width_s), late_s)
            wanted_s = lesser(bursts.wanted_s, 1.3 * least * approach_s)
        asked = abs(crane.levers[axis]) or 1.0
        if creep < asked or room_s < wanted_s:
            pace = self.pace
            slowed, starved, wanted = list(pace.slowed), list(pace.starved), list(pace.wanted_room)
            waits_for = pace.waits_for
            for k, effect in enumerate(effects):
                rate, room = abs(effect) * sharing, estimate.room(k, effect)
                if abs(effect) > NEGLIGIBLE and room < rate * greater(asked * approach_s, wanted_s):
                    slowed[k] = 1 if effect > 0 else -1
                    if room < rate * wanted_s:
                        starved[k], wanted[k], waits_for = slowed[k], rate * wanted_s, _ROOM_FOR[k]
            self.pace = Pace(
                (slowed[0], slowed[1], slowed[2]),
                (starved[0], starved[1], starved[2]),
                (wanted[0], wanted[1], wanted[2]),
                waits_for=waits_for,
            )
        if self.margins.share < greater(least, SURE_SHARE):
            self.pace = self.pace._replace(waits_for=f"a margin on the {self.margins.name} limit")
        return lesser(share, self.margins.share) if self.margins.share >= least else 0.0

    def _as_one_relay(self, shares: list[list[float]], directions: Directions) -> list[list[float]]:
        """With no levers, one relay frees every direction or none."""
        asked = [shares[axis][way < 0] for axis, way in enumerate(directions) if way]
        go = min(asked) if asked else min(map(min, shares))
        return [[go, go]] * 3

    def stand(self) -> None:
        """The crane is not being governed, so nothing holds it back."""
        self.pace = _FREE
