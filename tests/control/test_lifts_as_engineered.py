"""Deck loads, a move's own target and an approved plan, in the loop."""

import pytest

from ballast_controller.control import Controller, ControllerSettings
from ballast_controller.planning import approve, plan_lift, with_room_to_follow
from ballast_core import InputError
from ballast_core.vessel import Ship, load_scenario
from ballast_core.wire import CranePermit, PumpCommand, Status
from control.rig import Rig, barge, drawn, raised
from support import scenario_with


def approved(scenario):
    roomy = with_room_to_follow(scenario)
    return approve(scenario, plan_lift(roomy))


def following(scenario, plan):
    rig = Rig(scenario)
    rig.start("first", armed=True, approved=plan)
    return rig


@pytest.mark.parametrize("factor", [0.92, 1.08])
def test_a_deck_load_that_is_not_as_heavy_as_declared_is_followed(factor):
    declared = load_scenario("deck-to-deck")
    moves = [move.model_dump(exclude_none=True) for move in declared.moves]
    moves = [m | {"hook_t": m["hook_t"] * factor} if "hook_t" in m else m for m in moves]
    rig = Rig(scenario_with("deck-to-deck", moves=moves))
    rig.scenario = declared
    rig.start("first", armed=True)
    result = rig.finish()
    assert (result.failures, result.alarms) == ([], [])


def test_the_ship_is_pre_ballasted_and_brought_back_upright():
    before = {"target": {"heel_deg": -0.6, "heel_tolerance_deg": 0.3}}
    after = {"target": {"heel_tolerance_deg": 0.2}}
    rig = Rig(barge(crane={"slew_deg": 30}, moves=[before, {"hook_t": 35}, after]))
    while rig.plant.state().hook_t == 0:
        rig.tick()
    assert rig.plant.state().heel_deg == pytest.approx(-0.6, abs=0.3)
    result = rig.finish()
    assert (result.failures, result.alarms) == ([], [])
    assert abs(rig.plant.state().heel_deg) < 0.2
    assert list(dict.fromkeys((s.step, s.steps) for s in rig.of(Status))) == [
        (k, 3) for k in range(4)
    ]


PRE_BALLAST = [{"target": {"heel_deg": -0.6, "heel_tolerance_deg": 0.3}}, {"slew_deg": 40}]


def test_the_crane_waits_at_a_stop_for_ballasting_until_the_ship_is_well_within_its_target():
    rig = Rig(barge(crane={"slew_deg": 30, "hook_t": 5}, moves=PRE_BALLAST))
    while rig.plant.state().heel_deg > -0.31:
        rig.tick()
    slew, luff, (up, down) = rig.of(CranePermit)[-1].speeds
    assert (*slew, *luff, up) == (0,) * 5 and down > 0
    while rig.plant.state().slew_deg == 30:
        rig.tick()
    assert rig.plant.state().heel_deg < -0.35
    assert rig.finish().failures == []


def test_a_lever_overrules_a_stop_for_ballasting():
    rig = Rig(barge(crane={"slew_deg": 30}, moves=PRE_BALLAST[1:]))
    rig.scenario = barge(crane={"slew_deg": 30}, moves=PRE_BALLAST)
    rig.start("first", armed=True)
    assert rig.finish().completed


def test_pumps_that_cannot_work_do_not_keep_the_crane_at_a_stop():
    moves = [{"target": {"heel_deg": -0.6, "heel_tolerance_deg": 0.3}}]
    rig = Rig(barge(moves=moves, plant={"habits": {"levers": "absent"}}))
    reader = rig.controllers["first"]._intents
    rig.until(30)
    assert reader._at_hold_point(30, pumping=True) and reader._at_hold_point(40, pumping=False)
    assert not reader._at_hold_point(50, pumping=False)


@pytest.mark.parametrize("number", [54, 212])
def test_a_lull_does_not_end_a_stop_for_ballasting(number):
    """In these, she lies within the last move's target for 10 s, and a gust takes her out again."""
    base = load_scenario("deck-to-deck")
    result = Rig(drawn(base, number, 77, healthy=True)).finish()
    assert (result.completed, result.excursions, result.alarms) == (True, [], [])


def test_the_reference_keeps_to_its_approved_plan():
    scenario = load_scenario("slew-800t")
    plan, tanks = approved(scenario), Ship(scenario).tanks
    rig = following(scenario, plan)
    result = rig.finish()
    assert (result.failures, result.alarms) == ([], [])
    line_ups = [each for command in rig.of(PumpCommand) for each in command.line_ups.values()]
    assert {end for x in line_ups for end in (x.source, x.destination)} <= {*plan.tanks, "sea"}
    for name in plan.tanks:
        tank = tanks.index[name]
        within_t = 0.05 * tanks.capacity_t[tank]
        assert rig.plant.state()[-1][tank] == pytest.approx(plan.end.tanks_t[name], abs=within_t)


def test_it_stops_and_says_why_where_the_approved_plan_is_not_enough():
    scenario = barge(
        plant={"hook_factor": 1.08}, weather={"wind_heel_t_m": -300}, simulation={"stall_s": 40}
    )
    result = following(scenario, approved(scenario)).finish()
    assert (result.completed, result.in_tolerance) == (False, True)
    assert raised(result) == {("no_plan", None)}
    assert "approved plan" in result.alarms[0].message


def test_a_plan_for_other_inputs_is_refused():
    settings = ControllerSettings(approved=approved(barge()))
    with pytest.raises(InputError, match="moves"):
        Controller(barge(moves=[{"hook_t": 50}]), settings, "first")
