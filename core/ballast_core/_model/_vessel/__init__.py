"""A vessel as plain data: hull tables, tanks, crane, pumps and pipes."""

from ballast_core._model._vessel._booklet import (
    AllowableKg,
    CrossCurve,
    FloodingAngle,
    Hull,
    HydrostaticRow,
    LeastGm,
    Opening,
    Section,
    StrengthLimit,
    Weight,
    Windage,
)
from ballast_core._model._vessel._crane import (
    WINCH_M_S,
    Boom,
    ChartPoint,
    Crane,
    Derating,
    Pose,
    Rating,
)
from ballast_core._model._vessel._declared import DeclaredHabits
from ballast_core._model._vessel._machinery import SEA, Pump
from ballast_core._model._vessel._motion import Motion, RaoRow
from ballast_core._model._vessel._pipework import LEAST_LOSS, Bore, Pipe, Piping
from ballast_core._model._vessel._tank import CapacityRow, Correction, Liquid, Tank
from ballast_core._model._vessel._vessel import MAX_TANKS, Particulars, Vessel

__all__ = [
    "LEAST_LOSS",
    "MAX_TANKS",
    "SEA",
    "WINCH_M_S",
    "AllowableKg",
    "Boom",
    "Bore",
    "CapacityRow",
    "ChartPoint",
    "Correction",
    "Crane",
    "CrossCurve",
    "DeclaredHabits",
    "Derating",
    "FloodingAngle",
    "Hull",
    "HydrostaticRow",
    "LeastGm",
    "Liquid",
    "Motion",
    "Opening",
    "Particulars",
    "Pipe",
    "Piping",
    "Pose",
    "Pump",
    "RaoRow",
    "Rating",
    "Section",
    "StrengthLimit",
    "Tank",
    "Vessel",
    "Weight",
    "Windage",
]
