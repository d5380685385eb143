"""`craneballast instructor`"""

from typing import Annotated, Any

import typer

from ballast_console._options import shared
from ballast_console._options.loading import Loading
from ballast_console._process import say, show, show_json


def command(
    *,
    request: Annotated[str, typer.Argument(help="What to do to the simulated ship.")],
    words: Annotated[list[str] | None, typer.Argument(metavar="[WORD | KEY=VALUE]...")] = None,
    scenario: Annotated[
        str | None,
        typer.Option(
            "--scenario",
            metavar="SCENARIO",
            help="Names the vessel. Default: the one that is live.",
        ),
    ] = None,
    as_json: shared.JsonOption = False,
    timeout_s: Annotated[
        float, typer.Option(min=0.1, max=3600, help="How long to wait for the simulator.")
    ] = 10.0,
    mqtt: shared.Broker,
) -> None:
    """Work a simulated ship that `live` or `simulator` runs. Exits 1 if none answers.

    status; pause; resume; step TICKS; speed N or max; end
    inject KIND TARGET value=X for_s=S when=CONDITION; clear KIND TARGET
    force SIGNAL value=X; release SIGNAL
    weather wave_height_m=1.5 wind_heel_t_m=200
    levers slew=-1 luff=0 hoist=0; pump PUMP SOURCE DESTINATION; hand_back crane or PUMP
    operate acknowledge
    """
    from ballast_console._instructor import ask_over_broker, live_vessel, request_keys
    from ballast_core.wire import Link
    from ballast_core.wire._messages import BenchState

    action, address, state = request.replace("-", "_"), mqtt.address(), None
    keys = request_keys(action, words or ())
    vessel_id = scenario and Loading().scenario(scenario).vessel.topic_id
    if vessel_id := vessel_id or live_vessel(address, timeout_s):
        with Link(address, vessel_id, [BenchState.topic]) as link:
            state = ask_over_broker(link, action, keys, timeout_s)
    if as_json:
        show_json({"request": action, "done": state is not None, **(state or {})})
    elif state:
        _show(state)
    if state is None:
        say(f"no live simulator answers on {address}, or this account may not instruct it")
    raise typer.Exit(0 if state else 1)


def _show(state: dict[str, Any]) -> None:
    pace = "ended" if state["ended"] else "paused" if state["paused"] else "running"
    show(f"{pace} {state['summary']}")
    for fault in state["faults"]:
        show(f"fault: {fault['kind']} {fault['target'] or ''}".strip())
    for signal, value in state["forced"].items():
        show(f"forced: {signal} = {value}")
    if by_hand := ["crane"] * bool(state["levers"]) + list(state["pumps_by_hand"]):
        show(f"by hand: {', '.join(by_hand)}")
