"""The options of the commands that read recordings or a ship's log."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer


def _option(flag: str, purpose: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=purpose, metavar=metavar, rich_help_panel="A ship's log")


@dataclass(frozen=True)
class LogOptions:
    map_file: Annotated[
        Path | None, _option("--map", "Its tags, with their units and signs.", "FILE")
    ] = None
    column: Annotated[
        list[str] | None,
        _option("--column", "Name a column or tag, as heel_deg=INC01. Repeatable.", "KEY=HEADER"),
    ] = None
    unit: Annotated[
        list[str] | None, _option("--unit", "State a unit, as hook_t=kN. Repeatable.", "KEY=UNIT")
    ] = None
    ignore: Annotated[
        list[str] | None, _option("--ignore", "Leave a column or tag out. Repeatable.", "HEADER")
    ] = None
    slew_zero_deg: Annotated[
        float, _option("--slew-zero-deg", "Where its slew is 0: 0 astern, 180 at the bow.")
    ] = 0.0
    anticlockwise: Annotated[
        bool, _option("--anticlockwise", "Its slew rises anticlockwise from above.")
    ] = False
    decimal: Annotated[str | None, _option("--decimal", "Its decimal mark: . or ,", "MARK")] = None
    encoding: Annotated[str | None, _option("--encoding", "Such as cp1252 or gb18030.", "NAME")] = (
        None
    )

    def __bool__(self) -> bool:
        return self != LogOptions()


_TIME = "seconds, m:ss, a log's time of day, or a date and time"
FromOption = Annotated[
    str | None, typer.Option("--from", metavar="TIME", help=f"Begin here: {_TIME}.")
]
ToOption = Annotated[str | None, typer.Option("--to", metavar="TIME", help="End here.")]
AgainstOption = Annotated[
    Path | None,
    typer.Option("--against", metavar="RUN", help="Lay this run or log over the first."),
]
ShipOption = Annotated[
    str | None,
    typer.Option("--scenario", metavar="SCENARIO", help="The vessel and the limits of a log."),
]
