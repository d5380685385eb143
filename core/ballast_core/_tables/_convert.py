"""Turn the cells of a table's rows into numbers in our units and axes."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ballast_core._errors import InputError
from ballast_core._tables._cells import (
    ROWS_A_REPORT,
    Cell,
    FrameMark,
    Numeral,
    Sheet,
    decimal_mark,
    frame_in,
    is_blank,
    numeral,
    report,
    text_of,
)
from ballast_core._tables._headers import Heading, words
from ballast_core._tables._notes import Doubt, Faults, row_list
from ballast_core._tables._rows import Block, is_total
from ballast_core._tables._sides import SIDES, side_columns, side_of
from ballast_core._tables._table import Form, Table, Unread
from ballast_core._tables._units import LENGTHS, factors

_LENGTH_KINDS = ("length", "x", "y", "trim", "sounding")
_LARGEST = 1e20  # beyond Unix time in nanoseconds
# No ship is a kilometre long and no liquid as dense as this, so 1.234 settles the decimal mark.
_BEYOND_BELIEF = dict.fromkeys(_LENGTH_KINDS, 1000.0) | {"density": 25.0}
# A curve's next value lies within this factor of its neighbours; the two readings differ by 1000.
_NEIGHBOUR_FACTOR = 5.0
# No frames stand this far apart, so a larger offset from one is in millimetres.
_WIDEST_SPACING_M = 6.0
ENDLESS = 1e12
_NOMINAL = re.compile(r"DN ?(\d+)", re.IGNORECASE)
_COMPLEX = re.compile(r"\(?[-+\d.eE ]+[ij]\)?")
_LETTER_FIRST = re.compile(r"([a-z]+)\.?\s*(\d[\d.,]*)", re.IGNORECASE)


class _Run(NamedTuple):
    """One column's cells within one block."""

    heading: Heading
    place: int
    first: int
    cells: list[Cell]
    numerals: list[Numeral | None]
    letters: Unread | None = None


