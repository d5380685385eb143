"""The time objective in the loop."""

from collections import Counter

from ballast_core.wire import PumpsTelemetry
from control.rig import Rig
from support import scenario_with


def test_the_reference_is_quick_and_its_pumps_keep_their_rests_and_starts():
    rig, heard = Rig(scenario_with(ballasting={"objective": "time"})), []
    rig.tamper = lambda message: heard.append(message) or [message]
    result = rig.finish()
    assert (result.failures, result.alarms) == ([], [])
    assert result.lift_time_s <= 15.4 * 60
    ran_s, starts, running = {}, Counter(), set()
    for message in (each for each in heard if type(each) is PumpsTelemetry):
        before, running = running, {name for name, x in message.pumps.items() if x.running}
        for name in running - before:
            assert message.time_s - ran_s.get(name, -10) >= 10
            starts[name] += 1
        ran_s |= dict.fromkeys(running, message.time_s)
    assert max(starts.values()) <= 4


def test_a_hull_from_tables_can_be_hurried_too():
    """Its model answers in numpy's numbers, where a box's are plain floats."""
    result = Rig(scenario_with("ship-shaped", ballasting={"objective": "time"})).finish()
    assert (result.failures, result.alarms) == ([], [])
