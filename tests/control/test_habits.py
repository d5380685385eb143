"""A healthy ship's habits: the lift is finished with no hold and no alarm."""

import math
import random

import pytest

from ballast_controller.control._observe._attitude._signals import JumpWatch
from ballast_controller.control._observe._load import MeanLoad
from ballast_core.vessel import Pose, load_scenario
from ballast_core.wire import CranePermit, CraneTelemetry, PumpsTelemetry, Status, TanksTelemetry
from ballast_simulator import Plant
from control.rig import Rig, barge, raised
from support import scenario_with


def clean(rig):
    result = rig.finish()
    modes = "".join(status.mode[0] for status in rig.of(Status))
    assert (result.failures, result.alarms, set(modes.lstrip("h"))) == ([], [], {"a"})
    return result


@pytest.mark.parametrize(
    "habits",
    [
        {"hook_variation_share": 0.1, "hook_variation_period_s": 15, "hoist_clear_s": 20},
        {"hook_variation_share": 0.1, "hook_variation_period_s": 5, "levers": "zero"},
        {"notches": 3, "drive_delay_s": 3, "lever_offset_share": 0.01, "pump_start_delay_s": 15},
        {"least_speed_share": 0.15, "levers": "absent", "wire_stretch_m": 0.1},
        {"swing_period_s": 12, "off_plumb_deg": 1, "attitude_lag_s": 3},
    ],
    ids=lambda habits: "+".join(habits),
)
def test_undeclared_habits(habits):
    clean(Rig(barge(habits)))


def test_a_lift_that_is_not_declared_is_followed_without_levers():
    clean(Rig(barge({"levers": "absent", "notches": 3}, ballasting={"declared": False})))


def test_waves_on_a_resting_load_are_no_fault_and_no_wish_of_the_drivers():
    weather = {"wave_height_m": 0.5, "wave_period_s": 7.5, "wave_direction_deg": 270}
    rig = Rig(barge({"wire_stretch_m": 0.17, "levers": "zero"}, weather=weather))
    clean(rig)
    assert min(plan.hook_t for plan in rig.plans) > 40


@pytest.mark.parametrize(
    ("habits", "declared", "sensors"),
    [
        ({"stop_relay": True}, {"crane_control": "stop_relay"}, {}),
        ({"stop_relay": True, "levers": "absent"}, {"crane_control": "stop_relay"}, {}),
        ({"driver_reaction_s": 2}, {"crane_control": "advice"}, {}),
        ({}, {}, {"crane_hz": 1}),
    ],
    ids=["relay", "relay without levers", "by hand", "1 Hz"],
)
def test_declared_habits(habits, declared, sensors):
    rig = Rig(barge(habits, declared, sensors=sensors))
    assert clean(rig).command_expiries == 0
    if "stop_relay" in habits:
        assert {permit.slew_minus_deg_s for permit in rig.of(CranePermit)} == {0, 1}
    if "levers" in habits:
        assert all(p.slew_plus_deg_s == p.hoist_t_s == p.lower_t_s for p in rig.of(CranePermit))


def test_the_load_is_known_to_rest_pass_over_and_hang():
    rig = Rig(barge({"hoist_clear_s": 20}, moves=[{"hook_t": 30}]))
    clean(rig)
    loads = [status.load for status in rig.of(Status)]
    assert list(dict.fromkeys(loads)) == ["resting", "passing over", "hanging"]


def test_slewing_while_luffing_takes_few_starts():
    rig = Rig(load_scenario("barge"))
    track = [(0, Pose(0, 20, 0)), (70, Pose(0, 20, 60)), (170, Pose(-50, 16, 60))]
    rig.scenario = barge(moves=[{"hook_t": 60}, {"slew_deg": -50}, {"radius_m": 16}])
    rig.plant = Plant(rig.scenario, run="plant", track=track)
    rig.start("first", armed=True)
    assert clean(rig).pump_starts <= 6


def test_a_coarse_encoder_that_flickers_at_rest_has_not_moved():
    noise = random.Random(1)

    def coarse(message):
        reading = {"slew_deg": round(0.034 + noise.gauss(0, 0.01), 1)}
        return [message.model_copy(update=reading) if type(message) is CraneTelemetry else message]

    rig = Rig(barge(moves=[{"wait_s": 200}])).until(10)
    rig.request("hold")
    rig.tamper = coarse
    assert raised(rig.until(150).plant.result()) == set()


def test_gauges_may_be_sent_only_every_five_seconds():
    rig = Rig(barge())
    rig.tamper = lambda m: [] if type(m) is TanksTelemetry and m.seq % 5 else [m]
    clean(rig)


def test_a_load_that_is_still_coming_on_is_not_taken_to_hang():
    moves = [{"slew_deg": -90}, {"wait_s": 30}, {"hook_t": 40}]
    habits = {"levers": "zero", "notches": 3}
    clean(Rig(barge(habits, moves=moves, ballasting={"declared": False})))


