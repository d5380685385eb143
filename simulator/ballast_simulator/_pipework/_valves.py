"""The remotely worked valves."""

from collections.abc import Mapping

from ballast_simulator._events import Faults


def towards(value: float, aim: float, notch: float) -> float:
    """`value` a notch nearer to `aim`, landing on it exactly despite rounding."""
    if abs(aim - value) < notch + 1e-9:
        return aim
    return value + notch if aim > value else value - notch


class ValveBank:
    """Opens the valves that are named, and shuts the rest."""

    def __init__(self, strokes_s: Mapping[str, float], tick_s: float, faults: Faults) -> None:
        self._notches = {name: tick_s / s if s else 1.0 for name, s in strokes_s.items()}
        self._faults = faults
        self._moving: dict[str, bool] = {}
        self.named: dict[str, float] = {}
        """The valves to hold open, each with an opening of 1."""
        self.openings: dict[str, float] = {}
        """Every valve that is not shut."""
        self.strokes = 0
        """Each time that a valve set off, from rest or by turning back."""

    def stroke(self) -> bool:
        """Move them for one tick, and return whether any moved."""
        openings, named, stuck = self.openings, self.named, self._faults.stuck_valves
        was_moving, self._moving = self._moving, {}
        if not stuck and openings == named:
            return False
        for name in {**named, **openings, **stuck}:
            opening, aim = openings.get(name, 0.0), float(name in named)
            if name in stuck:  # it jams where it is, or runs to where the fault says
                aim = opening if (jam := stuck[name]) is None else jam
            if opening != aim:
                self._moving[name] = aim > opening
                self.strokes += was_moving.get(name) != self._moving[name]
                openings[name] = towards(opening, aim, self._notches[name])
                if not openings[name]:
                    del openings[name]
        return bool(self._moving)
