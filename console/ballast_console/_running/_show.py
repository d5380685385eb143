"""What a run prints: progress on standard error, then the steps and the verdict."""

import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from ballast_console._process import say, show, show_json, show_table
from ballast_core.wire import Message
from ballast_simulator import Plant, RunResult

_REFRESH_S = 0.2


def clock_text(seconds: float) -> str:
    return f"{int(seconds // 60)}:{int(seconds % 60):02}"


class Commentary:
    """A progress bar on a terminal, a line a step elsewhere, and each alarm as it is raised."""

    def __init__(self) -> None:
        self._steps_told = 0
        self._alarms_told: set[tuple[str, str | None]] = set()
        self._drawn = 0.0
        self._bar = Progress(
            BarColumn(20),
            TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("starting")

    def __enter__(self) -> Self:
        if not self._bar.disable:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def on_tick(self, plant: Plant, _telemetry: list[Message], _answer: list[Message]) -> None:
        alarms = plant.status.alarms if plant.status else ()
        if alarms or self._alarms_told:
            for alarm in alarms:
                if (alarm.code, alarm.target) not in self._alarms_told:
                    say(f"{clock_text(plant.time_s)}  alarm {alarm.code}: {alarm.message}")
            self._alarms_told = {(alarm.code, alarm.target) for alarm in alarms}
        done, total = plant.steps_done
        if self._bar.disable:
            if done > self._steps_told:
                self._steps_told = done
                say(_position(plant))
        elif time.monotonic() - self._drawn > _REFRESH_S:
            self._drawn = time.monotonic()
            self._bar.update(
                self._task, completed=done, total=total, description=_position(plant), refresh=True
            )


def _position(plant: Plant) -> str:
    state, (done, total) = plant.state(), plant.steps_done
    return (
        f"{clock_text(state.time_s)}  {done}/{total} steps  slew {state.slew_deg:z.1f}°  "
        f"heel {state.heel_deg:+z.2f}°  trim {state.trim_deg:+z.2f}°"
    )


def show_result(
    result: RunResult, folder: Path, *, as_json: bool, more: Mapping[str, object] | None = None
) -> None:
    if as_json:
        found = {**result.model_dump(mode="json"), "simulated": True, **(more or {})}
        show_json(found | {"out": str(folder)})
        for failure in result.failures:
            say(failure)
        return
    headers = ["step", "time", "slew °", "radius m", "hook t"]
    headers += ["moved t", "heel °", "trim °", "draught m"]
    rows = [
        (
            str(number),
            clock_text(step.time_s),
            f"{step.slew_deg:z.1f}",
            f"{step.radius_m:.1f}",
            f"{step.hook_t:.0f}",
            f"{step.water_moved_t:,.0f}",
            f"{step.heel_deg:+z.3f}",
            f"{step.trim_deg:+z.3f}",
            f"{step.draught_m:.3f}",
        )
        for number, step in enumerate(result.steps, 1)
    ]
    show(f"{result.scenario} (seed {result.seed})\n")
    if rows:
        show_table(headers, rows)
        show("")
    show(
        f"{result.water_moved_t:,.0f} t moved ({result.water_pumped_t:,.0f} t pumped, "
        f"{result.energy_kwh:,.1f} kWh) in {result.lift_time_s / 60:.1f} min; "
        f"largest heel {result.max_heel_deg:.3f}°, trim {result.max_trim_deg:.3f}°"
    )
    show(f"{result.pump_starts} pump starts and {result.valve_strokes} valve strokes")
    for alarm in result.alarms:
        show(f"Alarm at {clock_text(alarm.time_s)}, {alarm.code}: {alarm.message}")
    if pacing := result.realtime:
        latency = (
            f"; latency {pacing.latency_p50_ms:g} ms median, {pacing.latency_p99_ms:g} ms at 99%"
            if pacing.answered
            else ""
        )
        overruns = f"{pacing.overruns} of {pacing.ticks} ticks overran"
        show(f"At {pacing.speed:g} times real time, {overruns}{latency}")
    show(f"Files are in {folder}")
    if result.passed and result.unmet is not None:
        show("PASSED: the simulated lift went as its scenario expects.")
    elif result.passed:
        show("PASSED: the simulated lift was completed in tolerance.")
    else:
        show(f"FAILED: {' '.join(result.failures)} (This lift was simulated.)")


def show_refusal(scenario_name: str, refusal: str, *, as_json: bool) -> None:
    """The verdict on a lift that was never begun."""
    failure = f"The lift has no plan, so nothing was moved: {refusal}"
    if not as_json:
        show(f"REFUSED: {failure}")
        return
    nothing = ("water_moved_t", "water_pumped_t", "energy_kwh", "lift_time_s")
    show_json(
        {
            "format": 1,
            "scenario": scenario_name,
            "passed": False,
            "completed": False,
            "ending": "refused",
            "refusal": refusal,
            "failures": [failure],
            **dict.fromkeys((*nothing, "max_heel_deg", "max_trim_deg"), 0.0),
            "alarms": [],
            "steps": [],
        }
    )
    say(failure)
