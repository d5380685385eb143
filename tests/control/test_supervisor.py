"""The modes, as timelines. test_mutations.py reruns these, so they take no fixtures."""

from ballast_controller.control._alarms import ALARMS
from ballast_controller.control._protect import _supervisor


class Timeline:
    """A supervisor ticking once a second."""

    def __init__(self, *, armed=True, advisory=False):
        self.it = _supervisor.Supervisor(armed=armed, advisory=advisory)
        self.now_s = 0.0

    def tick(self, *actions, alarm=None, target=None, detail="", lacking=None, eased=None):
        self.now_s += 1
        self.it.update(
            self.now_s, actions, {(alarm, target): detail} if alarm else {}, lacking, eased
        )
        return self.it.mode

    def ticks(self, count):
        return [self.tick() for _ in range(count)]

    @property
    def codes(self):
        return [alarm.code for alarm in self.it.alarms]


def active():
    line = Timeline()
    assert line.ticks(3) == ["hold", "hold", "active"]
    assert line.it.waiting_for is None
    return line


def test_it_stays_in_standby_until_armed():
    line = Timeline(armed=False)
    assert line.ticks(5) == ["standby"] * 5
    assert line.it.waiting_for == "the operator to arm"
    assert line.tick("arm") == "active"


def test_an_advisory_controller_cannot_be_armed():
    line = Timeline(advisory=True)
    assert [*line.ticks(3), line.tick("arm")] == ["standby"] * 4
    assert not line.it.armed
    assert line.it.healthy
    assert "advises" in line.it.waiting_for


def test_lost_data_holds_and_resumes_after_two_healthy_seconds():
    line = active()
    assert line.tick(alarm="link_lost", target="telemetry/crane") == "hold"
    assert line.it.waiting_for == "healthy data: no fresh data from the crane"
    assert line.tick() == "hold"
    assert (line.codes, line.it.waiting_for) == ([], "the data to stay healthy")
    assert line.ticks(2) == ["hold", "active"]


def test_a_flapping_link_never_resumes():
    line = active()
    for _ in range(5):
        assert [line.tick(alarm="link_lost"), *line.ticks(2)] == ["hold"] * 3


def test_something_lacking_holds_without_an_alarm():
    line = active()
    assert line.tick(lacking="warming up") == "hold"
    assert (line.codes, line.it.waiting_for) == ([], "healthy data: warming up")


def test_each_alarm_has_the_consequence_that_it_declares():
    modes = {"warn": "active", "stop_crane": "active", "hold": "hold", "trip": "tripped"}
    for code, kind in ALARMS.items():
        line = active()
        expected = "standby" if code == "second_controller" else modes[kind.response]
        assert line.tick(alarm=code, target="X") == expected
        assert line.it.crane_stopped == (kind.response == "stop_crane")
        line.tick()
        latched = kind.response == "trip" or code == "recording_failed"
        assert line.codes == [code] * latched


def test_a_trip_latches_until_acknowledged():
    for code in ("emergency_stop", "power_loss", "hook_load_lost"):
        line = active()
        assert [line.tick(alarm=code), *line.ticks(5)] == ["tripped"] * 6
        assert line.it.waiting_for == "the operator to acknowledge"
        assert [line.tick("acknowledge"), *line.ticks(2)] == ["hold", "hold", "active"]


def test_a_trip_comes_from_every_mode():
    assert Timeline(armed=False).tick("stop") == "tripped"
    line = Timeline()
    assert [line.tick(), line.tick("stop")] == ["hold", "tripped"]
    assert active().tick("stop") == "tripped"


def test_a_cause_that_is_still_there_cannot_be_acknowledged():
    line = active()
    line.tick(alarm="emergency_stop")
    assert line.tick("acknowledge", alarm="emergency_stop") == "tripped"
    assert line.ticks(5) == ["tripped"] * 5


def test_acknowledging_does_not_arm():
    line = Timeline(armed=False)
    line.tick(alarm="power_loss")
    assert line.tick("arm") == "tripped"
    assert [line.tick("acknowledge"), *line.ticks(4)] == ["standby"] * 5


def test_standby_while_tripped_stays_tripped_and_then_stays_still():
    line = active()
    assert [line.tick("stop"), line.tick("standby")] == ["tripped"] * 2
    assert [line.tick("acknowledge"), *line.ticks(4)] == ["standby"] * 5


def test_the_operators_hold_lasts_until_armed_again():
    line = active()
    assert [line.tick("hold"), *line.ticks(5), line.tick("acknowledge")] == ["hold"] * 7
    assert line.it.waiting_for == "the operator to arm"
    assert line.tick("arm") == "active"


