"""Read a vessel file, and the tables that it names."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from ballast_core._errors import InputError
from ballast_core._files import _columns
from ballast_core._files._booklet import (
    CurveReader,
    LiquidRule,
    Liquids,
    MotionFile,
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
from ballast_core._model import Particulars, Vessel, find_vessel, read_toml, validate
from ballast_core._tables import FOOT_M, LONG_TON_T, Doubt, Table, only_table

_FORMAT = 2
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

    format: Literal[1, 2]
    booklet: Booklet = Booklet()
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


def load_vessel(path_or_name: str | Path) -> Vessel:
    """Read a vessel, by path or shipped name, and the tables that it names. Raises InputError."""
    return read_vessel(find_vessel(path_or_name), [])


def read_vessel(path: Path, notes: list[str]) -> Vessel:
    """Adds to `notes` what in its tables was not used. The Doubts stay with the vessel too."""
    file = vessel_file(path)
    files = VesselFiles(path.parent, file.booklet, file.length_m, file.table_density_t_m3, Ledger())
    files = _with_frames(files, file, path)
    data = {key: getattr(file, key) for key in Particulars.model_fields}
    own, crane = files.axes(), file.crane
    place = {"x_m": own.origin_m + own.x_sign * crane.x_m, "y_m": own.y_sign * crane.y_m + 0.0}
    data["crane"] = crane.model_copy(update=place)
    data["motion"] = read_motion(file.motion, files, path)
    liquids = Liquids(file.liquids, file.table_density_t_m3, path)
    listed = _lists(files, file.tanks, _columns.TANKS)
    tanks = read_tanks(listed, [*map(files.axes, file.capacities)], liquids)
    said = liquids.finish([tank.name for tank in tanks])
    data["tanks"] = [tank for tank in tanks if tank.liquid == "ballast"]
    data["other_tanks"] = [tank for tank in tanks if tank.liquid != "ballast"]
    if not data["tanks"]:
        raise InputError(f"{path}: no tank holds ballast; see [[liquids]]")
    if file.pipework:
        data["pipework"] = read_pipework(file.pipework, data["tanks"], file.pumps, files.axes, path)
    weights = _lists(files, file.weights, _columns.WEIGHTS)
    data["weights"] = [weight for each in weights for weight in read_weights(*each)]
    data |= _of_the_hull(files, file)
    said += [_from_folder(note, path.parent) for note in files.ledger.notes()]
    if file.format == 1 and (newer := files.ledger.format_2_headers()):
        said.append(
            f"{path.name}: set `format = 2`, or the first release would open it and ignore "
            f"{', '.join(map(repr, newer))}"
        )
    data["doubts"] = [str(note) for note in dict.fromkeys(said) if isinstance(note, Doubt)]
    notes.extend(dict.fromkeys(said))
    vessel = validate(Vessel, data, path)
    if cause := impossible(vessel):
        raise InputError(f"{path}: {cause}")
    return vessel


def keys_in(path: Path) -> set[str]:
    """To tell what kind of file it is; that kind's reader judges its format. Raises InputError."""
    try:
        return set(read_toml(path, sys.maxsize))
    except InputError:
        return set(read_toml(path))  # fails again, and asks for the format that every kind has


def vessel_file(path: Path) -> VesselFile:
    """Its keys alone, with no table read. Raises InputError."""
    data = _metric(read_toml(path, _FORMAT), path)
    lacking = [
        cause
        for keys, cause in (
            (("hydrostatics", "hull"), "it needs hydrostatics, or a hull to compute them from"),
            (("tanks", "capacities"), "it needs tanks, or capacities"),
        )
        if not any(data.get(key) for key in keys)
    ]
    return validate(VesselFile, data, path, lacking)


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


def _of_the_hull(files: VesselFiles, file: VesselFile) -> dict[str, Any]:
    hull = read_hull(files.axes(file.hull), file) if file.hull else None
    rows = read_hydrostatics(_tables(files, file.hydrostatics, _columns.HYDROSTATICS))
    if hull and not rows:
        rows = mesh_of(hull).hydrostatics(file.table_density_t_m3, file.length_m, file.depth_m)
    data: dict[str, Any] = {"hull": hull, "hydrostatics": rows}
    curves = CurveReader(rows)
    for key, read, kind in (
        ("cross_curves", curves.cross_curves, _columns.CROSS_CURVES),
        ("flooding_angles", curves.flooding_angles, _columns.FLOODING_ANGLES),
        ("allowable_kg", curves.allowable_kg, _columns.ALLOWABLE_KG),
        ("least_gm", curves.least_gm, _columns.LEAST_GM),
    ):
        if sources := getattr(file, key):
            data[key] = read(_tables(files, sources, kind))
    if file.windage:
        data["windage"] = curves.windage(files.axes(file.windage).table(_columns.WINDAGE))
    if file.sections:
        data["sections"] = read_sections(files.axes(file.sections).table(_columns.SECTIONS))
    for key in ("strength", "harbour_strength"):
        if source := getattr(file, key):
            axes = files.axes(source)
            data[key] = read_strength(axes, axes.table(_columns.STRENGTH))
    if file.openings:
        data["openings"] = read_openings(files.axes(file.openings).table(_columns.OPENINGS))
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
