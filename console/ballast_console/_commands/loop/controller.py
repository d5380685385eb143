"""`craneballast controller`"""

import errno
import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import loop, planning, shared
from ballast_console._options.loading import Loading
from ballast_console._options.service import Service, limit
from ballast_console._process import Stop, say, stop_on_signals, stop_with_parent
from ballast_core import InputError


def command(
    *,
    scenario: shared.ScenarioArgument = None,
    arm: Annotated[
        bool, typer.Option("--arm", help="Start armed. Otherwise an operator must arm it.")
    ] = False,
    advisory: Annotated[
        bool, typer.Option("--advisory", help="Publish plans and never a command.")
    ] = False,
    lockstep: Annotated[
        bool | None,
        typer.Option("--lockstep/--realtime", help="Default: as the plant is found to run."),
    ] = None,
    resume_after_s: Annotated[
        float | None,
        typer.Option(
            min=0.1,
            max=1e6,
            help="After an outage longer than this, wait for `resume`. Default: go on by itself.",
        ),
    ] = None,
    speed: loop.SpeedOption = None,
    seed: shared.SeedOption = None,
    out: loop.OutOption = None,
    follow: loop.FollowOption = None,
    keep_mb: Annotated[
        float | None, limit("MB", "Delete the oldest recordings in --out beyond this size.", 0.01)
    ] = None,
    keep_days: Annotated[
        float | None, limit("DAYS", "Delete the recordings in --out that are older.", 1e-5)
    ] = None,
    service: Service,
    loading: Loading,
    mqtt: shared.Broker,
    method: planning.PlannerOptions,
    rules: planning.BallastingOptions,
    supervised: Annotated[bool, typer.Option(hidden=True)] = False,
) -> None:
    """Run the controller alone, for a ship or a simulator on the broker, and record it."""
    with stop_on_signals() as stop:
        from ballast_console._running import CONTROLLER_TOPICS, Serving, serve
        from ballast_console._service import Retention
        from ballast_controller.control import ControllerSettings

        if supervised:
            _serve_a_run(stop)
            return
        if arm and advisory:
            raise InputError("--advisory never commands, so it cannot be given with --arm")
        if lockstep and speed is not None:
            raise InputError("--speed is for real time, so it cannot be given with --lockstep")
        speed = loop.real_speed(False, speed)
        address = mqtt.address()
        lift = rules.applied_to(loop.with_trial(loading.scenario(scenario), seed, None))
        lift, approved = loop.following(lift, follow)
        chosen = method.settings(lift.seed)
        settings = ControllerSettings(
            planning=chosen,
            armed=arm,
            advisory=advisory,
            approved=approved,
            resume_after_s=resume_after_s,
        )
        retention = None
        if keep_mb or keep_days:
            if out is None:
                raise InputError("--keep-mb and --keep-days need --out, the folder that they limit")
            retention = Retention((keep_mb or math.inf) * 1e6, (keep_days or math.inf) * 86_400)
            if math.isnan(sum(retention)):
                raise InputError("--keep-mb and --keep-days take numbers")
        with service.link("controller", address, lift.vessel.topic_id, CONTROLLER_TOPICS) as link:
            say(f"connected to {address} for vessel {lift.vessel.topic_id}")
            mode = False if speed else lockstep
            serve(
                lift,
                settings,
                link,
                Serving(_recording(out), mode, speed, None, stop, say, retention),
            )


def _recording(out: Path | None) -> Path:
    """Makes the folder now, so that a bad one is an error before any ship depends on us."""
    from ballast_console._running import RECORDING, out_folder

    folder = out_folder(out)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        if error.errno != errno.ENOSPC:  # a full disk is an alarm, and does not stop control
            raise
    return folder / RECORDING


def _serve_a_run(stop: Stop) -> None:
    from ballast_console._running import CONTROLLER_TOPICS, ControllerSetup, Serving, serve
    from ballast_core.wire import Link

    line = sys.stdin.buffer.readline()
    if not line.endswith(b"\n"):  # the run ended before it needed us
        return
    stop_with_parent(stop)
    orders = ControllerSetup.model_validate_json(line)
    lockstep = orders.speed is None
    service = Serving(Path(orders.recording), lockstep, orders.speed, orders.plant_run, stop)
    with Link(orders.address, orders.scenario.vessel.topic_id, CONTROLLER_TOPICS) as link:
        serve(orders.scenario, orders.settings, link, service)
