"""Write a recording: a header line, then one JSON line a tick, each handed to the system whole."""

import errno
import importlib.metadata
import itertools
import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from io import FileIO
from pathlib import Path
from typing import Any, Self

from ballast_core._errors import InputError
from ballast_core._model import Instruction
from ballast_core.vessel import Scenario
from ballast_core.wire._messages import MESSAGE_TYPES, Dropped, Input, Message, Notice, encode

FORMAT = 1
# A reader of format 1 would take a log's recording for a controller's, and find no alarm in it.
LOG_FORMAT = 2
# An older reader would replay a later part of a recording as if the controller began there.
PART_FORMAT = 3
KIND = "craneballast recording"
INSTRUCTOR_KEY = b'"instructor":'

_COPIED_BYTES = 1 << 20
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_OPENINGS = {topic: b'{"%s":' % topic.encode() for topic in MESSAGE_TYPES}


class Recorder:
    """Records what a controller was given and what it answered, tick by tick.

    Nothing is overwritten: if `path` is taken, the file gets the next free name
    (recording-2.jsonl), which `self.path` gives. Raises InputError if the file cannot be made,
    unless the cause is a full disk, which must not keep a ship from being controlled.

    For telemetry that comes from a ship's own log, `log` says how that was read, and `started`
    when it began. `bench` says how a test bench was set up. A `part` after the first goes on
    with the same run of the controller.
    """

    def __init__(
        self,
        path: str | Path,
        scenario: Scenario,
        settings: Mapping[str, Any],
        controller_run: str,
        *,
        log: Mapping[str, Any] | None = None,
        started: datetime | None = None,
        bench: Mapping[str, Any] | None = None,
        part: int = 1,
    ) -> None:
        self.path = Path(path)
        header = {
            "format": PART_FORMAT if part > 1 else FORMAT if log is None else LOG_FORMAT,
            "kind": KIND,
            "version": importlib.metadata.version("craneballast"),
            "started": (started or datetime.now(UTC)).isoformat(timespec="milliseconds"),
            "controller_run": controller_run,
            **({"part": part} if part > 1 else {}),
            "settings": dict(settings),
            **({} if log is None else {"log": dict(log)}),
            **({} if bench is None else {"bench": dict(bench)}),
            "scenario": scenario.model_dump(mode="json"),
        }
        self._header = json.dumps(header, separators=(",", ":"), allow_nan=False).encode() + b"\n"
        self._file: FileIO | None = None
        self._whole_bytes = 0
        self._torn = False
        self._lost_ticks = 0
        try:
            self._append(b"")
        except OSError as error:
            if self._file is None and error.errno not in _DISK_FULL:
                raise InputError(f"{self.path}: cannot record: {error.strerror}") from None

    @property
    def size_bytes(self) -> int:
        return self._whole_bytes

    def tick(
        self,
        now_s: float,
        inbox: Iterable[Input],
        outbox: Iterable[Message],
        instructions: Sequence[Instruction] = (),
    ) -> Notice | None:
        """Write one tick. While writing fails, answers with a Notice for the next inbox."""
        line = tick_line(now_s, inbox, outbox, self._lost_ticks)
        if instructions:
            given = (each.model_dump_json(exclude_none=True).encode() for each in instructions)
            line = b"%s,%s[%s]}\n" % (line[:-2], INSTRUCTOR_KEY, b",".join(given))
        try:
            self._append(line)
        except OSError as error:
            self._lost_ticks += 1
            return Notice("recording_failed", f"{self.path.name}: {error.strerror}")
        self._lost_ticks = 0
        return None

    def copy_ticks(self, path: Path) -> None:
        """Begin with the ticks of a recording that is still being written."""
        with path.open("rb") as file:
            file.readline()
            while lines := file.readlines(_COPIED_BYTES):
                self._append(b"".join(lines))

    def close(self) -> None:
        """Mark the recording as ended in good order, if it was. Never raises."""
        if self._file is None or self._file.closed:
            return
        with suppress(OSError), self._file:
            if not self._lost_ticks:
                self._append(b'{"ended":true}\n')

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _append(self, line: bytes) -> None:
        if self._file is None:
            self._file = self._create()
        if self._torn:
            # Half a line would spoil the next one too, once there is room again.
            self._file.truncate(self._whole_bytes)
            self._file.seek(self._whole_bytes)
        if not self._whole_bytes:
            self._write(self._file, self._header)
        self._write(self._file, line)

    def _write(self, file: FileIO, line: bytes) -> None:
        self._torn = True
        written = 0
        while written < len(line):
            written += file.write(line[written:])
        self._whole_bytes += written
        self._torn = False

    def _create(self) -> FileIO:
        wanted = self.path
        wanted.parent.mkdir(parents=True, exist_ok=True)
        numbers = itertools.count(2)
        path = wanted
        while True:
            try:
                file = FileIO(path, "x")
            except FileExistsError:
                path = wanted.with_stem(f"{wanted.stem}-{next(numbers)}")
            else:
                self.path = path
                return file


def tick_line(
    now_s: float, inbox: Iterable[Input], outbox: Iterable[Message], lost_ticks: int
) -> bytes:
    return b'{"time_s":%a%s,"in":[%s],"out":[%s]}\n' % (
        float(now_s),
        b',"lost_ticks":%d' % lost_ticks if lost_ticks else b"",
        b",".join([_entry(each) for each in inbox]),
        b",".join([_entry(each) for each in outbox]),
    )


def _entry(item: Input) -> bytes:
    if isinstance(item, Dropped | Notice):
        key = "dropped" if isinstance(item, Dropped) else "notice"
        return json.dumps({key: item}, separators=(",", ":")).encode()
    return _OPENINGS[item.topic] + encode(item) + b"}"
