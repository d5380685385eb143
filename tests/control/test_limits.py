"""The governor's chart and stability checks. test_mutations.py reruns these: no fixtures."""

import dataclasses

import pytest

from ballast_controller.control._act import _limits
from ballast_core.vessel import Pose, Scenario, Ship
from control.test_gate import PICTURE
from support import scenario_with

CRANE = scenario_with("barge").vessel.crane
BANDS = (0.1, 0.1, 0.5)
OUT, IN, HOIST = (1, 1), (1, -1), (2, 1)
HOISTING, LOWERING, AT_REST = (0, 0, 1), (0, 0, -1), (0, 0, 0)


def ship_with(**limits):
    data = scenario_with("barge", criteria=()).model_dump()
    data["vessel"]["limits"] |= {"max_bending_t_m": None} | limits
    return Ship(Scenario.model_validate(data))


def kg_m(hook_t):
    """By moments: 2,281 t of barge and ballast, and the load at the tip, 33 m up."""
    bare = FREE.floating(FREE.start_t, Pose(0.0, 20.0, 0.0))
    mass_t = float(bare.displacement_t)
    return (mass_t * float(bare.kg_fluid_m) + 33 * hook_t) / (mass_t + hook_t)


FREE = ship_with()
TIGHT = ship_with(max_kg_m=kg_m(40))


def checked(hook_t, directions, ship=TIGHT, watch=None, now_s=0.0):
    watch = watch or _limits.MarginWatch(CRANE, 7.0)
    at = dataclasses.replace(PICTURE, contents_t=ship.start_t, pose=Pose(0.0, 20.0, hook_t))
    watch.check(now_s, ship, at, directions)
    return watch


def exceeded(watch):
    findings = {}
    watch.report(findings)
    return list(findings)


def test_the_chart_bars_only_the_ways_that_go_further_beyond_it():
    # 80 t at 20 m, and a reach from 10 m to 30 m.
    for radius_m, hook_t, barred in (
        (20, 81, []),
        (20, 83, [OUT, HOIST]),
        (30.05, 10, []),
        (30.2, 10, [OUT]),
        (9.95, 10, []),
        (9.8, 10, [IN]),
    ):
        assert _limits.off_chart(CRANE, Pose(0, radius_m, hook_t), BANDS) == barred


def test_a_hoist_slows_in_proportion_as_it_nears_a_limit():
    # The winch takes 1 t/s, and the watch looks 7 s and 3 s ahead.
    for hook_t, share in ((20, 1.0), (35, 0.5), (39, 0.1), (45, 0.0)):
        assert checked(hook_t, HOISTING).share == pytest.approx(share, abs=0.01)
    assert checked(35, HOISTING).name == "KG"


def test_the_tighter_of_two_limits_decides():
    limits = FREE.limits(FREE.start_t, Pose(0.0, 20.0, 37.0))
    gmt_m = next(float(limit.value) for limit in limits if limit.name == "GMt")
    both = ship_with(max_kg_m=kg_m(40), min_gmt_m=gmt_m)
    assert checked(35, HOISTING, both).share == pytest.approx(0.2, abs=0.01)
    assert checked(35, HOISTING, both).name == "GMt"


def test_the_way_back_from_an_exceeded_limit_stays_open():
    watch = checked(55, LOWERING)
    assert (watch.share, exceeded(watch)) == (1.0, [("limit_exceeded", "KG")])
    assert exceeded(checked(39, HOISTING)) == []


def test_it_looks_again_every_few_seconds_and_at_once_when_the_driver_turns():
    watch = checked(35, HOISTING)
    assert checked(39, HOISTING, watch=watch, now_s=2).share == pytest.approx(0.5, abs=0.01)
    assert checked(39, HOISTING, watch=watch, now_s=3).share == pytest.approx(0.1, abs=0.01)
    assert checked(39, LOWERING, watch=watch, now_s=4).share == 1.0


def test_a_limit_that_was_ample_is_looked_at_again_after_twenty_seconds():
    watch = checked(0, HOISTING, FREE)
    assert watch._count == 0 < checked(55, HOISTING, TIGHT, watch, 20)._count


def test_the_first_look_comes_though_the_crane_is_at_rest():
    assert exceeded(checked(55, AT_REST)) == [("limit_exceeded", "KG")]
