"""The report of a lift that was run: on the simulator, or on a ship."""

from pathlib import Path
from typing import Any

from ballast_console._clients import RecordedRun, followed_plan
from ballast_console._web._pages import clock
from ballast_console._web._report._findings import Findings
from ballast_console._web._report._followed import against_plan
from ballast_console._web._report._history import History
from ballast_console._web._report._overlay import Overlay
from ballast_console._web._report._page import ReportStep, write_page
from ballast_core.vessel import Pose
from ballast_core.wire import Recording

# An operator's request is sent again until the controller answers.
_REPEAT_S = 2.0
_PLANNERS = {"moead": "MOEA/D", "nsga2": "NSGA-II", "ga": "GA"}


def write_report(recording: Path, out: Path, against: Findings | None = None) -> None:
    """Of one recording. Raises InputError."""
    write_findings(Findings(RecordedRun([Recording(recording)])), out, against)


def write_findings(findings: Findings, out: Path, against: Findings | None = None) -> None:
    """With `against` laid over it. Raises InputError."""
    run, history = findings.run, findings.history
    steps = [
        ReportStep(
            Pose(plan.slew_deg, plan.radius_m, plan.hook_t),
            *(plan.changes_t, plan.tanks_t, plan.outcome, plan.selected, plan.front),
            time_s=time_s,
            reason=plan.reason.replace("_", " "),
            shortfall=plan.shortfall,
        )
        for time_s, plan in history.plans
    ]
    approved, overlay = followed_plan(run), against and Overlay(findings, against)
    kinds = {
        "is_run": True,
        "is_true": findings.summary is not None,
        "is_log": run.log is not None,
        "has_controller": run.has_controller,
    }
    write_page(
        out,
        run.scenario,
        history.samples,
        steps,
        **kinds,
        followed=against_plan(run.scenario, approved, history.samples) if approved else None,
        facts=_facts(findings),
        verdict=findings.verdict,
        figures=findings.figures,
        checks=findings.checks,
        alarms=history.alarms.all,
        events=_events(history),
        stride_s=history.stride_s,
        log=run.log,
        entries=findings.entries,
        overlay=overlay,
        script_data={
            **kinds,
            "of_day_s": run.log and run.log.of_day_s,
            "other": overlay and overlay.curves(),
            "margins": findings.checks.through_time(),
            "pumps": [(s.start_s, s.end_s, *s.value) for s in history.pumps.all],
            "advice": [
                (s.start_s, s.end_s, s.value.pump, s.value.source, s.value.destination, False)
                for s in history.advice.all
            ],
            "modes": [(s.start_s, s.end_s, s.value) for s in history.modes.all],
            "alarms": [(s.start_s, s.end_s, s.value.code) for s in history.alarms.all],
        },
    )


def _facts(findings: Findings) -> list[str]:
    run, history = findings.run, findings.history
    if run.log is None:
        facts = [f"Recorded {run.started:%Y-%m-%d %H:%M} UTC"]
        facts += [", ".join(part.path.name for part in run.parts)] * (len(run.parts) > 1)
    else:
        began = f"{run.started:%Y-%m-%d} " * run.log.dated + (run.log.time_of_day(0) or "")
        facts = [f"Log {', '.join(run.log.files[:3])}{' and more' * (len(run.log.files) > 3)}"]
        facts += [f"Time 0:00 is {began}"] * bool(began)
    if run.is_part:
        facts.append(f"Only from {clock(history.first_s)} to {clock(history.last_s)}")
    if run.settings:
        planner = str(run.settings.get("planning", {}).get("planner", "unknown"))
        facts += [f"Planner {_PLANNERS.get(planner, planner)}", f"Seed {run.scenario.seed}"]
    if (measured := history.measured) and measured.file_gmt_m is not None:
        facts.append(
            f"GM at the end: measured {measured.gmt_m:.2f} ± {measured.sigma_m:.2f} m, "
            f"by the file {measured.file_gmt_m:.2f} m"
        )
    return facts


def _events(history: History) -> list[tuple[float, Any]]:
    events = [(spell.start_s, f"Mode: {spell.value}") for spell in history.modes.all]
    last_s: dict[str, float] = {}
    for time_s, action in history.requests:
        if time_s - last_s.get(action, -_REPEAT_S) >= _REPEAT_S:
            events.insert(0, (time_s, f"Operator asked: {action}"))
        last_s[action] = time_s
    return sorted(events, key=lambda event: event[0])
