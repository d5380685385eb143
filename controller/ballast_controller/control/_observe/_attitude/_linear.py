"""The ship's model, floated now and then and followed along its slopes in between."""

import math

import numpy as np

from ballast_controller.control._state import Effects, Triple
from ballast_controller.control._tuning import CHORD_S, LINEAR_FILL_SHARE, LINEAR_VALID_S
from ballast_core._model import Floats
from ballast_core.vessel import SEA, Disturbance, Pose, Ship

_SPANS_S = (0.5, -0.5, CHORD_S, -CHORD_S)
_LENGTHS_S = np.abs(_SPANS_S)[:, None]


class LinearModel:
    """Heel (deg), trim (deg) and draught (m) near one loading.

    The slopes are differences of the ship's own model, so no sign is written down a second time.
    """

    def __init__(
        self, ship: Ship, contents_t: Floats, pose: Pose, tolerances: Triple, by_crane: Triple
    ) -> None:
        """`by_crane` is what the crane's motion has done to the attitude so far."""
        tanks = ship.tanks
        self._ship, self._contents_t, self._pose = ship, contents_t, pose
        self._dry = ship.dry_moments(pose)
        sums = ship.sums(contents_t, pose)
        # The loading, and the same with one more unit of mass and of its moment in x, y and z.
        nudged = [[*sums[:k], sums[k] + 1.0, *sums[k + 1 :]] for k in range(4)]
        at = ship.equilibrium_of(sums)
        state = np.array([at[:3], *(ship.equilibrium_of(each)[:3] for each in nudged)])
        slopes = state[1:] - state[0]
        levels_m = tanks.levels_m(contents_t)
        levers_m = np.array(
            [np.ones(len(levels_m)), *tanks.surface_centres_m(contents_t), levels_m]
        )
        self.per_t: Floats = levers_m.T.dot(slopes)
        """For a tonne more in each tank."""
        self.widest_per_t: Floats = self.per_t.max(axis=0) - self.per_t.min(axis=0)
        """For a tonne moved between the two tanks that lie farthest apart."""
        self.shares_per_t: Floats = self.per_t / tolerances
        self._slopes = np.zeros((6, 3))
        self._slopes[:4] = slopes
        self._origin: list[float] = (state[0] - by_crane - contents_t.dot(self.per_t)).tolist()
        self._rows = list(
            zip((by_crane - self._dry.dot(self._slopes)).tolist(), *slopes.tolist(), strict=True)
        )
        self._seen_t: Floats | None = None
        self._by_water: list[float] = []
        self.by_crane = by_crane
        displacement_t, gmt_m, gml_m = at[3:6]
        self._stiffness = math.radians(displacement_t * gmt_m), math.radians(displacement_t * gml_m)
        self._m_per_t = slopes.item(0, 2)
        self.by_hook: list[float] = []
        """The size of what each tonne on the hook does."""
        self.effects = Effects(
            crane=self._crane_effects(tolerances),
            tanks=dict(zip(tanks.names, map(tuple, self.shares_per_t.tolist()), strict=True)),
            levels_m=dict(zip(tanks.names, levels_m.tolist(), strict=True)),
        )
        self.effects.tanks[SEA], self.effects.levels_m[SEA] = (0.0, 0.0, 0.0), state.item(0, 2)

    def _crane_effects(self, tolerances: Triple) -> tuple[tuple[Triple, Triple], ...]:
        moments, speeds = [], self._ship.vessel.crane.max_rates
        for axis, full_speed in enumerate(speeds):
            for span_s in _SPANS_S:
                ahead = list(self._pose)
                ahead[axis] += full_speed * span_s
                moments.append(self._ship.dry_sums(Pose(*ahead)))
        moved = (np.array(moments) - self._dry).dot(self._slopes).reshape(3, 4, 3) / _LENGTHS_S
        self.by_hook = np.abs(moved[2, 0] / speeds[2]).tolist()
        tangent, chord = moved[:, :2], moved[:, 2:]
        steeper = np.where(np.abs(chord) > np.abs(tangent), chord, tangent) / tolerances
        return tuple((tuple(up), tuple(down)) for up, down in steeper.tolist())

    def stale(self, contents_t: Floats, pose: Pose) -> bool:
        """Whether crane or water has moved enough to bend the slopes, or to change the heads."""
        speeds = self._ship.vessel.crane.max_rates
        moved = (abs(a - b) / speed for a, b, speed in zip(pose, self._pose, speeds, strict=True))
        if max(moved) > LINEAR_VALID_S / 2:
            return True
        filled = np.abs(contents_t - self._contents_t) / self._ship.tanks.capacity_t
        return bool(filled.max() > LINEAR_FILL_SHARE)

    def attitude(self, contents_t: Floats, pose: Pose) -> Triple:
        """Also brings `by_crane` up to date."""
        if contents_t is not self._seen_t:
            self._seen_t, self._by_water = contents_t, contents_t.dot(self.per_t).tolist()
        mass_t, x_t_m, y_t_m, z_t_m, _, _ = self._ship.dry_sums(pose)
        by_crane = []
        for fixed, per_t, per_x, per_y, per_z in self._rows:
            by_crane.append(fixed + per_t * mass_t + per_x * x_t_m + per_y * y_t_m + per_z * z_t_m)
        heel, trim, draught = by_crane
        self.by_crane = heel, trim, draught
        water, origin = self._by_water, self._origin
        return (
            origin[0] + water[0] + heel,
            origin[1] + water[1] + trim,
            origin[2] + water[2] + draught,
        )

    def disturbance(self, offsets: Triple) -> Disturbance:
        """The moments and weight that would move the ship by `offsets`."""
        weight_t = offsets[2] / self._m_per_t if self._m_per_t > 0 else 0.0
        return Disturbance(
            offsets[0] * self._stiffness[0], offsets[1] * self._stiffness[1], weight_t
        )
