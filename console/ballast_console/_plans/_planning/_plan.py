"""A lift's plan, as JSON and as tables."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ballast_console._plans._planning._progress import progress
from ballast_console._plans._planning._tide import show_tide, tide_json
from ballast_console._process import show, show_table
from ballast_controller.planning import LiftPlan, LiftStep, PlannerSettings, plan_lift
from ballast_core._stability import as_data, gm_reserve
from ballast_core.vessel import Scenario, Ship

EXACT = PlannerSettings(planner="exact")


def optimum_of(scenario: Scenario, settings: PlannerSettings, plan: LiftPlan) -> LiftPlan | None:
    """The exact planner's plan of the whole lift, or `plan` itself where that is better."""
    at_hand = settings.planner == "exact" and settings.look_ahead
    optimum = (
        plan if at_hand else plan_lift(scenario, EXACT, progress=progress("The optimum: step"))
    )
    if optimum.refusal or at_hand:
        return None if optimum.refusal else optimum
    # A copy, since only the exact planner's own plan is announced as the optimum.
    return replace(best_of(scenario, optimum, [plan]))


def best_of(scenario: Scenario, exact: LiftPlan, others: Sequence[LiftPlan]) -> LiftPlan:
    """The exact planner solves a linearised model to within a gap, so it can be beaten narrowly."""
    if scenario.ballasting.objective == "upright":
        return exact
    rivals = [exact, *(plan for plan in others if not plan.refusal)]
    return min(rivals, key=lambda plan: _cost(scenario, plan))


def _cost(scenario: Scenario, plan: LiftPlan) -> float:
    return plan.minutes if scenario.ballasting.objective == "time" else plan.water_moved_t


def above_optimum_percent(
    scenario: Scenario, plan: LiftPlan, optimum: LiftPlan | None
) -> float | None:
    """In water moved, or in minutes where the objective is time. None where it has no meaning."""
    if optimum is None or plan.refusal or scenario.ballasting.objective == "upright":
        return None
    ours, least = _cost(scenario, plan), _cost(scenario, optimum)
    if least == 0:
        return None if ours else 0.0
    return 100 * (ours / least - 1)


def totals(plan: LiftPlan) -> dict[str, Any]:
    return {
        "water_moved_t": plan.water_moved_t,
        "water_pumped_t": plan.water_pumped_t,
        "tank_adjustments": plan.tank_adjustments,
        "minutes": plan.minutes,
    }


def plan_json(
    scenario: Scenario, settings: PlannerSettings, plan: LiftPlan, optimum: LiftPlan | None
) -> dict[str, Any]:
    """Numbers are not rounded, so that a plan on the edge of a tolerance stays inside it."""
    return {
        "format": 1,
        "scenario": scenario.name,
        **settings.model_dump(),
        "objective": scenario.ballasting.objective,
        "margin": scenario.ballasting.margin or 0.0,
        "refusal": plan.refusal,
        **totals(plan),
        **tide_json(plan),
        "not_checked": not_checked(plan),
        "optimum": totals(optimum) if optimum else None,
        "above_optimum_percent": above_optimum_percent(scenario, plan, optimum),
        "start": _step_json(plan.start),
        "steps": [_step_json(step) for step in plan.steps],
    }


def _step_json(step: LiftStep) -> dict[str, Any]:
    return {
        **step.pose._asdict(),
        "move": step.move,
        "target": step.target and step.target.model_dump(),
        "tanks_t": step.tanks_t,
        "changes_t": step.changes_t,
        **step.outcome.model_dump(),
        "water_pumped_t": step.water_pumped_t,
        "minutes": step.minutes,
        "selected": step.selected,
        "plan_ms": round(step.plan_ms, 3),
        "transfers": [transfer._asdict() for transfer in step.transfers],
        "line_ups": [
            [{"drive": route.drive, "valves": route.valves} for route in routes]
            for routes in step.routes
        ],
        "checks": [as_data(check) for check in step.checks],
        "worst_checks": [as_data(check) for check in step.worst_checks],
        "elapsed_min": step.elapsed_min,
        "time": step.time and step.time.isoformat(timespec="seconds"),
        "tide_m": step.tide_m,
    }


def not_checked(plan: LiftPlan) -> list[str]:
    """Each check that lacks its data anywhere in the lift, with the first cause."""
    found: dict[str, str] = {}
    for step in (*plan.steps, plan.start):
        for check in step.worst_checks:
            if check.status == "not checked":
                found.setdefault(check.name, check.note)
    return [f"{name}: {note}" for name, note in found.items()]


def inclining_advice(scenario: Scenario) -> list[str]:
    reserve = gm_reserve(scenario, Ship(scenario))
    if not reserve.slender or any(move.incline_deg for move in scenario.moves):
        return []
    return [
        f"Incline her before the hoist, with a move `incline_deg`: GM has "
        f"{max(reserve.margin_m, 0.0):.2f} m to spare with the ballast as it starts, and KG may "
        f"well be {reserve.plausible_m:.2f} m higher than her file says."
    ]


def verdict(plans: Sequence[LiftPlan]) -> str:
    """What may be said of plans that were not refused, after "passes"."""
    names = {c.name: 0 for p in plans for _, c in p.tightest() if c.status == "not checked"}
    passed = f"the checks that could be made (not checked: {'; '.join(names)})"
    righted = any(check.status == "failed" for plan in plans for check in plan.start.worst_checks)
    return (passed if names else "every check") + ", once the ship has been righted" * righted


