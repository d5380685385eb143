"""The messages that a tick sends."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from ballast_controller.control._plan import Replan
from ballast_controller.control._state import Speeds
from ballast_controller.control._tuning import TICK_S
from ballast_core._model import clamp
from ballast_core.wire import (
    CranePermit,
    CraneTelemetry,
    LineUp,
    Plan,
    PumpCommand,
    PumpsTelemetry,
    Status,
)
from ballast_core.wire._messages import MAX_VALID_S, series


class Outbox:
    def __init__(self, run: str, crane_hz: float) -> None:
        self.run = run
        self.statuses = count(1)
        """Each topic's `seq`."""
        self._plans, self._commands, self._permits = count(1), count(1), count(1)
        self.status = series(Status)
        self._command, self._permit = series(PumpCommand), series(CranePermit)
        # A command must outlast one lost reading. With slower crane data, it needs a later stamp.
        self._bridged_s = 1 / crane_hz if 2 / crane_hz > MAX_VALID_S else 0.0
        self._crane: CraneTelemetry | None = None
        self._crane_heard_s = 0.0

    def plan(self, now_s: float, replan: Replan, *, stuck: bool) -> Plan:
        return Plan(
            run=self.run,
            seq=next(self._plans),
            time_s=now_s,
            **replan.pose._asdict(),
            reason=replan.reason,
            selected=tuple(replan.plan.selected),
            changes_t=replan.changes_t,
            tanks_t=replan.tanks_t,
            outcome=replan.plan.outcome,
            front=tuple(replan.plan.front),
            shortfall=replan.plan.shortfall if stuck else None,
        )

    def pump_command(
        self, now_s: float, pumps: PumpsTelemetry, line_ups: Mapping[str, LineUp]
    ) -> PumpCommand:
        return self._command(
            run=self.run,
            seq=next(self._commands),
            time_s=now_s,
            plant_run=pumps.run,
            plant_time_s=pumps.time_s,
            valid_for_s=MAX_VALID_S,
            line_ups=dict(line_ups),
        )

    def crane_permit(self, now_s: float, crane: CraneTelemetry, speeds: Speeds) -> CranePermit:
        if crane is not self._crane:
            self._crane, self._crane_heard_s = crane, now_s
        # The crane's clock has surely gone on by what ours has, less a little for jitter.
        since_s = clamp(now_s - self._crane_heard_s - TICK_S / 2, 0.0, self._bridged_s)
        return self._permit(
            run=self.run,
            seq=next(self._permits),
            time_s=now_s,
            plant_run=crane.run,
            plant_time_s=crane.time_s + since_s,
            valid_for_s=MAX_VALID_S,
            **speed_fields(speeds),
        )


def speed_fields(speeds: Speeds) -> dict[str, Any]:
    slew, luff, hook = speeds
    return {
        "slew_plus_deg_s": slew[0],
        "slew_minus_deg_s": slew[1],
        "luff_out_m_s": luff[0],
        "luff_in_m_s": luff[1],
        "hoist_t_s": hook[0],
        "lower_t_s": hook[1],
    }
