"""What the controller believes in one tick, and how the ship answers crane and pumps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ballast_controller.control._tuning import BAND
from ballast_core._model import Floats
from ballast_core._pipework import NONE_STUCK, Stuck
from ballast_core.vessel import Disturbance, Pose

Triple = tuple[float, float, float]
"""Heel, trim and draught, in shares of their tolerances."""

Speeds = tuple[tuple[float, float], ...]
"""For slew, radius and hook load: the speed allowed when increasing and when decreasing."""

STANDSTILL: Speeds = ((0.0, 0.0),) * 3

Directions = tuple[int, int, int]
"""The sign of a change in slew, radius and hook load, or in heel, trim and draught."""

AT_REST: Directions = (0, 0, 0)

Load = Literal["resting", "passing over", "hanging"]


@dataclass(frozen=True, slots=True)
class Effects:
    """The change in heel, trim and draught, in tolerances, for each thing that can be moved."""

    crane: tuple[tuple[Triple, Triple], ...]
    """For a second at full speed, by axis, increasing and decreasing."""
    tanks: dict[str, Triple]
    """For a tonne more in a tank. The sea has none."""
    levels_m: dict[str, float]

    def transfer(self, source: str, destination: str) -> Triple:
        taken, given = self.tanks[source], self.tanks[destination]
        return given[0] - taken[0], given[1] - taken[1], given[2] - taken[2]


@dataclass(slots=True)
class StateEstimate:
    """Not to be changed. It is made at every tick, and a frozen class is slow to make."""

    pose: Pose
    directions: tuple[int, int, int]
    contents_t: Floats
    errors: Triple
    """From the target, at the middle of the range that gusts sweep."""
    spreads: Triple
    """Half of that range."""
    disturbance: Disturbance
    effects: Effects
    tanks_out: frozenset[str]
    pumps_out: frozenset[str]
    stuck: Stuck = NONE_STUCK

    def room(self, quantity: int, effect: float) -> float:
        """How far heel, trim or draught may still go the way of `effect`."""
        error = self.errors[quantity]
        return BAND - self.spreads[quantity] - (error if effect > 0.0 else -error)


@dataclass(slots=True)
class CraneState:
    """What is known of the crane besides its pose, by axis."""

    levers: Sequence[float]
    """Signed shares of full speed."""
    wired: Sequence[bool]
    """Whether a lever at zero means that the driver wants no motion."""
    last_ways: Directions
    moved_s: tuple[float, float, float]
    least_shares: tuple[float, float, float]
    """The share of full speed below which the drive stands still, as declared or found."""
    load: Load
    hook_lag_s: float
    """How late the mean hook load follows the load."""
    hook_swing_t: float
    """How far the reading swings about that mean."""
    blind: bool


class Intent(NamedTuple):
    """What the driver wants."""

    directions: Directions = AT_REST
    certain: bool = False
    """Shown by a lever or by motion, and not only expected."""
    by_ballast: bool = False
    """The winch stands, and the pumps are to lift or land the load."""
    upright: bool = False
    """It cannot be told, so room is made in every direction."""
    winch_held: int = 0
    """The way that the winch must wait to go, while the hull is turned back to lift by ballast."""
    hold_point: bool = False
    """The crane is to wait at a stop for ballasting, until the pumps have done."""
    lean: float | None = None
    """The error in heel to pump her to, while she is inclined."""


class Pace(NamedTuple):
    """How the governor holds the crane back. Signs are those of the errors that it would add to."""

    slowed: Directions = AT_REST
    """Below the speed that the driver asks for."""
    starved: Directions = AT_REST
    """So far that the drive may not move at all."""
    wanted_room: Triple = (0.0, 0.0, 0.0)
    """With this it would be sure to move."""
    boxed_in: bool = False
    """Whether any direction is starved, wanted or not."""
    waits_for: str | None = None
    """What a starved crane waits for, in words."""


class Orders(NamedTuple):
    """What the plan in hand asks of the pumps."""

    targets_t: Mapping[str, float]
    """The contents to reach by the end of the move, for the tanks that change."""
    due: bool = False
    """Whether the present step needs any of that water."""
    push: Triple = (0.0, 0.0, 0.0)
    """What the rest of the move adds to the errors."""
    urgent: bool = False
    """Whether the water is wanted as soon as can be, though the crane does not wait for it."""
    moves_left: int = 0
    strict: bool = False
    """Whether the targets are approved contents, which no pump may overrun."""
    crane_s: float = math.inf
    """How long the crane needs, at full speed, to get as far as these orders go."""
