"""How a row's raw number becomes a value in our unit: stated, beyond doubt, or asked for."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ballast_bridges._drafting._io_list._places import Places
from ballast_bridges._drafting._io_list._signal import Signal, folded, named
from ballast_bridges._tagmap import Key, label
from ballast_core._tables import FOOT_M, Kind, Units, factors, words

CURVES = {
    "linear": "linear|lin|yes",
    "none": "none|no|off",
    "other": "sqrt|squareroot|log\\w*|exp\\w*|table|polynomial|nonlinear",
}
_GRAVITY_M_S2 = 9.80665


def _of(kind: Kind) -> dict[str, float]:
    return factors(kind, Units())


class _Measure(NamedTuple):
    units: Mapping[str, float]
    """Each as `words` spell it, with how many of ours it is."""
    coarsest: float = math.inf
    """No instrument's step is larger, so one that is has been multiplied for divided."""


_SHARES = _Measure({"%": 0.01, "percent": 0.01})
_PRESSURES = {"kpa": 1, "pa": 1e-3, "mpa": 1e3, "bar": 100, "mbar": 0.1, "psi": 6.894757}
_PRESSURES |= {f"{unit}g": _PRESSURES[unit] for unit in ("kpa", "bar", "psi")}
_PRESSURES |= {
    f"{unit}{water}": metres * _GRAVITY_M_S2
    for unit, metres in (("m", 1), ("cm", 0.01), ("mm", 0.001))
    for water in ("h2o", "wc", "wg")
}
_FORCES = dict.fromkeys(("kilonewton", "kilonewtons"), 1 / _GRAVITY_M_S2)
_FORCES |= {"dan": 0.01 / _GRAVITY_M_S2, "kgf": 1e-3, "kilogram": 1e-3, "kilograms": 1e-3}
# By the unit that ends a key.
_MEASURES = {
    "_m3_h": _Measure({"m3h": 1, "m3hr": 1, "m3min": 60, "m3s": 3600, "ls": 3.6, "lmin": 0.06}),
    "_deg_s": _Measure({"degs": 1, "°s": 1, "degmin": 1 / 60, "°min": 1 / 60, "rpm": 6}),
    "_m_s": _Measure({"ms": 1, "mmin": 1 / 60, "ftmin": FOOT_M / 60}),
    "_t_s": _Measure({"ts": 1}),
    "_deg": _Measure(_of("angle"), 5.0),
    "_m3": _Measure(_of("volume"), 50.0),
    "_kpa": _Measure(_PRESSURES, 20.0),
    "_m": _Measure(_of("length"), 1.0),
    "_t": _Measure(_of("mass") | _FORCES, 50.0),
    **dict.fromkeys(("position", "valve", "speed"), _SHARES),
}
_UNITS = {unit for measure in _MEASURES.values() for unit in measure.units}
# Outside brackets these are more often words, or an instrument's letters, as in LT-201.
_ALSO_WORDS = frozenset(("in", "st", "lt", "l", "ls", "ms", "ts", "pa", "tf", "mn", "dan", "foot"))
_LAST_WORD = re.compile(r"[^\d()\[\]-]+(?:[23]\D*|[/*x×]10+)?")
_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
# A step, as in 0.1 t, 1/10 t or t/10; and x10, which makers use for both ways.
_STEP = re.compile(
    rf"(?:(?P<either>[x×*]) ?)?(?P<over>1 ?/ ?|[/÷:] ?)?(?P<number>{_NUMBER})(?![\d.,])"
)
# Words that speak of a scale, in a row that has none in its columns.
_HINT = re.compile(
    r"(?:(?<![a-z])[x×*÷]|(?<![\w.])1? ?/|value ?/|raw ?/) ?(?:10+|0[.,]0*1)\b|"
    r"\b(?:divide|multipl)\w+|\bscal(?:ed|e|ing)\b\D{0,12}\d|\bdecimals\b|"
    r"\d decimal|decimal (?:place|point)|"
    r"\b(?:tenths|hundredths|counts?|lsb)\b|\d ?(?:-|\.\.+|to) ?\d+ ?= ?-?\d"
)
_RANGE = re.compile(rf"({_NUMBER}) ?[^\d\s.,-]*? ?(?:\.\.+|…|to|~|–|-) ?({_NUMBER}) ?(.*)")
# A scale may be printed to three figures beside the ranges that it comes from.
_ROUNDED_SHARE = 0.005
_LOOP = re.compile(r"4\W{1,5}20\s*ma")
_WHICH_WAY = (
    "does {!r} multiply the raw number or divide it? Say --column scale=HEADER if it multiplies, "
    "and --column divisor=HEADER if it divides"
)


_Range = tuple[float, float]


class Unit(NamedTuple):
    name: str = ""
    step: float | None = None
    """What one count is, if the unit says; NaN if it may be meant either way round."""
    text: str = ""


def _measure(key: Key) -> _Measure | None:
    return next((each for ending, each in _MEASURES.items() if key[-1].endswith(ending)), None)


