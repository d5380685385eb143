"""What is known of a load: its rigging, its factors and its size."""

from collections.abc import Sequence
from itertools import product
from typing import Annotated, Literal

from pydantic import Field

from ballast_core._model._spec import NonNegative, Positive, Spec

# A factor is never below 1, and one above 3 is a percentage by mistake.
_Factor = Annotated[float, Field(strict=True, ge=1, le=3)]
_Offset = Annotated[float, Field(strict=True, ge=0, le=20)]

WeightCase = Literal["light", "nominal", "heavy"]


class Load(Spec):
    """What holds for each load of the lift that does not say otherwise.

    Static hook load = weight × contingency + rigging; dynamic = that × the dynamic factor
    (Noble Denton 0027/ND rev. 11, 6.2).
    """

    rigging_t: NonNegative = Field(0.0, description="Hangs on the hook throughout, beside hook_t")
    contingency_factor: _Factor = Field(1.0, description="Heavy is × this, and light is ÷ this")
    dynamic_factor: _Factor = Field(1.0, description="Against the load chart only")
    envelope_x_m: _Offset = Field(0.0, description="How far its centre may lie off, either way")
    envelope_y_m: _Offset = 0.0
    envelope_z_m: _Offset = Field(0.0, description="Counts only while it is stowed on deck")
    windage_m2: NonNegative = Field(0.0, description="Its area in the wind")
    height_m: Positive | None = Field(None, description="From its underside to its top")
    width_m: NonNegative = Field(0.0, description="Its greatest size in plan, since it may turn")
    rigging_height_m: NonNegative = Field(0.0, description="From its top to the hook")

    def factor(self, case: WeightCase) -> float:
        return float(self.contingency_factor ** {"light": -1, "nominal": 0, "heavy": 1}[case])

    def static_t(self, hook_t: float, case: WeightCase) -> float:
        """The hook load in that case, from a pose's, which is nominal and includes the rigging."""
        return hook_t + max(hook_t - self.rigging_t, 0.0) * (self.factor(case) - 1)

    def dynamic_t(self, hook_t: float) -> float:
        """What the load chart must allow for a pose's hook load."""
        return self.static_t(hook_t, "heavy") * self.dynamic_factor

    def offset_m(self, corner: Sequence[int]) -> tuple[float, float, float]:
        """Of the envelope's corner with these signs in x, y and z."""
        x, y, z = corner
        return x * self.envelope_x_m, y * self.envelope_y_m, z * self.envelope_z_m

    def corners_m(self) -> list[tuple[float, float, float]]:
        """The offsets of the envelope's corners. With no envelope, there is one."""
        sizes_m = self.envelope_x_m, self.envelope_y_m, self.envelope_z_m
        x_m, y_m, z_m = ((-size, size) if size else (0.0,) for size in sizes_m)
        return list(product(x_m, y_m, z_m))


class OwnLoad(Spec):
    """The keys of the scenario's load that differ for one load."""

    rigging_t: NonNegative | None = None
    contingency_factor: _Factor | None = None
    dynamic_factor: _Factor | None = None
    envelope_x_m: _Offset | None = None
    envelope_y_m: _Offset | None = None
    envelope_z_m: _Offset | None = None
    windage_m2: NonNegative | None = None
    height_m: Positive | None = None
    width_m: NonNegative | None = None
    rigging_height_m: NonNegative | None = None

    def over(self, usual: Load) -> Load:
        return usual.model_copy(update=self.model_dump(exclude_none=True))
