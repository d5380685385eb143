"""Each way to replay, with what it prints."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import NamedTuple

import typer

from ballast_console._clients import Recorded, RecordedRun, publish, replay_id
from ballast_console._options.planning import BallastingOptions, PlannerOptions
from ballast_console._process import say, show, show_json, show_table, stop_on_signals
from ballast_console._replay._compare import Comparison, Difference, compare, recorded_settings
from ballast_console._replay._export import (
    export_csv,
    export_log,
    export_mcap,
    export_recording,
    refuse_to_overwrite,
)
from ballast_console._replay._logs import LogRecording
from ballast_console._replay._simulate import (
    following,
    recorded_motion,
    start_ballast,
    without_pumps,
)
from ballast_console._replay._source import Source
from ballast_console._replay._track import to_track
from ballast_console._running import run_and_show
from ballast_console._web._report import Findings, Overlay
from ballast_controller.control import Controller, ControllerSettings
from ballast_controller.planning import PlannerSettings
from ballast_core.vessel import Scenario, load_scenario
from ballast_core.wire import BrokerAddress, topic_prefix


class Exports(NamedTuple):
    mcap: Path | None
    csv: Path | None
    record: Path | None


@dataclass(frozen=True)
class Changes:
    """What the command line asks to be different from the recording. None changes nothing."""

    scenario_name: str | None
    lost_pumps: Sequence[str]
    seed: int | None
    method: PlannerOptions
    rules: BallastingOptions
    checked: Callable[[Scenario], Scenario]
    """Repeats the findings on a scenario."""

    def __bool__(self) -> bool:
        values = (self.scenario_name, self.seed, *astuple(self.method), *astuple(self.rules))
        return bool(self.lost_pumps) or any(value is not None for value in values)

    def scenario(self, recording: Recorded | None) -> Scenario:
        own = recording.scenario if recording and not self.scenario_name else None
        scenario = self.checked(own or load_scenario(self.scenario_name))
        if self.seed is not None:
            scenario = scenario.model_copy(update={"seed": self.seed})
        return without_pumps(self.rules.applied_to(scenario), self.lost_pumps)

    def planner(self, recorded: PlannerSettings) -> PlannerSettings:
        method = self.method
        # A recorded form of MOEA/D does not bind another planner.
        if method.planner not in (None, "moead") and method.published is None:
            method = replace(method, published=False)
        return method.settings(self.seed, recorded)


def check(run: RecordedRun, changes: Changes, *, as_json: bool) -> bool:
    """Whether the controller gives the recorded answers again."""

    def controller_for(part: Recorded) -> Controller:
        settings = recorded_settings(part)
        settings = settings.model_copy(update={"planning": changes.planner(settings.planning)})
        return Controller(changes.scenario(part), settings, part.controller_run)

    results = compare(run, controller_for)
    for result in results:
        name = f"{result.part.path.name}: " * (len(run.parts) > 1)
        if result.gap_line:
            missing = f"ticks are missing before line {result.gap_line}"
            say(f"note: {name}{missing}, so the comparison ends there")
        elif result.part in run.cut_off:
            say(f"note: {name}the recording was cut off, or is still being written")
        if not as_json:
            _show_comparison(name, result)
    if as_json:
        each_one = [{"file": str(each.part.path)} | _totals(run, [each]) for each in results]
        show_json(_totals(run, results) | {"recordings": each_one, "left_out": run.notes})
    return not any(result.differences for result in results)


def _totals(run: RecordedRun, results: Sequence[Comparison]) -> dict[str, object]:
    return {
        "differences": sum(each.differences for each in results),
        "by_topic": sum((each.by_topic for each in results), Counter[str]()),
        "first": next((each.first._asdict() for each in results if each.first), None),
        "ticks": sum(each.ticks for each in results),
        "messages": sum(each.messages for each in results),
        "complete": not any(each.gap_line or each.part in run.cut_off for each in results),
    }


def _show_comparison(name: str, result: Comparison) -> None:
    compared = f"{result.messages:,} commands, plans and statuses over {result.ticks:,} ticks"
    if result.first is None:
        show(f"{name}No differences in {compared}.")
        return
    show(f"{name}{result.differences:,} difference{'s' * (result.differences > 1)} in {compared}:")
    show("  " + ", ".join(f"{count:,} on {topic}" for topic, count in result.by_topic.items()))
    _show_difference("The first", result.first)
    if result.first_command and result.first_command != result.first:
        _show_difference("The first command", result.first_command)
    show(f"It was recorded by craneballast {result.part.version}.")


def _show_difference(title: str, difference: Difference) -> None:
    time_s, line, topic, field, *values = difference
    show(f"{title}, at {time_s:.2f} s (line {line}): {topic} {field}".rstrip())
    for side, value in zip(("recorded", "replayed"), values, strict=True):
        text = "nothing" if value is None else json.dumps(value, ensure_ascii=False)
        show(f"  {side}: {text[:300]}{'…' * (len(text) > 300)}")


def simulate(
    source: Source, changes: Changes, out: Path | None, against: Source | None, *, as_json: bool
) -> bool:
    """Whether the simulated lift passes. Its report has the source, or `against`, laid over it."""
    run, first = source.run, source.run.parts[0]
    if source.log and isinstance(first, LogRecording):
        scenario, planning = changes.scenario(None), PlannerSettings(seed=first.scenario.seed)
        readings = source.log.crane(first.from_s, first.to_s)
        ballast_t = start_ballast(scenario, first.scenario.ballast_t) if first.has_tanks else None
    else:
        scenario, planning = changes.scenario(first), recorded_settings(first).planning
        readings, ballast_t = recorded_motion(run)
        ballast_t = None if changes.scenario_name else ballast_t
    track = to_track(readings, scenario.vessel.crane, scenario.start.slew_deg)
    scenario = following(scenario, track, ballast_t, readings)
    if run.log or changes.scenario_name:
        name = f"Crane motion of {Path(readings.source).name}"
        scenario = scenario.model_copy(update={"name": name[:200]})
    for note in readings.notes:
        say(f"note: {note}")
    original = Findings(run)
    beside = Findings(against.run) if against else original
    say(f"simulating {track[-1][0] / 60:.1f} minutes of crane motion on {scenario.vessel.name}")
    settings = ControllerSettings(planning=changes.planner(planning), armed=True)
    more = {"logged": original.as_json()} if run.log else {}
    result = run_and_show(
        scenario, settings, out=out, as_json=as_json, track=track, against=beside, more=more
    )
    if run.log and not as_json:
        show("That verdict is the simulator's, with our controller at the pumps.")
        show(f"The logged ship: {original.sentence}")
    return result.passed


def lay_over(run: RecordedRun, other: RecordedRun, *, as_json: bool) -> None:
    """The figures of two runs, and how far apart they came."""
    ours, theirs = Findings(run), Findings(other)
    overlay = Overlay(ours, theirs)
    if as_json:
        runs = [{"name": each.run.name} | each.as_json() for each in (ours, theirs)]
        show_json({"runs": runs, "shift_s": overlay.shift_s, "largest_apart": overlay.apart})
    else:
        show_table(["", *overlay.names], overlay.rows, left=(0, 1, 2))
        show(overlay.sentence)


def play(recording: RecordedRun, address: BrokerAddress, speed: float, *, as_json: bool) -> None:
    prefix = topic_prefix(replay_id(recording.scenario.vessel))
    say(f"playing to {prefix}# at {address}; watch it with `craneballast dashboard --replayed`")
    with stop_on_signals() as stop:
        count = publish(recording, address, speed, stop)
    if as_json:
        show_json({"published": count, "topic_prefix": prefix})
    else:
        show(f"Published {count:,} messages, and no command.")
    if stop.signal is not None:
        raise typer.Exit(128 + stop.signal)


def export(source: Source, files: Exports, *, as_json: bool) -> None:
    for path in filter(None, files):
        refuse_to_overwrite(path)
    if files.mcap:
        export_mcap(source.run, files.mcap)
    if files.record:
        export_recording(source.run, files.record)
    if files.csv and source.log:
        export_log(source.log, source.window, files.csv)
    elif files.csv:
        export_csv(source.run, files.csv)
    _show_files(files._asdict(), as_json=as_json)


def _show_files(paths: dict[str, Path | None], *, as_json: bool) -> None:
    written = {kind: str(path) for kind, path in paths.items() if path}
    if as_json:
        show_json(written)
    else:
        show("\n".join(written.values()))
