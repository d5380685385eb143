"""How a hull answers waves."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from ballast_core._model._spec import Fill, Positive, Spec

# Far beyond any ship's resonance: a larger figure is in another unit.
_Angle = Annotated[float, Field(strict=True, ge=0, le=90)]
_Heave = Annotated[float, Field(strict=True, ge=0, le=20)]


class RaoRow(Spec):
    """The ship's own response to a regular wave, for each metre of the wave's amplitude."""

    period_s: Annotated[float, Field(strict=True, ge=0.5, le=1000)]
    direction_deg: Annotated[float, Field(strict=True, ge=-360, le=360)] = Field(
        description="0 from astern, 90 from port"
    )
    roll_deg_m: _Angle | None = None
    pitch_deg_m: _Angle | None = None
    heave_m_m: _Heave | None = None


class Motion(Spec):
    """How the hull rolls and pitches. What is left out is estimated from the hull's size.

    Where the simulator's periods follow the loading, these are for the starting condition, with
    the hook's load stowed at the ship's centre of gravity.
    """

    roll_period_s: Positive | None = None
    pitch_period_s: Positive | None = None
    roll_damping: Fill = 0.12
    pitch_damping: Fill = 0.3
    raos: Annotated[tuple[RaoRow, ...], Field(max_length=20_000)] = ()

    @model_validator(mode="after")
    def _check_raos(self) -> Self:
        columns = ("roll_deg_m", "pitch_deg_m", "heave_m_m")
        given = {c: sum(getattr(row, c) is not None for row in self.raos) for c in columns}
        if self.raos and not any(given.values()):
            raise ValueError(f"raos: the table needs one of {', '.join(columns)}")
        for column, count in given.items():
            if 0 < count < len(self.raos):
                raise ValueError(f"raos: {column} needs a value in every row, or in none")
        places = Counter((row.direction_deg, row.period_s) for row in self.raos)
        for (direction_deg, period_s), count in places.items():
            if count > 1:
                raise ValueError(f"raos: {period_s:g} s from {direction_deg:g}° appears twice")
        for direction_deg, count in Counter(direction for direction, _ in places).items():
            if count < 2:
                raise ValueError(
                    f"raos: the direction {direction_deg:g}° needs two periods or more"
                )
        return self
