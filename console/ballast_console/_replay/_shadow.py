"""What the controller would have said: it hears a ship's telemetry, and only advises."""

import time
from collections.abc import Callable
from itertools import groupby
from pathlib import Path

from ballast_console._clients import TELEMETRY, LogOrigin, Recorded, RecordedRun
from ballast_console._process import say, show, show_json, show_table
from ballast_console._replay._compare import recorded_settings
from ballast_console._replay._logs import LogRecording, ShipLog
from ballast_console._replay._modes import Changes
from ballast_console._replay._simulate import following
from ballast_console._replay._source import Source
from ballast_console._replay._track import to_track
from ballast_console._running import RECORDING, REPORT, claim_folder
from ballast_console._web._pages import clock
from ballast_console._web._report import Findings, write_findings
from ballast_controller.control import Controller, ControllerSettings
from ballast_controller.planning import PlannerSettings
from ballast_core import InputError
from ballast_core.vessel import Scenario
from ballast_core.wire import CraneTelemetry, Input, PumpsTelemetry, Recorder, Recording

_RUN = "shadow"
_PROGRESS_S = 5.0
# A log that passes this near to every declared slew and radius is of the declared lift.
_NEAR_DEG, _NEAR_M = 5.0, 1.5
_MOST_ROWS = 200


def shadow(
    source: Source, changes: Changes, out: Path | None, against: Source | None, *, as_json: bool
) -> bool:
    """Whether the ship kept to her limits, and no alarm would have been raised."""
    run, paths, told = source.run, [], time.monotonic()
    folder = None
    within = (each for each in run.each_tick() if each[2] >= run.from_s - 1e-6)
    for part, ticks in groupby(within, key=lambda each: each[0]):
        scenario, planning, notes = setting(part, source.log, changes.scenario)
        settings = ControllerSettings(planning=changes.planner(planning), advisory=True)
        controller, folder = Controller(scenario, settings, _RUN), folder or claim_folder(out)
        origin = run.log or LogOrigin(files=[each.path.name for each in run.parts])
        log = origin.model_copy(update={"notes": [*origin.notes, *notes]}).model_dump(mode="json")
        stored = settings.model_dump(mode="json")
        with Recorder(
            folder / RECORDING, scenario, stored, _RUN, log=log, started=part.started
        ) as recorder:
            paths.append(recorder.path)
            for _, tick, time_s in ticks:
                inbox = [overheard(each) for each in tick.inbox if isinstance(each, TELEMETRY)]
                if notice := recorder.tick(tick.time_s, inbox, controller.step(tick.time_s, inbox)):
                    raise InputError(notice.detail)
                if time.monotonic() - told > _PROGRESS_S:
                    told = time.monotonic()
                    say(f"shadowed up to {clock(time_s)}")
    if folder is None:
        raise InputError(f"{run.path}: it holds no telemetry")
    findings = Findings(RecordedRun([Recording(path) for path in paths]))
    write_findings(findings, folder / REPORT, Findings(against.run) if against else None)
    passed = findings.within_limits and not findings.history.alarms.all
    if as_json:
        show_json({"passed": passed, **findings.as_json(), "out": str(folder)})
    else:
        _show(findings, folder, passed=passed)
    return passed


def overheard(message: Input) -> Input:
    """Whoever was in command then is no rival of one who only listens."""
    if isinstance(message, CraneTelemetry | PumpsTelemetry) and message.controller_run:
        return message.model_copy(update={"controller_run": None})
    return message


def setting(
    part: Recorded, log: ShipLog | None, scenario_of: Callable[[Recorded], Scenario]
) -> tuple[Scenario, PlannerSettings, list[str]]:
    if not (log and isinstance(part, LogRecording)):
        return scenario_of(part), recorded_settings(part).planning, []
    scenario, readings = part.scenario, log.crane(part.from_s, part.to_s)
    try:
        track = to_track(readings, scenario.vessel.crane, scenario.start.slew_deg)
        if not _is_declared(scenario, [pose[:2] for _, pose in track]):
            scenario = following(scenario, track, scenario.ballast_t, readings)
            readings.notes.append("the scenario declares another lift, so the log's is taken")
    except InputError:  # beyond the load chart, which is a finding here and no fault of the input
        readings.notes.append("the log leaves the load chart, so the scenario's moves are kept")
    for note in readings.notes:
        say(f"note: {note}")
    return scenario, PlannerSettings(seed=scenario.seed), readings.notes


def _is_declared(scenario: Scenario, corners: list[tuple[float, float]]) -> bool:
    declared = [pose[:2] for pose in scenario.waypoints()]

    def near(one: tuple[float, float], other: tuple[float, float]) -> bool:
        return abs(one[0] - other[0]) < _NEAR_DEG and abs(one[1] - other[1]) < _NEAR_M

    passed = all(any(near(pose, corner) for corner in corners) for pose in declared)
    return passed and near(declared[0], corners[0]) and near(declared[-1], corners[-1])


def _show(findings: Findings, folder: Path, *, passed: bool) -> None:
    entries = findings.entries
    # Of a long log, every alarm is shown, and the report has the rest.
    shown = [each for place, each in enumerate(entries) if place < _MOST_ROWS or each.is_alarm]
    rows = [(findings.time_text(each.time_s), each.crew, each.controller) for each in shown]
    show_table(["time", "the crew", "the controller would have"], rows, left=(0, 1, 2))
    if len(shown) < len(entries):
        show(f"The report has {len(entries) - len(shown):,} more rows.")
    show("")
    for detail in findings.verdict.details:
        show(detail)
    show(f"Files are in {folder}")
    count = len(findings.history.alarms.all)
    alarms = f"The controller would have raised {count or 'no'} alarm{'s' * (count > 1)}."
    has_heel = "heel_deg" in findings.history.extremes
    word = "FAILED" if not passed else "PASSED" if has_heel else "NO VERDICT"
    show(f"{word}: {findings.sentence} {alarms}")
