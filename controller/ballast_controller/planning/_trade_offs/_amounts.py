"""The best amounts for a plan's line-ups, by a linear programme.

With the steps in which each leg runs held fixed, and the ship linearised about the plan, water and
minutes are linear in the amounts. Mutations come near that optimum only slowly, since it lies where
several bands, fills and steady runs bind at once.
"""

import highspy
import numpy as np

from ballast_controller.planning._trade_offs._problem import (
    INSIDE,
    OUTLAST,
    LiftProblem,
    Plans,
    line_ups,
)
from ballast_core._model import Floats

# The programme grows with the square of the steps; beyond this it costs more than it finds.
_MOST_STEPS = 40
# This share of plans keep their legs running between steps. The rest may stop, to save water.
_STEADY_SHARE = 0.8
# The weight of minutes against water stays this far from 0 and 1, so that neither is wasted.
_LEAST_WEIGHT = 0.01
# So that rounding does not take a steady run below what counts as one.
_ROUNDING = 1.001


def best_amounts(problem: LiftProblem, genes: Floats, rng: np.random.Generator) -> Floats:
    """Each plan at its heel share, for a random weight of minutes against water.

    A plan whose programme has no answer stays as it is.
    """
    plans, task, crane_s = Plans.of(genes), problem.task, problem.crane_s
    if len(crane_s) > _MOST_STEPS:
        return genes
    costs = problem.legs.at(plans.ends[..., 0], plans.ends[..., 1])
    used, fresh, alone = line_ups(plans, costs)
    steady = alone & (rng.random(len(genes)) < _STEADY_SHARE)[:, None, None]
    steady[:, :-1] &= used[:, 1:]
    steady[:, -1] = False
    flowing_s = (
        _ROUNDING * OUTLAST * crane_s[:, None] - fresh * costs.strokes_s.max(axis=2)[:, None]
    )
    seconds_t = costs.seconds_t.max(axis=2)[:, None]
    least_t = steady * np.maximum(flowing_s, 0.0) / np.where(seconds_t > 0, seconds_t, np.inf)

    contents_t = problem.contents_t(plans)
    errors = task.errors(task.together.dry + task.ship.tanks.moments(contents_t), task.together)
    unballasted = errors - np.einsum(
        "pkt,kte->pke", contents_t - task.now_t, problem.slopes[:, :-1]
    )
    weights = rng.uniform(_LEAST_WEIGHT, 1 - _LEAST_WEIGHT, len(genes))
    solver, each_step = highspy.Highs(), np.eye(len(crane_s))  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    for plan, incidence in enumerate(problem.incidence(plans.ends)):
        # The variables are the amount of each leg in each step that it runs, then each step's time.
        steps, legs = used[plan].nonzero()
        during = each_step[:, None, steps]
        so_far, ways = during.cumsum(axis=0), incidence[legs].T
        tanks = np.flatnonzero(ways[:-1].any(axis=1))
        aims = np.array([plans.heel_shares[plan], 1.0, 1.0]) - INSIDE
        slopes = problem.slopes.transpose(0, 2, 1) @ ways
        strokes_s = fresh[plan] @ costs.strokes_s[plan]
        rows = (
            _rows(so_far * slopes, 0.0, -aims - unballasted[plan], aims - unballasted[plan]),
            _rows(so_far * ways[tanks], 0.0, task.low_t[tanks], task.high_t[tanks]),
            _rows(-during * costs.seconds_t[plan, legs].T, each_step[:, None], strokes_s, np.inf),
        )
        per_t = (1 - weights[plan]) / problem.scales[0] * np.abs(ways[:-1]).sum(axis=0)
        per_s = np.full(len(crane_s), weights[plan] / problem.scales[1] / 60)
        least = np.append(least_t[plan, steps, legs], crane_s)
        if (found := _solved(solver, np.append(per_t, per_s), least, np.vstack(rows))) is not None:
            plans.amounts_t[plan, steps, legs] = np.maximum(found[: len(steps)], 0.0)
    return plans.genes()


def _rows(per_t: Floats, per_s: Floats | float, low: Floats, high: Floats | float) -> Floats:
    """Constraints for each step (first axis): the variables' factors, and then the two bounds."""
    steps, count, amounts = per_t.shape
    rows = np.empty((steps, count, amounts + steps + 2))
    rows[..., :amounts], rows[..., amounts:-2] = per_t, per_s
    rows[..., -2], rows[..., -1] = low, high
    return rows.reshape(-1, rows.shape[2])


def _solved(solver: highspy.Highs, cost: Floats, least: Floats, rows: Floats) -> Floats | None:
    factors = rows[:, :-2]
    places, variables = factors.nonzero()
    starts = np.searchsorted(places, np.arange(len(rows)))
    solver.clearModel()
    solver.addVars(len(cost), least, np.full(len(cost), np.inf))
    solver.changeColsCost(len(cost), np.arange(len(cost)), cost)
    values = factors[places, variables]
    solver.addRows(len(rows), rows[:, -2], rows[:, -1], len(values), starts, variables, values)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.array(solver.getSolution().col_value)
