"""One value in a PLC: where it lies, and how its raw number becomes ours."""

import math
import struct
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from ballast_core._model import Flag, Name, Number, Positive, Spec

Order = Literal["big", "little"]
Table = Literal["holding", "input", "coil", "discrete"]
Kind = Literal["bool", "int16", "uint16", "int32", "uint32", "float32", "float64"]
Raw = int | float

FORMATS: dict[Kind, struct.Struct] = {
    "bool": struct.Struct(">H"),
    "int16": struct.Struct(">h"),
    "uint16": struct.Struct(">H"),
    "int32": struct.Struct(">i"),
    "uint32": struct.Struct(">I"),
    "float32": struct.Struct(">f"),
    "float64": struct.Struct(">d"),
}
RANGES: dict[Kind, tuple[Raw, Raw]] = {
    "bool": (0, 1),
    "int16": (-(2**15), 2**15 - 1),
    "uint16": (0, 2**16 - 1),
    "int32": (-(2**31), 2**31 - 1),
    "uint32": (0, 2**32 - 1),
    "float32": (-3.4e38, 3.4e38),
    "float64": (-1e308, 1e308),
}
BIT_TABLES = ("coil", "discrete")
# NAMUR NE 43: a transmitter measures from 3.8 to 20.5 mA, and shows a failure by at most 3.6 or
# at least 21 mA. The limits lie between, so that an input card's error moves neither across.
_LOOP_LIMITS_MA = (3.7, 20.75)
_LOOP_FAILURE_MA = 3.6


def width_of(kind: Kind) -> int:
    """How many addresses it takes."""
    return FORMATS[kind].size // 2


