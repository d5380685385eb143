"""Which status codes stand for a live measurement (OPC UA Part 4, StatusCode; Part 8)."""

import re

from asyncua import ua

from ballast_bridges._tagmap import Bad

WRONG_TAG = re.compile("NodeId|NotReadable|NotWritable|TypeMismatch|AccessDenied|AttributeId")

# The upper half is the code. The lower holds flags, of which two bits may tell of a limit.
_CODE = 0xFFFF_0000
_INFO_TYPE, _OF_A_VALUE = 0x0C00, 0x0400
_LIMIT, _LOW, _HIGH, _CONSTANT = 0x0300, 0x0100, 0x0200, 0x0300


def name_of(status: int) -> str:
    name: str = ua.StatusCode(status & _CODE).name
    return name if name != "Good" or not status & _CODE else f"status {status & _CODE:#010x}"


def not_live(status: int, value: object) -> Bad | None:
    """Only a plain Good is believed: other good codes mark forced, edited or clamped values."""
    name = name_of(status)
    if name == "GoodLocalOverride":
        return Bad(f"it is forced in the PLC ({name})")
    if status & _CODE:
        return Bad(name, misconfigured=bool(WRONG_TAG.search(name)))
    limit = status & _LIMIT if status & _INFO_TYPE == _OF_A_VALUE else 0
    if limit == _CONSTANT:
        return Bad("it is held at a constant")
    # A contact is always at one of its ends, and an empty tank or hook rests at zero.
    if isinstance(value, bool) or not limit or (limit == _LOW and value == 0):
        return None
    return Bad(f"it is at its sensor's {'upper' if limit == _HIGH else 'lower'} limit")


def was_written(status: int) -> bool:
    """A value that was clamped, or that a forced one overrides, is not what we wrote."""
    return name_of(status) in ("Good", "GoodCompletesAsynchronously")
