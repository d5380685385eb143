"""When a lift may start, in words and as JSON."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from ballast_console._process import show
from ballast_controller.planning import LiftPlan
from ballast_core._clearance import Window
from ballast_core._model import Tide
from ballast_core.vessel import Scenario


def windows_sentence(tide: Tide, windows: Sequence[Window]) -> str:
    def clock(time: datetime) -> str:
        return f"{time:%H:%M}" + f" on {time:%Y-%m-%d}" * (time.date() != tide.start.date())

    if not windows:
        return "At no time of the tide table, within a day of its start, can the lift start."
    spans = ", or ".join(f"from {clock(opens)} to {clock(closes)}" for opens, closes in windows)
    return f"By the tide table, the lift can start {spans}."


def show_tide(scenario: Scenario, plan: LiftPlan) -> None:
    """A plan that was refused before its end has no clock, and so no window."""
    if (tide := scenario.tide) and plan.start.time:
        start_m, end_m = scenario.tide_m(0), scenario.tide_m(60 * plan.elapsed_min)
        show(
            f"\nIt starts at {tide.start:%H:%M on %Y-%m-%d} with a tide of {start_m:z.2f} m, and "
            f"ends at {tide.time_at(60 * plan.elapsed_min):%H:%M} with {end_m:z.2f} m.\n"
            + windows_sentence(tide, plan.tide_windows)
        )


def tide_json(plan: LiftPlan) -> dict[str, Any]:
    windows = [{"opens": a.isoformat(), "closes": b.isoformat()} for a, b in plan.tide_windows]
    return {"elapsed_min": plan.elapsed_min, "tide_windows": windows if plan.start.time else None}
