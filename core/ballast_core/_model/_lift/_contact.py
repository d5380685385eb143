"""What the simulated ship and her load touch. The controller never reads any of it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ballast_core._model._spec import NonNegative, Positive, Spec


class Restraint(Spec):
    """Something outside that holds the hull, as a spring from the attitude at which it bears."""

    kind: Literal["moorings", "fender", "ground"] = Field(
        description="Moorings hold her heel both ways, a fender one way, the ground her trim too"
    )
    stiffness_factor: Annotated[float, Field(strict=True, gt=0, le=100)] = Field(
        8.0, description="Its stiffness over the hull's own"
    )
    side: Literal["port", "starboard"] | None = Field(
        None, description="Of a fender: it bears when she heels to this side"
    )
    gap_deg: Annotated[float, Field(strict=True, ge=0, le=20)] = Field(
        0.0, description="Of moorings or a fender: how far she heels from the start until it bears"
    )
    clearance_m: NonNegative = Field(0.0, description="Of the ground: under her keel at the start")
    lets_go_deg: Positive | None = Field(
        None, description="It lets go for good once it keeps this much heel from her"
    )
    lets_go_s: Positive | None = Field(None, description="It lets go for good at this time")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.kind == "fender") != (self.side is not None):
            raise ValueError("a fender needs a side, and nothing else takes one")
        if self.gap_deg if self.kind == "ground" else self.clearance_m:
            raise ValueError("the ground takes clearance_m, and moorings or a fender gap_deg")
        return self


class TrueLoad(Spec):
    """How the lift's loads differ from what was declared."""

    weight_factor: Annotated[float, Field(strict=True, ge=0.1, le=10)] = Field(
        1.0, description="True weight over declared. The load cell reads it rightly"
    )
    held: Literal["lashed", "suction", "snagged"] | None = Field(
        None, description="What holds the first load down; a snag catches it once it has lifted"
    )
    holds_share: Annotated[float, Field(strict=True, gt=0, le=10)] | None = Field(
        None, description="The pull beyond its weight that frees it; left out, none does"
    )
    buoyancy_share: Annotated[float, Field(strict=True, ge=0, le=0.9)] = Field(
        0.0, description="Above zero, a load that is set down outboard first enters the water"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.holds_share and not self.held:
            raise ValueError("holds_share needs held, which says what holds the load")
        if self.held == "suction" and not self.holds_share:
            raise ValueError("suction needs holds_share, the pull at which the load breaks out")
        return self
