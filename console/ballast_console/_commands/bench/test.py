"""`craneballast test`"""

import importlib.metadata
import itertools
from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import loop, planning, shared
from ballast_console._options.loading import Loading
from ballast_console._options.target import TargetOptions
from ballast_console._process import say, show, show_json


def command(
    *,
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FOLDER | SCENARIO]...",
            help="Also `conformance`, for any controller. Default: the shipped `faults`.",
        ),
    ] = None,
    junit: Annotated[Path, typer.Option(metavar="FILE", help="The JUnit XML.")] = Path("junit.xml"),
    realtime: loop.RealtimeOption = False,
    speed: loop.SpeedOption = None,
    jobs: shared.JobsOption = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Keep each run, and the suite's report, in this folder. Default: a new one in "
            "runs/, unless the controller is ours.",
        ),
    ] = None,
    target_version: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The controller's version, for the report.")
    ] = None,
    as_json: shared.JsonOption = False,
    planner: planning.PlannerOption = None,
    target: TargetOptions,
    loading: Loading,
    mqtt: shared.OptionalBroker,
) -> None:
    """Run scenarios, and hold each against what it expects. Exits 1 if one fails.

    The controller is ours, unless --broker, --controller, --fmu, --modbus or --opcua names another.
    """
    from ballast_console._bench import JUNIT_MARK, find_cases, write_junit, write_suite_report
    from ballast_console._process import refuse_to_replace, stop_on_signals
    from ballast_console._rig import Bench, run_cases
    from ballast_console._running import out_folder
    from ballast_controller.control import ControllerSettings

    settings = None
    if planner:
        settings = ControllerSettings.model_validate({"planning": {"planner": planner.value}})
    bench = Bench(**target.for_bench(mqtt, loop.real_speed(realtime, speed), settings))
    ours = not (bench._theirs or bench._guests.has_controller)
    out = None if ours and out is None else out_folder(out)
    cases = find_cases(scenarios or (), out)
    for case in cases:
        loading.checked(case.scenario, as_json=as_json)
    refuse_to_replace(junit, JUNIT_MARK, "a JUnit file")
    outcomes, report = [], None
    with stop_on_signals() as stop, bench:
        tested = bench._target(cases[0].scenario, stop).description
        for outcome in run_cases(bench, cases, jobs, stop):
            outcomes.append(outcome)
            verdict = "FAILED" if outcome.failures else "passed"
            (say if as_json else show)(" ".join([verdict, outcome.name, *outcome.failures]))
    write_junit(junit, cases, outcomes)
    if out:
        names = ("suite.html" if k == 1 else f"suite-{k}.html" for k in itertools.count(1))
        report = next(out / name for name in names if not (out / name).exists())
        version = target_version or (importlib.metadata.version("craneballast") if ours else None)
        write_suite_report(
            report, cases, outcomes, target=tested, target_version=version, digests=bench._digests()
        )
    failed = sum(bool(outcome.failures) for outcome in outcomes)
    passed = not failed and len(outcomes) == len(cases)
    if as_json:
        results = [
            {"name": name, "passed": not failures, "failures": failures}
            | {"out": folder and str(folder)}
            | {"run": result.model_dump(mode="json", exclude={"steps"})}
            for name, failures, result, _, folder in sorted(outcomes, key=lambda each: each.name)
        ]
        counts = {"passed": passed, "tests": len(cases), "failed": failed}
        files = {"junit": str(junit), "report": report and str(report)}
        show_json({**counts, **files, "scenarios": results})
    else:
        wrote = f"{junit} and {report}" if report else junit
        show(f"{len(outcomes) - failed} of {len(cases)} scenarios passed. Wrote {wrote}")
    raise typer.Exit(128 + stop.signal if stop.signal else 0 if passed else 1)
