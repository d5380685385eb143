"""`craneballast plan`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ballast_console._options import planning
from ballast_console._options.loading import Loading
from ballast_console._options.shared import JsonOption, ScenarioArgument, SeedOption
from ballast_console._process import say, show, show_json
from ballast_controller.planning import (
    LiftPlan,
    PlannerSettings,
    approve,
    plan_lift,
    trade_offs,
    with_room_to_follow,
)
from ballast_core import InputError
from ballast_core.vessel import Scenario


def _file(purpose: str) -> Any:
    return typer.Option(metavar="FILE", help=purpose, rich_help_panel="Files")


@dataclass(frozen=True)
class PlanFiles:
    csv: Annotated[Path | None, _file("Write the ballast sequence for the crew.")] = None
    report: Annotated[Path | None, _file("Write the plan as an HTML report.")] = None
    save: Annotated[Path | None, _file("Store it as the approved plan, for --follow.")] = None
    procedure: Annotated[
        list[Path] | None,
        _file("Write the procedure to sign: .html to print, .xlsx as a workbook. Repeatable."),
    ] = None
    stop_work_factor: Annotated[
        float | None,
        typer.Option(
            min=1.1,
            max=10,
            metavar="N",
            help="The procedure's stop-work limits, in tolerances. Default: 2.",
            rich_help_panel="Files",
        ),
    ] = None

    @property
    def of_a_whole_plan(self) -> list[Path]:
        """Half of one would leave the crew with a load on the hook and nowhere to go."""
        return [path for path in (self.csv, self.save, *(self.procedure or ())) if path]

    def check(self, *others: Path | None) -> None:
        """Raises InputError before any time is spent, or any file is written."""
        from ballast_console._plans._planning import check_plan_path, check_sequence_path

        paths = [path.resolve() for path in (*self.of_a_whole_plan, self.report, *others) if path]
        if twice := [path for path in paths if paths.count(path) > 1]:
            raise InputError(f"{twice[0]}: is given for two different files")
        if self.stop_work_factor and not self.procedure:
            raise InputError("--stop-work-factor belongs to --procedure")
        if self.csv:
            check_sequence_path(self.csv)
        if self.save:
            check_plan_path(self.save)
        for path in self.procedure or ():
            from ballast_console._plans._procedure import check_procedure_path

            check_procedure_path(path)

    def write(self, lift: Scenario, plan: LiftPlan) -> list[str]:
        """Returns each check that the procedure fails, though the plan keeps it."""
        from ballast_console._plans._planning import write_approved, write_sequence

        if self.report:
            from ballast_console._web._report import write_plan_report

            write_plan_report(lift, plan, self.report)
            say(f"Wrote {self.report}")
        if plan.refusal:
            for path in self.of_a_whole_plan:
                stale = "; the file that is there is from an earlier plan" if path.exists() else ""
                say(f"{path} was not written, since the lift has no plan{stale}")
            return []
        failures = []
        if self.procedure:
            from ballast_console._plans._procedure import write_procedure

            failures = write_procedure(lift, plan, self.procedure, self.stop_work_factor)
            say(f"Wrote {', '.join(map(str, self.procedure))}")
        if self.csv:
            write_sequence(plan, self.csv)
            say(f"Wrote {self.csv}")
        if self.save:
            write_approved(approved := approve(lift, plan), self.save)
            say(f"Wrote {self.save}, for the inputs with fingerprint {approved.fingerprint}")
        return failures


def _trade(*names: str, **keys: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Trade-offs", **keys)


@dataclass(frozen=True)
class TradeOffOptions:
    trade_offs: Annotated[
        bool, _trade("--trade-offs", help="List plans across water, minutes, operations and heel.")
    ] = False
    choose: Annotated[
        int | None, _trade(min=1, metavar="N", help="Show, write or save that plan of the list.")
    ] = None
    plot: Annotated[
        Path | None, _trade(metavar="FILE", help="Where to draw them. Default: trade-offs.html.")
    ] = None

    @property
    def chart(self) -> Path | None:
        """None unless trade-offs are asked for."""
        return self.plot or Path("trade-offs.html") if self.trade_offs else None

    def check(self, method: planning.PlannerOptions, files: PlanFiles) -> None:
        from ballast_console._plans._planning import TRADE_OFFS_PAGE

        if self.chart is None:
            if self.choose or self.plot:
                raise InputError("--choose and --plot belong to --trade-offs")
            return
        if method.settings(0) != PlannerSettings():
            raise InputError(
                "--trade-offs has a search of its own: leave out the planner's options"
            )
        if not self.choose and (files.of_a_whole_plan or files.report):
            raise InputError("--trade-offs gives several plans: say which to write with --choose N")
        TRADE_OFFS_PAGE.check(self.chart)


def command(
    *,
    scenario: ScenarioArgument = None,
    method: planning.PlannerOptions,
    seed: SeedOption = None,
    tank_selection: Annotated[
        bool,
        typer.Option(help="Select rows of tanks, or search them all.", rich_help_panel="Planning"),
    ] = True,
    full_budget: Annotated[
        bool,
        typer.Option(
            "--full-budget", help="Run all 100 generations of MOEA/D.", rich_help_panel="Planning"
        ),
    ] = False,
    rules: planning.BallastingOptions,
    choices: TradeOffOptions,
    files: PlanFiles,
    loading: Loading,
    as_json: JsonOption = False,
) -> None:
    """Plan the ballast for a lift. Exits 1 if there is no plan, or its procedure fails a check.

    It uses the full tolerances. A plan to save, sign or choose keeps the controller's margin.
    """
    from ballast_console._plans import _planning as plans

    files.check(choices.chart)
    choices.check(method, files)
    lift = rules.applied_to(loading.scenario(scenario, as_json=as_json))
    if files.save or files.procedure or choices.trade_offs:
        lift = with_room_to_follow(lift)
    settings = method.settings(
        seed,
        PlannerSettings(seed=lift.seed, tank_selection=tank_selection, full_budget=full_budget),
    )
    plan, listed = _chosen(lift, settings.seed, choices, as_json=as_json)
    title = f"trade-off {choices.choose}" if plan else plans.heading(lift, settings)
    plan = plan or plan_lift(lift, settings, progress=plans.progress("Step"))
    optimum = plans.optimum_of(lift, settings, plan)
    if not plan.refusal:
        loading.refuse_unchecked(plans.not_checked(plan), as_json=as_json)
    failures = files.write(lift, plan)
    advice = [] if plan.refusal else plans.inclining_advice(lift)
    if as_json:
        show_json(plans.plan_json(lift, settings, plan, optimum) | listed | {"warnings": advice})
    else:
        plans.show_plan(lift, title, plan, optimum)
        for words in advice:
            show(words)
    if plan.refusal:
        if as_json:
            say(f"REFUSED: {plan.refusal}")
        if optimum:
            say("The exact planner does find a plan: try --planner exact.")
        raise typer.Exit(1)
    if failures:
        say(f"FAILED: the procedure must not be worked as it stands. {' '.join(failures)}")
        raise typer.Exit(1)


def _chosen(
    lift: Scenario, seed: int, choices: TradeOffOptions, *, as_json: bool
) -> tuple[LiftPlan | None, dict[str, Any]]:
    """List the trade-offs, and end there unless one is chosen. None if there are none to list."""
    from ballast_console._plans._planning import TradeOffTable, progress

    if not (
        choices.chart and (found := trade_offs(lift, seed=seed, progress=progress("Generation")))
    ):
        return None, {}
    if (choices.choose or 0) > len(found):
        raise InputError(f"--choose {choices.choose}: the plans are numbered 1 to {len(found)}")
    table = TradeOffTable(lift, found)
    table.draw(choices.chart)
    say(f"Wrote {choices.chart}")
    listed = table.as_json() | {"chosen": choices.choose, "plot": str(choices.chart)}
    if not as_json:
        table.show()
        show("")
    if choices.choose:
        return found[choices.choose - 1].plan, listed
    if as_json:
        show_json({"format": 1, "scenario": lift.name, "seed": seed, **listed})
    raise typer.Exit
