"""One request, resolved against the scenario: what may change, and what must hold."""

from functools import cached_property

import numpy as np

from ballast_controller.planning._step._held import HeldLimits, amount
from ballast_controller.planning._step._horizon import Horizon
from ballast_controller.planning._step._pipes import Mask
from ballast_controller.planning._step._request import StepRequest
from ballast_controller.planning._step._setting import Setting, StepEnd
from ballast_core._hull import Indices
from ballast_core._model import Floats
from ballast_core.wire import Outcome

AXES = (("heel", "°"), ("trim", "°"), ("draught", " m"))
SPARE = 5e-4
"""The share of each tolerance that plans leave unused, so that rounding cannot cross it."""
UPRIGHT_SHARE = 0.01
"""Of the heel's band: within this the ship is upright, as nearly as an inclinometer shows."""

# What breaking a limit counts for against breaking a tolerance, and the same where the search is
# only asked how near the limits can come with the attitude held.
_LIMIT_WEIGHT, _YIELDING_LIMIT_WEIGHT = 10.0, 0.01
# Where the hydrostatic table is flat, this share of its mean slope points the way back.
_LEAST_SINKAGE = 0.2

_NUDGES = np.vstack([np.zeros(6), np.eye(6)[:3]])


class Task:
    """Errors are in units of the band aimed for, so that -1 to 1 is within it.

    Contents are in the order of the setting's ship.
    """

    def __init__(self, setting: Setting, request: StepRequest) -> None:
        self.setting, self.request = setting, request
        if request.stages and len(request.stages) != len(request.poses):
            raise ValueError("a request needs a stage for each pose, or none")
        self.end = self._end(0, self._moves[0])
        self.ship = ship = self.end.ship
        self.pose = request.poses[0]
        self.for_time = setting.scenario.ballasting.objective == "time"
        self.upright = setting.scenario.ballasting.objective == "upright"
        self.before_t: Floats = np.asarray(request.contents_t, dtype=float)[setting.inward]
        self.sea_m = float(ship.floating(self.before_t, self.pose, request.disturbance).draught_m)
        self.pipework = setting.circuits(request, self.before_t, self.sea_m)
        names = ship.tanks.names
        least_t, most_t = self.pipework.reach_t()
        least_t, most_t = np.maximum(least_t, ship.least_t), np.minimum(most_t, ship.most_t)
        most_t *= [name not in request.tanks_full for name in names]
        if request.bounds_t is not None:
            least_t = np.maximum(least_t, request.bounds_t[0][setting.inward])
            most_t = np.minimum(most_t, request.bounds_t[1][setting.inward])
        self.fills_t: tuple[Floats, Floats] = least_t, most_t
        """The range of each tank. One that lies outside it may come in, but not go out again."""
        self.least_t = np.minimum(least_t, self.before_t)
        self.most_t = np.maximum(most_t, self.before_t)
        self.in_use: Mask = np.array([name in request.in_use for name in names])
        self.limits = HeldLimits(setting, request, self.before_t)
        self.attitude_first = False
        """Where the tolerances and the limits cannot all hold, whether the limits give way."""
        self.floor, self.ceiling = np.full(3, -1.0), np.ones(3)
        """The range of errors that the search aims for: the band, or the part that `serves`."""
        self.serves = 1
        """How many steps, from this one on, that range keeps in band."""
        self.search_from(self.before_t)

    def search_from(self, contents_t: Floats) -> None:
        """Count every change, and its cost, from `contents_t`. Call it before any search."""
        self.now_t = contents_t
        self.low_t: Floats = self.least_t - contents_t
        """The least change of each tank, and `high_t` the greatest."""
        self.high_t: Floats = self.most_t - contents_t
        self.moments: Floats = self.end.dry + self.ship.tanks.moments(contents_t)
        self.errors_now = self.errors(self.moments)

    @cached_property
    def _moves(self) -> list[int]:
        """The move of each pose. Without stages it is told from the poses."""
        setting, request = self.setting, self.request
        if not setting.ship_varies:
            return [0] * len(request.poses)
        if request.stages:
            return list(map(setting.move_of, request.stages))
        moves = [setting.scenario.move_at(request.pose_now)]
        for pose in request.poses:
            moves.append(setting.scenario.move_at(pose, moves[-1]))
        return moves[1:]

    def _end(self, index: int, move: int) -> StepEnd:
        request, setting = self.request, self.setting
        pose, stage = request.poses[index], request.stages[index] if request.stages else -1
        target = setting.target(pose, stage, request.weighed_t)
        start = request.poses[index - 1] if index else request.pose_now
        return setting.end(start, pose, move, target, request.aim, tuple(request.weighed_t.items()))

    @cached_property
    def ends(self) -> list[StepEnd]:
        """Of this step, and of each that follows."""
        return [self._end(index, move) for index, move in enumerate(self._moves)]

    @cached_property
    def together(self) -> StepEnd:
        """All the ends, a row each."""
        _, _, _, *columns = zip(*self.ends, strict=True)
        return StepEnd(self.pose, self.end.start, self.ship, *map(np.array, columns))

    def horizon(self, contents_t: Floats) -> Horizon:
        ends = self.together
        moments = ends.dry + self.ship.tanks.moments(contents_t)
        gains = np.abs(self.response(moments, ends)[:, (2, 1, 0), (0, 1, 2)]) + 1e-300
        return Horizon(self.errors(moments, ends), gains[0] / gains)

    def serve(self, steps: int, about_t: Floats) -> int:
        """Aim for errors that keep up to `steps` steps in band. Returns how many can be.

        The later steps' bands are carried over to this one by the ship's slopes at `about_t`.
        """
        self.floor, self.ceiling, self.serves = np.full(3, -1.0), np.ones(3), 1
        if steps > 1:
            floors, ceilings = self.horizon(about_t).shared_ranges()
            self.serves = min(steps, len(floors))
            self.floor, self.ceiling = floors[self.serves - 1], ceilings[self.serves - 1]
        return self.serves

    @property
    def misses_now(self) -> Floats:
        """How far each error lies above its range, or below it."""
        return self.errors_now - np.clip(self.errors_now, self.floor, self.ceiling)

    @property
    def limit_weight(self) -> float:
        """What breaking a limit counts for, against breaking a tolerance."""
        return _YIELDING_LIMIT_WEIGHT if self.attitude_first else _LIMIT_WEIGHT

    def errors(self, moments: Floats, end: StepEnd | None = None) -> Floats:
        """Heel, trim and draught, on the last axis, of loadings given by their moments."""
        end = end or self.end
        at = self.ship.equilibrium(moments, self.request.disturbance)
        found = np.empty((*moments.shape[:-1], 3))
        found[..., 0], found[..., 1], found[..., 2] = at.heel_deg, at.trim_deg, at.draught_m
        found -= end.centre
        found /= end.band
        return found

    def response(self, moments: Floats, end: StepEnd) -> Floats:
        """The change in each error (last axis) per unit of mass, x moment and y moment."""
        trials = np.moveaxis(moments[..., None, :] + _NUDGES, -2, 0)
        nudged = np.moveaxis(self.errors(trials, end), 0, -2)
        response: Floats = nudged[..., 1:, :] - nudged[..., :1, :]
        # Mass acts on heel only through the stiffness, and hardly at all once the ship is upright.
        response[..., :2, 0] = 0.0
        shallow_m, deep_m = self.ship.draught_range_m
        light_t, heavy_t = self.ship.displacement_range_t
        mean_m_t = (deep_m - shallow_m) / (heavy_t - light_t)
        response[..., 0, 2] = np.maximum(
            response[..., 0, 2], _LEAST_SINKAGE * mean_m_t / end.band[..., 2]
        )
        return response

    @cached_property
    def slopes(self) -> Floats:
        """The change in each error (column) per tonne into each tank (row)."""
        x_m, y_m = self.ship.tanks.surface_centres_m(self.now_t)
        levers = np.column_stack([np.ones_like(x_m), x_m, y_m])
        slopes: Floats = levers @ self.response(self.moments, self.end)
        return slopes

    @cached_property
    def swing_t(self) -> float:
        """The least water that moves the ship by a whole band: the scale of every small amount."""
        return min(1 / float(np.abs(self.slopes).max()), float(self.ship.tanks.capacity_t.sum()))

    def after_t(self, changes_t: Floats, which: Indices | slice = slice(None)) -> Floats:
        """Every tank's contents once the tanks `which` have changed."""
        contents_t = np.empty((*changes_t.shape[:-1], len(self.now_t)))
        contents_t[...] = self.now_t
        contents_t[..., which] += changes_t
        return contents_t

    def within_fills(self, contents_t: Floats) -> Floats:
        """`contents_t` without the rounding error that could take a tank past its limit."""
        return np.clip(contents_t, self.least_t, self.most_t)

    def outcomes(self, contents_t: Floats, before_t: Floats, end: StepEnd) -> list[Outcome]:
        """The outcome of each row of `contents_t`."""
        at = end.ship.floating(contents_t, end.pose, self.request.disturbance)
        moved_t = np.abs(contents_t - before_t).sum(axis=1)
        return [
            Outcome(water_moved_t=water, heel_deg=heel, trim_deg=trim, draught_m=draught)
            for water, heel, trim, draught in np.column_stack([moved_t, *at[:3]]).tolist()
        ]

    def changes(self, contents_t: Floats) -> dict[str, float]:
        """By name, of the tanks that change."""
        pairs = zip(self.ship.tanks.names, (contents_t - self.before_t).tolist(), strict=True)
        return {name: change_t for name, change_t in pairs if change_t}

    def shortfall(
        self, contents_t: Floats, end: StepEnd, before_t: Floats | None = None
    ) -> str | None:
        """Each tolerance and limit that `contents_t` breaks on the full model, and by how much."""
        errors = self.errors(end.dry + self.ship.tanks.moments(contents_t), end)
        broken = [
            f"{name} stays at {centre + error * band:.3f}{unit}, "
            f"{amount((abs(error) - 1) * band)}{unit} beyond its tolerance"
            for (name, unit), error, centre, band in zip(
                AXES, errors, end.centre, end.band, strict=True
            )
            if not abs(error) <= 1
        ]
        breaches = self.limits.breaches(contents_t, end, before_t)
        return "; ".join([*broken, *(breaches or (self._price(end) if broken else ()))]) or None

    def _price(self, end: StepEnd) -> list[str]:
        """The first limit that was broken by a plan which did keep the tolerances."""
        for contents_t, before_t in self.limits.barred.get(end.pose, ()):
            if np.abs(self.errors(end.dry + self.ship.tanks.moments(contents_t), end)).max() <= 1:
                breaches = self.limits.breaches(contents_t, end, before_t)
                return [f"{each}, if the tolerances are kept" for each in breaches[:1]]
        return []
