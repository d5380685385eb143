"""Where the crew must stop and check before going on."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from ballast_console._plans._procedure._work import WorkStage
from ballast_core.vessel import Scenario

_START = (
    "Read the draughts and the heel, and sound every tank. They must agree with the starting "
    "condition. Prove each pump and valve to be used, the radios and the emergency stop. Confirm "
    "that the weather is within the limits."
)
_END = "Shut every valve. Sound the tanks, read the draughts, and enter the final condition."


def mark_hold_points(scenario: Scenario, stages: Sequence[WorkStage]) -> None:
    stages[0].holds.append(_START)
    for _, group in groupby(stages[1:], lambda stage: stage.move):
        parts = list(group)
        _mark_hoist(scenario, parts, stages[parts[0].number - 1])
    crane = scenario.vessel.crane

    def heeling_t_m(stage: WorkStage) -> float:
        hook_t, _, y_m, _ = crane.masses(stage.pose)[0]
        return abs(hook_t * y_m)

    furthest = max(stages, key=heeling_t_m)
    if furthest.number and not furthest.holds and heeling_t_m(furthest):
        furthest.holds.append(
            "The load's heeling moment is at its largest. Sound the tanks, and confirm the heel."
        )
    for before, stage in pairwise(stages):
        if not stage.either_order:
            before.holds.append(
                f"Stage {stage.number} is not safe with either crane or pumps first. Move them "
                "together, at the crane's slowest speed, with the heel called out."
            )
    if len(stages) > 1:
        stages[-1].holds.append(_END)


def _mark_hoist(scenario: Scenario, stages: Sequence[WorkStage], before: WorkStage) -> None:
    first_t, last_t = stages[0].before.hook_t, stages[-1].pose.hook_t
    move, load = stages[0].move, scenario.loads()[stages[0].move]
    # The moves on either side may pass the same load the same way, as in lifting by ballast.
    hooks_t = [pose.hook_t for pose in scenario.waypoints()]
    goes_on = move + 1 < len(hooks_t) and hooks_t[move + 1] > last_t
    has_begun = move > 1 and hooks_t[move - 2] > first_t
    if last_t > first_t:
        if len(stages) > 1:
            stages[(len(stages) - 1) // 2].holds.append(
                "About half the load is on the hook. The hook is plumb, and the heel is as this "
                "stage gives it. If the ship leans the other way, the data are wrong: give the "
                "load back."
            )
        light_t, heavy_t = load.static_t(last_t, "light"), load.static_t(last_t, "heavy")
        weight = f"{light_t:,.1f} to {heavy_t:,.1f}" if heavy_t > light_t else f"{heavy_t:,.1f}"
        if not goes_on:
            stages[-1].holds.append(
                f"The load is just clear. The hook reads {weight} t, and the brakes hold. "
                "Otherwise set it down, and plan again."
            )
    elif last_t < first_t and not has_begun:
        support = scenario.moves[move - 1].support or "quay"
        before.holds.append(
            f"Before landing: the load is steady and plumb over its place on the {support}. That "
            "place is ready for it, everyone is clear, and the ballast for the landing is agreed."
        )
        stages[0].holds.append(
            "The load has touched down and is in place. Its support is bearing as it should."
        )
