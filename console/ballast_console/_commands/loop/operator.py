"""`craneballast operator`"""

from enum import StrEnum
from typing import Annotated, cast

import typer

from ballast_console._options import shared
from ballast_console._options.loading import Loading
from ballast_console._process import say, show, show_json


class Request(StrEnum):
    ARM = "arm"
    STANDBY = "standby"
    HOLD = "hold"
    STOP = "stop"
    ACKNOWLEDGE = "acknowledge"
    ACKNOWLEDGE_ALARM = "acknowledge_alarm"
    RESET = "reset"
    RESUME = "resume"
    LIFT_BY_BALLAST = "lift_by_ballast"
    LAND_BY_BALLAST = "land_by_ballast"
    STATUS = "status"


def command(
    *,
    request: Annotated[Request, typer.Argument(help="What to ask of the controller.")],
    scenario: shared.ScenarioArgument = None,
    as_json: shared.JsonOption = False,
    timeout_s: Annotated[
        float, typer.Option(min=0.1, max=3600, help="How long to wait for a controller.")
    ] = 5.0,
    mqtt: shared.Broker,
) -> None:
    """Arm, hold, stop or ask the controller of the scenario's vessel.

    arm lets it move the ship, and ends a hold.
    hold pauses it until resume or arm.
    standby disarms it.
    stop trips it.
    acknowledge_alarm marks the alarms as seen, and moves nothing.
    reset clears a trip, and moves nothing until resume.
    acknowledge clears a trip, and the lift goes on at once.
    lift_by_ballast and land_by_ballast let the pumps pass a resting load over.
    Exits 1 if no controller answers, or it does not obey.
    """
    from ballast_console._clients import describe, obeyed, operate
    from ballast_core.wire import Link, Status
    from ballast_core.wire._messages import Action

    address = mqtt.address()
    vessel_id = Loading().scenario(scenario).vessel.topic_id
    action = None if request is Request.STATUS else cast(Action, request.value)
    with Link(address, vessel_id, [Status.topic]) as link:
        status = operate(link, action, timeout_s)
    done = status is not None and (action is None or obeyed(action, status))
    if as_json:
        fields = status.model_dump(mode="json") if status else {}
        show_json({"request": request.value, "done": done, **fields})
    elif status:
        show(f"{status.run}: {describe(status)}")
        if status.heel_deg is not None and status.trim_deg is not None:
            draught = "" if status.draught_m is None else f", draught {status.draught_m:.2f} m"
            show(f"heel {status.heel_deg:+z.2f}°, trim {status.trim_deg:+z.2f}°{draught}")
    if status is None:
        say(f"no controller answers for vessel {vessel_id} on {address}")
    elif not done:
        say(f"the controller did not {request.value}; its mode is {status.mode}")
    raise typer.Exit(0 if done else 1)
