"""What each tank holds: as the vessel file says, or else as its tables do."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from ballast_core._errors import InputError
from ballast_core._files._columns import LIQUID_MASS
from ballast_core._files._sources import optional
from ballast_core._model import Liquid, Name, Positive, Spec, unknown
from ballast_core._tables import Doubt, Heading, Table, matches

FreeSurfaceRule = Literal["actual", "largest"]

# In this order: "fresh water ballast" is ballast, and "cargo oil" is cargo.
_WORDS: dict[Liquid, str] = {
    "ballast": r"ballast|sea ?water|salt ?water|heel|\b(?:wb|bw|sw|swb)t?\b|балласт|压载",
    "cargo": r"cargo|crude|methanol|brine|\bmud\b|\bcot\b|货油",
    "other": r"lub|sludge|sewage|bilge|slop|waste|gr[ae]y water|black water|dirty|hydraulic|urea|"
    r"\blot?\b|масл|滑油|^other$",
    "fuel": r"fuel|diesel|gas ?oil|bunker|\b(?:[hi]?fo|m?do|mdf|mgo|[uv]lsfo)t?\b|топлив|燃油|柴油",
    "fresh water": r"fresh|potable|drink|feed water|\b[fp]wt?\b|пресн|淡水",
}
# For a tank whose density nobody gives. Each but water's comes with a finding.
_TYPICAL_T_M3 = {"fuel": 0.9, "fresh water": 1.0, "cargo": 1.0, "other": 1.0}
_SEA_T_M3 = (1.002, 1.035)
_TABLED_FRESH = "taken for ballast, though tabled for fresh water"
_LARGEST = re.compile(r"max|largest|greatest")
# No liquid has a density of this many t/m³, so such a figure is in kg/m³.
_IN_KG_M3 = 100.0
# Masses and volumes are rounded, so their ratio only comes this near to the density.
_RATIO_SHARE = 0.003
# Fresh water at a filling of 95% weighs this much, and so whatever is lighter is no ballast.
_LIGHTEST_BALLAST_T_M3 = 0.945
_LIGHTEST_OIL_T_M3 = 0.7
_A_FILLING = re.compile(r"%|fill|full|percent|pct|gross|net|vol|m3|m³|cub")


class LiquidRule(Spec):
    """What some tanks hold. It goes before their tables, and a later rule before an earlier."""

    tanks: tuple[Name, ...] = Field(min_length=1, description="Names, or patterns with *")
    liquid: Liquid | None = None
    density_t_m3: Positive | None = None
    free_surface: FreeSurfaceRule | None = None
    table_density_t_m3: Positive | None = Field(
        None, description="That the tables' free-surface moments are for"
    )


class Stated(NamedTuple):
    """What a tank's tables say of its liquid."""

    liquid: str = ""
    density_t_m3: float | None = None
    free_surface: str = ""
    weighed_t_m3: float | None = None
    """The ratio of a capacity table's masses to its volumes."""

    def as_listed(self, name: str) -> "Stated":
        """A list's masses may be those of a loading condition, so only an oil's density counts."""
        is_other = (liquid_named(self.liquid) or liquid_named(name)) not in (None, "ballast")
        heaviest_t_m3 = _SEA_T_M3[1] if is_other else _LIGHTEST_BALLAST_T_M3
        counts = _LIGHTEST_OIL_T_M3 < (self.weighed_t_m3 or 0) < heaviest_t_m3
        return self if counts else self._replace(weighed_t_m3=None)

    def over(self, other: "Stated") -> "Stated":
        return Stated._make(own or others for own, others in zip(self, other, strict=True))


class Holding(NamedTuple):
    fields: dict[str, Any]
    """Of the Tank."""
    tabled_t_m3: float
    """The density that is in its table's free-surface moments."""


def liquid_named(text: str) -> Liquid | None:
    """The liquid that a cell or a tank's name speaks of, as in `H.F.O. 3P`."""
    plain = re.sub(r"[\d_]+", " ", text.casefold().replace(".", "")).strip()
    spaced = re.sub(r"[\d_.]+", " ", text.casefold())
    return next((k for k, w in _WORDS.items() if re.search(w, plain) or re.search(w, spaced)), None)


def find_masses(table: Table, sea_t_m3: float) -> None:
    """Whatever its header, a column that is the volume times a liquid's density tells of it."""
    volumes_m3 = optional(table, "volume")
    if "mass" in table.numbers:
        heading = table.headings["mass"]
        table.newer += [repr(heading.text)] * heading.yields
        return
    for column in table.unread:
        values = column.figures(table)
        # Small figures are too coarsely rounded to show a ratio.
        large = volumes_m3 > np.nanmax(volumes_m3, initial=0) / 20
        ratios = values[large] / volumes_m3[large]
        liquid = (ratios > _LIGHTEST_OIL_T_M3) & (ratios < sea_t_m3 * (1 + _RATIO_SHARE))
        if len(ratios) < 2 or not liquid.all() or _A_FILLING.search(column.header.casefold()):
            continue
        if (np.abs(ratios / sea_t_m3 - 1) < _RATIO_SHARE).any():
            table.unread.remove(column)
            table.numbers["mass"] = values
            table.headings["mass"] = Heading(LIQUID_MASS, column.header, 1.0)
            table.note(f"{column.title} is taken for the mass, as it is the volume times a density")
            table.newer.append(column.title)
            return
        if ratios.min() < _LIGHTEST_BALLAST_T_M3:
            cause = f"it is {ratios.min():.2f} times the volume, like the mass of an oil"
            table.unread[table.unread.index(column)] = column._replace(objection=cause)


