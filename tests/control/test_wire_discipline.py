"""What the controller accepts from the wire, and when it may command."""

import pytest

from ballast_core.wire import (
    AttitudeTelemetry,
    CranePermit,
    CraneTelemetry,
    Notice,
    PumpCommand,
    PumpsTelemetry,
    Status,
    TanksTelemetry,
    decode,
    encode,
)
from control.rig import Rig, loaded


def test_unarmed_it_sends_no_command_and_nothing_moves():
    rig = Rig(armed=False).until(40)
    assert {type(message) for message in rig.sent} == {Status}
    assert (rig.status.mode, rig.plant.state().slew_deg) == ("standby", 0)
    rig.request("arm")
    assert rig.finish().passed


def test_advisory_plans_and_never_commands():
    rig = Rig(advisory=True).until(20)
    rig.request("arm")
    rig.until(40)
    assert [plan.slew_deg for plan in rig.plans] == [10]
    assert rig.of(PumpCommand) == rig.of(CranePermit) == []
    assert rig.status.advisory


@pytest.mark.parametrize(
    ("echo", "cause"),
    [
        ({"controller_run": "another"}, "foreign"),
        ({"controller_time_s": None}, "foreign"),
        ({"controller_time_s": 1.0}, "stale"),
        ({"controller_time_s": 1e9}, "stale"),
    ],
)
def test_arming_must_answer_a_fresh_status(echo, cause):
    rig = Rig(armed=False).until(40)
    rig.request("arm", **echo)
    assert (rig.until(45).status.mode, rig.status.dropped) == ("standby", {cause: 1})


def test_a_replayed_arm_does_not_undo_a_hold():
    rig = Rig(armed=False).until(10)
    arm = rig.request("arm")
    rig.until(20).request("hold", controller_run=None)
    rig.until(21).inject(arm)
    assert (rig.until(25).status.mode, rig.status.dropped) == ("hold", {"repeated": 1})
    assert not rig.permitted


def test_bad_messages_are_counted_and_change_no_command():
    def noisy(message):
        wild = {"run": "stranger", "heel_deg": 9.0}
        extra = [message.model_copy(update=wild)] if message.time_s == 30 else []
        return [message, message, *extra]

    clean, rig = Rig().until(60), Rig().until(20)
    rig.tamper = noisy
    payload = encode(AttitudeTelemetry(run="plant", seq=9999, time_s=20.0, heel_deg=5, trim_deg=0))
    rig.inject(
        decode("telemetry/attitude", payload, retained=True),
        decode("telemetry/attitude", payload.replace(b"5.0", b"NaN")),
        decode("telemetry/attitude", payload.replace(b"5.0", b"true")),
        decode("telemetry/attitude", b"\xff" + payload),
        decode("telemetry/attitude", b"[" * 100_000),
        decode("telemetry/attitude", payload + b" " * 300_000),
        decode("telemetry/engine", payload),
    )
    rig.until(60)
    dropped = dict(rig.status.dropped)
    assert dropped.pop("repeated") == 40 * (3 * 5 + 1)
    assert dropped.pop("foreign") >= 4
    assert dropped == {"retained": 1, "malformed": 4, "oversized": 1}
    for kind in (PumpCommand, CranePermit):
        assert rig.of(kind) == clean.of(kind)


def test_late_telemetry_is_dropped_though_the_clocks_disagree():
    rig, held = Rig(), []

    def far_clock(message, delay=0):
        if type(message) is not AttitudeTelemetry:
            return [message]
        held.append(message.model_copy(update={"time_s": message.time_s + 1.7e9}))
        return [held.pop(0)] if len(held) > delay else []

    rig.tamper = far_clock
    assert rig.until(30).status.mode == "active"
    rig.tamper = lambda message: far_clock(message, delay=15)
    assert rig.until(40).alarms == [("link_lost", "telemetry/attitude")]
    assert rig.status.dropped["stale"] == 35
    assert not rig.pumping
    assert not rig.permitted


