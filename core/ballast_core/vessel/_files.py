"""Read vessel and scenario files."""

import csv
from pathlib import Path
from typing import Literal

from ballast_core._errors import InputError
from ballast_core.vessel._scenario import Lift, Scenario
from ballast_core.vessel._shipped import find_scenario
from ballast_core.vessel._spec import Name, SpecT, read_toml, validate
from ballast_core.vessel._vessel import HydrostaticRow, Particulars, Tank, Vessel, Weight


class VesselFile(Particulars):
    format: Literal[1]
    hydrostatics: Name
    hull: Name | None = None
    tanks: Name
    weights: Name


class ScenarioFile(Lift):
    format: Literal[1]
    vessel: Name


def load_vessel(path: str | Path) -> Vessel:
    """Read a vessel file and the tables that it names. Raises InputError."""
    path = Path(path)
    file = validate(VesselFile, read_toml(path), path)
    data = {key: getattr(file, key) for key in Particulars.model_fields}
    data["tanks"] = _rows(Tank, path.parent / file.tanks)
    data["weights"] = _rows(Weight, path.parent / file.weights)
    data["hydrostatics"] = _rows(HydrostaticRow, path.parent / file.hydrostatics)
    return validate(Vessel, data, path)


def load_scenario(path_or_name: str | Path | None = None) -> Scenario:
    """Read a scenario by path or shipped name; by default the reference lift. Raises InputError."""
    path = find_scenario(path_or_name)
    file = validate(ScenarioFile, read_toml(path), path)
    data = {key: getattr(file, key) for key in Lift.model_fields}
    return validate(Scenario, {**data, "vessel": load_vessel(path.parent / file.vessel)}, path)


def _rows(model: type[SpecT], path: Path) -> list[SpecT]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = [
                {key: cell if key == "name" else float(cell) for key, cell in row.items()}
                for row in csv.DictReader(file)
            ]
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
    return [validate(model, row, f"{path}: row {n}") for n, row in enumerate(rows, 2)]
