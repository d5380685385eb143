"""The planner's and the operator's options, for every command that plans."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Annotated, Any

import typer

from ballast_controller.planning import PlannerSettings
from ballast_core import InputError
from ballast_core._model import validate
from ballast_core.vessel import Scenario


class PlannerName(StrEnum):
    MOEAD = "moead"
    EXACT = "exact"
    NSGA2 = "nsga2"
    GA = "ga"


class Objective(StrEnum):
    WATER = "water"
    TIME = "time"
    UPRIGHT = "upright"


def _option(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Planning")


PlannerOption = Annotated[PlannerName | None, _option("--planner", help="Default: moead.")]


@dataclass(frozen=True)
class PlannerOptions:
    planner: PlannerOption = None
    look_ahead: Annotated[
        bool | None,
        _option(
            "--look-ahead/--no-look-ahead", help="Plan with the steps to come, or step by step."
        ),
    ] = None
    published: Annotated[
        bool | None, _option("--published/--tuned", help="MOEA/D exactly as in the paper, or ours.")
    ] = None

    def settings(self, seed: int | None, base: PlannerSettings | None = None) -> PlannerSettings:
        """`base`, or the defaults, with each option that was given."""
        data = (base or PlannerSettings()).model_dump() | _given(asdict(self) | {"seed": seed})
        if self.published and data["planner"] != "moead":
            raise InputError(f"--published is a form of moead, not of {data['planner']}")
        if self.published and self.look_ahead:
            raise InputError("--published has no look-ahead")
        return validate(PlannerSettings, data, "command line")


@dataclass(frozen=True)
class BallastingOptions:
    objective: Annotated[
        Objective | None, _option("--objective", help="Least water, least time or least heel.")
    ] = None
    sea: Annotated[
        bool | None, _option("--sea/--no-sea", help="Allow or forbid exchange with the sea.")
    ] = None
    lock: Annotated[
        list[str] | None,
        _option("--lock", metavar="TANK", help="Leave this tank alone. Repeatable."),
    ] = None
    min_fill: Annotated[
        list[str] | None,
        _option("--min-fill", metavar="TANK=SHARE", help="Least fill, 0 to 1. Repeatable."),
    ] = None
    max_fill: Annotated[
        list[str] | None,
        _option("--max-fill", metavar="TANK=SHARE", help="Greatest fill, 0 to 1. Repeatable."),
    ] = None
    slew_step_deg: Annotated[
        float | None, _option("--slew-step-deg", help="Size of a slew step.")
    ] = None
    luff_step_m: Annotated[float | None, _option("--luff-step-m", help="Size of a luff step.")] = (
        None
    )
    hoist_step_t: Annotated[
        float | None, _option("--hoist-step-t", help="Size of a hoist step.")
    ] = None

    margin: Annotated[
        float | None,
        _option("--margin", metavar="SHARE", help="Leave this share of each tolerance unused."),
    ] = None
    pump_ahead: Annotated[
        bool | None,
        _option("--pump-ahead/--no-pump-ahead", help="Let one transfer serve several steps."),
    ] = None

    def applied_to(self, scenario: Scenario) -> Scenario:
        """`scenario` with each option that was given. Locks and fill limits add to its own."""
        rules = scenario.ballasting
        given = {
            "objective": self.objective,
            "sea_exchange": self.sea,
            "locked_tanks": tuple(dict.fromkeys((*rules.locked_tanks, *(self.lock or ())))),
            "min_fill": rules.min_fill | _shares("--min-fill", self.min_fill),
            "max_fill": rules.max_fill | _shares("--max-fill", self.max_fill),
            "slew_step_deg": self.slew_step_deg,
            "luff_step_m": self.luff_step_m,
            "hoist_step_t": self.hoist_step_t,
            "margin": self.margin,
            "pump_ahead": self.pump_ahead,
        }
        changed = rules.model_dump() | _given(given)
        if changed == rules.model_dump():
            return scenario
        return validate(Scenario, {**dict(scenario), "ballasting": changed}, "command line")


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value.value if isinstance(value, StrEnum) else value
        for key, value in options.items()
        if value is not None
    }


def _shares(flag: str, entries: Sequence[str] | None) -> dict[str, float]:
    shares = {}
    for entry in entries or ():
        tank, _, share = entry.rpartition("=")
        try:
            shares[tank] = float(share)
        except ValueError:
            tank = ""
        if not tank:
            raise InputError(f"{flag} {entry!r}: expected TANK=SHARE, such as TK_6P=0.5")
    return shares
