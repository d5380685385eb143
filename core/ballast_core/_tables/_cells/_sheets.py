"""A file's cells, before any of them has a meaning."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ballast_core._errors import InputError, require_extra
from ballast_core._tables._cells._aligned import split_aligned, split_at_spaces
from ballast_core._tables._cells._hidden import Concealed, concealed_in, unsaved_at
from ballast_core._tables._cells._progress import ROWS_A_REPORT, report
from ballast_core._text import decode, read_bytes, tidy

MAX_MB = 100
MAX_COLUMNS = 1000
_MAX_UNZIPPED_MB = 200
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# A unit in brackets as Windows spells м, см, мм or т, which gives the code page away.
_CYRILLIC_UNIT = re.compile(rb"[(\[](?:[\xf1\xec]?\xec|\xf2)[)\]]")
_CALCULATE_ON_LOAD = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
SPACES = ("  ", " ")
"""As delimiters: columns that stand under their headers, and cells between any spaces."""

Cell = str | float
Row = tuple[int, list[Cell]]
"""Its number in the file, and its cells without the empty ones at the end."""


class Sheet(NamedTuple):
    """One way to read a file: a worksheet, or the text split at one delimiter."""

    name: str | None
    delimiter: str | None
    rows: Iterator[Row]
    certain: bool = True
    hidden: bool = False
    concealed: Callable[[], Concealed] = Concealed


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def line_of(cells: list[Cell], between: str = " ") -> str:
    return between.join(text_of(cell) for cell in cells if cell != "")


def open_sheets(path: Path, encoding: str | None, most_rows: int) -> list[Sheet]:
    """Rows are read as they are asked for. Raises InputError."""
    raw = read_bytes(path, MAX_MB)
    if raw.startswith(b"PK\x03\x04"):
        return _worksheets(path, raw, most_rows)
    if raw.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: is an old or encrypted Excel file; save it as .xlsx or CSV")
    text, certain = decode(raw, path, encoding)
    if not certain and _CYRILLIC_UNIT.search(raw, 0, 100_000):
        text, certain = decode(raw, path, "cp1251")
    text = text.rstrip("\x1a")
    if max(text.count("\n"), text.count("\r")) > 2 * most_rows:
        raise _too_long(path, most_rows)
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)
    return [
        Sheet(None, delimiter, _filled(path, _split(path, text, delimiter), most_rows), certain)
        for delimiter in (declared[1] if declared else (*",;\t|", *SPACES))
    ]


def _split(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    if delimiter in SPACES:
        yield from (split_at_spaces if delimiter == " " else split_aligned)(path, text)
        return
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number + 3:
                raise InputError(f"{path}: row {number}: a quotation mark is never closed")
            yield number, [cell.strip().strip("\u200b") for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}: row {number}: {error}") from None


def _worksheets(path: Path, raw: bytes, most_rows: int) -> list[Sheet]:
    (book, never_calculated), sheets = _workbook(path, raw), []
    for sheet in book.worksheets:
        look = cache(partial(concealed_in, sheet._get_source, never_calculated=never_calculated))
        rows = _filled(path, _worksheet_rows(path, sheet, look), most_rows)
        hidden = sheet.sheet_state != "visible"
        sheets.append(Sheet(sheet.title, None, rows, hidden=hidden, concealed=look))
    return sheets


@lru_cache(maxsize=1)  # one workbook often holds several of a vessel's tables
def _workbook(path: Path, raw: bytes) -> tuple[Any, bool]:
    """With whether its maker left the formulas for a spreadsheet to work out."""
    openpyxl = require_extra("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            size_mb = sum(part.file_size for part in archive.infolist()) / 1e6
            if size_mb > _MAX_UNZIPPED_MB:
                raise InputError(
                    f"{path}: unpacks to {size_mb:,.0f} MB; the limit is {_MAX_UNZIPPED_MB} MB"
                )
            books = [archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml")]
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        return book, any(map(_CALCULATE_ON_LOAD.search, books))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{path}: is not an xlsx workbook, or is damaged ({error})") from None


def _worksheet_rows(path: Path, sheet: Any, concealed: Callable[[], Concealed]) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    try:
        unsaved = concealed().unsaved
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [_from_excel(value) for value in values]
            for place in unsaved.get(number, ()):
                cells[place] = unsaved_at(number, place)
            yield number, cells
    except Exception as error:
        raise InputError(f"{path}: sheet {sheet.title!r} is damaged ({error})") from None


def _from_excel(value: object) -> Cell:
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else tidy(str(value)).strip()


def _filled(path: Path, rows: Iterator[Row], most_rows: int) -> Iterator[Row]:
    count = 0
    for number, cells in islice(rows, 3 * most_rows + 2**20):
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{path}: row {number} has over {MAX_COLUMNS:,} columns, the limit")
        if cells:
            count += 1
            if count > most_rows:
                raise _too_long(path, most_rows)
            if count % ROWS_A_REPORT == 0:
                report(f"{path.name}: read {count:,} rows")
            yield number, cells


def _too_long(path: Path, most_rows: int) -> InputError:
    return InputError(f"{path}: has over {most_rows:,} rows, the limit for this table")
