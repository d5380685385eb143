"""A vessel file's `[motion]`, whose response to waves may stand in tables of several layouts."""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Discriminator, Tag, model_validator

from ballast_core._errors import InputError
from ballast_core._files import _columns
from ballast_core._files._booklet._rao_units import (
    directions_deg,
    frequency_factor,
    periods_s,
    slope_deg_m,
    turn_factor,
)
from ballast_core._files._sources import Axes, Source, VesselFiles, build, filled_down, rows_or_file
from ballast_core._model import Floats, Motion, RaoRow, validate
from ballast_core._tables import PER_SLOPE, Faults, Table, factors, row_list, words

_RowsOrFile = Annotated[
    Annotated[tuple[RaoRow, ...], Tag("as rows")] | Annotated[Source, Tag("as a file")],
    Discriminator(rows_or_file),
]
_FIELDS = {"roll": "roll_deg_m", "pitch": "pitch_deg_m", "heave": "heave_m_m"}
_MOTION = re.compile(r"roll|pitch|heave|surge|sway|yaw")
# Solvers add the limits of zero and endless frequency, which no sea has.
_PERIODS_S = (0.5, 1000.0)
_HEAD_SEAS_AT_ZERO = re.compile(
    r"(?<![\d.])0 ?(?:°|deg\w*)? ?(?:=|:|is|for|-|\() ?(?:head|bow|from ahead)"
    r"|(?:head|bow) (?:seas?|waves?|on) ?(?:=|:|is|are|at|\() ?0(?![\d.])"
)


class MotionFile(Motion):
    raos: _RowsOrFile = ()  # type: ignore[assignment]

    @model_validator(mode="after")
    def _check_raos(self) -> Self:
        """They are checked once they are read."""
        return self


class _Points(NamedTuple):
    """Some of a table's amplitudes of one motion."""

    motion: str
    key: str
    """Of their column."""
    unit: str | None
    indices: list[int]
    periods_s: Floats
    directions: Floats
    amplitudes: Floats


def read_motion(file: MotionFile, files: VesselFiles, source: object) -> Motion:
    """Raises InputError."""
    if not isinstance(file.raos, Source):
        return validate(Motion, dict(file), f"{source}: motion")
    axes = files.axes(file.raos)
    found: dict[tuple[float, float], tuple[Table, int, dict[str, float]]] = {}
    for table, _ in axes.tables(_columns.RAOS):
        for points in _in_our_units(table, list(_points(axes, table))):
            _enter(found, table, points)
    faults, rows = Faults(), []
    for (direction_deg, period_s), (table, k, values) in found.items():
        with faults.kept():
            place: dict[str, Any] = {"period_s": period_s, "direction_deg": direction_deg}
            rows.append(build(RaoRow, table, k, **place, **values))
    faults.check()
    if not rows:
        raise InputError(f"{axes.path}: has no amplitude of roll, pitch or heave")
    return validate(Motion, dict(file) | {"raos": rows}, axes.path)


def _enter(
    found: dict[tuple[float, float], tuple[Table, int, dict[str, float]]],
    table: Table,
    points: _Points,
) -> None:
    columns = (each.tolist() for each in (points.directions, points.periods_s, points.amplitudes))
    for k, direction_deg, period_s, amplitude in zip(points.indices, *columns, strict=True):
        values = found.setdefault((direction_deg, period_s), (table, k, {}))[2]
        if values.setdefault(_FIELDS[points.motion], amplitude) != amplitude:
            wave = f"{period_s:g} s from {direction_deg:g}°"
            raise table.error(k, f"the {points.motion} at {wave} appears twice")


def _points(axes: Axes, table: Table) -> Iterator[_Points]:
    """Whatever the layout. Directions and amplitudes are still in the file's own units."""
    count, limits = len(table.rows), set[int]()
    for key, column, waves_s, directions in _columns_of(table):
        named = key.removesuffix("_at")
        texts = [named] * count if named in _FIELDS else _motions(table)
        for text in dict.fromkeys(texts):
            given = ~np.isnan(column) & (np.array(texts) == text)
            real = (waves_s >= _PERIODS_S[0]) & (waves_s <= _PERIODS_S[1])
            limits.update(np.flatnonzero(given & ~real).tolist())
            rows = np.flatnonzero(given & real)
            motion = _motion(table, text, rows)
            if motion in _FIELDS and len(rows):
                unit, factor = _unit(axes, table, key, motion, text)
                waves = waves_s[rows], directions[rows], column[rows] * factor
                yield _Points(motion, key, unit, rows.tolist(), *waves)
            elif len(rows):
                table.note(f"skipped the {motion} in {row_list(table.rows[k] for k in rows)}")
    if limits:
        table.note(f"skipped {row_list(table.rows[k] for k in limits)}, at a period of no sea")


