"""Gusts and waves, as sums of seeded sinusoids that are worked out many ticks at a time."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ballast_core._model import Floats
from ballast_core.vessel import Scenario
from ballast_simulator._events import Ticks
from ballast_simulator._hull._oscillator import Mode, Phasors
from ballast_simulator._hull._raos import HullCondition, box_heave, response
from ballast_simulator._pipework import GRAVITY_M_S2

_BLOCK_TICKS = 500
# A few waves long.
_SEA_CHANGES_S = 20.0
# One wave from each band, as ω/ωp. They hold 99.5% of the energy, and are narrow even in the
# spectrum's tail, which is all that rolls a large ship in a short sea.
_BANDS = np.geomspace(0.55, 4.0, 65)
# A barge under the load is taken as a square box of this draught and heave (assumed).
_BARGE_DRAUGHT_M, _BARGE_HEAVE = 3.0, Mode(period_s=6.0, damping=0.3)


def gusts(ticks: Ticks, scenario: Scenario) -> Iterator[float]:
    """The wind moment over its steady value, at time zero and then at each tick's end."""
    weather, rad_s, amplitudes = scenario.weather, [], []
    for name, share, period_s in (
        ("gusts", weather.gust_share, weather.gust_period_s),
        ("wander", weather.wind_wander_share, weather.wind_wander_period_s),
    ):
        if share:
            # The weights sum to one, which bounds the swing; the periods never fall into step.
            rad_s.append(math.tau / period_s * np.array([1.0, 0.382, 1.618]))
            phases = np.exp(1j * ticks.random(name).uniform(0, math.tau, 3))
            amplitudes.append(share * np.array([0.6, 0.25, 0.15]) * phases)
    if not rad_s:
        return itertools.repeat(1.0)
    swings = _series(ticks, np.concatenate(rad_s), [np.concatenate(amplitudes)])
    return (1.0 + swing for (swing,) in swings)


def faded(
    ticks: Ticks, old: Iterator[Sequence[float]] | None, new: Iterator[Sequence[float]] | None
) -> Iterator[Sequence[float]]:
    """One sea's series passing into another's, since a step would be a blow. None is a calm."""
    calm, count = itertools.repeat((0.0, 0.0, 0.0)), ticks.count(_SEA_CHANGES_S)
    for tick, was, now in zip(range(count), old or calm, new or calm, strict=False):
        share = (1 - math.cos(math.pi * (tick + 1) / count)) / 2
        yield [a + share * (b - a) for a, b in zip(was, now, strict=False)]
    yield from new or calm


def tide_m(scenario: Scenario, time_s: float) -> float:
    """How far the water has risen since the lift began."""
    tabled_m = scenario.tide_m(time_s) - scenario.tide_m(0.0)
    return tabled_m + scenario.weather.tide_m_h * time_s / 3600


class Seaway:
    """A long-crested sea, and the hull's answer to it. Each series begins at the time now."""

    def __init__(self, ticks: Ticks, scenario: Scenario, hull: HullCondition) -> None:
        self._ticks, self._scenario, self._hull = ticks, scenario, hull
        weather, random = scenario.weather, ticks.random("waves")
        # The Bretschneider spectrum's energy below ω is Hs²/16 · exp(−1.25·(ωp/ω)⁴).
        shares = np.diff(np.exp(-1.25 / _BANDS**4))
        ratios = _BANDS[:-1] + np.diff(_BANDS) * random.uniform(0.25, 0.75, len(shares))
        self._rad_s = math.tau / weather.wave_period_s * ratios
        phases = np.exp(1j * random.uniform(0, math.tau, len(shares)))
        self._waves_m = weather.wave_height_m * np.sqrt(shares / 8) * phases
        raos = response(scenario.vessel, hull, self._rad_s, weather.wave_direction_deg)
        self._roll_deg, self._pitch_deg, self._heave_m = (self._waves_m * rao for rao in raos)

    def motion(self) -> Iterator[Sequence[float]]:
        """Roll and pitch in degrees."""
        return _series(self._ticks, self._rad_s, [self._roll_deg, self._pitch_deg])

    def forcing(self) -> Iterator[Sequence[float]]:
        """The waves' moments, as the heel and trim that they would hold; and the heave in m."""
        heel_deg = self._roll_deg / self._hull.roll.response(self._rad_s)
        trim_deg = self._pitch_deg / self._hull.pitch.response(self._rad_s)
        return _series(self._ticks, self._rad_s, [heel_deg, trim_deg, self._heave_m])

    def barge_heave(self, forward_m: float, to_port_m: float) -> Iterator[Sequence[float]]:
        """In m, for a barge that far from the ship's centre. The ship gives it no shelter."""
        side_m = math.sqrt(self._scenario.plant.habits.barge_waterplane_m2)
        per_m = self._rad_s**2 / GRAVITY_M_S2
        heading_rad = math.radians(self._scenario.weather.wave_direction_deg)
        sin, cos = math.sin(heading_rad), math.cos(heading_rad)
        later = np.exp(-1j * per_m * (forward_m * cos - to_port_m * sin))
        felt = box_heave(per_m, side_m * cos, side_m * sin, _BARGE_DRAUGHT_M)
        heave_m = self._waves_m * later * felt * _BARGE_HEAVE.response(self._rad_s)
        return _series(self._ticks, self._rad_s, [heave_m])


def _series(ticks: Ticks, rad_s: Floats, amplitudes: list[Phasors]) -> Iterator[Sequence[float]]:
    turns = np.exp(1j * np.outer(np.arange(_BLOCK_TICKS) * ticks.tick_s, rad_s))
    for first in itertools.count(ticks.number, _BLOCK_TICKS):
        turned = np.array(amplitudes) * np.exp(1j * rad_s * (first * ticks.tick_s))
        yield from np.einsum("tw,sw->ts", turns, turned).real.tolist()
