"""What a line above the rows, or a sheet's name, says of all those rows."""

import re
from collections.abc import Sequence

from ballast_core._tables._cells import Cell, frame_in, line_of, numeral
from ballast_core._tables._headers import Column, Heading, read_header, words
from ballast_core._tables._units import Units, factors

Captions = dict[str, tuple[Heading, Cell]]

_NEXT_CAPTION = re.compile(r"(?:[,;]\s+|\s{2,}|\t)(?=[^\W\d][^:=：,;\t]{0,30}[:=：])")
_CAPTION = re.compile(r"(?:.*?[,;.–-]\s+)?([^:=,;]+?)\s*[:=：]\s*(.+)")
_TRIM_SIZE = r"([-+−]?\d+(?:[.,]\d+)?) ?(?:(mm|cm|m|ft|м)\b)?"
_TRIM_SIDE = r"(?:[ (]*(?:by )?(?:the )?(stern|head|bow|aft|fwd|forward|a|f)\b\)?)?"
_TRIM = re.compile(rf"(?:trim|дифферент|纵倾) ?(?:of |[:=] ?)?{_TRIM_SIZE}{_TRIM_SIDE}(.*)")
_TRIM_ALONE = re.compile(rf"{_TRIM_SIZE}{_TRIM_SIDE}(?: trim)?()")
_LEVEL = re.compile(r"even ?keel|level (?:trim|keel)|(?:zero|no) trim|ровный киль")
# A legend such as "moment to change trim 1 cm", or a limit, is no trim of the rows below.
_NO_TRIM = re.compile(r"moment|\bm(?:ct|tc)\b|(?:max\w*\.?|to|change|any) trim")
_RULE = re.compile(r"\((?:\+|positive)[^)]*\)")


def captions_in(cells: list[Cell], columns: Sequence[Column], units: Units) -> Captions:
    """As in `Tank: 6P, Density: 0.85`, or a title that names a trim."""
    line = line_of(cells, "\t")[:300]
    captioned = [column for column in columns if column.caption]
    found = trim_caption(line, columns, units)
    for part in _NEXT_CAPTION.split(line) if captioned else ():
        if match := _CAPTION.fullmatch(part.replace("\t", " ").strip()):
            name, value = match.groups()
            if rule := _RULE.search(value):
                name, value = f"{name} {rule[0]}", value.replace(rule[0], "").strip()
            for heading in read_header([name], captioned, units, {}).headings.values():
                readable = heading.column.kind == "text" or numeral(value) or frame_in(value)
                if readable or not (heading.column.soft or heading.column.key in found):
                    found[heading.column.key] = heading, value
    return found | worded_captions(line, columns, units)


def worded_captions(text: str, columns: Sequence[Column], units: Units) -> Captions:
    """As in `Heading 45°`, or `GZ for an assumed KG of 2 m`."""
    found: Captions = {}
    plain = re.sub(r"[\s_]+", " ", text.casefold().replace("−", "-").replace("º", "°"))
    for column in (column for column in columns if column.said_as):
        if match := re.search(column.said_as, plain):
            unit = "".join(words(match.groupdict().get("unit") or ""))
            factor = factors(column.kind, units).get(unit)
            heading = Heading(column, text[:60], factor or units.default(column.kind), bool(factor))
            value = match["value"].strip()
            # A title may have another decimal mark than its table, so it has no say in that.
            readings = set((numeral(value) or (None, None))[:2]) - {None}
            is_plain = column.kind != "text" and len(readings) == 1
            found[column.key] = heading, (readings.pop() or 0.0) if is_plain else value
    return found


def trim_caption(text: str, columns: Sequence[Column], units: Units) -> Captions:
    """As in `Hydrostatics at trim 1 m by the stern` or `Even keel`."""
    trims = [column for column in columns if column.caption and column.kind == "trim"]
    # In hydro-trim-1 the hyphens only part words, so its sign cannot be told.
    plain = re.sub(r"[\s_]+", " ", text.casefold()).replace("-trim-", " ")
    if not trims or _NO_TRIM.search(plain):
        return {}
    match, value = _TRIM.search(plain), None
    if match is None and (alone := _TRIM_ALONE.fullmatch(plain)):
        match = alone if alone[2] or alone[3] or not alone[1].isdigit() else None
    rule = _RULE.search(plain)
    if match and not re.match(r" ?(?:to\b|deg|°|\.\.|[-–,/] ?[-+]?\d|and\b)", match[4]):
        side = {"bow": "head", "forward": "fwd"}.get(match[3], match[3])
        value = " ".join(filter(None, (match[1], match[2], side)))
    elif _LEVEL.search(plain):
        value = "0"
    if value is None:
        return {}
    headings = read_header([f"trim {rule[0] if rule else ''}".strip()], trims, units, {}).headings
    return {heading.column.key: (heading, value) for heading in headings.values()}
