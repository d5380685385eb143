"""A ship's own log: read from tables and NMEA captures, and made into telemetry."""

from ballast_console._replay._logs._read import ShipLog, read_log
from ballast_console._replay._logs._telemetry import LogRecording

__all__ = ["LogRecording", "ShipLog", "read_log"]
