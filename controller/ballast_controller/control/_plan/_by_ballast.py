"""Where to turn the hull, so that she lifts or lands a load that the winch holds still."""

import math

from ballast_controller.control._plan._asking import Window, window_within
from ballast_controller.control._state import StateEstimate
from ballast_controller.control._tuning import (
    AIM,
    BAND,
    PLAN_DRIFT,
    REST_AIM_SHARE,
    UPRIGHT,
    WANTED_TURN,
)


class Turn:
    """Heel and trim both move the boom's tip, each against the load's own effect on it."""

    def __init__(self, estimate: StateEstimate, hook_way: int) -> None:
        effects = estimate.effects.crane[2][hook_way < 0]
        self._main = main = int(abs(effects[1]) > abs(effects[0]))
        self._other = 1 - main
        self._ways = [-math.copysign(1.0, effect) for effect in effects[:2]]
        self._errors, self._aim = estimate.errors, window_within(AIM, estimate)
        self._edge = BAND - estimate.spreads[main]
        self.room = estimate.room(main, self._ways[main])
        """How far the angle that does most may still turn."""

    def _between(self, window: Window, k: int, least: float, most: float) -> Window:
        return window.with_edges(k, self._ways[k] * least, self._ways[k] * most)

    def beforehand(self) -> Window:
        """Turned back, so as to leave room."""
        far = -self._aim.halves[self._main]
        near = max(self._edge - WANTED_TURN, far * REST_AIM_SHARE)
        return self._between(self._aim, self._main, far, near)

    def windows(self, *, utmost: bool) -> list[Window]:
        """Best first. The wire's stretch is taken up, or let out, by turning as far as she may.

        The `utmost` takes the other angle to its aim as well.
        """
        other, width = self._other, 2 * PLAN_DRIFT
        turned = self._between(self._aim, self._main, self._edge - width, self._edge)
        # The other angle must not reach its band first and stop the pumps, nor undo their work.
        most = self._aim.halves[other]
        half = max(most * REST_AIM_SHARE, UPRIGHT)
        least = min(max(self._ways[other] * self._errors[other], half), most - width)
        ranges = [(most, most + PLAN_DRIFT)] * utmost + [(least, most), (-half, half)]
        return [self._between(turned, other, *edges) for edges in ranges]
