"""Each habit of drive, levers and instruments does what its key says, and nothing by default."""

import math

import numpy as np
import pytest

from ballast_core._model import PlantHabits, draw_habits
from ballast_core.vessel import Scenario
from ballast_core.wire import AttitudeTelemetry, CraneTelemetry, PumpsTelemetry, TanksTelemetry
from ballast_simulator import Plant
from by_hand import FREE, HALF, QUIET, column, drive, heard_of
from vessels import box_barge

SLEW = [{"slew_deg": 90}]
T_PER_M = 82.0  # of each tank, which is 5 m high, 20 m long and 4 m wide


def ship(habits, **changes):
    changes = {"ballast_t": HALF, "sensors": QUIET, "plant": {"habits": habits}} | changes
    return Plant(box_barge(**changes))


def gauge_errors_m(plant, seconds, **routes):
    """For each second, of each tank."""
    states, heard = drive(plant, seconds, **routes)
    read_t = [[*each.tanks_t.values()] for each in heard if type(each) is TanksTelemetry]
    return (read_t - column(states, "contents_t")[::5]) / T_PER_M


@pytest.mark.parametrize(
    ("habits", "permit", "speed"),
    [
        ({}, 0.1, 0.1),
        ({"least_speed_share": 0.15}, 0.14, 0),
        ({"least_speed_share": 0.15}, 0.15, 0.15),
        ({"notches": 3}, 0.33, 0),
        ({"notches": 3}, 1 / 3, 1 / 3),
        ({"notches": 3}, 0.99, 2 / 3),
        ({"stop_relay": True}, 0.01, 1),
        ({"stop_relay": True}, 0.0, 0),
    ],
)
def test_the_drive_makes_what_it_can_of_a_permit(habits, permit, speed):
    states, _ = drive(ship(habits, moves=SLEW), 6, {"slew_plus_deg_s": permit})
    assert states[-1].slew_deg - states[-6].slew_deg == pytest.approx(speed)


def test_a_late_drive_starts_and_stops_late_but_obeys_an_emergency_stop_at_once():
    slews_deg = []
    for habits in ({}, {"drive_delay_s": 3}):
        plant = ship(habits, moves=SLEW)
        slews_deg.append(column(drive(plant, 10, FREE)[0] + drive(plant, 10)[0], "slew_deg"))
    assert slews_deg[1][15:] == pytest.approx(slews_deg[0][:-15])
    plant = ship({"drive_delay_s": 3}, moves=SLEW, faults=[{"kind": "emergency_stop", "at_s": 9}])
    drive(plant, 10, FREE)
    assert plant.result().faults[0].crane_stop_began_after_s == 0


def test_a_driver_by_hand_follows_the_advice_roughly():
    plant = ship({"driver_reaction_s": 2}, moves=SLEW)
    levers = heard_of(
        drive(plant, 60, {"slew_plus_deg_s": 0.5})[1], CraneTelemetry, "slew_demand_deg_s"
    )
    assert len(set(levers)) == 30 and 0.4 <= levers.min() < levers.max() <= 0.6


@pytest.mark.parametrize(("levers", "known"), [("absent", False), ("zero", True)])
def test_levers_that_are_not_wired_read_zero(levers, known):
    states, heard = drive(ship({"levers": levers}, moves=SLEW), 3, FREE)
    assert states[-1].slew_deg > 1
    assert not heard_of(heard, CraneTelemetry, "slew_demand_deg_s").any()
    assert set(heard_of(heard, CraneTelemetry, "levers_known")) == {known}


def test_a_lever_at_rest_reads_its_offset():
    states, heard = drive(ship({"lever_offset_share": 0.01}), 2, FREE)
    (lever,) = set(heard_of(heard, CraneTelemetry, "hook_demand_t_s"))
    assert 0 < abs(lever) <= 0.02 and states[-1].hook_t == 0


