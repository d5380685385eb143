"""Several planners over several seeds, beside the optimum and the paper's plans."""

import csv
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ballast_console._plans._planning._plan import (
    EXACT,
    above_optimum_percent,
    describe,
    figure,
)
from ballast_console._process import local_pool, show, show_table
from ballast_controller.planning import LiftPlan, LiftStep, PlannerSettings, plan_lift
from ballast_core._model import shipped_folder
from ballast_core._stability import as_data, tightest
from ballast_core.vessel import Pose, Scenario, Ship, load_scenario
from ballast_core.wire import Outcome

VARIANTS = {
    "exact": EXACT,
    "moead": PlannerSettings(),
    "moead-all-tanks": PlannerSettings(tank_selection=False),
    "stepwise": PlannerSettings(look_ahead=False),
    "stepwise-all-tanks": PlannerSettings(look_ahead=False, tank_selection=False),
    "published": PlannerSettings(published=True),
    "published-all-tanks": PlannerSettings(published=True, tank_selection=False),
    "nsga2": PlannerSettings(planner="nsga2"),
    "ga": PlannerSettings(planner="ga"),
}
BASELINES = ("nsga2", "ga")
RECONSTRUCTION = (
    "The reference vessel is a reconstruction from the paper (Zhou and Song, 2021), not the real "
    "ship. The paper's rows are its plans, floated on that reconstruction."
)


