"""Tags' readings in our units and on one time axis, without those that no ship could give."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._cells import BAD, CellError
from ballast_console._replay._logs._clock import Basis, StampColumn, Times, settle_dates
from ballast_console._replay._logs._map import FileEntry, LogMap
from ballast_console._replay._logs._meanings import Meaning
from ballast_console._replay._logs._order import Indices, in_order, rolled_over
from ballast_console._replay._logs._stamps import DAY_S
from ballast_console._replay._logs._tag import Tag
from ballast_core import InputError
from ballast_core._model import Floats
from ballast_core._tables import row_list

# What loggers and PLCs write for no reading: nines, and the ends of an integer's range.
_NO_READING = np.array(
    [10.0**n - rest for n in range(3, 10) for rest in (1, 0.1, 0.01, 0.001)]
    + [2.0**n - rest for n in (15, 16, 31, 32) for rest in (0, 1)]
    + [99.99, 999.25, 3276.7, 3276.8, 327.67, 327.68, 6553.5, 655.35]
)
# Such a number is a reading after all if others come this near to it.
_NEAR_SHARE = 0.03
# More readings than this share beyond belief are a wrong unit or a wrong ship, and no glitch.
_GLITCH_SHARE = 0.05
# A column with fewer empty cells than this share was meant to be full.
_DENSE_SHARE = 0.3


@dataclass
class Readings:
    """In order of time. NaN is a bad reading."""

    name: str
    source: str
    meaning: Meaning
    basis: Basis
    times_s: Floats
    values: Floats
    rows: NDArray[np.int32]


def on_one_axis(
    tags: list[tuple[Tag, FileEntry]], stated: LogMap, notes: list[str]
) -> tuple[list[Readings], datetime | None, float | None]:
    """With times from the first reading; then that reading's date, and its time of day.

    Empties `tags`, to save memory. Raises InputError.
    """
    clocks = {id(tag.times): (tag.times, entry) for tag, entry in tags}.values()
    starts = {id(times): _start(entry) for times, entry in clocks if entry.start}
    is_certain = settle_dates([*(t for t, _ in clocks), *starts.values()], stated.date_order)
    for times, entry in clocks:
        if start := starts.get(id(times)):
            if times.basis != "elapsed":
                raise InputError(f"{times.source}: has a clock, so it takes offset_s and no start")
            times.seconds += start.seconds[0] - times.seconds.min()
            times.basis = start.basis
        times.seconds += entry.offset_s
    found: list[Readings] = []
    ordered: dict[int, tuple[Indices, Floats]] = {}
    while tags:
        if each := _readings(tags.pop(0)[0], stated, ordered, notes):
            # Tags that were stamped together share one array.
            if found and np.array_equal(each.times_s, found[-1].times_s):
                each.times_s = found[-1].times_s
            found.append(each)
    if not found:
        return [], None, None
    _share_days(found)
    first_s = min(each.times_s[0] for each in found)
    shifted: dict[int, tuple[Floats, Floats]] = {}
    for each in found:
        if id(own := each.times_s) not in shifted:
            shifted = {id(own): (own, (own - first_s).round(3))}
        each.times_s = shifted[id(own)][1]
    bases = {each.basis for each in found}
    started = datetime.fromtimestamp(first_s, UTC) if "dated" in bases and is_certain else None
    return found, started, None if "elapsed" in bases else float(first_s % DAY_S)


def _start(entry: FileEntry) -> Times:
    column, source = StampColumn(), f"the map's start of {entry.name!r}"
    try:
        column.add([entry.start or ""])
    except CellError as error:
        raise InputError(f"{source}: {error}") from None
    return column.times(source, np.ones(1, np.int32))


def _readings(
    tag: Tag, stated: LogMap, ordered: dict[int, tuple[Indices, Floats]], notes: list[str]
) -> Readings | None:
    times, among, logged = tag.times, tag.among, tag.values
    empty = np.isnan(logged)
    is_sparse = empty.mean() > _DENSE_SHARE
    if tag.meaning.signal.quantity == "end":  # a pump that stands has no ends
        logged[empty], is_sparse = -1.0, False
    if is_sparse:
        among = (~empty).nonzero()[0].astype(np.int32) if among is None else among[~empty]
        logged = logged[~empty]
    rows = times.rows if among is None else times.rows[among]
    where = f"{times.source}: {tag.name!r}"
    if not np.isfinite(logged).any():
        notes.append(f"{where} is not used: it has no good reading")
        return None
    if missing := int(np.count_nonzero(~np.isfinite(logged))) - tag.marked_bad:
        notes.append(f"{where}: {missing:,} readings are empty or no number")
    if tag.marked_bad:
        notes.append(f"{where}: {tag.marked_bad:,} readings are marked bad")
    values = _believed(logged, tag.meaning, stated.no_reading, rows, where, notes)
    if np.isnan(values).all():
        return None
    if among is not None or id(times) not in ordered:
        seconds = times.seconds if among is None else times.seconds[among]
        if times.basis != "dated" and times.period_s < np.inf:
            seconds = rolled_over(seconds, times.period_s)
        try:
            order, times_s = in_order(seconds)
        except CellError as error:
            raise InputError(f"{times.source}: row {rows[error.index]}: {error}") from None
        if among is None:
            ordered[id(times)] = order, times_s
    else:
        order, times_s = ordered[id(times)]
    if len(order) != len(values) or (np.diff(order) != 1).any():
        values, rows = values[order], rows[order]
    return Readings(tag.name, times.source, tag.meaning, times.basis, times_s, values, rows)


def _believed(
    logged: Floats,
    meaning: Meaning,
    no_reading: Sequence[float],
    rows: NDArray[np.int32],
    where: str,
    notes: list[str],
) -> Floats:
    """In our unit and sign. Raises InputError if many are beyond what the vessel allows."""
    signal = meaning.signal
    logged[logged == BAD] = np.nan
    if signal.quantity == "flag":
        logged[logged == -1] = 1.0  # true, as Visual Basic has it
    with np.errstate(over="ignore"):
        values = logged * (meaning.factor * (meaning.sign or 1)) + meaning.offset
    beyond = (values < signal.least) | (values > signal.most)
    sizes = np.abs(logged)
    marks = np.isin(logged, no_reading) | (sizes > 1e20)
    if np.nanmax(sizes) >= _NO_READING.min():
        suspect = np.isin(sizes, _NO_READING)
        for mark in np.unique(logged[suspect]):
            near = np.abs(logged[~suspect] - mark) < _NEAR_SHARE * abs(mark)
            if not near.any() or beyond[logged == mark].any():
                marks |= logged == mark
    if marks.any():
        first = logged[marks][0]
        notes.append(
            f"{where}: {first:g} is taken as no reading, in {row_list(rows[marks].tolist())}"
        )
    if (beyond := beyond & ~marks).any():
        index = int(beyond.argmax())
        cause = (
            f"{logged[index]:g} in row {rows[index]} would make {signal.key} {values[index]:g}, "
            f"and this vessel's lies from {signal.least:.4g} to {signal.most:.4g}"
        )
        if beyond.mean() > _GLITCH_SHARE:
            way = "Check its unit, the map's no_reading, and that the scenario is for this ship"
            raise InputError(f"{where}: {cause}. {way}")
        notes.append(f"{where}: left out {beyond.sum():,} readings beyond belief: {cause}")
    values[marks | beyond] = np.nan
    return 1 - values if meaning.inverted else values


def _share_days(found: list[Readings]) -> None:
    """Give each time of day the date that brings it nearest to the others."""
    counting = [each for each in found if each.basis == "elapsed"]
    if counting and len(counting) < len(found):
        other = next(each for each in found if each.basis != "elapsed")
        raise InputError(
            f"{counting[0].source}: counts seconds, while {other.source} has a clock; "
            "give its start under [[files]] in a map"
        )
    placed = [each for each in found if each.basis == "dated"] or found[:1]
    first_s, last_s = min(e.times_s[0] for e in placed), max(e.times_s[-1] for e in placed)
    for each in (each for each in found if each.basis == "of_day"):
        days = round((first_s + last_s - each.times_s[0] - each.times_s[-1]) / 2 / DAY_S)
        if days:
            each.times_s = each.times_s + days * DAY_S
        first_s, last_s = min(first_s, each.times_s[0]), max(last_s, each.times_s[-1])
