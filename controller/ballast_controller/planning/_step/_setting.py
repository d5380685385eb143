"""What all the requests of one lift share: the ship, the stages and the pipework."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ballast_controller.planning._step._pipes import (
    Circuits,
    Connections,
    Links,
    NetworkCircuits,
    Pipework,
)
from ballast_controller.planning._step._request import StepRequest
from ballast_core._hull import Indices
from ballast_core._model import Floats, Tank, Target
from ballast_core._pipework import PipeNetwork, Stuck
from ballast_core._stability import CHART_HEEL, ENDS, NOMINAL, THROUGHOUT, Way, variants
from ballast_core.vessel import SEA, Pose, Scenario, Ship

_INSIDE_TABLE_M = 1e-4
# A pose that has come this share of its stage's way is that stage's end.
_ARRIVED = 0.98
# Bounded, since a real crane never reports the same pose twice.
_REMEMBERED_ENDS = 4096
# More than the exact planner takes at once.
_REMEMBERED_WAYS = 64


class StepEnd(NamedTuple):
    """Where a step ends: the crane, the deck as it is then, and the band to end in."""

    pose: Pose
    start: Pose
    ship: Ship
    dry: Floats
    """The moments of all but the ballast."""
    centre: Floats
    """Of heel, trim and draught."""
    band: Floats
    """How far each may lie from its centre."""


class Setting:
    """The ship here has its tanks in an order of place, so that no plan depends on the files'."""

    def __init__(self, scenario: Scenario, *, published: bool = False) -> None:
        vessel = scenario.vessel
        self.names = tuple(tank.name for tank in vessel.tanks)
        """In the vessel's own order, which requests and plans keep."""
        order = sorted(range(len(self.names)), key=lambda index: _place(vessel.tanks[index]))
        self.inward: Indices = np.array(order)
        """Takes contents from the vessel's order to that of `ship`; `outward` takes them back."""
        self.outward: Indices = np.argsort(order)
        rows = {
            "tanks": tuple(vessel.tanks[index] for index in order),
            "weights": tuple(sorted(vessel.weights, key=lambda each: (each.mass_t, each.name))),
        }
        self.scenario = scenario.model_copy(update={"vessel": vessel.model_copy(update=rows)})
        self.ship = Ship(self.scenario, published_kg=published)
        self.stages = scenario.stages()
        self.ship_varies = self.ship.during(1) is not self.ship
        self.variants = variants(scenario)
        self.way = lru_cache(maxsize=_REMEMBERED_WAYS)(self._way)
        self.end = lru_cache(maxsize=_REMEMBERED_ENDS)(self._end)
        network = PipeNetwork.of(vessel)
        self._links = network and Links(network, self.ship.tanks.names)
        self._in_service = lru_cache(maxsize=16)(self._machines)
        # The first call prepares the pipes' routes, which must not fall into a replan.
        self._in_service(frozenset(), frozenset(), Stuck())

    @cached_property
    def heel_limits(self) -> frozenset[int]:
        """The places in `Ship.limits` of those on the size of the heel."""
        of_heel = ("crane_heel_deg", "equilibrium_heel_deg")
        names = {CHART_HEEL, *(c.name for c in self.scenario.criteria if c.quantity in of_heel)}
        limits = self.ship.limits(self.ship.start_t, self.scenario.start)
        return frozenset(k for k, limit in enumerate(limits) if limit.name in names)

    def _way(self, ship: Ship, start: Pose, end: Pose, on_paper: bool) -> Way:
        if on_paper:
            return Way(ship, start, end, THROUGHOUT, self.variants)
        return Way(ship, start, end, ENDS, NOMINAL)

    def circuits(self, request: StepRequest, contents_t: Floats, draught_m: float) -> Circuits:
        """The pipework that `request` leaves in service, at these levels."""
        found = self._in_service(request.tanks_out, request.pumps_out, request.stuck)
        if isinstance(found, Pipework):
            return found
        return NetworkCircuits(found, self.ship, contents_t, draught_m)

    def _machines(
        self, tanks_out: frozenset[str], pumps_out: frozenset[str], stuck: Stuck
    ) -> Pipework | Connections:
        rules = self.scenario.ballasting
        out = tanks_out.union(rules.locked_tanks, () if rules.sea_exchange else (SEA,))
        if self._links:
            return Connections(self._links, out, pumps_out, stuck)
        pumps = [pump for pump in self.scenario.vessel.pumps if pump.name not in pumps_out]
        return Pipework(pumps, self.ship.tanks.names, out, self.ship.density_t_m3)

    def crane_s(self, start: Pose, end: Pose) -> float:
        """How long the crane needs at full speed. The pumps get this time for nothing."""
        rates = self.scenario.vessel.crane.max_rates
        return max(abs(b - a) / rate for a, b, rate in zip(start, end, rates, strict=True))

    def move_of(self, stage: int) -> int:
        return self.stages[stage].move if stage >= 0 else 0

    def ends_move(self, stage: int) -> bool:
        return stage + 1 == len(self.stages) or self.move_of(stage + 1) != self.move_of(stage)

    def arrived(self, pose: Pose, stage: int, weighed_t: Mapping[int, float]) -> bool:
        """Whether `pose` is at the end of its stage, on the axes that the stage moves."""
        if stage < 0:
            return True
        start = self.stages[stage - 1].pose if stage else self.scenario.start
        end, move = self.stages[stage][:2]
        turns_deg = 360 * round((pose.slew_deg - (start.slew_deg + end.slew_deg) / 2) / 360)
        # A hoist that has been weighed is over, whatever the load was declared to be.
        here = pose.slew_deg - turns_deg, pose.radius_m, (end if move in weighed_t else pose).hook_t
        ways = zip(start, end, here, strict=True)
        return all((at - a) / (b - a) >= _ARRIVED for a, b, at in ways if a != b)

    def target(self, pose: Pose, stage: int, weighed_t: Mapping[int, float]) -> Target:
        if stage < 0:
            return self.scenario.target
        _, _, target, corridor = self.stages[stage]
        return target if target is corridor or self.arrived(pose, stage, weighed_t) else corridor

    def _end(
        self,
        start: Pose,
        pose: Pose,
        move: int,
        target: Target,
        aim: tuple[float, float, float],
        weighed_t: tuple[tuple[int, float], ...],
    ) -> StepEnd:
        ship = self.ship.during(move, dict(weighed_t))
        centre = np.array(target.values)
        band = np.maximum(np.multiply(target.tolerances, aim), 1e-9)
        # Nothing is known of the ship beyond its hydrostatic table.
        shallow_m = max(centre[2] - band[2], ship.draught_range_m[0] + _INSIDE_TABLE_M)
        deep_m = min(centre[2] + band[2], ship.draught_range_m[1] - _INSIDE_TABLE_M)
        if shallow_m < deep_m:
            centre[2], band[2] = (deep_m + shallow_m) / 2, (deep_m - shallow_m) / 2
        return StepEnd(pose, start, ship, ship.dry_moments(pose), centre, band)


def _place(tank: Tank) -> tuple[float, float, float, float, float, float, str]:
    box = tank.x_min_m, tank.y_min_m, tank.z_min_m, tank.x_max_m, tank.y_max_m, tank.z_max_m
    return *box, tank.name