def _spelt(text: str) -> str:
    return "".join(word for word in words(text) if word != "per")


def is_unit(text: str) -> bool:
    return _parsed(text).name in _UNITS


def unit_factor(key: Key, unit: str) -> float | None:
    """How many of the key's units that one is; None if it is of another kind."""
    measure = _measure(key)
    return 1.0 if measure is None or not unit else measure.units.get(unit)


def _parsed(text: str) -> Unit:
    plain = re.sub(r"^in |(?:/| per )(?:bit|lsb|count|digit)$", "", folded(text).strip("()[] "))
    if _spelt(plain) in _UNITS and not re.match(r"[\d.,]", plain):
        return Unit(_spelt(plain), None, text)
    if span := _RANGE.fullmatch(plain):
        return Unit(_spelt(span[3]), None, text)
    for match in _STEP.finditer(plain):
        name = _spelt(plain[: match.start()] + plain[match.end() :])
        if name in _UNITS and (size := float(match["number"].replace(",", ".").replace("−", "-"))):
            step = 1 / size if match["over"] else size
            return Unit(name, math.nan if match["either"] and step > 1 else step, text)
    return Unit(_spelt(plain), None, text)


def unit_of(signal: Signal) -> Unit:
    """From its column, or its range, or its words. Raises ValueError if they disagree."""
    description = signal.text("description") or signal.text("tag")
    spelt = re.findall(r"[(\[]([^)\]]+)", signal.title) + re.findall(
        r"(?: in |, ?)(.+?)$", description
    )
    lasts = [re.split(r"[\s_]", text)[-1] for text in map(signal.text, ("description", "tag"))]
    spelt += [
        last for last in lasts if _spelt(last) not in _ALSO_WORDS and _LAST_WORD.fullmatch(last)
    ]
    spelt += [signal.text("range"), *re.split(r"[;,] ", signal.text("remarks"))]
    found = [unit for unit in map(_parsed, spelt) if unit.name in _UNITS]
    if "unit" in signal.texts:
        found.insert(0, _parsed(signal.text("unit")))
    for other in found[1:]:
        sizes = {m.units.get(found[0].name) == m.units.get(other.name) for m in _MEASURES.values()}
        if False in sizes:
            raise ValueError(f"it gives two units, {found[0].text!r} and {other.text!r}")
    return next((unit for unit in found if unit.step is not None), found[0] if found else Unit())


