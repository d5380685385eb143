"""An operator's request over a broker, and what came of it."""

import time

from ballast_core.wire import Link, Operator, Status, new_run
from ballast_core.wire._messages import Action

# Two heartbeats and more, so that every controller on the vessel has been heard.
_SURVEY_S = 0.6
_EFFECT_S = 5.0
_RESEND_S = 0.5

# The modes that show a request to have been obeyed.
_OBEYED: dict[Action, tuple[str, ...]] = {
    "arm": ("active", "hold"),
    "standby": ("standby", "tripped"),
    "hold": ("hold", "standby", "tripped"),
    "stop": ("tripped",),
    "acknowledge": ("active", "hold", "standby"),
    "acknowledge_alarm": ("active", "hold", "standby", "tripped"),
    "reset": ("active", "hold", "standby"),
    "resume": ("active", "hold"),
}
_STARTING = ("arm", "resume")


def operate(link: Link, action: Action | None, timeout_s: float) -> Status | None:
    """Make a request, if any, and return the controller's status after it. None if it is silent.

    `link` must be subscribed to the status.
    """
    run, began = new_run("operator"), time.monotonic()
    request = None
    if action in ("hold", "stop", "standby"):  # these need no status, and must not wait for one
        request = Operator(run=run, seq=0, time_s=0.0, action=action)
        link.publish(request)
    status = _survey(link, timeout_s)
    if status is None or action is None:
        return status
    request = request or Operator(
        run=run,
        seq=0,
        time_s=time.monotonic() - began,
        action=action,
        controller_run=status.run,
        controller_time_s=status.time_s,
    )
    return _see_through(link, request, status.run) or _survey(link, _SURVEY_S)


def _survey(link: Link, timeout_s: float) -> Status | None:
    """The latest status of the controller that is in charge, or most nearly so."""
    latest: dict[str, Status] = {}
    deadline = time.monotonic() + timeout_s
    while (left_s := deadline - time.monotonic()) > 0:
        for item in link.receive(left_s):
            if isinstance(item, Status):
                if not latest:
                    deadline = time.monotonic() + _SURVEY_S
                latest.pop(item.run, None)
                latest[item.run] = item
    # Of equals the last heard, since an earlier one may have been replaced by it.
    return max(
        reversed(latest.values()),
        key=lambda each: (not each.advisory, each.mode == "active", each.mode != "standby"),
        default=None,
    )


def _see_through(link: Link, request: Operator, controller_run: str) -> Status | None:
    """Repeat `request`, which QoS 0 may lose and a controller obeys once, until it shows."""
    status, heard = None, 0
    now = resend_at = time.monotonic()
    deadline = now + _EFFECT_S
    while now < deadline:
        if now >= resend_at:
            resend_at = now + _RESEND_S
            link.publish(request)
        for item in link.receive(min(resend_at, deadline) - now):
            if isinstance(item, Status) and item.run == controller_run:
                status, heard = item, heard + 1
        # The first status may have crossed the request on its way.
        if status and heard > 1 and obeyed(request.action, status):
            if request.action not in _STARTING or status.mode == "active":
                break
            resend_at = deadline  # armed, and waiting to see it go active
        now = time.monotonic()
    return status


def obeyed(action: Action, status: Status) -> bool:
    """Whether `status` is what `action` leads to."""
    if action == "acknowledge_alarm":
        return all(alarm.acknowledged for alarm in status.alarms)
    if action.endswith("_by_ballast"):
        return status.by_ballast_asked
    still_held = action in _STARTING and "the operator to" in (status.waiting_for or "")
    return status.mode in _OBEYED[action] and not still_held
