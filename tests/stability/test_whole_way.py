"""No check errs on the unsafe side: within a step, at any weight, or beyond a table's end."""

import json
import math
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from ballast_console._plans._capacity import CapacitySearch
from ballast_console._plans._planning import optimum_of, verdict
from ballast_console._plans._procedure._document import work_stages
from ballast_controller.planning import Planner, PlannerSettings, StepRequest, approve, plan_lift
from ballast_core import InputError
from ballast_core.vessel import Pose, Scenario, Ship, load_scenario, loading_condition
from plans import EXACT
from stability.afloat import random_ship, worst_shares
from support import craneballast
from vessels import DENSITY, DISPLACEMENT, B, L, T, box_barge, box_tank

CASES = Path(__file__).parent / "cases"
each_planner = pytest.mark.parametrize("settings", [None, EXACT], ids=["moead", "exact"])
# The columns of the independent calculation are this coarse.
COARSENESS = 0.004


def case(name):
    return load_scenario(CASES / name / "lift.toml")


def by_name(checks):
    return {check.name.partition(" (")[0]: check for check in checks}


def tightest(plan):
    return by_name(check for _, check in plan.tightest())


def random_lift(seed):
    data = json.loads(json.dumps(random_ship(seed)))
    return data, Scenario.model_validate(data)


@pytest.mark.parametrize("seed", [2, 3, 5, 7, 11, 15, 17, 19, 25, 27, 39, 44])
def test_no_plan_that_passes_breaks_a_limit_within_a_step(seed):
    data, scenario = random_lift(seed)
    plan = plan_lift(scenario, EXACT if seed % 4 == 3 else None)
    assert plan.refusal is None
    assert max(worst_shares(data, plan).values()) <= 1 + COARSENESS


def test_nor_does_a_random_plan_that_is_approved():
    rng, verdicts = np.random.default_rng(22), []
    for seed in range(60, 84):
        data, scenario = random_lift(seed)
        easy = {"min_gmt_m": 0.0, "max_bending_t_m": None}
        plan = plan_lift(scenario.with_changes(criteria=(), vessel={"limits": easy}))
        ship, steps = Ship(scenario), []
        off_t = np.zeros(len(ship.start_t))
        for step in plan.steps:
            off_t += rng.normal(0, 0.005, len(off_t)) * ship.most_t * (rng.random(len(off_t)) < 0.2)
            tanks_t = np.clip(
                np.add([*step.tanks_t.values()], off_t), 0, ship.tanks.capacity_t
            ).tolist()
            steps.append(replace(step, tanks_t=dict(zip(step.tanks_t, tanks_t, strict=True))))
        plan = replace(plan, steps=tuple(steps))
        try:
            approve(scenario, plan)
        except InputError:
            verdicts.append(False)
        else:
            verdicts.append(True)
            assert max(worst_shares(data, plan).values()) <= 1 + COARSENESS, seed
    assert 3 <= sum(verdicts) <= len(verdicts) - 3


@each_planner
def test_a_full_double_bottom_is_not_emptied_if_gm_vanishes_on_the_way(settings):
    """Its surface has 1.025 × 20 × 20³ / 12 = 13,667 t·m, which takes 1.67 m from a GM of 1.52."""
    refusal = plan_lift(case("slack-mid-step"), settings).refusal
    assert ("GMt" if settings else "GMt comes to -0.144 m on the way") in refusal


@each_planner
def test_another_tank_is_emptied_instead(settings):
    scenario = case("slack-mid-step")
    high = box_tank("HIGH", (30, 70), (-1, 1), (0, 9))
    lift = scenario.with_changes(
        vessel={"tanks": [*scenario.vessel.tanks, high], "weights": {1: {"mass_t": 7431.0}}},
        ballast_t={"HIGH": 400},
    )
    [step] = plan_lift(lift, settings).steps
    assert list(step.changes_t) == ["HIGH"]


def test_the_loop_s_planner_and_the_capacity_count_that_free_surface_too():
    scenario = case("slack-mid-step")
    request = StepRequest(Ship(scenario).start_t, tuple(scenario.steps()), scenario.start)
    assert Planner(scenario).step(request).shortfall
    # With the tank left full, the draught's tolerance ends 0.02 m below the start: 41 t.
    assert 41 < CapacitySearch(scenario, PlannerSettings()).at(180, 10).load_t < 300


