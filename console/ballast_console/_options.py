"""Arguments and options that several commands share."""

from typing import Annotated

import typer

ScenarioArgument = Annotated[
    str | None,
    typer.Argument(
        metavar="[SCENARIO]", help="A path or a shipped name. Default: the reference lift."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
SeedOption = Annotated[int | None, typer.Option(min=0, help="Default: the scenario's seed.")]
