"""What the instruments make of the plant: the four telemetry streams."""

import math
from collections.abc import Callable

from ballast_core._model import SECOND_HEEL, rounded
from ballast_core.vessel import Scenario, Ship
from ballast_core.wire import (
    AttitudeTelemetry,
    CranePermit,
    CraneTelemetry,
    Message,
    PumpCommand,
    PumpState,
    PumpsTelemetry,
    TanksTelemetry,
    Watchdog,
)
from ballast_core.wire._messages import series
from ballast_simulator._crane import CraneDrive
from ballast_simulator._events import SENSORS, Faults, Process, Ticks
from ballast_simulator._hull import HullMotion
from ballast_simulator._instruments._gauge import Gauge, lag_gain
from ballast_simulator._instruments._levels import LevelGauges
from ballast_simulator._pipework import PumpDrive, Pumping, Water


class _Schedule:
    """`period` is in ticks, and `due` is the tick of the next message."""

    def __init__(self, ticks: Ticks, rate_hz: float, read: Callable[[int, float], Message]) -> None:
        self.read = read
        self.period = min(max(1.0, ticks.per_second / rate_hz), 1e12)
        self.seq = self.due = 0


class Instruments:
    """Appends each stream's messages to `outbox`, at the stream's own rate."""

    def __init__(
        self,
        ticks: Ticks,
        scenario: Scenario,
        run: str,
        ship: Ship,
        faults: Faults,
        parts: tuple[CraneDrive, Pumping, Water, HullMotion],
        watchdogs: tuple[Watchdog[CranePermit], Watchdog[PumpCommand]],
    ) -> None:
        self._ticks = ticks
        self._run = run
        self._faults = faults
        self._crane, self._pumping, self._water, self._hull = parts
        self._crane_watchdog, self._pump_watchdog = watchdogs
        spec = scenario.sensors
        self._habits = habits = scenario.plant.habits
        self.outbox: list[Message] = []

        def gauge(name: str, noise: float, resolution: float) -> Gauge:
            return Gauge(ticks, faults, name, noise, resolution)

        rated_t = max(point.swl_t for point in scenario.vessel.crane.load_chart)
        self._slew = gauge("slew", spec.slew_noise_deg, spec.slew_resolution_deg)
        self._radius = gauge("radius", spec.radius_noise_m, spec.radius_resolution_m)
        self._hook = gauge("hook", spec.hook_noise_share * rated_t, spec.hook_resolution_t)
        step_deg = max(spec.attitude_resolution_deg, habits.attitude_step_deg)
        self._heel = gauge("heel", spec.attitude_noise_deg, step_deg)
        self._trim = gauge("trim", spec.attitude_noise_deg, step_deg)
        self._second_heel = gauge(SECOND_HEEL, spec.attitude_noise_deg, step_deg)
        self._attitude_gain = lag_gain(habits.attitude_lag_s, ticks.interval_s(spec.attitude_hz))
        self._damped_deg = self._hull.tilt_deg
        self._draught = gauge("draught", spec.level_noise_m, spec.level_resolution_m)
        self._levels = LevelGauges(ticks, scenario, ship, faults)

        self._hook_phase = float(ticks.random("hook variation").uniform(0, math.tau))
        offsets = ticks.random("levers").uniform(-1, 1, 3) * habits.lever_offset_share
        self._lever_offsets: list[float] = (offsets * scenario.vessel.crane.max_rates).tolist()
        self._stopped = {
            tripped: PumpState(tripped=tripped, flow_m3_h=0.0 if habits.flow_meters else None)
            for tripped in (False, True)
        }
        # Of a gravity line a real plant shows only the valve.
        self._pumps = {name: p for name, p in self._pumping.pumps.items() if not p.gravity}
        self._flow_share, self._metered = spec.flow_noise_share, habits.flow_meters
        self._flow_noise = {name: ticks.noise(f"flow of {name}") for name in self._pumps}
        scales = ticks.random("flow meters").uniform(-1, 1, len(self._pumps))
        self._flow_errors: dict[str, float] = dict(
            zip(self._pumps, (scales * habits.flow_meter_scale_share).tolist(), strict=True)
        )
        self._crane_message, self._tanks_message = series(CraneTelemetry), series(TanksTelemetry)
        self._attitude_message = series(AttitudeTelemetry)
        self._pumps_message, self._running = series(PumpsTelemetry), series(PumpState)
        streams = (
            (spec.attitude_hz, self._read_attitude),
            (spec.tanks_hz, self._read_tanks),
            (spec.pumps_hz, self._read_pumps),
            (spec.crane_hz, self._read_crane),  # last, since a real-time controller ticks on it
        )
        ticks.begin(SENSORS, self._run_streams([_Schedule(ticks, *each) for each in streams]))

    def _run_streams(self, streams: list[_Schedule]) -> Process:
        ticks = self._ticks
        while True:
            for stream in streams:
                if ticks.number >= stream.due:
                    self.outbox.append(stream.read(stream.seq, ticks.end_s))
                    stream.seq += 1
                    stream.due = int(stream.seq * stream.period)
            yield ticks.next

    def _read_crane(self, seq: int, time_s: float) -> Message:
        pose, demand, habits = self._crane.pose, self._crane.demand, self._habits
        if habits.levers != "wired":
            demand = [0.0, 0.0, 0.0]
        elif habits.lever_offset_share:
            demand = [at + off for at, off in zip(demand, self._lever_offsets, strict=True)]
        hook_t = pose[2] + self._hull.dynamic_hook_t
        if habits.hook_variation_share:
            turn = math.tau * time_s / habits.hook_variation_period_s + self._hook_phase
            hook_t *= 1 + habits.hook_variation_share * math.sin(turn)
        slew_deg = self._slew.read(pose[0])
        return self._crane_message(
            run=self._run,
            seq=seq,
            time_s=time_s,
            emergency_stop=self._faults.emergency_stop,
            emergency_stop_known=True,
            power_ok=self._faults.power_ok,
            inhibited=None,
            controller_run=self._crane_watchdog.controller_run(time_s),
            # Twice, because a hair below zero wraps to 360 exactly.
            slew_deg=None if slew_deg is None else rounded(slew_deg % 360, 1e9) % 360,
            radius_m=self._radius.read(pose[1]),
            hook_t=self._hook.read(hook_t),
            slew_demand_deg_s=demand[0],
            luff_demand_m_s=demand[1],
            hook_demand_t_s=demand[2],
            levers_known=habits.levers != "absent",
        )

    def _read_attitude(self, seq: int, time_s: float) -> Message:
        habits = self._habits
        heel_deg, trim_deg = self._hull.tilt_deg
        if habits.attitude_lag_s:
            (was_heel_deg, was_trim_deg), gain = self._damped_deg, self._attitude_gain
            heel_deg = was_heel_deg + gain * (heel_deg - was_heel_deg)
            trim_deg = was_trim_deg + gain * (trim_deg - was_trim_deg)
            self._damped_deg = heel_deg, trim_deg
        return self._attitude_message(
            run=self._run,
            seq=seq,
            time_s=time_s,
            heel_deg=self._heel.read(heel_deg + habits.heel_drift_deg_min * time_s / 60),
            trim_deg=self._trim.read(trim_deg),
            second_heel_deg=self._second_heel.read(heel_deg) if habits.second_heel else None,
        )

    def _read_tanks(self, seq: int, time_s: float) -> Message:
        contents_t = self._water.contents_t
        routes = (p.route for p in self._pumping.pumps.values() if p.route and p.flow_m3_h)
        return self._tanks_message(
            run=self._run,
            seq=seq,
            time_s=time_s,
            tanks_t=self._levels.read(time_s, contents_t, self._hull.tilt_deg, routes),
            draught_m=self._draught.read(self._hull.draught_m),
            high_level=self._levels.high(contents_t),
        )

    def _read_pumps(self, seq: int, time_s: float) -> Message:
        label = self._pumping.label
        valves = {
            label(name): opening if opening == 1.0 else rounded(opening, 1e6)
            for name, opening in self._pumping.openings.items()
        }
        return self._pumps_message(
            run=self._run,
            seq=seq,
            time_s=time_s,
            emergency_stop=self._faults.emergency_stop,
            emergency_stop_known=True,
            power_ok=self._faults.power_ok,
            inhibited=None,
            controller_run=self._pump_watchdog.controller_run(time_s),
            valid=True,
            pumps={name: self._read_pump(name, pump) for name, pump in self._pumps.items()},
            valves=valves,
            unseen_pumps=(),
            unseen_valves=(),
        )

    def _read_pump(self, name: str, pump: PumpDrive) -> PumpState:
        tripped = name in self._faults.tripped_pumps
        if pump.route is None:
            return self._stopped[tripped]
        error = self._flow_share * next(self._flow_noise[name]) + self._flow_errors[name]
        flow_m3_h = rounded(pump.flow_m3_h * (1.0 + error), 100.0) if error > -1.0 else 0.0
        return self._running(
            source=self._pumping.label(pump.route[0]),
            destination=self._pumping.label(pump.route[1]),
            running=True,
            tripped=tripped,
            flow_m3_h=flow_m3_h if self._metered else None,
            reverse=pump.reverse,
            speed=pump.speed,
        )