def test_pumping_ends_with_the_hoist_of_a_load_that_is_lighter_than_declared():
    rig = Rig(barge(moves=[{"hook_t": 45}, {"wait_s": 200}]))
    rig.scenario = barge()
    rig.start("first", armed=True)
    assert not any(rig.until(second).pumping for second in range(75, 200))
    clean(rig)


def test_a_brisk_set_down_is_no_lost_load_though_the_mean_lags():
    habits = {"hook_variation_share": 0.07, "hook_variation_period_s": 12}
    moves = [{"wait_s": 40}, {"hook_t": 0}, {"wait_s": 20}]
    clean(Rig(barge(habits, crane={"hook_t": 30}, moves=moves)))


def test_the_user_sets_how_near_upright_it_aims():
    usual, near = (clean(Rig(barge(ballasting={"aim_share": share}))) for share in (0.8, 0.4))
    assert near.max_heel_deg < 0.55 < 0.75 < usual.max_heel_deg


def test_declared_runs_rests_and_starts_are_kept_and_a_stall_is_announced():
    declared = {"pump_starts_per_hour": 1, "pump_least_run_s": 30}
    moves = [{"hook_t": 60}, {"slew_deg": -25}, {"slew_deg": 60}, {"slew_deg": -60}]
    rig, running_s = Rig(barge({}, declared, moves=moves, simulation={"stall_s": 70})), {}

    def listen(message):
        if type(message) is PumpsTelemetry:
            for name in (name for name, pump in message.pumps.items() if pump.running):
                running_s.setdefault(name, []).append(message.time_s)
        return [message]

    rig.tamper = listen
    result = rig.finish()
    assert (result.completed, result.in_tolerance, result.pump_starts) == (False, True, 2)
    assert min(times_s[-1] - times_s[0] for times_s in running_s.values()) > 30
    assert raised(result) == {("stalled", "a pump that may start again this hour")}


def test_the_reference_spares_its_pumps():
    result = clean(Rig(load_scenario("slew-800t")))
    assert result.pump_starts <= 16
    assert result.water_moved_t <= 2100
    assert result.lift_time_s <= 19 * 60


@pytest.mark.parametrize("period_s", [5, 9, 15])
def test_the_mean_load_is_free_of_its_swing_and_lags_by_one_period(period_s):
    mean = MeanLoad(band_t=3.0, period_s=0.2, fastest_t_s=100)
    mean.start(500.0, 0.0, 0.0)
    for tick in range(1, 1001):
        time_s = tick / 5
        mean.add(
            (500 + time_s) * (1 + 0.1 * math.sin(math.tau * time_s / period_s)),
            time_s,
            0.2,
            seaway=False,
        )
        if time_s > 100:
            assert mean.mean_t == pytest.approx(500 + time_s - period_s, abs=1.0)


def test_a_wave_that_snatches_a_resting_load_is_no_lost_load_though_the_attitude_hides_it():
    rig = Rig(barge({"levers": "absent"}, moves=[{"wait_s": 40}]))
    step = rig.plant.step

    def snatched(answer):
        telemetry, wave_s = step(answer), rig.plant.time_s - 20
        hook_t = 14 * math.sin(math.pi * wave_s / 2.4) if 0 < wave_s < 2.4 else 0.0
        return [
            m.model_copy(update={"hook_t": m.hook_t + hook_t}) if type(m) is CraneTelemetry else m
            for m in telemetry
        ]

    rig.plant.step = snatched
    clean(rig)


@pytest.mark.parametrize(("offset_deg", "jumps"), [(0.0, 0), (0.6, 1)])
def test_a_quick_roll_read_in_steps_is_no_jump_and_an_offset_is(offset_deg, jumps):
    watch, found = JumpWatch(1.0, 0.2), 0
    # Near a boundary noise rounds one reading back, so that the next seems to skip a step.
    readings = [0.0] * 200 + [0.1, 0.1, 0.0, -0.1, -0.2, -0.3, -0.3, -0.2, -0.1, -0.2, 0.0]
    for k, reading in enumerate([*readings, 0.1 + offset_deg]):
        found += bool(watch.surprise(reading, reading, 0.0, 0.2 * k, 0.1))
    assert found == jumps


def test_room_is_kept_for_a_drift_that_only_a_coarse_second_source_shows():
    habits = {"attitude_step_deg": 0.1, "heel_drift_deg_min": -0.03, "second_heel": True}
    moves = [{"hook_t": 600}, {"slew_deg": 80}]
    clean(Rig(scenario_with(plant={"habits": habits}, moves=moves)))


def test_a_load_that_is_lost_before_it_hangs_is_caught_in_a_seaway():
    lost = {"kind": "hook_load_lost", "at_s": 85, "value": 20}
    weather = {"wave_height_m": 0.3, "wave_direction_deg": 90}
    lift = barge({"wire_stretch_m": 0.3}, weather=weather, faults=[lost], moves=[{"hook_t": 60}])
    rig = Rig(lift)
    result = rig.finish()
    [alarm] = [each for each in result.alarms if each.code == "hook_load_lost"]
    assert alarm.time_s - 85 < 5
