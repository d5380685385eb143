"""Sort a sheet's rows into data, headers, captions and the rest. None goes unlisted."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ballast_core._errors import InputError
from ballast_core._tables._captions import Captions, captions_in, worded_captions
from ballast_core._tables._cells import (
    Cell,
    Row,
    Unsaved,
    frame_in,
    is_blank,
    line_of,
    numeral,
    text_of,
)
from ballast_core._tables._concealed import unsaved_in
from ballast_core._tables._header_rows import MOST_LINES, HeaderRow, header_at
from ballast_core._tables._headers import words
from ballast_core._tables._notes import Doubt, row_list
from ballast_core._tables._table import Form, Table
from ballast_core._tables._units import LENGTHS, MASSES

# A row with so many cells is data, whatever its first cell says.
_LEAST_DATA_CELLS = 4
_PAGE = re.compile(r"page|sheet|seite|continued|cont|第|стр|лист")
_PAGE_MARK = re.compile(rf"(?:{_PAGE.pattern})\W*(?:\d+\W*(?:of|von|из|页)?\W*\d*\W*)?")
_TOTAL = (
    r"(?:grand|sub)?[ -]?totals?|totale|totaal|(?:zwischen)?summe|gesamt|итого|всего|[合总小]计|σ|∑"
)
_BARE_TOTAL = re.compile(rf"\W*(?:{_TOTAL}|sum)\W*")
_NAMED_TOTAL = re.compile(rf"^\W*(?:{_TOTAL}|sum)\b|\b(?:{_TOTAL}|sum)\W*$|[合总小]计")


class Block(NamedTuple):
    """Rows of data that share a header and captions."""

    header: HeaderRow
    captions: Captions
    first: int
    """The index of its first row in the table."""
    rows: list[list[Cell]]


def is_total(name: str) -> bool:
    """Whether a row's name says that it sums others, as `Total` or `Total diesel` does."""
    return bool(_NAMED_TOTAL.search(name.casefold()))


def is_bare_total(name: str) -> bool:
    return bool(_BARE_TOTAL.fullmatch(name.casefold()))


