"""The crane under an instructor's hands, in the driver's place."""

import math

from ballast_core._model import clamp
from ballast_core.vessel import Scenario
from ballast_simulator._crane._drive import AXES, CraneDrive


class Hands:
    """The levers are shares of full speed, and the permit limits them as it does the driver's.

    The winch passes the scenario's heaviest load to or from a support beneath the hook.
    """

    def __init__(self, scenario: Scenario, drive: CraneDrive) -> None:
        self._drive = drive
        heaviest_t = max(pose.hook_t for pose in scenario.waypoints())
        self._ends = (
            (-math.inf, math.inf),
            scenario.vessel.crane.reach_m,
            (scenario.load.rigging_t, heaviest_t),
        )
        self.levers: tuple[float, float, float] | None = None
        self.on = False
        """From when the levers are taken until, handed back, the crane has come to rest."""

    def take(self, levers: tuple[float, float, float]) -> None:
        self.levers, self.on = levers, True

    def work(self) -> None:
        """One tick."""
        drive = self._drive
        for axis, share in zip(AXES, self.levers or (0.0, 0.0, 0.0), strict=True):
            ends, most = self._ends[axis], abs(share) * drive.full[axis]
            left = ends[share > 0] - drive.pose[axis]
            lever = clamp(drive.lever(axis, left), -most, most) if left * share > 0 else 0.0
            drive.demand[axis] = lever
            if lever or drive.speeds[axis]:
                drive.run(axis, lever, ends[(drive.speeds[axis] or lever) > 0])
        self.on = self.levers is not None or drive.moving
