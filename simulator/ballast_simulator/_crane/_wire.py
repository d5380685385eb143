"""A load passing between its support and the hook, and the elastic wire that takes it."""

import math
from typing import NamedTuple

from ballast_core._model import greater, lesser
from ballast_core.vessel import Scenario

# For a load on a barge or lifted by ballast, where the habits state none (assumed).
_USUAL_STRETCH_M = 0.3
# A load is under water this far after it touches it, and snags this far off its support (assumed).
_IMMERSION_M, _SNAGGED_AFTER_M = 2.0, 0.15

WATER = "water"
"""The support of a load that is being immersed."""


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
    wire is slack, and beyond `lift_off_m` the load is clear. A load that is held down takes more
    from `_caught_m` on, until it tears free. Loads are as the load cell reads them.
    """

    def __init__(self, scenario: Scenario, passage: Passage, *, held: bool = False) -> None:
        habits, load = scenario.plant.habits, scenario.plant.load
        self.support = passage.support
        self.light_t, self.heavy_t = sorted((passage.from_t, passage.to_t))
        m_per_t = (habits.wire_stretch_m or _USUAL_STRETCH_M) / self.heavy_t
        if passage.support == "barge":  # it rises as it is unloaded, like more stretch
            t_per_m = habits.barge_waterplane_m2 * scenario.water_density_t_m3
            m_per_t += scenario.plant.hook_factor / t_per_m
        elif passage.support == WATER:
            m_per_t += _IMMERSION_M / (self.heavy_t - self.light_t)
        self.m_per_t = m_per_t
        self.lift_off_m = (self.heavy_t - self.light_t) * m_per_t
        self._caught_m = math.inf
        if held:
            self._caught_m = self.lift_off_m + _SNAGGED_AFTER_M * (load.held == "snagged")
        self._freed_t = self.heavy_t * (1 + (load.holds_share or math.inf))
        self.strain_m = 0.0
        self._travel_m = self._aim_t = 0.0

    @staticmethod
    def needed(scenario: Scenario, passage: Passage) -> bool:
        """Without one the hook load simply follows the lever."""
        plant = scenario.plant
        tidal = scenario.weather.tide_m_h or scenario.tide
        touches = plant.load.held or plant.load.buoyancy_share or tidal
        stated = plant.habits.wire_stretch_m is not None or bool(touches)
        return stated or passage.by_ballast or passage.support == "barge"

    @property
    def held(self) -> bool:
        """Whether something holds the load down, or is going to."""
        return self._caught_m < math.inf

    @property
    def caught(self) -> bool:
        return self.strain_m >= self._caught_m

    @property
    def resting(self) -> bool:
        return self.strain_m < self.lift_off_m or self.caught

    @property
    def bears(self) -> bool:
        """Whether hook and support share the load, so that the tip's height sets the shares."""
        return self.strain_m > 0.0 and self.resting

    def wind(self, travel_m: float, aim_t: float) -> None:
        """In this tick the winch hoists `travel_m`, or less if that passes the load `aim_t`."""
        self._travel_m, self._aim_t = travel_m, aim_t

    def advance(self, rise_m: float, give_m_per_t: float, was_t: float) -> float:
        """The hook load at the tick's end.

        At the load `was_t` the tip would rise by `rise_m`, and each further tonne holds it back
        by `give_m_per_t`. Solving for both at once keeps a stiff wire stable at any tick.
        """
        if was_t >= self._freed_t:
            self._caught_m = math.inf
        free_m, travel_m, aim_t = self.strain_m + rise_m, self._travel_m, self._aim_t
        self._travel_m = 0.0
        hook_t = self.tension_t(free_m + travel_m, give_m_per_t, was_t)
        if travel_m and (hook_t - aim_t) * travel_m > 0:
            # The driver eases the winch, but does not wind back.
            travel_m, hook_t = 0.0, self.tension_t(free_m, give_m_per_t, was_t)
            if (aim_t - hook_t) * math.copysign(1, aim_t - was_t) > 0:
                self.strain_m = self._strain_at_m(aim_t)
                return aim_t
        self.strain_m = free_m + travel_m - give_m_per_t * (hook_t - was_t)
        return hook_t

    def tension_t(self, free_m: float, give_m_per_t: float, was_t: float) -> float:
        """The load at which the strain is `free_m`, less the give under its excess over `was_t`."""
        m_per_t = self.m_per_t + give_m_per_t
        taken_t = (free_m + give_m_per_t * (was_t - self.light_t)) / m_per_t
        pulled_t = (free_m + give_m_per_t * (was_t - self.heavy_t) - self._caught_m) / m_per_t
        return lesser(self.light_t + greater(taken_t, 0.0), self.heavy_t) + greater(pulled_t, 0.0)

    def _strain_at_m(self, hook_t: float) -> float:
        if hook_t > self.heavy_t and self.held:
            return self._caught_m + (hook_t - self.heavy_t) * self.m_per_t
        return (hook_t - self.light_t) * self.m_per_t
