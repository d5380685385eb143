"""A capacity table's columns for each trim and heel: volumes, or corrections of either kind."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ballast_core._errors import InputError
from ballast_core._files._sources import Axes
from ballast_core._model import Floats
from ballast_core._tables import LENGTHS, Table

_KEYS: dict[str, Literal["trim", "heel"]] = {
    **dict.fromkeys(("volume_trim", "trim_correction", "by_trim"), "trim"),
    **dict.fromkeys(("volume_heel", "heel_correction", "by_heel"), "heel"),
}
# A trim or a heel changes what a full gauge stands for by far less than this share.
_LIKE_A_VOLUME = 0.5
# As yards head the volume that a heel adds: HC1P is for 1° to port.
_YARD_HEEL = re.compile(r"hc? ?\d[\d.,]* ?[ps]", re.IGNORECASE)


class TiltColumn(NamedTuple):
    axis: Literal["trim", "heel"]
    parameter: float
    """The trim in metres or the heel in degrees, in the file's own sign."""
    values: Floats
    are_volumes: bool
    """Or else they are added to the gauge's reading."""


def take_even_keel(axes: Axes, table: Table) -> None:
    """Gives a table that has only a volume for each trim its plain volume. Raises InputError."""
    if "volume" in table.numbers:
        return
    key = next((k for k in ("volume_trim", "by_trim") if 0 in table.series.get(k, ())), None)
    if key is None or table.headings[key].unit in LENGTHS:
        raise InputError(f"{table.source}: there is no column for volume, nor one for a trim of 0")
    table.numbers["volume"] = _as_volumes(axes, table, key, table.series[key].pop(0))
    table.headings["volume"] = table.headings[key]._replace(text="the volume at trim 0")


def tilt_columns(axes: Axes, table: Table) -> Iterator[TiltColumn]:
    """Raises InputError where a column's kind cannot be told."""
    level_m3 = table.numbers["volume"]
    for key, columns in table.series.items():
        heading, axis = table.headings[key], _KEYS[key]
        whole = {
            parameter: key.startswith("volume")
            or (
                key.startswith("by")
                and heading.unit not in LENGTHS
                and _is_volume(_as_volumes(axes, table, key, column), level_m3)
            )
            for parameter, column in columns.items()
        }
        adds_volume = not all(whole.values()) and _adds_volume(table, key)
        if key.startswith("by") or adds_volume or heading.parameter_side:
            table.newer.append(f"the columns like {heading.text!r}")
        for parameter, column in columns.items():
            if whole[parameter] or adds_volume:
                column = _as_volumes(axes, table, key, column) + (
                    0 if whole[parameter] else level_m3
                )
            yield TiltColumn(axis, parameter, column, whole[parameter] or adds_volume)


def _as_volumes(axes: Axes, table: Table, key: str, column: Floats) -> Floats:
    """A column of either kind that states no unit has been read in that of the soundings."""
    heading = table.headings[key]
    if heading.has_unit or heading.column.kind == "volume":
        return column
    return column * (axes.units.default("volume") / heading.factor)


def _is_volume(column_m3: Floats, level_m3: Floats) -> bool:
    both = ~np.isnan(column_m3 + level_m3)
    off_m3 = np.abs(column_m3 - level_m3)[both].sum()
    return bool(off_m3 < _LIKE_A_VOLUME * level_m3[both].sum())


def _adds_volume(table: Table, key: str) -> bool:
    """Whether a correction is of the volume, and not of the sounding."""
    heading = table.headings[key]
    if heading.has_unit:
        return heading.unit not in LENGTHS
    if key.endswith("correction") or key not in table.unitless:
        return False
    if _YARD_HEEL.fullmatch(heading.text):
        table.note(f"the columns like {heading.text!r} are taken for volumes to add")
        return True
    raise InputError(
        f"{table.source}: {heading.text!r} may hold corrections of the volume or of the sounding; "
        f'put the unit in its header, or say units = {{ {key} = "cm" }}'
    )
