"""Draw a campaign's faults, and say what must hold in spite of them."""

from typing import Any

import numpy as np

from ballast_controller.planning import LiftPlan
from ballast_core._model import SENSORS, Fault
from ballast_core.vessel import Scenario, Ship
from ballast_simulator._events import default_value

Keys = dict[str, Any]

# In the order in which campaigns of format 1 draw them, so that those carry on alike.
_KINDS = (
    *("pump_trip", "pump_weak", "valve_stuck", "tank_leak"),
    *("sensor_stuck", "sensor_bias", "sensor_spike", "sensor_loss"),
    *("link_loss", "link_delay", "link_duplicate", "link_reorder"),
    *("power_loss", "emergency_stop", "permit_ignored", "hook_load_lost"),
)
# These must never take the ship out of tolerance.
_HARMLESS = ("pump_", "valve_", "link_", "sensor_loss")
_BRIEF = ("link_", "sensor_spike", "power_loss", "emergency_stop", "permit_ignored")
# What a ship can have before the lift begins, with nobody the wiser.
_LATENT = ("pump_", "valve_", "tank_", "sensor_stuck", "sensor_bias", "sensor_loss")
_PAIR_SHARE, _FROM_THE_START_SHARE = 0.25, 0.3


def draw_faults(base: Scenario, plan: LiftPlan, rng: np.random.Generator) -> Keys:
    """One fault or two, of which some are there from the start."""
    keys = draw_fault(base, plan, rng, _FROM_THE_START_SHARE)
    if rng.random() < _PAIR_SHARE:
        second = draw_fault(base, plan, rng, _FROM_THE_START_SHARE)
        keys = {key: keys[key] + second[key] for key in ("faults", "operator")}
        keys["expect"] = {"completed": "either", "in_tolerance": "or_alarm"}
    return keys


def misleads_a_lone_inclinometer(scenario: Scenario) -> bool:
    """Whether the only reading of an angle drifts, or is off from the start.

    To any controller that looks like wind, so its excursions are counted apart.
    """
    habits = scenario.plant.habits
    lone = ("trim",) if habits.second_heel else ("heel", "trim")
    return bool(habits.heel_drift_deg_min and not habits.second_heel) or any(
        fault.kind == "sensor_bias" and fault.target in lone and not fault.at_s
        for fault in scenario.faults
    )


def used_tanks(plan: LiftPlan) -> list[str]:
    return sorted({name for step in plan.steps for name in step.changes_t})


def draw_fault(
    base: Scenario, plan: LiftPlan, rng: np.random.Generator, latent_share: float = 0.0
) -> Keys:
    vessel = base.vessel
    kinds = [k for k in _KINDS if vessel.pumps or not k.startswith("pump_")]
    kind = str(rng.choice(kinds))
    fault: Keys = {"kind": kind, "at_s": rng.uniform(0.05, 0.85) * 60 * plan.minutes}
    if latent_share and kind.startswith(_LATENT) and rng.random() < latent_share:
        fault["at_s"] = 0.0
    # A fault in a tank that the lift never uses would test little.
    tanks = used_tanks(plan)
    tanks = tanks if tanks and rng.random() < 0.8 else [tank.name for tank in vessel.tanks]
    if targets := Fault.model_validate(fault).targets(tanks, [pump.name for pump in vessel.pumps]):
        on_a_tank = kind.startswith("sensor_") and rng.random() < 0.3
        fault["target"] = str(
            rng.choice(tanks if on_a_tank else SENSORS if "sensor" in kind else targets)
        )
    if kind.startswith(_BRIEF) or (kind != "hook_load_lost" and rng.random() < 0.5):
        fault["for_s"] = rng.uniform(2, 90)
    usual = default_value(Fault.model_validate(fault), base, Ship(base))
    if kind in ("sensor_bias", "sensor_spike"):
        fault["value"] = usual * rng.uniform(0.5, 2) * rng.choice([-1, 1])
    elif kind in ("link_loss", "link_duplicate"):
        fault["value"] = min(rng.uniform(0.1, 1.6), 1.0)
    elif kind in ("pump_weak", "tank_leak", "link_delay", "link_reorder"):
        fault["value"] = usual * rng.uniform(0.1, 1.6)
    operator = []
    if kind in ("power_loss", "emergency_stop"):
        operator = [{"at_s": fault["at_s"] + fault["for_s"] + 10, "action": "acknowledge"}]
    spared = kind.startswith("pump_") and len(vessel.pumps) > 1
    spared = spared and all(pump.tanks is None and pump.sea for pump in vessel.pumps)
    passes = kind.startswith(_BRIEF[:4]) or (kind == "sensor_loss" and "for_s" in fault)
    expect = {
        "completed": True if spared or passes else "either",
        "in_tolerance": True if kind.startswith(_HARMLESS) else "or_alarm",
    }
    return {"faults": [fault], "operator": operator, "expect": expect}
