"""Every alarm, declared once: its consequence, its words and what clears it."""

from ballast_controller.control._alarms._catalogue import ALARMS
from ballast_controller.control._alarms._harm import GUARD_ALARMS
from ballast_controller.control._alarms._kind import STREAMS, Findings, Key, Response

__all__ = ["ALARMS", "GUARD_ALARMS", "STREAMS", "Findings", "Key", "Response"]
