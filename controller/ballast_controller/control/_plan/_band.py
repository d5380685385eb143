"""The band that crane and pumps work in: the move's own target, drawn in to the user's aim."""

import math
from dataclasses import replace

from ballast_controller.control._plan._route import Route
from ballast_controller.control._state import CraneState, Effects, Intent, StateEstimate, Triple
from ballast_controller.control._tuning import (
    AIM,
    BAND,
    LEAST_CROSSING_S,
    LIFT_OFF_SWING,
    MOST_SPREAD,
    SWING_MEASURED_S,
)
from ballast_core.vessel import Scenario


class WorkingBand:
    def __init__(self, scenario: Scenario, route: Route) -> None:
        rules = scenario.ballasting
        self._route = route
        self._nearer = max(AIM - min(rules.aim_share, 1 - (rules.margin or 0.0)), 0.0)
        self._varies = rules.declared and any(move.target for move in scenario.moves)
        # A load m that hangs at an angle a from a tip at height h heels the ship by m·h·a/(Δ·GM).
        ship, tip_m = route.ship, scenario.vessel.crane.chart_at(scenario.start.radius_m)[1]
        at = ship.floating(ship.start_t, scenario.start)
        stiffness_t_m = float(at.displacement_t) * max(float(at.gmt_m), 0.1)
        self._swing_deg_t = math.degrees(
            (tip_m - float(at.draught_m)) * LIFT_OFF_SWING / stiffness_t_m
        )
        most_m3_h = max((pump.flow_m3_h for pump in scenario.vessel.pumps), default=0.0)
        self._run_t = LEAST_CROSSING_S / 2 * most_m3_h * ship.density_t_m3 / 3600
        self._swing_due, self._hoisted_s = False, -math.inf
        self._scaled: tuple[Effects, Triple, Effects] | None = None

    def expect_swing(self, now_s: float, crane: CraneState, intent: Intent) -> bool:
        """Keep room around lift-off for a swing that is yet to start. Whether that has changed."""
        hoisting = intent.directions[2] > 0 and crane.load != "hanging"
        if crane.last_ways[2] > 0:  # remembered, as the reading may well fall back once it hangs
            self._hoisted_s = crane.moved_s[2]
        lifted = now_s - self._hoisted_s < SWING_MEASURED_S
        # Lifting by ballast needs the whole band, and lifts off gently.
        was, self._swing_due = self._swing_due, (hoisting or lifted) and not intent.by_ballast
        return was != self._swing_due

    def within(self, estimate: StateEstimate) -> StateEstimate:
        """`estimate`, which is measured against the corridor, measured against this band."""
        if self._varies:
            estimate = self._retargeted(estimate)
        if not (self._nearer or self._swing_due):
            return estimate
        heel, trim, draught = estimate.spreads
        swing = 0.0
        if self._swing_due:
            stage = self._route.stage
            load_t = max(estimate.pose.hook_t, stage.pose.hook_t)
            swing = load_t * self._swing_deg_t / stage.target.heel_tolerance_deg
            # On a tender ship, a band so narrow would be crossed as soon as a pump had started.
            per_t = [each[0] for each in estimate.effects.tanks.values()]
            swing = min(swing, BAND - (max(per_t) - min(per_t)) * self._run_t)
        heel = max(min(max(heel, swing) + self._nearer, MOST_SPREAD), heel)
        trim = max(min(trim + self._nearer, MOST_SPREAD), trim)
        return replace(estimate, spreads=(heel, trim, draught))

    def _retargeted(self, estimate: StateEstimate) -> StateEstimate:
        stage, centre = self._route.stage, self._route.centre(estimate.pose)
        wide, narrow = self._route.corridor, stage.target.tolerances
        factors = _triple([a / b for a, b in zip(wide.tolerances, narrow, strict=True)])
        errors = [
            error * factor + (was - now) / tolerance
            for error, factor, was, now, tolerance in zip(
                estimate.errors, factors, wide.values, centre, narrow, strict=True
            )
        ]
        effects = estimate.effects
        if self._scaled is None or self._scaled[0] is not effects or self._scaled[1] != factors:
            crane = tuple(
                (_times(up, factors), _times(down, factors)) for up, down in effects.crane
            )
            tanks = {name: _times(each, factors) for name, each in effects.tanks.items()}
            self._scaled = effects, factors, Effects(crane, tanks, effects.levels_m)
        spreads = _triple([min(each, MOST_SPREAD) for each in _times(estimate.spreads, factors)])
        return replace(estimate, errors=_triple(errors), spreads=spreads, effects=self._scaled[2])


def _times(values: Triple, factors: Triple) -> Triple:
    return values[0] * factors[0], values[1] * factors[1], values[2] * factors[2]


def _triple(values: list[float]) -> Triple:
    return values[0], values[1], values[2]
