"""What the screen shows, built from messages and the time. It has no socket or clock."""

import copy
from collections import deque
from typing import Any, NamedTuple, get_args

from ballast_console._clients import Latest, LiftProgress, obeyed
from ballast_console._web._dashboard._alerts import Alerts
from ballast_console._web._dashboard._flow import flowing_pipes
from ballast_console._web._dashboard._history import History, Tell
from ballast_console._web._dashboard._outlook import (
    LiftSchedule,
    Margins,
    ScheduleWatch,
    drivers_word,
)
from ballast_console._web._dashboard._trend import Trend
from ballast_core.vessel import Pose, Scenario
from ballast_core.wire import (
    Advice,
    Alarm,
    AttitudeTelemetry,
    Clock,
    CranePermit,
    CraneTelemetry,
    Message,
    Operator,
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
_STATUS_KEYS = {
    *("mode", "advisory", "waiting_for", "load", "containing", "unseen", "advice"),
    *("step", "steps", "measured"),
}
_CLEARED_ALARMS = 5
_SEVERITY = ("trip", "hold", "stop_crane", "warn")
# A controller that is this much later than stale is gone, and not just busy with a plan.
_GONE_S = 2.0
# A request is sent again, this often at least, until the controller shows that it has obeyed.
_REPEAT_S = 2.0


class Ending(NamedTuple):
    """A simulator's verdict, as far as it is known."""

    passed: bool | None
    words: str | None


class Screen:
    """It adds what happens to `history`, and what it shows to `trend`."""

    def __init__(
        self, scenario: Scenario, history: History, trend: Trend, *, attended: bool
    ) -> None:
        self.alerts = Alerts(attended=attended, tell=history.tell)
        self._tell: Tell | None = history.tell
        self._trend: Trend | None = trend
        self._scenario, self._margins = scenario, Margins(scenario)
        self._progress = LiftProgress(scenario)
        self._schedule: ScheduleWatch | None = None
        self.latest = Latest(scenario)
        self.ending: Ending | None = None
        self._ended_run, self._speed = "", 1.0
        self._stale_after_s = dict(self.latest.stale_after_s)
        self._plans: dict[str, Plan] = {}
        self._requests_s: dict[tuple[str, int, str], float] = {}
        self._cleared: deque[tuple[Alarm, float]] = deque(maxlen=_CLEARED_ALARMS)

    def fork(self) -> "Screen":
        """A copy that can go on from here by itself, and adds to no history or trend."""
        other = copy.copy(self)
        other._tell = other._trend = None
        other.alerts, other.latest = self.alerts.fork(), self.latest.fork()
        other._progress, other._margins = copy.copy(self._progress), copy.copy(self._margins)
        other._cleared = self._cleared.copy()
        return other

    def keep_to(self, schedule: LiftSchedule) -> None:
        self._schedule = ScheduleWatch(self._scenario, schedule)

    def show_as_logged(self) -> None:
        """A controller that only shadows a log may disbelieve the very heel that is in question."""
        self.latest.trusts_status = False

    def begin_again(self, now_s: float) -> None:
        """For the next recording of a run."""
        self.latest.forget()
        self.alerts.clear(None, now_s)
        self._plans = {}
        self.note(now_s, "note", "The next recording begins")

    def note(self, now_s: float, event: str, words: str) -> None:
        if self._tell:
            self._tell(now_s, event, words, None)

    def watch(self, now_s: float) -> None:
        """Call often on a live screen, also when nothing arrives."""
        age_s = self.latest.age_s(Status, now_s)
        if age_s and age_s > self.latest.stale_after_s[Status] + _GONE_S and not self.ending:
            self.alerts.lose_controller(now_s)

    def take(self, message: Message, now_s: float) -> None:
        if isinstance(message, Clock):
            self._follow_clock(message, now_s)
        elif isinstance(message, Operator):
            self._take_request(message, now_s)
        elif isinstance(message, Plan):
            # Kept by sender, since a plan can arrive before its controller's first status.
            others = [each for each in self._plans.items() if each[0] != message.run]
            self._plans = dict([*others, (message.run, message)][-8:])
        elif isinstance(message, Status):
            # What a controller makes of its plant's silence after the end is no news.
            if not self._ended_run:
                self._take_status(message, now_s)
        else:
            if self._ended_run not in ("", message.run) and isinstance(message, CraneTelemetry):
                self.ending, self._ended_run = None, ""
                self._progress = LiftProgress(self._scenario)
                self.latest.forget()
            self.latest.take(message, now_s)
        if self._trend and self._trend.is_due(now_s):
            self._trend.add(now_s, self._followed(self.latest.frame(now_s)))

    def _take_request(self, request: Operator, now_s: float) -> None:
        """From any operator's station, so that all screens agree."""
        key = request.run, request.seq, request.action
        recent = {each: at_s for each, at_s in self._requests_s.items() if now_s - at_s < _REPEAT_S}
        self._requests_s = recent | {key: now_s}
        if key in recent:
            return
        if request.action == "acknowledge_alarm":
            self.alerts.acknowledge(request.code, request.target, now_s)
        else:
            self.note(now_s, "request", f"{request.action}, from {request.run}")

    def _followed(self, frame: dict[str, Any]) -> dict[str, Any]:
        status = self.latest.get(Status)
        self._progress.follow(frame, status)
        return frame | self._progress.drawn()

    def _follow_clock(self, clock: Clock, now_s: float) -> None:
        crane = self.latest.get(CraneTelemetry)
        if crane and crane.run != clock.run:  # a simulator's end says nothing of a ship
            return
        if clock.ended:
            if clock.result and not (self.ending and self.ending.words):
                verdict = "complete" if clock.passed else "failed"
                self.note(now_s, "note", f"Simulated lift {verdict}. {clock.result}")
            self.ending, self._ended_run = Ending(clock.passed, clock.result), clock.run
        # A simulator in slow motion sends less often, and that is not staleness.
        self._speed, speed = clock.speed, min(clock.speed, 1.0)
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
            self.alerts.take(status, now_s, self._speed)
            if before is None or before.mode != status.mode:
                self.note(now_s, "mode", status.mode)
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
            "ended": self.ending is not None,
            "ending": self.ending and self.ending._asdict(),
            "flowing": flowing_pipes(self._scenario.vessel, latest.fresh(PumpsTelemetry, now_s)),
            "alerts": self.alerts.shown(now_s),
            "unseen_pumps": pumps.unseen_pumps if pumps else (),
            "unseen_valves": pumps.unseen_valves if pumps else (),
            "valves": pumps.valves if pumps and pumps.valid else None,
            **self._outlook(now_s, frame, plan),
        }

    def _outlook(self, now_s: float, frame: dict[str, Any], plan: Plan | None) -> dict[str, Any]:
        latest, pose, schedule = self.latest, self._progress.pose, self._schedule
        status, crane = latest.fresh(Status, now_s), latest.fresh(CraneTelemetry, now_s)
        progress = schedule and schedule.at(pose, frame["tanks_t"], latest.get(Status))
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
