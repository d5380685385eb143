"""Whole lifts: every plan is checked again here on the ship's model."""

import numpy as np
import pytest

from ballast_controller.planning import Planner, PlannerSettings, StepRequest, plan_lift
from ballast_core._model import shipped_folder
from ballast_core.vessel import Disturbance, Pose, Ship, load_scenario
from plans import EXACT, sound_plan
from random_lifts import random_lift
from support import scenario_with
from vessels import box_barge

REFERENCE = load_scenario()
OURS = [EXACT, PlannerSettings(), PlannerSettings(look_ahead=False)]
ALL = [
    *OURS,
    PlannerSettings(published=True),
    PlannerSettings(planner="nsga2"),
    PlannerSettings(planner="ga"),
]


def limited(**limits):
    vessel = REFERENCE.vessel.model_dump()
    return scenario_with(vessel={"limits": vessel["limits"] | limits})


def worst(plan, name):
    return max(check.value for step in plan.steps for check in step.checks if check.name == name)


def test_the_exact_planner_finds_the_known_optimum():
    assert sound_plan(REFERENCE, EXACT).water_moved_t == pytest.approx(1656, rel=0.01)
    inside = {"heel_tolerance_deg": 0.4, "trim_tolerance_deg": 0.4, "draught_tolerance_m": 0.4}
    assert sound_plan(scenario_with(target=inside), EXACT).water_moved_t == pytest.approx(
        1913, 0.01
    )


def test_moead_is_near_it_on_each_of_30_seeds():
    plans = [sound_plan(REFERENCE, PlannerSettings(seed=seed)) for seed in range(30)]
    assert max(plan.water_moved_t for plan in plans) <= 1.02 * 1656
    assert max(plan.tank_adjustments for plan in plans) <= 12


def test_one_seed_gives_one_plan_and_look_ahead_pays():
    first, again, stepwise = (plan_lift(REFERENCE, settings) for settings in (OURS[1], *OURS[1:]))
    assert [step.tanks_t for step in first.steps] == [step.tanks_t for step in again.steps]
    assert first.water_moved_t < 1819 < stepwise.water_moved_t <= 2000


def test_moead_takes_no_answer_from_the_solver(monkeypatch):
    monkeypatch.delattr("highspy.Highs")
    assert sound_plan(REFERENCE).water_moved_t < 1.02 * 1656


@pytest.mark.parametrize("seed", range(50))
def test_on_a_random_vessel_moead_is_within_5_percent(seed):
    scenario = random_lift(seed)
    assert sound_plan(scenario).water_moved_t <= 1.05 * sound_plan(scenario, EXACT).water_moved_t


@pytest.mark.parametrize("settings", ALL, ids=str)
def test_every_planner_keeps_to_what_the_operator_asks(settings):
    rules = {"sea_exchange": False, "locked_tanks": ["AP"], "slew_step_deg": 90}
    rules |= {"min_fill": {"MP": 0.4}, "max_fill": {"MS": 0.6}}
    lift = {"crane": {"slew_deg": 0, "radius_m": 20, "hook_t": 100}, "moves": [{"slew_deg": 90}]}
    scenario = box_barge(
        ballast_t=dict.fromkeys(("AP", "AS", "MP", "MS", "FP", "FS"), 200.0),
        ballasting=rules,
        **lift,
    )
    [step] = sound_plan(scenario, settings).steps
    assert step.changes_t and "AP" not in step.changes_t
    assert sum(step.changes_t.values()) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("settings", OURS[:2], ids=str)
def test_least_time_is_quicker_than_least_water(settings):
    quick = sound_plan(scenario_with(ballasting={"objective": "time"}), settings)
    assert quick.minutes < sound_plan(REFERENCE, settings).minutes - 0.3


