"""The report of a plan."""

from pathlib import Path

from ballast_console._clients import drawn_stage
from ballast_console._web._pages import number
from ballast_console._web._report._checks import Condition, check_conditions
from ballast_console._web._report._history import ATTITUDE, Extreme, Sample, note_extremes
from ballast_console._web._report._page import (
    Figure,
    ReportStep,
    Verdict,
    attitude_figures,
    write_page,
)
from ballast_controller.planning import LiftPlan, LiftStep
from ballast_core.vessel import SEA, Scenario, Ship

_BASIS = (
    "Calculated for still water, from the vessel file. "
    "Between steps the crane must keep pace with the pumps."
)


def write_plan_report(scenario: Scenario, lift_plan: LiftPlan, out_path: str | Path) -> None:
    names = [tank.name for tank in scenario.vessel.tanks]
    states = [lift_plan.start, *lift_plan.steps]
    ship, stages = Ship(scenario), scenario.stages()
    # The start, and a first step that rights the ship, belong to no move.
    unmoved = 1 + (len(lift_plan.steps) > len(stages))
    aims = [(0, scenario.target)] * unmoved + [(stage.move, stage.target) for stage in stages]
    samples: list[Sample] = []
    extremes: dict[str, Extreme] = {}
    for count, (step, (move, target)) in enumerate(zip(states, aims, strict=False)):
        samples.append(_sample(names, step, count) | drawn_stage(ship, move, step.pose, target))
        # The start is given, not planned, so only a plan without steps is judged on it.
        if count or not lift_plan.steps:
            note_extremes(extremes, samples[-1], target)
    conditions = [
        Condition(f"Step {count}" if count else "Start", step.pose, at["tanks_t"], at["move"])
        for count, (step, at) in enumerate(zip(states, samples, strict=True))
    ]
    if lift_plan.refusal:
        sentence = f"There is no plan for this lift: {lift_plan.refusal.rstrip('.')}."
        details = ["Only the steps before that one are shown."] if lift_plan.steps else []
        verdict = Verdict("bad", "Refused", sentence, details, _BASIS)
    else:
        sentence = "Every step ends with the ship in tolerance."
        heights = [
            f"{check.name.capitalize()}: not checked ({check.note})."
            if check.status == "not checked"
            else f"{check.name.capitalize()}: {number(check.value, 2)} m at the least."
            for _, check in lift_plan.tightest()[len(lift_plan.start.checks) :]
        ]
        verdict = Verdict("good", "Plan found", sentence, heights, _BASIS)
    pumped = f"{number(lift_plan.water_pumped_t)} t pumped"
    write_page(
        Path(out_path),
        scenario,
        samples,
        [
            ReportStep(
                *(step.pose, step.changes_t, step.tanks_t, step.outcome, step.selected, step.front),
                transfers=step.transfers,
            )
            for step in lift_plan.steps
        ],
        is_run=False,
        followed=None,
        is_true=False,
        facts=[scenario.ballasting.aim.capitalize(), f"{len(lift_plan.steps)} steps"],
        verdict=verdict,
        figures=[
            *attitude_figures(scenario, extremes),
            Figure("Water moved", f"{number(lift_plan.water_moved_t)} t", pumped),
            Figure("Pumping time", f"{number(lift_plan.minutes, 1)} min", "estimated"),
            Figure("Tank adjustments", str(lift_plan.tank_adjustments)),
        ],
        checks=check_conditions(
            scenario,
            conditions,
            "At the start, and at the worst within each step, for any weight of the load.",
            gauged=False,
            known=[step.worst_checks[: len(step.checks)] for step in states],
        ),
        script_data={"is_run": False},
    )


def _sample(names: list[str], step: LiftStep, count: int) -> Sample:
    index = {name: i for i, name in enumerate(names)} | {SEA: -1}
    return {
        "time_s": count,
        **step.pose._asdict(),
        **{key: getattr(step.outcome, key) for key in ATTITUDE},
        "tanks_t": [step.tanks_t[name] for name in names],
        "transfers": [(index[each.source], index[each.destination]) for each in step.transfers],
        "plan": count - 1,
    }