def test_a_restarted_sensor_is_followed():
    def restarted(message):
        if type(message) is not AttitudeTelemetry:
            return [message]
        fields = {"run": "again", "seq": message.seq - 150, "time_s": message.time_s - 30}
        return [message.model_copy(update=fields)]

    rig = Rig().until(30)
    rig.tamper = restarted
    assert rig.finish().passed


def test_a_rival_sender_never_inherits_the_stream():
    def rival(message, *, alone):
        if type(message) is not AttitudeTelemetry:
            return [message]
        return [message] * (not alone) + [message.model_copy(update={"run": "rival"})]

    rig = Rig().until(20)
    rig.tamper = lambda message: rival(message, alone=False)
    assert rig.until(30).alarms == [("second_sender", "telemetry/attitude")]
    rig.tamper = lambda message: rival(message, alone=True)
    assert rig.until(50).alarms == [("link_lost", "telemetry/attitude")]


@pytest.mark.parametrize(
    "wild",
    [
        {"slew_deg": 1e308, "radius_m": -1e308, "hook_t": 1e308, "slew_demand_deg_s": 1e308},
        {"heel_deg": 1e308, "trim_deg": -1e308},
        {"tanks_t": {"TK_6P": 1e308, "unheard of": 1.0}, "draught_m": -1e308},
        {"pumps": {}, "valves": {"unheard of": 1e308}},
        {"valid": False},
    ],
)
def test_impossible_values_stop_the_pumps_and_the_lift_recovers(wild):
    def spoil(message):
        fits = set(wild) <= set(type(message).model_fields)
        return [message.model_copy(update=wild) if fits else message]

    rig = Rig().until(50)
    assert rig.pumping
    rig.tamper = spoil
    assert rig.until(56).alarms
    assert not rig.pumping
    rig.tamper = lambda message: [message]
    assert rig.finish().passed


@pytest.mark.parametrize(
    "kind", [CraneTelemetry, AttitudeTelemetry, PumpsTelemetry, TanksTelemetry]
)
def test_each_lost_stream_holds(kind):
    rig = Rig().until(50)
    rig.tamper = lambda message: [] if type(message) is kind else [message]
    rig.until(54 if kind is TanksTelemetry else 51.4)
    assert (rig.status.mode, rig.alarms) == ("hold", [("link_lost", kind.topic)])
    assert not rig.pumping
    assert not rig.permitted


def test_restarted_in_mid_lift_it_carries_on():
    rig = Rig().until(70)
    assert 10 < rig.plant.state().slew_deg < 20
    del rig.controllers["first"]
    rig.start("second", armed=True)
    result = rig.finish()
    assert (result.passed, result.alarms, result.controller_run) == (True, [], "second")


@pytest.mark.parametrize("second_at_s", [0, 40])
def test_two_controllers_never_drive_one_ship(second_at_s):
    rig = Rig().until(second_at_s)
    rig.start("second", armed=True)
    assert rig.finish().passed
    assert {s.mode for s in rig.of(Status) if s.run == "second"} == {"hold", "standby"}
    assert not [c for c in rig.of(PumpCommand) if c.run == "second" and c.line_ups]
    assert ("second_controller", None) in {
        (alarm.code, alarm.target) for status in rig.of(Status) for alarm in status.alarms
    }


def test_a_failed_recording_is_an_alarm_and_control_goes_on():
    rig = Rig().until(30)
    rig.inject(Notice("recording_failed", "No space left on device"))
    assert (rig.until(40).status.mode, rig.alarms) == ("active", [("recording_failed", None)])


def test_the_same_inputs_give_the_same_answers():
    scenario = loaded(weather={"wind_heel_t_m": 500, "gust_share": 0.3})
    assert Rig(scenario).until(80).sent == Rig(scenario).until(80).sent
