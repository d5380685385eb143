"""Every limit all through a step, and at each weight that the load may prove to have.

Crane and tanks go from their start to their end together, in a straight line. A tank that is
worked has its greatest free surface throughout, though it be full or empty at both ends.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ballast_core._hull import Floating
from ballast_core._model import Floats, Pose, Scenario, WeightCase
from ballast_core._stability._limit import Check, Limit, one_of
from ballast_core._stability._ship import Ship
from ballast_core._stability._stances import Stances

THROUGHOUT = tuple(np.linspace(0.0, 1.0, 21).tolist())
"""Shares of a step. Between them a slew of 30° strays from its chord by 0.01% of the radius."""
ENDS = (0.0, 1.0)
# A limit that is broken as a step begins may worsen by this share while the ship is righted, since
# the first water in a dry tank always costs some GM.
_GIVE_SHARE = 0.05
_ROUNDING = 1e-9

Mask = NDArray[np.bool_]


class Variant(NamedTuple):
    """A weight of the load, and the corner of its envelope as a sign for x, y and z."""

    case: WeightCase = "nominal"
    corner: tuple[int, ...] = (0, 0, 0)

    @property
    def words(self) -> str:
        if self.case == "nominal":
            return "with the load's centre off" * any(self.corner)
        return f"at the {self.case} weight"


NOMINAL = (Variant(),)


def corners(scenario: Scenario) -> list[tuple[int, ...]]:
    """Those that differ for any of its loads. With no envelope, there is one."""
    x_m, y_m, z_m = np.max([load.offset_m((1, 1, 1)) for load in scenario.loads()], axis=0)
    z_m *= any(move.support == "deck" for move in scenario.moves)
    return list(product(*((-1, 1) if size_m else (0,) for size_m in (x_m, y_m, z_m))))


def variants(scenario: Scenario) -> tuple[Variant, ...]:
    """The nominal load first, and then the extremes that a plan must also hold for."""
    uncertain = any(load.contingency_factor > 1 for load in scenario.loads())
    cases: tuple[WeightCase, ...] = ("light", "heavy") if uncertain else ("nominal",)
    extremes = (Variant(*each) for each in product(cases, corners(scenario)))
    return tuple(dict.fromkeys((*NOMINAL, *extremes)))


class Way:
    """The states of one step, which lie along the last axis of each limit.

    Each variant has a block of them: its end at rest, each share of the way, and its start at
    rest. So state 0 is the end, with the first variant. The start is given, and is not judged.
    """

    def __init__(
        self,
        ship: Ship,
        start: Pose,
        end: Pose,
        shares: Sequence[float] = THROUGHOUT,
        loads: Sequence[Variant] = NOMINAL,
    ) -> None:
        self._ship, self._variants, self._block = ship, loads, len(shares) + 2
        between = [
            Pose(*(a + share * (b - a) for a, b in zip(start, end, strict=True)))
            for share in shares
        ]
        poses = [end, *between, start]
        self.members: list[tuple[Ship, Pose]] = []
        for variant in loads:
            if variant == NOMINAL[0]:
                self.members += [(ship, pose) for pose in poses]
            else:
                varied = ship._varied(*variant)
                self.members += [(varied, ship._hanging(pose, *variant)) for pose in poses]
        self.shares: Floats = np.tile([1.0, *shares, 0.0], len(loads))
        places = np.arange(len(self.members)) % self._block
        self._starts = np.arange(len(places)) - places + self._block - 1
        self.judged: Mask = places < self._block - 1
        self.under_way: Mask = self.judged & (places > 0)
        self._stances: dict[tuple[int, ...] | None, Stances] = {None: Stances(self.members)}
        self._latest: tuple[bytes, list[Limit]] = b"", []

    def limits(
        self,
        before_t: Floats,
        after_t: Floats,
        states: tuple[int, ...] | None = None,
        count: int | None = None,
    ) -> list[Limit]:
        """`Ship.limits` in every state, or in those listed. Contents may be a population."""
        contents_t, ballast = self._ballast(before_t, after_t, states)
        if states is None and count is None:
            return self._whole(contents_t, ballast)
        return self._ship._limits(contents_t, ballast, self._some(states), count)

    def _whole(self, contents_t: Floats, ballast: Floats) -> list[Limit]:
        """A plan is judged, and then described, so the last is remembered."""
        if (
            key := repr(contents_t.shape).encode() + contents_t.tobytes() + ballast.tobytes()
        ) != self._latest[0]:
            self._latest = key, self._ship._limits(contents_t, ballast, self._stances[None])
        return self._latest[1]

    def floating(
        self, before_t: Floats, after_t: Floats, states: tuple[int, ...] | None = None
    ) -> Floating:
        return self._ship._afloat(self._ballast(before_t, after_t, states)[1], self._some(states))

    def _some(self, states: tuple[int, ...] | None) -> Stances:
        if states not in self._stances:
            self._stances[states] = self._stances[None].some(states or ())
        return self._stances[states]

    def _ballast(
        self,
        before_t: Floats,
        after_t: Floats,
        states: tuple[int, ...] | None = None,
        passed: Mask | None = None,
    ) -> tuple[Floats, Floats]:
        tanks, some = self._ship.tanks, slice(None) if states is None else list(states)
        before_t, after_t = np.broadcast_arrays(before_t, after_t)
        # Counted back from the end, so that the end is exact.
        left = 1 - self.shares[some, None]
        contents_t = after_t[..., None, :] - left * (after_t - before_t)[..., None, :]
        contents_t = np.where(left == 1, before_t[..., None, :], contents_t)
        ballast, worked = tanks.moments(contents_t), tanks.worked(before_t, after_t)
        if passed is not None:
            worked = worked | passed
        if worked.any() and (under_way := self.under_way[some]).any():
            greatest_t_m = tanks.greatest_surfaces_t_m(before_t, after_t)
            still_t_m = tanks.surfaces_t_m(after_t) * tanks.slack(after_t)[..., None]
            surfaces_t_m = np.where(worked[..., None], greatest_t_m, still_t_m).sum(axis=-2)
            ballast[..., under_way, 4:] = surfaces_t_m[..., None, :]
        return contents_t, ballast

    def floors(self, limits: Sequence[Limit], reserve: float = 0.0) -> Floats:
        """The least margin that each limit (row) of one plan may have in each state.

        That is the share `reserve` of its bound, or less on the way from a start that has less.
        """
        margins = np.array([limit.margin for limit in limits])
        bounds = np.abs([limit.bound + np.zeros(len(self.shares)) for limit in limits])
        starts = margins[:, self._starts]
        eased = starts - _GIVE_SHARE * (bounds + np.maximum(-starts, 0.0))
        eased = np.minimum(np.where(starts < 0, eased, np.maximum(eased, 0.0)), reserve * bounds)
        floors = np.where(self.under_way, eased, reserve * bounds)
        return np.where(self.judged, floors, -np.inf)

    def words(self, state: int) -> str:
        """Where a state is, unless it is the end with the nominal load."""
        parts = (
            "on the way" * bool(self.under_way[state]),
            self._variants[state // self._block].words,
        )
        return " ".join(filter(None, parts))

    def worst(self, limits: Sequence[Limit]) -> dict[str, tuple[Check, str]]:
        """Each check of one plan in its worst state, with `words` for that state.

        Where the start breaks a limit, the way counts only if it makes that clearly worse.
        """
        margins = np.array([limit.margin for limit in limits])
        excused = margins[:, self._starts] < 0
        if excused.any():
            excused &= self.under_way & (margins >= self.floors(limits))
        for row, limit in enumerate(limits):
            if limit.per is not None:
                margins[row] /= limit.per
        margins = np.where(self.judged & ~excused, np.nan_to_num(margins, nan=-np.inf), np.inf)
        # Of equals the first is taken, unless rounding has put only another across the limit.
        least = margins.min(axis=1, keepdims=True)
        states = ((margins <= least + _ROUNDING) & ((margins < 0) == (least < 0))).argmax(axis=1)
        found = [(one_of(each, k), k) for each, k in zip(limits, states.tolist(), strict=True)]
        return {
            limit.name: (limit.check(), self.words(found[row][1]))
            for row in fullest([limit for limit, _ in found])
            for limit in [found[row][0]]
        }

    def checks(
        self, before_t: Floats, after_t: Floats, passed: Mask | None = None
    ) -> tuple[Check, ...]:
        """As `Stability.checks`, but each at its worst; its note says where that is.

        Water may be `passed` through tanks, which are then worked though they end as they began.
        """
        contents_t, ballast = self._ballast(before_t, after_t, None, passed)
        checks = {
            name: check._replace(note=", ".join(filter(None, (check.note, words))))
            for name, (check, words) in self.worst(self._whole(contents_t, ballast)).items()
        }
        return self._ship._verdicts(checks, ballast, self._stances[None])

    def end_checks(self, before_t: Floats, after_t: Floats) -> tuple[Check, ...]:
        """`Stability.checks` of state 0, from the figures that are at hand."""
        contents_t, ballast = self._ballast(before_t, after_t)
        limits = [one_of(limit, 0) for limit in self._whole(contents_t, ballast)]
        checks = {limits[row].name: limits[row].check() for row in fullest(limits)}
        return self._ship._verdicts(checks, ballast[:1], self._some((0,)))


def fullest(limits: Sequence[Limit]) -> list[int]:
    """Of the limits that share a name, as the hull's stations do, the one that is most used."""
    best: dict[str, int] = {}
    for row, limit in enumerate(limits):
        other = limits[best.setdefault(limit.name, row)]
        if other is not limit and limit.value / limit.bound > other.value / other.bound:
            best[limit.name] = row
    return list(best.values())
