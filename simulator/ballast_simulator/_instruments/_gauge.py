"""One instrument, and the damping that some have."""

import math
from itertools import repeat

import numpy as np

from ballast_simulator._events import Faults, Ticks

_SPIKE_SHARE = 0.2


def lag_gain(lag_s: float, interval_s: float) -> float:
    """The share of its error that a first-order lag makes up in one interval: 1 − exp(−Δt/τ)."""
    return -math.expm1(-interval_s / lag_s) if lag_s else 1.0


class Gauge:
    """One instrument: its noise, its resolution and its faults."""

    def __init__(
        self, ticks: Ticks, faults: Faults, name: str, noise: float = 0.0, resolution: float = 0.0
    ) -> None:
        self._ticks = ticks
        self._faults = faults
        self._name = name
        self._noise, self._draws = noise, ticks.noise(f"noise of {name}") if noise else repeat(0.0)
        self._per_unit = 1 / resolution if resolution > 1e-12 else 0.0
        self._spikes: dict[int, np.random.Generator] = {}
        self.last: float | None = None

    def read(self, true: float) -> float | None:
        value = true + self._noise * next(self._draws)
        if self._per_unit:
            value = round(value * self._per_unit) / self._per_unit
        if self._name in self._faults.sensors:
            return self.spoil(value)
        self.last = value
        return value

    def spoil(self, value: float) -> float | None:
        """`value` as the gauge's faults leave it."""
        faults = self._faults.sensors[self._name]
        kinds = {fault.kind for fault in faults.values()}
        if "sensor_reversed" in kinds:
            value = -value
        for number, fault in faults.items():
            if fault.kind == "sensor_bias" or (
                fault.kind == "sensor_spike" and self._spiking(number, fault.for_s is not None)
            ):
                value += fault.value or 0.0
        if "sensor_stuck" not in kinds or self.last is None:
            self.last = value
        return None if "sensor_loss" in kinds else self.last

    def _spiking(self, number: int, lasting: bool) -> bool:
        if number not in self._spikes:
            self._spikes[number] = self._ticks.random(f"spikes {number}")
            return True
        return lasting and self._spikes[number].random() < _SPIKE_SHARE
