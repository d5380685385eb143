"""Which signal a header or a tag stands for, in what unit and with which sign."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ballast_bridges._tagmap import valve_names
from ballast_console._replay._logs import _spellings as usual
from ballast_console._replay._logs._map import LogMap, TagEntry
from ballast_console._replay._logs._signals import GAUGES, Signal, signals_of
from ballast_core import InputError
from ballast_core._model import unknown
from ballast_core._tables import Column, Units, factors, matches, words
from ballast_core.vessel import SEA, Scenario

_BRACKETS = re.compile(r"[(\[（](.*?)(?:[)\]）]|$)")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_SIDE_LETTERS = {"port": "p", "ps": "p", "stbd": "s", "starboard": "s", "sb": "s", "stb": "s"}
_SIDES = {
    "heel": dict.fromkeys(("port", "ps"), 1) | dict.fromkeys(("stbd", "starboard", "sb"), -1),
    "trim": dict.fromkeys(("head", "bow", "fwd"), 1) | dict.fromkeys(("stern", "aft"), -1),
    "slew": dict.fromkeys(("cw", "clockwise"), 1)
    | dict.fromkeys(("ccw", "anticlockwise", "counterclockwise"), -1),
}
_SIGN_WORDS = frozenset(words("positive negative neg ve to by the up down side"))
# Outside brackets these are more likely a transmitter or a side than tons, feet or litres.
_INSTRUMENTS = frozenset(("lt", "st", "ft", "l", "mt", "te"))
# Motion sensors report roll positive port up, and pitch positive bow up.
_SENSOR_WORDS = frozenset(("roll", "rollangle", "pitch", "pitchangle"))


class Meaning(NamedTuple):
    """Our value is `sign` × `factor` × the logged one, plus `offset`."""

    signal: Signal
    factor: float = 1.0
    unit: str = ""
    """As stated; empty if nobody stated one."""
    sign: int | None = None
    """None if nobody stated one."""
    offset: float = 0.0
    rank: int = 1
    """Of several that give one signal, the lowest is taken."""
    inverted: bool = False
    """Whether a state is logged as its opposite."""
    by_sensor: bool = False
    """Whether the sign is only a motion sensor's usual one."""


class Unclear(NamedTuple):
    """A header that looks as if it gave a signal, and cannot be read for certain."""

    keys: Sequence[str]
    """It does not matter if another gives one of these."""
    cause: str


def sides_of(key: str) -> Mapping[str, int]:
    return next((sides for word, sides in _SIDES.items() if word in key.split("_")), {})


def _parts(text: str) -> tuple[list[str], list[str]]:
    """The words outside brackets, and those inside."""
    outside = _CAMEL.sub(" ", _BRACKETS.sub(" ", text))
    return words(outside), words(" ".join(_BRACKETS.findall(text)))


def _atoms(parts: Sequence[str]) -> list[str]:
    """So that `No.2 Port` holds `2P`."""
    split = re.findall(r"\d+|\D+", " ".join(parts).replace(" ", "\0"))
    atoms = [atom for each in split for atom in each.split("\0") if atom]
    return [(a.lstrip("0") or "0") if a.isdigit() else _SIDE_LETTERS.get(a, a) for a in atoms]


def _spelt(columns: Sequence[Column]) -> dict[str, list[tuple[str, int]]]:
    found: dict[str, list[tuple[str, int]]] = {}
    for column in columns:
        for rank, names in ((1, column.spellings), (2, column.also.split())):
            for name in dict.fromkeys(filter(None, names)):
                found.setdefault(name, []).append((column.key, rank))
    return found


_FRAME, _GENERAL = _spelt(usual.FRAME), _spelt(usual.GENERAL)
_CLOCK_WORDS = frozenset(words("utc gmt local lt ship plc system z"))


class FrameColumn(NamedTuple):
    key: str
    rank: int
    unit_s: float | None = None
    owner: str = ""
    """What else a time or quality column's header says, such as `Slew` in `Slew quality`."""