def test_a_worked_tank_counts_with_the_widest_surface_that_it_passes():
    rows = [(0.0, 0.0, 10.0), (1.0, 100.0, 9000.0), (2.0, 200.0, 10.0)]
    table = [
        {"sounding_m": s, "volume_m3": v, "lcg_m": 50.0, "tcg_m": 0.0, "vcg_m": s / 2}
        | {"it_m4": i, "il_m4": i}
        for s, v, i in rows
    ]
    tank = box_tank("round", (40, 60), (-5, 5), (0, 2)) | {"table": table}
    target = {"draught_m": 4.0, "draught_tolerance_m": 0.002}
    lift = box_barge(vessel={"tanks": [tank]}, ballast_t={"round": 200.0})
    [step] = plan_lift(lift.with_changes(target=target)).steps
    worst, end = by_name(step.worst_checks)["GMt"], by_name(step.checks)["GMt"]
    assert end.value - worst.value == pytest.approx(9000 * DENSITY / DISPLACEMENT, abs=0.1)


def test_the_heel_is_held_where_the_boom_passes_the_beam_within_a_step():
    crane = {"max_heel_deg": 1.5}
    lift = box_barge(moves=[{"hook_t": 50.0}, {"slew_deg": 120.0}]).with_changes(
        crane={"slew_deg": 60},
        vessel={"crane": crane, "pumps": []},
        ballasting={"slew_step_deg": 120},
        target={"heel_tolerance_deg": 3},
    )
    assert abs(loading_condition(lift, move=2).heel_deg) < 1.5
    assert "on the way" in plan_lift(lift).refusal


@each_planner
def test_a_plan_keeps_the_crane_s_heel_at_the_light_and_the_heavy_weight(settings):
    scenario = case("heavy-fails-exit-0")
    [step] = plan_lift(scenario, settings).steps
    heels_deg = [
        loading_condition(scenario, step.tanks_t, Pose(90, 17, hook_t)).heel_deg
        for hook_t in (300 / 1.1, 330)
    ]
    assert np.abs(heels_deg).max() == pytest.approx(2, abs=0.01) and np.abs(heels_deg).max() <= 2


def test_a_weight_too_uncertain_for_any_ballast_is_refused_and_not_saved(tmp_path):
    folder = shutil.copytree(CASES / "heavy-fails-exit-0", tmp_path / "case")
    lift = folder / "lift.toml"
    lift.write_text(lift.read_text().replace("= 1.1", "= 1.3"))
    done = craneballast("plan", lift, "--save", "p.json", cwd=folder)
    assert done.returncode == 1 and " weight" in done.stdout and not (folder / "p.json").exists()


def test_the_procedure_s_stages_keep_the_checks_at_the_heavy_weight_with_the_crane_first():
    scenario = case("heavy-fails-exit-0").with_changes(ballasting={"limit_margin": 0.2})
    stages = work_stages(scenario, plan_lift(scenario))
    names = [tank.name for tank in scenario.vessel.tanks]
    assert all(stage.either_order for stage in stages)
    for last, stage in pairwise(stages):
        tanks_t = dict(zip(names, last.contents_t, strict=True))
        heavy = stage.pose._replace(hook_t=1.1 * stage.pose.hook_t)
        assert abs(loading_condition(scenario, tanks_t, heavy).heel_deg) <= 2


def test_a_flooding_angle_is_not_used_beyond_its_table():
    plan = plan_lift(case("flooding-beyond-table"))
    area = tightest(plan)["residual area"]
    assert area.status == "not checked" and "beyond the flooding angles (1,431 t)" in area.note
    assert "every check" not in verdict([plan]) and "residual area" in verdict([plan])


def test_km_goes_on_falling_beyond_the_last_trim():
    scenario = case("trim-beyond-tables")
    assert "GMt stays at 0.26" in plan_lift(scenario).refusal
    lenient = scenario.with_changes(vessel={"limits": {"min_gmt_m": 0.15}})
    gm = by_name(loading_condition(lenient).checks)["GMt"]
    assert gm.status == "not checked" and "trim of 1.78° is beyond" in gm.note


@pytest.mark.parametrize(
    ("key", "row", "check"),
    [
        ("allowable_kg", {"kg_m": 9.0}, "KG"),
        ("least_gm", {"gm_m": 0.5}, "GMt"),
        ("windage", {"area_m2": 500.0, "centre_m": 8.0}, "heel in the stated wind"),
    ],
)
def test_a_table_by_draught_serves_only_its_draughts(key, row, check):
    rows = [row | {"draught_m": draught_m} for draught_m in (3.9, 4.1)]
    lift = box_barge(max_wind_m_s=10.0).with_changes(vessel={key: rows}, target={"draught_m": T})
    for hook_t, status in ((0, "passed"), (300, "not checked")):
        found = by_name(loading_condition(lift, pose=Pose(0, 5, hook_t)).checks)[check]
        assert found.status == status


