"""The crane of a vessel, and its pose."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ballast_core._model._spec import Flag, Name, NonNegative, Number, Positive, Share, Spec

# The hook's full speed with a clear load or a slack wire: about 5 m a minute (assumed).
WINCH_M_S = 0.08
# A crane that stands at a chart's last radius may read this much beyond it.
_RADIUS_NOISE_M = 0.05


class Pose(NamedTuple):
    """Where the crane is and what it carries. Slew is not wrapped."""

    slew_deg: float
    radius_m: float
    hook_t: float


class ChartPoint(Spec):
    radius_m: Positive
    swl_t: Positive
    tip_height_m: Positive


class Rating(Spec):
    radius_m: Positive
    swl_t: NonNegative


class Derating(Spec):
    """A lower safe working load in a sector of slew, beyond a heel, or where both hold."""

    from_slew_deg: Number | None = Field(None, description="The sector runs with rising slew")
    to_slew_deg: Number | None = None
    above_heel_deg: Positive | None = Field(None, description="To either side")
    share: Share | None = Field(None, description="Of the crane's load chart")
    load_chart: tuple[Rating, ...] = Field((), description="Beyond its last radius, no load")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.from_slew_deg is None) != (self.to_slew_deg is None):
            raise ValueError("a sector needs both from_slew_deg and to_slew_deg")
        if self.from_slew_deg is None and self.above_heel_deg is None:
            raise ValueError("a derating needs a sector of slew, or above_heel_deg")
        if self.from_slew_deg is not None and self.from_slew_deg == self.to_slew_deg:
            raise ValueError("from_slew_deg and to_slew_deg must differ")
        if (self.share is None) != bool(self.load_chart):
            raise ValueError("a derating takes exactly one of share and load_chart")
        _check_radii(self.load_chart)
        return self

    def covers(self, slew_deg: float) -> bool:
        """Whether the slew is in its sector, the edges included."""
        if self.from_slew_deg is None or self.to_slew_deg is None:
            return True
        width_deg = (self.to_slew_deg - self.from_slew_deg) % 360 or 360
        return (slew_deg - self.from_slew_deg + 1e-9) % 360 <= width_deg + 2e-9

    def swl_t(self, radius_m: float, full_t: float) -> float:
        """`full_t` is what the crane's own chart allows at that radius."""
        if self.share is not None:
            return self.share * full_t
        radii_m, loads_t = zip(*((p.radius_m, p.swl_t) for p in self.load_chart), strict=True)
        if radius_m > radii_m[-1] + _RADIUS_NOISE_M:
            return 0.0
        return min(float(np.interp(radius_m, radii_m, loads_t)), full_t)


def _check_radii(chart: Sequence[ChartPoint | Rating]) -> None:
    if any(a.radius_m >= b.radius_m for a, b in pairwise(chart)):
        raise ValueError("load_chart: radius_m must increase from row to row")


class SlewingWeight(Spec):
    """A boom or counterweight. Its centre lies `radius_m + radius_share × hook radius` out, and
    `vcg_m + vcg_share × tip height` above the keel.
    """

    name: Name
    mass_t: Positive
    vcg_m: Number
    radius_m: Number = 0.0
    radius_share: Number = 0.0
    vcg_share: Annotated[float, Field(strict=True, ge=-1, le=1)] = 0.0


