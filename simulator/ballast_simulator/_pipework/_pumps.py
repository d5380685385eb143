"""The ballast drive: turns the command in force into valve strokes and pump runs."""

from collections.abc import Callable

from ballast_core._pipework import PipeNetwork
from ballast_core.vessel import Scenario
from ballast_core.wire import LineUp, PumpCommand
from ballast_simulator._events import VALVES, Faults, Process, Ticks
from ballast_simulator._pipework._private_pipes import PrivatePipes
from ballast_simulator._pipework._shared_pipes import SharedPipes
from ballast_simulator._pipework._water import Water

# What a controller that sequences on feedback needs, beyond strokes, ramp and starter.
_FEEDBACK_S = 3.0


class Pumping:
    """The pumps and valves, and the true counts of what they did."""

    def __init__(
        self,
        ticks: Ticks,
        scenario: Scenario,
        faults: Faults,
        water: Water,
        on_refusal: Callable[[str, LineUp], None],
    ) -> None:
        self._on_refusal = on_refusal
        self._ticks = ticks
        self._faults = faults
        network = PipeNetwork.of(scenario.vessel)
        changeover_s = _changeover_s(scenario, network)
        self._pipes = (
            SharedPipes(ticks, scenario, faults, water, network, changeover_s)
            if network
            else PrivatePipes(ticks, scenario, faults, water, changeover_s)
        )
        self.pumps = self._pipes.drives
        """The pumps, and then any gravity lines."""
        self.openings = self._pipes.valves.openings
        """Every valve that is not shut."""
        self.command: PumpCommand | None = None
        self.by_hand: dict[str, LineUp | None] = {}
        """The pumps that an instructor has taken from the controller. None is stopped."""
        self._in_force: dict[str, LineUp] = {}
        self.refused_line_ups = 0
        ticks.begin(VALVES, self._run())

    @property
    def pump_starts(self) -> int:
        return sum(pump.starts for pump in self.pumps.values())

    @property
    def valve_strokes(self) -> int:
        """Opening and shutting count one each."""
        return self._pipes.valves.strokes

    @property
    def shut_ins(self) -> int:
        """The times that a pump was driven with no open way in or out."""
        return self._pipes.shut_ins

    @property
    def unplanned_t(self) -> float:
        """The water that has run where no commanded line-up sent it. Leaks are not counted."""
        return self._pipes.strays.unplanned_t

    @property
    def first_unplanned_s(self) -> float | None:
        return self._pipes.strays.first_s

    def label(self, valve: str) -> str:
        """The name under which a valve's position is reported."""
        for name, leads_to in self._faults.crossed_valves.items():
            if leads_to == valve:
                return name
        return valve

    def _run(self) -> Process:
        last: dict[str, LineUp] = {}
        while True:
            obeyed = None if self._faults.halted else self.command
            asked = obeyed.line_ups if obeyed else {}
            if self.by_hand and not self._faults.halted:
                asked = {name: each for name, each in {**asked, **self.by_hand}.items() if each}
            if crossed := self._faults.crossed_valves:
                asked = {name: _rewired(each, crossed) for name, each in asked.items()}
            if asked != last:
                last = asked.copy()
                self._line_up(asked)
            if self._faults.power_ok:
                self._pipes.stroke()
            yield self._ticks.next

    def _line_up(self, asked: dict[str, LineUp]) -> None:
        before, self._in_force = self._in_force, self._pipes.line_up(asked)
        for name in asked:
            if name not in self._in_force and name not in self.by_hand:
                self.refused_line_ups += 1
                if not self._faults.crossed_valves:  # or the fault is the wiring's
                    self._on_refusal(name, asked[name])
        for name, pump in self.pumps.items():
            old, new = before.get(name), self._in_force.get(name)
            pump.wanted = (new.source, new.destination) if new and new.running else None
            for line_up in filter(None, (old, new) if old != new else ()):
                self._pipes.strays.changing(name, line_up.source, line_up.destination)


def _rewired(line_up: LineUp, leads: dict[str, str]) -> LineUp:
    source, destination, *valves = (
        leads.get(name, name) for name in (line_up.source, line_up.destination, *line_up.valves)
    )
    ends = {"source": source, "destination": destination, "valves": tuple(valves)}
    return line_up.model_copy(update=ends)


def _changeover_s(scenario: Scenario, network: PipeNetwork | None) -> float:
    """The longest from one line-up to the next: one set of valves opens, then the other shuts."""
    vessel, habits = scenario.vessel, scenario.plant.habits
    stroke_s = max(network.strokes_s.values(), default=0.0) if network else vessel.valves.stroke_s
    ramp_s = max((pump.ramp_s for pump in vessel.pumps), default=0.0)
    late_s = habits.pump_start_delay_s + _FEEDBACK_S
    return 2 * stroke_s * habits.valve_stroke_factor + ramp_s + late_s
