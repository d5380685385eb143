"""What a running pump was lined up to, told by the tanks that fell and rose around that time."""

import math
from collections.abc import Mapping
from itertools import groupby

import numpy as np

from ballast_console._replay._logs._series import Series
from ballast_console._web._pages import gauge_noise_t
from ballast_core._model import Floats
from ballast_core.vessel import SEA, Scenario, Ship

# Levels are compared this long before and after, which outlasts a gauge's lag and its slosh.
_AROUND_S = (10.0, 15.0, 20.0, 25.0)
# A tank is being pumped at this share of the weakest pump's flow. At a start it shows only half.
_FLOW_SHARE = 0.25
# A lone tank exchanges with the sea if the ship's ballast as a whole changes by this share of it.
_SEA_SHARE = 0.7
# Where one line-up gives way to another, the tanks show a mixture for less than this. One
# gauge may answer well before the other, so the sea takes twice as long to be believed.
_LASTING_S = 25

Ends = tuple[str, str]


class WaterWatch:
    """A log allows the hindsight that a live bridge lacks."""

    def __init__(self, scenario: Scenario, series: Mapping[str, Series], span_s: float) -> None:
        ship, self._span_s = Ship(scenario), span_s
        logged = [k for k, name in enumerate(ship.tanks.names) if f"{name}_t" in series]
        self._names = [ship.tanks.names[k] for k in logged]
        self._gauges = [series[f"{name}_t"] for name in self._names]
        self._sees_all = len(logged) == len(ship.tanks.names)
        weakest_m3_h = min((pump.flow_m3_h for pump in scenario.vessel.pumps), default=0.0)
        between_s = 2 * float(np.mean(_AROUND_S))
        flowed_t = _FLOW_SHARE * weakest_m3_h * ship.density_t_m3 / 3600 * between_s
        self._sure_t = np.maximum(gauge_noise_t(scenario, ship)[logged] / 2, flowed_t)

    def ends(self, times_s: Floats) -> list[Ends | None]:
        """For each time, unless no tank or more than one is emptied or filled."""
        if not self._gauges:
            return [None] * len(times_s)
        seconds = np.arange(
            math.floor(times_s[0]) - 2 * _LASTING_S, times_s[-1] + 2 * _LASTING_S + 1
        )
        lasting: list[Ends | None] = []
        for found, run in groupby(self._seen(seconds.astype(float))):
            length = len(list(run))
            lasting += [
                found if length >= _LASTING_S * (2 if SEA in (found or ()) else 1) else None
            ] * length
        return [lasting[place] for place in (times_s - seconds[0]).astype(int).tolist()]

    def _seen(self, times_s: Floats) -> list[Ends | None]:
        after_s, before_s = (
            np.clip(times_s[:, None] + way * np.array(_AROUND_S), 0.0, self._span_s)
            for way in (1, -1)
        )
        gains_t = np.array(
            [(each.at(after_s) - each.at(before_s)).mean(1) for each in self._gauges]
        ).T
        falling, rising = gains_t < -self._sure_t, gains_t > self._sure_t
        falls, rises = falling.sum(axis=1), rising.sum(axis=1)
        by_sea = np.abs(gains_t.sum(axis=1)) > _SEA_SHARE * np.abs(gains_t).max(axis=1)
        sure = ((falls == 1) & (rises == 1)) | ((falls + rises == 1) & by_sea & self._sees_all)
        names = [*self._names, SEA]
        sources = np.where(falls, falling.argmax(axis=1), -1).tolist()
        destinations = np.where(rises, rising.argmax(axis=1), -1).tolist()
        return [
            (names[source], names[destination]) if known else None
            for source, destination, known in zip(sources, destinations, sure.tolist(), strict=True)
        ]
