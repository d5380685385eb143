"""Hull and load as one body: the wire's pull, the swing, and periods that follow the loading.

With inertia I, stiffness C = Δ·g·GM (the load at the tip), and a load m that leans by φ from a
tip y out and h above the roll axis:

    (I + m·y²)·θ'' + C·θ = m·g·y + m·g·h·φ

and likewise in pitch. The axis passes through the ship's own centre of gravity. With a wire of
length L, the two periods solve det(K − ω²M) = 0, where

    M = [[I + m(y² + h²), −m·h·L], [−m·h·L, m·L²]]    K = diag(C − m·g·h, m·g·L)

The hull is linear, so its motion is the sum of two: the calm one, which is judged, and what the
waves add. The second bears whatever the wire pulls beyond its pull in the first.
"""

import math
from collections.abc import Iterator, Sequence

from ballast_core._model import Boom, greater
from ballast_core.vessel import Scenario
from ballast_simulator._crane import HOOK, CraneDriver, Passage, Wire, passages
from ballast_simulator._events import Ticks
from ballast_simulator._hull._equilibrium import Equilibrium
from ballast_simulator._hull._oscillator import LEAST_GM_M, Mode, Oscillator, natural_period_s
from ballast_simulator._hull._pendulum import Pendulum
from ballast_simulator._hull._weather import Seaway, faded, tide_m
from ballast_simulator._pipework import GRAVITY_M_S2

_RAD = math.pi / 180


class _Body:
    """Roll and pitch, with the load's swing to port and forward if it has one."""

    def __init__(
        self, scenario: Scenario, modes: Sequence[Mode], angles_deg: Sequence[float]
    ) -> None:
        habits, self._tick_s = scenario.plant.habits, scenario.simulation.tick_s
        self.roll = Oscillator(modes[0], self._tick_s, angles_deg[0])
        self.pitch = Oscillator(modes[1], self._tick_s, angles_deg[1])
        self.swing = None
        if period_s := habits.swing_period_s:
            to_port, forward = (
                Pendulum(period_s, habits.swing_damping, self._tick_s) for _ in "yx"
            )
            self.swing = to_port, forward

    def leans_rad(
        self, moved_m: tuple[float, float], height_m: float, resting: bool
    ) -> tuple[float, float]:
        """`moved_m` is how far the crane takes its tip to port and forward in this tick."""
        if not self.swing:
            return 0.0, 0.0
        (to_port, forward), m_per_deg, tick_s = self.swing, height_m * _RAD, self._tick_s
        return (
            to_port.lean_rad(moved_m[0] / tick_s + m_per_deg * self.roll.rate_deg_s, resting),
            forward.lean_rad(moved_m[1] / tick_s + m_per_deg * self.pitch.rate_deg_s, resting),
        )

    def advance(
        self,
        rest_deg: tuple[float, float],
        moved_m: tuple[float, float],
        height_m: float,
        resting: bool,
    ) -> None:
        rolled_deg = -self.roll.angle_deg + self.roll.advance(rest_deg[0])
        pitched_deg = -self.pitch.angle_deg + self.pitch.advance(rest_deg[1])
        if self.swing and not resting:
            self.swing[0].advance(moved_m[0] + height_m * _RAD * rolled_deg)
            self.swing[1].advance(moved_m[1] + height_m * _RAD * pitched_deg)


