"""`craneballast dashboard`."""

import os
import time
from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import logs, loop, shared
from ballast_console._options.loading import Loading
from ballast_console._process import say, show
from ballast_core import InputError

_TOKEN_VARIABLE = "CRANEBALLAST_DASHBOARD_TOKEN"
_LEAST_TOKEN_LENGTH = 16


def command(
    *,
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO | RECORDING | LOG]",
            help="The lift to watch on the broker, or a recording or a ship's log to play. "
            "Default: the reference lift.",
        ),
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8050,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name by which browsers reach it. Repeatable."),
    ] = None,
    token_file: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help=f"The token for the buttons. Or set {_TOKEN_VARIABLE}. Default: a new one.",
        ),
    ] = None,
    replayed: Annotated[
        bool, typer.Option("--replayed", help="Watch what `replay --publish` plays to the broker.")
    ] = False,
    speed: Annotated[float, typer.Option(help="How fast to play a recording.")] = 1.0,
    history: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep the history here. Default: in runs/."),
    ] = None,
    scenario: logs.ShipOption = None,
    form: logs.LogOptions,
    follow: loop.FollowOption = None,
    loading: Loading,
    mqtt: shared.OptionalBroker,
) -> None:
    """Serve the ballast operator's screen, for a broker or a recording."""
    from ballast_console._clients import Window, check_speed, find_run
    from ballast_console._process import stop_on_signals
    from ballast_console._replay import Source
    from ballast_console._web._dashboard import serve_dashboard, serve_recording

    names = allow_host or ()
    recording = find_run([Path(source)]) if source else None
    if scenario and source and not recording:
        recording = Source([Path(source)], lambda: loading.scenario(scenario), form, Window()).run
    elif scenario or form:
        raise InputError(
            "--scenario and the options for a ship's log go with a log, and it with them"
        )
    elif source and not recording and Path(source).suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"{source}: a log needs --scenario, for its ship")
    for note in recording.notes if recording else ():
        say(f"note: {note}")
    lift = loading.checked(recording.scenario) if recording else loading.scenario(source)
    lift, approved = loop.following(lift, follow)
    if recording and not replayed:
        if history:
            raise InputError("a recording has its own history, so it takes no --history")
        if mqtt.broker:
            raise InputError("a recording plays without --broker; did you mean --replayed?")
        served = serve_recording(recording, check_speed(speed), port, host=host, host_names=names)
    else:
        served = serve_dashboard(
            lift,
            mqtt.address(),
            port,
            host=host,
            host_names=names,
            token=_token(token_file),
            replayed=replayed,
            approved=approved,
            history_file=history or (None if replayed else _usual_history(lift.vessel.topic_id)),
        )
    with stop_on_signals() as stop, served as url:
        show(url)
        say("Open that address in a browser. Ctrl-C ends the dashboard.")
        while not stop.asked:
            time.sleep(0.1)


def _usual_history(vessel_id: str) -> Path:
    return Path("runs", f"history-{vessel_id}.jsonl")


def _token(file: Path | None) -> str | None:
    if file is None and not os.environ.get(_TOKEN_VARIABLE):
        return None
    text = file.read_text("utf-8-sig", "replace") if file else os.environ[_TOKEN_VARIABLE]
    token = text.strip()
    if len(token) < _LEAST_TOKEN_LENGTH or not all("!" <= letter <= "~" for letter in token):
        raise InputError(
            f"{file or _TOKEN_VARIABLE}: a token needs at least {_LEAST_TOKEN_LENGTH} ASCII "
            "characters, without spaces"
        )
    return token
