"""Read a tide table from a CSV file or a workbook."""

import re
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ballast_core._errors import InputError
from ballast_core._tables import FOOT_M, Cell, Row, numeral, open_sheets, text_of

_MOST_ROWS, _MOST_TITLE_ROWS = 100_000, 30
_UNITS = {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "mm": 0.001}
_UNITS |= {"ft": FOOT_M, "feet": FOOT_M}
_HEIGHT_WORDS = {"height", "level", "tide", "prediction", "pred"}
# Words beside a height that name its datum or its source, and no unit.
_PLAIN_WORDS = {*_HEIGHT_WORDS, "water", "predicted", "of", "in", "above", "chart", "datum", "cd"}
_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)", r"(?P<month>[a-z]{3})[a-z]*\.?", r"(?P<year>\d{4})"
_WITH_MONTHS = [
    re.compile(f"{first}[- ]{second},?[- ]{_YEAR}")
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]
_CLOCK = re.compile(r"(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?")


class _Columns(NamedTuple):
    times: list[int]
    """One with date and time, or the date's and then the time's."""
    height: int
    to_m: float


def read_tide_table(path: Path) -> list[dict[str, Any]]:
    """Rows for the scenario's `[tide]`. Raises InputError, which names the row and the cause."""
    for sheet in open_sheets(path, None, _MOST_ROWS):
        for number, cells in islice(sheet.rows, _MOST_TITLE_ROWS):
            if columns := _columns(cells, f"{path}: row {number}"):
                rows = (row for row in sheet.rows if row[1] != cells)
                return [_row(row, columns, len(cells), path) for row in rows]
    raise InputError(f"{path}: no row has the headers of a tide table: time, and height_m")


def _columns(cells: list[Cell], where: str) -> _Columns | None:
    words = [set(re.findall(r"[^\W\d_]+", text_of(cell).casefold())) for cell in cells]
    times = [k for k, each in enumerate(words) if each & {"date", "time", "datetime"}]
    heights = [k for k, each in enumerate(words) if each & _HEIGHT_WORDS and k not in times]
    if not (times and heights):
        return None
    if len(heights) > 1 or len(times) > 2:
        raise InputError(f"{where}: more than one column could be the time or the height")
    stated = words[heights[0]] - _PLAIN_WORDS
    if len(stated) > 1 or not stated <= _UNITS.keys():
        raise InputError(
            f"{where}: {cells[heights[0]]!r} must be the height above chart datum, "
            "in m, cm, mm or ft"
        )
    times.sort(key=lambda k: "time" in words[k])
    return _Columns(times, heights[0], _UNITS[stated.pop()] if stated else 1.0)


def _row(row: Row, columns: _Columns, width: int, path: Path) -> dict[str, Any]:
    number, cells = row
    if len(cells) > width:
        raise InputError(
            f"{path}: row {number}: has more cells than the header; is a comma astray?"
        )
    cells = [*cells, *[""] * width]
    # A workbook gives a date its midnight.
    *dates, last = (text_of(cells[k]) for k in columns.times)
    when = " ".join([*(each.removesuffix(" 00:00:00") for each in dates), last])
    found = numeral(cells[columns.height])
    # No tide has thousands in metres or feet, so there either mark is a decimal one.
    readings = [each for each in found[:2] if isinstance(each, float)] if found else []
    if not (found and readings) or (found.suffix and _UNITS.get(found.suffix) != columns.to_m):
        cause = f"the height {cells[columns.height]!r} is not a number in its column's unit"
        raise InputError(f"{path}: row {number}: {cause}")
    height = (max if columns.to_m == _UNITS["mm"] else min)(readings, key=abs)
    try:
        return {"time": _moment(when), "height_m": height * columns.to_m}
    except ValueError:
        raise InputError(
            f"{path}: row {number}: {when!r} is not a date and time with the year first, such as "
            "2027-03-01 06:10"
        ) from None


def _moment(text: str) -> datetime:
    """Day-first and month-first dates cannot be told apart, so they need the month's name."""
    text = " ".join(text.casefold().split())
    for form in _WITH_MONTHS:
        if (named := form.match(text)) and named["month"] in _MONTHS:
            month = _MONTHS.index(named["month"]) + 1
            text = f"{named['year']}-{month}-{named['day']}{text[named.end() :]}"
    date = _DATE.match(text)
    clock = date and _CLOCK.fullmatch(text[date.end() :].lstrip("t, "))
    if not (date and clock):
        raise ValueError(text)
    hours, rest, half, zone = clock.groups()
    hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours)
    offset = "Z" if zone in ("z", "utc") else zone or ""
    year, month, day = map(int, date.groups())
    return datetime.combine(
        datetime(year, month, day), time.fromisoformat(f"{hour:02}{rest}{offset}")
    )
