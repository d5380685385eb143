"""`craneballast simulator`"""

import math
from contextlib import ExitStack
from typing import Annotated

import typer

from ballast_console._options import loop, shared
from ballast_console._options.loading import Loading
from ballast_console._process import say


def command(
    *,
    scenario: shared.ScenarioArgument = None,
    realtime: loop.RealtimeOption = False,
    speed: loop.SpeedOption = None,
    seed: shared.SeedOption = None,
    fault: loop.FaultOption = None,
    out: loop.OutOption = None,
    as_json: shared.JsonOption = False,
    timeout_s: Annotated[
        float | None,
        typer.Option(min=0.1, help="Fail after this long with no answer. Default: keep waiting."),
    ] = None,
    loading: Loading,
    mqtt: shared.Broker,
) -> None:
    """Run the simulated ship alone, for any controller and instructor on the broker."""
    from ballast_console._process import stop_on_signals

    with stop_on_signals() as stop, ExitStack() as stack:
        from ballast_console._fmi import Guests
        from ballast_console._live import Brokers, LiveLift, OverBroker, Programs
        from ballast_console._rig import work_and_show
        from ballast_console._running import Drive
        from ballast_core._model import find_scenario

        brokers = Brokers(stack, mqtt.address())
        pace = loop.real_speed(realtime, speed)
        lift = loop.with_trial(loading.scenario(scenario, as_json=as_json), seed, fault)
        drive = Drive(pace, timeout_s or math.inf, True, stop, tell=say)
        target = OverBroker(brokers, Programs(()), drive)
        running = LiveLift(lift, find_scenario(scenario), target, Guests(()), out, stop=stop)
        say(f"{running._plant.run} runs {'in real time' if pace else 'in lockstep'}")
        passed = work_and_show(running, stop, judged=False, as_json=as_json)
    raise typer.Exit(0 if passed else 1)
