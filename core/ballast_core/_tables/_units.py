"""Units as headers spell them, with the factor that turns each into ours."""

import math
from functools import cache
from typing import Literal, NamedTuple

Kind = Literal[
    "text", "time", "length", "x", "y", "trim", "sounding", "mass", "area", "volume",
    "inertia", "moment", "tpc", "mtc", "angle", "share", "density", "count",
    "frequency", "angle_a_length", "ratio", "response", "gauging", "bore", "mass_a_length",
]  # fmt: skip

FOOT_M = 0.3048
LONG_TON_T = 1.0160469088
_KILONEWTON_T = 1 / 9.80665


def _spelt(*entries: tuple[float, str]) -> dict[str, float]:
    return {word: factor for factor, words in entries for word in words.split()}


LENGTHS = _spelt(
    (1.0, "m metre metres meter meters mtr 米 м"),
    (0.01, "cm centimetres centimeters 厘米 см"),
    (0.001, "mm millimetres millimeters 毫米 мм"),
    (FOOT_M, "ft feet foot"),
    (0.0254, "in inch inches"),
)
MASSES = _spelt(
    (1.0, "t mt te tf tonne tonnes metrictons metrictonnes 吨 т тс тонн"),
    (LONG_TON_T, "lt lton ltons longton longtons"),
    (0.90718474, "st shortton shorttons"),
    (0.001, "kg kgs кг"),
    (0.45359237e-3, "lb lbs"),
    (0.45359237, "kip kips"),
    (_KILONEWTON_T, "kn кн"),
    (1000 * _KILONEWTON_T, "mn мн"),
)
_ANGLES = _spelt((1.0, "° deg degs degree degrees 度 град"), (180 / math.pi, "rad radians рад"))
PER_SLOPE = ("degdeg", "radrad", "°°")
"""Units of an angle that is given for each unit of a wave's slope, and not of its amplitude."""
_TIMES = _spelt(
    (1.0, "s sec secs second seconds 秒"),
    (0.001, "ms msec milliseconds"),
    (60.0, "min mins minutes"),
    (3600.0, "h hr hrs hours"),
)


class Units(NamedTuple):
    """What a header without a unit means."""

    length_m: float = 1.0
    sounding_m: float = 1.0
    mass_t: float = 1.0
    density_t_m3: float = 1.025
    """Of the water that a free-surface moment is given for."""
    inertia_as_moment: bool | None = None
    """None leaves it to the header's name."""

    @property
    def imperial(self) -> bool:
        return self.length_m == FOOT_M or self.mass_t == LONG_TON_T

    def default(self, kind: Kind, *, named_moment: bool = False) -> float:
        length_m, mass_t = self.length_m, self.mass_t
        inches = 2.54 if self.imperial else 1.0
        as_moment = named_moment if self.inertia_as_moment is None else self.inertia_as_moment
        return {
            **dict.fromkeys(("length", "x", "y", "trim", "bore"), length_m),
            **dict.fromkeys(("sounding", "gauging"), self.sounding_m),
            "mass_a_length": mass_t / length_m,
            "mass": mass_t,
            "area": length_m**2,
            "volume": length_m**3,
            "inertia": mass_t * length_m / self.density_t_m3 if as_moment else length_m**4,
            "moment": mass_t * length_m,
            "angle_a_length": 1 / length_m,
            "tpc": mass_t / inches,
            "mtc": mass_t * length_m / inches,
        }.get(kind, 1.0)


@cache
def factors(kind: Kind, units: Units) -> dict[str, float]:
    """Every spelling of a unit of `kind`, without its spaces, dots, strokes and "per"."""
    masses = MASSES | dict.fromkeys(("ton", "tons"), units.mass_t)
    moments = {
        spelling: mass_t * length_m
        for mass, mass_t in masses.items()
        for length, length_m in LENGTHS.items()
        if length_m in (1.0, FOOT_M)
        for spelling in (mass + length, length + mass)
    }

    def powers(power: int, *prefixes: str) -> dict[str, float]:
        found = {f"{word}{power}": m**power for word, m in LENGTHS.items()}
        return found | {p + word: m**power for p in prefixes for word, m in LENGTHS.items()}

    def per_depth(amounts: dict[str, float]) -> dict[str, float]:
        unstated = {"": 2.54 if units.imperial else 1.0}
        depths_cm = unstated | {"cm": 1.0, "厘米": 1.0, "см": 1.0, "in": 2.54, "inch": 2.54}
        return {a + depth: x / cm for a, x in amounts.items() for depth, cm in depths_cm.items()}

    liquids = _spelt(
        (1.0, "cbm 立方米 мкуб"), (0.001, "l litres liters л"), (0.158987294928, "bbl")
    )
    densities = _spelt(
        (1.0, "tm3 mtm3 tonnem3 tonnesm3 tcum gcm3 gml kgl kgdm3 тм3 гсм3"),
        (0.001, "kgm3 кгм3"),
        (MASSES["lb"] / FOOT_M**3, "lbft3"),
        (LONG_TON_T / FOOT_M**3, "ltft3"),
    )
    shares = {"%": 0.01, "percent": 0.01, "pct": 0.01}
    volumes = powers(3, "cu", "cub", "cubic", "куб") | liquids
    # A response is to a wave of unit amplitude, so solvers often leave out its "per metre".
    turns = {a + b: x / m for a, x in _ANGLES.items() for b, m in LENGTHS.items()}
    turns |= {a: x / units.length_m for a, x in _ANGLES.items()} | dict.fromkeys(PER_SLOPE, 1.0)
    heaves = dict.fromkeys(("mm", "ftft", "m", "ft"), 1.0)
    tables: dict[str, dict[str, float]] = {
        "text": {},
        "time": _TIMES,
        "mass": masses,
        "area": powers(2, "sq", "кв"),
        "volume": volumes,
        "gauging": volumes | LENGTHS,
        "inertia": powers(4) | {word: t_m / units.density_t_m3 for word, t_m in moments.items()},
        "moment": moments,
        "tpc": per_depth(masses),
        "mtc": per_depth(moments),
        "angle": _ANGLES,
        "share": shares,
        "density": densities,
        "frequency": _spelt((1.0, "rads radsec radianss rs"), (math.tau, "hz hertz cps")),
        "angle_a_length": turns,
        "ratio": heaves,
        "response": turns | heaves,
        "mass_a_length": {a + b: t / m for a, t in masses.items() for b, m in LENGTHS.items()},
        "count": shares | _spelt((1.0, "pcs pc pieces off x ea no nos шт")),
    }
    return tables.get(kind, LENGTHS)
