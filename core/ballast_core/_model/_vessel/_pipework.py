"""A vessel's pipe network as plain data: pipes between tanks, junctions and the sea."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from ballast_core._model._spec import Flag, Name, NonNegative, Spec, unknown
from ballast_core._model._vessel._machinery import SEA, Pump

MAX_PIPES = 5000
LEAST_LOSS = 0.01
_GRAVITY_M_S2 = 9.80665

# Wide enough for any ship, and narrow enough to catch millimetres given as metres.
Bore = Annotated[float, Field(strict=True, ge=0.01, le=10)]
PipeLength = Annotated[float, Field(strict=True, ge=0, le=5000)]
LossCoefficient = Annotated[float, Field(strict=True, ge=LEAST_LOSS, le=1e6)]
Friction = Annotated[float, Field(strict=True, ge=0, le=0.2)]


class Pipe(Spec):
    """A run of pipe. Each end is a tank, `sea`, or a junction, which is any other name."""

    start: Name
    end: Name
    diameter_m: Bore
    length_m: PipeLength = 0.0
    loss: LossCoefficient = Field(1.0, description="Velocity heads lost in its fittings and valve")
    friction: Friction = Field(0.02, description="Darcy's friction factor")
    valve: Name | None = Field(None, description="The remotely worked valve in it")
    stroke_s: NonNegative | None = Field(None, description="Of that valve; default the vessel's")
    non_return: Flag = Field(False, description="Water passes only from start to end")
    pump: Name | None = Field(None, description="The pump in it, which delivers towards the end")
    gravity: Flag = Field(False, description="Its valve may be opened to flood or dump unpumped")
    outlet_m: NonNegative | None = Field(
        None, description="Makes it an overboard line, at this height above the keel"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.start == self.end:
            raise ValueError(f"a pipe cannot start and end at {self.start!r}")
        if self.gravity and (self.pump or not self.valve):
            raise ValueError(f"{self}: a gravity line needs a valve, and has no pump")
        if self.stroke_s is not None and not self.valve:
            raise ValueError(f"{self}: stroke_s needs a valve")
        if self.outlet_m is not None and self.end != SEA:
            raise ValueError(f"{self}: a pipe with outlet_m must end at {SEA!r}")
        return self

    def __str__(self) -> str:
        return f"the pipe from {self.start!r} to {self.end!r}"

    @property
    def one_way(self) -> bool:
        return self.non_return or self.outlet_m is not None

    @property
    def velocity_head(self) -> float:
        """v²/2g over Q², in m per (m³/h)²."""
        return 1 / (2 * _GRAVITY_M_S2 * (3600 * math.pi * self.diameter_m**2 / 4) ** 2)

    @property
    def resistance(self) -> float:
        """r of the loss h = r·Q², in m per (m³/h)². Darcy-Weisbach: h = (f·L/D + K)·v²/2g."""
        return (self.friction * self.length_m / self.diameter_m + self.loss) * self.velocity_head


class Piping(Spec):
    """The whole network, with any short forms already written out as pipes."""

    pipes: Annotated[tuple[Pipe, ...], Field(min_length=1, max_length=MAX_PIPES)]
    suction_m: Annotated[float, Field(strict=True, ge=0, le=2)] = Field(
        0.1, description="The sounding below which a tank's outflow fails"
    )
    unpiped: tuple[Name, ...] = Field((), description="Tanks that are meant to have no pipe")

    @property
    def valves(self) -> list[str]:
        return [pipe.valve for pipe in self.pipes if pipe.valve]

    def check(self, tanks: Sequence[str], pumps: Sequence[Pump]) -> None:
        """Raises ValueError unless the pipes fit a vessel with these tanks and pumps."""
        for valve, count in Counter(self.valves).items():
            if count > 1:
                raise ValueError(f"pipework: the valve {valve!r} is in {count} pipes")
        self._check_pumps({pump.name: pump for pump in pumps})
        ends = [*tanks, SEA]
        folded = {end.casefold() for end in ends}
        joined = Counter(node for pipe in self.pipes for node in (pipe.start, pipe.end))
        for name in self.unpiped:
            if name not in tanks:
                raise ValueError(f"pipework: unpiped: {unknown('tank', name, list(tanks))}")
            if name in joined:
                raise ValueError(f"pipework: unpiped: {name!r} has a pipe")
        for node, count in joined.items():
            # A misspelt name would otherwise pass for a junction.
            if node not in ends and (count == 1 or node.casefold() in folded):
                known = [*ends, *(each for each in joined if each != node and each not in ends)]
                raise ValueError(f"pipework: {unknown('tank or junction', node, known)}")

    def _check_pumps(self, pumps: dict[str, Pump]) -> None:
        for pipe in self.pipes:
            if pipe.gravity and pipe.valve in pumps:
                raise ValueError(f"pipework: a gravity valve and a pump are both {pipe.valve!r}")
            if pipe.pump and pipe.pump not in pumps:
                raise ValueError(f"pipework: {unknown('pump', pipe.pump, list(pumps))}")
            if pipe.pump and pipe.one_way and pumps[pipe.pump].reversible:
                raise ValueError(f"pipework: {pipe} is one-way, but {pipe.pump!r} is reversible")
        placed = Counter(pipe.pump for pipe in self.pipes)
        for name in pumps:
            if placed[name] != 1:
                raise ValueError(
                    f"pipework: the pump {name!r} must be in one pipe, and is in {placed[name]}"
                )
