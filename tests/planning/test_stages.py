"""Loads on deck, targets for each move, and margins, in every planner."""

import numpy as np
import pytest

from ballast_controller.planning import Planner, PlannerSettings, StepRequest, approve, plan_lift
from ballast_core import InputError
from ballast_core.vessel import Pose, Ship, load_scenario
from plans import EXACT, sound_plan
from support import scenario_with
from vessels import box_barge

PLANNERS = [
    EXACT,
    PlannerSettings(),
    PlannerSettings(look_ahead=False),
    PlannerSettings(planner="exact", look_ahead=False),
    PlannerSettings(published=True),
]
HALF_FULL = dict.fromkeys(("AP", "AS", "MP", "MS", "FP", "FS"), 200.0)
TO_DECK = [{"hook_t": 100}, {"slew_deg": 20}, {"hook_t": 0, "support": "deck", "vcg_m": 10}]


def barge(moves, slew_deg=90, **changes):
    changes.setdefault("ballasting", {"slew_step_deg": 45})
    crane = {"slew_deg": slew_deg, "radius_m": 20}
    return box_barge(ballast_t=HALF_FULL, crane=crane, moves=moves, **changes)


@pytest.mark.parametrize("settings", PLANNERS, ids=str)
def test_a_load_landed_on_deck_stays_and_needs_no_transfer(settings):
    scenario = barge(TO_DECK)
    last = sound_plan(scenario, settings).steps[-1]
    [(_, x_m, y_m, _)] = scenario.vessel.crane.masses(last.pose)
    module = {"name": "m", "mass_t": 100.0, "x_min_m": x_m - 1, "x_max_m": x_m + 1}
    weights = [*scenario.vessel.model_dump()["weights"], module | {"tcg_m": y_m, "vcg_m": 10.0}]
    listed = Ship(barge([], vessel={"weights": weights}))
    at = listed.floating(np.array(list(last.tanks_t.values())), last.pose)
    assert (last.outcome.heel_deg, last.outcome.draught_m) == pytest.approx(
        (at.heel_deg, at.draught_m)
    )
    assert not last.changes_t


def test_a_request_without_stages_still_keeps_the_load_aboard():
    scenario = barge(TO_DECK)
    *_, before, last = plan_lift(scenario).steps
    request = StepRequest(np.array(list(before.tanks_t.values())), (last.pose,), before.pose)
    assert Planner(scenario).step(request).outcome.heel_deg == pytest.approx(last.outcome.heel_deg)


@pytest.mark.parametrize("settings", PLANNERS, ids=str)
def test_pre_ballasting_and_the_return_to_upright(settings):
    moves = [
        {"target": {"heel_deg": -1.5, "heel_tolerance_deg": 0.2}},
        {"hook_t": 100},
        {"hook_t": 0},
        {"target": {"heel_tolerance_deg": 0.1}},
    ]
    first, *_, last = sound_plan(barge(moves), settings).steps
    assert first.pose.hook_t == 0 and first.outcome.heel_deg <= -1.3
    assert (last.move, abs(last.outcome.heel_deg) <= 0.1) == (4, True)


@pytest.mark.parametrize("settings", PLANNERS[:2], ids=str)
def test_a_margin_is_a_narrower_tolerance(settings):
    plan = sound_plan(scenario_with(ballasting={"margin": 0.2}), settings)
    assert plan.water_moved_t == pytest.approx(1913, rel=0.02)


def test_a_limit_margin_keeps_that_share_of_the_limit_free():
    limits = load_scenario().vessel.limits.model_dump() | {"max_bending_t_m": 20000.0}
    plan = sound_plan(scenario_with(vessel={"limits": limits}, ballasting={"limit_margin": 0.25}))
    bending = [c.value for step in plan.steps for c in step.checks if c.name == "midship bending"]
    assert max(bending) <= 15000


def test_as_published_kg_takes_the_larger_free_surface():
    """The difference is ρ·Σi / W lengthwise, less the same across."""
    vessel = {"limits": {"min_gmt_m": 0.1, "min_gml_m": 0.1, "max_kg_m": 20.0}}
    scenario = barge([], vessel=vessel)
    ours, paper = (plan_lift(scenario, PlannerSettings(published=p)).start for p in (False, True))
    kg_m = [next(c.value for c in step.checks if c.name == "KG") for step in (ours, paper)]
    sizes_m = [(t.x_max_m - t.x_min_m, t.y_max_m - t.y_min_m) for t in scenario.vessel.tanks]
    inertias_m4 = sum(
        length * breadth * (length**2 - breadth**2) / 12 for length, breadth in sizes_m
    )
    mass_t = sum(weight.mass_t for weight in scenario.vessel.weights) + 1200
    assert kg_m[1] - kg_m[0] == pytest.approx(1.025 * inertias_m4 / mass_t)


def test_a_full_tank_is_drawn_from_but_not_filled_and_bounds_hold():
    scenario, pose = barge([]), Pose(90, 20, 100)
    start_t = Ship(scenario).start_t
    least_t = start_t * [1, 0, 0, 0, 1, 0]
    full = frozenset({"MP", "MS"})
    request = StepRequest(start_t, (pose,), pose, tanks_full=full, bounds_t=(least_t, start_t * 2))
    plan = Planner(scenario).step(request)
    _, _, port_t, starboard_t, *_ = plan.contents_t - start_t
    assert plan.shortfall is None and port_t < 0 and starboard_t <= 0
    assert (plan.contents_t >= least_t).all()


def test_a_check_that_only_the_heavy_load_would_fail_is_kept_or_refuses_the_lift():
    limits = load_scenario().vessel.limits.model_dump() | {"max_kg_m": 11.95}
    lift = scenario_with(vessel={"limits": limits})
    plan = sound_plan(lift.with_changes(load={"contingency_factor": 1.01}))
    assert {c.name: c.note for _, c in plan.tightest()}["KG"].endswith("at the heavy weight")
    heavy = lift.with_changes(load={"contingency_factor": 1.2})
    with pytest.raises(InputError, match=r"KG .*at the heavy weight"):
        approve(heavy, plan)
    found = plan_lift(heavy)
    if not found.refusal:
        weighed = Ship(heavy.weighing("heavy"))
        for step in found.steps:
            contents_t = np.array([step.tanks_t[name] for name in weighed.tanks.names])
            pose = step.pose._replace(hook_t=1.2 * step.pose.hook_t)
            assert weighed.floating(contents_t, pose).kg_fluid_m <= 11.95
