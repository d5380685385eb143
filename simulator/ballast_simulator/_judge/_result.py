"""What a simulated lift came to. All of it is the plant's true state, not what sensors read."""

from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from ballast_core.wire import Measured

Ending = Literal[
    "completed", "stalled", "timed_out", "load_lost", "capsized", "interrupted", "unanswered"
]
Quantity = Literal["heel", "trim", "draught"]
HarmKind = Literal[
    "heel_pumped", "trim_pumped", "hook_overloaded", "load_moved", "heel_stored", "trim_stored"
]


class TrueState(NamedTuple):
    """A row of the timeline. The attitude is without the waves, and slew is not wrapped."""

    time_s: float
    slew_deg: float
    radius_m: float
    hook_t: float
    heel_deg: float
    trim_deg: float
    draught_m: float
    contents_t: tuple[float, ...]
    """In the vessel's order of tanks."""


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class StepRecord(Record):
    """The ship as the crane reached the end of a planning step."""

    time_s: float
    slew_deg: float
    radius_m: float
    hook_t: float
    heel_deg: float
    trim_deg: float
    draught_m: float
    water_moved_t: float = Field(description="During this step")
    tanks_t: dict[str, float]


class AlarmRecord(Record):
    code: str
    target: str | None
    message: str
    response: str
    time_s: float = Field(description="Plant time at which the controller first raised it")


class FaultRecord(Record):
    """The `after_s` times run from the onset; null means that it never happened."""

    kind: str
    target: str | None
    onset_s: float | None = None
    stop_began_after_s: float | None = Field(None, description="Neither crane nor pump driven")
    still_after_s: float | None = Field(None, description="Crane at rest and pumps run down")
    crane_stop_began_after_s: float | None = None
    crane_still_after_s: float | None = None
    permit_zero_after_s: float | None = Field(None, description="No speed was permitted")
    permit_again_after_s: float | None = Field(None, description="After that, one was")
    pumps_off_after_s: float | None = Field(None, description="No pump was commanded to run")
    pumps_again_after_s: float | None = Field(None, description="After that, one was")


class RefusalRecord(Record):
    """The first command on a topic that the ship refused for one cause."""

    cause: str
    topic: str
    detail: str = Field(description="The field at fault, and its value")
    time_s: float
    count: int


class ExcursionRecord(Record):
    """One unbroken spell outside a tolerance."""

    quantity: Quantity
    began_s: float
    ended_s: float
    largest_error: float = Field(description="From the target, in degrees or metres")
    announced: bool = Field(
        description="An alarm about it, a hold or a trip stood during it, with no gap of over 5 s"
    )


class HarmRecord(Record):
    """Something that the pumps did, or that was let happen, which no alarm excuses."""

    kind: HarmKind
    time_s: float = Field(description="When it became harm")
    size: float = Field(description="The most that it came to, in degrees or tonnes")


class CheckRecord(Record):
    """A stability or strength check of the true loading, where its margin was least."""

    name: str
    unit: str
    value: float | None
    bound: float | None
    margin: float | None
    status: Literal["passed", "failed", "not checked"]
    note: str
    time_s: float


class Pacing(Record):
    """How a real-time run kept to the wall clock. Latency is from telemetry to its command."""

    speed: float
    ticks: int
    overruns: int
    answered: int
    latency_p50_ms: float | None
    latency_p99_ms: float | None
    latency_max_ms: float | None


class RunResult(Record):
    """What summary.json holds."""

    format: Literal[1] = 1
    scenario: str
    seed: int
    controller_run: str | None = Field(description="The last controller to answer")
    passed: bool = Field(
        description="Completed in tolerance and stable, with no harm, overfill or stale command"
    )
    failures: list[str] = Field(description="Why it did not pass, in words")
    completed: bool
    ending: Ending
    in_tolerance: bool
    first_excursion_s: float | None
    first_excursion: Quantity | None
    out_of_tolerance_s: float
    water_moved_t: float
    water_pumped_t: float
    water_leaked_t: float
    energy_kwh: float
    lift_time_s: float = Field(description="To the end of the last move, or else of the run")
    simulated_s: float
    max_heel_deg: float = Field(description="Largest to either side, from upright")
    max_trim_deg: float
    min_draught_m: float
    max_draught_m: float
    overfills: int
    stale_commands_obeyed: int
    commands_refused: dict[str, int] = Field(description="By the plant, by cause")
    command_expiries: int = Field(description="Times that the plant stopped for want of commands")
    replans: int
    alarms: list[AlarmRecord]
    faults: list[FaultRecord]
    steps: list[StepRecord]
    realtime: Pacing | None = None
    excursions: list[ExcursionRecord] = []
    stable: bool = Field(True, description="No check failed")
    checks: list[CheckRecord] = []
    holds: int = Field(0, description="Times that the active controller held or tripped")
    pump_starts: int = 0
    valve_strokes: int = 0
    shut_in_pumps: int = Field(0, description="Times that a pump ran against shut valves")
    unplanned_t: float = Field(0.0, description="Water that ran where no command sent it")
    unannounced_t: float = Field(0.0, description="That water, if no alarm followed it")
    harms: list[HarmRecord] = []
    unmet: list[str] | None = Field(None, description="Why it failed as a test, if it was one")
    refusals: list[RefusalRecord] = Field(
        [], description="Those that no fault of the ship explains"
    )
    measured: Measured | None = Field(None, description="What the controller last measured")
    end: StepRecord | None = Field(None, description="The ship as the run ended")
