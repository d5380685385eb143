"""Our form of MOEA/D for one step: the published decomposition, with operators made for tanks.

A child of parents a and b, with donor tank d and receiving tank r, is

    x = a + β·(b − a);    x_d ← (1 − τ)·x_d;    x_r ← x_r + σ·|x_d|

It is then repaired by the least weighted change that puts the pinned readings A on their edges:

    δ = −G·Aᵀ·(A·G·Aᵀ)⁻¹·miss,    G = diag|x|

so that only tanks which the plan already changes take part. The plan_quality benchmark
measures a change to any of the constants below.
"""

from typing import NamedTuple

import numpy as np

from ballast_controller.planning._search._look_ahead import LookAhead
from ballast_controller.planning._search._moead import GENERATIONS, Moead, decomposition
from ballast_controller.planning._search._objectives import INFEASIBLE, NEAR, Objectives
from ballast_controller.planning._step import SPARE, Mask, Problem
from ballast_core._hull import Indices
from ballast_core._model import Floats

# In swings: a change inside the dead band is no change, and one below the trickle is not worth
# opening the sea chest.
_DEAD_BAND = 2e-4
_TRICKLE_BANDS = 10
# The search stops after this many generations in which the merit fell by less than this share of
# the water moved, to which a floor (swings) is added so that a tiny plan ends too.
_PATIENCE, _PROGRESS, _PROGRESS_FLOOR = 6, 2e-3, 0.1
# The search draws first from one fixed stream, and then goes on from the user's seed. The seed's
# plan counts only if its merit is lower by this share of the water, so equal plans do not swap.
_FIXED_STREAM, _CLEARLY_BETTER = 0, 0.02
_BATCH = 8  # generations whose random numbers are drawn at once

# A tank is picked with odds exp(_GREED · its worth), worth being at most 1. An open valve adds to
# the worth, and no tank with room is ever ruled out.
_GREED, _OPEN_WORTH, _LEAST_ODDS = 3, 0.1, 0.02
# Three readings and the sea can be met by four tanks, so first plans have no more. Each tank
# starts with a part of the need, and a few repairs bring the plan to its edges.
_FIRST_TANKS, _FIRST_LEAST_SHARE, _FIRST_REPAIRS = 4, 0.2, 3
_IDLE_NEED = 0.5  # bands, where only the steps to come ask for water

# One draw from 0 to 1 picks the operator: shrink the donor's change, move it to another tank, add
# to another tank, or blend two parents. Moving is the likeliest, as it alone swaps tanks.
_SHRINK_BELOW, _MOVE_BELOW, _ADD_BELOW = 0.12, 0.7, 0.88
# Half the mutations take the whole change; the rest take parts over three decades, to fine-tune.
_WHOLE_SHARE, _DECADES = 0.5, 3
# Now and then the receiver gets more than the donor gave, since its lever may be shorter.
_TRIPLED_SHARE = 0.1
_LEAST_GIFT = 0.1  # swings, so that a plan that changes nothing can grow
_OVERSHOOT = 0.5  # a blend reaches this far beyond either parent, as in BLX-0.5
# Most children descend from the incumbent, keep their parent's edges, and avoid the sea. The rest
# let the search leave a vertex.
_FROM_INCUMBENT, _KEEPS_EDGE, _PAIRED, _FIRST_PAIRED = 0.6, 0.85, 0.65, 0.6
# A plan whose net change is above this share of its water is a plain filling or emptying.
_ONE_WAY = 0.9
# Neighbours in merit are near copies, so the polish takes every fourth of the best.
_POLISHED, _POLISH_ROUNDS = slice(0, 24, 4), 8


class Found(NamedTuple):
    changes_t: Floats
    reached: bool
    population_t: Floats


class _Draws(NamedTuple):
    """The random choices that make each child of one generation."""

    mates: Indices
    follows: Mask
    """Whether the incumbent, the plan of least merit so far, stands in for the first parent."""
    blend: Floats
    """How far to go towards the second parent."""
    lots: Floats
    """Of the tanks that the plan changes, the one with the highest lot is the donor."""
    taken: Floats
    """The share of the donor's change that goes back towards "unchanged"."""
    tanks: Indices
    given: Floats
    """What `tanks` get, as a share of the donor's change."""
    stays: Mask
    """Whether each reading that the parent has on an edge is kept there."""
    paired: Mask


