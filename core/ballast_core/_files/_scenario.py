"""Read a scenario file, and those that it extends."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from ballast_core._errors import InputError
from ballast_core._files._load import as_list, keys_in, read_vessel, vessel_file
from ballast_core._files._scenario_findings import lift_remarks, misplaced
from ballast_core._files._scenario_loading import (
    TankContents,
    WeightChange,
    changed_weights,
    filled,
)
from ballast_core._files._scenario_start import StartFrom, as_left, lift_end, without_lifted
from ballast_core._files._scenario_tide import read_tide_table
from ballast_core._model import (
    DEFAULT,
    Lift,
    Scenario,
    Spec,
    Vessel,
    beside,
    find_criteria,
    find_scenario,
    find_vessel,
    load_criteria,
    read_toml,
    validate,
)
from ballast_core._tables import Doubt

_MAX_EXTENDS, _MAX_EARLIER = 8, 50
# What a scenario does not take from one that it extends, if it starts where a lift ended.
_START_KEYS = ("start_from", "ballast_t", "contents", "weights", "crane")


class _References(Spec):
    format: Literal[1]
    extends: str | None = Field(None, description="A scenario whose keys serve as defaults")
    vessel: str = Field(description="A path relative to this file, or a shipped vessel's name")
    criteria: tuple[str, ...] = Field((DEFAULT,), description="Paths or shipped names")

    _one_or_more = field_validator(
        "criteria", mode="before", json_schema_input_type=str | list[str]
    )(as_list)


class ScenarioFile(Lift, _References):
    """A lift on a vessel."""

    start_from: StartFrom | None = None
    weights: tuple[WeightChange, ...] = Field((), description="Changes to the vessel's weights")
    contents: dict[str, TankContents] = Field({}, description="Of any tank, in any measure")


def load_scenario(path_or_name: str | Path | None = None) -> Scenario:
    """Read a scenario by path or shipped name; by default the reference lift. Raises InputError."""
    return read_scenario(find_scenario(path_or_name), [])


def read_scenario(path: Path, notes: list[str]) -> Scenario:
    """Adds to `notes` what there is to say of its files; each `Doubt` is kept on its vessel."""
    scenario, _ = _read(path, notes, 0)
    vessel = _with_doubts(scenario.vessel, lift_remarks(scenario), notes)
    return scenario.model_copy(update={"vessel": vessel})


def _with_doubts(vessel: Vessel, remarks: Iterable[str], notes: list[str]) -> Vessel:
    said = list(remarks)
    notes += said
    doubts = (*vessel.doubts, *(str(each) for each in said if isinstance(each, Doubt)))
    return vessel.model_copy(update={"doubts": doubts})


def _read(path: Path, notes: list[str], depth: int) -> tuple[Scenario, set[str]]:
    """The scenario, and the names of its weights that are loads which earlier lifts landed."""
    keys, landed, earlier = scenario_keys(path), set[str](), None
    if "start_from" in keys:
        if depth >= _MAX_EARLIER:
            raise InputError(f"{path}: start_from: the lifts start from each other in a circle")
        start = validate(StartFrom, keys["start_from"], f"{path}: start_from")
        earlier, landed = _read(Path(start.scenario), [], depth + 1)
        end = lift_end(start, earlier, notes)
        if isinstance(crane := keys.get("crane", {}), dict):
            keys["crane"] = end.crane | crane
    file = _scenario_file(keys, path)
    vessel, tonnes = read_vessel(Path(file.vessel), notes), {}
    if earlier:
        vessel = as_left(vessel, earlier.vessel, end.deck, landed, path)
        # The water that is aboard keeps its mass, wherever the ship floats now.
        tonnes = end.tanks_t | earlier.liquids_t
    if both := file.contents.keys() & file.ballast_t.keys():
        raise InputError(f"{path}: {min(both)!r} is in both ballast_t and contents")
    vessel, stated_t = filled(vessel, file.contents, file.ballast_t_m3, path)
    tonnes |= stated_t
    weights = changed_weights(vessel.weights, file.weights, path)
    if landed:
        weights = without_lifted(weights, landed, vessel.crane, file, path)
    vessel = _with_doubts(vessel, misplaced(vessel, weights, file.weights), notes)
    others = {tank.name for tank in vessel.other_tanks}
    data = {key: getattr(file, key) for key in Lift.model_fields}
    data["ballast_t"] = {k: t for k, t in tonnes.items() if k not in others} | file.ballast_t
    data["liquids_t"] = {k: t for k, t in tonnes.items() if k in others}
    data["vessel"] = vessel
    if file.weights or earlier:
        data["vessel"] = validate(Vessel, dict(vessel) | {"weights": weights}, path)
    data["criteria"] = load_criteria(*map(find_criteria, file.criteria))
    return validate(Scenario, data, path), landed


def _scenario_file(keys: dict[str, Any], path: Path) -> ScenarioFile:
    """If its vessel's keys are faulty too, one error lists both files' faults."""
    try:
        return validate(ScenarioFile, keys, path)
    except InputError as own:
        try:
            if isinstance(keys.get("vessel"), str):
                vessel_file(Path(keys["vessel"]))
        except InputError as vessels:
            raise InputError(f"{own}\n{vessels}") from None
        raise


def _follow_paths(data: dict[str, Any], folder: Path) -> None:
    if isinstance(data.get("vessel"), str):
        data["vessel"] = str(find_vessel(data["vessel"], folder))
    if isinstance(names := as_list(data.get("criteria")), list):
        data["criteria"] = [str(find_criteria(str(name), folder)) for name in names]
    if isinstance(start := data.get("start_from"), dict):
        for key in ("scenario", "plan", "run"):
            if isinstance(name := start.get(key), str):
                found = find_scenario(name, folder) if key == "scenario" else beside(folder, name)
                start[key] = str(found.absolute())
    if isinstance(tide := data.get("tide"), dict) and isinstance(tide.get("table"), str):
        tide["table"] = read_tide_table(beside(folder, tide["table"]))


def scenario_keys(path: Path, depth: int = 0) -> dict[str, Any]:
    """A scenario file's keys over those of the one that it extends, with its paths followed."""
    if not keys_in(path).isdisjoint(("length_m", "length_ft")):
        raise InputError(f"{path}: is a vessel, but a scenario is needed")
    data = read_toml(path)
    try:
        _follow_paths(data, path.parent)
        if not isinstance(data.get("extends"), str):
            return data
        base_path = find_scenario(data.pop("extends"), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if depth >= _MAX_EXTENDS:
        raise InputError(f"{path}: extends: the scenarios extend each other in a circle")
    base = scenario_keys(base_path, depth + 1)
    if "start_from" in data:
        base = {key: value for key, value in base.items() if key not in _START_KEYS}
    for own, other in (("contents", "ballast_t"), ("ballast_t", "contents")):
        if isinstance(data.get(own), dict) and isinstance(base.get(other), dict):
            base[other] = {
                name: held for name, held in base[other].items() if name not in data[own]
            }
    if isinstance(data.get("weights"), list) and isinstance(base.get("weights"), list):
        data["weights"] = base["weights"] + data["weights"]
    merged = {
        key: base[key] | value
        for key, value in data.items()
        if isinstance(value, dict) and isinstance(base.get(key), dict)
    }
    return base | data | merged
