"""What the two kinds of report have in common, and the writing of the page."""

import importlib.metadata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ballast_console._process import write_ours
from ballast_console._web._pages import asset_text, number, page_template, ship_layout
from ballast_console._web._report._history import ATTITUDE, Extreme, Sample
from ballast_core._files import findings_of
from ballast_core.vessel import Pose, Scenario
from ballast_core.wire import Outcome

_PACKAGE = "ballast_console._web._report"
_DIGITS = {"time_s": 1, "slew_deg": 2, "radius_m": 2, "hook_t": 1, "tanks_t": 1}
# Less than this share of a tank is gauge noise or a rounding, not ballasting.
_IDLE_SHARE = 0.005
_UNLESS_GIVEN = {"is_log": False, "has_controller": True, "overlay": None}


class Verdict(NamedTuple):
    tone: Literal["good", "bad", "unsure"]
    word: str
    sentence: str
    details: Sequence[str]
    basis: str


class Figure(NamedTuple):
    label: str
    value: str
    note: str = ""
    broken: bool = False


@dataclass(frozen=True)
class ReportStep:
    """A row of the plan table."""

    pose: Pose
    changes_t: Mapping[str, float]
    tanks_t: Mapping[str, float]
    outcome: Outcome
    selected: Sequence[str]
    front: Sequence[Outcome]
    time_s: float | None = None
    reason: str = ""
    shortfall: str | None = None
    transfers: Sequence[Any] = ()


def attitude_figures(scenario: Scenario, extremes: Mapping[str, Extreme]) -> list[Figure]:
    """The heel, trim and draught furthest from their targets, beside their tolerances."""
    words = (
        ("Largest heel", "°", (" to port", " to stbd")),
        ("Largest trim", "°", (" by head", " by stern")),
        ("Furthest draught", " m", ("", "")),
    )
    figures = []
    target = scenario.target
    limits = zip(ATTITUDE, words, target.values, target.tolerances, strict=True)
    for key, (label, unit, sides), usual_aim, usual_tolerance in limits:
        value, aim, tolerance = extremes.get(key, (None, usual_aim, usual_tolerance))
        allowed = f"allowed {aim:.4g} ± {tolerance:.4g}{unit}".replace("allowed 0 ", "allowed ")
        if value is None:
            figures.append(Figure(label, "no data", allowed))
            continue
        side = sides[value < 0] if round(value, 2) else ""
        broken = abs(value - aim) > tolerance + 1e-6
        figures.append(Figure(label, f"{number(abs(value), 2)}{unit}{side}", allowed, broken))
    return figures


def write_page(
    path: Path, scenario: Scenario, samples: list[Sample], steps: list[ReportStep], **parts: Any
) -> None:
    """`parts` go to the template; the one named `script_data` goes to report.js."""
    layout = ship_layout(scenario)
    tanks = _tank_rows(layout["tanks"], samples)
    index = {tank["name"]: i for i, tank in enumerate(layout["tanks"])}
    data: dict[str, Any] = {
        "ship": layout,
        "samples": {
            key: [_rounded(sample[key], _DIGITS.get(key, 4)) for sample in samples]
            for key in (samples[0] if samples else ())
        },
        "steps": [
            {
                "selected": [index[name] for name in step.selected if name in index],
                "changes_t": [_rounded(step.changes_t.get(name), 1) for name in index],
                "targets_t": [
                    _rounded(step.tanks_t.get(name), 1) if name in step.changes_t else None
                    for name in index
                ],
                "chosen": _point(step.outcome),
                "front": [_point(outcome) for outcome in step.front],
            }
            for step in steps
        ],
        "used": [i for i, tank in enumerate(tanks) if tank["used"]],
        "curves": parts["checks"].curves,
        **parts.pop("script_data"),
    }
    if other := data.get("other"):
        data["other"] = {key: _rounded(each, _DIGITS.get(key, 4)) for key, each in other.items()}
    page = page_template(_PACKAGE, "report.html").render(
        scenario=scenario,
        findings=findings_of(scenario),
        steps=steps,
        tanks=tanks,
        has_samples=bool(samples),
        data=data,
        version=importlib.metadata.version("craneballast"),
        asset=lambda name: asset_text(_PACKAGE, name),
        **_UNLESS_GIVEN | parts,
    )
    write_ours(path, page, '<meta name="generator" content="craneballast', "a report")


def _tank_rows(tanks: list[dict[str, Any]], samples: list[Sample]) -> list[dict[str, Any]]:
    pumped = {end for sample in samples for ends in sample["transfers"] for end in ends}
    rows = []
    for index, tank in enumerate(tanks):
        held_t = [tonnes for each in samples if (tonnes := each["tanks_t"][index]) is not None]
        start_t, end_t = (held_t[0], held_t[-1]) if held_t else (None, None)
        change_t = held_t[-1] - held_t[0] if held_t else None
        changed = abs(change_t or 0) > _IDLE_SHARE * tank["capacity_t"]
        used = changed or index in pumped
        rows.append(tank | {"start_t": start_t, "end_t": end_t, "change_t": change_t, "used": used})
    return rows


def _point(outcome: Outcome) -> Any:
    return _rounded([outcome.water_moved_t, *(getattr(outcome, key) for key in ATTITUDE)], 3)


def _rounded(value: Any, digits: int) -> Any:
    if isinstance(value, list | tuple):
        return [_rounded(each, digits) for each in value]
    if isinstance(value, float):
        value = round(value, digits)
        return int(value) if value.is_integer() else value
    return value
