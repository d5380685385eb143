"""Stability and strength at each step of a report, and the curves of the worst steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ballast_console._web._pages import gauge_noise_t
from ballast_core._model import Floats
from ballast_core._stability import tightness
from ballast_core.vessel import Check, Pose, Scenario, Ship, Stability

# Rows of the table of margins. A log has far more moments, which the chart shows.
_MOST_STEPS = 60


class Condition(NamedTuple):
    label: str
    pose: Pose
    tanks_t: Sequence[float]
    move: int
    time_s: float = 0.0


class Row(NamedTuple):
    """One check: its worst step, and its result at every step."""

    mark: str
    """A letter that heads its column; empty for a check that was never made."""
    name: str
    unit: str
    value: float | None
    bound: float | None
    margin: float | None
    digits: int
    where: str
    status: str
    note: str
    cells: Sequence[Check]


@dataclass
class Checks:
    basis: str
    conditions: Sequence[Condition] = ()
    rows: list[Row] = field(default_factory=list)
    curves: list[dict[str, Any]] = field(default_factory=list)

    @property
    def failed(self) -> list[str]:
        return [row.name for row in self.rows if row.status == "failed"]

    @property
    def listed(self) -> list[int]:
        """The places of an even choice of the conditions, and of each check's worst."""
        stride = math.ceil(len(self.conditions) / _MOST_STEPS) or 1
        worst, last = {row.where for row in self.rows}, len(self.conditions) - 1
        return [
            place
            for place, each in enumerate(self.conditions)
            if not place % stride or place == last or each.label in worst
        ]

    def through_time(self) -> dict[str, Any]:
        """For report.js: each check's margin as a share of its limit."""
        return {
            "time_s": [each.time_s for each in self.conditions],
            "lines": [
                {"name": row.name, "percent": [_spare_percent(cell) for cell in row.cells]}
                for row in self.rows
                if row.mark and row.bound
            ],
        }

    @property
    def sentence(self) -> str:
        if self.failed:
            return f"Checks that failed: {', '.join(self.failed)}."
        passed = sum(row.status == "passed" for row in self.rows)
        if not passed:
            return "Stability and strength were not checked."
        if passed == len(self.rows):
            return f"All {passed} stability and strength checks passed."
        rest = len(self.rows) - passed
        return f"Of the stability and strength checks, {passed} passed and {rest} lack data."


def _spare_percent(check: Check) -> float | None:
    if check.margin is None or not check.bound or not math.isfinite(check.margin / check.bound):
        return None
    return round(100 * check.margin / abs(check.bound), 1)


def check_conditions(
    scenario: Scenario,
    conditions: Sequence[Condition],
    basis: str,
    *,
    gauged: bool,
    true: bool = False,
    known: Sequence[Sequence[Check]] = (),
) -> Checks:
    """With `gauged`, the contents are readings, whose noise must not wet every empty tank.

    With `true`, the ship is the simulated one, with the ways in which it differs from its file.
    A plan's checks are `known` already, at their worst within each step.
    """
    if not conditions:
        return Checks("Not checked: there is no moment with every tank and the crane known.")
    ship, stability = Ship(scenario), Stability(scenario, errors=scenario.plant if true else None)
    dry_t = gauge_noise_t(scenario, ship) if gauged else 0.0
    inner_m, outer_m = scenario.vessel.crane.reach_m
    states = []
    for _, (slew_deg, radius_m, hook_t), tanks_t, *_ in conditions:
        held_t = np.minimum(tanks_t, ship.tanks.capacity_t)
        pose = Pose(slew_deg, min(max(radius_m, inner_m), outer_m), max(hook_t, 0.0))
        states.append((np.where(held_t > dry_t, held_t, 0.0), pose))
    results = known or [
        stability.during(condition.move).checks(*state)
        for state, condition in zip(states, conditions, strict=True)
    ]
    checks = Checks(basis, conditions)
    for cells in zip(*results, strict=True):
        marked = sum(bool(row.mark) for row in checks.rows)
        checks.rows.append(_row(cells, conditions, marked))
    checks.curves = [
        *_righting_curve(stability, states, conditions),
        *_girder_curves(stability, states, conditions),
    ]
    return checks


def _row(cells: Sequence[Check], conditions: Sequence[Condition], number: int) -> Row:
    place = min(range(len(cells)), key=lambda each: tightness(cells[each]))
    worst = cells[place]
    made = any(cell.status != "not checked" for cell in cells)
    size = max(
        abs(each)
        for each in (0.0, worst.value, worst.bound)
        if each is not None and math.isfinite(each)
    )
    return Row(
        mark=chr(ord("A") + number % 26) * (1 + number // 26) if made else "",
        name=worst.name[:1].upper() + worst.name[1:],
        unit=worst.unit,
        value=worst.value,
        bound=worst.bound,
        margin=worst.margin,
        digits=0 if size >= 1000 else 3 if "rad" in worst.unit else 2,
        where=conditions[place].label if made else "",
        status=worst.status,
        note=worst.note or "",
        cells=cells,
    )


def _line(name: str, role: str, x: Any, y: Any) -> dict[str, Any]:
    along, values = (np.round(np.asarray(each, float), 4).tolist() for each in (x, y))
    return {"name": name, "role": role, "x": along, "y": [None if v != v else v for v in values]}


def _righting_curve(
    stability: Stability, states: list[tuple[Floats, Pose]], conditions: Sequence[Condition]
) -> list[dict[str, Any]]:
    curves = [
        (curve, condition.label)
        for state, condition in zip(states, conditions, strict=True)
        if (curve := stability.during(condition.move).righting(*state)) is not None
    ]
    if not curves:
        return []
    curve, label = min(curves, key=lambda each: np.max(each[0].gz_m))
    return [
        {
            "title": "Righting lever GZ",
            "note": f"m, at its lowest ({label})",
            "x_title": "Heel, °",
            "lines": [_line("GZ", "main", curve.heel_deg, curve.gz_m)],
        }
    ]


def _girder_curves(
    stability: Stability, states: list[tuple[Floats, Pose]], conditions: Sequence[Condition]
) -> list[dict[str, Any]]:
    girders = [
        (girder, condition.label)
        for state, condition in zip(states, conditions, strict=True)
        if (girder := stability.during(condition.move).girder(*state)) is not None
    ]
    charts = []
    for title, unit, key, upper, lower in (
        (
            ("Shear force", "t", "shear_t", "max_shear_t", "max_shear_t"),
            ("Bending", "t·m, + hogging", "bending_t_m", "max_hogging_t_m", "max_sagging_t_m"),
        )
        if girders
        else ()
    ):
        bounds = [
            [
                (row.x_m, sign * limit)
                for row in girders[0][0].limits
                if (limit := getattr(row, side))
            ]
            for sign, side in ((1, upper), (-1, lower))
        ]
        girder, label = max(girders, key=lambda each: _usage(each[0], key, bounds))
        lines = [_line(title, "main", girder.x_m, getattr(girder, key))]
        lines += [_line("Limit", "limit", *zip(*side, strict=True)) for side in bounds if side]
        note = f"{unit}, at its worst ({label})"
        charts.append(
            {"title": title, "note": note, "x_title": "From the transom, m", "lines": lines}
        )
    return charts


def _usage(girder: Any, key: str, bounds: list[list[tuple[float, float]]]) -> float:
    """The largest share of a limit that the curve uses, or without limits its largest size."""
    values = getattr(girder, key)
    shares = [np.interp(x_m, girder.x_m, values) / limit for side in bounds for x_m, limit in side]
    return float(max(shares, default=np.abs(values).max()))
