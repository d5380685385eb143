"""Moorings, fenders and the ground: springs that hold the hull, and may let go.

A spring of k times the hull's own stiffness, which bears from the angle a, leaves her at

    held = (free + k·a) / (1 + k)

where `free` is the angle at which her weights and the wind alone would float her.
"""

from collections.abc import Sequence

from ballast_core._model import Restraint
from ballast_core.vessel import Scenario
from ballast_simulator._hull._weather import tide_m

Attitude = tuple[float, float, float]
"""Heel (°), trim (°) and draught (m)."""


class Restraints:
    def __init__(self, scenario: Scenario, start: Attitude) -> None:
        self._scenario, self._start = scenario, start
        self._holding = list(scenario.plant.restraints)
        self._grounded_at: Attitude | None = None
        self.stiffer = [1.0, 1.0, 1.0]
        """Her stiffness in heel, trim and draught, over that of the free hull."""
        self.stored = [0.0, 0.0, 0.0]
        """How far she would move if everything let go."""

    def hold(self, time_s: float, free: Attitude, now: Attitude) -> Attitude:
        """Where she comes to rest. `now` is where she is, which decides what touches her."""
        sums, self.stiffer = list(free), [1.0, 1.0, 1.0]
        for each in self._holding:
            for k, anchor in enumerate(self._bearing(each, time_s, free, now)):
                sums[k] += each.stiffness_factor * anchor
                self.stiffer[k] += each.stiffness_factor
        heel, trim, draught = (a / b for a, b in zip(sums, self.stiffer, strict=True))
        self.stored = [free[0] - heel, free[1] - trim, free[2] - draught]
        self._holding = [each for each in self._holding if not self._lets_go(each, time_s)]
        return heel, trim, draught

    def _bearing(
        self, restraint: Restraint, time_s: float, free: Attitude, now: Attitude
    ) -> Sequence[float]:
        """The heel, and for the ground the trim and draught, from which it pushes her back."""
        if restraint.kind == "ground":
            depth_m = self._start[2] + restraint.clearance_m + tide_m(self._scenario, time_s)
            self._grounded_at = (self._grounded_at or now) if free[2] >= depth_m else None
            return (*self._grounded_at[:2], depth_m) if self._grounded_at else ()
        turned_deg = now[0] - self._start[0]
        if turned_deg >= restraint.gap_deg and restraint.side != "starboard":
            return (self._start[0] + restraint.gap_deg,)
        if turned_deg <= -restraint.gap_deg and restraint.side != "port":
            return (self._start[0] - restraint.gap_deg,)
        return ()

    def _lets_go(self, restraint: Restraint, time_s: float) -> bool:
        most_deg, last_s = restraint.lets_go_deg, restraint.lets_go_s
        return bool((most_deg and abs(self.stored[0]) > most_deg) or (last_s and time_s >= last_s))
