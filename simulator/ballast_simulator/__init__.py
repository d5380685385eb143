"""The SimPy plant: crane, pumps, valves, tanks, hull motion, sensors and faults."""

from ballast_simulator._plant import Plant
from ballast_simulator._result import RunResult, TrueState

__all__ = ["Plant", "RunResult", "TrueState"]
