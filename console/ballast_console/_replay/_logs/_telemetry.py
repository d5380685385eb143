"""A ship's log as the ticks of a recording: the telemetry that a listening bridge would send."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ballast_bridges._tagmap import LineUpFinder, valve_names
from ballast_console._clients import Window
from ballast_console._replay._logs._choice import quoted
from ballast_console._replay._logs._line_ups import Ends, WaterWatch
from ballast_console._replay._logs._read import ShipLog
from ballast_console._replay._logs._series import Series
from ballast_console._replay._logs._signals import LEVERS
from ballast_console._replay._track import noise
from ballast_core._model import validate
from ballast_core.vessel import SEA, Pose, Scenario, Ship
from ballast_core.wire import (
    AttitudeTelemetry,
    CraneTelemetry,
    Input,
    PumpState,
    PumpsTelemetry,
    TanksTelemetry,
    Tick,
)

RUN = "log"

# The wire allows a drive's telemetry no slower than this. Slower logs are filled in.
_LEAST_HZ, _LEAST_PUMPS_HZ = 1.0, 2.5
# A pump's start shows on the gauges within this long.
_SOON_S = 15.0
_BLOCK_TICKS = 3000
# A pump with a meter and no run contact runs above this share of its rated flow.
_RUNNING_SHARE = 0.05
# An analogue position sensor never reads exactly shut or exactly open.
_VALVE_DEAD_BAND = 0.02
# Fewer distinct values than this say nothing of a sensor's resolution.
_ENOUGH_LEVELS = 12

Values = dict[str, float | None]


class LogRecording:
    """Has what a `Recording` has, and no controller's answers.

    Its scenario has the log's rates, noise and first ballast, and none of a simulator's faults.
    """

    def __init__(self, log: ShipLog, scenario: Scenario, window: Window | None = None) -> None:
        self.path, self._series = log.path, log.series
        self.started = log.started
        self.version, self.controller_run, self.ended = "", RUN, True
        self.settings: dict[str, Any] = {}
        self.from_s, to_s = (window or Window()).times_s(self.started, log.origin)
        self.to_s = min(to_s, log.span_s)
        self._tick_s, ship = scenario.simulation.tick_s, Ship(scenario)
        tanks = dict(zip(ship.tanks.names, ship.start_t.tolist(), strict=True))
        self._assumed_t = {name: t for name, t in tanks.items() if f"{name}_t" not in log.series}
        self._tanks, self._span_s = list(tanks), log.span_s
        self._every = {
            "crane": self._ticks_apart(Pose._fields, _LEAST_HZ),
            "attitude": self._ticks_apart(("heel_deg", "trim_deg"), _LEAST_HZ),
            "tanks": round(1 / _LEAST_HZ / self._tick_s),
            "pumps": self._ticks_apart((), _LEAST_PUMPS_HZ),
        }
        firsts = {key: self._first(each) for key, each in log.series.items()}
        self._turn_deg = 360 * round(((firsts["slew_deg"] or 0) - scenario.start.slew_deg) / 360)
        logged_t = {n: t for n in tanks if (t := firsts.get(f"{n}_t")) is not None}
        changes: dict[str, Any] = {
            "ballast_t": tanks | logged_t,
            "sensors": self._sensors(scenario, ship),
        }
        changes |= {"faults": (), "operator": (), "expect": None}
        self.scenario = validate(Scenario, dict(scenario) | changes, f"{log.path}: at its start")
        self.has_tanks = bool(logged_t)
        origin = log.origin.model_copy(
            update={
                "notes": [*log.origin.notes, *self._lacks()],
                "unlogged_tanks": [*self._assumed_t],
            }
        )
        self.log: dict[str, Any] | None = origin.model_dump(mode="json")

    def _ticks_apart(self, keys: tuple[str, ...], least_hz: float) -> int:
        periods_s = [self._series[key].period_s for key in keys if key in self._series]
        period_s = min([1 / least_hz, *periods_s])
        return max(math.floor(period_s / self._tick_s + 0.01), 1)

    def _first(self, series: Series) -> float | None:
        within = series.values[(series.times_s > self.from_s) & (series.times_s <= self.to_s)]
        values = np.concatenate([series.at(np.array([self.from_s])), within])
        return next((float(value) for value in values[~np.isnan(values)][:1]), None)

    def _sensors(self, scenario: Scenario, ship: Ship) -> dict[str, float]:
        """No better than the scenario says, and as coarse as the log shows."""
        found = scenario.sensors.model_dump()
        found |= {f"{name}_hz": 1 / (every * self._tick_s) for name, every in self._every.items()}
        largest_t = max(point.swl_t for point in scenario.vessel.crane.load_chart)
        m_per_t = (ship.tanks.top_m - ship.tanks.bottom_m) / ship.tanks.capacity_t
        # Between readings a second apart, waves would pass for the attitude's noise.
        for key, noise_key, per_unit, step_key, step_per_unit in (
            ("slew_deg", "slew_noise_deg", 1.0, "slew_resolution_deg", 1.0),
            ("radius_m", "radius_noise_m", 1.0, "radius_resolution_m", 1.0),
            ("hook_t", "hook_noise_share", 1 / largest_t, "hook_resolution_t", 1.0),
            ("heel_deg", "attitude_noise_deg", 0.0, "attitude_resolution_deg", 1.0),
            *(
                (f"{name}_t", "level_noise_m", each, "level_resolution_m", each)
                for name, each in zip(self._tanks, m_per_t.tolist(), strict=True)
            ),
        ):
            if series := self._series.get(key):
                known = ~np.isnan(series.values)
                sigma = noise(series.times_s[known], series.values[known])
                found[noise_key] = max(found[noise_key], min(sigma * per_unit, 1.0))
                found[step_key] = max(found[step_key], _resolution(series) * step_per_unit)
        return found

    def _lacks(self) -> Iterator[str]:
        if self._assumed_t:
            yield f"not logged, and taken to stay as in the scenario: {quoted([*self._assumed_t])}"
        if lacking := [key for key in ("heel", "trim") if f"{key}_deg" not in self._series]:
            yield f"the log has no {' and no '.join(lacking)}"

    def __iter__(self) -> Iterator[Tick]:
        count = math.floor((self.to_s - self.from_s) / self._tick_s + 1e-6) + 1
        water = WaterWatch(self.scenario, self._series, self._span_s)
        pumping, tanks_t = _Pumping(self.scenario), dict[str, float | None]()
        every, keys = self._every, list(self._series)
        has_attitude = not {"heel_deg", "trim_deg"}.isdisjoint(keys)
        for first in range(0, count, _BLOCK_TICKS):
            numbers = np.arange(first, min(first + _BLOCK_TICKS, count))
            times_s = (self.from_s + numbers * self._tick_s).round(6)
            table = np.column_stack([each.at(times_s) for each in self._series.values()]).round(6)
            rows = np.where(np.isnan(table), None, table).tolist()  # type: ignore[call-overload]
            block = (
                numbers.tolist(),
                times_s.tolist(),
                rows,
                water.ends(times_s),
                water.ends(times_s + _SOON_S),
            )
            for number, time_s, row, *flowing in zip(*block, strict=True):
                now: Values = dict(zip(keys, row, strict=True))
                head: dict[str, Any] = {"run": RUN, "seq": number, "time_s": time_s}
                inbox: list[Input] = []
                if not number % every["crane"]:
                    inbox.append(self._crane(head, now))
                if has_attitude and not number % every["attitude"]:
                    angles: dict[str, Any] = {
                        key: now.get(key) for key in ("heel_deg", "trim_deg", "second_heel_deg")
                    }
                    inbox.append(AttitudeTelemetry(**head, **angles))
                if not number % every["tanks"]:
                    tanks_t = {n: now.get(f"{n}_t", self._assumed_t.get(n)) for n in self._tanks}
                    draught_m = now.get("draught_m")
                    inbox.append(TanksTelemetry(**head, tanks_t=tanks_t, draught_m=draught_m))
                if not number % every["pumps"]:
                    inbox.append(pumping.telemetry(head, now, tanks_t, flowing))
                yield Tick(time_s, inbox, [], number + 2)

    def _crane(self, head: dict[str, Any], now: Values) -> CraneTelemetry:
        levers: dict[str, Any] = {key: now.get(key) for key in LEVERS}
        slew_deg, has_levers = now["slew_deg"], None not in levers.values()
        return CraneTelemetry(
            **head,
            **(levers if has_levers else {}),
            slew_deg=None if slew_deg is None else round(slew_deg - self._turn_deg, 6),
            radius_m=now["radius_m"],
            hook_t=now["hook_t"],
            levers_known=has_levers,
            emergency_stop=bool(now.get("emergency_stop")),
            emergency_stop_known=now.get("emergency_stop") is not None,
        )


class _Pumping:
    """Makes the pumps' telemetry. A line-up is the logged one, the valves' or the water's."""

    def __init__(self, scenario: Scenario) -> None:
        vessel, self._finder = scenario.vessel, LineUpFinder(scenario)
        self._pumps, self._valves = vessel.pumps, valve_names(vessel)
        self._ends = [*(tank.name for tank in vessel.tanks), SEA]
        self._by_water: dict[str, Ends] = {}

    def telemetry(
        self, head: dict[str, Any], now: Values, tanks_t: Values, flowing: list[Ends | None]
    ) -> PumpsTelemetry:
        """`flowing` is the water's way now and soon, for a pump that has only just started."""
        openings = {name: now.get(f"{name}_open") for name in self._valves}
        unseen_valves = tuple(name for name, opening in openings.items() if opening is None)
        valves = {
            name: 1.0 if opening > 1 - _VALVE_DEAD_BAND else opening
            for name, opening in openings.items()
            if opening and opening > _VALVE_DEAD_BAND
        }
        running: dict[str, bool | None] = {}
        for pump in self._pumps:
            contact, flow = now.get(f"{pump.name}_running"), now.get(f"{pump.name}_flow_m3_h")
            by_flow = None if flow is None else abs(flow) > _RUNNING_SHARE * pump.flow_m3_h
            running[pump.name] = by_flow if contact is None else contact > 0.5
            if not running[pump.name]:
                self._by_water.pop(pump.name, None)
            elif (ends := flowing[0] or self._by_water.get(pump.name) or flowing[1]) and all(
                map(pump.reaches, ends)
            ):
                self._by_water[pump.name] = ends
        going = {name: False for name, runs in running.items() if runs}
        by_valves, pumps = self._finder.find(going, valves, unseen_valves, tanks_t), {}
        for name, runs in running.items():
            found = by_valves.get(name, (None, None))
            found = self._by_water.get(name, found) if None in found else found
            logged = [now.get(f"{name}_{key}") for key in ("source", "destination")]
            source, destination = (
                inferred if place is None or place < 0 else self._ends[int(place)]
                for place, inferred in zip(logged, found, strict=True)
            )
            pumps[name] = PumpState(
                source=source,
                destination=destination,
                running=bool(runs),
                tripped=bool(now.get(f"{name}_tripped")),
                flow_m3_h=now.get(f"{name}_flow_m3_h"),
            )
        return PumpsTelemetry(
            **head,
            pumps=pumps,
            valves=valves,
            unseen_pumps=tuple(name for name, runs in running.items() if runs is None),
            unseen_valves=unseen_valves,
            emergency_stop_known=False,
        )


def _resolution(series: Series) -> float:
    """The step between the values that it takes, if it dwells on each as it passes."""
    levels = np.unique(series.values[~np.isnan(series.values)])
    if not _ENOUGH_LEVELS <= len(levels) < len(series.values) / 2:
        return 0.0
    return float(np.diff(levels).min())
