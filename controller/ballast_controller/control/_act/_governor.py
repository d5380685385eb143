"""The crane's speed permit: as fast as still lets it stop inside every limit."""

import math

import numpy as np

from ballast_controller.control._act._stop_and_go import StopAndGo
from ballast_controller.control._alarms import Findings
from ballast_controller.control._state import (
    AT_REST,
    CraneState,
    Directions,
    Intent,
    Pace,
    Speeds,
    StateEstimate,
    Triple,
)
from ballast_controller.control._tuning import (
    AMPLE_MARGIN_SHARE,
    AMPLE_VALID_S,
    BAND,
    BLIND_APPROACH_S,
    BLIND_S,
    DECIDE_S,
    GYRATION_SHARE,
    LATENCY_S,
    LIMITS_VALID_S,
    NEGLIGIBLE,
    SURE_SHARE,
    response_s,
)
from ballast_core._model import Boom, clamp, greater, lesser, rounded
from ballast_core.vessel import Limit, Pose, Scenario, Ship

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
        self._boom, self._reach_m = Boom(self._crane), self._crane.reach_m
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
        self._limits_until_s = self._surveyed_until_s = -math.inf
        self._tight = self._tight_further = 0
        """Only so many of the first limits need checking: by the near look, and by the far one."""
        self._limits_for = AT_REST
        self._limit_share, self._limit_name = 1.0, ""
        self._exceeded: dict[str, str] = {}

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
        if directions != self._limits_for or now_s >= self._limits_until_s:
            self._check_limits(now_s, ship, estimate, directions)
        moving = 3 - directions.count(0)
        rooms = [(estimate.room(k, 1.0), estimate.room(k, -1.0)) for k in range(3)]
        off_chart = self._off_chart(estimate.pose)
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
                if (axis, way) in off_chart or way == barred[axis]:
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
        if self._limit_share < greater(least, SURE_SHARE):
            self.pace = self.pace._replace(waits_for=f"a margin on the {self._limit_name} limit")
        return lesser(share, self._limit_share) if self._limit_share >= least else 0.0

    def _as_one_relay(self, shares: list[list[float]], directions: Directions) -> list[list[float]]:
        """With no levers, one relay frees every direction or none."""
        asked = [shares[axis][way < 0] for axis, way in enumerate(directions) if way]
        go = min(asked) if asked else min(map(min, shares))
        return [[go, go]] * 3

    def _off_chart(self, pose: Pose) -> list[tuple[int, int]]:
        """The axes and ways that would take the load further beyond the chart."""
        _, band_m, band_t = self._noise_bands
        inner_m, outer_m = self._reach_m
        swl_t = self._boom.chart_at(pose.radius_m - band_m)[0]
        barred = []
        # What is left of the load's swing must not stop a lift at the chart's very limit.
        if pose.hook_t > 1.01 * swl_t + band_t:
            barred += [(1, 1), (_HOOK, 1)]
        if pose.radius_m > outer_m + band_m:
            barred.append((1, 1))
        if pose.radius_m < inner_m - band_m:
            barred.append((1, -1))
        return barred

    def _limits_after(
        self,
        ship: Ship,
        estimate: StateEstimate,
        directions: Directions,
        span_s: float,
        count: int | None = None,
    ) -> list[Limit]:
        slew_deg, radius_m, hook_t = (
            at + way * speed * (self._approach_s + span_s)
            for at, way, speed in zip(estimate.pose, directions, self._full_speeds, strict=True)
        )
        return ship.limits(estimate.contents_t, Pose(slew_deg, radius_m, max(hook_t, 0.0)), count)

    def _check_limits(
        self, now_s: float, ship: Ship, estimate: StateEstimate, directions: Directions
    ) -> None:
        """Stability and strength: slow the wanted motion where it would use up a margin.

        The costly limits come last. While ample they wait, though an earlier one is tight.
        """
        if directions != self._limits_for or now_s + LIMITS_VALID_S > self._surveyed_until_s:
            further = self._limits_after(ship, estimate, directions, AMPLE_VALID_S)
            self._tight_further = _count_tight(further)
            self._limits_for, self._surveyed_until_s = directions, now_s + AMPLE_VALID_S
        count = max(self._tight, self._tight_further)
        self._limits_until_s = now_s + (LIMITS_VALID_S if count else AMPLE_VALID_S)
        self._limit_share, self._exceeded = 1.0, {}
        if not count:
            return
        later = self._limits_after(ship, estimate, directions, LIMITS_VALID_S, count)
        self._tight = _count_tight(later)
        if all(limit.margin >= 0 for limit in later):
            return
        present = ship.limits(estimate.contents_t, estimate.pose, count)
        for now, then in zip(present, later, strict=True):
            margin, margin_then = float(np.min(now.margin)), float(np.min(then.margin))
            if margin < 0:
                self._exceeded[now.name] = f"by {-margin:.3g} {now.unit}"
            if margin_then < min(margin, 0.0):
                share = max(margin, 0.0) / (margin - margin_then)
                if share < self._limit_share:
                    self._limit_share, self._limit_name = share, now.name

    def stand(self) -> None:
        """The crane is not being governed, so nothing holds it back."""
        self.pace = _FREE

    def report(self, findings: Findings) -> None:
        for name, detail in self._exceeded.items():
            findings["limit_exceeded", name] = detail


def _count_tight(limits: list[Limit]) -> int:
    """How many limits there are up to the last one whose margin is not ample."""
    for count in range(len(limits), 0, -1):
        limit = limits[count - 1]
        if not limit.margin >= AMPLE_MARGIN_SHARE * np.abs(limit.bound):
            return count
    return 0
