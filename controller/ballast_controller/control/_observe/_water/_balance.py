"""The water balance: lasting evidence that a gauge and the book have parted.

With r = reading - booked water, a tank is out of balance if for some earlier time k

    |r(now) - r(k)| > lag and pumping error, at both times
                      + doubt in the water booked in between
                      + what the change of heel and trim does to a gauge off the tank's centre

Each r is the least or the most over LASTING_S, whichever is kinder, so no oscillation counts.
A gauge's zero drops out of the difference, and its scale is part of the doubt. While a tank is
pumped steadily its gauge's lag and pumping error drop out too, so each such run has a second,
keener balance of its own.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ballast_controller.control._observe._water._book import WaterBook
from ballast_controller.control._observe._water._errors import GaugeErrors, Inclination
from ballast_controller.control._observe._water._levelling import TiltCheck
from ballast_controller.control._observe._water._readings import Mask
from ballast_controller.control._tuning import (
    BALANCE_MEMORY_S,
    DELAY_OVER_LAG,
    LASTING_S,
    LATENCY_S,
    RENEWAL_S,
    STEADY_SHARE,
    STEP_SHARE,
)
from ballast_core._model import Floats

SIGNS = np.array([[1.0], [-1.0]])
"""Makes of an array its two rows: one about more water, and one about less."""
_BLOCKS = round(LASTING_S / RENEWAL_S)
_BLOCKS_A_ROW = 2
_ROWS = round(BALANCE_MEMORY_S / RENEWAL_S / _BLOCKS_A_ROW)


class Imbalance(NamedTuple):
    """One tank's, over the time that shows it best. Arrays hold that time's figures for all."""

    tank: int
    change_t: Floats
    """Of reading less booked water."""
    slack_t: Floats
    """How much of that a healthy gauge's lag and tilt could give."""
    unmetered_t: Floats
    """What was booked for each pump that has no flow meter."""
    corrected_t: float
    """What the tank's estimate has already taken from its gauge."""
    felt: Floats
    """The change in the ship's attitude that crane and booked water do not explain."""
    step: bool
    """Whether the change came at once and then stopped."""


class Circumstances(NamedTuple):
    """What else is known as a block of readings closes."""

    tilt: Inclination
    aliased_t: Floats
    """Oscillation that a slow gauge may pass off as a change."""
    corrected_t: Floats
    """The estimate less the booked water."""
    felt: Floats
    """The attitude that crane and booked water do not explain, in tolerances."""
    idle: Mask
    """The tanks that hold a quiet surface, under a gauge that renews quickly."""


