"""What a run on the bench leaves in its folder, whoever controlled it."""

from pathlib import Path
from typing import Any

from ballast_console._live._target import Connection
from ballast_console._running import RunFolder
from ballast_core._model import Instruction
from ballast_core.vessel import Scenario
from ballast_core.wire import Message, Recorder
from ballast_simulator import RunResult


class Evidence:
    """Records at the plant's side: `in` is what the ship sent, and `out` what came back.

    `bench` goes into the recording's header.
    """

    def __init__(self, out: Path | None, scenario: Scenario, bench: dict[str, Any]) -> None:
        self.folder = RunFolder(out, scenario)
        self._scenario, self._bench = scenario, bench
        self._recorder: Recorder | None = None
        self._controller_run: str | None = None
        self.unwritten: list[Instruction] = []

    def tick(self, link: Connection, telemetry: list[Message], answer: list[Message]) -> None:
        if link.listening:
            now_s = link.plant.time_s
            if not self._recorder_for(link).tick(now_s, telemetry, answer, self.unwritten):
                self.unwritten = []

    @property
    def whole(self) -> bool:
        """Whether one file holds every tick so far."""
        return self._recorder is not None and self._recorder.path == self.folder.recording

    def copy_ticks(self, link: Connection, other: "Evidence") -> None:
        self._recorder_for(link).copy_ticks(other.folder.recording)
        self.unwritten = other.unwritten.copy()

    def finish(self, result: RunResult) -> None:
        self.close()
        self.folder.finish(result)

    def close(self) -> None:
        if self._recorder:
            self._recorder.close()
        self.folder.close()

    def _recorder_for(self, link: Connection) -> Recorder:
        """A controller that has been restarted gets a recording of its own, as it would aboard."""
        if self._recorder is None or link.controller_run != self._controller_run:
            if self._recorder:
                self._recorder.close()
            self._controller_run = run = link.controller_run
            path = self.folder.recording
            self._recorder = Recorder(path, self._scenario, link.settings, run, bench=self._bench)
        return self._recorder
