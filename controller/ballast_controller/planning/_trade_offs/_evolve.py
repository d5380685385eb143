"""MOEA/D over whole-lift plans."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from ballast_controller.planning._lift_plan import LiftPlan
from ballast_controller.planning._search import Moead, decomposition
from ballast_controller.planning._trade_offs._breeding import Mutation, spliced
from ballast_controller.planning._trade_offs._choice import spread
from ballast_controller.planning._trade_offs._problem import LEGS, LiftProblem, Plans
from ballast_core._model import Floats

# A plan that breaks anything ranks behind all that do not, since objectives are about 1.
_PENALTY = 100.0
# Each objective carries this share of their sum, so that of two plans that tie on the largest
# term, the one that is better elsewhere wins (the augmented Tchebycheff function).
_AUGMENT = 0.02
# Checking every limit costs more than a generation, so it is done this often.
_CHECK_EVERY = 50
# The rest of the parents come from the archive, which holds the plans between the subproblems.
_FROM_NEIGHBOURS = 0.7
# The archive's parents are this many that cover it best: most of the rest hardly differ from them.
_LEADERS = 60
# Most splices join plans that do not fit, so few children have two parents.
_SPLICED = 0.2
# Choosing the leaders and solving for their amounts costs several generations: do it this often.
_SOLVE_EVERY = 20


def first_generation(
    problem: LiftProblem, starts: Sequence[tuple[float, LiftPlan]], rng: np.random.Generator
) -> Floats:
    """The step planner's plans, each with its heel share, and mutants of them."""
    genes = np.vstack([_encoded(problem, *start).genes() for start in starts])
    population = np.resize(genes, (decomposition().size, genes.shape[1]))
    population[len(genes) :] = Mutation(problem, rng)(population[len(genes) :])
    return population


def evolve(
    problem: LiftProblem,
    genes: Floats,
    rng: np.random.Generator,
    generations: int,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Fill the problem's archive."""
    # Imported here, since it loads HiGHS.
    from ballast_controller.planning._trade_offs._amounts import best_amounts

    def scored(genes: Floats) -> tuple[Floats, Floats]:
        genes, objectives, violation = problem.evaluate(genes)
        common = _AUGMENT * objectives.sum(axis=1) + _PENALTY * (violation + (violation > 0))
        return genes, objectives + common[:, None]

    def parents() -> Floats:
        drawn = population.genes[population.mates(rng)]
        if len(leaders):
            others = rng.random(len(drawn)) > _FROM_NEIGHBOURS
            drawn[others] = rng.choice(leaders, others.sum())
        return drawn

    population, mutate = Moead(decomposition(), *scored(genes)), Mutation(problem, rng)
    leaders = problem.archive
    for generation in range(generations):
        if generation % _CHECK_EVERY == 0 and problem.hold_failing():
            population = Moead(decomposition(), *scored(population.genes))
        children, crossed = parents(), rng.random(len(genes)) < _SPLICED
        if crossed.any():
            children[crossed] = spliced(children[crossed], parents()[crossed], rng)
        population.select(*scored(mutate(children)))
        if (generation + 1) % _SOLVE_EVERY == 0 and len(problem.archive):
            leaders = problem.archive[spread(problem.archive_objectives, _LEADERS)]
            population.select(*scored(best_amounts(problem, np.resize(leaders, genes.shape), rng)))
        if progress:
            progress(generation + 1, generations)


def _encoded(problem: LiftProblem, heel_share: float, plan: LiftPlan) -> Plans:
    """`plan` on its largest legs. The repair makes up for any others."""
    index, totals_t, steps = (
        problem.task.ship.tanks.index,
        defaultdict[tuple[int, int], float](float),
        [],
    )
    for step in plan.steps:
        left_t = {index[name]: t for name, t in step.changes_t.items()}
        left_t = dict(sorted(left_t.items())) | {problem.sea: -sum(sorted(left_t.values()))}
        # The legs that were scheduled come first. Any that relayed water drop out here.
        pairs = [tuple(index.get(end, problem.sea) for end in each[:2]) for each in step.transfers]
        legs_t: dict[tuple[int, int], float] = {}
        for source, sink in (*pairs, *((one, other) for one in left_t for other in left_t)):
            if (tonnes := min(-left_t.get(source, 0.0), left_t.get(sink, 0.0))) > 0:
                legs_t[source, sink] = tonnes
                totals_t[source, sink] += tonnes
                left_t[source] += tonnes
                left_t[sink] -= tonnes
        steps.append(legs_t)
    legs = sorted(totals_t, key=lambda leg: -totals_t[leg])[:LEGS]
    legs += [(problem.sea, problem.sea)] * (LEGS - len(legs))
    amounts_t = [[legs_t.get(leg, 0.0) for leg in legs] for legs_t in steps]
    return Plans(np.array([heel_share]), np.array([legs]), np.array([amounts_t]))
