"""The test bench from Python: start a lift against any controller, and work it while it runs."""

from ballast_console._live import LiveLift, ShipView
from ballast_console._rig import Bench

__all__ = ["Bench", "LiveLift", "ShipView"]
