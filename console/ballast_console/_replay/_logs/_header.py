"""Find a log's header, and what each of its columns is for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from ballast_console._replay._logs._meanings import FrameColumn, Meaning, Meanings, Unclear
from ballast_console._replay._logs._stamps import parse_stamp
from ballast_core._tables import Cell, Row, numeral, text_of, tidy, words

# Rows under the header that may hold units or describe the columns.
_MOST_UNIT_ROWS = 3


@dataclass
class Header:
    number: int
    names: list[str]
    units: list[str]
    length: int = 1
    """Its rows, with those of units."""
    frame: dict[int, FrameColumn] = field(default_factory=dict)
    meanings: dict[int, Meaning | Unclear] = field(default_factory=dict)

    def place(self, key: str) -> int | None:
        """Of the likeliest column with that part in the whole table."""
        found = [(c.rank, k) for k, c in self.frame.items() if c.key == key and not c.owner]
        return min(found)[1] if found else None

    @property
    def is_long(self) -> bool:
        """Whether it has a row for each tag and time."""
        return None not in (self.place("tag"), self.place("value")) and not self.meanings

    @property
    def is_whole(self) -> bool:
        has_time = any(column.key == "time" for column in self.frame.values())
        return has_time and (self.is_long or bool(self.meanings))

    @property
    def score(self) -> tuple[bool, int]:
        return self.is_whole, len(self.frame) + len(self.meanings)

    def time_of(self, place: int) -> int:
        """The column that times the one at `place`. Some exports give each tag its own."""
        own = _owned(self, "time", place)
        times = [k for k, column in self.frame.items() if column.key == "time"]
        repeated = [k for k in times if words(self.names[k]) == words(self.names[times[0]])]
        if own is None and len(repeated) > 1:
            own = max((k for k in repeated if k < place), default=None)
        common = self.place("time")
        return own if own is not None else times[0] if common is None else common

    def quality_of(self, place: int) -> int | None:
        own = _owned(self, "quality", place)
        plain = [k for k, each in self.frame.items() if each.key == "quality" and not each.owner]
        if own is None and len({self.frame[k].rank for k in plain}) < len(plain):
            return place + 1 if place + 1 in plain else None  # one after each tag
        return self.place("quality") if own is None else own


def _owned(header: Header, key: str, place: int) -> int | None:
    """The column such as `Slew time` or `Slew quality` that belongs to the one at `place`."""
    name = "".join(words(header.names[place]))
    found = [
        (len(each.owner), k)
        for k, each in header.frame.items()
        if each.key == key and each.owner and name.startswith(each.owner)
    ]
    return max(found)[1] if found else None


def find_header(head: Sequence[Row], meanings: Meanings) -> Header | None:
    """The first whole header, or else the nearest to one."""
    nearest = None
    for index, (number, cells) in enumerate(head):
        names = texts(cells)
        if len(names) < 2 or sum(map(_is_data, names)) > len(names) / 2 - 0.5:
            continue
        header = _read(Header(number, names, [""] * len(names)), head[index + 1 :], meanings)
        if header.is_whole:
            return header
        if nearest is None or header.score > nearest.score:
            nearest = header
    return nearest


def texts(cells: Sequence[Cell]) -> list[str]:
    found = [tidy(text_of(cell)).strip(" \t\0\x1a\u200b") for cell in cells]
    while found and not found[-1]:
        found.pop()
    return found


def _is_data(text: str) -> bool:
    if not re.search(r"\d", text):
        return False
    if (found := numeral(text)) and not found.suffix:
        return True
    try:
        parse_stamp(text)
    except ValueError:
        return False
    return True


def _read(header: Header, below: Sequence[Row], meanings: Meanings) -> Header:
    names = header.names
    names[0] = names[0].lstrip("#;/ ")
    under = []
    for _, cells in below[:_MOST_UNIT_ROWS]:
        if any(map(_is_data, texts(cells))) or len(cells) < 2 or texts(cells) == names:
            break
        under.append(texts(cells))
    header.length += len(under)

    def unit_count(row: list[str]) -> int:
        signals = meanings.signals
        kinds = [signals[key] for key in ("slew_deg", "radius_m", "hook_t")]
        return sum(any(kind.factor(text) for kind in kinds) for text in row)

    if under and unit_count(units := max(under, key=unit_count)):
        header.units = [unit.strip("()[]") for _, unit in zip_longest(names, units, fillvalue="")]
    for place, (name, unit) in enumerate(zip(names, header.units, strict=False)):
        if not name:
            continue
        column = meanings.frame(name)
        if column and column.key == "time" and unit:
            column = meanings.frame(f"{name} ({unit})") or column
        found = None if column and not column.owner else meanings.of(name, unit)
        if isinstance(found, Meaning) or (found and not column):
            header.meanings[place] = found
        elif column:
            header.frame[place] = column
    _find_lone_time(header, below[len(under) :])
    return header


def _find_lone_time(header: Header, rows: Sequence[Row]) -> None:
    """A clock under the header `Date`, or in a first column with no header, is the time."""
    if any(column.key == "time" for column in header.frame.values()) or not rows:
        return
    place = header.place("date") if header.names[0] else 0
    first = texts(rows[0][1])
    if place is not None and place < len(first) and ":" in first[place] and _is_data(first[place]):
        header.frame[place] = FrameColumn("time", 2)
