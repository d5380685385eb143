"""One loading condition, reported whole."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ballast_core._errors import InputError
from ballast_core._model import Pose, Scenario, overfull, unknown
from ballast_core._stability._checks import GirderLoads, GzCurve, Stability
from ballast_core._stability._limit import Check


@dataclass(frozen=True)
class LoadingCondition:
    """KG and GM are with free surfaces. Draughts are on the centreline."""

    displacement_t: float
    draught_m: float
    draught_aft_m: float
    draught_forward_m: float
    heel_deg: float
    trim_deg: float
    lcg_m: float
    tcg_m: float
    kg_m: float
    gmt_m: float
    gml_m: float
    pose: Pose
    tanks_t: dict[str, float]
    checks: tuple[Check, ...]
    righting: GzCurve | None
    girder: GirderLoads | None

    @property
    def failed(self) -> tuple[str, ...]:
        """The names of the checks that fail, and `not_checked` of those that lack their data."""
        return tuple(check.name for check in self.checks if check.status == "failed")

    @property
    def not_checked(self) -> tuple[str, ...]:
        return tuple(check.name for check in self.checks if check.status == "not checked")

    def row(self) -> dict[str, Any]:
        """Its figures in one flat dict, which pandas takes as a row."""
        figures = {each.name: getattr(self, each.name) for each in fields(self)}
        row = {name: value for name, value in figures.items() if isinstance(value, float)}
        verdicts = {"failed": "; ".join(self.failed), "not_checked": "; ".join(self.not_checked)}
        return self.pose._asdict() | row | verdicts


def loading_condition(
    scenario: Scenario,
    tanks_t: Mapping[str, float] | None = None,
    pose: Pose | None = None,
    *,
    move: int = 0,
) -> LoadingCondition:
    """The ship at the start, or with these tanks and the crane at `pose`. Raises InputError.

    Tanks that are not named are as at the start. `move` gives the deck loads and the load in hand,
    and the default pose is that move's end. The load has its nominal weight.
    """
    if not 0 <= move <= len(scenario.moves):
        raise InputError(f"move: the lift has moves 1 to {len(scenario.moves)}, and not {move}")
    stability = Stability(scenario).during(move)
    ship, pose = stability._ship, Pose(*map(float, pose or scenario.waypoints()[move]))
    inner_m, outer_m = scenario.vessel.crane.reach_m
    if not (np.isfinite(pose).all() and inner_m <= pose.radius_m <= outer_m and pose.hook_t >= 0):
        raise InputError(
            f"pose: needs a radius from {inner_m:g} to {outer_m:g} m and a hook load of 0 or "
            f"more, not {pose}"
        )
    tanks, contents_t = ship.tanks, ship.start_t.copy()
    for name, mass_t in (tanks_t or {}).items():
        if name not in tanks.index:
            raise InputError(f"tanks_t: {unknown('tank', str(name), list(tanks.names))}")
        most_t = tanks.capacity_t[index := tanks.index[name]]
        if not mass_t >= 0 or overfull(mass_t, most_t):
            raise InputError(f"tanks_t: {name!r} holds 0 to {most_t:,.1f} t, not {mass_t:g}")
        contents_t[index] = np.clip(mass_t, tanks.residual_t[index], most_t)
    moments = ship._moments(contents_t, pose)
    at = ship._trimmed(ship.floating(contents_t, pose), moments)
    aft_m, _, forward_m = ship.draughts_m(at)
    return LoadingCondition(
        displacement_t=float(at.displacement_t),
        draught_m=float(at.draught_m),
        draught_aft_m=float(aft_m),
        draught_forward_m=float(forward_m),
        heel_deg=float(at.heel_deg),
        trim_deg=float(at.trim_deg),
        lcg_m=float(moments[1] / moments[0]),
        tcg_m=float(moments[2] / moments[0]),
        kg_m=float(at.kg_fluid_m),
        gmt_m=float(at.gmt_m),
        gml_m=float(at.gml_m),
        pose=pose,
        tanks_t=dict(zip(tanks.names, contents_t.tolist(), strict=True)),
        checks=stability.checks(contents_t, pose),
        righting=stability.righting(contents_t, pose),
        girder=stability.girder(contents_t, pose),
    )
