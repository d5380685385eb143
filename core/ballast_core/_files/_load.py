"""Read a vessel file, and the tables that it names."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from ballast_core._errors import InputError
from ballast_core._files import _columns
from ballast_core._files._booklet import (
    CraneFile,
    CurveReader,
    LiquidRule,
    Liquids,
    MotionFile,
    read_crane,
    read_frames,
    read_hull,
    read_hydrostatics,
    read_motion,
    read_openings,
    read_sections,
    read_strength,
    read_tanks,
    read_weights,
)
from ballast_core._files._pipe_table import read_pipes
from ballast_core._files._pipework import PipeworkFile, read_pipework
from ballast_core._files._plausibility import impossible
from ballast_core._files._sources import (
    Axes,
    Booklet,
    FrameRow,
    FrameScale,
    Ledger,
    Source,
    TableKind,
    VesselFiles,
)
from ballast_core._hull import mesh_of
from ballast_core._model import Particulars, Tank, Vessel, find_vessel, read_toml, validate
from ballast_core._tables import FOOT_M, LONG_TON_T, Doubt, Faults, Table, only_table

_FORMAT = 3
_MOST_FAULTY_TABLES = 100
IMPERIAL_KEYS = (
    ("_lt_ft", "_t_m", LONG_TON_T * FOOT_M),
    ("_lt_s", "_t_s", LONG_TON_T),
    ("_ft_s", "_m_s", FOOT_M),
    ("_lt", "_t", LONG_TON_T),
    ("_ft", "_m", FOOT_M),
)


def as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | dict) else value


class VesselFile(Particulars):
    """A vessel: its particulars, and the tables that describe it. Paths are relative to it."""

    format: Literal[1, 2, 3]
    booklet: Booklet = Booklet()
    crane: CraneFile
    motion: MotionFile = MotionFile()
    frames: tuple[FrameRow, ...] = Field((), description="So that tables may count in frames")
    frame_table: Source | None = Field(None, description="The same rows, in a file")
    liquids: tuple[LiquidRule, ...] = ()
    hydrostatics: tuple[Source, ...] = Field((), description="Default: computed from the hull")
    hull: Source | None = None
    tanks: tuple[Source, ...] = ()
    capacities: tuple[Source, ...] = ()
    weights: tuple[Source, ...] = Field(min_length=1)
    cross_curves: tuple[Source, ...] = ()
    flooding_angles: tuple[Source, ...] = ()
    sections: Source | None = None
    allowable_kg: tuple[Source, ...] = ()
    least_gm: tuple[Source, ...] = ()
    windage: Source | None = None
    strength: Source | None = None
    harbour_strength: Source | None = None
    openings: Source | None = None
    pipework: PipeworkFile | None = None

    _one_or_more = field_validator(
        *("hydrostatics", "tanks", "capacities", "weights", "cross_curves", "flooding_angles"),
        *("allowable_kg", "least_gm"),
        mode="before",
        json_schema_input_type=Source | list[Source],
    )(as_list)


class _TablesAlone(VesselFile):
    """Serves to find the tables' faults too, when some are in the keys that no table needs."""

    name: Any = None
    limits: Any = None
    crane: Any = None
    valves: Any = None
    pumps: Any = None
    habits: Any = None


def load_vessel(path_or_name: str | Path) -> Vessel:
    """Read a vessel, by path or shipped name, and the tables that it names. Raises InputError."""
    return read_vessel(find_vessel(path_or_name), [])