def test_least_time_fills_an_empty_tank_before_a_half_full_one_of_the_same_lever():
    scenario = scenario_with(ballasting={"objective": "time"})
    ship = Ship(scenario)
    # Of the wing tanks that may be filled, 6S is a third full and 7S is empty.
    out = frozenset(ship.tanks.names) - {"TK_6P", "TK_6S", "TK_7S"}
    start, end = Pose(0, 35, 400), Pose(60, 35, 400)
    request = StepRequest(ship.start_t, (end,), start, tanks_out=out, in_use=frozenset(["TK_6S"]))
    changes_t = Planner(scenario).step(request).contents_t - ship.start_t
    assert changes_t[ship.tanks.index["TK_7S"]] > 100 > changes_t[ship.tanks.index["TK_6S"]]


@pytest.mark.parametrize("settings", OURS, ids=str)
@pytest.mark.parametrize(
    ("name", "key", "bound"),
    [("midship bending", "max_bending_t_m", 15000.0), ("KG", "max_kg_m", 11.87)],
)
def test_a_limit_that_the_least_water_breaks_gives_another_plan(settings, name, key, bound):
    # Step by step the plan happens to keep its weight low.
    assert worst(sound_plan(REFERENCE, settings), name) > bound or not settings.look_ahead
    assert worst(sound_plan(limited(**{key: bound}), settings), name) <= bound


@pytest.mark.parametrize("settings", OURS[:2], ids=str)
def test_a_gm_limit_and_limits_along_the_hull_bind_too(settings):
    sound_plan(limited(min_gmt_m=14.55), settings)
    rows = [
        {"x_m": x, "max_hogging_t_m": most, "max_shear_t": 1900.0}
        for x, most in ((0.0, 6e4), (40.0, 6e4), (66.0, 16e3))
    ]
    sound_plan(scenario_with(vessel={"strength": rows}), settings)


@pytest.mark.parametrize("settings", OURS[:2], ids=str)
def test_a_refusal_names_the_step_the_limit_and_the_shortfall(settings):
    locked = [tank.name for tank in REFERENCE.vessel.tanks if not tank.name.endswith("C")]
    plan = plan_lift(scenario_with(ballasting={"locked_tanks": locked}), settings)
    assert plan.refusal.startswith("step 2 (slew 10°, radius 35 m, hook 800 t) has no plan: heel")
    assert "beyond its tolerance" in plan.refusal and len(plan.steps) == 1


@pytest.mark.parametrize("settings", OURS[:2], ids=str)
def test_a_lift_that_would_not_survive_losing_its_load_is_refused(settings):
    vents = [{"name": "vent", "x_m": 50.0, "y_m": y, "z_m": 7.0} for y in (-10.0, 10.0)]
    lift = {"moves": [{"hook_t": 300}, {"slew_deg": 90}], "vessel": {"openings": vents}}
    lift["ballast_t"] = dict.fromkeys(("AP", "AS", "MP", "MS", "FP", "FS"), 200.0)
    criteria = [each for each in box_barge().criteria if "loss of load" in each.name]
    sound_plan(box_barge(criteria=[], **lift), settings)
    refusal = plan_lift(box_barge(criteria=criteria, **lift), settings).refusal
    assert "loss of load" in refusal and "below its limit of" in refusal


@pytest.mark.parametrize("settings", OURS, ids=str)
def test_neither_names_nor_order_of_the_rows_matter(settings):
    vessel = REFERENCE.vessel.model_dump()
    tanks = vessel["tanks"][::-1]
    names = {tank["name"]: f"x{k}" for k, tank in enumerate(tanks)}
    renamed = scenario_with(
        vessel={
            "tanks": [tank | {"name": names[tank["name"]]} for tank in tanks],
            "weights": vessel["weights"][::-1],
        },
        ballast_t={names[name]: t for name, t in REFERENCE.ballast_t.items()},
    )
    ours, theirs = plan_lift(REFERENCE, settings), sound_plan(renamed, settings)
    for one, other in zip(ours.steps, theirs.steps, strict=True):
        assert {names[name]: t for name, t in one.changes_t.items()} == other.changes_t


def test_among_equal_tanks_every_seed_picks_the_same():
    half_full = dict.fromkeys(("AP", "AS", "MP", "MS", "FP", "FS"), 200.0)
    scenario = box_barge(ballast_t=half_full, moves=[{"hook_t": 100}, {"slew_deg": 90}])
    first, *others = (plan_lift(scenario, PlannerSettings(seed=seed)) for seed in range(6))
    assert first.water_moved_t > 100
    assert all(
        [s.tanks_t for s in each.steps] == [s.tanks_t for s in first.steps] for each in others
    )


