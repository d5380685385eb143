"""Steady flow in a pipe network, by Newton's method on the flows round its loops.

The tanks and the sea count as one node, so a path between two of them is a loop too. Flows round
loops conserve mass, and they are right when the heads round each loop balance:

    Σ ±(level difference + n²·H₀ − r·Q·|Q|) = 0

Pipes are always full, and each mouth is at its tank's bottom. A stopped pump passes water either
way, unless a non-return valve holds it.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ballast_core._model import Floats, Pump
from ballast_core._pipework._graph import PipeGraph, drive_of

# A non-return valve is a steep straight line backwards: 30 m of head pass 0.003 m³/h.
_SEAT_M_PER_M3_H = 1e4
# Less than this is what a seat leaks, or what is left of the iteration.
_TRICKLE_M3_H = 0.05
_BALANCED_M = 1e-7
_MOST_ITERATIONS = 100
# Newton's method has nearly always finished by now; after it, each step is checked.
_FREE_ITERATIONS = 10
# The first guess, and the scale of a step, is the flow at this velocity head: 2 m/s.
_USUAL_HEAD_M = 0.2
# Assumed: a mouth that is a share s covered loses this many velocity heads times 1/s² − 1,
# and draws only air below the least share.
_AIR_LOSS, _LEAST_COVER = 50.0, 0.1
# A valve that is open less than this is on its seat.
_SEATED = 0.01


class Flows(NamedTuple):
    """Flows in m³/h. What carries none is left out."""

    ends: dict[str, float]
    """What each tank, and the sea, gains."""
    drives: dict[str, float]
    """Through each pump and gravity valve; negative from its pipe's end to its start."""
    pipes: dict[int, float]
    """By index in the vessel's pipes, with the same sign."""


class _Loops:
    """The loops that one set of open valves makes, and the pipes that lie on any."""

    def __init__(self, graph: PipeGraph, valves: frozenset[str], pumps: Mapping[str, Pump]) -> None:
        loops = _cycles(graph, valves)
        self.which = sorted({k for loop in loops for k in loop})
        self.pipes = pipes = [graph.pipes[k] for k in self.which]
        self.signs: Floats = np.array([[loop.get(k, 0.0) for k in self.which] for loop in loops])
        self.resistances = [p.resistance + (pumps[p.pump].droop if p.pump else 0.0) for p in pipes]
        self.velocity_heads = [pipe.velocity_head for pipe in pipes]
        self.usual_m3_h: Floats = np.sqrt(_USUAL_HEAD_M / np.array(self.velocity_heads))
        self.one_way = [pipe.one_way for pipe in pipes]
        self.valves = [(at, pipe.valve) for at, pipe in enumerate(pipes) if pipe.valve]
        self.drives = [(at, name) for at, pipe in enumerate(pipes) if (name := drive_of(pipe))]
        self.mouths = [
            (at, node, outward, 0.0 if outward else pipe.outlet_m or 0.0)
            for at, pipe in enumerate(pipes)
            for node, outward in ((pipe.start, True), (pipe.end, False))
            if node in graph.ends
        ]
        """Each pipe at a tank or the sea, whether it starts there, and the least level there."""
        self.last: Floats | None = None


def _cycles(graph: PipeGraph, valves: frozenset[str]) -> list[dict[int, float]]:
    """A basis of loops, each as its pipes with their directions, from a spanning tree."""
    to_root: dict[str, dict[int, float]] = {end: {} for end in graph.ends}
    loops, seen = [], set()
    for roots in (list(graph.ends), *([node] for node in graph.at)):
        if roots[0] in to_root and roots[0] not in graph.ends:
            continue
        to_root.setdefault(roots[0], {})
        for node in roots:
            for k in graph.at[node]:
                pipe = graph.pipes[k]
                if k in seen or (pipe.valve and pipe.valve not in valves):
                    continue
                seen.add(k)
                other, sign = (pipe.end, 1.0) if pipe.start == node else (pipe.start, -1.0)
                way = {**to_root[node], k: sign}
                if other in to_root:
                    back = to_root[other]
                    both = {j: way.get(j, 0.0) - back.get(j, 0.0) for j in way | back}
                    loops.append({j: each for j, each in both.items() if each})
                else:
                    to_root[other] = way
                    roots.append(other)
    return loops


