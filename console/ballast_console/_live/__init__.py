"""A lift that is worked a tick at a time, against any controller, and leaves its evidence."""

from ballast_console._live._desk import Desk
from ballast_console._live._lift import LiveLift
from ballast_console._live._over_broker import Brokers, OverBroker
from ballast_console._live._programs import Programs
from ballast_console._live._repeat import repeat, save_recorded
from ballast_console._live._saving import SAVED_MARK, extends_reference
from ballast_console._live._target import Connection, InProcess, Target
from ballast_console._live._view import ShipView

__all__ = [
    "SAVED_MARK",
    "Brokers",
    "Connection",
    "Desk",
    "InProcess",
    "LiveLift",
    "OverBroker",
    "Programs",
    "ShipView",
    "Target",
    "extends_reference",
    "repeat",
    "save_recorded",
]
