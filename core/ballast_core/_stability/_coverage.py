"""Where each of the vessel's tables ends, and which checks lean on it.

Beyond its ends a table is held at its last row. A check that fails on such figures has failed, but
one that passes on them was not checked.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ballast_core._hull import Floating
from ballast_core._model import CrossCurve, Floats, FloodingAngle, HydrostaticRow, Scenario
from ballast_core._stability._bounds import CHART, CHART_HEEL, Bounds
from ballast_core._stability._heeled import STEEPEST_TRIM_DEG
from ballast_core._stability._lifting import WIND, Lifting, needs_curves, needs_wind
from ballast_core._stability._strength import BENDING, MIDSHIP, SHEAR

# A table for one trim serves within 1% of the length of it: about a lift's tolerance.
_ONE_TRIM_DEG = math.degrees(math.atan(0.01))

_Key = Literal["displacement", "draught", "trim", "draught at one end"]
# How each is printed, and what a table's rounding explains.
_FORMS: dict[_Key, tuple[str, float]] = {
    "displacement": ("{:,.0f} t", 0.5),
    "draught": ("{:z.2f} m", 0.005),
    "trim": ("{:z.2f}°", 0.005),
    "draught at one end": ("{:z.2f} m", 0.005),
}
_ByTrim = Mapping[float, Sequence[HydrostaticRow | CrossCurve | FloodingAngle]]


class _Range(NamedTuple):
    table: str
    key: _Key
    least: float
    most: float
    checks: frozenset[str]


class Coverage:
    def __init__(self, scenario: Scenario, bounds: Bounds, lifting: Lifting) -> None:
        self._scenario, self._bounds, self._lifting = scenario, bounds, lifting
        criteria = scenario.criteria
        self._after_loss = frozenset(c.name for c in criteria if c.quantity.startswith("loss_"))
        self._of_curves = frozenset(c.name for c in criteria if needs_curves(c))
        self._ranges = [*self._of_position(), *self._of_limits(), *self._of_levers()]

    def gaps(self, at: Floating, bare: Callable[[], Floating]) -> dict[str, str]:
        """Why each check is not to be trusted in any of these conditions, by its name.

        `bare` gives the same conditions after the loss of the load.
        """
        lack = self._lifting.wind.lack
        found = {WIND: lack} if lack else {}
        for names, note in self._beyond(at, self._ranges, ""):
            found = dict.fromkeys(names, note) | found
        if self._after_loss:
            ranges = [each for each in self._ranges if each.checks & self._after_loss]
            for names, note in self._beyond(bare(), ranges, " without the load"):
                found = dict.fromkeys(names & self._after_loss, note) | found
        return found

    def _beyond(
        self, at: Floating, ranges: Sequence[_Range], when: str
    ) -> Iterator[tuple[frozenset[str], str]]:
        aft_m, _, forward_m = self._bounds.draughts_m(at)
        values: dict[_Key, Floats] = {
            "displacement": at.displacement_t,
            "draught": at.draught_m,
            "trim": at.trim_deg,
            "draught at one end": np.minimum(aft_m, forward_m),
        }
        spans = {key: (float(each.min()), float(each.max())) for key, each in values.items()}
        for table, key, least, most, names in ranges:
            (low, high), (form, rounding) = spans[key], _FORMS[key]
            if low < least - rounding or high > most + rounding:
                value, end = (low, least) if least - low > high - most else (high, most)
                note = f"a {key} of {form.format(value)}{when} is beyond {table}"
                yield names, f"{note} ({form.format(end)})"

    def _named(self, *quantities: str) -> set[str]:
        return {each.name for each in self._scenario.criteria if each.quantity in quantities}

    def _of_position(self) -> Iterator[_Range]:
        vessel, criteria = self._scenario.vessel, self._scenario.criteria
        tables, title = vessel.hydrostatics_by_trim(), "the hydrostatic table"
        strength = frozenset((MIDSHIP, SHEAR, BENDING))
        afloat = {*self._bounds.units, WIND, *(each.name for each in criteria)} - {CHART}
        everything = frozenset({"GMt", "GMl", "KG", *strength, *afloat})
        yield self._by_displacement(title, tables, everything)
        if len(tables) > 1 or not vessel.hull:
            heeling = self._named("gm_m", "crane_heel_deg", "equilibrium_heel_deg")
            yield _by_trim(title, tables, frozenset({"GMt", CHART_HEEL, WIND, *heeling}))
        # The trim and the buoyancy along the hull are carried on from an even keel.
        names = strength | afloat - self._of_curves
        yield _Range("the keel", "draught at one end", 0.0, math.inf, names)
        if vessel.sections and not vessel.hull:
            least_m = min(each.draught_m[0] for each in vessel.sections)
            most_m = min(each.draught_m[-1] for each in vessel.sections)
            yield _Range("the sections", "draught", least_m, most_m, strength)

    def _of_limits(self) -> Iterator[_Range]:
        """A table of one row gives one figure for every draught."""
        vessel = self._scenario.vessel
        in_wind = {WIND, *(each.name for each in self._scenario.criteria if needs_wind(each))}
        for title, rows, names in (
            ("the table of allowable KG", vessel.allowable_kg, {"KG"}),
            ("the table of least GM", vessel.least_gm, {"GMt"}),
            ("the table of windage", vessel.windage, in_wind),
        ):
            if len(rows) > 1:
                ends_m = rows[0].draught_m, rows[-1].draught_m
                yield _Range(title, "draught", *ends_m, frozenset(names))

    def _of_levers(self) -> Iterator[_Range]:
        vessel, names = self._scenario.vessel, self._of_curves
        curves = self._lifting.cross_curves
        if curves.tables:
            tables = {trim: vessel.cross_curves_by_trim()[trim] for trim in curves.tables}
            yield self._by_displacement("the cross curves", tables, names)
            if not vessel.hull or any(each.flooding_deg for each in vessel.cross_curves):
                yield _by_trim("the cross curves", tables, names)
        if angles := vessel.flooding_angles_by_trim():
            found = self._by_displacement("the flooding angles", angles, names)
            # One angle also serves a lighter ship, whose openings stand higher.
            one_row = all(len(rows) == 1 for rows in angles.values())
            yield found._replace(least=0.0) if one_row else found
            yield _by_trim("the flooding angles", angles, names)
        if curves.hull:
            ends_t = curves.hull.volumes_m3[[0, -1]] * self._scenario.water_density_t_m3
            yield _Range("what the mesh floats", "displacement", ends_t[0], ends_t[1], names)
            steepest_deg = -STEEPEST_TRIM_DEG, STEEPEST_TRIM_DEG
            yield _Range("what the mesh is heeled at", "trim", *steepest_deg, names | {"GMt"})

    def _by_displacement(self, title: str, tables: _ByTrim, names: frozenset[str]) -> _Range:
        scale = self._scenario.water_density_t_m3 / self._scenario.vessel.table_density_t_m3
        least_t = max(rows[0].displacement_t for rows in tables.values())
        most_t = min(rows[-1].displacement_t for rows in tables.values())
        return _Range(title, "displacement", least_t * scale, most_t * scale, names)


def _by_trim(title: str, tables: _ByTrim, names: frozenset[str]) -> _Range:
    if len(tables) > 1:
        return _Range(title, "trim", min(tables), max(tables), names)
    [trim_deg] = tables
    ends_deg = trim_deg - _ONE_TRIM_DEG, trim_deg + _ONE_TRIM_DEG
    return _Range(f"the reach of {title} for one trim", "trim", *ends_deg, names)
