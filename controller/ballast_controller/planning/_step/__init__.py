"""One step as a problem: what may change, what must hold, and which tanks take part."""

from ballast_controller.planning._step._following import Following
from ballast_controller.planning._step._held import breach
from ballast_controller.planning._step._levelling import WORTH_A_VALVE, nearer_upright
from ballast_controller.planning._step._pipes import Mask, Pipework, StepSchedule, Transfer
from ballast_controller.planning._step._problem import Problem
from ballast_controller.planning._step._request import PlannerSettings, StepPlan, StepRequest
from ballast_controller.planning._step._selection import Selection, TankGrid
from ballast_controller.planning._step._setting import Setting, StepEnd
from ballast_controller.planning._step._task import SPARE, UPRIGHT_SHARE, Task

__all__ = [
    "SPARE",
    "UPRIGHT_SHARE",
    "WORTH_A_VALVE",
    "Following",
    "Mask",
    "Pipework",
    "PlannerSettings",
    "Problem",
    "Selection",
    "Setting",
    "StepEnd",
    "StepPlan",
    "StepRequest",
    "StepSchedule",
    "TankGrid",
    "Task",
    "Transfer",
    "breach",
    "nearer_upright",
]
