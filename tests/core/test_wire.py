"""Messages, and the plant's watchdog."""

import pytest

from ballast_core.wire import CranePermit, Dropped, Watchdog, decode, encode


def permit(**changes):
    header = {"run": "a", "seq": 1, "time_s": 0.0, "plant_run": "plant", "plant_time_s": 10.0}
    return CranePermit(**header | {"valid_for_s": 0.8} | changes)


def test_a_message_survives_the_wire_and_unknown_fields_are_ignored():
    payload = encode(permit(hoist_t_s=0.1)).replace(b"{", b'{"later":1,', 1)
    assert decode("command/crane", payload) == permit(hoist_t_s=0.1)


@pytest.mark.parametrize("speed", [b"NaN", b"Infinity", b"1e999", b"-1", b'"1"', b"null", b"true"])
def test_a_speed_that_is_no_speed_is_dropped(speed):
    payload = encode(permit(hoist_t_s=0.25)).replace(b"0.25", speed)
    assert decode("command/crane", payload) == Dropped("command/crane", "malformed")


def test_a_command_holds_for_0_8_s_at_most_whatever_it_asks():
    watchdog = Watchdog("plant")
    assert watchdog.offer(permit(valid_for_s=3600.0), 10.1)
    assert watchdog.current(10.79) and watchdog.current(10.8) is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"plant_run": "another ship"}, "foreign"),
        ({"plant_time_s": 9.0}, "stale"),
        ({"plant_time_s": 11.0}, "stale"),
        ({"seq": 1}, "repeated"),
        ({"run": "b"}, "second_controller"),
    ],
)
def test_what_the_watchdog_refuses(changes, cause):
    watchdog = Watchdog("plant")
    watchdog.offer(permit(), 10.0)
    assert not watchdog.offer(permit(**{"seq": 2} | changes), 10.2)
    assert watchdog.refused == {cause: 1} and watchdog.current(10.2) == permit()
