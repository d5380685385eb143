"""Find the scenarios of a test, and write the JUnit file."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from ballast_console._process import write_ours, xml_text
from ballast_core import InputError
from ballast_core._files import keys_in
from ballast_core._model import find_scenario, shipped_folder
from ballast_core.vessel import Scenario, load_scenario
from ballast_simulator import RunResult

JUNIT_MARK = "<testsuite"
_SHIPPED_SUITES = {"faults": "scenarios/faults", "conformance": "conformance"}


class Case(NamedTuple):
    name: str
    path: Path
    scenario: Scenario
    out: Path | None


class CaseResult(NamedTuple):
    name: str
    failures: list[str]
    result: RunResult
    wall_s: float
    folder: Path | None


def find_cases(arguments: Sequence[str], out: Path | None) -> list[Case]:
    """Every scenario is read before any runs. Raises InputError."""
    paths: dict[str, Path] = {}
    for argument in arguments or ("faults",):
        folder = Path(argument)
        if argument in _SHIPPED_SUITES and not (arguments and folder.exists()):
            folder = shipped_folder() / _SHIPPED_SUITES[argument]
        if folder.is_dir():
            found = [path for path in sorted(folder.rglob("*.toml")) if _is_scenario(path)]
            if not found:
                raise InputError(f"{folder}: holds no scenario")
            names = [path.relative_to(folder).with_suffix("").as_posix() for path in found]
        else:
            found = [find_scenario(argument)]
            names = [found[0].stem]
        for name, path in zip(names, found, strict=True):
            paths[name if paths.get(name, path) == path else f"{name}-{len(paths) + 1}"] = path
    return [
        Case(name, path, load_scenario(path), out and out / name) for name, path in paths.items()
    ]


def _is_scenario(path: Path) -> bool:
    """Vessels, criteria and tag maps may lie in the same folder."""
    if path.name == "pyproject.toml":
        return False
    return not {"extends", "target", "moves", "expect", "ballast_t"}.isdisjoint(keys_in(path))


def write_junit(path: Path, cases: Sequence[Case], outcomes: Sequence[CaseResult]) -> None:
    by_name = {outcome.name: outcome for outcome in outcomes}
    counts = {
        "tests": str(len(cases)),
        "failures": str(sum(bool(outcome.failures) for outcome in outcomes)),
        "errors": str(len(cases) - len(outcomes)),
        "time": f"{sum(outcome.wall_s for outcome in outcomes):.3f}",
    }
    root = ElementTree.Element("testsuites", counts, name="craneballast")
    suite = ElementTree.SubElement(root, "testsuite", counts, name="craneballast", skipped="0")
    for case in cases:
        entry = ElementTree.SubElement(
            suite, "testcase", classname="scenarios", name=xml_text(case.name)
        )
        if (outcome := by_name.get(case.name)) is None:
            ElementTree.SubElement(entry, "error", message="The test was interrupted before it.")
            continue
        entry.set("time", f"{outcome.wall_s:.3f}")
        if outcome.failures:
            failure = ElementTree.SubElement(
                entry, "failure", message=xml_text(outcome.failures[0])
            )
            failure.text = xml_text("\n".join(outcome.failures))
        summary = outcome.result.model_dump_json(indent=1, exclude={"steps"})
        ElementTree.SubElement(entry, "system-out").text = xml_text(summary)
    ElementTree.indent(root)
    text = '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode")
    write_ours(path, f"{text}\n", JUNIT_MARK, "a JUnit file")
