"""What is asked of a file, and the table that comes of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ballast_core._errors import InputError
from ballast_core._tables._cells import Cell, numeral
from ballast_core._tables._headers import Heading
from ballast_core._tables._notes import row_list
from ballast_core._tables._units import Units

_MOST_QUOTED = 10


class Form(NamedTuple):
    """What the user has said about a file."""

    units: Units = Units()
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    headers: Mapping[str, str] = {}
    signs: Mapping[str, int] = {}
    """By kind: -1 where the file's positive direction is against ours."""
    most_rows: int = 200_000
    lenient: bool = False
    """Whether a cell that is no number stands for a missing reading."""
    sheets: Sequence[str] = ()
    """Names or patterns of the sheets to read. Default: each that has the table."""
    skip_sheets: Sequence[str] = ()
    ignore: Sequence[str] = ()
    """Headers of columns, and first cells of rows, to leave out."""
    origin_m: Callable[[str | None], float] = lambda _: 0.0
    """Our x of the datum that a header names, or of the file's own."""
    frame_m: Callable[[float], float] | None = None
    """Our x of a frame."""
    keeps_totals: bool = False
    """Whether the caller sorts out the rows that are named as totals."""
    trim_m: float | None = None
    """Of rows that state none, positive by the head."""
    stated_units: Mapping[str, str] = {}
    """By column, for headers that give none."""


class Unread(NamedTuple):
    """A column that has no meaning to the reader."""

    header: str
    place: int
    cells: dict[int, Cell]
    """Those that are not blank, by index in the table."""
    objection: str = ""
    """Why it was not read, if it looks like one of ours."""

    @property
    def title(self) -> str:
        return f"column {self.header!r}" if self.header else f"column {self.place + 1}, unheaded,"

    def figures(self, table: "Table") -> NDArray[np.float64]:
        """For each of the table's rows; NaN where it has no number."""
        values = np.full(len(table.rows), np.nan)
        for index, cell in self.cells.items():
            found = numeral(cell)
            value = found and (found.by_comma if table.decimal == "," else found.by_point)
            values[index] = np.nan if value is None else value
        return values


@dataclass
class Table:
    """Numbers are in our units, signs and origin, and NaN where a cell is blank."""

    source: str
    sheet: str | None
    rows: list[int] = field(default_factory=list)
    headings: dict[str, Heading] = field(default_factory=dict)
    numbers: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)
    series: dict[str, dict[float, NDArray[np.float64]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    read_places: set[int] = field(default_factory=set)
    titles: dict[int, str] = field(default_factory=dict)
    """Titles, comments and page marks, by row."""
    decimal: str = "."
    unitless: set[str] = field(default_factory=set)
    """The columns with a number whose unit neither its header nor its cell states."""
    newer: list[str] = field(default_factory=list)
    """What the second release would pass over or misread, though it changes a result."""

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.source}: row {self.rows[index]}: {cause}")

    def need(self, key: str, among: Sequence[int] | None = None) -> NDArray[np.float64]:
        """A column with a number in each row, or in each of `among`."""
        if key not in self.numbers:
            others = ", ".join(repr(each.header[:40]) for each in self.unread[:12] if each.header)
            hint = f'; if one of {others} is it, say columns = {{ {key} = "HEADER" }}'
            raise InputError(f"{self.source}: there is no column for {key}{hint * bool(others)}")
        indices = np.arange(len(self.rows)) if among is None else np.array(among, dtype=int)
        if len(empty := indices[np.isnan(self.numbers[key][indices])]):
            more = f", as in {row_list(self.rows[k] for k in empty[1:])}" * (len(empty) > 1)
            raise self.error(empty[0], f"{self.headings[key].text!r} is empty{more}")
        return self.numbers[key][indices]

    def note(self, text: str) -> None:
        self.notes.append(f"{self.source}: {text}")

    def list_skipped(self, rows: Sequence[tuple[int, str]]) -> None:
        """Notes each row by its number: the first few with their text and the reason."""
        self.notes += [f"{self.source}: skipped row {n}, {why}" for n, why in rows[:_MOST_QUOTED]]
        if rest := rows[_MOST_QUOTED:]:
            self.notes.append(f"{self.source}: also skipped {row_list(n for n, _ in rest)}")

    def leave(self, key: str, reason: str) -> None:
        """Lists a column that was understood, if it is there, as not used."""
        if key in self.numbers or key in self.series:
            self.notes.append(
                f"{self.source}: column {self.headings[key].text!r} is not used: {reason}"
            )
