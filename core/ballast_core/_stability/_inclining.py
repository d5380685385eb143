"""How much error in KG a lift can bear, and so whether she should be inclined first."""

from typing import NamedTuple

from ballast_core._model import Scenario
from ballast_core._stability._ship import Ship

# Stores, slack tanks and weight growth that nobody booked may well raise KG by this much.
_PLAUSIBLE_KG_SHARE = 0.02


class GmReserve(NamedTuple):
    """At the pose where her GMt is least, with the ballast that she starts with."""

    margin_m: float
    """Of GMt above its limit."""
    plausible_m: float
    """The error in KG that a loading condition may well have."""

    @property
    def slender(self) -> bool:
        return self.margin_m < self.plausible_m


def gm_reserve(scenario: Scenario, ship: Ship) -> GmReserve:
    reserves = []
    for move, pose in enumerate(scenario.waypoints()):
        during = ship.during(move)
        sums = during.sums(ship.start_t, pose)
        margin_m = during.equilibrium_of(sums)[4] - ship.vessel.limits.min_gmt_m
        reserves.append(GmReserve(float(margin_m), _PLAUSIBLE_KG_SHARE * sums[3] / sums[0]))
    return min(reserves)
