"""A lift as stretches of time, in each of which crane and tanks change evenly."""

from collections.abc import Sequence
from typing import NamedTuple

from ballast_core._model import WINCH_M_S, Floats, Pose, Scenario


class Leg(NamedTuple):
    number: int
    """Of the step or stage that it belongs to."""
    move: int
    start: Pose
    end: Pose
    before_t: Floats
    after_t: Floats
    from_s: float
    to_s: float


def pauses_s(scenario: Scenario) -> list[float]:
    """For the start and each move, the time that no planning step covers.

    That is a wait, a hoist, or lowering a load by what it was hoisted before it is landed.
    """
    found, poses, hoisted_m = [0.0], scenario.waypoints(), 0.0
    for move, before, after in zip(scenario.moves, poses, poses[1:], strict=False):
        winched_m, hoisted_m = abs(move.hoist_m or 0.0), hoisted_m + (move.hoist_m or 0.0)
        if before.hook_t != after.hook_t:
            winched_m, hoisted_m = max(hoisted_m, 0.0) * (after.hook_t < before.hook_t), 0.0
        found.append((move.wait_s or 0.0) + winched_m / WINCH_M_S)
    return found


def on_the_clock(
    scenario: Scenario, start_t: Floats, steps: Sequence[tuple[int, Pose, Floats, float]]
) -> list[Leg]:
    """The start, and then each step (move, end, contents and seconds) after the pauses before it.

    The pauses after the last step belong to that.
    """
    pauses, pose = pauses_s(scenario), scenario.start
    legs = [Leg(0, 0, pose, pose, start_t, start_t, 0.0, 0.0)]

    def add(number: int, move: int, end: Pose, after_t: Floats, seconds: float) -> None:
        last = legs[-1]
        times_s = last.to_s, last.to_s + seconds
        legs.append(Leg(number, move, last.end, end, last.after_t, after_t, *times_s))

    def pause_until(number: int, move: int) -> None:
        for each in range(legs[-1].move + 1, move + 1):
            if pauses[each]:
                add(number, each, legs[-1].end, legs[-1].after_t, pauses[each])

    for number, (move, end, after_t, seconds) in enumerate(steps, 1):
        pause_until(number, move)
        add(number, move, end, after_t, seconds)
    pause_until(len(steps), len(scenario.moves))
    return legs
