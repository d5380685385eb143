"""What a header says: which column it is, in what unit, and from where it is measured."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from ballast_core._tables._cells import numeral
from ballast_core._tables._units import FOOT_M, LONG_TON_T, Kind, Units, factors

Origin = Literal["transom", "midship"]

_WORD = re.compile(r"[a-z]+\d*|\d+|[°%]|[^\W\d_a-z]+")
_PARAMETER = re.compile(r"(?<![\d.,])(?<!m)(?<!ft)[+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d\d?\b)?")
_FILLERS = frozenset(
    re.findall(
        r"\w+",
        "per of from fr above abv base baseline bl keel line mld moulded molded mean sw salt sea "
        "seawater water total net positive pos ve to by utc local max maximum",
    )
)
# What design programs add to a name. A header that needs one of these yields to a plain one.
_LONG_FILLERS = frozenset(
    re.findall(r"\w+", "zero pt point origin ref datum displaced immersion waterline wl от оп")
)
_ORIGINS: dict[str, Origin] = {
    **dict.fromkeys(("midship", "midships", "amidships", "ms", "mid"), "midship"),
    **dict.fromkeys(("amidsh", "amidship", "миделя"), "midship"),
    **dict.fromkeys(("ap", "transom"), "transom"),
}
_SIGNS = {
    "x": {"fwd": 1, "forward": 1, "aft": -1},
    "y": {"port": 1, "ps": 1, "stbd": -1, "starboard": -1, "sb": -1},
    "trim": {"head": 1, "bow": 1, "fwd": 1, "stern": -1, "aft": -1},
}
_MOMENT_NAMES = ("fsm", "moment", "矩")
_FROM_FRAME = re.compile(r"\b(?:from|of|fr) (?:frame|fr) ?(\d+)\b")
_IN_FRAMES = re.compile(r"\b(?:frames?|frm|шп|fr(?= no| nr| number|$))\b(?: no| nr| number)?")
_SIDE_HEADER = re.compile(
    r"(?:f|a|fwd|fore|aft|p|s|port|stbd)(?:/(?:f|a|fwd|aft|p|s|c|port|stbd))+"
)
_SIGNED = (("positive", r"\+(?:ve)?(?![\w/-])"), ("negative", r"(?<!/)[-−–](?:ve)?(?!\s*\w)"))
_AMPLITUDE = frozenset(re.findall(r"\w+", "amp ampl amplitude rao raos mag magnitude abs mod"))
_RESPONSES = ("angle_a_length", "ratio", "response")
_TILT_SIDES = {
    "trim": dict.fromkeys(("head", "bow", "fwd", "fore", "forward", "f"), 1)
    | dict.fromkeys(("stern", "aft", "a"), -1),
    "angle": dict.fromkeys(("port", "ps", "p"), 1)
    | dict.fromkeys(("starboard", "stbd", "stb", "sb", "s"), -1),
}
# No ship is tabled at a trim of so few centimetres, so that unit is the corrections' own.
_LEAST_TRIM_CM = 10
_BY_PLACE = re.compile(r"#([1-9]\d{0,3})")
_UNIT_IN_NAME = {"dn": "mm", "nps": "in"}
_PER_INCH = {"tpi": LONG_TON_T / 2.54} | dict.fromkeys(("mt1", "mti"), LONG_TON_T * FOOT_M / 2.54)


class Column(NamedTuple):
    """A column that a table may have. `names` are its usual headers, without spaces or dots."""

    key: str
    kind: Kind
    names: str = ""
    required: bool | str = False
    """A word names a group of columns, of which the table needs one."""
    series: Kind | None = None
    """For a set of columns such as `KN 10°`: the kind of the number in their headers."""
    caption: bool = False
    """Whether a line such as `Tank: 6P` may give it for the rows below."""
    bare: bool = False
    """Whether the number alone heads a column of the series."""
    also: str = ""
    """Further headers, which yield to a usual one in the same table."""
    frames: str = ""
    """Further headers, under which the positions are frame numbers."""
    soft: bool = False
    """Whether a column that cannot be read leaves a doubt, and does not refuse the table."""
    by_unit: str = ""
    """Another column's headers, which are this one's if their unit says so."""
    said_as: str = ""
    """A pattern by which a title or a sheet's name gives it: groups `value` and perhaps `unit`."""
    adds_up: bool = False
    """Whether its rows are summed, so that a cell merged over several is in doubt."""
    follows: str = ""
    """The key of a column beside which this one is only a check."""
    turns: bool = False
    """Whether its table may have a row for each column."""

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
    yields: bool = False
    """Whether a plainer header of the same column goes before it."""
    in_frames: bool = False
    from_frame: float | None = None
    as_moment: bool = False
    """Whether an inertia is tabled as a moment, and so holds a density."""
    unit: str = ""
    """As `factors` spells it."""
    parameter_has_unit: bool = False
    parameter_side: int | None = None
    """1 or -1, if the header says that its number is to port or by the head, or the opposite."""


