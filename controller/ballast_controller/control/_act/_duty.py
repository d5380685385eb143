"""Each pump's starts, runs and rests: a large motor overheats if it is started often."""

import math
from collections import deque
from collections.abc import Collection, Mapping

from ballast_controller.control._tuning import (
    BLIND_S,
    LEAST_REST_S,
    LEAST_RUN_S,
    MOST_STARTS,
    START_DELAY_S,
    THRIFTY_STARTS,
)
from ballast_core.vessel import Vessel
from ballast_core.wire import LineUp, PumpsTelemetry

_HOUR_S = 3600.0
_OPEN = 0.99


class PumpDuty:
    def __init__(self, vessel: Vessel) -> None:
        habits = vessel.habits
        self.least_run_s = _or(habits.pump_least_run_s, LEAST_RUN_S)
        self.least_rest_s = _or(habits.pump_least_rest_s, LEAST_REST_S)
        self._start_delay_s = _or(habits.pump_start_delay_s, START_DELAY_S) + 2 * BLIND_S
        self._declared = habits.pump_starts_per_hour
        self._starts_s: dict[str, deque[float]] = {pump.name: deque() for pump in vessel.pumps}
        self._refused_at: dict[str, float] = {}
        """The number of starts after which a pump would not start again."""
        self._running: set[str] = set()
        self._stopped_s: dict[str, float] = {}
        self._ready_s: dict[str, float] = {}

    def watch(self, now_s: float, pumps: PumpsTelemetry, commanded: Mapping[str, LineUp]) -> None:
        states = pumps.pumps
        for name, starts_s in self._starts_s.items():
            state = states.get(name)
            if state is not None and state.running:
                if name not in self._running:
                    self._running.add(name)
                    self._ready_s.pop(name, None)
                    starts_s.append(now_s)
                continue
            if name in self._running:
                self._running.remove(name)
                self._stopped_s[name] = now_s
            if starts_s and now_s - starts_s[0] > _HOUR_S:
                starts_s.popleft()
            if len(starts_s) >= THRIFTY_STARTS and self._declared is None:
                self._watch_start(now_s, name, commanded.get(name), pumps.valves)

    def _watch_start(
        self, now_s: float, name: str, line_up: LineUp | None, valves: Mapping[str, float]
    ) -> None:
        """A pump that has often started, and now will not, is held by its starter's own limit."""
        ends = (line_up.valves or (line_up.source, line_up.destination)) if line_up else ()
        if not (line_up and line_up.running and all(valves.get(end, 0) >= _OPEN for end in ends)):
            self._ready_s.pop(name, None)
        elif now_s - self._ready_s.setdefault(name, now_s) > self._start_delay_s:
            self._refused_at[name] = len(self._starts_s[name])

    def starts(self, name: str) -> int:
        """In the last hour."""
        return len(self._starts_s[name])

    def spare_starts(self, name: str) -> int:
        """Those that it is sure to have left."""
        return max((self._declared or THRIFTY_STARTS) - self.starts(name), 0)

    def spare_together(self, out: Collection[str]) -> int:
        """The sure starts of all pumps but those that are `out` of service."""
        return sum(self.spare_starts(name) for name in self._starts_s if name not in out)

    def spent(self, name: str, *, needed: bool) -> bool:
        """Whether it has used up its starts. Our own limit gives way to a ship in `need`."""
        if name in self._running:
            return False
        most = self._declared or self._refused_at.get(name, math.inf if needed else MOST_STARTS)
        return self.starts(name) >= most

    def resting(self, name: str, now_s: float) -> bool:
        return self.rest_left_s(name, now_s) > 0

    def rest_left_s(self, name: str, now_s: float) -> float:
        """Until it may start again. One that still turns has not begun its rest."""
        if name in self._running:
            return math.inf
        return self.least_rest_s - (now_s - self._stopped_s.get(name, -math.inf))

    def turning(self, name: str) -> bool:
        return name in self._running

    def just_started(self, name: str, now_s: float) -> bool:
        starts_s = self._starts_s[name]
        return name in self._running and bool(starts_s) and now_s - starts_s[-1] < self.least_run_s


def _or(declared: float | None, usual: float) -> float:
    return usual if declared is None else declared
