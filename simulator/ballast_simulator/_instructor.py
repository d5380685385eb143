"""The instructor's hold on a plant: faults, forced signals, weather, levers and pumps."""

from collections import deque

from ballast_core import InputError
from ballast_core._model import CRANE, Action, Instruction, Weather
from ballast_core.vessel import Scenario
from ballast_core.wire import LineUp
from ballast_simulator._crane import Hands
from ballast_simulator._events import Faults
from ballast_simulator._hull import HullMotion
from ballast_simulator._instruments import Forces
from ballast_simulator._pipework import Pumping


class Instructor:
    """Acts between ticks, so that a request and the same line of a script have the same effect."""

    def __init__(
        self, scenario: Scenario, faults: Faults, hands: Hands, pumping: Pumping, hull: HullMotion
    ) -> None:
        self._scenario = scenario
        self.faults, self.hands, self.pumping, self._hull = faults, hands, pumping, hull
        self.forces = Forces()
        self.weather = scenario.weather
        self.script = deque(sorted(scenario.instructor, key=lambda each: each.at_s))
        self.requests: deque[Action] = deque()
        """For the operator to make."""

    def follow_script(self, now_s: float) -> bool:
        """Whether anything was due."""
        before = len(self.script)
        while self.script and self.script[0].at_s <= now_s + 1e-6:
            self._carry_out(self.script.popleft())
        return len(self.script) < before

    def instruct(self, instruction: Instruction) -> None:
        """Raises InputError, and then changes nothing."""
        scenario, action = self._scenario, instruction.action
        try:
            instruction.check(scenario.vessel, second_heel=scenario.plant.habits.second_heel)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{action}: {error}") from None
        # A slip of the hand must not pass for a fault that was cleared.
        kind, target, signal = instruction.kind, instruction.target, instruction.signal
        if action == "clear" and (kind or target) and not self.faults.holding(kind, target):
            raise InputError(f"clear: no such fault holds: {kind or ''} {target or ''}".strip())
        if action == "release" and signal and signal not in self.forces.values:
            raise InputError(f"release: {signal} is not forced")
        self._carry_out(instruction)

    def _carry_out(self, it: Instruction) -> None:
        forced = self.forces.values
        match it.action:
            case "inject":
                self.faults.inject(it.fault())
            case "clear":
                self.faults.clear(it.kind, it.target)
            case "force" if it.signal and it.value is not None:
                forced[it.signal] = it.value
            case "release":
                self.forces.values = {k: v for k, v in forced.items() if it.signal not in (None, k)}
            case "weather":
                self.weather = Weather(**dict(self.weather) | (it.weather or {}))
                self._hull.change_weather(self.weather)
            case "levers":
                self.hands.take((it.slew or 0.0, it.luff or 0.0, it.hoist or 0.0))
            case "pump" if it.target:
                source, destination = it.source, it.destination
                self.pumping.by_hand[it.target] = (
                    LineUp(source=source, destination=destination)
                    if source and destination
                    else None
                )
            case "hand_back":
                self._hand_back(it.target)
            case "operate" if it.request:
                self.requests.append(it.request)

    def _hand_back(self, target: str | None) -> None:
        if target in (None, CRANE):
            self.hands.levers = None
        pumps = self.pumping.by_hand
        self.pumping.by_hand = {
            name: each for name, each in pumps.items() if target not in (None, name)
        }