class Meanings:
    """Raises InputError if the map names a signal that the vessel does not have."""

    def __init__(self, scenario: Scenario | None, stated: LogMap) -> None:
        self.signals, self._map = signals_of(scenario), stated
        known = [*self.signals, *(column.key for column in usual.FRAME)]
        for key in stated.tags.keys() - known:
            raise InputError(f"the log's map or options: {unknown('key', key, known)}")
        vessel = scenario.vessel if scenario else None
        self._tanks = [tank.name for tank in vessel.tanks] if vessel else []
        self._pumps = [pump.name for pump in vessel.pumps] if vessel else []
        self._valves = valve_names(vessel) if vessel else []
        self.ends = [*self._tanks, SEA]
        self.unmet = {key: entry.name for key, entry in stated.tags.items() if entry.name}
        """The names in the map that no file has had so far."""
        self._named = dict(self.unmet)
        self._atoms = {n: _atoms(words(n)) for n in (*self._tanks, *self._pumps, *self._valves)}

    def is_ignored(self, header: str) -> bool:
        bare = _BRACKETS.sub("", header)
        return any(matches(text, each) for each in self._map.ignore for text in (header, bare))

    def _named_key(self, header: str) -> str | None:
        spellings = words(header), words(_BRACKETS.sub(" ", header))
        found = (key for whole in spellings for key, n in self._named.items() if words(n) == whole)
        key = next(found, None)
        self.unmet.pop(key or "", None)
        return key

    def frame(self, header: str) -> FrameColumn | None:
        """The column's part in the table's shape, if it has one."""
        if self.is_ignored(header):
            return None
        outside, inside = _parts(header)
        times_s = factors("time", Units())
        unit_s = times_s.get("".join(inside))
        if len(outside) > 1 and outside[-1] in times_s:
            unit_s = times_s[outside.pop()]
        if named := self._named_key(header):
            stated = self._map.tags[named].unit
            unit_s = times_s.get(stated, unit_s) if stated else unit_s
            return None if named in self.signals else FrameColumn(named, 0, unit_s)
        name = "".join(word for word in outside if word not in _CLOCK_WORDS)
        is_utc = not {"utc", "gmt"}.isdisjoint((*outside, *inside))
        for key, rank in _FRAME.get(name or "time" * is_utc, ()):
            if key not in self._named:
                return FrameColumn(key, 2 * rank - is_utc + bool(unit_s), unit_s)
        for key, rank in _FRAME.get(outside[-1], ()) if len(outside) > 1 else ():
            if key == "quality" or outside[-1] in ("time", "timestamp"):
                return FrameColumn(key, 2 * rank, unit_s, "".join(outside[:-1]))
        return None

    def of(self, header: str, unit: str = "") -> Meaning | Unclear | None:
        """`unit` is from a row or a column of units. Raises InputError if the map contradicts."""
        if self.is_ignored(header):
            return None
        if words(unit) and isinstance(alone := self.of(header), Meaning):
            own, below = map(alone.signal.factor, (alone.unit, unit))
            if own and own == below:
                return alone
        text = f"{header} ({unit})" if words(unit) else header
        if key := self._named_key(header):
            signal = self.signals.get(key)
            return signal and self._as_named(text, signal, _unit_in(text, signal))
        if signal := self.signals.get(header.removeprefix("'")):  # as our own files spell it
            return None if signal.key in self._named else self._as_named(text, signal, unit)
        found = None
        for candidate in _shortened(text):
            found = self._recognised(candidate) or found
            if isinstance(found, Meaning):
                return None if found.signal.key in self._named else found
        return found or self._suspected(text)

    def _as_named(self, text: str, signal: Signal, unit: str) -> Meaning | Unclear:
        """With no `unit`, the key states it."""
        found = self._measured(text, signal, unit, 0)
        return found._replace(unit=found.unit or "stated") if isinstance(found, Meaning) else found

    def _measured(self, text: str, signal: Signal, unit: str, rank: int) -> Meaning | Unclear:
        key, entry = signal.key, self._map.tags.get(signal.key, TagEntry())
        factor = signal.factor(unit) if unit else 1.0
        if entry.unit:
            mapped = signal.factor(entry.unit)
            if mapped is None:
                raise InputError(f"{entry.unit!r} is not a unit that {key} can have")
            if unit and factor not in (None, mapped) and unit not in ("ton", "tons"):
                raise InputError(f"{text!r} states its unit, and that is not {entry.unit!r}")
            unit, factor = entry.unit, mapped
        if factor is None:
            return Unclear([key], f"{unit!r} is not a unit that {key} can have")
        sign, by_sensor = entry.sign or _stated_sign(text, key), False
        if sign == 0:
            return Unclear([key], "it names a side, but not which way is positive")
        if sign is None and sides_of(key) and not _SENSOR_WORDS.isdisjoint(_parts(text)[0]):
            sign, by_sensor = -1, True
        if signal.is_state and sign == -1:
            return Meaning(signal, factor * entry.scale, unit, rank=rank, inverted=True)
        return Meaning(
            signal, factor * entry.scale, unit, sign, entry.offset, rank, False, by_sensor
        )

    def _recognised(self, text: str) -> Meaning | Unclear | None:
        outside, inside = _parts(text)
        kept = [word for word in outside if word not in usual.NOISE]
        doubt = None
        for count in range(len(kept), 0, -1):
            for key, rank in _GENERAL.get("".join(kept[:count]), ()):
                rest, signal = _without_signs(kept[count:], key), self.signals[key]
                if rest and (signal.is_state or not signal.factor(" ".join(rest))):
                    continue
                stated = [
                    w for w in _without_signs(inside, key) if w not in usual.NOISE or w == "in"
                ]
                found = self._measured(text, signal, " ".join(rest or stated), rank)
                if isinstance(found, Meaning):
                    return found
                doubt = doubt or found
        atoms = _atoms([word for word in (*outside, *inside) if word not in usual.NOISE])
        return self._of_machine(text, atoms) or self._of_tank(text, atoms) or doubt

    def _beside(self, atoms: list[str], names: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
        """Each name that the atoms hold, the longest first, with the atoms that are left."""
        for name in sorted(names, key=lambda each: -len(self._atoms[each])):
            own = self._atoms[name]
            own = [atom for atom in own if atom not in usual.NOISE] or own
            for start in range(len(atoms) - len(own) + 1):
                if own and atoms[start : start + len(own)] == own:
                    yield name, atoms[:start] + atoms[start + len(own) :]

    def _of_machine(self, text: str, atoms: list[str]) -> Meaning | Unclear | None:
        pumps = list(self._beside(atoms, self._pumps))
        if not pumps and "pump" in atoms[:-1]:  # as `Pump 2` for BP2
            place = atoms.index("pump")
            numbered = [n for n in self._pumps if self._atoms[n][-1:] == [atoms[place + 1]]]
            pumps = [(n, atoms[:place] + atoms[place + 2 :]) for n in numbered if not numbered[1:]]
        for found, noise, roles in (
            (pumps, usual.PUMP_NOISE, usual.PUMP_WORDS),
            (self._beside(atoms, self._valves), usual.VALVE_NOISE, usual.VALVE_WORDS),
        ):
            for name, left in found:
                role, *unit = [a for a in left if a not in noise and a != "rate"] or [""]
                if role in roles:
                    signal = self.signals[f"{name}_{roles[role][0]}"]
                    if unit and (signal.quantity in ("flag", "end") or usual.ABOUT & {*unit}):
                        continue
                    meaning = self._measured(text, signal, "".join(unit), 1 + roles[role][1])
                    if isinstance(meaning, Meaning) and roles[role][1]:
                        return meaning._replace(inverted=not meaning.inverted)
                    return meaning
        return None

    def _of_tank(self, text: str, atoms: list[str]) -> Meaning | Unclear | None:
        for name, left in self._beside(atoms, self._tanks):
            said = {atom for atom in left if atom in usual.TANK_WORDS}
            unit = "".join(a for a in left if a not in said and a not in usual.TANK_NOISE)
            if unit in _INSTRUMENTS and unit != "".join(_parts(text)[1]):
                unit = ""
            keys = [f"{name}_{ending}" for ending in GAUGES]
            passed_over = {"sounding_m" if "ullage" in said else "ullage_m"}
            passed_over |= {"percent" if said & {"level", "lvl", "sounding"} else "level_percent"}
            if "ullage" in said:  # the room that is left, in any other unit, is not the contents
                passed_over = GAUGES.keys() - {"ullage_m"}
            for ending, key in zip(GAUGES, keys, strict=True):
                is_stated = not unit and key in self._map.tags
                if is_stated or (ending not in passed_over and self.signals[key].factor(unit)):
                    return self._measured(text, self.signals[key], unit, 1)
            if not unit or (said and usual.ABOUT.isdisjoint(left)):
                way = f'say --column "{name}_t=HEADER", or {name}_m3, {name}_sounding_m and so on'
                return Unclear(keys, f"it names tank {name}, but no unit of its contents; {way}")
        return None

    def _suspected(self, text: str) -> Unclear | None:
        outside, inside = _parts(text)
        if not usual.ABOUT.isdisjoint((*outside, *inside)):
            return None
        in_tonnes = self.signals["hook_t"].factor(" ".join(inside or outside[-1:]))
        for key, hints in usual.HINTS.items():
            if not set(hints).isdisjoint(outside) and (key != "aux_hook_t" or in_tonnes):
                keys = {"trim_deg": [key, "trim_m"], "aux_hook_t": []}.get(key, [key])
                what = "a hook's load" if key == "aux_hook_t" else key
                return Unclear(keys, f"it looks like {what}; name it with --column {key}=HEADER")
        return None


def _unit_in(text: str, signal: Signal) -> str:
    """Of a name that means nothing to us: what its brackets hold, or a last word that fits."""
    if stated := _without_signs(_parts(text)[1], signal.key):
        return " ".join(stated)
    _, *later = re.split(r"[\s_.,]+", _BRACKETS.sub("", text).strip())
    last = later[-1].casefold() if later else ""
    return last if last and last not in _INSTRUMENTS and signal.factor(last) else ""


def _shortened(text: str) -> Iterator[str]:
    """A tag's name, and then without each leading part of its path, as in PLC1.DB10.Slew."""
    yield text
    head = re.split(r"[(\[（]", text, maxsplit=1)[0]
    for mark in re.finditer(r"[./\\:=!]+(?=\w\w)", head):
        dropped = _parts(text[: mark.start()])[0]
        telling = usual.ABOUT | {*usual.HINTS["aux_hook_t"], "boom", "jib", "hook2", "hoist2"}
        if telling.isdisjoint(dropped):
            yield text[mark.end() :]


def _without_signs(parts: Sequence[str], key: str) -> list[str]:
    sides = sides_of(key)
    return [word for word in parts if not (sides and (word in sides or word in _SIGN_WORDS))]


def _stated_sign(text: str, key: str) -> int | None:
    """As in `+ to stbd` or `port+/stbd-`. It is 0 if a side is named without a sign."""
    known = sides_of(key)
    tokens = re.findall(r"[+−]|-(?!\w*_)|[a-z]+", _CAMEL.sub(" ", text).casefold())
    sides = [known[token] for token in tokens if token in known]
    if not sides:
        return None
    marks = {"+": 1, "positive": 1, "pos": 1, "negative": -1, "neg": -1, "−": -1}
    if len(sides) > 1:
        marks["-"] = -1
    signs = [marks[token] for token in tokens if token in marks]
    tilt = -1 if "up" in tokens else 1
    if not signs:
        is_plain = key == "slew_deg" or not {"up", "down", "by"}.isdisjoint(tokens)
        return sides[0] * tilt * (is_plain and len(sides) == 1 and "-" not in tokens)
    found = {side * sign * tilt for side, sign in zip(sides, signs, strict=False)}
    return found.pop() if len(found) == 1 and len(signs) == len(sides) else 0
