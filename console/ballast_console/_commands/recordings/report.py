"""`craneballast report`."""

from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import logs
from ballast_console._options.loading import Loading
from ballast_console._process import say, show
from ballast_core import InputError
from ballast_core.vessel import Scenario


def command(
    *,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Recordings, a run's folder, or a ship's log."),
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="Default: report.html beside the recording."),
    ] = None,
    first: logs.FromOption = None,
    last: logs.ToOption = None,
    against: logs.AgainstOption = None,
    scenario: logs.ShipOption = None,
    form: logs.LogOptions,
    loading: Loading,
) -> None:
    """Make the HTML report of a recorded or logged lift."""
    from ballast_console._clients import Window
    from ballast_console._replay import Source
    from ballast_console._web._report import Findings, write_findings

    def ship() -> Scenario:
        if scenario is None:
            raise InputError(f"{files[0]}: is no recording; a log needs --scenario, for its ship")
        return loading.scenario(scenario)

    source = Source(files, ship, form, Window(first, last))
    run = source.run
    others_ship = ship if scenario else lambda: run.scenario
    other = Source([against], others_ship, form, Window()) if against else None
    if (scenario or form) and not (source.log or (other and other.log)):
        raise InputError("--scenario and the options for a ship's log do not suit a recording")
    if source.log is None:
        loading.checked(run.scenario)
    if out is None or out.is_dir():
        beside = files[0] if files[0].is_dir() else files[0].parent
        out = (out or beside) / _name(files[0], is_whole=not (run.is_part or other))
    findings = Findings(run)
    write_findings(findings, out, Findings(other.run) if other else None)
    if run.log:
        say("\n".join([findings.sentence, *findings.verdict.details]))
    show(str(out))


def _name(path: Path, *, is_whole: bool) -> str:
    """The report of a part, or of two runs, does not replace that of the whole run."""
    stem = "recording" if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    name = (
        f"report{stem.removeprefix('recording')}"
        if stem.startswith("recording")
        else f"{stem}-report"
    )
    return f"{name}{'' if is_whole else '-view'}.html"