def test_standby_disarms_from_hold_and_from_active():
    assert active().tick("standby") == "standby"
    line = Timeline()
    assert [line.tick(), line.tick("standby")] == ["hold", "standby"]


def test_a_second_controller_does_not_take_over_by_itself():
    line = active()
    assert [line.tick(alarm="second_controller"), *line.ticks(5)] == ["standby"] * 6


def test_an_alarm_keeps_its_first_time_and_words():
    line = active()
    line.tick(alarm="valve_stuck", target="{tank}", detail="5% open")
    line.tick(alarm="valve_stuck", target="{tank}", detail="6% open")
    (alarm,) = line.it.alarms
    assert (alarm.since_s, alarm.message) == (4.0, "the valve of {tank} does not move (5% open)")
    line.tick(alarm="pump_trip", target="P1")
    assert line.it.alarms[0].message == "pump P1 has tripped"


def test_reset_clears_a_trip_and_nothing_moves_until_resume():
    line = active()
    assert [line.tick("stop"), line.tick("resume"), line.tick("reset")] == ["tripped"] * 2 + [
        "hold"
    ]
    assert not line.it.would_act
    assert (line.ticks(5), line.codes) == (["hold"] * 5, [])
    assert (line.it.would_act, line.it.held_in_silence) == (True, False)
    assert line.tick("resume") == "active"
    assert not line.it.would_act


def test_resume_does_not_arm_nor_disarm():
    line = Timeline(armed=False)
    assert [line.tick("resume"), *line.ticks(4)] == ["standby"] * 5
    assert not line.it.held_in_silence
    assert active().tick("resume") == "active"


def test_acknowledging_one_alarm_marks_it_and_changes_nothing_else():
    line = active()
    findings = {("pump_trip", "P1"): "", ("pump_trip", "P2"): ""}
    line.it.update(4.0, ["hold"], findings, None)
    line.it.update(5.0, ["acknowledge_alarm"], findings, None)
    line.it.acknowledge_alarm("pump_trip", "P2")
    line.it.update(6.0, [], findings, None)
    assert (line.it.mode, [each.acknowledged for each in line.it.alarms]) == ("hold", [False, True])
    line.it.acknowledge_alarm(None, None)
    assert [each.acknowledged for each in line.it.alarms] == [True, True]
    assert active().tick("acknowledge_alarm") == "active"


def test_an_eased_alarm_stops_only_the_crane_and_lets_it_land():
    line, lost = active(), ("sensor_loss", "slew")
    assert line.tick(alarm=lost[0], target=lost[1]) == "hold"
    assert not line.it.held_in_silence
    for time_s in (5.0, 6.0, 7.0):
        line.it.update(time_s, [], {lost: "", ("pump_trip", "P1"): ""}, None, {lost: "stop_crane"})
    assert (line.it.mode, line.it.crane_stopped, line.it.may_land) == ("active", True, True)
    line.it.update(8.0, [], {lost: "", ("permit_ignored", "hook"): ""}, None, {lost: "stop_crane"})
    assert not line.it.may_land


def test_a_hold_with_no_alarm_is_known_as_such():
    line = active()
    line.tick(lacking="warming up", alarm="pump_trip")
    assert line.it.held_in_silence


def test_a_drive_that_takes_no_commands_cannot_be_armed():
    line = Timeline(armed=False)
    line.it.inhibited = "it is in local control"
    assert [line.tick("arm"), *line.ticks(3)] == ["standby"] * 4
    assert line.it.waiting_for == "it is in local control"


def test_an_advisory_controller_would_act_once_its_data_are_healthy():
    line = Timeline(advisory=True)
    line.ticks(3)
    assert line.it.would_act


def test_only_an_outage_longer_than_the_setting_waits_for_resume():
    for outage_s, mode in ((2, "active"), (6, "hold")):
        line = Timeline()
        line.it = _supervisor.Supervisor(armed=True, advisory=False, resume_after_s=5.5)
        for _ in range(9):  # its start is no outage
            line.tick(lacking="a mean")
        line.ticks(3)
        for _ in range(outage_s):
            line.tick(alarm="link_lost")
        assert line.ticks(9)[-1] == mode
        assert line.tick("lift_by_ballast") == mode
        assert line.tick("resume") == "active"


def test_with_no_setting_any_outage_ends_by_itself():
    line = active()
    for _ in range(100):
        line.tick(alarm="link_lost")
    assert line.ticks(3)[-1] == "active"
