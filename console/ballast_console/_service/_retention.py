"""Recordings that are limited by size and age: written in parts, of which the oldest go."""

import math
import re
import threading
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from ballast_console._process import say
from ballast_core import InputError
from ballast_core.vessel import Scenario
from ballast_core.wire import Input, Message, Notice, Recorder

# Deleting one part then loses a tenth of what may be kept.
_PARTS = 10
_DAY_S = 86_400.0
_RETRY_S = 60.0
_OUR_NAMES = re.compile(r"recording(-\d{8}T\d{6}Z)?(-\d+)?\.jsonl")


class Retention(NamedTuple):
    most_bytes: float = math.inf
    most_s: float = math.inf

    def prune(self, folder: Path, current: Path) -> None:
        """Leaves room for `current` to grow to a whole part."""
        room = self.most_bytes * (1 - 1 / _PARTS) if self.most_bytes < math.inf else math.inf
        found = []
        for path in folder.glob("recording*.jsonl"):
            with suppress(OSError):
                if path != current and _is_ours(path):
                    found.append((path.stat(), path))
        for stat, path in sorted(found, key=lambda each: each[0].st_mtime_ns, reverse=True):
            room -= stat.st_size
            if room < 0 or time.time() - stat.st_mtime > self.most_s:
                try:
                    path.unlink(missing_ok=True)
                    say(f"deleted {path}, which was beyond the limit on recordings")
                except OSError as error:
                    say(f"warning: {path}: cannot be deleted: {error.strerror}")


def _is_ours(path: Path) -> bool:
    if not _OUR_NAMES.fullmatch(path.name):
        return False
    with path.open("rb") as file:
        return b'"kind":"craneballast recording"' in file.read(100)


class RollingRecorder:
    """As a `Recorder`. Every part has the same start and clock, so together they read as one."""

    def __init__(
        self,
        path: Path,
        scenario: Scenario,
        settings: Mapping[str, Any],
        controller_run: str,
        retention: Retention,
    ) -> None:
        self._first, self._header, self._retention = (
            path,
            (scenario, settings, controller_run),
            retention,
        )
        self._started, self._part = datetime.now(UTC), 0
        self._pruning: threading.Thread | None = None
        self._recorder = self._open()

    @property
    def path(self) -> Path:
        return self._recorder.path

    def tick(
        self, now_s: float, inbox: Iterable[Input], outbox: Iterable[Message]
    ) -> Notice | None:
        if self._recorder.size_bytes >= self._full_bytes or time.monotonic() >= self._due_s:
            self._roll()
        return self._recorder.tick(now_s, inbox, outbox)

    def close(self) -> None:
        self._recorder.close()
        if self._pruning:
            self._pruning.join()

    def _roll(self) -> None:
        try:
            full, self._recorder = self._recorder, self._open()
        except InputError as error:  # the ship is controlled all the same
            say(f"warning: {error}; {self.path.name} goes on")
            self._full_bytes, self._due_s = math.inf, time.monotonic() + _RETRY_S
        else:
            full.close()

    def _open(self) -> Recorder:
        path = self._first.with_stem(f"{self._first.stem}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}")
        recorder = Recorder(path, *self._header, started=self._started, part=self._part + 1)
        self._part += 1
        # A part always holds more than its header, however small the limit.
        self._full_bytes = max(self._retention.most_bytes / _PARTS, 2 * recorder.size_bytes, 1)
        self._due_s = time.monotonic() + min(self._retention.most_s / _PARTS, _DAY_S)
        # Deleting a large file can take longer than a command lives.
        self._pruning = threading.Thread(target=self._prune, args=(self._pruning, recorder.path))
        self._pruning.start()
        return recorder

    def _prune(self, earlier: threading.Thread | None, current: Path) -> None:
        if earlier:
            earlier.join()
        if threading.current_thread() is self._pruning:  # or a newer part is being written
            self._retention.prune(current.parent, current)
