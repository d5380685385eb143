"""Thresholds for following and pacing the crane, and for its load."""

import math

from ballast_controller.control._tuning._times import BLIND_S
from ballast_core._model import DeclaredHabits

_RESPONSES_S = {"speed": 3.0, "stop_relay": 3.0, "advice": 6.0}


def response_s(habits: DeclaredHabits) -> float:
    """How late a permit may be obeyed. Drives take up to 3 s; a driver must look, and then act."""
    declared_s = habits.crane_response_s
    return _RESPONSES_S[habits.crane_control] if declared_s is None else declared_s


# The levers and the drives
LEVER_DEAD_SHARE = 0.015
"""A lever rests up to 1% off zero. Half as much again is a push."""
LEAST_SPEED_SHARES = (0.16, 0.34, 0.51)
"""Just above an ordinary drive's widest dead band, 15%, and the first of three notches, be they
equal or not. An axis that stands at the last of these has stalled, or its sensor has stuck."""
SURE_SHARE = LEAST_SPEED_SHARES[1]
"""Room for this share of full speed is made for a drive that has not shown that it needs more."""
SCAN_S = 1.2
"""A crane's PLC may renew its readings only once a second, however often they are sent."""
OVERSPEED_SHARE = 1.25
"""A drive, or a driver who follows advice, may be a fifth over the permit."""
OVERSPEED_CLEARS_S = 5.0
"""A crane must keep to its permit for this long before it is given another."""
MOVING_S = (3.0, 20.0)
"""An axis is moving for twice as long as its last measurable travel took, within these bounds."""
FROZEN_HOLDS = 3.0
"""A reading that noise never let rest is frozen once it rests this many times its longest yet."""
FROZEN_S = 3.0 * BLIND_S
"""... and for at least this long: noise of one step repeats 15 times about once in 10^6."""
RESTLESS_TURNS = 8
"""Reversals by more than one step, on an axis at rest, that show a reading to be noisy."""

# The load
HOOK_VARIATION_SHARE = 0.1
"""An ordinary hook load swings this far about its mean."""
HOOK_PERIODS_S = (2.5, 30.0)
"""Waves and a swinging load vary the hook load with periods in this range."""
WAVE_PERIOD_S = 10.0
"""The waves that move a ship most are no longer, so two averages over this time remove them."""
HOOK_FASTEST_RAD_S = math.tau / 5
"""The full variation comes no quicker than every 5 s."""
HOOK_SLACK_SHARE = 0.01
"""Of the crane's largest load: the ship's motion alone changes the reading by about this."""
HANGING_WANDER_SHARE = 0.02
"""The mean of a hanging load wanders by this much in irregular waves."""
SEAWAY_DEG = 0.1
"""Roll or pitch that moves a boom tip by a good part of a stiff wire's stretch, 0.1 m."""
HEAVED_FACTOR = 2.0
"""A resting load that swings this many times as far as a hanging one is worked by the sea."""
SNATCH_SHARE = 0.4
"""Of a resting load: a wave may put this much on the hook between two readings."""
NEXT_WAVE_FACTOR = 2.0
"""In an irregular sea, one wave may move a resting load twice as fast as the last ones did."""
TOUCH_FACTOR = 6.0
"""A load that touches down may go several times as fast as the waves lately moved it."""
LEAST_LANDING_S = 0.3
"""Between readings further apart, a stiff wire may give up its whole load to a support."""
DROPPED_SHARE = 0.85
"""Of the hook load: when it is lost, only the rigging and the reading's noise are left."""
LONGEST_HEAVE_S = 6.0
"""Half a long wave. A hook load that outruns its permit for longer is the winch's doing."""
WINCH_FACTOR = 2.0
"""How fast a winch takes up load depends on the wire's stretch, and may be twice as stated."""
PUMPED_LOAD_FACTOR = 3.0
"""Tonnes of hook load that a tonne of ballast can lift: a tank's lever over the hook's."""
LIGHT_HOOK_SHARE = 0.03
"""Of the crane's largest load. With less on the hook, the load rests on its support."""
AS_DECLARED_SHARE = 0.15
"""A load may weigh this much more or less than declared, and still be the declared one."""
CELL_ERROR_SHARE = 0.06
"""A driver who hands a load over to the pumps may stop this far from the declared reading."""
UNWEIGHED_SHARES = 0.5, 0.15
"""Of the lift's load, and of the crane's largest. Gusts and gauges cannot feign the greater."""
UNWEIGHED_CLEARS_SHARE = 0.5
"""Of that. The winch is stopped at it, so a gust alone must not clear the alarm."""
LOSS_SUSPECTED_S = 0.35
"""Three readings in a row that miss a third of the load: the crane stops, and the hull is asked."""
LOSS_LEAST_DEG = 0.04
"""The least turn of the hull, beyond its recent roll, that confirms a lost load."""
LOSS_SHOWN_S = 8.0
"""By now a hull that lost its load has rolled over to its new heel, and a damped sensor too."""
LOSS_UNSEEN_S = 2.0
"""Where the hull cannot tell, this many seconds of low readings count as a lost load."""
ROLL_MEMORY_S = 20.0
"""Longer than a roll, so that it holds the range in which the hull has been moving."""

LIFT_OFF_SWING = 1.5 * math.radians(1.0)
"""A load may lift off 1° out of plumb, and the hull's answer overshoots by half."""
LEAST_CROSSING_S = 40.0
"""Room for a swing that may never come leaves a band that takes a pump this long to cross."""
SWING_MEASURED_S = 50.0
"""After lift-off, two of the slowest swings show how far the load really rolls the ship."""

# The driver's intent
WINCH_IDLE_S = 15.0
"""A winch waits no longer than this for pumps that do not turn the hull back."""
STRAIN_SHARE = 0.3
"""Of a lift by ballast. With more of it done, it is too late to turn the hull back first."""
SHIFTED_SHARES = 0.05, 0.12
"""Of the load. With the winch at rest, the pumps stop once the hook load has changed by the first
share, which is more than a hanging load's mean wanders. At the second the driver is told."""
WINCHED_SHARES = 0.06, 0.3
"""With no lever, a load is being winched while it passes faster than the first share of full speed,
which no tide does, and than the second share of its permit."""
TRIAL_S = 75.0
"""Slow valves, a late start and half a minute of pumping. A load unmoved by then is not resting."""
NOT_FOLLOWING = 0.5
"""Tolerances. A ship that ballast moves this far, with no change of load, has no load resting."""
WAITING_S = 20.0
"""With no levers, a crane that stands this long may want any direction, and room is made."""
WAITING_DECLARED_S = 50.0
"""The same on a declared lift, whose next move is open: the winch may well be running unseen.
It is still short enough for the pumps to start within a minute."""

# The governor
LIMITS_VALID_S = 3.0
"""Stability and strength are costly to work out, and change little in this time."""
AMPLE_MARGIN_SHARE, AMPLE_VALID_S = 0.15, 20.0
"""With every margin above this share of its limit, here and that much further on, they may wait."""
GYRATION_SHARE = 0.4
"""Roll radius of gyration over breadth, added mass included, for a hull with no stated period."""
BURSTS_S = (12.0, 6.0, 3.0, 1.5, 0.6)
"""A crane that cannot creep waits for room for the longest of these that half the band holds."""
LEAST_PAUSE_S = 2.0
"""Between two bursts, so that brakes and contactors do not chatter."""
BLIND_APPROACH_S = 90.0
"""With a crane sensor failed, only the mean attitude shows a landing. It lags by up to 45 s."""
