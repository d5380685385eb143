"""The gate's rule for a pipe network: water may run only where a line-up sends it."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from ballast_controller.control._state import StateEstimate
from ballast_core._pipework import OPEN_ABOVE, SHUT_BELOW, Leg, PipeNetwork, Stuck
from ballast_core.vessel import SEA
from ballast_core.wire import LineUp, PumpsTelemetry


class ValveFacts(NamedTuple):
    estimate: StateEstimate
    feedback: PumpsTelemetry
    planned: Collection[str]
    """The tanks that the plan in hand changes."""
    may_move: Callable[[str, bool], bool]
    """Whether a tank has room to be filled (True), or water to give."""


class ValveRule:
    """Judges the valves that a command names together with those that are still open.

    A line-up that the plan has no use for, or that would let other water run, is left out, and
    its valves shut. One whose valves are not all open, or whose water would run backwards, is
    stopped.
    """

    def __init__(self, network: PipeNetwork, *, sea_exchange: bool) -> None:
        self.drives = network.worst_pumps
        self._network, self._sea_exchange = network, sea_exchange
        self._last: dict[str, LineUp] = {}
        self._earlier: dict[str, Leg] = {}
        """The transfer that each running pump had before its present one."""
        self._ended: dict[str, LineUp] = {}
        """Line-ups that are over, but whose valves are still shutting."""

    def passed(self, line_ups: Mapping[str, LineUp], facts: ValveFacts) -> dict[str, LineUp]:
        named = {valve for each in line_ups.values() for valve in each.valves}
        shutting = _ajar(facts.feedback) - named - facts.estimate.stuck.open
        self._ended = {
            drive: each
            for drive, each in (self._ended | self._last).items()
            if drive not in line_ups and not shutting.isdisjoint(each.valves)
        }
        kept = {}
        for drive, line_up in line_ups.items():
            last = self._last.get(drive)
            if not (last and last.running and line_up.running):
                self._earlier.pop(drive, None)
            elif _leg(last) != _leg(line_up):
                self._earlier[drive] = _leg(last)
            # One that is under way may outlast its plan, as its pump runs down or runs on.
            known = last and _leg(line_up) in (_leg(last), self._earlier.get(drive))
            if (known or self._planned(_leg(line_up), facts)) and (
                checked := self._alone(drive, line_up, facts)
            ):
                kept[drive] = checked
        if kept and not self._tight(kept, facts):
            proposed, kept = kept, {}
            for drive in sorted(proposed, key=lambda each: each not in self._last):
                if self._tight(trial := {**kept, drive: proposed[drive]}, facts):
                    kept = trial
        self._last = kept
        return kept

    def _planned(self, leg: Leg, facts: ValveFacts) -> bool:
        """Both ends are the plan's or the sea. A tank out of the sea's reach may use a third."""
        (source, destination), network = leg, self._network
        from_plan, to_plan = (end in facts.planned for end in leg)
        if from_plan == to_plan:
            return from_plan
        by_sea = (source, SEA) if from_plan else (SEA, destination)
        if SEA in leg:
            return self._sea_exchange
        pumps = (pump for pump in network.pumps if pump not in facts.estimate.pumps_out)
        reached = any(network.connects(pump, *by_sea, facts.estimate.stuck) for pump in pumps)
        return not (self._sea_exchange and reached)

    def _alone(self, drive: str, line_up: LineUp, facts: ValveFacts) -> LineUp | None:
        network, named = self._network, set(line_up.valves)
        levels_m, openings = facts.estimate.effects.levels_m, facts.feedback.valves
        routes = [
            route
            for leg in (_leg(line_up), self._earlier.get(drive))
            if leg
            for route in network.routes(drive, *leg, facts.estimate.stuck)
            if named.issuperset(route.valves) and route.reverse == line_up.reverse
        ]
        # A line-up that names no valve leaves the plant to open a route that we have not judged.
        if not named <= network.strokes_s.keys() or not (named or routes):
            return None
        pump = network.pumps.get(drive)
        speed = max(line_up.speed, pump.min_speed) if pump else 1.0
        # A gravity line starts and stops by its own valve.
        waits = tuple(valve for valve in line_up.valves if pump or valve != drive)
        runs = line_up.running and any(
            route.flow_m3_h(levels_m[route.source], levels_m[route.destination], speed) > 0
            and all(openings.get(v, 0.0) >= OPEN_ABOVE for v in route.valves if v in waits)
            for route in routes
        )
        if runs or (pump and not line_up.running):
            return line_up
        return line_up.model_copy(update={"running": False, "valves": waits}) if waits else None

    def _tight(self, line_ups: Mapping[str, LineUp], facts: ValveFacts) -> bool:
        """Whether these line-ups let no other water run, besides that of a safe changeover."""
        network = self._network
        ajar = _ajar(facts.feedback)
        opened = ajar.union(facts.estimate.stuck.open, *(x.valves for x in line_ups.values()))

        def sound(chosen: Mapping[str, LineUp]) -> bool:
            named = {valve for each in chosen.values() for valve in each.valves}
            recent = {**self._ended, **chosen}
            rest, drives = Stuck(open=opened - named), {d: x.reverse for d, x in recent.items()}
            strays = network.strays(named, map(_leg, recent.values()), rest)
            return not (strays or network.bypassed(named, drives, rest))

        if sound(line_ups):
            return True
        changing: dict[Leg, dict[str, LineUp]] = {}
        steady: dict[str, LineUp] = {}
        for drive, line_up in line_ups.items():
            group = steady if drive not in self._earlier else changing.setdefault(_leg(line_up), {})
            group[drive] = line_up
        return sound(steady) and all(
            sound(group) or self._changes_safely(group, opened, facts)
            for group in changing.values()
        )

    def _changes_safely(
        self, line_ups: Mapping[str, LineUp], opened: frozenset[str], facts: ValveFacts
    ) -> bool:
        """Running pumps may be open to the ends that they leave, if those keep going their way."""
        estimate, states = facts.estimate, facts.feedback.pumps
        legs = [*map(_leg, line_ups.values()), *(self._earlier[drive] for drive in line_ups)]
        sources, destinations = ({leg[side] for leg in legs} for side in (0, 1))
        speeds = {drive: -x.speed if x.reverse else x.speed for drive, x in line_ups.items()}
        return (
            all(drive in states and states[drive].running for drive in line_ups)
            and estimate.tanks_out.isdisjoint(sources | destinations)
            and all(facts.may_move(t, t in destinations) for t in (sources | destinations) - {SEA})
            and self._network.overlaps_safely(
                opened, speeds, sources, destinations, estimate.effects.levels_m, margin_m=0.0
            )
        )


def _ajar(feedback: PumpsTelemetry) -> frozenset[str]:
    return frozenset(name for name, opening in feedback.valves.items() if opening > SHUT_BELOW)


def _leg(line_up: LineUp) -> Leg:
    return line_up.source, line_up.destination
