"""The plan of a whole lift, as plain data and as rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ballast_controller.planning._step import Transfer
from ballast_core._clearance import Window
from ballast_core._model import Target
from ballast_core._pipework import PipeRoute
from ballast_core._stability import tightest
from ballast_core.vessel import Check, Pose
from ballast_core.wire import Outcome


@dataclass(frozen=True)
class LiftStep:
    """The ship at the end of one step, and how it got there."""

    pose: Pose
    tanks_t: dict[str, float]
    changes_t: dict[str, float]
    """The tanks that change, and no others."""
    outcome: Outcome
    selected: tuple[str, ...] = ()
    front: tuple[Outcome, ...] = ()
    plan_ms: float = 0.0
    transfers: tuple[Transfer, ...] = ()
    minutes: float = 0.0
    """The longer of the crane's move and the pumping.

    That is at rated flow and without valve strokes; on a network, at the real flows and with them.
    """
    checks: tuple[Check, ...] = ()
    """At the step's end, with the nominal load."""
    move: int = 0
    """Counted from 1. The start, and a step that rights the ship there, have 0."""
    target: Target | None = None
    routes: tuple[tuple[PipeRoute, ...], ...] = ()
    """On a pipe network, the line-ups of each transfer."""
    worst_checks: tuple[Check, ...] = ()
    """Each at its worst all through the step and at any weight of the load, and the heights."""
    elapsed_min: float = 0.0
    """From the lift's start to the step's end, with the hoists and waits that are no steps."""
    time: datetime | None = None
    """The clock at the step's end, where there is a tide table."""
    tide_m: float | None = None

    @property
    def water_pumped_t(self) -> float:
        return sum((transfer.tonnes for transfer in self.transfers), 0.0)


@dataclass(frozen=True)
class LiftPlan:
    start: LiftStep
    steps: tuple[LiftStep, ...]
    """With a refusal, only the steps before the one that fails."""
    refusal: str | None = None
    """The step that has no plan, the limit that it breaks, and by how much."""
    tide_windows: tuple[Window, ...] = ()
    """With a tide table, when this plan may start so that its heights hold."""
    elapsed_min: float = 0.0
    """The whole lift: `minutes`, and the hoists and waits."""

    @property
    def water_moved_t(self) -> float:
        return sum((step.outcome.water_moved_t for step in self.steps), 0.0)

    @property
    def water_pumped_t(self) -> float:
        return sum((step.water_pumped_t for step in self.steps), 0.0)

    @property
    def tank_adjustments(self) -> int:
        return sum(len(step.changes_t) for step in self.steps)

    @property
    def minutes(self) -> float:
        return sum((step.minutes for step in self.steps), 0.0)

    def tightest(self) -> list[tuple[int, Check]]:
        """Each check at its worst, with the number of that step.

        The start is given and not planned, so only a plan without steps is judged on it.
        """
        states = list(enumerate([self.start, *self.steps]))[bool(self.steps) :]
        return tightest((number, step.worst_checks or step.checks) for number, step in states)

    def rows(self) -> list[dict[str, Any]]:
        """A flat dict for the start (step 0) and for each step, as `pandas.DataFrame` takes them.

        Each tank has a column, named as in "tank TK_6P_t".
        """
        return [
            {
                "step": number,
                "move": step.move,
                **step.pose._asdict(),
                **step.outcome.model_dump(),
                "water_pumped_t": step.water_pumped_t,
                "minutes": step.minutes,
                "elapsed_min": step.elapsed_min,
                **({"time": step.time, "tide_m": step.tide_m} if step.time else {}),
                "failed": _names(step.worst_checks, "failed"),
                "not_checked": _names(step.worst_checks, "not checked"),
                **{f"tank {name}_t": mass_t for name, mass_t in step.tanks_t.items()},
            }
            for number, step in enumerate([self.start, *self.steps])
        ]

    def check_rows(self) -> list[dict[str, Any]]:
        """The same for each of the `worst_checks` of the start and of every step."""
        return [
            {"step": number, **check._asdict()}
            for number, step in enumerate([self.start, *self.steps])
            for check in step.worst_checks
        ]


def _names(checks: Iterable[Check], status: str) -> str:
    return "; ".join(check.name for check in checks if check.status == status)
