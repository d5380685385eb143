"""Where the screen's messages come from: a broker, or else a recording."""

import itertools
import math
import threading
import time
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from ballast_console._clients import TELEMETRY
from ballast_console._web._dashboard._history import History, LiveHistory
from ballast_console._web._dashboard._outlook import LiftSchedule
from ballast_console._web._dashboard._screen import Screen
from ballast_console._web._dashboard._trend import Trend
from ballast_core.vessel import Scenario
from ballast_core.wire import (
    Clock,
    CranePermit,
    Link,
    Message,
    Operator,
    Plan,
    Status,
    new_run,
)
from ballast_core.wire._messages import Action

TOPICS = tuple(kind.topic for kind in (*TELEMETRY, CranePermit, Plan, Status, Operator, Clock))

# A page asks five times a second, but only once a second while its tab is hidden.
_WATCHED_S, _LINGER_S = 5.0, 1.5


class RefusedError(Exception):
    """Why an operator's request was not sent."""


class Feed(ABC):
    """`pour` runs on a thread of its own; the rest is called by the web server."""

    def __init__(
        self, scenario: Scenario, history: History, trend: Trend, *, is_replay: bool
    ) -> None:
        self.scenario = scenario
        self.is_replay = is_replay
        self.stopping = threading.Event()
        self._history, self._trend = history, trend
        self._screen = Screen(scenario, history, trend, attended=not is_replay)
        self._schedule: LiftSchedule | None = None
        self._lock = threading.Lock()
        self._problem: str | None = None

    @abstractmethod
    def pour(self) -> None:
        """Hand messages to the screen until there are no more, or `stopping` is set."""

    def now_s(self) -> float:
        return time.monotonic()

    def state(self) -> dict[str, Any]:
        with self._lock:
            return self._state() | {"problem": self._problem}

    def _state(self) -> dict[str, Any]:
        return self._screen.state(self.now_s())

    def trend(self) -> dict[str, list[float | None]]:
        with self._lock:
            return self._trend.until(self.now_s())

    def history(self) -> dict[str, Any]:
        with self._lock:
            return self._history.shown(self.now_s())

    def timeline(self) -> list[dict[str, Any]]:
        return []

    def keep_to(self, schedule: LiftSchedule) -> None:
        with self._lock:
            self._schedule = schedule
            self._screen.keep_to(schedule)

    def silence(self) -> None:
        with self._lock:
            self._screen.alerts.silence(self.now_s())
            self._screen.note(self.now_s(), "request", "silence, at this dashboard")

    def steer(self, at_s: float | None, speed: float | None, playing: bool | None) -> None:
        """Seek, change the speed, play or pause. Raises RefusedError."""
        raise RefusedError("Only a recording can be paused or searched.")

    def linger(self) -> None:
        """Before the server ends, wait a moment for what its pages still need to see."""
        return

    def request(self, action: Action, code: str | None = None, target: str | None = None) -> None:
        """Send an operator's request; `code` and `target` name one alarm. Raises RefusedError."""
        raise RefusedError("This is a replay: there is nothing to control.")


class BrokerFeed(Feed):
    def __init__(
        self, scenario: Scenario, link: Link, history_file: Path | None, *, is_replay: bool
    ) -> None:
        history, trend = LiveHistory(history_file), Trend(keeps_all=False)
        super().__init__(scenario, history, trend, is_replay=is_replay)
        self._asked = -math.inf
        self._link = link
        self._run = new_run("dashboard")
        self._numbers = itertools.count()

    def pour(self) -> None:
        while not self.stopping.is_set():
            received = self._link.receive(0.2)
            with self._lock:
                for message in received:
                    if isinstance(message, Message):
                        self._screen.take(message, self.now_s())
                if not self.is_replay:
                    self._screen.watch(self.now_s())

    def _state(self) -> dict[str, Any]:
        self._asked = time.monotonic()
        return super()._state()

    def linger(self) -> None:
        """A run's own dashboard ends with it, and its pages must first learn the verdict."""
        if time.monotonic() - self._asked < _WATCHED_S:
            time.sleep(_LINGER_S)

    def request(self, action: Action, code: str | None = None, target: str | None = None) -> None:
        if self.is_replay:
            return super().request(action)
        with self._lock:
            status = self._screen.latest.fresh(Status, self.now_s())
            # An acknowledgement is for the screens too, whose flashing must end all the same.
            if status is None and action not in ("hold", "stop", "standby", "acknowledge_alarm"):
                raise RefusedError("Not sent: no controller is being heard.")
            request = Operator(
                run=self._run,
                seq=next(self._numbers),
                time_s=self.now_s(),
                action=action,
                code=code,
                target=target,
                controller_run=status.run if status else None,
                controller_time_s=status.time_s if status else None,
            )
            if not self._link.publish(request) and action != "acknowledge_alarm":
                self._screen.note(self.now_s(), "request", f"{action}, which could not be sent")
                raise RefusedError("Not sent: the broker cannot be reached.")
            self._screen.take(request, self.now_s())
        return None
