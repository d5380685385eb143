"""Look-ahead: what the steps to come will cost, as a function of the water moved now.

The steps k to come are a linear programme: least Σ|x_k| such that the ballast's effect A·Σx stays
within c_k ± h_k, and each tank within its room and its water. Put a price p_k (a Lagrange
multiplier) on each step's effect. With q_k the sum of the prices from step k on, and g = Aᵀ·q:

    V ≥ Σ_k (p_k·c_k − |p_k|·h_k) − Σ_tanks (room · rises of g above 1 + water · falls below −1)

That is the change which the tolerances force, less what tanks with a better lever than the price
could earn. By weak duality it holds for any prices, and it is linear in today's contents. The
estimate is the highest of many such bounds. It values water only, and holds no plan.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ballast_controller.planning._step import Task
from ballast_core._hull import Indices
from ballast_core._model import Floats

# These bound the cost of a pass, however long the lift is.
_KEY_STEPS = 8
_BOUNDS_A_PASS = 24
# The first pass tries prices in every direction, and each later one looks closer to the best.
_SPREADS = (0.25, 0.1, 0.04)
_NEARBY = 90  # trial prices a pass
# Directions on the faces of a cube, closer together near its axes, where one error leads.
_GRID = np.array([p for p in product((-1, -0.4, 0, 0.4, 1), repeat=3) if max(map(abs, p)) == 1])
# A fixed pattern, so that nearly equal requests get nearly equal estimates. Each trial leaves
# some parts of the price alone, since the best prices lie on edges.
_PATTERN = np.random.default_rng(0).normal(size=(_NEARBY, 4))
_PATTERN *= np.random.default_rng(1).random((_NEARBY, 4)) < 0.6
# Shares of the greatest need at which the marginal tank is sought: mostly all of it.
_DEPTHS = np.resize([1.0, 0.05, 1.0, 0.5, 1.0, 1.6, 0.25], _NEARBY)
_FIRST_DEPTHS = (1.0, 0.05)  # the last tank needed, and the best one
# A tank with less than this share of its range left does not set a price.
_LEAST_ROOM = 0.02
# Nor does a lever below this share of the longest, which would make the price all but infinite.
_LEAST_LEVER = 0.05
_BEYOND_ANY_GAIN = 3.0  # a gain sums three parts of at most 1


class LookAhead(NamedTuple):
    """The water to come, after changes x now, is about the largest of offsets_t + x @ slopes."""

    offsets_t: Floats
    slopes: Floats
    worth: Floats
    """What a tonne into each tank is worth, now and later together. Near 1 or -1 it pays."""
    least_t: float
    """The highest bound on this step's water and all later water together."""

    def total_t(self, changes_t: Floats) -> float:
        """The water of these changes, and the estimate of what is still to come after them."""
        return float(np.abs(changes_t).sum() + (self.offsets_t + changes_t @ self.slopes).max())


class _Bounds(NamedTuple):
    values_t: Floats
    """For each price, the best bound on the steps from here on that starts with that price."""
    carried: Floats
    """Under that bound, what a tonne already in each tank costs by the room that it takes."""


def look_ahead(task: Task, net_cost: float) -> LookAhead:
    """Moving a tonne costs 1, and each tonne to or from the sea `net_cost` more."""
    dual = _Dual(task, np.inf if task.pipework.closed.all() else net_cost)
    directions = dual.centred(_GRID)
    prices = dual.priced(np.vstack([directions] * 2), np.repeat(_FIRST_DEPTHS, len(_GRID)))
    best = np.zeros((1, 4))
    offsets, slopes = [np.zeros(1)], [np.zeros((1, len(task.now_t)))]
    for spread in (*_SPREADS, None):
        prices = np.vstack([best, prices])
        path, worth, kept, later, least_t = dual.best_path(prices)
        if later is not None:
            offsets.append(later.values_t[kept])
            slopes.append(later.carried[kept] - prices[kept, :3] @ dual.levers[:3])
        best = prices[sorted({0, *path})]
        if spread is None or len(best) == 1:
            break
        # This step's price and the next decide the plan, so they get most of the trials.
        around = prices[[index for index in (*path[:2], *path[:2], *dict.fromkeys(path)) if index]]
        around = np.resize(around, (_NEARBY, 4))
        size = np.abs(around).max(axis=1, keepdims=True)
        prices = dual.priced(around + spread * size * _PATTERN * dual.live, _DEPTHS)
    return LookAhead(np.concatenate(offsets), np.vstack(slopes).T, worth, least_t)


