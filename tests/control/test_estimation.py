"""What the controller makes of weather, a wrong model and sensors that lie."""

import pytest

from ballast_core.wire import AttitudeTelemetry, CraneTelemetry, PumpCommand, PumpsTelemetry
from control.rig import Rig, fault, loaded, raised

WAVES = {"wave_height_m": 2.0, "wave_direction_deg": 90}


@pytest.mark.parametrize("wind_t_m", [2000, -2000])
def test_a_steady_wind_is_estimated_with_its_sign(wind_t_m):
    rig = Rig(loaded(moves=[{"wait_s": 60}], weather={"wind_heel_t_m": wind_t_m})).until(30)
    assert rig.plant.state().heel_deg * wind_t_m > 0
    assert rig.status.heel_deg == pytest.approx(rig.plant.state().heel_deg, abs=0.01)


def test_the_pumps_do_not_chase_the_roll():
    rig, rolls_deg = Rig(loaded(moves=[{"wait_s": 300}], weather=WAVES)), []

    def listen(message):
        if type(message) is AttitudeTelemetry:
            rolls_deg.append(abs(message.heel_deg))
        return [message]

    rig.tamper = listen
    result = rig.finish()
    assert max(rolls_deg) > 1.0
    assert (result.water_moved_t, result.alarms) == (0, [])
    assert rig.status.heel_deg == pytest.approx(0, abs=0.04)


@pytest.mark.parametrize(
    "changes",
    [
        {"weather": WAVES},
        {"weather": {"wind_heel_t_m": 1500, "gust_share": 0.4}},
        {"plant": {"hook_factor": 1.05, "kg_m": 0.5, "pump_factor": 0.85, "weight_t": 300}},
        {"sensors": {"attitude_noise_deg": 0, "slew_noise_deg": 0, "level_noise_m": 0}},
        {"sensors": {"attitude_noise_deg": 0.003, "attitude_resolution_deg": 0.01}},
        {"sensors": {"attitude_hz": 1, "tanks_hz": 0.2}},
    ],
    ids=["waves", "gusts", "wrong model", "no noise", "coarse sensor", "slow sensors"],
)
def test_a_fault_free_lift_raises_no_alarm(changes):
    result = Rig(loaded(**changes)).finish()
    assert (result.passed, result.alarms) == (True, [])


@pytest.mark.parametrize("kind", ["sensor_stuck", "sensor_bias", "sensor_loss"])
@pytest.mark.parametrize("sensor", ["slew", "heel", "trim"])
def test_a_vital_sensor_that_fails_holds_the_lift_until_it_recovers(kind, sensor):
    rig = Rig(loaded(faults=[fault(kind, sensor, for_s=30)])).until(55)
    assert (rig.status.mode, rig.alarms) == ("hold", [(kind, sensor)])
    assert rig.finish().passed


@pytest.mark.parametrize("sensor", ["slew", "radius", "hook", "heel", "trim", "draught", "TK_6C"])
def test_a_spike_is_left_out(sensor):
    rig = Rig(loaded(faults=[fault("sensor_spike", sensor)])).until(45)
    assert (rig.status.mode, rig.alarms) == ("active", [("sensor_spike", sensor)])
    assert rig.until(60).alarms == []


@pytest.mark.parametrize("kind", ["stuck", "bias", "loss"])
def test_the_lift_is_finished_around_a_failed_gauge(kind):
    tank = max((changes_t := Rig().until(50).plans[-1].changes_t), key=lambda n: abs(changes_t[n]))
    result = Rig(loaded(faults=[fault(f"sensor_{kind}", tank)])).finish()
    assert (result.passed, raised(result)) == (True, {(f"gauge_{kind}", tank)})


@pytest.mark.parametrize(
    ("kind", "field"), [(AttitudeTelemetry, "heel_deg"), (CraneTelemetry, "slew_deg")]
)
def test_a_sensor_wired_with_the_wrong_sign_stops_the_lift_in_tolerance(kind, field):
    def reverse(message):
        wrong = type(message) is kind
        return [message.model_copy(update={field: -getattr(message, field)}) if wrong else message]

    rig = Rig()
    rig.tamper = reverse
    result = rig.finish()
    assert (result.completed, result.in_tolerance) == (False, True)
    assert ("model_mismatch", "heel") in raised(result)


def test_the_operator_can_vouch_for_a_reading_that_jumped():
    rig = Rig(loaded(faults=[fault("sensor_bias", "radius", value=0.6)])).until(60)
    assert rig.alarms == [("sensor_bias", "radius")]
    rig.request("acknowledge")
    assert rig.finish().passed


def test_a_lost_load_latches_and_the_ship_is_righted_once_acknowledged():
    faults = [fault("hook_load_lost", at_s=250, value=500)]
    rig = Rig(loaded(moves=[{"slew_deg": 28}, {"wait_s": 900}], faults=faults)).until(280)
    assert (rig.status.mode, rig.alarms[0]) == ("tripped", ("hook_load_lost", None))
    assert rig.plant.state().heel_deg < -0.5
    rig.request("acknowledge")
    assert (rig.until(700).status.mode, rig.alarms) == ("active", [])
    assert abs(rig.plant.state().heel_deg) < 0.5


def test_pumps_without_flow_meters_raise_no_alarm():
    def unmetered(message):
        if type(message) is not PumpsTelemetry:
            return [message]
        pumps = {n: p.model_copy(update={"flow_m3_h": None}) for n, p in message.pumps.items()}
        return [message.model_copy(update={"pumps": pumps})]

    rig = Rig(loaded(plant={"pump_factor": 0.85}))
    rig.tamper = unmetered
    result = rig.finish()
    assert (result.passed, result.alarms) == (True, [])


def test_a_pump_that_delivers_nothing_is_taken_out_of_service():
    rig = Rig(loaded(faults=[fault("pump_weak", "P1", at_s=0, value=0.0)]))
    result = rig.finish()
    assert (result.passed, raised(result)) == (True, {("pump_dead", "P1")})
    assert not [c for c in rig.of(PumpCommand) if c.time_s > 80 and "P1" in c.line_ups]


def test_a_pump_that_will_not_stop_holds_the_lift():
    def welded(message):
        if type(message) is not PumpsTelemetry:
            return [message]
        state = message.pumps["P1"].model_copy(update={"running": True})
        return [message.model_copy(update={"pumps": {**message.pumps, "P1": state}})]

    rig = Rig(loaded(moves=[{"wait_s": 60}]))
    rig.tamper = welded
    assert (rig.until(20).status.mode, rig.alarms) == ("hold", [("pump_runaway", "P1")])


def test_the_only_useful_valve_is_tried_again_once_it_frees():
    locked = [tank.name for tank in loaded().vessel.tanks if tank.name != "TK_6S"]
    faults = [fault("valve_stuck", "TK_6S", at_s=0, for_s=90)]
    lift = {"moves": [{"slew_deg": 14}], "simulation": {"stall_s": 120}}
    result = Rig(loaded(**lift, faults=faults, ballasting={"locked_tanks": locked})).finish()
    assert (result.passed, raised(result)) == (True, {("valve_stuck", "TK_6S"), ("no_plan", None)})