class HeaderError(Exception):
    """A header that names a column, but cannot be read for certain."""

    def __init__(self, cause: str, *, fatal: bool) -> None:
        super().__init__(cause)
        self.fatal = fatal


class HeaderLine(NamedTuple):
    headings: dict[int, Heading]
    """By position."""
    problems: list[str]
    """What refuses the table."""
    objections: dict[int, str]
    """Why a column that looks like one of ours is not read."""


def words(text: str) -> list[str]:
    return list(_words(text))


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    return tuple(_WORD.findall(plain.replace("^", "")))


def is_side_header(text: str) -> bool:
    """As in F/A or P/S, above a column of letters."""
    return bool(_SIDE_HEADER.fullmatch(re.sub(r"[\s.()]", "", text.casefold())))


def read_header(
    texts: Sequence[str], columns: Sequence[Column], units: Units, chosen: Mapping[str, str]
) -> HeaderLine:
    """`chosen` names the header of a column, or its place as in #3, if the usual do not serve."""
    usual, series = _spellings(tuple(columns), tuple(chosen.items()))
    line = HeaderLine({}, [], {})
    single = {c.key: c for c in columns if c.key in chosen and not c.series}
    places = {int(at[1]) - 1: key for key in single if (at := _BY_PLACE.fullmatch(chosen[key]))}
    named = {key: chosen[key] for key in single if key not in places.values()}
    for place, text in enumerate(texts):
        if place in places:
            line.headings[place] = _at_place(single[places[place]], text, place, units)
            continue
        if not 0 < len(text) < 200 or ("" not in series and not chosen and numeral(text)):
            continue
        own = _own(text, texts, named)
        spellings = usual | {name: single[key] for key, name in own.items()} if own else usual
        try:
            is_own = any(words(text) == words(named[key]) for key in own)
            if heading := _understood(text, spellings, {} if is_own else series, units, own):
                line.headings[place] = heading
        except HeaderError as error:
            line.objections[place] = str(error)
            if error.fatal:
                line.problems.append(f"column {text!r}: {error}")
    _drop_rivals(line)
    found = {heading.column.key for heading in line.headings.values()}
    line.problems.extend(f"there is no column {chosen[k]!r}" for k in chosen if k not in found)
    absent = {
        name: each for name, each in usual.items() if each.key not in found and "?" not in name
    }
    for place, text in enumerate(texts if found else ()):
        if place not in line.headings and (name := _misspelt(text, absent)):
            hint = f"did you mean {absent[name].key!r}?"
            line.objections.setdefault(place, hint)
            if _is_plain(absent[name], name):
                line.problems.append(f"unknown column {text!r}; {hint}")
    return line


