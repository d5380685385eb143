"""The scenario's faults: when each holds, and how large it is."""

import bisect
import math
from collections.abc import Callable, Mapping

from ballast_core._model import Fault, clauses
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
        self,
        ticks: Ticks,
        scenario: Scenario,
        ship: Ship,
        on_onset: Callable[[int], None],
        truth: Callable[[], Mapping[str, float]],
    ) -> None:
        self._ticks, self._scenario, self._ship = ticks, scenario, ship
        self._on_onset, self._truth = on_onset, truth
        self.known: list[Fault] = []
        """The scenario's and then the injected ones, whether or not they have begun."""
        self._active: dict[int, Fault] = {}
        self._sum_up()
        self.last_change_s = 0.0
        """The last time, past or to come, at which a fault begins or ends."""
        self.outages_s: list[tuple[float, float]] = []
        """When the controller dies and when the next one starts, as far as is known yet."""
        self.link_spoilt = False
        """Whether a fault of the link has ever begun."""
        for fault in scenario.faults:
            if not fault.when:
                self._foresee(fault, fault.at_s)
            ticks.begin(FAULTS, self._occur(self._add(fault)))

    def inject(self, fault: Fault) -> None:
        """Between ticks. It holds from the next one, unless it has a condition to wait for."""
        number = self._add(fault)
        if not fault.when:
            self._foresee(fault, self._ticks.start_s)
            self._begin(number)
        self._ticks.begin(FAULTS, self._occur(number) if fault.when else self._last(number))

    def holding(self, kind: str | None = None, target: str | None = None) -> dict[int, Fault]:
        return {
            number: fault
            for number, fault in self._active.items()
            if kind in (None, fault.kind) and target in (None, fault.target)
        }

    def clear(self, kind: str | None, target: str | None) -> None:
        for number in self.holding(kind, target):
            del self._active[number]
        self._sum_up()

    def _add(self, fault: Fault) -> int:
        if fault.value is None and fault.kind != "valve_stuck":
            value = default_value(fault, self._scenario, self._ship)
            fault = fault.model_copy(update={"value": value})
        self.known.append(fault)
        return len(self.known) - 1

    def _foresee(self, fault: Fault, onset_s: float) -> None:
        ended_s = onset_s + (fault.for_s or 0.0)
        self.last_change_s = max(self.last_change_s, ended_s)
        if fault.kind == "controller_restart":
            bisect.insort(self.outages_s, (onset_s, ended_s))

    def _occur(self, number: int) -> Process:
        ticks, fault = self._ticks, self.known[number]
        yield ticks.timeout(max(0, ticks.count(fault.at_s) - ticks.number))
        if fault.when:
            awaited = clauses(fault.when)
            while not all(clause.holds(self._truth()) for clause in awaited):
                yield ticks.timeout(1)
            self._foresee(fault, ticks.start_s)
        self._begin(number)
        yield from self._last(number)

    def _begin(self, number: int) -> None:
        self._active[number] = self.known[number]
        self._sum_up()
        self.link_spoilt |= self.known[number].kind.startswith("link_")
        self._on_onset(number)

    def _last(self, number: int) -> Process:
        if (for_s := self.known[number].for_s) is not None:
            yield self._ticks.timeout(max(1, self._ticks.count(for_s)))
            self._active.pop(number, None)
            self._sum_up()

    def _sum_up(self) -> None:
        """Work everything out afresh, so that the end of one fault leaves an overlapping one."""
        values: dict[str, dict[str, list[float]]] = {}
        self.sensors: dict[str, dict[int, Fault]] = {}
        for number, fault in self._active.items():
            targets = [fault.target or ""]
            if fault.target is None and fault.kind.startswith("pump_"):
                targets = [pump.name for pump in self._scenario.vessel.pumps]
            for target in targets:
                values.setdefault(fault.kind, {}).setdefault(target, []).append(fault.value or 0.0)
            if fault.kind.startswith("sensor_"):
                self.sensors.setdefault(targets[0], {})[number] = fault
        self.tripped_pumps = set(values.get("pump_trip", ()))
        self.pump_shares = {n: math.prod(v) for n, v in values.get("pump_weak", {}).items()}
        self.stuck_valves: dict[str, float | None] = {
            fault.target or "": fault.value
            for fault in self._active.values()
            if fault.kind == "valve_stuck"
        }
        """The opening at which each jams; None where it stays as it is."""
        self.leaks_m3_h = {n: sum(v) for n, v in values.get("tank_leak", {}).items()}
        self.link = {
            f"telemetry/{stream}" if stream else kind: max(sizes)
            for kind, by_stream in values.items()
            if kind.startswith("link_")
            for stream, sizes in by_stream.items()
        }
        """By kind; and by its topic, the share that one stream alone loses."""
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
