"""Stability and strength of one condition, as a person reads them."""

import copy
import math
from collections.abc import Mapping
from typing import Literal, NamedTuple, Self

import numpy as np

from ballast_core._errors import InputError
from ballast_core._hull import mesh_of
from ballast_core._model import (
    Floats,
    PlantErrors,
    Pose,
    Scenario,
    StrengthLimit,
    Vessel,
    WeightCase,
)
from ballast_core._stability._cross_curves import CrossCurves
from ballast_core._stability._girder import lacking_data
from ballast_core._stability._heeled import HEEL_DEG, LAST_DEG
from ballast_core._stability._limit import Check
from ballast_core._stability._ship import Ship
from ballast_core._stability._stances import Stances
from ballast_core._stability._way import Variant, Way, corners, fullest


class GzCurve(NamedTuple):
    heel_deg: Floats
    gz_m: Floats


class GirderLoads(NamedTuple):
    """Along the hull. Weight aft of a station gives positive shear, and hogging is positive."""

    x_m: Floats
    shear_t: Floats
    bending_t_m: Floats
    limits: tuple[StrengthLimit, ...]


class WeightChecks(NamedTuple):
    """One condition with the load at one weight, and its centre anywhere in its envelope."""

    hook_t: float
    heel_deg: tuple[float, float]
    """The least and the greatest, as for the trim."""
    trim_deg: tuple[float, float]
    checks: tuple[Check, ...]
    """Each at its worst."""


class Stability:
    """The checks and curves of a scenario's vessel, for one condition at a time.

    `errors`, `published_kg` and `during` are those of `Ship`.
    """

    def __init__(
        self, scenario: Scenario, *, errors: PlantErrors | None = None, published_kg: bool = False
    ) -> None:
        self._ship = Ship(scenario, errors=errors, published_kg=published_kg)
        self._corners = corners(scenario)

    def during(self, move: int, weighed_t: Mapping[int, float] | None = None) -> Self:
        """The same checks in the move of that number."""
        later = copy.copy(self)
        later._ship = self._ship.during(move, weighed_t)
        return later

    def checks(self, contents_t: Floats, pose: Pose) -> tuple[Check, ...]:
        """Always the same checks in the same order; those along the hull at their worst place."""
        ship = self._ship
        ballast, stances = ship.tanks.moments(contents_t), Stances([(ship, pose)], single=True)
        limits = ship._limits(contents_t, ballast, stances)
        checks = {limits[row].name: limits[row].check() for row in fullest(limits)}
        return ship._verdicts(checks, ballast, stances)

    def at_weight(self, contents_t: Floats, pose: Pose, case: WeightCase) -> WeightChecks:
        """If the load proves light or heavy while the tanks are as planned for the nominal pose.

        A load whose centre is off takes the hook with it, since it hangs under the hook.
        """
        way = Way(self._ship, pose, pose, (), [Variant(case, each) for each in self._corners])
        at = way.floating(contents_t, contents_t)
        heel_deg, trim_deg = ((float(each.min()), float(each.max())) for each in at[:2])
        hook_t = self._ship._load.static_t(pose.hook_t, case)
        return WeightChecks(hook_t, heel_deg, trim_deg, way.checks(contents_t, contents_t))

    def righting(self, contents_t: Floats, pose: Pose) -> GzCurve | None:
        """Towards the weaker side, with free surfaces and every heeling weight. None if unknown."""
        ship = self._ship
        if not ship._analyses.lifting.cross_curves.known:
            return None
        moments = ship._moments(contents_t, pose)
        curves = ship._analyses.lifting.curves(moments)
        side = int(curves.reserve_m_rad(curves.rest_deg).argmin())
        shown = slice(LAST_DEG, LAST_DEG + int(curves.flooding_deg[side]) + 1)
        return GzCurve(HEEL_DEG[shown], curves.gz_m[side, shown])

    def girder(self, contents_t: Floats, pose: Pose) -> GirderLoads | None:
        ship, vessel = self._ship, self._ship._analyses.vessel
        if lacking_data(vessel):
            return None
        girder, moments = ship._analyses.girder, ship._moments(contents_t, pose)
        limits = vessel.strength
        if not limits and (most := vessel.limits.max_bending_t_m):
            x_m = vessel.length_m / 2
            limits = (StrengthLimit(x_m=x_m, max_hogging_t_m=most, max_sagging_t_m=most),)
        dry = girder.dry(pose, ship.deck_loads(pose))
        shear_t, bending_t_m = girder.loads(contents_t, dry, moments)
        return GirderLoads(girder.stations_m, shear_t, bending_t_m, limits)


def gz_curve(
    vessel: Vessel,
    displacement_t: float,
    lcg_m: float,
    kg_m: float,
    *,
    tcg_m: float = 0.0,
    density_t_m3: float = 1.025,
    side: Literal["port", "starboard"] = "port",
) -> GzCurve:
    """The righting lever to that side at every degree up to 60. Raises InputError.

    With a hull mesh the ship is free to trim. Otherwise the levers are the cross curves', which
    may end sooner, and depend on `lcg_m` only where they are given at several trims.
    """
    if not all(map(math.isfinite, (displacement_t, lcg_m, kg_m, tcg_m))):
        raise InputError("the displacement and the centre of gravity must be finite numbers")
    if not 0.25 < lcg_m / vessel.length_m < 0.75:
        raise InputError(
            f"an LCG of {lcg_m:g} m is outside the middle half of a hull of {vessel.length_m:g} m; "
            "measure it forward from the transom"
        )
    way = {"port": 1, "starboard": -1}[side]
    volume_m3, heel_deg = displacement_t / density_t_m3, HEEL_DEG[LAST_DEG:]
    if vessel.hull:
        mesh = mesh_of(vessel.hull)
        least_m3, most_m3 = 0.01 * mesh.volume_m3, 0.99 * mesh.volume_m3
    elif (curves := CrossCurves(vessel, density_t_m3)).known:
        least_m3, most_m3 = curves.volume_range_m3
    else:
        raise InputError(f"{vessel.name}: a GZ curve needs a hull mesh or cross curves")
    if not least_m3 <= volume_m3 <= most_m3:
        raise InputError(
            f"a displacement of {displacement_t:,g} t is outside what the "
            f"{'hull floats' if vessel.hull else 'cross curves cover'} "
            f"({least_m3 * density_t_m3:,.0f} to {most_m3 * density_t_m3:,.0f} t)"
        )
    if vessel.hull:
        gz_m, _ = mesh.heeled(volume_m3, np.array([lcg_m, tcg_m, kg_m]), way * heel_deg)
        return GzCurve(heel_deg, way * gz_m)
    heel_deg = heel_deg[heel_deg <= min(curve.heel_deg[-1] for curve in vessel.cross_curves)]
    moments = displacement_t * np.array([1, lcg_m, tcg_m, kg_m, 0, 0])
    kn_m = curves.at(moments)[LAST_DEG : LAST_DEG + len(heel_deg)]
    heel_rad = np.radians(heel_deg)
    return GzCurve(heel_deg, kn_m - kg_m * np.sin(heel_rad) - way * tcg_m * np.cos(heel_rad))