def read_vessel(path: Path, notes: list[str]) -> Vessel:
    """Adds to `notes` what in its tables was not used. The Doubts stay with the vessel too.

    Raises InputError, with the faults of all its tables at once.
    """
    faults = Faults(_MOST_FAULTY_TABLES)
    file = _as_far_as_valid(path, faults)
    size_m = file.length_m, file.breadth_m, file.depth_m
    files = VesselFiles(path.parent, file.booklet, size_m, file.table_density_t_m3, Ledger())
    try:
        files = _with_frames(files, file, path)
    except InputError as error:
        faults.add(error)
        files = files._replace(frames=FrameScale([FrameRow(frame=0, x_m=0, spacing_m=1)], 1))
    data = {key: getattr(file, key) for key in Particulars.model_fields}
    said: list[str] = []
    if not isinstance(file, _TablesAlone):
        with faults.kept():
            data["crane"] = read_crane(file.crane, files, path)
    with faults.kept():
        data["motion"] = read_motion(file.motion, files, path)
    data |= _tanks_and_pipes(files, file, path, said, faults)
    data["weights"] = []
    for source in file.weights:
        with faults.kept():
            for each in _lists(files, [source], _columns.WEIGHTS):
                data["weights"] += read_weights(*each)
    data |= _of_the_hull(files, file, faults)
    faults.check()
    said += [_from_folder(note, path.parent) for note in files.ledger.notes()]
    needs = {
        what: least for what, least in files.ledger.format_needs().items() if least > file.format
    }
    if needs:
        said.append(
            f"{path.name}: set `format = {max(needs.values())}`, or an earlier release would open "
            f"it and ignore {', '.join(needs)}"
        )
    data["doubts"] = [str(note) for note in dict.fromkeys(said) if isinstance(note, Doubt)]
    notes.extend(dict.fromkeys(said))
    vessel = validate(Vessel, data, path)
    if causes := impossible(vessel):
        raise InputError("\n".join(f"{path}: {cause}" for cause in causes))
    return vessel


def _as_far_as_valid(path: Path, faults: Faults) -> VesselFile:
    """Raises InputError if its tables cannot even be found."""
    try:
        return vessel_file(path)
    except InputError as error:
        with suppress(InputError):
            data = _metric(read_toml(path, _FORMAT), path)
            known = {key: data[key] for key in data.keys() & VesselFile.model_fields.keys()}
            faults.add(error)
            return validate(_TablesAlone, known, path, _lacking(data))
        raise


def _tanks_and_pipes(
    files: VesselFiles, file: VesselFile, path: Path, said: list[str], faults: Faults
) -> dict[str, Any]:
    liquids, listed, of_lists = Liquids(file.liquids, file.table_density_t_m3, path), [], Faults()
    ballast: list[Tank] = []
    data: dict[str, Any] = {}
    with faults.kept():
        for each in file.tanks:
            with of_lists.kept():
                listed += _lists(files, [each], _columns.TANKS)
        with of_lists.kept():
            tanks = read_tanks(listed, [*map(files.axes, file.capacities)], liquids)
        of_lists.check()
        said += liquids.finish([tank.name for tank in tanks])
        data["tanks"] = ballast = [tank for tank in tanks if tank.liquid == "ballast"]
        data["other_tanks"] = [tank for tank in tanks if tank.liquid != "ballast"]
        if not ballast:
            raise InputError(f"{path}: no tank holds ballast; see [[liquids]]")
    if pipework := file.pipework:
        with faults.kept():
            names, source = [tank.name for tank in ballast], pipework.table
            tabled = read_pipes(files.axes(source), names, file.length_m) if source else []
            if ballast and not isinstance(file, _TablesAlone):
                data["pipework"] = read_pipework(
                    pipework, ballast, file.pumps, tabled, files.axes(), path
                )
    return data


def keys_in(path: Path) -> set[str]:
    """To tell what kind of file it is; that kind's reader judges its format. Raises InputError."""
    try:
        return set(read_toml(path, sys.maxsize))
    except InputError:
        return set(read_toml(path))  # fails again, and asks for the format that every kind has


def vessel_file(path: Path) -> VesselFile:
    """Its keys alone, with no table read. Raises InputError."""
    data = _metric(read_toml(path, _FORMAT), path)
    return validate(VesselFile, data, path, _lacking(data))


def _lacking(data: dict[str, Any]) -> list[str]:
    return [
        cause
        for keys, cause in (
            (("hydrostatics", "hull"), "it needs hydrostatics, or a hull to compute them from"),
            (("tanks", "capacities"), "it needs tanks, or capacities"),
        )
        if not any(data.get(key) for key in keys)
    ]


