"""A mesh at its real trim and with a side that differs, and the keys that refine a condition."""

import math

import numpy as np
import pytest

from ballast_controller.planning import approve, plan_lift
from ballast_core import InputError
from ballast_core._hull import mesh_of
from ballast_core.vessel import Pose, Ship, gz_curve, load_scenario, load_vessel, loading_condition
from stability.test_whole_way import by_name, case, tightest
from vessels import DENSITY, DISPLACEMENT, B, D, L, T, box_barge, copy_of, edit


def test_gz_flooding_and_area_are_those_of_the_real_trim():
    """The figures are navaltoolbox 0.9.3's, with G moved aft by the water that runs aft.

    On an even keel they would be 14.8°, 2.05 m and 0.242 m·rad.
    """
    scenario = case("criteria-ignore-trim")
    found = loading_condition(scenario, move=1)
    area = by_name(found.checks)["residual area"]
    assert found.righting.heel_deg[-1] == 7
    assert (area.value, area.status) == (pytest.approx(0.0589, rel=0.01), "failed")
    tight = loading_condition(scenario.with_changes(vessel={"openings": []}), move=1)
    assert tight.righting.gz_m[20] == pytest.approx(1.65, abs=0.02)
    assert tightest(plan_lift(scenario))["residual area"].margin >= 0


def test_after_the_loss_of_the_load_she_has_a_trim_of_her_own():
    """Ballast forward levels her under a load astern. Without the load the bow vent goes down."""
    vents = [{"name": side, "x_m": L, "y_m": y, "z_m": 7.0} for side, y in (("P", 9), ("S", -9))]
    lift = box_barge(vessel={"openings": vents}, ballast_t={"FP": 400.0, "FS": 400.0})
    lift = lift.with_changes(criteria="cfr-exposed")
    laden, bare = (loading_condition(lift, pose=Pose(0, 40, t)) for t in (800, 0))
    assert abs(laden.trim_deg) < 0.01 < 1 < bare.trim_deg
    flooding_deg = by_name(laden.checks)["loss of load, heel short of flooding"].bound
    wall_sided_deg = math.degrees(math.atan((7 - bare.draught_forward_m) / 9))
    assert flooding_deg == pytest.approx(wall_sided_deg, rel=0.01)


def test_a_booklet_s_even_keel_curves_take_the_trim_from_a_mesh():
    level, angles, pose = box_barge(), (5, 10, 15, 20, 25, 30, 40), Pose(0, 40, 1500)
    curves = [
        {"displacement_t": t, "heel_deg": angles}
        | {"kn_m": gz_curve(level.vessel, t, L / 2, 0).gz_m[[*angles]].tolist()}
        for t in np.arange(6000.0, 14000, 250)
    ]
    found = loading_condition(box_barge(vessel={"cross_curves": curves}), pose=pose)
    true = gz_curve(level.vessel, found.displacement_t, found.lcg_m, found.kg_m)
    even = gz_curve(level.vessel, found.displacement_t, L / 2, found.kg_m)
    assert found.righting.gz_m[30] == pytest.approx(true.gz_m[30], abs=0.01)
    assert even.gz_m[30] - true.gz_m[30] > 0.1


def test_without_a_mesh_openings_are_dipped_at_the_trim_too():
    level, angles = box_barge().vessel, (10, 20, 30, 40)
    curves = [
        {"displacement_t": t, "heel_deg": angles}
        | {"kn_m": gz_curve(level, t, L / 2, 0).gz_m[[*angles]].tolist()}
        for t in (5000.0, 14000.0)
    ]
    vents = [{"name": side, "x_m": 0.0, "y_m": y, "z_m": 7.0} for side, y in (("P", 9), ("S", -9))]
    lift = box_barge(vessel={"cross_curves": curves, "openings": vents, "hull": None})
    found = loading_condition(lift, pose=Pose(0, 40, 350))
    expected_deg = math.degrees(math.atan((7 - found.draught_aft_m) / 9))
    assert (
        found.righting.heel_deg[-1]
        == int(expected_deg)
        < math.degrees(math.atan((7 - found.draught_m) / 9)) - 2
    )


def test_gm_loses_what_a_mesh_loses_by_its_trim():
    """Once the deck is wet at one end, the waterplane is shorter."""
    lift, pose = box_barge(kg=4.0, ballast_t={"AP": 410.0, "AS": 410.0}), Pose(0, 5, 0)
    aft = {"name": "aft", "mass_t": 5500.0, "x_min_m": 0, "x_max_m": 60, "tcg_m": 0, "vcg_m": 4}
    lift = lift.with_changes(vessel={"weights": [*lift.vessel.weights, aft]})
    found = loading_condition(lift, pose=pose)
    slope = gz_curve(lift.vessel, found.displacement_t, found.lcg_m, found.kg_m).gz_m[1]
    assert found.draught_aft_m > D
    assert found.gmt_m < Ship(lift).floating(Ship(lift).start_t, pose).gmt_m - 0.05
    assert found.gmt_m == pytest.approx(slope / math.radians(1), abs=0.15)


