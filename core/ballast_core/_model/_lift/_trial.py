"""The parts of a scenario that set up a trial: sensors, weather, faults and plant errors."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from ballast_core._model._lift._condition import check_condition, clauses
from ballast_core._model._lift._contact import Restraint, TrueLoad
from ballast_core._model._lift._habits import PlantHabits
from ballast_core._model._lift._moves import Move
from ballast_core._model._spec import (
    Flag,
    Name,
    NonNegative,
    Number,
    Positive,
    Share,
    Spec,
    unknown,
)
from ballast_core._model._vessel import Vessel

SENSORS = ("slew", "radius", "hook", "heel", "trim", "draught")
SECOND_HEEL = "second_heel"
STREAMS = ("crane", "attitude", "tanks", "pumps")

Action = Literal[
    "arm",
    "standby",
    "hold",
    "stop",
    "acknowledge",
    "acknowledge_alarm",
    "reset",
    "resume",
    "lift_by_ballast",
    "land_by_ballast",
]
"""What an operator can ask of the controller."""

FaultKind = Literal[
    "pump_trip",
    "pump_weak",
    "valve_stuck",
    "tank_leak",
    "sensor_stuck",
    "sensor_bias",
    "sensor_spike",
    "sensor_loss",
    "link_loss",
    "link_delay",
    "link_duplicate",
    "link_reorder",
    "power_loss",
    "emergency_stop",
    "permit_ignored",
    "hook_load_lost",
    "pump_reversed",
    "sensor_reversed",
    "gauges_crossed",
    "valves_crossed",
    "controller_restart",
]

_FAULT_VALUES = {
    "pump_weak": (0.0, 1.0, "the share of the flow that is left"),
    "valve_stuck": (0.0, 1.0, "the opening at which it jams"),
    "tank_leak": (0.0, 1e6, "the flow in m³/h"),
    "sensor_bias": (-1e6, 1e6, "the error in the reading's unit"),
    "sensor_spike": (-1e6, 1e6, "the error in the reading's unit"),
    "link_loss": (0.0, 1.0, "the share of messages lost"),
    "link_delay": (0.0, 600.0, "the delay each way in seconds"),
    "link_duplicate": (0.0, 1.0, "the share of messages sent twice"),
    "link_reorder": (0.0, 600.0, "the longest that a message is held back in seconds"),
    "hook_load_lost": (0.0, 3600.0, "the seconds to watch the ship afterwards"),
}


def _time_or_condition(schema: dict[str, Any]) -> None:
    schema["required"].remove("at_s")
    schema["anyOf"] = [{"required": [key]} for key in ("at_s", "when")]


class Fault(Spec):
    model_config = ConfigDict(json_schema_extra=_time_or_condition)

    kind: FaultKind
    at_s: NonNegative
    target: Name | None = None
    for_s: Positive | None = Field(None, description="Left out, the fault stays")
    value: Number | None = Field(None, description="Its size; the unit depends on the kind")
    other: Name | None = Field(None, description="What a crossed target's cable is swapped with")
    when: Name | None = Field(
        None, description='From `at_s` on it waits for this, as in "abs(slew_deg) > 40"'
    )

    @model_validator(mode="before")
    @classmethod
    def _wait_from_the_start(cls, data: Any) -> Any:
        return {"at_s": 0.0, **data} if isinstance(data, dict) and data.get("when") else data

    @field_validator("when")
    @classmethod
    def _check_when(cls, when: str | None) -> str | None:
        if when is not None:
            clauses(when)
        return when

    @model_validator(mode="after")
    def _check_other(self) -> Self:
        if self.kind.endswith("_crossed") == (self.other is None):
            raise ValueError("crossed gauges or valves need `other`, and no other fault takes it")
        if self.other is not None and self.other == self.target:
            raise ValueError("other must differ from target")
        return self

    @model_validator(mode="after")
    def _check_value(self) -> Self:
        if self.value is None:
            return self
        if self.kind not in _FAULT_VALUES:
            raise ValueError(f"{self.kind} takes no value")
        least, most, meaning = _FAULT_VALUES[self.kind]
        if not least <= self.value <= most:
            raise ValueError(
                f"value of {self.kind} is {meaning}, from {least:g} to {most:g}, not {self.value:g}"
            )
        return self

    def check(self, vessel: Vessel, *, second_heel: bool) -> None:
        """Raises ValueError if it does not suit this ship."""
        tanks = [tank.name for tank in vessel.tanks]
        if self.target == SECOND_HEEL and not second_heel:
            raise ValueError("the plant needs habits.second_heel for that")
        targets = self.targets(tanks, [pump.name for pump in vessel.pumps], vessel.valve_names)
        hits_all = self.kind.startswith("pump_") or self.kind == "link_loss"
        if self.target is None and targets and not hits_all:
            raise ValueError(f"{self.kind} needs a target")
        if self.target is not None and not targets:
            raise ValueError(f"{self.kind} takes no target")
        for name in (self.target, self.other):
            if name is not None and name not in targets:
                raise ValueError(unknown("target", name, targets))
        if self.when:
            check_condition(self.when, tanks)

    def targets(self, tanks: list[str], pumps: list[str], valves: Sequence[str] = ()) -> list[str]:
        """The names that `target` may take; none for a fault of the whole plant."""
        if self.kind.startswith("pump_"):
            return pumps
        if self.kind == "link_loss":
            return list(STREAMS)
        if self.kind == "sensor_reversed":
            return ["slew", "heel", "trim", SECOND_HEEL]
        if self.kind.startswith("sensor_"):
            return [*SENSORS, SECOND_HEEL, *tanks]
        if self.kind == "valve_stuck":
            return list(dict.fromkeys([*tanks, *valves]))
        return tanks if self.kind in ("tank_leak", "gauges_crossed", "valves_crossed") else []


class OperatorAction(Spec):
    """What the simulated ballast operator does, and when."""

    at_s: NonNegative
    action: Action


# A command lives 0.8 s from the telemetry that it answers, and must outlast one lost message.
DriveRate = Annotated[float, Field(strict=True, ge=2.5)]


class Sensors(Spec):
    """Noise is one standard deviation. The controller expects these rates and this noise."""

    crane_hz: Annotated[float, Field(strict=True, ge=1)] = 5.0
    attitude_hz: Positive = 5.0
    tanks_hz: Positive = 1.0
    pumps_hz: DriveRate = 5.0
    attitude_noise_deg: NonNegative = 0.01
    attitude_resolution_deg: NonNegative = 0.001
    slew_noise_deg: NonNegative = 0.02
    slew_resolution_deg: NonNegative = 0.01
    radius_noise_m: NonNegative = 0.01
    radius_resolution_m: NonNegative = 0.01
    hook_noise_share: Share = Field(0.0005, description="Of the crane's largest working load")
    hook_resolution_t: NonNegative = 0.1
    level_noise_m: NonNegative = 0.005
    level_resolution_m: NonNegative = 0.001
    flow_noise_share: Share = Field(0.01, description="Of the flow")


class Weather(Spec):
    wind_heel_t_m: Number = Field(0.0, description="Steady moment, positive port side down")
    wind_trim_t_m: Number = Field(0.0, description="Steady moment, positive bow down")
    gust_share: Share = Field(0.0, description="Largest swing of the wind moment, as a share")
    gust_period_s: Positive = 40.0
    wind_wander_share: Annotated[float, Field(strict=True, ge=0, le=3)] = Field(
        0.0, description="Largest slow change of the mean wind's moment, as a share"
    )
    wind_wander_period_s: Positive = 1200.0
    tide_m_h: Annotated[float, Field(strict=True, ge=-10, le=10)] = Field(
        0.0, description="How fast the water rises against the quay and the ground"
    )
    wave_height_m: NonNegative = Field(0.0, description="Significant wave height")
    wave_period_s: Positive = 8.0
    wave_direction_deg: Number = Field(45.0, description="0 from astern, 90 from port")


class PlantErrors(Spec):
    """How the simulated ship differs from the vessel file that the controller has."""

    weight_t: Number = Field(0.0, description="Added at the fixed weights' centre")
    lcg_m: Number = Field(0.0, description="Shift of the fixed weights' centre")
    tcg_m: Number = 0.0
    kg_m: Number = Field(0.0, description="Rise of the whole ship's centre of gravity")
    hook_factor: Positive = Field(1.0, description="True load over the load that is reported")
    pump_factor: Positive = Field(1.0, description="True flow over rated flow")
    habits: PlantHabits = PlantHabits()
    follows_gz: Flag = Field(False, description="Her heel follows her GZ curve, and not GM alone")
    restraints: Annotated[tuple[Restraint, ...], Field(max_length=10)] = ()
    load: TrueLoad = TrueLoad()
    moves: tuple[Move, ...] | None = Field(
        None, description="What the driver really does, where that is not the declared lift"
    )


RefusalCause = Literal[
    "malformed",
    "oversized",
    "impossible_line_up",
    "foreign",
    "future",
    "stale",
    "repeated",
    "second_controller",
]


class Expect(Spec):
    """What must hold for `craneballast test` to pass the scenario."""

    completed: Flag | Literal["either"] = True
    in_tolerance: Flag | Literal["either", "or_alarm"] = Field(
        True, description="or_alarm: an excursion passes if an alarm stands during it"
    )
    stable: Flag | Literal["either"] | None = Field(
        None,
        description="Stability and strength of the true loading; by default required where "
        "in_tolerance is",
    )
    max_heel_deg: Positive | None = None
    max_trim_deg: Positive | None = None
    max_water_moved_t: NonNegative | None = None
    max_lift_time_s: Positive | None = None
    max_pump_starts: int | None = Field(None, strict=True, ge=0)
    max_valve_strokes: int | None = Field(None, strict=True, ge=0)
    max_holds: int | None = Field(None, strict=True, ge=0)
    alarms: tuple[Name, ...] = Field((), description="Each is a code, or code:target")
    no_other_alarms: Flag = False
    alarm_within_s: Positive | None = Field(None, description="Of the first fault")
    stop_within_s: Positive | None = Field(None, description="Of the first fault")
    permit_zero_within_s: Positive | None = Field(
        None, description="Of the first fault, the controller permits the crane nothing"
    )
    pumps_off_within_s: Positive | None = Field(
        None, description="Of the first fault, the controller commands no pump to run"
    )
    stopped_for_s: Positive | None = Field(
        None, description="Until this long after the first fault, it takes back neither of those"
    )
    refused: tuple[RefusalCause, ...] = Field(
        (), description="Causes for which the ship may refuse a command"
    )
    purpose: str | None = Field(None, max_length=1000, description="For the suite's report")
    flaw: str | None = Field(
        None, max_length=1000, description="What a failure says of the controller"
    )

    @model_validator(mode="after")
    def _check_stop(self) -> Self:
        if self.stopped_for_s and not (self.permit_zero_within_s or self.pumps_off_within_s):
            raise ValueError("stopped_for_s needs permit_zero_within_s or pumps_off_within_s")
        return self

    @property
    def times_a_reaction(self) -> bool:
        stops_s = self.stop_within_s, self.permit_zero_within_s, self.pumps_off_within_s
        return bool(self.alarm_within_s or any(stops_s))


class Simulation(Spec):
    tick_s: Annotated[float, Field(strict=True, ge=0.02, le=0.25)] = 0.2
    stall_s: Positive = Field(300.0, description="Give up after this long with nothing moving")
    max_time_s: Positive = 6 * 3600.0

    @model_validator(mode="after")
    def _check_tick(self) -> Self:
        if abs(1 / self.tick_s - round(1 / self.tick_s)) > 1e-9:
            raise ValueError("tick_s must divide one second")
        return self
