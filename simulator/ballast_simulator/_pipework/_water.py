"""The water in the tanks."""

import math
from collections import defaultdict

import numpy as np

from ballast_core._model import Floats, lesser
from ballast_core.vessel import SEA, Ship
from ballast_simulator._events import TANKS, Faults, Process, Ticks

_SLACK_T = 1e-6


class Water:
    """Contents as plain floats, in the vessel's order of tanks, with the sea as one more."""

    def __init__(self, ticks: Ticks, ship: Ship, faults: Faults) -> None:
        self._ticks = ticks
        self._faults = faults
        self._tanks = ship.tanks
        self.density_t_m3 = ship.density_t_m3
        self.sea = len(ship.tanks.names)
        self.index = {**ship.tanks.index, SEA: self.sea}
        self.contents_t: list[float] = ship.start_t.tolist()
        self._capacity_t: list[float] = ship.tanks.capacity_t.tolist()
        self._residual_t: list[float] = ship.tanks.residual_t.tolist()
        # A limit of 100% cannot be passed, so pumping against a full tank counts as well.
        limits_t = np.minimum(ship.most_t + _SLACK_T, ship.tanks.capacity_t - _SLACK_T)
        self._limits_t: list[float] = limits_t.tolist()
        self._bottom_m: list[float] = ship.tanks.bottom_m.tolist()
        self._flowed_t: defaultdict[int, float] = defaultdict(float)
        """Into each tank, in this tick."""
        self._overfull: set[int] = set()
        self._midship_m = ship.vessel.length_m / 2
        self._tilt_deg = 0.0, 0.0
        self.levels_m = [0.0]
        """Above the keel: in each tank, and last the sea's."""
        self.moved_t = self.pumped_t = self.leaked_t = 0.0
        self.piped = 0.0, 0.0, 0.0
        """The mass, and its moments in x and y, that came through the pipes in this tick."""
        self.overfills = 0
        self.survey()
        ticks.begin(TANKS, self._run())

    def survey(self) -> Floats:
        """Renew the levels and surface centres, restart `shift`, and return the contents."""
        contents_t = np.array(self.contents_t)
        x_m, y_m = self._tanks.surface_centres_m(contents_t)
        self._x_m: list[float] = x_m.tolist()
        self._y_m: list[float] = y_m.tolist()
        self.levels_m[:-1] = self._tanks.levels_m(contents_t).tolist()
        self.shift = (0.0, 0.0, 0.0, 0.0)
        """Mass, and its moments in x, y and z, gained since the survey."""
        self.changed = False
        return contents_t

    def float_at(self, heel_deg: float, trim_deg: float, draught_m: float) -> None:
        self._tilt_deg, self.levels_m[-1] = (heel_deg, trim_deg), draught_m

    def heads_m(self) -> tuple[dict[str, float], dict[str, float]]:
        """Each surface's true height, on a ship that heels and trims, and each tank's sounding."""
        heel, trim = (math.tan(math.radians(deg)) for deg in self._tilt_deg)
        tanks = zip(self.index, self.levels_m, self._x_m, self._y_m, strict=False)
        heads_m = {name: z - y * heel - (x - self._midship_m) * trim for name, z, x, y in tanks}
        heads_m[SEA] = self.levels_m[-1]
        bottoms = zip(self.index, self.levels_m, self._bottom_m, strict=False)
        return heads_m, {name: level_m - bottom_m for name, level_m, bottom_m in bottoms}

    def flow(self, source: int, destination: int, moved_t: float) -> float:
        """Move as much of `moved_t` as there is water and room for, and return that."""
        contents_t, sea = self.contents_t, self.sea
        if source < sea and (water_t := contents_t[source] - self._residual_t[source]) < moved_t:
            moved_t = water_t
        if destination < sea:
            moved_t = lesser(moved_t, self._capacity_t[destination] - contents_t[destination])
        if moved_t <= 0.0:
            return 0.0
        if source < sea:
            contents_t[source] -= moved_t
            self._flowed_t[source] -= moved_t
        if destination < sea:
            contents_t[destination] += moved_t
            self._flowed_t[destination] += moved_t
        return moved_t

    def _run(self) -> Process:
        flowed_t = self._flowed_t
        while True:
            mass_t = x_t_m = y_t_m = 0.0
            for tank, gained_t in flowed_t.items():
                self.moved_t += abs(gained_t)
                mass_t += gained_t
                x_t_m += gained_t * self._x_m[tank]
                y_t_m += gained_t * self._y_m[tank]
                if self._overfull or self.contents_t[tank] > self._limits_t[tank]:
                    self._check_fill(tank, gained_t)
            self.piped = mass_t, x_t_m, y_t_m
            for name, rate_m3_h in self._faults.leaks_m3_h.items():
                self._leak(self.index[name], rate_m3_h)
            if flowed_t:
                self._weigh()
                flowed_t.clear()
            yield self._ticks.next

    def _check_fill(self, tank: int, gained_t: float) -> None:
        if self.contents_t[tank] <= self._limits_t[tank]:
            self._overfull.discard(tank)
        elif gained_t > 0 and tank not in self._overfull:
            self._overfull.add(tank)
            self.overfills += 1

    def _leak(self, tank: int, rate_m3_h: float) -> None:
        head_m = max(self.levels_m[-1], self._bottom_m[tank]) - self.levels_m[tank]
        share = min(1.0, math.sqrt(abs(head_m)))  # dies away over the last metre
        wanted_t = rate_m3_h * share * self.density_t_m3 * self._ticks.tick_s / 3600
        ends = (self.sea, tank) if head_m > 0 else (tank, self.sea)
        self.leaked_t += self.flow(*ends, wanted_t)

    def _weigh(self) -> None:
        mass_t, x_t_m, y_t_m, z_t_m = self.shift
        for tank, gained_t in self._flowed_t.items():
            mass_t += gained_t
            x_t_m += gained_t * self._x_m[tank]
            y_t_m += gained_t * self._y_m[tank]
            z_t_m += gained_t * self.levels_m[tank]
        self.shift, self.changed = (mass_t, x_t_m, y_t_m, z_t_m), True
