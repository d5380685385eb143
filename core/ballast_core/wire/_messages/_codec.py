"""Messages to and from topics and payloads."""

import secrets
from typing import Literal, NamedTuple

from pydantic import ValidationError

from ballast_core.wire._messages._types import MESSAGE_TYPES, Message

# Thirty times the telemetry of 250 tanks; parsing more would eat into the tick.
MAX_PAYLOAD_BYTES = 256 * 1024


class Dropped(NamedTuple):
    """Stands for a payload that could not be used, so that it is counted and recorded."""

    topic: str
    cause: str


class Malformed(Dropped):
    """It equals its plain Dropped, and also says which field was wrong."""

    detail: str


class Notice(NamedTuple):
    """Trouble in the program around the controller, which the controller raises as an alarm."""

    code: Literal["recording_failed"]
    detail: str


Input = Message | Dropped | Notice
"""Anything that the controller can be given in a tick."""


def new_run(role: str) -> str:
    """A fresh value for `Message.run`."""
    return f"{role}-{secrets.token_hex(4)}"


def topic_prefix(vessel_id: str) -> str:
    return f"ballast/v1/{vessel_id}/"


def encode(message: Message) -> bytes:
    return message.__pydantic_serializer__.to_json(message)


def decode(topic: str, payload: bytes, *, retained: bool = False) -> Message | Dropped:
    """Parse a payload from `topic`, given without its prefix. Never raises."""
    kind = MESSAGE_TYPES.get(topic)
    if kind is None:
        return Dropped(topic[:100], "foreign")
    if retained:
        return Dropped(topic, "retained")
    if len(payload) > MAX_PAYLOAD_BYTES:
        return Dropped(topic, "oversized")
    try:
        return kind.model_validate_json(payload)
    except ValidationError as error:
        dropped = Malformed(topic, "malformed")
        dropped.detail = _first_fault(error)
        return dropped


def _first_fault(error: ValidationError) -> str:
    fault = error.errors(include_url=False)[0]
    field, cause = ".".join(map(str, fault["loc"]))[:100], fault["msg"]
    if fault["type"] == "missing":
        return f"{field} is missing"
    return f"{field} is {fault['input']!r:.60}: {cause}" if field else cause
