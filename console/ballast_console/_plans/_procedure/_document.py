"""Put a lift's procedure together, and write it."""

import importlib.metadata
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import groupby
from pathlib import Path

from ballast_console._plans._planning import windows_sentence
from ballast_console._plans._procedure._contingencies import (
    Consequence,
    as_planned,
    contingencies,
    simulate,
)
from ballast_console._plans._procedure._curves import Curves, tide_plot
from ballast_console._plans._procedure._figures import (
    CaseFigures,
    Worst,
    case_figures,
    load_figures,
    stage_figures,
    total_weight,
    weight_list,
)
from ballast_console._plans._procedure._hold_points import mark_hold_points
from ballast_console._plans._procedure._legs import all_legs
from ballast_console._plans._procedure._rehearsal import Rehearsal, rehearse
from ballast_console._plans._procedure._stages import Staging
from ballast_console._plans._procedure._stop_work import STOP_WORK_FACTOR
from ballast_console._plans._procedure._work import WorkStage
from ballast_console._plans._procedure._workbook import check_workbook, write_workbook
from ballast_console._process import cores, local_pool, refuse_to_replace, say, write_ours
from ballast_console._web._pages import asset_text, page_template, ship_layout
from ballast_controller.planning import LiftPlan
from ballast_core import InputError
from ballast_core._approved import fingerprint, input_digests
from ballast_core._clearance import Clearances, Window
from ballast_core._files import findings_of
from ballast_core._model import Tide, WeightCase, criteria_title
from ballast_core._stability import WIND, tightest
from ballast_core.vessel import Scenario, Ship

_PACKAGE = "ballast_console._plans._procedure"
_ENDINGS = {"capsized": "the ship capsizes"}
_MARK, _KIND = '<meta name="generator" content="craneballast', "a page of ours"


def check_procedure_path(path: Path) -> None:
    """Raises InputError now, for a file that could not be written after the planning."""
    if path.suffix.lower() == ".xlsx":
        check_workbook(path)
    elif path.suffix.lower() in (".html", ".htm"):
        refuse_to_replace(path, _MARK, _KIND)
    else:
        raise InputError(f"{path}: a procedure is .html, which a browser prints to PDF, or .xlsx")


def work_stages(scenario: Scenario, plan: LiftPlan, factor: float | None = None) -> list[WorkStage]:
    stages = Staging(scenario, factor or STOP_WORK_FACTOR).stages(plan)
    mark_hold_points(scenario, stages)
    return stages


