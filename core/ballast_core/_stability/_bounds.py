"""The limits that the booklet and the crane's maker set on the floating position itself."""

import math

import numpy as np

from ballast_core._hull import Floating
from ballast_core._model import Floats, Pose, Scenario, Vessel
from ballast_core._stability._limit import Limit
from ballast_core._stability._stances import Laden, Stances

CHART, CHART_HEEL, CRANE_TRIM = "load chart", "heel for the load chart", "crane's design trim"

_RAD = math.pi / 180
# Name, key in the vessel's limits, place in (aft, amidships, forward, by head, by stern).
_DRAUGHT_LIMITS = (
    ("least draught", "min_draught_m", 1),
    ("greatest draught", "max_draught_m", 1),
    ("draught forward", "min_draught_forward_m", 2),
    ("draught aft", "min_draught_aft_m", 0),
    ("trim by the head", "max_trim_by_head_m", 3),
    ("trim by the stern", "max_trim_by_stern_m", 4),
)


def pivots_m(vessel: Vessel) -> Floats:
    """Rows of draught, and of the x at which the hydrostatics measure it.

    A ship trims about its centre of flotation. Tables at several trims give the draught amidships.
    """
    table, trimmed = vessel.level_hydrostatics, len(vessel.hydrostatics_by_trim()) > 1
    places_m = [row.lcb_m if row.lcf_m is None else row.lcf_m for row in table]
    if trimmed:
        places_m = [vessel.length_m / 2] * len(table)
    return np.array([[row.draught_m for row in table], places_m])


class Bounds:
    def __init__(self, scenario: Scenario) -> None:
        self._vessel = vessel = scenario.vessel
        crane, loaded = vessel.crane, zip(scenario.loads(), scenario.waypoints(), strict=True)
        self._pivots_m = pivots_m(vessel)
        self._allowable_kg = np.array([(r.draught_m, r.kg_m) for r in vessel.allowable_kg]).T
        self._least_gm = np.array([(r.draught_m, r.gm_m) for r in vessel.least_gm]).T
        self._draughts = [
            (name, bound_m, place, key.startswith("min"))
            for name, key, place in _DRAUGHT_LIMITS
            if (bound_m := getattr(vessel.limits, key)) is not None
        ]
        self.units = {name: "m" for name, *_ in self._draughts}
        """Of the limits that are checked only where their keys are given, in their order."""
        if crane.deratings or any(load.dynamic_t(at.hook_t) > at.hook_t for load, at in loaded):
            self.units[CHART] = "t"
        if any(each.above_heel_deg for each in crane.deratings):
            self.units[CHART_HEEL] = "°"
        if crane.max_trim_deg and all(c.quantity != "crane_trim_deg" for c in scenario.criteria):
            self.units[CRANE_TRIM] = "°"

    def draughts_m(self, at: Floating) -> tuple[Floats, Floats, Floats]:
        slope, length_m = np.tan(at.trim_deg * _RAD), self._vessel.length_m
        aft_m = at.draught_m - slope * np.interp(at.draught_m, *self._pivots_m)
        return aft_m, aft_m + slope * length_m / 2, aft_m + slope * length_m

    def limits(self, at: Floating, stances: Stances) -> list[Limit]:
        given = self._vessel.limits
        least_m: Floats | float = given.min_gmt_m
        if self._least_gm.size:
            least_m = np.maximum(np.interp(at.draught_m, *self._least_gm), least_m)
        limits = [
            Limit("GMt", "m", at.gmt_m, least_m, at_least=True),
            Limit("GMl", "m", at.gml_m, given.min_gml_m, at_least=True),
        ]
        if self._allowable_kg.size:
            by_draught_m = np.interp(at.draught_m, *self._allowable_kg)
            most_m = np.minimum(by_draught_m, given.max_kg_m or np.inf)
            limits.append(Limit("KG", "m", at.kg_fluid_m, most_m, at_least=False))
        elif given.max_kg_m is not None:
            limits.append(Limit("KG", "m", at.kg_fluid_m, given.max_kg_m, at_least=False))
        if self._draughts:
            aft_m, middle_m, forward_m = self.draughts_m(at)
            values_m = aft_m, middle_m, forward_m, forward_m - aft_m, aft_m - forward_m
            limits += [
                Limit(name, "m", values_m[place], bound_m, at_least)
                for name, bound_m, place, at_least in self._draughts
            ]
        return limits + self._of_crane(at, stances) if self.units else limits

    def _on_chart(self, ship: Laden, pose: Pose) -> tuple[float, float, float]:
        """The load that the chart must allow, the load that it does, and up to what heel."""
        crane = self._vessel.crane
        # A load above the declared one has already spent some of the factors.
        needed_t = max(ship._load.dynamic_t(min(pose.hook_t, ship._heaviest_t)), pose.hook_t)
        swl_t = crane.swl_t(pose.slew_deg, pose.radius_m) + 1e-9
        return needed_t, swl_t, crane.heel_allowed_deg(pose._replace(hook_t=needed_t))

    def _of_crane(self, at: Floating, stances: Stances) -> list[Limit]:
        crane, limits = self._vessel.crane, []
        if CHART in self.units:
            needed_t, swl_t, allowed_deg = stances.each(self._on_chart).T
            limits.append(Limit(CHART, "t", needed_t + np.zeros_like(at.heel_deg), swl_t, False))
            if CHART_HEEL in self.units:
                limits.append(Limit(CHART_HEEL, "°", np.abs(at.heel_deg), allowed_deg, False))
        if crane.max_trim_deg and CRANE_TRIM in self.units:
            limits.append(Limit(CRANE_TRIM, "°", np.abs(at.trim_deg), crane.max_trim_deg, False))
        return limits