@cache
def _spellings(
    columns: tuple[Column, ...], chosen: tuple[tuple[str, str], ...]
) -> tuple[dict[str, Column], dict[str, Column]]:
    """Of the single columns that the user has not named, and of the series.

    A spelling that only a unit can give to a column ends in a question mark.
    """
    named = dict(chosen)
    single = {
        spelling: column
        for column in columns
        for spelling in (*column.spellings, *column.also.split(), *column.frames.split())
        if spelling and not column.series and column.key not in named
    }
    single |= {f"{name}?": c for c in columns for name in c.by_unit.split() if c.key not in named}
    series = {
        spelling: column
        for column in columns
        for spelling in (*column.spellings, *column.frames.split())
        if column.series and (spelling or column.bare)
    }
    series |= {"".join(words(named[c.key])): c for c in columns if c.series and c.key in named}
    return single, series


def _at_place(column: Column, text: str, place: int, units: Units) -> Heading:
    text = text or f"#{place + 1}"
    unit = _bracketed(text, column, units)
    return _qualified(column, text, "", unit, units) or Heading(column, text, 1.0)


def with_unit(heading: Heading, unit: str, units: Units) -> Heading:
    """In the unit that the user states. Raises ValueError if it does not suit the column."""
    found = _qualified(heading.column, unit, "", words(unit), units)
    if found is None or not found.has_unit:
        raise ValueError(f"units: {unit!r} is not a unit that {heading.column.key} can have")
    if heading.has_unit and heading.factor != found.factor:
        raise ValueError(f"units: {heading.text!r} states another unit than {unit!r}")
    return heading._replace(
        factor=found.factor, has_unit=True, unit=found.unit, as_moment=found.as_moment
    )


def _is_plain(column: Column, name: str) -> bool:
    return not column.soft and name in column.spellings


def _own(text: str, texts: Sequence[str], chosen: Mapping[str, str]) -> dict[str, str]:
    """The chosen headers that `text` may be. Letter case counts where the file has it exactly."""

    def exactly(header: str, candidate: str) -> bool:
        wanted = re.findall(r"[^\W_]+", header)
        return re.findall(r"[^\W_]+", candidate)[: len(wanted)] == wanted

    return {
        key: "".join(words(header))
        for key, header in chosen.items()
        if text == header
        or (
            header not in texts
            and (exactly(header, text) or not any(exactly(header, other) for other in texts))
        )
    }


def _understood(
    text: str,
    spellings: Mapping[str, Column],
    series: Mapping[str, Column],
    units: Units,
    own: Mapping[str, str],
) -> Heading | None:
    if is_side_header(text) and "".join(words(text)) not in own.values():
        return None
    variants = []
    for word, sign in _SIGNED:  # words() drops the sign of "Shear +"
        signed = re.sub(sign, f" {word} ", text)
        if signed != text and any(c.key.endswith(word) for c in spellings.values()):
            variants.append(signed)
    corner = re.fullmatch(r"(.+?)\s*[\\/]\s*(\w\w+).*", text)
    if corner and "" in series and corner[2].casefold() in series:
        variants.append(corner[1])
    for variant in variants:
        if heading := _heading(variant, spellings, units, own):
            return heading._replace(text=text)
    heading = _in_series(text, series, units) or _heading(text, spellings, units, own)
    # The short name may follow a long one, as in "Immersion (TPc) tonne/cm".
    short = re.search(r"\w\s*\(([A-Za-z]{3,4})\)(.*)", text)
    if heading is None and short and short[1].casefold() in spellings:
        with suppress(HeaderError):
            heading = _heading(f"{short[1]} {short[2]}", spellings, units, own)
        return heading and heading._replace(text=text, yields=True)
    return heading


def _drop_rivals(line: HeaderLine) -> None:
    rivals: dict[tuple[str, float | None, int | None], list[int]] = {}
    for place, heading in line.headings.items():
        rivals.setdefault(
            (heading.column.key, heading.parameter, heading.parameter_side), []
        ).append(place)
    for (key, *_), places in rivals.items():
        best = [place for place in places if not line.headings[place].yields] or places
        first = line.headings[best[0]]
        if len(best) > 1:
            cause = (
                f"both {first.text!r} and {line.headings[best[1]].text!r} give {key}; remove "
                f'one, or choose with columns = {{ {key} = "HEADER" }}'
            )
            if first.column.soft or (first.yields and not first.column.required):
                line.objections.update(dict.fromkeys(best, cause))
                best = []
            else:
                line.problems.append(cause)
        for place in set(places) - set(best):
            del line.headings[place]


