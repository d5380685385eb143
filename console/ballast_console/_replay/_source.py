"""What a command is given to replay: recordings, or a ship's own log."""

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

from ballast_console._clients import RecordedRun, Window, find_run
from ballast_console._options.logs import LogOptions
from ballast_console._process import say
from ballast_console._replay._logs import LogRecording, ShipLog, read_log
from ballast_core._tables import reporting_to
from ballast_core.vessel import Scenario, load_scenario


class Source:
    """Says what it leaves out or assumes. Raises InputError.

    `scenario` gives the ship of a log, and is not asked for a recording.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        scenario: Callable[[], Scenario | None],
        form: LogOptions,
        window: Window,
    ) -> None:
        self.window = window
        self.log: ShipLog | None = None
        if recorded := find_run(paths, window):
            self.run = recorded
            notes = recorded.notes
        else:
            self._scenario = scenario()
            with reporting_to(say):
                self.log = read_log(paths, self._scenario, form)
            notes = self.run.log.notes if self._scenario and self.run.log else self.log.origin.notes
        for note in notes:
            say(f"note: {note}")

    @cached_property
    def run(self) -> RecordedRun:
        assert self.log
        scenario = self._scenario or load_scenario(None)
        return RecordedRun([LogRecording(self.log, scenario, self.window)], self.window)
