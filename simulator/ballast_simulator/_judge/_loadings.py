"""The true loadings whose stability and strength are judged: all through each step."""

from functools import cached_property

import numpy as np

from ballast_core._stability import tightness
from ballast_core.vessel import Check, Pose, Scenario, Ship, Stability
from ballast_simulator._judge._result import TrueState

# A loading is kept once slew (°), radius (m), the hook load or a tank has moved this far from the
# last one. The last two are shares of the crane's largest load and of the tank.
_APART = 3.0, 1.0, 0.03, 0.03


class Loadings:
    """They are checked only when a result is asked for: a tick in real time has no room for it."""

    def __init__(self, scenario: Scenario, ship: Ship) -> None:
        self._scenario = scenario
        swl_t = max(point.swl_t for point in scenario.vessel.crane.load_chart)
        self._apart = np.array(
            [*_APART[:2], _APART[2] * swl_t, *(_APART[3] * ship.tanks.capacity_t)]
        )
        self._kept = np.full(len(self._apart), np.inf)
        self._surface_t_m = 0.0
        self._least_surface_t_m = 0.01 * float(ship.tanks.capacity_t.min())
        self._unchecked: list[tuple[TrueState, int]] = []
        self._least: dict[str, tuple[Check, float]] = {}

    def offer(self, state: TrueState, move: int, surface_t_m: float) -> None:
        """Keep it if it differs enough, or if a free surface has opened, which it does at once."""
        values = np.array((*state[1:4], *state.contents_t))
        opened = surface_t_m > 1.02 * self._surface_t_m + self._least_surface_t_m
        self._surface_t_m = surface_t_m
        if opened or np.count_nonzero(np.abs(values - self._kept) > self._apart):
            self._kept = values
            self.keep(state, move)

    def keep(self, state: TrueState, move: int) -> None:
        self._unchecked.append((state, move))

    def least_margins(self) -> list[tuple[Check, float]]:
        """Each check where its margin was least, with the time."""
        states, self._unchecked, least = self._unchecked, [], self._least
        for state, move in states:
            pose = Pose(state.slew_deg, state.radius_m, state.hook_t)
            for check in self._stability.during(move).checks(np.array(state.contents_t), pose):
                if check.name not in least or tightness(check) < tightness(least[check.name][0]):
                    least[check.name] = check, state.time_s
        return list(least.values())

    @cached_property
    def _stability(self) -> Stability:
        return Stability(self._scenario, errors=self._scenario.plant)
