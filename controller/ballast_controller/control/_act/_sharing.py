"""One tick's sharing out of the water among the pumps, and what it does to the ship."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ballast_controller.control._act._backlog import Backlog
from ballast_controller.control._state import (
    AT_REST,
    Directions,
    Intent,
    Orders,
    Pace,
    StateEstimate,
    Triple,
)
from ballast_controller.control._tuning import (
    AIM,
    BAND,
    DRAUGHT_HEEL,
    LAST_STARTS,
    NEGLIGIBLE,
    SAME_TANKS_COST,
    STARTS_A_MOVE,
    WORTH_A_START_S,
    WORTH_ANY_START_S,
)
from ballast_core._model import sign
from ballast_core.vessel import SEA, Ship

Leg = tuple[str, str]


class Demand(NamedTuple):
    """All that asks for water in one tick."""

    estimate: StateEstimate
    orders: Orders
    intent: Intent
    pace: Pace


class Work:
    """One tick's sharing out: the pumps chosen so far, and how they move the ship."""

    def __init__(self, demand: Demand, left: Backlog) -> None:
        self.estimate, self.orders, self.intent, self.pace = demand
        self.left = left
        self.legs: list[Leg] = []
        self.flow_t_s = 0.0
        self.run_on_t: dict[str, float] = {}
        self._drift, self._rates = [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]
        errors = self.estimate.errors
        self._for_draught = abs(errors[2]) > BAND and max(map(abs, errors[:2])) < 1

    def room(self, k: int, effects: Triple) -> float:
        """How far a transfer may take the heel, trim or draught."""
        room, errors = self.estimate.room(k, effects[k]), self.estimate.errors
        if self._for_draught and k < 2 and effects[2] * errors[2] < 0:
            # Heel and trim are never made worse to mend the draught.
            return min(room, DRAUGHT_HEEL - (errors[k] if effects[k] > 0 else -errors[k]))
        return room

    def safe(self, effects: Triple, water_t: float, flow_t_s: float) -> bool:
        """Whether `water_t` more of this transfer keeps the ship inside the band."""
        for k, effect in enumerate(effects):
            if abs(effect) * flow_t_s < NEGLIGIBLE:
                continue
            drift = self._drift[k] + effect * water_t
            if drift * effect > 0.0 and abs(drift) > self.room(k, effects):
                return self._rescues(effects)
        return True

    def fits(
        self, ship: Ship, range_t: Callable[[int], tuple[float, float]], leg: Leg, water_t: float
    ) -> bool:
        """Whether both tanks can spare `water_t`, besides what the pumps chosen so far claim."""
        (source, destination), index, claimed_t = leg, ship.tanks.index, self.run_on_t
        if source != SEA:
            spare_t = range_t(index[source])[0] - ship.least_t.item(index[source])
            if spare_t < water_t + claimed_t.get(source, 0.0):
                return False
        if destination == SEA:
            return True
        spare_t = ship.most_t.item(index[destination]) - range_t(index[destination])[1]
        return spare_t >= water_t + claimed_t.get(destination, 0.0)

    def _rescues(self, effects: Triple) -> bool:
        """A heel or trim out of tolerance comes first, at a cost to the draught or a lesser one."""
        errors = self.estimate.errors
        worst = int(abs(errors[1]) > abs(errors[0]))
        other = 1 - worst
        return (
            abs(errors[worst]) > 1
            and effects[worst] * errors[worst] < 0
            and (
                effects[other] * errors[other] <= 0 or abs(errors[other]) < abs(errors[worst]) - 0.2
            )
        )

    def run_s(self, effects: Triple, flow_t_s: float) -> float:
        """How long a transfer could run before the ship strays to the side of the crane's path."""
        push = self.orders.push
        main = max(range(3), key=lambda k: abs(push[k]))
        rates = [
            rate + effect * flow_t_s for rate, effect in zip(self._rates, effects, strict=True)
        ]
        # A crane that waits for the pumps takes back what they gain, and adds to the rest.
        paced = max(-rates[main] / push[main], 0.0) if abs(push[main]) > 1 - AIM else 0.0
        run_s = math.inf
        for k, rate in enumerate(rates):
            net = rate + paced * push[k]
            if abs(net) > NEGLIGIBLE and net * effects[k] > 0:
                run_s = min(run_s, max(self.room(k, effects), 0.0) / abs(net))
        return run_s

    @property
    def hurried(self) -> bool:
        """Whether each second of pumping counts, though the crane may not wait for it yet."""
        moving = self.intent.directions != AT_REST and not self.intent.winch_held
        return moving and self.orders.urgent and not self.orders.strict

    @property
    def wanted_ways(self) -> Directions:
        """The errors that hold the crane back, or in a hurry the one that is going to."""
        if any(self.pace.slowed) or not (self.hurried and self.left.total_t):
            return self.pace.slowed
        push = self.orders.push
        most = max(map(abs, push))
        heel, trim, draught = (sign(x) if abs(x) == most else 0 for x in push)
        return heel, trim, draught

    def worth_joining(self, saved_s: float, spare: int, own_spare: int, line_ups: int) -> bool:
        """One more pump only saves time, and must leave the starts that the lift cannot spare.

        All pumps are sure of `spare` starts, this one of `own_spare`, and the plan in hand needs
        so many further `line_ups`.
        """
        if saved_s > WORTH_ANY_START_S:
            return spare > LAST_STARTS or not own_spare
        needed = max(line_ups + STARTS_A_MOVE * self.orders.moves_left, LAST_STARTS)
        return saved_s > WORTH_A_START_S and spare > needed and own_spare > 0

    def may_overrun(self, effects: Triple, spare_starts: int) -> bool:
        """Whether a transfer that is done serves a waiting crane about as well as any left.

        With the last starts in hand any help will do, since a better transfer may never start.
        """
        if self.orders.strict:
            return False
        if spare_starts <= LAST_STARTS and relief_of(effects, self.pace.slowed):
            return True
        relief, transfer = relief_of(effects, self.pace.starved), self.estimate.effects.transfer
        if not relief:
            return False
        others = [relief_of(transfer(*leg), self.pace.starved) for leg in self.left.pairs()]
        return relief * SAME_TANKS_COST >= max(others, default=0.0)

    def quicker_to_overrun(self, effects: Triple, unclaimed: Backlog, lost_t: float) -> bool:
        """Whether no transfer that lacks a pump would make up the `lost_t` of a changeover."""
        ways, transfer = self.wanted_ways, self.estimate.effects.transfer
        relief = relief_of(effects, ways)
        return relief > 0 and all(
            (relief_of(transfer(*leg), ways) / relief - 1) * unclaimed.amount_t(*leg) <= lost_t
            for leg in unclaimed.pairs()
        )

    def rights(self, effects: Triple) -> bool:
        errors = self.estimate.errors
        return effects[0] * errors[0] + effects[1] * errors[1] + effects[2] * errors[2] < 0

    def claim(self, leg: Leg, effects: Triple, flow_t_s: float, run_on_t: float) -> None:
        self.legs.append(leg)
        self.flow_t_s += flow_t_s
        for end in leg:
            self.run_on_t[end] = self.run_on_t.get(end, 0.0) + run_on_t
        for k, effect in enumerate(effects):
            self._drift[k] += effect * run_on_t
            self._rates[k] += effect * flow_t_s


def relief_of(effects: Triple, ways: Directions) -> float:
    """How much a tonne gives back of the room that the crane lacks, if it does so in earnest."""
    relief = -(effects[0] * ways[0] + effects[1] * ways[1] + effects[2] * ways[2])
    return relief if relief > 0.0 and relief > 0.1 * max(map(abs, effects)) else 0.0