def test_the_hook_reading_varies_about_the_load():
    habits = {"hook_variation_share": 0.1, "hook_variation_period_s": 10}
    _, heard = drive(ship(habits, crane={"slew_deg": 0, "radius_m": 20, "hook_t": 50}), 20)
    hook_t = heard_of(heard, CraneTelemetry, "hook_t")
    assert (hook_t.min(), hook_t.mean(), hook_t.max()) == pytest.approx((45, 50, 55), rel=1e-3)
    assert hook_t[:50] == pytest.approx(hook_t[50:])


def test_the_driver_hoists_clear_and_lowers_again_at_a_constant_load():
    moves = [{"hook_t": 10}, {"hoist_m": 0.8}, {"hook_t": 0}]
    states, heard = drive(ship({"hoist_clear_s": 20}, moves=moves), 90, FREE)
    levers = heard_of(heard, CraneTelemetry, "hook_demand_t_s")[column(states, "hook_t") == 10]
    # Full speed is 2 t/s, or 0.08 m/s. The lever leads the winch by half its ramp of 4 s.
    assert levers[levers > 0].sum() * 0.2 / 2 == pytest.approx(20 + 10 + 2 * 2, abs=0.6)
    assert levers[levers < 0].sum() * 0.2 / 2 == pytest.approx(-20 - 2, abs=0.6)


def test_slew_and_luff_overlap_when_that_is_the_drivers_habit():
    plant = ship({"axes_together": True}, moves=[{"slew_deg": 30}, {"radius_m": 22}])
    assert drive(plant, 10, FREE)[0][-1][1:3] == pytest.approx((8.1, 20.81), abs=0.01)
    assert drive(plant, 30, FREE)[0][-1][1:3] == (30, 22)
    assert plant.result().completed and plant.steps_done[0] == plant.steps_done[1]


def test_a_damped_gauge_trails_a_steady_flow_by_its_lag():
    errors_m = gauge_errors_m(ship({"gauge_lag_s": 10}), 80, P1=("MP", "MS"))
    assert errors_m[-1, 2:4] == pytest.approx(np.array([1, -1]) * 10 * 0.205 / T_PER_M, rel=0.07)


def test_gauges_slosh_by_their_amplitude_but_not_in_an_empty_tank():
    errors_m = gauge_errors_m(ship({"gauge_slosh_m": 0.05}, ballast_t=HALF | {"AP": 0.0}), 60)
    assert np.abs(errors_m).max(axis=0) == pytest.approx([0] + [0.05] * 5, abs=0.002)


def test_a_gauge_off_centre_errs_in_proportion_to_heel():
    errors_m, slopes = [], []
    for wind_t_m in (1000, -2000):
        plant = ship({"gauge_off_centre_share": 1}, weather={"wind_heel_t_m": wind_t_m})
        errors_m.append(gauge_errors_m(plant, 1)[0])
        slopes.append(math.tan(math.radians(plant.state().heel_deg)))
    assert errors_m[1] == pytest.approx(-2 * errors_m[0], abs=1e-4)
    assert 0.5 < np.abs(errors_m[0] / slopes[0]).max() <= 2


def test_a_gauge_errs_only_while_its_tank_is_pumped():
    plant = ship({"gauge_pumping_error_m": 0.1})
    pumped_m = np.abs(gauge_errors_m(plant, 10, P1=("MP", "MS"))[-1])
    assert (pumped_m > 1e-4).tolist() == [0, 0, 1, 1, 0, 0] and pumped_m.max() <= 0.1
    assert np.abs(gauge_errors_m(plant, 10)[-1]).max() < 1e-4


@pytest.mark.parametrize(("key", "ratio"), [("gauge_scale_share", 0.5), ("gauge_zero_share", 1)])
def test_each_gauge_has_its_own_error_of_scale_or_zero(key, ratio):
    high_m, low_m = (
        gauge_errors_m(ship({key: 0.03}, ballast_t=dict.fromkeys(HALF, held_t)), 1)[0]
        for held_t in (200.0, 100.0)
    )
    assert low_m == pytest.approx(ratio * high_m, abs=1e-4)
    assert high_m.std() > 0.01 and np.abs(high_m).max() <= 0.03 * 5


def test_gauges_hold_their_reading_until_they_renew():
    _, heard = drive(ship({"gauge_renew_s": 5}, sensors={}), 20)
    read = [tuple(each.tanks_t.values()) for each in heard if type(each) is TanksTelemetry]
    assert [read.count(each) for each in dict.fromkeys(read)] == [5] * 4


