"""A ship's own log, from any number of files, as signals in our units and signs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from ballast_console._clients import LogOrigin, LogTag
from ballast_console._options.logs import LogOptions
from ballast_console._replay._logs._choice import one_for_each, quoted, refuse_doubts
from ballast_console._replay._logs._derive import derive
from ballast_console._replay._logs._map import LogMap, Stamping, TagEntry, stated_map
from ballast_console._replay._logs._meanings import Meanings
from ballast_console._replay._logs._nmea import is_capture, read_capture
from ballast_console._replay._logs._readings import Readings, on_one_axis
from ballast_console._replay._logs._series import Series, pauses, series, stamping
from ballast_console._replay._logs._sheets import LogFile
from ballast_console._replay._logs._table import read_tables
from ballast_console._replay._logs._tag import FileTags
from ballast_console._replay._track import CraneReadings, spikes, unwrapped
from ballast_core import InputError
from ballast_core.vessel import Pose, Scenario

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log", ".nmea", ".nma", ".raw", ".xlsx", ".gz")
_SIGNS = {
    "heel_deg": "with the port side down",
    "trim_deg": "by the head",
    "trim_m": "by the head",
}
_UNITS = {"angle": "degrees", "length": "metres", "mass": "tonnes", "flow": "m³/h"}
_MOST_UNUSED = 200
# Fewer rows than this may all differ by chance.
_ENOUGH_ROWS = 20


@dataclass
class ShipLog:
    """Times count from the first reading."""

    path: Path
    series: dict[str, Series]
    """By the names of timeline.csv, and `<pump>_running`, `<valve>_open` and the like."""
    span_s: float
    started: datetime
    """On the first day of 1970 if the log has no certain date."""
    ends: list[str]
    """The names that a pump's source and destination are indices of."""
    origin: LogOrigin
    _slew: Readings

    def crane(self, from_s: float = 0.0, to_s: float = math.inf) -> CraneReadings:
        """Each axis at its own times, and at both ends."""
        axes, to_s = [self.series[key] for key in Pose._fields], min(to_s, self.span_s)
        times_s = np.unique(np.concatenate([[from_s, to_s], *(axis.times_s for axis in axes)]))
        times_s = times_s[(times_s >= from_s) & (times_s <= to_s)]
        poses = np.column_stack([axis.at(times_s) for axis in axes])
        for values, axis in zip(poses.T, axes, strict=True):
            values[1:-1][~np.isin(times_s[1:-1], axis.times_s)] = np.nan
        places = np.minimum(np.searchsorted(self._slew.times_s, times_s), len(self._slew.rows) - 1)
        return CraneReadings(self._slew.source, times_s, poses, self._slew.rows[places].tolist())


def read_log(paths: Sequence[Path], scenario: Scenario | None, form: LogOptions) -> ShipLog:
    """`paths` are files, or folders of them. Without a scenario, tanks and pumps are not read.

    Raises InputError, which names the file, the row and the cause.
    """
    if form.decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be . or , and not {form.decimal!r}")
    if not math.isfinite(form.slew_zero_deg):
        raise InputError("--slew-zero-deg must be a finite number")
    stated, notes = stated_map(form), list[str]()
    meanings, files, tags = Meanings(scenario, stated), [], []
    paths_read = list(_files(paths, form, notes))
    for path in paths_read:
        for found in _read_file(LogFile(path, form.encoding), meanings, stated, form):
            files.append(found)
            tags += [(tag, stated.file(path)) for tag in found.tags]
    for entry in stated.files:
        if not any(stated.file(path) is entry for path in paths_read):
            notes.append(f"the map's entry for {entry.name!r} is not used: no file has that name")
    refuse_doubts(files, meanings)
    for found in files:
        found.tags.clear()
        notes += found.notes
        if found.unused:
            notes.append(f"{found.source}: not used: {quoted(found.unused, _MOST_UNUSED)}")
    readings, started, of_day_s = on_one_axis(tags, stated, notes)
    chosen = one_for_each(readings, notes)
    readings.clear()
    for key in (key for key in Pose._fields if key not in chosen):
        raise InputError(f"{paths_read[0]}: there is no valid reading of {key}")
    span_s = float(max(each.times_s[-1] for each in chosen.values()))
    if not span_s > 0:
        raise InputError(f"{paths_read[0]}: every row has the same time")
    _mend_crane(chosen, scenario, form, notes)
    notes += _assumptions(chosen)
    kinds = _stampings(chosen, stated, span_s)
    rates = (
        dict(zip(Pose._fields, scenario.vessel.crane.max_rates, strict=True)) if scenario else {}
    )
    slew, found_series, listed = chosen["slew_deg"], {}, []
    for key in list(chosen):
        each = chosen.pop(key)
        rate = rates.get(key.removeprefix("aux_"))
        made = series(each.times_s, each.values, kinds[key], span_s, each.meaning.signal, rate)
        found_series[key] = made
        listed.append(_listed(key, each, made, kinds[key]))
    derive(found_series, scenario, notes)
    origin = LogOrigin(
        files=[path.name for path in paths_read],
        span_s=span_s,
        tags=listed,
        notes=notes + _silences(listed),
        dated=started is not None,
        of_day_s=of_day_s,
    )
    began = started or datetime.fromtimestamp(of_day_s or 0, UTC)
    return ShipLog(paths_read[0], found_series, span_s, began, meanings.ends, origin, slew)