class _Dual:
    """The Lagrangian dual. A price has four parts: heel, trim, draught, and net sea water."""

    def __init__(self, task: Task, net_cost: float) -> None:
        self._net_cost = net_cost
        self._room_t, self._water_t = task.high_t, -task.low_t
        horizon = task.horizon(task.now_t)
        keys = list(horizon.key_steps(_KEY_STEPS))
        longest = np.maximum(np.abs(task.slopes[task.pipework.usable]).max(axis=0), 1e-9)
        self._halves_t = horizon.widths[keys] / longest
        self._centres_t = horizon.needs[keys] / longest
        self.levers: Floats = np.vstack([(task.slopes / longest).T, np.ones(len(task.now_t))])
        self.live = np.array([1.0, 1.0, net_cost < np.inf, net_cost > 0])

    def centred(self, directions: Floats) -> Floats:
        """`directions` with the fourth part that makes filling and emptying pay alike."""
        shift = np.zeros(len(directions))
        if self._net_cost > 0:
            gains = directions @ self.levers[:3]
            plenty_t = _LEAST_ROOM * (self._room_t + self._water_t)
            fill = np.where(self._room_t > plenty_t, gains, -_BEYOND_ANY_GAIN).max(axis=1)
            empty = np.where(self._water_t > plenty_t, gains, _BEYOND_ANY_GAIN).min(axis=1)
            most = (1 - 1 / (1 + self._net_cost)) * np.maximum(np.abs(fill), np.abs(empty))
            shift = np.clip(-(fill + empty) / 2, -most, most)
        return np.column_stack([directions, shift])

    def priced(self, directions: Floats, depths: Floats) -> Floats:
        """Scale each direction so that the last tank needed in it just breaks even.

        Tanks are taken in order of lever until they meet `depths` times the greatest need.
        """
        attitude = directions[:, :3]
        needs_t = attitude @ self._centres_t.T - np.abs(attitude) @ self._halves_t.T
        need_t = np.maximum(needs_t.max(axis=1), 0.0) * depths
        gains = directions @ self.levers
        sizes = np.abs(gains)
        supply_t = sizes * np.where(gains > 0, self._room_t, self._water_t)
        each = np.arange(len(gains))[:, None]
        order = np.argsort(-sizes, axis=1)
        short = supply_t[each, order].cumsum(axis=1) < need_t[:, None]
        last = order[each, np.minimum(short.sum(axis=1, keepdims=True), len(order[0]) - 1)]
        floor = _LEAST_LEVER * np.abs(directions).max(axis=1, keepdims=True) + 1e-9
        prices: Floats = directions / np.maximum(sizes[each, last], floor)
        prices[:, 3] = np.clip(prices[:, 3], -self._net_cost, self._net_cost)
        return prices

    def best_path(self, prices: Floats) -> tuple[list[int], Floats, Indices, _Bounds | None, float]:
        """Choose a price for each step, from the last back, for the highest bound.

        Returns those prices' numbers, each tank's worth now, the prices for the next step that
        come nearest to the best, the bounds from that step on, and the highest bound from this
        one. Price 0 must be zero.
        """
        attitude, gains = prices[:, :3], prices @ self.levers
        below, above = gains - 1, gains + 1
        # A tank earns once over steps that price it alike. This estimate of that only picks the
        # path; what each bound is charged is exact.
        roots = np.sqrt(
            np.hstack([np.maximum(below, 0) * self._room_t, np.maximum(-above, 0) * self._water_t])
        )
        shared_t = roots @ roots.T
        switch_t = np.maximum(np.diag(shared_t)[:, None] - shared_t, 0.0)
        for column, half_t in zip(attitude.T, self._halves_t.mean(axis=0), strict=True):
            scaled = column * half_t
            switch_t += np.abs(scaled[:, None] - scaled)

        bounds = _Bounds(np.zeros(len(prices)), np.zeros(gains.shape))
        later = None
        choices: list[Indices] = []
        follow: Indices = np.zeros(len(prices), dtype=np.intp)
        ahead_t = bounds.values_t
        for step in reversed(range(len(self._centres_t))):
            level_t = attitude @ self._centres_t[step]
            if choices:
                later, ahead_t = bounds, bounds.values_t - level_t
                follow = (ahead_t - switch_t).argmax(axis=1)
            before = bounds.carried[follow]
            carried = np.minimum(np.maximum(before, below), above)
            rise = carried - before
            earned_t = np.maximum(rise, 0) @ (self._room_t + self._water_t) - rise @ self._water_t
            slack_t = np.abs(attitude - attitude[follow]) @ self._halves_t[step]
            bounds = _Bounds(ahead_t[follow] + level_t - slack_t - earned_t, carried)
            choices.append(follow)
        path = [int(bounds.values_t.argmax())]
        for follow in choices[:0:-1]:
            path.append(int(follow[path[-1]]))
        kept = np.argsort(switch_t[path[0]] - ahead_t)[:_BOUNDS_A_PASS]
        return path, gains[path[0]] - before[path[0]], kept, later, float(bounds.values_t.max())
