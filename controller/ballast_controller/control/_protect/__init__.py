"""The mode, and the last check on every command."""

from ballast_controller.control._protect._consent import Consent
from ballast_controller.control._protect._containment import Containment, WayBack
from ballast_controller.control._protect._gate import Facts, Gate
from ballast_controller.control._protect._stall import StallWatch
from ballast_controller.control._protect._supervisor import Supervisor
from ballast_controller.control._protect._valve_rule import ValveRule

__all__ = [
    "Consent",
    "Containment",
    "Facts",
    "Gate",
    "StallWatch",
    "Supervisor",
    "ValveRule",
    "WayBack",
]
