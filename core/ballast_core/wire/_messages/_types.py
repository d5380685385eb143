"""Every message on the wire. `null` in a measurement means that it is invalid."""

from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, JsonValue

from ballast_core._model import Action

Name = Annotated[str, Field(min_length=1, max_length=200)]
Run = Annotated[str, Field(min_length=1, max_length=64)]
Speed = Annotated[float, Field(ge=0)]
Mode = Literal["standby", "active", "hold", "tripped"]


class Part(BaseModel):
    # Unknown fields are ignored, so that a later release can add some.
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, strict=True)


class Message(Part):
    topic: ClassVar[str]

    run: Run = Field(description="Names the sender; new each time that it starts")
    seq: int = Field(ge=0, description="Rises with each message of this run on this topic")
    time_s: float = Field(description="On the sender's own clock, which never goes back")


class DriveTelemetry(Message):
    """Telemetry of a device that takes commands."""

    emergency_stop: bool = False
    emergency_stop_known: bool = Field(True, description="false where it is not wired")
    power_ok: bool = True
    inhibited: Name | None = Field(None, description="Why it takes no commands now, in words")
    controller_run: Run | None = Field(None, description="Whose commands it obeys now")


class CraneTelemetry(DriveTelemetry):
    """The crane's pose, and what its driver asks for before the permit limits it."""

    topic = "telemetry/crane"

    slew_deg: float | None = Field(description="0 astern, 90 to port; may wrap at any turn")
    radius_m: float | None
    hook_t: float | None
    slew_demand_deg_s: float = 0.0
    luff_demand_m_s: float = 0.0
    hook_demand_t_s: float = 0.0
    levers_known: bool = Field(True, description="false where the demands are not wired")


class AttitudeTelemetry(Message):
    """The motion sensor's reading, waves included."""

    topic = "telemetry/attitude"

    heel_deg: float | None = Field(description="Positive port side down")
    trim_deg: float | None = Field(description="Positive bow down")
    second_heel_deg: float | None = Field(None, description="From another source, if there is one")


class TanksTelemetry(Message):
    """The level gauges: every tank, and the draught."""

    topic = "telemetry/tanks"

    tanks_t: dict[Name, float | None]
    draught_m: float | None = None
    high_level: tuple[Name, ...] = Field((), description="Tanks whose high-level switch is made")


class PumpState(Part):
    source: Name | None = None
    destination: Name | None = None
    running: bool = False
    tripped: bool = False
    flow_m3_h: float | None = Field(None, description="null where there is no flow meter")
    reverse: bool = False
    speed: float | None = Field(None, ge=0, description="Share of full speed, where it is known")


class PumpsTelemetry(DriveTelemetry):
    """Every pump, and every valve that is not shut."""

    topic = "telemetry/pumps"

    valid: bool = Field(True, description="false when the device's data cannot be trusted")
    pumps: dict[Name, PumpState]
    valves: dict[Name, float] = Field(
        description="Opening, 0 to 1, by valve name; with no pipe network, by tank name or `sea`"
    )
    unseen_pumps: tuple[Name, ...] = Field((), description="No run contact; listed as stopped")
    unseen_valves: tuple[Name, ...] = Field((), description="No limit switches; left out")


class Command(Message):
    """A whole set-point. It expires on the plant's own clock, so no two clocks need agree."""

    plant_run: Run = Field(description="`run` of the telemetry that this answers")
    plant_time_s: float = Field(description="`time_s` of that telemetry")
    valid_for_s: float = Field(gt=0, description="From `plant_time_s`; the plant caps it")


class LineUp(Part):
    source: Name = Field(description="A tank, or `sea`")
    destination: Name
    running: bool = Field(True, description="false keeps the valves open and the pump stopped")
    valves: tuple[Name, ...] = Field(
        (), max_length=200, description="On a pipe network, every valve to hold open"
    )
    reverse: bool = Field(False, description="Run a reversible pump backwards")
    speed: float = Field(1.0, gt=0, le=1, description="Share of full speed, if it can be varied")


class PumpCommand(Command):
    """Answers telemetry/pumps. A pump that is not named stops, and unused valves shut."""

    topic = "command/pumps"

    line_ups: dict[Name, LineUp] = {}


class CranePermit(Command):
    """Answers telemetry/crane: the greatest speed of each axis in each direction."""

    topic = "command/crane"

    slew_plus_deg_s: Speed = 0.0
    slew_minus_deg_s: Speed = 0.0
    luff_out_m_s: Speed = 0.0
    luff_in_m_s: Speed = 0.0
    hoist_t_s: Speed = 0.0
    lower_t_s: Speed = 0.0

    @property
    def speeds(self) -> tuple[tuple[float, float], ...]:
        """The increasing and the decreasing direction of slew, radius and hook load."""
        return _speeds(self)


def _speeds(limits: "CranePermit | Advice") -> tuple[tuple[float, float], ...]:
    return (
        (limits.slew_plus_deg_s, limits.slew_minus_deg_s),
        (limits.luff_out_m_s, limits.luff_in_m_s),
        (limits.hoist_t_s, limits.lower_t_s),
    )


class Outcome(Part):
    water_moved_t: float
    heel_deg: float
    trim_deg: float
    draught_m: float


