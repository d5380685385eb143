"""The last check on every command. It refuses by default, and trusts no stage before it."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from ballast_controller.control._protect._valve_rule import ValveFacts, ValveRule
from ballast_controller.control._state import STANDSTILL, Speeds, StateEstimate
from ballast_controller.control._tuning import BLIND_S
from ballast_core.vessel import SEA, Ship
from ballast_core.wire import LineUp, PumpsTelemetry


@dataclass(slots=True)
class Facts:
    active: bool
    """The supervisor's verdict: armed, fresh data, in sole charge and no alarm that holds."""
    crane_stopped: bool
    estimate: StateEstimate
    landing: bool
    """Whether a crane that is stopped may still lower its load."""
    feedback: PumpsTelemetry | None
    planned: Collection[str]
    """The tanks that the plan changes."""


class Gate:
    def __init__(
        self, ship: Ship, range_t: Callable[[int], tuple[float, float]], rule: ValveRule | None
    ) -> None:
        """`range_t` gives the least and the most that a tank may hold now.

        A pipe network has a `rule` for its valves.
        """
        self._range_t, self._rule = range_t, rule
        self._full_speeds = ship.vessel.crane.max_rates
        self._tanks = {
            name: (tank, ship.least_t.item(tank), ship.most_t.item(tank))
            for name, tank in ship.tanks.index.items()
        }
        self._drives = [
            (
                pump.name,
                frozenset(filter(pump.reaches, (SEA, *ship.tanks.names))),
                pump.flow_m3_h * ship.density_t_m3 / 3600 * (pump.ramp_s / 2 + BLIND_S),
            )
            for pump in (rule.drives if rule else ship.vessel.pumps)
        ]
        """The name of each, the ends that it reaches, and what it moves once told to stop."""

    def passed(
        self, facts: Facts | None, line_ups: Mapping[str, LineUp], speeds: Speeds
    ) -> tuple[dict[str, LineUp], Speeds]:
        """The line-ups and crane speeds that may be sent; all else is left out, stopped or zero."""
        if facts is None or not facts.active or not math.isfinite(sum(facts.estimate.errors)):
            return {}, STANDSTILL
        estimate = facts.estimate
        # Once the ship is out of tolerance, nothing may add to its worst error. Heel and trim can
        # capsize her, so they come before any draught.
        errors = estimate.errors
        worst = int(abs(errors[1]) > abs(errors[0]))
        worst = worst if abs(errors[worst]) >= 1.0 else 2
        outward = errors[worst] if abs(errors[worst]) >= 1.0 else 0.0

        passed = self._pumps(estimate, line_ups, worst, outward)
        if self._rule:
            if facts.feedback is None:
                return {}, STANDSTILL
            valve_facts = ValveFacts(estimate, facts.feedback, facts.planned, self._may_move)
            passed = self._rule.passed(passed, valve_facts)
        if facts.crane_stopped:
            speeds = (*STANDSTILL[:2], (0.0, speeds[2][1] if facts.landing else 0.0))
        allowed = []
        for axis, full in enumerate(self._full_speeds):
            (up, down), (rising, falling) = speeds[axis], estimate.effects.crane[axis]
            # A NaN fails the comparison, and so gives zero.
            up = up if up > 0.0 and rising[worst] * outward <= 0.0 else 0.0
            down = down if down > 0.0 and falling[worst] * outward <= 0.0 else 0.0
            allowed.append((up if up < full else full, down if down < full else full))
        return passed, tuple(allowed)

    def _pumps(
        self, estimate: StateEstimate, line_ups: Mapping[str, LineUp], worst: int, outward: float
    ) -> dict[str, LineUp]:
        passed: dict[str, LineUp] = {}
        effects, out = estimate.effects.tanks, estimate.tanks_out
        spares_t = {SEA: [math.inf, math.inf]}
        for name, reach, run_on_t in self._drives:
            if name not in line_ups or name in estimate.pumps_out:
                continue
            line_up = line_ups[name]
            source, destination = ends = line_up.source, line_up.destination
            if source == destination or not (reach.issuperset(ends) and out.isdisjoint(ends)):
                continue
            drawn = spares_t[source] = spares_t.get(source) or self._spare_t(source)
            filled = spares_t[destination] = spares_t.get(destination) or self._spare_t(destination)
            if line_up.running:
                drawn[0], drawn[1] = drawn[0] - run_on_t, drawn[1] + run_on_t
                filled[0], filled[1] = filled[0] + run_on_t, filled[1] - run_on_t
            effect = effects[destination][worst] - effects[source][worst]
            if not (drawn[0] >= 0.0 and filled[1] >= 0.0 and effect * outward <= 0.0):
                line_up = line_up.model_copy(update={"running": False})
            passed[name] = line_up
        return passed

    def _spare_t(self, name: str) -> list[float]:
        """What a tank can surely give, and take, within its fill limits."""
        tank, floor_t, ceiling_t = self._tanks[name]
        least_t, most_t = self._range_t(tank)
        return [least_t - floor_t, ceiling_t - most_t]

    def _may_move(self, tank: str, filled: bool) -> bool:
        return self._spare_t(tank)[filled] > 0.0
