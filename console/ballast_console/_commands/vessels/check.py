"""`craneballast check`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ballast_console._options.shared import JsonOption
from ballast_console._process import say, show, show_json

if TYPE_CHECKING:
    from ballast_controller.planning import LiftPlan
    from ballast_core._files import CheckedFile
    from ballast_core.vessel import Vessel


def command(
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO | VESSEL]", help="A path or a shipped name. Default: the reference."
        ),
    ] = None,
    tank_plan: Annotated[
        Path, typer.Option(metavar="FILE", help="Where to draw the tank plan, as SVG.")
    ] = Path("tank-plan.svg"),
    pipe_diagram: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Where to draw the pipework, if the vessel has any. "
            "Default: pipe-diagram.svg beside the tank plan.",
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1 on a check that lacks its data, too.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Validate a lift or a vessel, draw it, flag what is implausible and list what is not used.

    Exits 1 if anything is flagged or the lift has no plan, and 2 if a file is not valid.
    """
    from ballast_controller.planning import plan_lift
    from ballast_core._files import load_checked
    from ballast_core._tables import ROWS_A_REPORT, reporting_to

    with reporting_to(say):
        checked, plan = load_checked(file), None
    vessel, findings, notes = checked.vessel, list(checked.findings), list(checked.notes)
    if scenario := checked.lift:
        if len(vessel.weights) >= ROWS_A_REPORT:
            say("Planning the lift")
        plan = plan_lift(scenario)
        if plan.steps and plan.steps[0].move == 0:
            notes.append("the ship starts outside a tolerance or a limit; step 1 rights it")
    _check_pipework(vessel, findings, notes)
    drawn = _draw(vessel, tank_plan, pipe_diagram or tank_plan.with_name("pipe-diagram.svg"))
    lacking = _lacking(vessel, plan)
    passed = not (findings or (plan and plan.refusal) or (strict and lacking))
    if as_json:
        found = {"passed": passed, "findings": findings, "notes": notes, "not_checked": lacking}
        show_json(found | drawn | (_lift_json(plan) if plan else {}))
    else:
        _show(checked, plan, findings, notes)
        for each in lacking if strict else ():
            show(f"NOT CHECKED: {each}")
    raise typer.Exit(0 if passed else 1)


def _check_pipework(vessel: "Vessel", findings: list[str], notes: list[str]) -> None:
    from ballast_core._pipework import PipeNetwork, pipe_findings

    network = PipeNetwork.of(vessel)
    for each in pipe_findings(network) if network else ():
        if each.text not in findings:
            (findings if each.fails else notes).append(each.text)


def _draw(vessel: "Vessel", tank_plan: Path, pipe_diagram: Path) -> dict[str, str]:
    """Returns the files that it wrote."""
    from ballast_console._web._pages import write_pipe_diagram, write_tank_plan

    drawn = {"tank_plan": str(tank_plan)}
    write_tank_plan(vessel, tank_plan)
    if vessel.pipework:
        write_pipe_diagram(vessel, pipe_diagram)
        drawn["pipe_diagram"] = str(pipe_diagram)
    say(f"Wrote {' and '.join(drawn.values())}")
    return drawn


def _lacking(vessel: "Vessel", plan: "LiftPlan | None") -> list[str]:
    """The checks that lack their data. Without a lift, those that any lift would have."""
    if plan:
        from ballast_console._plans._planning import not_checked

        return not_checked(plan)
    limits, rows = vessel.limits, vessel.strength
    given = {
        "KG: no limit is given": limits.max_kg_m or vessel.allowable_kg or vessel.least_gm,
        "midship bending: no limit is given": limits.max_bending_t_m,
        "shear force: no limit is given": any(r.positive_shear_t for r in rows),
        "bending moment: no limit is given": any(r.max_hogging_t_m for r in rows),
        "strength: it needs a hull or sections": vessel.hull or vessel.sections,
        "righting levers: they need a hull or cross curves": vessel.hull or vessel.cross_curves,
    }
    return [cause for cause, present in given.items() if not present]


def _lift_json(plan: "LiftPlan") -> dict[str, Any]:
    from ballast_console._plans._planning import tide_json
    from ballast_core._stability import as_data

    steps = [
        {
            **step.pose._asdict(),
            "checks": [as_data(check) for check in step.checks],
            "worst_checks": [as_data(check) for check in step.worst_checks],
        }
        for step in (plan.start, *plan.steps)
    ]
    return {"refusal": plan.refusal, "start": steps[0], "steps": steps[1:], **tide_json(plan)}


def _show(
    checked: "CheckedFile", plan: "LiftPlan | None", findings: list[str], notes: list[str]
) -> None:
    from ballast_console._plans._planning import show_checks, show_tide, verdict

    vessel = checked.vessel
    rows = vessel.level_hydrostatics
    show(
        f"{vessel.name}: {vessel.length_m:.5g} × {vessel.breadth_m:.4g} × {vessel.depth_m:.4g} m, "
        f"{sum(weight.mass_t for weight in vessel.weights):,.0f} t of fixed weights, "
        f"{len(vessel.pumps)} pumps\n{len(vessel.tanks)} tanks of "
        f"{sum(tank.rows[-1].volume_m3 for tank in vessel.tanks):,.0f} m³ in all; hydrostatics "
        f"from {rows[0].draught_m:.2f} to {rows[-1].draught_m:.2f} m\n"
        f"MQTT topics lie under ballast/v1/{vessel.topic_id}/"
    )
    liquids: dict[str, list[str]] = {}
    for tank in vessel.other_tanks:
        liquids.setdefault(f"{tank.liquid} at {tank.density_t_m3:g} t/m³", []).append(tank.name)
    for liquid, names in liquids.items():
        show(f"Not ballast, but {liquid}: {', '.join(names)}")
    show("")
    if plan:
        start = plan.start.outcome
        show(
            f"At the start: heel {start.heel_deg:+z.3f}°, trim {start.trim_deg:+z.3f}°, "
            f"draught {start.draught_m:.3f} m\n"
        )
        show_checks(plan)
        if plan.refusal:
            show(f"\nREFUSED: {plan.refusal}")
        else:
            show(f"\nThe lift has a plan.\nIt passes {verdict([plan])}.")
        show_tide(checked.scenario, plan)
    for line in (*(f"note: {n}" for n in notes), *(f"IMPLAUSIBLE: {f}" for f in findings)):
        show(line)
    if not findings:
        show("Nothing in the vessel's data is implausible.")
