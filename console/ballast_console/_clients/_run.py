"""A run as it was recorded: one recording or several in a row, on one clock."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from ballast_console._clients._origin import LogOrigin
from ballast_console._clients._window import Window
from ballast_core import InputError
from ballast_core._model import validate
from ballast_core.vessel import Scenario
from ballast_core.wire import Recording, Tick


class Recorded(Protocol):
    """A `Recording`, or a ship's log that stands for one."""

    path: Path
    version: str
    started: datetime
    controller_run: str
    settings: dict[str, Any]
    scenario: Scenario
    log: dict[str, Any] | None
    ended: bool

    def __iter__(self) -> Iterator[Tick]: ...


def part_number(part: Recorded) -> int:
    return part.part if isinstance(part, Recording) else 1


def continues(before: Recorded, part: Recorded) -> bool:
    """Whether `part` is the next file of the same run of the controller."""
    same = (before.started, before.controller_run) == (part.started, part.controller_run)
    return same and part_number(part) == part_number(before) + 1


class Restart(Tick):
    """The first tick of a later recording. Nothing that was heard before it still holds."""

    __slots__ = ()


class Stretch(NamedTuple):
    """Where one recording lies on the run's clock."""

    part: Recorded
    first_s: float
    last_s: float


class RecordedRun:
    """Iterating gives the ticks within the window, and can be repeated.

    The clock is the first recording's. Each later one follows at the time when it was started.
    """

    def __init__(
        self, parts: Sequence[Recorded], window: Window | None = None, notes: Sequence[str] = ()
    ) -> None:
        self.parts, first = list(parts), parts[0]
        self.notes = list(notes)
        """What was left out."""
        self.path, self.scenario, self.started = first.path, first.scenario, first.started
        self.settings, self.controller_run = first.settings, first.controller_run
        self.log = None if first.log is None else validate(LogOrigin, first.log, first.path)
        self.is_part = bool(window)
        self.from_s, self.to_s = (window or Window()).times_s(self.started, self.log)
        self.stretches: list[Stretch] = []
        """Known once every tick has been read, as is `cut_off`."""
        self.cut_off: list[Recorded] = []

    @property
    def name(self) -> str:
        if self.log:
            return self.log.files[0] if self.log.files else self.path.name
        is_usual = self.path.name.startswith("recording")
        return self.path.resolve().parent.name if is_usual else self.path.name

    @property
    def has_controller(self) -> bool:
        return self.log is None or bool(self.settings)

    def each_tick(self) -> Iterator[tuple[Recorded, Tick, float]]:
        """From the very first to the window's end, as recorded, and with the run's time."""
        stretches: list[Stretch] = []
        cut_off, time_s = [], -math.inf
        shift_s = 0.0
        for part in self.parts:
            first_s = None
            for tick in part:
                if first_s is None and stretches and not continues(stretches[-1].part, part):
                    # A simulation in lockstep runs faster than the clock on the wall.
                    later_s = part.started.timestamp() - self.started.timestamp()
                    shift_s = max(later_s, math.ceil(time_s + 1 - tick.time_s))
                if tick.time_s + shift_s > self.to_s + 1e-6:
                    break
                time_s = round(tick.time_s + shift_s, 6) if shift_s else tick.time_s
                first_s = time_s if first_s is None else first_s
                yield part, tick, time_s
            else:
                cut_off += [part] * (not part.ended)
            if first_s is not None:
                stretches.append(Stretch(part, first_s, time_s))
        if time_s < self.from_s and self.is_part:
            lasts = f", which ends at {time_s:g} s" * (self.to_s > time_s >= 0)
            raise InputError(f"{self.path}: --from and --to lie outside the run{lasts}")
        self.stretches = [each for each in stretches if each.last_s >= self.from_s]
        self.cut_off = cut_off

    def __iter__(self) -> Iterator[Tick]:
        before = None
        for part, tick, time_s in self.each_tick():
            if time_s < self.from_s - 1e-6:
                continue
            if before is not None and part is not before and not continues(before, part):
                yield Restart(time_s, *tick[1:])
            else:
                yield tick if time_s == tick.time_s else Tick(time_s, *tick[1:])
            before = part
