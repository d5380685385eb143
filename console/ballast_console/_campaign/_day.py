"""Turn a lift into a working day: what a crew does besides the declared moves."""

import numpy as np

from ballast_console._campaign._faults import Keys
from ballast_core._model import Move
from ballast_core.vessel import Pose, Scenario

# Each of a day's turns happens with this probability, and a second load with the lesser one.
_TURN_SHARE, _SECOND_LOAD_SHARE = 0.35, 0.2
_WAIT_S, _EMPTY_SLEW_DEG = (5.0, 120.0), (5.0, 30.0)


def working_day(base: Scenario, moves: list[Keys], rng: np.random.Generator) -> list[Keys]:
    """`moves` with waits, moves of the empty hook, reversals, hoists in parts and a second load."""
    start = pose = Pose(base.crane.slew_deg, base.crane.radius_m, base.crane.hook_t)
    day = _idling(pose, rng)
    for move in moves:
        end = Move.model_validate(move).end(pose)
        if rng.random() < _TURN_SHARE:
            day += _interrupted(move, pose, end, rng)
        day += [move, *_perhaps_a_wait(rng)]
        pose = end
    if pose.hook_t or start.hook_t:
        return day
    on_deck = any(move.get("support") == "deck" for move in moves)
    if rng.random() < _SECOND_LOAD_SHARE and not on_deck:
        share = rng.uniform(0.4, 0.8)
        day += [{"slew_deg": start.slew_deg}, {"radius_m": start.radius_m}]
        return day + [m | {"hook_t": m["hook_t"] * share} if "hook_t" in m else m for m in moves]
    return day if "target" in moves[-1] else day + _idling(pose, rng)


def _perhaps_a_wait(rng: np.random.Generator) -> list[Keys]:
    return [{"wait_s": rng.uniform(*_WAIT_S)}] if rng.random() < _TURN_SHARE else []


def _idling(pose: Pose, rng: np.random.Generator) -> list[Keys]:
    """The crane may stand, and may slew its empty hook away and back."""
    day = _perhaps_a_wait(rng)
    if rng.random() < _TURN_SHARE and not pose.hook_t:
        away_deg = pose.slew_deg + rng.choice([-1, 1]) * rng.uniform(*_EMPTY_SLEW_DEG)
        day += [{"slew_deg": away_deg}, *_perhaps_a_wait(rng), {"slew_deg": pose.slew_deg}]
    return day


def _interrupted(move: Keys, start: Pose, end: Pose, rng: np.random.Generator) -> list[Keys]:
    """What comes before `move` is finished: part of its load and a wait, or a slew and back."""
    share = rng.uniform(0.1, 0.8)
    if move.keys() & {"target", "hoist_m", "wait_s", "incline_deg"} or move.get("by") == "ballast":
        return []
    if "hook_t" in move:
        part_t = start.hook_t + share * (end.hook_t - start.hook_t)
        return [move | {"hook_t": part_t}, {"wait_s": rng.uniform(*_WAIT_S)}]
    if "slew_deg" in move:
        shares = share, share * rng.uniform(0.5, 0.9)
        return [{"slew_deg": start.slew_deg + s * (end.slew_deg - start.slew_deg)} for s in shares]
    return []
