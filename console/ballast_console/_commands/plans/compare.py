"""`craneballast compare`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import planning
from ballast_console._options.loading import Loading
from ballast_console._options.shared import JsonOption, ScenarioArgument, SeedOption
from ballast_console._process import say, show, show_json
from ballast_core import InputError, require_extra


def command(
    *,
    scenario: ScenarioArgument = None,
    planner: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Repeatable: moead, stepwise, published, each also with -all-tanks; nsga2, ga. "
            "Default: all. The exact planner always runs.",
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, max=10_000, help="Seeds for each planner.")] = 10,
    baseline_seeds: Annotated[
        int | None,
        typer.Option(
            min=1, max=10_000, help="Seeds for nsga2 and ga, which are slow. Default: at most 3."
        ),
    ] = None,
    seed: SeedOption = None,
    jobs: Annotated[
        int, typer.Option(min=1, max=61, help="Processes. More than 1 blurs the replan times.")
    ] = 1,
    rules: planning.BallastingOptions,
    plot: Annotated[
        Path, typer.Option(metavar="FILE", help="Where to draw the comparison.")
    ] = Path("comparison.html"),
    loading: Loading,
    as_json: JsonOption = False,
) -> None:
    """Compare the planners over many seeds, beside the optimum. Exits 1 if none finds a plan."""
    from ballast_console._plans import _planning as comparing
    from ballast_console._plans._planning import COMPARISON_PAGE, write_plot
    from ballast_core._model import unknown

    lift = rules.applied_to(loading.scenario(scenario, as_json=as_json))
    COMPARISON_PAGE.check(plot)
    first, counts = lift.seed if seed is None else seed, {"exact": 1}
    for name in planner or comparing.VARIANTS:
        if name not in comparing.VARIANTS:
            raise InputError(f"--planner: {unknown('planner', name, list(comparing.VARIANTS))}")
        if name not in comparing.BASELINES:
            counts.setdefault(name, seeds)
        elif planner or find_spec("pymoo"):
            require_extra("pymoo", "baselines")
            counts[name] = baseline_seeds or min(seeds, 3)
        else:
            say(f'{name} is left out: it needs pymoo, from pip install ".[baselines]"')
    numbers = {name: range(first, first + count) for name, count in counts.items()}
    ours, papers = (
        [*comparing.run_planners(lift, numbers, jobs, say)],
        comparing.paper_entries(lift),
    )
    exact, plans = ours[0].typical, [plan for each in ours for plan in each.found]
    optimum = exact and comparing.best_of(lift, exact, plans)
    summaries = [comparing.summarise(lift, each, optimum) for each in (*ours, *papers)]
    write_plot(lift, [*ours, *papers], comparing.table(summaries), plot)
    if as_json:
        found = {"planners": summaries[: len(ours)], "published": summaries[len(ours) :]}
        show_json({"format": 1, "scenario": lift.name, **found, "plot": str(plot)})
    else:
        comparing.show_comparison(lift, summaries)
        if papers:
            show(f"\n{comparing.RECONSTRUCTION}")
    say(f"Wrote {plot}")
    if not any(each.found for each in ours):
        raise typer.Exit(1)
