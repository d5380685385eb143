"""The work behind `bridge` and `plc`: the commands that face a ship's equipment."""

from ballast_console._field._bridging import bridge_plc, bridge_sensor, check_tags, decode_log
from ballast_console._field._devices import (
    DeviceAccess,
    open_channels,
    open_lines,
    server_makers,
    unused_addresses,
)
from ballast_console._field._plc import BehindPlc, Cabinet

__all__ = [
    "BehindPlc",
    "Cabinet",
    "DeviceAccess",
    "bridge_plc",
    "bridge_sensor",
    "check_tags",
    "decode_log",
    "open_channels",
    "open_lines",
    "server_makers",
    "unused_addresses",
]