class _Ledger:
    """Rows 0 and 1 of an array are about a gain and a loss, so that one sum serves for both.

    Bounds are the least and, negated, the most that something may be.
    """

    def __init__(self, errors: GaugeErrors, book: WaterBook, tilts: TiltCheck) -> None:
        count = len(errors.noise_t)
        self._errors, self._book, self._tilts = errors, book, tilts
        self.bounds_t = np.full((2, count), -math.inf)
        """Of r over the last LASTING_S."""
        self._blocks_t = np.full((_BLOCKS, 2, count), -math.inf)
        self._track_t: deque[Floats] = deque(maxlen=3 * _BLOCKS)
        self._closed = self._marked = 0
        self._marks_t = np.full((_ROWS, 2, count), -math.inf)
        self._angles_deg = np.zeros((_ROWS, 2, 2))
        self._then: dict[int, tuple[Floats, Floats, Circumstances]] = {}

    def forget(self, tank: int) -> None:
        self._marks_t[:, :, tank] = self._blocks_t[:, :, tank] = -math.inf

    def close(
        self, block_t: Floats, angles_deg: Floats, doubts_t: deque[Floats], now: Circumstances
    ) -> Imbalance | None:
        """Take the bounds of r in one block, and those of heel and trim over the last LASTING_S.

        `doubts_t` is all the doubt so far, at each block of that time.
        """
        self._blocks_t[self._closed % _BLOCKS] = block_t
        self._track_t.append(block_t)
        self._closed += 1
        self.bounds_t = bounds_t = self._blocks_t.min(axis=0)
        found = None
        used = len(self._then)
        if used:
            turned_deg = self._angles_deg[:used] + angles_deg[::-1]
            slack_t = (-np.minimum(turned_deg[:, 0], turned_deg[:, 1])).dot(self._tilts.t_per_deg)
            slack_t += self._errors.least_leak_t + now.aliased_t
            excess_t = self._marks_t[:used] - slack_t[:, None]
            excess_t += bounds_t - doubts_t[-1]
            if excess_t.max() > 0:
                row, _, tank = map(int, np.unravel_index(excess_t.argmax(), excess_t.shape))
                found = self._describe(row, tank, bounds_t, slack_t[row], now)
        if self._closed % _BLOCKS_A_ROW == 0:
            self.mark(bounds_t, angles_deg, doubts_t[0], now)
        return found

    def mark(
        self, bounds_t: Floats, angles_deg: Floats, doubt_t: Floats, now: Circumstances
    ) -> None:
        """Keep a time to compare later ones with."""
        row, self._marked = self._marked % _ROWS, self._marked + 1
        self._marks_t[row], self._angles_deg[row] = bounds_t[::-1] + doubt_t, angles_deg
        self._then[row] = bounds_t, self._book.unmetered_t.copy(), now

    def _describe(
        self, row: int, tank: int, bounds_t: Floats, slack_t: Floats, now: Circumstances
    ) -> Imbalance:
        then_t, unmetered_t, then = self._then[row]
        change_t = np.nan_to_num(_middle(self._track_t[-1]) - _middle(then_t))
        size_t, sign = abs(change_t.item(tank)), math.copysign(1, change_t.item(tank))
        track_t = np.array([_middle(block_t)[tank] for block_t in self._track_t]) * sign
        rises_t = np.nan_to_num(track_t[2:] - track_t[:-2])
        least_step_t = max(STEP_SHARE * size_t, 2 * self._errors.slosh_t.item(tank))
        return Imbalance(
            tank=tank,
            change_t=change_t,
            slack_t=slack_t - (bounds_t.sum(axis=0) + then_t.sum(axis=0)) / 2,
            unmetered_t=self._book.unmetered_t - unmetered_t,
            corrected_t=now.corrected_t.item(tank) - then.corrected_t.item(tank),
            felt=now.felt - then.felt,
            step=bool(rises_t.max() > least_step_t and rises_t[-1] < rises_t.max() / 2),
        )


