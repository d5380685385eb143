"""What a header says: which column it is, in what unit, and from where it is measured."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from ballast_core._tables._units import FOOT_M, LONG_TON_T, Kind, Units, factors

Origin = Literal["transom", "midship"]

_WORD = re.compile(r"[a-z]+\d*|\d+|[°%]|[^\W\d_a-z]+")
_PARAMETER = re.compile(r"(?<![\d.,])(?<!m)(?<!ft)[+-]?\d+(?:[.,]\d+)?")
_FILLERS = frozenset(
    re.findall(
        r"\w+",
        "per of from fr above abv base baseline bl keel line mld moulded molded mean sw salt sea "
        "seawater water total net positive pos ve to by utc local max maximum",
    )
)
_ORIGINS: dict[str, Origin] = {
    **dict.fromkeys(("midship", "midships", "amidships", "ms", "mid"), "midship"),
    **dict.fromkeys(("ap", "transom"), "transom"),
}
_SIGNS = {
    "x": {"fwd": 1, "forward": 1, "aft": -1},
    "y": {"port": 1, "ps": 1, "stbd": -1, "starboard": -1, "sb": -1},
    "trim": {"head": 1, "bow": 1, "fwd": 1, "stern": -1, "aft": -1},
}
_MOMENT_NAMES = ("fsm", "moment", "矩")
_PER_INCH = {"tpi": LONG_TON_T / 2.54} | dict.fromkeys(("mt1", "mti"), LONG_TON_T * FOOT_M / 2.54)


class Column(NamedTuple):
    """A column that a table may have. `names` are its usual headers, without spaces or dots."""

    key: str
    kind: Kind
    names: str = ""
    required: bool = False
    series: Kind | None = None
    """For a set of columns such as `KN 10°`: the kind of the number in their headers."""
    caption: bool = False
    """Whether a line such as `Tank: 6P` may give it for the rows below."""
    bare: bool = False
    """Whether the number alone heads a column of the series."""

    @property
    def spellings(self) -> list[str]:
        return [self.key.replace("_", ""), *self.names.split(), ""]


class Heading(NamedTuple):
    """One header, understood."""

    column: Column
    text: str
    factor: float
    has_unit: bool = False
    origin: Origin | None = None
    sign: int | None = None
    """1 or -1, if the header says which way is positive."""
    parameter: float | None = None


class HeaderError(Exception):
    """A header that names a column, but cannot be read for certain."""


def words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    return _WORD.findall(plain.replace("^", ""))


def read_header(
    texts: Sequence[str], columns: Sequence[Column], units: Units, chosen: Mapping[str, str]
) -> tuple[dict[int, Heading], list[str]]:
    """The headings by position, and what is wrong with the rest.

    `chosen` names the header of a column, where the usual ones do not serve.
    """
    own = {key: "".join(words(header)) for key, header in chosen.items()}
    spellings = {
        spelling: column
        for column in columns
        for spelling in ([own[column.key]] if column.key in own else column.spellings)
        if spelling and not column.series
    }
    series = {
        spelling: column
        for column in columns
        for spelling in column.spellings
        if column.series and (spelling or column.bare)
    }
    headings, problems, unknown = {}, [], []
    for place, text in enumerate(texts):
        try:
            heading = None
            if 0 < len(text) < 200:
                heading = _in_series(text, series, units) or _heading(text, spellings, units, own)
        except HeaderError as error:
            problems.append(f"column {text!r}: {error}")
            continue
        if heading:
            headings[place] = heading
        elif text:
            unknown.append(text)
    seen: dict[tuple[str, float | None], str] = {}
    for heading in headings.values():
        key = heading.column.key
        if (key, heading.parameter) in seen:
            problems.append(
                f"both {seen[key, heading.parameter]!r} and {heading.text!r} give {key}; remove "
                f'one, or choose with columns = {{ {key} = "HEADER" }}'
            )
        seen[key, heading.parameter] = heading.text
    found = {key for key, _ in seen}
    absent = {name: each for name, each in spellings.items() if each.key not in found}
    problems += [f"there is no column {chosen[key]!r}" for key in chosen if key not in found]
    return headings, problems + [hint for text in unknown if (hint := _misspelt(text, absent))]


def _heading(
    text: str, spellings: Mapping[str, Column], units: Units, own: Mapping[str, str]
) -> Heading | None:
    parts = words(text)
    objection = None
    for count in range(len(parts), 0, -1):
        name = "".join(parts[:count])
        column = spellings.get(name)
        if column is None:
            continue
        rest = parts[count:]
        if column.key in own:  # the chosen header may hold its unit
            rest = rest or [each for each in parts[-1:] if each in factors(column.kind, units)]
            rest = rest if parts[count:] else _bracketed(text, column, units) or rest
        heading = _qualified(column, text, name, rest, units)
        if heading or column.kind in ("text", "time"):
            return heading or (Heading(column, text, 1.0) if _in_brackets(text, rest) else None)
        if _in_brackets(text, rest) or "".join(rest) in factors("length", units):
            objection = f"{' '.join(rest)!r} is not a unit or a datum that {column.key} can have"
    if objection:
        raise HeaderError(objection)
    return None


def _bracketed(text: str, column: Column, units: Units) -> list[str]:
    inside = words(re.split(r"[(\[]", text)[-1])
    return inside if "".join(inside) in factors(column.kind, units) else []


def _in_brackets(text: str, rest: list[str]) -> bool:
    outside = words(re.sub(r"[(\[（].*?(?:[)\]）]|$)|[,/].*", " ", text))
    return len(outside) <= len(words(text)) - len(rest)


def _qualified(
    column: Column, text: str, name: str, rest: list[str], units: Units
) -> Heading | None:
    """`rest`, the words after the name, must be a unit and words of position."""
    origin, sign, unit = None, None, []
    for place, word in enumerate(rest):
        if column.kind == "x" and word in _ORIGINS:
            origin = _ORIGINS[word]
        elif word in _SIGNS.get(column.kind, ()):
            sign = sign or _SIGNS[column.kind][word]
        elif word not in _FILLERS and not (word == "in" and _is_preposition(rest, place)):
            unit.append(word)
    # "-aft" and "+fwd" say the same.
    if sign and re.search(r"(?:^|[\s(\[,])[-−](?:ve)?\s?[a-z]", text.casefold().split("+")[0]):
        sign = -sign
    spelling, known = "".join(unit), factors(column.kind, units)
    if "ton" in unit or "tons" in unit:
        in_feet = units.length_m == FOOT_M or not {"ft", "feet", "foot", "in"}.isdisjoint(unit)
        if in_feet and units.mass_t == 1 and not {"long", "short", "metric"} & set(unit):
            raise HeaderError("these may be long tons or tonnes; write LT or t")
    if spelling:
        factor = known.get(spelling)
        return Heading(column, text, factor, True, origin, sign) if factor else None
    default = units.default(column.kind, named_moment=any(word in name for word in _MOMENT_NAMES))
    return Heading(column, text, _PER_INCH.get(name, default), False, origin, sign)


def _is_preposition(rest: list[str], place: int) -> bool:
    return place < len(rest) - 1 and rest[place + 1] not in ("from", "above", "2", "3", "4")


def _in_series(text: str, spellings: Mapping[str, Column], units: Units) -> Heading | None:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().replace("−", "-")
    number = _PARAMETER.search(plain)
    if number is None:
        return None
    before = [word for word in words(plain[: number.start()]) if word != "at"]
    named = (count for count in range(len(before), -1, -1) if "".join(before[:count]) in spellings)
    count = next(named, None)
    column = None if count is None else spellings["".join(before[:count])]
    if column is None or column.series is None:
        return None
    after = words(plain[number.end() :])
    own = factors(column.series, units)
    scale = own[after.pop(0)] if after and after[0] in own else units.default(column.series)
    rest = [word for word in (*before[count:], *after) if word not in factors("angle", units)]
    heading = _qualified(column, text, "", rest, units)
    if heading is None and count:
        raise HeaderError(f"{' '.join(rest)!r} is not a unit that {column.key} can have")
    return heading and heading._replace(parameter=float(number[0].replace(",", ".")) * scale)


def _misspelt(text: str, absent: Mapping[str, Column]) -> str | None:
    """A column that was nearly recognised must not be passed over."""
    parts = words(text)
    for name in {"".join(parts), "".join(parts[:-1])}:
        near = difflib.get_close_matches(name, absent, n=1, cutoff=0.87) if len(name) > 5 else []
        if near:
            return f"unknown column {text!r}; did you mean {absent[near[0]].key!r}?"
    return None
