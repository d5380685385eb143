"""One time stamp or date, however the logger wrote it."""

import re
from datetime import date
from functools import lru_cache

DAY_S = 86400.0
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(?:(?P<date>.*?\d.*?)[\s,t_]+)?(?P<before>[上下]午)?\s*"
    r"(?P<first>\d{1,4})[:时](?P<second>\d\d?)(?:[:分](?P<third>\d\d?))?(?:[.,:](?P<fraction>\d+))?秒?"
    r"\s*(?P<after>[ap]\.?m\.?)?\s*(?:z|utc|gmt|lt)?\s*(?P<zone>[+-]\d\d?(?::?\d\d)?)?"
)
_COMPACT = re.compile(r"(\d{8})[t _-](\d\d)(\d\d)(\d\d)")
_DOTTED = re.compile(r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)$")
_SECONDS = re.compile(r"(.*?\d:\d\d:)([0-5]\d(?:\.\d+)?)((?:[^\d:,.].*)?)", re.ASCII)
_DAY_OF_YEAR = re.compile(r"^(\d{4}|\d\d(?=\+))[:/ +-](\d{3})[: t](?=\d\d:)")
_EPOCH_DAY = date(1970, 1, 1).toordinal()


def parse_stamp(text: str) -> tuple[str, float, str]:
    """As `_parse`, which is asked once for each minute, since a log has many stamps in one."""
    if match := _SECONDS.fullmatch(text):
        try:
            day, minute_s, form = _parse(f"{match[1]}00{match[3]}")
            return day, minute_s + float(match[2]), form
        except ValueError:
            pass  # so that the error quotes the stamp as it is
    return _parse(text)


def _dated(match: re.Match[str]) -> str:
    year = int(match[1]) + 2000 * (len(match[1]) == 2)
    return f"{date.fromordinal(date(year, 1, 1).toordinal() + int(match[2]) - 1)} "


@lru_cache(maxsize=4096)
def _parse(text: str) -> tuple[str, float, str]:
    """The date's text, the seconds since that day began in UTC, and the time's form.

    Raises ValueError.
    """
    tidy = _COMPACT.sub(r"\1 \2:\3:\4", text.strip().lower().replace("：", ":"))
    tidy = _DAY_OF_YEAR.sub(_dated, tidy, count=1)
    match = _STAMP.fullmatch(tidy if ":" in tidy else _DOTTED.sub(r"\1:\2:\3", tidy))
    if match is None:
        if _date_parts(tidy):  # a spreadsheet leaves out the time at midnight
            return tidy, 0.0, "full"
        raise ValueError(f"{text!r} is neither seconds nor a clock time")
    first, second = int(match["first"]), int(match["second"])
    third, fraction = int(match["third"] or 0), float(f"0.{match['fraction'] or 0}")
    half = match["after"] or match["before"]
    if second > 59 or third > 60 or (half and first > 12) or (match["date"] and first > 24):
        raise ValueError(f"{text!r} is not a time of day")
    if match["third"] is None and match["fraction"]:
        return match["date"] or "", first * 60 + second + fraction, "minutes"
    if half:
        first = first % 12 + 12 * half.startswith(("p", "下"))
    time_s = first * 3600 + second * 60 + third + fraction - _zone_s(match["zone"])
    return match["date"] or "", time_s, "full" if match["third"] or half else "short"


def _zone_s(zone: str | None) -> int:
    if not zone:
        return 0
    digits = zone[1:].replace(":", "")
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
    return (int(hours) * 3600 + int(minutes) * 60) * (-1 if zone[0] == "-" else 1)


def _date_parts(text: str) -> list[str] | None:
    parts = re.findall(r"\d+|[a-z]{3,}", text.lower())
    parts = [part for part in parts if part.isdigit() or part[:3] in _MONTHS]
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdigit():
        return [parts[0][:4], parts[0][4:6], parts[0][6:]]
    # A spreadsheet's date cell may come with a time of midnight.
    whole = len(parts) >= 3 and not any(part.strip("0") for part in parts[3:])
    return parts[:3] if whole else None


def day_number(text: str, order: str) -> int | None:
    """Days since 1970, with day, month and year in that `order` where the text leaves doubt."""
    parts = _date_parts(text)
    if parts is None:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif not parts[0].isdigit():
        order = "mdy"
    elif not parts[1].isdigit() and order == "mdy":
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return date(int(year) + 2000 * (len(year) <= 2), number, int(day)).toordinal() - _EPOCH_DAY
    except (ValueError, OverflowError):
        return None
