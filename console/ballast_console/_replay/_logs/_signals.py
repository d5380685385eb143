"""What a log can tell of a vessel: each signal's key, its units and the values that it can have."""

import math
from typing import Literal, NamedTuple

from ballast_bridges._tagmap import valve_names
from ballast_core._tables import Units, factors, words
from ballast_core.vessel import Scenario, Ship

Quantity = Literal[
    "angle", "length", "mass", "volume", "percent", "pressure", "flow", "rate", "opening",
    "flag", "end",
]  # fmt: skip

GRAVITY_M_S2 = 9.80665
# The key's ending for each way in which a tank may be gauged, the most direct first.
GAUGES: dict[str, Quantity] = {
    "t": "mass",
    "m3": "volume",
    "sounding_m": "length",
    "ullage_m": "length",
    "percent": "percent",
    "level_percent": "percent",
    "pressure_kpa": "pressure",
}
LEVERS = ("slew_demand_deg_s", "luff_demand_m_s", "hook_demand_t_s")

# A gauge reads a little past empty or full; a wrong unit or a fault takes it far.
_OVERRUN_SHARE = 0.15
# A log may show an overload or a great list, but no crane or ship survives these.
_MOST_LOAD_SHARE, _MOST_REACH_SHARE, _STEEPEST_DEG = 2.0, 1.5, 60.0
# Ten turns one way, for an encoder that counts on.
_MOST_SLEW_DEG = 3600.0
_OWN_UNITS: dict[str, dict[str, float]] = {
    "percent": {"%": 1.0, "percent": 1.0, "pct": 1.0},
    "opening": {"%": 0.01, "percent": 0.01, "pct": 0.01},
    "pressure": {"kpa": 1.0, "bar": 100.0, "mbar": 0.1, "psi": 6.894757, "mh2o": GRAVITY_M_S2},
    "flow": {"m3h": 1.0, "m3hr": 1.0, "cbmh": 1.0, "m3min": 60.0, "m3s": 3600.0}
    | {"ls": 3.6, "lmin": 0.06},
}
_LEVER_UNITS = ({"degs": 1.0, "°s": 1.0}, {"ms": 1.0, "mmin": 1 / 60}, {"ts": 1.0})


class Signal(NamedTuple):
    key: str
    quantity: Quantity
    least: float = -math.inf
    most: float = math.inf

    @property
    def is_state(self) -> bool:
        """Whether it jumps from value to value, so that nothing lies between two readings."""
        return self.quantity in ("flag", "end", "opening")

    def factor(self, unit: str) -> float | None:
        """How many of the key's units that one is; None if it is of another kind."""
        spelling = "".join(word for word in words(unit) if word != "per")
        if self.key in LEVERS:
            return _LEVER_UNITS[LEVERS.index(self.key)].get(spelling)
        match self.quantity:
            case "angle" | "length" | "mass" | "volume" as kind:
                return factors(kind, Units()).get(spelling)
            case "flag" | "end":
                return 1.0
        return _OWN_UNITS[self.quantity].get(spelling)


def signals_of(scenario: Scenario | None) -> dict[str, Signal]:
    """By key. Without a scenario there are no tanks or pumps, and any size of crane."""
    most_t = reach_m = depth_m = math.inf
    if scenario:
        crane = scenario.vessel.crane
        most_t = _MOST_LOAD_SHARE * max(point.swl_t for point in crane.load_chart)
        reach_m, depth_m = _MOST_REACH_SHARE * crane.reach_m[1], scenario.vessel.depth_m
    angles = ("heel_deg", "second_heel_deg", "trim_deg")
    draughts = ("draught_m", "draught_fore_m", "draught_aft_m")
    found = [
        Signal("slew_deg", "angle", -_MOST_SLEW_DEG, _MOST_SLEW_DEG),
        *(Signal(key, "length", 0.0, reach_m) for key in ("radius_m", "aux_radius_m")),
        *(Signal(key, "mass", -0.05 * most_t, most_t) for key in ("hook_t", "aux_hook_t")),
        *(Signal(key, "angle", -_STEEPEST_DEG, _STEEPEST_DEG) for key in angles),
        Signal("trim_m", "length", -2 * depth_m, 2 * depth_m),
        *(Signal(key, "length", 0.0, 2 * depth_m) for key in draughts),
        *(Signal(key, "rate") for key in LEVERS),
        Signal("emergency_stop", "flag", 0, 1),
    ]
    # A tank that is named as one of these yields its key.
    return {each.key: each for each in (*(_of_parts(scenario) if scenario else ()), *found)}


def _of_parts(scenario: Scenario) -> list[Signal]:
    vessel, ship, found = scenario.vessel, Ship(scenario), []
    for tank, capacity_t in zip(vessel.tanks, ship.tanks.capacity_t.tolist(), strict=True):
        height_m = tank.z_max_m - tank.z_min_m
        fulls = {
            "t": capacity_t,
            "m3": capacity_t / ship.density_t_m3,
            "sounding_m": height_m,
            "ullage_m": max(tank.ullage_at_zero_m or 0.0, height_m),
            "pressure_kpa": height_m * ship.density_t_m3 * GRAVITY_M_S2,
        }
        for ending, quantity in GAUGES.items():
            over = _OVERRUN_SHARE * (full := fulls.get(ending, 100.0))
            found.append(Signal(f"{tank.name}_{ending}", quantity, -over, full + over))
    for pump in vessel.pumps:
        # Water that falls through a pump may run well above its rating.
        most_m3_h = 5 * pump.flow_m3_h
        found += [Signal(f"{pump.name}_{key}", "flag", 0, 1) for key in ("running", "tripped")]
        found += [Signal(f"{pump.name}_{key}", "end") for key in ("source", "destination")]
        found.append(Signal(f"{pump.name}_flow_m3_h", "flow", -most_m3_h, most_m3_h))
    limits = -_OVERRUN_SHARE, 1 + _OVERRUN_SHARE
    return found + [Signal(f"{name}_open", "opening", *limits) for name in valve_names(vessel)]
