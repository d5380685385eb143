"""Read a log's table, whether it has a column for each tag or a row for each tag and time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._cells import BAD, CellError, Numbers
from ballast_console._replay._logs._clock import Times
from ballast_console._replay._logs._growing import Growing
from ballast_console._replay._logs._header import Header, find_header, texts
from ballast_console._replay._logs._map import LogMap
from ballast_console._replay._logs._meanings import Meaning, Meanings, Unclear
from ballast_console._replay._logs._quality import Quality
from ballast_console._replay._logs._sheets import Block, LogFile, Rows, Split
from ballast_console._replay._logs._tag import FileTags, Tag
from ballast_console._replay._logs._time_column import Columns, TimeColumn, is_number
from ballast_core import InputError
from ballast_core._model import Floats
from ballast_core._tables import Cell, Row, is_total, matches, row_list, words

_TITLE_ROWS = 200
# Cells that are held as text at one time.
_CHUNK_CELLS = 200_000
_SUMMARIES = frozenset(words("min max minimum maximum avg average mean count"))


def read_tables(
    file: LogFile, meanings: Meanings, stated: LogMap, decimal: str | None
) -> Iterator[FileTags]:
    """The file's table, or each worksheet's. Raises InputError, with the row and the cause."""
    wanted, tried = stated.file(file.path).sheet, []
    found = False
    for split in file.splits():
        source = f"{file.path}" + (f", sheet {split.sheet!r}" if split.sheet else "")
        if wanted and not matches(split.sheet or wanted, wanted):
            yield FileTags(source, notes=[f"{source}: is not used: the map names another sheet"])
            continue
        head, fault = _head(split.rows)
        header = find_header(head, meanings)
        if header is None or not header.is_whole:
            tried.append((source, header, fault))
            continue
        if fault:
            raise fault
        start = next(k for k, row in enumerate(head) if row[0] == header.number)
        table = (_Long if header.is_long else _Wide)(source, split, header, meanings, decimal)
        if start:
            table.found.notes.append(
                f"{source}: skipped {row_list(n for n, _ in head[:start])}, above the header"
            )
        with _owning_up(split, source, table.found.notes):
            below = head[start + header.length :]
            if split.blocks and below:
                table.take_blocks(split.blocks(below[0][0] - 1))
            else:
                table.take_rows(chain(below, split.rows))
            tags = table.finish(stated)
        yield tags
        if split.sheet is None:
            return
        found = True
    if not found:
        raise _no_table(f"{file.path}", tried)
    for source, header, fault in tried:
        if fault or (header and header.meanings):
            raise _no_table(source, [(source, header, fault)])
        yield FileTags(source, notes=[f"{source}: is not used: it holds no log"])


@contextmanager
def _owning_up(split: Split, source: str, notes: list[str]) -> Iterator[None]:
    """Notes what a worksheet conceals, and gives it as the likely cause of a refusal."""
    concealed = split.concealed()
    if concealed.rows:
        notes.append(f"{source}: {row_list(concealed.rows)}: hidden, but read")
    if concealed.merged:
        notes.append(f"{source}: merged cells give a reading to their first row only")
    unsaved = concealed.first_unsaved
    notes += [f"{source}: {unsaved.cause}"] if unsaved else []
    try:
        yield
    except InputError as error:
        raise InputError(f"{error}; and {unsaved.cause}") if unsaved else error from None


def _head(rows: Rows) -> tuple[list[Row], InputError | None]:
    head: list[Row] = []
    try:
        head.extend(islice(rows, _TITLE_ROWS))
    except InputError as error:  # perhaps only at this delimiter
        return head, error
    return head, None


def _no_table(path: str, tried: list[tuple[str, Header | None, InputError | None]]) -> InputError:
    headed = [(source, header) for source, header, _ in tried if header]
    if not headed:
        fault = next((fault for *_, fault in tried if fault), None)
        return fault or InputError(f"{path}: no row is a header; it needs a time and some tags")
    source, header = max(headed, key=lambda each: (each[1].score, len(each[1].names)))
    has_time = any(column.key == "time" for column in header.frame.values())
    lacks, key = ("any tag that is known", "KEY") if has_time else ("time", "time")
    found = ", ".join(repr(name[:40]) for name in header.names[:20])
    return InputError(
        f"{source}: row {header.number}: no column for {lacks} among {found}; "
        f"name one with --column {key}=HEADER"
    )


class _Table(ABC):
    def __init__(
        self, source: str, split: Split, header: Header, meanings: Meanings, decimal: str | None
    ) -> None:
        self.found = FileTags(source)
        self._header, self._meanings, self._delimiter = header, meanings, split.delimiter
        self._numbers = Numbers(decimal, split.delimiter, meanings.ends)
        self._values = [k for k, each in header.meanings.items() if isinstance(each, Meaning)]
        if header.is_long:
            self._values = [header.place("value") or 0]
        places = dict.fromkeys(map(header.time_of, self._values or header.meanings))
        self._clocks = {place: TimeColumn(header, place, self._numbers) for place in places}
        self._qualities = {
            place: Quality(header.names[place], is_certain=header.frame[place].rank < 4)
            for place in map(header.quality_of, self._values)
            if place is not None
        }
        self._timed_by: dict[int, tuple[list[int], set[int]]] = {}
        """For each column of times, the columns of values and of quality."""
        for place in self._clocks:
            own = [each for each in self._values if header.time_of(each) == place]
            self._timed_by[place] = own, {k for k in map(header.quality_of, own) if k is not None}
        self._skipped: list[int] = []

    def take_rows(self, rows: Iterator[Row]) -> None:
        size = max(_CHUNK_CELLS // len(self._header.names), _TITLE_ROWS)
        while chunk := list(islice(rows, size)):
            self._take_chunk(chunk)

    def take_blocks(self, blocks: Iterator[Block]) -> None:
        delimiter, width = self._delimiter or ",", len(self._header.names)
        for block in blocks:
            if self._take_quickly(block, delimiter):
                continue
            columns = block.columns(delimiter) or []
            if len(columns) >= width and not any(map(any, columns[width:])):
                rows = np.arange(block.number, block.number + len(columns[0]), dtype=np.int32)
                if len(self._clocks) == 1 and self._take_columns(columns, rows) is None:
                    continue
            chunk = list(block.rows(delimiter, self.found.source))
            if block.is_last and chunk and self._is_cut_off(chunk):
                self._skipped.append(chunk.pop()[0])
            self._take_chunk(chunk)

    def finish(self, stated: LogMap) -> FileTags:
        header, found = self._header, self.found
        bad = {place: self._bad(each, stated) for place, each in self._qualities.items()}
        times = {place: clock.times(found.source) for place, clock in self._clocks.items()}
        used = self._finish(times, bad)
        used |= {place for place, marks in bad.items() if marks is not None}
        used = used.union(*(clock.places for clock in self._clocks.values()))
        found.unused += [name for k, name in enumerate(header.names) if name and k not in used]
        found.notes += [note for each in times.values() for note in each.notes]
        if self._skipped:
            found.notes.append(f"{found.source}: skipped {row_list(self._skipped)}: no readings")
        return found

    def _is_cut_off(self, chunk: list[Row]) -> bool:
        """A logger that is still writing may have left half a number in the last row."""
        lengths = [len(cells) for _, cells in chunk[-_TITLE_ROWS:]]
        whole = len(self._header.names)
        return len(self._clocks) == 1 and lengths[-1] < whole <= min(lengths[:-1], default=whole)

    def _bad(self, quality: Quality, stated: LogMap) -> NDArray[np.bool_] | None:
        try:
            return quality.bad(stated.good_quality)
        except ValueError as error:
            way = "list the good ones in the map's good_quality, or --ignore the column"
            raise InputError(
                f"{self.found.source}: column {quality.header!r}: {error}; {way}"
            ) from None

    def _take_chunk(self, chunk: list[Row], *, sorted_out: bool = False) -> None:
        if not chunk:
            return
        numbers, lines = zip(*chunk, strict=True)
        width = len(self._header.names)
        if {*map(len, lines)} != {width}:
            lines = tuple(self._fitted(*row) for row in chunk)
        columns, rows = list(zip(*lines, strict=True)), np.array(numbers, np.int32)
        fitted = list(zip(numbers, lines, strict=True))
        if len(self._clocks) > 1:
            self._look(columns, rows)
            self._take_each_clock(fitted)
        elif error := self._take_columns(columns, rows):
            if sorted_out:
                raise self._error(numbers[error.index], str(error))
            [clock] = self._clocks.values()
            self._take_chunk([row for row in fitted if self._is_data(row, clock)], sorted_out=True)

    def _take_columns(self, columns: Columns, rows: NDArray[np.int32]) -> CellError | None:
        """Takes all the rows, or else none and returns the first that has no time."""
        self._look(columns, rows)
        [clock] = self._clocks.values()
        try:
            clock.add(columns, rows)
        except CellError as error:
            return error
        self._take_timed(clock, columns, rows)
        return None

    def _take_each_clock(self, chunk: list[Row]) -> None:
        for clock in self._clocks.values():
            if kept := [r for r in chunk if r[1][clock.place] != "" and self._is_data(r, clock)]:
                rows = np.array([number for number, _ in kept], np.int32)
                columns: Columns = list(zip(*(cells for _, cells in kept), strict=True))
                try:
                    clock.add(columns, rows)
                except CellError as error:
                    raise self._error(rows[error.index], str(error)) from None
                self._take_timed(clock, columns, rows)

    def _take_timed(self, clock: TimeColumn, columns: Columns, rows: NDArray[np.int32]) -> None:
        own, judges = self._timed_by[clock.place]
        for place in judges:
            self._qualities[place].add(columns[place])
        self._take(own, columns, rows)

    def _look(self, columns: Columns, rows: NDArray[np.int32]) -> None:
        """Settle the form of the times, and the decimal mark."""
        for place, clock in self._clocks.items():
            clock.look(columns[place])
        places = [*self._values, *(k for k, clock in self._clocks.items() if clock.is_numeric)]
        known = {k: m for k, m in self._header.meanings.items() if isinstance(m, Meaning)}
        try:
            self._numbers.settle([(columns[k], rows, known.get(k)) for k in places])
        except ValueError as error:
            raise InputError(f"{self.found.source}: {error}") from None

    def _fitted(self, number: int, cells: list[Cell]) -> list[Cell]:
        width = len(self._header.names)
        if any(map(is_number, cells[width:])):
            hint = "; quote numbers that hold a comma" * (self._delimiter == ",")
            raise self._error(number, f"has more cells than the header{hint}")
        return cells[:width] + [""] * (width - len(cells))

    def _is_data(self, row: Row, clock: TimeColumn) -> bool:
        """Comments, totals and a repeated header are not. A reading with no time stays one."""
        number, cells = row
        if clock.can_read(cells[clock.place]):
            return True
        said, names = texts(cells), self._header.names
        first = next(filter(None, said), "")
        if names[clock.place] in said and said[1:] != names[1:]:
            raise self._error(number, "the columns change here; split the file at this row")
        summary = is_total(first) or first.casefold().strip(":") in _SUMMARIES
        if (
            summary
            or first.startswith(("#", "//"))
            or not any(is_number(cells[k]) for k in self._values)
        ):
            self._skipped += [number] * bool(said)
            return False
        return True

    def _read(
        self, cells: Sequence[Cell], rows: NDArray[np.int32], name: str, meaning: Meaning
    ) -> Floats:
        try:
            return self._numbers.read(cells, meaning)
        except CellError as error:
            raise self._error(rows[error.index], f"{name!r}: {error}") from None

    def _error(self, number: int, cause: str) -> InputError:
        return InputError(f"{self.found.source}: row {number}: {cause}")

    def _add(self, tag: Tag, bad: NDArray[np.bool_] | None) -> None:
        if bad is not None:
            marked = bad if tag.among is None else bad[tag.among]
            tag.marked_bad = int(marked.sum())
            tag.values[marked] = BAD
        self.found.tags.append(tag)

    def _take_quickly(self, block: Block, delimiter: str) -> bool:
        """Whether it had a quicker way to take the whole block."""
        return False

    @abstractmethod
    def _take(self, places: list[int], columns: Columns, rows: NDArray[np.int32]) -> None: ...

    @abstractmethod
    def _finish(
        self, times: dict[int, Times], bad: dict[int, NDArray[np.bool_] | None]
    ) -> set[int | None]:
        """Adds the tags to `found`, and returns the columns that it used or has spoken of."""


class _Wide(_Table):
    def __init__(
        self, source: str, split: Split, header: Header, meanings: Meanings, decimal: str | None
    ) -> None:
        super().__init__(source, split, header, meanings, decimal)
        self._read_so_far = {place: Growing("d") for place in self._values}

    def _take_quickly(self, block: Block, delimiter: str) -> bool:
        text, (clock, *others) = block.unquoted(delimiter), self._clocks.values()
        if text is None or others or clock.is_numeric is None:
            return False
        lines = text.split("\n")[:-1]
        first = lines[0].split(delimiter)
        width = len(self._header.names)
        if len(first) != width or {line.count(delimiter) for line in lines} != {width - 1}:
            return False
        plain = [k for k in self._values if is_number(first[k]) and not self._names_ends(k)]
        worded = {*clock.places, *self._qualities, *self._values}.difference(plain, [None])
        last = max(place or 0 for place in worded)
        columns = list(zip(*(line.split(delimiter, last + 1) for line in lines), strict=True))
        points = sum("".join(columns[place or 0]).count(".") for place in worded)
        table = self._numbers.of_lines(text, plain, points) if plain else None
        rows = np.arange(block.number, block.number + len(lines), dtype=np.int32)
        if table is None:
            return False
        try:
            clock.add(columns, rows)
        except CellError:
            return False
        for place, values in zip(plain, table, strict=True):
            self._read_so_far[place].add(values)
        for place, quality in self._qualities.items():
            quality.add(columns[place])
        self._take([place for place in self._values if place in worded], columns, rows)
        return True

    def _names_ends(self, place: int) -> bool:
        meaning = self._header.meanings[place]
        return isinstance(meaning, Meaning) and meaning.signal.quantity == "end"

    def _take(self, places: list[int], columns: Columns, rows: NDArray[np.int32]) -> None:
        for place in places:
            name, meaning = self._header.names[place], self._header.meanings[place]
            assert isinstance(meaning, Meaning)
            self._read_so_far[place].add(self._read(columns[place], rows, name, meaning))

    def _finish(
        self, times: dict[int, Times], bad: dict[int, NDArray[np.bool_] | None]
    ) -> set[int | None]:
        header = self._header
        for place, meaning in header.meanings.items():
            if isinstance(meaning, Unclear):
                self.found.unclear[header.names[place]] = meaning
                continue
            values, quality = self._read_so_far[place].taken(), header.quality_of(place)
            tag = Tag(header.names[place], meaning, times[header.time_of(place)], values)
            self._add(tag, None if quality is None else bad[quality])
        return set(header.meanings)


class _Long(_Table):
    def __init__(
        self, source: str, split: Split, header: Header, meanings: Meanings, decimal: str | None
    ) -> None:
        super().__init__(source, split, header, meanings, decimal)
        self._name, self._unit = header.place("tag") or 0, header.place("unit")
        self._known: dict[tuple[str, str], Meaning | Unclear | None] = {}
        self._read_so_far: dict[tuple[str, str], tuple[Growing, Growing]] = {}
        """Each tag's places in the table, and its values."""
        self._tags: dict[Cell | tuple[Cell, Cell], tuple[str, str]] = {}
        self._count = 0

    def _take(self, places: list[int], columns: Columns, rows: NDArray[np.int32]) -> None:
        names, cells = columns[self._name], columns[places[0]]
        keys = names if self._unit is None else list(zip(names, columns[self._unit], strict=True))
        codes = {key: code for code, key in enumerate(dict.fromkeys(keys))}
        which = np.fromiter(map(codes.__getitem__, keys), np.int32, len(keys))
        order, counts = np.argsort(which, kind="stable"), np.bincount(which).cumsum().tolist()
        plain = self._numbers.plain(cells)
        for key, first, last in zip(codes, [0, *counts], counts, strict=False):
            tag, own = self._tag(key), order[first:last]
            if isinstance(meaning := self._known[tag], Meaning):
                among, values = self._read_so_far[tag]
                among.add(own + self._count)
                if plain is None or meaning.signal.quantity == "end":
                    values.add(
                        self._read([cells[k] for k in own.tolist()], rows[own], tag[0], meaning)
                    )
                else:
                    values.add(plain[own])
        self._count += len(rows)

    def _tag(self, key: Cell | tuple[Cell, Cell]) -> tuple[str, str]:
        """Its name and unit, which are understood the first time that they are met."""
        if key not in self._tags:
            name, unit = (*texts(key if isinstance(key, tuple) else [key]), "", "")[:2]
            self._tags[key] = name, unit
            if (name, unit) not in self._known:
                self._known[name, unit] = self._meanings.of(name, unit) if words(name) else None
                self._read_so_far[name, unit] = Growing("i"), Growing("d")
        return self._tags[key]

    def _finish(
        self, times: dict[int, Times], bad: dict[int, NDArray[np.bool_] | None]
    ) -> set[int | None]:
        [clock], marks = times.values(), next(iter(bad.values()), None)
        for (name, unit), meaning in self._known.items():
            if isinstance(meaning, Meaning):
                among, values = (each.taken() for each in self._read_so_far[name, unit])
                self._add(Tag(name, meaning, clock, values, among), marks)
            elif meaning:
                self.found.unclear[name] = meaning
            else:
                self.found.unused.append(name)
        return {self._name, self._unit, *self._values}
