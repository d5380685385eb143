"""The state of each alert on the screen, after bridge alert management (IMO MSC.302(87)).

An alarm or a warning flashes until it is acknowledged, also once its cause has gone, and sounds
while it is active and neither silenced nor acknowledged. A caution is only shown.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from ballast_console._web._dashboard._history import Tell
from ballast_core.wire import Alarm, Status

# Silence is temporary: an alert that nobody acknowledges sounds again after this long.
_SILENCE_S = 30.0
_MOST_RECTIFIED = 50
_PRIORITIES = ("alarm", "warning", "caution")
_SEVERITY = ("trip", "hold", "stop_crane", "warn")
_CONTROLLER_LOST = Alarm(
    code="controller_lost",
    message="no controller is being heard",
    priority="warning",
    advice="Pumps and crane stop as its last command expires. Check that they have.",
)

_Key = tuple[str, str | None]


@dataclass
class _Alert:
    alarm: Alarm
    raised_s: float
    acknowledged: bool = False
    active: bool = True
    silenced_until_s: float = -1.0
    outgrown: bool = False
    """Whether the controller's word that it is acknowledged is from before its priority rose."""

    @property
    def priority(self) -> str:
        # Another controller may name no priority, and whatever stops the ship is an alarm.
        unstated = "priority" not in self.alarm.model_fields_set
        return "alarm" if unstated and self.alarm.response != "warn" else self.alarm.priority

    @property
    def described(self) -> Alarm:
        return self.alarm.model_copy(update={"priority": self.priority})

    def state(self, now_s: float, attended: bool) -> str:
        if not self.active:
            return "rectified"
        if self.priority == "caution" or not (attended or self.acknowledged):
            return "active"
        if self.acknowledged:
            return "acknowledged"
        return "silenced" if now_s < self.silenced_until_s else "unacknowledged"


class Alerts:
    """In a replay there is nobody to attend them, so only what was recorded acknowledges one."""

    def __init__(self, *, attended: bool, tell: Tell | None = None) -> None:
        self._attended, self._tell = attended, tell
        self._alerts: dict[_Key, _Alert] = {}

    def fork(self) -> "Alerts":
        """A copy that adds nothing to the history."""
        other = Alerts(attended=self._attended)
        other._alerts = {key: replace(alert) for key, alert in self._alerts.items()}
        return other

    def take(self, status: Status, now_s: float, speed: float = 1.0) -> None:
        """`speed` is that of the controller's clock."""
        standing = {(alarm.code, alarm.target): alarm for alarm in status.alarms}
        for alarm in standing.values():
            self._stand(alarm, now_s - max(status.time_s - alarm.since_s, 0.0) / speed, now_s)
        self.clear(self._alerts.keys() - standing.keys(), now_s)

    def lose_controller(self, now_s: float) -> None:
        """The screen's own alert, which the next status clears."""
        self._stand(_CONTROLLER_LOST, now_s, now_s)

    def clear(self, keys: Collection[_Key] | None, now_s: float) -> None:
        """Those, or with None all."""
        for key, alert in self._alerts.items():
            if alert.active and (keys is None or key in keys):
                alert.active = False
                self._note(now_s, "cleared", alert)
        self._forget()

    def silence(self, now_s: float) -> None:
        """Those that sound now; a new one sounds at once."""
        for alert in self._alerts.values():
            alert.silenced_until_s = now_s + _SILENCE_S

    def acknowledge(self, code: str | None, target: str | None, now_s: float) -> None:
        """One alert, or without a code all of them."""
        for key, alert in self._alerts.items():
            if code is None or key == (code, target):
                self._acknowledge(alert, now_s)
        self._forget()

    def shown(self, now_s: float) -> list[dict[str, Any]]:
        """Those that want attention first, and of them the most urgent and the newest."""

        def rank(alert: _Alert) -> tuple[bool, int, bool, int, float]:
            priority, severity = alert.priority, alert.alarm.response
            urgency = _PRIORITIES.index(priority), alert.acknowledged, _SEVERITY.index(severity)
            return (not alert.active, *urgency, -alert.raised_s)

        return [
            alert.described.model_dump()
            | {"age_s": now_s - alert.raised_s, "state": alert.state(now_s, self._attended)}
            for alert in sorted(self._alerts.values(), key=rank)
        ]

    def _stand(self, alarm: Alarm, raised_s: float, now_s: float) -> None:
        key = alarm.code, alarm.target
        alert = self._alerts.get(key)
        if alert is None or not alert.active:
            alert = self._alerts[key] = _Alert(alarm, raised_s)
            self._note(raised_s, "raised", alert)
        before, alert.alarm = alert.priority, alarm
        if _PRIORITIES.index(alert.priority) < _PRIORITIES.index(before):
            # It calls for attention anew (MSC.302(87), 7.3.2).
            alert.acknowledged, alert.silenced_until_s, alert.outgrown = False, -1.0, True
            self._note(now_s, "rose", alert)
        alert.outgrown &= alarm.acknowledged
        if alarm.acknowledged and not alert.outgrown:  # perhaps at another screen
            self._acknowledge(alert, now_s)

    def _acknowledge(self, alert: _Alert, now_s: float) -> None:
        if not alert.acknowledged and alert.priority != "caution":
            alert.acknowledged = True
            self._note(now_s, "acknowledged", alert)

    def _note(self, at_s: float, event: str, alert: _Alert) -> None:
        if self._tell:
            self._tell(at_s, event, alert.alarm.message or alert.alarm.code, alert.described)

    def _forget(self) -> None:
        over = [key for key, alert in self._alerts.items() if not alert.active]
        for number, key in enumerate(reversed(over)):
            alert = self._alerts[key]
            waits = self._attended and not alert.acknowledged and alert.priority != "caution"
            if not waits or number >= _MOST_RECTIFIED:
                del self._alerts[key]
