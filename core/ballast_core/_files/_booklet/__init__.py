"""A stability booklet's tables and hull into the model."""

from ballast_core._files._booklet._curves import CurveReader
from ballast_core._files._booklet._hull_tables import (
    holds_offsets,
    read_frames,
    read_hull,
    read_hydrostatics,
    read_openings,
    read_sections,
    read_strength,
)
from ballast_core._files._booklet._liquids import LiquidRule, Liquids, liquid_named
from ballast_core._files._booklet._load_charts import CraneFile, read_crane
from ballast_core._files._booklet._raos import MotionFile, read_motion
from ballast_core._files._booklet._tank_files import read_tanks
from ballast_core._files._booklet._weights import read_weights

__all__ = [
    "CraneFile",
    "CurveReader",
    "LiquidRule",
    "Liquids",
    "MotionFile",
    "holds_offsets",
    "liquid_named",
    "read_crane",
    "read_frames",
    "read_hull",
    "read_hydrostatics",
    "read_motion",
    "read_openings",
    "read_sections",
    "read_strength",
    "read_tanks",
    "read_weights",
]
