"""The columns of each of a vessel's tables, and which unread ones matter."""

from ballast_core._files._columns._booklet import (
    ALLOWABLE_KG,
    CAPACITIES,
    CROSS_CURVES,
    FLOODING_ANGLES,
    FRAMES,
    HYDROSTATICS,
    LEAST_GM,
    LIQUID_MASS,
    OPENINGS,
    SECTIONS,
    STRENGTH,
    TANKS,
    WEIGHTS,
    WINDAGE,
)
from ballast_core._files._columns._machinery import LOAD_CHART, PIPES
from ballast_core._files._columns._raos import RAOS

__all__ = [
    "ALLOWABLE_KG",
    "CAPACITIES",
    "CROSS_CURVES",
    "FLOODING_ANGLES",
    "FRAMES",
    "HYDROSTATICS",
    "LEAST_GM",
    "LIQUID_MASS",
    "LOAD_CHART",
    "OPENINGS",
    "PIPES",
    "RAOS",
    "SECTIONS",
    "STRENGTH",
    "TANKS",
    "WEIGHTS",
    "WINDAGE",
]
