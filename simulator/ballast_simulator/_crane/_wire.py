"""A load passing between its support and the hook, and the elastic wire that takes it."""

import math
from typing import NamedTuple

from ballast_core._model import greater, lesser
from ballast_core.vessel import Scenario

# For a load on a barge or lifted by ballast, where the habits state none (assumed).
_USUAL_STRETCH_M = 0.3


class Passage(NamedTuple):
    """Consecutive moves, by their numbers, that pass one load to the hook or from it."""

    first: int
    last: int
    from_t: float
    to_t: float
    support: str
    by_ballast: bool

    @property
    def lifts(self) -> bool:
        return self.to_t > self.from_t


def passages(scenario: Scenario) -> list[Passage]:
    """Hook moves of one direction and support belong together, whatever pauses lie between."""
    found: list[Passage] = []
    poses, unbroken = scenario.waypoints(), False
    for number, move in enumerate(scenario.moves, 1):
        start, end = poses[number - 1], poses[number]
        if start.hook_t == end.hook_t:
            unbroken = unbroken and start == end and not move.hoist_m
            continue
        support, by_ballast = move.support or "quay", move.by == "ballast"
        new = Passage(number, number, start.hook_t, end.hook_t, support, by_ballast)
        if unbroken and (found[-1].lifts, found[-1].support) == (new.lifts, new.support):
            old = found.pop()
            by_ballast = by_ballast or old.by_ballast
            new = new._replace(first=old.first, from_t=old.from_t, by_ballast=by_ballast)
        found.append(new)
        unbroken = True
    return found


class Wire:
    """Hook load = light + stiffness × strain, held between the light and the heavy load.

    The strain is how far winch and boom tip have risen since the wire came taut. Below zero the
    wire is slack, and beyond `lift_off_m` the load is clear. Loads are as the load cell reads them.
    """

    def __init__(self, scenario: Scenario, passage: Passage) -> None:
        habits = scenario.plant.habits
        self.support = passage.support
        self.light_t, self.heavy_t = sorted((passage.from_t, passage.to_t))
        m_per_t = (habits.wire_stretch_m or _USUAL_STRETCH_M) / self.heavy_t
        if passage.support == "barge":  # it rises as it is unloaded, like more stretch
            t_per_m = habits.barge_waterplane_m2 * scenario.water_density_t_m3
            m_per_t += scenario.plant.hook_factor / t_per_m
        self._m_per_t = m_per_t
        self.lift_off_m = (self.heavy_t - self.light_t) * m_per_t
        self.strain_m = 0.0
        self._travel_m = self._aim_t = 0.0

    @staticmethod
    def needed(scenario: Scenario, passage: Passage) -> bool:
        """Without one the hook load simply follows the lever."""
        stated = scenario.plant.habits.wire_stretch_m is not None
        return stated or passage.by_ballast or passage.support == "barge"

    def wind(self, travel_m: float, aim_t: float) -> None:
        """In this tick the winch hoists `travel_m`, or less if that passes the load `aim_t`."""
        self._travel_m, self._aim_t = travel_m, aim_t

    def advance(self, rise_m: float, give_m_per_t: float, was_t: float) -> float:
        """The hook load at the tick's end.

        At the load `was_t` the tip would rise by `rise_m`, and each further tonne holds it back
        by `give_m_per_t`. Solving for both at once keeps a stiff wire stable at any tick.
        """
        free_m, travel_m, aim_t = self.strain_m + rise_m, self._travel_m, self._aim_t
        self._travel_m = 0.0
        hook_t = self.tension_t(free_m + travel_m, give_m_per_t, was_t)
        if travel_m and (hook_t - aim_t) * travel_m > 0:
            # The driver eases the winch, but does not wind back.
            travel_m, hook_t = 0.0, self.tension_t(free_m, give_m_per_t, was_t)
            if (aim_t - hook_t) * math.copysign(1, aim_t - was_t) > 0:
                self.strain_m = (aim_t - self.light_t) * self._m_per_t
                return aim_t
        self.strain_m = free_m + travel_m - give_m_per_t * (hook_t - was_t)
        return hook_t

    def tension_t(self, free_m: float, give_m_per_t: float, was_t: float) -> float:
        """The load at which the strain is `free_m`, less the give under its excess over `was_t`."""
        strain_m = free_m + give_m_per_t * (was_t - self.light_t)
        taken_t = strain_m / (self._m_per_t + give_m_per_t)
        return lesser(self.light_t + greater(taken_t, 0.0), self.heavy_t)
