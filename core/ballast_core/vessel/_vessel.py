"""A vessel as plain data, in our axes and units, with nothing left in other files."""

import hashlib
import re
from collections import Counter
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from ballast_core.vessel._machinery import SEA, Crane, Pump, Valves
from ballast_core.vessel._spec import Name, NonNegative, Number, Positive, Spec, unknown

Fill = Annotated[float, Field(strict=True, gt=0, le=1)]


class Tank(Spec):
    """A box tank."""

    name: Name
    x_min_m: Number
    x_max_m: Number
    y_min_m: Number
    y_max_m: Number
    z_min_m: Number
    z_max_m: Number
    permeability: Fill = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.name.casefold() == SEA:
            raise ValueError(f"a tank cannot be named {SEA!r}")
        for axis in "xyz":
            if getattr(self, f"{axis}_min_m") >= getattr(self, f"{axis}_max_m"):
                raise ValueError(f"{axis}_max_m must be above {axis}_min_m")
        return self


class Weight(Spec):
    """A fixed weight, spread evenly over its length."""

    name: Name
    mass_t: NonNegative
    x_min_m: Number
    x_max_m: Number
    tcg_m: Number
    vcg_m: Number


class HydrostaticRow(Spec):
    draught_m: NonNegative
    displacement_t: NonNegative
    lcb_m: Number
    kmt_m: Positive
    lcf_m: Number | None = None
    kb_m: Number | None = None
    kml_m: Positive | None = None
    mtc_t_m_per_cm: Positive | None = None
    tpc_t_per_cm: Positive | None = None


class Limits(Spec):
    min_gmt_m: NonNegative
    min_gml_m: NonNegative
    max_kg_m: Positive | None = None
    max_bending_t_m: Positive | None = None
    max_fill: Fill = 0.98


class Motion(Spec):
    """How the hull rolls and pitches. A period left out is estimated from the hull's size."""

    roll_period_s: Positive | None = None
    pitch_period_s: Positive | None = None
    roll_damping: Fill = 0.12
    pitch_damping: Fill = 0.3


class Particulars(Spec):
    """What the vessel file itself holds, apart from the tables that it names."""

    name: Name
    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,64}$")] | None = None
    length_m: Positive
    breadth_m: Positive
    depth_m: Positive
    table_density_t_m3: Positive = 1.025
    limits: Limits
    crane: Crane
    valves: Valves
    pumps: tuple[Pump, ...]
    motion: Motion = Motion()


class Vessel(Particulars):
    tanks: Annotated[tuple[Tank, ...], Field(min_length=1)]
    weights: Annotated[tuple[Weight, ...], Field(min_length=1)]
    hydrostatics: Annotated[tuple[HydrostaticRow, ...], Field(min_length=2)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        tanks = [tank.name for tank in self.tanks]
        for kind, names in (("tanks", tanks), ("pumps", [pump.name for pump in self.pumps])):
            for name, count in Counter(names).items():
                if count > 1:
                    raise ValueError(f"{kind}: {name!r} appears {count} times")
        for pump in self.pumps:
            for name in pump.tanks or ():
                if name not in tanks:
                    raise ValueError(f"pump {pump.name!r}: {unknown('tank', name, tanks)}")
        if any(a.displacement_t >= b.displacement_t for a, b in pairwise(self.hydrostatics)):
            raise ValueError("hydrostatics: displacement must increase with draught")
        return self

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
