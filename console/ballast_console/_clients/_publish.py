"""Play a recording to a broker, out of reach of any live ship."""

import hashlib
import secrets
import time

from ballast_console._clients._latest import own_messages
from ballast_console._clients._run import RecordedRun, Restart
from ballast_console._process import Stop
from ballast_core import InputError
from ballast_core.vessel import Vessel
from ballast_core.wire import BrokerAddress, Link, Message
from ballast_core.wire._messages import Command

_PATIENCE_S = 5.0


def replay_id(vessel: Vessel) -> str:
    """The topic level of a replay. No vessel's id can hold a dot, so no ship listens there."""
    return f"{vessel.topic_id}.replay"


def publish(run: RecordedRun, address: BrokerAddress, speed: float, stop: Stop) -> int:
    """Publish the telemetry, plans and statuses, and return how many.

    Commands and operators' requests are left out, so that they cannot be obeyed even where a
    broker maps topics onto others.
    """
    salt, count = "", 0
    with Link(address, replay_id(run.scenario.vessel)) as link:
        began_s, first_s = time.monotonic(), None
        for tick in run:
            if first_s is None or type(tick) is Restart:  # the time between is not waited out
                began_s, first_s, salt = time.monotonic(), tick.time_s, secrets.token_hex(8)
            due_s = began_s + (tick.time_s - first_s) / speed
            while not stop.asked and (wait_s := due_s - time.monotonic()) > 0:
                time.sleep(min(wait_s, 0.1))
            if stop.asked:
                break
            for message in own_messages(tick):
                if not isinstance(message, Command):
                    _send(link, _renamed(message, salt))
                    count += 1
    return count


def _renamed(message: Message, salt: str) -> Message:
    """Each playing has its own run names, or a listener would drop the second as repeats."""
    runs = {key: getattr(message, key, None) for key in ("run", "controller_run")}
    return message.model_copy(
        update={
            key: f"replay-{hashlib.sha256((salt + run).encode()).hexdigest()[:12]}"
            for key, run in runs.items()
            if run
        }
    )


def _send(link: Link, message: Message) -> None:
    """At full speed the broker may fall behind; wait for it rather than lose the message."""
    deadline_s = time.monotonic() + _PATIENCE_S
    while not link.publish(message):
        if time.monotonic() > deadline_s:
            raise InputError(f"the broker at {link.address} has stopped taking messages")
        time.sleep(0.01)
