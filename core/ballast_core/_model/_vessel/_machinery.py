"""The pumps and valves of a vessel."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from ballast_core._model._numbers import greater
from ballast_core._model._spec import Fill, Flag, Name, NonNegative, Positive, Spec

SEA = "sea"
"""The name that stands for the sea at either end of a line-up. No tank may have it."""


class Valves(Spec):
    stroke_s: NonNegative


class Pump(Spec):
    name: Name
    flow_m3_h: Positive
    head_m: Positive
    shutoff_head_m: Positive
    efficiency: Annotated[float, Field(strict=True, gt=0, le=1)]
    ramp_s: NonNegative
    tanks: tuple[Name, ...] | None = Field(None, description="The tanks it reaches; default all")
    sea: Flag = Field(True, description="Whether it reaches the sea")
    reversible: Flag = Field(False, description="On a pipe network: it can pump either way")
    min_speed: Fill = Field(1.0, description="On a pipe network: its least share of full speed")

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if self.shutoff_head_m <= self.head_m:
            raise ValueError("shutoff_head_m must be above head_m")
        return self

    def reaches(self, end: str) -> bool:
        """Whether the pump can draw from or deliver to `end`, a tank's name or SEA."""
        return self.sea if end == SEA else self.tanks is None or end in self.tanks

    def flow_against_m3_h(self, static_head_m: float) -> float:
        """Where the pump's parabola meets that of its pipework plus the static head."""
        return self.flow_m3_h * math.sqrt(greater(0.0, 1.0 - static_head_m / self.shutoff_head_m))

    @property
    def droop(self) -> float:
        """k of the curve H = n²·H₀ − k·Q·|Q| at a share n of full speed, in m per (m³/h)²."""
        return (self.shutoff_head_m - self.head_m) / self.flow_m3_h**2
