"""Ballast planning: tank selection, MOEA/D, the exact planner and the baselines."""

from ballast_controller.planning._approval import approve, with_room_to_follow
from ballast_controller.planning._lift import plan_lift
from ballast_controller.planning._lift_plan import LiftPlan, LiftStep
from ballast_controller.planning._planner import Planner
from ballast_controller.planning._step import PlannerSettings, StepPlan, StepRequest
from ballast_controller.planning._trade_offs import TradeOff, trade_offs
from ballast_core._approved import ApprovedPlan, load_plan

__all__ = [
    "ApprovedPlan",
    "LiftPlan",
    "LiftStep",
    "Planner",
    "PlannerSettings",
    "StepPlan",
    "StepRequest",
    "TradeOff",
    "approve",
    "load_plan",
    "plan_lift",
    "trade_offs",
    "with_room_to_follow",
]
