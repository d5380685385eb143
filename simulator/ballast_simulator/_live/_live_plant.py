"""A plant that takes an instructor's requests between ticks, and shows what they have changed."""

from typing import Any

from ballast_core._model import Instruction
from ballast_core.wire import CranePermit, Dropped, PumpCommand
from ballast_simulator._plant import Plant


class LivePlant(Plant):
    def instruct(self, instruction: Instruction) -> None:
        """Carry it out now, after whatever the scenario has for this tick. Raises InputError."""
        self._instructor.follow_script(self.time_s)
        self._instructor.instruct(instruction)
        self.keep_waiting()

    def hear_unreadable(self, item: Dropped) -> None:
        """Note a payload from the controller that was no message."""
        self._judge.refusals.unreadable(self.time_s, item)

    @property
    def commands(self) -> tuple[CranePermit | None, PumpCommand | None]:
        """The controller's, which held in the last tick."""
        return self._permit, self._pumping.command

    @property
    def pumps_running(self) -> tuple[str, ...]:
        return tuple(name for name, pump in self._pumping.pumps.items() if pump.driven)

    def panel(self) -> dict[str, Any]:
        """All that an instructor can change, as it stands, in plain data."""
        instructor, ends = self._instructor, {"source", "destination"}
        return {
            "faults": [
                fault.model_dump(include={"kind", "target", "value", "for_s"})
                for fault in self._faults.holding().values()
            ],
            "forced": dict(instructor.forces.values),
            "weather": instructor.weather.model_dump(exclude={"tide_m_h"}),
            "levers": instructor.hands.levers and list(instructor.hands.levers),
            "pumps_by_hand": {
                name: each and each.model_dump(include=ends)
                for name, each in self._pumping.by_hand.items()
            },
            "pumps_running": {
                name: list(pump.route) for name, pump in self._pumping.pumps.items() if pump.route
            },
        }
