"""How a vessel file names its tables, and the axes and units that they are in."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field, model_validator

from ballast_core._errors import InputError
from ballast_core._files._sources._frames import FrameScale
from ballast_core._files._sources._ledger import Ledger
from ballast_core._model import Floats, Name, Number, Spec, SpecT, beside, unknown, validate
from ballast_core._tables import (
    LENGTHS,
    MASSES,
    Faults,
    Form,
    Layouts,
    Matters,
    Table,
    Units,
    only_table,
    read_tables,
    row_list,
)

Length = Literal["m", "cm", "mm", "ft", "in"]


class Booklet(Spec):
    """The conventions of the vessel's own data. A unit or a datum in a header overrides them."""

    origin: Literal["transom", "midship"] | Number = Field(
        "transom", description="Where x is 0; a number is metres forward of the transom"
    )
    x_positive: Literal["forward", "aft"] = "forward"
    y_positive: Literal["port", "starboard"] = Field(
        "port", description="Also the side that is down at a positive heel"
    )
    trim_positive: Literal["head", "stern"] = "head"
    length_unit: Length = "m"
    sounding_unit: Length | None = Field(None, description="Default: length_unit")
    mass_unit: Literal["t", "lt"] = "t"
    free_surface: Literal["inertia", "moment"] | None = Field(
        None, description="Default: as the header's name says"
    )
    shear_positive: Literal["weight", "buoyancy"] = Field(
        "weight", description="Which is the greater aft of a station where the shear is positive"
    )


class Source(Booklet):
    """A table's file, and whatever differs for it from the vessel's [booklet]."""

    file: str = Field(min_length=1, max_length=1000)
    sheet: Name | None = None
    sheets: tuple[Name, ...] = Field((), description="Names, or patterns with *")
    skip_sheets: tuple[Name, ...] = Field((), description="Names, or patterns with *")
    ignore: tuple[Name, ...] = Field((), description="Headers of columns and names of rows")
    trim_m: Number | None = Field(None, description="Of rows that state none")
    encoding: Name | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, Name] = Field({}, description="The header of a column, by our name for it")
    units: dict[str, Name] = Field({}, description="The unit of a column whose header gives none")
    vcg_m: Number | None = Field(None, description="Of weights that state none")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "string"}, handler(core_schema)]}


class TableKind(NamedTuple):
    """What one of a vessel's tables may look like."""

    layouts: Layouts
    matters: Matters = Matters()
    named: str = "$^"
    """A pattern of the names that its files and sheets often have."""
    keeps_totals: bool = False

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(column.key for layout in self.layouts for column in layout))


def rows_or_file(value: object) -> str:
    """Which of the two a key holds that takes either."""
    return "as rows" if isinstance(value, list | tuple) else "as a file"


class VesselFiles(NamedTuple):
    """What all the tables of one vessel share."""

    folder: Path
    booklet: Booklet
    size_m: tuple[float, float, float]
    """The ship's length, breadth and depth."""
    density_t_m3: float
    ledger: Ledger
    frames: FrameScale | None = None

    def axes(self, source: Source | None = None) -> "Axes":
        return Axes(self, source)


