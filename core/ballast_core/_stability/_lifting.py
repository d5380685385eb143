"""The scenario's stability criteria, as limits."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ballast_core._hull import Floating, mesh_of
from ballast_core._model import Criterion, Floats, Scenario
from ballast_core._stability import _weather
from ballast_core._stability._bounds import pivots_m
from ballast_core._stability._cross_curves import CrossCurves
from ballast_core._stability._deck import deck_points_m
from ballast_core._stability._heeled import LAST_DEG
from ballast_core._stability._limit import Limit
from ballast_core._stability._righting import Curves, LossOfLoad
from ballast_core._stability._stances import Stances

WIND = "heel in the stated wind"

_WITHOUT_CURVES = (
    "crane_heel_deg",
    "crane_trim_deg",
    "equilibrium_heel_deg",
    "freeboard_m",
    "gm_m",
)
_IN_WIND = ("wind_heel_deg", "wind_area_ratio", "weather_area_ratio")
_RAD = math.pi / 180
# Under a steady wind the ship may use this share of the heel that wets its deck (IS Code A 2.3).
_WIND_DECK_SHARE = 0.8
# And at most this heel, by the same clause.
_WIND_HEEL_DEG = 16.0


def unit_of(criterion: Criterion) -> str:
    ending = criterion.quantity.rpartition("_")[2]
    return {"deg": "°", "m": "m", "rad": "m·rad", "ratio": ""}[ending]


def needs_curves(criterion: Criterion) -> bool:
    return criterion.quantity not in _WITHOUT_CURVES


def needs_wind(criterion: Criterion) -> bool:
    return criterion.quantity in _IN_WIND


class Lifting:
    def __init__(self, scenario: Scenario) -> None:
        vessel, density_t_m3 = scenario.vessel, scenario.water_density_t_m3
        self.scenario, self.cross_curves = scenario, CrossCurves(vessel, density_t_m3)
        self.wind = _weather.Wind(scenario)
        table, target = vessel.level_hydrostatics, scenario.target
        draughts_m = [row.draught_m for row in table]
        edge_x_m, self.edge_y_m, self.edge_z_m = deck_points_m(vessel, target.draught_m).T.copy()
        self.edge_x_m = edge_x_m - np.interp(target.draught_m, *pivots_m(vessel))
        if vessel.hull and not (mesh := mesh_of(vessel.hull)).symmetric:
            keel = mesh.even_keel  # it heels about the centre of its waterplane
            self.edge_y_m -= np.interp(target.draught_m, keel.draughts_m, keel.tcf_m)
        targets = [target, *(move.target.over(target) for move in scenario.moves if move.target)]
        band_m = [
            min(each.draught_m - each.draught_tolerance_m for each in targets),
            max(each.draught_m + each.draught_tolerance_m for each in targets),
        ]
        volumes_m3 = np.interp(band_m, draughts_m, [row.displacement_t for row in table])
        volumes_m3 /= vessel.table_density_t_m3
        volumes_m3[0] -= max(pose.hook_t for pose in scenario.waypoints()) / density_t_m3
        self.unchecked = {
            each.name: lack for each in scenario.criteria if (lack := self._lack(each, volumes_m3))
        }
        self._criteria = [each for each in scenario.criteria if each.name not in self.unchecked]
        self._volumes_m3 = volumes_m3
        self._in_wind = bool(scenario.max_wind_m_s) and self.wind.known
        if scenario.max_wind_m_s and not self.wind.known:
            self.unchecked[WIND] = self.wind.lack

    def prepare(self, trims_deg: Floats) -> None:
        """Heel the mesh for the lift's displacements and these trims, so that no tick has to."""
        vessel, curves = self.scenario.vessel, self.cross_curves
        if any(map(needs_curves, self._criteria)):
            table = np.array([(r.displacement_t, r.draught_m) for r in vessel.level_hydrostatics])
            draughts_m = np.interp(self._volumes_m3 * vessel.table_density_t_m3, *table.T)
            curves.prepare(self._volumes_m3, draughts_m, trims_deg)
        elif curves.hull:
            curves.hull.prepare(self._volumes_m3, trims_deg, curves=False)

    def _lack(self, criterion: Criterion, volumes_m3: Floats) -> str | None:
        quantity, vessel = criterion.quantity, self.scenario.vessel
        if quantity == "crane_heel_deg" and not vessel.crane.max_heel_deg:
            return "needs the crane's max_heel_deg"
        if quantity == "crane_trim_deg" and not vessel.crane.max_trim_deg:
            return "needs the crane's max_trim_deg"
        if quantity in _WITHOUT_CURVES:
            return None
        if not self.cross_curves.known:
            return "needs a hull mesh or cross curves"
        least_m3, most_m3 = self.cross_curves.volume_range_m3
        if volumes_m3[0] < least_m3 * (1 - 1e-3) or volumes_m3[1] > most_m3 * (1 + 1e-3):
            return "the cross curves do not cover the lift's displacements"
        if quantity in _IN_WIND and not vessel.windage:
            return "needs the vessel's windage"
        if quantity in _IN_WIND and not (criterion.wind_pa or self.scenario.max_wind_m_s):
            return "needs the scenario's max_wind_m_s"
        return None

    def curves(self, moments: Floats) -> Curves:
        """GZ = KN − KG·sin(heel) − TCG·cos(heel), with the free surfaces in KG."""
        return Curves.of(self.cross_curves.at(moments), moments)

    def limits(
        self, moments: Floats, at: Floating, stances: Stances, bare: Callable[[], Floats]
    ) -> list[Limit]:
        """`bare` gives the moments without the hook load."""
        condition = _Condition(self, moments, at, stances, bare)
        limits = [condition.in_stated_wind()] if self._in_wind else []
        return limits + [condition.limit(criterion) for criterion in self._criteria]