def figure(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    return f"{value:z,.0f}" if abs(value) >= 100 else f"{value:z.3f}"


def describe(settings: PlannerSettings) -> str:
    name = {"moead": "MOEA/D", "exact": "exact", "nsga2": "NSGA-II", "ga": "GA"}[settings.planner]
    if settings.planner == "moead" and settings.published:
        name += " as published"
    elif settings.planner in ("moead", "exact") and not settings.look_ahead:
        name += " step by step"
    return name if settings.tank_selection or settings.planner == "exact" else f"{name}, all tanks"


def heading(scenario: Scenario, settings: PlannerSettings) -> str:
    seed = "" if settings.planner == "exact" else f", seed {settings.seed}"
    return f"{scenario.ballasting.aim} ({describe(settings)}{seed})"


def show_plan(scenario: Scenario, title: str, plan: LiftPlan, optimum: LiftPlan | None) -> None:
    margin = scenario.ballasting.margin
    unused = f", with {100 * margin:g}% of each tolerance unused" if margin else ""
    show(f"{scenario.name}: {title}{unused}\n")
    states = [plan.start, *plan.steps]
    headers: tuple[str, ...] = (
        "step",
        "slew °",
        "radius m",
        "hook t",
        "heel °",
        "trim °",
        "draught m",
        "checks",
    )
    headers += ("min", *("time", "tide m") * bool(plan.start.time), "transfers")
    rows = [_step_row(number, step) for number, step in enumerate(states)]
    show_table(headers, rows, left=(7, len(headers) - 1))
    if plan.refusal:
        show(f"\nREFUSED: {plan.refusal}")
        show_tide(scenario, plan)
        return
    if any(step.transfers and step.pose != before.pose for before, step in pairwise(states)):
        show("\nCrane and pumps work together in a step: either alone may leave the tolerances.")
    show("")
    show_checks(plan)
    show_tide(scenario, plan)
    show_totals(scenario, plan, optimum)


def show_checks(plan: LiftPlan) -> None:
    show_table(
        ("check", "unit", "tightest step", "value", "limit", "margin", "result", "note"),
        [
            (
                *(check.name, check.unit, "-" if check.status == "not checked" else str(number)),
                *map(figure, (check.value, check.bound, check.margin)),
                check.status,
                check.note,
            )
            for number, check in plan.tightest()
        ],
        left=(0, 1, 6, 7),
    )


def show_totals(scenario: Scenario, plan: LiftPlan, optimum: LiftPlan | None) -> None:
    piped = scenario.vessel.pipework is not None
    flow = "the network's flows, with valve strokes" if piped else "rated flow"
    show(
        f"\n{plan.water_moved_t:,.0f} t moved ({plan.water_pumped_t:,.0f} t pumped) in "
        f"{plan.tank_adjustments} tank adjustments; about {plan.minutes:.1f} min at {flow}."
    )
    above = above_optimum_percent(scenario, plan, optimum)
    for_time = scenario.ballasting.objective == "time"
    if scenario.ballasting.objective == "upright":
        show(
            f"At the ends of its steps it heels at most {_off_heel_deg(plan):.2f}° off its target."
        )
        if optimum and optimum is not plan:
            off_deg, water_t = _off_heel_deg(optimum), optimum.water_moved_t
            show(f"The exact planner's plan heels at most {off_deg:.2f}°, with {water_t:,.0f} t.")
    elif piped and for_time:
        # The programme takes flows as fixed and knows no strokes, so its time is no optimum.
        if optimum and optimum is not plan:
            show(f"The exact planner's plan takes {optimum.minutes:.1f} min on this network.")
    elif optimum is plan:
        show("This is the optimum over the whole lift, as nearly as the exact planner finds it.")
    elif optimum and above is not None:
        least = f"{optimum.minutes:.1f} min" if for_time else f"{optimum.water_moved_t:,.0f} t"
        show(f"The optimum over the whole lift is {least}: this plan is {above:+z.1f}% from it.")


def _off_heel_deg(plan: LiftPlan) -> float:
    steps = plan.steps or (plan.start,)
    return max(abs(s.outcome.heel_deg - (s.target.heel_deg if s.target else 0.0)) for s in steps)


def _step_row(number: int, step: LiftStep) -> tuple[str, ...]:
    statuses = [check.status for check in step.worst_checks]
    lacking = statuses.count("not checked")
    passed = f"{statuses.count('passed')} passed" + f" of {len(statuses)}" * bool(lacking)
    failed = statuses.count("failed")
    return (
        str(number or "start"),
        f"{step.pose.slew_deg:z.1f}",
        f"{step.pose.radius_m:.1f}",
        f"{step.pose.hook_t:,.0f}",
        f"{step.outcome.heel_deg:+z.3f}",
        f"{step.outcome.trim_deg:+z.3f}",
        f"{step.outcome.draught_m:.3f}",
        f"{failed} FAILED" if failed else passed,
        f"{step.minutes:.1f}" if number else "",
        *((f"{step.time:%H:%M}", f"{step.tide_m:z.2f}") if step.time else ()),
        "\n".join(f"{t.tonnes:,.1f} t {t.source} > {t.destination}" for t in step.transfers),
    )