def _files(paths: Sequence[Path], form: LogOptions, notes: list[str]) -> Iterator[Path]:
    for path in dict.fromkeys(paths):
        if not path.is_dir():
            yield path
            continue
        inside = sorted(each for each in path.iterdir() if not each.name.startswith((".", "~")))
        logs = [each for each in inside if each.suffix.lower() in _SUFFIXES and each.is_file()]
        if not logs:
            raise InputError(f"{path}: holds neither a recording nor a log")
        if others := [each.name for each in inside if each not in (*logs, form.map_file)]:
            notes.append(f"{path}: not read: {quoted(others)}")
        yield from logs


def _read_file(
    file: LogFile, meanings: Meanings, stated: LogMap, form: LogOptions
) -> Iterator[FileTags]:
    if not (file.is_workbook or file.head.strip()):
        raise InputError(f"{file.path}: is empty")
    if is_capture(file):
        yield read_capture(file, meanings, stated)
    else:
        yield from read_tables(file, meanings, stated, form.decimal)


def _mend_crane(
    chosen: dict[str, Readings], scenario: Scenario | None, form: LogOptions, notes: list[str]
) -> None:
    """Count the slew as we do, and drop leaps that no drive can make. A hook's may be real."""
    slew = chosen["slew_deg"]
    if form.anticlockwise and slew.meaning.sign == -1:
        raise InputError(f"{slew.name!r} is reversed already, so --anticlockwise would undo that")
    slew.values = form.slew_zero_deg + slew.values * (-1 if form.anticlockwise else 1)
    for axis, key in enumerate(Pose._fields[:2] if scenario else ()):
        assert scenario
        each = chosen[key]
        valid = np.flatnonzero(~np.isnan(each.values))
        wild = valid[spikes(each.times_s[valid], each.values[valid], axis, scenario.vessel.crane)]
        if wild.size:
            each.values[wild] = np.nan
            notes.append(f"{each.source}: {each.name!r}: left out {wild.size:,} wild readings")
    # A log that spans over a turn is not wrapped, so it says which way each turn went.
    if np.nanmax(slew.values) - np.nanmin(slew.values) <= 361:
        slew.values = unwrapped(slew.values)


def _assumptions(chosen: dict[str, Readings]) -> Iterator[str]:
    """What nobody stated."""
    bare = [
        f"{each.name!r} is taken as {_UNITS[each.meaning.signal.quantity]}"
        for each in chosen.values()
        if each.meaning.unit in ("", "ton", "tons") and each.meaning.signal.quantity in _UNITS
    ]
    if bare:
        yield f"with no sure unit, {', '.join(bare)}"
    for key, side in _SIGNS.items():
        if (each := chosen.get(key)) and (each.meaning.by_sensor or each.meaning.sign is None):
            if each.meaning.by_sensor:
                side = f"{'port side' if key == 'heel_deg' else 'bow'} up, as from a motion sensor"
            yield f"{each.name!r} is taken as positive {side}; a map's sign says otherwise"


def _stampings(chosen: dict[str, Readings], stated: LogMap, span_s: float) -> dict[str, Stamping]:
    tables: dict[str, list[Readings]] = {}
    for each in chosen.values():
        tables.setdefault(each.source, []).append(each)
    of_table = {source: _of_whole_rows(tags) for source, tags in tables.items()}
    return {
        key: stated.tags.get(key, TagEntry()).stamps
        or stated.stamps
        or of_table[each.source]
        or stamping(each.times_s, each.values, span_s)
        for key, each in chosen.items()
    }


def _of_whole_rows(tags: list[Readings]) -> Stamping | None:
    """How tags were logged that all have the same stamps; None if they have not."""
    times_s = tags[0].times_s
    if not all(each.times_s is times_s or np.array_equal(each.times_s, times_s) for each in tags):
        return None
    moving = [each.values for each in tags if np.nanmax(each.values) > np.nanmin(each.values)]
    if pauses(times_s).sum() < 2 or len(times_s) < _ENOUGH_ROWS or not moving:
        return "sampled"
    # A row is written on any change if columns repeat themselves, and yet no whole row does.
    same = np.array([np.diff(values) == 0 for values in moving])
    return "on_change" if same.mean() > 0.2 and not same.all(axis=0).any() else "sampled"


def _listed(key: str, readings: Readings, made: Series, kind: Stamping) -> LogTag:
    meaning = readings.meaning
    return LogTag(
        key=key,
        name=readings.name,
        file=Path(readings.source).name,
        factor=meaning.factor * (-1 if meaning.inverted else meaning.sign or 1),
        readings=len(readings.values),
        period_s=made.period_s,
        stamps=kind,
        unknown_s=round(made.unknown_s, 1),
    )


def _silences(listed: list[LogTag]) -> list[str]:
    notes = []
    for kind, words in (
        ("on_change", "stamped on change, and held until the next"),
        ("compressed", "stamped at corners only, and straight between them"),
    ):
        if names := [tag.name for tag in listed if tag.stamps == kind]:
            notes.append(f"taken as {words}: {quoted(names)}")
    if blind := [tag for tag in listed if tag.unknown_s]:
        longest_s = max(tag.unknown_s for tag in blind)
        names = [tag.name for tag in blind]
        notes.append(f"unknown for up to {longest_s:,.0f} s, which is not bridged: {quoted(names)}")
    return notes