class Plan(Message):
    """One replan: the tank contents to reach by the time the crane is at this pose."""

    topic = "plan"

    reason: str
    slew_deg: float
    radius_m: float
    hook_t: float
    selected: tuple[Name, ...]
    changes_t: dict[Name, float] = Field(description="Tonnes to add to each tank that changes")
    tanks_t: dict[Name, float] = Field(description="Contents of those tanks afterwards")
    outcome: Outcome
    front: tuple[Outcome, ...] = Field((), description="The Pareto set that it was chosen from")
    shortfall: str | None = Field(None, description="Why the target cannot be reached")


class Alarm(Part):
    code: Name
    target: Name | None = None
    message: str = ""
    response: Literal["warn", "stop_crane", "hold", "trip"] = "warn"
    since_s: float = 0.0
    priority: Literal["alarm", "warning", "caution"] = "warning"
    advice: str = Field("", description="What to do about it")
    acknowledged: bool = False


class AdvisedTransfer(Part):
    pump: Name
    source: Name
    destination: Name
    left_t: float = Field(description="Still to be moved")
    valves: tuple[Name, ...] = Field((), description="On a pipe network, those to open first")


class Advice(Part):
    """What the controller would command. It is for people: no device may act on it."""

    transfers: tuple[AdvisedTransfer, ...] = ()
    slew_plus_deg_s: Speed = 0.0
    slew_minus_deg_s: Speed = 0.0
    luff_out_m_s: Speed = 0.0
    luff_in_m_s: Speed = 0.0
    hoist_t_s: Speed = 0.0
    lower_t_s: Speed = 0.0

    @property
    def speeds(self) -> tuple[tuple[float, float], ...]:
        """As a permit's."""
        return _speeds(self)


class Measured(Part):
    """The ship's stiffness as the controller has measured it."""

    gmt_m: float = Field(description="With free surfaces and the hook load, as she is now")
    kg_error_m: float = Field(description="How far her KG is above the file's")
    sigma_m: float = Field(description="One standard deviation of both; large until she has heeled")
    file_gmt_m: float | None = Field(None, description="What her file gives for the same loading")
    flows_m3_h: dict[Name, float] = Field({}, description="The true flow of each running pump")
    pump_factors: dict[Name, float] = Field(
        {}, description="Each pump's true flow over its file's, once it has run for a minute"
    )
    hook_factor: float | None = Field(None, description="The true load over its reading")
    gauge_lag_s: float | None = Field(None, description="Of the tank gauges, once it has shown")
    attitude_lag_s: float | None = Field(None, description="Of heel and trim, behind the crane")


class Status(Message):
    """The controller's heartbeat, last in each tick. In lockstep it is the tick's answer."""

    topic = "status"

    mode: Mode
    advisory: bool = False
    waiting_for: str | None = Field(None, description="Why it is not active, in words")
    alarms: tuple[Alarm, ...] = ()
    heel_deg: float | None = Field(None, description="Estimated mean, without the waves")
    trim_deg: float | None = None
    draught_m: float | None = None
    load: str | None = Field(None, description="resting, passing over or hanging")
    step: int | None = Field(None, description="Steps of the declared lift that are done")
    steps: int | None = Field(None, description="All that it has")
    containing: bool = Field(False, description="The crane is stopped, and the pumps hold the heel")
    measured: Measured | None = None
    by_ballast_asked: bool = Field(
        False, description="The operator has asked for the pumps to lift or land the load"
    )
    unseen: tuple[str, ...] = Field((), description="What the controller cannot see, in words")
    advice: Advice | None = Field(None, description="When it only advises, or waits to resume")
    dropped: dict[str, int] = Field({}, description="Messages dropped so far, by cause")
    sent: tuple[tuple[str, int], ...] = Field((), description="Topic and seq sent in this tick")


class Operator(Message):
    """An operator's request. All but `stop`, `hold` and `standby` must answer a fresh status."""

    topic = "operator"

    action: Action
    code: Name | None = Field(None, description="The alarm of `acknowledge_alarm`; default all")
    target: Name | None = Field(None, description="That alarm's target")
    controller_run: Run | None = Field(None, description="`run` of the status that this answers")
    controller_time_s: float | None = Field(None, description="`time_s` of that status")


class Clock(Message):
    """A simulator's tick. A ship has none."""

    topic = "clock"

    lockstep: bool
    speed: float = Field(1.0, gt=0, description="Simulated seconds a second, in real time")
    sent: tuple[tuple[str, int], ...] = Field((), description="Topic and seq sent in this tick")
    ended: bool = False
    passed: bool | None = Field(None, description="The simulator's verdict, once it has ended")
    result: str | None = Field(None, max_length=1000, description="That verdict, in words")


class BenchRequest(Message):
    """An instructor's request of a simulator. No bridge or controller hears it."""

    topic = "bench/request"

    plant_run: Run = Field(description="`run` of the state that this answers")
    action: Name
    keys: dict[Name, JsonValue] = Field({}, description="As in a scenario's [[instructor]]")


class BenchReply(Part):
    run: Run
    seq: int
    error: str | None = Field(description="Why that request was refused")


class BenchState(Message):
    """A live simulator's true state, for its instructor. No controller may read it."""

    topic = "bench/state"

    state: dict[str, JsonValue]
    replies: tuple[BenchReply, ...] = Field((), description="To the latest requests")


MESSAGE_TYPES: dict[str, type[Message]] = {
    kind.topic: kind
    for kind in (
        CraneTelemetry,
        AttitudeTelemetry,
        TanksTelemetry,
        PumpsTelemetry,
        PumpCommand,
        CranePermit,
        Plan,
        Status,
        Operator,
        Clock,
        BenchRequest,
        BenchState,
    )
}
