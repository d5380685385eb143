"""Pump starts and valve strokes: what a plan asks of the machinery.

Each run of a line-up starts its pumps, and opens and shuts its valves. A line-up runs on into the
next step if it had its pumps to itself, and the crane had to wait for it.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ballast_controller.planning._lift_plan import LiftPlan
from ballast_controller.planning._step import Setting, Transfer
from ballast_core._pipework import PipeRoute
from ballast_core.vessel import Vessel


class Machinery(NamedTuple):
    """What one transfer uses."""

    drives: frozenset[str]
    """Pumps and gravity lines."""
    pumps: int
    valves: int

    @property
    def operations(self) -> int:
        return self.pumps + 2 * self.valves


def machinery(
    vessel: Vessel, transfers: Sequence[Transfer], routes: Sequence[Sequence[PipeRoute]]
) -> list[Machinery]:
    """Without a network, a transfer has every pump that reaches both ends, and a valve at each."""
    if routes:
        return [
            Machinery(
                frozenset(route.drive for route in ways),
                sum(not route.gravity for route in ways),
                len({valve for route in ways for valve in route.valves}),
            )
            for ways in routes
        ]
    pumps = (
        frozenset(p.name for p in vessel.pumps if p.reaches(t.source) and p.reaches(t.destination))
        for t in transfers
    )
    return [Machinery(names, len(names), 2) for names in pumps]


def starts_and_strokes(setting: Setting, plan: LiftPlan) -> tuple[int, int]:
    starts = strokes = 0
    running: set[tuple[str, str]] = set()
    for before, step in pairwise((plan.start, *plan.steps)):
        used = machinery(setting.scenario.vessel, step.transfers, step.routes)
        crane_minutes, runs_on = setting.crane_s(before.pose, step.pose) / 60, set()
        for transfer, parts in zip(step.transfers, used, strict=True):
            if transfer[:2] not in running:
                starts, strokes = starts + parts.pumps, strokes + 2 * parts.valves
            alone = sum(bool(parts.drives & other.drives) for other in used) == 1
            if alone and transfer.minutes >= crane_minutes:
                runs_on.add(transfer[:2])
        running = runs_on
    return starts, strokes
