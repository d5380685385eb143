"""Save a run that was worked by hand as a scenario."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tomli_w

from ballast_console._process import write_ours
from ballast_core import InputError
from ballast_core._model import Instruction, find_scenario, shipped_folder
from ballast_core.vessel import Scenario, load_scenario

SAVED_MARK = "# Worked by hand on the craneballast bench"
_OWN_KEYS = {"seed", "faults", "instructor"}


def scenario_text(
    scenario: Scenario,
    source: Path | None,
    instructions: Sequence[Instruction],
    folder: Path | None,
) -> str:
    """It extends `source`, by a path from `folder` if that is known. Raises InputError."""
    if source is None:
        raise InputError("only a lift whose scenario was given as a file or a name can be saved")
    if load_scenario(source).model_dump(exclude=_OWN_KEYS) != scenario.model_dump(
        exclude=_OWN_KEYS
    ):
        raise InputError(f"{source}: is no longer the scenario that was run")
    script = sorted((*scenario.instructor, *instructions), key=lambda each: each.at_s)
    keys: dict[str, Any] = {
        "format": 1,
        "name": f"{scenario.name[:180]}, worked by hand",
        "extends": extends_reference(source.resolve(), folder),
        "seed": scenario.seed,
    }
    lines = [SAVED_MARK, tomli_w.dumps(keys)]
    for table, rows in (("faults", scenario.faults), ("instructor", script)):
        lines += [f"[[{table}]]\n{_row(row.model_dump(exclude_none=True))}" for row in rows]
    return "\n".join(lines)


def save_scenario(
    path: Path, scenario: Scenario, source: Path | None, instructions: Sequence[Instruction]
) -> None:
    if source and path.resolve() == source.resolve():
        raise InputError(f"{path}: is the scenario that was run; give another name")
    text = scenario_text(scenario, source, instructions, path.resolve().parent)
    write_ours(path, text, SAVED_MARK, "a saved run")


def _row(keys: dict[str, Any]) -> str:
    """The weather as dotted keys, since a table of its own would not belong to this row."""
    weather = tomli_w.dumps(keys.pop("weather", {})).splitlines(keepends=True)
    return tomli_w.dumps(keys) + "".join(f"weather.{line}" for line in weather)


def extends_reference(source: Path, folder: Path | None) -> str:
    """How a scenario in `folder` names `source`."""
    shipped = source.is_relative_to(shipped_folder() / "scenarios")
    if shipped and find_scenario(source.stem, folder or Path()).resolve() == source:
        return source.stem
    try:
        return Path(os.path.relpath(source, folder) if folder else source).as_posix()
    except ValueError:  # on another drive
        return source.as_posix()
