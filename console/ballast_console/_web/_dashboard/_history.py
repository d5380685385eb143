"""What has happened on the screen: alerts, requests and changes of mode, kept over a restart."""

import json
import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from ballast_console._process import say
from ballast_core import InputError
from ballast_core.wire import Alarm, new_run

FORMAT = 1
KIND = "craneballast dashboard history"

_SHOWN = 500
# Two dashboards hear one event this near to each other.
_SAME_S = 2.0


class Event(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    time_s: float
    """Unix time, or in a replay the run's."""
    event: str
    """For an alert raised, rose, acknowledged or cleared; else request, mode or note."""
    words: str
    alarm: Alarm | None = None
    writer: str = ""


Tell = Callable[[float, str, str, Alarm | None], None]
"""Takes the time on the screen's clock, and an Event's other fields."""


class History:
    """A replay's, whose clock is the run's."""

    def __init__(self) -> None:
        self.events: list[Event] = []

    def tell(self, at_s: float, event: str, words: str, alarm: Alarm | None) -> None:
        self.events.append(Event(time_s=at_s, event=event, words=words, alarm=alarm))

    def shown(self, now_s: float) -> dict[str, Any]:
        return _described([each for each in self.events[:] if each.time_s <= now_s], now_s)


class LiveHistory(History):
    """Goes on from what `path` holds, and adds to it. Raises InputError if that is another file.

    A file that cannot be written is said once, and does not keep the screen from working.
    """

    def __init__(self, path: Path | None) -> None:
        self._path, self._writer = path, new_run("dashboard")
        self._earlier = _read(path) if path else []
        self.events = self._earlier[-_SHOWN:]
        self.tell(time.monotonic(), "note", "The dashboard started", None)

    def tell(self, at_s: float, event: str, words: str, alarm: Alarm | None) -> None:
        unix_s = round(time.time() - (time.monotonic() - at_s), 2)
        new = Event(time_s=unix_s, event=event, words=words, alarm=alarm, writer=self._writer)
        # An alarm that still stands after a restart was raised only once.
        if event == "raised" and _is_among(new, self._earlier):
            return
        self.events = [*self.events[-_SHOWN:], new]
        if self._path:
            try:
                _append(self._path, new)
            except OSError as error:
                say(f"warning: {self._path}: {error.strerror}; the history is not kept")
                self._path = None

    def shown(self, now_s: float) -> dict[str, Any]:
        return _described(self.events, time.time())


def _described(events: Iterable[Event], now_s: float) -> dict[str, Any]:
    """Newest first. `events` has the alerts alone, as programs expect it."""
    newest = sorted(events, key=lambda each: each.time_s)[: -_SHOWN - 1 : -1]
    return {
        "events": [
            each.alarm.model_dump() | {"event": each.event, "age_s": now_s - each.time_s}
            for each in newest
            if each.alarm
        ],
        "entries": [
            each.model_dump(include={"time_s", "event", "words"})
            | {"priority": each.alarm and each.alarm.priority}
            for each in newest
        ],
    }


def _is_among(event: Event, others: Iterable[Event]) -> bool:
    return any(
        each.writer != event.writer
        and (each.event, each.words) == (event.event, event.words)
        and abs(each.time_s - event.time_s) < _SAME_S
        for each in others
    )


def _read(path: Path) -> list[Event]:
    try:
        with path.open("rb") as file:
            header, lines = file.readline(1000), deque(file, maxlen=4 * _SHOWN)
    except (FileNotFoundError, NotADirectoryError):
        return []
    try:
        stated = json.loads(header) if header else {"format": FORMAT, "kind": KIND}
    except ValueError:
        stated = None
    if not isinstance(stated, dict) or stated.get("kind") != KIND:
        raise InputError(f"{path}: exists and is not a dashboard's history; give another name")
    if stated.get("format") != FORMAT:
        raise InputError(
            f"{path}: format {stated.get('format')} is newer than this craneballast reads "
            f"({FORMAT}); upgrade craneballast"
        )
    events: list[Event] = []
    for line in lines:
        try:
            event = Event.model_validate_json(line)
        except ValidationError:  # cut off by a kill, or the header of a second dashboard
            continue
        if not _is_among(event, events[-50:]):
            events.append(event)
    return events


def _append(path: Path, event: Event) -> None:
    """In one write, so that two dashboards can share the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b", buffering=0) as file:
        start = json.dumps({"format": FORMAT, "kind": KIND}).encode() + b"\n"
        if size := file.seek(0, 2):
            file.seek(size - 1)
            start = b"" if file.read(1) == b"\n" else b"\n"
        file.write(start + event.model_dump_json(exclude_none=True).encode() + b"\n")