@dataclass(frozen=True)
class Entry:
    """A planner's plans, one for each seed, or one of the paper's."""

    name: str
    label: str
    plans: Sequence[LiftPlan]
    from_paper: bool = False

    @property
    def found(self) -> list[LiftPlan]:
        return [plan for plan in self.plans if not plan.refusal]

    @property
    def typical(self) -> LiftPlan | None:
        """The plan with the median water."""
        ranked = sorted(self.found, key=lambda plan: plan.water_moved_t)
        return ranked[(len(ranked) - 1) // 2] if ranked else None


def run_planners(
    scenario: Scenario, seeds: dict[str, range], jobs: int, tell: Callable[[str], None]
) -> Iterator[Entry]:
    """An entry for each variant named in `seeds`."""
    # Processes start only when they are first given work.
    with local_pool(jobs) as pool:
        for name, numbers in seeds.items():
            label = describe(VARIANTS[name])
            tell(f"{label}: {len(numbers)} seed{'s' * (len(numbers) > 1)}")
            settings = [VARIANTS[name].model_copy(update={"seed": seed}) for seed in numbers]
            plan = partial(plan_lift, scenario)
            yield Entry(
                name, label, [*(pool.map(plan, settings) if jobs > 1 else map(plan, settings))]
            )


def paper_entries(scenario: Scenario) -> list[Entry]:
    """The paper's three plans, if `scenario` is the lift that they are for."""
    reference = load_scenario(None)
    same = (
        "vessel",
        "ballast_t",
        "target",
        "crane",
        "moves",
        "ballasting",
        "water_density_t_m3",
        "load",
        "ballast_density_t_m3",
    )
    if any(getattr(scenario, key) != getattr(reference, key) for key in same):
        return []
    path = shipped_folder() / "vessels" / "reference" / "published-plans.csv"
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    ship, entries = Ship(scenario), []
    for name, label in (("moead", "MOEA/D"), ("nsga2", "NSGA-II"), ("ga", "GA")):
        steps, before_t = [], ship.start_t
        for row in (row for row in rows if row["planner"] == name):
            pose = Pose(float(row["slew_deg"]), scenario.start.radius_m, float(row["hook_t"]))
            tanks_t = {tank: float(row.get(f"{tank}_t", 0)) for tank in ship.tanks.names}
            after_t = np.array(list(tanks_t.values()))
            changes = zip(tanks_t, (after_t - before_t).tolist(), strict=True)
            at = ship.floating(after_t, pose)
            outcome = Outcome(
                water_moved_t=float(np.abs(after_t - before_t).sum()),
                heel_deg=float(at.heel_deg),
                trim_deg=float(at.trim_deg),
                draught_m=float(at.draught_m),
            )
            steps.append(LiftStep(pose, tanks_t, {tank: t for tank, t in changes if t}, outcome))
            before_t = after_t
        plan = LiftPlan(steps[0], tuple(steps[1:]))
        entries.append(Entry(f"paper-{name}", f"paper: {label}", [plan], from_paper=True))
    return entries


def summarise(scenario: Scenario, entry: Entry, optimum: LiftPlan | None) -> dict[str, Any]:
    """The median, least and greatest of each figure over the seeds that found a plan."""
    runs = [_figures(scenario, plan, optimum, entry.from_paper) for plan in entry.found]
    spreads: dict[str, Any] = {}
    for key in _COLUMNS:
        values = [value for run in runs if (value := run[key]) is not None]
        spreads[key] = None
        if values:
            spreads[key] = {
                "median": statistics.median(values),
                "min": min(values),
                "max": max(values),
            }
    steps = [
        (k, step.worst_checks or step.checks)
        for plan in entry.found
        for k, step in enumerate(plan.steps, 1)
    ]
    typical = entry.typical
    return {
        "name": entry.name,
        "label": entry.label,
        "runs": len(entry.plans),
        "found": len(runs),
        "refusal": next((plan.refusal for plan in entry.plans if plan.refusal), None),
        **spreads,
        "checks": [{"step": number, **as_data(check)} for number, check in tightest(steps)],
        "steps": [
            {
                **step.pose._asdict(),
                **step.outcome.model_dump(),
                "checks": [as_data(check) for check in step.checks],
            }
            for step in (typical.steps if typical else ())
        ],
    }


_COLUMNS = {
    "water_moved_t": ("moved t", ",.0f"),
    "above_optimum_percent": ("over optimum %", "z.1f"),
    "water_pumped_t": ("pumped t", ",.0f"),
    "tank_adjustments": ("adjustments", "g"),
    "minutes": ("lift min", ".1f"),
    "max_heel_deg": ("heel °", ".2f"),
    "max_trim_deg": ("trim °", ".2f"),
    "max_draught_error_m": ("draught off m", ".2f"),
    "replan_ms": ("replan ms", ",.0f"),
}


def _figures(
    scenario: Scenario, plan: LiftPlan, optimum: LiftPlan | None, from_paper: bool
) -> dict[str, float | None]:
    outcomes = [step.outcome for step in plan.steps or (plan.start,)]
    replans_ms = [step.plan_ms for step in plan.steps if step.selected]
    return {
        "water_moved_t": plan.water_moved_t,
        "above_optimum_percent": above_optimum_percent(scenario, plan, optimum),
        "water_pumped_t": None if from_paper else plan.water_pumped_t,
        "tank_adjustments": plan.tank_adjustments,
        "minutes": None if from_paper else plan.minutes,
        "max_heel_deg": max(abs(each.heel_deg) for each in outcomes),
        "max_trim_deg": max(abs(each.trim_deg) for each in outcomes),
        "max_draught_error_m": max(
            abs(step.outcome.draught_m - (step.target or scenario.target).draught_m)
            for step in plan.steps or (plan.start,)
        ),
        "replan_ms": statistics.median(replans_ms) if replans_ms else None,
    }


def table(summaries: Sequence[dict[str, Any]]) -> tuple[list[str], list[list[str]]]:
    """Headers, and a row for each planner: the median, with the range below it."""
    rows = [
        [
            each["label"],
            f"{each['found']}/{each['runs']}",
            *(_cell(each[key], form) for key, (_, form) in _COLUMNS.items()),
        ]
        for each in summaries
    ]
    return ["planner", "plans", *(header for header, _ in _COLUMNS.values())], rows


def _cell(spread: dict[str, float] | None, form: str) -> str:
    if spread is None:
        return "-"
    median, least, most = (format(spread[key], form) for key in ("median", "min", "max"))
    return median if least == most else f"{median}\n{least}–{most}"


def show_comparison(scenario: Scenario, summaries: Sequence[dict[str, Any]]) -> None:
    show(f"{scenario.name}: {scenario.ballasting.aim}; median and range over seeds\n")
    show_table(*table(summaries), left=(0,))
    checked = [each for each in summaries if each["checks"]]
    if checked:
        show("\nLeast margin of each check, over every step and seed\n")
        columns = [{check["name"]: check for check in each["checks"]} for each in checked]
        show_table(
            ("check", "unit", *(each["name"] for each in checked)),
            [
                (name, check["unit"], *(_margin(column.get(name)) for column in columns))
                for name, check in columns[0].items()
            ],
            left=(0, 1),
        )
    for each in summaries:
        if each["refusal"]:
            show(f"\n{each['label']} was refused: {each['refusal']}")


def _margin(check: dict[str, Any] | None) -> str:
    return "not checked" if not check or check["margin"] is None else figure(check["margin"])
