"""Read a recording a tick at a time, so that its length costs no memory."""

import codecs
import gzip
import json
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from typing_extensions import TypedDict

from ballast_core._errors import InputError
from ballast_core._model import Instruction, validate
from ballast_core.vessel import Scenario
from ballast_core.wire._messages import MESSAGE_TYPES, Dropped, Input, Message, Notice, Run
from ballast_core.wire._recording._recorder import (
    FORMAT,
    INSTRUCTOR_KEY,
    KIND,
    LOG_FORMAT,
    PART_FORMAT,
    tick_line,
)

# The longest line is the header, with a vessel's tables; a large booklet needs a few MB.
_MAX_LINE_BYTES = 128 * 1024 * 1024


class Tick(NamedTuple):
    """One call of the controller."""

    time_s: float
    inbox: list[Input]
    outbox: list[Message]
    line: int
    lost_ticks: int = 0
    """How many ticks before this one could not be written."""


class _RecordingHeader(BaseModel):
    version: str
    started: datetime
    controller_run: Run
    settings: dict[str, Any]
    scenario: Scenario
    log: dict[str, Any] | None = None
    bench: dict[str, Any] | None = None
    part: int = 1


class _Instructed(BaseModel):
    instructor: tuple[Instruction, ...] = ()


@cache
def _line_reader() -> TypeAdapter[dict[str, Any]]:
    """Parses a tick's line straight into messages, in one pass."""

    def keys(name: str, types: dict[str, Any], total: bool, extra: Any) -> Any:
        table = TypedDict(name, types, total=total)  # type: ignore[misc]
        table.__pydantic_config__ = ConfigDict(extra=extra, allow_inf_nan=False)  # type: ignore[attr-defined]
        return table

    sent = keys("Sent", MESSAGE_TYPES, False, "forbid")
    given = keys("Given", {**MESSAGE_TYPES, "dropped": Dropped, "notice": Notice}, False, "forbid")
    line = {"time_s": float, "in": list[given], "out": list[sent], "lost_ticks": int, "ended": bool}  # type: ignore[valid-type]
    return TypeAdapter(keys("Line", line, False, "ignore"))


def _tick(fields: dict[str, Any], line: int) -> Tick:
    return Tick(
        fields["time_s"],
        [item for entry in fields["in"] for item in entry.values()],
        [item for entry in fields["out"] for item in entry.values()],
        line,
        fields.get("lost_ticks", 0),
    )


def packed(ticks: Iterable[Tick]) -> bytes:
    """Ticks in a small part of their room, for `unpacked`. They lose their line numbers."""
    lines = (tick_line(each.time_s, each.inbox, each.outbox, each.lost_ticks) for each in ticks)
    return zlib.compress(b"".join(lines), level=1)


def unpacked(block: bytes) -> Iterator[Tick]:
    for line in zlib.decompress(block).splitlines():
        yield _tick(_line_reader().validate_json(line), 0)


class Recording:
    """A recording on disk, plain or gzipped. Iterating gives its ticks, and can be repeated.

    Raises InputError for a file that is not a recording, is of a newer format, or is damaged
    anywhere but in its last line.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        header = validate(_RecordingHeader, self._first_line(), self.path)
        self.version = header.version
        self.started = header.started
        self.controller_run = header.controller_run
        self.settings = header.settings
        self.scenario = header.scenario
        self.log = header.log
        """How a ship's own log was read, if this was made from one."""
        self.part = header.part
        """Counts the files of one run of the controller, from 1."""
        self.bench = header.bench
        """How the test bench was set up, if this was recorded by one."""
        self.ended = False
        """Whether the writer closed it in good order. Known once every tick has been read."""
        self._reader = _line_reader()

    def __iter__(self) -> Iterator[Tick]:
        lines = (each for each in enumerate(self._lines(), 1) if each[1].strip(b" \t\r\n\0"))
        next(lines, None)
        self.ended = False
        for number, line in lines:
            try:
                fields = self._reader.validate_json(line)
            except ValidationError as error:
                problem = error.errors()[0]
                if problem["type"] == "json_invalid" and next(lines, None) is None:
                    return  # the writer was killed in mid-line
                where = "".join(f"{part}: " for part in problem["loc"] if isinstance(part, str))
                raise self._damaged(number, where + problem["msg"]) from None
            if self.ended:
                raise self._damaged(number, "it follows the end of the recording")
            if fields.get("ended"):
                self.ended = True
                continue
            try:
                yield _tick(fields, number)
            except KeyError as error:
                raise self._damaged(number, f"it has no {error}") from None

    def instructions(self) -> Iterator[Instruction]:
        """What an instructor did to the plant while it ran, in order."""
        for number, line in enumerate(self._lines(), 1):
            if number > 1 and INSTRUCTOR_KEY in line and line.endswith(b"\n"):
                try:
                    yield from _Instructed.model_validate_json(line).instructor
                except ValidationError as error:
                    raise self._damaged(number, error.errors()[0]["msg"]) from None

    def _damaged(self, number: int, cause: str) -> InputError:
        return InputError(f"{self.path}: line {number} is damaged: {cause}")

    def _lines(self) -> Iterator[bytes]:
        try:
            with self.path.open("rb") as raw:
                zipped = raw.peek(2)[:2] == b"\x1f\x8b"
                file = gzip.GzipFile(fileobj=raw) if zipped else raw
                while line := file.readline(_MAX_LINE_BYTES):
                    yield line
        except EOFError:
            return  # a gzipped recording that was cut off
        except (OSError, zlib.error) as error:
            raise InputError(f"{self.path}: {getattr(error, 'strerror', None) or error}") from None

    def _first_line(self) -> dict[str, Any]:
        line = next((each for each in self._lines() if each.strip()), b"")
        line = line.removeprefix(codecs.BOM_UTF8)
        if not line:
            raise InputError(f"{self.path}: the file is empty")
        if line.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise InputError(f"{self.path}: it was saved as UTF-16; a recording is UTF-8")
        try:
            header = json.loads(line)
        except (ValueError, RecursionError):
            if line.startswith(b'{"format"'):
                raise self._damaged(1, "the header is cut off, so nothing can be read") from None
            header = None
        version = header.get("format") if isinstance(header, dict) else None
        if type(version) is int and version > PART_FORMAT:
            raise InputError(
                f"{self.path}: format {version} is newer than this craneballast reads "
                f"({PART_FORMAT}); upgrade craneballast"
            )
        known = version in (FORMAT, LOG_FORMAT, PART_FORMAT)
        if not isinstance(header, dict) or not known or header.get("kind") != KIND:
            raise InputError(f"{self.path}: not a craneballast recording")
        return header
