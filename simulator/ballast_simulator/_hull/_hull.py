"""The hull: damped roll and pitch about the position in which the loading would float."""

from collections.abc import Sequence

from ballast_core._model import Weather
from ballast_core.vessel import Scenario, Ship
from ballast_simulator._crane import CraneDriver
from ballast_simulator._events import HULL, Process, Ticks
from ballast_simulator._hull._coupling import Coupling
from ballast_simulator._hull._equilibrium import Equilibrium
from ballast_simulator._hull._oscillator import Mode, Oscillator, natural_period_s
from ballast_simulator._hull._outer import HullLoading, OuterHull
from ballast_simulator._hull._raos import HullCondition
from ballast_simulator._hull._weather import Seaway, faded, gusts
from ballast_simulator._pipework import Water

# Radii of gyration with the entrained water, as shares of breadth and length.
_ROLL_RADIUS, _PITCH_RADIUS = 0.45, 0.35
_SEA_KEYS = ("wave_height_m", "wave_period_s", "wave_direction_deg")


class HullMotion:
    """Heel, trim and draught are without the waves. An `outer` hull gives them in our place."""

    def __init__(
        self,
        ticks: Ticks,
        scenario: Scenario,
        ship: Ship,
        driver: CraneDriver,
        water: Water,
        outer: OuterHull | None = None,
    ) -> None:
        self._ticks, self._driver, self._water, self._outer = ticks, driver, water, outer
        self._gusts = gusts(ticks, scenario)
        self.afloat = afloat = Equilibrium(scenario, ship, water, next(self._gusts))
        self.heel_deg, self.trim_deg, self.draught_m = afloat.rest(0.0, afloat.start)

        vessel, motion = scenario.vessel, scenario.vessel.motion
        roll_s = natural_period_s(_ROLL_RADIUS * vessel.breadth_m, afloat.roll_gm_m)
        pitch_s = natural_period_s(_PITCH_RADIUS * vessel.length_m, afloat.gml_m)
        self.roll = Mode(motion.roll_period_s or roll_s, motion.roll_damping)
        modes = self.roll, Mode(motion.pitch_period_s or pitch_s, motion.pitch_damping)
        self._waves = self._coupling = None
        self._scenario = scenario
        self._condition = HullCondition(self.draught_m, afloat.kg_m, afloat.gmt_m, *modes)
        sea = self._sea()
        if Coupling.needed(scenario):
            self._coupling = Coupling(ticks, scenario, driver, afloat, modes, sea)
            self._heel, self._trim = self._coupling.calm.roll, self._coupling.calm.pitch
        else:
            self._heel = Oscillator(modes[0], ticks.tick_s, self.heel_deg)
            self._trim = Oscillator(modes[1], ticks.tick_s, self.trim_deg)
            self._waves = sea.motion() if sea else None
        self._wave_deg: Sequence[float] = next(self._waves) if self._waves else (0.0, 0.0)
        self.dynamic_hook_t = 0.0
        """What the load cell reads beyond the crane's pose."""
        if outer:
            self.heel_deg, self.trim_deg, self.draught_m = outer.start(self._loading())
            self._heel.angle_deg, self._trim.angle_deg = self.heel_deg, self.trim_deg
        water.float_at(self.heel_deg, self.trim_deg, self.draught_m)
        ticks.begin(HULL, self._run())

    @property
    def tilt_deg(self) -> tuple[float, float]:
        """Heel and trim with the waves."""
        return self.heel_deg + self._wave_deg[0], self.trim_deg + self._wave_deg[1]

    def change_weather(self, weather: Weather) -> None:
        """Between ticks. The wind changes at once, and the sea within a few waves."""
        was, self._scenario = self._scenario, self._scenario.model_copy(update={"weather": weather})
        self._gusts = gusts(self._ticks, self._scenario)
        self.afloat.blow(weather, next(self._gusts))
        if all(getattr(was.weather, key) == getattr(weather, key) for key in _SEA_KEYS):
            return
        sea = self._sea()
        if self._coupling:
            self._coupling.change_sea(sea)
        else:
            self._waves = faded(self._ticks, self._waves, sea.motion() if sea else None)

    def _sea(self) -> Seaway | None:
        rough = self._scenario.weather.wave_height_m
        return Seaway(self._ticks, self._scenario, self._condition) if rough else None

    def piped(self) -> tuple[float, float, float]:
        """What this tick's piped water adds to heel and trim, and to the load on a taut wire."""
        (mass_t, x_t_m, y_t_m), (_, trim, draught) = self._water.piped, self.afloat.slopes
        heel_per_t_m = self.afloat.gives[0]
        heel_deg = heel_per_t_m * y_t_m
        trim_deg = (trim[0] * mass_t + trim[1] * x_t_m) / self.afloat.restraints.stiffer[1]
        draught_m = draught[0] * mass_t + draught[1] * x_t_m
        taken_t = self._coupling.taken_t(heel_deg, trim_deg, draught_m) if self._coupling else 0.0
        return heel_deg, trim_deg, taken_t

    def _run(self) -> Process:
        ticks, driver, afloat, coupling = self._ticks, self._driver, self.afloat, self._coupling
        pose, ticks_left = driver.drive.pose, ticks.per_second
        while True:
            afloat.gust = next(self._gusts)
            if pose != afloat.pose or driver.move != afloat.move:
                afloat.weigh(pose, driver.move)
            ticks_left = (ticks_left - 1) % ticks.per_second
            lost = driver.load_lost_s is not None and driver.load_lost_s == ticks.start_s
            if lost or not ticks_left:
                if afloat.stale:
                    afloat.refloat()
                if coupling:
                    coupling.tune()
            if coupling:
                coupling.advance()
                draught_m, self.dynamic_hook_t = coupling.draught_m, coupling.dynamic_hook_t
                self._wave_deg = coupling.waves.roll.angle_deg, coupling.waves.pitch.angle_deg
            else:
                now = self.heel_deg, self.trim_deg, self.draught_m
                heel_deg, trim_deg, draught_m = afloat.rest(ticks.end_s, now)
                self._heel.advance(heel_deg)
                self._trim.advance(trim_deg)
                if self._waves:
                    self._wave_deg = next(self._waves)
            if self._outer:
                draught_m = self._follow(self._outer)
            self.heel_deg, self.trim_deg = self._heel.angle_deg, self._trim.angle_deg
            self.draught_m = draught_m
            self._water.float_at(self.heel_deg, self.trim_deg, draught_m)
            yield ticks.next

    def _loading(self) -> HullLoading:
        mass_t, x_t_m, y_t_m, z_t_m, surface_t_m, _ = self.afloat.sums()
        heel_t_m, trim_t_m = self._coupling.swing_t_m if self._coupling else (0.0, 0.0)
        return HullLoading(mass_t, x_t_m + trim_t_m, y_t_m + heel_t_m, z_t_m, surface_t_m)

    def _follow(self, outer: OuterHull) -> float:
        """Our own step only served to foresee the tip's motion. Returns the draught."""
        heel, trim, tick_s = self._heel, self._trim, self._ticks.tick_s
        heel_deg, trim_deg, draught_m = outer.advance(self._loading(), tick_s)
        if self._coupling:
            self._coupling.tilt(heel_deg - heel.angle_deg, trim_deg - trim.angle_deg)
        for ours, angle_deg in ((heel, heel_deg), (trim, trim_deg)):
            ours.rate_deg_s += (angle_deg - ours.angle_deg) / tick_s
            ours.angle_deg = angle_deg
        return draught_m
