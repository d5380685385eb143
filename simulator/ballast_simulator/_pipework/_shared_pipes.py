"""A vessel with a pipe network: pumps and gravity move water wherever the open valves let it."""

from ballast_core._model import Pump as PumpSpec
from ballast_core._pipework import Flows, PipeNetwork, PipeRoute
from ballast_core.vessel import SEA, Scenario
from ballast_core.wire import LineUp
from ballast_simulator._events import DRIVES, Faults, Process, Ticks
from ballast_simulator._pipework._drive import GRAVITY_M_S2, PumpDrive
from ballast_simulator._pipework._strays import StrayMeter
from ballast_simulator._pipework._valves import ValveBank, towards
from ballast_simulator._pipework._water import Water

OUTPUTS = "valves"
"""A line-up of this name from sea to sea makes the command a PLC's bare outputs: its valves open,
and each other line-up only runs its pump."""

# A pump is shut in when it has had no way open at least this far, for this long.
_AJAR, _SHUT_IN_S = 0.1, 1.0


class _NetworkDrive(PumpDrive):
    def __init__(self, name: str, ticks: Ticks, scenario: Scenario, spec: PumpSpec | None) -> None:
        super().__init__(name, ticks, scenario.plant.habits)
        self.spec, self.gravity = spec, spec is None
        self.notch = ticks.tick_s / spec.ramp_s if spec and spec.ramp_s else 1.0
        self.turning = 0.0
        """The share of full speed, negative in reverse."""
        self.aim = 0.0
        """The same, as commanded."""
        self.awaits: tuple[str, ...] | None = None
        """The valves of a route that the plant picked, for which it then waits itself."""
        self.shut_in_s = 0.0


