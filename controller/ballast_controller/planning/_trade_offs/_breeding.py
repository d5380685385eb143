"""Changes to whole-lift plans that an engineer would try by hand."""

from typing import NamedTuple

import numpy as np

from ballast_controller.planning._trade_offs._problem import (
    LEAST_HEEL_SHARE,
    LEGS,
    LiftProblem,
    Plans,
)
from ballast_core._hull import Indices
from ballast_core._model import Floats

# A new heel or a new tank seldom pays until the amounts have followed, so changes often pair up.
_SECOND_MUTATION = 0.4
# A steady run outlasts the crane by a little, so that it still does at the real flows.
_STEADY_SURPLUS = 1.1
_HEEL_SPREAD = 0.15  # of the band
_WHOLE_SHARE = 0.5  # of the shifts and cuts take all of an amount, which is what saves a line-up


def spliced(genes: Floats, mates: Floats, rng: np.random.Generator) -> Floats:
    """Each plan with its mate's legs and amounts from some step on, or up to it."""
    plans, others = Plans.of(genes), Plans.of(mates)
    cuts = rng.integers(plans.amounts_t.shape[1], size=len(genes))
    for ends, amounts_t, other_ends, other_t, cut, heads in zip(
        *plans[1:], *others[1:], cuts, rng.random(len(genes)) < 0.5, strict=True
    ):
        steps = _from_or_up_to(cut, heads)
        amounts_t[steps] = 0.0
        for leg in np.flatnonzero(other_t[steps].any(axis=0)):
            same = (ends == other_ends[leg]).all(axis=1)
            place = same.argmax() if same.any() else amounts_t.sum(axis=0).argmin()
            ends[place] = other_ends[leg]
            amounts_t[steps, place] += other_t[steps, leg]
    return plans.genes()


def _from_or_up_to(step: int, onward: bool) -> slice:
    return slice(step, None) if onward else slice(step + 1)


class _Site(NamedTuple):
    """One transfer of one plan, and the random choices of the mutation that acts there."""

    ends: Indices
    amounts_t: Floats
    step: int
    leg: int
    part: float
    heads: bool
    draw: float

    def one_of(self, choices: Indices) -> int:
        return int(choices[int(self.draw * len(choices))])

    def move_to(self, step: int, leg: int) -> None:
        moved_t = self.amounts_t[self.step, self.leg] * self.part
        self.amounts_t[self.step, self.leg] -= moved_t
        self.amounts_t[step, leg] += moved_t

    def run_alone(self, steps: slice) -> None:
        """This leg moves all the water of `steps`, and runs on through any that have none."""
        totals_t = self.amounts_t[steps].sum(axis=1)
        idle_t = self.amounts_t[self.step, self.leg] * self.draw**2
        self.amounts_t[steps] = 0.0
        self.amounts_t[steps, self.leg] = np.where(totals_t > 0, totals_t, idle_t)


class Mutation:
    def __init__(self, problem: LiftProblem, rng: np.random.Generator) -> None:
        task, self._problem, self._rng = problem.task, problem, rng
        self._candidates = [
            np.append(np.flatnonzero(spare_t > 0), problem.sea)
            for spare_t in (-task.low_t, task.high_t)
        ]
        """The ends that can be sources at the start, and those that can be sinks."""
        self._operators = (
            *(self._swap, self._add, self._steady),
            *(_advance, _delay, _cut, _fold, _take_over, _extend),
        )

    def __call__(self, genes: Floats) -> Floats:
        plans, rng = Plans.of(genes), self._rng
        twice = np.flatnonzero(rng.random(len(genes)) < _SECOND_MUTATION)
        children = [*range(len(genes)), *twice.tolist()]
        for child, (kind, *draws) in zip(
            children, rng.random((len(children), 6)).tolist(), strict=True
        ):
            amounts_t = plans.amounts_t[child]
            steps, legs = amounts_t.nonzero()
            number = int(kind * (len(self._operators) + 1))
            if number == len(self._operators) or not len(steps):
                change = rng.normal(0.0, _HEEL_SPREAD)
                share = plans.heel_shares[child] + change
                plans.heel_shares[child] = min(max(share, LEAST_HEEL_SHARE), 1.0)
                # A wider band needs less water; the repair puts back what is still needed.
                amounts_t *= 1 - max(change, 0.0) * draws[0]
            else:
                pick = int(draws[0] * len(steps))
                part = 1.0 if draws[1] < _WHOLE_SHARE else draws[2] ** 2
                transfer = int(steps[pick]), int(legs[pick])
                site = _Site(
                    plans.ends[child], amounts_t, *transfer, part, draws[3] < 0.5, draws[4]
                )
                self._operators[number](site)
        # Legs with the same ends are one line-up, so the first of them takes all their water.
        firsts = (plans.ends[:, :, None] == plans.ends[:, None]).all(axis=3).argmax(axis=2)
        plans.amounts_t[:] = plans.amounts_t @ (firsts[..., None] == np.arange(LEGS))
        return plans.genes()

    def _swap(self, site: _Site) -> None:
        """Another source or sink for the whole leg."""
        site.ends[site.leg, int(site.heads)] = site.one_of(self._candidates[site.heads])
        site.amounts_t[:, site.leg] *= site.part

    def _add(self, site: _Site) -> None:
        """A new leg, which shares an end with this one, takes over in this step."""
        spare = int(site.amounts_t.sum(axis=0).argmin())
        site.ends[spare] = site.ends[site.leg]
        site.ends[spare, int(site.heads)] = site.one_of(self._candidates[site.heads])
        site.move_to(site.step, spare)

    def _steady(self, site: _Site) -> None:
        """Keep the leg running from some step on, with water that it would have moved later."""
        amounts_t = site.amounts_t[:, site.leg]
        first = site.step if site.heads else int(site.draw * site.step)
        steady_t = _STEADY_SURPLUS * self._problem.steady_t(site.ends[site.leg])[first:]
        due_t, least_t = amounts_t[first:].cumsum(), steady_t.cumsum()
        moved_t = least_t + np.maximum.accumulate(np.maximum(due_t - least_t, 0.0))
        amounts_t[first:] = np.diff(np.minimum(moved_t, due_t[-1]), prepend=0.0)


def _advance(site: _Site) -> None:
    """Pump sooner: in the step before, or in any earlier one."""
    site.move_to(max(site.step - 1, 0) if site.heads else int(site.draw * site.step), site.leg)


def _delay(site: _Site) -> None:
    site.move_to(min(site.step + 1, len(site.amounts_t) - 1), site.leg)


def _cut(site: _Site) -> None:
    """Less in this step, or in every step."""
    site.amounts_t[site.step if site.heads else slice(None), site.leg] *= 1 - site.part


def _fold(site: _Site) -> None:
    """Another leg takes over: in this step, or altogether."""
    amounts_t = site.amounts_t
    other = site.one_of(np.flatnonzero(amounts_t.any(axis=0)))
    if site.heads:
        site.move_to(site.step, other)
    elif other != site.leg:
        amounts_t[:, other] += amounts_t[:, site.leg]
        amounts_t[:, site.leg], site.ends[site.leg] = 0.0, site.ends[other]


def _take_over(site: _Site) -> None:
    """The leg is the only one from this step on, or up to it."""
    site.run_alone(_from_or_up_to(site.step, site.heads))


def _extend(site: _Site) -> None:
    """The leg is the only one in the next step, or in the one before."""
    step = site.step + 1 if site.heads else max(site.step - 1, 0)
    site.run_alone(slice(step, step + 1))
