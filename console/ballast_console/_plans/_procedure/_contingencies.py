"""What may go wrong in this lift, each simulated with the controller in charge."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ballast_console._plans._procedure._work import WorkStage
from ballast_console._running import run_lift
from ballast_console._web._pages import number
from ballast_core._model import PlantErrors, Weather
from ballast_core.vessel import SEA, Pose, Scenario
from ballast_simulator import RunResult
from ballast_simulator._judge import StepRecord

# Long enough for pumps and crane to come to rest, and for an emergency generator to take over.
_BLACKOUT_S = 60.0
_RESTART_S = 10.0


class Contingency(NamedTuple):
    title: str
    action: str
    """What the crew does."""
    scenario: Scenario


class Consequence(NamedTuple):
    title: str
    action: str
    result: RunResult


def simulate(contingency: Contingency) -> Consequence:
    return Consequence(contingency.title, contingency.action, run_lift(contingency.scenario))


def as_planned(scenario: Scenario) -> Contingency:
    clean = {"plant": PlantErrors(), "faults": (), "operator": (), "expect": None}
    calm = Weather(wave_height_m=scenario.weather.wave_height_m)
    return Contingency("No fault", "", scenario.model_copy(update={**clean, "weather": calm}))


def contingencies(
    lift: Scenario, stages: Sequence[WorkStage], planned: RunResult
) -> Iterator[Contingency]:
    """`planned` is the run of `lift` with no fault, from which the worst moments are taken."""

    def changed(**keys: Any) -> Scenario:
        return Scenario.model_validate(dict(lift) | keys)

    # A failure costs most as the step begins that needs most water.
    steps = planned.steps
    busiest = max(range(len(steps)), key=lambda k: steps[k].water_moved_t, default=0)
    busy_s = max(steps[busiest - 1].time_s, 1.0) if busiest else 1.0
    for pump in lift.vessel.pumps:
        yield Contingency(
            f"Pump {pump.name} trips",
            "Stop the crane. Shut that pump's valves. Go on with the other pumps, more slowly, "
            "only if this row shows that the lift can be finished; otherwise reverse it.",
            changed(faults=[{"kind": "pump_trip", "target": pump.name, "at_s": busy_s}]),
        )
    if valve := _busiest_valve(stages):
        yield Contingency(
            f"Valve {valve} sticks shut",
            "Stop the crane and the pumps. Work the valve by hand. If it will not move, plan again "
            "without it before the crane moves.",
            changed(faults=[{"kind": "valve_stuck", "target": valve, "at_s": 0.0}]),
        )
    yield Contingency(
        f"Blackout for {_BLACKOUT_S:g}\N{NO-BREAK SPACE}s",
        "Confirm that the crane's brakes hold and that every valve has shut; shut any other by "
        "hand. With power back, sound the tanks before going on.",
        changed(
            faults=[{"kind": "power_loss", "at_s": busy_s + _RESTART_S, "for_s": _BLACKOUT_S}],
            operator=[{"at_s": busy_s + _BLACKOUT_S + 2 * _RESTART_S, "action": "acknowledge"}],
        ),
    )
    yield Contingency(
        "The lift is reversed",
        "Work the stages backwards from the one reached, with each transfer the other way. "
        "Simulated from the last pose with the full load.",
        changed(moves=_there_and_back(lift)),
    )
    crane = lift.vessel.crane
    loaded = [step for step in steps if step.hook_t > lift.load.rigging_t + 1e-6]
    if loaded:
        worst = max(loaded, key=lambda s: (abs(s.hook_t * crane.masses(_pose(s))[0][2]), s.hook_t))
        yield Contingency(
            f"The load is lost, at slew {number(worst.slew_deg)}°",
            "The ship rolls away from the load. Stop crane and pumps, raise the alarm, and keep "
            "clear of the low side. Once she is steady, pump the counter-ballast back.",
            changed(faults=[{"kind": "hook_load_lost", "at_s": max(worst.time_s - 1, 0.0)}]),
        )


def _pose(step: StepRecord) -> Pose:
    return Pose(step.slew_deg, step.radius_m, step.hook_t)


def _busiest_valve(stages: Sequence[WorkStage]) -> str | None:
    passed_t: Counter[str] = Counter()
    for pumping in (each for stage in stages for each in stage.pumpings):
        passed_t.update({valve: round(pumping.tonnes) for valve in pumping.valves if valve != SEA})
    return max(passed_t, key=passed_t.__getitem__, default=None)


def _there_and_back(lift: Scenario) -> list[Any]:
    """The moves up to the first set-down, and then each of them undone."""
    poses, there, hook_t = lift.waypoints(), [], lift.crane.hook_t
    back: list[Any] = []
    for move, before, after in zip(lift.moves, poses, poses[1:], strict=False):
        if after.hook_t < before.hook_t and back:
            break
        there.append(move)
        # A move's hook_t leaves out the rigging, which a pose has.
        was = before._asdict() | {"hook_t": hook_t, "hoist_m": -(move.hoist_m or 0.0)}
        if undone := {key: at for key, at in was.items() if getattr(move, key) is not None}:
            back.insert(0, move.model_copy(update=undone | {"load": None}))
        hook_t = hook_t if move.hook_t is None else move.hook_t
    return there + back
