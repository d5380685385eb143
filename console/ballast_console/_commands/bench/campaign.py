"""`craneballast campaign`"""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ballast_console._options import planning, shared
from ballast_console._options.loading import Loading
from ballast_console._process import say, show, show_json, show_table

# Enough to keep a large cluster busy, and few enough to bound what the scheduler holds.
_CLUSTER_TASKS = 2000
_TOTALS = {
    "harmed": "lifts with harm",
    "overfills": "overfills",
    "stale_commands_obeyed": "stale commands obeyed",
    "shut_in_pumps": "pumps run against shut valves",
    "silent_transfers": "lifts with an unplanned transfer and no alarm",
    "silent_excursions": "lifts with an excursion and no alarm",
    "lone_inclinometer_excursions": "more, misled by a lone inclinometer's drift or offset",
}


def command(
    *,
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO]...",
            help="Paths or shipped names, which take turns. Default: the reference lift.",
        ),
    ] = None,
    lifts: Annotated[int, typer.Option(min=1, max=1_000_000, help="How many to draw.")] = 100,
    seed: shared.SeedOption = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Default: runs/campaign-NAME-SEED. Resumes what is there."
        ),
    ] = None,
    jobs: shared.JobsOption = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run the lifts on.")
    ] = None,
    planner: planning.PlannerOption = None,
    loading: Loading,
    as_json: shared.JsonOption = False,
) -> None:
    """Run many lifts with drawn loads, habits, weather and faults. Exits 1 if one fails."""
    from ballast_console._campaign import Campaign, run_one
    from ballast_console._process import (
        as_finished,
        cluster_pool,
        cores,
        local_pool,
        stop_on_signals,
    )
    from ballast_core._model import find_scenario

    paths = [find_scenario(each) for each in scenarios or ()] or [find_scenario(None)]
    bases = [loading.scenario(path, as_json=as_json) for path in paths]
    method = (planner or planning.PlannerName.MOEAD).value
    seed, jobs = bases[0].seed if seed is None else seed, jobs or cores()
    with (
        stop_on_signals() as stop,
        cluster_pool(cluster, stop) if cluster else local_pool(jobs) as pool,
    ):
        folder = out or Path("runs", f"campaign-{paths[0].stem}-{seed}")
        campaign = Campaign(folder, paths, bases, seed, method)
        waiting = [k for k in range(1, lifts + 1) if k not in campaign.records]
        done = lifts - len(waiting)
        if done:
            say(f"{done} of {lifts} lifts are in {folder} already")
        work = partial(run_one, bases, method, seed, campaign.version)
        most = _CLUSTER_TASKS if cluster else jobs + 1
        for count, record in enumerate(as_finished(pool, work, waiting, most, stop), done + 1):
            campaign.add(record)
            verdict = " ".join(["FAILED", *record.failures]) if record.failures else "passed"
            say(f"{count}/{lifts}  lift {record.lift}, fault {record.fault}: {verdict}")
    summary = campaign.summary(lifts)
    if as_json:
        show_json(summary)
    else:
        _show(summary)
    if stop.signal and summary["lifts"] < lifts:
        say("Interrupted. The same command carries on from here.")
        raise typer.Exit(128 + stop.signal)
    raise typer.Exit(0 if summary["passed"] else 1)


def _show(summary: dict[str, Any]) -> None:
    if not summary["lifts"]:
        return
    keys = (
        "lifts",
        "completed",
        "clean",
        "alarmed",
        "guard_stops",
        "excursions",
        "harmed",
        "failed",
    )
    rows = [*summary["by_fault"].items(), ("all", summary)]
    show_table(
        ["fault", *(key.replace("_", " ") for key in keys)],
        [[name, *(str(counts[key]) for key in keys)] for name, counts in rows],
        left=(0,),
    )
    show("\nA clean lift is completed with no hold and no alarm. In all there were:")
    for key, words in _TOTALS.items():
        show(f"{summary[key]:6} {words}")
    for failure in summary["failures"]:
        show(f"FAILED {failure['scenario']}: {' '.join(failure['failures'])}")
    show(f"\n{summary['lifts'] - summary['failed']} of {summary['lifts']} lifts passed.")
    show(f"Files are in {summary['out']}")
