"""A table's column of times, gathered a block at a time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._cells import CellError, Numbers
from ballast_console._replay._logs._clock import StampColumn, Times, from_numbers
from ballast_console._replay._logs._growing import Growing
from ballast_console._replay._logs._header import Header
from ballast_console._replay._logs._stamps import parse_stamp
from ballast_core import InputError
from ballast_core._tables import Cell, numeral, text_of

Columns = Sequence[Sequence[Cell]]


class TimeColumn:
    """One column of times, with its columns of dates and milliseconds."""

    def __init__(self, header: Header, place: int, numbers: Numbers) -> None:
        self.place, self._numbers, self._unit_s = place, numbers, header.frame[place].unit_s
        self._date, self._milliseconds = header.place("date"), header.place("milliseconds")
        self.is_numeric: bool | None = None
        self._stamps = StampColumn()
        self._values, self._extra_s, self._rows = Growing("d"), Growing("d"), Growing("i")

    @property
    def places(self) -> set[int | None]:
        return {self.place, self._date, self._milliseconds}

    def look(self, cells: Sequence[Cell]) -> None:
        if self.is_numeric is None and (some := [cell for cell in cells[:200] if cell != ""]):
            self.is_numeric = 2 * sum(map(is_number, some)) >= len(some)

    def can_read(self, cell: Cell) -> bool:
        if self.is_numeric:
            return is_number(cell)
        try:
            parse_stamp(text_of(cell).strip())
        except ValueError:
            return False
        return True

    def add(self, columns: Columns, rows: NDArray[np.int32]) -> None:
        """Raises CellError, and then has taken none of them."""
        cells, dates = columns[self.place], None if self._date is None else columns[self._date]
        if self.is_numeric:
            values = self._numbers.read(cells)
            for index in (~np.isfinite(values)).nonzero()[0][:1]:
                raise CellError(index, f"{cells[index]!r} is neither seconds nor a clock time")
            self._values.add(values)
            if dates:
                self._stamps.add_dates(dates)
        else:
            self._stamps.add(cells, dates)
        if self._milliseconds is not None:
            extra = self._numbers.read(columns[self._milliseconds])
            self._extra_s.add(np.where(np.isfinite(extra), extra / 1000, 0.0))
        self._rows.add(rows)

    def times(self, source: str) -> Times:
        if not self._rows:
            raise InputError(f"{source}: has a header but no rows")
        rows = self._rows.taken()
        if self.is_numeric:
            times = from_numbers(source, rows, self._values.taken(), self._unit_s)
            # Seconds that go on counting over midnight need no date.
            if any(self._stamps.days) and times.basis == "of_day":
                times = self._stamps.dated(times)
        else:
            times = self._stamps.times(source, rows)
        if self._extra_s and not (times.seconds % 1).any():
            times.seconds += self._extra_s.taken()
        return times


def is_number(cell: Cell) -> bool:
    found = numeral(cell.strip() if isinstance(cell, str) else cell)
    return bool(found and not found.suffix)
