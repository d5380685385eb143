"""A column of times, and the one time axis on which several such columns lie."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._cells import CellError
from ballast_console._replay._logs._growing import Growing
from ballast_console._replay._logs._map import DateOrder
from ballast_console._replay._logs._stamps import DAY_S, day_number, parse_stamp
from ballast_core import InputError
from ballast_core._model import Floats
from ballast_core._tables import Cell, text_of

Basis = Literal["dated", "of_day", "elapsed"]

# Unix times from 1995 on, and a spreadsheet's days from 1982 to 2091.
_UNIX_S, _SHEET_DAYS, _SHEET_EPOCH_DAY = 8e8, (30_000, 70_000), 25_569
# No logger samples at 500 Hz, so such steps are fractions of a day.
_SHORTEST_STEP_S = 0.002
# So many numbers do not all end below 60 by chance.
_SURELY_A_CLOCK = 20
# From 235959 to 000000, which no count of seconds does.
_MIDNIGHT_JUMP = 200_000
_LAST_YEAR_S = datetime(9000, 1, 1, tzinfo=UTC).timestamp()


@dataclass
class Times:
    """A column's times. Those with a date count from 1970, once `settle_dates` has run."""

    source: str
    rows: NDArray[np.int32]
    seconds: Floats
    basis: Basis
    period_s: float = DAY_S
    """After which a clock without a date turns over."""
    days: Sequence[str] = ()
    day_of_row: NDArray[np.int32] | None = None
    """Indices of `days`, whose numbers are yet to be added."""
    notes: list[str] = field(default_factory=list)

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.source}: row {self.rows[index]}: {cause}")


class StampColumn:
    """Gathers times of day, with a date in the same cell, in another column or nowhere."""

    def __init__(self) -> None:
        self.days: dict[str, int] = {}
        self._forms: dict[str, str] = {}
        """A stamp of each form."""
        self._seconds, self._day_of_row, self._short = Growing("d"), Growing("i"), Growing("b")

    def add(self, cells: Sequence[Cell], dates: Sequence[Cell] | None = None) -> None:
        """Raises CellError, and then has taken none of them."""
        places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
        parsed = []
        for cell in places:
            try:
                parsed.append(parse_stamp(text_of(cell).strip()))
            except ValueError as error:
                raise CellError(cells.index(cell), str(error)) from None
        which = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
        days, seconds, forms = zip(*parsed, strict=True)
        for form in set(forms) - self._forms.keys():
            self._forms[form] = text_of(list(places)[forms.index(form)])
        self._seconds.add(np.array(seconds)[which])
        self._short.add((np.array(forms) == "short")[which])
        self._day_of_row.add(
            self._numbered(days)[which] if dates is None or any(days) else self._numbered(dates)
        )

    def add_dates(self, dates: Sequence[Cell]) -> None:
        """Beside times that are numbers."""
        self._day_of_row.add(self._numbered(dates))

    def _numbered(self, days: Sequence[Cell]) -> NDArray[np.int32]:
        known = self.days
        found = {d: known.setdefault(text_of(d).strip(), len(known)) for d in dict.fromkeys(days)}
        return np.fromiter(map(found.__getitem__, days), np.int32, len(days))

    def times(self, source: str, rows: NDArray[np.int32]) -> Times:
        times = Times(source, rows, self._seconds.taken(), "of_day")
        if any(self.days):
            return self.dated(times)
        if self._forms.keys() == {"short"}:
            cause = "may be hours:minutes or minutes:seconds; write hh:mm:ss"
            raise times.error(0, f"{self._forms['short']!r} {cause}")
        if "full" not in self._forms:
            # As a spreadsheet saves a time with tenths: mm:ss.0, which turns over each hour.
            times.seconds[self._short.taken() > 0] /= 60
            times.basis, times.period_s = "elapsed", 3600.0
        return times

    def dated(self, times: Times) -> Times:
        times.day_of_row = self._day_of_row.taken()
        times.basis, times.days = "dated", list(self.days)
        if "" in self.days:
            index = int((times.day_of_row == self.days[""]).argmax())
            raise times.error(index, "this time has no date, though others do")
        return times


