"""The guard alone, behind a controller that commands at random."""

import random

import pytest

from ballast_controller.control._guard import Guard, GuardConstants
from ballast_controller.control._outbox import speed_fields
from ballast_core.vessel import Ship
from ballast_core.wire import CranePermit, LineUp, PumpCommand
from ballast_simulator import Plant
from support import scenario_with

BALLAST_T = {"1P": 40, "1S": 40, "2P": 10, "2S": 10, "3P": 240, "3S": 240, "4P": 60, "4S": 60}
UNTIDY = {
    "gauge_lag_s": 20,
    "gauge_scale_share": 0.03,
    "gauge_renew_s": 5,
    "pumps_pass_water": True,
}
# So wide that nothing but the hook and the tanks stops the pumps.
WIDE = {"heel_tolerance_deg": 8, "trim_tolerance_deg": 3}


def at_random(scenario, seed, *, guarded, seconds=600):
    """The run's result, and the greatest share of the chart that the hook bore."""
    plant, guard = Plant(scenario, seed, "plant"), Guard(GuardConstants(scenario, Ship(scenario)))
    draw, crane, most = random.Random(seed), scenario.vessel.crane, 0.0
    ends, answer = [*scenario.ballast_t, "sea"], []
    for tick in range(5 * seconds):
        guard.watch(plant.time_s, plant.step(answer))
        if tick % 750 == 0:
            # Mostly into the fullest tanks and away from the load, or little would be tried.
            legs = [(draw.choice(ends), draw.choice(["3S", "3S", "4S", *ends])) for _ in "12"]
            asked = {f"P{k}": LineUp(source=a, destination=b) for k, (a, b) in enumerate(legs, 1)}
            wanted = tuple((draw.uniform(0.5, 1) * full,) * 2 for full in crane.max_rates)
        line_ups, speeds = guard.passed(asked, wanted) if guarded else (asked, wanted)
        head = {"run": "dice", "seq": tick, "time_s": plant.time_s, "valid_for_s": 0.8}
        head |= {"plant_run": "plant", "plant_time_s": plant.time_s}
        answer = [
            PumpCommand(**head, line_ups=line_ups),
            CranePermit(**head, **speed_fields(speeds)),
        ]
        state = plant.state()
        most = max(most, state.hook_t / crane.swl_t(state.slew_deg, state.radius_m))
    return plant.result(), most


def lashed(habits):
    """The chart allows 45 t there."""
    return scenario_with(
        "barge",
        ballast_t=BALLAST_T,
        target=WIDE,
        crane={"slew_deg": 90, "radius_m": 30},
        moves=[{"hook_t": 40}],
        plant={"load": {"held": "lashed"}, "habits": habits},
    )


def free(habits):
    return scenario_with(
        "barge", ballast_t=BALLAST_T, target=WIDE, moves=[], plant={"habits": habits}
    )


@pytest.mark.parametrize("habits", [{}, UNTIDY], ids=["tidy", "untidy"])
@pytest.mark.parametrize("ship", [lashed, free])
def test_no_tank_overfills_and_the_hook_stays_within_its_chart(ship, habits):
    for seed in range(3):
        result, most = at_random(ship(habits), seed, guarded=True)
        assert result.overfills == 0 and most <= 1.0


def test_without_the_guard_the_same_commands_do_both():
    runs = [at_random(lashed({}), seed, guarded=False) for seed in range(3)]
    assert any(result.overfills for result, _ in runs)
    assert "hook_overloaded" in {harm.kind for result, _ in runs for harm in result.harms}