@pytest.mark.parametrize("look_ahead", [True, False])
def test_fine_steps_pump_about_as_much_as_coarse_ones(look_ahead):
    lift = load_scenario(shipped_folder() / "template" / "lift.toml")
    fine = scenario_with(
        shipped_folder() / "template" / "lift.toml", ballasting={"slew_step_deg": 0.8}
    )
    settings = PlannerSettings(look_ahead=look_ahead)
    coarse_t, fine_t = (sound_plan(each, settings).water_pumped_t for each in (lift, fine))
    assert fine_t == pytest.approx(coarse_t, rel=0.03)


@pytest.mark.parametrize("settings", OURS[:2], ids=str)
def test_a_lift_of_many_steps_needs_no_more_water_and_few_adjustments(settings):
    plan = sound_plan(scenario_with(ballasting={"slew_step_deg": 0.5}), settings)
    assert plan.water_moved_t == pytest.approx(1656, rel=0.01) and plan.tank_adjustments <= 14


def test_without_pumping_ahead_the_ship_is_never_ballasted_for_a_later_step():
    plan = sound_plan(scenario_with(ballasting={"pump_ahead": False}))
    assert all(step.outcome.heel_deg > 0.49 for step in plan.steps[2:])


@pytest.mark.parametrize("settings", OURS[:2], ids=str)
def test_a_tank_that_starts_below_its_least_fill_is_not_emptied_again(settings):
    """The one free tank takes 170 t for the load abeam, and must be down to 80 t with it astern."""
    moves = [{"hook_t": 100}, {"slew_deg": 90}, {"slew_deg": 0}]
    rules = {"locked_tanks": ["AP", "AS", "MP", "FP", "FS"], "slew_step_deg": 90}
    sound_plan(box_barge(moves=moves, ballasting=rules | {"min_fill": {"MS": 0.1}}), settings)
    plan = plan_lift(box_barge(moves=moves, ballasting=rules | {"min_fill": {"MS": 0.3}}), settings)
    assert "slew 0°" in plan.refusal and "heel stays at" in plan.refusal


def test_a_start_out_of_tolerance_is_righted_first():
    scenario = box_barge(ballast_t={"MP": 300.0}, moves=[{"hook_t": 1}])
    first, _ = sound_plan(scenario).steps
    assert first.pose == scenario.start and first.changes_t


@pytest.mark.parametrize("name", ["slew-800t", "barge", "full-lift"])
def test_no_transfer_is_a_bucketful(name):
    steps = sound_plan(load_scenario(name)).steps
    assert min(transfer.tonnes for step in steps for transfer in step.transfers) > 0.1


def test_a_stability_limit_out_of_reach_is_a_shortfall_and_no_crash():
    """No tank changes by more than the trickle to the sea. Rounding these figures hides that."""
    radius_m, hook_t, later_t = 20.00641326846575, 60.141318187053365, 60.007658154472075
    poses = [Pose(slew, radius_m, hook_t) for slew in (-50.0, -60.0, -70.0, -80.0, -90.0)]
    poses += [Pose(-90.0, 17.5, later_t), Pose(-90.0, 16.0, later_t), Pose(-90.0, 16.0, 0.0)]
    request = StepRequest(
        contents_t=np.array([191.19036575, 40, 110, 110, 110, 110, 145.12072079, 12.04815158]),
        poses=tuple(poses),
        pose_now=Pose(-44.992270544664336, 20.0054129507978, hook_t),
        aim=(0.35, 0.7394957246808759, 0.7983991005639525),
        disturbance=Disturbance(-1675.1459650770228, 5.469140134438267, 0.4336341293653027),
        number=40,
        limit_reserve=0.02,
        stages=(5, 6, 7, 8, 9, 10, 11, 12),
    )
    assert Planner(load_scenario("barge"), PlannerSettings()).step(request).shortfall
