"""The plant's side of the safety contract: which command, if any, a device obeys now."""

from collections import Counter
from typing import Generic, TypeVar

from ballast_core._model import lesser
from ballast_core.wire._messages._types import Command

# With a tick of 0.2 s to notice, a stop begins within 1 s of the last telemetry answered.
MAX_VALID_S = 0.8

CommandT = TypeVar("CommandT", bound=Command)


class Watchdog(Generic[CommandT]):
    """Holds one device's command. Times are on the clock that stamps that device's telemetry."""

    def __init__(self, plant_run: str) -> None:
        self.refused: Counter[str] = Counter()
        self.last_cause = ""
        """Why it last refused one."""
        self._plant_run = plant_run
        self._command: CommandT | None = None
        self._expiry_s = 0.0

    def offer(self, command: CommandT, now_s: float) -> bool:
        """Take `command` if it is fresh, new and from the controller in charge."""
        until_s = expiry_s(command)
        cause = self._objection(command, until_s, now_s)
        if cause:
            self.refused[cause] += 1
            self.last_cause = cause
        else:
            self._command, self._expiry_s = command, until_s
        return cause is None

    def current(self, now_s: float) -> CommandT | None:
        """The command to obey. None means stop."""
        return self._command if now_s < self._expiry_s else None

    def controller_run(self, now_s: float) -> str | None:
        """The controller in charge, for the device's telemetry."""
        held = self.current(now_s)
        return None if held is None else held.run

    def _objection(self, command: CommandT, until_s: float, now_s: float) -> str | None:
        if command.plant_run != self._plant_run:
            return "foreign"
        # A stamp from the future would never expire. The slack is for rounding in transit.
        if command.plant_time_s > now_s + 1e-3 or now_s >= until_s:
            return "stale"
        held = self._command
        if held is not None and held.run == command.run:
            return "repeated" if command.seq <= held.seq else None
        return "second_controller" if self.current(now_s) else None


def expiry_s(command: Command) -> float:
    """The first instant at which `command` no longer holds, a hair early against rounding."""
    return command.plant_time_s + lesser(command.valid_for_s, MAX_VALID_S) - 1e-6
