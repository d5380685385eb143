"""A vessel as plain data, in our axes and units, with nothing left in other files."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Literal, Self, TypeVar

from pydantic import Field, model_validator

from ballast_core._model._spec import Fill, Name, NonNegative, Positive, Spec, unknown
from ballast_core._model._vessel._booklet import (
    AllowableKg,
    CrossCurve,
    FloodingAngle,
    Hull,
    HydrostaticRow,
    LeastGm,
    Opening,
    Section,
    StrengthLimit,
    Weight,
    Windage,
)
from ballast_core._model._vessel._crane import Crane
from ballast_core._model._vessel._declared import DeclaredHabits
from ballast_core._model._vessel._machinery import Pump, Valves
from ballast_core._model._vessel._motion import Motion
from ballast_core._model._vessel._pipework import Piping
from ballast_core._model._vessel._tank import Tank

MAX_TANKS = 1000

_Row = TypeVar("_Row", HydrostaticRow, CrossCurve, FloodingAngle)


class Limits(Spec):
    min_gmt_m: NonNegative
    min_gml_m: NonNegative
    max_kg_m: Positive | None = None
    max_bending_t_m: Positive | None = Field(None, description="Amidships, in still water")
    max_harbour_bending_t_m: Positive | None = Field(None, description="The same in harbour")
    max_fill: Fill = 0.98
    full_above: Fill = Field(0.98, description="A tank fuller than this has no free surface")
    min_draught_m: Positive | None = Field(None, description="Amidships")
    max_draught_m: Positive | None = Field(None, description="Amidships")
    min_draught_forward_m: Positive | None = Field(None, description="At the bow")
    min_draught_aft_m: Positive | None = Field(None, description="At the transom")
    max_trim_by_head_m: NonNegative | None = Field(None, description="Over the ship's length")
    max_trim_by_stern_m: NonNegative | None = Field(None, description="Over the ship's length")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_draught_m and self.max_draught_m and self.min_draught_m > self.max_draught_m:
            raise ValueError("min_draught_m is above max_draught_m")
        return self


class Particulars(Spec):
    """What the vessel file itself holds, apart from the tables that it names."""

    name: Name
    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,64}$")] | None = None
    length_m: Positive
    breadth_m: Positive
    depth_m: Positive
    table_density_t_m3: Positive = 1.025
    bilge: Literal["round", "sharp"] = Field("round", description="For the weather criterion")
    bilge_keel_area_m2: NonNegative = Field(0.0, description="Of all bilge keels and a bar keel")
    limits: Limits
    crane: Crane
    valves: Valves
    pumps: tuple[Pump, ...]
    motion: Motion = Motion()
    habits: DeclaredHabits = DeclaredHabits()


class Vessel(Particulars):
    """`tanks` hold ballast. Those of other liquids are apart, so that no pump can reach them."""

    tanks: Annotated[tuple[Tank, ...], Field(min_length=1, max_length=MAX_TANKS)]
    weights: Annotated[tuple[Weight, ...], Field(min_length=1)]
    hydrostatics: Annotated[tuple[HydrostaticRow, ...], Field(min_length=2)]
    hull: Hull | None = None
    cross_curves: tuple[CrossCurve, ...] = ()
    sections: tuple[Section, ...] = ()
    allowable_kg: tuple[AllowableKg, ...] = ()
    strength: tuple[StrengthLimit, ...] = ()
    openings: tuple[Opening, ...] = ()
    other_tanks: Annotated[tuple[Tank, ...], Field(max_length=MAX_TANKS)] = ()
    flooding_angles: tuple[FloodingAngle, ...] = ()
    least_gm: tuple[LeastGm, ...] = ()
    windage: tuple[Windage, ...] = ()
    pipework: Piping | None = None
    harbour_strength: tuple[StrengthLimit, ...] = ()
    doubts: tuple[str, ...] = Field((), description="What reading its files left in doubt")

    @model_validator(mode="after")
    def _check(self) -> Self:
        tanks = [tank.name for tank in self.tanks]
        others = {tank.name: tank.liquid for tank in self.other_tanks}
        if any(tank.liquid != "ballast" for tank in self.tanks) or "ballast" in others.values():
            raise ValueError("tanks must hold ballast, and other_tanks must not")
        for kind, names in (
            ("tanks", [tank.name for tank in self.all_tanks]),
            ("pumps", [pump.name for pump in self.pumps]),
        ):
            for name, count in Counter(names).items():
                if count > 1:
                    raise ValueError(f"{kind}: {name!r} appears {count} times")
        for pump in self.pumps:
            for name in pump.tanks or ():
                if name in others:
                    raise ValueError(f"pump {pump.name!r}: tank {name!r} holds {others[name]}")
                if name not in tanks:
                    raise ValueError(f"pump {pump.name!r}: {unknown('tank', name, tanks)}")
        if self.pipework:
            self.pipework.check(tanks, self.pumps)
        if sum(weight.mass_t for weight in self.weights) <= 0:
            raise ValueError("weights: the ship weighs nothing")
        self._check_hydrostatics()
        for name, key in (
            *(("allowable_kg", "draught_m"), ("least_gm", "draught_m"), ("windage", "draught_m")),
            *(("sections", "x_m"), ("strength", "x_m"), ("harbour_strength", "x_m")),
        ):
            _check_rising(name, getattr(self, name), key)
        for name in ("cross_curves", "flooding_angles"):
            for rows in _by_trim(getattr(self, name)).values():
                _check_rising(name, rows, "displacement_t")
        return self

    def _check_hydrostatics(self) -> None:
        tables = self.hydrostatics_by_trim()
        if len(tables) == 1 and 0 not in tables:
            raise ValueError("hydrostatics: give the table on an even keel, or at several trims")
        for rows in tables.values():
            if len(rows) < 2:
                raise ValueError("hydrostatics: each trim needs two draughts or more")
            for low, high in pairwise(rows):
                if low.displacement_t >= high.displacement_t or low.draught_m >= high.draught_m:
                    raise ValueError(
                        "hydrostatics: the displacement must increase with the draught, but "
                        f"does not from {low.draught_m:g} m to {high.draught_m:g} m"
                    )
        rows = self.level_hydrostatics
        if not (all(row.kml_m for row in rows) or all(row.mtc_t_m_per_cm for row in rows)):
            raise ValueError("hydrostatics: every row needs KML, or every row MTC")

    def hydrostatics_by_trim(self) -> dict[float, list[HydrostaticRow]]:
        """From the stern to the head."""
        return _by_trim(self.hydrostatics)

    def cross_curves_by_trim(self) -> dict[float, list[CrossCurve]]:
        """From the stern to the head."""
        return _by_trim(self.cross_curves)

    def flooding_angles_by_trim(self) -> dict[float, list[FloodingAngle]]:
        """From the stern to the head."""
        return _by_trim(self.flooding_angles)

    def in_harbour(self) -> Self:
        """With each limit of strength that is given for harbour in place of the one at sea."""
        most_t_m = self.limits.max_harbour_bending_t_m or self.limits.max_bending_t_m
        limits = self.limits.model_copy(update={"max_bending_t_m": most_t_m})
        strength = self.harbour_strength or self.strength
        return self.model_copy(update={"limits": limits, "strength": strength})

    @property
    def valve_names(self) -> list[str]:
        """With no network, each tank has one valve of its own name."""
        return self.pipework.valves if self.pipework else [tank.name for tank in self.tanks]

    @property
    def all_tanks(self) -> tuple[Tank, ...]:
        return (*self.tanks, *self.other_tanks)

    @property
    def level_cross_curves(self) -> list[CrossCurve]:
        """Those nearest to an even keel."""
        tables = self.cross_curves_by_trim()
        return tables[min(tables, key=abs)] if tables else []

    @property
    def level_hydrostatics(self) -> list[HydrostaticRow]:
        """The table nearest to an even keel."""
        tables = self.hydrostatics_by_trim()
        return tables[min(tables, key=abs)]

    @property
    def topic_id(self) -> str:
        """The vessel's level in MQTT topics: its `id`, or else a slug of its name."""
        if self.id:
            return self.id
        slug = re.sub(r"[^a-z0-9]+", "-", self.name.lower()).strip("-")[:48]
        if slug and self.name.isascii():
            return slug
        # Names that differ only outside ASCII must not share topics.
        return f"{slug or 'vessel'}-{hashlib.sha256(self.name.encode()).hexdigest()[:8]}"


def _by_trim(rows: Iterable[_Row]) -> dict[float, list[_Row]]:
    tables: dict[float, list[_Row]] = {}
    for row in sorted(rows, key=lambda each: each.trim_deg):
        tables.setdefault(row.trim_deg, []).append(row)
    return tables


def _check_rising(name: str, rows: Iterable[Spec], key: str) -> None:
    if any(getattr(a, key) >= getattr(b, key) for a, b in pairwise(rows)):
        raise ValueError(f"{name}: {key} must increase from row to row")
