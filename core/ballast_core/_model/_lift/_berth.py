"""Where the ship lies: the tide, the quay and the seabed. Levels are above chart datum."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema, field_validator, model_validator

from ballast_core._model._arrays import Floats
from ballast_core._model._spec import NonNegative, Positive, Spec

# Between rows this near, a straight line is within 3% of a half-daily tide's range.
_STRAIGHT_ENOUGH = timedelta(hours=1, minutes=20)
# No tide stands this long between high and low water, so rows are missing.
_LONGEST_GAP = timedelta(hours=15)
_MOST_ROWS = 100_000


def _dated(value: Any) -> Any:
    """pydantic would take a number for seconds since 1970, and a date for its midnight."""
    if isinstance(value, datetime) or (isinstance(value, str) and ":" in value and "-" in value):
        return value
    raise ValueError(f"give a date and a time, such as 2027-03-01T06:10:00, not {value}")


# JSON Schema's own date-time needs an offset from UTC, which a local time has not.
_Moment = Annotated[datetime, BeforeValidator(_dated), WithJsonSchema({"type": "string"})]
# Far beyond any tide or quay: a larger figure is in centimetres.
_Level = Annotated[float, Field(strict=True, ge=-50, le=50)]


class TideRow(Spec):
    time: _Moment
    height_m: _Level


class Tide(Spec):
    """A tide table, and when on it the lift starts."""

    start: _Moment
    table: Annotated[tuple[TideRow, ...], Field(min_length=2, max_length=_MOST_ROWS)]
    curve: Literal["cosine", "straight"] | None = Field(
        None, description="cosine if the rows are high and low waters; needed if they lie far apart"
    )
    overrun_factor: Annotated[float, Field(strict=True, ge=1, le=10)] = Field(
        1.0, description="The heights must also hold if the lift takes this many times as long"
    )

    # A scenario file may name a file here, which its reader has turned into rows by now.
    _or_a_path = field_validator(
        "table", mode="before", json_schema_input_type=list[TideRow] | str
    )(lambda rows: rows)

    @model_validator(mode="after")
    def _check(self) -> Self:
        times = [row.time for row in self.table]
        if len({each.tzinfo is None for each in (self.start, *times)}) > 1:
            raise ValueError("give every time with its offset from UTC, or none")
        for before, after in pairwise(times):
            span = f"from {before:%Y-%m-%d %H:%M} to {after:%Y-%m-%d %H:%M}"
            if after <= before:
                raise ValueError(f"table: the time must rise from row to row, but goes {span}")
            if after - before > _LONGEST_GAP:
                raise ValueError(f"table: it has no row {span}")
            if after - before > _STRAIGHT_ENOUGH and self.curve is None:
                raise ValueError(
                    f'table: it has no row {span}. Say curve = "cosine" if the rows are high and '
                    'low waters, or else curve = "straight"'
                )
        if self.curve == "cosine":
            rises_m = np.diff([row.height_m for row in self.table])
            for index in np.flatnonzero(rises_m[1:] * rises_m[:-1] > 0)[:1]:
                raise ValueError(
                    f'curve = "cosine" needs high and low waters in turn, but the row of '
                    f"{times[index + 1]:%Y-%m-%d %H:%M} is neither"
                )
        if not times[0] <= self.start <= times[-1]:
            raise ValueError(
                f"start: {self.start:%Y-%m-%d %H:%M} is off the table, which runs from "
                f"{times[0]:%Y-%m-%d %H:%M} to {times[-1]:%Y-%m-%d %H:%M}"
            )
        return self

    def time_at(self, seconds: float) -> datetime:
        """The clock, that long after the lift's start."""
        return self.start + timedelta(seconds=seconds)


class TideCurve:
    """The height against the seconds since the lift's start. It is held beyond `span_s`."""

    def __init__(self, tide: Tide) -> None:
        self._times_s = np.array([(row.time - tide.start).total_seconds() for row in tide.table])
        self._heights_m = np.array([row.height_m for row in tide.table])
        self._rows = np.arange(float(len(tide.table)))
        self._cosine = tide.curve == "cosine"
        self.span_s = float(self._times_s[0]), float(self._times_s[-1])

    def height_m(self, time_s: Floats | float) -> Floats:
        row = np.interp(time_s, self._times_s, self._rows)
        if self._cosine:
            row = np.floor(row) + (1 - np.cos(np.pi * (row % 1))) / 2
        return np.asarray(np.interp(row, self._rows, self._heights_m))


_latest: list[tuple[Tide, TideCurve]] = []


def curve_of(tide: Tide) -> TideCurve:
    """The simulator asks at every tick. It goes by identity, since hashing a long table is slow."""
    found = next((each for each in _latest if each[0] is tide), None) or (tide, TideCurve(tide))
    _latest[:] = [found]
    return found[1]


class Berth(Spec):
    """What lies round and under the ship. With no tide, the water stands at chart datum."""

    quay_m: _Level | None = Field(None, description="The level of its surface")
    quay_side: Literal["port", "starboard", "ahead", "astern"] | None = Field(
        None, description="Left out, the quay is taken to lie all round the ship"
    )
    seabed_m: Annotated[float, Field(strict=True, ge=-12_000, le=50)] | None = Field(
        None, description="Its level: a charted depth of 8 m is -8"
    )
    deck_m: Positive | None = Field(
        None, description="The top of what the load passes over on deck, above the keel"
    )
    rail_m: NonNegative | None = Field(None, description="The rail's height above the deck edge")
    min_under_keel_m: NonNegative = 0.5
    min_clearance_m: NonNegative = Field(0.5, description="Under a load that is slewed or luffed")
