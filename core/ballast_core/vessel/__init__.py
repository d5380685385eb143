"""Vessels and lifts: their files, and how a loaded vessel floats."""

from ballast_core.vessel._files import load_scenario, load_vessel
from ballast_core.vessel._machinery import SEA, Pose
from ballast_core.vessel._scenario import Scenario
from ballast_core.vessel._ship import Disturbance, Floating, Limit, Ship
from ballast_core.vessel._vessel import Vessel

__all__ = [
    "SEA",
    "Disturbance",
    "Floating",
    "Limit",
    "Pose",
    "Scenario",
    "Ship",
    "Vessel",
    "load_scenario",
    "load_vessel",
]
