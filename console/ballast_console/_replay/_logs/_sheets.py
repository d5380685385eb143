"""A log's rows. Text is streamed, since a day's log is too large to hold as cells."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

from ballast_core import InputError
from ballast_core._tables import Cell, Concealed, decode, open_sheets, report, tidy

_HEAD_BYTES = 256 * 1024
# For workbooks and aligned text, which are held whole.
_MOST_ROWS = 1_100_000
_MOST_ALIGNED = 50e6
# Small enough for a block's cells to stay in the processor's cache.
_BLOCK_LETTERS = 400_000
# A smaller file is read within a second, and needs no word of progress.
_QUIET_BYTES = 5e6
_ENCODINGS = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030", "cp1252")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Rows = Iterator[tuple[int, list[Cell]]]


class Block(NamedTuple):
    number: int
    """Of its first line."""
    text: str
    is_last: bool

    def unquoted(self, delimiter: str) -> str | None:
        """With an end to its last line. None if a quotation holds a delimiter."""
        text = self.text if self.text.endswith("\n") else self.text + "\n"
        if '"' not in text:
            return text
        return None if delimiter in "".join(text.split('"')[1::2]) else text.replace('"', "")

    def columns(self, delimiter: str) -> list[list[str]] | None:
        """None unless all its lines have as many cells, which they nearly always do."""
        if (text := self.unquoted(delimiter)) is None:
            return None
        width = text.count(delimiter, 0, text.index("\n")) + 1
        # Each line's end becomes a cell, so that one split gives every column by a stride.
        cells = text.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
        lines, ends = text.count("\n"), cells[width :: width + 1]
        if len(cells) != lines * (width + 1) + 1 or ends.count("\n") != lines:
            return None
        return [cells[place : -1 : width + 1] for place in range(width)]

    def rows(self, delimiter: str, source: object) -> Rows:
        reader = csv.reader(io.StringIO(self.text), delimiter=delimiter, skipinitialspace=True)
        before = 0
        try:
            for cells in reader:
                if reader.line_num > before + 4:
                    raise csv.Error("a quotation mark is never closed")
                if any(cells):
                    yield self.number + before, cast(list[Cell], cells)
                before = reader.line_num
        except csv.Error as error:
            raise InputError(f"{source}: row {self.number + before}: {error}") from None


class Split(NamedTuple):
    """One way to read a file: a worksheet, or the text split at one delimiter."""

    sheet: str | None
    delimiter: str | None
    rows: Rows
    concealed: Callable[[], Concealed] = Concealed
    blocks: Callable[[int], Iterator[Block]] | None = None
    """The same text after so many lines, which is far quicker to read."""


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

    def blocks(self, skipped: int = 0, size: int = _BLOCK_LETTERS) -> Iterator[Block]:
        """Whole lines, after the first `skipped`. Tells how far it has come."""
        is_utf8 = codecs.lookup(self._encoding).name == "utf-8"
        with _opened(self.path) as (file, share):
            text = io.TextIOWrapper(file, "utf-8-sig" if is_utf8 else self._encoding, "replace")
            number, told = 1 + sum(1 for _ in islice(text, skipped)), 0
            block = text.read(size) + text.readline()
            while block:
                following = text.read(size) + text.readline()
                yield Block(number, block, is_last=not following)
                number, block = number + block.count("\n"), following
                if self.path.stat().st_size > _QUIET_BYTES and (tenths := int(10 * share())) > told:
                    told = tenths
                    report(f"{self.path.name}: read {10 * tenths}%")

    def lines(self) -> Iterator[tuple[int, str]]:
        for block in self.blocks():
            yield from enumerate(block.text.removesuffix("\n").split("\n"), block.number)

    def splits(self) -> Iterator[Split]:
        """The likeliest first."""
        if not self.is_workbook:
            declared = re.match(r'"?sep=(.)"?[\r\n]', self.head)
            for delimiter in declared[1] if declared else ",;\t|":
                if delimiter in self.head:
                    yield Split(None, delimiter, self._rows(delimiter), blocks=self.blocks)
            if declared or self.path.suffix == ".gz" or self.path.stat().st_size > _MOST_ALIGNED:
                return
        for sheet in open_sheets(self.path, self._stated, _MOST_ROWS):
            if sheet.name is not None or not (sheet.delimiter or "").strip(" "):
                yield Split(sheet.name, sheet.delimiter, sheet.rows, sheet.concealed)

    def _rows(self, delimiter: str) -> Rows:
        for block in self.blocks(size=_HEAD_BYTES):
            yield from block.rows(delimiter, self.path)


def _decoded(raw: bytes, encoding: str) -> str:
    try:
        return tidy(raw.decode(encoding, "replace"))
    except (LookupError, UnicodeError):
        return ""
