"""What planners need to know of any pipework."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ballast_core._model import Floats
from ballast_core._pipework import PipeRoute

Mask = NDArray[np.bool_]

ROUNDING_T = 1e-6


class Transfer(NamedTuple):
    """Water from one tank, or the sea, to another."""

    source: str
    destination: str
    tonnes: float
    minutes: float
    """At the rated flow of every pump that reaches both ends; on a network, at the real flow."""


class StepSchedule(NamedTuple):
    """One step's transfers, in the order that they start."""

    transfers: tuple[Transfer, ...]
    minutes: float
    routes: tuple[tuple[PipeRoute, ...], ...] = ()
    """On a network, the line-ups of each transfer."""
    obstacle: str | None = None
    """Why the water cannot be moved, if it cannot."""


class Circuits(ABC):
    """The tanks in circuits: sets that can exchange water. Arrays have a row for each tank."""

    member: Floats
    """1 where a tank is on a circuit (column)."""
    closed: Mask
    """The circuits whose total cannot change."""
    fillable: Mask
    drainable: Mask
    groups: Floats
    """Columns of tanks that cannot reach the sea; `partners` has the tanks that they can reach.

    What a group takes in, or gives out, beyond its partners' change has to be passed on through a
    tank. There are no columns where every pump reaches the sea or every tank.
    """
    partners: Floats
    fill_s_t: Floats
    """Seconds that a tonne into each tank takes of each bottleneck (column); `drain_s_t` out of it.

    A step lasts as long as its busiest bottleneck.
    """
    drain_s_t: Floats
    flow_t_s: float
    """The flow at which seconds are counted as tonnes."""
    shutoff_head_m = np.inf
    """The head at which the pumps would move nothing; infinite where flows do not count it."""
    piped = False
    """Whether a pipe network sets the flows, so that tanks differ in more than their levers."""

    @property
    def usable(self) -> Mask:
        return self.fillable | self.drainable

    @property
    def slowest_share(self) -> float:
        """The flow to the slowest tank, over `flow_t_s`."""
        slowest_s_t = max(self.fill_s_t.max(initial=0.0), self.drain_s_t.max(initial=0.0))
        return 1 / (slowest_s_t * self.flow_t_s) if slowest_s_t else 1.0

    def reach_t(self) -> tuple[Floats, Floats]:
        """The least and the most that each tank can be brought to, whatever its fill limits."""
        return np.where(self.drainable, 0.0, np.inf), np.where(self.fillable, np.inf, 0.0)

    @abstractmethod
    def schedule(
        self, changes_t: Mapping[str, float], before: StepSchedule | None = None
    ) -> StepSchedule:
        """The transfers that make these changes, after those of the step `before`."""

    def obstacle(self, changes_t: Mapping[str, float]) -> str | None:
        """Why changes that keep to the circuits and to `reach_t` still cannot be made."""
        return None
