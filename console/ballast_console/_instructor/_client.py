"""Make one request of a live plant over its broker."""

import math
import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from ballast_core import InputError
from ballast_core._model import INSTRUCTIONS, unknown
from ballast_core.wire import BrokerAddress, Link, new_run, topic_prefix
from ballast_core.wire._link import Connection
from ballast_core.wire._messages import BenchRequest, BenchState

_RESEND_S = 0.5
# The keys that a request's bare words stand for, in order.
_BARE: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*INSTRUCTIONS, "status", "pause", "resume", "end"), ()),
    "inject": ("kind", "target"),
    "clear": ("kind", "target"),
    "force": ("signal", "value"),
    "release": ("signal",),
    "pump": ("target", "source", "destination"),
    "hand_back": ("target",),
    "operate": ("request",),
    "step": ("ticks",),
    "speed": ("speed",),
}
# A tank may well be named 1 or true.
_NAMES = ("kind", "target", "other", "signal", "source", "destination", "request", "when")


def request_keys(action: str, words: Sequence[str]) -> dict[str, Any]:
    """The keys of a command line's words, which are bare or KEY=VALUE. Raises InputError."""
    if action not in _BARE:
        raise InputError(unknown("request", action, list(_BARE)))
    bare, keys = list(_BARE[action]), {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            if not bare:
                raise InputError(f"{action}: expected KEY=VALUE, not {word!r}")
            key, text = bare.pop(0), word
        if not 0 < len(key) <= 200:
            raise InputError(f"{action}: {word!r:.60} has no key that could be one")
        keys[key] = text if key in _NAMES else _value(text)
    if action == "speed":
        if "speed" not in keys:
            raise InputError("speed needs a number, or max")
        return keys | ({"speed": None} if keys["speed"] == "max" else {})
    return {"weather": keys} if action == "weather" and keys else keys


def _value(text: str) -> object:
    try:
        number = float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text, text)
    if not math.isfinite(number):
        return text
    return int(number) if number.is_integer() else number


def live_vessel(address: BrokerAddress, timeout_s: float) -> str | None:
    """The id of the one vessel whose plant is live on that broker. Raises InputError."""
    heard: set[str] = set()
    states = topic_prefix("+") + BenchState.topic
    connection = Connection(address, [states], lambda packet: heard.add(packet.topic))
    with closing(connection):
        deadline = time.monotonic() + timeout_s
        while connection.alive and time.monotonic() < deadline:
            connection.exchange(connection.wait(0.05))
            if heard:  # any other speaks within this time too
                deadline = min(deadline, time.monotonic() + _RESEND_S)
    ids = sorted(topic.split("/")[2] for topic in heard if topic.endswith(BenchState.topic))
    if len(ids) > 1:
        raise InputError(f"several vessels are live ({', '.join(ids)}); name one with --scenario")
    return ids[0] if ids else None


def ask_over_broker(
    link: Link, action: str, keys: dict[str, Any], timeout_s: float
) -> dict[str, Any] | None:
    """The plant's state after it, or None if no plant answers. Raises InputError if refused."""
    run, plant_run, resend_at = new_run("instructor"), None, 0.0
    deadline = time.monotonic() + timeout_s
    while (now := time.monotonic()) < deadline:
        if plant_run and now >= resend_at:
            resend_at = now + _RESEND_S
            link.publish(
                BenchRequest(
                    run=run, seq=0, time_s=0.0, plant_run=plant_run, action=action, keys=keys
                )
            )
        for item in link.receive(0.05):
            if type(item) is not BenchState:
                continue
            plant_run = plant_run or item.run
            reply = next((each for each in item.replies if each.run == run), None)
            if reply and reply.error:
                raise InputError(reply.error)
            if reply or action == "status":
                return item.state
    return None