def wrapped(number: int, kind: Kind) -> int:
    """The value of an integer type that has the same low bits as `number`."""
    span = 1 << 8 * FORMATS[kind].size
    return (number + span // 2) % span - span // 2 if kind.startswith("int") else number % span


class Bad(NamedTuple):
    """Stands for a value that cannot be trusted."""

    cause: str
    misconfigured: bool = False


class Place(Spec):
    """Where a value lies. Modbus uses `address` and OPC UA `node`; a map may give both."""

    device: Name | None = Field(None, description="One of [devices]. Default: its table's")
    address: Annotated[int, Field(strict=True, ge=0, le=65535)] | None = None
    table: Table = "holding"
    node: Annotated[str, Field(min_length=1, max_length=500)] | None = None
    index: Annotated[int, Field(strict=True, ge=0, le=65535)] | None = None
    type: Kind
    byte_order: Order | None = None
    word_order: Order | None = None
    bit: Annotated[int, Field(strict=True, ge=0, le=31)] | None = None
    invert: Flag = False

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if self.address is None and self.node is None:
            raise ValueError("a tag needs an address or a node")
        if self.table in BIT_TABLES and self.type != "bool":
            raise ValueError(f'a tag in the {self.table} table must have type = "bool"')
        if self.address is not None and self.address + self.width > 65536:
            raise ValueError(f"a {self.type} at {self.address} runs past the last address")
        if self.bit is not None and ("int" not in self.type or self.bit >= 16 * self.width):
            raise ValueError(f"a {self.type} has no bit {self.bit}")
        if self.invert and not self.is_flag:
            raise ValueError("invert is for a bool or a bit; a number takes sign = -1")
        return self

    @property
    def width(self) -> int:
        return width_of(self.type)

    @property
    def is_flag(self) -> bool:
        return self.type == "bool" or self.bit is not None

    def flag(self, raw: Raw) -> bool:
        return bool(raw if self.bit is None else int(raw) >> self.bit & 1) != self.invert

    def raw_flag(self, value: bool) -> int:
        """The inverse of `flag`, with every other bit clear."""
        return (value != self.invert) << (self.bit or 0)

    def fit(self, number: float) -> Raw:
        """The nearest raw value that the type can hold."""
        least, most = RANGES[self.type]
        number = min(max(number, least), most)
        if self.type == "float32":
            nearest: float = FORMATS["float32"].unpack(FORMATS["float32"].pack(number))[0]
            return nearest
        return float(number) if self.type == "float64" else round(number)


class Tag(Place):
    """A value in our units: sign × scale × raw + offset."""

    scale: Annotated[float, Field(strict=True, ge=1e-12, le=1e12)] = 1.0
    offset: Number = 0.0
    sign: Annotated[int, Field(strict=True)] = 1
    min: Number | None = Field(None, description="Below this, in our units, it is invalid")
    max: Number | None = None
    invalid: tuple[Number, ...] = Field((), description="Raw values that mean no reading")
    valid: Place | None = Field(None, description="A flag that is set while the value is good")
    frozen_after_s: Positive | None = Field(None, description="Invalid if unchanged this long")
    current_loop: tuple[Number, Number] | None = Field(
        None, description="The raw values at 4 and 20 mA. A failure current is no reading"
    )
    span: tuple[Number, Number] | None = Field(
        None, description="The values at 4 and 20 mA, in place of scale, offset and sign"
    )
    pulse_s: Annotated[float, Field(strict=True, ge=0.2, le=5)] | None = Field(
        None, description="Of a start, stop, open or close coil. Default: it is held"
    )

    @model_validator(mode="after")
    def _check_tag(self) -> Self:
        if self.sign not in (1, -1):
            raise ValueError("sign must be 1 or -1")
        if self.is_flag and not self.is_plain:
            raise ValueError("a bool or a bit takes invert, not scale, offset or sign")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError("max must be above min")
        if self.valid is not None and not self.valid.is_flag:
            raise ValueError("valid must be a bool or a bit")
        if self.current_loop and (self.is_flag or self.current_loop[0] == self.current_loop[1]):
            raise ValueError("current_loop takes a number's two raw values, at 4 and at 20 mA")
        if self.span and (not self.current_loop or abs(self.span[0] - self.span[1]) < 1e-9):
            raise ValueError("span takes two different values, and goes with current_loop")
        if self.span and (self.scale, self.offset, self.sign) != (1, 0, 1):
            raise ValueError("give span, or scale, offset and sign, but not both")
        return self

    @property
    def is_plain(self) -> bool:
        return (self.scale, self.offset, self.sign, self.span) == (1, 0, 1, None)

    @property
    def line(self) -> tuple[float, float]:
        """The value's gain on the raw number, and the value at a raw zero."""
        if self.span and self.current_loop:
            (low, high), (raw_low, raw_high) = self.span, self.current_loop
            gain = (high - low) / (raw_high - raw_low)
            return gain, low - gain * raw_low
        return self.sign * self.scale, self.offset

    def marker(self, listed: float) -> Raw | None:
        """The raw value that an entry of `invalid` stands for; None if the type has none.

        Manuals give these as bit patterns: 0x8000 in an int16 is -32768, and -1 in a uint16 0xFFFF.
        """
        if "float" in self.type:
            return self.fit(listed)
        span = 1 << 16 * self.width
        fits = listed == int(listed) and -span // 2 <= listed < span
        return wrapped(int(listed), self.type) if fits else None

    @property
    def failed_raw(self) -> Raw | None:
        """What the PLC shows for no reading, where the map says."""
        markers = [raw for raw in map(self.marker, self.invalid) if raw is not None]
        if self.current_loop:
            low, high = self.current_loop
            markers.append(self.fit(low + (high - low) * (_LOOP_FAILURE_MA - 4) / 16))
        return markers[0] if markers else None

    def value(self, raw: Raw) -> float | Bad:
        if not math.isfinite(raw):
            return Bad("not a number")
        if self.invalid:
            # An OPC UA node may be unsigned where the map says signed.
            own = self.marker(raw) if "int" in self.type else raw
            if own is not None and own in map(self.marker, self.invalid):
                return Bad("marked invalid")
        if self.is_flag:
            return float(self.flag(raw))
        if self.current_loop:
            low, high = self.current_loop
            current_ma = 4 + 16 * (raw - low) / (high - low)
            if not _LOOP_LIMITS_MA[0] <= current_ma <= _LOOP_LIMITS_MA[1]:
                return Bad("a failure current")
        gain, zero = self.line
        value = gain * raw + zero
        if self.min is not None and value < self.min:
            return Bad(f"below min {self.min:g}")
        if self.max is not None and value > self.max:
            return Bad(f"above max {self.max:g}")
        return value if abs(value) < 1e12 else Bad("absurdly large")

    def raw(self, value: float) -> Raw:
        """The inverse of `value`, held inside the type's range."""
        if self.is_flag:
            return self.raw_flag(value > 0)
        gain, zero = self.line
        return self.fit((value - zero) / gain)

    def raw_at_most(self, value: float) -> Raw:
        """Rounded so that a limit never allows more than was granted."""
        gain, zero = self.line
        if self.span:
            value = min(value, max(self.span))
        raw = min(max((value - zero) / gain, -1e30), 1e30)
        if "int" in self.type:
            raw = math.floor(raw + 1e-9) if gain > 0 else math.ceil(raw - 1e-9)
        return self.fit(raw)
