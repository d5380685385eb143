"""Vessels and lifts: their files, how a loaded vessel floats, and its stability and strength."""

from ballast_core._files import load_scenario, load_vessel
from ballast_core._hull import Disturbance, Floating
from ballast_core._model import SEA, DeckLoad, Pose, Scenario, Stage, Target, Vessel
from ballast_core._stability import (
    Check,
    GirderLoads,
    GzCurve,
    Limit,
    LoadingCondition,
    Ship,
    Stability,
    WeightChecks,
    gz_curve,
    loading_condition,
)

__all__ = [
    "SEA",
    "Check",
    "DeckLoad",
    "Disturbance",
    "Floating",
    "GirderLoads",
    "GzCurve",
    "Limit",
    "LoadingCondition",
    "Pose",
    "Scenario",
    "Ship",
    "Stability",
    "Stage",
    "Target",
    "Vessel",
    "WeightChecks",
    "gz_curve",
    "load_scenario",
    "load_vessel",
    "loading_condition",
]
