"""The pumps' flows and the gauges' lag, fitted to a whole log at once.

The controller's filter sees only the water's moment, and only the past. With each tank's gauge
held against the pumps that work it, pumps that run together can be told apart.
"""

import math
from array import array
from typing import NamedTuple

import numpy as np

from ballast_core.vessel import Scenario, Ship
from ballast_core.wire import PumpsTelemetry, TanksTelemetry

# Changes are taken over this many seconds: longer than slosh, and shorter than a gauge's drift.
_SPAN_S = 40
_LAGS_S = np.arange(0.0, 45.0)
# Pumps that always run together on the same tanks share alike: this weight pulls them level.
_ALIKE = 0.15


class Flows(NamedTuple):
    flows_m3_h: dict[str, float]
    gauge_lag_s: float | None


class FlowFit:
    def __init__(self, scenario: Scenario) -> None:
        ship, self._pumps = Ship(scenario), scenario.vessel.pumps
        self._tanks, self._t_per_m3 = ship.tanks, ship.density_t_m3
        self._gauges_t, self._runs = array("d"), array("d")
        """A row a second. For each pump: its flow as metered or rated, and its two tanks."""
        self._unmetered: set[str] = set()

    def add(self, tanks: TanksTelemetry, pumps: PumpsTelemetry) -> None:
        """Once a second."""
        readings = (tanks.tanks_t.get(name) for name in self._tanks.names)
        self._gauges_t.extend(math.nan if each is None else each for each in readings)
        for pump in self._pumps:
            state = pumps.pumps.get(pump.name)
            if state is None or not state.running:
                self._runs.extend((0.0, -1, -1))
                continue
            flow_m3_h = state.flow_m3_h
            if flow_m3_h is None:
                flow_m3_h = pump.flow_m3_h * (state.speed or 1.0)
                self._unmetered.add(pump.name)
            ends = (
                self._tanks.index.get(str(end), -1) for end in (state.source, state.destination)
            )
            self._runs.extend((abs(flow_m3_h), *ends))

    def fit(self, names: list[str]) -> Flows:
        """For the pumps of those `names`, which have run for long enough."""
        runs = np.frombuffer(self._runs).reshape(-1, len(self._pumps), 3)
        gauges_t = np.frombuffer(self._gauges_t).reshape(len(runs), -1)
        worked = np.unique(runs[:, :, 1:][runs[:, :, 1:] >= 0]).astype(int)
        ways = (runs[:, :, 2:] == worked) * 1.0 - (runs[:, :, 1:2] == worked)
        pumped_t = np.cumsum(ways * runs[:, :, :1] * self._t_per_m3 / 3600, axis=0).swapaxes(1, 2)
        pumped_t = pumped_t[_SPAN_S:] - pumped_t[:-_SPAN_S]
        gauged_t = gauges_t[_SPAN_S:, worked] - gauges_t[:-_SPAN_S, worked]
        used = np.isfinite(gauged_t) & pumped_t.any(axis=2)
        if not (names and used.any()):
            return Flows({}, None)
        count, fits = len(self._pumps), []
        alike = _ALIKE * np.linalg.norm(pumped_t[used]) * (np.eye(count) - 1 / count)
        wanted_t = np.append(gauged_t[used], np.zeros(count))
        size = 1 << (len(used) + 10 * int(_LAGS_S[-1])).bit_length()  # so that nothing wraps round
        spectrum = np.fft.rfft(pumped_t, size, axis=0)
        delay = np.exp(-2j * np.pi * np.fft.rfftfreq(size))[:, None, None]
        for lag_s in _LAGS_S.tolist():
            share = 1 / (lag_s + 1)
            response = share / (1 - (1 - share) * delay)
            lagged_t = np.fft.irfft(spectrum * response, size, axis=0)[: len(used)]
            lagged_t = np.vstack([lagged_t[used], alike])
            factors = np.linalg.lstsq(lagged_t, wanted_t)[0]
            fits.append((np.linalg.norm(lagged_t @ factors - wanted_t), lag_s, factors.tolist()))
        _, lag_s, best = min(fits)
        # A meter is better than a gauge.
        best = [
            x if p.name in self._unmetered else 1.0 for p, x in zip(self._pumps, best, strict=True)
        ]
        flows_m3_h = {
            pump.name: round(factor * float(np.median(flows[flows > 0])), 1)
            for pump, factor, flows in zip(self._pumps, best, runs[:, :, 0].T, strict=True)
            if pump.name in names and flows.any()
        }
        return Flows(flows_m3_h, lag_s)
