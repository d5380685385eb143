"""The water that the plan in hand has still to move, and the ways that it can go."""

from collections.abc import Iterator, Mapping, Sequence

from ballast_controller.control._state import StateEstimate
from ballast_controller.planning._step import Pipework
from ballast_core._model import greater, lesser
from ballast_core.vessel import SEA, Ship

_Leg = tuple[str, str]


class Backlog:
    def __init__(self, lacks_t: dict[str, float], legs_t: dict[_Leg, float]) -> None:
        self._lacks_t = lacks_t
        """By tank and the sea; negative where water must go out."""
        self._legs_t = legs_t
        """The transfers that do it, where the pumps' reach leaves no free choice."""

    def pairs(self) -> Iterator[_Leg]:
        """Every source and destination between which there is water to move."""
        for source, lack_t in self._lacks_t.items():
            if lack_t < 0:
                yield from ((source, end) for end, t in self._lacks_t.items() if t > 0)
        yield from self._legs_t

    def amount_t(self, source: str, destination: str) -> float:
        direct_t = lesser(-self._lacks_t.get(source, 0.0), self._lacks_t.get(destination, 0.0))
        return greater(direct_t, self._legs_t.get((source, destination), 0.0))

    def share_t(self, source: str, destination: str, others: Sequence[_Leg]) -> float:
        """What one more pump would move before an end is done, beside pumps on `others`."""
        drawing = 1 + sum(leg[0] == source for leg in others)
        filling = 1 + sum(leg[1] == destination for leg in others)
        lacks_t, leg = self._lacks_t, (source, destination)
        direct_t = min(-lacks_t.get(source, 0.0) / drawing, lacks_t.get(destination, 0.0) / filling)
        return max(direct_t, self._legs_t.get(leg, 0.0) / (1 + others.count(leg)))

    def beyond(self, legs: Sequence[_Leg], each_t: float) -> "Backlog":
        """What is left once a pump on each of `legs` has moved up to `each_t`."""
        left = Backlog(dict(self._lacks_t), dict(self._legs_t))
        for leg in legs:
            moved_t = lesser(left.amount_t(*leg), each_t)
            if leg in left._legs_t:
                left._legs_t[leg] = greater(left._legs_t[leg] - moved_t, 0.0)
            for end, way in zip(leg, (-1, 1), strict=True):
                if (lack_t := left._lacks_t.get(end, 0.0) * way) > 0:
                    left._lacks_t[end] = way * greater(lack_t - moved_t, 0.0)
        return left

    @property
    def total_t(self) -> float:
        return max(sum(t for t in self._lacks_t.values() if t > 0), sum(self._legs_t.values()))

    def unserved(self, legs: Sequence[_Leg], least_t: float) -> int:
        """The fewest further line-ups that the water needs, beyond `legs`."""
        served = {end for leg in legs for end in leg}
        left_t = [t for end, t in self._lacks_t.items() if end not in served and abs(t) > least_t]
        return max(sum(t > 0 for t in left_t), sum(t < 0 for t in left_t))


class TransferOrders:
    """Follows one plan's targets until the next plan's take their place."""

    def __init__(self, ship: Ship) -> None:
        self._ship = ship
        self._plan: Mapping[str, float] = {}
        self._targets_t: dict[str, float] = {}
        self._filling: dict[str, bool] = {}
        self._pipework: Pipework | None = None
        self._out: tuple[frozenset[str], frozenset[str]] | None = None
        self._restricted = any(pump.tanks is not None for pump in ship.vessel.pumps)

    def backlog(
        self,
        estimate: StateEstimate,
        targets_t: Mapping[str, float],
        run_on_t: Mapping[str | None, float],
    ) -> Backlog:
        """What is left of `targets_t` once the tanks have gained `run_on_t`."""
        lacks_t = self.lacks_t(estimate, targets_t, run_on_t)
        legs_t = self._legs_t(estimate, lacks_t) if self._restricted else {}
        # The sea makes up only what the tanks cannot give each other.
        if SEA not in estimate.tanks_out:
            lacks_t[SEA] = -sum(lacks_t.values())
        return Backlog(lacks_t, legs_t)

    def lacks_t(
        self,
        estimate: StateEstimate,
        targets_t: Mapping[str, float],
        run_on_t: Mapping[str | None, float],
    ) -> dict[str, float]:
        """The water that each tank has still to take, or if negative to give."""
        index, held_t = self._ship.tanks.index, estimate.contents_t.item
        if targets_t is not self._plan:
            self._plan, self._targets_t = targets_t, dict(targets_t)
            self._filling = {name: t > held_t(index[name]) for name, t in targets_t.items()}
        lacks_t = {}
        for name, target_t in self._targets_t.items():
            lack_t = target_t - held_t(index[name]) - run_on_t.get(name, 0.0)
            # An overshoot is left for the next plan: pumping it back would be all waste.
            filling = lack_t > 0.0
            if self._filling.get(name, filling) == filling and name not in estimate.tanks_out:
                lacks_t[name] = lack_t
        return lacks_t

    def relay(self, name: str, estimate: StateEstimate) -> None:
        """A tank that passes water on must end as planned, from either side."""
        self._targets_t.setdefault(name, estimate.contents_t.item(self._ship.tanks.index[name]))
        self._filling.pop(name, None)

    def _legs_t(self, estimate: StateEstimate, lacks_t: dict[str, float]) -> dict[_Leg, float]:
        """Tanks that share no pump exchange their water through the sea or a third tank."""
        ship, out = self._ship, (estimate.tanks_out, estimate.pumps_out)
        if self._pipework is None or out != self._out:
            pumps = [pump for pump in ship.vessel.pumps if pump.name not in estimate.pumps_out]
            self._pipework = Pipework(
                pumps, ship.tanks.names, estimate.tanks_out, ship.density_t_m3
            )
            self._out = out
        legs_t = {(t.source, t.destination): t.tonnes for t in self._pipework.transfers(lacks_t)}
        for relay in sorted({one for one, _ in legs_t} & {end for _, end in legs_t} - {SEA}):
            self.relay(relay, estimate)
        return legs_t
