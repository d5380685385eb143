"""What can be done with recordings or a ship's log: compare, shadow, simulate, play and export."""

from ballast_console._replay._again import repeat_plant, save_as_scenario
from ballast_console._replay._calibrate import calibrate
from ballast_console._replay._calibrated import show_calibration, write_calibration
from ballast_console._replay._modes import Changes, Exports, check, export, lay_over, play, simulate
from ballast_console._replay._shadow import shadow
from ballast_console._replay._source import Source

__all__ = [
    "Changes",
    "Exports",
    "Source",
    "calibrate",
    "check",
    "export",
    "lay_over",
    "play",
    "repeat_plant",
    "save_as_scenario",
    "shadow",
    "show_calibration",
    "simulate",
    "write_calibration",
]
