"""The procedure's curves: GZ, shear and bending at their tightest stages, and the tide."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta

import numpy as np

from ballast_console._plans._procedure._figures import CaseFigures
from ballast_console._plans._procedure._plot import Plot, plot
from ballast_console._plans._procedure._work import WorkStage
from ballast_core._clearance import Window
from ballast_core._model import Floats, Tide, TideCurve, WeightCase
from ballast_core._stability import BENDING, MIDSHIP, SHEAR, needs_curves
from ballast_core.vessel import Pose, Scenario, Stability

# The tide is drawn this far either side of the lift, with this many points and hours to a tick.
_TIDE_SHOWN_S, _TIDE_POINTS, _HOURS_A_TICK = 8 * 3600.0, 200, 3


class Curves:
    def __init__(
        self, scenario: Scenario, stages: Sequence[WorkStage], cases: Sequence[CaseFigures]
    ) -> None:
        self._scenario, self._stages, self._cases = scenario, stages, cases
        self._stability = {each.case: Stability(scenario.weighing(each.case)) for each in cases}

    def _tightest(self, names: Collection[str]) -> tuple[WorkStage, WeightCase]:
        """Where one of these checks has used most of its limit; else under the largest load."""
        used = [
            (min(check.value, check.bound) / max(check.value, check.bound), stage, case.case)
            if check.status == "passed"
            else (math.inf, stage, case.case)
            for case in self._cases
            for check, stage in case.checks
            if check.name in names and check.value is not None and check.bound
        ]
        if not used:
            return max(self._stages, key=lambda each: each.pose.hook_t), self._cases[-1].case
        _, number, case = max(used, key=lambda each: each[0])
        return self._stages[number], case

    def _state(self, names: Collection[str]) -> tuple[Stability, Floats, Pose, str]:
        stage, case = self._tightest(names)
        hook_t = self._scenario.loads()[stage.move].static_t(stage.pose.hook_t, case)
        where = f"at the end of stage {stage.number}" if stage.number else "at the start"
        where += f", {case} weight" * (case != "nominal")
        stability = self._stability[case].during(stage.move)
        return stability, stage.contents_t, stage.pose._replace(hook_t=hook_t), where

    def righting(self) -> Iterator[Plot]:
        names = {each.name for each in self._scenario.criteria if needs_curves(each)}
        stability, contents_t, pose, where = self._state(names)
        if (curve := stability.righting(contents_t, pose)) is not None:
            titles = "Righting lever GZ, m", f"{where}; to the weaker side, until she floods or 60°"
            yield plot((*titles, "Heel, °"), [("main", *curve)])

    def strength(self) -> Iterator[Plot]:
        for title, names, key, limits in (
            ("Shear force, t", {SHEAR}, "shear_t", ("positive_shear_t", "negative_shear_t")),
            (
                "Bending, t·m, + hogging",
                {BENDING, MIDSHIP},
                "bending_t_m",
                ("max_hogging_t_m", "max_sagging_t_m"),
            ),
        ):
            stability, contents_t, pose, where = self._state(names)
            if (girder := stability.girder(contents_t, pose)) is None:
                return
            lines = [("main", girder.x_m, getattr(girder, key))]
            for sign, side in zip((1, -1), limits, strict=True):
                rows = [(r.x_m, sign * most) for r in girder.limits if (most := getattr(r, side))]
                if len(rows) == 1:  # a limit amidships alone is drawn as a short bar
                    half_m = self._scenario.vessel.length_m / 20
                    rows = [(rows[0][0] + way * half_m, rows[0][1]) for way in (-1, 1)]
                lines += [("limit", np.array(rows)[:, 0], np.array(rows)[:, 1])] if rows else []
            note = f"{where}; {'limits are dashed' if len(lines) > 1 else 'no limit is given'}"
            yield plot((title, note, "From the transom, m"), lines)


def tide_plot(tide: Tide, windows: Sequence[Window], seconds: float) -> Plot:
    curve = TideCurve(tide)
    first_s, last_s = np.clip((-_TIDE_SHOWN_S, seconds + _TIDE_SHOWN_S), *curve.span_s)
    times_s, lift_s = np.linspace(first_s, last_s, _TIDE_POINTS), np.linspace(0, seconds, 20)
    midnight = tide.start.replace(hour=0, minute=0, second=0, microsecond=0)
    every = _HOURS_A_TICK if last_s - first_s > 2 * _HOURS_A_TICK * 3600 else 1
    hours = (midnight + timedelta(hours=k) for k in range(-24, 48 + int(seconds / 3600), every))
    return plot(
        (
            "Tide above chart datum, m",
            "the lift is the thick line; it may start where shaded",
            "Time",
        ),
        [("main", times_s, curve.height_m(times_s)), ("lift", lift_s, curve.height_m(lift_s))],
        [((each - tide.start).total_seconds(), f"{each:%H:%M}") for each in hours],
        [
            ((opens - tide.start).total_seconds(), (closes - tide.start).total_seconds())
            for opens, closes in windows
        ],
    )
