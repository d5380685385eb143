"""A vessel file's `[crane]`, whose load charts may stand in tables."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from ballast_core._errors import InputError
from ballast_core._files import _columns
from ballast_core._files._sources import Axes, Source, VesselFiles, build, in_order, rows_or_file
from ballast_core._model import ChartPoint, Crane, Derating, Floats, Rating, validate
from ballast_core._tables import Doubt, Faults, Table, row_list

# No boom is as long as this many ships, and no crane lifts as much as a box of the ship's size
# displaces at its full depth. A figure in millimetres or kilograms is far beyond both.
_MOST_LENGTHS = 5.0

_Points = Annotated[tuple[ChartPoint, ...], Field(min_length=1)]
_ChartOrFile = Annotated[
    Annotated[_Points, Tag("as rows")] | Annotated[Source, Tag("as a file")],
    Discriminator(rows_or_file),
]
_RatingsOrFile = Annotated[
    Annotated[tuple[Rating, ...], Tag("as rows")] | Annotated[Source, Tag("as a file")],
    Discriminator(rows_or_file),
]


class DeratingFile(Derating):
    load_chart: _RatingsOrFile = Field((), description="Beyond its last radius, no load")  # type: ignore[assignment]

    @model_validator(mode="after")
    def _check(self) -> Self:
        """With a table, it is checked once that is read."""
        return self if isinstance(self.load_chart, Source) else super()._check()  # type: ignore[operator]


class CraneFile(Crane):
    load_chart: _ChartOrFile  # type: ignore[assignment]
    deratings: Annotated[tuple[DeratingFile, ...], Field(max_length=100)] = ()

    @model_validator(mode="after")
    def _check_chart(self) -> Self:
        return self if isinstance(self.load_chart, Source) else super()._check_chart()  # type: ignore[operator]


def read_crane(file: CraneFile, files: VesselFiles, source: object) -> Crane:
    """In our axes. Raises InputError."""
    own, faults = files.axes(), Faults()
    data: dict[str, Any] = dict(file) | {"deratings": []}
    data |= {"x_m": own.origin_m + own.x_sign * file.x_m, "y_m": own.y_sign * file.y_m + 0.0}
    with faults.kept():
        if isinstance(file.load_chart, Source):
            data["load_chart"] = _chart(files.axes(file.load_chart), files)
    for derating in file.deratings:
        with faults.kept():
            keys = dict(derating)
            if isinstance(derating.load_chart, Source):
                keys["load_chart"] = _ratings(files.axes(derating.load_chart), files)
            data["deratings"].append(validate(Derating, keys, f"{source}: crane.deratings"))
    faults.check()
    return validate(Crane, data, f"{source}: crane")


def _chart(axes: Axes, files: VesselFiles) -> list[ChartPoint]:
    table = axes.table(_columns.LOAD_CHART)
    loads_t = np.nan_to_num(table.numbers["swl"])
    order = _rated(table, loads_t > 0, files)
    if "tip_height" in table.numbers or "tip_above_deck" not in table.numbers:
        if "tip_height" not in table.numbers:
            raise InputError(
                f"{table.source}: there is no column for tip_height, the boom tip's height above "
                "the keel, where the load acts. Add one, or name it in `columns`"
            )
        heights_m = table.need("tip_height", order)
        table.leave("tip_above_deck", "the height above the keel is given")
    else:
        heights_m = table.need("tip_above_deck", order) + files.size_m[2]
        table.note(f"depth_m is added to {table.headings['tip_above_deck'].text!r}")
    _refuse_beyond(table, "tip_height", heights_m, _MOST_LENGTHS * files.size_m[0], "m")
    return [
        build(ChartPoint, table, k, **_rating(table, k), tip_height_m=height_m)
        for k, height_m in zip(order, heights_m, strict=True)
    ]


def _ratings(axes: Axes, files: VesselFiles) -> list[Rating]:
    table = axes.table(_columns.LOAD_CHART)
    for key in ("tip_height", "tip_above_deck"):
        table.leave(key, "a derating has the heights of the crane's own chart")
    order = _rated(table, ~np.isnan(table.numbers["swl"]), files)
    return [build(Rating, table, k, **_rating(table, k)) for k in order]


def _rating(table: Table, index: int) -> dict[str, Any]:
    return {"radius_m": table.numbers["radius"][index], "swl_t": table.numbers["swl"][index]}


def _rated(table: Table, has_load: np.ndarray, files: VesselFiles) -> list[int]:
    """The rows by rising radius, without those at either end where the crane may lift nothing."""
    order = in_order(table, "radius", hint="; give one boom, hook and sea state in a table")
    rated = [k for k in order if has_load[k]]
    if not rated:
        raise InputError(f"{table.source}: {table.headings['swl'].text!r} has no load")
    for k in order[order.index(rated[0]) : order.index(rated[-1])]:
        if not has_load[k]:
            raise table.error(k, f"{table.headings['swl'].text!r} has no load amid the chart")
    if unrated := set(order) - set(rated):
        table.note(f"skipped {row_list(table.rows[k] for k in unrated)}, with no load")
    length_m, breadth_m, depth_m = files.size_m
    radii_m, loads_t = (table.numbers[key][rated] for key in ("radius", "swl"))
    _refuse_beyond(table, "radius", radii_m, _MOST_LENGTHS * length_m, "m")
    _refuse_beyond(table, "swl", loads_t, length_m * breadth_m * depth_m, "t")
    if loads_t[-1] > loads_t[0]:
        cause = "the load rises with the radius; are these the right columns?"
        table.notes.append(Doubt(f"{table.source}: {cause}"))
    return rated


def _refuse_beyond(table: Table, key: str, values: Floats, most: float, unit: str) -> None:
    if values.max() > most:
        raise InputError(
            f"{table.source}: a {key} of {values.max():,.6g} {unit} is beyond any crane on this "
            "ship; put the right unit in its header, or in `units`"
        )