class Coupling:
    """Steps the hull under its load. While there is a wire it also sets the crane's hook load."""

    def __init__(
        self,
        ticks: Ticks,
        scenario: Scenario,
        driver: CraneDriver,
        afloat: Equilibrium,
        modes: Sequence[Mode],
        sea: Seaway | None,
    ) -> None:
        self._ticks, self._driver, self._afloat, self._sea = ticks, driver, afloat, sea
        self._boom, self._habits = Boom(scenario.vessel.crane), scenario.plant.habits
        self._scenario, self._factor = scenario, scenario.plant.hook_factor
        self._nonlinear = bool(scenario.plant.follows_gz or scenario.plant.restraints)
        *angles_deg, self.draught_m = afloat.start
        self.calm = _Body(scenario, modes, angles_deg)
        self.waves = _Body(scenario, modes, (0.0, 0.0))
        self._forcing = sea.forcing() if sea else None
        self._barge: Iterator[Sequence[float]] | None = None
        self._random = ticks.random("off plumb")
        self._passage: Passage | None = None
        self._posed = afloat.true_pose[:2]
        _, self._x_m, self._y_m, self._z_m = self._boom.masses(afloat.true_pose)[0]
        self._resting = driver.resting
        self._tip_heights_m = 0.0, 0.0
        self.swing_t_m = (0.0, 0.0)
        """The leaning wire's moments in heel and trim."""
        self.dynamic_hook_t = 0.0
        """What waves and the tip's acceleration add to the hook load."""

        self._survey()
        # A mode's period is that of the hull at the start, as if the load were stowed at G.
        lowered_m = afloat.true_pose.hook_t * self._height_m / afloat.mass_t
        self._gyradii_m = [
            mode.period_s / natural_period_s(1.0, gm_m + lowered_m)
            for mode, gm_m in zip(modes, (afloat.roll_gm_m, afloat.gml_m), strict=True)
        ]
        self._first_stiffness = self._stiffness_t_m()
        self.tune()
        self._pull_off_plumb()

    @staticmethod
    def needed(scenario: Scenario) -> bool:
        plant, habits = scenario.plant, scenario.plant.habits
        wired = any(Wire.needed(scenario, passage) for passage in passages(scenario))
        swings = habits.swing_period_s or habits.periods_follow_loading
        return bool(wired or swings or plant.follows_gz or plant.restraints)

    def tune(self) -> None:
        """Follow the loading as it was last floated."""
        afloat, calm, waves = self._afloat, self.calm, self.waves
        self._survey()
        share = 0.0 if self._resting else afloat.true_pose.hook_t / afloat.mass_t
        gmt_m, gml_m = self._gms_m()
        for oscillators, gyradius_m, arm_m, gm_m in (
            ((calm.roll, waves.roll), self._gyradii_m[0], self._y_m, gmt_m),
            ((calm.pitch, waves.pitch), self._gyradii_m[1], self._arm_m, gml_m),
        ):
            period_s = natural_period_s(math.sqrt(gyradius_m**2 + share * arm_m**2), gm_m)
            for oscillator in oscillators:
                oscillator.tune(period_s)
        first, now = self._first_stiffness, self._stiffness_t_m()
        self._softer = first[0] / now[0], first[1] / now[1]

    def change_sea(self, sea: Seaway | None) -> None:
        self._sea = sea
        self._forcing = faded(self._ticks, self._forcing, sea.forcing() if sea else None)
        if self._passage and self._passage.support == "barge":
            heave = sea.barge_heave(self._arm_m, self._y_m) if sea else None
            self._barge = faded(self._ticks, self._barge, heave)

    def advance(self) -> None:
        afloat, driver = self._afloat, self._driver
        wire, moved_m = driver.drive.wire, self._move_tip()
        if driver.passage is not self._passage:
            self._begin(driver.passage)
        self._resting = resting = wire.resting if wire else driver.resting
        # A wire to the ship's own deck pulls on the ship at both ends.
        inboard = resting and self._passage is not None and self._passage.support == "deck"
        per_rad_t_m = 0.0 if inboard else afloat.true_pose.hook_t * self._height_m

        now = self.calm.roll.angle_deg, self.calm.pitch.angle_deg, self.draught_m
        heel_deg, trim_deg, draught_m = afloat.rest(self._ticks.end_s, now)
        if self._nonlinear:  # her stiffness depends on where she lies
            self.tune()
        to_port_rad, forward_rad = self.calm.leans_rad(moved_m, self._height_m, resting)
        self.swing_t_m = per_rad_t_m * to_port_rad, per_rad_t_m * forward_rad
        heel_deg += self._heel_per_t_m * self.swing_t_m[0]
        trim_deg += self._trim_per_t_m * self.swing_t_m[1]
        if wire:
            heel_deg, trim_deg, draught_m = self._pull(wire, heel_deg, trim_deg, draught_m)
        self.calm.advance((heel_deg, trim_deg), moved_m, self._height_m, resting)
        self.draught_m = draught_m

        self.dynamic_hook_t = 0.0
        heave_m = self._add_waves(next(self._forcing), wire, per_rad_t_m) if self._forcing else 0.0
        self._add_inertia(heave_m)

    def tilt(self, heel_deg: float, trim_deg: float) -> None:
        """The hull has turned by that much more than `advance` found."""
        wire = self._driver.drive.wire
        if wire and wire.support != "deck":
            wire.strain_m -= self._drop_m(heel_deg, trim_deg)

    def taken_t(self, heel_deg: float, trim_deg: float, draught_m: float) -> float:
        """What a weight that would move the hull so far puts on a wire whose load is resting."""
        wire = self._driver.drive.wire
        if wire is None or wire.support == "deck" or not wire.bears:
            return 0.0
        per_heel_deg, per_trim_deg, _ = self._per_tonne()
        give_m = self._drop_m(per_heel_deg, per_trim_deg) + self._m_per_t * self._factor
        return -(self._drop_m(heel_deg, trim_deg) + draught_m) / (wire.m_per_t + give_m)

    def _survey(self) -> None:
        afloat = self._afloat
        trim = afloat.slopes[1]
        self._heel_per_t_m, self._trim_per_t_m, self._m_per_t = afloat.gives
        # The centre of flotation is where a weight does not trim the ship.
        self._lcf_m = -trim[0] / trim[1] if trim[1] else 0.0
        load_t = afloat.true_pose.hook_t
        self._axis_m = (afloat.kg_m * afloat.mass_t - load_t * self._z_m) / (afloat.mass_t - load_t)
        self._arm_m, self._height_m = self._x_m - self._lcf_m, self._z_m - self._axis_m

    def _gms_m(self) -> tuple[float, float]:
        """The metacentric heights of a free hull that is as stiff as she is."""
        afloat, stiffer = self._afloat, self._afloat.restraints.stiffer
        return afloat.roll_gm_m * stiffer[0], afloat.gml_m * stiffer[1]

    def _stiffness_t_m(self) -> tuple[float, float]:
        mass_t, (gmt_m, gml_m) = self._afloat.mass_t, self._gms_m()
        return mass_t * max(gmt_m, LEAST_GM_M), mass_t * max(gml_m, LEAST_GM_M)

    def _move_tip(self) -> tuple[float, float]:
        pose = self._afloat.true_pose
        if pose[:2] == self._posed:
            return 0.0, 0.0
        self._posed, was_x_m, was_y_m = pose[:2], self._x_m, self._y_m
        _, self._x_m, self._y_m, self._z_m = self._boom.masses(pose)[0]
        self._arm_m, self._height_m = self._x_m - self._lcf_m, self._z_m - self._axis_m
        return self._y_m - was_y_m, self._x_m - was_x_m

    def _begin(self, passage: Passage | None) -> None:
        self._passage, self._barge = passage, None
        if passage and passage.lifts:
            self._pull_off_plumb()
        if passage and passage.support == "barge" and self._sea:
            self._barge = self._sea.barge_heave(self._arm_m, self._y_m)

    def _pull_off_plumb(self) -> None:
        lean_rad, way_rad = self._habits.off_plumb_deg * _RAD, self._random.uniform(0, math.tau)
        if self.calm.swing and self.waves.swing:
            self.calm.swing[0].set_lean(lean_rad * math.sin(way_rad))
            self.calm.swing[1].set_lean(lean_rad * math.cos(way_rad))
            for pendulum in self.waves.swing:
                pendulum.set_lean(0.0)

    def _drop_m(self, heel_deg: float, trim_deg: float) -> float:
        """How far those angles lower the tip."""
        return (self._y_m * heel_deg + self._arm_m * trim_deg) * _RAD

    def _per_tonne(self) -> tuple[float, float, float]:
        """For each tonne read on the hook: heel and trim at rest, and the tip's drop in a tick."""
        heel_deg = self._heel_per_t_m * self._y_m * self._factor
        trim_deg = self._trim_per_t_m * self._arm_m * self._factor
        turn_m = self._drop_m(heel_deg * self.calm.roll.follows, trim_deg * self.calm.pitch.follows)
        return heel_deg, trim_deg, greater(turn_m, 0.0) + self._m_per_t * self._factor

    def _pull(
        self, wire: Wire, heel_deg: float, trim_deg: float, draught_m: float
    ) -> tuple[float, float, float]:
        """Find the hook load, and return the position of rest under it."""
        pose, roll, pitch = self._driver.drive.pose, self.calm.roll, self.calm.pitch
        was_t = pose[HOOK]
        if wire.support == "deck":
            pose[HOOK] = wire.advance(0.0, 0.0, was_t)
        else:
            per_heel_deg, per_trim_deg, give_m = self._per_tonne()
            drop_m = self._drop_m(
                roll.next_deg(heel_deg) - roll.angle_deg, pitch.next_deg(trim_deg) - pitch.angle_deg
            )
            if wire.support == "quay":  # all else floats on the same tide
                ticks, scenario = self._ticks, self._scenario
                drop_m -= tide_m(scenario, ticks.end_s) - tide_m(scenario, ticks.start_s)
            pose[HOOK] = wire.advance(self.draught_m - draught_m - drop_m, give_m, was_t)
            added_t = pose[HOOK] - was_t
            heel_deg, trim_deg = (
                heel_deg + per_heel_deg * added_t,
                trim_deg + per_trim_deg * added_t,
            )
            draught_m += self._m_per_t * self._factor * added_t
        if pose[HOOK] != was_t:
            self._afloat.weigh(pose, self._driver.move)
        return heel_deg, trim_deg, draught_m

    def _add_waves(self, forcing: Sequence[float], wire: Wire | None, per_rad_t_m: float) -> float:
        """Returns the heave."""
        waves, (heel_deg, trim_deg, heave_m) = self.waves, forcing
        to_port_rad, forward_rad = waves.leans_rad((0.0, 0.0), self._height_m, self._resting)
        heel_deg = heel_deg * self._softer[0] + self._heel_per_t_m * per_rad_t_m * to_port_rad
        trim_deg = trim_deg * self._softer[1] + self._trim_per_t_m * per_rad_t_m * forward_rad
        if wire and wire.support != "deck":
            per_heel_deg, per_trim_deg, give_m = self._per_tonne()
            drop_m = self._drop_m(waves.roll.next_deg(heel_deg), waves.pitch.next_deg(trim_deg))
            rise_m = heave_m - drop_m - (next(self._barge)[0] if self._barge else 0.0)
            calm_t = self._driver.drive.pose[HOOK]
            added_t = wire.tension_t(wire.strain_m + rise_m, give_m, calm_t) - calm_t
            heel_deg, trim_deg = (
                heel_deg + per_heel_deg * added_t,
                trim_deg + per_trim_deg * added_t,
            )
            self.dynamic_hook_t = added_t
        waves.advance((heel_deg, trim_deg), (0.0, 0.0), self._height_m, self._resting)
        return heave_m

    def _add_inertia(self, heave_m: float) -> None:
        """A hanging load weighs m·(1 + a/g) under a tip that accelerates upwards at a."""
        calm, waves, drive = self.calm, self.waves, self._driver.drive
        height_m = heave_m - self._drop_m(
            calm.roll.angle_deg + waves.roll.angle_deg, calm.pitch.angle_deg + waves.pitch.angle_deg
        )
        before_m, last_m = self._tip_heights_m
        self._tip_heights_m = last_m, height_m
        hook_t = drive.pose[HOOK] + self.dynamic_hook_t
        wire = drive.wire
        hangs = hook_t >= wire.heavy_t - 1e-9 and not wire.caught if wire else not self._resting
        if hangs and self._ticks.number >= 2:  # it takes three heights to tell an acceleration
            up_m_s2 = (height_m - 2 * last_m + before_m) / self._ticks.tick_s**2
            self.dynamic_hook_t += hook_t * greater(up_m_s2 / GRAVITY_M_S2, -1.0)
