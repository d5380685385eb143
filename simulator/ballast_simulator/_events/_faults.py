"""The scenario's faults: when each holds, and how large it is."""

import math
from collections.abc import Callable

from ballast_core._model import Fault
from ballast_core.vessel import Scenario, Ship
from ballast_simulator._events._ticks import FAULTS, Process, Ticks

_DEFAULTS = {
    "pump_weak": 0.5,
    "link_loss": 1.0,
    "link_delay": 2.0,
    "link_duplicate": 1.0,
    "link_reorder": 0.4,
    "hook_load_lost": 120.0,
}
_SPIKE_OVER_BIAS = 5.0


class Faults:
    """What is wrong with the plant now. Each part reads the attributes that concern it."""

    def __init__(
        self, ticks: Ticks, scenario: Scenario, ship: Ship, on_onset: Callable[[int], None]
    ) -> None:
        self._ticks = ticks
        self._on_onset = on_onset
        self._active: dict[int, Fault] = {}
        self._sum_up()
        self.last_change_s = 0.0
        """The last time, past or to come, at which a fault begins or ends."""
        for number, fault in enumerate(scenario.faults):
            if fault.value is None and fault.kind != "valve_stuck":
                fault = fault.model_copy(update={"value": default_value(fault, scenario, ship)})
            self.last_change_s = max(self.last_change_s, fault.at_s + (fault.for_s or 0.0))
            ticks.begin(FAULTS, self._occur(number, fault))

    def _occur(self, number: int, fault: Fault) -> Process:
        yield self._ticks.timeout(self._ticks.count(fault.at_s))
        self._active[number] = fault
        self._sum_up()
        self._on_onset(number)
        if fault.for_s is not None:
            yield self._ticks.timeout(max(1, self._ticks.count(fault.for_s)))
            del self._active[number]
            self._sum_up()

    def _sum_up(self) -> None:
        """Work everything out afresh, so that the end of one fault leaves an overlapping one."""
        values: dict[str, dict[str, list[float]]] = {}
        self.sensors: dict[str, dict[int, Fault]] = {}
        for number, fault in self._active.items():
            target = fault.target or ""
            values.setdefault(fault.kind, {}).setdefault(target, []).append(fault.value or 0.0)
            if fault.kind.startswith("sensor_"):
                self.sensors.setdefault(target, {})[number] = fault
        self.tripped_pumps = set(values.get("pump_trip", ()))
        self.pump_shares = {n: math.prod(v) for n, v in values.get("pump_weak", {}).items()}
        self.stuck_valves: dict[str, float | None] = {
            fault.target or "": fault.value
            for fault in self._active.values()
            if fault.kind == "valve_stuck"
        }
        """The opening at which each jams; None where it stays as it is."""
        self.leaks_m3_h = {n: sum(v) for n, v in values.get("tank_leak", {}).items()}
        self.link = {kind: max(v[""]) for kind, v in values.items() if kind.startswith("link_")}
        self.power_ok = "power_loss" not in values
        self.emergency_stop = "emergency_stop" in values
        self.halted = self.emergency_stop or not self.power_ok
        self.reversed_pumps = set(values.get("pump_reversed", ()))
        self.crossed_gauges = self._swapped("gauges_crossed")
        self.crossed_valves = self._swapped("valves_crossed")
        """By a tank's name in messages, the tank that its cable really leads to."""
        self.permit_ignored = "permit_ignored" in values
        lost = values.get("hook_load_lost")
        self.watch_lost_load_s = max(lost[""]) if lost else None

    def _swapped(self, kind: str) -> dict[str, str]:
        leads: dict[str, str] = {}
        for fault in self._active.values():
            if fault.kind == kind and (one := fault.target) and (other := fault.other):
                leads[one], leads[other] = leads.get(other, other), leads.get(one, one)
        return leads


def default_value(fault: Fault, scenario: Scenario, ship: Ship) -> float:
    """A size that matters on this vessel, for a fault that states none."""
    if fault.kind == "tank_leak":
        return 0.1 * max((pump.flow_m3_h for pump in scenario.vessel.pumps), default=1000.0)
    if fault.kind not in ("sensor_bias", "sensor_spike"):
        return _DEFAULTS.get(fault.kind, 0.0)
    crane = scenario.vessel.crane
    biases: dict[str, float] = {
        **dict(zip(ship.tanks.names, (0.05 * ship.tanks.capacity_t).tolist(), strict=True)),
        "slew": 10.0,
        "radius": 0.1 * crane.reach_m[1],
        "hook": 0.1 * max(point.swl_t for point in crane.load_chart),
        "heel": 1.0,
        "second_heel": 1.0,
        "trim": 1.0,
        "draught": 0.5,
    }
    return biases[fault.target or ""] * (_SPIKE_OVER_BIAS if fault.kind == "sensor_spike" else 1)
