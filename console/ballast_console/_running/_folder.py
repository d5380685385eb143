"""The folder that a run writes: summary, timeline, recording and report."""

import csv
import itertools
import time
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

from ballast_console._process import csv_text, say
from ballast_core import InputError
from ballast_core.vessel import Scenario
from ballast_simulator import RunResult, TrueState

if TYPE_CHECKING:
    from ballast_console._web._report import Findings

SUMMARY, TIMELINE = "summary.json", "timeline.csv"
RECORDING, REPORT = "recording.jsonl", "report.html"


def out_folder(out: Path | None) -> Path:
    """`out`, or else a folder in runs/ that is named after the time."""
    folder = Path("runs", time.strftime("%Y%m%d-%H%M%S")) if out is None else out
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; --out takes a folder")
    return folder


def claim_folder(out: Path | None, claim: str = REPORT) -> Path:
    """A folder that holds no earlier run. Creating `claim` keeps simultaneous runs apart."""
    base = out_folder(out)
    for number in itertools.count(1):
        # Inside `out` and not beside it, since that is the place the user gave us to write in.
        later = base / f"run-{number}" if out else base.with_name(f"{base.name}-{number}")
        folder = base if number == 1 else later
        if any((folder / name).exists() for name in (SUMMARY, TIMELINE, RECORDING, REPORT)):
            continue
        folder.mkdir(parents=True, exist_ok=True)
        try:
            (folder / claim).touch(exist_ok=False)
        except FileExistsError:
            continue
        break
    return folder


class RunFolder:
    """Writes the timeline as the run goes, so that a long run needs no more memory."""

    def __init__(self, out: Path | None, scenario: Scenario) -> None:
        self.path = claim_folder(out, TIMELINE)
        self.recording = self.path / RECORDING
        self._failed = False
        self._file = (self.path / TIMELINE).open("w", encoding="utf-8", newline="")
        tanks = [csv_text(f"{tank.name}_t") for tank in scenario.vessel.tanks]
        csv.writer(self._file, lineterminator="\n").writerow([*TrueState._fields[:-1], *tanks])
        self._row = "%.0f,%.4f,%.4f,%.3f,%.5f,%.5f,%.5f" + ",%.4f" * len(tanks) + "\n"

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def add_second(self, state: TrueState) -> None:
        if not self._failed:
            try:
                self._file.write(self._row % (*state[:-1], *state.contents_t))
            except OSError as error:
                self._give_up(error)

    def finish(
        self, result: RunResult, *, report: bool = True, against: "Findings | None" = None
    ) -> None:
        """Write the summary and, where there is a recording, the report."""
        self.close()
        try:
            text = result.model_dump_json(indent=2)
            (self.path / SUMMARY).write_text(f"{text}\n", encoding="utf-8")
            if report and self.recording.exists():
                from ballast_console._web._report import write_report

                write_report(self.recording, self.path / REPORT, against)
        except (OSError, InputError) as error:
            say(f"warning: {self.path}: the run's files are incomplete: {error}")

    def close(self) -> None:
        try:
            self._file.close()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        # A full disk must not stop a plant that someone's hardware is running against.
        if not self._failed:
            say(f"warning: {self.path / TIMELINE}: {error.strerror}; the timeline ends here")
        self._failed = True
