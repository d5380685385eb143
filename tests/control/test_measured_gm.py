"""GM as the controller measures it, held against the simulator's true KG."""

import json

import pytest

from ballast_console._plans._planning import inclining_advice
from ballast_controller.control import Controller, ControllerSettings
from ballast_core.vessel import Pose, Ship, load_scenario
from ballast_core.wire import CranePermit, PumpsTelemetry
from control.rig import Rig, barge, raised
from support import craneballast

ABEAM = {"slew_deg": 90, "radius_m": 20}
HOIST = [{"hook_t": 40}]
# One way alone, a load looks much like a wind that rises.
UP_AND_DOWN = [*HOIST, {"hook_t": 0}]


def gm_m(scenario, hook_t=0.0):
    ship = Ship(scenario)
    return float(ship.floating(ship.start_t, Pose(90, 20, hook_t)).gmt_m)


def slender(moves, spare_m=0.04, **changes):
    """Her limit is so high that the load leaves only `spare_m` of GM."""
    lift = barge(crane=ABEAM, moves=moves, simulation={"stall_s": 60}, **changes)
    limits = lift.vessel.limits.model_copy(update={"min_gmt_m": gm_m(lift, 40) - spare_m})
    return lift.model_copy(update={"vessel": lift.vessel.model_copy(update={"limits": limits})})


@pytest.mark.parametrize("share", [-0.2, 0.0, 0.2])
def test_the_true_error_in_kg_stays_within_the_bounds_of_the_estimate(share):
    error_m = share * gm_m(barge())
    rig = Rig(barge(crane=ABEAM, moves=UP_AND_DOWN, plant={"kg_m": error_m}))
    rig.until(10)
    while not rig.plant.finished:
        rig.tick()
        measured = rig.status.measured
        assert abs(measured.kg_error_m - error_m) < 3 * measured.sigma_m
    assert measured.sigma_m < 0.08 * measured.gmt_m and rig.alarms == []
    assert measured.gmt_m + measured.kg_error_m == pytest.approx(measured.file_gmt_m, abs=0.002)


def test_a_gm_far_below_the_file_is_found_early_and_the_limits_then_use_it():
    lift = load_scenario("anti-heeling").with_changes(plant={"kg_m": 4})
    result = Rig(lift).finish()
    times_s = {(alarm.code, alarm.target): alarm.time_s for alarm in result.alarms}
    assert times_s.keys() == {("gm_low", None), ("limit_exceeded", "KG")}
    assert max(times_s.values()) < 150 and result.completed
    assert result.measured.kg_error_m == pytest.approx(4, abs=0.4)


def test_a_hull_that_seems_far_stiffer_is_said_to_be_held_and_no_limit_is_relaxed():
    rig = Rig(barge(crane=ABEAM, moves=UP_AND_DOWN, plant={"kg_m": -0.95 * gm_m(barge())}))
    assert ("gm_high", "heel") in raised(rig.finish())
    assert rig.controllers["first"]._stiffness.kg_error_m == 0


def test_an_inclining_heels_her_both_ways_while_the_hoist_waits():
    rig, heels_deg = Rig(barge(crane=ABEAM, moves=[{"incline_deg": 0.5}, *HOIST])), []
    while rig.plant.state().hook_t == 0:
        heels_deg.append(rig.until(rig.plant.time_s + 1).plant.state().heel_deg)
    assert (min(heels_deg), max(heels_deg)) == pytest.approx((-0.5, 0.5), abs=0.15)
    assert rig.status.measured.sigma_m < 0.12 * rig.status.measured.gmt_m
    assert rig.finish().passed


def test_a_hoist_that_would_take_gm_below_its_limit_is_refused_with_the_load_resting():
    rig = Rig(slender(HOIST, plant={"kg_m": 2.0}))
    result = rig.finish()
    assert ("gm_low", None) in raised(result) and rig.plant.state().hook_t == 0
    assert max(permit.hoist_t_s for permit in rig.of(CranePermit)) == 0 and result.in_tolerance


def test_the_same_hoist_goes_ahead_on_a_ship_that_is_as_her_file_says():
    result = Rig(slender(HOIST)).finish()
    assert result.completed and result.alarms == []


@pytest.mark.parametrize(("spare_m", "advised"), [(0.04, True), (2.0, False)])
def test_plan_advises_an_inclining_where_an_error_in_kg_would_use_up_the_margin(spare_m, advised):
    assert bool(inclining_advice(slender(HOIST, spare_m))) == advised
    assert inclining_advice(slender([{"incline_deg": 1}, *HOIST], spare_m)) == []


def test_a_lift_with_an_inclining_can_be_planned_and_printed(tmp_path):
    path = tmp_path / "lift.toml"
    moves = "moves = [{ incline_deg = 0.5 }, { hook_t = 20 }]"
    path.write_text(f'format = 1\nname = "Inclined"\nextends = "barge"\n{moves}\n', "utf-8")
    done = craneballast("plan", path, "--json", "--procedure", tmp_path / "procedure.html")
    assert done.returncode == 0 and json.loads(done.stdout)["warnings"] == []
    assert "inclined 0.5° each way" in (tmp_path / "procedure.html").read_text("utf-8")


def test_advice_without_pump_signals_raises_no_false_alarm():
    rig = Rig(barge())
    watcher = Controller(rig.scenario, ControllerSettings(advisory=True), "watcher")
    unseen = {"unseen_pumps": ("P1", "P2"), "unseen_valves": (*rig.scenario.ballast_t, "sea")}
    unseen |= {"pumps": {}, "valves": {}, "controller_run": None}
    heard = []
    rig.tamper = lambda m: heard.append(m) or [m]
    while rig.plant.time_s < 260:
        rig.tick()
        inbox = [m.model_copy(update=unseen) if type(m) is PumpsTelemetry else m for m in heard]
        assert watcher.step(rig.plant.time_s, inbox)[-1].alarms == ()
        heard.clear()
    assert rig.plant.state().heel_deg < -0.8