def test_tables_for_an_even_keel_serve_only_near_it():
    curves = load_scenario("ship-shaped")
    trimmed = loading_condition(curves, {"FPT": 0, "WB3P": 0, "WB3S": 0}, Pose(0, 30, 600))
    area = "residual area (2.9.7.1)"
    assert trimmed.trim_deg < -0.6 and area in trimmed.not_checked
    assert area not in loading_condition(curves).not_checked
    for hull, unchecked in (({"hull": None}, True), ({}, False)):
        found = loading_condition(box_barge(vessel=hull), pose=Pose(0, 40, 500))
        assert ("GMt" in found.not_checked) == unchecked


def test_a_wind_on_the_load_alone_can_refuse_a_lift():
    """1,510 Pa on 1,500 m² at the tip is some 7,900 t·m, or 12° of heel."""
    assert "heel in the stated wind comes to 12." in plan_lift(case("wind-unchecked")).refusal


def test_a_stated_wind_is_checked_on_ship_and_load_or_says_what_it_lacks():
    windage = [{"draught_m": T, "area_m2": 800.0, "centre_m": 9.0}]
    lift = box_barge(
        max_wind_m_s=26.0, moves=[{"hook_t": 10.0}], crane={"slew_deg": 0, "radius_m": 5}
    )

    def wind(**changes):
        return tightest(plan_lift(lift.with_changes(**changes)))["heel in the stated wind"]

    assert wind().note == "needs the vessel's windage and the load's windage_m2"
    assert wind(vessel={"windage": windage})[5:] == ("not checked", "needs the load's windage_m2")
    mass_t = DISPLACEMENT + 10
    draught_m = mass_t / (L * B * DENSITY)
    gm_m = draught_m / 2 + B**2 / 12 / draught_m - (DISPLACEMENT * 6 + 300) / mass_t
    moment_t_m = 504 / 9810 * (800 * (9 - draught_m / 2) + 200 * (30 - draught_m / 2))
    found = wind(vessel={"windage": windage}, load={"windage_m2": 200})
    assert found.value == pytest.approx(math.degrees(moment_t_m / mass_t / gm_m), rel=2e-3)


def test_a_ratio_over_nothing_has_no_figure():
    ratio = by_name(loading_condition(box_barge()).checks)["loss of load, area ratio"]
    assert (ratio.status, ratio.margin) == ("passed", math.inf)


def test_no_plan_beats_what_is_given_as_the_optimum():
    scenario = load_scenario("fifty-tanks")
    plan = plan_lift(scenario)
    assert optimum_of(scenario, PlannerSettings(), plan).water_moved_t <= plan.water_moved_t


@each_planner
def test_a_load_on_the_centreline_is_planned_upright(settings):
    """200 t sinks her by 0.098 m, of which 0.05 m is allowed: 97.5 t must go."""
    [step] = plan_lift(case("centreline-load-heels"), settings).steps
    assert step.outcome.water_moved_t == pytest.approx(97.5, abs=0.2)
    assert abs(step.outcome.heel_deg) < 0.02


def test_and_so_it_is_in_the_loop():
    scenario = case("centreline-load-heels")
    request = StepRequest(Ship(scenario).start_t, tuple(scenario.steps()), scenario.start)
    assert abs(Planner(scenario).step(request).outcome.heel_deg) < 0.02


@each_planner
def test_the_objective_upright_cancels_the_whole_moment_or_all_that_the_tanks_can(settings):
    half = dict.fromkeys(("AP", "AS", "MP", "MS", "FP", "FS"), 200.0)
    lift = box_barge(ballast_t=half, moves=[{"hook_t": 80.0}]).with_changes(
        crane={"slew_deg": 90}, ballasting={"objective": "upright"}
    )
    [step] = plan_lift(lift, settings).steps
    assert abs(step.outcome.heel_deg) <= 0.012
    assert step.outcome.water_moved_t == pytest.approx(80 * 20 / 8, rel=0.02)
    few = {"locked_tanks": ["AP", "AS", "FP", "FS", "MS"], "min_fill": {"MP": 0.1}}
    [step] = plan_lift(lift.with_changes(ballasting=few), settings).steps
    nearest_deg = loading_condition(lift, {"MP": 41}, step.pose).heel_deg
    assert nearest_deg <= step.outcome.heel_deg + 1e-6 < nearest_deg + 0.03
