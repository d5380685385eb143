"""Find the header of a table among the first rows of a sheet."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from ballast_core._tables._cells import Cell, Row, Unsaved, frame_in, is_blank, numeral, text_of
from ballast_core._tables._headers import (
    Column,
    Heading,
    is_part_of_response,
    read_header,
    with_unit,
    words,
)
from ballast_core._tables._table import Form
from ballast_core._tables._units import factors

MOST_LINES = 3
"""Of a header: as in Roll, over Amplitude and Phase, over their units."""


class HeaderRow(NamedTuple):
    columns: Sequence[Column]
    headings: dict[int, Heading] = {}
    problems: Sequence[str] = ()
    objections: dict[int, str] = {}
    texts: Sequence[str] = ()
    """Each column's header, with its second line."""
    lines: Sequence[list[Cell]] = ()
    number: int = 0
    turned: bool = False
    """Whether the sheet has a row for each of the table's columns."""

    @property
    def lacks(self) -> list[str]:
        keys = {heading.column.key for heading in self.headings.values()}
        groups: dict[str, list[Column]] = {}
        for column in self.columns:
            if column.required:
                name = column.key if column.required is True else f"one {column.required}"
                groups.setdefault(name, []).append(column)
        return [
            " or ".join([c.key for c in group if not c.series] or [group[0].key])
            for group in groups.values()
            if keys.isdisjoint(c.key for c in group)
        ]

    @property
    def is_whole(self) -> bool:
        return len(self.headings) > 1 and not self.lacks


def find_header(head: list[Row], layouts: Sequence[Sequence[Column]], form: Form) -> HeaderRow:
    """The first whole header of any of the layouts, or else the nearest to one."""
    nearest = HeaderRow(layouts[0])
    for at, row in enumerate(head):
        if len(row[1]) < 2 or not any(isinstance(c, str) and not numeral(c) for c in row[1]):
            continue
        for columns in layouts:
            header = header_at(row, head[at + 1 : at + MOST_LINES], columns, form)
            if header.is_whole:
                return header
            if _named(header) > _named(nearest):
                nearest = header
    return nearest


def _named(header: HeaderRow) -> int:
    """A bare number proves nothing: any row of data has some."""
    return sum(not numeral(heading.text) for heading in header.headings.values())


def header_at(row: Row, below: Sequence[Row], columns: Sequence[Column], form: Form) -> HeaderRow:
    """`row` as a header, joined with those `below` that hold its units or the rest of it."""
    ignored = {tuple(words(each)) for each in form.ignore}
    texts = [text_of(cell) for cell in row[1]]
    shut = {k for k, text in enumerate(texts) if ignored and tuple(words(text)) in ignored}
    keys = {column.key for column in columns}
    chosen = {key: header for key, header in form.headers.items() if key in keys}

    def read(line: list[str], lines: list[list[Cell]], clashes: list[str]) -> HeaderRow:
        kept = [
            "" if k in shut or (ignored and tuple(words(text)) in ignored) else text
            for k, text in enumerate(line)
        ]
        headings, problems, objections = read_header(kept, columns, form.units, chosen)
        objections |= {k: cell.cause for k, cell in enumerate(row[1]) if isinstance(cell, Unsaved)}
        return HeaderRow(columns, headings, clashes + problems, objections, line, lines, row[0])

    header = read(texts, [row[1]], [])
    clashes: list[str] = []
    for _, cells in below:
        is_third = len(header.lines) > 1
        if not _carries_on(header, cells) or (is_third and not _are_units(header, cells, form)):
            break
        joined = _joined(header, cells, form, clashes)
        header = read(joined, [*header.lines, cells], clashes)
    return _in_stated_units(header, form)


def _carries_on(header: HeaderRow, cells: list[Cell]) -> bool:
    under = [
        cells[place]
        for place, heading in header.headings.items()
        if place < len(cells) and heading.column.kind != "text"
    ]
    if not header.headings or len(cells) < 2 or any(map(_is_figure, under)):
        return False
    return any(under) or any(column.series for column in header.columns)


def _are_units(header: HeaderRow, cells: list[Cell], form: Form) -> bool:
    return all(
        _unit_in(cells[place]) in ("", *factors(heading.column.kind, form.units))
        for place, heading in header.headings.items()
        if place < len(cells)
    )


def _unit_in(cell: Cell) -> str:
    return "".join(word for word in words(text_of(cell)) if word != "per")


def _joined(header: HeaderRow, cells: list[Cell], form: Form, clashes: list[str]) -> list[str]:
    joined, spanning = [], ""
    for place, (text, cell) in enumerate(zip_longest(header.texts, cells, fillvalue="")):
        spanning = text_of(text) or spanning
        more = "" if is_blank(cell) else text_of(cell)
        stated, is_part = header.headings.get(place), is_part_of_response(more)
        if stated and stated.has_unit and more and not (numeral(cell) or is_part):
            if factors(stated.column.kind, form.units).get(_unit_in(more)) != stated.factor:
                clashes.append(f"column {text!r} has another unit below it, {more!r}")
            more = ""
        more = more if numeral(cell) or not more or more[0] in "([" else f"({more})"
        joined.append(f"{spanning if numeral(cell) or is_part else text} {more}".strip())
    return joined


def _in_stated_units(header: HeaderRow, form: Form) -> HeaderRow:
    for place, heading in header.headings.items():
        if unit := form.stated_units.get(heading.column.key):
            try:
                header.headings[place] = with_unit(heading, unit, form.units)
            except ValueError as error:
                header = header._replace(problems=[*header.problems, str(error)])
    return header


def _is_figure(cell: Cell) -> bool:
    return bool(numeral(cell) or frame_in(cell)) or isinstance(cell, Unsaved)
