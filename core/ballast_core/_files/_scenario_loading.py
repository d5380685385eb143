"""A scenario's loading condition: its changes to the weights, and what its tanks hold."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ballast_core._errors import InputError
from ballast_core._model import (
    Name,
    NonNegative,
    Number,
    Positive,
    Spec,
    Tank,
    Vessel,
    Weight,
    overfull,
    unknown,
    validate,
)
from ballast_core._tables import words

_AMOUNTS = ("mass_t", "volume_m3", "percent", "sounding_m", "ullage_m")
# A sounding may pass the table's end by this much and still be a rounded one.
_ROUNDING_M = 0.01


class WeightChange(Spec):
    """A weight that is added, changed or removed. Positions are in craneballast's own axes."""

    name: Name
    action: Literal["add", "change", "remove"] = "add"
    mass_t: Number | None = Field(None, description="Of one piece; negative for a deduction")
    quantity: NonNegative | None = Field(None, description="Pieces; it multiplies mass_t")
    lcg_m: Number | None = None
    x_min_m: Number | None = None
    x_max_m: Number | None = None
    tcg_m: Number | None = None
    vcg_m: Number | None = None
    fsm_t_m: NonNegative | None = Field(None, description="Transverse free-surface moment, in all")

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self._given()
        if (self.x_min_m is None) != (self.x_max_m is None):
            raise ValueError("give both x_min_m and x_max_m, or neither")
        if self.quantity is not None and self.mass_t is None:
            raise ValueError("quantity needs mass_t, the mass of one piece")
        if self.action == "remove" and given:
            raise ValueError(f"a weight that is removed takes no {next(iter(given))}")
        if self.action == "change" and not given:
            raise ValueError("a change needs a key that changes")
        if self.action == "add":
            for key in ("mass_t", "tcg_m", "vcg_m", *("lcg_m",) * (self.x_min_m is None)):
                if key not in given:
                    raise ValueError(f'an added weight needs {key}; or say action = "change"')
        return self

    def _given(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True, exclude={"name", "action", "quantity"})

    def applied_to(self, old: Weight | None) -> dict[str, Any]:
        """The keys of the new weight. One that gets only a new centre takes its length along."""
        keys = (old.model_dump() if old else {"name": self.name}) | self._given()
        if self.mass_t is not None and self.quantity is not None:
            keys["mass_t"] = self.mass_t * self.quantity
        if self.x_min_m is not None:
            keys["lcg_m"] = self.lcg_m
        elif self.lcg_m is not None:
            ends_m = (old.x_min_m - old.centre_x_m, old.x_max_m - old.centre_x_m) if old else (0, 0)
            keys["x_min_m"], keys["x_max_m"] = (self.lcg_m + end_m for end_m in ends_m)
        return keys


class TankContents(Spec):
    """What a tank holds, in one measure. Soundings and ullages are for an even keel."""

    mass_t: NonNegative | None = None
    volume_m3: NonNegative | None = None
    percent: Annotated[float, Field(strict=True, ge=0, le=100)] | None = None
    sounding_m: NonNegative | None = None
    ullage_m: NonNegative | None = None
    density_t_m3: Annotated[Positive, Field(ge=0.3, le=3.5)] | None = Field(
        None, description="In place of the tank's own; not for ballast"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_tonnes(cls, data: Any) -> Any:
        return {"mass_t": data} if type(data) in (int, float) else data

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "number", "minimum": 0}, handler(core_schema)]}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(getattr(self, key) is not None for key in _AMOUNTS) != 1:
            raise ValueError(f"give exactly one of {', '.join(_AMOUNTS)}")
        return self

    def tonnes(self, tank: Tank, density_t_m3: float) -> float:
        """Raises ValueError for more than the tank holds."""
        soundings_m, volumes_m3 = np.array([(row.sounding_m, row.volume_m3) for row in tank.rows]).T
        capacity_t, deepest_m = float(volumes_m3[-1]) * density_t_m3, float(soundings_m[-1])
        if self.mass_t is not None:
            mass_t = self.mass_t
        elif self.volume_m3 is not None:
            mass_t = self.volume_m3 * density_t_m3
        elif self.percent is not None:
            mass_t = self.percent / 100 * capacity_t
        else:
            empty_m = tank.ullage_at_zero_m or deepest_m
            sounding_m = (
                (self.sounding_m or 0.0) if self.ullage_m is None else empty_m - self.ullage_m
            )
            if not -_ROUNDING_M <= sounding_m <= deepest_m + _ROUNDING_M:
                raise ValueError(
                    f"that is a sounding of {sounding_m:.2f} m, and the tank's run from 0 to "
                    f"{deepest_m:.2f} m"
                )
            mass_t = float(np.interp(sounding_m, soundings_m, volumes_m3)) * density_t_m3
        if overfull(mass_t, capacity_t):
            raise ValueError(
                f"it holds at most {capacity_t:,.1f} t or {volumes_m3[-1]:,.1f} m³, "
                f"not {mass_t:,.1f} t"
            )
        return mass_t


def changed_weights(
    weights: Sequence[Weight], changes: Sequence[WeightChange], source: object
) -> list[Weight]:
    """Apply the changes in turn. Raises InputError."""
    found = list(weights)
    for change in changes:
        key = f"{source}: weights: {change.name!r}"
        places = [place for place, each in enumerate(found) if each.name == change.name]
        if change.action == "add":
            alike = [each.name for each in found if words(each.name) == words(change.name)]
            if places or (alike and words(change.name)):
                spelt = "" if places else f", as {alike[0]!r}"
                raise InputError(
                    f'{key} is aboard already{spelt}; say action = "change", or rename it'
                )
            found.append(validate(Weight, change.applied_to(None), key))
        elif not places:
            names = [each.name for each in found]
            raise InputError(f"{source}: weights: {unknown('weight', change.name, names)}")
        elif len(places) > 1:
            raise InputError(f"{key} is the name of {len(places)} weights; give each its own")
        elif change.action == "remove":
            del found[places[0]]
        else:
            found[places[0]] = validate(Weight, change.applied_to(found[places[0]]), key)
    return found


def filled(
    vessel: Vessel, contents: Mapping[str, TankContents], ballast_t_m3: float, source: object
) -> tuple[Vessel, dict[str, float]]:
    """The vessel with any new densities, and the tonnes in each named tank. Raises InputError."""
    tanks, tonnes = {tank.name: tank for tank in vessel.all_tanks}, {}
    for name, amount in contents.items():
        if name not in tanks:
            raise InputError(f"{source}: contents: {unknown('tank', name, list(tanks))}")
        tank = tanks[name]
        try:
            if amount.density_t_m3 and tank.liquid == "ballast":
                raise ValueError("ballast has the density of the sea, or ballast_density_t_m3")
            if amount.density_t_m3:
                tank = tanks[name] = tank.model_copy(update={"density_t_m3": amount.density_t_m3})
            tonnes[name] = amount.tonnes(tank, tank.density_t_m3 or ballast_t_m3)
        except ValueError as error:
            raise InputError(f"{source}: contents: {name!r}: {error}") from None
    others = tuple(tanks[tank.name] for tank in vessel.other_tanks)
    return vessel.model_copy(update={"other_tanks": others}), tonnes
