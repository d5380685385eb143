"""Which step the crane is in, and when to plan it again."""

from ballast_controller.control._plan._asking import PlanDesk, with_gauge_margins
from ballast_controller.control._plan._band import WorkingBand
from ballast_controller.control._plan._inclining import Inclining
from ballast_controller.control._plan._intent import IntentReader
from ballast_controller.control._plan._replanner import Replan, Replanner, Situation
from ballast_controller.control._plan._route import Route

__all__ = [
    "Inclining",
    "IntentReader",
    "PlanDesk",
    "Replan",
    "Replanner",
    "Route",
    "Situation",
    "WorkingBand",
    "with_gauge_margins",
]