def _columns_of(table: Table) -> Iterator[tuple[str, Floats, Floats, Floats]]:
    """Each column of amplitudes: its key and cells, with the period and direction of each."""
    count = len(table.rows)
    if by_wave := table.series.get("response_by_wave"):
        directions = filled_down(table, "direction")
        for wave_s, column in zip(_periods_across_s(table), by_wave.values(), strict=True):
            yield "response_by_wave", column, np.full(count, wave_s), directions
        return
    waves_s = periods_s(table)
    for key, columns in table.series.items():
        for direction, column in columns.items():
            yield key, column, waves_s, np.full(count, direction)
    for key in (key for key in (*_FIELDS, "response") if key in table.numbers):
        yield key, table.numbers[key], waves_s, filled_down(table, "direction")


def _periods_across_s(table: Table) -> list[float]:
    numbers = np.array([*table.series["response_by_wave"]])
    said = " ".join([*(each.text for each in table.headings.values()), *table.titles.values()])
    if table.headings["response_by_wave"].parameter_has_unit or "period" in said.casefold():
        return [*numbers]
    if not re.search(r"freq|omega|ω", said.casefold()):
        raise InputError(f"{table.source}: are its columns periods? Head each as in '7.5 s'")
    return [
        math.tau / rate if rate else math.inf
        for rate in numbers * frequency_factor(table, numbers, said)
    ]


def _motions(table: Table) -> list[str]:
    """A blank is the motion of the row above."""
    texts = list(table.texts.get("motion", [""] * len(table.rows)))
    for k in range(1, len(texts)):
        texts[k] = texts[k] or texts[k - 1]
    return texts


def _motion(table: Table, text: str, rows: np.ndarray) -> str:
    named = set(_MOTION.findall(text.casefold()))
    if len(named) != 1 and len(rows):
        cause = "is it roll, pitch or heave? Put one of these in a title above it, or in its name"
        raise table.error(int(rows[0]), cause)
    return min(named, default="")


def _unit(axes: Axes, table: Table, key: str, motion: str, text: str) -> tuple[str | None, float]:
    """As its column states it, or else the words on its motion; and a factor yet to apply."""
    known = factors("ratio" if motion == "heave" else "angle_a_length", axes.units)
    if key not in table.unitless:
        unit = table.headings[key].unit
        if unit and unit not in known:
            raise InputError(f"{table.source}: {motion} cannot be in {table.headings[key].text!r}")
        return unit, 1.0
    parts = [
        word for word in words(re.split(r"\bvs\b|heading|direction", text)[0]) if word != "per"
    ]
    spellings = ("".join(parts[k : k + size]) for size in (2, 1) for k in range(len(parts)))
    if unit := next((each for each in spellings if each in known), ""):
        return unit, known[unit] / table.headings[key].factor
    return ("" if motion == "heave" else None), 1.0


def _in_our_units(table: Table, found: list[_Points]) -> Iterator[_Points]:
    if not found:
        return
    degrees, in_radians = directions_deg(table, np.concatenate([p.directions for p in found]))
    said = " ".join([*table.titles.values(), *(each.text for each in table.headings.values())])
    if _HEAD_SEAS_AT_ZERO.search(said.casefold()):
        table.note("0° is a head sea there, and a following sea here, so its directions are turned")
        table.newer.append("that 0° is a head sea")
        degrees = {own: (180 - each) % 360 for own, each in degrees.items()}
    factor = 1.0
    if open_ := [each for each in found if each.unit is None]:
        amplitudes = np.concatenate([each.amplitudes for each in open_])
        waves_s = np.concatenate([each.periods_s for each in open_])
        factor = turn_factor(table, open_[0].key, amplitudes, waves_s, in_radians=in_radians)
    for each in found:
        scale = factor if each.unit is None else 1.0
        yield each._replace(
            directions=np.array([degrees[own] for own in each.directions.tolist()]),
            amplitudes=each.amplitudes
            * (slope_deg_m(each.periods_s) if each.unit in PER_SLOPE else scale),
        )