def _with_frames(files: VesselFiles, file: VesselFile, path: Path) -> VesselFiles:
    own = files.axes()
    rows = [
        row
        if row.x_m is None
        else row.model_copy(update={"x_m": own.origin_m + own.x_sign * row.x_m})
        for row in file.frames
    ]
    if file.frame_table:
        rows += read_frames(files.axes(file.frame_table).table(_columns.FRAMES))
    try:
        return files._replace(frames=FrameScale(rows, own.x_sign) if rows else None)
    except ValueError as error:
        raise InputError(f"{path}: frames: {error}") from None


def _tables(
    files: VesselFiles, sources: Sequence[Source], kind: TableKind
) -> list[tuple[Axes, Table]]:
    return [(axes, table) for axes in map(files.axes, sources) for table, _ in axes.tables(kind)]


def _lists(
    files: VesselFiles, sources: Sequence[Source], kind: TableKind
) -> list[tuple[Axes, Table]]:
    """Lists that add up. A workbook's may be rivals, such as two loading conditions."""
    found = []
    for axes in map(files.axes, sources):
        tables = [table for table, _ in axes.tables(kind)]
        if not axes.asks_for_several:
            only_table(axes.path, tables)
        found += [(axes, table) for table in tables]
    return found


def _of_the_hull(files: VesselFiles, file: VesselFile, faults: Faults) -> dict[str, Any]:
    hull, rows = None, []
    with faults.kept():
        hull = read_hull(files.axes(file.hull), files.size_m) if file.hull else None
    with faults.kept():
        rows = read_hydrostatics(_tables(files, file.hydrostatics, _columns.HYDROSTATICS))
    if hull and not file.hydrostatics:
        rows = mesh_of(hull).hydrostatics(file.table_density_t_m3, file.length_m, file.depth_m)
    data: dict[str, Any] = {"hull": hull, "hydrostatics": rows}
    for key, read, kind in (
        ("cross_curves", CurveReader.cross_curves, _columns.CROSS_CURVES),
        ("flooding_angles", CurveReader.flooding_angles, _columns.FLOODING_ANGLES),
        ("allowable_kg", CurveReader.allowable_kg, _columns.ALLOWABLE_KG),
        ("least_gm", CurveReader.least_gm, _columns.LEAST_GM),
    ):
        with faults.kept():
            # Without the hydrostatics, only the faults of their own cells can be found.
            if (tables := _tables(files, getattr(file, key), kind)) and rows:
                data[key] = read(CurveReader(rows), tables)
    single: tuple[tuple[str, Callable[[Axes, Table], Any], TableKind], ...] = (
        ("windage", lambda _, table: rows and CurveReader(rows).windage(table), _columns.WINDAGE),
        ("sections", lambda _, table: read_sections(table), _columns.SECTIONS),
        ("strength", read_strength, _columns.STRENGTH),
        ("harbour_strength", read_strength, _columns.STRENGTH),
        ("openings", lambda _, table: read_openings(table), _columns.OPENINGS),
    )
    for key, read_one, kind in single:
        if source := getattr(file, key):
            with faults.kept():
                axes = files.axes(source)
                data[key] = read_one(axes, axes.table(kind))
    return data


def _from_folder(note: str, folder: Path) -> str:
    """With paths as the vessel file gives them, so that a vessel is the same wherever it lies."""
    return type(note)(note.removeprefix(f"{folder}{os.sep}"))


def _metric(data: Any, path: Path) -> Any:
    """`data` with each key that ends in feet or long tons turned into ours."""
    if isinstance(data, list):
        return [_metric(each, path) for each in data]
    if not isinstance(data, dict):
        return data
    found = {}
    for key, value in data.items():
        for ending, ours, factor in IMPERIAL_KEYS:
            if key.endswith(ending) and type(value) in (int, float) and abs(value) < 1e12:
                if (metric := key.removesuffix(ending) + ours) in data:
                    raise InputError(f"{path}: give {key} or {metric}, not both")
                key, value = metric, value * factor
                break
        found[key] = _metric(value, path)
    return found