class Converter:
    def __init__(self, table: Table, sheet: Sheet, form: Form) -> None:
        self._table, self._sheet, self._form = table, sheet, form
        self._runs: dict[tuple[str, float | None], list[_Run]] = {}
        self._unread: dict[tuple[int, str], Unread] = {}
        self._unsided: dict[str, list[int]] = {}

    def fill(self, blocks: list[Block]) -> None:
        """Raises InputError, which names the row and the cause."""
        table = self._table
        for block in blocks:
            self._gather(block)
        for key, runs in list(self._runs.items()):
            table.headings[key[0]] = heading = runs[0].heading
            numerals = [each for run in runs for each in run.numerals]
            kind = heading.column.kind
            if kind == "text" or (kind == "time" and 2 * numerals.count(None) > len(numerals)):
                self._texts(key[0], self._runs.pop(key))
        try:
            table.decimal = self._form.decimal or decimal_mark(self._spelt(), self._sheet.delimiter)
        except ValueError as error:
            raise InputError(f"{table.source}: {error}") from None
        faults = Faults()
        for (name, parameter), runs in self._runs.items():
            try:
                self._numbers(name, parameter, runs)
            except InputError as error:
                if runs[0].heading.column.soft:
                    first = str(error).partition("\n")[0]
                    self._give_up(runs, first.removeprefix(f"{table.source}: "))
                else:
                    faults.add(error)
        faults.check()
        table.unread = [each for each in self._unread.values() if each.header or each.cells]
        table.read_places = {place for block in blocks for place in block.header.headings}
        self._doubt_sides()

    def _doubt_sides(self) -> None:
        table, names = self._table, self._table.texts.get("name")
        for header, indices in self._unsided.items():
            items = [index for index in indices if not (names and is_total(names[index]))]
            if not items:
                continue
            rows = row_list(table.rows[index] for index in items)
            cause = f"the letter beside {header!r} is missing, or against the number, in {rows}"
            table.notes.append(Doubt(f"{table.source}: {cause}"))

    def _gather(self, block: Block) -> None:
        header, unread = block.header, []

        def column(place: int) -> list[Cell]:
            return [cells[place] if place < len(cells) else "" for cells in block.rows]

        for place in range(max(len(header.texts), *map(len, block.rows))):
            if place not in header.headings:
                text = header.texts[place] if place < len(header.texts) else ""
                cells = {k: c for k, c in enumerate(column(place), block.first) if not is_blank(c)}
                unread.append(Unread(text, place, cells, header.objections.get(place, "")))
        letters, left = side_columns(header.headings, unread)
        for each in unread:
            if each not in letters.values():
                self._leave(each._replace(objection=left.get(each.place, each.objection)))
        sources = [
            (heading, place, column(place))
            for place, heading in header.headings.items()
            if heading.column.key not in block.captions or not all(map(is_blank, column(place)))
        ]
        stated = {heading.column.key for heading, _, _ in sources}
        sources += [
            (heading, -1, [cell] * len(block.rows))
            for key, (heading, cell) in block.captions.items()
            if key not in stated
        ]
        for heading, place, found in sources:
            read = (
                _wave
                if heading.column.required == "wave"
                else _SPELLINGS.get(heading.column.kind, numeral)
            )
            numerals = [] if heading.column.kind == "text" else list(map(read, found))
            run = _Run(heading, place, block.first, found, numerals, letters.get(place))
            self._runs.setdefault((heading.column.key, self._parameter(heading)), []).append(run)
            if len(found) >= ROWS_A_REPORT:
                report(f"{self._table.source}: read column {heading.text!r}")

    def _leave(self, column: Unread) -> None:
        known = self._unread.setdefault((column.place, column.header), column)
        known.cells.update(column.cells)

    def _give_up(self, runs: list[_Run], objection: str) -> None:
        for run in runs:
            cells = {k: cell for k, cell in enumerate(run.cells, run.first) if not is_blank(cell)}
            self._leave(Unread(run.heading.text, run.place, cells, objection))

    def _parameter(self, heading: Heading) -> float | None:
        if heading.parameter is not None and heading.parameter_side:
            # In the file's own sign, like those that name no side.
            usual = self._form.signs.get("trim" if heading.column.series == "trim" else "y", 1)
            return abs(heading.parameter) * heading.parameter_side * usual + 0.0
        if heading.parameter is None or heading.column.series != "x":
            return heading.parameter
        if heading.in_frames:
            return self._frame_m(heading.parameter, heading)
        return self._form.signs.get("x", 1) * heading.parameter + self._form.origin_m(None)

    def _frame_m(self, frame: float, heading: Heading) -> float:
        if self._form.frame_m is None:
            raise InputError(
                f"{self._table.source}: {heading.text!r} counts in frames, so the vessel file "
                "needs `frames`"
            )
        return self._form.frame_m(frame)

    def _texts(self, key: str, runs: list[_Run]) -> None:
        texts = [""] * len(self._table.rows)
        for run in runs:
            for index, cell in enumerate(run.cells, run.first):
                texts[index] = text = text_of(cell)
                if not (self._sheet.certain or text.isascii()):
                    cause = (
                        f"the code page of {text!r} cannot be told; save the file as UTF-8, or "
                        "state its encoding"
                    )
                    if run.heading.column.soft:
                        return self._give_up(runs, cause)
                    raise self._table.error(index, cause)
        self._table.texts[key] = texts
        return None

    def _spelt(self) -> Iterator[tuple[int, Cell, Numeral]]:
        """The cells that depend on the decimal mark, each with the readings that are credible."""
        # In a workbook the numbers around one that is stored as text show its size. The rows of
        # a list have nothing to do with each other.
        curves = self._sheet.name is not None and "name" not in self._table.texts
        for runs in self._runs.values():
            for run in runs:
                for k, found in enumerate(run.numerals):
                    if found and found.by_point != found.by_comma:
                        found = _credible(found, run.heading)
                        if curves:
                            found = _among(found, run.numerals[max(k - 1, 0) : k + 2])
                        yield self._table.rows[run.first + k], run.cells[k], found

    def _numbers(self, name: str, parameter: float | None, runs: list[_Run]) -> None:
        table = self._table
        values = np.full(len(table.rows), np.nan)
        faults = Faults()
        for run in runs:
            values[run.first : run.first + len(run.cells)] = list(self._values(run, faults))
            if not run.heading.has_unit and any(n and not n.suffix for n in run.numerals):
                table.unitless.add(name)
            failed = [k for k, cell in enumerate(run.cells, run.first) if cell == "#N/A"]
            if failed and run.heading.column.soft and not self._form.lenient:
                cause = f"{run.heading.text!r} is #N/A, which is taken for empty"
                rows = row_list(table.rows[k] for k in failed)
                table.notes.append(Doubt(f"{table.source}: {rows}: {cause}"))
        faults.check()
        if parameter is not None:
            table.series.setdefault(name, {})[parameter] = values
        elif not np.isnan(values).all() or table.headings[name].column.required is True:
            table.numbers[name] = values
        else:
            self._give_up(runs, "")

    def _values(self, run: _Run, faults: Faults) -> Iterator[float]:
        heading, form = run.heading, self._form
        kind, by_comma = heading.column.kind, self._table.decimal == ","
        usual = heading.sign or form.signs.get(kind, 1)
        zero = 0.0
        if kind == "x" and heading.from_frame is not None:
            zero = self._frame_m(heading.from_frame, heading)
        elif kind == "x":
            zero = form.origin_m(heading.origin)
        # Beside numbers that carry their own signs, letters can only confirm them.
        signed = bool(run.letters) and any(text_of(cell)[:1] in "-−(" for cell in run.cells if cell)
        for index, (cell, found) in enumerate(zip(run.cells, run.numerals, strict=True), run.first):
            if kind == "x" and (found is None or heading.in_frames):
                mark = self._mark(heading, cell, found)
                if mark:
                    yield self._at_frame_m(mark, heading)
                    continue
            if found is None and kind in SIDES and (swap := _LETTER_FIRST.fullmatch(str(cell))):
                found = numeral(f"{swap[2]} {swap[1]}") if side_of(swap[1], kind) else None
            value = None if found is None else found.by_comma if by_comma else found.by_point
            if found is None or value is None or not abs(value) < _LARGEST:
                if not (is_blank(cell) or (form.lenient and found is None)):
                    faults.add(
                        self._table.error(index, f"{heading.text!r}: {cell!r} is not a number")
                    )
                yield math.nan
                continue
            sign, factor = usual, heading.factor
            if found.suffix:
                sign, factor = self._suffixed(index, heading, cell, found.suffix, value, usual)
            elif run.letters and value:
                side = side_of(run.letters.cells.get(index, ""), kind)
                if not side or (signed and side * usual * value < 0):
                    self._unsided.setdefault(heading.text, []).append(index)
                sign = side if side and not signed else usual
            yield sign * value * factor + zero + 0.0

    def _mark(self, heading: Heading, cell: Cell, found: Numeral | None) -> FrameMark | None:
        if found and not found.suffix:
            frame = found.by_comma if self._table.decimal == "," else found.by_point
            return None if frame is None else FrameMark(frame, 0.0, "", named=False)
        mark = frame_in(cell)
        return mark if mark and (mark.named or heading.in_frames) else None

    def _at_frame_m(self, mark: FrameMark, heading: Heading) -> float:
        offset_m = mark.offset * LENGTHS.get(mark.unit, self._form.units.length_m)
        if not mark.unit and abs(offset_m) > _WIDEST_SPACING_M:
            offset_m = mark.offset * LENGTHS["mm"]
        here_m = self._frame_m(mark.frame, heading)
        way = math.copysign(1, self._frame_m(mark.frame + 1, heading) - here_m)
        return here_m + way * offset_m

    def _suffixed(
        self, index: int, heading: Heading, cell: Cell, suffix: str, value: float, sign: int
    ) -> tuple[int, float]:
        """The sign and the factor of a number that a unit or a side follows."""
        kind = heading.column.kind
        parts = [word for word in words(suffix) if word not in ("by", "per", "the")]
        side = SIDES.get(kind, {}).get(parts[-1]) if parts else None
        if side is not None and (value == 0 or (side and value > 0)):
            sign, parts = side, parts[:-1]
        known = factors(kind, self._form.units)
        if parts and "".join(parts) not in known:
            raise self._table.error(index, f"{heading.text!r}: {cell!r} is not a number")
        return sign, known["".join(parts)] if parts else heading.factor


