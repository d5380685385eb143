"""The controller with its recorder, as every driver runs it."""

from collections.abc import Sequence
from pathlib import Path

from ballast_console._fmi import GuestController
from ballast_console._service import Retention, RollingRecorder
from ballast_controller.control import Controller, ControllerSettings
from ballast_core.vessel import Scenario
from ballast_core.wire import Input, Message, Notice, Recorder


class Control:
    """One run of the controller, recorded to `recording` if that is given.

    A `guest` takes our controller's place.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: ControllerSettings,
        run: str,
        recording: Path | None,
        guest: GuestController | None = None,
        retention: Retention | None = None,
    ) -> None:
        self.run = run
        self._controller = guest or Controller(scenario, settings, run)
        self._notice: Notice | None = None
        self.recorder: Recorder | RollingRecorder | None = None
        if recording:
            header = recording, scenario, settings.model_dump(mode="json"), run
            self.recorder = RollingRecorder(*header, retention) if retention else Recorder(*header)

    def step(self, now_s: float, inbox: Sequence[Input]) -> list[Message]:
        if self._notice:
            inbox = [*inbox, self._notice]
        outbox = self._controller.step(now_s, inbox)
        if self.recorder:
            self._notice = self.recorder.tick(now_s, inbox, outbox)
        return outbox

    def close(self) -> None:
        if self.recorder:
            self.recorder.close()


def for_simulation(scenario: Scenario, settings: ControllerSettings | None) -> ControllerSettings:
    """`settings`, armed and with the scenario's seed unless they say otherwise themselves."""
    settings = settings or ControllerSettings()
    planning = settings.planning
    if "seed" not in planning.model_fields_set:
        planning = planning.model_copy(update={"seed": scenario.seed})
    armed = settings.armed or "armed" not in settings.model_fields_set
    return settings.model_copy(update={"planning": planning, "armed": armed})