class _Best:
    """The lowest-scoring member seen."""

    def __init__(self, size: int) -> None:
        self.member, self.score = np.zeros(size), np.inf

    def offer(self, members: Floats, scores: Floats) -> float:
        """Returns the gain."""
        index = scores.argmin()
        gain = float(self.score - scores[index])
        if gain > 0:
            self.member, self.score = members[index].copy(), float(scores[index])
        return gain


class StepSearch:
    """A member is a row: its genes, then its readings on the full model."""

    def __init__(
        self, problem: Problem, lookahead: LookAhead | None, rng: np.random.Generator
    ) -> None:
        self._problem, self._seeded = problem, rng
        self._rng = np.random.default_rng(_FIXED_STREAM)
        self._objectives = Objectives(problem, lookahead)
        self._parts = decomposition()
        self._genes, self._readings = len(problem.which), len(problem.floor)
        self._each = np.arange(self._parts.size)
        self._dead_band_t = _DEAD_BAND * problem.task.swing_t
        self._repaired = np.arange(self._readings) < (3 if problem.task.attitude_first else np.inf)
        self._incumbent = _Best(self._genes + self._readings)
        self._feasible = _Best(self._genes + self._readings)

        # Mutations favour the tanks, and the directions, that help most.
        now = problem.readings_now
        worth = problem.slopes @ (np.clip(now, problem.floor, problem.ceiling) - now)
        if lookahead is not None and lookahead.worth.any():
            worth = lookahead.worth[problem.which]
        elif problem.closed.any():
            worth = worth - (worth.max() + worth.min()) / 2
        worth = worth / (np.abs(worth).max() + 1e-300)
        worth = np.concatenate([worth, -worth]) + _OPEN_WORTH * np.tile(
            problem.task.in_use[problem.which], 2
        )
        room = np.concatenate([problem.high_t, -problem.low_t]) > self._dead_band_t
        worth -= worth.max(where=room, initial=-1.0)
        odds = room * (np.exp(_GREED * worth) + _LEAST_ODDS) + 1e-12
        self._odds = np.cumsum(odds / odds.sum())[:-1]

    def run(self, *, full_budget: bool = False, patience: int = _PATIENCE) -> Found:
        population = Moead(self._parts, *self._first_generation()[:2])
        self._evolve(population, patience, full_budget)
        found, score = self._finish(population), self._feasible.score
        self._rng = self._seeded
        merit, clear = self._incumbent.score, self._gain(_CLEARLY_BETTER)
        self._evolve(population, patience // 2, full_budget)
        if found.reached and self._incumbent.score > merit - clear:
            return found
        other = self._finish(population)
        return other if self._feasible.score < score - clear else found

    def _evolve(self, population: Moead, patience: int, full_budget: bool) -> None:
        """Up to half of the generations."""
        idle = 0
        for generation in range(GENERATIONS // 2):
            if generation % _BATCH == 0:
                draws = self._draw(population)
            # Repair is half the cost of a generation, and has little to add once converged.
            repair = idle < patience or generation % _BATCH == 0
            children, objectives, gain = self._breed(
                population.genes, draws[generation % _BATCH], repair=repair
            )
            population.select(children, objectives)
            idle = 0 if gain > 0 and gain > self._gain(_PROGRESS) else idle + 1
            if idle >= patience and not full_budget:
                break

    def _finish(self, population: Moead) -> Found:
        problem, task = self._problem, self._problem.task
        if task.serves > 1:
            # The later steps' bands were carried over from the ship as it was before the step.
            best = self._incumbent.member[None, : self._genes]
            task.serve(task.serves, task.after_t(best[0], problem.which))
            problem.aim()
            self._incumbent.score = self._feasible.score = np.inf
            self._evaluate(best)
        self._polish(population)
        return Found(
            self._without_trickle(self._feasible.member[: self._genes]),
            self._reached,
            population.genes[:, : self._genes].copy(),
        )

    @property
    def _reached(self) -> bool:
        return self._feasible.score < INFEASIBLE / 2

    def _without_trickle(self, changes_t: Floats) -> Floats:
        """Nobody opens the sea chest for a bucketful: match filling and emptying, if that holds."""
        problem = self._problem
        net_t = changes_t @ problem.member
        net_t *= np.abs(net_t) < _TRICKLE_BANDS * self._dead_band_t
        if not 0 < np.abs(net_t).max(initial=0.0) < np.abs(changes_t).max(initial=0.0):
            return changes_t
        # Each row puts the difference on one of the tanks that change.
        trials_t = (changes_t - np.diag(problem.member @ net_t))[
            np.abs(changes_t) > np.abs(net_t).max()
        ]
        holds = ((trials_t >= problem.low_t) & (trials_t <= problem.high_t)).all(axis=1)
        holds &= ~problem.excess(problem.readings(trials_t)).any(axis=1)
        kept_t: Floats = trials_t[holds.argmax()] if holds.any() else changes_t
        return kept_t

    def _gain(self, share: float) -> float:
        """That share of the incumbent's water, in swings."""
        moved_t = float(np.abs(self._incumbent.member[: self._genes]).sum())
        return share * (moved_t / self._problem.task.swing_t + _PROGRESS_FLOOR)

    def _first_generation(self) -> tuple[Floats, Floats, float]:
        """Plans of one to four tanks, each brought to the target; the rest stay unchanged."""
        problem, size = self._problem, self._parts.size
        tanks, signs = self._pick(_FIRST_TANKS, size)
        now = problem.readings_now
        need = float(np.abs(now - np.clip(now, problem.floor, problem.ceiling)).max()) or _IDLE_NEED
        shares = self._rng.uniform(_FIRST_LEAST_SHARE, 1, (_FIRST_TANKS, size))
        amounts_t = signs * shares * need * problem.task.swing_t
        amounts_t *= np.arange(_FIRST_TANKS)[:, None] <= self._each % _FIRST_TANKS
        changes_t = np.zeros((size, self._genes))
        changes_t[self._each, tanks] = amounts_t
        changes_t[0] = 0.0
        pinned = np.zeros((size, self._readings), dtype=bool)
        pinned[:] = problem.excess(now) > 0
        paired = self._rng.random((size, 1)) < _FIRST_PAIRED
        for _ in range(_FIRST_REPAIRS):
            changes_t = np.clip(changes_t, problem.low_t, problem.high_t)
            readings = now + changes_t @ problem.slopes
            changes_t = self._repair(changes_t, readings, pinned, paired)
        # One member spreads the work over every tank: it gets there where a few cannot.
        changes_t[1] = problem.reach(problem.low_t[None], problem.high_t[None])[0]
        return self._evaluate(changes_t)

    def _pick(self, *shape: int) -> tuple[Indices, Floats]:
        """Random tanks, and whether each fills (1) or empties (-1)."""
        picks = np.searchsorted(self._odds, self._rng.random(shape))
        return picks % self._genes, np.where(picks < self._genes, 1.0, -1.0)

    def _draw(self, population: Moead) -> list[_Draws]:
        """The random choices of a batch of generations."""
        shape = (_BATCH, self._parts.size)
        kind, whole, size, other, paired, follows = self._rng.random((6, *shape))
        tanks, signs = self._pick(*shape)
        share = np.where(whole < _WHOLE_SHARE, 1.0, 10 ** (-_DECADES * size**2))
        taken = share * (kind < _MOVE_BELOW)
        gives = (kind > _SHRINK_BELOW) & (kind < _ADD_BELOW)
        given = share * signs * gives * np.where(whole < _TRIPLED_SHARE, 3.0, 1.0)
        blend = np.where(kind > _ADD_BELOW, (1 + 2 * _OVERSHOOT) * other - _OVERSHOOT, 0.0)
        batch = (
            population.mates(self._rng, _BATCH, 2),
            follows < _FROM_INCUMBENT,
            blend[:, :, None],
            self._rng.random((*shape, self._genes)),
            taken,
            tanks,
            given,
            self._rng.random((*shape, self._readings)) < _KEEPS_EDGE,
            paired[:, :, None] < _PAIRED,
        )
        return [_Draws(*each) for each in zip(*batch, strict=True)]

    def _breed(
        self, members: Floats, draws: _Draws, *, repair: bool
    ) -> tuple[Floats, Floats, float]:
        mates, follows, blend, lots, taken, tanks, given, stays, paired = draws
        problem, each, genes = self._problem, self._each, self._genes
        parents, others = members.take(mates, axis=0)
        parents[follows] = self._incumbent.member
        parents_t = parents[:, :genes]
        changes_t = parents_t + blend * (others[:, :genes] - parents_t)
        donors = (lots * (changes_t != 0)).argmax(axis=1)
        amounts_t = changes_t[each, donors]
        changes_t[each, donors] = amounts_t * (1 - taken)
        changes_t[each, tanks] += given * np.maximum(
            np.abs(amounts_t), _LEAST_GIFT * problem.task.swing_t
        )
        changes_t = np.minimum(np.maximum(changes_t, problem.low_t), problem.high_t)
        if not repair:
            return self._evaluate(changes_t * (np.abs(changes_t) > self._dead_band_t))
        before = parents[:, genes:]
        readings = before + (changes_t - parents_t) @ problem.slopes
        on_edge = problem.beyond(before) > -NEAR
        return self._evaluate(self._repair(changes_t, readings, on_edge & stays, paired, before))

    def _repair(
        self,
        changes_t: Floats,
        readings: Floats,
        pinned: Mask,
        paired: Mask,
        sides: Floats | None = None,
    ) -> Floats:
        """Adjust the tanks that each plan already changes, to put its readings on their edges.

        That is the readings that are outside, and those `pinned` to the edge that `sides` (by
        default the ship now) is nearer. A `paired` plan keeps clear of the sea if it nearly does.
        """
        problem = self._problem
        floor, ceiling = problem.floor + SPARE, problem.ceiling - SPARE
        inside = np.minimum(np.maximum(readings, floor), ceiling)
        outside = inside != readings
        sides = problem.readings_now if sides is None else sides
        edges = np.where(2 * sides < floor + ceiling, floor, ceiling)
        misses = readings - np.where(outside, inside, edges)
        sizes_t = np.abs(changes_t)
        mixed = np.abs(changes_t @ problem.member) < _ONE_WAY * (sizes_t @ problem.member)
        held = np.concatenate(
            [(outside | pinned) & self._repaired, (mixed & paired) | problem.closed], axis=1
        )
        give = sizes_t * ((changes_t > problem.low_t) & (changes_t < problem.high_t))
        changes_t = changes_t + problem.correction_t(changes_t, misses, held, give)
        changes_t = np.minimum(np.maximum(changes_t, problem.low_t), problem.high_t)
        return changes_t * (np.abs(changes_t) > self._dead_band_t)

    def _evaluate(self, changes_t: Floats) -> tuple[Floats, Floats, float]:
        """The members, their objectives, and how much the incumbent gained."""
        changes_t = self._problem.balanced(changes_t)
        readings = self._problem.readings(changes_t)
        objectives, excess = self._objectives(changes_t, readings)
        members = np.concatenate([changes_t, readings], axis=1)
        self._feasible.offer(members, self._objectives.rank(objectives, excess))
        gain = self._incumbent.offer(members, self._objectives.merit(objectives, excess))
        return members, objectives, gain

    def _polish(self, population: Moead) -> None:
        """Repair the best plans on the full model until they hold on it exactly."""
        problem, genes = self._problem, self._genes
        excess = problem.excess(population.genes[:, genes:])
        best = np.argsort(self._objectives.merit(population.objectives, excess))[_POLISHED]
        members = np.vstack(
            [self._incumbent.member, self._incumbent.member, population.genes[best]]
        )
        keeps_edges = np.arange(len(members))[:, None] != 1
        for number in range(_POLISH_ROUNDS):
            changes_t, readings = members[:, :genes], members[:, genes:]
            on_edge = problem.beyond(readings) > -NEAR / 2
            paired = np.abs(changes_t @ problem.member) < self._dead_band_t
            changes_t = self._repair(changes_t, readings, on_edge & keeps_edges, paired, readings)
            members, _, _ = self._evaluate(changes_t)
            if number and self._reached:
                break
