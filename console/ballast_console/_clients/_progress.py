"""How far a lift has come, and so what lies on deck and which tolerances hold."""

from typing import Any

from ballast_core._model import Target
from ballast_core.vessel import Pose, Scenario, Ship
from ballast_core.wire import Status


class LiftProgress:
    """Follows the crane through the declared moves, for a page that has only its poses."""

    def __init__(self, scenario: Scenario) -> None:
        self.move = 0
        self.corridor: Target = scenario.target
        """The band that the attitude must keep to now."""
        self._scenario, self._ship, self._stages = scenario, Ship(scenario), scenario.stages()
        self._plain = not any(each.support == "deck" or each.target for each in scenario.moves)
        self.pose = scenario.start
        """With the slew counted as the scenario counts it, whatever the encoder does."""
        self._slew_known = False

    def follow(self, frame: dict[str, Any], status: Status | None = None) -> None:
        """The controller's count of steps also sees a stop for ballasting."""
        # One that was started with other step sizes counts other steps.
        counts_ours = status and status.steps in (None, len(self._stages))
        steps_done = status.step if status and counts_ours else None
        axes = [frame[key] for key in Pose._fields]
        self._slew_known = axes[0] is not None
        if None in axes:
            return
        turns = round((self.pose.slew_deg - axes[0]) / 360)  # an encoder may wrap
        self.pose = Pose(axes[0] + 360 * turns, *axes[1:])
        if self._plain or not self._stages:
            return
        self.move = self._scenario.move_at(self.pose, self.move)
        if steps_done is None:
            later = (k for k, stage in enumerate(self._stages) if stage.move >= self.move)
            steps_done = next(later, len(self._stages))
        self.corridor = self._stages[min(steps_done, len(self._stages) - 1)].corridor

    def drawn(self) -> dict[str, Any]:
        """For ship.js."""
        found = drawn_stage(self._ship, self.move, self.pose, self.corridor)
        return found if self._slew_known else found | {"slew_counted_deg": None}


def drawn_stage(ship: Ship, move: int, pose: Pose, target: Target) -> dict[str, Any]:
    """The loads on deck as mass, x, y and centre, and the middle and half-width of each band."""
    loads = ship.during(move).deck_loads(pose)
    return {
        "move": move,
        "slew_counted_deg": round(pose.slew_deg, 2),
        "deck": [[round(value, 2) for value in each[1:5]] for each in loads if each.mass_t >= 1],
        "band": [*target.values, *target.tolerances],
    }
