"""All the alarms, by code."""

from ballast_controller.control._alarms._equipment import INSTRUMENT_ALARMS
from ballast_controller.control._alarms._harm import GUARD_ALARMS, LOAD_ALARMS
from ballast_controller.control._alarms._kind import Kind
from ballast_controller.control._alarms._lift import LIFT_ALARMS

ALARMS: dict[str, Kind] = LIFT_ALARMS | INSTRUMENT_ALARMS | GUARD_ALARMS | LOAD_ALARMS
