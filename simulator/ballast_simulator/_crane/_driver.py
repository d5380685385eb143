"""The driver, who works the crane through the scenario's moves or along a track."""

import bisect
import math
from collections.abc import Callable, Generator, Sequence

import simpy

from ballast_core._model import WINCH_M_S, Move, Target, clamp
from ballast_core.vessel import Pose, Scenario
from ballast_simulator._crane._drive import AXES, HOOK, LUFF, SLEW, CraneDrive
from ballast_simulator._crane._hand import Hands
from ballast_simulator._crane._wire import WATER, Passage, Wire, passages
from ballast_simulator._events import DRIVES, Faults, Process, Ticks

# On a wire, a load is hoisted at least this far above the waves' reach, and slack paid out.
_CLEAR_M, _SLACK_M = 0.3, 0.1
# Of a move of two axes: the one that leads by the first share waits until it leads by the second.
_LEAD_SHARES = 0.03, 0.01
# At a stop for ballasting the ship must lie within its target for about one roll.
_STEADY_S = 10.0
# He waits there for a permit too, until a ship that has ridden out several gusts convinces him.
_CONVINCED_S = 60.0
# A track that comes this near to a load's place is over it.
_OVER_DEG, _OVER_M = 1.0, 0.5
# The support and direction of a set-down that may be into the water.
_ASHORE = "quay", False


