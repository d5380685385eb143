"""Faults of the crane on a ship with habits, and what the operator can do about them."""

import pytest

from ballast_controller.control._observe._crane import CraneWatch
from ballast_core.vessel import load_scenario
from ballast_core.wire import CranePermit, CraneTelemetry, Operator, Status
from control.rig import Rig, barge, drawn, fault, raised

HABITS = load_scenario("ordinary-ship").plant.habits.model_dump(exclude_defaults=True)
HANGING = {"crane": {"hook_t": 45}, "moves": [{"slew_deg": -70}]}


def first_s(rig, code):
    return next(s.time_s for s in rig.of(Status) if any(alarm.code == code for alarm in s.alarms))


@pytest.mark.parametrize("levers", ["wired", "zero"])
@pytest.mark.parametrize(
    ("kind", "target", "code", "within_s"),
    [
        ("hook_load_lost", None, "hook_load_lost", 2),
        ("sensor_stuck", "slew", "sensor_stuck", 6),
        ("permit_ignored", None, "permit_ignored", 6),
    ],
)
def test_faults_are_caught_with_habits_on(kind, target, code, within_s, levers):
    habits = HABITS | {"levers": levers}
    rig = Rig(barge(habits, faults=[fault(kind, target, at_s=90)], **HANGING)).until(90)
    assert raised(rig.plant.result()) == set()
    delay_s = first_s(rig.until(110), code) - 90
    assert delay_s <= within_s


@pytest.mark.parametrize("habits", [{}, HABITS], ids=["tidy", "ordinary"])
def test_a_load_cell_that_spikes_to_zero_is_no_lost_load(habits):
    spikes = fault("sensor_spike", "hook", for_s=120, value=-45)
    rig = Rig(barge(habits, faults=[spikes], **HANGING))
    assert ("sensor_spike", "hook") in raised(rig.until(170).plant.result())
    assert "tripped" not in {status.mode for status in rig.of(Status)}


def test_a_load_cell_that_falls_to_zero_is_a_failed_sensor():
    rig = Rig(barge(faults=[fault("sensor_bias", "hook", value=-45)], **HANGING)).until(60)
    assert raised(rig.plant.result()) == {("sensor_bias", "hook")}


@pytest.mark.parametrize("levers", ["wired", "zero"])
@pytest.mark.parametrize("stuck", [True, False])
def test_the_hull_gives_away_a_load_cell_that_was_stuck_from_the_start(levers, stuck):
    """Over the stern, the load turns her too little for a mismatch. The healthy cell is mute."""
    scenario = barge(
        {"levers": levers},
        faults=[fault("sensor_stuck", "hook", at_s=0)] * stuck,
        moves=[{"wait_s": 40}, {"hook_t": 50}, {"slew_deg": -35}],
        weather={"wind_heel_t_m": 120, "wind_trim_t_m": 120, "gust_share": 0.3},
        sensors={"hook_noise_share": 0},
    )
    rig = Rig(scenario).until(130)
    rig.request("acknowledge")  # by reflex, with the load still on the hook
    result = rig.until(200).plant.result()
    slew, luff, (hoist, _) = rig.of(CranePermit)[-1].speeds
    assert (bool(rig.alarms), any((*slew, *luff, hoist))) == (stuck, not stuck)
    assert raised(result) == ({("sensor_stuck", "hook")} if stuck else set())
    assert result.in_tolerance and not (stuck and result.steps[2:])


@pytest.mark.parametrize(
    ("dip_t", "back_t", "stops"),
    [
        ([30, 4, *[0] * 8, 11.25, 22.5, 33.75, 45], 45, False),
        ([30, 4, *[0] * 8, 5, 10, 15, 20], 20, True),
        ([42, 39, 36, 33, 30, 27, 26, 29, 32, 35, 38, 41], 45, False),
        ([42, 39, 36, 33, 30, 27, 26, 29], 32, True),
    ],
)
def test_a_load_that_bounces_on_its_support_must_come_back_whole(dip_t, back_t, stops):
    watch, found = CraneWatch(barge(crane={"hook_t": 45})), []
    watch.inform((0, 0, 1), 0.0, (0.0, 0.0, 0.0))
    for seq, hook_t in enumerate([44, 45] * 20 + dip_t + [back_t] * 10):
        now_s, findings = seq / 5, {}
        keys = {"slew_deg": 0.0, "radius_m": 14.0, "hook_t": float(hook_t)}
        watch.read(CraneTelemetry(run="plant", seq=seq, time_s=now_s, **keys), now_s, None)
        watch.report(now_s, findings)
        found.append(findings)
    lost = any(("hook_load_lost", None) in each for each in found)
    assert (lost or ("sensor_bias", "hook") in found[-1]) == stops


