"""A lift's trade-offs as a table, as JSON and as a chart."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ballast_console._plans._planning._page import ChartPage
from ballast_console._plans._planning._plan import EXACT, best_of, totals, verdict
from ballast_console._process import show, show_table
from ballast_controller.planning import TradeOff, plan_lift
from ballast_core.vessel import Scenario

TRADE_OFFS_PAGE = ChartPage("plan --trade-offs", "a chart of trade-offs")
_BEST = ("least water", "least time", "fewest operations", "least heel")
_AXES = ("water moved, t", "minutes", "pump starts and valve strokes", "largest heel, °")
# Every pair of objectives, as the numbers of a panel's x and y.
_PANELS = ((1, 0), (2, 0), (3, 0), (1, 2), (1, 3), (2, 3))


class TradeOffTable:
    """The plans, numbered from 1, beside the least water and time that any planner has found."""

    def __init__(self, scenario: Scenario, plans: Sequence[TradeOff]) -> None:
        self._scenario, self._plans = scenario, plans
        self._exact = {}
        for objective in ("water", "time"):
            rules = scenario.ballasting.model_copy(update={"objective": objective})
            lift = scenario.model_copy(update={"ballasting": rules})
            plan = plan_lift(lift, EXACT)
            if not plan.refusal:
                self._exact[objective] = best_of(lift, plan, [each.plan for each in plans])
        self._best = [min(plans, key=lambda each: each.objectives[k]) for k in range(len(_BEST))]

    def _best_in(self, plan: TradeOff) -> list[str]:
        return [name for name, best in zip(_BEST, self._best, strict=True) if best is plan]

    def _table(self) -> tuple[list[str], list[list[str]]]:
        headers = ["plan", "moved t", "minutes", "pump starts", "valve strokes", "heel °"]
        rows = [
            [
                str(number),
                f"{each.plan.water_moved_t:,.0f}",
                f"{each.plan.minutes:.1f}",
                str(each.pump_starts),
                str(each.valve_strokes),
                f"{each.max_heel_deg:.2f}",
                ", ".join(_tanks(each)),
                ", ".join(self._best_in(each)),
            ]
            for number, each in enumerate(self._plans, 1)
        ]
        return [*headers, "tanks", "best for"], rows

    def _note(self) -> str:
        margin = self._scenario.ballasting.margin or 0.0
        passed = verdict([each.plan for each in self._plans])
        note = f"Each plan leaves {100 * margin:g}% of each tolerance unused, and passes {passed}."
        if water := self._exact.get("water"):
            note += (
                f" With the exact planner, the least water found is {water.water_moved_t:,.0f} t."
            )
        if quick := self._exact.get("time"):
            note += f" The least time found is {quick.minutes:.1f} min."
        return f"{note} Add --choose N --save FILE to store one as the approved plan."

    def show(self) -> None:
        show(f"{self._scenario.name}: trade-offs (MOEA/D over the whole lift)\n")
        show_table(*self._table(), left=(6, 7))
        show(f"\n{self._note()}")

    def as_json(self) -> dict[str, Any]:
        plans = [
            {
                "number": number,
                **totals(each.plan),
                "pump_starts": each.pump_starts,
                "valve_strokes": each.valve_strokes,
                "max_heel_deg": each.max_heel_deg,
                "tanks": _tanks(each),
                "best_for": self._best_in(each),
            }
            for number, each in enumerate(self._plans, 1)
        ]
        exact = {objective: totals(plan) for objective, plan in self._exact.items()}
        return {"trade_offs": plans, "exact": exact}

    def draw(self, path: Path) -> None:
        figure = make_subplots(2, 3, horizontal_spacing=0.08, vertical_spacing=0.14)
        columns = list(zip(*(each.objectives for each in self._plans), strict=True))
        colours = ["#d55e00" if self._best_in(each) else "#0072b2" for each in self._plans]
        for panel, (across, up) in enumerate(_PANELS):
            place = {"row": panel // 3 + 1, "col": panel % 3 + 1}
            points = go.Scatter(
                x=columns[across],
                y=columns[up],
                text=[str(number) for number in range(1, len(self._plans) + 1)],
                mode="markers+text",
                marker={
                    "size": 19,
                    "color": colours,
                    "opacity": 0.85,
                    "line": {"color": "white", "width": 1},
                },
                textfont={"color": "white", "size": 11},
                hovertemplate="plan %{text}: %{x:,.4~g}, %{y:,.4~g}<extra></extra>",
            )
            figure.add_trace(points, **place)
            figure.update_xaxes(title_text=_AXES[across], **place)
            figure.update_yaxes(title_text=_AXES[up], title_standoff=4, **place)
            if up == 0 and (water := self._exact.get("water")):
                figure.add_hline(
                    water.water_moved_t, line={"dash": "dash", "color": "#666", "width": 1}, **place
                )
        figure.update_layout(
            template="plotly_white", height=720, showlegend=False, margin={"t": 30, "r": 10}
        )
        legend = (
            " Lower is better on every axis. Orange plans are best in one; "
            "the least water is dashed."
        )
        title = f"Trade-offs: {self._scenario.name}"
        TRADE_OFFS_PAGE.write(path, title, self._note() + legend, self._table(), figure)


def _tanks(choice: TradeOff) -> list[str]:
    return sorted({name for step in choice.plan.steps for name in step.changes_t})
