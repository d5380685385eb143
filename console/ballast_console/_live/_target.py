"""The controller under test, as a lift sees it; and ours or an FMU in this process."""

import importlib.metadata
from abc import ABC, abstractmethod
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ballast_console._fmi import Guests
from ballast_console._running import Restarting, for_simulation
from ballast_controller.control import ControllerSettings
from ballast_core import InputError
from ballast_core.wire import BrokerAddress, Message
from ballast_simulator import RunResult
from ballast_simulator._live import LivePlant


class Connection(ABC):
    """One plant's tie to its controller."""

    unanswered: str | None = None
    """Why the controller has been given up, once it has."""
    controller_run = "controller under test"
    settings: dict[str, Any] = {}
    """Our own controller's, with which its recording can be replayed. Another's has none."""
    listening = True
    """False while a fault has killed the controller."""
    broker: BrokerAddress | None = None

    def __init__(self, plant: LivePlant) -> None:
        self.plant = plant

    @abstractmethod
    def answer(self, telemetry: list[Message]) -> list[Message]:
        """Send the tick that the plant has just made, and return what it takes into the next."""

    def resume(self) -> None:  # noqa: B027
        """The plant has stood still for a while, and must not hurry to make that up."""

    def conclude(self) -> RunResult:
        return self.plant.result()


class Target(ABC):
    real_time = False
    """Whether the controller keeps the wall clock, and so sets the speed."""
    exclusive = False
    """Whether it has room for only one lift at a time."""
    ours = False
    """Whether it is our own controller, in this process."""
    in_process = False
    hears_operator = True

    @property
    @abstractmethod
    def description(self) -> str: ...

    @abstractmethod
    def plant_run(self) -> str:
        """The name of a new plant."""

    @abstractmethod
    def connect(self, stack: ExitStack, plant: LivePlant, source: Path | None) -> Connection:
        """`source` is the scenario's file. Raises InputError."""

    def twin(self) -> "Target":
        """A second controller, which answers as this one did. Raises InputError."""
        cause = "runs in real time" if self.real_time else "was not started by the bench"
        raise InputError(
            f"fork needs a controller that repeats, and this one {cause}: {self.description}"
        )


@dataclass(frozen=True)
class InProcess(Target):
    settings: ControllerSettings | None
    guests: Guests

    def __post_init__(self) -> None:
        object.__setattr__(self, "ours", not self.guests.has_controller)
        object.__setattr__(self, "in_process", True)

    @property
    def description(self) -> str:
        if self.guests.has_controller:
            return f"the FMU of {self.guests.controller_map}"
        return f"craneballast {importlib.metadata.version('craneballast')}, in process"

    def plant_run(self) -> str:
        return "simulator"

    def connect(self, stack: ExitStack, plant: LivePlant, source: Path | None) -> Connection:
        settings = for_simulation(plant.scenario, self.settings)
        guest = self.guests.controller(stack, plant.scenario, plant.run)
        control = stack.enter_context(closing(Restarting(plant, settings, None, guest)))
        return _Called(plant, control, {} if guest else settings.model_dump(mode="json"))

    def twin(self) -> Target:
        return self


class _Called(Connection):
    def __init__(self, plant: LivePlant, control: Restarting, settings: dict[str, Any]) -> None:
        super().__init__(plant)
        self._control, self.settings = control, settings
        self.controller_run = control.run

    def answer(self, telemetry: list[Message]) -> list[Message]:
        self.controller_run, self.listening = self._control.run, not self._control.dead
        return self._control.step(telemetry)
