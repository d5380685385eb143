"""The book of pumped water: what went in and out of each tank, and how sure that is."""

import math

import numpy as np

from ballast_controller.control._observe._water._errors import GaugeErrors
from ballast_controller.control._tuning import LONGEST_SWING_S, RENEWAL_S, STEADY_SHARE
from ballast_core._model import Floats, greater

METERED, GUESSED = -1, -2
"""In place of an unmetered pump's number: water that was metered, or that no pump drove."""


class WaterBook:
    """Entries are plain floats, made at every tick. `post` sums them up when gauges are read."""

    def __init__(self, errors: GaugeErrors, pumps: int) -> None:
        count = len(errors.noise_t)
        self.net_t = np.zeros(count)
        self.pumped_t = np.zeros((2, count))
        """The metered part of that, and all that pumps have moved."""
        self.unmetered_t = np.zeros((pumps, count))
        self._fading = np.zeros((6, count))
        self.unshown_t = self._fading[:2]
        """Water that may have come, and gone, without a lagging gauge showing it yet."""
        self.ahead_t = self._fading[2:4]
        """How far lag and pumping may put a gauge above, and below, the booked water alone."""
        self.rate_t_s = self._fading[4]
        """The fastest that a gauge may now be moving."""
        self.stirred = self._fading[5]
        """1 while a tank is open or pumped, fading as its gauge forgets that."""
        self._rows = [row.data.cast("B").cast("d") for row in self._fading]
        """The same rows, in which one number is several times as quick to change."""
        self.guessed = np.zeros(count)
        """As `stirred`, for water that no meter has seen."""
        self._pumping_t: list[float] = errors.pumping_t.tolist()
        self.steady: list[int] = []
        """Tanks pumped at one rate for so long that their gauges' lag and offset are constant."""
        self._runs: dict[int, tuple[float, float, float]] = {}
        self._late_s = errors.late_s
        self._entries: dict[int, list[float]] = {}
        self._unseen_t: dict[tuple[int, ...], float] = {}
        self._moved_t, self._doubt_t = np.zeros(count), np.zeros((2, count))

    def enter(self, tank: int, water_t: float, more_t: float, less_t: float, pump: int) -> None:
        """Book `water_t` into a tank, which may truly be up to `more_t` more or `less_t` less.

        `pump` is the number of a pump with no flow meter, or else METERED or GUESSED.
        """
        entry = self.doubt(tank, more_t, less_t, guessed=pump != METERED)
        entry[0] += water_t
        if pump == METERED:
            entry[1] += water_t
        elif pump != GUESSED:
            self.unmetered_t[pump, tank] += water_t
            self.pumped_t[1, tank] += water_t

    def doubt(self, tank: int, more_t: float, less_t: float, *, guessed: bool) -> list[float]:
        """Note water that may have come or gone, or with none only that the tank is open."""
        entry = self._entries.get(tank) or self._entries.setdefault(tank, [0.0] * 5)
        entry[2] += more_t
        entry[3] += less_t
        if guessed:
            entry[4] = 1.0
        return entry

    def doubt_all(self, tanks: tuple[int, ...], most_t: float) -> None:
        """Note that this much may have come to, or gone from, any of `tanks` unseen."""
        self._unseen_t[tanks] = self._unseen_t.get(tanks, 0.0) + most_t

    def post(self, span_s: float) -> None:
        """Sum up what has been entered in the last `span_s`."""
        fading = math.exp(-span_s / self._late_s)
        self._fading *= fading
        self.guessed *= math.exp(-span_s / (self._late_s + LONGEST_SWING_S))
        while self._unseen_t:
            tanks, most_t = self._unseen_t.popitem()
            for tank in tanks:
                self.doubt(tank, most_t, most_t, guessed=True)
        self._follow_runs(span_s)
        came_t, went_t, above_t, below_t, rates_t_s, stirred = self._rows
        doubt_t = self._doubt_t
        for tank, (water_t, metered_t, more_t, less_t, guessed) in self._entries.items():
            stirred[tank] = 1.0
            if guessed:
                self.guessed[tank] = 1.0
            if water_t:
                self.net_t[tank] += water_t
                self._moved_t[tank] += abs(water_t)
                self.pumped_t[0, tank] += metered_t
                self.pumped_t[1, tank] += metered_t
                # This much for each second keeps the fading sum at the pumping error.
                offset_t = self._pumping_t[tank] * (1 - fading)
                above_t[tank] += offset_t + greater(-water_t, 0.0)
                below_t[tank] += offset_t + greater(water_t, 0.0)
            doubt_t[0, tank] += more_t
            doubt_t[1, tank] += less_t
            came_t[tank] += greater(water_t + more_t, 0.0)
            went_t[tank] += greater(less_t - water_t, 0.0)
            rate_t_s = (abs(water_t) + greater(more_t, less_t)) / greater(span_s, 0.1)
            rates_t_s[tank] = greater(rates_t_s[tank], rate_t_s)
        self._entries = {}

    def take_doubt(self) -> tuple[Floats, Floats]:
        """The water posted since the last call, either way, and how much more or less it may be."""
        taken = self._moved_t, self._doubt_t
        self._moved_t, self._doubt_t = np.zeros(self._moved_t.shape), np.zeros(self._doubt_t.shape)
        return taken

    def _follow_runs(self, span_s: float) -> None:
        """For each pumped tank: its smoothed rate, that at the start of the run, and the time."""
        runs, self._runs = self._runs, {}
        for tank, entry in self._entries.items():
            if entry[0] and span_s:
                rate_t_s, first_t_s, run_s = runs.get(tank, (0.0, 0.0, 0.0))
                rate_t_s += (entry[0] - rate_t_s * span_s) / (RENEWAL_S + span_s)
                if abs(rate_t_s - first_t_s) > STEADY_SHARE * abs(first_t_s):
                    first_t_s, run_s = rate_t_s, 0.0
                self._runs[tank] = rate_t_s, first_t_s, run_s + span_s
        settling_s = -math.log(STEADY_SHARE) * self._late_s
        self.steady = [tank for tank, run in self._runs.items() if run[2] > settling_s]
