"""What the operator allows the planners, and asks of them."""

from typing import Annotated, Literal

from pydantic import Field

from ballast_core._model._spec import (
    Flag,
    Name,
    Positive,
    Share,
    Spec,
)


class Ballasting(Spec):
    """What the operator allows and asks for."""

    objective: Literal["water", "time", "upright"] = "water"
    sea_exchange: Flag = True
    locked_tanks: tuple[Name, ...] = ()
    min_fill: dict[str, Share] = {}
    max_fill: dict[str, Share] = {}
    slew_step_deg: Positive = 10.0
    luff_step_m: Positive = 2.5
    hoist_step_t: Positive | None = Field(None, description="Left out, a hoist is one step")
    declared: Flag = Field(True, description="Whether the controller is told the moves")
    aim_share: Annotated[float, Field(strict=True, ge=0.1, le=0.8)] = Field(
        0.8, description="The share of each tolerance within which the controller's plans end"
    )
    margin: Annotated[float, Field(strict=True, ge=0, le=0.9)] | None = Field(
        None, description="The share of each tolerance that plans leave unused"
    )
    limit_margin: Annotated[float, Field(strict=True, ge=0, le=0.5)] | None = Field(
        None, description="The share of each stability and strength limit that plans leave unused"
    )
    pump_ahead: Flag = Field(
        True, description="Whether one transfer may serve several steps, to spare adjustments"
    )
    follow_band: Annotated[float, Field(strict=True, ge=0.005, le=0.5)] = Field(
        0.04, description="How far a replan may leave an approved content, as a share of the tank"
    )

    @property
    def aim(self) -> str:
        """The objective in words."""
        return "least heel" if self.objective == "upright" else f"least {self.objective}"
