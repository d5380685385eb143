"""A lift's plan as the approved plan that a controller follows."""

from importlib.metadata import version

from ballast_controller.planning._lift import LiftStages
from ballast_controller.planning._lift_plan import LiftPlan, LiftStep
from ballast_controller.planning._step import Setting
from ballast_core import InputError
from ballast_core._approved import ApprovedPlan, ApprovedStep, fingerprint, input_digests
from ballast_core.vessel import Scenario

# The controller aims further in than its share by the spread of its estimates, which is about this
# with the default sensors once it has settled. It keeps the second share of each limit free.
_NOISE_SHARE, _LIMIT_MARGIN = 0.06, 0.02


def with_room_to_follow(scenario: Scenario) -> Scenario:
    """`scenario` with the margins that the controller keeps, where it states none of its own.

    A plan that sits on its tolerances cannot be followed: drawing the ship in from them takes
    more water than the approved contents allow.
    """
    rules = scenario.ballasting
    margins = {
        "margin": min(round(1 - rules.aim_share + _NOISE_SHARE, 6), 0.9),
        "limit_margin": _LIMIT_MARGIN,
    }
    unstated = {key: value for key, value in margins.items() if getattr(rules, key) is None}
    return scenario.model_copy(update={"ballasting": rules.model_copy(update=unstated)})


def approve(scenario: Scenario, plan: LiftPlan) -> ApprovedPlan:
    """`plan` with the fingerprint of `scenario`.

    Raises InputError for a plan that was refused, or that fails a check of this scenario.
    """
    if refusal := plan.refusal or LiftStages(Setting(scenario)).objection(plan):
        raise InputError(f"a lift with no plan cannot be approved: {refusal}")
    inputs = input_digests(scenario)
    return ApprovedPlan(
        scenario=scenario.name,
        made_by=f"craneballast {version('craneballast')}",
        fingerprint=fingerprint(inputs),
        inputs=inputs,
        ballasting=scenario.ballasting,
        start=_stored(plan.start),
        steps=tuple(map(_stored, plan.steps)),
    )


def _stored(step: LiftStep) -> ApprovedStep:
    attitude = step.outcome.model_dump(include={"heel_deg", "trim_deg", "draught_m"})
    return ApprovedStep(
        move=step.move,
        **step.pose._asdict(),
        tanks_t=step.tanks_t,
        **attitude,
        minutes=step.minutes,
    )
