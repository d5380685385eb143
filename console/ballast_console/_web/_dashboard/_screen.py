"""What the screen shows, built from messages and the time. It has no socket or clock."""

from collections import deque
from typing import Any, get_args

from ballast_console._clients import Latest, LiftProgress, obeyed
from ballast_console._web._dashboard._alerts import Alerts
from ballast_console._web._dashboard._outlook import (
    LiftSchedule,
    Margins,
    ScheduleWatch,
    drivers_word,
)
from ballast_core.vessel import Pose, Scenario
from ballast_core.wire import (
    Advice,
    Alarm,
    AttitudeTelemetry,
    Clock,
    CranePermit,
    CraneTelemetry,
    Message,
    Plan,
    PumpsTelemetry,
    Status,
    TanksTelemetry,
)
from ballast_core.wire._messages import Action

_STREAMS: dict[str, type[Message]] = {
    "crane": CraneTelemetry,
    "attitude": AttitudeTelemetry,
    "tanks": TanksTelemetry,
    "pumps": PumpsTelemetry,
    "controller": Status,
}
_TREND_KEYS = ("heel_deg", "trim_deg", "slew_deg", "hook_t", "slew_counted_deg")
_STATUS_KEYS = {"mode", "advisory", "waiting_for", "load", "containing", "unseen", "advice"}
_TREND_S = 900
_CLEARED_ALARMS = 5
_SEVERITY = ("trip", "hold", "stop_crane", "warn")


