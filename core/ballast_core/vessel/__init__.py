"""Vessels and lifts: their files, how a loaded vessel floats, and its stability and strength."""

from ballast_core.vessel._files import load_scenario, load_vessel
from ballast_core.vessel._hydrostatics import Disturbance, Floating
from ballast_core.vessel._limit import Check, Limit
from ballast_core.vessel._machinery import SEA, Pose
from ballast_core.vessel._scenario import Scenario
from ballast_core.vessel._ship import Ship
from ballast_core.vessel._stability import GirderLoads, GzCurve, Stability, gz_curve
from ballast_core.vessel._vessel import Vessel

__all__ = [
    "SEA",
    "Check",
    "Disturbance",
    "Floating",
    "GirderLoads",
    "GzCurve",
    "Limit",
    "Pose",
    "Scenario",
    "Ship",
    "Stability",
    "Vessel",
    "gz_curve",
    "load_scenario",
    "load_vessel",
]
