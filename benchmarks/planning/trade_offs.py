"""The trade-offs' hypervolume.

python -m benchmarks.planning.trade_offs [SEEDS [GENERATIONS [SCENARIO [FIRST_SEED]]]]

Our search on `ring-main` is set beside itself with no generations, beside itself with no
neighbourhood selection, and beside pymoo's NSGA-II given the same CPU time. All four have the
same first generation, repair and archive. Each one's best 30 plans are judged afresh with real
flows. Objectives are scaled from the best to the worst of all those plans, and the reference point
is 1.1 in each.
"""

import statistics
import sys
import time
from unittest.mock import patch

from benchmarks.measure import Targets

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.problems.static import StaticProblem

from ballast_controller.planning import with_room_to_follow
from ballast_controller.planning._search import Moead
from ballast_controller.planning._trade_offs._evolve import evolve, first_generation
from ballast_controller.planning._trade_offs._front import TradeOffSearch
from ballast_controller.planning._trade_offs._problem import LEAST_HEEL_SHARE, LEGS
from ballast_core.vessel import load_scenario

PLANS = 30


def nsga2(problem, first, seed, seconds):
    """Repaired genes go back into the population, as ours do."""
    count = first.shape[1] - 1 - 2 * LEGS
    # Bounds as wide as the tanks would make polynomial mutation too coarse to be of use.
    most_t = 1.5 * first[:, -count:].max()
    low = [LEAST_HEEL_SHARE, *[-0.49] * (2 * LEGS), *[0.0] * count]
    high = [1.0, *[problem.sea + 0.49] * (2 * LEGS), *[most_t] * count]
    posed = Problem(n_var=len(low), n_obj=4, n_ieq_constr=1, xl=np.array(low), xu=np.array(high))
    algorithm = NSGA2(pop_size=len(first), sampling=first)
    algorithm.setup(posed, termination=("n_gen", 10**9), seed=seed)
    end_s = time.process_time() + seconds
    while time.process_time() < end_s:
        members = algorithm.ask()
        genes, objectives, violation = problem.evaluate(members.get("X"))
        members.set("X", np.clip(genes, low, high))
        Evaluator().eval(StaticProblem(posed, F=objectives, G=violation[:, None]), members)
        algorithm.tell(infills=members)


def fronts(scenario, seed, generations):
    search = TradeOffSearch(scenario, seed)
    problem = search.problem()
    first = first_generation(problem, search.starts, np.random.default_rng(seed))
    # Every leg is worked out beforehand, so that no search pays for another's.
    problem.legs.at(*np.indices((problem.sea + 1,) * 2))
    found = {}

    def run(name, method):
        problem.forget()
        began_s = time.process_time()
        method()
        took_s = time.process_time() - began_s
        found[name] = np.array([each.objectives for each in search.chosen(problem, PLANS)])
        return took_s

    def ours(count):
        return lambda: evolve(problem, first, np.random.default_rng(seed), count)

    seconds = run("ours", ours(generations))
    run("NSGA-II at equal time", lambda: nsga2(problem, first, seed, seconds))
    run("no generations", ours(0))
    with patch.object(Moead, "select"):
        run("no neighbourhood selection", ours(generations))
    return found


def main(seeds=3, generations=400, name="ring-main", first_seed=0):
    scenario = with_room_to_follow(load_scenario(name))
    runs = [fronts(scenario, int(first_seed) + k, int(generations)) for k in range(int(seeds))]
    every = np.vstack([front for run in runs for front in run.values()])
    best, span, volume = every.min(axis=0), np.ptp(every, axis=0), HV(ref_point=np.full(4, 1.1))
    found, medians = {}, {}
    for method in runs[0]:
        volumes = [volume((run[method] - best) / np.maximum(span, 1e-9)) for run in runs]
        found[method], medians[method] = volumes, statistics.median(volumes)
        print(f"{method:28}{medians[method]:.3f} ({min(volumes):.3f} to {max(volumes):.3f})")
    targets = Targets()
    for method in list(medians)[1:]:
        ratios = [ours / other for ours, other in zip(found["ours"], found[method], strict=True)]
        print(f"seed by seed against {method}: {min(ratios):.3f} to {max(ratios):.3f}")
        targets.show(f"ours / ({method})", medians["ours"] / medians[method], least=1.1)
    targets.finish()


if __name__ == "__main__":
    main(*sys.argv[1:])
