"""A plan's steps cut into stages that are safe whether the crane or the pumps go first."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from ballast_console._plans._procedure._legs import fillings, legs_of, worst_checks
from ballast_console._plans._procedure._stop_work import StopWork, stop_work
from ballast_console._plans._procedure._work import StageTransfer, WorkStage
from ballast_controller.planning import LiftPlan, LiftStep
from ballast_core import InputError
from ballast_core._clearance import pauses_s
from ballast_core._model import Floats, Target
from ballast_core._pipework import PipeNetwork
from ballast_core._stability import Way, variants
from ballast_core.vessel import SEA, Pose, Scenario, Ship
from ballast_core.wire import LineUp

# More parts to a step than a crew could work through; then crane and pumps must go together.
_MOST_PARTS = 40
# Even then transfers follow one another, so parts may be needed to keep near the plan's own way.
_TOGETHER = (1, 2, 4, 8, 16, _MOST_PARTS)
# A pump joins a transfer only if it still lasts this long, so that a person can stop it in time.
_LEAST_RUN_S = 30.0
# Less than a sounding can show.
_NEGLIGIBLE_T = 0.05


class Staging:
    def __init__(self, scenario: Scenario, factor: float) -> None:
        self._scenario, self._factor = scenario, factor
        self._ship, self._variants = Ship(scenario), variants(scenario)
        self._half_load_t = max(pose.hook_t for pose in scenario.waypoints()) / 2
        self._network = PipeNetwork.of(scenario.vessel)

    def stages(self, plan: LiftPlan) -> list[WorkStage]:
        scenario, ship = self._scenario, self._ship
        aims = [(stage.move, stage.corridor) for stage in scenario.stages()]
        aims = [(0, scenario.target)] * (len(plan.steps) - len(aims)) + aims
        limits = self._stop_work([scenario.target], 0, ship.start_t, scenario.start)
        stages = [WorkStage(0, 0, scenario.start, scenario.start, ship.start_t, limits)]
        by_move: dict[int, list[tuple[Target, LiftStep]]] = {}
        for (move, corridor), step in zip(aims, plan.steps, strict=True):
            by_move.setdefault(move, []).append((corridor, step))
        for move, pause_s in enumerate(pauses_s(scenario)):
            steps, last = by_move.get(move, []), stages[-1]
            limits, first = last.stop_work, len(stages)
            if steps:
                limits = self._stop_work([c for c, _ in steps], move, last.contents_t, last.pose)
            standing = WorkStage(first, move, last.pose, last.pose, last.contents_t, limits)
            if pause_s:
                stages.append(replace(standing, minutes=pause_s / 60, pause_s=pause_s, holds=[]))
            for _, step in steps:
                stages += self._cut(stages[-1], step, move, limits)
            # Every move has a stage, though it finds nothing to do.
            if move and len(stages) == first:
                stages.append(standing)
        for last, stage in pairwise(stages):
            stage.elapsed_min = last.elapsed_min + stage.minutes
        return stages

    def _stop_work(
        self, corridors: Sequence[Target], move: int, contents_t: Floats, pose: Pose
    ) -> StopWork:
        start = [float(each) for each in self._ship.during(move).floating(contents_t, pose)[:3]]
        return stop_work(self._scenario, corridors, start, self._factor)

    def _cut(self, last: WorkStage, step: LiftStep, move: int, limits: StopWork) -> list[WorkStage]:
        """The fewest equal parts that are safe."""
        if step.pose == last.pose and not step.transfers:
            return []
        # A hoist has a stage at half load at least, where the crew check the heel.
        least = 2 if abs(step.pose.hook_t - last.pose.hook_t) > self._half_load_t else 1
        # A check that the step's own start fails is not the order's doing.
        at_rest = Way(self._ship.during(move), last.pose, last.pose, (), self._variants)
        checks = at_rest.checks(last.contents_t, last.contents_t)
        excused = {check.name for check in checks if check.status == "failed"}
        for either_order, counts in ((True, range(least, _MOST_PARTS + 1)), (False, _TOGETHER)):
            for count in (each for each in counts if each >= least):
                parts = self._parts(last, step, move, limits, count, either_order=either_order)
                pairs = list(pairwise([last, *parts]))
                upright = not either_order or all(self._keeps_attitude(*pair) for pair in pairs)
                # The end of a step is the likeliest to be tight.
                if upright and all(self._keeps_checks(*pair, excused) for pair in reversed(pairs)):
                    return parts
        return self._parts(last, step, move, limits, least, either_order=False)

    def _parts(
        self,
        last: WorkStage,
        step: LiftStep,
        move: int,
        limits: StopWork,
        count: int,
        *,
        either_order: bool,
    ) -> list[WorkStage]:
        end_t = np.array([step.tanks_t[name] for name in self._ship.tanks.names])
        parts, crane = [last], self._scenario.vessel.crane
        for part in range(1, count + 1):
            share, before = part / count, parts[-1]
            between = (a + share * (b - a) for a, b in zip(last.pose, step.pose, strict=True))
            pose = step.pose if part == count else Pose(*between)
            pumpings = [
                self._pumping(each.source, each.destination, each.tonnes / count, before)
                for each in step.transfers
                if each.tonnes > _NEGLIGIBLE_T
            ]
            spans = zip(before.pose, pose, crane.max_rates, strict=True)
            seconds = max(abs(b - a) / full + crane.ramp_s * (a != b) for a, b, full in spans)
            stroke_s = self._scenario.vessel.valves.stroke_s
            seconds += sum(each.tonnes / each.flow_t_s + stroke_s for each in pumpings)
            contents_t = last.contents_t + share * (end_t - last.contents_t)
            number = last.number + part
            parts.append(
                WorkStage(
                    number,
                    move,
                    before.pose,
                    pose,
                    contents_t,
                    limits,
                    pumpings,
                    seconds / 60,
                    either_order,
                )
            )
        return parts[1:]

    def _pumping(
        self, source: str, destination: str, tonnes: float, at: WorkStage
    ) -> StageTransfer:
        """With as many of the pumps that can work together as the amount is worth."""
        ship, network, ends = self._ship, self._network, (source, destination)
        per_m3_h = ship.density_t_m3 / 3600
        levels_m = dict(zip(ship.tanks.names, ship.tanks.levels_m(at.contents_t), strict=True))
        levels_m[SEA] = float(ship.during(at.move).floating(at.contents_t, at.pose).draught_m)
        options: list[tuple[dict[str, LineUp], float]] = []
        if network:
            heads_m = levels_m[source], levels_m[destination]
            flowing = [
                drive
                for drive in (*network.gravity, *network.pumps)
                if (route := network.route(drive, *ends)) and route.flow_m3_h(*heads_m) > 0
            ]
            routes = network.parallel(flowing, *ends)
            for some in (routes[:count] for count in range(1, len(routes) + 1)):
                line_ups = {
                    r.drive: LineUp(
                        source=source, destination=destination, valves=r.valves, reverse=r.reverse
                    )
                    for r in some
                }
                options.append((line_ups, per_m3_h * sum(network.flows_m3_h(some, levels_m))))
        else:
            pumps = [pump for pump in ship.vessel.pumps if all(map(pump.reaches, ends))]
            line_up = LineUp(source=source, destination=destination)
            for count in range(1, len(pumps) + 1):
                flow_t_s = per_m3_h * sum(pump.flow_m3_h for pump in pumps[:count])
                options.append((dict.fromkeys((p.name for p in pumps[:count]), line_up), flow_t_s))
        if not options:
            raise InputError(
                f"the plan moves water from {source} to {destination}, and no line-up does"
            )
        lasting = [each for each in options if tonnes >= _LEAST_RUN_S * each[1]]
        return StageTransfer(source, destination, tonnes, *(lasting[-1] if lasting else options[0]))

    def _keeps_attitude(self, last: WorkStage, stage: WorkStage) -> bool:
        ship = self._ship.during(stage.move)
        tanks_t = fillings(ship, last.contents_t, stage.pumpings)
        for contents_t, pose in product(tanks_t, (last.pose, stage.pose)):
            bands = zip(ship.floating(contents_t, pose)[:3], stage.stop_work.usable, strict=True)
            if not all(low - 1e-6 <= at <= high + 1e-6 for at, (low, high) in bands):
                return False
        return True

    def _keeps_checks(self, last: WorkStage, stage: WorkStage, excused: set[str]) -> bool:
        return all(
            check.status != "failed" or check.name in excused
            for leg in legs_of(self._ship, last, stage)
            for check in worst_checks(self._ship, [leg], self._variants)
        )