def from_numbers(
    source: str, rows: NDArray[np.int32], values: Floats, unit_s: float | None
) -> Times:
    """Without the header's `unit_s`, they are seconds, Unix times, days or a clock's digits."""
    times = Times(source, rows, values, "elapsed", math.inf)
    least, steps = values.min(), np.diff(np.unique(values))
    usual = float(np.median(steps)) if steps.size else 1.0
    if unit_s is None and 1.9e13 < least < 3e13:  # yyyymmddhhmmss
        days, which = np.unique(values // 1e6, return_inverse=True)
        times.days, times.day_of_row = [f"{day:.0f}" for day in days], which.astype(np.int32)
        times.seconds, times.basis = _digits_s(values % 1e6), "dated"
        return times
    on_sheet = _SHEET_DAYS[0] < least < _SHEET_DAYS[1]
    uneven = usual < 0.05 and abs(usual * 1000 - round(usual * 1000)) > 0.01
    if unit_s is None and (usual < _SHORTEST_STEP_S or (on_sheet and uneven)):
        times.seconds = (values - _SHEET_EPOCH_DAY * on_sheet) * DAY_S
        times.basis = "dated" if on_sheet else "of_day" if values.max() <= 1 else "elapsed"
    elif unit_s is None and _is_clock(times):
        times.seconds, times.basis, times.period_s = _digits_s(values), "of_day", DAY_S
        times.notes.append(f"{source}: times such as {values[0]:06.0f} are read as hhmmss")
    else:
        unix = 1e-9 if least > 1e16 else 1e-6 if least > 1e13 else 1e-3 if least > 1e11 else 1.0
        times.seconds = values * (unit_s or unix)
        times.basis = "dated" if _UNIX_S < times.seconds.min() < _LAST_YEAR_S else "elapsed"
    return times


def _digits_s(values: Floats) -> Floats:
    return values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100


def _is_clock(times: Times) -> bool:
    """Whether numbers such as 102158 and 102200 are hhmmss. Raises InputError if in doubt."""
    values = np.unique(times.seconds)
    valid = (values % 100 < 60) & (values // 100 % 100 < 60) & (values >= 0) & (values < 240_000)
    if not valid.all() or values[0] // 100 == values[-1] // 100:
        return False
    if np.diff(values).max() > _MIDNIGHT_JUMP:
        return True
    steps = (np.diff(each).round(3) for each in (values, _digits_s(values)))
    as_seconds, as_clock = (np.unique(each, return_counts=True)[1].max() for each in steps)
    if as_clock != as_seconds and max(as_clock, as_seconds) > 2:
        return bool(as_clock > as_seconds)
    if len(np.unique(values % 100)) >= _SURELY_A_CLOCK:
        return True
    if values[0] < 100:  # as a count of seconds begins
        return False
    way = "write hh:mm:ss, or head the column `Time (s)`"
    raise times.error(0, f"{values[0]:g} may be seconds or a clock time (hhmmss); {way}")


def settle_dates(columns: Sequence[Times], stated: DateOrder | None) -> bool:
    """Add each date's days. Returns whether it is certain which is the day and which the month.

    Only differences matter, so that often need not be known. Raises InputError if it must.
    """
    dated = [each for each in columns if each.day_of_row is not None]
    if not dated:
        return True
    readings = [_readings(each, stated) for each in dated]
    candidates = [
        [found.get(order, next(iter(found.values()))) for found in readings]
        for order in get_args(DateOrder)
    ]
    fixed = [
        each.seconds[:1] // DAY_S for each in columns if each.basis == "dated" and not each.days
    ]
    every = [np.concatenate([*candidate, *fixed]) for candidate in candidates]
    best = min(range(len(every)), key=lambda place: np.ptp(every[place]))
    agreed = all(np.ptp(each - every[best]) == 0 for each in every)
    # A log that runs on over midnight settles it: the other order would skip a month.
    if not agreed and np.diff(np.unique(every[best])).max(initial=0) > 1:
        times = next(each for each, found in zip(dated, readings, strict=True) if len(found) > 1)
        cause = f"in {times.days[-1]!r} the day and the month may be either way round"
        raise times.error(-1, f"{cause}; write dates as 2025-12-31, or give the map's date_order")
    for times, numbers in zip(dated, candidates[best], strict=True):
        for day, number in enumerate(numbers):
            np.add(times.seconds, number * DAY_S, times.seconds, where=times.day_of_row == day)
        times.day_of_row = None
    return not agreed or all((each == every[best]).all() for each in every)


def _readings(times: Times, stated: DateOrder | None) -> dict[str, Floats]:
    """The days' numbers, in each order that makes dates of them all."""
    found, unread = {}, 0
    for order in [stated] if stated else get_args(DateOrder):
        numbers = [day_number(text, order) for text in times.days]
        if None in numbers:
            unread = max(unread, numbers.index(None))
        else:
            found[order] = np.array(numbers, float)
    if not found:
        index = int(np.argmax(times.day_of_row == unread))
        raise times.error(index, f"{times.days[unread]!r} is not a date")
    # Nobody writes the month first with dots.
    return {"dmy": found["dmy"]} if "dmy" in found and times.days[0].count(".") == 2 else found
