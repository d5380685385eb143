"""Where the plant's true loading would float."""

import math
from operator import add

from ballast_core._model import Weather
from ballast_core.vessel import Pose, Scenario, Ship
from ballast_simulator._hull._restraints import Attitude, Restraints
from ballast_simulator._hull._righting import RightingCurve
from ballast_simulator._pipework import Water

# While attitude, mass and GM stay this near, the slopes change by under 1%, and are kept.
_SAME_DEG, _SAME_SHARE = 0.05, 0.003


class Equilibrium:
    """Floating the ship costs more than all the rest of a tick.

    So `refloat` is called once a second, and `rest` follows that position's slopes in between.
    """

    def __init__(self, scenario: Scenario, ship: Ship, water: Water, gust: float) -> None:
        self._ship, self._water = ship, water
        self._hook_factor, self._kg_error_m = scenario.plant.hook_factor, scenario.plant.kg_m
        self._wind_t_m = scenario.weather.wind_trim_t_m, scenario.weather.wind_heel_t_m
        self.gust = gust
        self._sloped: tuple[float, ...] = ()
        self._curve = None
        if scenario.plant.follows_gz:
            self._curve = RightingCurve(scenario.vessel, scenario.water_density_t_m3)
        self.weigh(list(scenario.start), 0)
        self.refloat()
        heel_deg, trim_deg, draught_m = self._at
        self.roll_gm_m = self.gmt_m
        """The slope of her GZ curve where she lies."""
        if self._curve:
            heel_deg = self._curve.rest_deg(self._floated[2] / self.mass_t)
        self.start = heel_deg, trim_deg, draught_m
        self.restraints = Restraints(scenario, self.start)
        self._restrained = bool(scenario.plant.restraints)

    @property
    def surface_t_m(self) -> float:
        """The transverse free-surface moment."""
        return float(self._floated[4])

    @property
    def stale(self) -> bool:
        return self._water.changed or self._dry != self._floated_dry

    def weigh(self, pose: list[float], move: int) -> None:
        """`pose` has the hook load as the load cell reads it."""
        self.pose, self.move = pose.copy(), move
        self.true_pose = Pose(pose[0], pose[1], pose[2] * self._hook_factor)
        self._dry = self._ship.during(move).dry_sums(self.true_pose)

    def blow(self, weather: Weather, gust: float) -> None:
        self._wind_t_m, self.gust = (weather.wind_trim_t_m, weather.wind_heel_t_m), gust
        self.refloat()

    def refloat(self) -> None:
        self._floated_dry, self._floated_gust = self._dry, self.gust
        wet: list[float] = self._ship.tanks.moments(self._water.survey()).tolist()
        self._floated = list(map(add, wet, self._dry))
        self._floated[1] += self._wind_t_m[0] * self.gust
        self._floated[2] += self._wind_t_m[1] * self.gust
        (mass_t, x_t_m, y_t_m, z_t_m, *surfaces), solve = self._floated, self._ship.equilibrium_of
        found = solve(self._floated)
        heel_deg, trim_deg, draught_m, _, self.gmt_m, self.gml_m, self.kg_m, fluid_m = found
        self._at, self.mass_t = (heel_deg, trim_deg, draught_m), mass_t
        if self._curve:
            self._curve.load(self._floated, draught_m, self.gmt_m, self.gmt_m + fluid_m)
        was = self._sloped
        if (
            was
            and abs(heel_deg - was[0]) + abs(trim_deg - was[1]) < _SAME_DEG
            and abs(mass_t - was[3]) < _SAME_SHARE * mass_t
            and abs(self.gmt_m - was[4]) < _SAME_SHARE * self.gmt_m
        ):
            return
        self._sloped = found
        heavier = solve((mass_t + 1, x_t_m, y_t_m, z_t_m, *surfaces))
        # Heel all but ignores the moment in x, and the others that in y, so one nudge serves both.
        further = solve((mass_t, x_t_m + 1, y_t_m + 1, z_t_m, *surfaces))
        higher = solve((mass_t, x_t_m, y_t_m, z_t_m + 1, *surfaces))
        self.slopes = [
            (heavier[k] - found[k], further[k] - found[k], higher[k] - found[k]) for k in range(3)
        ]
        """Of heel, trim and draught: for a tonne, a t·m across or along, and a t·m upwards."""

    @property
    def gives(self) -> Attitude:
        """Her heel and trim for a t·m, and her draught for a tonne, with all that holds her."""
        (heel, trim, draught), stiffer = self.slopes, self.restraints.stiffer
        per_t_m = math.degrees(1 / self.mass_t / self.roll_gm_m) if self._curve else heel[1]
        return per_t_m / stiffer[0], trim[1] / stiffer[1], draught[0] / stiffer[2]

    def rest(self, time_s: float, now: Attitude) -> Attitude:
        """The position that she swings about, from her present one."""
        (mass_t, x_t_m, y_t_m, z_t_m), (heel, trim, draught) = self._gained(), self.slopes
        at = self._at
        if self._curve:
            tcg_m = (self._floated[2] + y_t_m) / (self.mass_t + mass_t)
            heel_deg, self.roll_gm_m = self._curve.towards(now[0], tcg_m)
        else:
            heel_deg = at[0] + heel[0] * mass_t + heel[1] * y_t_m + heel[2] * z_t_m
            self.roll_gm_m = self.gmt_m
        free = (
            heel_deg,
            at[1] + trim[0] * mass_t + trim[1] * x_t_m + trim[2] * z_t_m,
            at[2] + draught[0] * mass_t + draught[1] * x_t_m + draught[2] * z_t_m,
        )
        return self.restraints.hold(time_s, free, now) if self._restrained else free

    def sums(self) -> list[float]:
        """The six sums of `Ship.equilibrium`, with the wind and the error in KG."""
        sums = [a + b for a, b in zip(self._floated, (*self._gained(), 0.0, 0.0), strict=True)]
        sums[3] += self._kg_error_m * sums[0]
        return sums

    def _gained(self) -> tuple[float, float, float, float]:
        now, then, shift = self._dry, self._floated_dry, self._water.shift
        gust = self.gust - self._floated_gust
        return (
            now[0] - then[0] + shift[0],
            now[1] - then[1] + shift[1] + self._wind_t_m[0] * gust,
            now[2] - then[2] + shift[2] + self._wind_t_m[1] * gust,
            now[3] - then[3] + shift[3],
        )
