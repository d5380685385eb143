"""All that the guard knows of the vessel and the lift, worked out once."""

import math
from itertools import pairwise

import numpy as np

from ballast_core._pipework import PipeNetwork
from ballast_core.vessel import Scenario, Ship

# An ordinary ship's gauges, where her file declares no habits: their lag, their error as a share
# of the tank, their error while it is pumped, and how far towards its side they lie.
_GAUGES = {
    "gauge_lag_s": 20.0,
    "gauge_accuracy_share": 0.03,
    "gauge_pumping_error_m": 0.1,
    "gauge_off_centre_share": 1.0,
}
# A gauge may hold a reading for 5 s, and the guard believes it only once it has lasted 5 s.
_GAUGE_DELAY_S = 10.0
# From a reading to the drive's next command, or that command's expiry.
_BLIND_S = 2.0
# A pump may give this much of its rated flow, with the head in its favour.
MOST_FLOW_SHARE = 1.3
# No stiffness is taken to be less than that of this GM.
_LEAST_GM_M = 0.15


class GuardConstants:
    """Pairs, and arrays' last axes, are of heel and trim. Other arrays follow the tanks."""

    def __init__(self, scenario: Scenario, ship: Ship) -> None:
        self.crane, self._vessel = scenario.vessel.crane, scenario.vessel
        self._of_the_lift(scenario)
        self._of_the_hull(scenario, ship)
        self._of_the_tanks(ship)

    def is_over_deck(self, x_m: float, y_m: float) -> bool:
        return 0.0 <= x_m <= self._vessel.length_m and abs(y_m) <= self._vessel.breadth_m / 2

    def _of_the_lift(self, scenario: Scenario) -> None:
        declared = scenario.ballasting.declared
        poses = [
            pose._replace(hook_t=load.static_t(pose.hook_t, "heavy"))
            for load, pose in zip(scenario.loads(), scenario.waypoints(), strict=True)
        ]
        self.heaviest_t = max(pose.hook_t for pose in poses)
        if not (declared and self.heaviest_t > scenario.load.rigging_t):
            self.heaviest_t = math.inf
        self.picks = [end for start, end in pairwise(poses) if end.hook_t > start.hook_t] * declared
        """Where each declared load is picked up, and its weight."""
        self.largest_t = max(point.swl_t for point in self.crane.load_chart)
        self.rigging_t = scenario.load.rigging_t
        targets = [scenario.target, *(stage.corridor for stage in scenario.stages() * declared)]
        aims, within = np.array([(t.values[:2], t.tolerances[:2]) for t in targets]).swapaxes(0, 1)
        self.least_deg, self.most_deg = (aims - within).min(axis=0), (aims + within).max(axis=0)
        self.tolerance_deg = within[0]

    def _of_the_hull(self, scenario: Scenario, ship: Ship) -> None:
        """Her stiffness falls evenly with the hook load, which acts at the boom's tip."""
        bare = scenario.start._replace(hook_t=0.0)
        at = ship.floating(ship.start_t, bare)
        per_m = math.radians(float(at.displacement_t))
        self.t_m_per_deg = per_m * np.array([at.gmt_m, at.gml_m], float)
        self.least_t_m_per_deg = per_m * _LEAST_GM_M
        stowed_m = [place.vcg_m for place in scenario.stowage().places] or [float(at.draught_m)]
        self.softer_per_t = math.radians(self.crane.chart_at(bare.radius_m)[1] - stowed_m[0])
        # The centre of flotation is where a further tonne does not trim her.
        sums = np.array(ship.sums(ship.start_t, bare))
        level, heavier, forward = ship.equilibrium(sums + np.eye(3, 6, -1)).trim_deg
        self.flotation_m = float((heavier - level) / (level - forward))

    def _of_the_tanks(self, ship: Ship) -> None:
        vessel, tanks = self._vessel, ship.tanks
        habits = _GAUGES | vessel.habits.model_dump(include=set(_GAUGES), exclude_none=True)
        self.index = tanks.index
        x_m, y_m = tanks.surface_centres_m(tanks.capacity_t / 2)
        self.levers_m = np.array([y_m, x_m - self.flotation_m]).T
        levels_m = np.array([tanks.levels_m(tanks.capacity_t * k / 8) for k in range(9)])
        self.t_per_m = tanks.capacity_t / 8 / np.maximum(np.diff(levels_m, axis=0), 1e-3).min(0)
        """Where each tank is widest."""
        sizes_m = [(t.y_max_m - t.y_min_m, t.x_max_m - t.x_min_m) for t in vessel.tanks]
        self.m_per_deg = np.radians(sizes_m) * habits["gauge_off_centre_share"] / 2
        """What heel and trim may do to a gauge that lies off its tank's centre."""
        self.gauge_lag_s: float = habits["gauge_lag_s"] + _GAUGE_DELAY_S
        self.pumping_error_m: float = habits["gauge_pumping_error_m"]
        self.capacity_t, self.most_t = tanks.capacity_t, ship.most_t
        self.accuracy_t = habits["gauge_accuracy_share"] * tanks.capacity_t

        self.t_s_per_m3_h = ship.density_t_m3 / 3600
        network = PipeNetwork.of(vessel)
        drives = {drive.name: drive for drive in (network.worst_pumps if network else ())}
        self.gravity_lines = drives.keys() - {pump.name for pump in vessel.pumps}
        drives |= {pump.name: pump for pump in vessel.pumps}
        self.flows_t_s = {name: x.flow_m3_h * self.t_s_per_m3_h for name, x in drives.items()}
        """A pump's rated flow, and a gravity line's greatest."""
        self.run_on_t = {
            name: self.flows_t_s[name] * MOST_FLOW_SHARE * (drive.ramp_s / 2 + _BLIND_S)
            for name, drive in drives.items()
        }
