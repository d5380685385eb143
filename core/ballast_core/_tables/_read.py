"""Find the tables of one kind in a file."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from ballast_core._errors import InputError
from ballast_core._tables._captions import Captions, trim_caption, worded_captions
from ballast_core._tables._cells import SPACES, Cell, Row, Sheet, open_sheets, text_of
from ballast_core._tables._concealed import reveal
from ballast_core._tables._convert import Converter
from ballast_core._tables._header_rows import HeaderRow, find_header
from ballast_core._tables._headers import Column, Heading
from ballast_core._tables._notes import Doubt
from ballast_core._tables._rows import RowSorter
from ballast_core._tables._table import Form, Table

_TITLE_ROWS = 200
_NAME_COLUMNS = 4

Layouts = Sequence[Sequence[Column]]
"""The sets of columns in which one kind of table may come."""


class FileTables(NamedTuple):
    tables: list[Table]
    left: dict[str, str]
    """Why each other sheet was not read. A Doubt, if it nearly holds such a table."""


def read_table(path: Path, columns: Sequence[Column], form: Form) -> Table:
    """Raises InputError, which names the row and the cause."""
    return only_table(path, read_tables(path, [columns], form).tables)


def only_table(path: Path, tables: list[Table]) -> Table:
    if len(tables) > 1:
        names = " and ".join(repr(table.sheet) for table in tables[:3])
        raise InputError(f"{path}: sheets {names} each hold such a table; name the sheet")
    return tables[0]


def read_tables(path: Path, layouts: Layouts, form: Form) -> FileTables:
    """One table, or one for each worksheet that has it. Raises InputError."""
    sheets = open_sheets(path, form.encoding, form.most_rows)
    chosen = _chosen(path, sheets, form)
    left = {s.name: "" for s in sheets if s.name and s not in chosen}
    pages = [Page(path, sheet) for sheet in chosen]
    if pages[0].sheet.name is None:
        page, header = best_split(pages, layouts, form)
        return FileTables([page.read(header, form)], {})
    headers = [(page, page.header(layouts, form)) for page in pages]
    if not any(header.is_whole for _, header in headers):
        page, header = max(headers, key=lambda each: len(each[1].headings))
        raise page.no_header(header)
    named = {name.casefold() for name in form.sheets}
    # A name and a volume would make a tank list of every capacity table beside the real list.
    firm = [
        h
        for _, h in headers
        if h.is_whole and sum(not c.column.soft for c in h.headings.values()) > 1
    ]
    whole = [(p, h) for p, h in headers if h.is_whole and (form.sheets or not firm or h in firm)]
    for page, header in headers:
        name = page.sheet.name or ""
        if header.is_whole:
            if (page, header) not in whole:
                left[name] = Doubt("it has too few of the columns")
            continue
        if name.casefold() in named or page.fault:
            raise page.no_header(header)
        cause = str(page.no_header(header)).removeprefix(f"{page.source}: ")
        near = len(header.headings) > max(1, len(header.lacks)) or form.sheets
        left[name] = Doubt(cause) if near else "it is empty" * (not page.head)
    return FileTables([page.read(header, form) for page, header in whole], left)


def matches(name: str, pattern: str) -> bool:
    """In any letter case, with * and ? as in file names. Brackets are only brackets."""
    return fnmatchcase(name.strip().casefold(), pattern.strip().casefold().replace("[", "[[]"))


def _chosen(path: Path, sheets: list[Sheet], form: Form) -> list[Sheet]:
    wanted = [*form.sheets, *([form.sheet] if form.sheet else [])]
    for pattern in (*wanted, *form.skip_sheets):
        if not any(each.name and matches(each.name, pattern) for each in sheets):
            names = ", ".join(repr(each.name) for each in sheets if each.name) or "no sheets"
            raise InputError(f"{path}: there is no sheet {pattern!r}; it has {names}")
    chosen = [
        each
        for each in sheets
        if (not wanted or any(matches(each.name or "", pattern) for pattern in wanted))
        and not any(matches(each.name or "", pattern) for pattern in form.skip_sheets)
    ]
    if not chosen:
        raise InputError(f"{path}: no sheet is left to read")
    return chosen


def best_split(pages: list["Page"], layouts: Layouts, form: Form) -> tuple["Page", HeaderRow]:
    """Of the ways to split one text, that which shows most of a header. Spaces come last."""
    tried: list[tuple[Page, HeaderRow]] = []
    for page in pages:
        if page.sheet.delimiter == SPACES[0] and any(len(h.headings) > 1 for _, h in tried):
            break
        tried.append((page, page.header(layouts, form)))
    if not any(header.is_whole for _, header in tried):
        # So that the refusal quotes the file's own cells, and not pieces of them.
        tried = [each for each in tried if _is_delimited(each[0])] or tried
    return max(tried, key=lambda each: (each[1].is_whole, len(each[1].headings)))


def _is_delimited(page: "Page") -> bool:
    """Whether every row parts at its delimiter, as those with only decimal commas do not."""
    return page.sheet.delimiter not in SPACES and min((len(c) for _, c in page.head), default=0) > 1


class Page:
    """A sheet whose first rows may be searched for one header after another."""

    def __init__(self, path: Path, sheet: Sheet) -> None:
        self.path, self.sheet = path, sheet
        self.source = f"{path}" if sheet.name is None else f"{path}, sheet {sheet.name!r}"
        self.fault: InputError | None = None
        self._head: list[Row] | None = None

    @property
    def head(self) -> list[Row]:
        if self._head is None:
            self._head = []
            try:
                self._head.extend(islice(self.sheet.rows, _TITLE_ROWS))
            except InputError as error:  # perhaps only at this delimiter
                self.fault = error
        return self._head

    def header(self, layouts: Layouts, form: Form) -> HeaderRow:
        header = find_header(self.head, layouts, form)
        # Hydrostatics and load charts may be printed with a row for each quantity.
        may_turn = any(column.turns for column in layouts[0])
        if header.is_whole or not may_turn or len(self.head) == _TITLE_ROWS:
            return header
        turned = find_header(self._turned()[:_NAME_COLUMNS], layouts, form)
        is_nearer = turned.is_whole or len(turned.headings) > max(len(header.headings), 2)
        return turned._replace(turned=True) if is_nearer else header

    def _turned(self) -> list[Row]:
        rows = [cells for _, cells in self.head]
        columns: list[list[Cell]] = [
            [cells[place] if place < len(cells) else "" for cells in rows]
            for place in range(max(map(len, rows), default=0))
        ]
        return [(k, cells) for k, cells in enumerate(columns, 1) if any(c != "" for c in cells)]

    def no_header(self, header: HeaderRow) -> InputError:
        if self.fault and (not header.headings or self.sheet.name):
            return self.fault
        if not self.head:
            return InputError(f"{self.source}: is empty")
        if not header.headings and (unsaved := self.sheet.concealed().first_unsaved):
            return InputError(f"{self.source}: no row is a header, and {unsaved.cause}")
        where, lacks = f"{self.source}: row {header.number}", ", ".join(header.lacks)
        if header.problems:
            return InputError(f"{where}: {header.problems[0]}")
        if not header.headings:
            return InputError(f"{self.source}: no row is a header; it needs the columns {lacks}")
        found = ", ".join(repr(text_of(cell)[:40]) for cell in header.lines[0][:20])
        why = "".join(f"; {header.texts[k]!r}: {cause}" for k, cause in header.objections.items())
        return InputError(f"{where}: no column for {lacks or 'any value'} among {found}{why}")

    def read(self, header: HeaderRow, form: Form) -> Table:
        """Can be called once. Raises InputError."""
        if not header.is_whole:
            raise self.no_header(header)
        if self.fault:
            raise self.fault
        table = Table(self.source + " (columns as rows)" * header.turned, self.sheet.name)
        rows = iter(self._turned()) if header.turned else chain(self.head, self.sheet.rows)
        named = self.trim_in_name(header, form)
        worded = worded_captions(self.path.stem, header.columns, form.units)
        worded |= worded_captions(self.sheet.name or "", header.columns, form.units)
        blocks = RowSorter(table, header, form, self.sheet.delimiter).blocks(rows, named | worded)
        if not table.rows:
            raise InputError(f"{table.source}: has a header but no rows")
        if self.sheet.name is not None and not header.turned:
            cells = [(block.header.headings, row) for block in blocks for row in block.rows]
            is_list = any(c.key in ("name", "start") for c in header.columns)
            reveal(table, cells, self.sheet.concealed(), is_list=is_list)
        Converter(table, self.sheet, form).fill(blocks)
        for key, (heading, cell) in ((named if form.trim_m is None else {}) | worded).items():
            if table.headings[key] is heading:
                table.note(f"its name gives the {key}, {cell}")
        if self.sheet.hidden:
            said = f"{table.source}: is hidden, but was read; name it in sheets or skip_sheets"
            if not (form.sheet or form.sheets):
                table.notes.append(Doubt(said))
        return table

    def trim_in_name(self, header: HeaderRow, form: Form) -> Captions:
        if form.trim_m is not None:
            trims = [column for column in header.columns if column.kind == "trim"]
            return {c.key: (Heading(c, "trim_m", 1.0, True, sign=1), form.trim_m) for c in trims}
        texts = self.sheet.name or "", self.path.stem
        found = (trim_caption(text, header.columns, form.units) for text in texts)
        return next(filter(None, found), {})
