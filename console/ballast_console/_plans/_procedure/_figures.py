"""The figures that the document and the workbook both give."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ballast_console._plans._procedure._legs import worst_checks
from ballast_console._plans._procedure._work import WorkStage
from ballast_core._clearance import Leg
from ballast_core._model import Load, WeightCase
from ballast_core._stability import Variant, Way, corners, liquid_weights, tightest
from ballast_core.vessel import SEA, Check, Scenario, Ship


class TankTarget(NamedTuple):
    name: str
    tonnes: float
    percent: float
    volume_m3: float
    sounding_m: float
    """Upright and on an even keel."""


class StageFigures(NamedTuple):
    stage: WorkStage
    crane: str
    """What the crane does, in words."""
    tanks: list[TankTarget]
    """Those that the stage changes; at the start, all."""
    heel_deg: float
    trim_deg: float
    draughts_m: tuple[float, ...]
    """Aft, amidships and forward."""
    displacement_t: float
    kg_m: float
    """With free surfaces, as is the GM."""
    gm_m: float
    swl_share: float
    """The heavy, dynamic hook load over the safe working load."""
    name: str
    """Of its move, if that has one."""
    time: datetime | None
    """At its end, where there is a tide table."""
    tide_m: float | None


class LoadFigures(NamedTuple):
    """One load of the lift. Hook loads include the rigging."""

    name: str
    load: Load
    hook_t: float
    light_t: float
    heavy_t: float
    dynamic_t: float


class WeightRow(NamedTuple):
    name: str
    mass_t: float
    lcg_m: float
    tcg_m: float
    vcg_m: float
    fsm_t_m: float


class Worst(NamedTuple):
    check: Check
    stage: int


class CaseFigures(NamedTuple):
    case: WeightCase
    hook_t: float
    heel_deg: tuple[float, float]
    checks: list[Worst]


def stage_figures(scenario: Scenario, stages: Sequence[WorkStage]) -> list[StageFigures]:
    whole, found = Ship(scenario), []
    tanks, crane, loads = whole.tanks, scenario.vessel.crane, scenario.loads()
    tide = scenario.tide
    for stage in stages:
        ship, contents_t, pose = whole.during(stage.move), stage.contents_t, stage.pose
        at = ship.floating(contents_t, pose)
        ends = [end for each in stage.pumpings for end in (each.source, each.destination)]
        names = [end for end in dict.fromkeys(ends) if end != SEA] if stage.number else tanks.names
        percent = 100 * contents_t / tanks.capacity_t
        soundings_m = tanks.levels_m(contents_t) - tanks.bottom_m
        table = np.array([contents_t, percent, contents_t / ship.density_t_m3, soundings_m]).T
        swl_t = crane.swl_t(pose.slew_deg, pose.radius_m, float(at.heel_deg))
        found.append(
            StageFigures(
                stage,
                _crane_words(scenario, stage),
                [TankTarget(name, *table[tanks.index[name]].tolist()) for name in names],
                *(float(at.heel_deg), float(at.trim_deg), tuple(map(float, ship.draughts_m(at)))),
                *(float(at.displacement_t), float(at.kg_fluid_m), float(at.gmt_m)),
                loads[stage.move].dynamic_t(pose.hook_t) / swl_t if swl_t else math.inf,
                (scenario.moves[stage.move - 1].name or "") if stage.move else "",
                tide.time_at(60 * stage.elapsed_min) if tide else None,
                scenario.tide_m(60 * stage.elapsed_min) if tide else None,
            )
        )
    return found


def _crane_words(scenario: Scenario, stage: WorkStage) -> str:
    before, pose, words = stage.before, stage.pose, []
    if not stage.move:
        return "Stands still"
    move = scenario.moves[stage.move - 1]
    if move.incline_deg:
        words.append(f"Stand while she is inclined {move.incline_deg:g}° each way by ballast")
    elif stage.pause_s and move.hoist_m:
        words.append(f"{'Hoist' if move.hoist_m > 0 else 'Lower'} {abs(move.hoist_m):g} m")
    elif stage.pause_s:
        words.append(f"Wait {move.wait_s:g} s" if move.wait_s else "Lower to touch down")
    if pose.hook_t != before.hook_t:
        support = move.support or "quay"
        lifts = pose.hook_t > before.hook_t
        way = f"Take load from the {support}" if lifts else f"Give load to the {support}"
        way += " by pumping, with the winch still" * (move.by == "ballast")
        words.append(f"{way}, to {pose.hook_t:,.{int(pose.hook_t < 100)}f} t")
    if pose.slew_deg != before.slew_deg:
        words.append(f"Slew to {pose.slew_deg:z.1f}°".replace("-", "−"))
    if pose.radius_m != before.radius_m:
        words.append(f"Luff to {pose.radius_m:.1f} m")
    return ". ".join(words) or "Stands still"


def load_figures(scenario: Scenario) -> list[LoadFigures]:
    """Each load from where it is taken up; for a lift that takes none, the empty hook."""
    found: list[LoadFigures] = []
    poses, loads, in_hand = scenario.waypoints(), scenario.loads(), False
    for number, (pose, load) in enumerate(zip(poses, loads, strict=True)):
        hook_t, name = pose.hook_t, scenario.moves[number - 1].name if number else None
        if loaded := hook_t > scenario.load.rigging_t:
            name = name or f"Load {len(found) + 1}"
            if in_hand:
                earlier = found.pop()
                name, hook_t = earlier.name, max(hook_t, earlier.hook_t)
            found.append(_weighed(name, load, hook_t))
        in_hand = loaded
    return found or [_weighed("No load", scenario.load, scenario.start.hook_t)]


def _weighed(name: str, load: Load, hook_t: float) -> LoadFigures:
    cases_t = load.static_t(hook_t, "light"), load.static_t(hook_t, "heavy")
    return LoadFigures(name, load, hook_t, *cases_t, load.dynamic_t(hook_t))


def weight_list(scenario: Scenario) -> Iterator[WeightRow]:
    """Everything aboard at the start."""
    ship, crane, pose = Ship(scenario), scenario.vessel.crane, scenario.start
    for each in (*scenario.vessel.weights, *liquid_weights(scenario)[0]):
        yield WeightRow(
            each.name, each.mass_t, each.centre_x_m, each.tcg_m, each.vcg_m, each.fsm_t_m
        )
    names = ["On the hook", *(each.name for each in crane.slewing_weights)]
    for name, part in zip(names, crane.masses(pose), strict=True):
        if part[0]:
            yield WeightRow(name, *part, 0.0)
    for load in ship.deck_loads(pose):
        if load.mass_t:
            yield WeightRow(
                f"{load.name}, on deck", load.mass_t, load.x_m, load.y_m, load.vcg_m, 0.0
            )
    for k, name in enumerate(ship.tanks.names):
        mass_t, *moments, fsm_t_m, _ = ship.tanks.moments(ship.start_t[[k]], np.array([k])).tolist()
        if mass_t:
            x_m, y_m, z_m = (moment / mass_t for moment in moments)
            yield WeightRow(f"Ballast in {name}", mass_t, x_m, y_m, z_m, fsm_t_m)


def total_weight(rows: Sequence[WeightRow]) -> WeightRow:
    mass_t = sum(row.mass_t for row in rows)
    x_m, y_m, z_m = (
        np.array([row.mass_t for row in rows]) @ np.array([r[2:5] for r in rows]) / mass_t
    )
    return WeightRow("Displacement", mass_t, x_m, y_m, z_m, sum(row.fsm_t_m for row in rows))


def case_figures(
    scenario: Scenario, ship: Ship, legs: Sequence[Sequence[Leg]], case: WeightCase
) -> CaseFigures:
    """Each check at its worst, if the load has that weight and the tanks are as planned.

    `legs` are those of each stage.
    """
    loads, heels_deg = [Variant(case, each) for each in corners(scenario)], []
    worst = tightest(enumerate(worst_checks(ship, each, loads) for each in legs))
    for *_, leg in legs:
        way = Way(ship.during(leg.move), leg.end, leg.end, (), loads)
        heels_deg += way.floating(leg.after_t, leg.after_t).heel_deg.tolist()
    hooks = zip(scenario.loads(), scenario.waypoints(), strict=True)
    hook_t = max(load.static_t(pose.hook_t, case) for load, pose in hooks)
    checks = [Worst(check, stage) for stage, check in worst]
    return CaseFigures(case, hook_t, (min(heels_deg), max(heels_deg)), checks)
