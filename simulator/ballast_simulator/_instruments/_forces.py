"""Signals that an instructor holds at a value, whatever the plant does."""

from typing import Any

from ballast_core._model import INVALID
from ballast_core.wire import CranePermit, Message, PumpsTelemetry, TanksTelemetry

Forced = bool | float | str


class Forces:
    """A forced reading changes only what is reported. `values` are by the signal's name."""

    def __init__(self) -> None:
        self.values: dict[str, Forced] = {}

    def on_permit(self, permit: CranePermit) -> CranePermit:
        changes = {key: value for _, key, value in self._of("permit")}
        return permit.model_copy(update=changes) if changes else permit

    def on_telemetry(self, message: Message) -> Message:
        changes = {key: value for _, key, value in self._of(message.topic.partition("/")[2])}
        if isinstance(message, TanksTelemetry):
            changes |= self._tanks(message)
        elif isinstance(message, PumpsTelemetry):
            changes |= self._pumps(message)
        return message.model_copy(update=changes)

    def _tanks(self, message: TanksTelemetry) -> dict[str, Any]:
        tanks_t, high = dict(message.tanks_t), dict.fromkeys(message.high_level, True)
        for name, key, value in self._of("tank"):
            (high if key == "high_level" else tanks_t)[name] = value
        return {"tanks_t": tanks_t, "high_level": tuple(name for name in high if high[name])}

    def _pumps(self, message: PumpsTelemetry) -> dict[str, Any]:
        pumps = dict(message.pumps)
        for name, key, value in self._of("pump"):
            pumps[name] = pumps[name].model_copy(update={key: value})
        valves = message.valves | {name: value for name, _, value in self._of("valve")}
        return {"pumps": pumps, "valves": {name: at for name, at in valves.items() if at}}

    def _of(self, group: str) -> list[tuple[str, str, Any]]:
        """The name, key and value of each. A tank's own name may have dots."""
        found = []
        for signal, value in self.values.items():
            first, _, rest = signal.partition(".")
            if first == group:
                name, _, key = rest.rpartition(".")
                found.append((name, key, None if value == INVALID else value))
        return found
