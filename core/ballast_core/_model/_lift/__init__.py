"""A lift as plain data: its moves, loads and rules, and how it is tried."""

from ballast_core._model._lift._ballasting import Ballasting
from ballast_core._model._lift._berth import Berth, Tide, TideCurve, TideRow
from ballast_core._model._lift._condition import clauses
from ballast_core._model._lift._contact import Restraint
from ballast_core._model._lift._criteria import (
    DEFAULT,
    CriteriaFile,
    Criterion,
    criteria_title,
    load_criteria,
)
from ballast_core._model._lift._habits import PlantHabits, draw_habits
from ballast_core._model._lift._instructor import CRANE, INSTRUCTIONS, INVALID, Instruction, signals
from ballast_core._model._lift._load import Load, WeightCase
from ballast_core._model._lift._loading import SAME_PLACE_M, DeckLoad, Stowage, overfull
from ballast_core._model._lift._moves import CraneStart, Move, Stage, Target
from ballast_core._model._lift._scenario import Lift, Scenario
from ballast_core._model._lift._trial import (
    SECOND_HEEL,
    SENSORS,
    Action,
    Expect,
    Fault,
    PlantErrors,
    Simulation,
    Weather,
)

__all__ = [
    "CRANE",
    "DEFAULT",
    "INSTRUCTIONS",
    "INVALID",
    "SAME_PLACE_M",
    "SECOND_HEEL",
    "SENSORS",
    "Action",
    "Ballasting",
    "Berth",
    "CraneStart",
    "CriteriaFile",
    "Criterion",
    "DeckLoad",
    "Expect",
    "Fault",
    "Instruction",
    "Lift",
    "Load",
    "Move",
    "PlantErrors",
    "PlantHabits",
    "Restraint",
    "Scenario",
    "Simulation",
    "Stage",
    "Stowage",
    "Target",
    "Tide",
    "TideCurve",
    "TideRow",
    "Weather",
    "WeightCase",
    "clauses",
    "criteria_title",
    "draw_habits",
    "load_criteria",
    "overfull",
    "signals",
]