class Axes:
    """Brings the numbers of one file into our axes."""

    def __init__(self, files: VesselFiles, source: Source | None) -> None:
        own = {key: getattr(source, key) for key in source.model_fields_set} if source else {}
        self.rules = rules = files.booklet.model_copy(update=own)
        self._source, self._files, self._length_m = (
            source or Source(file="."),
            files,
            files.size_m[0],
        )
        self.path = beside(files.folder, self._source.file)
        self.vcg_m = self._source.vcg_m
        self.x_sign = 1 if rules.x_positive == "forward" else -1
        self.y_sign = 1 if rules.y_positive == "port" else -1
        self.trim_sign = 1 if rules.trim_positive == "head" else -1
        self.origin_m = self._offset_m(rules.origin)
        self.units = Units(
            LENGTHS[rules.length_unit],
            LENGTHS[rules.sounding_unit or rules.length_unit],
            MASSES[rules.mass_unit],
            files.density_t_m3,
            None if rules.free_surface is None else rules.free_surface == "moment",
        )

    def _offset_m(self, origin: str | float) -> float:
        if isinstance(origin, str):
            return self._length_m / 2 if origin == "midship" else 0.0
        return origin

    def trim_deg(self, trim_m: float) -> float:
        """A difference of draughts over the ship's length, as an angle."""
        return math.degrees(math.atan2(trim_m, self._length_m)) + 0.0

    @property
    def asks_for_several(self) -> bool:
        return bool(self._source.sheets or self._source.skip_sheets or "*" in self.path.name)

    def table(self, kind: TableKind) -> Table:
        return only_table(self.path, self._read(self.path, kind))

    def tables(self, kind: TableKind) -> list[tuple[Table, str]]:
        """Each matching file and sheet, with its name. The file's name may hold a `*`."""
        paths = [self.path]
        if "*" in self.path.name:
            found = self.path.parent.glob(self.path.name.replace("**", "*"))
            # Excel keeps a lock file beside a workbook that is open.
            paths = sorted(path for path in found if not path.name.startswith(("~$", ".")))
            if not paths:
                raise InputError(f"{self.path}: no file matches")
        faults, tables = Faults(), []
        for path in paths:
            with faults.kept():
                tables += [(table, path.stem) for table in self._read(path, kind)]
        faults.check()
        return tables

    def _read(self, path: Path, kind: TableKind) -> list[Table]:
        form = self._form(kind)
        found = read_tables(path, kind.layouts, form)
        self._files.ledger.enter(path, found, form, kind.matters)
        return found.tables

    def _form(self, kind: TableKind) -> Form:
        source, frames = self._source, self._files.frames
        keys = kind.keys
        for option, named in (("columns", source.columns), ("units", source.units)):
            for key in (key for key in named if key not in keys):
                raise InputError(f"{self.path}: {option}: {unknown('column', key, keys)}")
        if source.vcg_m is not None and not kind.keeps_totals:
            raise InputError(f"{self.path}: vcg_m: is for a table of weights")
        if source.trim_m is not None and "trim" not in keys:
            raise InputError(f"{self.path}: trim_m: this table does not go by trim")
        return Form(
            self.units,
            source.sheet,
            source.encoding,
            source.decimal,
            source.columns,
            {"x": self.x_sign, "y": self.y_sign, "trim": self.trim_sign},
            sheets=source.sheets,
            skip_sheets=source.skip_sheets,
            ignore=source.ignore,
            origin_m=self._datum_m,
            frame_m=frames.x_m if frames else None,
            keeps_totals=kind.keeps_totals,
            trim_m=None if source.trim_m is None else source.trim_m * self.trim_sign + 0.0,
            stated_units=source.units,
        )

    def _datum_m(self, named: str | None) -> float:
        # "From AP" only repeats a declared origin that is near the stern.
        if named is None or (named == "transom" and abs(self.origin_m) < self._length_m / 10):
            return self.origin_m
        return self._offset_m(named)


def build(model: type[SpecT], table: Table, index: int, /, **values: Any) -> SpecT:
    """A model from one row, whose blank numbers are left out. Raises InputError naming the row."""
    given = {
        key: float(value) if isinstance(value, np.floating) else value
        for key, value in values.items()
        if value is not None and value == value
    }
    return validate(model, given, f"{table.source}: row {table.rows[index]}")


def optional(table: Table, key: str) -> Floats:
    """The column, or NaN for each row. The stand-in is a view, so it costs nothing to ask."""
    found = table.numbers.get(key)
    return np.broadcast_to(np.nan, len(table.rows)) if found is None else found


def in_order(
    table: Table, key: str, among: Sequence[int] | None = None, hint: str = ""
) -> list[int]:
    """The rows by rising `key`. A row that a new page repeats counts once; a rival is refused."""
    indices = list(range(len(table.rows)) if among is None else among)
    keys = table.need(key, indices).tolist()
    columns = [*table.numbers.values(), *(c for s in table.series.values() for c in s.values())]
    kept: dict[float, int] = {}
    for value, index in zip(keys, indices, strict=True):
        first = kept.setdefault(value, index)
        if first != index and not all(
            np.array_equal(column[first], column[index], equal_nan=True) for column in columns
        ):
            raise table.error(
                index,
                f"{table.headings[key].text!r} is the same as in row {table.rows[first]}, "
                f"but the rest is not{hint}",
            )
    if repeats := set(indices) - set(kept.values()):
        rows = row_list(table.rows[index] for index in repeats)
        table.notes.append(f"{table.source}: skipped {rows}, the same as an earlier one")
    return [kept[value] for value in sorted(kept)]


def filled_down(table: Table, key: str) -> Floats:
    """The column, in which a blank is the number above it. Raises InputError."""
    table.need(key, [0])
    values = table.numbers[key]
    filled: Floats = values[
        np.maximum.accumulate(np.where(np.isnan(values), 0, range(len(values))))
    ]
    return filled


def groups(keys: Sequence[Any]) -> dict[Any, list[int]]:
    """The rows of each key. A blank key is that of the row above, as under a merged cell."""
    found: dict[Any, list[int]] = {}
    last = None
    for index, key in enumerate(keys):
        last = last if key == "" or key != key else key
        found.setdefault(last, []).append(index)
    return found
