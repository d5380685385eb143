"""The floating position of a loaded vessel, for one condition or a whole population."""

import math
from typing import NamedTuple

import numpy as np

from ballast_core.vessel._machinery import Pose
from ballast_core.vessel._scenario import Scenario
from ballast_core.vessel._tanks import Floats, Tanks


class Disturbance(NamedTuple):
    """What acts on the ship besides the weights in its files."""

    heel_t_m: float = 0.0
    trim_t_m: float = 0.0
    weight_t: float = 0.0


CALM = Disturbance()


class Floating(NamedTuple):
    """Each field has the shape of the population: none for one condition."""

    heel_deg: Floats
    trim_deg: Floats
    draught_m: Floats
    displacement_t: Floats
    gmt_m: Floats
    gml_m: Floats
    kg_m: Floats
    kg_fluid_m: Floats


class Limit(NamedTuple):
    """A quantity and the bound that it must keep."""

    name: str
    unit: str
    value: Floats
    bound: Floats | float
    at_least: bool

    @property
    def margin(self) -> Floats:
        """In `unit`; negative where the limit is broken."""
        return self.value - self.bound if self.at_least else self.bound - self.value


class Ship:
    """A scenario's vessel afloat in the scenario's water."""

    def __init__(self, scenario: Scenario) -> None:
        self.vessel = vessel = scenario.vessel
        self.density_t_m3 = scenario.water_density_t_m3
        self.tanks = tanks = Tanks(vessel.tanks, self.density_t_m3)
        rules = scenario.ballasting
        self.start_t: Floats = np.array([scenario.ballast_t.get(n, 0.0) for n in tanks.names])
        self.least_t: Floats = tanks.capacity_t * [rules.min_fill.get(n, 0.0) for n in tanks.names]
        self.most_t: Floats = tanks.capacity_t * [
            min(rules.max_fill.get(n, 1.0), vessel.limits.max_fill) for n in tanks.names
        ]
        self._fixed: Floats = np.zeros(6)
        for w in vessel.weights:
            centre = (1.0, (w.x_min_m + w.x_max_m) / 2, w.tcg_m, w.vcg_m)
            self._fixed[:4] += w.mass_t * np.array(centre)
        rows = vessel.hydrostatics
        scale = self.density_t_m3 / vessel.table_density_t_m3
        self._displacement_t = np.array([row.displacement_t * scale for row in rows])
        self._columns = np.array([(r.draught_m, r.lcb_m, r.kmt_m, r.kml_m) for r in rows]).T.copy()
        self.draught_range_m = rows[0].draught_m, rows[-1].draught_m

    def dry_moments(self, pose: Pose) -> Floats:
        """The moments (see `settle`) of all but the ballast: fixed weights, crane and load."""
        mass_t = x_t_m = y_t_m = z_t_m = 0.0
        for t, x, y, z in self.vessel.crane.masses(pose):
            mass_t, x_t_m, y_t_m, z_t_m = mass_t + t, x_t_m + t * x, y_t_m + t * y, z_t_m + t * z
        crane: Floats = np.array((mass_t, x_t_m, y_t_m, z_t_m, 0.0, 0.0))
        return self._fixed + crane

    def settle(self, moments: Floats, disturbance: Disturbance = CALM) -> Floating:
        """Float a loading, given on the last axis of `moments` as six sums that simply add.

        They are the mass (t), its moments in x, y and z, and the transverse and longitudinal
        free-surface moments (t·m). A disturbance's weight changes the draught alone.
        """
        mass_t, x_t_m, y_t_m, z_t_m, surface_t, surface_l = np.moveaxis(moments, -1, 0)
        draught_m, lcb_m, kmt_m, kml_m = (
            np.interp(mass_t + disturbance.weight_t, self._displacement_t, column)
            for column in self._columns
        )
        kg_m = z_t_m / mass_t
        gmt_m = kmt_m - kg_m - surface_t / mass_t
        gml_m = kml_m - kg_m - surface_l / mass_t
        # arctan2 takes a ship without positive GM past 90°, where arctan would flip the sign.
        heel_rad = np.arctan2((y_t_m + disturbance.heel_t_m) / mass_t, gmt_m)
        trim_rad = np.arctan2((x_t_m + disturbance.trim_t_m) / mass_t - lcb_m, gml_m)
        return Floating(
            heel_deg=heel_rad * (180 / math.pi),
            trim_deg=trim_rad * (180 / math.pi),
            draught_m=draught_m,
            displacement_t=mass_t + disturbance.weight_t,
            gmt_m=gmt_m,
            gml_m=gml_m,
            kg_m=kg_m,
            kg_fluid_m=kg_m + np.maximum(surface_t, surface_l) / mass_t,
        )

    def floating(self, contents_t: Floats, pose: Pose, disturbance: Disturbance = CALM) -> Floating:
        """Float the ship with `contents_t` in all its tanks and the crane at `pose`."""
        return self.settle(self.dry_moments(pose) + self.tanks.moments(contents_t), disturbance)

    def limits(self, contents_t: Floats, pose: Pose) -> list[Limit]:
        """Every stability and strength limit for which the vessel has data, in a fixed order."""
        at, bounds = self.floating(contents_t, pose), self.vessel.limits
        limits = [
            Limit("GMt", "m", at.gmt_m, bounds.min_gmt_m, at_least=True),
            Limit("GMl", "m", at.gml_m, bounds.min_gml_m, at_least=True),
        ]
        if bounds.max_kg_m is not None:
            limits.append(Limit("KG", "m", at.kg_fluid_m, bounds.max_kg_m, at_least=False))
        return limits
