"""Which pipes a running pump drives water through."""

from collections import Counter
from collections.abc import Collection

from ballast_core.vessel import SEA, Vessel
from ballast_core.wire import PumpsTelemetry


def flowing_pipes(vessel: Vessel, state: PumpsTelemetry | None) -> list[int]:
    """Their places in the vessel's pipework. An open branch that leads nowhere carries none."""
    if not (vessel.pipework and state and state.valid):
        return []
    pipes, ends = vessel.pipework.pipes, {SEA, *(tank.name for tank in vessel.tanks)}
    running = {name for name, pump in state.pumps.items() if pump.running}
    passing = {
        place: (pipe.start, pipe.end)
        for place, pipe in enumerate(pipes)
        if (not pipe.valve or state.valves.get(pipe.valve)) and pipe.pump in {None, *running}
    }
    while blind := _dead_ends(passing, ends):
        passing = {place: nodes for place, nodes in passing.items() if place not in blind}
    flowing = {place for place in passing if pipes[place].pump}
    while True:
        reached = {node for place in flowing for node in passing[place]} - ends
        further = {place for place, nodes in passing.items() if not reached.isdisjoint(nodes)}
        if further <= flowing:
            return sorted(flowing)
        flowing |= further


def _dead_ends(passing: dict[int, tuple[str, str]], ends: Collection[str]) -> set[int]:
    met = Counter(node for nodes in passing.values() for node in nodes)
    return {
        place
        for place, nodes in passing.items()
        if any(met[node] == 1 and node not in ends for node in nodes)
    }