class Screen:
    def __init__(self, scenario: Scenario, *, attended: bool) -> None:
        self.alerts = Alerts(attended=attended)
        self._scenario, self._margins = scenario, Margins(scenario)
        self._progress = LiftProgress(scenario)
        self._schedule: ScheduleWatch | None = None
        self.latest = Latest(scenario)
        self.ended = False
        self._stale_after_s = dict(self.latest.stale_after_s)
        self._plans: dict[str, Plan] = {}
        self._trend: deque[tuple[float, ...]] = deque(maxlen=_TREND_S)
        self._cleared: deque[tuple[Alarm, float]] = deque(maxlen=_CLEARED_ALARMS)

    def keep_to(self, schedule: LiftSchedule) -> None:
        self._schedule = ScheduleWatch(self._scenario, schedule)

    def take(self, message: Message, now_s: float) -> None:
        if isinstance(message, Clock):
            self._follow_clock(message)
        elif isinstance(message, Plan):
            # Kept by sender, since a plan can arrive before its controller's first status.
            self._plans.pop(message.run, None)
            self._plans = dict([*self._plans.items(), (message.run, message)][-8:])
        elif isinstance(message, Status):
            self._take_status(message, now_s)
        else:
            self.latest.take(message, now_s)
        if not self._trend or int(now_s) > int(self._trend[-1][0]):
            frame = self._followed(self.latest.frame(now_s))
            self._trend.append((now_s, *(frame[key] for key in _TREND_KEYS)))

    def _followed(self, frame: dict[str, Any]) -> dict[str, Any]:
        status = self.latest.get(Status)
        self._progress.follow(frame, status)
        return frame | self._progress.drawn()

    def _follow_clock(self, clock: Clock) -> None:
        """A simulator in slow motion sends less often, and that is not staleness."""
        self.ended = clock.ended
        speed = min(clock.speed, 1.0)
        self.latest.stale_after_s = {kind: s / speed for kind, s in self._stale_after_s.items()}

    def _take_status(self, status: Status, now_s: float) -> None:
        """Of several controllers, follow the one that the plant obeys, or else stay with one."""
        before = self.latest.get(Status)
        if before and before.run != status.run and self.latest.fresh(Status, now_s):
            pumps = self.latest.fresh(PumpsTelemetry, now_s)
            in_charge = pumps.controller_run if pumps else None
            adviser_gives_way = in_charge is None and before.advisory and not status.advisory
            if status.run != in_charge and not adviser_gives_way:
                return
        self.latest.take(status, now_s)
        if self.latest.get(Status) is status:
            self.alerts.take(status, now_s)
        if before and before.run == status.run and before.seq < status.seq:
            active = {(alarm.code, alarm.target) for alarm in status.alarms}
            gone = [alarm for alarm in before.alarms if (alarm.code, alarm.target) not in active]
            self._cleared.extendleft((alarm, now_s) for alarm in gone)

    def state(self, now_s: float) -> dict[str, Any]:
        """The last known values, each stream with its age so that the page can grey it out."""
        latest = self.latest
        status, pumps = latest.get(Status), latest.get(PumpsTelemetry)
        permit = latest.fresh(CranePermit, now_s)
        plan = self._plans.get(status.run) if status else None
        frame, fresh = latest.frame(), latest.frame(now_s)
        # A dead controller's last estimate must not hide a sensor that still reports.
        for key in ("heel_deg", "trim_deg", "draught_m", "transfers"):
            frame[key] = frame[key] if fresh[key] is None else fresh[key]
        frame = self._followed(frame)
        frame["targets_t"] = latest.targets_t(plan)
        alarms = sorted(status.alarms if status else (), key=lambda a: _SEVERITY.index(a.response))
        return {
            "streams": {
                name: {"age_s": latest.age_s(kind, now_s), "stale": not latest.fresh(kind, now_s)}
                for name, kind in _STREAMS.items()
            },
            "frame": frame,
            "status": status and status.model_dump(include=_STATUS_KEYS),
            "obeyed": [action for action in get_args(Action) if status and obeyed(action, status)],
            "alarms": [
                alarm.model_dump() | {"age_s": status.time_s - alarm.since_s}
                for alarm in alarms
                if status
            ],
            "cleared": [a.model_dump() | {"age_s": now_s - at_s} for a, at_s in self._cleared],
            "pumps": [
                pump.model_dump()
                if pumps and pumps.valid and (pump := pumps.pumps.get(name))
                else None
                for name in latest.pump_names
            ],
            "permit": permit.speeds if permit else None,
            "plan": plan
            and plan.model_dump(include={"slew_deg", "radius_m", "hook_t", "shortfall"}),
            "ended": self.ended,
            "alerts": self.alerts.shown(now_s),
            "valves": pumps.valves if pumps and pumps.valid else None,
            **self._outlook(now_s, frame, plan),
        }

    def _outlook(self, now_s: float, frame: dict[str, Any], plan: Plan | None) -> dict[str, Any]:
        latest, pose, schedule = self.latest, self._progress.pose, self._schedule
        status, crane = latest.fresh(Status, now_s), latest.fresh(CraneTelemetry, now_s)
        progress = schedule and schedule.at(pose, frame["tanks_t"], status.step if status else None)
        limits: CranePermit | Advice | None = latest.fresh(CranePermit, now_s)
        if status and status.advisory:
            limits = status.advice
        speeds = limits.speeds if limits and status and crane else None
        demands = (0.0, 0.0, 0.0)
        if crane and crane.levers_known:
            demands = crane.slew_demand_deg_s, crane.luff_demand_m_s, crane.hook_demand_t_s
        goal = Pose(plan.slew_deg, plan.radius_m, plan.hook_t) if plan else None
        goal = (schedule.next_pose if schedule else None) or goal
        # The word must not say go beside an alarm that says stop. A load may still be landed.
        alarmed = status and any(each.priority == "alarm" for each in status.alarms)
        heeded = None if alarmed and status and not status.containing else speeds
        full_speeds = self._scenario.vessel.crane.max_rates
        return {
            "margins": self._margins.at(now_s, frame, pose),
            "progress": progress,
            "allowed": speeds,
            "driver": drivers_word(full_speeds, heeded, demands, pose, goal),
        }

    def trend(self, now_s: float) -> dict[str, list[float | None]]:
        """The last quarter of an hour, by minutes before now. A silence breaks the lines."""
        rows: list[tuple[float | None, ...]] = []
        last_s = now_s
        for time_s, *values in self._trend:
            if time_s - last_s > 3:
                rows.append(((last_s - now_s) / 60, *[None] * len(values)))
            if now_s - time_s <= _TREND_S:
                rows.append(((time_s - now_s) / 60, *values))
            last_s = time_s
        return {
            key: [None if (value := row[n]) is None else round(value, 4) for row in rows]
            for n, key in enumerate(("minutes", *_TREND_KEYS))
        }
