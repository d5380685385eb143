"""The hull girder's limits."""

from collections.abc import Sequence

import numpy as np

from ballast_core._hull import Tanks
from ballast_core._model import DeckLoad, Floats, Pose, Vessel
from ballast_core._stability._girder import Girder, lacking_data, peaks_m
from ballast_core._stability._limit import Limit
from ballast_core._stability._stances import Laden, Stances

MIDSHIP, SHEAR, BENDING = "midship bending", "shear force", "bending moment"

_PARTS = 20


class Strength:
    def __init__(
        self, vessel: Vessel, tanks: Tanks, density_t_m3: float, deck: Sequence[DeckLoad]
    ) -> None:
        lacking = lacking_data(vessel)
        # Name, unit, place in words, station, sign and bound.
        bounds: list[tuple[str, str, str, float, int, float]] = []
        if most_t_m := vessel.limits.max_bending_t_m:
            bounds += [
                (MIDSHIP, "t·m", way, vessel.length_m / 2, sign, most_t_m)
                for way, sign in (("hogging", 1), ("sagging", -1))
            ]
        signed = any(row.positive_shear_t != row.negative_shear_t for row in vessel.strength)
        for name, unit, key, way, sign in (
            (SHEAR, "t", "positive_shear_t", "positive " * signed, 1),
            (SHEAR, "t", "negative_shear_t", "negative " * signed, -1),
            (BENDING, "t·m", "max_hogging_t_m", "hogging ", 1),
            (BENDING, "t·m", "max_sagging_t_m", "sagging ", -1),
        ):
            bounds += [
                (name, unit, f"{way}at x = {x_m:.1f} m", x_m, sign, bound)
                for x_m, bound in _stations(vessel, key, deck, at_bulkheads=name == SHEAR)
            ]
        stations_m = sorted({vessel.length_m / 2, *(bound[3] for bound in bounds)})
        self._midship = stations_m.index(vessel.length_m / 2)
        self._girder = (
            None if lacking else Girder(vessel, tanks, density_t_m3, np.array(stations_m))
        )
        self._bounds = [] if lacking else bounds
        self._columns = [
            stations_m.index(x_m) + len(stations_m) * (name != SHEAR)
            for name, _, _, x_m, _, _ in self._bounds
        ]
        self._signs = np.array([bound[4] for bound in self._bounds])
        self.unchecked = {
            name: lacking or "no limit is given"
            for name in (MIDSHIP, SHEAR, BENDING)
            if not any(bound[0] == name for bound in self._bounds)
        }

    def _dry(self, ship: Laden, pose: Pose) -> Floats | None:
        return self._girder.dry(pose, ship.deck_loads(pose)) if self._girder else None

    def midship_t_m(self, contents_t: Floats, stances: Stances, moments: Floats) -> Floats | None:
        if self._girder is None:
            return None
        bending_t_m = self._girder.loads(contents_t, stances.each(self._dry), moments)[1]
        return bending_t_m[..., self._midship]

    def limits(self, contents_t: Floats, stances: Stances, moments: Floats) -> list[Limit]:
        if self._girder is None or not self._bounds:
            return []
        both = self._girder.loads(contents_t, stances.each(self._dry), moments)
        loads = np.concatenate(both, axis=-1)
        values = loads.take(self._columns, axis=-1) * self._signs
        return [
            Limit(name, unit, values[..., k], bound, False, where)
            for k, (name, unit, where, _, _, bound) in enumerate(self._bounds)
        ]


def _stations(
    vessel: Vessel, key: str, deck: Sequence[DeckLoad], *, at_bulkheads: bool
) -> list[tuple[float, float]]:
    """The booklet's stations, and the places between them where a peak could hide."""
    given = [
        (row.x_m, bound) for row in vessel.strength if (bound := getattr(row, key)) is not None
    ]
    if not given:
        return []
    given_m, bounds = np.array(given).T
    places_m = [*given_m, *peaks_m(vessel, deck)]
    places_m += [load.x_m for load in deck if load.length_m]
    spacing_m = vessel.length_m / _PARTS
    bulkheads_m = sorted(end for tank in vessel.tanks for end in (tank.x_min_m, tank.x_max_m))
    for x_m in (*bulkheads_m * at_bulkheads, *np.arange(_PARTS + 1) * spacing_m):
        near_m = spacing_m / 10 if x_m in bulkheads_m else spacing_m / 2
        if min(abs(x_m - each) for each in places_m) > near_m:
            places_m.append(x_m)
    # Booklets close their limits to zero at the ends, where any rounding would break them.
    return [
        (float(x_m), bound)
        for x_m in sorted(places_m)
        if (bound := float(np.interp(x_m, given_m, bounds, left=0, right=0))) > 0
    ]