def _bore(cell: Cell) -> Numeral | None:
    """Also a nominal size, as in DN200."""
    nominal = _NOMINAL.fullmatch(cell) if isinstance(cell, str) else None
    return numeral(f"{nominal[1]} mm" if nominal else cell)


def _wave(cell: Cell) -> Numeral | None:
    """Also the endless period or frequency with which solvers close their tables."""
    return numeral(ENDLESS if text_of(cell).casefold() in ("inf", "infinity", "∞") else cell)


def _response(cell: Cell) -> Numeral | None:
    """Also the size of a complex number, as solvers write it."""
    if isinstance(cell, str) and _COMPLEX.fullmatch(cell):
        with suppress(ValueError, OverflowError):
            return numeral(abs(complex(cell.replace(" ", "").replace("i", "j"))))
    return numeral(cell)


_SPELLINGS: dict[str, Callable[[Cell], Numeral | None]] = {"bore": _bore}
_SPELLINGS |= dict.fromkeys(("angle_a_length", "ratio", "response"), _response)


def _credible(found: Numeral, heading: Heading) -> Numeral:
    by_point, by_comma, _ = found
    limit = _BEYOND_BELIEF.get(heading.column.kind)
    if by_point is None or by_comma is None or limit is None:
        return found
    if max(abs(by_point), abs(by_comma)) * heading.factor < limit:
        return found
    return Numeral(None, by_comma) if abs(by_point) > abs(by_comma) else Numeral(by_point, None)


def _among(found: Numeral, around: list[Numeral | None]) -> Numeral:
    sizes = [abs(n.by_point) for n in around if n and n.by_point is not None and n[0] == n[1]]
    if found.by_point is None or found.by_comma is None or not sizes:
        return found
    low, high = min(sizes) / _NEIGHBOUR_FACTOR, max(sizes) * _NEIGHBOUR_FACTOR
    by_point, by_comma = (
        value if low <= abs(value) <= high else None for value in (found.by_point, found.by_comma)
    )
    return found if by_point is None and by_comma is None else Numeral(by_point, by_comma)
