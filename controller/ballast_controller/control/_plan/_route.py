"""Where the crane is on the declared lift, and the steps that lie ahead of it."""

import math
from itertools import chain, pairwise
from typing import NamedTuple

from ballast_controller.control._state import AT_REST, Directions, Load, Triple
from ballast_controller.control._tuning import AS_DECLARED_SHARE, CELL_ERROR_SHARE, UNDECLARED_STEPS
from ballast_core._model import Move, Target, sign
from ballast_core.vessel import Pose, Scenario, Ship

_HOOK = 2


class Mark(NamedTuple):
    """A pose to plan for, in the terms of the declared stage that it lies in."""

    pose: Pose
    number: int
    """The stage's index in the scenario's `stages()`; -1 at the start."""
    move: int
    target: Target
    corridor: Target


class Step(NamedTuple):
    directions: Directions
    run: tuple[Mark, ...]
    """The end of this step, and of each later one of the same movement."""
    later: tuple[Mark, ...] = ()
    """The declared steps that follow."""
    until: tuple[int, float] = (0, math.inf)
    """An axis, and the signed value past which the step is over."""

    def passed(self, pose: Pose) -> bool:
        axis, mark = self.until
        return pose[axis] * self.directions[axis] > mark


class Route:
    """Moves are counted from 1, as in the scenario. Move 0 is the start."""

    def __init__(self, scenario: Scenario, ship: Ship, noise_bands: Triple) -> None:
        rules, self._crane = scenario.ballasting, scenario.vessel.crane
        self.move: int = 0
        self.on_route = rules.declared
        """Whether the crane's last motion was one of the declared lift."""
        self._found = False
        self.ship = self._ship = ship
        """With the deck loads where they are now."""
        self.weighed_t: dict[int, float] = {}
        """The measured hook load at the end of earlier moves, where deck loads need it."""
        self._swl_t = max(point.swl_t for point in self._crane.load_chart)
        self._sizes = (rules.slew_step_deg, rules.luff_step_m, rules.hoist_step_t)
        self._noise_bands = noise_bands
        self._moves: tuple[Move, ...] = scenario.moves if rules.declared else ()
        self._waypoints = scenario.waypoints()[: len(self._moves) + 1]
        self._ways = [AT_REST, *(_directions(a, b) for a, b in pairwise(self._waypoints))]
        stages = scenario.stages() if rules.declared else []
        self.stages = [Mark(x.pose, k, x.move, x.target, x.corridor) for k, x in enumerate(stages)]
        self._start = Mark(scenario.start, -1, 0, scenario.target, scenario.target)
        self.done = 0
        """The number of stages that lie behind."""
        self._has_deck_loads = any(move.support == "deck" for move in self._moves)
        self._turns_deg = 0.0
        heaviest_t = max(pose.hook_t for pose in self._waypoints)
        # The crane is on the declared lift while it is this near: a load is seldom as declared.
        self._near = (3.0, 1.0, max(AS_DECLARED_SHARE * heaviest_t, 3 * noise_bands[_HOOK]))
        self._boxes = {
            number: [[self._reach(number, axis, k) for k in range(3)] for axis in range(3)]
            for number in range(1, len(self._waypoints))
        }

    def _reach(self, number: int, axis: int, k: int) -> tuple[float, float]:
        """The least and the most of axis `k`, while `axis` makes its part of that move."""
        # A driver may begin the next move before this one is over, or end the last one late.
        beyond = int(_HOOK not in (k, axis) and k != axis)
        poses = self._waypoints[max(number - 1 - beyond, 0) : number + 1 + beyond]
        values = [pose[k] for pose in poses]
        return min(values) - self._near[k], max(values) + self._near[k]

    @property
    def stage(self) -> Mark:
        """The step that the crane is in, or has last made."""
        if self.done < len(self.stages) and self.stages[self.done].move <= self.move:
            return self.stages[self.done]
        if self.done:
            return self.stages[self.done - 1]
        return self._start

    @property
    def corridor(self) -> Target:
        """What must hold now: once a step is made, its target."""
        stage = self.stage
        return stage.corridor if stage.number >= self.done else stage.target

    @property
    def ballasting(self) -> bool:
        """Whether the lift stands until the ship is within its target."""
        stage = self.stage
        return self._ways[stage.move] == AT_REST and stage.number >= self.done

    @property
    def at_hold_point(self) -> bool:
        """Whether that is a stop for ballasting, and not a mere pause."""
        return self.on_route and self.ballasting and bool(self._moves[self.stage.move - 1].target)

    @property
    def moves_left(self) -> int:
        return sum(ways != AT_REST for ways in self._ways[self.move + 1 :])

    def follow(self, pose: Pose, directions: Directions, load: Load, *, in_target: bool) -> None:
        """Keep up with a crane at `pose` that moves in `directions`."""
        if not self._found:
            self._found = True
            self._locate(pose)
        if directions != AT_REST:
            found = [self._find(pose, k, way) for k, way in enumerate(directions) if way]
            self.on_route = any(found) or (self.on_route and self._settles(pose, directions))
            self.move = min(filter(None, found), default=self.move)
        elif self._stop_is_next(pose, load) and (in_target or self._ways[self.move] != AT_REST):
            self.move, in_target = self.move + 1, False  # that was the last move's target
        self.done = self._count_done(pose, in_target=in_target)
        if self._has_deck_loads:
            self._weigh(pose)

    def give_up(self) -> None:
        """The load is lost. What lies on deck stays there, and the lift's usual target holds."""
        self.on_route = self._has_deck_loads = False
        self._moves, self._ways, self.stages, self.move, self.done = (), [AT_REST], [], 0, 0

    def _locate(self, pose: Pose) -> None:
        """A controller may start in the middle of the lift. Of two places, it assumes neither."""
        if all(
            abs(a - b) <= near
            for a, b, near in zip(pose, self._start.pose, self._near, strict=True)
        ):
            return
        numbers = {self._find(pose, k, way) for k in range(3) for way in (1, -1)} - {0}
        self.on_route = bool(numbers) and max(numbers) - min(numbers) < len(numbers)
        self.move = min(numbers, default=0)

    def _settles(self, pose: Pose, directions: Directions) -> bool:
        """Whether only the hook load changes, near the declared one: its mean lags the winch."""
        off_t = abs(pose.hook_t - self._waypoints[self.move].hook_t)
        return directions[:_HOOK] == (0, 0) and off_t <= self._near[_HOOK]

    def _stop_is_next(self, pose: Pose, load: Load) -> bool:
        """Whether the crane has arrived where the lift pauses, or stops for ballasting."""
        if self._ways[self.move + 1 : self.move + 2] != [AT_REST] or not self.on_route:
            return False
        return self._left(self.move, pose, load, self._near) == AT_REST

    def _count_done(self, pose: Pose, *, in_target: bool) -> int:
        ways, here = self._ways[self.move], self._unwound(pose)
        for number, stage in enumerate(self.stages):
            if stage.move > self.move:
                return number
            if stage.move == self.move and (
                _short_of(stage.pose, here, ways, self._noise_bands) != AT_REST
                or (ways == AT_REST and not in_target and number >= self.done)
            ):
                return number
        return len(self.stages)

    def _weigh(self, pose: Pose) -> None:
        """A load that is carried weighs what the hook says, whatever was declared."""
        weighed_t = dict(self.weighed_t)
        carrying = not self._ways[self.move][_HOOK]
        for number in range(self.move - 1, 0, -1):
            known_t = weighed_t.get(number, math.inf)
            if known_t == math.inf or (
                carrying and abs(known_t - pose.hook_t) > self._noise_bands[_HOOK]
            ):
                weighed_t[number] = pose.hook_t
            if self._ways[number][_HOOK]:
                break
        weighed_t = {number: t for number, t in weighed_t.items() if number < self.move}
        if weighed_t != self.weighed_t or not weighed_t:
            self.weighed_t, self.ship = weighed_t, self._ship.during(self.move, weighed_t)

    def centre(self, pose: Pose) -> Triple:
        """The heel, trim and draught to hold at `pose`: a move's are reached evenly along it."""
        stage = self.stage
        start, _, _, before, _ = self.stages[stage.number - 1] if stage.number > 0 else self._start
        share = _progress(start, stage.pose, self._unwound(pose))
        heel, trim, draught = (
            a + share * (b - a) for a, b in zip(before.values, stage.target.values, strict=True)
        )
        return heel, trim, draught

    def expected(self, pose: Pose, load: Load) -> tuple[int, Directions]:
        """The move to be made next, and its directions; move 0 if there is none."""
        if self.on_route and not self.ballasting:
            for number in range(self.move, len(self._ways)):
                slew_deg, radius_m, within_t = self._noise_bands
                if load == "passing over" and self._hands_over(number):
                    within_t += CELL_ERROR_SHARE * self._waypoints[number].hook_t
                ways = self._left(number, pose, load, (slew_deg, radius_m, within_t))
                if ways != AT_REST:
                    return number, ways
        return 0, AT_REST

    def by_ballast(self, number: int) -> bool:
        return self._moves[number - 1].by == "ballast"

    def leads_to_ballast(self, number: int) -> bool:
        """Whether the pumps are to pass over that move's load, or the rest of it."""
        return self.by_ballast(number) or self._hands_over(number)

    def _hands_over(self, number: int) -> bool:
        goes_on = self._ways[number + 1 : number + 2] == [self._ways[number]]
        return goes_on and self.by_ballast(number + 1)

    def load_passed_share(self, number: int, pose: Pose) -> float:
        """How much of that move's hoist or set-down is done."""
        start, end = self._waypoints[max(number - 1, 0)], self._waypoints[number]
        change_t = end.hook_t - start.hook_t
        return (pose.hook_t - start.hook_t) / change_t if change_t else 1.0

    def _left(self, number: int, pose: Pose, load: Load, within: Triple) -> Directions:
        """The directions in which a move is not yet made."""
        ways, end = self._ways[number], self._waypoints[number]
        slew, luff, hoist = _short_of(end, self._unwound(pose), ways, within)
        # A load that hangs is lifted, though it be lighter than declared.
        return slew, luff, 0 if hoist > 0 and load == "hanging" and number == self.move else hoist

    def _unwound(self, pose: Pose) -> Pose:
        return pose._replace(slew_deg=pose.slew_deg - self._turns_deg) if self._turns_deg else pose

    def _find(self, pose: Pose, axis: int, way: int) -> int:
        """The declared move that takes `axis` this way from `pose`, or 0."""
        last, first = len(self._ways) - 1, max(self.move, 1)
        for number in chain(range(first, last + 1), range(1, first)):
            if self._ways[number][axis] != way:
                continue
            start, end = self._waypoints[number - 1 : number + 1]
            # An encoder that wraps, or a restart, may have lost whole turns.
            turns_deg = 360 * round((pose.slew_deg - (start.slew_deg + end.slew_deg) / 2) / 360)
            here = pose.slew_deg - turns_deg, pose.radius_m, pose.hook_t
            goes_on = number < last and self._ways[number + 1][axis] == way
            overrun = (
                -self._noise_bands[axis] if goes_on else self._near[axis] / (1 + 2 * (axis < 2))
            )
            if (here[axis] - end[axis]) * way > overrun:
                continue
            boxes = self._boxes[number][axis]
            if all(least <= at <= most for at, (least, most) in zip(here, boxes, strict=True)):
                self._turns_deg = turns_deg
                return number
        return 0

    def at_rest(self, pose: Pose) -> Step:
        return Step(AT_REST, (self.stage._replace(pose=pose),))

    def step(self, pose: Pose, directions: Directions, load: Load) -> Step:
        """The step that the crane enters by moving from `pose` in `directions`."""
        goal, sizes, numbers = list(pose), list(self._sizes), []
        for k, way in enumerate(directions):
            if way and (number := self._find(pose, k, way)):
                numbers.append(number)
                for axis, declared in enumerate(self._ways[number]):
                    end = self._waypoints[number][axis] + self._turns_deg * (axis == 0)
                    if (end - pose[axis]) * declared > 0:
                        goal[axis] = end
            elif way and not (k == _HOOK and way > 0 and load == "hanging"):
                size = sizes[k] = sizes[k] or self._swl_t / 10
                passed = math.floor((way * pose[k] + self._noise_bands[k]) / size)
                goal[k] = self._on_chart(k, way * size * (passed + UNDECLARED_STEPS), pose)
        poses, until = self._divide(pose, Pose(*goal), directions, sizes)
        if not numbers:
            here = self.stage
            return Step(directions, tuple(here._replace(pose=each) for each in poses), (), until)
        run = tuple(self._stage_at(min(numbers), each) for each in poses)
        return Step(directions, run, self._as_measured(max(numbers), poses[-1]), until)

    def _on_chart(self, axis: int, value: float, pose: Pose) -> float:
        if axis == 0:
            return value
        least, most = (0.0, self._crane.chart_at(pose.radius_m)[0])
        if axis == 1:
            least, most = self._crane.reach_m
        return min(max(value, min(least, pose[axis])), max(most, pose[axis]))

    def _divide(
        self, pose: Pose, goal: Pose, directions: Directions, sizes: list[float | None]
    ) -> tuple[list[Pose], tuple[int, float]]:
        """Steps end on multiples of their size, along the moving axis that has most of them."""
        counts = [
            abs(goal[k] - pose[k]) / (sizes[k] or math.inf) if directions[k] else -1
            for k in range(3)
        ]
        lead = counts.index(max(counts))
        way, size, band = directions[lead], sizes[lead], self._noise_bands[lead]
        at, last = way * pose[lead], way * goal[lead]
        poses = []
        mark = size * (math.floor((at + band) / size) + 1) if size else math.inf
        while size and mark < last - 1e-9:
            share = (mark - at) / (last - at)
            axes = [a + share * (b - a) for a, b in zip(pose, goal, strict=True)]
            axes[lead] = way * mark
            poses.append(Pose(*axes))
            mark += size
        # Noise at a boundary must end a step only once, and at a move's end not at all.
        until = way * poses[0][lead] + band if poses else max(at, last) + self._near[lead] / 3
        return [*poses, goal], (lead, until)

    def _stage_at(self, number: int, pose: Pose) -> Mark:
        ways, here = self._ways[number], self._unwound(pose)
        stages = [stage for stage in self.stages if stage.move == number]
        for stage in stages:
            if _short_of(here, stage.pose, ways, self._noise_bands) == AT_REST:
                return stage._replace(pose=pose)
        return stages[-1]._replace(pose=pose)

    def _as_measured(self, number: int, pose: Pose) -> tuple[Mark, ...]:
        """The steps after a move. An axis keeps its measured value until a move changes it."""
        later = []
        for stage in self.stages:
            if stage.move > number:
                end = stage.pose._replace(slew_deg=stage.pose.slew_deg + self._turns_deg)
                ways = self._ways[stage.move]
                pose = Pose(*(end[k] if way else pose[k] for k, way in enumerate(ways)))
                later.append(stage._replace(pose=pose))
        return tuple(later)


def _directions(start: Pose, end: Pose) -> Directions:
    slew, luff, hoist = (sign(b - a) for a, b in zip(start, end, strict=True))
    return slew, luff, hoist


def _short_of(end: Pose, pose: Pose, ways: Directions, within: Triple) -> Directions:
    """Those of `ways` in which `pose` has yet to come `within` reach of `end`."""
    slew, luff, hoist = ways
    return (
        slew if slew and (end[0] - pose[0]) * slew > within[0] else 0,
        luff if luff and (end[1] - pose[1]) * luff > within[1] else 0,
        hoist if hoist and (end[2] - pose[2]) * hoist > within[2] else 0,
    )


def _progress(start: Pose, end: Pose, pose: Pose) -> float:
    shares = [(at - a) / (b - a) for a, b, at in zip(start, end, pose, strict=True) if a != b]
    return min(max(min(shares, default=1.0), 0.0), 1.0)
