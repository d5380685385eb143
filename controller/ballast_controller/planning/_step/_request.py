"""What a planner is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from pydantic import Field

from ballast_core._hull import CALM
from ballast_core._model import Flag, Floats, Spec
from ballast_core._pipework import Stuck
from ballast_core.vessel import Disturbance, Pose
from ballast_core.wire import Outcome


class PlannerSettings(Spec):
    planner: Literal["moead", "exact", "nsga2", "ga"] = "moead"
    seed: int = Field(0, ge=0)
    look_ahead: Flag = Field(True, description="Take the declared steps to come into account")
    published: Flag = Field(False, description="MOEA/D exactly as in the paper: no look-ahead")
    tank_selection: Flag = Field(True, description="false searches every tank")
    full_budget: Flag = Field(False, description="Run every generation, also once converged")


@dataclass(frozen=True)
class StepRequest:
    contents_t: Floats
    """Every tank, now. A tank may lie outside its fill limits; it must not go further out."""
    poses: tuple[Pose, ...]
    """The end of this step, then of any steps known to follow."""
    pose_now: Pose
    aim: tuple[float, float, float] = (1.0, 1.0, 1.0)
    """The share of the heel, trim and draught tolerance to stay within."""
    disturbance: Disturbance = CALM
    tanks_out: frozenset[str] = frozenset()
    """Tanks, or the sea, that cannot be used, besides those that the scenario locks."""
    pumps_out: frozenset[str] = frozenset()
    in_use: frozenset[str] = frozenset()
    """Tanks whose valves are open: among equal plans, one that keeps to these saves time."""
    number: int = 0
    """Counts the replans; with the settings' seed, it seeds this one."""
    limit_reserve: float = 0.0
    """The share of each stability and strength limit to keep free, where that can be done."""
    tanks_full: frozenset[str] = frozenset()
    """Tanks that may be drawn from, but not filled."""
    stages: tuple[int, ...] = ()
    """For each pose, the index of its stage in the scenario's `stages()`; -1 at the start.

    It gives the deck loads, the target and the approved contents. A pose short of its stage's end
    has the stage's corridor for a target. Left out, the scenario's own target holds.
    """
    weighed_t: Mapping[int, float] = field(default_factory=dict)
    """The measured hook load at the end of earlier moves, by their numbers."""
    bounds_t: tuple[Floats, Floats] | None = None
    """Further limits on every tank, least and most. As with fills, it must not go further out."""
    stuck: Stuck = field(default_factory=Stuck)
    """The valves of a pipe network that no longer move."""
    on_paper: bool = False
    """Whether the limits must hold at every point of the step, at the light and heavy weight too.

    The loop measures the load and governs the crane. So it holds them at the step's two ends, with
    the free surface of each tank that is worked.
    """


@dataclass(frozen=True)
class StepPlan:
    contents_t: Floats
    """Every tank after the step. With a shortfall, the nearest that the planner came."""
    selected: tuple[str, ...]
    outcome: Outcome
    front: tuple[Outcome, ...] = ()
    shortfall: str | None = None
    """The limit that cannot be kept and by how much, or None for a plan that keeps them all."""
