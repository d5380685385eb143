"""`craneballast live`"""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import loop, shared
from ballast_console._options.loading import Loading
from ballast_console._options.target import TargetOptions
from ballast_console._process import refuse_to_replace, say, stop_on_signals
from ballast_core._model import find_scenario


def command(
    *,
    scenario: shared.ScenarioArgument = None,
    page: Annotated[bool, typer.Option("--page", help="Serve the instructor's page.")] = False,
    page_port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="PORT", help="The same, on this port.")
    ] = None,
    paused: Annotated[bool, typer.Option("--paused", help="Wait at the start.")] = False,
    speed: Annotated[float, typer.Option(metavar="N", help="Times real time, at first.")] = 1.0,
    realtime: loop.RealtimeOption = False,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="At the end, save the run as a scenario.")
    ] = None,
    seed: shared.SeedOption = None,
    fault: loop.FaultOption = None,
    out: loop.OutOption = None,
    as_json: shared.JsonOption = False,
    target: TargetOptions,
    loading: Loading,
    mqtt: shared.OptionalBroker,
) -> None:
    """Run a lift that an instructor works, from a page or with `craneballast instructor`.

    The controller is ours, unless --broker, --controller, --fmu, --modbus or --opcua names another.
    """
    from ballast_console._live import SAVED_MARK
    from ballast_console._rig import Bench, work_and_show

    loop.real_speed(False, speed)
    source = find_scenario(scenario)
    loaded = loop.with_trial(loading.scenario(source, as_json=as_json), seed, fault)
    if save:
        refuse_to_replace(save, SAVED_MARK, "a saved run")
    own_clock = realtime or target.modbus or target.opcua
    chosen = target.for_bench(mqtt, speed if own_clock else None, None)
    with stop_on_signals() as stop, Bench(**chosen) as bench, ExitStack() as stack:
        lift = bench._start(loaded, source, out, stop=stop)
        if not own_clock:
            lift.speed = speed
        broker = lift._link.broker or bench._brokers.lend(stack)
        say(f"instruct it with: craneballast instructor status --broker {broker}")
        passed = work_and_show(
            lift,
            stop,
            judged=loaded.expect is not None,
            as_json=as_json,
            broker=broker,
            page_port=page_port or 0 if page or page_port is not None else None,
            paused=paused,
            attended=True,
            save=save,
        )
    raise typer.Exit(0 if passed else 1)
