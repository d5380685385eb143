"""The hook load against the chart and the declared weight, whatever puts it there."""

import math
from collections import deque

from ballast_controller.control._guard._constants import GuardConstants
from ballast_core.vessel import Pose

# A load may weigh this much more than declared. Of the crane's largest load, a cell may be off by
# the second share, and a hook with less than the third on it is empty.
_HEAVIER_SHARE, _CELL_SHARE, _EMPTY_SHARE = 0.15, 0.005, 0.03
# The stop comes at this share of the chart, or sooner if the winch needs longer to stop. A load
# that is declared heavier still, and within the chart, is let through.
_CHART_SHARE = 0.95
# A reading counts once it has lasted this long, so that a spike does not.
_LASTING_S = 1.1
# Longer than the waves, so that it holds a whole swing of the hook load.
_SWING_S = 16.0
# An overload is over when the load has stayed below this share of the limit for a whole swing.
_CLEARS_SHARE = 0.95
# A hook this near, in degrees of slew and metres of radius, is over a declared load.
_NEAR_DEG, _NEAR_M = 3.0, 1.0


class HookGuard:
    def __init__(self, constants: GuardConstants) -> None:
        self.overload: str | None = None
        """In words, while there is one."""
        self._constants, self._weight_t = constants, constants.heaviest_t
        self._readings: deque[tuple[float, float]] = deque()
        self._peaks: deque[tuple[float, float]] = deque()
        self._falls: deque[tuple[float, float]] = deque()
        self._loads: deque[tuple[float, float]] = deque()
        self._load_t = 0.0
        self._stopping_s = 2 * _LASTING_S + constants.crane.ramp_s / 2

    def read(self, now_s: float, pose: Pose) -> None:
        constants = self._constants
        lasting_t = -_greatest(self._readings, now_s, -pose.hook_t, _LASTING_S)
        # A winch only ever adds, so whatever the reading has lately fallen back is its swing.
        fallen_t = _greatest(self._peaks, now_s, lasting_t, _SWING_S) - lasting_t
        swing_t = _greatest(self._falls, now_s, fallen_t, _SWING_S) / 2
        self._load_t = load_t = _greatest(self._loads, now_s, lasting_t - swing_t, _SWING_S)
        if load_t < constants.rigging_t + _EMPTY_SHARE * constants.largest_t:
            self._weight_t = self._declared_at(pose)
        chart_t = constants.crane.swl_t(pose.slew_deg, pose.radius_m)
        limit_t = self._limit_t(chart_t)
        if load_t > limit_t:
            self.overload = f"{load_t:.0f} t, with a chart of {chart_t:.0f} t"
        elif load_t < _CLEARS_SHARE * limit_t:
            self.overload = None

    def acknowledge(self) -> None:
        """The operator vouches for the weight. Nobody can vouch for more than the chart."""
        self._weight_t, self.overload = max(self._weight_t, self._load_t), None

    def _limit_t(self, chart_t: float) -> float:
        cell_t = _CELL_SHARE * self._constants.largest_t
        stopping_t = self._constants.crane.max_hook_t_s * self._stopping_s
        near_chart_t = min(_CHART_SHARE * chart_t, chart_t - stopping_t)
        if self._weight_t <= chart_t + cell_t:
            near_chart_t = max(near_chart_t, self._weight_t + 2 * cell_t)
        return min((1 + _HEAVIER_SHARE) * self._weight_t + 2 * cell_t, near_chart_t)

    def _declared_at(self, pose: Pose) -> float:
        here = (
            pick.hook_t
            for pick in self._constants.picks
            if abs(math.remainder(pick.slew_deg - pose.slew_deg, 360)) < _NEAR_DEG
            and abs(pick.radius_m - pose.radius_m) < _NEAR_M
        )
        return max(here, default=self._constants.heaviest_t)


def _greatest(kept: deque[tuple[float, float]], now_s: float, value: float, span_s: float) -> float:
    """Add `value` to a falling series of times and values. The greatest of the last `span_s`."""
    while kept and kept[-1][1] <= value:
        kept.pop()
    kept.append((now_s, value))
    while now_s - kept[0][0] > span_s:
        kept.popleft()
    return kept[0][1]