class Scalings:
    """Settles once for the whole list what its Offset and its Factor mean."""

    def __init__(self, signals: Sequence[Signal], places: Places, units: Mapping[str, str]) -> None:
        self.remarks: dict[str, None] = {}
        self._units = units
        self._offset_is_place = _follows_the_address(signals, places)
        if self._offset_is_place:
            header = next(each.headers["offset"] for each in signals if "offset" in each.headers)
            self.remarks[f"{header!r} is not used: it follows the address in every row"] = None
        sizes = [abs(size) for each in signals if (size := _figure(each, "factor"))]
        self._may_divide = sum(size > 1 for size in sizes) > sum(size < 1 for size in sizes)

    def of(self, signal: Signal, key: Key, kind: object) -> dict[str, object]:
        """The keys of its tag that give the value. Raises ValueError."""
        unit = self._unit(signal, key)
        factor = unit_factor(key, unit.name)
        if factor is None:
            raise ValueError(f"{unit.text!r} is no unit of {label(key)}")
        curve = named(CURVES, signal.text("curve")) if "curve" in signal.texts else "linear"
        if curve not in ("linear", "none"):
            raise ValueError(f"its scaling is {signal.text('curve')!r}, and only linear is read")
        is_whole = "int" in str(kind)
        step = self._step(signal, unit, is_whole=is_whole)
        gain, zero = step or 1.0, 0.0 if self._offset_is_place else signal.number("offset") or 0.0
        raws, span = _ranges(signal) if curve == "linear" else (None, None)
        sign = -1 if signal.says_yes("invert") else 1
        if raws and span:
            gain, zero = _line(raws, span, step)
            if _LOOP.search(folded(" ".join(signal.texts.values()))):
                ends = tuple(sign * end * factor for end in span)
                return {"current_loop": raws, "span": ends}
        elif raws and step is None:
            raise ValueError("a raw range needs the range that it stands for")
        elif span and step is None and is_whole:
            raise ValueError("it has a range, but the raw range is missing, and it has no scale")
        if is_whole:
            self._check_step(key, abs(gain * factor), is_scaled=bool(step or raws))
        found = {
            "scale": abs(gain * factor),
            "sign": sign * (-1 if gain < 0 else 1),
            "offset": sign * zero * factor,
        }
        return {name: value for name, value in found.items() if value != int(name != "offset")}

    def _unit(self, signal: Signal, key: Key) -> Unit:
        unit = unit_of(signal)
        if stated := self._units.get(label(key)):
            if unit.name and unit_factor(key, unit.name) != unit_factor(key, _parsed(stated).name):
                raise ValueError(f"it is in {unit.text!r}, but --unit says {stated!r}")
            return unit if unit.name else _parsed(stated)
        # A key that the list states names its own unit.
        if unit.name or "key" in signal.texts or _measure(key) is None:
            return unit
        if key[-1] not in ("slew_deg", "heel_deg"):
            raise ValueError(f"it states no unit; give it one, or say --unit {label(key)}=UNIT")
        self.remarks[f"{label(key)} states no unit, and is taken for degrees"] = None
        return unit

    def _step(self, signal: Signal, unit: Unit, *, is_whole: bool) -> float | None:
        """What one count is, in the row's own unit; None if nothing says."""
        steps = {} if unit.step is None else {unit.text: unit.step}
        for column in ("scale", "divisor", "factor"):
            if text := signal.text(column):
                steps[signal.headers[column]] = self._scale(signal, column, text, unit)
        # Of a float, they only say how it is shown.
        if is_whole and (decimals := signal.number("decimals")) is not None:
            steps[signal.headers["decimals"]] = 10.0 ** -min(max(decimals, -12), 12)
        for header, step in steps.items():
            if math.isnan(step) and header == unit.text:
                raise ValueError(f"{header!r} may be meant either way; write it as in '0.1 t'")
            if math.isnan(step):
                raise ValueError(_WHICH_WAY.format(header))
        telling = {header: step for header, step in steps.items() if step != 1}
        if len({round(math.log(abs(step)), 6) for step in telling.values()}) > 1:
            raise ValueError("{!r} and {!r} give different scales".format(*telling))
        has_raws = not signal.texts.keys().isdisjoint(("raw_high", "raw_range"))
        hint = _HINT.search(f"{signal.prose} ; {folded(signal.titles) * is_whole}")
        if hint and not (steps or has_raws):
            raise ValueError(f"its words say {hint[0]!r}; give the row a Scale or a Divisor")
        return next(iter((telling or steps).values()), None)

    def _scale(self, signal: Signal, column: str, text: str, unit: Unit) -> float:
        plain = re.sub(r"^(?:raw|value) ?", "", folded(text))
        match = _STEP.match(plain)
        rest = _spelt(plain[match.end() :]) if match else ""
        if match is None or rest not in ("", unit.name):
            size, over = signal.figure(text), False
        else:
            size, over = signal.figure(match["number"]), bool(match["over"])
        if size == 0:
            raise ValueError(f"{signal.headers[column]!r} is 0")
        if over or column == "divisor":
            return 1 / size
        is_open = column == "factor" and not rest and abs(size) != 1
        return math.nan if is_open and (abs(size) > 1 or self._may_divide) else size

    def _check_step(self, key: Key, step: float, *, is_scaled: bool) -> None:
        measure = _measure(key)
        if measure and step > measure.coarsest:
            raise ValueError(f"one count would be {step:g} of {label(key)}, as on no instrument")
        if measure and not is_scaled:
            self.remarks[f"{label(key)} has no scale, so one count is {step:.4g}"] = None


def _figure(signal: Signal, column: str) -> float | None:
    try:
        return signal.number(column)
    except ValueError:
        return None


def _follows_the_address(signals: Sequence[Signal], places: Places) -> bool:
    """Whether Offset is where the register lies, in registers or in bytes, and adds nothing."""
    pairs = {
        (address, offset)
        for each in signals
        if (offset := _figure(each, "offset")) is not None
        and (address := places.address(each)) is not None
    }
    return len({offset for _, offset in pairs}) > 1 and any(
        len({offset - size * address for address, offset in pairs}) == 1 for size in (1, 2)
    )


def _ranges(signal: Signal) -> tuple[_Range | None, _Range | None]:
    """The raw one and the measured one. Both may leave out a lower end of zero."""
    raws, span = _ends(signal, "raw_"), _ends(signal, "")
    if raws and span and (raws[0] is None) != (span[0] is None):
        raise ValueError("one range has a lower end, and the other has none")
    return raws and (raws[0] or 0.0, raws[1]), span and (span[0] or 0.0, span[1])


def _ends(signal: Signal, prefix: str) -> tuple[float | None, float] | None:
    low, high = (signal.number(prefix + end) for end in ("low", "high"))
    if text := signal.text(f"{prefix}range"):
        if (match := _RANGE.fullmatch(folded(text))) is None:
            raise ValueError(f"{text!r} is not a range, such as 0 to 360")
        return signal.figure(match[1]), signal.figure(match[2])
    if high is None and low:
        raise ValueError("a range has a lower end, and no upper")
    return None if high is None else (low, high)


def _line(raws: _Range, span: _Range, step: float | None) -> tuple[float, float]:
    if raws[0] == raws[1] or span[0] == span[1]:
        raise ValueError("a range begins and ends at the same number")
    gain = (span[1] - span[0]) / (raws[1] - raws[0])
    if step not in (None, 1) and not math.isclose(gain, step or 1, rel_tol=_ROUNDED_SHARE):
        raise ValueError(f"its ranges give a scale of {gain:.6g}, but it states {step:.6g}")
    return gain, span[0] - gain * raws[0]