class WaterBalance:
    """Averages readings over each renewal, for a ledger of the lift and one of steady runs."""

    def __init__(self, errors: GaugeErrors, book: WaterBook) -> None:
        count = len(errors.noise_t)
        self._errors, self._book = errors, book
        self._tilts, self._closed = TiltCheck(errors, _ROWS // 4), 0
        self._whole, self._steady = (_Ledger(errors, book, self._tilts) for _ in range(2))
        self._gap_t, self._sum_t = np.zeros(count), np.zeros(count)
        self._summed, self._summed_s = 0, 0.0
        self._hidden_t = np.zeros((2, count))
        self._doubts_t: deque[Floats] = deque([np.zeros((2, count))], maxlen=_BLOCKS + 1)
        self._lagged_deg: tuple[float, float] | None = None
        self._angles_deg: deque[tuple[float, float]] = deque(maxlen=2 * _BLOCKS)
        self._running: list[int] = []
        self._first_t: Floats | None = None

    def add(self, reading_t: Floats, usable: Mask, span_s: float) -> bool:
        """Take readings; for one not `usable`, the one before. Whether it is time to `close`."""
        np.putmask(self._gap_t, usable, reading_t - self._book.net_t)
        self._sum_t += self._gap_t
        self._summed += 1
        self._summed_s += span_s
        return self._summed_s > RENEWAL_S - LATENCY_S

    def mean_gap_t(self) -> tuple[Floats, float]:
        """The mean of r in the block so far, and how long that is."""
        return self._sum_t / self._summed, self._summed_s

    def forget(self, tank: int) -> None:
        """Start this tank's balance afresh."""
        self._whole.forget(tank)
        self._steady.forget(tank)
        if self._first_t is not None:
            self._first_t[:, tank] = -math.inf
        self._sum_t[tank] = self._gap_t[tank] * self._summed

    def close(self, doubted: list[int], doubt_t: Floats, now: Circumstances) -> Imbalance | None:
        """The worst imbalance, if any. `doubt_t` is that of the water booked in this block."""
        errors, book = self._errors, self._book
        gap_t, span_s = self.mean_gap_t()
        gap_t = gap_t * SIGNS
        self._sum_t, self._summed, self._summed_s = np.zeros(len(self._sum_t)), 0, 0.0
        if doubted:
            gap_t[:, doubted] = -math.inf
        self._doubts_t.append(self._doubts_t[-1] + doubt_t + errors.drift_t_s * span_s)
        angles_deg, before_t = self._tilts_deg(now.tilt, span_s), self._hidden_t
        self._hidden_t = errors.pumping_t * book.stirred + DELAY_OVER_LAG * book.unshown_t[::-1]
        hidden_t = np.maximum(before_t, self._hidden_t)
        found = self._whole.close(gap_t - hidden_t, angles_deg, self._doubts_t, now)
        self._closed += 1
        if self._closed % (_BLOCKS // 2) == 0:
            self._tilts.add(self._whole.bounds_t, angles_deg, now.idle)
        if self._closed == 1:
            self._first_t = gap_t - hidden_t
        elif self._first_t is not None and len(self._doubts_t) > _BLOCKS:
            # Pumping may begin at once, so the first block must serve alone: with its oscillation.
            sway_t = errors.slosh_t + errors.noise_t / 2 + errors.tilt_t(*now.tilt[2:])
            self._whole.mark(self._first_t - sway_t, angles_deg, self._doubts_t[0], now)
            self._first_t = None
        for tank in self._running:
            if tank not in book.steady:
                self._steady.forget(tank)
        self._running = running = book.steady
        if running:
            doubts_t = np.full(len(self._sum_t), math.inf)
            for tank in running:
                doubts_t[tank] = STEADY_SHARE * max(hidden_t.item(0, tank), hidden_t.item(1, tank))
            steady_t = gap_t - doubts_t
            found = self._steady.close(steady_t, angles_deg, self._doubts_t, now) or found
        return found

    def _tilts_deg(self, tilt: Inclination, span_s: float) -> Floats:
        """Bounds on the heel and trim that a lagging gauge may have shown in the last LASTING_S."""
        heel_deg, trim_deg = self._lagged_deg or tilt[:2]
        self._angles_deg += (heel_deg, trim_deg), tilt[:2]
        gain = -math.expm1(-span_s / max(self._errors.lag_s, RENEWAL_S))
        self._lagged_deg = (
            heel_deg + (tilt.heel_deg - heel_deg) * gain,
            trim_deg + (tilt.trim_deg - trim_deg) * gain,
        )
        heels, trims = zip(*self._angles_deg, strict=True)
        return np.array(((min(heels), min(trims)), (-max(heels), -max(trims))))


def _middle(bounds_t: Floats) -> Floats:
    """NaN for a gauge that could not be used."""
    middle_t: Floats = (np.where(np.isfinite(bounds_t[0]), bounds_t[0], math.nan) - bounds_t[1]) / 2
    return middle_t


def blame_pumps(found: Imbalance, *, frozen: bool) -> tuple[list[int], float]:
    """The unmetered pumps whose failure explains an imbalance, and the share of flow lost.

    A leak or a bad gauge shows in one tank, and a pump at both ends of its line. Each story is
    fitted by least squares, in units of each tank's slack. Pumps that ran on the same lines
    cannot be told apart. Against the sea there is no other end, and the pump is the likelier
    unless the gauge is `frozen`.
    """
    seen = found.change_t / found.slack_t
    booked = found.unmetered_t / found.slack_t
    suspects = np.flatnonzero(booked[:, found.tank] * seen[found.tank] < 0).tolist()
    stories = []
    for pumps in [[pump] for pump in suspects] + [suspects] * (len(suspects) > 1):
        due = booked[pumps].sum(axis=0)
        lost = min(max(float(-seen @ due / (due @ due)), 0.0), 1.0)
        stories.append((float(((seen + lost * due) ** 2).sum()), pumps, lost))
    if not stories:
        return [], 0.0
    misfit, pumps, lost = min(stories)
    if misfit > float(seen @ seen) - seen.item(found.tank) ** 2 + (-1 if frozen else 1):
        return [], 0.0
    alike = sorted({pump for other, each, _ in stories if other < misfit + 1 for pump in each})
    share = booked[pumps, found.tank].sum() / booked[alike, found.tank].sum()
    return alike, lost * float(share)
