"""The guard's watch on the hook. test_mutations.py reruns these, so they take no fixtures."""

import math

from ballast_controller.control._guard import _hook
from ballast_core.vessel import Pose
from control.toy import lift

# The barge's chart allows 80 t at 20 m, and her crane's largest load is 120 t.
SIXTY = lift()[2]
UNDECLARED = lift(ballasting={"declared": False})[2]
AT_THE_CHART = lift(moves=[{"hook_t": 79}])[2]
NEAR_THE_CHART = lift(moves=[{"hook_t": 70}])[2]
TWO_LOADS = lift(moves=[{"hook_t": 30}, {"hook_t": 0}, {"slew_deg": 20}, {"hook_t": 60}])[2]


class Hook:
    def __init__(self, constants=SIXTY, slew_deg=0.0, radius_m=20.0):
        self.guard, self.time_s, self.place = _hook.HookGuard(constants), 0.0, (slew_deg, radius_m)
        self.bear(lambda _: 0.0, 1)

    def bear(self, load_t, seconds=2):
        """Whether there is an overload at any time."""
        found = False
        for _ in range(round(5 * seconds)):
            self.time_s += 0.2
            hook_t = load_t(self.time_s) if callable(load_t) else load_t
            self.guard.read(self.time_s, Pose(*self.place, hook_t))
            found |= bool(self.guard.overload)
        return found

    def limit_t(self):
        return next(hook_t for hook_t in range(200) if self.bear(hook_t, 1.4))


def test_it_stops_a_little_above_the_declared_weight_and_within_the_chart():
    # 15% and 1.2 t above the declared weight, but short of the chart by the winch's 4.2 t to stop.
    limits_t = [Hook(each).limit_t() for each in (SIXTY, NEAR_THE_CHART, UNDECLARED)]
    assert limits_t == [71, 76, 76]


def test_where_the_chart_is_large_it_stops_at_95_per_cent():
    assert Hook(UNDECLARED, radius_m=10).limit_t() == 115


def test_a_load_that_is_declared_at_the_chart_may_be_lifted():
    assert Hook(AT_THE_CHART).limit_t() == 81


def test_each_load_has_its_own_weight_where_it_lies():
    places = (0, 20), (360, 20.5), (20, 20), (5, 20), (0, 18)
    assert [Hook(TWO_LOADS, *place).limit_t() for place in places] == [36, 36, 71, 71, 71]


def test_a_load_keeps_its_weight_over_the_place_of_a_lighter_one():
    hook = Hook(TWO_LOADS, 20)
    hook.bear(60)
    hook.place = 0, 20
    assert not hook.bear(60)


def test_neither_a_spike_nor_a_swing_is_an_overload():
    hook = Hook()
    assert not (hook.bear(60) or hook.bear(99_999, 0.8) or hook.bear(60))
    assert not hook.bear(lambda time_s: 64 - min(time_s - 5.8, 10) * math.sin(time_s), 60)
    assert hook.bear(99_999)


def test_an_overload_lasts_until_the_load_is_well_down():
    hook = Hook()
    assert hook.bear(72) and hook.bear(69, 60) and hook.guard.overload
    assert hook.bear(60, 20) and not hook.guard.overload


def test_the_operator_can_vouch_for_a_weight_but_not_beyond_the_chart():
    for hook_t, stays in ((73, False), (85, True)):
        hook = Hook()
        hook.bear(hook_t)
        hook.guard.acknowledge()
        assert hook.bear(hook_t) == stays
