"""Every way in which a crew may get through a stage."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ballast_console._plans._procedure._work import StageTransfer, WorkStage
from ballast_core._clearance import Leg
from ballast_core._model import Floats
from ballast_core._stability import THROUGHOUT, Variant, Way, tightest
from ballast_core.vessel import SEA, Check, Pose, Ship


def fillings(ship: Ship, contents_t: Floats, pumpings: Sequence[StageTransfer]) -> list[Floats]:
    """The tanks before the first transfer, and after each."""
    found = [contents_t]
    for each in pumpings:
        found.append(found[-1].copy())
        for end, sign in ((each.source, -1), (each.destination, 1)):
            if end != SEA:
                found[-1][ship.tanks.index[end]] += sign * each.tonnes
    return found


def legs_of(ship: Ship, last: WorkStage, stage: WorkStage) -> Iterator[Leg]:
    """Crane and pumps together, and each first if the stage allows that; all end as it does."""
    tanks_t = [*fillings(ship, last.contents_t, stage.pumpings)[:-1], stage.contents_t]
    tanks_t = tanks_t if stage.pumpings else [last.contents_t, stage.contents_t]
    pumping_s = [each.tonnes / each.flow_t_s for each in stage.pumpings] or [1.0]
    shares = [0.0, *(done_s / sum(pumping_s) for done_s in accumulate(pumping_s))]
    start, end = stage.before, stage.pose
    paced = [
        Pose(*(a + share * (b - a) for a, b in zip(start, end, strict=True))) for share in shares
    ]
    # Each order is a list of the crane's pose, the tanks, and the share of the stage's time.
    orders = [[*zip([*paced[:-1], end], tanks_t, shares, strict=True)]]
    if stage.either_order and stage.pumpings and start != end:
        crane = 1 - sum(pumping_s) / (60 * stage.minutes)
        pumped = [(1 - crane) * share for share in shares]
        after = [(end, t, crane + share) for t, share in zip(tanks_t, pumped, strict=True)]
        before = [(start, t, share) for t, share in zip(tanks_t, pumped, strict=True)]
        orders += [[(start, tanks_t[0], 0.0), *after], [*before, (end, tanks_t[-1], 1.0)]]
    from_s, span_s = 60 * last.elapsed_min, 60 * stage.minutes
    for order in orders:
        for (one, one_t, begun), (other, other_t, done) in pairwise(order):
            times_s = from_s + begun * span_s, from_s + done * span_s
            yield Leg(stage.number, stage.move, one, other, one_t, other_t, *times_s)


def worst_checks(ship: Ship, legs: Sequence[Leg], loads: Sequence[Variant]) -> list[Check]:
    """Each check at its worst along these legs, with any of these variants of the load."""
    found = []
    for leg in legs:
        stands = leg.start == leg.end and np.array_equal(leg.before_t, leg.after_t)
        way = Way(ship.during(leg.move), leg.start, leg.end, () if stands else THROUGHOUT, loads)
        found.append((leg.number, way.checks(leg.before_t, leg.after_t)))
    return [check for _, check in tightest(found)]


def all_legs(ship: Ship, stages: Sequence[WorkStage]) -> list[list[Leg]]:
    """Those of each stage. The start has one, of no length."""
    return [[*legs_of(ship, *pair)] for pair in pairwise([stages[0], *stages])]
