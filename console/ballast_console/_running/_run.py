"""A whole run as the commands make it: processes, progress, files and the verdict."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ballast_console._fmi import GuestController, Guests
from ballast_console._process import Stop, say, stop_on_signals
from ballast_console._running._children import (
    ControllerSetup,
    child,
    embedded_broker,
    end,
    give_orders,
)
from ballast_console._running._control import for_simulation
from ballast_console._running._folder import RunFolder
from ballast_console._running._in_process import drive_in_process
from ballast_console._running._pacing import Pacer
from ballast_console._running._show import Commentary, show_result
from ballast_console._running._simulate import (
    PLANT_TOPICS,
    Drive,
    TickHook,
    refuse_busy_topics,
    simulate,
)
from ballast_controller.control import ControllerSettings
from ballast_core.vessel import Pose, Scenario
from ballast_core.wire import BrokerAddress, Link, Message, Status, new_run
from ballast_simulator import Plant, RunResult

if TYPE_CHECKING:
    from ballast_console._web._report import Findings

# Long enough for the slowest planner on a busy machine, or for a broker to be restarted.
_ANSWER_S = 120.0


def run_and_show(
    scenario: Scenario,
    settings: ControllerSettings | None = None,
    *,
    out: Path | None = None,
    as_json: bool = False,
    track: Sequence[tuple[float, Pose]] | None = None,
    in_process: bool = True,
    address: BrokerAddress | None = None,
    speed: float | None = None,
    dashboard_port: int | None = None,
    guests: Guests | None = None,
    against: "Findings | None" = None,
    more: Mapping[str, object] | None = None,
) -> RunResult:
    """Run a lift into a folder and print its verdict. Exits if a signal interrupts it.

    Unless `in_process`, the controller is a process of its own, behind the broker at `address`
    or else an embedded one. `speed` is None for lockstep. The report has `against` laid over it,
    and the JSON has `more`.
    """
    settings = for_simulation(scenario, settings)
    with stop_on_signals() as stop, ExitStack() as files:
        with ExitStack() as running:
            guests, run = guests or Guests(()), new_run("simulator")
            hull, guest = guests.hull(running, scenario), guests.controller(running, scenario, run)
            remote = (
                None
                if in_process
                else _Remote(running, scenario, address, dashboard_port, settings)
            )
            folder = files.enter_context(RunFolder(out, scenario))
            plant = Plant(scenario, run=run, on_second=folder.add_second, track=track, _hull=hull)
            on_tick = running.enter_context(Commentary()).on_tick
            if remote:
                result = remote.run(plant, settings, folder.recording, speed, on_tick, stop)
            else:
                result = _run_here(plant, settings, folder.recording, speed, on_tick, stop, guest)
        # Only now has the controller closed its recording.
        folder.finish(result, report=not stop.asked, against=against)
    show_result(result, folder.path, as_json=as_json, more=more)
    if stop.signal is not None and not plant.finished:
        raise typer.Exit(128 + stop.signal)
    return result


def _run_here(
    plant: Plant,
    settings: ControllerSettings,
    recording: Path,
    speed: float | None,
    on_tick: TickHook,
    stop: Stop,
    guest: GuestController | None,
) -> RunResult:
    if speed is None:
        return drive_in_process(plant, settings, recording, on_tick, stop, guest)
    pacer = Pacer(plant.scenario.simulation.tick_s, speed)

    def paced(plant: Plant, telemetry: list[Message], answer: list[Message]) -> None:
        time.sleep(max(0.0, pacer.left_s()))
        pacer.sending(plant.time_s)
        on_tick(plant, telemetry, answer)

    result = drive_in_process(plant, settings, recording, paced, stop, guest)
    return result.model_copy(update={"realtime": pacer.result()})


class _Remote:
    """A broker, a link to it and a controller process, all of which end with `stack`."""

    def __init__(
        self,
        stack: ExitStack,
        scenario: Scenario,
        address: BrokerAddress | None,
        dashboard_port: int | None,
        settings: ControllerSettings,
    ) -> None:
        vessel_id = scenario.vessel.topic_id
        self._children = {"controller": stack.enter_context(child("controller"))}
        if address is None:
            address, self._children["broker"] = stack.enter_context(embedded_broker())
            # The controller started first, to load meanwhile, but must also end first.
            stack.callback(end, self._children["controller"])
        else:
            refuse_busy_topics(address, vessel_id)
        self._link = stack.enter_context(Link(address, vessel_id, PLANT_TOPICS, on_change=say))
        self._attended = dashboard_port is not None
        self._told_gone = False
        if dashboard_port is not None:
            from ballast_console._web._dashboard import serve_dashboard

            served = serve_dashboard(scenario, address, dashboard_port, approved=settings.approved)
            url = stack.enter_context(served)
            say(f"dashboard: {url}")

    def run(
        self,
        plant: Plant,
        settings: ControllerSettings,
        recording: Path,
        speed: float | None,
        on_tick: TickHook,
        stop: Stop,
    ) -> RunResult:
        orders = ControllerSetup(
            scenario=plant.scenario,
            settings=settings,
            address=self._link.address,
            recording=str(recording),
            plant_run=plant.run,
            speed=speed,
        )
        give_orders(self._children["controller"], orders)
        say(f"broker: {self._link.address}")
        self._await_controller(lambda: stop.asked)

        def watched(plant: Plant, telemetry: list[Message], answer: list[Message]) -> None:
            # In real time the plant carries on alone, as a ship would.
            if speed and not self._told_gone and (gone := self._gone()):
                self._told_gone = True
                say(f"warning: {gone}")
            on_tick(plant, telemetry, answer)

        drive = Drive(speed, _ANSWER_S, self._attended, stop, watched, say, self._gone)
        return simulate(plant, self._link, drive)

    def _await_controller(self, stopped: Callable[[], bool]) -> None:
        """So that the time it takes to start is no part of the lift."""
        deadline = time.monotonic() + _ANSWER_S
        while not (stopped() or self._gone() or time.monotonic() > deadline):
            if any(isinstance(item, Status) for item in self._link.receive(0.1)):
                return

    def _gone(self) -> str | None:
        for name, process in self._children.items():
            if process.poll() is not None:
                return f"the {name}'s process has ended, with code {process.returncode}"
        return None
