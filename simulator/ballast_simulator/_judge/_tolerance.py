"""Every time that the ship left a tolerance, and whether the crew was told."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from ballast_core._model import Target
from ballast_simulator._judge._result import ExcursionRecord, Quantity

# A controller must filter the waves out of the attitude, so its alarm may trail by this much.
ALARM_LAG_S = 5.0
# A ship that rolls about its tolerance for hours must not fill the memory.
_MAX_EXCURSIONS = 1000
QUANTITIES: tuple[Quantity, ...] = ("heel", "trim", "draught")


@dataclass
class _Excursion:
    quantity: Quantity
    began_s: float
    ended_s: float
    told_s: float
    """When the crew was last being told, or else the beginning."""
    largest_error: float = 0.0
    told: bool = False
    lapsed: bool = False

    def record(self) -> ExcursionRecord:
        return ExcursionRecord(
            quantity=self.quantity,
            began_s=self.began_s,
            ended_s=self.ended_s,
            largest_error=self.largest_error,
            announced=self.told and not self.lapsed,
        )


class ToleranceWatch:
    """The extremes of heel, trim and draught, and each excursion from their tolerances."""

    def __init__(self, target: Target) -> None:
        self.max_heel_deg = self.max_trim_deg = 0.0
        self.min_draught_m, self.max_draught_m = math.inf, -math.inf
        self.ticks_out = 0
        self._all: list[_Excursion] = []
        self._open: dict[Quantity, _Excursion] = {}
        self._untold: list[_Excursion] = []
        self.aim_at(target)

    def aim_at(self, target: Target) -> None:
        self._targets, self._tolerances = target.values, target.tolerances

    def excursions(self) -> list[ExcursionRecord]:
        return [each.record() for each in self._all]

    def outside(self, quantity: Quantity) -> tuple[float, float]:
        """Since when she has been out of that tolerance, and to which side; else no side."""
        excursion = self._open.get(quantity)
        if excursion is None:
            return math.inf, 0.0
        return excursion.began_s, math.copysign(1.0, excursion.largest_error)

    def watch(
        self,
        time_s: float,
        heel_deg: float,
        trim_deg: float,
        draught_m: float,
        told: Collection[str],
    ) -> None:
        """`told` are the quantities that the crew is being told about now."""
        if abs(heel_deg) > self.max_heel_deg:
            self.max_heel_deg = abs(heel_deg)
        if abs(trim_deg) > self.max_trim_deg:
            self.max_trim_deg = abs(trim_deg)
        if draught_m < self.min_draught_m:
            self.min_draught_m = draught_m
        if draught_m > self.max_draught_m:
            self.max_draught_m = draught_m
        aims, most = self._targets, self._tolerances
        errors = heel_deg - aims[0], trim_deg - aims[1], draught_m - aims[2]
        # Written so that a NaN is outside.
        inside = abs(errors[0]) <= most[0], abs(errors[1]) <= most[1], abs(errors[2]) <= most[2]
        if False in inside or self._open:
            self.ticks_out += False in inside
            for quantity, error, within in zip(QUANTITIES, errors, inside, strict=True):
                if within:
                    self._open.pop(quantity, None)
                else:
                    self._follow(time_s, quantity, error, quantity in told)
        if self._untold:
            # One that is over within the lag still counts as told if the alarm comes in that time.
            self._untold = [e for e in self._untold if time_s - e.began_s <= ALARM_LAG_S]
            for excursion in self._untold:
                excursion.told = excursion.told or excursion.quantity in told

    def _follow(self, time_s: float, quantity: Quantity, error: float, alarm: bool) -> None:
        excursion = self._open.get(quantity)
        if excursion is None:
            excursion = self._open[quantity] = _Excursion(quantity, time_s, time_s, time_s)
            self._untold.append(excursion)
            self._all.append(excursion)
            if len(self._all) > _MAX_EXCURSIONS:
                self._forget_one(time_s)
        excursion.ended_s = time_s
        excursion.largest_error = max(excursion.largest_error, error, key=abs)
        excursion.lapsed = excursion.lapsed or time_s - excursion.told_s > ALARM_LAG_S + 1e-6
        if alarm:
            excursion.told_s = time_s

    def _forget_one(self, time_s: float) -> None:
        """Never the first, and an announced one where there is one: the verdict stays the same."""
        over = [each for each in self._all[1:] if time_s - each.ended_s > ALARM_LAG_S]
        self._all.remove(next((each for each in over if each.told and not each.lapsed), over[-1]))