def test_a_high_level_switch_sees_the_true_level_past_a_stuck_gauge():
    stuck = {"kind": "sensor_stuck", "target": "MS", "at_s": 0}
    plant = ship({"high_level_fill": 0.5}, faults=[stuck])
    states, heard = drive(plant, 40, P1=("MP", "MS"))
    tanks = [each for each in heard if type(each) is TanksTelemetry]
    made = [("MS",) if state.contents_t[3] >= 205 else () for state in states[::5]]
    assert [each.high_level for each in tanks] == made and made[0] != made[-1]
    assert {each.tanks_t["MS"] for each in tanks} == {200}


def test_attitude_comes_in_steps_or_late():
    states, heard = drive(ship({"attitude_step_deg": 0.1}), 60, P1=("MP", "MS"))
    assert set(heard_of(heard, AttitudeTelemetry, "heel_deg")) == {0, -0.1, -0.2, -0.3}
    states, heard = drive(ship({"attitude_lag_s": 3}), 60, P1=("MP", "MS"))
    late_deg = heard_of(heard, AttitudeTelemetry, "heel_deg")[-1]
    assert late_deg == pytest.approx(states[-16].heel_deg, rel=0.005)


def test_only_the_first_heel_drifts_and_each_has_its_own_faults():
    faults = [
        {"kind": "sensor_bias", "target": "second_heel", "at_s": 0, "value": 0.5, "for_s": 30},
        {"kind": "sensor_loss", "target": "second_heel", "at_s": 20, "for_s": 20},
    ]
    _, heard = drive(ship({"second_heel": True, "heel_drift_deg_min": 0.03}, faults=faults), 60)
    second_deg = heard_of(heard, AttitudeTelemetry, "second_heel_deg")
    assert heard_of(heard, AttitudeTelemetry, "heel_deg")[-1] == pytest.approx(0.03)
    assert second_deg.tolist() == pytest.approx([0.5] * 100 + [None] * 100 + [0] * 100)


def test_pumps_without_flow_meters_report_no_flow():
    _, heard = drive(ship({"flow_meters": False}), 8, P1=("MP", "MS"))
    pumps = heard_of(heard, PumpsTelemetry, "pumps")[-1]
    assert [(pump.running, pump.flow_m3_h) for pump in pumps.values()] == [(1, None), (0, None)]


def test_a_load_off_plumb_that_cannot_swing_is_refused():
    with pytest.raises(ValueError, match="needs swing_period_s"):
        PlantHabits(off_plumb_deg=1)


def test_drawn_habits_cover_all_that_need_no_declaring_and_survive_json():
    drawn = [draw_habits(np.random.default_rng(seed)) for seed in range(60)]
    keys = {key for habits in drawn for key in habits.model_dump(exclude_defaults=True)}
    declared = {"stop_relay", "driver_reaction_s"}
    settings = {"swing_damping", "barge_waterplane_m2", "periods_follow_loading"}
    settings.add("flow_meter_scale_share")  # drawn by campaigns of format 3 alone
    assert keys == set(PlantHabits.model_fields) - declared - settings
    assert all(habits.second_heel for habits in drawn if habits.heel_drift_deg_min)
    scenario = box_barge(plant={"habits": draw_habits(np.random.default_rng(0), share=1)})
    assert Scenario.model_validate_json(scenario.model_dump_json()) == scenario


@pytest.mark.parametrize("seed", range(3))
def test_a_free_crane_finishes_under_any_habits_and_one_seed_gives_one_run(seed):
    habits = draw_habits(np.random.default_rng(seed), share=0.8)
    moves = [{"hook_t": 20}, {"slew_deg": 20}, {"radius_m": 19}, {"hook_t": 0}]
    plants = [ship(habits, moves=moves, weather={"wave_height_m": 0.5}) for _ in range(2)]
    first, second = (drive(plant, 160, FREE)[0] for plant in plants)
    assert first == second and first[-1][1:4] == (20, 19, 0) and plants[0].result().completed