def test_a_load_lost_while_it_is_landed_in_a_seaway_trips_the_lift():
    """The waves move 10 t of the 30 t that are left on the hook."""
    base = load_scenario("barge")
    rig = Rig(drawn(base, 581, 2031)).until(487)
    assert not rig.alarms and 25 < rig.plant.state().hook_t < 35
    assert first_s(rig.until(492), "hook_load_lost") < 490


def leaking():
    faults = [fault("tank_leak", "1S", at_s=20, value=100), fault("sensor_loss", "radius", at_s=60)]
    return Rig(barge(faults=faults, simulation={"max_time_s": 420}, **HANGING))


def test_with_a_crane_sensor_lost_the_pumps_stop_and_then_contain_a_leak():
    rig = leaking().until(65)
    assert (rig.status.mode, rig.pumping, rig.permitted) == ("hold", False, False)
    slew_deg = rig.until(70).plant.state().slew_deg
    result = rig.finish()
    assert (result.in_tolerance, rig.status.containing) == (True, True)
    assert result.water_leaked_t > 8
    assert rig.plant.state().slew_deg == slew_deg


def test_the_operators_hold_stops_the_containment_too():
    rig = leaking()
    while not (rig.until(rig.plant.time_s + 1).status.containing and rig.pumping):
        assert not rig.plant.finished
    rig.request("hold")
    rig.until(rig.plant.time_s + 1)
    assert (rig.status.mode, rig.pumping, rig.permitted) == ("hold", False, False)


@pytest.mark.parametrize("sensor", ["slew", "hook"])
def test_the_load_can_be_landed_with_a_crane_sensor_lost(sensor):
    lift = {"crane": {"hook_t": 30, "slew_deg": -20}, "moves": [{"wait_s": 20}, {"hook_t": 0}]}
    rig = Rig(barge(faults=[fault("sensor_loss", sensor, at_s=15)], **lift))
    result = rig.finish()
    assert (result.passed, raised(result)) == (True, {("sensor_loss", sensor)})
    late = [permit for permit in rig.of(CranePermit) if permit.time_s > 17]
    assert {speed for permit in late for speed in sum(permit.speeds, ())[:5]} == {0}


@pytest.mark.parametrize(
    ("action", "mode", "undo"),
    [("stop", "tripped", "acknowledge"), ("hold", "hold", "arm"), ("standby", "standby", "arm")],
)
def test_a_button_that_sends_one_fixed_payload_is_obeyed_each_time(action, mode, undo):
    rig, press = Rig(barge()), Operator(run="panel", seq=0, time_s=0.0, action=action)
    for time_s in (12, 20):
        assert rig.until(time_s).status.mode == "active"
        rig.inject(press)
        assert rig.until(time_s + 1).status.mode == mode
        rig.request(undo)


def test_a_request_that_was_made_before_a_stop_does_not_undo_it():
    rig = Rig(barge()).until(20)
    rig.request("stop")
    rig.until(22).request("acknowledge", controller_time_s=15.0)
    assert (rig.until(30).status.mode, rig.status.dropped) == ("tripped", {"stale": 1})


def test_a_load_lost_while_it_is_hoisted_is_caught_through_a_damped_load_cell():
    rig, damped = Rig(barge(faults=[fault("hook_load_lost", at_s=50)])), [0.0]

    def damp(message):
        if type(message) is not CraneTelemetry:
            return [message]
        damped[0] += (message.hook_t - damped[0]) / 2
        return [message.model_copy(update={"hook_t": damped[0]})]

    rig.tamper = damp
    assert first_s(rig.until(56), "hook_load_lost") < 53


def test_after_a_reset_the_status_shows_what_will_move_and_nothing_does():
    rig = Rig(barge(**HANGING)).until(50)
    rig.request("stop")
    rig.until(60).request("acknowledge_alarm", code="operator_stop")
    assert (rig.until(61).status.mode, rig.status.alarms[0].acknowledged) == ("tripped", True)
    rig.request("reset")
    before = rig.until(62).plant.state()
    after = rig.until(80).plant.state()
    assert (rig.status.mode, after.slew_deg, after[-1]) == ("hold", before.slew_deg, before[-1])
    assert rig.status.advice.transfers
    rig.request("resume")
    assert (rig.until(90).status.advice, rig.pumping) == (None, True)


def test_heel_is_not_made_worse_to_mend_the_draught():
    lift = {"moves": [{"wait_s": 250}], "target": {"draught_m": 1.85}}
    result = Rig(barge(simulation={"max_time_s": 300}, **lift)).finish()
    assert result.water_pumped_t > 10
    assert result.max_heel_deg < 0.3


def test_a_drive_that_never_takes_commands_is_announced_within_a_minute():
    def local(message):
        inhibited = {"inhibited": "the crane is in local control"}
        return [
            message.model_copy(update=inhibited) if type(message) is CraneTelemetry else message
        ]

    rig = Rig(barge())
    rig.tamper = local
    (alarm,) = rig.until(60).status.alarms
    assert (alarm.code, "local control" in alarm.message) == ("stalled", True)
