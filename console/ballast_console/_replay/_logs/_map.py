"""What the user says about a log: a map file, and the command line."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from ballast_bridges._nmea import Sentence
from ballast_console._options import pairs
from ballast_console._options.logs import LogOptions
from ballast_core._model import Flag, Name, Number, Positive, Spec, read_toml, validate
from ballast_core._tables import matches

FORMAT = 1
Stamping = Literal["sampled", "on_change", "compressed"]
DateOrder = Literal["dmy", "mdy", "ymd"]

_SHORT_KEYS = {
    "slew": "slew_deg",
    "radius": "radius_m",
    "hook": "hook_t",
    "heel": "heel_deg",
    "trim": "trim_deg",
    "draught": "draught_m",
}


class TagEntry(Spec):
    """Our value is `sign` × `scale` × the logged one, in our unit, plus `offset`."""

    name: Name | None = Field(None, description="Its header or tag; left out, the usual one")
    unit: Name | None = None
    sign: Literal[1, -1] | None = None
    scale: Positive = 1.0
    offset: Number = 0.0
    stamps: Stamping | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data


class FileEntry(Spec):
    name: Name = Field(description="A file's name, or a pattern with * and ?")
    start: Name | None = Field(None, description="When a file that counts seconds began")
    offset_s: Number = Field(0.0, description="Added to its times")
    rate_hz: Positive | None = Field(None, description="Of an NMEA capture that has no times")
    sheet: Name | None = None


class NmeaEntry(Spec):
    heel_sign: Literal[1, -1] = 1
    trim_sign: Literal[1, -1] = 1
    yaw_deg: Number = 0.0
    heel_offset_deg: Number = 0.0
    trim_offset_deg: Number = 0.0
    sentence: Sentence | None = None
    needs_checksum: Flag = True


class LogMap(Spec):
    format: Literal[1] = 1
    tags: dict[str, TagEntry] = {}
    ignore: tuple[Name, ...] = ()
    no_reading: tuple[Annotated[float, Field(strict=True)], ...] = ()
    good_quality: tuple[Name | int, ...] = ()
    stamps: Stamping | None = None
    date_order: DateOrder | None = None
    files: tuple[FileEntry, ...] = ()
    nmea: NmeaEntry = NmeaEntry()

    def file(self, path: Path) -> FileEntry:
        found = (each for each in self.files if matches(path.name, each.name))
        return next(found, FileEntry(name="*"))


def stated_map(options: LogOptions) -> LogMap:
    """The map file with the command line over it. Raises InputError."""
    data = read_toml(options.map_file, FORMAT) if options.map_file else {}
    stated = validate(LogMap, data, options.map_file)
    tags = {_SHORT_KEYS.get(key, key): entry for key, entry in stated.tags.items()}
    for field, given in (
        ("name", pairs("--column", options.column, "KEY=HEADER")),
        ("unit", pairs("--unit", options.unit, "KEY=UNIT")),
    ):
        for short, text in given.items():
            key = _SHORT_KEYS.get(short, short)
            tags[key] = tags.get(key, TagEntry()).model_copy(update={field: text})
    ignore = (*stated.ignore, *(options.ignore or ()))
    return stated.model_copy(update={"tags": tags, "ignore": ignore})
