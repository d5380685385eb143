"""An inclining by ballast before the hoist: to starboard, to port, and upright again."""

import math
from typing import NamedTuple

from ballast_controller.control._plan._route import Route
from ballast_controller.control._state import Intent, Load, StateEstimate
from ballast_controller.control._tuning import INCLINED_S, REPLAN_INTERVAL_S
from ballast_core.vessel import Scenario

_LEGS = (1, -1, 0)


class _Due(NamedTuple):
    move: int
    hoist: int
    """The next move that takes a load. Once that is over, it is too late."""
    heel_deg: float


class Inclining:
    def __init__(self, scenario: Scenario, route: Route, *, slender: bool) -> None:
        """A lift with a `slender` reserve of GM is inclined for, though it does not ask."""
        self.done = False
        """Whether she has been inclined."""
        moves = scenario.moves if scenario.ballasting.declared else ()
        loads_t = [pose.hook_t for pose in scenario.waypoints()]
        hoists = [n for n in range(1, len(moves) + 1) if loads_t[n] > loads_t[n - 1]]
        self._due = [
            _Due(n, min((k for k in hoists if k > n), default=len(moves)), move.incline_deg)
            for n, move in enumerate(moves, 1)
            if move.incline_deg
        ]
        if slender and hoists and not self._due:
            self._due = [_Due(hoists[0], hoists[0], math.inf)]
        self._route, self._leg = route, 0
        self._called_s = self._pumped_s = -math.inf

    def intent(
        self, now_s: float, estimate: StateEstimate, load: Load, *, pumping: bool
    ) -> Intent | None:
        """What crane and pumps are to do for the inclining, if one is under way."""
        if not self._due:
            return None
        due, route = self._due[0], self._route
        if route.move > due.hoist or (route.move == due.hoist and load != "resting"):
            self._due, self._leg = self._due[1:], 0
            return None
        reached = max(route.move, route.expected(estimate.pose, load)[0]) >= due.move
        if not reached or load == "passing over" or any(estimate.directions[:2]):
            return None
        if pumping or now_s - self._called_s > 2 * REPLAN_INTERVAL_S:  # as after a hold
            self._pumped_s = now_s
        self._called_s = now_s
        if now_s - self._pumped_s > INCLINED_S:
            self._leg, self._pumped_s = self._leg + 1, now_s
        if self._leg == len(_LEGS):
            self._due, self._leg, self.done = self._due[1:], 0, True
            return None
        lean = _LEGS[self._leg] * min(due.heel_deg / route.stage.target.heel_tolerance_deg, 1.0)
        return Intent(upright=True, hold_point=True, lean=lean)
