"""The loads that lie on the ship's own deck."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ballast_core._model._lift._moves import Move
from ballast_core._model._vessel import Crane, Pose

# A hook this near to a load that was landed earlier picks up that load, and not another.
SAME_PLACE_M = 1.0
_SAME_HEIGHT_M = 0.01


def overfull(stated_t: float, capacity_t: float) -> bool:
    """Whether a tank is given more than a booklet's rounding explains.

    That is 0.1% for a density or volume cut short, and up to half a tonne (1% of a small tank)
    for a mass rounded up.
    """
    return stated_t > 1.001 * capacity_t + min(0.5, 0.01 * capacity_t)


class DeckLoad(NamedTuple):
    """What the deck bears of one load, spread evenly over `length_m` about its centre."""

    name: str
    mass_t: float
    x_m: float
    y_m: float
    vcg_m: float
    length_m: float


class Stowage:
    """Mass is conserved: what the hook gains in a move on deck, that place on deck loses.

    Raises ValueError, naming the move, for a load that is picked up at another height than it
    was landed at.
    """

    def __init__(self, crane: Crane, moves: Sequence[Move], waypoints: Sequence[Pose]) -> None:
        self._hooks_t = [pose.hook_t for pose in waypoints]
        self.places: list[DeckLoad] = []
        """Each with what it bears at the start."""
        self.place_of: dict[int, int] = {}
        """The index in `places` for each move on deck, by the move's number."""
        borne_t: list[float] = []
        for number, move in enumerate(moves, 1):
            if move.vcg_m is None:
                continue
            _, x_m, y_m, _ = crane.masses(waypoints[number])[0]
            name = move.name or f"load of move {number}"
            here = DeckLoad(name, 0.0, x_m, y_m, move.vcg_m, move.length_m or 0.0)
            lifted_t = self._hooks_t[number] - self._hooks_t[number - 1]
            index = self._find(here, borne_t, number, picking=lifted_t > 0)
            if index == len(self.places):
                self.places.append(here)
                borne_t.append(0.0)
            place, lacking_t = self.places[index], max(lifted_t - borne_t[index], 0.0)
            self.places[index] = place._replace(mass_t=place.mass_t + lacking_t)
            borne_t[index] += lacking_t - lifted_t
            self.place_of[number] = index

    def _find(self, here: DeckLoad, borne_t: list[float], number: int, *, picking: bool) -> int:
        near = [
            index
            for index, place in enumerate(self.places)
            if math.hypot(place.x_m - here.x_m, place.y_m - here.y_m) <= SAME_PLACE_M
        ]
        landed = [index for index in near if borne_t[index] > 1e-9]
        for index in landed:
            if abs(self.places[index].vcg_m - here.vcg_m) <= _SAME_HEIGHT_M:
                return index
        if picking and landed:
            raise ValueError(
                f"moves[{number}]: vcg_m is {here.vcg_m:g}, but the load that lies there was "
                f"landed with {self.places[landed[-1]].vcg_m:g}"
            )
        return len(self.places)

    def before(self, move: int, weighed_t: Mapping[int, float]) -> tuple[list[float], float]:
        """What each place bears, and the hook load, as `move` begins.

        `weighed_t` replaces the declared hook load at the end of the moves that it names.
        """
        borne_t, declared_t = [place.mass_t for place in self.places], self._hooks_t
        hook_t = weighed_t.get(0, declared_t[0])
        for number in range(1, min(move, len(declared_t))):
            hoists = declared_t[number] != declared_t[number - 1]
            after_t = weighed_t.get(number, declared_t[number] if hoists else hook_t)
            if number in self.place_of:
                borne_t[self.place_of[number]] -= after_t - hook_t
            hook_t = after_t
        return borne_t, hook_t
