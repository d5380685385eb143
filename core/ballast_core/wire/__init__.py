"""What travels between plant and controller: messages, their expiry, the link and recordings."""

from ballast_core.wire._address import BrokerAddress
from ballast_core.wire._codec import Dropped, Input, Notice, decode, encode, new_run, topic_prefix
from ballast_core.wire._link import Link
from ballast_core.wire._messages import (
    Alarm,
    AttitudeTelemetry,
    Clock,
    CranePermit,
    CraneTelemetry,
    LineUp,
    Message,
    Operator,
    Outcome,
    Plan,
    PumpCommand,
    PumpState,
    PumpsTelemetry,
    Status,
    TanksTelemetry,
)
from ballast_core.wire._recorder import Recorder
from ballast_core.wire._recording import Recording, Tick
from ballast_core.wire._watchdog import Watchdog

__all__ = [
    "Alarm",
    "AttitudeTelemetry",
    "BrokerAddress",
    "Clock",
    "CranePermit",
    "CraneTelemetry",
    "Dropped",
    "Input",
    "LineUp",
    "Link",
    "Message",
    "Notice",
    "Operator",
    "Outcome",
    "Plan",
    "PumpCommand",
    "PumpState",
    "PumpsTelemetry",
    "Recorder",
    "Recording",
    "Status",
    "TanksTelemetry",
    "Tick",
    "Watchdog",
    "decode",
    "encode",
    "new_run",
    "topic_prefix",
]