def stated_in(table: Table, indices: Sequence[int]) -> Stated:
    def text(key: str) -> str:
        return next((t for k in indices if key in table.texts and (t := table.texts[key][k])), "")

    densities = [each for each in optional(table, "density")[indices].tolist() if each > 0]
    density = densities[0] / (1000 if densities[0] > _IN_KG_M3 else 1) if densities else None
    volumes_m3, masses_t = (optional(table, key)[indices] for key in ("volume", "mass"))
    fullest = int(np.nan_to_num(volumes_m3).argmax())
    weighed = masses_t[fullest] / volumes_m3[fullest] if volumes_m3[fullest] > 0 else 0.0
    return Stated(
        text("liquid"), density, text("free_surface"), float(weighed) if weighed > 0 else None
    )


class Liquids:
    def __init__(self, rules: Sequence[LiquidRule], sea_t_m3: float, path: Path) -> None:
        self._rules, self._sea_t_m3, self._path = rules, sea_t_m3, path
        self._doubts: dict[str, list[str]] = {}
        self._told_apart = False

    def of(self, name: str, stated: Stated) -> Holding:
        ruled: dict[str, Any] = {}
        for rule in self._rules:
            if any(matches(name, pattern) for pattern in rule.tanks):
                ruled |= rule.model_dump(exclude_none=True)
        weighed = self._snapped(stated)
        density = ruled.get("density_t_m3") or stated.density_t_m3 or weighed
        liquid = (
            ruled.get("liquid") or liquid_named(stated.liquid) or self._guess(name, stated, density)
        )
        tabled_as = weighed or stated.density_t_m3 or self._sea_t_m3
        if liquid == "ballast" and tabled_as < _LIGHTEST_BALLAST_T_M3 and "liquid" not in ruled:
            self._doubt(name, "not taken for ballast, as the tables give the density of an oil")
            liquid, density = "other", ruled.get("density_t_m3", tabled_as)
        if liquid == "ballast":
            if "density_t_m3" in ruled:
                raise InputError(
                    f"{self._path}: liquids: tank {name!r} holds ballast, which has the density of "
                    "the sea; give its liquid too"
                )
            density = None
            # A ballast tank's masses may be for a filling of 98%, or allow for its steel.
            weighed = weighed if weighed in (1.0, self._sea_t_m3) else None
        elif density is None:
            density = _TYPICAL_T_M3[liquid]
            if liquid != "fresh water":
                self._doubt(name, f"no density is given, so {density} t/m³ is assumed")
        largest = _LARGEST.search(stated.free_surface.casefold())
        rule_name = ruled.get("free_surface", "largest" if largest else "actual")
        tabled = ruled.get("table_density_t_m3") or weighed or stated.density_t_m3 or density
        fields = {"liquid": liquid, "density_t_m3": density, "free_surface": rule_name}
        return Holding(fields, tabled or self._sea_t_m3)

    def _snapped(self, stated: Stated) -> float | None:
        if (ratio := stated.weighed_t_m3) is None:
            return None
        known = (stated.density_t_m3 or self._sea_t_m3, self._sea_t_m3, 1.0)
        return next((t for t in known if abs(ratio / t - 1) < _RATIO_SHARE), round(ratio, 3))

    def _guess(self, name: str, stated: Stated, density: float | None) -> Liquid:
        """A name alone never takes a tank from the planner: it only raises a doubt."""
        named = liquid_named(name)
        is_sea = (
            density is None or density == self._sea_t_m3 or _SEA_T_M3[0] < density < _SEA_T_M3[1]
        )
        if not is_sea and named not in (None, "ballast"):
            return named or "other"
        # Ballast tanks are often tabled for fresh water.
        if not is_sea and density != 1.0:
            if named or density == self._snapped(stated):
                self._doubt(name, "not taken for ballast, as the tables give another density")
            return "other"
        if named not in (None, "ballast"):
            self._doubt(name, "taken for ballast, though named like tanks of another liquid")
        elif named is None and stated.liquid and self._told_apart:
            self._doubt(name, f"taken for ballast, as the liquid {stated.liquid!r} is not known")
        elif named is None and not is_sea:
            self._doubt(name, _TABLED_FRESH)
        return "ballast"

    def hear(self, texts: Sequence[str]) -> None:
        """A column that names no liquid at all, such as a Type of wing or bottom, says nothing."""
        self._told_apart |= any(map(liquid_named, set(texts)))

    def _doubt(self, name: str, cause: str) -> None:
        self._doubts.setdefault(cause, []).append(name)

    def finish(self, names: list[str]) -> list[str]:
        """The doubts. Raises InputError if a rule names no tank."""
        for pattern in (each for rule in self._rules for each in rule.tanks):
            if not any(matches(name, pattern) for name in names):
                raise InputError(f"{self._path}: liquids: {unknown('tank', pattern, names)}")
        return [
            Doubt(f"{_tank_list(tanks)}: {cause}; see [[liquids]]")
            for cause, tanks in self._doubts.items()
            if not (cause == _TABLED_FRESH and len(tanks) == len(names))
        ]


def _tank_list(names: list[str]) -> str:
    return f"tank{'s' * (len(names) > 1)} {', '.join(map(repr, names))}"
