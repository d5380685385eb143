"""How a command loads a scenario or a vessel: never without repeating what `check` finds."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from ballast_console._process import repeat_findings, say, show_json
from ballast_core._files import findings_of
from ballast_core.vessel import Scenario, Ship, Stability, Vessel, load_scenario, load_vessel


@dataclass(frozen=True)
class Loading:
    strict: Annotated[
        bool,
        typer.Option(
            "--strict", help="Exit 1 on a finding of `check`, or on a check that lacks its data."
        ),
    ] = False

    def scenario(self, path_or_name: str | Path | None, *, as_json: bool = False) -> Scenario:
        return self.checked(load_scenario(path_or_name), as_json=as_json)

    def vessel(self, path_or_name: str | Path, *, as_json: bool = False) -> Vessel:
        vessel = load_vessel(path_or_name)
        self._repeat(findings_of(vessel), [], as_json)
        return vessel

    def checked(self, scenario: Scenario, *, as_json: bool = False) -> Scenario:
        """For a scenario that is at hand already, such as a recording's."""
        lacking = []
        if self.strict:
            checks = Stability(scenario).checks(Ship(scenario).start_t, scenario.start)
            lacking = [f"{c.name}: {c.note}" for c in checks if c.status == "not checked"]
        self._repeat(findings_of(scenario), lacking, as_json)
        return scenario

    def refuse_unchecked(self, lacking: list[str], *, as_json: bool) -> None:
        """For what only a plan shows, such as a table that ends within the lift."""
        self._repeat((), lacking, as_json)

    def _repeat(self, findings: tuple[str, ...], lacking: list[str], as_json: bool) -> None:
        repeat_findings(findings)
        if self.strict and (findings or lacking):
            for each in lacking:
                say(f"NOT CHECKED: {each}")
            say("REFUSED: --strict allows no finding, and no check that lacks its data.")
            if as_json:
                show_json({"passed": False, "ending": "refused", "not_checked": lacking})
            raise typer.Exit(1)