class CraneDriver:
    """`move` is the number of the move under way, and `resting` whether the load is supported."""

    def __init__(
        self,
        ticks: Ticks,
        scenario: Scenario,
        faults: Faults,
        attitude: Callable[[], tuple[float, float, float]],
        track: Sequence[tuple[float, Pose]] | None = None,
    ) -> None:
        self._ticks = ticks
        self._scenario = scenario
        self._faults = faults
        self._attitude = attitude
        self._habits = scenario.plant.habits
        self._rigging_t = scenario.load.rigging_t
        self._waypoints = scenario.waypoints()
        self.drive = CraneDrive(ticks, scenario, faults)
        self.hands = Hands(scenario, self.drive)
        self._held = scenario.plant.load.held is not None
        self.move = 0
        self.passage: Passage | None = None
        self.resting = not scenario.crane.hook_t
        self.done_s: float | None = None
        self.load_lost_s: float | None = None
        self.watch_until_s = math.inf
        ticks.begin(DRIVES, self._work(self._follow(track) if track else self._make()))

    def is_past(self, move: int) -> bool:
        return self.move > move or self.done_s is not None

    def _work(self, lift: Process) -> Process:
        """Do the lift, unless the load is lost, and then brake and hold."""
        drive, by_hand = self.drive, self._habits.driver_reaction_s
        while self._has_load():
            drive.driven = False
            drive.response.hear(drive.permit)
            tick = self._yield_to_hands() if self.hands.on else next(lift, None)
            if tick is None:
                self.done_s = self._ticks.start_s
                break
            drive.winching = bool(drive.demand[HOOK])
            if by_hand:  # nothing lies between this driver's levers and the drive
                drive.demand = [
                    math.copysign(min(abs(lever), drive.permitted(axis, lever < 0)), lever)
                    for axis, lever in enumerate(drive.demand)
                ]
            yield tick
        drive.demand, drive.driven, drive.winching = [0.0, 0.0, 0.0], False, False
        while True:
            if self._has_load() and self.hands.on:
                drive.driven = False
                drive.response.hear(drive.permit)
                self._yield_to_hands()
            elif drive.moving:
                drive.demand, drive.driven = [0.0, 0.0, 0.0], False
                for axis in AXES:
                    if drive.speeds[axis]:
                        drive.run(axis, 0.0, math.inf)
            yield self._ticks.next

    def _yield_to_hands(self) -> simpy.Event:
        drive = self.drive
        self.hands.work()
        if self.passage is None:
            self.resting = bool(drive.speeds[HOOK]) or drive.pose[HOOK] <= self._rigging_t
        return self._ticks.next

    def _make(self) -> Process:
        moves = self._scenario.moves
        beginning = {passage.first: passage for passage in passages(self._scenario)}
        for self.move, move in enumerate(moves, 1):
            start, end = self._waypoints[self.move - 1 : self.move + 1]
            if self.move in beginning:
                yield from self._approach(beginning[self.move])
            for _ in range(self._ticks.count(move.wait_s or 0.0)):
                self.drive.progress_s = self._ticks.end_s
                yield self._ticks.next
            if move.hoist_m:
                yield from self._hoist(move.hoist_m)
            elif move.by == "ballast":
                yield from self._await_load(start.hook_t, end.hook_t)
            elif self._habits.axes_together and _overlap(moves[self.move - 1 : self.move + 1]):
                yield from self._go(start, self._waypoints[self.move + 1], straight=False)
            else:
                yield from self._go(start, end, straight=True)
            if start == end and move.target:
                yield from self._await_ship(move.target.over(self._scenario.target))
            if self.passage and self.passage.last == self.move:
                yield from self._leave(self.passage)

    def _go(self, start: Pose, end: Pose, *, straight: bool) -> Process:
        """Work the axes that differ: along the straight line, or each at its own full speed."""
        drive = self.drive
        ways = {axis: end[axis] - start[axis] for axis in AXES if end[axis] != start[axis]}
        paces = list(drive.full)
        keeps_line = straight and len(ways) > 1
        if keeps_line:
            longest_s = max(abs(way) / drive.full[axis] for axis, way in ways.items())
            for axis, way in ways.items():
                paces[axis] = drive.response.step_above(abs(way) / longest_s, drive.full[axis])

        def lever(axis: int) -> float:
            left = end[axis] - drive.pose[axis]
            if axis == HOOK and left * ways[axis] < 0:  # pumping has taken the load beyond
                return 0.0
            return clamp(drive.lever(axis, left), -paces[axis], paces[axis])

        leading: set[int] = set()
        levers = {axis: lever(axis) for axis in ways}
        while any(levers.values()):
            if keeps_line:
                done = {axis: (drive.pose[axis] - start[axis]) / way for axis, way in ways.items()}
                least = min(done.values())
                leading = {a for a in ways if done[a] - least > _LEAD_SHARES[a in leading]}
            for axis, asked in levers.items():
                drive.run(axis, 0.0 if axis in leading else asked, end[axis])
                levers[axis] = lever(axis)
                drive.demand[axis] = 0.0 if axis in leading else levers[axis]
            yield self._ticks.next
            if drive.wire and HOOK in ways:  # the hull has since found the load
                levers[HOOK] = lever(HOOK)
        drive.demand[HOOK] = drive.speeds[HOOK] = 0.0

    def _approach(self, passage: Passage) -> Process:
        """Hook on to a load, or lower the one on the hook until it touches."""
        self.passage = passage
        if self._scenario.plant.load.buoyancy_share and (passage.support, passage.lifts) == _ASHORE:
            passage = yield from self._immerse(passage)
        if Wire.needed(self._scenario, passage):
            held = passage.lifts and self._held
            wire = self.drive.wire = Wire(self._scenario, passage, held=held)
            self._held = self._held and not held
            if not passage.lifts:
                wire.strain_m = wire.lift_off_m + self._clearance_m()
                yield from self._strain(wire, wire.lift_off_m, -1)
            elif passage.support != "deck":  # nobody hooks on to a wire that the waves snatch
                wire.strain_m = -self._scenario.weather.wave_height_m
                yield from self._strain(wire, 0.0, 1)
        elif not passage.lifts:
            yield from self._hoist(-WINCH_M_S * self._habits.hoist_clear_s)
        self.resting = True

    def _immerse(self, passage: Passage) -> Generator[simpy.Event, None, Passage]:
        """Lower the load through the surface. Returns what is left of it to be set down."""
        lifted_t = self._scenario.plant.load.buoyancy_share * (passage.from_t - passage.to_t)
        wet_t = passage.from_t - lifted_t
        wire = self.drive.wire = Wire(self._scenario, passage._replace(to_t=wet_t, support=WATER))
        wire.strain_m = wire.lift_off_m + self._clearance_m()
        yield from self._strain(wire, -self._clearance_m(), -1)
        return passage._replace(from_t=wet_t)

    def _leave(self, passage: Passage) -> Process:
        """Hoist the load clear, or slack off and let go of it."""
        wire, self.resting = self.drive.wire, False
        if wire and passage.lifts:
            yield from self._strain(wire, wire.lift_off_m + self._clearance_m(), 1)
        elif wire:
            yield from self._strain(wire, -_SLACK_M, -1)
        elif passage.lifts:
            yield from self._hoist(WINCH_M_S * self._habits.hoist_clear_s)
        self.passage = self.drive.wire = None

    def _clearance_m(self) -> float:
        over_waves_m = _CLEAR_M + self._scenario.weather.wave_height_m / 2
        return max(over_waves_m, WINCH_M_S * self._habits.hoist_clear_s)

    def _strain(self, wire: Wire, strain_m: float, way: int) -> Process:
        drive = self.drive
        while (strain_m - wire.strain_m) * way > 0 or (strain_m > wire.lift_off_m and wire.held):
            drive.wind(way * drive.full[HOOK])
            yield self._ticks.next
        drive.demand[HOOK] = drive.speeds[HOOK] = 0.0

    def _hoist(self, height_m: float) -> Process:
        drive, left_m = self.drive, height_m
        while left_m * height_m > 0:
            left_m -= drive.wind(drive.lever(HOOK, left_m / WINCH_M_S * drive.full[HOOK]))
            yield self._ticks.next
        drive.demand[HOOK] = drive.speeds[HOOK] = 0.0

    def _await_load(self, from_t: float, to_t: float) -> Process:
        while (to_t - self.drive.pose[HOOK]) * (to_t - from_t) > 0:
            yield self._ticks.next
        self.drive.progress_s = self._ticks.start_s

    def _await_ship(self, target: Target) -> Process:
        steady, bands = 0, list(zip(target.values, target.tolerances, strict=True))
        while steady < self._ticks.count(_CONVINCED_S if self._told_to_wait() else _STEADY_S):
            now = zip(self._attitude(), bands, strict=True)
            steady = steady + 1 if all(abs(at - aim) <= most for at, (aim, most) in now) else 0
            yield self._ticks.next
        self.drive.progress_s = self._ticks.start_s

    def _told_to_wait(self) -> bool:
        drive = self.drive
        ways = (drive.permitted(axis, back) for axis in (SLEW, LUFF) for back in (False, True))
        return drive.permit is not None and not any(ways)

    def _follow(self, track: Sequence[tuple[float, Pose]]) -> Process:
        """The track, between the stops for ballasting that begin and end the scenario.

        There is no wire, since the track gives the hook load.
        """
        scenario, poses = self._scenario, self._waypoints
        numbers = range(1, len(poses))
        moving = [number for number in numbers if poses[number] != poses[number - 1]] or [0]
        yield from self._stops(range(1, moving[0]))
        self.move = moving[0]
        tells_moves = any(move.target or move.support == "deck" for move in scenario.moves)
        for tick in self._steer(track):
            self.resting = bool(self.drive.demand[HOOK]) or self.drive.pose[HOOK] <= self._rigging_t
            if tells_moves and self.drive.moving:
                self.move = self._tracked_move(moving)
            yield tick
        yield from self._stops(range(moving[-1] + 1, len(poses)))

    def _tracked_move(self, moving: list[int]) -> int:
        """A hook move begins once the hook is over its place, and lasts while its load passes.

        The nearest move alone would cut off both its ends, and a deck would lose that weight.
        """
        pose, poses = Pose(*self.drive.pose), self._waypoints
        way_t = poses[self.move].hook_t - poses[max(self.move - 1, 0)].hook_t
        if way_t * self.drive.speeds[HOOK] > 0 < way_t * (poses[self.move].hook_t - pose.hook_t):
            return self.move
        move = self._scenario.move_at(pose, self.move)
        coming = next((number for number in moving if number > move), None)
        if coming is None or poses[move].hook_t != poses[max(move - 1, 0)].hook_t:
            return move
        end = poses[coming]
        over = abs(end.slew_deg - pose.slew_deg) <= _OVER_DEG
        over = over and abs(end.radius_m - pose.radius_m) <= _OVER_M
        return coming if over and end.hook_t != poses[move].hook_t else move

    def _stops(self, numbers: range) -> Process:
        for number in numbers:
            if target := self._scenario.moves[number - 1].target:
                self.move = number
                yield from self._await_ship(target.over(self._scenario.target))

    def _steer(self, track: Sequence[tuple[float, Pose]]) -> Process:
        """Steer for where the track will be a ramp's time on. It waits for a crane held back."""
        drive = self.drive
        times_s, ahead_s = [time_s for time_s, _ in track], self._scenario.vessel.crane.ramp_s
        track_s, tick_s = times_s[0] - ahead_s, self._ticks.tick_s
        aim: Sequence[float] = drive.pose.copy()
        while track_s + ahead_s < times_s[-1] + tick_s or drive.pose != list(aim):
            gaps = [abs(goal - at) for goal, at in zip(aim, drive.pose, strict=True)]
            before = aim
            if all(gap <= full * ahead_s for gap, full in zip(gaps, drive.full, strict=True)):
                track_s += tick_s
                aim = _along(track, times_s, track_s + ahead_s)
                if track_s + ahead_s < times_s[-1]:
                    drive.progress_s = self._ticks.end_s
            for axis, goal in enumerate(aim):
                lever = drive.lever(axis, goal - drive.pose[axis])
                pace = abs(goal - drive.pose[axis]) / ahead_s
                if goal == before[axis]:  # or it would close in on a standing aim for ever
                    pace = max(pace, drive.gains[axis])
                drive.demand[axis] = math.copysign(min(abs(lever), pace), lever)
                drive.run(axis, drive.demand[axis], goal)
            yield self._ticks.next
        drive.demand = [0.0, 0.0, 0.0]

    def _has_load(self) -> bool:
        """Drop the load if that fault holds. False from then on."""
        watch_s, drive = self._faults.watch_lost_load_s, self.drive
        if watch_s is not None and drive.pose[HOOK] > self._rigging_t:
            drive.pose[HOOK], drive.speeds[HOOK] = self._rigging_t, 0.0
            drive.wire = self.passage = None
            self.load_lost_s = self._ticks.start_s
            self.watch_until_s = self.load_lost_s + watch_s
        return self.load_lost_s is None


def _overlap(pair: Sequence[Move]) -> bool:
    """Whether these are a plain slew and a plain luff, in either order."""
    keys = [set(move.model_dump(exclude_defaults=True, exclude={"name"})) for move in pair]
    return keys in ([{"slew_deg"}, {"radius_m"}], [{"radius_m"}, {"slew_deg"}])


def _along(
    track: Sequence[tuple[float, Pose]], times_s: list[float], time_s: float
) -> Sequence[float]:
    after = bisect.bisect_right(times_s, time_s)
    if after in (0, len(track)):
        return track[max(after - 1, 0)][1]
    (start_s, start), (end_s, end) = track[after - 1], track[after]
    share = (time_s - start_s) / (end_s - start_s)
    return [first + share * (last - first) for first, last in zip(start, end, strict=True)]
