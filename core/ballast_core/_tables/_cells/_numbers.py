"""Numbers as cells spell them. The decimal mark is settled once for a whole table."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_DRESSED = re.compile(
    r"(?P<sign>[+-]?)\s?(?P<digits>\d(?:[\d.,']| (?=\d))*|[.,]\d+)(?P<power>e[+-]?\d+)?"
    r"(?P<minus>-?)\s?(?P<suffix>(?:[a-zа-я°%][a-zа-я\d°·./ -]*)?)",
    re.ASCII,
)
_FORMS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}
_FRAME = re.compile(
    r"(?P<name>#|(?:frame|frm|fr|шп)\.?)?\s*(?P<frame>-?\d{1,4}(?:[.,]\d{1,2})?)\s*"
    r"(?:(?P<offset>[+-]\s?\d{1,5}(?:[.,]\d{1,4})?)\s*(?P<unit>mm|cm|m|ft|in)?)?",
    re.IGNORECASE,
)
_INCHES = re.compile(r"""^([\d.,]+) ?(?:"|''|′′|”)$""")
_BLANKS = frozenset(("", "-", "--", "---", "n/a", "na", "#n/a", "null", "none", "nan"))
_SWAPS = str.maketrans("−–—’", "---'")


class Numeral(NamedTuple):
    by_point: float | None
    """Its value if the decimal mark is a point; None if it cannot be."""
    by_comma: float | None
    suffix: str = ""


def is_blank(cell: str | float) -> bool:
    return isinstance(cell, str) and cell.casefold().translate(_SWAPS) in _BLANKS


def numeral(cell: str | float) -> Numeral | None:
    """None if the cell is not a number."""
    if not isinstance(cell, str):
        return Numeral(cell, cell)
    if _PLAIN.fullmatch(cell) and (len(cell) < 5 or cell[-4] != "."):
        value = float(cell)
        return Numeral(value, None if "." in cell else value)
    text = unicodedata.normalize("NFKC", cell).translate(_SWAPS).casefold()
    text = _INCHES.sub(r"\1 in", text)
    text = text.removeprefix("=").strip('"').removeprefix("'")
    in_brackets = text.startswith("(") and text.endswith(")")
    match = _DRESSED.fullmatch(text[1:-1].strip() if in_brackets else text)
    if match is None:
        return None
    minuses = in_brackets + (match["sign"] == "-") + bool(match["minus"])
    by_point, by_comma = (
        float("-" * minuses + _bare(match["digits"], mark) + (match["power"] or ""))
        if minuses < 2 and _FORMS[mark].fullmatch(match["digits"])
        else None
        for mark in ".,"
    )
    if by_point is None and by_comma is None:
        return None
    return Numeral(by_point, by_comma, match["suffix"].strip())


def _bare(digits: str, mark: str) -> str:
    return re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".")


def decimal_mark(cells: Iterable[tuple[int, str | float, Numeral]], delimiter: str | None) -> str:
    """The mark that the cells (row, text, numeral) use. Raises ValueError if they leave doubt."""
    first: dict[str, tuple[int, str | float]] = {}
    for row, cell, (by_point, by_comma, _) in cells:
        if by_point != by_comma:
            case = "." if by_comma is None else "," if by_point is None else "either"
            # Nobody who separates cells with commas groups thousands with points.
            unquoted = case == "either" and delimiter == "," and "," not in str(cell)
            first.setdefault("likely" if unquoted else case, (row, cell))
    if "." in first and "," in first:
        (row, cell), (other_row, other) = sorted((first["."], first[","]), reverse=True)
        raise ValueError(
            f"row {row}: {cell!r} and {other!r} in row {other_row} have different decimal marks"
        )
    if "," in first:
        return ","
    if "either" in first and "." not in first:
        row, cell = first["either"]
        raise ValueError(
            f"row {row}: in {cell!r} the mark may be a decimal one or separate thousands, and no "
            "other number settles it; state the decimal mark"
        )
    return "."


class FrameMark(NamedTuple):
    frame: float
    offset: float
    unit: str
    """Of the offset; empty if none is stated."""
    named: bool
    """Whether the cell itself says that it is a frame."""


def frame_in(cell: str | float) -> FrameMark | None:
    """As in Fr 20, #20+0.3 or 20+300 mm. None for 20-30, which may be a range."""
    match = _FRAME.fullmatch(cell.translate(_SWAPS)) if isinstance(cell, str) else None
    if match is None:
        return None
    offset, unit = (match["offset"] or "0").replace(",", ".").replace(" ", ""), match["unit"] or ""
    if offset.startswith("-") and "." not in offset and not unit:
        return None
    frame = float(match["frame"].replace(",", "."))
    return FrameMark(frame, float(offset), unit.casefold(), bool(match["name"]))
