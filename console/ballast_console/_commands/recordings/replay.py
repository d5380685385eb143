"""`craneballast replay`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ballast_console._options import logs, planning, shared
from ballast_console._options.loading import Loading
from ballast_console._options.loop import OutOption
from ballast_console._process import say
from ballast_core import InputError
from ballast_core.vessel import Scenario


def _option(flag: str, panel: str, purpose: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=purpose, metavar=metavar, rich_help_panel=panel)


def command(
    *,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Recordings, a run's folder, or a ship's log."),
    ],
    first: logs.FromOption = None,
    last: logs.ToOption = None,
    against: logs.AgainstOption = None,
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Give the controller's alarms and advice for a log.")
    ] = False,
    as_json: shared.JsonOption = False,
    simulate: Annotated[
        bool, _option("--simulate", "Simulate", "Drive the simulator with the crane's motion.")
    ] = False,
    repeat: Annotated[
        bool,
        _option("--repeat", "Simulate", "Run the ship again from its commands and instructor."),
    ] = False,
    save_scenario: Annotated[
        Path | None, _option("--save-scenario", "Export", "Write a run worked by hand.", "FILE")
    ] = None,
    without_pump: Annotated[
        list[str] | None,
        _option("--without-pump", "Simulate", "Take this pump away. Repeatable.", "PUMP"),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option(
            "--scenario",
            metavar="SCENARIO",
            help="The vessel, ballast and targets. Default: the recording's, or the reference's.",
        ),
    ] = None,
    out: OutOption = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Default: as recorded.")] = None,
    mcap: Annotated[
        Path | None, _option("--mcap", "Export", "Write every message, with schemas.", "FILE")
    ] = None,
    csv: Annotated[Path | None, _option("--csv", "Export", "Write a row a tick.", "FILE")] = None,
    record: Annotated[
        Path | None, _option("--record", "Export", "Write a log as a recording.", "FILE")
    ] = None,
    publish: Annotated[
        bool, _option("--publish", "Broker", "Play it to the broker, under <vessel>.replay.")
    ] = False,
    speed: Annotated[
        float | None, _option("--speed", "Broker", "Times real time, or inf. Default: 1.", "N")
    ] = None,
    form: logs.LogOptions,
    loading: Loading,
    mqtt: shared.OptionalBroker,
    method: planning.PlannerOptions,
    rules: planning.BallastingOptions,
) -> None:
    """Check recordings against the controller; shadow, simulate, play or export them or a log."""
    from ballast_console import _replay as modes
    from ballast_console._clients import Window, check_speed

    checked = partial(loading.checked, as_json=as_json)
    changes = modes.Changes(scenario, without_pump or (), seed, method, rules, checked)
    exports = modes.Exports(mcap, csv, record)
    export = any(exports)
    _refuse(
        (
            simulate + shadow + publish + export > 1,
            "give one of --simulate, --shadow, --publish and an export",
        ),
        (
            not publish and (mqtt.broker or speed is not None),
            "--broker and --speed go with --publish",
        ),
        (against and (publish or export), "--against goes with neither --publish nor an export"),
    )

    def ship() -> Scenario | None:
        if scenario is None:
            _refuse((shadow or publish or mcap or record, "a log needs --scenario, for its ship"))
            if csv:
                return None
            say("note: no --scenario was given, so this is the reference vessel")
        return changes.scenario(None)

    source = modes.Source(files, ship, form, Window(first, last))
    other = None
    if against:
        other = modes.Source([against], lambda: source.run.scenario, form, Window())
    is_log = source.log is not None
    alone = not (simulate or shadow or publish or export or against or changes)
    # Another maker's controller cannot be asked again, but its ship can.
    if repeat or save_scenario or (alone and not (is_log or source.run.log or source.run.settings)):
        _refuse(
            (not alone or (repeat and save_scenario), "--repeat and --save-scenario each go alone"),
            (is_log, "--repeat and --save-scenario need the recording of a simulated run"),
        )
        if save_scenario:
            return modes.save_as_scenario(source.run, save_scenario, as_json=as_json)
        raise typer.Exit(0 if modes.repeat_plant(source.run, out, as_json=as_json) else 1)
    if not (shadow or publish or export or against):
        simulate = simulate or not source.run.has_controller
    unchanged = not (replace(changes, scenario_name=None) if is_log else changes)
    _refuse(
        (not (simulate or shadow) and out, "--out goes with --simulate or --shadow"),
        (
            (publish or export or (against and not (simulate or shadow))) and not unchanged,
            "an export, --publish or --against gives it as recorded, unchanged",
        ),
        (
            form and not (is_log or (other and other.log)),
            "the options for a ship's log do not suit a recording",
        ),
        (record and not is_log, "--record makes a recording of a log; this is one already"),
    )
    if not is_log and (publish or export):
        checked(source.run.scenario)
    passed = True
    if simulate or shadow:
        mode = modes.shadow if shadow else modes.simulate
        passed = mode(source, changes, out, other, as_json=as_json)
    elif publish:
        pace = 1.0 if speed is None else check_speed(speed)
        modes.play(source.run, mqtt.address(), pace, as_json=as_json)
    elif export:
        modes.export(source, exports, as_json=as_json)
    elif other:
        modes.lay_over(source.run, other.run, as_json=as_json)
    else:
        passed = modes.check(source.run, changes, as_json=as_json)
    raise typer.Exit(0 if passed else 1)


def _refuse(*misuses: tuple[object, str]) -> None:
    for misused, cause in misuses:
        if misused:
            raise InputError(cause)
