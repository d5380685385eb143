"""Hoists that no boom could make, whatever the tide and the ship's attitude."""

from collections.abc import Sequence

from ballast_core._model._lift._load import Load
from ballast_core._model._lift._moves import Move, Target
from ballast_core._model._vessel import Pose, Vessel


def check_hoists(
    vessel: Vessel,
    moves: Sequence[Move],
    waypoints: Sequence[Pose],
    loads: Sequence[Load],
    target: Target,
) -> None:
    """Raises ValueError for a hoist past the boom's tip.

    The hook is taken to start as low as it can: on a load that stands at the waterline, or at the
    centre of one on deck. A plan with a berth checks the true heights.
    """
    crane, water_m = vessel.crane, target.draught_m - target.draught_tolerance_m

    def fall_m(pose: Pose, hook_m: float) -> float:
        return crane.chart_at(pose.radius_m)[1] - crane.head_room_m - hook_m

    left_m = fall_m(waypoints[0], water_m)
    for number, move in enumerate(moves, 1):
        before, after, load = waypoints[number - 1], waypoints[number], loads[number]
        if before.hook_t != after.hook_t:
            top_m = move.vcg_m or water_m + (load.height_m or 0.0)
            left_m = fall_m(after, top_m + load.rigging_height_m)
        elif crane.level_luffing:
            left_m += fall_m(after, 0.0) - fall_m(before, 0.0)
        if (move.hoist_m or 0.0) > max(left_m, 0.0):
            raise ValueError(
                f"moves[{number}]: hoist_m {move.hoist_m:g} takes the hook past the boom's tip, "
                f"which leaves it at most {max(left_m, 0.0):.1f} m to rise"
            )
        left_m -= move.hoist_m or 0.0