def _heading(
    text: str, spellings: Mapping[str, Column], units: Units, own: Mapping[str, str]
) -> Heading | None:
    parts = words(text)
    objection = None
    for count in range(len(parts), 0, -1):
        name = "".join(parts[:count])
        other = spellings.get(f"{name}?")
        heading = other and _qualified(other, text, name, parts[count:], units)
        if heading and heading.has_unit:
            return heading._replace(yields=True)
        column = spellings.get(name)
        if column is None:
            continue
        rest, is_own = parts[count:], column.key in own
        if is_own:  # the chosen header may hold its unit
            rest = rest or [each for each in parts[-1:] if each in factors(column.kind, units)]
            rest = rest if parts[count:] else _bracketed(text, column, units) or rest
        elif _ends_in_unit(text, parts[:count], column, units):
            continue
        heading = _qualified(column, text, name, rest, units)
        if heading is None and column.kind in ("text", "time"):
            if not _in_brackets(text, rest):
                return None
            heading = Heading(column, text, 1.0)
        if heading:
            return heading._replace(yields=not is_own and (heading.yields or _yields(column, name)))
        if column.kind in _RESPONSES and is_phase(text):
            return None
        if _in_brackets(text, rest) or "".join(rest) in factors("length", units):
            cause = f"{' '.join(rest)!r} is not a unit or a datum that {column.key} can have"
            objection = HeaderError(cause, fatal=is_own or _is_plain(column, name))
    if objection:
        raise objection
    return None


def is_phase(text: str) -> bool:
    return bool(re.search(r"pha|\b(?:ph|arg|lag|lead)\b", " ".join(words(text))))


def is_part_of_response(text: str) -> bool:
    """As in Amp and Phase, which stand side by side under the name of one motion."""
    return is_phase(text) or not _AMPLITUDE.isdisjoint(words(text))


def _yields(column: Column, name: str) -> bool:
    return name not in column.spellings


def _ends_in_unit(text: str, name: list[str], column: Column, units: Units) -> bool:
    """TK (m) is not TKM, nor B (m) BM. Single letters outside brackets are one name: K.M."""
    if column.kind == "count":  # No. off
        return False
    if len(name) < 2 or name[-1] not in factors(column.kind, units) | factors("length", units):
        return False
    if _in_brackets(text, words(text)[len(name) - 1 :]):
        return True
    return name[-1] in factors(column.kind, units) and any(len(word) > 1 for word in name)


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
    origin, sign, unit, yields = None, None, [], False
    rest, in_frames, from_frame = _frames(column, text, name, rest)
    if column.kind in _RESPONSES:
        rest = [word for word in rest if word not in _AMPLITUDE]
    for place, word in enumerate(rest):
        if column.kind == "x" and word in _ORIGINS:
            origin = _ORIGINS[word]
        elif word in _SIGNS.get(column.kind, ()):
            sign = sign or _SIGNS[column.kind][word]
        elif (
            word in _LONG_FILLERS and (word not in ("wl", "waterline") or column.key == "centre")
        ) or (column.key == "draught" and (word == "at" or _ORIGINS.get(word) == "midship")):
            yields = True
        elif word not in _FILLERS and not (word == "in" and _is_preposition(rest, place)):
            unit.append(word)
    # "-aft" and "+fwd" say the same.
    if sign and re.search(r"(?:^|[\s(\[,])[-−](?:ve)?\s?[a-z]", text.casefold().split("+")[0]):
        sign = -sign
    spelling, known = "".join(unit) or _UNIT_IN_NAME.get(name, ""), factors(column.kind, units)
    if "ton" in unit or "tons" in unit:
        in_feet = units.length_m == FOOT_M or not {"ft", "feet", "foot", "in"}.isdisjoint(unit)
        if in_feet and units.mass_t == 1 and not {"long", "short", "metric"} & set(unit):
            cause = "these may be long tons or tonnes; write LT or t"
            raise HeaderError(cause, fatal=not column.soft)
    found = Heading(column, text, 1.0, bool(spelling), origin, sign, None, yields)
    found = found._replace(in_frames=in_frames and not spelling, from_frame=from_frame)
    if spelling:
        as_moment = spelling in factors("moment", units)
        factor = known.get(spelling)
        return found._replace(factor=factor, as_moment=as_moment, unit=spelling) if factor else None
    named = any(word in name for word in _MOMENT_NAMES)
    as_moment = named if units.inertia_as_moment is None else units.inertia_as_moment
    default = units.default(column.kind, named_moment=named)
    return found._replace(factor=_PER_INCH.get(name, default), as_moment=as_moment)


