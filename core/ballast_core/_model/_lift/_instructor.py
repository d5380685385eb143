"""What an instructor does to a running plant. The same records are requests, and a script."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ballast_core._model._lift._trial import Action, Fault, FaultKind, Weather
from ballast_core._model._spec import (
    Flag,
    Name,
    NonNegative,
    Number,
    Positive,
    Spec,
    unknown,
    validate,
)
from ballast_core._model._vessel import Vessel

INVALID = "invalid"
"""The forced value of a reading that is to be null, which TOML cannot write."""
CRANE = "crane"

Lever = Annotated[float, Field(strict=True, ge=-1, le=1)]
SignalKind = Literal["reading", "number", "speed", "share", "switch"]

# For each action, the keys that it needs and those that it may have.
_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "inject": (("kind",), ("target", "value", "for_s", "other", "when")),
    "clear": ((), ("kind", "target")),
    "force": (("signal", "value"), ()),
    "release": ((), ("signal",)),
    "weather": (("weather",), ()),
    "levers": ((), ("slew", "luff", "hoist")),
    "pump": (("target",), ("source", "destination")),
    "hand_back": ((), ("target",)),
    "operate": (("request",), ()),
}
INSTRUCTIONS = tuple(_KEYS)
_TAKES: dict[SignalKind, str] = {
    "reading": f'a number, or "{INVALID}"',
    "number": "a number",
    "speed": "a number that is not negative",
    "share": "a number from 0 to 1",
    "switch": "true or false",
}


class Instruction(Spec):
    """One act of the instructor, which takes effect in the tick that begins at `at_s`."""

    at_s: NonNegative
    action: Literal[
        "inject", "clear", "force", "release", "weather", "levers", "pump", "hand_back", "operate"
    ]
    kind: FaultKind | None = None
    target: Name | None = None
    value: Flag | Number | Literal["invalid"] | None = None
    for_s: Positive | None = None
    other: Name | None = None
    when: Name | None = None
    signal: Name | None = None
    weather: dict[Name, Number] | None = Field(None, description="The keys that change")
    slew: Lever | None = Field(None, description="Share of full speed; positive with rising slew")
    luff: Lever | None = Field(None, description="Positive outwards")
    hoist: Lever | None = Field(None, description="Positive takes the load")
    source: Name | None = None
    destination: Name | None = None
    request: Action | None = Field(None, description="The operator's, to the controller")

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        (needed, allowed), given = _KEYS[self.action], self._given()
        if lacking := [key for key in needed if key not in given]:
            raise ValueError(f"{self.action} needs {' and '.join(lacking)}")
        if strange := [key for key in given if key not in (*needed, *allowed)]:
            raise ValueError(f"{self.action} takes no {strange[0]}")
        if (self.source is None) != (self.destination is None):
            raise ValueError("a pump needs both source and destination, or neither to stop it")
        return self

    def _given(self) -> dict[str, Any]:
        """The keys that it gives, apart from its time and action."""
        return self.model_dump(exclude={"at_s", "action"}, exclude_none=True)

    def fault(self) -> Fault:
        """The one that it injects. Raises InputError."""
        return validate(Fault, {"at_s": self.at_s, **self._given()}, "inject")

    def check(self, vessel: Vessel, *, second_heel: bool) -> None:
        """Raises ValueError or InputError for what this ship cannot do."""
        pumps = [pump.name for pump in vessel.pumps]
        if self.action == "inject":
            self.fault().check(vessel, second_heel=second_heel)
        elif self.signal is not None:
            self._check_signal(self.signal, signals(vessel))
        elif self.weather is not None:
            validate(Weather, self.weather, "weather")
            if "tide_m_h" in self.weather:
                raise ValueError("the tide cannot be changed during a run")
        elif self.action == "pump":
            self._check_pump(vessel, pumps)
        elif self.action == "hand_back" and self.target not in (None, CRANE, *pumps):
            raise ValueError(unknown("target", str(self.target), [CRANE, *pumps]))

    def _check_signal(self, name: str, kinds: dict[str, SignalKind]) -> None:
        if name not in kinds:
            raise ValueError(unknown("signal", name, list(kinds)))
        kind, value = kinds[name], self.value
        if isinstance(value, bool):
            suits = kind == "switch"
        elif isinstance(value, float | int):
            suits = {"switch": False, "speed": value >= 0, "share": 0 <= value <= 1}.get(kind, True)
        else:
            suits = value is None or kind == "reading"
        if not suits:
            raise ValueError(f"{name} takes {_TAKES[kind]}, not {value!r}")

    def _check_pump(self, vessel: Vessel, pumps: list[str]) -> None:
        if self.target not in pumps:
            raise ValueError(unknown("pump", str(self.target), pumps))
        pump, ends = vessel.pumps[pumps.index(self.target)], _ends(vessel)
        for end in filter(None, (self.source, self.destination)):
            if end not in ends:
                raise ValueError(unknown("tank", end, ends))
            if not pump.reaches(end):
                raise ValueError(f"{pump.name} does not reach {end}")
        if self.source and self.source == self.destination:
            raise ValueError("source and destination must differ")


def _ends(vessel: Vessel) -> list[str]:
    return ["sea", *(tank.name for tank in vessel.tanks)]


def signals(vessel: Vessel) -> dict[str, SignalKind]:
    """What can be forced: all that the ship reports, and the permit that the crane hears."""
    groups: list[tuple[str, SignalKind, str]] = [
        ("crane", "reading", "slew_deg radius_m hook_t"),
        ("crane", "number", "slew_demand_deg_s luff_demand_m_s hook_demand_t_s"),
        ("crane", "switch", "emergency_stop power_ok levers_known"),
        ("attitude", "reading", "heel_deg trim_deg second_heel_deg"),
        ("tanks", "reading", "draught_m"),
        ("pumps", "switch", "emergency_stop power_ok valid"),
        ("permit", "speed", "slew_plus_deg_s slew_minus_deg_s luff_out_m_s luff_in_m_s"),
        ("permit", "speed", "hoist_t_s lower_t_s"),
    ]
    for tank in vessel.tanks:
        groups += [(f"tank.{tank.name}", "reading", "contents_t")]
        groups += [(f"tank.{tank.name}", "switch", "high_level")]
    for pump in vessel.pumps:
        groups += [(f"pump.{pump.name}", "switch", "running tripped")]
        groups += [(f"pump.{pump.name}", "reading", "flow_m3_h")]
    for valve in vessel.valve_names if vessel.pipework else _ends(vessel):
        groups += [(f"valve.{valve}", "share", "opening")]
    return {f"{group}.{key}": kind for group, kind, keys in groups for key in keys.split()}
