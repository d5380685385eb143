"""A column's cells as numbers. NaN is an empty cell, and BAD one that holds no reading."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._meanings import Meaning, sides_of
from ballast_core._model import Floats
from ballast_core._tables import Cell, decimal_mark, is_blank, numeral, text_of, words

BAD = math.inf

_STATES = dict.fromkeys(words("true on yes running run started open opened active"), 1.0)
_STATES |= dict.fromkeys(words("false off no stopped stop closed shut inactive"), 0.0)
# Words that say the state itself, so that a header's `closed` does not turn them round.
_OUTRIGHT = frozenset(words("running run started open opened stopped stop closed shut"))
_SIDE_LETTERS = {"heel": {"p": 1, "s": -1}, "trim": {"f": 1, "a": -1}}
# Cells of each column that are asked for the decimal mark.
_MARK_SAMPLE = 50
# No angle or length here is as large, so 1.234 settles the decimal mark.
_BEYOND_BELIEF = 1000.0


class CellError(Exception):
    """A cell that cannot be read for certain. `index` is its place in the column."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


class Numbers:
    """Reads one table, whose decimal mark is settled once."""

    def __init__(self, decimal: str | None, delimiter: str | None, ends: Sequence[str]) -> None:
        self._mark, self._delimiter = decimal, delimiter
        self._ends = {name.casefold(): float(place) for place, name in enumerate(ends)}

    def settle(
        self, columns: Sequence[tuple[Sequence[Cell], NDArray[np.int32], Meaning | None]]
    ) -> None:
        """Look at some cells, each column with its rows. Raises ValueError if they leave doubt."""
        if self._mark:
            return
        spelt = []
        for cells, rows, meaning in columns:
            small = meaning and meaning.signal.quantity in ("angle", "length")
            for index in islice(_marked(cells), _MARK_SAMPLE):
                if not (found := numeral(text_of(cells[index]).strip())):
                    continue
                if meaning and small and found.by_point and found.by_comma:
                    by_point, by_comma = (
                        each if abs(each * meaning.factor) < _BEYOND_BELIEF else None
                        for each in (found.by_point, found.by_comma)
                    )
                    if by_point or by_comma:
                        found = found._replace(by_point=by_point, by_comma=by_comma)
                spelt.append((int(rows[index]), cells[index], found))
        if spelt:
            self._mark = decimal_mark(spelt, self._delimiter)

    def read(self, cells: Sequence[Cell], meaning: Meaning | None = None) -> Floats:
        """As logged, before the header's unit and sign. Raises CellError."""
        values = None if meaning and meaning.signal.quantity == "end" else self.plain(cells)
        if values is None:
            found = {}
            for cell in dict.fromkeys(cells):
                try:
                    found[cell] = self._one(cell, meaning)
                except ValueError as error:
                    raise CellError(cells.index(cell), f"{cell!r} {error}") from None
            values = np.fromiter(map(found.__getitem__, cells), float, len(cells))
        return values

    def of_lines(self, text: str, places: Sequence[int], other_points: int) -> Floats | None:
        """A row for each of those columns, if all their cells are plain numbers.

        numpy then reads them without making a string of each. `other_points` counts the full
        stops in the other columns that are used.
        """
        if self._mark is None or (self._mark == "," and text.count(".") != other_points):
            return None
        lines = (text.replace(",", ".") if self._mark == "," else text).split("\n")
        try:
            table = np.loadtxt(
                lines, delimiter=self._delimiter, usecols=places, comments=None, ndmin=2
            )
        except ValueError:
            return None
        table[np.isinf(table)] = BAD
        return table.T

    def plain(self, cells: Sequence[Cell]) -> Floats | None:
        """Nearly every column, at the speed of `float`."""
        if self._mark == ",":
            if not all(isinstance(cell, str) for cell in cells[:1]) or self._delimiter is None:
                return None
            text = "\0".join(cells)  # type: ignore[arg-type]
            if "." in text or text.count("\0") >= len(cells):
                return None
            cells = text.replace(",", ".").split("\0")
        for attempt in (cells, (cell if cell != "" else "nan" for cell in cells)):
            try:
                values = np.fromiter(map(float, attempt), float, len(cells))
            except ValueError:
                continue
            values[np.isinf(values)] = BAD
            return values
        return None

    def _one(self, cell: Cell, meaning: Meaning | None) -> float:
        cell = cell.strip(" \t\0\x1a\u200b\xa0") if isinstance(cell, str) else cell
        if is_blank(cell):
            return math.nan
        text = text_of(cell).casefold()
        if meaning and meaning.signal.quantity == "end":
            return self._ends.get(text.removeprefix("'"), -1.0)
        if meaning and meaning.signal.is_state and text in _STATES:
            turned = meaning.inverted and text in _OUTRIGHT
            return (1 - _STATES[text] if turned else _STATES[text]) / meaning.factor
        found = numeral(cell)
        if found is None:
            return BAD
        value = found.by_comma if self._mark == "," else found.by_point
        if value is None:
            raise ValueError("is not a number, since the other cells have another decimal mark")
        if not found.suffix:
            return value
        return _suffixed(value, words(found.suffix), meaning) if meaning else BAD


def _marked(cells: Sequence[Cell]) -> Iterator[int]:
    """Where each text with a point or a comma first stands."""
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            yield cells.index(cell)


def _suffixed(value: float, parts: list[str], meaning: Meaning) -> float:
    """A number with its own unit or side, turned into what the header would make of it."""
    key = meaning.signal.key
    letters = next((each for word, each in _SIDE_LETTERS.items() if word in key.split("_")), {})
    if side := {**sides_of(key), **letters}.get(parts[-1] if parts else ""):
        if value < 0:
            raise ValueError("has both a minus and a side")
        value, parts = value * side * (meaning.sign or 1), parts[:-1]
    factor = meaning.signal.factor(" ".join(parts)) if parts else meaning.factor
    if factor is None:
        raise ValueError(f"has no unit that {key} can have")
    return value * factor / meaning.factor
