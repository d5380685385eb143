"""Stability criteria as data: which quantity, and its bound."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import permutations
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ballast_core._errors import InputError
from ballast_core._model._shipped import find_criteria, shipped_folder
from ballast_core._model._spec import (
    Name,
    NonNegative,
    Positive,
    Spec,
    read_toml,
    unknown,
    validate,
)

DEFAULT = "lifting-exposed"
_MAX_INCLUDES = 8

Angle = Annotated[float, Field(strict=True, ge=0, le=60)]


class Criterion(Spec):
    """`limit` is the most for a heel, and the least for every other quantity."""

    name: Name
    quantity: Literal[
        "crane_heel_deg",
        "crane_trim_deg",
        "equilibrium_heel_deg",
        "freeboard_m",
        "gm_m",
        "residual_area_m_rad",
        "loss_area_ratio",
        "loss_area_margin_m_rad",
        "loss_heel_deg",
        "wind_heel_deg",
        "wind_area_ratio",
        "weather_area_ratio",
        "area_m_rad",
        "gz_m",
        "peak_angle_deg",
    ]
    limit: NonNegative | None = None
    wave_share: NonNegative = Field(0.0, description="Freeboard, as a share of the wave height")
    wind_pa: Positive | None = Field(None, description="Default: that of the lift's max_wind_m_s")
    more_per_deg: NonNegative = Field(
        0.0, description="Residual area: added for each degree that GZ peaks before to_deg"
    )
    from_deg: Angle = 0.0
    to_deg: Angle = 60.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.quantity.startswith("crane_"):
            if self.limit is not None:
                raise ValueError(f"{self.quantity} takes no limit: the vessel's crane has it")
        elif self.limit is None and self.quantity != "loss_heel_deg":
            raise ValueError(f"{self.quantity} needs a limit")
        if self.wind_pa and not self.quantity.startswith(("wind_", "weather_")):
            raise ValueError(f"{self.quantity} takes no wind_pa")
        if self.more_per_deg and self.quantity != "residual_area_m_rad":
            raise ValueError(f"{self.quantity} takes no more_per_deg")
        if self.from_deg >= self.to_deg:
            raise ValueError("to_deg must be above from_deg")
        return self


class CriteriaFile(Spec):
    format: Literal[1]
    include: Annotated[tuple[Name, ...], Field(max_length=_MAX_INCLUDES)] = Field(
        (), description="Sets that come before this one: paths or shipped names"
    )
    replaces: tuple[Name, ...] = Field((), description="Criteria of earlier sets, which it drops")
    criteria: Annotated[tuple[Criterion, ...], Field(max_length=100)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.include and "criteria" not in self.model_fields_set:
            raise ValueError("criteria: this key is required")
        return self


def load_criteria(*paths: Path) -> tuple[Criterion, ...]:
    """The sets in turn. A criterion that several share counts once. Raises InputError."""
    found: list[Criterion] = []
    read: set[Path] = set()

    def add(path: Path, within: tuple[Path, ...]) -> None:
        if (place := path.resolve()) in within or len(within) > _MAX_INCLUDES:
            raise InputError(f"{path}: include: the sets include each other in a circle")
        if place in read:
            return
        read.add(place)
        file = validate(CriteriaFile, read_toml(path), path)
        for name in file.include:
            add(find_criteria(name, path.parent), (*within, place))
        names = [each.name for each in found]
        for name in file.replaces:
            if name not in names:
                cause = unknown("criterion", name, names) if names else f"no set has {name!r}"
                raise InputError(f"{path}: replaces: list it after the set that it amends; {cause}")
        found[:] = [each for each in found if each.name not in file.replaces]
        found.extend([each for each in file.criteria if each not in found])

    for path in paths:
        add(path, ())
    return tuple(found)


def criteria_title(criteria: Sequence[Criterion]) -> str:
    """The shipped sets that these are, told from their content so that no edited copy passes."""
    paths = sorted((shipped_folder() / "criteria").glob("*.toml"), key=lambda p: p.stem != DEFAULT)
    for sets in (*permutations(paths, 1), *permutations(paths, 2)):
        # A set that amends another cannot be read first.
        with suppress(InputError):
            if load_criteria(*sets) == tuple(criteria):
                return " with ".join(path.stem for path in sets)
    return "the scenario's own" if criteria else "none"


@cache
def default_criteria() -> tuple[Criterion, ...]:
    return load_criteria(shipped_folder() / "criteria" / f"{DEFAULT}.toml")
