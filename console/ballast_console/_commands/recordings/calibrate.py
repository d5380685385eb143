"""`craneballast calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import logs
from ballast_console._options.loading import Loading
from ballast_console._options.shared import JsonOption
from ballast_core._model import find_scenario


def command(
    *,
    files: Annotated[
        list[Path], typer.Argument(metavar="LOG...", help="A ship's log, or a recording.")
    ],
    scenario: Annotated[
        str, typer.Option("--scenario", metavar="SCENARIO", help="The ship as her file has her.")
    ],
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE", help="The scenario to write, or its folder.")
    ] = Path("calibrated.toml"),
    first: logs.FromOption = None,
    last: logs.ToOption = None,
    as_json: JsonOption = False,
    form: logs.LogOptions,
    loading: Loading,
) -> None:
    """Measure from a ship's log how she differs from her file."""
    from ballast_console._clients import Window
    from ballast_console._replay import Source, calibrate, show_calibration, write_calibration

    lift = loading.scenario(scenario, as_json=as_json)
    found = calibrate(Source(files, lambda: lift, form, Window(first, last)))
    out = out if out.suffix and not out.is_dir() else out / "calibrated.toml"
    written = write_calibration(found, lift, find_scenario(scenario, Path()), out)
    show_calibration(found, written, as_json=as_json)