class FlowSolver:
    def __init__(self, graph: PipeGraph, pumps: Mapping[str, Pump]) -> None:
        self._pumps = pumps
        self._loops = lru_cache(1024)(lambda valves: _Loops(graph, valves, pumps))

    def solve(
        self,
        openings: Mapping[str, float],
        speeds: Mapping[str, float],
        levels_m: Mapping[str, float],
        cover: Mapping[str, float],
        shares: Mapping[str, float],
        *,
        warm: bool,
    ) -> Flows:
        """`cover` is the share of each tank's mouths under water, where that is not all.

        `shares` are those of their rated flow that worn pumps give.
        """
        loops = self._loops(frozenset(name for name, at in openings.items() if at >= _SEATED))
        if not loops.which:
            return Flows({}, {}, {})
        heads_m = [0.0] * len(loops.which)
        forward = list(loops.resistances)
        for at, valve in loops.valves:
            if openings[valve] < 1:  # assumed, after a butterfly valve: 15 heads at half open
                forward[at] += loops.velocity_heads[at] * (openings[valve] ** -4 - 1)
        for at, drive in loops.drives:
            if (speed := speeds.get(drive)) and drive in self._pumps:
                heads_m[at] = speed * abs(speed) * self._pumps[drive].shutoff_head_m
                forward[at] += _wear(self._pumps[drive], shares.get(drive, 1.0))
        sides = {True: forward, False: list(forward)}
        barred = {True: [False] * len(forward), False: list(loops.one_way)}
        for at, end, outward, least_m in loops.mouths:
            heads_m[at] += max(levels_m[end], least_m) * (1 if outward else -1)
            share = cover.get(end, 1.0)
            if share <= _LEAST_COVER:
                barred[outward][at] = True
            elif share < 1:
                sides[outward][at] += loops.velocity_heads[at] * _AIR_LOSS * (share**-2 - 1)
        if len(loops.signs) == 1:
            flows_m3_h = _one_loop(loops.signs[0].tolist(), heads_m, sides, barred)
        else:
            flows_m3_h = _newton(loops, np.array(heads_m), sides, barred, warm=warm)
        return _gathered(loops, flows_m3_h)


def _wear(pump: Pump, share: float) -> float:
    """The added resistance that leaves a pump this share of its flow in its rated pipework."""
    added = pump.shutoff_head_m / pump.flow_m3_h**2 * (max(share, 1e-4) ** -2 - 1)
    return max(added, -pump.droop)


def _one_loop(
    signs: list[float],
    heads_m: list[float],
    sides: dict[bool, list[float]],
    barred: dict[bool, list[bool]],
) -> list[float]:
    head_m = sum(sign * each for sign, each in zip(signs, heads_m, strict=True))
    ways = list(enumerate(sign * head_m > 0 for sign in signs))
    if any(barred[way][at] for at, way in ways):
        return [0.0] * len(signs)
    flow_m3_h = math.sqrt(abs(head_m) / sum(sides[way][at] for at, way in ways))
    return [flow_m3_h if way else -flow_m3_h for _, way in ways]


def _newton(
    loops: _Loops,
    heads_m: Floats,
    sides: dict[bool, list[float]],
    barred: dict[bool, list[bool]],
    *,
    warm: bool,
) -> list[float]:
    signs, usual = loops.signs, loops.usual_m3_h
    ahead = np.array([sides[True], barred[True]]) * [[1.0], [_SEAT_M_PER_M3_H]]
    astern = np.array([sides[False], barred[False]]) * [[1.0], [_SEAT_M_PER_M3_H]]

    def content(flows: Floats) -> float:
        """Convex, with the unbalanced heads for its slope, so the solution is its minimum."""
        resistance, seat = np.where(flows > 0, ahead, astern)
        return float((resistance * np.abs(flows) / 3 + seat / 2) @ flows**2 - heads_m @ flows)

    flows = loops.last if warm else None
    if flows is None:
        flows = np.linalg.solve((signs * ahead[0] * usual) @ signs.T, signs @ heads_m) @ signs
    for iteration in range(_MOST_ITERATIONS):
        resistance, seat = np.where(flows > 0, ahead, astern)
        size = np.abs(flows)
        unbalanced_m = signs @ (heads_m - (resistance * size + seat) * flows)
        if np.abs(unbalanced_m).max() < _BALANCED_M:
            break
        slopes = 2 * resistance * np.maximum(size, _TRICKLE_M3_H) + seat
        step = np.linalg.solve((signs * slopes) @ signs.T, unbalanced_m) @ signs
        # The tangent at no flow is flat, and would throw the next guess far too wide.
        step /= max(1.0, (np.abs(step) / (size + usual)).max())
        if iteration >= _FREE_ITERATIONS:
            before = content(flows)
            while content(flows + step) > before and np.abs(step).max() > _TRICKLE_M3_H:
                step /= 2
        flows = flows + step
    if warm:
        loops.last = flows
    found: list[float] = flows.tolist()
    return found


def _gathered(loops: _Loops, flows_m3_h: list[float]) -> Flows:
    ends: dict[str, float] = {}
    for at, end, outward, _ in loops.mouths:
        ends[end] = ends.get(end, 0.0) + (-flows_m3_h[at] if outward else flows_m3_h[at])
    drives = ((name, flows_m3_h[at]) for at, name in loops.drives)
    return Flows(
        {end: flow for end, flow in ends.items() if abs(flow) > _TRICKLE_M3_H},
        {name: flow for name, flow in drives if abs(flow) > _TRICKLE_M3_H},
        {k: q for k, q in zip(loops.which, flows_m3_h, strict=True) if abs(q) > _TRICKLE_M3_H},
    )