class Crane(Spec):
    x_m: Number
    y_m: Number
    max_slew_deg_s: Positive
    max_luff_m_s: Positive
    max_hook_t_s: Positive
    ramp_s: Positive = Field(4.0, description="Time from rest to full speed, and back")
    max_heel_deg: Positive | None = Field(None, description="The heel that it is designed for")
    max_trim_deg: Positive | None = Field(None, description="The trim that it is designed for")
    load_chart: Annotated[tuple[ChartPoint, ...], Field(min_length=1)]
    deratings: Annotated[tuple[Derating, ...], Field(max_length=100)] = ()
    slewing_weights: tuple[SlewingWeight, ...] = ()
    head_room_m: NonNegative = Field(0.0, description="How far below the tip the hook must stay")
    level_luffing: Flag = Field(False, description="Whether the hook keeps its height in a luff")

    @model_validator(mode="after")
    def _check_chart(self) -> Self:
        _check_radii(self.load_chart)
        return self

    @property
    def reach_m(self) -> tuple[float, float]:
        return self.load_chart[0].radius_m, self.load_chart[-1].radius_m

    @property
    def max_rates(self) -> tuple[float, float, float]:
        """Full speed of each axis, in the order of `Pose`."""
        return self.max_slew_deg_s, self.max_luff_m_s, self.max_hook_t_s

    def chart_at(self, radius_m: float) -> tuple[float, float]:
        """Safe working load (t) and boom tip height (m), held at the chart's ends."""
        return Boom(self).chart_at(radius_m)

    def swl_t(self, slew_deg: float, radius_m: float, heel_deg: float = 0.0) -> float:
        """The safe working load: the least of the chart and of each derating that holds."""
        least_t = full_t = self.chart_at(radius_m)[0]
        for each in self.deratings:
            if abs(heel_deg) > (each.above_heel_deg or -1.0) and each.covers(slew_deg):
                least_t = min(least_t, each.swl_t(radius_m, full_t))
        return least_t

    def heel_allowed_deg(self, pose: Pose) -> float:
        """The heel beyond which a derating forbids this load here; 90° if none does."""
        allowed_deg, full_t = 90.0, self.chart_at(pose.radius_m)[0]
        for each in self.deratings:
            applies = each.above_heel_deg and each.covers(pose.slew_deg)
            if applies and pose.hook_t > each.swl_t(pose.radius_m, full_t) + 1e-9:
                allowed_deg = min(allowed_deg, each.above_heel_deg or allowed_deg)
        return allowed_deg

    def passing(self, start: Pose, end: Pose) -> list[Pose]:
        """The end of a straight move, and each pose on the way where a chart turns or steps."""
        radii_m = [point.radius_m for point in self.load_chart]
        radii_m += [point.radius_m for each in self.deratings for point in each.load_chart]
        low_deg, high_deg = sorted((start.slew_deg, end.slew_deg))
        slews_deg = [
            edge_deg + 360 * turn
            for each in self.deratings
            for edge_deg in (each.from_slew_deg, each.to_slew_deg)
            if edge_deg is not None
            for turn in {math.ceil((low_deg - edge_deg) / 360), (high_deg - edge_deg) // 360}
        ]
        shares = {
            (mark - start[axis]) / (end[axis] - start[axis])
            for axis, marks in enumerate((slews_deg, radii_m))
            if start[axis] != end[axis]
            for mark in marks
        }
        between = [
            Pose(*(a + share * (b - a) for a, b in zip(start, end, strict=True)))
            for share in sorted(shares)
            if 0 < share < 1
        ]
        return [end, *between]

    def shifted(self, pose: Pose, x_m: float, y_m: float) -> Pose:
        """The pose that puts the hook this much further forward and to port."""
        if not (x_m or y_m):
            return pose
        slew_rad = math.radians(pose.slew_deg)
        cos, sin = math.cos(slew_rad), math.sin(slew_rad)
        out_m, along_m = pose.radius_m - x_m * cos + y_m * sin, x_m * sin + y_m * cos
        slew_deg = pose.slew_deg + math.degrees(math.atan2(along_m, out_m))
        return Pose(slew_deg, math.hypot(out_m, along_m), pose.hook_t)

    def masses(self, pose: Pose) -> list[tuple[float, float, float, float]]:
        """Mass (t) and x, y, z (m) of the hook load and then of each slewing weight."""
        return Boom(self).masses(pose)


class Boom:
    """A crane's chart and masses in plain floats, which every tick reads at a third of the cost."""

    def __init__(self, crane: Crane) -> None:
        self._x_m, self._y_m = crane.x_m, crane.y_m
        self._weights = [
            (w.mass_t, w.radius_m, w.radius_share, w.vcg_m, w.vcg_share)
            for w in crane.slewing_weights
        ]
        chart = [(p.radius_m, p.swl_t, p.tip_height_m) for p in crane.load_chart]
        self._radii_m = [point[0] for point in chart]
        slopes = [
            (
                *inner,
                *(
                    (b - a) / (outer[0] - inner[0])
                    for a, b in zip(inner[1:], outer[1:], strict=True)
                ),
            )
            for inner, outer in pairwise(chart)
        ]
        self._spans = [(*chart[0], 0.0, 0.0), *slopes, (*chart[-1], 0.0, 0.0)]
        """Before, between and after the chart's rows: a row, and how it changes with a metre."""

    def chart_at(self, radius_m: float) -> tuple[float, float]:
        from_m, swl_t, tip_m, t_per_m, rise = self._spans[bisect_right(self._radii_m, radius_m)]
        return swl_t + t_per_m * (radius_m - from_m), tip_m + rise * (radius_m - from_m)

    def masses(self, pose: Pose) -> list[tuple[float, float, float, float]]:
        slew_deg, radius_m, hook_t = pose
        slew_rad = math.radians(slew_deg)
        x_m, y_m, cos, sin = self._x_m, self._y_m, math.cos(slew_rad), math.sin(slew_rad)
        tip_m = self.chart_at(radius_m)[1]
        parts = [(hook_t, x_m - radius_m * cos, y_m + radius_m * sin, tip_m)]
        for mass_t, fixed_m, radius_share, vcg_m, vcg_share in self._weights:
            out_m = fixed_m + radius_share * radius_m
            parts.append((mass_t, x_m - out_m * cos, y_m + out_m * sin, vcg_m + vcg_share * tip_m))
        return parts
