"""A log's rows. Text is streamed, since a day's log is too large to hold as cells."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple, TextIO, cast

from ballast_core import InputError
from ballast_core._tables import Cell, Concealed, decode, open_sheets, report, tidy

_HEAD_BYTES = 256 * 1024
# For workbooks and aligned text, which are held whole.
_MOST_ROWS = 1_100_000
_MOST_ALIGNED = 50e6
_ROWS_A_LOOK = 2000
_ENCODINGS = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030", "cp1252")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Rows = Iterator[tuple[int, list[Cell]]]


class Split(NamedTuple):
    """One way to read a file: a worksheet, or the text split at one delimiter."""

    sheet: str | None
    delimiter: str | None
    rows: Rows
    concealed: Callable[[], Concealed] = Concealed


@contextmanager
def _opened(path: Path) -> Iterator[tuple[BinaryIO, Callable[[], float]]]:
    """The bytes, unzipped, and the share of the file that has been read."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a plain file")
        with path.open("rb") as raw:
            size = max(path.stat().st_size, 1)
            file = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            yield cast(BinaryIO, file), lambda: raw.tell() / size
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


class LogFile:
    """Raises InputError for a file that is neither text nor a workbook."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self._stated = path, encoding
        with _opened(path) as (file, _):
            head = file.read(_HEAD_BYTES)
        self.is_workbook = head.startswith(_WORKBOOKS)
        if len(head) == _HEAD_BYTES:  # end on a whole letter, in any encoding
            end = head.rfind(b"\n") + 1 or len(head)
            wide = b"\0" in head[:100]
            head = head[: end - end % 4 if wide else end]
        self.head = "" if self.is_workbook else decode(head, path, encoding).text
        fitting = (
            name
            for name in (*filter(None, [encoding]), *_ENCODINGS)
            if _decoded(head, name).rstrip("\0") == self.head.rstrip("\0")
        )
        self._encoding = "" if self.is_workbook else next(fitting, "cp1252")

    @contextmanager
    def _text(self) -> Iterator[tuple[TextIO, Callable[[int], None]]]:
        with _opened(self.path) as (file, share):
            told = 0

            def tell(count: int) -> None:
                nonlocal told
                if count > _ROWS_A_LOOK * 4 and (tenths := int(10 * share())) > told:
                    told = tenths
                    report(f"{self.path.name}: read {10 * tenths}%")

            is_utf8 = codecs.lookup(self._encoding).name == "utf-8"
            encoding = "utf-8-sig" if is_utf8 else self._encoding
            yield io.TextIOWrapper(file, encoding, errors="replace"), tell

    def lines(self) -> Iterator[tuple[int, str]]:
        with self._text() as (text, tell):
            for number, line in enumerate(text, 1):
                if not number % _ROWS_A_LOOK:
                    tell(number)
                yield number, line

    def splits(self) -> Iterator[Split]:
        """The likeliest first."""
        if not self.is_workbook:
            declared = re.match(r'"?sep=(.)"?[\r\n]', self.head)
            for delimiter in declared[1] if declared else ",;\t|":
                if delimiter in self.head:
                    yield Split(None, delimiter, self._rows(delimiter))
            if declared or self.path.suffix == ".gz" or self.path.stat().st_size > _MOST_ALIGNED:
                return
        for sheet in open_sheets(self.path, self._stated, _MOST_ROWS):
            if sheet.name is not None or not (sheet.delimiter or "").strip(" "):
                yield Split(sheet.name, sheet.delimiter, sheet.rows, sheet.concealed)

    def _rows(self, delimiter: str) -> Rows:
        with self._text() as (text, tell):
            reader, number = csv.reader(text, delimiter=delimiter, skipinitialspace=True), 1
            try:
                for cells in reader:
                    if reader.line_num > number + 3:
                        raise csv.Error("a quotation mark is never closed")
                    if not number % _ROWS_A_LOOK:
                        tell(number)
                    if any(cells):
                        yield number, cells  # type: ignore[misc]
                    number = reader.line_num + 1
            except csv.Error as error:
                raise InputError(f"{self.path}: row {number}: {error}") from None


def _decoded(raw: bytes, encoding: str) -> str:
    try:
        return tidy(raw.decode(encoding, "replace"))
    except (LookupError, UnicodeError):
        return ""
