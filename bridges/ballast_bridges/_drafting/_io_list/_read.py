"""The rows of an I/O list, with an account of each column, row and sheet that is not one."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ballast_bridges._drafting._io_list._columns import (
    COLUMNS,
    MATTERS,
    WORDY,
    ListForm,
    by_cells,
    by_header,
    rank,
)
from ballast_bridges._drafting._io_list._signal import Signal, bare
from ballast_core import InputError
from ballast_core._model import unknown
from ballast_core._tables import (
    Cell,
    Column,
    Doubt,
    Faults,
    Form,
    Heading,
    Page,
    Row,
    Table,
    Unread,
    Unsaved,
    account,
    decimal_mark,
    is_blank,
    numeral,
    open_sheets,
    reveal,
    text_of,
)

_MOST_ROWS = 20_000
_NAMING = frozenset(("key", "tag", "description"))
_NUMBERS = ("scale", "divisor", "factor", "offset", "raw_low", "raw_high", "low", "high")
_OVERLONG = "has more cells than the header"
_MAY_BE = {"factor": "curve"}
_FIGURE = re.compile(r"\d+(?:[.,]\d+)*")


class IoList(NamedTuple):
    signals: list[Signal]
    left: list[str]
    """The rows that are no signal, each with its text and the reason."""
    notes: list[str]


def read_io_list(path: Path, form: ListForm) -> IoList:
    """Raises InputError, also for a column that is not read and looks as if it matters."""
    for column in (column for column in form.columns if column not in COLUMNS):
        raise InputError(f"--column: {unknown('column', column, list(COLUMNS))}")
    pages = [Page(path, sheet) for sheet in open_sheets(path, form.encoding, _MOST_ROWS)]
    found, faults, others = IoList([], [], []), Faults(), []
    for page in pages:
        header = next((row for row in page.head if _is_header(row[1], form)), None)
        if header is None or page.sheet.hidden:
            others.append(page)
            continue
        with faults.kept():
            _SheetReader(page, header, form, found).read()
        if page.sheet.name is None:
            break
    faults.check()
    if not found.signals:
        raise _no_header(path, pages, form)
    if names := [repr(p.sheet.name) + " (hidden)" * p.sheet.hidden for p in others if p.sheet.name]:
        found.notes.append(f"sheets not read: {', '.join(names)}")
    return found


def _is_header(cells: list[Cell], form: ListForm) -> bool:
    columns = set(by_header([*map(text_of, cells)], form).values())
    return {"address", *form.columns} <= columns and not columns.isdisjoint(_NAMING)


def _no_header(path: Path, pages: Sequence[Page], form: ListForm) -> InputError:
    rows = [[*map(text_of, cells)] for page in pages for _, cells in page.head]
    nearest = max(rows, key=lambda cells: len(by_header(cells, form)), default=[])
    columns = set(by_header(nearest, form).values())
    if fault := next((page.fault for page in pages if page.fault and not columns), None):
        return fault
    for column in (column for column in form.columns if column not in columns):
        return InputError(f"{path}: there is no column {form.columns[column]!r}")
    among = f" among {', '.join(repr(cell[:40]) for cell in nearest[:20])}" * bool(columns)
    return InputError(
        f"{path}: no rows under a header with an address column and a key, tag or description"
        f"{among}. Name them, as in --column address=HEADER"
    )


class _SheetReader:
    def __init__(self, page: Page, header: Row, form: ListForm, found: IoList) -> None:
        self._page, self._form, self._found = page, form, found
        self._number, self._headers = header[0], [*map(text_of, header[1])]
        self._table = Table(page.source, page.sheet.name)
        self._sheet = f"sheet {page.sheet.name!r}, " * (page.sheet.name is not None)
        self._columns = by_header(self._headers, form)

    def read(self) -> None:
        page, table = self._page, self._table
        if page.fault:
            raise page.fault
        rows, sections = self._sorted()
        headings = {
            k: Heading(Column(c, "text"), self._headers[k], 1.0) for k, c in self._columns.items()
        }
        reveal(table, [(headings, cells) for cells in rows], page.sheet.concealed(), is_list=False)
        places = self._settled(rows)
        texts = [
            self._texts(number, cells, places)
            for number, cells in zip(table.rows, rows, strict=True)
        ]
        self._account(rows, places)
        headers = {column: self._headers[own[0]] for column, own in places.items()}
        titles, decimal = " ; ".join(table.titles.values()), self._decimal_mark(texts)
        self._found.signals.extend(
            Signal(f"{self._sheet}row {number}", own, headers, titles, section, decimal)
            for number, own, section in zip(table.rows, texts, sections, strict=True)
        )

    def _sorted(self) -> tuple[list[list[Cell]], list[str]]:
        """The rows that have an address, and the section of each."""
        page, table, rows, sections = self._page, self._table, [], []
        section, hidden = page.sheet.name or "", page.sheet.concealed().rows
        addresses = [k for k, column in self._columns.items() if column == "address"]
        for number, cells in chain(page.head, page.sheet.rows):
            line = " ".join(text_of(cell) for cell in cells if cell != "")
            has_address = any(k < len(cells) and not is_blank(cells[k]) for k in addresses)
            if number == self._number or [*map(text_of, cells)] == self._headers:
                continue
            if number < self._number or sum(cell != "" for cell in cells) < 2:
                table.titles[number] = section = line
            elif _is_header(cells, self._form):
                raise InputError(
                    f"{table.source}: row {number}: is another header than row {self._number}; "
                    "give each its own sheet"
                )
            elif number in hidden or not has_address:
                why = "it is hidden" if number in hidden else "it has no address"
                self._found.left.append(f"{self._sheet}row {number}: {line[:100]} ({why})")
            elif page.sheet.name is None and any(cells[len(self._headers) :]):
                if "key" in self._columns.values():  # a row that states its key must be right
                    raise InputError(f"{table.source}: row {number}: {_OVERLONG}")
                self._found.left.append(f"row {number}: {line[:100]} (it {_OVERLONG})")
            else:
                table.rows.append(number)
                rows.append(cells)
                sections.append(section)
        return rows, sections

    def _settled(self, rows: list[list[Cell]]) -> dict[str, list[int]]:
        """The places of each column, now that its cells are known. Raises InputError."""
        places: dict[str, list[int]] = defaultdict(list)
        cells = {
            k: [
                text_of(row[k])
                for row in rows
                if k < len(row) and not _is_empty(row[k], _MAY_BE.get(column, column))
            ]
            for k, column in self._columns.items()
        }
        for place, column in self._columns.items():
            if column not in self._form.columns:
                column = by_cells(column, self._headers[place], cells[place])
            if cells[place]:
                places[column].append(place)
        for column, own in list(places.items()):
            if column in ("address", "type"):
                own.sort(key=lambda k: -rank(column, cells[k]))
            if column == "address" and len(own) > 1:
                places["other_address"], places[column] = own[1:2], own[:1]
            elif column in ("type", "signal") and len(own) > 1:
                places["signal"], places[column] = (
                    [*places.get("signal", ()), *own[1:]],
                    own[: 1 if column == "type" else None],
                )
            elif column not in WORDY and any(cells[k] != cells[own[0]] for k in own):
                both = " and ".join(repr(self._headers[k]) for k in own[:2])
                raise InputError(
                    f"{self._table.source}: two columns could be the {column}, {both}; choose "
                    f"with --column {column}=HEADER, or leave one out with --ignore HEADER"
                )
        return dict(places)

    def _texts(
        self, number: int, cells: list[Cell], places: dict[str, list[int]]
    ) -> dict[str, str]:
        texts = {}
        for column, own in places.items():
            given = [cells[k] for k in own if k < len(cells) and not _is_empty(cells[k], column)]
            for cell in (cell for cell in given if isinstance(cell, Unsaved)):
                raise InputError(f"{self._table.source}: row {number}: {cell.cause}")
            if given:
                texts[column] = " ".join(dict.fromkeys(map(text_of, given)))
        if not (self._page.sheet.certain or "".join(texts.values()).isascii()):
            raise InputError(
                f"{self._table.source}: row {number}: its code page cannot be told; give --encoding"
            )
        return texts

    def _account(self, rows: list[list[Cell]], places: dict[str, list[int]]) -> None:
        table, read = self._table, set(chain(*places.values()))
        table.texts = {column: [] for column in places}
        for place in range(max(len(self._headers), *map(len, rows), 0)):
            header = self._headers[place] if place < len(self._headers) else ""
            if place not in read and (header or _filled(rows, place)):
                table.unread.append(Unread(header, place, _filled(rows, place)))
        notes = [
            note.removeprefix(f"{table.source}: ")
            for note in table.notes
            if not isinstance(note, Doubt)
        ]
        doubts = [note for note in table.notes if isinstance(note, Doubt)]
        for note in account(table, Form(ignore=self._form.ignore), MATTERS):
            if isinstance(note, Doubt):
                doubts.append(Doubt(f"{table.source}: {note}"))
            else:
                notes.append(note)
        if doubts:
            raise InputError("\n".join(doubts))
        self._found.notes.extend(self._sheet + note for note in notes)

    def _decimal_mark(self, texts: list[dict[str, str]]) -> str:
        spelt = [
            (number, figure, numeral(figure))
            for number, own in zip(self._table.rows, texts, strict=True)
            for column in (*_NUMBERS, "range", "raw_range")
            for figure in _FIGURE.findall(own.get(column, ""))
        ]
        if self._page.sheet.name is not None:  # its own numbers are spelt with a point
            spelt = [each for each in spelt if "," in each[1]]
        try:
            return decimal_mark(
                ((n, cell, x) for n, cell, x in spelt if x), self._page.sheet.delimiter
            )
        except ValueError as error:
            raise InputError(f"{self._table.source}: {error}") from None


def _filled(rows: list[list[Cell]], place: int) -> dict[int, Cell]:
    return {
        k: row[place] for k, row in enumerate(rows) if place < len(row) and not is_blank(row[place])
    }


def _is_empty(cell: Cell, column: str) -> bool:
    """Under Scaling, None says that the ranges beside it are not applied."""
    return is_blank(cell) and not (column == "curve" and bare(text_of(cell)) == "none")
