"""What the driver wants: from the levers where they exist, else from motion and the lift."""

import math

from ballast_controller.control._plan._by_ballast import Turn
from ballast_controller.control._plan._route import Route
from ballast_controller.control._state import (
    AT_REST,
    CraneState,
    Directions,
    Intent,
    Load,
    Pace,
    StateEstimate,
    Triple,
)
from ballast_controller.control._tuning import (
    AIM,
    AS_DECLARED_SHARE,
    DEADLOCK_S,
    LEAST_TURN,
    NOT_FOLLOWING,
    PUMPS_IDLE_S,
    REPLAN_INTERVAL_S,
    REST_BAND,
    STRAIN_SHARE,
    TRIAL_S,
    WAITING_DECLARED_S,
    WAITING_S,
    WINCH_IDLE_S,
)

_HOOK = 2


class IntentReader:
    def __init__(self, route: Route, *, by_hand: bool) -> None:
        """A driver who follows advice `by_hand` lets go of the lever while the advice is zero."""
        self.intent = Intent()
        self.load: Load = "resting"
        self.asked_way = 0
        """The operator has asked for the pumps to lift the load (1), or to land it (−1)."""
        self._route, self._by_hand = route, by_hand
        self._seen: Directions = AT_REST
        self._pumped_s = 0.0
        self._upright_s = -math.inf
        self._read_s = self._load_moved_s = self._clear_since_s = -math.inf
        self._driven_s = self._free_s = math.inf
        self._errors_then: Triple = (0.0, 0.0, 0.0)
        self._not_following = self._pumping = False
        self._held_way = self._held_for = 0
        self._turning_s = self._ballasted_s = 0.0

    def read(
        self, now_s: float, estimate: StateEstimate, crane: CraneState, pace: Pace, *, pumping: bool
    ) -> Intent:
        seen, self._pumping = estimate.directions, pumping
        lifted = self.intent.by_ballast and not (seen[0] or seen[1] or crane.levers[_HOOK])
        if not self.follow(now_s, estimate, crane, self.intent.directions if lifted else None):
            return self.intent
        if crane.blind:
            # The pose is in doubt, and the only move left is to land the load.
            self.intent = Intent((0, 0, -1), certain=True) if seen[_HOOK] < 0 else Intent()
            return self.intent
        if seen != AT_REST or self._driven_s == math.inf:
            self._driven_s = now_s
        winch_waits = pace.waits_for and self.intent.directions[_HOOK]
        if seen != AT_REST or winch_waits or self._free_s == math.inf:
            self._free_s = now_s
        self._pumped_s = now_s if pumping or not lifted else self._pumped_s
        if lifted and self._still_passing(now_s, estimate, crane):
            return self.intent
        if self.intent.by_ballast or any(crane.levers):
            self.asked_way = 0
        if seen != AT_REST:
            self.intent = Intent(seen, certain=True)
        else:
            self.intent = self._guess(now_s, estimate, crane, pace, pumping=pumping)
        if way := self._winch_held(now_s, estimate, pumping=pumping):
            self.intent = Intent((0, 0, way), upright=True, winch_held=way)
        if self._at_hold_point(now_s, pumping=pumping):
            self.intent = Intent(hold_point=True)
        return self.intent

    def follow(
        self,
        now_s: float,
        estimate: StateEstimate,
        crane: CraneState,
        ways: Directions | None = None,
    ) -> bool:
        """Keep up with the load and the declared lift. Returns whether it was time to."""
        seen = estimate.directions
        if seen == self._seen and now_s - self._read_s < REPLAN_INTERVAL_S:
            return False
        self._seen, self._read_s = seen, now_s
        self._watch_load(now_s, estimate, crane)
        # A stop for ballasting ends well inside its target, unless no pump is left working on it.
        share = AIM if self._pumping else REST_BAND
        in_target = (
            max(abs(e) + s for e, s in zip(estimate.errors, estimate.spreads, strict=True)) < share
        )
        self._route.follow(estimate.pose, ways or seen, self.load, in_target=in_target)
        return True

    def wait(self) -> None:
        """The crane is not free to move, so its standing still says nothing."""
        self._driven_s = self._free_s = math.inf
        self.intent, self._held_way, self._held_for, self.asked_way = Intent(), 0, 0, 0

    def ask(self, way: int) -> None:
        """It lasts until the load has passed over, a lever is worked, or the lift holds."""
        self.asked_way, self._not_following, self._load_moved_s = way, False, -math.inf
        self.intent = Intent()

    def _at_hold_point(self, now_s: float, *, pumping: bool) -> bool:
        """A lull may put the ship within the target long before she will stay there.

        A lever overrules it, and so do pumps that stand: they may have no way to get her there.
        """
        there = self._route.at_hold_point and self.intent.directions == AT_REST
        if pumping or not there:
            self._ballasted_s = now_s
        return there and now_s - self._ballasted_s < PUMPS_IDLE_S

    def _winch_held(self, now_s: float, estimate: StateEstimate, *, pumping: bool) -> int:
        """The way that the winch waits to go while room is made: once a move, and not for long."""
        route, intent = self._route, self.intent
        if self._held_way:
            self._turning_s = now_s if pumping else self._turning_s
            left = estimate.directions[:_HOOK] != (0, 0)
            made = not pumping and Turn(estimate, self._held_way).room >= LEAST_TURN
            if left or made or now_s - self._turning_s > WINCH_IDLE_S:
                self._held_way = 0
            self._free_s = self._driven_s = now_s
            return self._held_way
        way = intent.directions[_HOOK]
        if not way or intent.by_ballast or intent.directions != (0, 0, way):
            return 0
        number, ways = route.expected(estimate.pose, self.load)
        if (
            ways == intent.directions
            and number != self._held_for
            and route.leads_to_ballast(number)
            and route.load_passed_share(number, estimate.pose) < STRAIN_SHARE
            and Turn(estimate, way).room < LEAST_TURN
        ):
            self._held_way, self._held_for, self._turning_s = way, number, now_s
        return self._held_way

    def _watch_load(self, now_s: float, estimate: StateEstimate, crane: CraneState) -> None:
        """Ballast changes the hook load, and hardly the heel, while the load still rests."""
        if crane.moved_s[_HOOK] != self._load_moved_s or not self.intent.by_ballast:
            self._not_following = self._not_following and crane.moved_s[_HOOK] == self._load_moved_s
            self._load_moved_s, self._errors_then = crane.moved_s[_HOOK], estimate.errors
        elif math.dist(estimate.errors[:2], self._errors_then[:2]) > NOT_FOLLOWING:
            self._not_following = True
        passing = crane.load == "passing over"
        clear = self._not_following or (passing and self._seems_clear(now_s, estimate, crane))
        self.load = "hanging" if passing and clear else crane.load

    def _seems_clear(self, now_s: float, estimate: StateEstimate, crane: CraneState) -> bool:
        """With no lever to show the winch: the load has all come on, and comes no further."""
        route = self._route
        if crane.wired[_HOOK] or crane.last_ways[_HOOK] <= 0 or self.intent.by_ballast:
            return False
        if (
            route.on_route
            and route.load_passed_share(route.move, estimate.pose) < 1 - AS_DECLARED_SHARE
        ):
            return False
        if self.load == "hanging" and crane.moved_s[_HOOK] == self._clear_since_s:
            return True
        self._clear_since_s = crane.moved_s[_HOOK]
        return now_s - max(self._free_s, self._clear_since_s) > DEADLOCK_S + crane.hook_lag_s

    def _still_passing(self, now_s: float, estimate: StateEstimate, crane: CraneState) -> bool:
        unfinished = self._route.expected(estimate.pose, self.load)[0] == self._route.move
        unfinished = unfinished or self.asked_way != 0
        following = now_s - self._load_moved_s < TRIAL_S * 2 / 3 + crane.hook_lag_s
        # Pumps stand for a while when they change over, and for good when the band is used up.
        following = following and now_s - self._pumped_s < WAITING_S
        return not self._not_following and (unfinished or following)

    def _guess(
        self, now_s: float, estimate: StateEstimate, crane: CraneState, pace: Pace, *, pumping: bool
    ) -> Intent:
        route = self._route
        number, ways = route.expected(estimate.pose, self.load)
        if self.asked_way:
            return Intent((0, 0, self.asked_way), certain=True, by_ballast=True)
        if number and route.by_ballast(number) and not self._not_following:
            return Intent(ways, certain=True, by_ballast=True)
        silent = [self._by_hand or not wired for wired in crane.wired]
        if ways[_HOOK] and not silent[_HOOK]:
            return Intent()  # to make room for the winch would be to pass a resting load over
        unread = all(silent) or any(
            way and quiet for way, quiet in zip(crane.last_ways, silent, strict=True)
        )
        stood_s = now_s - self._driven_s
        if unread and stood_s > (WAITING_DECLARED_S if route.on_route else WAITING_S):
            # Once in each standstill. After that, the move that is expected has its turn again.
            if self._upright_s < self._driven_s and pace.boxed_in and not pace.waits_for:
                self._upright_s = now_s
            if now_s - self._upright_s < WAITING_S or (self.intent.upright and pumping):
                return Intent(upright=True)
        if route.on_route:
            # In the middle of a move, a driver may have let go only because the crane stood.
            wanted = [
                way * (number == route.move or (unread and silent[k])) for k, way in enumerate(ways)
            ]
        else:
            last = crane.moved_s.index(max(crane.moved_s))
            wanted = [way * (k == last and silent[k]) for k, way in enumerate(crane.last_ways)]
        return Intent((wanted[0], wanted[1], wanted[2]))
