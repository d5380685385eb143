"""The mode. The worst active alarm decides, and the operator's word starts anything."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

from ballast_controller.control._alarms import ALARMS, STREAMS, Findings, Key, Response
from ballast_controller.control._tuning import HEALTHY_S
from ballast_core._model import lesser
from ballast_core.wire import Alarm

Mode = Literal["standby", "active", "hold", "tripped"]
Event = Literal["trip", "reset", "arm", "disarm", "fault", "healthy"]

TRANSITIONS: dict[Mode, dict[Event, Mode]] = {
    "standby": {"trip": "tripped", "arm": "hold"},
    "hold": {"trip": "tripped", "disarm": "standby", "healthy": "active"},
    "active": {"trip": "tripped", "disarm": "standby", "fault": "hold"},
    "tripped": {"reset": "standby"},
}


class Supervisor:
    def __init__(self, *, armed: bool, advisory: bool, resume_after_s: float | None = None) -> None:
        """After an outage of over `resume_after_s`, the lift waits for the operator."""
        self.mode: Mode = "standby"
        self.armed = armed and not advisory
        self.healthy = False
        """Whether the data have been fit to act on for long enough."""
        self.alarms: tuple[Alarm, ...] = ()
        self.crane_stopped = False
        self.waiting_for: str | None = None
        self.inhibited: str | None = None
        """Why a drive takes no commands, during which the operator cannot arm."""
        self._advisory = advisory
        self._eased: Mapping[Key, Response] = {}
        self._held = False
        self._latched: Findings = {}
        self._raised: dict[Key, Alarm] = {}
        self._healthy_since_s = self._active_s = math.inf
        self._resume_after_s = resume_after_s or math.inf

    @property
    def may_land(self) -> bool:
        """Whether all that stops the crane has been eased."""
        return all(
            key in self._eased
            for key, alarm in self._raised.items()
            if alarm.response == "stop_crane"
        )

    @property
    def would_act(self) -> bool:
        """Whether it only advises, or lacks nothing but the operator's word to resume."""
        return self.healthy and (self._advisory or self._held)

    @property
    def held_in_silence(self) -> bool:
        """Whether it holds with neither an alarm nor the operator to explain it."""
        explained = any(alarm.response == "hold" for alarm in self.alarms)
        return self.mode == "hold" and not (self._held or explained)

    def acknowledge_alarm(self, code: str | None, target: str | None) -> None:
        """Mark one alarm as seen, or with no `code` all. Nothing else changes."""
        for key, alarm in self._raised.items():
            if code is None or key == (code, target):
                self._raised[key] = alarm.model_copy(update={"acknowledged": True})
        self.alarms = tuple(self._raised.values())

    def update(
        self,
        now_s: float,
        actions: Sequence[str],
        findings: Findings,
        lacking: str | None,
        eased: Mapping[Key, Response] | None = None,
    ) -> None:
        """`lacking` names what control still needs, where that is no cause for an alarm.

        `eased` gives the alarms that now call for another response than their usual one.
        """
        self._eased = eased or {}
        for action in actions:
            self._obey(action)
        self._raise_alarms(now_s, findings)
        for code, _ in findings:
            self.armed &= code != "second_controller"
        cause, tripped, self.crane_stopped = lacking, False, False
        for alarm in self.alarms[::-1]:  # so that the first to block is the cause
            tripped |= alarm.response == "trip"
            self.crane_stopped |= alarm.response == "stop_crane"
            if alarm.response in ("hold", "trip"):
                cause = alarm.message
        self._healthy_since_s = math.inf if cause else lesser(self._healthy_since_s, now_s)
        self.healthy = now_s - self._healthy_since_s >= HEALTHY_S
        if now_s - self._active_s > self._resume_after_s:
            self._held, self._active_s = True, math.inf
        events: tuple[Event, ...] = (
            "trip" if tripped else "reset",
            "arm" if self.armed else "disarm",
            "healthy" if self.healthy and not self._held else "fault",
        )
        for event in events:
            self.mode = TRANSITIONS[self.mode].get(event, self.mode)
        if self.mode == "active":
            self._active_s = now_s
        self.waiting_for = self._explain(cause)

    def _obey(self, action: str) -> None:
        if action == "stop":
            self._latched["operator_stop", None] = ""
        elif action == "hold":
            self._held = True
        elif action == "standby":
            self.armed = False
        elif action in ("acknowledge", "reset"):
            self._latched.clear()  # a cause that is still there latches again at once
            self._held = self._held or action == "reset"
        elif self.mode != "tripped" and not (self._advisory or self.inhibited):
            self.armed = self.armed or action == "arm"
            self._held = self._held and action not in ("arm", "resume")

    def _raise_alarms(self, now_s: float, findings: Findings) -> None:
        for key, detail in findings.items():
            if ALARMS[key[0]].response == "trip" or key[0] == "recording_failed":
                self._latched[key] = detail
        before, self._raised = self._raised, {}
        for key, detail in (self._latched | findings).items():
            self._raised[key] = self._responding(
                key, before.get(key) or _alarm(*key, detail, now_s)
            )
        self.alarms = tuple(self._raised.values())

    def _responding(self, key: Key, alarm: Alarm) -> Alarm:
        response = self._eased.get(key, ALARMS[alarm.code].response)
        return alarm.model_copy(update={"response": response})

    def _explain(self, cause: str | None) -> str | None:
        if self.mode == "active":
            return None
        if self.mode == "tripped":
            return "the operator to acknowledge"
        if self._advisory:
            return "nothing: it only advises"
        if self.inhibited:
            return self.inhibited
        if self.mode == "standby" or self._held:
            return "the operator to arm"
        return f"healthy data: {cause}" if cause else "the data to stay healthy"


def _alarm(code: str, target: str | None, detail: str, now_s: float) -> Alarm:
    kind = ALARMS[code]
    message = kind.message.format(target=STREAMS.get(str(target), target)) + (
        f" ({detail})" if detail else ""
    )
    return Alarm(
        code=code,
        target=target,
        message=message,
        response=kind.response,
        since_s=now_s,
        priority=kind.priority,
        advice=kind.advice,
    )
