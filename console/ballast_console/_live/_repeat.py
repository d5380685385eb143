"""Make a recorded run again from its commands and its instructor's requests, or save it."""

from collections import deque
from contextlib import ExitStack
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from ballast_console._clients import RecordedRun
from ballast_console._live._saving import save_scenario
from ballast_console._running import TIMELINE, RunFolder
from ballast_core import InputError
from ballast_core._model import Instruction
from ballast_core.wire import CraneTelemetry, Message, Recording
from ballast_simulator._live import LivePlant


class Repeated(NamedTuple):
    ticks: int
    instructions: int
    folder: Path
    difference: str | None
    """The first, in words."""


def repeat(run: RecordedRun, out: Path | None) -> Repeated:
    """It needs no controller, so it also repeats a run in real time. Raises InputError."""
    parts = _recordings(run)
    script = deque(each for part in parts for each in part.instructions())
    count, ticks, difference = len(script), 0, None
    with ExitStack() as stack:
        plant_run = _plant_run(parts[0])
        folder = stack.enter_context(RunFolder(out, run.scenario))
        plant = LivePlant(run.scenario, run=plant_run, on_second=folder.add_second)
        answer: list[Message] = []
        for tick in (tick for part in parts for tick in part):
            telemetry = []
            # A controller that is being restarted hears nothing, and answers nothing.
            while plant.time_s < tick.time_s - 1e-6:
                while script and script[0].at_s <= plant.time_s + 1e-6:
                    plant.instruct(script.popleft())
                telemetry, answer = plant.step(answer), []
            answer, ticks = tick.outbox, ticks + 1
            sent = [each for each in tick.inbox if getattr(each, "run", None) == plant_run]
            if difference is None and sent != telemetry:
                difference = f"the telemetry differs at {tick.time_s:g} s (line {tick.line})"
    original = parts[0].path.with_name(TIMELINE)
    if difference is None and original.is_file():
        difference = _first_difference(original, folder.path / TIMELINE)
    return Repeated(ticks, count, folder.path, difference)


def save_recorded(run: RecordedRun, path: Path) -> None:
    """Raises InputError."""
    parts = _recordings(run)
    if not (source := (parts[0].bench or {}).get("source")):
        raise InputError(f"{run.path}: does not name its scenario's file, so it cannot be saved")
    script: list[Instruction] = [each for part in parts for each in part.instructions()]
    save_scenario(path, run.scenario, Path(str(source)), script)


def _recordings(run: RecordedRun) -> list[Recording]:
    parts = [part for part in run.parts if isinstance(part, Recording)]
    if run.log or run.is_part or not parts:
        raise InputError(f"{run.path}: this needs the whole recording of a simulated run")
    return parts


def _plant_run(recording: Recording) -> str:
    first = next(iter(recording), None)
    from_the_start = first and first.time_s == 1 / round(1 / recording.scenario.simulation.tick_s)
    heard = (each.run for each in first.inbox if type(each) is CraneTelemetry) if first else ()
    run = (recording.bench or {}).get("plant_run") or next(iter(heard), "")
    if not (from_the_start and (recording.bench or str(run).startswith("simulator"))):
        raise InputError(
            f"{recording.path}: was not recorded tick for tick from a simulated ship's start"
        )
    return str(run)


def _first_difference(original: Path, again: Path) -> str | None:
    with original.open("rb") as was, again.open("rb") as now:
        for row, (before, after) in enumerate(zip_longest(was, now), 1):
            if before != after:
                return f"row {row} of {original} differs"
    return None
