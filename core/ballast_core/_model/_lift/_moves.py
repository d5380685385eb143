"""The crane's moves, their targets, and the planning steps that they divide into."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from ballast_core._model._lift._load import OwnLoad
from ballast_core._model._spec import Name, NonNegative, Number, Positive, Spec
from ballast_core._model._vessel import Pose

MAX_STEPS = 2000


class Target(Spec):
    heel_deg: Number = 0.0
    trim_deg: Number = 0.0
    draught_m: Positive
    heel_tolerance_deg: Positive
    trim_tolerance_deg: Positive
    draught_tolerance_m: Positive

    @property
    def values(self) -> tuple[float, float, float]:
        """Heel, trim and draught."""
        return self.heel_deg, self.trim_deg, self.draught_m

    @property
    def tolerances(self) -> tuple[float, float, float]:
        return self.heel_tolerance_deg, self.trim_tolerance_deg, self.draught_tolerance_m


class MoveTarget(Spec):
    """The keys of the scenario's target that differ for one move."""

    heel_deg: Number | None = None
    trim_deg: Number | None = None
    draught_m: Positive | None = None
    heel_tolerance_deg: Positive | None = None
    trim_tolerance_deg: Positive | None = None
    draught_tolerance_m: Positive | None = None

    def over(self, usual: Target) -> Target:
        return usual.model_copy(update=self.model_dump(exclude_none=True))


class CraneStart(Spec):
    slew_deg: Number
    radius_m: Positive
    hook_t: NonNegative = 0.0


class Move(Spec):
    """Axes to new values together, a pause, or with a `target` alone a stop for ballasting."""

    slew_deg: Number | None = None
    radius_m: Positive | None = None
    hook_t: NonNegative | None = None
    wait_s: Positive | None = None
    incline_deg: Positive | None = Field(
        None, description="Heel her this far each way by ballast, so as to measure her GM"
    )
    hoist_m: Number | None = Field(None, description="Winch a clear hook up, or if negative down")
    by: Literal["winch", "ballast"] = Field(
        "winch", description="ballast: the winch stands, and pumping passes the load over"
    )
    name: Name | None = Field(None, description="What the move, or its load, is called")
    support: Literal["quay", "barge", "deck"] | None = Field(
        None, description="What the load is lifted from or set down on; by default the quay"
    )
    vcg_m: Positive | None = Field(None, description="On deck: the load's centre above the keel")
    length_m: Positive | None = Field(None, description="On deck: the length that bears the load")
    target: MoveTarget | None = Field(None, description="For this move only")
    load: OwnLoad | None = Field(None, description="Of the load that this move picks up")
    support_m: Number | None = Field(
        None,
        description="Where the load's underside rests: above the keel on deck, above the water "
        "on a barge, and above chart datum on the quay",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        axes = [axis for axis in Pose._fields if getattr(self, axis) is not None]
        alone = [
            key for key in ("wait_s", "hoist_m", "incline_deg") if getattr(self, key) is not None
        ]
        if not (axes or alone or self.target):
            raise ValueError(
                "a move needs hook_t, slew_deg, radius_m, hoist_m, wait_s or a target, "
                "or else incline_deg"
            )
        if alone and len(given := alone + axes) > 1:
            raise ValueError(f"{given[0]} is a move of its own, and cannot go with {given[1]}")
        if self.by == "ballast" and (axes != ["hook_t"] or self.support == "deck"):
            raise ValueError('by = "ballast" needs hook_t alone, and a load that is not on deck')
        if self.slew_deg is not None and self.hook_t is not None:
            raise ValueError(
                "a move takes exactly one of hook_t and slew_deg, since a load that still bears "
                "on its support cannot be slewed"
            )
        for key in ("support", "support_m", "load") if self.hook_t is None else ():
            if getattr(self, key) is not None:
                raise ValueError(f"{key} belongs to a move that has hook_t")
        if self.support != "deck":
            if self.vcg_m or self.length_m:
                raise ValueError('vcg_m and length_m belong to a move with support = "deck"')
        elif self.vcg_m is None:
            raise ValueError(
                'support = "deck" needs vcg_m, the load\'s centre above the keel when stowed'
            )
        elif len(axes) > 1:
            raise ValueError(f"a load on deck lies under the hook: give {axes[0]} its own move")
        return self

    def end(self, start: Pose, rigging_t: float = 0.0) -> Pose:
        hook_t = None if self.hook_t is None else self.hook_t + rigging_t
        ends = (self.slew_deg, self.radius_m, hook_t)
        return Pose(*(was if now is None else now for was, now in zip(start, ends, strict=True)))


class Stage(NamedTuple):
    """The end of one planning step."""

    pose: Pose
    move: int
    """The move that it belongs to, counted from 1: `waypoints()[move]` is that move's end."""
    target: Target
    """What must hold at the step's end."""
    corridor: Target
    """What must hold on the way: the least band that holds this target and the one before."""


def divide(
    waypoints: Sequence[Pose], moves: Sequence[Move], usual: Target, sizes: Sequence[float | None]
) -> list[Stage]:
    """The steps of all moves. A move's tolerances hold from its first step.

    Its heel, trim and draught are reached evenly along it, so that a hoist in parts uses up a
    pre-ballasted heel part by part.
    """
    stages, before = [], usual
    for number, move in enumerate(moves, 1):
        start, end = waypoints[number - 1 : number + 1]
        if start == end and move.target is None:
            continue
        first, last = before, move.target.over(usual) if move.target else usual
        for share, pose in _along(start, end, sizes):
            target = last
            if share < 1 and first.values != last.values:
                values = zip(first.values, last.values, strict=True)
                target = _target([a + share * (b - a) for a, b in values], last.tolerances)
            stages.append(Stage(pose, number, target, _spanning(before, target)))
            before = target
    return stages


def _along(start: Pose, end: Pose, sizes: Sequence[float | None]) -> list[tuple[float, Pose]]:
    """The share of the move and the pose at each step. The axis with most steps marks them."""
    counts = [
        abs(b - a) / size if size else 0 for a, b, size in zip(start, end, sizes, strict=True)
    ]
    lead = counts.index(max(counts))
    first, last, size = start[lead], end[lead], sizes[lead]
    if not (size and counts[lead]):
        return [(1.0, end)]
    if counts[lead] > MAX_STEPS:
        raise ValueError(f"a move from {first:g} to {last:g} has over {MAX_STEPS} steps")
    low, high = sorted((first, last))
    between = range(math.floor(low / size + 1e-9) + 1, math.ceil(high / size - 1e-9))
    found = []
    for mark in sorted((round(k * size, 9) for k in between), reverse=last < first):
        share = (mark - first) / (last - first)
        axes = [a + share * (b - a) for a, b in zip(start, end, strict=True)]
        axes[lead] = mark
        found.append((share, Pose(*axes)))
    return [*found, (1.0, end)]


def _target(values: Sequence[float], tolerances: Sequence[float]) -> Target:
    return Target(**dict(zip(Target.model_fields, (*values, *tolerances), strict=True)))


def _spanning(one: Target, other: Target) -> Target:
    if one is other or one == other:
        return other
    bands = [
        (min(a - a_off, b - b_off), max(a + a_off, b + b_off))
        for a, a_off, b, b_off in zip(
            one.values, one.tolerances, other.values, other.tolerances, strict=True
        )
    ]
    return _target([(a + b) / 2 for a, b in bands], [(b - a) / 2 for a, b in bands])
