"""A ship that is held, wired wrongly or left waiting, in the closed loop."""

import pytest

from ballast_console import run_lift
from ballast_console._campaign._draw import draw, with_keys
from ballast_controller.control import ControllerSettings
from ballast_controller.planning import Planner
from ballast_core.vessel import Scenario
from ballast_core.wire import CranePermit, CraneTelemetry, PumpCommand
from control.rig import Rig, barge, fault, raised
from support import scenario_with

ABEAM = {"slew_deg": 90, "radius_m": 22}
SHORT = {"stall_s": 60}
WIRE = {"wire_stretch_m": 0.1}


def on_the_beam(hook_t=50, **changes):
    return barge(**{"crane": ABEAM, "moves": [{"hook_t": hook_t}], "simulation": SHORT} | changes)


def harmless(rig):
    result = rig.finish()
    assert (result.harms, result.overfills, result.in_tolerance) == ([], 0, True)
    return result


def most_hook_t(rig):
    return max(rig.until(second).plant.state().hook_t for second in range(500))


@pytest.mark.parametrize(
    "restraint",
    [{"kind": "moorings"}, {"kind": "fender", "side": "port", "gap_deg": 0.2}, {"kind": "ground"}],
    ids=lambda each: each["kind"],
)
def test_a_hull_that_is_held_is_found_before_her_tolerance_is_stored(restraint):
    moves = [{"wait_s": 30}, {"hook_t": 50}, {"slew_deg": 90}]
    plant = {"restraints": [restraint | {"lets_go_s": 400}]}
    result = Rig(barge(moves=moves, plant=plant, simulation={"max_time_s": 420})).finish()
    assert {code for code, _ in raised(result)} >= {"no_answer"} and not result.harms


def with_levers(rig, **demands):
    """From now on the levers seem to ask for this. Returns the permit that follows."""
    rig.tamper = lambda m: [m.model_copy(update=demands) if type(m) is CraneTelemetry else m]
    return rig.until(rig.plant.time_s + 3).of(CranePermit)[-1]


def test_the_crane_may_come_back_from_a_hull_that_is_held():
    rig = Rig(barge(plant={"restraints": [{"kind": "moorings"}]})).until(120)
    assert (rig.status.mode, rig.alarms, rig.permitted) == ("hold", [("no_answer", "heel")], False)
    permit = with_levers(rig, slew_demand_deg_s=1.0)
    assert rig.status.containing and permit.slew_plus_deg_s > 0 == permit.slew_minus_deg_s


@pytest.mark.parametrize(
    "load", [{"held": "lashed"}, {"held": "snagged"}, {"weight_factor": 2.5}], ids=str
)
def test_a_load_that_does_not_come_free_is_not_pulled_far_above_its_weight(load):
    rig = Rig(on_the_beam(20, plant={"load": load}))
    assert 23 < most_hook_t(rig) < 28
    assert ("hook_overload", None) in raised(harmless(rig))


def test_a_load_that_does_not_come_free_can_be_lowered_again():
    rig = Rig(on_the_beam(10, plant={"load": {"held": "lashed"}})).until(100)
    assert (rig.status.mode, rig.alarms, rig.permitted) == (
        "hold",
        [("hook_overload", None)],
        False,
    )
    permit = with_levers(rig, hook_demand_t_s=-1.0)
    assert rig.status.containing and permit.lower_t_s > 0 == permit.hoist_t_s


def test_pumps_that_run_backwards_are_named_while_she_is_in_tolerance():
    pumps = "P1", "P2"
    rig = Rig(on_the_beam(faults=[fault("pump_reversed", pump, 0) for pump in pumps]))
    assert raised(harmless(rig)) == {("wrong_way", pump) for pump in pumps}


def test_a_reversible_pump_with_two_phases_swapped_is_named():
    lift = scenario_with("anti-heeling", faults=[fault("pump_reversed", "AH", 0)], simulation=SHORT)
    result = Rig(lift).finish()
    assert (result.alarms[0].code, result.alarms[0].target, result.harms) == ("wrong_way", "AH", [])
    assert result.water_pumped_t < 8 and "tank_leak" not in {code for code, _ in raised(result)}


def test_crossed_valves_do_not_overfill_the_tank_that_they_really_open():
    ballast_t = {"1P": 25, "1S": 15, "2P": 95, "2S": 20, "3P": 120, "3S": 252, "4P": 110, "4S": 63}
    faults = [fault("valves_crossed", "4S", 0, other="3S")]
    assert ("fill_limit", "3S") in raised(
        harmless(Rig(on_the_beam(ballast_t=ballast_t, faults=faults)))
    )


@pytest.mark.parametrize("levers", ["wired", "absent"])
@pytest.mark.parametrize("left_t", [3, 8])
def test_a_load_that_the_driver_leaves_resting_stays_so(left_t, levers):
    plant = {"moves": [{"hook_t": left_t}, {"wait_s": 600}, {"hook_t": 48}]}
    rig = Rig(on_the_beam(48, plant=plant | {"habits": WIRE | {"levers": levers}}))
    # With no lever, pumps that the winch was waiting for run on until it leaves a permit unused.
    assert most_hook_t(rig) < left_t + (3 if levers == "wired" else 7.2)