class _Condition:
    """Each curve is computed only if a criterion asks for it, and then once."""

    def __init__(
        self,
        lifting: Lifting,
        moments: Floats,
        at: Floating,
        stances: Stances,
        bare: Callable[[], Floats],
    ) -> None:
        self._lifting, self._scenario = lifting, lifting.scenario
        self._moments, self._at, self._stances, self._bare = moments, at, stances, bare

    @cached_property
    def _curves(self) -> Curves:
        return self._lifting.curves(self._moments)

    @cached_property
    def _loss(self) -> LossOfLoad:
        return LossOfLoad(self._curves, self._lifting.curves(self._bare()))

    @cached_property
    def _upright_freeboards_m(self) -> Floats:
        at, lifting = self._at, self._lifting
        sunk_m = np.tan(at.trim_deg * _RAD)[..., None] * lifting.edge_x_m
        freeboards_m: Floats = lifting.edge_z_m - at.draught_m[..., None] - sunk_m
        return freeboards_m

    @cached_property
    def _deck_deg(self) -> Floats:
        """The heel at which the deck edge goes under, on the worse side."""
        angles_rad = np.arctan2(self._upright_freeboards_m, np.abs(self._lifting.edge_y_m))
        deck_deg: Floats = angles_rad.min(axis=-1) / _RAD
        return deck_deg

    def limit(self, criterion: Criterion) -> Limit:
        if criterion.quantity in _WITHOUT_CURVES:
            return self._of_position(criterion)
        if criterion.quantity in _IN_WIND:
            return self._in_wind(criterion)
        if criterion.quantity.startswith("loss_"):
            return self._after_loss(criterion)
        return self._of_curve(criterion)

    def in_stated_wind(self) -> Limit:
        """With the lift's limiting wind towards the low side, tan(heel) gains lever / GM."""
        at, scenario = self._at, self._scenario
        wind_pa = _weather.pressure_pa(scenario.max_wind_m_s or 0.0)
        lever_m = self._lifting.wind.lever_m(at, self._stances, wind_pa)
        lever_m += np.abs(np.tan(at.heel_deg * _RAD) * at.gmt_m)
        most_deg = min(scenario.vessel.crane.max_heel_deg or math.inf, _WIND_HEEL_DEG)
        bound_deg = np.minimum(_WIND_DECK_SHARE * self._deck_deg, most_deg)
        return Limit(WIND, "°", np.arctan2(lever_m, at.gmt_m) / _RAD, bound_deg, at_least=False)

    def _of_position(self, criterion: Criterion) -> Limit:
        name, quantity, bound = criterion.name, criterion.quantity, criterion.limit or 0.0
        at, crane = self._at, self._scenario.vessel.crane
        design_deg = crane.max_heel_deg or math.inf
        if quantity == "crane_heel_deg":
            return Limit(name, "°", np.abs(at.heel_deg), design_deg, at_least=False)
        if quantity == "crane_trim_deg":
            return Limit(name, "°", np.abs(at.trim_deg), crane.max_trim_deg or 0.0, at_least=False)
        if quantity == "equilibrium_heel_deg":
            most_deg = np.minimum(self._deck_deg, min(bound, design_deg))
            return Limit(name, "°", np.abs(at.heel_deg), most_deg, at_least=False)
        if quantity == "gm_m":
            return Limit(name, "m", at.gmt_m, bound, at_least=True)
        heel_rad = np.minimum(np.maximum(at.heel_deg, -80), 80) * _RAD
        sunk_m = np.tan(heel_rad)[..., None] * self._lifting.edge_y_m
        least_m = max(bound, criterion.wave_share * self._scenario.weather.wave_height_m)
        return Limit(name, "m", (self._upright_freeboards_m - sunk_m).min(axis=-1), least_m, True)

    def _after_loss(self, criterion: Criterion) -> Limit:
        name, loss, bound = criterion.name, self._loss, criterion.limit
        if criterion.quantity == "loss_heel_deg":
            # A ship that finds no equilibrium is put at the curve's end, which must not pass.
            most_deg = np.minimum(
                loss.flooding_deg, LAST_DEG - 1.0 if bound is None else min(bound, LAST_DEG - 1.0)
            )
            return Limit(name, "°", loss.heel_deg, most_deg, at_least=False)
        reserve = loss.reserve_m_rad(criterion.to_deg)
        if criterion.quantity == "loss_area_margin_m_rad":
            return Limit(name, "m·rad", reserve - loss.driving_m_rad, bound or 0.0, at_least=True)
        return _ratio(criterion, reserve, loss.driving_m_rad)

    def _in_wind(self, criterion: Criterion) -> Limit:
        scenario, curves = self._scenario, self._curves
        wind_pa = criterion.wind_pa or _weather.pressure_pa(scenario.max_wind_m_s or 0.0)
        lever_m = self._lifting.wind.lever_m(self._at, self._stances, wind_pa)
        steady, note = curves.less(lever_m), ""
        heel_deg = steady.rest_beyond_deg(curves.rest_deg)
        if criterion.quantity == "wind_heel_deg":
            most_deg = np.minimum(_WIND_DECK_SHARE * self._deck_deg, criterion.limit or 0.0)
            return Limit(criterion.name, "°", heel_deg.max(axis=-1), most_deg, at_least=False)
        if criterion.quantity == "wind_area_ratio":
            end_deg = steady.end_deg(heel_deg, criterion.to_deg)
            end_deg = np.maximum(end_deg, curves.rest_deg)
            righting = curves.area_m_rad(curves.rest_deg, end_deg) * (heel_deg < LAST_DEG)
            heeling = lever_m[..., None] * (end_deg - curves.rest_deg) * _RAD
        else:
            gust = curves.less(_weather.GUST_FACTOR * lever_m)
            windward_deg = heel_deg - _weather.roll_deg(scenario, self._at)[..., None]
            rest_deg = gust.rest_beyond_deg(heel_deg)
            righting = gust.reserve_m_rad(rest_deg, criterion.to_deg)
            heeling = gust.at(windward_deg)[1] - gust.at(rest_deg)[1]
            if scenario.vessel.breadth_m >= _weather.WIDEST_B_OVER_D * scenario.target.draught_m:
                note = "the hull is wider than the roll formula was made for"
        spare = righting - (criterion.limit or 0.0) * heeling
        return _ratio(criterion, *_worse(spare, righting, heeling))._replace(where=note)

    def _of_curve(self, criterion: Criterion) -> Limit:
        name, quantity, bound = criterion.name, criterion.quantity, criterion.limit or 0.0
        curves = self._curves
        start_deg = curves.rest_deg
        if criterion.from_deg:
            start_deg = np.maximum(start_deg, criterion.from_deg)
        end_deg = np.minimum(curves.range_deg, criterion.to_deg)
        if quantity == "area_m_rad":
            # A negative lever within the range counts against it; a second hump earns nothing.
            whole = curves.area_m_rad(start_deg, np.maximum(end_deg, criterion.to_deg))
            sides = np.minimum(curves.area_m_rad(start_deg, end_deg), whole)
            return Limit(name, "m·rad", sides.min(axis=-1), bound, at_least=True)
        sides = peak_deg = curves.peak_deg(start_deg, end_deg)
        if quantity == "gz_m":
            sides = curves.at(peak_deg)[0] * (end_deg >= start_deg)
        elif quantity == "residual_area_m_rad":
            sides = curves.area_m_rad(start_deg, peak_deg)
            if criterion.more_per_deg:
                bounds = bound + criterion.more_per_deg * (criterion.to_deg - peak_deg)
                return Limit(name, "m·rad", *_worse(sides - bounds, sides, bounds), at_least=True)
        return Limit(name, unit_of(criterion), sides.min(axis=-1), bound, at_least=True)


def _worse(spare: Floats, one: Floats, other: Floats) -> tuple[Floats, Floats]:
    """Two quantities, on the side that has less to spare."""
    port = spare[..., 0] <= spare[..., 1]
    return np.where(port, one[..., 0], one[..., 1]), np.where(port, other[..., 0], other[..., 1])


def _ratio(criterion: Criterion, righting: Floats, heeling: Floats) -> Limit:
    heeling = np.maximum(heeling, 1e-9)
    bound = (criterion.limit or 0.0) * heeling
    return Limit(criterion.name, "m·rad", righting, bound, at_least=True, per=heeling)