def _frames(
    column: Column, text: str, name: str, rest: list[str]
) -> tuple[list[str], bool, float | None]:
    """`rest` without its words on frames, whether the cells are frames, and a frame as datum."""
    if column.kind != "x":
        return rest, False, None
    line = " ".join(rest)
    if datum := _FROM_FRAME.search(line):
        sign = -1 if re.search(rf"[-−]{datum[1]}\b", text) else 1
        return _FROM_FRAME.sub("", line).split(), False, sign * float(datum[1])
    if name in column.frames.split():
        return [word for word in rest if word not in ("no", "nr", "number")], True, None
    return _IN_FRAMES.sub("", line).split(), bool(_IN_FRAMES.search(line)), None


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
    name = "".join(before[:count])
    # A header that spans the series holds its unit: "Draught (m)" above 1, 2 and 3.
    if before[count:] and _is_of_parameter(before[-1], column, units) and not own.keys() & after:
        after.insert(0, before.pop())
    stated = bool(after) and after[0] in own
    value = float(number[0].replace(",", "."))
    if column.kind == "gauging" and after in (["cm"], ["mm"]) and abs(value) < _LEAST_TRIM_CM:
        stated = False
    in_frames = name in column.frames.split() and not stated
    scale = own[after.pop(0)] if stated else 1.0 if in_frames else units.default(column.series)
    rest = [*before[count:], *after]
    if column.kind not in _RESPONSES:
        rest = [word for word in rest if word not in factors("angle", units)]
    sides = _TILT_SIDES.get(column.series, {}) if column.kind in ("gauging", "volume") else {}
    side = next((sides[word] for word in rest if word in sides), None)
    rest = [word for word in rest if word not in sides and word != "the"]
    if column.kind in _RESPONSES and is_phase(text):
        return None
    heading = _qualified(column, text, "", rest, units)
    if heading is None and count:
        cause = f"{' '.join(rest)!r} is not a unit that {column.key} can have"
        raise HeaderError(cause, fatal=not column.soft)
    return heading and heading._replace(
        parameter=value * scale, in_frames=in_frames, parameter_has_unit=stated, parameter_side=side
    )


def _is_of_parameter(unit: str, column: Column, units: Units) -> bool:
    """Whether a unit before the number in a header is that number's, and not the cells'."""
    if column.series is None or unit not in factors(column.series, units):
        return False
    if column.kind == "gauging":
        return unit not in ("cm", "mm", "in") and not column.key.endswith("correction")
    return column.kind == "response" or unit not in factors(column.kind, units)


def _misspelt(text: str, absent: Mapping[str, Column]) -> str | None:
    """A column that was nearly recognised must not be passed over."""
    parts = words(text)
    for name in ("".join(parts), "".join(parts[:-1])):
        near = difflib.get_close_matches(name, absent, n=1, cutoff=0.87) if len(name) > 5 else []
        if near and (name != near[0] or _is_plain(absent[name], name)):
            return near[0]
    return None
