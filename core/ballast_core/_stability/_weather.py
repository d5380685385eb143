"""Wind levers, and the roll that the IS Code's weather criterion (A 2.3) assumes."""

import numpy as np

from ballast_core._hull import Floating
from ballast_core._model import Floats, Pose, Scenario
from ballast_core._stability._stances import Laden, Stances

GUST_FACTOR = 1.5
# The roll formula was fitted to ships narrower than this many draughts.
WIDEST_B_OVER_D = 3.5

_GRAVITY_M_S2 = 9.81
# 504 Pa, the Code's pressure, is that of a wind of 26 m/s on a ship's side.
_PA_PER_M2_S2 = 504 / 26**2
_SHARP_BILGE_K = 0.7
# An empty hook's reading wanders by this share of the crane's largest load. A load that is
# lighter still counts from the second share of its own weight.
_HOOK_NOISE_SHARE, _LIGHT_SHARE = 0.01, 0.25
# The Code's tables 2.3.4-1 to -4.
_X1_BY_B_OVER_D = (
    (2.4, 2.5, 2.6, 2.7, 2.8, 2.9, 3.0, 3.1, 3.2, 3.4, 3.5),
    (1.0, 0.98, 0.96, 0.95, 0.93, 0.91, 0.90, 0.88, 0.86, 0.82, 0.80),
)
_X2_BY_BLOCK = (0.45, 0.50, 0.55, 0.60, 0.65, 0.70), (0.75, 0.82, 0.89, 0.95, 0.97, 1.0)
_K_BY_KEEL_PERCENT = (0, 1, 1.5, 2, 2.5, 3, 3.5, 4), (1.0, 0.98, 0.95, 0.88, 0.79, 0.74, 0.72, 0.7)
_S_BY_PERIOD = (6, 7, 8, 12, 14, 16, 18, 20), (0.1, 0.098, 0.093, 0.065, 0.053, 0.044, 0.038, 0.035)


def pressure_pa(wind_m_s: float) -> float:
    return _PA_PER_M2_S2 * wind_m_s**2


class Wind:
    """The areas that the wind presses on. A load on the hook adds its own, at the boom tip."""

    def __init__(self, scenario: Scenario) -> None:
        vessel = scenario.vessel
        self._crane, rigging_t = vessel.crane, scenario.load.rigging_t
        self._table = np.array([(r.draught_m, r.area_m2, r.centre_m) for r in vessel.windage]).T
        hanging = [
            (load, pose.hook_t - rigging_t)
            for load, pose in zip(scenario.loads(), scenario.waypoints(), strict=True)
            if pose.hook_t > rigging_t
        ]
        noise_t = _HOOK_NOISE_SHARE * vessel.crane.load_chart[0].swl_t
        self._empty_t = rigging_t + min([noise_t, *(t * _LIGHT_SHARE for _, t in hanging)])
        self.known = bool(vessel.windage) or any(load.windage_m2 for load, _ in hanging)
        lacking = ["the vessel's windage"] * (not vessel.windage)
        lacking += ["the load's windage_m2"] * any(not load.windage_m2 for load, _ in hanging)
        self.lack = f"needs {' and '.join(lacking)}" if lacking else ""
        """Why the lever is less than the whole, if it is."""

    def _sail(self, ship: Laden, pose: Pose) -> tuple[float, float]:
        area_m2 = ship._load.windage_m2 * (pose.hook_t > self._empty_t)
        return area_m2, self._crane.chart_at(pose.radius_m)[1]

    def lever_m(self, at: Floating, stances: Stances, wind_pa: float) -> Floats:
        """P·A·Z / (1000·g·Δ), the same at every heel, with Z measured from half the draught."""
        area_m2, tip_m = stances.each(self._sail).T
        moment_m3 = area_m2 * (tip_m - at.draught_m / 2)
        if self._table.size:
            area_m2, centre_m = (
                np.interp(at.draught_m, self._table[0], c) for c in self._table[1:]
            )
            moment_m3 += area_m2 * (centre_m - at.draught_m / 2)
        lever_m: Floats = wind_pa * moment_m3 / (1000 * _GRAVITY_M_S2 * at.displacement_t)
        return lever_m


def roll_deg(scenario: Scenario, at: Floating) -> Floats:
    """109·k·X1·X2·√(r·s), with r = 0.73 + 0.6·(KG − d)/d and s by the period 2·C·B/√GM."""
    vessel, draught_m = scenario.vessel, np.maximum(at.draught_m, 0.01)
    length_m, breadth_m = vessel.length_m, vessel.breadth_m
    block = at.displacement_t / (scenario.water_density_t_m3 * length_m * breadth_m * draught_m)
    k = np.interp(100 * vessel.bilge_keel_area_m2 / (length_m * breadth_m), *_K_BY_KEEL_PERCENT)
    c = 0.373 + 0.023 * breadth_m / draught_m - 0.043 * length_m / 100
    s = np.interp(2 * c * breadth_m / np.sqrt(np.maximum(at.gmt_m, 1e-3)), *_S_BY_PERIOD)
    r = 0.73 + 0.6 * (at.kg_m - draught_m) / draught_m
    form = np.interp(breadth_m / draught_m, *_X1_BY_B_OVER_D) * np.interp(block, *_X2_BY_BLOCK)
    damping = _SHARP_BILGE_K if vessel.bilge == "sharp" else k
    angle_deg: Floats = 109 * damping * form * np.sqrt(np.maximum(r, 0.0) * s)
    return angle_deg
