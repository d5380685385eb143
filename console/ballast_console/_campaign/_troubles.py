"""Draw a ship or a load that is held, or a ship that is wired wrongly."""

import numpy as np

from ballast_console._campaign._faults import Keys, used_tanks
from ballast_controller.planning import LiftPlan
from ballast_core.vessel import Scenario

_HULL = "moorings", "fender", "ground"
_LOAD = "lashed", "suction", "snagged", "heavy_load"
_WIRING = "pump_reversed", "sensor_reversed", "gauges_crossed", "valves_crossed"
_EITHER = {"completed": "either", "in_tolerance": "or_alarm"}


def draw_trouble(base: Scenario, plan: LiftPlan, plant: Keys, rng: np.random.Generator) -> Keys:
    """The keys to change. `plant` has those that are drawn already."""
    kinds = [*_HULL, *_LOAD, *_WIRING, "controller_restart"]
    kind = str(rng.choice([k for k in kinds if base.vessel.pumps or k != "pump_reversed"]))
    if kind in _HULL:
        return {"plant": plant | {"restraints": [_restraint(base, kind, rng)]}, "expect": _EITHER}
    if kind in _LOAD:
        return {"plant": plant | {"load": _load(kind, rng)}, "expect": _EITHER}
    if kind in _WIRING:
        return {"faults": [_miswiring(base, plan, kind, rng)], "expect": _EITHER}
    at_s = rng.uniform(0.05, 0.85) * 60 * plan.minutes
    return {"faults": [{"kind": kind, "at_s": at_s, "for_s": rng.uniform(2, 60)}], "expect": {}}


def trouble_of(scenario: Scenario) -> list[str]:
    """The name of what holds this ship or her load, if it is more than any ship meets."""
    plant = scenario.plant
    held = [each.kind for each in plant.restraints if each.stiffness_factor >= 1]
    heavy = "heavy_load" if plant.load.weight_factor > 1.15 else None
    return [name for name in (*held, plant.load.held, heavy) if name]


def _restraint(base: Scenario, kind: str, rng: np.random.Generator) -> Keys:
    tolerance_deg = base.target.heel_tolerance_deg
    keys: Keys = {"kind": kind, "stiffness_factor": 20 ** rng.random()}
    if kind == "ground":
        keys["clearance_m"] = rng.uniform(0, 0.02)
    else:
        keys["gap_deg"] = rng.uniform(0, 0.5) * tolerance_deg
    if kind == "fender":
        keys["side"] = str(rng.choice(["port", "starboard"]))
    if rng.random() < 0.5:
        keys["lets_go_deg"] = rng.uniform(0.3, 2) * tolerance_deg
    return keys


def _load(kind: str, rng: np.random.Generator) -> Keys:
    if kind == "heavy_load":
        return {"weight_factor": rng.uniform(1.2, 3)}
    frees = kind == "suction" or rng.random() < 0.3
    return {"held": kind} | ({"holds_share": rng.uniform(0.1, 1)} if frees else {})


def _miswiring(base: Scenario, plan: LiftPlan, kind: str, rng: np.random.Generator) -> Keys:
    """It is there from the start, as a fitter left it."""
    fault: Keys = {"kind": kind, "at_s": 0.0}
    if kind == "pump_reversed":
        return fault | {"target": str(rng.choice([pump.name for pump in base.vessel.pumps]))}
    if kind == "sensor_reversed":
        return fault | {"target": str(rng.choice(["heel", "trim", "slew"]))}
    tanks = [tank.name for tank in base.vessel.tanks]
    target = str(rng.choice(used_tanks(plan) or tanks))
    return fault | {"target": target, "other": str(rng.choice([t for t in tanks if t != target]))}
