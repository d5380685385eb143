"""How a ship's own log was read, as the header of its recording holds it."""

from pydantic import BaseModel, ConfigDict


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class LogTag(_Stored):
    key: str
    name: str
    file: str
    factor: float
    """Ours for each of the log's, with the sign."""
    readings: int
    period_s: float
    stamps: str
    unknown_s: float


class LogOrigin(_Stored):
    files: list[str]
    span_s: float | None = None
    dated: bool = False
    """Whether the recording's `started` has the log's own date."""
    of_day_s: float | None = None
    """The log's time of day at time zero, if it has a clock."""
    tags: list[LogTag] = []
    unlogged_tanks: list[str] = []
    """Their telemetry is the scenario's ballast."""
    notes: list[str] = []

    def time_of_day(self, time_s: float) -> str | None:
        if self.of_day_s is None:
            return None
        minutes, seconds = divmod(round(self.of_day_s + time_s) % 86400, 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