class SharedPipes:
    """It opens the valves that a command names and runs the pumps at once, right or wrong.

    Only for a line-up that names no valves does it pick a route, and wait for that to open.
    """

    def __init__(
        self,
        ticks: Ticks,
        scenario: Scenario,
        faults: Faults,
        water: Water,
        network: PipeNetwork,
        changeover_s: float,
    ) -> None:
        self._ticks, self._faults, self._water, self._network = ticks, faults, water, network
        self._factor, slow = scenario.plant.pump_factor, scenario.plant.habits.valve_stroke_factor
        strokes_s = {name: stroke_s * slow for name, stroke_s in network.strokes_s.items()}
        self.valves = ValveBank(strokes_s, ticks.tick_s, faults)
        self._drives = {
            name: _NetworkDrive(name, ticks, scenario, network.pumps.get(name))
            for name in network.drives
        }
        self.drives: dict[str, PumpDrive] = dict(self._drives)
        self.strays = StrayMeter(ticks, self.drives, changeover_s)
        self.shut_ins = 0
        self._stale = True
        self._flows = Flows({}, {}, {})
        self._legs: list[tuple[str, str, float]] = []
        self._tonnes_per_m3_h = water.density_t_m3 * ticks.tick_s / 3600
        ticks.begin(DRIVES, self._run())

    def line_up(self, asked: dict[str, LineUp]) -> dict[str, LineUp]:
        """Take up those of the line-ups that are possible, and return them."""
        outputs = asked.get(OUTPUTS)
        bare = outputs is not None and outputs.source == outputs.destination == SEA
        given = outputs.valves if outputs and bare else ()
        named = [valve for valve in given if valve in self._network.strokes_s]
        taken = self._from_outputs(asked, named) if bare else {}
        picked: list[PipeRoute] = []
        for name, drive in self._drives.items():
            drive.awaits, drive.aim = None, 0.0
            line_up = taken.get(name) if bare else self._completed(drive, asked.get(name), picked)
            if line_up is None:
                continue
            taken[name] = line_up
            # A gravity line stands still by keeping its own valve shut.
            named += [valve for valve in line_up.valves if line_up.running or valve != name]
            if line_up.running:
                speed = max(line_up.speed, drive.spec.min_speed) if drive.spec else 1.0
                drive.aim = -speed if line_up.reverse else speed
        self.valves.named = dict.fromkeys(named, 1.0)
        return taken

    def _from_outputs(self, asked: dict[str, LineUp], valves: list[str]) -> dict[str, LineUp]:
        """The line-ups that bare outputs amount to. A pump with no way open has the sea's name."""
        pumps = self._network.pumps
        running = {
            name: each.reverse and pumps[name].reversible
            for name, each in asked.items()
            if name in pumps and each.running
        }
        everything = dict.fromkeys(pumps, False) | running
        taken = {OUTPUTS: asked[OUTPUTS]}
        for name, each in self._network.infer(valves, everything, self._water.heads_m()[0]).items():
            runs = name in running or name not in pumps
            if runs or name in asked or (each.sources and each.destinations):
                taken[name] = LineUp(
                    source=(*each.sources, SEA)[0],
                    destination=(*each.destinations, SEA)[0],
                    running=runs,
                    reverse=each.reverse,
                    speed=asked[name].speed if name in asked else 1.0,
                )
        return taken

    def _completed(
        self, drive: _NetworkDrive, line_up: LineUp | None, picked: list[PipeRoute]
    ) -> LineUp | None:
        """`line_up` with its valves named, or None if the plant cannot make sense of it."""
        network, index = self._network, self._water.index
        if line_up is None or line_up.source == line_up.destination:
            return None
        if line_up.valves:
            known = line_up.source in index and line_up.destination in index
            turns = not line_up.reverse or drive.spec is None or drive.spec.reversible
            fitted = network.strokes_s.keys() >= set(line_up.valves)
            return line_up if known and turns and fitted else None
        route = network.route(drive.name, line_up.source, line_up.destination, beside=picked)
        if route is None:
            return None
        picked.append(route)
        drive.awaits = route.valves
        return line_up.model_copy(update={"valves": route.valves, "reverse": route.reverse})

    def stroke(self) -> None:
        self._stale |= self.valves.stroke()

    def _run(self) -> Process:
        ticks = self._ticks
        while True:
            for drive in self._drives.values():
                if drive.aim or drive.route:
                    self._work(drive)
                else:
                    drive.switch(False)
            # Levels change slowly, and are surveyed once a second.
            if self._stale or ticks.start_s.is_integer():
                self._solve()
            self._move()
            yield ticks.next

    def _work(self, drive: _NetworkDrive) -> None:
        openings = self.valves.openings
        if drive.spec is None:
            drive.driven = bool(drive.aim)
            drive.delivering = drive.driven and openings.get(drive.name) == 1.0
            if drive.driven:
                drive.route, drive.reverse = drive.wanted, drive.aim < 0
            elif drive.name not in openings or drive.name in self._faults.stuck_valves:
                drive.route = None
            return
        ready = drive.awaits is None or (
            drive.route in (None, drive.wanted) and all(openings.get(v) == 1 for v in drive.awaits)
        )
        sound = drive.name not in self._faults.tripped_pumps
        # It has to stop before it can turn the other way.
        drive.switch(bool(drive.aim) and drive.aim * drive.turning >= 0 and ready and sound)
        turning = towards(drive.turning, drive.aim if drive.driven else 0.0, drive.notch)
        self._stale |= turning != drive.turning
        drive.turning, drive.delivering = turning, drive.driven and turning == drive.aim
        if drive.driven:
            drive.route, drive.reverse = drive.wanted, turning < 0
        elif not turning:
            drive.route = None
        drive.speed = abs(turning) if drive.spec.min_speed < 1 else None
        self._watch_shut_in(drive, drive.spec)

    def _watch_shut_in(self, drive: _NetworkDrive, spec: PumpSpec) -> None:
        blocked = False
        if drive.driven and drive.flow_m3_h < spec.flow_m3_h / 2:
            ajar = [name for name, opening in self.valves.openings.items() if opening >= _AJAR]
            served = self._network.infer(ajar, {drive.name: drive.reverse})[drive.name]
            blocked = not (served.sources and served.destinations)
        before_s = drive.shut_in_s
        drive.shut_in_s = before_s + self._ticks.tick_s if blocked else 0.0
        self.shut_ins += before_s <= _SHUT_IN_S < drive.shut_in_s

    def _solve(self) -> None:
        self._stale = False
        speeds = {
            name: -drive.turning if name in self._faults.reversed_pumps else drive.turning
            for name, drive in self._drives.items()
            if drive.turning
        }
        shares = {name: self._factor * self._faults.pump_shares.get(name, 1.0) for name in speeds}
        heads_m, soundings_m = self._water.heads_m()
        flows = self._network.solve(self.valves.openings, speeds, heads_m, soundings_m, shares)
        self._flows, self._legs = flows, self._paired(dict(flows.ends))

    def _paired(self, gains_m3_h: dict[str, float]) -> list[tuple[str, str, float]]:
        """The gains as flows from one end to another: those of the line-ups, and then the rest."""
        legs = []
        lined_up = [drive.route for drive in self._drives.values() if drive.route]
        for source, destination in (*lined_up, *((a, b) for a in gains_m3_h for b in gains_m3_h)):
            flow_m3_h = min(-gains_m3_h.get(source, 0.0), gains_m3_h.get(destination, 0.0))
            if flow_m3_h > 1e-6:
                gains_m3_h[source] += flow_m3_h
                gains_m3_h[destination] -= flow_m3_h
                legs.append((source, destination, flow_m3_h))
        return legs

    def _move(self) -> None:
        water, stopped = self._water, set()
        for source, destination, flow_m3_h in self._legs:
            wanted_t = flow_m3_h * self._tonnes_per_m3_h
            if moved_t := water.flow(water.index[source], water.index[destination], wanted_t):
                self.strays.watch(source, destination, moved_t)
            else:  # into a full tank
                stopped.add((source, destination))
        for name, drive in self._drives.items():
            drive.flow_m3_h = 0.0
            if drive.route and drive.route not in stopped:
                through_m3_h = self._flows.drives.get(name, 0.0)
                # The meter of a pump that is wired backwards shows its flow as if it were right.
                backwards = drive.reverse != (name in self._faults.reversed_pumps)
                drive.flow_m3_h = max(0.0, -through_m3_h if backwards else through_m3_h)
            if drive.flow_m3_h and (spec := drive.spec):
                pumped_t = drive.flow_m3_h * self._tonnes_per_m3_h
                head_m = drive.turning**2 * spec.shutoff_head_m - spec.droop * drive.flow_m3_h**2
                water.pumped_t += pumped_t
                work_kj = pumped_t * GRAVITY_M_S2 * max(0.0, head_m)
                drive.energy_kwh += work_kj / spec.efficiency / 3600