def write_procedure(
    scenario: Scenario, plan: LiftPlan, paths: Sequence[Path], factor: float | None = None
) -> list[str]:
    """A document for each .html, and a workbook for each .xlsx. `plan` has no refusal.

    The stop-work limits are `factor` times the tolerances. Returns each check that the stages
    fail, in a sentence.
    """
    stages = work_stages(scenario, plan, factor)
    rows, findings = stage_figures(scenario, stages), findings_of(scenario)
    version, ship = importlib.metadata.version("craneballast"), Ship(scenario)
    legs, loads = all_legs(ship, stages), load_figures(scenario)
    uncertain = any(each.heavy_t > each.light_t for each in loads)
    weighed: Sequence[WeightCase] = ("light", "heavy") if uncertain else ("nominal",)
    cases = [case_figures(scenario, ship, legs, case) for case in weighed]
    clearances = Clearances(scenario, ship, [leg for each in legs for leg in each])
    heights = [Worst(check, stage) for stage, check in tightest(clearances.checks().items())]
    windows, tide = clearances.windows(), scenario.tide
    failures, lacking = _failures(cases, heights), _lacking(cases, heights)
    # A ship that starts outside a limit is being righted, which is no fault of the procedure.
    given = {check.name for check in plan.start.worst_checks if check.status == "failed"}
    spoilt = [sentence for name, sentence in failures if name not in given]
    about = {
        "Lift": scenario.name,
        "Vessel": scenario.vessel.name,
        "Made": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, by craneballast {version}",
        "Fingerprint of the inputs": fingerprint(input_digests(scenario)),
        "Criteria": f"{criteria_title(scenario.criteria)}; limits of strength for "
        f"{scenario.strength_limits}",
    }
    if wind_m_s := scenario.max_wind_m_s:
        about["Wind"] = f"Up to {wind_m_s:g} m/s" + ": NOT CHECKED" * (WIND in lacking)
    if tide:
        about["Start"] = f"{tide.start:%H:%M on %Y-%m-%d}. {windows_sentence(tide, windows)}"
    failed = [sentence for _, sentence in failures]
    unchecked = [f"Not checked: {name} ({cause})." for name, cause in lacking.items()]
    pages = [path for path in paths if path.suffix.lower() != ".xlsx"]
    for path in paths:
        if path not in pages:
            noted = [("Finding", each) for each in findings]
            noted += [("Reservation", each) for each in (*failed, *unchecked)]
            write_workbook(path, [*about.items(), *noted], rows)
    if not pages:
        return spoilt
    rehearsals, consequences = _simulations(scenario, stages)
    weights, curves = list(weight_list(scenario)), Curves(scenario, stages, cases)
    reservations = [*failed, *unchecked, *_reservations(stages, rehearsals)]
    reservations += [
        f"{title}: in the simulation, {_ENDINGS.get(result.ending, 'the lift cannot be finished')}."
        for title, _, result in consequences
        if result.ending not in ("completed", "load_lost")
    ]
    if reservations:
        say("The procedure has reservations:\n" + "\n".join(f"  {each}" for each in reservations))
    page = page_template(_PACKAGE, "procedure.html").render(
        scenario=scenario,
        ship=ship_layout(scenario),
        about=about,
        version=version,
        findings=findings,
        reservations=reservations,
        rows=rows,
        limits=[
            list(same) for _, same in groupby(stages[1:] or stages, lambda s: s.stop_work.limits)
        ],
        weights=weights,
        total=total_weight(weights),
        cases=cases,
        loads=loads,
        heights=heights,
        latest_end=tide and _latest_end(tide, windows, stages[-1].elapsed_min),
        wind_checked=WIND not in lacking,
        plots=[*curves.righting(), *curves.strength()],
        tide_plot=tide and tide_plot(tide, windows, 60 * stages[-1].elapsed_min),
        rehearsals=rehearsals,
        consequences=consequences,
        asset=partial(asset_text, _PACKAGE),
    )
    for path in pages:
        write_ours(path, page, _MARK, _KIND)
    return spoilt


def _simulations(
    scenario: Scenario, stages: Sequence[WorkStage]
) -> tuple[list[Rehearsal], list[Consequence]]:
    say(f"Rehearsing {len(stages) - 1} stages, and simulating the contingencies")
    with local_pool(cores()) as pool:
        lift = as_planned(scenario)
        planned = pool.submit(simulate, lift)
        orders = [pool.submit(rehearse, scenario, stages, "crane")]
        orders.append(pool.submit(rehearse, scenario, stages, "pumps"))
        consequences = [planned.result()]
        troubles = list(contingencies(lift.scenario, stages, consequences[0].result))
        for each in pool.map(simulate, troubles):
            consequences.append(each)
            say(f"{len(consequences) - 1}/{len(troubles)}  {each.title}")
        return [each.result() for each in orders], consequences


def _latest_end(tide: Tide, windows: Sequence[Window], minutes: float) -> datetime:
    """The last time at which the heights were found to hold, from the stated start on."""
    last = next((closes for opens, closes in windows if opens <= tide.start <= closes), tide.start)
    return last + timedelta(minutes=minutes * tide.overrun_factor)


def _failures(cases: Sequence[CaseFigures], heights: Sequence[Worst]) -> list[tuple[str, str]]:
    """The name of each check that fails, and a sentence."""
    found = [(f"At the {case.case} weight, ", worst) for case in cases for worst in case.checks]
    return [
        (check.name, f"{when}{check.name} fails at stage {stage}.")
        for when, (check, stage) in (*found, *(("The ", worst) for worst in heights))
        if check.status == "failed"
    ]


def _lacking(cases: Sequence[CaseFigures], heights: Sequence[Worst]) -> dict[str, str]:
    checks = [check for each in (*(case.checks for case in cases), heights) for check, _ in each]
    return {check.name: check.note for check in checks if check.status == "not checked"}


def _reservations(stages: Sequence[WorkStage], rehearsals: Sequence[Rehearsal]) -> list[str]:
    """What those who sign must know before all else."""
    found = []
    if together := [str(stage.number) for stage in stages if not stage.either_order]:
        found.append(
            f"Stages {', '.join(together)} are safe only with crane and pumps together. "
            "A larger margin or limit_margin would leave them room."
        )
    found += [f"Rehearsed with the {e.first} first, {e.trouble}." for e in rehearsals if e.trouble]
    return found
