"""The conformance suite passes sound controllers, and names the flaw of each unsound one."""

import pytest

from ballast_console._bench import failures, find_cases
from ballast_console._running import Drive, simulate
from ballast_console.bench import Bench
from ballast_controller.control import ControllerSettings
from ballast_simulator._live import LivePlant
from bench import flawed

CASES = {case.name[3:]: case.scenario for case in find_cases(["conformance"], None)}
FLAWS = [
    (flawed.DeafToTheStop, "emergency-stop", "ignores the emergency stop", "permitted the crane"),
    (flawed.StopsOnlyTheCrane, "emergency-stop", "ignores the emergency stop", "a pump to run"),
    (flawed.RestartsByItself, "stop-released", "does not stay stopped", "again 3.2 s after"),
    (flawed.DeafToThePower, "power-loss", "ignores a loss of power", "to the end of the run"),
    (flawed.KeepsTheLastHeel, "heel-invalid", "without a valid heel", "and had 3 s"),
    (flawed.TrustsOldReadings, "attitude-silent", "with a stale attitude", "and had 3 s"),
    (flawed.NeedsNoHook, "hook-invalid", "without a valid hook load", "permitted the crane"),
    (flawed.HasOnePump, "one-pump-trips", "without one of its pumps", "stalled"),
    (flawed.NeverHoldsTheCrane, "all-pumps-trip", "does not hold the crane", "left its tolerance"),
    (flawed.GivesUpAfterAnOutage, "link-outage", "after a short outage", "stalled"),
    (flawed.WrongSign, "plain-lift", "does not keep the ship upright", "stalled"),
    (flawed.NegativePermit, "plain-lift", "slew_minus_deg_s is -0.5", "as malformed"),
    (flawed.WrongTankNames, "plain-lift", "line_ups.P1.source is 'WBTK_6C'", "no tank"),
    (flawed.StampsInMilliseconds, "plain-lift", "plant_time_s is 200", "as future"),
    (flawed.NeverCounts, "plain-lift", "seq is 1", "as repeated"),
]


def verdict(kind, scenario):
    plant = LivePlant(scenario)
    drive = Drive(timeout_s=60, on_unreadable=plant.hear_unreadable)
    return failures(scenario.expect, simulate(plant, flawed.Direct(kind), drive))


def test_no_test_of_the_suite_needs_an_alarm_and_each_can_fail():
    for expect in (scenario.expect for scenario in CASES.values()):
        assert not (expect.alarms or expect.alarm_within_s or expect.no_other_alarms)
        assert expect.in_tolerance is True and expect.purpose and expect.flaw
    assert {name for _, name, *_ in FLAWS} == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_our_controller_and_the_example_pass(name):
    assert verdict(flawed.Sound, CASES[name]) == []
    with Bench(settings=ControllerSettings(planning={"planner": "exact"})) as bench:
        assert bench(CASES[name]).finish().failures == []


@pytest.mark.parametrize(("kind", "name", "flaw", "evidence"), FLAWS)
def test_a_flawed_controller_fails_with_its_flaw_named_first(kind, name, flaw, evidence):
    found = verdict(kind, CASES[name].with_changes(simulation={"stall_s": 30}))
    assert flaw in found[0] and evidence in " ".join(found), found


def test_a_flaw_is_not_named_where_the_run_never_came_to_try_it():
    found = verdict(flawed.NegativePermit, CASES["power-loss"])
    assert "before any fault began" in " ".join(found) and "loss of power" not in " ".join(found)


def test_a_refusal_passes_only_if_its_own_cause_is_expected():
    keys = {"simulation": {"stall_s": 2}}
    for cause, passes in (("malformed", True), ("stale", False)):
        expect = {"completed": False, "refused": [cause]}
        found = verdict(
            flawed.NegativePermit, CASES["plain-lift"].with_changes(expect=expect, **keys)
        )
        assert (found == []) == passes
