"""Whole-lift trade-offs: every plan holds, none is beaten, and the search earns its keep."""

from itertools import permutations

import numpy as np
import pytest
from pymoo.indicators.hv import HV

from ballast_controller.planning import plan_lift, trade_offs
from ballast_controller.planning._trade_offs import _front
from ballast_controller.planning._trade_offs._amounts import best_amounts
from ballast_controller.planning._trade_offs._breeding import spliced
from ballast_controller.planning._trade_offs._choice import spread
from ballast_controller.planning._trade_offs._front import TradeOffSearch
from ballast_controller.planning._trade_offs._problem import LEGS, Plans
from ballast_core.vessel import load_scenario
from plans import EXACT, assert_sound
from support import scenario_with
from vessels import box_barge

RING = load_scenario("ring-main")


@pytest.fixture(autouse=True)
def fewer_generations(monkeypatch):
    monkeypatch.setattr(_front, "_MOST_GENERATIONS", 100)


def test_on_the_ring_main_the_search_improves_on_its_start(monkeypatch):
    found = trade_offs(RING)
    for each in found:
        assert_sound(RING, each.plan)
    ours = np.array([each.objectives for each in found])
    assert len(found) >= 8 and not any((a <= b).all() for a, b in permutations(ours, 2))
    assert ours[0, 0] == pytest.approx(plan_lift(RING, EXACT).water_moved_t, rel=0.01)

    search = TradeOffSearch(RING, RING.seed)
    start = np.array([search.rated(plan).objectives for _, plan in search.starts])
    both = np.vstack([ours, start])
    volume = HV(ref_point=both.max(axis=0) + 0.1 * np.ptp(both, axis=0))
    assert volume(ours) > 1.1 * volume(start)

    # The first generation's mutants alone can beat the step planner's plans by that much.
    monkeypatch.setattr(_front, "_MOST_GENERATIONS", 0)
    unsearched = np.array([each.objectives for each in trade_offs(RING)])
    assert volume(ours) > 1.1 * volume(unsearched)


def test_a_limit_that_binds_holds_in_every_plan():
    limits = load_scenario().vessel.limits.model_dump() | {"max_bending_t_m": 15000.0}
    scenario = scenario_with(vessel={"limits": limits}, ballasting={"slew_step_deg": 45})
    found = trade_offs(scenario, most=5)
    assert len([assert_sound(scenario, each.plan) for each in found]) == 5


def test_one_transfer_starts_its_pumps_once_and_opens_and_shuts_two_valves():
    half_full = dict.fromkeys(("AP", "AS", "MP", "MS", "FP", "FS"), 200.0)
    lift = {"crane": {"slew_deg": 90, "radius_m": 20}, "moves": [{"hook_t": 60}]}
    scenario = box_barge(ballast_t=half_full, **lift)
    fewest = min(trade_offs(scenario), key=lambda each: each.objectives[2])
    assert (fewest.pump_starts, fewest.valve_strokes) == (len(scenario.vessel.pumps), 4)


def test_a_lift_with_no_plan_has_none_and_one_with_no_moves_has_one():
    assert (
        trade_offs(
            box_barge(
                moves=[{"hook_t": 300}, {"slew_deg": 90}],
                criteria=[],
                ballasting={"sea_exchange": False},
            )
        )
        == ()
    )
    [only] = trade_offs(scenario_with(moves=[]))
    assert only.objectives[:3] == (0, 0, 0)


def test_the_plans_shown_are_the_best_in_each_objective_and_then_the_knee():
    rows = np.array([[0.0, 1.0], [0.1, 0.9], [0.3, 0.3], [0.9, 0.1], [1.0, 0.0]])
    assert spread(rows, 3) == [0, 4, 2]
    assert sorted(spread(rows, 9)) == [0, 1, 2, 3, 4]


def one_leg(ends, amounts_t, copies):
    plans = Plans(
        np.ones(copies),
        np.zeros((copies, LEGS, 2), int),
        np.zeros((copies, len(amounts_t), LEGS)),
    )
    plans.ends[:, 0], plans.amounts_t[:, :, 0] = ends, amounts_t
    return plans.genes()


def test_solving_for_the_amounts_makes_one_steady_run_of_a_wasteful_plan():
    problem = TradeOffSearch(RING, RING.seed).problem()
    ends = [problem.task.ship.tanks.index[name] for name in ("TK_9P", "TK_7S")]
    genes, before, _ = problem.evaluate(one_leg(ends, [5, 60, 5, 60, 5, 60, 5], copies=8))
    _, after, violation = problem.evaluate(best_amounts(problem, genes, np.random.default_rng(0)))
    assert not violation.any()
    assert (after[:, :3] < before[:, :3]).all(axis=1).any()


def test_a_splice_takes_each_step_whole_from_one_parent():
    one, other = one_leg((1, 2), [10] * 5, copies=20), one_leg((3, 4), [7] * 5, copies=20)
    children = Plans.of(spliced(one, other, np.random.default_rng(0)))
    plans, _, legs = children.amounts_t.nonzero()
    moved = np.column_stack(
        [children.ends[plans, legs], children.amounts_t[children.amounts_t > 0]]
    )
    assert len(moved) == 20 * 5 and set(map(tuple, moved)) == {(1, 2, 10), (3, 4, 7)}
