"""Pumps and valves that are slow, and those that have failed."""

import pytest

from control.rig import Rig, fault
from observe.habits import ALL, UNMETERED, barge, first_alarm
from support import scenario_with


def test_a_dead_pump_is_found_once_its_start_is_overdue():
    rig = first_alarm(barge(ALL, faults=[fault("pump_weak", "P1", 0, value=0.0)]), by_s=90)
    assert rig.alarms == [("pump_dead", "P1")]


def test_a_dead_pump_with_no_flow_meter_is_not_taken_for_a_leak():
    vessel = barge().vessel.model_dump()
    pumps = [vessel["pumps"][0] | {"flow_m3_h": 500}]
    faults = [fault("pump_weak", "P1", 0, value=0.0)]
    rig = Rig(barge(ALL | UNMETERED, faults=faults, vessel={"pumps": pumps}))
    while not rig.until(rig.plant.time_s + 10).alarms and rig.plant.time_s < 400:
        pass
    assert {code for code, _ in rig.alarms} <= {"pump_dead", "pump_weak", "no_plan"}
    assert "P1" in {target for _, target in rig.alarms}


def test_a_stuck_valve_and_a_dead_pump_are_each_named():
    faults = [fault("valve_stuck", "4S", 0), fault("pump_weak", "P2", 0, value=0.0)]
    rig = Rig(barge(ALL, faults=faults)).until(150)
    assert set(rig.alarms) == {("valve_stuck", "4S"), ("pump_dead", "P2")}


@pytest.mark.parametrize("habits", [{}, ALL | UNMETERED], ids=["tidy", "unmetered"])
def test_water_is_booked_through_a_ring_main(habits):
    rig = Rig(scenario_with("ring-main", plant={"habits": habits})).until(330)
    gauges, true_t = rig.controllers["first"]._estimator.gauges, rig.plant.state().contents_t
    moved_t = abs(gauges._ship.start_t - true_t).max()
    assert (moved_t > 20, rig.plant.result().alarms) == (True, [])
    assert abs(gauges.contents_t - true_t).max() < (0.2 if habits else 0.02) * moved_t


def test_valves_that_jam_open_together_are_announced_and_their_water_is_booked():
    faults = [fault("valve_stuck", tank, 10, value=1.0) for tank in ("TK_6P", "TK_5P")]
    rig = Rig(scenario_with("ring-main", moves=[{"wait_s": 200}], faults=faults)).until(40)
    assert "unplanned_transfer" in dict(rig.alarms)
    rig.until(120)
    assert {("valve_stuck", "TK_6P"), ("valve_stuck", "TK_5P")} <= set(rig.alarms)
    assert "tank_leak" not in dict(rig.alarms)
    gauges, true_t = rig.controllers["first"]._estimator.gauges, rig.plant.state().contents_t
    assert true_t[9] > 20
    assert list(gauges.contents_t) == pytest.approx(true_t, abs=0.1 * true_t[9])
