"""Lifts that a healthy ship can finish, but only with starts, room or the route kept in hand."""

import pytest

from ballast_core.vessel import load_scenario
from ballast_core.wire import CranePermit
from control.rig import Rig, drawn, fault, raised
from support import scenario_with

LANDING = [{"slew_deg": -120}, {"hook_t": 45}, {"hook_t": 0, "by": "ballast"}]


def finished(scenario):
    result = Rig(scenario).finish()
    assert (result.completed, result.in_tolerance) == (True, True)
    return raised(result)


def landing(**changes):
    """The slew leaves her heeled towards the load, which is the way that lands it."""
    crane = {"slew_deg": -160, "radius_m": 14, "hook_t": 50}
    plant = {"habits": {"wire_stretch_m": 0.1}}
    return scenario_with("barge", crane=crane, moves=LANDING, plant=plant, **changes)


def test_a_pump_on_the_last_start_runs_on_though_another_tank_is_better():
    assert not finished(drawn(load_scenario(), 368))


def test_the_last_start_is_not_spent_to_save_time():
    assert not finished(drawn(load_scenario(), 418, pump_starts_per_hour=4))


def test_trim_does_not_undo_the_heel_that_lands_a_load():
    assert not finished(drawn(load_scenario("lift-by-ballast"), 20))


def test_with_no_levers_a_hoist_that_shows_late_has_not_left_the_lift():
    assert not finished(drawn(load_scenario("lift-by-ballast"), 21))


@pytest.mark.parametrize("number", [76, 88], ids=["the first wave", "a later one"])
def test_a_wave_that_takes_a_resting_load_off_in_two_readings_is_no_failed_sensor(number):
    assert not finished(drawn(load_scenario("lift-by-ballast"), number))


def test_the_hull_is_turned_back_before_a_landing_by_ballast():
    assert not finished(landing())


def test_the_winch_is_not_held_for_pumps_that_cannot_turn_her_back():
    plans = Rig(landing()).until(300).plans
    [held_s] = [plan.time_s for plan in plans if "by ballast" in plan.reason]
    trips = [fault("pump_trip", pump, held_s + 2) for pump in ("P1", "P2")]
    rig = Rig(landing(faults=trips)).until(held_s + 1)
    assert not rig.of(CranePermit)[-1].speeds[2][1]
    assert rig.until(held_s + 60).plant.state().hook_t < 46


def test_trim_is_used_up_too_before_ballast_can_do_no_more():
    moves = [{"hook_t": 5}, {"hook_t": 50, "by": "ballast"}]
    crane, plant = {"slew_deg": -120, "radius_m": 14}, {"habits": {"wire_stretch_m": 0.17}}
    assert not finished(scenario_with("barge", crane=crane, moves=moves, plant=plant))


@pytest.mark.parametrize(
    ("name", "seed", "number"),
    [("slew-800t", 2030, 108), ("ship-shaped", 2033, 319), ("fifty-tanks", 2033, 360)],
)
def test_a_head_sea_that_works_a_resting_load_is_no_failed_load_cell(name, seed, number):
    """She pitches under 0.1°, which at the boom's tip is much of the wire's stretch."""
    assert not raised(Rig(drawn(load_scenario(name), number, seed)).until(120).plant.result())


def test_a_notched_drive_that_stands_below_its_first_notch_is_no_stuck_sensor():
    """The end of its last travel shows late, when the permit is already below the notch."""
    base = load_scenario("deck-to-quay")
    assert not finished(drawn(base, 993, 2031, healthy=True))


def test_a_wire_that_was_snatched_and_falls_slack_again_frees_the_lift():
    rig = Rig(drawn(load_scenario(), 878, 2034)).until(90)
    assert not rig.alarms and rig.plant.state().hook_t > 50


def test_room_for_the_swing_outlasts_a_hook_reading_that_falls_back():
    """A damped inclinometer shows the roll of 1,475 t, lifted 0.7° off plumb, only late."""
    assert (
        Rig(drawn(load_scenario("fifty-tanks"), 420, 2034)).until(280).plant.result().in_tolerance
    )
