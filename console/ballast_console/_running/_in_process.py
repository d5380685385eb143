"""Plant and controller in one process, with no broker."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from ballast_console._fmi import GuestController, Guests
from ballast_console._process import Stop
from ballast_console._running._control import Control, for_simulation
from ballast_console._running._folder import RunFolder
from ballast_console._running._simulate import TickHook
from ballast_controller.control import ControllerSettings
from ballast_core import InputError
from ballast_core.vessel import Scenario
from ballast_core.wire import Message
from ballast_simulator import Plant, RunResult, TrueState


def run_lift(
    scenario: Scenario,
    settings: ControllerSettings | None = None,
    *,
    seed: int | None = None,
    out: str | Path | None = None,
    on_second: Callable[[TrueState], None] | None = None,
    on_tick: TickHook | None = None,
) -> RunResult:
    """Run a lift in this process, as fast as it will go.

    The controller is armed, and plans with the run's seed, unless `settings` say otherwise.
    Nothing is written unless `out` names a folder, and an earlier run there is kept.
    `on_second` is given the plant's true state every simulated second, and `on_tick` the plant,
    its telemetry and the controller's answer every tick.
    """
    if seed is not None:
        scenario = scenario.model_copy(update={"seed": seed})
    return run_with(
        Guests(()), scenario, settings, None if out is None else Path(out), on_second, on_tick
    )


def run_with(
    guests: Guests,
    scenario: Scenario,
    settings: ControllerSettings | None,
    out: Path | None,
    on_second: Callable[[TrueState], None] | None = None,
    on_tick: TickHook | None = None,
) -> RunResult:
    """`run_lift`, with any FMUs in the place of hull or controller."""
    settings = for_simulation(scenario, settings)
    with ExitStack() as stack:
        hull, guest = guests.hull(stack, scenario), guests.controller(stack, scenario, "simulator")
        folder = None if out is None else stack.enter_context(RunFolder(out, scenario))

        def each_second(state: TrueState) -> None:
            if folder:
                folder.add_second(state)
            if on_second:
                on_second(state)

        watched = each_second if folder else on_second
        plant = Plant(scenario, run="simulator", on_second=watched, _hull=hull)
        result = drive_in_process(
            plant, settings, folder.recording if folder else None, on_tick, guest=guest
        )
        if folder:
            folder.finish(result)
    return result


def drive_in_process(
    plant: Plant,
    settings: ControllerSettings,
    recording: Path | None,
    on_tick: TickHook | None,
    stop: Stop | None = None,
    guest: GuestController | None = None,
) -> RunResult:
    answer: list[Message] = []
    with closing(Restarting(plant, settings, recording, guest)) as control:
        while not (plant.finished or (stop and stop.asked)):
            telemetry = plant.step(answer)
            answer = control.step(telemetry)
            if on_tick:
                on_tick(plant, telemetry, answer)
    return plant.result()


class Restarting:
    """The controller beside its plant, whose faults may kill it and start another."""

    def __init__(
        self,
        plant: Plant,
        settings: ControllerSettings,
        recording: Path | None,
        guest: GuestController | None,
    ) -> None:
        self._plant, self._guest = plant, guest
        self._start = partial(Control, plant.scenario, settings, recording=recording, guest=guest)
        self._outages_s = plant.outages_s
        self._refuse_a_guest()
        self._restarts = 0
        self._control = self._start("controller")

    @property
    def run(self) -> str:
        return self._control.run

    @property
    def dead(self) -> bool:
        outages_s, done = self._outages_s, self._restarts
        return done < len(outages_s) and self._plant.time_s >= outages_s[done][0]

    def step(self, telemetry: list[Message]) -> list[Message]:
        now_s = self._plant.time_s
        if not (self._outages_s and self.dead):
            return self._control.step(now_s, telemetry)
        self._refuse_a_guest()
        if now_s >= self._outages_s[self._restarts][1]:
            self._control.close()
            self._restarts += 1
            self._control = self._start(f"controller-{self._restarts + 1}")
        return []

    def close(self) -> None:
        self._control.close()

    def _refuse_a_guest(self) -> None:
        if self._outages_s and self._guest:
            raise InputError("controller_restart: an FMU cannot be restarted")
