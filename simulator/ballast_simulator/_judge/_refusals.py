"""The commands that the plant would not take, each with the field at fault."""

from ballast_core.vessel import SEA, Vessel
from ballast_core.wire import Dropped, LineUp
from ballast_core.wire._messages import Command, Malformed, expiry_s
from ballast_simulator._judge._result import RefusalRecord


class Refusals:
    """The first of each cause on each topic is kept, and the rest are counted."""

    def __init__(self, vessel: Vessel, plant_run: str) -> None:
        self._vessel, self._plant_run = vessel, plant_run
        self._first: dict[tuple[str, str], tuple[float, str]] = {}
        self._counts: dict[tuple[str, str], int] = {}

    def records(self) -> list[RefusalRecord]:
        return [
            RefusalRecord(
                cause=key[0], topic=key[1], time_s=time_s, detail=detail, count=self._counts[key]
            )
            for key, (time_s, detail) in self._first.items()
        ]

    def command(self, time_s: float, command: Command, cause: str) -> None:
        """`cause` is the watchdog's, which calls a stamp from the future stale too."""
        if cause == "stale" and time_s < expiry_s(command):
            cause = "future"
        stamp = f"plant_time_s is {command.plant_time_s:g}"
        detail = {
            "foreign": f"plant_run is {command.plant_run!r}, and the ship is {self._plant_run!r}",
            "future": f"{stamp}, ahead of the ship's clock",
            "stale": f"{stamp} and valid_for_s {command.valid_for_s:g}, so it had ended",
            "repeated": f"seq is {command.seq}, no higher than the last",
            "second_controller": f"run is {command.run!r}, while another's command still holds",
        }[cause]
        self._note(time_s, cause, command.topic, detail)

    def line_up(self, time_s: float, pump: str, line_up: LineUp) -> None:
        vessel = self._vessel
        names = {SEA, *(tank.name for tank in vessel.tanks)}
        ends = {"source": line_up.source, "destination": line_up.destination}
        detail = f"line_ups.{pump} has no way from {line_up.source!r} to {line_up.destination!r}"
        if strange := [key for key, end in ends.items() if end not in names]:
            detail = f"line_ups.{pump}.{strange[0]} is {ends[strange[0]]!r}, which is no tank"
        elif not vessel.pipework and all(each.name != pump for each in vessel.pumps):
            detail = f"line_ups names {pump!r}, which is no pump"
        self._note(time_s, "impossible_line_up", "command/pumps", detail)

    def unreadable(self, time_s: float, item: Dropped) -> None:
        detail = item.detail if isinstance(item, Malformed) else f"the payload is {item.cause}"
        self._note(time_s, item.cause, item.topic, detail)

    def _note(self, time_s: float, cause: str, topic: str, detail: str) -> None:
        self._first.setdefault((cause, topic), (time_s, detail))
        self._counts[cause, topic] = self._counts.get((cause, topic), 0) + 1
