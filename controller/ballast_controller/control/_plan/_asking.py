"""Put a step to the planner: with the room that the crane needs, and few changes of tank."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ballast_controller.control._plan._route import Mark, Route
from ballast_controller.control._state import StateEstimate, Triple
from ballast_controller.control._tuning import LIMIT_RESERVE, STRAIGHT
from ballast_controller.planning import Planner, StepPlan, StepRequest
from ballast_core._model import Floats
from ballast_core.vessel import Scenario, Ship
from ballast_core.wire import Outcome


class Window(NamedTuple):
    """Where a plan may end: heel, trim and draught, in tolerances from the target."""

    centres: Triple
    halves: Triple

    def holds(self, errors: Sequence[float], slack: float = 0.0) -> bool:
        return all(
            abs(error - centre) <= half + slack
            for error, centre, half in zip(errors, self.centres, self.halves, strict=True)
        )

    def with_edges(self, quantity: int, one: float, other: float) -> "Window":
        centres, halves = list(self.centres), list(self.halves)
        centres[quantity], halves[quantity] = (one + other) / 2, abs(one - other) / 2
        return Window((centres[0], centres[1], centres[2]), (halves[0], halves[1], halves[2]))


def window_within(share: float, estimate: StateEstimate) -> Window:
    heel, trim, draught = (max(share - spread, 0.1) for spread in estimate.spreads)
    return Window((0.0, 0.0, 0.0), (heel, trim, draught))


def with_gauge_margins(
    scenario: Scenario, ship: Ship, band_t: Floats, margin_t: Floats, run_on_t: Floats
) -> Scenario:
    """The scenario with fill limits drawn in, so that gauge errors cannot overfill or run dry."""
    capacity_t, names = ship.tanks.capacity_t, ship.tanks.names
    most = np.maximum(ship.most_t - margin_t - run_on_t - 1.5 * band_t, 0.0) / capacity_t
    least = np.minimum((ship.least_t + run_on_t + 0.6 * band_t) / capacity_t, most)
    limits = {
        "min_fill": dict(zip(names, least.tolist(), strict=True)),
        "max_fill": dict(zip(names, most.tolist(), strict=True)),
    }
    return scenario.model_copy(update={"ballasting": scenario.ballasting.model_copy(update=limits)})


class PlanDesk:
    """The planner and the ship's model, asked in the terms of the loop."""

    def __init__(self, planner: Planner, route: Route, full: Callable[[], frozenset[str]]) -> None:
        """`full` names the tanks that must not be filled further."""
        self._planner, self._route, self.full = planner, route, full
        self._count = 0

    def _ship(self, stage: Mark) -> Ship:
        route = self._route
        if stage.move <= route.move:
            return route.ship
        return route.ship.during(stage.move, route.weighed_t)

    def errors(self, contents_t: Floats, stage: Mark, estimate: StateEstimate) -> Triple:
        ship = self._ship(stage)
        at = ship.equilibrium_of(ship.sums(contents_t, stage.pose), estimate.disturbance)
        (heel, trim, draught), within = stage.target.values, stage.target.tolerances
        return (at[0] - heel) / within[0], (at[1] - trim) / within[1], (at[2] - draught) / within[2]

    def within_limits(self, contents_t: Floats, stage: Mark) -> bool:
        limits = self._ship(stage).limits(contents_t, stage.pose)
        return all(np.all(limit.margin >= 0) for limit in limits)

    def straight(self, run: Sequence[Mark], estimate: StateEstimate) -> int:
        """How many steps of `run` take the ship along a line, so that one plan serves them all."""
        # A long run is sampled: the boom's arc is smooth.
        numbers = sorted({*range(0, len(run), math.ceil(len(run) / 12)), len(run) - 1})
        path = np.array([self.errors(estimate.contents_t, run[k], estimate) for k in numbers])
        path -= estimate.errors
        for last in range(1, len(path)):
            chord, between = path[last], path[:last]
            along = np.clip(between @ chord / (chord @ chord + 1e-12), 0.0, 1.0)
            if np.abs(between - along[:, None] * chord).max() > STRAIGHT:
                return numbers[last - 1] + 1
        return len(run)

    def share_of(
        self, move_t: Floats, plan: StepPlan, stage: Mark, estimate: StateEstimate, least: float
    ) -> StepPlan:
        """`plan` as the pumps will carry it out: they work on all of a move's tanks side by side.

        It is the share of the move's water that does what `plan` does for the worst error. A step
        that needs none gets the `least`, since the pumps may work ahead.
        """
        now_t = estimate.contents_t
        bare, due, whole = (
            self.errors(t, stage, estimate) for t in (now_t, plan.contents_t, move_t)
        )
        share = least
        if plan.outcome.water_moved_t and least < 1:
            k = max(range(3), key=lambda k: abs(bare[k]))
            share = min(max((due[k] - bare[k]) / (whole[k] - bare[k] or 1.0), least / 10), 1.0)
        contents_t = now_t + share * (move_t - now_t)
        at = self._ship(stage).floating(contents_t, stage.pose, estimate.disturbance)
        outcome = Outcome(
            water_moved_t=float(np.abs(contents_t - now_t).sum()),
            heel_deg=float(at.heel_deg),
            trim_deg=float(at.trim_deg),
            draught_m=float(at.draught_m),
        )
        names = self._route.ship.tanks.names
        changed = [names[k] for k in np.flatnonzero(contents_t != now_t).tolist()]
        selected = tuple(dict.fromkeys((*plan.selected, *changed)))
        return StepPlan(contents_t, selected, outcome, (outcome, *plan.front[1:]))

    def ask(
        self,
        stages: Sequence[Mark],
        window: Window,
        estimate: StateEstimate,
        in_use: frozenset[str],
        only: frozenset[str] | None = None,
    ) -> StepPlan:
        """A plan for `stages[0]`, which changes `only` those tanks if any are named."""
        self._count += 1
        ship, disturbance, first = self._ship(stages[0]), estimate.disturbance, stages[0]
        if any(window.centres):
            # The planner aims at the target. A window off it is a moment that is not there.
            at = ship.floating(estimate.contents_t, first.pose)
            t_m = [
                math.radians(centre * tolerance) * float(at.displacement_t * gm_m)
                for centre, tolerance, gm_m in zip(
                    window.centres, first.target.tolerances, (at.gmt_m, at.gml_m), strict=False
                )
            ]
            disturbance = disturbance._replace(
                heel_t_m=disturbance.heel_t_m - t_m[0], trim_t_m=disturbance.trim_t_m - t_m[1]
            )
        bounds_t = None
        if only is not None:
            free_t = np.array([math.inf if name in only else 0.0 for name in ship.tanks.names])
            bounds_t = estimate.contents_t - free_t, estimate.contents_t + free_t
        request = StepRequest(
            contents_t=estimate.contents_t,
            poses=tuple(stage.pose for stage in stages),
            pose_now=estimate.pose,
            aim=window.halves,
            disturbance=disturbance,
            tanks_out=estimate.tanks_out,
            pumps_out=estimate.pumps_out,
            stuck=estimate.stuck,
            in_use=in_use,
            number=self._count,
            limit_reserve=LIMIT_RESERVE,
            tanks_full=self.full(),
            stages=tuple(stage.number for stage in stages),
            weighed_t=self._route.weighed_t,
            bounds_t=bounds_t,
        )
        return self._planner.step(request)