def test_the_operator_can_ask_the_pumps_to_lift_a_load_that_nobody_declared():
    plant = {"moves": [{"hook_t": 4}, {"hook_t": 20, "by": "ballast"}], "habits": WIRE}
    rig = Rig(on_the_beam(20, plant=plant, ballasting={"declared": False})).until(50)
    assert rig.plant.state().hook_t < 5
    rig.request("lift_by_ballast")
    assert rig.until(52).status.by_ballast_asked
    result = harmless(rig)
    assert (result.completed, result.alarms, rig.status.by_ballast_asked) == (True, [], False)


def test_the_driver_is_told_when_the_tide_works_a_resting_load():
    plant = {"moves": [{"hook_t": 3}, {"wait_s": 600}, {"hook_t": 48}], "habits": WIRE}
    rig = Rig(on_the_beam(48, plant=plant, weather={"tide_m_h": 3})).until(300)
    assert rig.alarms == [("load_shifting", None)] and "comes on" in rig.status.alarms[0].message
    assert not any(command.line_ups for command in rig.of(PumpCommand) if command.time_s > 40)


@pytest.mark.parametrize("at_s", [24, 36])
def test_a_controller_that_restarts_in_a_set_down_keeps_her_in_tolerance(at_s):
    data = scenario_with(
        "anti-heeling",
        ballast_t={"1P": 40, "1S": 40, "HP": 255, "HS": 185, "4P": 90, "4S": 90},
        crane={"slew_deg": -40, "hook_t": 50},
        moves=[{"hook_t": 0}],
        plant={"habits": {"stop_relay": True, "levers": "absent"}},
        faults=[fault("controller_restart", at_s=at_s, for_s=20)],
    ).model_dump()
    data["vessel"]["habits"] = {"crane_control": "stop_relay"}
    result = run_lift(Scenario.model_validate(data))
    assert (result.failures, result.controller_run) == ([], "controller-2")


@pytest.mark.parametrize(
    "name", ["barge", "anti-heeling", "ring-main", "dump-tanks", "ship-shaped", "heavy-lift"]
)
def test_after_a_lost_load_reset_and_resume_right_her_and_the_lift_is_over(name):
    at_s = {"barge": 380, "anti-heeling": 200, "dump-tanks": 200, "heavy-lift": 120}.get(name, 330)
    operator = [{"at_s": at_s + 40, "action": "reset"}, {"at_s": at_s + 55, "action": "resume"}]
    faults = [fault("hook_load_lost", at_s=at_s, value=420)]
    rig = Rig(scenario_with(name, faults=faults, operator=operator))
    result = rig.finish()
    assert result.excursions and result.excursions[-1].ended_s < result.simulated_s - 10
    assert (rig.status.mode, rig.alarms, rig.status.steps, result.harms) == ("active", [], None, [])


@pytest.mark.parametrize(("outage_s", "mode"), [(5, "active"), (30, "hold")])
def test_after_a_long_outage_the_lift_waits_for_resume(outage_s, mode):
    rig = Rig(barge(faults=[fault("link_loss", at_s=20, for_s=outage_s)]))
    rig.start("first", armed=True, resume_after_s=15)
    assert rig.until(70).status.mode == mode
    rig.request("resume")
    assert rig.finish().passed


def test_whatever_the_planner_raises_is_a_hold_from_which_the_load_can_be_landed(monkeypatch):
    def broken(*_):
        raise ValueError("zero-size array")

    moves = [{"hook_t": 20}, {"wait_s": 10}, {"hook_t": 0}]
    rig = Rig(barge(moves=moves)).until(34)
    monkeypatch.setattr(Planner, "step", broken)
    result = rig.finish()
    [alarm] = result.alarms
    assert (alarm.code, alarm.response, result.completed) == ("controller_fault", "hold", True)
    assert "ValueError in broken: zero-size array" in result.failures[0]


def test_an_exception_in_every_tick_still_gives_a_stop_and_a_status():
    rig = Rig(barge()).until(20)
    rig.controllers["first"]._estimator.observe = None
    assert (rig.until(22).status.mode, rig.alarms) == ("hold", [("controller_fault", None)])
    rig.request("stop")
    assert (rig.until(23).status.mode, rig.permitted) == ("tripped", False)


def test_a_hook_load_that_is_not_finite_holds_the_lift():
    rig = Rig(barge()).until(20)
    wild = {"hook_t": float("nan")}
    rig.tamper = lambda m: [m.model_copy(update=wild) if type(m) is CraneTelemetry else m]
    assert ("not_finite", "telemetry/crane") in rig.until(21).alarms
    assert not rig.permitted


def test_a_crane_that_stands_and_then_slews_its_empty_hook_raises_no_alarm():
    result = run_lift(barge(moves=[{"wait_s": 30}, {"slew_deg": -20}]), ControllerSettings())
    assert (result.passed, result.alarms) == (True, [])


def test_a_landing_by_ballast_begins_though_the_cell_reads_above_the_declared_hand_over():
    base = scenario_with("lift-by-ballast")
    rig = Rig(with_keys(base, draw(base, 2042, 5))).until(620)
    assert rig.plant.state().hook_t < 22 and rig.alarms == []
