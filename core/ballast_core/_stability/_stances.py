"""The crane and the loads as the limits need them, at one pose or at several."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from ballast_core._model import DeckLoad, Load, Pose


class Laden(Protocol):
    """A ship in one move of a lift."""

    _load: Load
    _heaviest_t: float

    def deck_loads(self, pose: Pose) -> list[DeckLoad]: ...

    def dry_sums(self, pose: Pose, deck_at: Pose | None = None) -> list[float]: ...


class Stances:
    """What does not depend on the ballast is worked out once for each, and only if it is used.

    Several stances lie along the last axis of a population. A `single` one adds no axis.
    """

    def __init__(self, members: Sequence[tuple[Laden, Pose]], *, single: bool = False) -> None:
        self._members, self._single = members, single
        self._found: dict[Callable[..., Any], Any] = {}

    def each(self, measure: Callable[[Laden, Pose], Any]) -> Any:
        """The numbers that `measure` gives, on the last axis."""
        if measure not in self._found:
            rows = [measure(*member) for member in self._members]
            self._found[measure] = np.array(rows[0] if self._single else rows)
        return self._found[measure]

    def some(self, indices: Sequence[int]) -> "Stances":
        return Stances([self._members[index] for index in indices])


def dry(ship: Laden, pose: Pose) -> list[float]:
    return ship.dry_sums(pose)


def bare(ship: Laden, pose: Pose) -> list[float]:
    """After loss of the load: what the hook bears goes overboard, and the deck's share stays."""
    return ship.dry_sums(pose._replace(hook_t=0.0), pose)
