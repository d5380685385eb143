"""The limits that the governor keeps besides the tolerances: the chart, stability and strength."""

import math

import numpy as np

from ballast_controller.control._alarms import Findings
from ballast_controller.control._state import AT_REST, Directions, StateEstimate, Triple
from ballast_controller.control._tuning import AMPLE_MARGIN_SHARE, AMPLE_VALID_S, LIMITS_VALID_S
from ballast_core._model import Crane
from ballast_core.vessel import Limit, Pose, Ship

_LUFF, _HOOK = 1, 2


def off_chart(crane: Crane, pose: Pose, noise_bands: Triple) -> list[tuple[int, int]]:
    """The axes and ways that would take the load further beyond the chart."""
    (inner_m, outer_m), (_, band_m, band_t) = crane.reach_m, noise_bands
    barred = []
    # What is left of the load's swing must not stop a lift at the chart's very limit.
    if pose.hook_t > 1.01 * crane.chart_at(pose.radius_m - band_m)[0] + band_t:
        barred += [(_LUFF, 1), (_HOOK, 1)]
    if pose.radius_m > outer_m + band_m:
        barred.append((_LUFF, 1))
    if pose.radius_m < inner_m - band_m:
        barred.append((_LUFF, -1))
    return barred


class MarginWatch:
    """Slows the wanted motion where it would use up a margin of stability or strength."""

    def __init__(self, crane: Crane, approach_s: float) -> None:
        """It looks as far ahead as the crane goes in `approach_s`."""
        self.share, self.name = 1.0, ""
        """The share of full speed that the tightest limit allows, and that limit."""
        self._full_speeds, self._approach_s = crane.max_rates, approach_s
        self._directions, self._until_s, self._surveyed_s = AT_REST, -math.inf, -math.inf
        self._count = 0
        """Only so many of the first limits are tight. The costly ones come last."""
        self._exceeded: dict[str, str] = {}

    def check(
        self, now_s: float, ship: Ship, estimate: StateEstimate, directions: Directions
    ) -> None:
        turned, self._directions = directions != self._directions, directions
        if turned or now_s - self._surveyed_s >= AMPLE_VALID_S:
            present = ship.limits(estimate.contents_t, estimate.pose)
            further = self._after(ship, estimate, AMPLE_VALID_S, None)
            self._count = max(_count_tight(present), _count_tight(further))
            self._surveyed_s = self._until_s = now_s
        if now_s < self._until_s:
            return
        self._until_s, self.share, self._exceeded = now_s + LIMITS_VALID_S, 1.0, {}
        present = ship.limits(estimate.contents_t, estimate.pose, self._count)
        later = self._after(ship, estimate, LIMITS_VALID_S, self._count)
        for now, then in zip(present, later, strict=True):
            margin, margin_then = float(np.min(now.margin)), float(np.min(then.margin))
            if margin < 0:
                self._exceeded[now.name] = f"by {-margin:.3g} {now.unit}"
            if margin_then < margin:  # a share of over 1 is no limit
                share = max(margin, 0.0) / (margin - margin_then)
                self.share, self.name = min((self.share, self.name), (share, now.name))

    def report(self, findings: Findings) -> None:
        for name, detail in self._exceeded.items():
            findings["limit_exceeded", name] = detail

    def _after(
        self, ship: Ship, estimate: StateEstimate, span_s: float, count: int | None
    ) -> list[Limit]:
        slew_deg, radius_m, hook_t = (
            at + way * speed * (self._approach_s + span_s)
            for at, way, speed in zip(
                estimate.pose, self._directions, self._full_speeds, strict=True
            )
        )
        return ship.limits(estimate.contents_t, Pose(slew_deg, radius_m, max(hook_t, 0.0)), count)


def _count_tight(limits: list[Limit]) -> int:
    """How many limits there are up to the last one whose margin is not ample."""
    ample = [limit.margin >= AMPLE_MARGIN_SHARE * np.abs(limit.bound) for limit in limits]
    return int(np.flatnonzero([True, *np.logical_not(ample)])[-1])
