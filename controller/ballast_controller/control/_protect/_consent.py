"""The pumps change a load that rests on its support only when a person has asked for it.

Turning the hull moves the boom's tip, and so passes a resting load to the hook or from it. The
test needs no knowledge of whether the load rests: the hook load must stay where the driver left it.
"""

import math
from collections import deque

from ballast_controller.control._alarms import Findings
from ballast_controller.control._state import CraneState, Intent, Pace, Speeds, StateEstimate
from ballast_controller.control._tuning import (
    SHIFTED_SHARES,
    WAVE_PERIOD_S,
    WINCHED_SHARES,
    response_s,
)
from ballast_core.vessel import Scenario

_HOOK = 2


class Consent:
    def __init__(self, scenario: Scenario, noise_t: float, *, by_hand: bool) -> None:
        """A driver who follows advice `by_hand` lets go of the lever while the advice is zero."""
        self.refused = False
        """Whether the pumps must stand."""
        crane, self._noise_t, self._by_hand = scenario.vessel.crane, noise_t, by_hand
        heaviest_t = max(pose.hook_t for pose in scenario.waypoints())
        # Of a load that nobody declared, a quarter of the crane's largest is assumed.
        assumed_t = max(point.swl_t for point in crane.load_chart) / 4
        self._weight_t = heaviest_t * scenario.ballasting.declared or assumed_t
        self._full_t_s = crane.max_hook_t_s
        self._coasting_s = response_s(scenario.vessel.habits) + crane.ramp_s
        self._recent: deque[tuple[float, ...]] = deque()
        self.renew()

    def renew(self) -> None:
        """Take the hook load as it is next seen for the one that the driver has left."""
        self.refused = self._let_go = False
        self._told_t = 0.0
        self._left_t, self._asked_s = math.nan, -math.inf

    def watch(
        self,
        now_s: float,
        estimate: StateEstimate,
        crane: CraneState,
        intent: Intent,
        pace: Pace,
        permit: Speeds | None,
    ) -> None:
        """`permit` is None for a controller that only advises, and so binds no winch."""
        hook_t, way = estimate.pose.hook_t, intent.directions[_HOOK]
        worked = bool(crane.levers[_HOOK]) or any(estimate.directions[:_HOOK]) or intent.by_ballast
        unread = self._by_hand or not crane.wired[_HOOK]
        # A driver whose winch waits for the pumps cannot be told from one who has let go, until he
        # has once left a permit unused.
        waits = unread and way != 0 and any(pace.starved)
        worked |= unread and self._winched(now_s, hook_t, permit[_HOOK] if permit else None)
        self._let_go &= not worked
        if worked or (waits and not self._let_go) or math.isnan(self._left_t):
            self._asked_s = now_s
        # The winch coasts, and the mean load follows late.
        idle_s = now_s - self._asked_s - self._coasting_s - crane.hook_lag_s
        if idle_s <= crane.hook_lag_s:
            self._left_t = hook_t
        shifted_t = abs(hook_t - self._left_t) - self._noise_t - crane.hook_swing_t / 4
        stop_t, alarm_t = (share * max(self._weight_t, self._left_t) for share in SHIFTED_SHARES)
        self._told_t = hook_t - self._left_t if shifted_t > alarm_t else 0.0
        # Water that is for the winch must wait for it. So must all, if no cell shows its effect.
        unwanted = crane.load == "passing over" and idle_s > 0.0 and (way != 0 or crane.blind)
        self._let_go |= unwanted or shifted_t > stop_t
        self.refused = shifted_t > stop_t or (unwanted and not waits)

    def report(self, findings: Findings) -> None:
        if self._told_t:
            findings["load_shifting", None] = "it comes on" if self._told_t > 0 else "it comes off"

    def _winched(self, now_s: float, hook_t: float, permit: tuple[float, float] | None) -> bool:
        """Whether the hook load changes about as fast as it may, which tide and pumps cannot do."""
        recent = self._recent
        recent.append((now_s, hook_t, *(permit or ())))
        while now_s - recent[0][0] > WAVE_PERIOD_S:
            recent.popleft()
        rate_t_s = (hook_t - recent[0][1]) / WAVE_PERIOD_S
        of_full, of_permit = WINCHED_SHARES
        if permit is None:
            return abs(rate_t_s) > of_full * self._full_t_s
        least_t_s = max(of_full * self._full_t_s, of_permit * permit[rate_t_s < 0.0])
        return abs(rate_t_s) > least_t_s and any(each[2 + (rate_t_s < 0.0)] for each in recent)
