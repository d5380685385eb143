"""Where to turn the hull, so that she lifts or lands a load that the winch holds still."""

import math

from ballast_controller.control._plan._asking import Window, window_within
from ballast_controller.control._state import StateEstimate
from ballast_controller.control._tuning import AIM, BAND, PLAN_DRIFT, REST_AIM_SHARE, UPRIGHT


def turning_windows(estimate: StateEstimate, hook_way: int) -> list[Window]:
    """Best first. Heel and trim both move the boom's tip, each against the load's own effect."""
    effects = estimate.effects.crane[2][hook_way < 0]
    main = int(abs(effects[1]) > abs(effects[0]))
    other = 1 - main
    way, other_way = (-math.copysign(1.0, effects[k]) for k in (main, other))
    # The wire's stretch is taken up, or let out, by turning the hull as far as she may go.
    edge, window = BAND - estimate.spreads[main], window_within(AIM, estimate)
    turned = window.with_edges(main, way * (edge - 2 * PLAN_DRIFT), way * edge)
    # The other angle must not reach its band first and stop the pumps, nor undo their work.
    most = window.halves[other]
    half = max(most * REST_AIM_SHARE, UPRIGHT)
    least = min(max(other_way * estimate.errors[other], half), most - 2 * PLAN_DRIFT)
    helping = turned.with_edges(other, other_way * least, other_way * most)
    return [helping, turned.with_edges(other, -half, half)]
