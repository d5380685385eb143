"""Draw one lift of a campaign: its load and slew, model errors, weather, habits and faults.

Every size is a share of something of the vessel's own, so that a campaign suits any ship.
"""

import math
from typing import Any

import numpy as np

from ballast_console._campaign._day import working_day
from ballast_console._campaign._faults import Keys, draw_fault, draw_faults
from ballast_console._campaign._troubles import draw_trouble
from ballast_controller.planning import LiftPlan, plan_lift
from ballast_core import InputError
from ballast_core._model import draw_habits
from ballast_core.vessel import Scenario, Ship

FORMAT = 3
"""A campaign carries on as it began. Format 1 has tidy ships and single faults, and format 2 has
no working days, and nothing that is held or wired wrongly."""

_FAULT_FREE_SHARE = {1: 0.2, 2: 0.4, 3: 0.45}
# Of all lifts, the working days; and of those with a fault, the ones held or wired wrongly.
_DAY_SHARE, _TROUBLE_SHARE = 0.5, 0.5
# Of the lifts with a fault, those whose only inclinometer drifts as well.
_LONE_DRIFT_SHARE, _DRIFT_DEG_MIN = 0.03, 0.03
_TRIES = 12
# A lift that takes this many times its plan, and this much more, counts as unfinished.
_PATIENCE, _PATIENCE_S = 5, 1800.0
# The loop aims inside 0.8 of each tolerance, less what gusts take.
_ROOM_SHARE = 0.6


def draw(base: Scenario, seed: int, number: int, version: int = FORMAT) -> Keys:
    """The scenario keys of that lift. Raises InputError if the base leaves no room for one."""
    rng = np.random.default_rng([seed, number])
    day = version > 2 and rng.random() < _DAY_SHARE
    for attempt in range(_TRIES):
        lift = _moves(base, rng, 0.85**attempt)
        keys = {"moves": working_day(base, lift, rng) if day else lift, **_conditions(base, rng)}
        plan = _plan_with_room(base, keys)
        if plan:
            break
    else:
        raise InputError(
            f"{base.name}: even with a light load there is no plan within {_ROOM_SHARE:g} of the "
            "tolerances, which the loop needs in wind"
        )
    keys |= {"name": f"Lift {number} of campaign {seed}", "seed": int(rng.integers(2**31))}
    keys |= {"faults": [], "operator": [], "expect": {"no_other_alarms": True}}
    faulty = rng.random() >= _FAULT_FREE_SHARE[version]
    if version > 1:
        # Habits that the scenario states are the ship's own, and stay.
        stated = base.plant.habits.model_dump(exclude_defaults=True)
        habits = draw_habits(rng).model_dump(exclude_defaults=True) | stated
        if faulty and rng.random() < _LONE_DRIFT_SHARE and not stated.get("second_heel"):
            drift = {"heel_drift_deg_min": rng.uniform(-1, 1) * _DRIFT_DEG_MIN}
            habits |= {"second_heel": False, **drift}
        keys["plant"]["habits"] = habits
        keys["expect"]["max_holds"] = 0
        most_s = min(base.simulation.max_time_s, _PATIENCE * 60 * plan.minutes + _PATIENCE_S)
        keys["simulation"] = base.simulation.model_dump() | {"max_time_s": most_s}
    if version > 2:
        _add_surroundings(base, keys, rng)
    if faulty and version > 2 and rng.random() < _TROUBLE_SHARE:
        keys |= draw_trouble(base, plan, keys["plant"], rng)
    elif faulty:
        keys |= (draw_faults if version > 1 else draw_fault)(base, plan, rng)
    if day:
        _tell_of_the_day(base, keys, lift, 60 * plan.minutes, rng)
    rounded: Keys = _rounded(keys)
    return rounded


def _add_surroundings(base: Scenario, keys: Keys, rng: np.random.Generator) -> None:
    """What any healthy ship may meet, each in some of the lifts."""
    plant, weather = keys["plant"], keys["weather"]
    plant["follows_gz"] = base.plant.follows_gz or bool(rng.random() < 0.2)
    plant["load"] = {"weight_factor": rng.uniform(0.95, 1.05)}
    if rng.random() < 0.5:
        plant["habits"].setdefault("flow_meter_scale_share", rng.uniform(0, 0.03))
    if rng.random() < 0.5:
        weather |= {
            "wind_wander_share": rng.random(),
            "wind_wander_period_s": rng.uniform(600, 2400),
        }
    if rng.random() < 0.2:
        weather["tide_m_h"] = rng.uniform(-1.5, 1.5)
    if rng.random() < 0.15:  # slack enough to leave her nearly free
        plant["restraints"] = [{"kind": "moorings", "stiffness_factor": rng.uniform(0.02, 0.2)}]
    if rng.random() < 0.1:
        plant["load"]["buoyancy_share"] = rng.uniform(0.13, 0.5)


