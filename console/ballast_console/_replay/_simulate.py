"""Turn a recording or a crane's log into a scenario and a track for the simulator to drive."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from ballast_console._clients import Latest, RecordedRun
from ballast_console._replay._track import CraneReadings, Track, as_moves
from ballast_console._web._pages import gauge_noise_t
from ballast_controller.planning import Planner, StepRequest
from ballast_core import InputError
from ballast_core._model import unknown, validate
from ballast_core.vessel import Scenario, Ship
from ballast_core.wire import CraneTelemetry, TanksTelemetry

# The share of each tolerance that a start which we ballast ourselves may use.
_START_AIM = (0.6, 0.6, 0.6)


def recorded_motion(recording: RecordedRun) -> tuple[CraneReadings, dict[str, float]]:
    """The crane's readings, and the ballast at the start."""
    latest = Latest(recording.scenario)
    values, lines = array("d"), array("q")
    gauged_t: dict[str, float] = {}
    crane = None
    for tick in recording:
        latest.take_tick(tick)
        tanks = latest.get(TanksTelemetry)
        if tanks and len(gauged_t) < len(latest.tank_names):
            gauged_t = {n: t for n, t in tanks.tanks_t.items() if t is not None} | gauged_t
        newest = latest.get(CraneTelemetry)
        if newest and newest is not crane and (not values or tick.time_s > values[-4]):
            crane = newest
            pose = (crane.slew_deg, crane.radius_m, crane.hook_t)
            values.extend((tick.time_s, *(np.nan if each is None else each for each in pose)))
            lines.append(tick.line)
    if len(lines) < 2:
        raise InputError(f"{recording.path}: it holds no crane motion to simulate")
    table = np.array(values).reshape(-1, 4)
    readings = CraneReadings(str(recording.path), table[:, 0], table[:, 1:], lines)
    return readings, start_ballast(recording.scenario, gauged_t)


def start_ballast(scenario: Scenario, gauged_t: dict[str, float]) -> dict[str, float]:
    """As the scenario has it, except where the gauges plainly said otherwise."""
    ship = Ship(scenario)
    tanks, ballast_t = ship.tanks, {}
    for name, stated_t, noise_t, capacity_t in zip(
        tanks.names, ship.start_t, gauge_noise_t(scenario, ship), tanks.capacity_t, strict=True
    ):
        read_t = gauged_t.get(name, stated_t)
        if abs(read_t - stated_t) > noise_t:
            stated_t = min(read_t, capacity_t) if read_t > noise_t else 0.0
        ballast_t[name] = float(stated_t)
    return ballast_t


def without_pumps(scenario: Scenario, names: Sequence[str]) -> Scenario:
    if not names:
        return scenario
    pumps = scenario.vessel.pumps
    for name in names:
        if name not in (known := [pump.name for pump in pumps]):
            raise InputError(f"--without-pump: {unknown('pump', name, known)}")
    kept = tuple(pump for pump in pumps if pump.name not in names)
    faults = [f for f in scenario.faults if not (f.kind.startswith("pump_") and f.target in names)]
    vessel = scenario.vessel.model_copy(update={"pumps": kept})
    return scenario.model_copy(update={"vessel": vessel, "faults": tuple(faults)})


def following(
    scenario: Scenario, track: Track, ballast_t: dict[str, float] | None, readings: CraneReadings
) -> Scenario:
    """`scenario` with the track's start and moves. Without `ballast_t`, a fitting ballast."""
    duration_s, start = track[-1][0], track[0][1]
    limits = scenario.simulation
    data: dict[str, Any] = dict(scenario) | {
        "crane": _unrigged(start._asdict(), scenario),
        "moves": (),
        "expect": None,
        "ballast_t": scenario.ballast_t if ballast_t is None else ballast_t,
        "simulation": limits.model_copy(update={"max_time_s": limits.max_time_s + duration_s}),
    }
    if ballast_t is None:
        data["ballast_t"] = _ballasted(validate(Scenario, data, readings.source), readings)
    # Poses alone do not say what a load rests on, or what a move aims for.
    if any(move.support == "deck" or move.target for move in scenario.moves):
        readings.notes.append("the scenario's own moves say where the loads lie, so they are kept")
        return validate(Scenario, data | {"moves": scenario.moves}, readings.source)
    try:
        return validate(
            Scenario,
            data | {"moves": [_unrigged(m, scenario) for m in as_moves(track)]},
            readings.source,
        )
    except InputError:
        # Axes that moved together can leave the load chart when taken one after another.
        readings.notes.append(
            "the motion cannot be declared move by move, so there is no look-ahead"
        )
        return validate(Scenario, data, readings.source)


def _unrigged(keys: dict[str, float], scenario: Scenario) -> dict[str, float]:
    """A measured hook load has the rigging in it, and a scenario's has not."""
    if "hook_t" not in keys:
        return keys
    return keys | {"hook_t": max(keys["hook_t"] - scenario.load.rigging_t, 0.0)}


def _ballasted(scenario: Scenario, readings: CraneReadings) -> dict[str, float]:
    """A log may begin in mid-lift, where the scenario's ballast would leave the ship listing."""
    ship, start, target = Ship(scenario), scenario.start, scenario.target
    attitude = ship.floating(ship.start_t, start)[:3]
    if (np.abs(np.subtract(attitude, target.values)) <= target.tolerances).all():
        return scenario.ballast_t
    plan = Planner(scenario).step(StepRequest(ship.start_t, (start,), start, _START_AIM))
    if plan.shortfall:
        return scenario.ballast_t
    readings.notes.append("the scenario's ballast does not suit the log's first pose; planned one")
    return dict(zip(ship.tanks.names, plan.contents_t.tolist(), strict=True))
