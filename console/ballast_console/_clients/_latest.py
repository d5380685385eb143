"""The newest message of each kind, and the picture of the ship that they make together."""

import copy
from collections.abc import Iterable
from typing import Any, TypeVar, cast

from ballast_console._clients._run import Restart
from ballast_core.vessel import SEA, Scenario
from ballast_core.wire import (
    AttitudeTelemetry,
    CranePermit,
    CraneTelemetry,
    Message,
    Plan,
    PumpCommand,
    PumpsTelemetry,
    Status,
    TanksTelemetry,
    Tick,
)

MessageT = TypeVar("MessageT", bound=Message)

TELEMETRY = (CraneTelemetry, AttitudeTelemetry, TanksTelemetry, PumpsTelemetry)
SEA_INDEX = -1

# Data are stale after two missed messages and half a period, but never within a second, which
# ordinary jitter could reach.
_STALE_PERIODS = 2.5
_LEAST_STALE_S = 1.0


class Latest:
    """Times are on the clock of whoever receives the messages."""

    def __init__(self, scenario: Scenario) -> None:
        self.tank_names = [tank.name for tank in scenario.vessel.tanks]
        self.pump_names = [pump.name for pump in scenario.vessel.pumps]
        self.index = {name: i for i, name in enumerate(self.tank_names)} | {SEA: SEA_INDEX}
        sensors, tick_hz = scenario.sensors, 1 / scenario.simulation.tick_s
        rates_hz: dict[type[Message], float] = {
            CraneTelemetry: sensors.crane_hz,
            AttitudeTelemetry: sensors.attitude_hz,
            TanksTelemetry: sensors.tanks_hz,
            PumpsTelemetry: sensors.pumps_hz,
            CranePermit: tick_hz,
            PumpCommand: tick_hz,
            Status: tick_hz,
        }
        self.stale_after_s = {
            kind: max(_LEAST_STALE_S, _STALE_PERIODS / hertz) for kind, hertz in rates_hz.items()
        }
        self.trusts_status = True
        """Whether a frame has the controller's attitude, where it gives one."""
        self._held: dict[type[Message], tuple[Message, float]] = {}

    def take(self, message: Message, now_s: float) -> None:
        """Keep `message`, unless it is a repeat or a straggler, which must not look fresh."""
        held = self.get(type(message))
        if held is None or held.run != message.run or held.seq < message.seq:
            self._held[type(message)] = message, now_s

    def forget(self) -> None:
        self._held = {}

    def fork(self) -> "Latest":
        other = copy.copy(self)
        other._held = self._held.copy()
        return other

    def take_tick(self, tick: Tick) -> None:
        if type(tick) is Restart:
            self.forget()
        for message in own_messages(tick):
            self.take(message, tick.time_s)

    def get(self, kind: type[MessageT]) -> MessageT | None:
        held = self._held.get(kind)
        return cast(MessageT, held[0]) if held else None

    def age_s(self, kind: type[Message], now_s: float) -> float | None:
        held = self._held.get(kind)
        return now_s - held[1] if held else None

    def fresh(self, kind: type[MessageT], now_s: float) -> MessageT | None:
        age_s = self.age_s(kind, now_s)
        return self.get(kind) if age_s is not None and age_s <= self.stale_after_s[kind] else None

    def frame(self, now_s: float | None = None) -> dict[str, Any]:
        """What a drawing of the ship needs. With `now_s`, stale values are left out as None.

        The attitude is the controller's mean, without the waves, or else the sensor's reading.
        """

        def pick(kind: type[MessageT]) -> MessageT | None:
            return self.get(kind) if now_s is None else self.fresh(kind, now_s)

        crane, attitude, tanks = pick(CraneTelemetry), pick(AttitudeTelemetry), pick(TanksTelemetry)
        status = pick(Status) if self.trusts_status else None
        frame: dict[str, Any] = {
            key: getattr(crane, key, None) for key in ("slew_deg", "radius_m", "hook_t")
        }
        for key, sensor in (("heel_deg", attitude), ("trim_deg", attitude), ("draught_m", tanks)):
            measured, mean = getattr(sensor, key, None), getattr(status, key, None)
            frame[key] = measured if mean is None else mean
        frame["tanks_t"] = [tanks.tanks_t.get(name) if tanks else None for name in self.tank_names]
        frame["transfers"] = self.transfers(pick(PumpsTelemetry))
        return frame

    def transfers(self, pumps: PumpsTelemetry | None) -> list[tuple[int, int]]:
        """Source and destination of each running line-up, as indices of tanks."""
        running = [p for p in pumps.pumps.values() if p.running] if pumps and pumps.valid else []
        ends = [(pump.source, pump.destination) for pump in running]
        return [
            (self.index[source], self.index[destination])
            for source, destination in dict.fromkeys(ends)
            if source in self.index and destination in self.index
        ]

    def targets_t(self, plan: Plan | None) -> list[float | None]:
        return [plan.tanks_t.get(name) if plan else None for name in self.tank_names]


def own_messages(tick: Tick) -> Iterable[Message]:
    """A tick's telemetry and answers, without operators' requests or other controllers' status."""
    return [*(each for each in tick.inbox if isinstance(each, TELEMETRY)), *tick.outbox]
