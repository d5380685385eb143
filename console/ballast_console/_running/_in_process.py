"""Plant and controller in one process, with no broker."""

import math
from collections.abc import Callable
from contextlib import ExitStack, closing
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
    scenario, restarts = plant.scenario, _outages_s(plant.scenario)
    if restarts and guest:
        raise InputError("controller_restart: an FMU cannot be restarted")
    for number, (began_s, ended_s) in enumerate([*restarts, (math.inf, math.inf)], 1):
        run = "controller" if number == 1 else f"controller-{number}"
        with closing(Control(scenario, settings, run, recording, guest)) as control:
            answer: list[Message] = []
            while not (plant.finished or (stop and stop.asked)) and plant.time_s < ended_s:
                telemetry = plant.step(answer)
                answer = control.step(plant.time_s, telemetry) if plant.time_s < began_s else []
                if on_tick:
                    on_tick(plant, telemetry, answer)
        if plant.time_s < ended_s:
            break
    return plant.result()


def _outages_s(scenario: Scenario) -> list[tuple[float, float]]:
    """When the controller dies, and when the next one starts."""
    restarts = (fault for fault in scenario.faults if fault.kind == "controller_restart")
    return sorted((fault.at_s, fault.at_s + (fault.for_s or 0.0)) for fault in restarts)
