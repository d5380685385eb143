"""A vessel with no pipe network: each pump has pipes of its own to the tanks that it reaches."""

from collections.abc import Mapping, Sequence
from itertools import combinations, islice, pairwise

import numpy as np

from ballast_controller.planning._step._pipes._circuits import (
    ROUNDING_T,
    Circuits,
    StepSchedule,
    Transfer,
)
from ballast_core._model import Floats, Pump
from ballast_core.vessel import SEA

_MOST_GROUPS = 64  # subsets grow as a power of two; the smallest come first and bind most


class Pipework(Circuits):
    def __init__(
        self, pumps: Sequence[Pump], names: Sequence[str], out: frozenset[str], density_t_m3: float
    ) -> None:
        ends = [end for end in (*names, SEA) if end not in out]
        self._pumps = [
            (dict.fromkeys(filter(pump.reaches, ends)), pump.flow_m3_h * density_t_m3 / 3600)
            for pump in pumps
        ]
        circuits: list[tuple[set[str], float]] = []
        for reached, flow_t_s in self._pumps:
            if len(reached) > 1:
                joined = [each for each in circuits if (each[0] - {SEA}) & reached.keys()]
                circuits = [each for each in circuits if each not in joined]
                members = set(reached).union(*(each[0] for each in joined))
                circuits.append((members, flow_t_s + sum(each[1] for each in joined)))
        self._circuits = [members for members, _ in circuits]
        self.member = np.array(
            [[name in members for members in self._circuits] for name in names], dtype=float
        )
        self.fillable = self.drainable = self.member.sum(axis=1) > 0
        self.closed = np.array([SEA not in members for members in self._circuits], dtype=bool)
        flows_t_s = np.array([flow_t_s for _, flow_t_s in circuits], dtype=float)
        self.flow_t_s = float(flows_t_s.sum())
        self.shutoff_head_m = min((pump.shutoff_head_m for pump in pumps), default=np.inf)
        # A circuit is as busy as the larger of its filling and its emptying.
        busy_s_t = self.member / flows_t_s
        self.fill_s_t = np.hstack([busy_s_t, 0 * busy_s_t])
        self.drain_s_t = np.hstack([0 * busy_s_t, busy_s_t])
        self.groups, self.partners = self._inland(names)

    def _inland(self, names: Sequence[str]) -> tuple[Floats, Floats]:
        pumps_of = {
            end: frozenset(k for k, (ends, _) in enumerate(self._pumps) if end in ends)
            for end in (*names, SEA)
        }
        groups, partners = [], []
        for members in self._circuits:
            inland = (
                pumps_of[n] for n in names if n in members and not pumps_of[n] & pumps_of[SEA]
            )
            kinds = list(dict.fromkeys(inland))
            subsets = (s for size in range(len(kinds)) for s in combinations(kinds, size + 1))
            for subset in islice(subsets, _MOST_GROUPS):
                pumps = frozenset().union(*subset)
                if not all(pumps_of[end] & pumps for end in members):
                    groups.append([pumps_of[name] in subset for name in names])
                    partners.append([bool(pumps_of[name] & pumps) for name in names])
        shape = (len(groups), len(names))
        return np.reshape(groups, shape).T.astype(float), np.reshape(partners, shape).T.astype(
            float
        )

    def transfers(self, changes_t: Mapping[str, float]) -> tuple[Transfer, ...]:
        """Pair tanks that empty with tanks that fill; the sea gives or takes the rest."""
        found: dict[tuple[str, str], float] = {}
        for members in self._circuits:
            left_t = {name: t for name, t in changes_t.items() if name in members}
            if SEA in members:
                left_t[SEA] = -sum(left_t.values())
            while route := self._next_route(left_t, members):
                tonnes = min(-left_t[route[0]], left_t[route[-1]])
                left_t[route[0]] += tonnes
                left_t[route[-1]] -= tonnes
                for leg in pairwise(route):
                    found[leg] = found.get(leg, 0.0) + tonnes
        return tuple(Transfer(*leg, t, t / self._flow_t_s(*leg) / 60) for leg, t in found.items())

    def schedule(
        self, changes_t: Mapping[str, float], before: StepSchedule | None = None
    ) -> StepSchedule:
        """Circuits work side by side; on each, one transfer follows another."""
        transfers = self.transfers(changes_t)
        busy = (
            sum(t.minutes for t in transfers if {t.source, t.destination} <= members)
            for members in self._circuits
        )
        return StepSchedule(transfers, max(busy, default=0.0))

    def _flow_t_s(self, source: str, destination: str) -> float:
        return sum(flow for ends, flow in self._pumps if source in ends and destination in ends)

    def _next_route(self, left_t: dict[str, float], members: set[str]) -> list[str]:
        """The shortest way from a source to a sink, and among those the one that carries most."""
        routes = [
            self._route(source, sink, members)
            for source, given_t in left_t.items()
            for sink, taken_t in left_t.items()
            if given_t < -ROUNDING_T and taken_t > ROUNDING_T
        ]
        return min(
            routes,
            key=lambda way: (len(way), -min(-left_t[way[0]], left_t[way[-1]])),
            default=[],
        )

    def _route(self, source: str, sink: str, members: set[str]) -> list[str]:
        """Where no one pump reaches both ends, the water passes through the sea or a tank."""
        ways, seen = [[source]], {source}
        for way in ways:
            for ends, _ in self._pumps:
                if way[-1] in ends and ends.keys() <= members:
                    if sink in ends:
                        return [*way, sink]
                    ways += [[*way, end] for end in reversed(ends) if end not in seen]
                    seen.update(ends)
        raise AssertionError("a circuit is connected")
