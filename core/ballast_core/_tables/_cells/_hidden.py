"""What a worksheet's values do not show: formulas never worked out, merged cells, hidden rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO
from xml.etree.ElementTree import Element, iterparse

Place = tuple[int, int]
"""A row's number, from 1, and a column's place, from 0."""

_SIGNS = re.compile(rb"<(?:\w+:)?(?:f[ />]|mergeCell )|hidden=")
_CHUNK_BYTES, _OVERLAP_BYTES = 1 << 20, 64
_REFERENCE = re.compile(r"\$?([A-Z]+)\$?(\d+)")
_TRUE = ("1", "true")


class Unsaved(str):
    """Stands in a cell whose formula has no stored value, as programs other than Excel leave it."""

    __slots__ = ()

    @property
    def cause(self) -> str:
        return f"{self} has no stored value; open the workbook in a spreadsheet and save it"


@dataclass
class Concealed:
    unsaved: dict[int, list[int]] = field(default_factory=dict)
    """The places of such formulas, by row."""
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    """The first and the last cell of each range."""
    rows: set[int] = field(default_factory=set)
    columns: list[range] = field(default_factory=list)

    @property
    def first_unsaved(self) -> Unsaved | None:
        number = min(self.unsaved, default=0)
        return unsaved_at(number, min(self.unsaved[number])) if number else None


def unsaved_at(number: int, place: int) -> Unsaved:
    return Unsaved(f"the formula in {cell_name(number, place)}")


def cell_name(number: int, place: int) -> str:
    letters, rest = "", place + 1
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{letters}{number}"


def concealed_in(source: Callable[[], IO[bytes]], *, never_calculated: bool) -> Concealed:
    """From the sheet's XML, since openpyxl tells none of this of a sheet that it streams.

    A workbook that is `never_calculated` may hold a zero in place of every formula's value.
    """
    found, zeros = Concealed(), list[Place]()
    if not _has_signs(source):
        return found
    number, has_results = 0, False
    with source() as xml:
        for _, element in iterparse(xml):
            tag = element.tag.rpartition("}")[2]
            if tag == "row":
                number = int(float(element.get("r", number + 1)))
                if element.get("hidden") in _TRUE:
                    found.rows.add(number)
                for place, value in _formulas(element):
                    if value is None:
                        found.unsaved.setdefault(number, []).append(place)
                    elif value == "0":
                        zeros.append((number, place))
                    else:
                        has_results = True
                element.clear()
            elif tag == "col" and element.get("hidden") in _TRUE:
                first, last = (int(element.get(end, 0)) for end in ("min", "max"))
                found.columns.append(range(first - 1, last))
            elif tag == "mergeCell":
                start, _, end = element.get("ref", "").partition(":")
                found.merged.append((_place(start), _place(end or start)))
    for number, place in zeros if never_calculated and not has_results else ():
        found.unsaved.setdefault(number, []).append(place)
    return found


def _has_signs(source: Callable[[], IO[bytes]]) -> bool:
    """Spares a large, plain sheet a second parsing."""
    with source() as xml:
        tail = b""
        while chunk := xml.read(_CHUNK_BYTES):
            if _SIGNS.search(tail + chunk):
                return True
            tail = chunk[-_OVERLAP_BYTES:]
    return False


def _formulas(row: Element) -> list[tuple[int, str | None]]:
    """Each one's place and stored value. An empty text is a value, as from IF(A1="","",A1)."""
    found, place = [], -1
    for cell in row:
        place = _place(name)[1] if (name := cell.get("r")) else place + 1
        parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
        if "f" in parts and "is" not in parts:
            value = parts.get("v")
            found.append((place, value if value or cell.get("t") == "str" else None))
    return found


def _place(name: str) -> Place:
    match = _REFERENCE.fullmatch(name.upper())
    if match is None:
        raise ValueError(f"{name!r} names no cell")
    place = 0
    for letter in match[1]:
        place = 26 * place + ord(letter) - ord("A") + 1
    return int(match[2]), place - 1
