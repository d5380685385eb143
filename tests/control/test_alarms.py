"""Every alarm is raised in some test. Here are those that no other test raises."""

import re
from pathlib import Path

from ballast_controller.control._alarms import ALARMS
from ballast_core.wire import PumpCommand
from control.rig import Rig, barge, fault

TESTS = Path(__file__).parents[1]


def test_a_gauge_that_gives_no_reading_is_named():
    assert Rig(barge(faults=[fault("sensor_loss", "1P", 5)])).until(15).alarms == [
        ("gauge_loss", "1P")
    ]


def test_pumps_that_do_not_get_their_commands_hold_the_lift():
    rig = Rig(barge()).until(15)
    step = rig.plant.step
    rig.plant.step = lambda answers: step([m for m in answers if type(m) is not PumpCommand])
    assert [code for code, _ in rig.until(30).alarms] == ["commands_refused"]


def test_no_alarm_goes_unnamed_by_the_tests_and_the_shipped_faults():
    paths = [*TESTS.rglob("test_*.py"), *(TESTS.parent / "config").rglob("faults/*.toml")]
    text = "".join(path.read_text("utf-8") for path in paths)
    assert [code for code in ALARMS if not re.search(f'"{code}[":]', text)] == []
