"""What a simulated ship was told, tick by tick, so that it outlives its PLC's process.

The plant is deterministic, so being told the same again brings it back to the same state.
"""

import hashlib
import json
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from ballast_core import InputError
from ballast_core.vessel import Scenario
from ballast_core.wire import Dropped, Message, decode, encode

_FORMAT = 1
_KIND = "craneballast plc journal"


class Journal:
    """JSON Lines: a header, then each tick's commands. Raises InputError for another file."""

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self._path = path
        lift = hashlib.sha256(scenario.model_dump_json().encode()).hexdigest()
        header = {"format": _FORMAT, "kind": _KIND, "scenario": lift}
        self.idle_s = max(0.0, time.time() - path.stat().st_mtime) if path.exists() else 0.0
        self._file = path.open("a+b", buffering=0)
        try:
            self._begin(header)
        except BaseException:
            self.close()
            raise

    def ticks(self) -> Iterator[list[Message]]:
        """The ticks so far. A last line that a kill cut short is removed."""
        with self._path.open("rb") as file:
            file.readline()
            for number, line in enumerate(file, 2):
                if line.endswith(b"\n"):
                    yield self._commands(number, line)
                else:
                    self._file.truncate(file.tell() - len(line))

    def add(self, commands: Sequence[Message]) -> None:
        pairs = b",".join(b'["%s",%s]' % (each.topic.encode(), encode(each)) for each in commands)
        self._file.write(b"[%s]\n" % pairs)

    def close(self) -> None:
        self._file.close()

    def _begin(self, header: dict[str, object]) -> None:
        self._file.seek(0)
        first = self._file.readline(1000)
        if not first:
            self._file.write(json.dumps(header).encode() + b"\n")
            return
        try:
            found = json.loads(first)
        except ValueError:
            found = None
        if not isinstance(found, dict) or found.get("kind") != _KIND:
            raise InputError(f"{self._path}: not a journal of `craneballast plc`; left as it is")
        if found.get("format") != _FORMAT:
            raise InputError(f"{self._path}: a newer craneballast wrote this journal")
        if found != header:
            raise InputError(f"{self._path}: the journal of another scenario, seed or fault")

    def _commands(self, number: int, line: bytes) -> list[Message]:
        try:
            found = [decode(topic, json.dumps(body).encode()) for topic, body in json.loads(line)]
        except (ValueError, TypeError):
            found = [Dropped("", "malformed")]
        commands = [each for each in found if isinstance(each, Message)]
        if len(commands) != len(found):
            raise InputError(f"{self._path}: line {number} is damaged")
        return commands