class RowSorter:
    def __init__(self, table: Table, header: HeaderRow, form: Form, delimiter: str | None) -> None:
        self._table, self._header, self._form, self._delimiter = table, header, form, delimiter
        self._ignored = {tuple(words(each)) for each in form.ignore}
        self._blocks: list[Block] = []
        self._captions: Captions = {}
        self._fresh: Captions = {}
        self._skipped: list[tuple[int, str]] = []
        self._fresh_rows: dict[int, str] = {}
        self._always_filled: set[int] = set()
        self._scratch: list[int] = []

    def blocks(self, rows: Iterator[Row], captions: Captions) -> list[Block]:
        """`captions` hold until the sheet gives its own. Raises InputError."""
        first, skip, self._captions = self._accept(self._header), 0, captions
        titles: list[list[Cell]] = []
        last = 0
        for row, following in _with_next(rows):
            number, cells = row
            after_gap, last = number > last + 1, number
            if skip:
                skip -= 1
            elif number == first.number:
                skip = len(first.lines) - 1
            elif number < first.number:
                titles.append(cells)
                self._above(number, cells)
            elif self._is_ignored(cells):
                self._skip(number, cells, ", as `ignore` asks")
            elif self._is_scratch(cells, after_gap):
                self._scratch.append(number)
                self._skip(number, cells, ", which stands apart below the table")
            elif self._has_its_values(number, cells) and self._is_data(cells):
                self._take(number, cells)
            elif self._note_caption(number, cells) or cells in self._header.lines[1:]:
                continue
            elif cells in titles:
                self._table.titles[number] = line_of(cells)
            else:
                skip = self._between(row, following)
        self._table.list_skipped(self._skipped)
        return self._with_footers()

    def _with_footers(self) -> list[Block]:
        """What only a line below the rows says, such as their VCG, holds for them all."""
        self._table.titles |= self._fresh_rows
        said = {key for block in self._blocks for key in block.captions}
        footers = {k: c for k, c in self._fresh.items() if c[0].column.said_as and k not in said}
        return [block._replace(captions=block.captions | footers) for block in self._blocks]

    def _is_scratch(self, cells: list[Cell], after_gap: bool) -> bool:
        """Working cells: below a blank row, with no first cell, and short of another too."""
        if not self._blocks or not (after_gap or self._scratch):
            return False
        headings, filled = self._header.headings, _filled(cells)
        first = min(headings)
        has_first = first in filled and (
            headings[first].column.kind == "text" or bool(numeral(cells[first]))
        )
        counts = any(k in headings and headings[k].column.adds_up for k in filled)
        short = len(self._always_filled - filled - {first}) > 0
        is_lone = len(filled) == 1 and len(self._always_filled) > 2
        return (
            any(numeral(cells[k]) for k in filled)
            and (is_lone or (short and not has_first))
            and not (counts or (frame_in(cells[min(filled)]) and not numeral(cells[min(filled)])))
            and not captions_in(cells, self._header.columns, self._form.units)
            and not any(
                numeral(cell) is None and cell in self._header.lines[0]
                for cell in cells
                if cell != ""
            )
        )

    def _has_its_values(self, number: int, cells: list[Cell]) -> bool:
        """Blanks each formula with no value that only checks others. Raises InputError if not."""
        if not any(isinstance(cell, Unsaved) for cell in cells):
            return True
        headings = self._header.headings
        given = {h.column.key for k, h in headings.items() if any(map(numeral, cells[k : k + 1]))}
        for place, cell in unsaved_in((headings, cells)):
            checks = headings[place].column.follows in given or is_total(self._label(cells))
            if not (checks or self._form.lenient):
                raise InputError(f"{self._table.source}: row {number}: {cell.cause}")
            self._skipped.append((number, f"only {cell}, which has no stored value"))
            cells[place] = ""
        return any(cell != "" for cell in cells)

    def _accept(self, header: HeaderRow) -> HeaderRow:
        if header.problems:
            raise InputError(f"{self._table.source}: row {header.number}: {header.problems[0]}")
        return header

    def _above(self, number: int, cells: list[Cell]) -> None:
        if self._note_caption(number, cells):
            return
        figures = sum(bool(numeral(cell)) for cell in cells)
        like_data = figures >= max(2, len(self._header.headings) - 1) and self._is_data(cells)
        if like_data and not self._is_ignored(cells):
            self._doubt(number, cells, "looks like data, but stands above the header")
        else:
            self._table.titles[number] = line_of(cells)

    def _between(self, row: Row, following: Sequence[Row]) -> int:
        """Takes a row that is no data. Returns how many more rows belong to it."""
        again = header_at(row, following, self._header.columns, self._form)
        if not again.is_whole:
            self._pass_over(*row)
        elif list(again.lines) != self._header.lines[: len(again.lines)]:
            self._header, self._always_filled = self._accept(again), set()
            return len(again.lines) - 1
        return 0

    def _is_ignored(self, cells: list[Cell]) -> bool:
        if not self._ignored or cells in self._header.lines:
            return False
        return tuple(words(self._label(cells))) in self._ignored

    def _label(self, cells: list[Cell]) -> str:
        """The row's name, or else its first cell."""
        for place, heading in self._header.headings.items():
            if heading.column.key in ("name", "tank") and cells[place : place + 1] not in (
                [],
                [""],
            ):
                return text_of(cells[place])
        return text_of(next(cell for cell in cells if cell != ""))

    def _is_data(self, cells: list[Cell]) -> bool:
        header, first = self._header, text_of(cells[0])
        if first.startswith(("#", "//")) and not (
            0 in header.headings and (len(cells) > 2 or frame_in(first))
        ):
            return False
        if (len(cells) < 2 and not numeral(cells[0])) or cells in header.lines:
            return False
        if len(cells) < 5 and _PAGE_MARK.fullmatch(first.casefold()):
            return sum(bool(numeral(cell)) for cell in cells) > 2
        if self._is_caption_in_cells(cells):
            return False
        if any(
            place < len(cells)
            and heading.column.kind != "text"
            and (numeral(cells[place]) or frame_in(cells[place]))
            for place, heading in header.headings.items()
        ):
            # A header of numbers that a new page changes is no data.
            return not self._is_header_of_numbers(cells)
        filled = [(h, cells[k]) for k, h in header.headings.items() if any(cells[k : k + 1])]
        # A tank list may give a tank no more than its name and its liquid.
        named = [c for h, c in filled if h.column.kind == "text" and words(h.text) != words(str(c))]
        return len(named) == len(filled) > 1 and ":" not in line_of(cells)

    def _is_caption_in_cells(self, cells: list[Cell]) -> bool:
        """As in `Trim:` beside 1.5, whose number stands under some header by chance."""
        first = text_of(cells[0])
        filled, figure = _filled(cells), numeral(first)
        is_short = len(filled) <= 2 or len(filled) < min(
            _LEAST_DATA_CELLS, len(self._header.headings)
        )
        if is_short and (not figure or (figure.suffix and len(filled) == 1)):
            worded = worded_captions(line_of(cells), self._header.columns, self._form.units)
            if worded:
                return True
        if not (first.endswith((":", "=", "：")) or first[:4].casefold() in ("trim", "tank")):
            return False
        heading = self._header.headings.get(0)
        if heading and heading.column.kind == "text" and first[-1] not in ":=：":
            return False
        return bool(captions_in(cells, self._header.columns, self._form.units))

    def _is_header_of_numbers(self, cells: list[Cell]) -> bool:
        top = self._header.lines[0][0]
        return (
            isinstance(top, str)
            and top != ""
            and cells[0] == top
            and any(heading.parameter is not None for heading in self._header.headings.values())
        )

    def _note_caption(self, number: int, cells: list[Cell]) -> bool:
        if cells in self._header.lines:
            return False
        found = captions_in(cells, self._header.columns, self._form.units)
        if any(heading.column.said_as for heading, _ in found.values()):
            if header_at((number, cells), (), self._header.columns, self._form).is_whole:
                return False
            self._table.titles[number] = line_of(cells)  # its other words may matter too
        elif found:
            self._fresh_rows[number] = line_of(cells)
        self._fresh |= found
        return bool(found)

    def _pass_over(self, number: int, cells: list[Cell]) -> None:
        line = line_of(cells)
        parts = words(line)
        figures = sum(bool(numeral(part)) for part in re.split(r"[;,|\s]+", line))
        enough = figures >= max(2, len(self._header.headings) - 1)
        if not parts or line.startswith(("#", "//")):
            self._table.titles[number] = line
        elif any(map(_PAGE.fullmatch, parts)):
            if enough and figures > 3:
                self._doubt(number, cells, "looks like data, but does not fit the header")
            else:
                self._table.titles[number] = line
        elif self._form.lenient or is_total(line):
            self._skip(number, cells)
        elif enough or sum(map(bool, cells)) > 2 or (len(parts) > 1 and _are_units(parts)):
            raise InputError(
                f"{self._table.source}: row {number}: {line[:60]!r} does not fit the header"
            )
        else:
            self._skip(number, cells)

    def _skip(self, number: int, cells: list[Cell], reason: str = "") -> None:
        self._skipped.append((number, f"{line_of(cells)[:60]!r}{reason}"))

    def _doubt(self, number: int, cells: list[Cell], cause: str) -> None:
        quoted = f"row {number}, {line_of(cells)[:60]!r}"
        self._table.notes.append(Doubt(f"{self._table.source}: {quoted}, {cause}"))

    def _take(self, number: int, cells: list[Cell]) -> None:
        table, header = self._table, self._header
        if not self._form.keeps_totals and is_total(self._label(cells)):
            self._skip(number, cells, ", a total")
            return
        beyond = cells[len(header.texts) :]
        # In a workbook no cell can slip, so what stands clear of the table is someone's working.
        if any(map(numeral, beyond[:1] if self._delimiter is None else beyond)):
            hint = "; quote numbers that hold a comma" if self._delimiter == "," else ""
            raise InputError(f"{table.source}: row {number}: has more cells than the header{hint}")
        if self._fresh or not self._blocks or self._blocks[-1].header is not header:
            # What was said of one tank does not hold for the next.
            kept = {} if "tank" in self._fresh and self._blocks else self._captions
            self._captions, self._fresh, self._fresh_rows = kept | self._fresh, {}, {}
            self._blocks.append(Block(header, self._captions, len(table.rows), []))
        if self._scratch and self._blocks[-1].rows:
            cause = f"{row_list(self._scratch)}: not whole, and left out from amid the table"
            table.notes.append(Doubt(f"{table.source}: {cause}"))
        self._scratch.clear()
        filled = {k for k in header.headings if k < len(cells) and cells[k] != ""}
        self._always_filled = filled & (self._always_filled or filled)
        table.rows.append(number)
        self._blocks[-1].rows.append(cells)


def _are_units(parts: list[str]) -> bool:
    return all(part in LENGTHS or part in MASSES for part in parts)


def _filled(cells: list[Cell]) -> set[int]:
    return {place for place, cell in enumerate(cells) if not is_blank(cell)}


def _with_next(rows: Iterator[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """Each row, with those that could be the rest of a header that it begins."""
    window = list(islice(rows, MOST_LINES - 1))
    for coming in chain(rows, [None] * len(window)):
        row, *window = window if coming is None else [*window, coming]
        yield row, window