def test_a_sponson_on_one_side_heels_the_ship():
    """Its 231 m³ at y = -10.5 put TCB at -0.303 m, and atan(0.303 / 5.39) is 3.2°."""
    scenario = case("one-sided-sponson")
    found = loading_condition(scenario)
    assert found.heel_deg == pytest.approx(3.2, abs=0.03)
    centre = scenario.vessel, found.displacement_t, found.lcg_m, found.kg_m
    port, starboard = (gz_curve(*centre, side=side).gz_m for side in ("port", "starboard"))
    assert (port[0], starboard[0]) == pytest.approx((-0.303, 0.303), abs=1e-3)
    assert found.righting.gz_m[:20] == pytest.approx(port[:20], abs=0.005)
    assert mesh_of(load_vessel("barge").hull).symmetric


def test_a_boom_s_centre_rises_as_it_luffs():
    chart = [{"radius_m": r, "swl_t": 100.0, "tip_height_m": z} for r, z in ((10, 50), (40, 20))]
    boom = {"name": "boom", "mass_t": 200.0, "vcg_m": 6.0, "radius_share": 0.5, "vcg_share": 0.5}
    lift = box_barge().with_changes(
        vessel={"crane": {"load_chart": chart, "slewing_weights": [boom]}}
    )
    for radius_m, vcg_m in ((10, 31), (40, 16)):
        kg_m = loading_condition(lift, pose=Pose(0, radius_m, 0)).kg_m
        assert kg_m == pytest.approx((DISPLACEMENT * 6 + 200 * vcg_m) / (DISPLACEMENT + 200))


def test_sea_water_ballast_in_a_fresh_dock(tmp_path):
    lift = box_barge(water_density_t_m3=1.0, ballast_density_t_m3=1.025, ballast_t={"MP": 410.0})
    found, ship = loading_condition(lift), Ship(lift)
    assert found.draught_m == pytest.approx((DISPLACEMENT + 410) / (L * B))
    assert found.kg_m == pytest.approx((DISPLACEMENT * 6 + 410 * 2.5) / (DISPLACEMENT + 410))
    assert ship.most_t[0] == pytest.approx(0.98 * 400 * 1.0)
    path = copy_of(tmp_path, "barge", "barge")
    edit(
        path,
        "format = 1",
        "format = 1\nballast_density_t_m3 = 1.0\ncontents = { 1P = { volume_m3 = 50 } }",
    )
    edit(path, "1P = 40\n", "")
    assert load_scenario(path).ballast_t["1P"] == pytest.approx(50)


def test_a_scenario_chooses_the_harbour_s_limits_of_strength(tmp_path):
    path = copy_of(tmp_path, "barge", "barge")
    for name, most in (("sea", 500), ("harbour", 5000)):
        (tmp_path / f"{name}.csv").write_text(f"x,shear,bending\n0,900,{most}\n60,900,{most}\n")
    tables = 'strength = "sea.csv"\nharbour_strength = "harbour.csv"'
    edit(
        tmp_path / "vessel.toml", "[limits]", f"{tables}\n[limits]\nmax_harbour_bending_t_m = 7000"
    )
    at_sea = load_scenario(path)
    in_harbour = at_sea.with_changes(strength_limits="harbour")
    sea, harbour = (by_name(loading_condition(each).checks) for each in (at_sea, in_harbour))
    assert (sea["bending moment"].bound, harbour["bending moment"].bound) == (500, 5000)
    assert (sea["midship bending"].bound, harbour["midship bending"].bound) == (6000, 7000)
    with pytest.raises(InputError, match="What differs: strength_limits"):
        approve(in_harbour, plan_lift(in_harbour)).applied_to(at_sea)
    with pytest.raises(InputError, match="neither harbour_strength"):
        box_barge().with_changes(strength_limits="harbour")


TWO_LOADS = [
    {"hook_t": 100.0, "load": {"rigging_t": 8.0, "contingency_factor": 1.2, "dynamic_factor": 1.5}},
    {"hook_t": 0.0},
    {"hook_t": 150.0},
]


def test_each_load_has_its_own_rigging_and_factors():
    box_barge(moves=[TWO_LOADS[0] | {"hook_t": 50.0}, *TWO_LOADS])
    lift = box_barge(moves=TWO_LOADS, load={"rigging_t": 2.0, "dynamic_factor": 1.1})
    plan = plan_lift(lift)
    assert [step.pose.hook_t for step in plan.steps] == [108, 2, 152]
    first, _, second = (by_name(step.worst_checks) for step in plan.steps)
    assert first["load chart"].value == pytest.approx((120 + 8) * 1.5)
    assert second["load chart"].value == pytest.approx(152 * 1.1)
    draught_m = T + 128 / (L * B * DENSITY)
    kg_m = (DISPLACEMENT * 6 + 128 * 30) / (DISPLACEMENT + 128)
    assert first["GMt"].value == pytest.approx(draught_m / 2 + B**2 / 12 / draught_m - kg_m, 1e-4)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({2: {"load": {"height_m": 2}}}, r"moves\[2\]: load belongs to the move that first"),
        ({1: {"load": {"rigging_t": 1}}}, "is less than"),
        ({1: {"hook_t": 1700}}, "beyond the load chart"),
    ],
)
def test_a_load_s_own_keys_are_validated(changes, cause):
    with pytest.raises(InputError, match=cause):
        box_barge(moves=TWO_LOADS, load={"rigging_t": 2.0}).with_changes(moves=changes)
