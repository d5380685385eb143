"""The simulator's verdict and true state, where `run` left them beside a recording."""

import csv
import json
import math
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ConfigDict

from ballast_console._clients import Recorded, RecordedRun, outcome_words
from ballast_console._process import csv_text
from ballast_core import InputError
from ballast_core._model import validate

_COLUMNS = ("time_s", "slew_deg", "radius_m", "hook_t", "heel_deg", "trim_deg", "draught_m")
_WAY_OUT = "move it away to report on the recording alone"


class Summary(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    passed: bool
    completed: bool
    failures: tuple[str, ...] = ()
    water_moved_t: float
    water_pumped_t: float
    energy_kwh: float
    lift_time_s: float
    max_heel_deg: float
    max_trim_deg: float
    in_tolerance: bool | None = None
    first_excursion_s: float | None = None
    pump_starts: int | None = None
    unmet: tuple[str, ...] | None = None

    @property
    def words(self) -> str:
        return outcome_words(self.failures, self.water_moved_t, self.lift_time_s, self.max_heel_deg)


def summary_beside(whole: RecordedRun) -> Summary | None:
    """None unless both a summary and a timeline are there, and are of just this run."""
    if len(whole.parts) > 1 or whole.is_part or whole.log:
        return None
    recording = whole.parts[0]
    path = recording.path.with_name("summary.json")
    first = recording.path.name.removesuffix(".gz") == "recording.jsonl"
    if not (first and path.is_file() and path.with_name("timeline.csv").is_file()):
        return None
    try:
        data = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON ({error}); {_WAY_OUT}") from None
    run = data.get("controller_run") if isinstance(data, dict) else None
    # Another maker's controller has no settings, and had no name yet when the recording began.
    is_its_own = run in (None, recording.controller_run) or not recording.settings
    return validate(Summary, data, path) if is_its_own else None


def true_rows(recording: Recorded) -> Iterator[dict[str, Any]]:
    """The timeline's rows, with the tanks' contents as one list."""
    path = recording.path.with_name("timeline.csv")
    tanks = [csv_text(f"{tank.name}_t") for tank in recording.scenario.vessel.tanks]
    count = len(_COLUMNS)
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = csv.reader(file)
        if next(rows, [])[: count + len(tanks)] != [*_COLUMNS, *tanks]:
            raise InputError(f"{path}: its columns are not those of this run; {_WAY_OUT}")
        for row in filter(None, rows):
            try:
                values = [float(cell) for cell in row[: count + len(tanks)]]
            except ValueError:
                values = []
            if len(values) != count + len(tanks) or not math.isfinite(sum(values)):
                raise InputError(f"{path}: row {rows.line_num} is damaged; {_WAY_OUT}")
            yield {**dict(zip(_COLUMNS, values, strict=False)), "tanks_t": values[count:]}
