"""`craneballast capacity`."""

import math
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import planning
from ballast_console._options.loading import Loading
from ballast_console._options.shared import JsonOption, ScenarioArgument, SeedOption
from ballast_console._process import say, show, show_json
from ballast_core import InputError

_MOST_TURNS_DEG = 3600


def command(
    *,
    scenario: ScenarioArgument = None,
    radius_m: Annotated[
        list[float] | None, typer.Option(help="Repeatable. Default: along the load chart.")
    ] = None,
    slew_deg: Annotated[
        list[float] | None, typer.Option(help="Repeatable. Default: all round.")
    ] = None,
    every_deg: Annotated[
        float, typer.Option(min=1, max=180, help="The spacing of the slews all round.")
    ] = 30.0,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the polar chart, as .svg or .html.")
    ] = None,
    method: planning.PlannerOptions,
    seed: SeedOption = None,
    rules: planning.BallastingOptions,
    loading: Loading,
    as_json: JsonOption = False,
) -> None:
    """Find the heaviest load at each radius and slew. Exits 1 if none can be lifted."""
    from ballast_console._plans._capacity import (
        CapacitySearch,
        basis,
        check_chart_path,
        marks_explained,
        show_capacities,
        usual_radii_m,
        write_chart,
    )
    from ballast_controller.planning import PlannerSettings
    from ballast_core._files import findings_of

    if not all(abs(each) <= _MOST_TURNS_DEG for each in (every_deg, *(slew_deg or ()))):
        raise InputError(f"a slew must be a number within ±{_MOST_TURNS_DEG}°")
    if plot:
        check_chart_path(plot)
    lift = rules.applied_to(loading.scenario(scenario, as_json=as_json))
    search = CapacitySearch(lift, method.settings(seed, PlannerSettings(seed=lift.seed)))
    turns = range(1 - math.ceil(180 / every_deg), math.floor(180 / every_deg) + 1)
    slews_deg = sorted(set(slew_deg or (k * every_deg for k in turns)))
    radii_m = sorted(set(radius_m or usual_radii_m(lift)))
    found = []
    for each in search.over(slews_deg, radii_m):
        found.append(each)
        if sys.stderr.isatty() and each.slew_deg == slews_deg[-1]:
            say(f"{len(found)} of {len(slews_deg) * len(radii_m)} places searched")
    lacking = [f"Not checked: {name}: {note}" for name, note in search.not_checked.items()]
    lacking += marks_explained(found)
    stated = basis(lift, search.not_checked)
    if plot:
        findings = [f"Implausible: {each}" for each in findings_of(lift)]
        write_chart(lift, found, [*findings, *lacking], plot, stated)
        say(f"Wrote {plot}")
    if as_json:
        result = {"format": 1, "scenario": lift.name, "vessel": lift.vessel.name, "basis": stated}
        capacities = [asdict(each) for each in found]
        show_json(result | {"capacities": capacities, "not_checked": search.not_checked})
    else:
        show_capacities(found)
        for line in ("", *stated, *lacking):
            show(line)
    if not any(each.load_t for each in found):
        raise typer.Exit(1)
