"""Read a vessel file's `[pipework]`: its short forms, its own pipes and its table of pipes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError, field_validator

from ballast_core._errors import InputError
from ballast_core._files._pipework_forms import AntiHeelingPair, RingMain, SingleMain, centre_m
from ballast_core._files._sources import Axes, Source
from ballast_core._model import Name, Number, Pipe, Piping, Pump, Spec, Tank, unknown, validate


def _one_or_more(key: str, written: Any) -> Any:
    """A validator that takes one table for a list of one, and says so in the schema."""

    def as_list(value: Any) -> Any:
        return [value] if isinstance(value, dict) else value

    return field_validator(key, mode="before", json_schema_input_type=written)(as_list)


class PipeworkFile(Spec):
    """The network is all of these together."""

    suction_m: Number | None = Field(None, description="Outflow fails below it; default 0.1")
    unpiped: tuple[Name, ...] = Field((), description="Tanks that are meant to have no pipe")
    single_main: tuple[SingleMain, ...] = ()
    ring_main: tuple[RingMain, ...] = ()
    anti_heeling: tuple[AntiHeelingPair, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    table: Source | None = Field(None, description="More pipes, one a row")

    _single_mains = _one_or_more("single_main", SingleMain | list[SingleMain])
    _ring_mains = _one_or_more("ring_main", RingMain | list[RingMain])
    _pairs = _one_or_more("anti_heeling", AntiHeelingPair | list[AntiHeelingPair])


def read_pipework(
    file: PipeworkFile,
    tanks: Sequence[Tank],
    pumps: Sequence[Pump],
    tabled: Sequence[Pipe],
    axes: Axes,
    path: Path,
) -> Piping:
    """`tanks` are the ballast tanks, and `tabled` the pipes of its table. Raises InputError."""
    pipes = [*file.pipes, *tabled]
    try:
        pipes = _written_out(file, {tank.name: tank for tank in tanks}, pumps, pipes, axes)
    except ValidationError as error:  # a name or a length that is too long once put together
        raise InputError(f"{path}: pipework: {error.errors()[0]['msg']}") from None
    except ValueError as error:
        raise InputError(f"{path}: pipework: {error}") from None
    if not pipes:
        raise InputError(f"{path}: pipework: it needs pipes, a table or a short form")
    suction = {} if file.suction_m is None else {"suction_m": file.suction_m}
    return validate(
        Piping, {"pipes": pipes, "unpiped": file.unpiped, **suction}, f"{path}: pipework"
    )


def _written_out(
    file: PipeworkFile, tanks: dict[str, Tank], pumps: Sequence[Pump], own: list[Pipe], axes: Axes
) -> list[Pipe]:
    """The pipes of the short forms, and then the file's `own`. Raises ValueError."""
    by_name, pairs = {pump.name: pump for pump in pumps}, file.anti_heeling
    mains: list[SingleMain | RingMain] = [*file.single_main, *file.ring_main]
    named_tanks = [name for each in mains for name in each.tanks or ()]
    named_tanks += [name for pair in pairs for name in pair.tanks]
    named_pumps = [name for each in mains for name in each.pumps or ()] + [p.pump for p in pairs]
    for kind, names, known in (("tank", named_tanks, tanks), ("pump", named_pumps, by_name)):
        for name in names:
            if name not in known:
                raise ValueError(unknown(kind, name, list(known)))
    if len({main.name for main in mains}) < len(mains):
        raise ValueError("each main needs a name of its own")
    own_pumps = {pipe.pump for pipe in own}
    spare_tanks = [name for name in tanks if name not in (*named_tanks, *file.unpiped)]
    spare_pumps = [name for name in by_name if name not in named_pumps and name not in own_pumps]
    pipes: list[Pipe] = []
    placed: set[str] = set()
    for main in mains:
        served = [tanks[name] for name in (spare_tanks if main.tanks is None else main.tanks)]
        its_pumps = spare_pumps if main.pumps is None else main.pumps
        if not (served and its_pumps):
            raise ValueError(f"{main.name!r} has no {'pumps' if served else 'tanks'}; name them")
        x_m = [centre_m(tank)[0] for tank in served]
        room_x_m = (min(x_m) + max(x_m)) / 2
        if main.pump_room_x_m is not None:
            room_x_m = axes.origin_m + axes.x_sign * main.pump_room_x_m
        pipes += [pipe for p in its_pumps if p not in placed for pipe in main.pump_pipes(p)]
        pipes += main.pipes(served, its_pumps, room_x_m)
        placed.update(its_pumps)
    for pair in pairs:
        if not by_name[pair.pump].reversible:
            raise ValueError(f"the anti-heeling pump {pair.pump!r} needs reversible = true")
        if pair.tanks[0] == pair.tanks[1]:
            raise ValueError(f"the anti-heeling pair of {pair.pump!r} needs two different tanks")
        pipes += pair.pipes(*(tanks[name] for name in pair.tanks))
    return pipes + own
