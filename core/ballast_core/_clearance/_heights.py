"""The heights of keel, hook and load all through a lift, with the tide left as an unknown.

A load hangs from the boom's tip by a fall whose length is set as it leaves its support, and which
only `hoist_m` changes. So it follows the tip as the ship heels, trims and rides the tide.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ballast_core._clearance._legs import Leg
from ballast_core._clearance._surroundings import Surroundings
from ballast_core._model import Berth, Floats, Move, Scenario
from ballast_core._stability import THROUGHOUT, Ship, Way, variants

UNDER_KEEL, HOOK = "under-keel clearance", "hook height, below the boom's tip"
OVER = {place: f"load's clearance over the {place}" for place in ("quay", "barge", "rail", "deck")}

_START, _END, _ALL = slice(0, 1), slice(-1, None), slice(None)


class Height(NamedTuple):
    """Samples of one height: `base_m` + `now` × the tide then + `then` × the tide at `then_s`."""

    name: str
    number: int
    least_m: float
    base_m: Floats
    times_s: Floats
    now: int = 0
    then: int = 0
    then_s: float = 0.0
    lack: str = ""
    """What it needs, if it cannot be worked out."""


class _Level(NamedTuple):
    """A height above the water, for each variant: `base_m` + `tides` × the tide at `time_s`."""

    base_m: Floats
    tides: int = 0
    time_s: float = 0.0
    lack: str = ""


class _Afloat:
    """The ship along one leg. Arrays have a row for each variant and a column for each moment."""

    def __init__(self, scenario: Scenario, ship: Ship, leg: Leg) -> None:
        self.leg, ship, loads = leg, ship.during(leg.move), variants(scenario)
        way = Way(ship, leg.start, leg.end, THROUGHOUT, loads)
        at, some, shape = way.floating(leg.before_t, leg.after_t), way.under_way, (len(loads), -1)
        tilts = np.tan(np.radians([at.trim_deg, at.heel_deg]))
        self._aft_m, self.slope, self.list = (
            each[some].reshape(shape) for each in (ship.draughts_m(at)[0], *tilts)
        )
        tips_m = np.array([ship._boom.masses(pose)[0][1:] for _, pose in way.members])
        self.x_m, self.y_m, self.z_m = (each[some].reshape(shape) for each in tips_m.T)
        self.tip_m = self.above_water_m(self.x_m, self.y_m, self.z_m)
        self.times_s: Floats = leg.from_s + (leg.to_s - leg.from_s) * np.array(THROUGHOUT)

    def above_water_m(
        self, x_m: Floats | float, y_m: Floats | float, z_m: Floats | float
    ) -> Floats:
        over_m = z_m - self._aft_m - x_m * self.slope - y_m * self.list
        height_m: Floats = over_m / np.sqrt(1 + self.slope**2 + self.list**2)
        return height_m


class Heights:
    def __init__(self, scenario: Scenario, ship: Ship) -> None:
        self._scenario, self._ship, self._berth = scenario, ship, scenario.berth or Berth()
        self._around, self._crane = Surroundings(scenario.vessel, self._berth), ship.vessel.crane
        self._poses, self._loads = scenario.waypoints(), scenario.loads()

    def along(self, legs: Sequence[Leg]) -> Iterator[Height]:
        """`legs` are in the order of the moves. Those of one move may be rivals for one time."""
        fall: _Level | None = None
        """From the tip to the underside of the load that hangs, if one does."""
        if self._scenario.crane.hook_t:
            fall = _Level(np.zeros((1, 1)), lack="the height of a load that hangs at the start")
        taken_from: Move | None = None
        raised = travelled = False
        for number, group in groupby(legs, lambda leg: leg.move):
            floats = [_Afloat(self._scenario, self._ship, leg) for leg in group]
            yield from map(self._under_keel, floats)
            if not number:
                continue
            move, (start, end) = self._scenario.moves[number - 1], self._poses[number - 1 :][:2]
            if start.hook_t != end.hook_t:
                if fall and travelled:
                    yield self._over_support(floats[0], fall, move)
                yield from (self._hook(at, self._resting(at, move), _ALL) for at in floats)
                fall = self._resting(floats[-1], move)
                fall = fall._replace(base_m=fall.base_m[:, _END]) if move.hook_t else None
                taken_from, raised, travelled = move, False, False
            elif fall and move.hoist_m:
                fall = fall._replace(base_m=fall.base_m - move.hoist_m)
                yield self._hook(floats[-1], fall, _END)
                # A load that is being lowered is meant to meet its support.
                raised, travelled = move.hoist_m > 0, travelled and move.hoist_m > 0
            elif fall and (raised or start != end):
                if taken_from and start != end:
                    yield self._over_support(floats[0], fall, taken_from)
                    taken_from, raised, travelled = None, True, True
                for at in floats:
                    yield from self._carried(at, self._luffed(fall, at.z_m, floats[0]))
                fall = self._luffed(fall, floats[-1].z_m[:, _END], floats[0])

    def _luffed(self, fall: _Level, tip_m: Floats, first: _Afloat) -> _Level:
        if not self._crane.level_luffing:
            return fall
        return fall._replace(base_m=fall.base_m + tip_m - first.z_m[:, _START])

    def _support(self, at: _Afloat, move: Move) -> _Level:
        """The level on which that move's load rests, under the hook."""
        level_m, zeros = move.support_m, np.zeros_like(at.tip_m)
        if move.support == "deck":
            if level_m is None:
                # A load whose centre is too low for it to stand on the deck is in a hold.
                half_m = (self._loads[at.leg.move].height_m or 0.0) / 2
                vcg_m, deck_m = move.vcg_m or 0.0, self._around.edge_m
                level_m = deck_m if vcg_m > deck_m else max(vcg_m - half_m, 0.0) * bool(half_m)
            return _Level(at.above_water_m(at.x_m, at.y_m, level_m))
        if move.support == "barge":
            return _Level(zeros + (level_m or 0.0), lack="support_m" * (level_m is None))
        level_m = self._berth.quay_m if level_m is None else level_m
        return _Level(zeros + (level_m or 0.0), -1, lack="the berth's quay_m" * (level_m is None))

    def _resting(self, at: _Afloat, move: Move) -> _Level:
        """The fall that just reaches the load on its support."""
        level = self._support(at, move)
        return _Level(at.tip_m - level.base_m, -level.tides, at.leg.to_s, level.lack)

    def _under_keel(self, at: _Afloat) -> Height:
        seabed_m = self._berth.seabed_m
        lowest_m = np.min([at.above_water_m(*point) for point in self._around.keel_m], axis=(0, 1))
        found = self._berth.min_under_keel_m, lowest_m - (seabed_m or 0.0), at.times_s
        lack = "the berth's seabed_m" * (seabed_m is None)
        return Height(UNDER_KEEL, at.leg.number, *found, now=1, lack=lack)

    def _hook(self, at: _Afloat, fall: _Level, when: slice) -> Height:
        load = self._loads[at.leg.move]
        room_m = fall.base_m + 0 * at.tip_m - (load.height_m or 0.0) - load.rigging_height_m
        lack = fall.lack or "the load's height_m" * (load.height_m is None)
        found = self._crane.head_room_m, room_m.min(axis=0)[when], at.times_s[when]
        return Height(HOOK, at.leg.number, *found, 0, fall.tides, fall.time_s, lack)

    def _over(self, place: str, at: _Afloat, fall: _Level, top: _Level, over: np.ndarray) -> Height:
        gaps_m = np.where(over, at.tip_m - fall.base_m - top.base_m, np.inf).min(axis=0)
        some = over.any(axis=0)
        found = self._berth.min_clearance_m, gaps_m[some], at.times_s[some]
        tides = -top.tides, -fall.tides, fall.time_s
        return Height(OVER[place], at.leg.number, *found, *tides, fall.lack or top.lack)

    def _over_support(self, at: _Afloat, fall: _Level, move: Move) -> Height:
        """As the load sets out from its support, or has come to stand over the next."""
        first = np.zeros(at.tip_m.shape, dtype=bool)
        first[:, _START] = True
        return self._over(move.support or "quay", at, fall, self._support(at, move), first)

    def _carried(self, at: _Afloat, fall: _Level) -> Iterator[Height]:
        around, berth, tilt = self._around, self._berth, np.hypot(at.slope, at.list)
        # The load hangs plumb, and so to the low side of the tip. Its circle is widened to close
        # the gaps between the moments.
        drop_m = np.maximum(at.z_m - around.edge_m, 0.0)
        x_m, y_m = at.x_m + drop_m * at.slope, at.y_m + drop_m * at.list
        reach_m = np.full(x_m.shape, np.hypot(np.diff(x_m), np.diff(y_m)).max() / 2)
        reach_m += self._loads[at.leg.move].width_m / 2
        outboard_m = around.outboard_m(x_m, y_m)

        def top(z_m: Floats, lack: str = "") -> _Level:
            return _Level(at.above_water_m(x_m, y_m, z_m) + reach_m * tilt, lack=lack)

        if self._crane.level_luffing:
            yield self._hook(at, fall, _ALL)
        if (over := around.over_quay(x_m, y_m, reach_m)).any():
            yield self._over("quay", at, fall, self._support(at, _ON_THE_QUAY), over)
        if (over := np.abs(outboard_m) <= reach_m).any():
            rail_m = around.hull_top_m(x_m, y_m, reach_m) + (berth.rail_m or 0.0)
            lack = "the berth's rail_m" * (berth.rail_m is None)
            yield self._over("rail", at, fall, top(rail_m, lack), over)
        if (over := outboard_m <= reach_m).any():
            yield self._over("deck", at, fall, top(around.deck_m(x_m, y_m, reach_m)), over)


_ON_THE_QUAY = Move(hook_t=0.0)
