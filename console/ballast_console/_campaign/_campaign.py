"""A campaign's folder: what was asked, each lift's result, and a scenario for each failure."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, TypeVar

import tomli_w
from pydantic import BaseModel, ValidationError

from ballast_console._bench import silent_excursion, unmet
from ballast_console._campaign._draw import FORMAT, draw, with_keys
from ballast_console._campaign._faults import Keys, misleads_a_lone_inclinometer
from ballast_console._campaign._troubles import trouble_of
from ballast_console._running import run_lift
from ballast_controller.control import ControllerSettings
from ballast_controller.control._alarms import GUARD_ALARMS
from ballast_core import InputError
from ballast_core._files import scenario_keys
from ballast_core._model import shipped_folder, validate
from ballast_core.vessel import Scenario

_NO_FAULT, _PAIR = "none", "two_faults"

ItemT = TypeVar("ItemT")


class LiftRecord(BaseModel):
    """One line of results.jsonl."""

    lift: int
    fault: str
    failures: list[str]
    completed: bool
    in_tolerance: bool
    silent_excursion: bool
    overfills: int
    stale_commands_obeyed: int
    alarms: list[str]
    max_heel_deg: float
    water_moved_t: float
    lift_time_s: float
    drawn: Keys
    holds: int = 0
    lone_inclinometer: bool = False
    """Its only inclinometer misled it: a silent excursion is counted apart, and is no failure."""
    shut_in_pumps: int = 0
    unannounced_t: float = 0.0
    pump_starts: int = 0
    harms: list[str] = []
    asked_holds: int = 0
    """Those of its holds that the drawn operator asked for."""


class _CampaignHeader(BaseModel):
    format: Literal[1, 2, 3]
    scenario: str
    seed: int
    planner: str
    fingerprint: str


def run_one(
    bases: Sequence[Scenario], planner: str, seed: int, version: int, number: int
) -> LiftRecord:
    base = _turn(bases, number)
    keys = draw(base, seed, number, version)
    if lone := misleads_a_lone_inclinometer(with_keys(base, keys)):
        keys["expect"] |= {"completed": "either", "in_tolerance": "either"}
    scenario = with_keys(base, keys)
    settings = ControllerSettings.model_validate({"planning": {"planner": planner}})
    result = run_lift(scenario, settings)
    # A fault that was drawn for after the lift's end is no part of it, and tests nothing.
    begun = [fault for fault in result.faults if fault.onset_s is not None]
    # To any controller, a lone inclinometer's error is a true angle, which it rightly pumps for.
    harms = [harm for harm in result.harms if not (lone and harm.kind.startswith(("heel", "trim")))]
    result = result.model_copy(update={"faults": begun, "harms": harms})
    own = {"failures", "alarms", "harms"}
    kinds = [*(fault.kind for fault in scenario.faults), *trouble_of(scenario)] or [_NO_FAULT]
    return LiftRecord(
        lift=number,
        fault=_PAIR if len(kinds) > 1 else kinds[0],
        lone_inclinometer=lone,
        failures=unmet(scenario.expect, result),
        silent_excursion=silent_excursion(result),
        alarms=list(dict.fromkeys(alarm.code for alarm in result.alarms)),
        harms=[harm.kind for harm in harms],
        asked_holds=sum(each.action == "hold" for each in scenario.operator),
        drawn=keys,
        **result.model_dump(include=set(LiftRecord.model_fields) - own),
    )


def _turn(items: Sequence[ItemT], number: int) -> ItemT:
    """The scenarios of a campaign take turns."""
    return items[(number - 1) % len(items)]


class Campaign:
    """Opens a folder anew, or where an interrupted campaign left it. Raises InputError."""

    def __init__(
        self,
        folder: Path,
        paths: Sequence[Path],
        bases: Sequence[Scenario],
        seed: int,
        planner: str,
    ) -> None:
        self.folder, self._base_keys = folder, [scenario_keys(path) for path in paths]
        self.records: dict[int, LiftRecord] = {}
        self.version: int = FORMAT
        # Defaults are left out, so that a key added in a later release does not change it.
        stated = "".join(base.model_dump_json(exclude_defaults=True) for base in bases)
        header = _CampaignHeader(
            format=3,
            scenario="; ".join(base.name for base in bases),
            seed=seed,
            planner=planner,
            fingerprint=hashlib.sha256(stated.encode()).hexdigest(),
        )
        header_path, self._results = folder / "campaign.json", folder / "results.jsonl"
        if header_path.is_file() and header_path.stat().st_size:
            self._resume(header_path, header)
        elif self._results.exists():
            raise InputError(f"{folder}: has a results.jsonl but no campaign; give another --out")
        else:
            folder.mkdir(parents=True, exist_ok=True)
            header_path.write_text(f"{header.model_dump_json(indent=2)}\n", encoding="utf-8")

    def _resume(self, path: Path, header: _CampaignHeader) -> None:
        try:
            data = json.loads(path.read_bytes())
        except ValueError as error:
            raise InputError(f"{path}: not valid JSON: {error}") from None
        if isinstance(data, dict) and type(data.get("format")) is int and data["format"] > FORMAT:
            raise InputError(f"{path}: format {data['format']} is newer; upgrade craneballast")
        earlier = validate(_CampaignHeader, data, path)
        self.version = earlier.format
        for key in ("seed", "planner", "fingerprint"):
            if getattr(earlier, key) != getattr(header, key):
                other = "scenario or vessel" if key == "fingerprint" else key
                raise InputError(
                    f"{self.folder}: its campaign has another {other}; give another --out"
                )
        if not self._results.exists():
            return
        *lines, torn = self._results.read_bytes().split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    record = LiftRecord.model_validate_json(line)
                    self.records[record.lift] = record
            except ValidationError:
                raise InputError(f"{self._results}: line {number} is damaged; delete it") from None
        if torn:  # by a kill in mid-line: that lift runs again
            os.truncate(self._results, self._results.stat().st_size - len(torn))

    def add(self, record: LiftRecord) -> None:
        if record.failures:  # first, so that no recorded failure lacks its scenario
            self._write_failure(record)
        with self._results.open("a", encoding="utf-8", newline="\n") as file:
            file.write(f"{record.model_dump_json()}\n")
        self.records[record.lift] = record

    def failure_path(self, record: LiftRecord) -> Path:
        return self.folder / "failures" / f"lift-{record.lift:04}.toml"

    def _write_failure(self, record: LiftRecord) -> None:
        path, keys = self.failure_path(record), _turn(self._base_keys, record.lift) | record.drawn
        keys["vessel"] = _reference(Path(keys["vessel"]), path.parent)
        if "criteria" in keys:
            keys["criteria"] = [_reference(Path(each), path.parent) for each in keys["criteria"]]
        notes = "".join(f"# {ascii(failure)[1:-1]}\n" for failure in record.failures)
        path.parent.mkdir(exist_ok=True)
        path.write_text(notes + tomli_w.dumps(keys), encoding="utf-8")

    def summary(self, lifts: int) -> dict[str, Any]:
        records = [self.records[k] for k in range(1, lifts + 1) if k in self.records]
        by_fault: dict[str, Counter[str]] = {}
        for record in sorted(records, key=lambda each: (each.fault != _NO_FAULT, each.fault)):
            by_fault.setdefault(record.fault, Counter()).update(
                lifts=1,
                completed=int(record.completed),
                alarmed=int(bool(record.alarms)),
                excursions=int(not record.in_tolerance),
                silent_excursions=int(record.silent_excursion and not record.lone_inclinometer),
                lone_inclinometer_excursions=int(
                    record.silent_excursion and record.lone_inclinometer
                ),
                held=int(held := record.holds > record.asked_holds),
                clean=int(record.completed and not (held or record.alarms)),
                harmed=int(bool(record.harms or record.overfills)),
                guard_stops=int(not GUARD_ALARMS.keys().isdisjoint(record.alarms)),
                shut_in_pumps=record.shut_in_pumps,
                silent_transfers=int(bool(record.unannounced_t)),
                overfills=record.overfills,
                stale_commands_obeyed=record.stale_commands_obeyed,
                failed=int(bool(record.failures)),
            )
        totals: Counter[str] = Counter()
        for counts in by_fault.values():
            totals.update(counts)
        failures = [
            {"lift": r.lift, "failures": r.failures, "scenario": str(self.failure_path(r))}
            for r in records
            if r.failures
        ]
        passed = len(records) == lifts and not failures
        found = {"format": 1, "passed": passed, "lifts": 0, **totals, "by_fault": by_fault}
        return found | {"failures": failures, "out": str(self.folder)}


def _reference(path: Path, folder: Path) -> str:
    """How a scenario in `folder` names `path`: by its shipped name, or else relatively."""
    if path.resolve().is_relative_to(shipped_folder().resolve()):
        return path.parent.name if path.name == "vessel.toml" else path.stem
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()
