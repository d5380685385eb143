"""After a stop, the way back to safety: stop first, and then let the load be landed."""

import math
from collections.abc import Collection

from ballast_controller.control._alarms import Findings, Key
from ballast_controller.control._state import CraneState, StateEstimate
from ballast_controller.control._tuning import BAND, STOP_FIRST_S, WAITING_S

_CRANE_FAULTS = frozenset(
    (code, axis)
    for code in ("sensor_loss", "sensor_stuck", "sensor_bias")
    for axis in ("slew", "radius", "hook")
)


class Containment:
    """When only a crane sensor has failed. The pumps need none to hold a heel that is measured."""

    def __init__(self) -> None:
        self._failed_s = math.inf
        self._needed = False

    def eased(
        self, now_s: float, findings: Findings, estimate: StateEstimate | None, crane: CraneState
    ) -> frozenset[Key]:
        """The alarms that need hold only the crane. Once there is need, that lasts with them."""
        if not crane.blind or estimate is None:
            self._failed_s, self._needed = math.inf, False
            return frozenset()
        self._failed_s = min(self._failed_s, now_s)
        failed_s = now_s - self._failed_s
        if failed_s >= STOP_FIRST_S:
            leaving = any(
                abs(error) + spread > BAND
                for error, spread in zip(estimate.errors, estimate.spreads, strict=True)
            )
            # With no lever to ask by, the way down is simply opened.
            unasked = not any(crane.wired) and failed_s >= STOP_FIRST_S + WAITING_S
            self._needed = self._needed or leaving or crane.levers[2] < 0 or unasked
        return _CRANE_FAULTS.intersection(findings) if self._needed else frozenset()


class WayBack:
    """After the guard has stopped the lift, it is taken up again for what the guard leaves open."""

    def __init__(self) -> None:
        self._found: frozenset[Key] = frozenset()
        self._found_s, self._open = 0.0, False

    def eased(
        self, now_s: float, found: Findings, ways: Collection[tuple[int, int]], crane: CraneState
    ) -> frozenset[Key]:
        """The alarms that need no longer hold. `ways` are the crane's open axes and sides."""
        if found.keys() - self._found:
            self._found_s, self._open = now_s, False
        self._found = frozenset(found)
        asked = any(lever and (axis, lever < 0) in ways for axis, lever in enumerate(crane.levers))
        unasked = not any(crane.wired) and now_s - self._found_s >= STOP_FIRST_S + WAITING_S
        self._open = self._open or asked or unasked
        return self._found if self._open else frozenset()
