"""A suite's report: one file that opens offline and prints, for someone who was not there."""

import csv
import hashlib
import importlib.metadata
import os
import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ballast_console._bench._suite import Case, CaseResult
from ballast_console._bench._verdict import findings
from ballast_console._process import write_ours
from ballast_console._running import RECORDING, REPORT, TIMELINE
from ballast_console._web._pages import asset_text, page_template
from ballast_core import InputError
from ballast_core.wire import CranePermit, PumpCommand, Recording

_MARK = '<meta name="generator" content="craneballast'
_PACKAGE = "ballast_console._bench"
_PLOTTED = ("time_s", "slew_deg", "hook_t", "heel_deg", "trim_deg")
# More rows than a printed plot has dots.
_MOST_ROWS = 2000


def write_suite_report(
    path: Path,
    cases: Sequence[Case],
    outcomes: Sequence[CaseResult],
    *,
    target: str,
    target_version: str | None,
    digests: Mapping[str, str],
) -> None:
    by_name = {outcome.name: outcome for outcome in outcomes}
    tests = [_test(case, by_name.get(case.name), path.parent) for case in cases]
    page = page_template(_PACKAGE, "suite.html").render(
        tests=tests,
        passed=sum(test["verdict"] == "Passed" for test in tests),
        version=importlib.metadata.version("craneballast"),
        python=f"Python {platform.python_version()} on {platform.system()} {platform.machine()}",
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        target=target,
        target_version=target_version,
        digests=digests,
        plots=[test["plot"] for test in tests],
        asset=lambda name: asset_text(_PACKAGE, name),
    )
    write_ours(path, page, _MARK, "a report")


def _test(case: Case, outcome: CaseResult | None, beside: Path) -> dict[str, Any]:
    scenario, expect = case.scenario, case.scenario.expect
    test = {
        "name": case.name,
        "scenario": scenario,
        "purpose": (expect and expect.purpose) or scenario.name,
        "digest": hashlib.sha256(scenario.model_dump_json().encode()).hexdigest()[:16],
        "verdict": "Not run",
        "outcome": outcome,
        "plot": None,
        "link": None,
    }
    if outcome is None:
        return test
    rows = findings(expect, outcome.result)
    test |= {"verdict": "Failed" if outcome.failures else "Passed", "findings": rows}
    test["remarks"] = [each for each in outcome.failures if all(each != r.failure for r in rows)]
    if folder := outcome.folder:
        with suppress(OSError, ValueError, InputError):  # as after a full disk, which was told
            onsets_s = [each.onset_s for each in outcome.result.faults if each.onset_s is not None]
            plot = {"target": scenario.target.model_dump(mode="json"), "onsets_s": onsets_s}
            test["plot"] = plot | _motion(folder) | _commands(folder)
            test["link"] = quote(Path(os.path.relpath(folder / REPORT, beside)).as_posix())
    return test


def _motion(folder: Path) -> dict[str, list[float]]:
    with (folder / TIMELINE).open(encoding="utf-8", newline="") as file:
        rows = [[float(row[key]) for key in _PLOTTED] for row in csv.DictReader(file)]
    rows = rows[:: len(rows) // _MOST_ROWS + 1]
    return {key: [row[k] for row in rows] for k, key in enumerate(_PLOTTED)}


def _commands(folder: Path) -> dict[str, list[tuple[float, int]]]:
    """Each change of the pumps commanded, and of the fastest permit in percent of full speed."""
    changes: dict[str, list[tuple[float, int]]] = {"permit": [(0.0, 0)], "pumps": [(0.0, 0)]}
    for path in sorted(folder.glob(RECORDING.replace(".", "*.")), key=lambda p: (len(p.name), p)):
        recording = Recording(path)
        full, until_s = recording.scenario.vessel.crane.max_rates, dict.fromkeys(changes, 0.0)
        for tick in recording:
            now = {key: 0 for key, last_s in until_s.items() if tick.time_s >= last_s}
            for each in tick.outbox:
                if isinstance(each, CranePermit):
                    share = max(
                        max(ways) / most for ways, most in zip(each.speeds, full, strict=True)
                    )
                    key, value = "permit", round(100 * min(share, 1.0))
                elif isinstance(each, PumpCommand):
                    key, value = "pumps", sum(one.running for one in each.line_ups.values())
                else:
                    continue
                now[key], until_s[key] = value, tick.time_s + each.valid_for_s
            for key, value in now.items():
                if value != changes[key][-1][1]:
                    changes[key].append((tick.time_s, value))
    return changes