def _tell_of_the_day(
    base: Scenario, keys: Keys, lift: list[Keys], lasts_s: float, rng: np.random.Generator
) -> None:
    """The controller is told of the whole day, of the bare lift, or of nothing."""
    plain = all(m.keys() <= {"slew_deg", "radius_m", "hook_t", "by"} for m in lift)
    plain = plain and all(move["by"] == "winch" for move in lift)
    habits = keys["plant"]["habits"]
    if "pump_starts_per_hour" in habits and not base.plant.habits.pump_starts_per_hour:
        # The drawn limit suits one lift. No controller could make each further move with no start.
        habits["pump_starts_per_hour"] += len(keys["moves"]) - len(lift)
    told = rng.random()
    if told < 0.2 and plain:
        keys["ballasting"] = base.ballasting.model_dump(exclude_defaults=True) | {"declared": False}
    elif told < 0.5:
        keys["plant"]["moves"], keys["moves"] = keys["moves"], lift
    if rng.random() < 0.25 and not keys["faults"]:
        at_s = rng.uniform(0.05, 0.85) * lasts_s
        ends_s = at_s + rng.uniform(5, 120)
        keys["operator"] = [{"at_s": at_s, "action": "hold"}, {"at_s": ends_s, "action": "resume"}]
        if "max_holds" in keys["expect"]:
            keys["expect"]["max_holds"] = 1


def with_keys(base: Scenario, keys: Keys) -> Scenario:
    return Scenario.model_validate(dict(base) | keys)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_rounded(each) for each in value]
    return round(float(value), 4) if isinstance(value, float) else value


def _moves(base: Scenario, rng: np.random.Generator, most: float) -> list[Keys]:
    load, turn = most * rng.uniform(0.4, 1.0), rng.choice([-1, 1]) * rng.uniform(0.5, 1.2)
    moves = [move.model_dump(exclude_none=True) for move in base.moves]
    # Its ballast suits the loads where they lie on deck, and another slew would miss the deck.
    if any(move.support == "deck" for move in base.moves):
        return moves
    for move in moves:
        if "hook_t" in move:
            move["hook_t"] *= load
        if "slew_deg" in move:
            move["slew_deg"] = base.start.slew_deg + turn * (move["slew_deg"] - base.start.slew_deg)
    return moves


def _conditions(base: Scenario, rng: np.random.Generator) -> Keys:
    """Wind and a wrong model may use part of the room that the ship starts with, never all."""
    ship, target = Ship(base), base.target
    at = ship.floating(ship.start_t, base.start)
    heel_deg, trim_deg, draught_m = (
        max(0.9 * tolerance - abs(float(value) - aim), 0.0)
        for value, aim, tolerance in zip(at[:3], target.values, target.tolerances, strict=True)
    )
    mass_t = float(at.displacement_t)
    heel_m, trim_m = (
        math.radians(heel_deg) * float(at.gmt_m),
        math.radians(trim_deg) * float(at.gml_m),
    )

    def within(most: Any) -> float:
        return float(most * rng.uniform(-1, 1))

    # A weight added off the centre of buoyancy trims the ship too.
    fixed = ship.dry_moments(base.start)
    lever_m = abs(fixed[1] / fixed[0] - base.vessel.length_m / 2) + 0.05 * base.vessel.length_m
    most_t = mass_t * min(0.01, 0.3 * draught_m / float(at.draught_m), 0.1 * trim_m / lever_m)
    plant = {"weight_t": within(most_t), "lcg_m": within(0.1 * trim_m)}
    plant |= {"tcg_m": within(0.1 * heel_m), "kg_m": within(0.035 * at.gmt_m)}
    plant |= {"hook_factor": 1 + within(0.05), "pump_factor": rng.uniform(0.9, 1.05)}
    weather = {"wind_heel_t_m": within(0.5 * heel_m * mass_t), "gust_share": rng.uniform(0, 0.3)}
    weather |= {"wind_trim_t_m": within(0.02 * trim_m * mass_t)}
    weather |= {"gust_period_s": rng.uniform(20, 90), "wave_period_s": rng.uniform(5, 10)}
    weather["wave_height_m"] = max(within(0.04 * base.vessel.breadth_m), 0.0)
    weather["wave_direction_deg"] = rng.uniform(0, 360)
    return {"plant": plant, "weather": weather}


def _plan_with_room(base: Scenario, keys: Keys) -> LiftPlan | None:
    target = base.target.model_dump()
    target |= {key: _ROOM_SHARE * value for key, value in target.items() if "tolerance" in key}
    plan = plan_lift(with_keys(base, keys | {"target": target, "expect": None}))
    return None if plan.refusal else plan
