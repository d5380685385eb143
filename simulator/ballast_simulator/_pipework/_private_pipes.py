"""A vessel that describes no network: each pump has pipes of its own to every tank."""

import math

from ballast_core._model import Pump as PumpSpec
from ballast_core._model import greater
from ballast_core.vessel import Scenario
from ballast_core.wire import LineUp
from ballast_simulator._events import DRIVES, Faults, Process, Ticks
from ballast_simulator._pipework._drive import GRAVITY_M_S2, PumpDrive
from ballast_simulator._pipework._strays import StrayMeter
from ballast_simulator._pipework._valves import ValveBank, towards
from ballast_simulator._pipework._water import Water


class PrivatePipes:
    """Each tank and the sea have one valve, named as they are."""

    shut_ins = 0
    """A pump here runs only while both its valves are open."""

    def __init__(
        self, ticks: Ticks, scenario: Scenario, faults: Faults, water: Water, changeover_s: float
    ) -> None:
        self._water = water
        stroke_s = scenario.vessel.valves.stroke_s * scenario.plant.habits.valve_stroke_factor
        self.valves = ValveBank(dict.fromkeys(water.index, stroke_s), ticks.tick_s, faults)
        self.drives: dict[str, PumpDrive] = {}
        self.strays = StrayMeter(ticks, self.drives, changeover_s)
        self._pumps = {
            spec.name: _LonePump(ticks, spec, scenario, faults, water, self)
            for spec in scenario.vessel.pumps
        }
        self.drives.update(self._pumps)

    def line_up(self, asked: dict[str, LineUp]) -> dict[str, LineUp]:
        """Take up those of the line-ups that are possible, and return them."""
        possible = {name: each for name, each in asked.items() if self._possible(name, each)}
        ends = (end for each in possible.values() for end in (each.source, each.destination))
        self.valves.named = dict.fromkeys(ends, 1.0)
        for name, pump in self._pumps.items():
            pump.held = name in possible
            if line_up := possible.get(name):
                pump.lined_up = (line_up.source, line_up.destination)
        return possible

    def stroke(self) -> None:
        self.valves.stroke()

    def _possible(self, name: str, line_up: LineUp) -> bool:
        pump, ends = self._pumps.get(name), (line_up.source, line_up.destination)
        return (
            pump is not None
            and line_up.source != line_up.destination
            and all(end in self._water.index and pump.spec.reaches(end) for end in ends)
        )


class _LonePump(PumpDrive):
    """On or off. It takes a new route only once it has stopped."""

    def __init__(
        self,
        ticks: Ticks,
        spec: PumpSpec,
        scenario: Scenario,
        faults: Faults,
        water: Water,
        pipes: PrivatePipes,
    ) -> None:
        super().__init__(spec.name, ticks, scenario.plant.habits)
        self.spec = spec
        self._factor = scenario.plant.pump_factor
        self._passes_water = scenario.plant.habits.pumps_pass_water
        self._faults, self._water, self._pipes = faults, water, pipes
        self._openings = pipes.valves.openings
        self._tonnes_per_m3_h = water.density_t_m3 * ticks.tick_s / 3600
        self.lined_up: tuple[str, str] | None = None
        """Its latest line-up, which it still `held` or whose valves may yet be shutting."""
        self.held = False
        ticks.begin(DRIVES, self._run())

    def _run(self) -> Process:
        route = None
        while True:
            if route != self.wanted:  # a new line-up waits for the starter afresh
                route = self.wanted
                self.switch(False)
            if route and self.switch(self._may_run(route)):
                yield from self._deliver(route)
                continue
            if self._passes_water and self.lined_up:
                self._run_downhill(self.lined_up)
            yield self._ticks.next

    def _may_run(self, route: tuple[str, str]) -> bool:
        return (
            self.wanted == route
            and self._openings.get(route[0]) == 1.0 == self._openings.get(route[1])
            and self.name not in self._faults.tripped_pumps
        )

    def _deliver(self, route: tuple[str, str]) -> Process:
        spec, water, tick_s = self.spec, self._water, self._ticks.tick_s
        ends = water.index[route[0]], water.index[route[1]]
        notch = tick_s / spec.ramp_s if spec.ramp_s else 1.0
        shutoff_head_m, droop = spec.shutoff_head_m, spec.droop
        kwh_t_m = GRAVITY_M_S2 / spec.efficiency / 3600
        self.route, ramp, share, against_m = route, 0.0, 0.0, math.nan
        faults, levels_m = self._faults, water.levels_m
        while self.route:
            before, may_run = share, self._may_run(route)
            if not (may_run and self.driven and self.delivering):
                driven = self.switch(may_run)
                ramp = share = towards(ramp, float(driven), notch)
                self.delivering, self.route = ramp == 1.0, route if ramp else None
                if not driven:  # a valve that shuts faster than the pump slows throttles it
                    share = min(ramp, *(self._openings.get(end, 0.0) for end in route))
            source, destination = ends[::-1] if self.name in faults.reversed_pumps else ends
            static_m = levels_m[destination] - levels_m[source]
            if static_m != against_m:  # the tanks' levels are renewed once a second
                against_m, curve_m3_h = static_m, spec.flow_against_m3_h(static_m)
                head_m = greater(0.0, shutoff_head_m - droop * curve_m3_h * curve_m3_h)
                sound_m3_h, kwh_t = curve_m3_h * self._factor, head_m * kwh_t_m
            full_m3_h = sound_m3_h
            if faults.pump_shares:
                full_m3_h *= faults.pump_shares.get(self.name, 1.0)
            wanted_t = full_m3_h * (before + share) * 0.5 * self._tonnes_per_m3_h
            moved_t = water.flow(source, destination, wanted_t)
            self.flow_m3_h = full_m3_h * share * moved_t / wanted_t if moved_t else 0.0
            water.pumped_t += moved_t
            self.energy_kwh += moved_t * kwh_t
            yield self._ticks.next

    def _run_downhill(self, ends: tuple[str, str]) -> None:
        """At no speed, the pump's curve and its pipes leave Q = Q_rated·√(fall / H₀)."""
        opening = min(self._openings.get(ends[0], 0.0), self._openings.get(ends[1], 0.0))
        if not self.held and (not opening or all(end in self._pipes.valves.named for end in ends)):
            self.lined_up = None  # its valves have shut, or are now another pump's
        elif opening:
            water = self._water
            low, high = sorted(ends, key=lambda end: water.levels_m[water.index[end]])
            fall_m = water.levels_m[water.index[high]] - water.levels_m[water.index[low]]
            flow_m3_h = self.spec.flow_m3_h * opening * math.sqrt(fall_m / self.spec.shutoff_head_m)
            wanted_t = flow_m3_h * self._tonnes_per_m3_h
            moved_t = water.flow(water.index[high], water.index[low], wanted_t)
            self._pipes.strays.watch(high, low, moved_t)
