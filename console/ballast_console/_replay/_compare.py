"""Feed a recording to the controller again, and compare its answers with those recorded."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from typing import Any, NamedTuple

from ballast_console._clients import Recorded, RecordedRun, continues, part_number
from ballast_controller.control import Controller, ControllerSettings
from ballast_core._model import validate
from ballast_core.wire import Message, Tick

# Another processor's arithmetic may differ in the last digits. No drive can tell this apart.
_SLACK = 1e-9


class Difference(NamedTuple):
    """The first field in which one message differs; `field` is empty if one side has none."""

    time_s: float
    line: int
    topic: str
    field: str
    recorded: Any
    replayed: Any


@dataclass
class Comparison:
    part: Recorded
    ticks: int = 0
    messages: int = 0
    by_topic: Counter[str] = field(default_factory=Counter)
    first: Difference | None = None
    first_command: Difference | None = None
    gap_line: int | None = None
    """Where ticks are missing. The controller's state is unknown from there on."""

    @property
    def differences(self) -> int:
        return self.by_topic.total()

    def add(self, tick: Tick, answer: list[Message]) -> None:
        self.ticks += 1
        self.messages += len(tick.outbox)
        for difference in () if answer == tick.outbox else _differences(tick, answer):
            self.by_topic[difference.topic] += 1
            self.first = self.first or difference
            if difference.topic.startswith("command/"):
                self.first_command = self.first_command or difference


def recorded_settings(recording: Recorded) -> ControllerSettings:
    return validate(ControllerSettings, recording.settings, f"{recording.path}: settings")


def compare(run: RecordedRun, controller_for: Callable[[Recorded], Controller]) -> list[Comparison]:
    """For each recording, count the commands, plans and statuses that differ.

    A controller is fed from its recording's start, since its state needs all that came before.
    """
    results: list[Comparison] = []
    before: Comparison | None = None
    for part, ticks in groupby(run.each_tick(), key=lambda each: each[0]):
        goes_on = before is not None and not before.gap_line and continues(before.part, part)
        if not goes_on:
            controller = controller_for(part)
        result = before = Comparison(part)
        for _, tick, time_s in ticks:
            if tick.lost_ticks or (part_number(part) > 1 and not goes_on):
                result.gap_line = tick.line
                break
            answer = controller.step(tick.time_s, tick.inbox)
            if time_s >= run.from_s - 1e-6:
                result.add(tick, answer)
        if result.ticks or result.gap_line:
            results.append(result)
    return results or [Comparison(run.parts[0])]


def _differences(tick: Tick, answer: list[Message]) -> Iterator[Difference]:
    for topic in dict.fromkeys(message.topic for message in (*tick.outbox, *answer)):
        recorded, replayed = (
            [message.model_dump(mode="json") for message in side if message.topic == topic]
            for side in (tick.outbox, answer)
        )
        for before, now in zip_longest(recorded, replayed):
            if found := next(_unequal("", before, now), None):
                yield Difference(tick.time_s, tick.line, topic, *found)


def _unequal(path: str, before: Any, now: Any) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(before, dict) and isinstance(now, dict):
        for key in before | now:
            yield from _unequal(f"{path}.{key}" if path else key, before.get(key), now.get(key))
    elif isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        for number, pair in enumerate(zip(before, now, strict=True), 1):
            yield from _unequal(f"{path}[{number}]", *pair)
    elif isinstance(before, float) and isinstance(now, float):
        if not math.isclose(before, now, rel_tol=0, abs_tol=_SLACK):
            yield path, before, now
    elif before != now:
        yield path, before, now
