"""Where the screen's messages come from: a broker, or a recording."""

import itertools
import threading
import time
from abc import ABC, abstractmethod
from typing import Any

from ballast_console._clients import TELEMETRY, RecordedRun, own_messages
from ballast_console._web._dashboard._outlook import LiftSchedule
from ballast_console._web._dashboard._screen import Screen
from ballast_core import InputError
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

TOPICS = tuple(kind.topic for kind in (*TELEMETRY, CranePermit, Plan, Status, Clock))


class RefusedError(Exception):
    """Why an operator's request was not sent."""


class Feed(ABC):
    """`pour` runs on a thread of its own; the rest is called by the web server."""

    def __init__(self, scenario: Scenario, *, is_replay: bool) -> None:
        self.scenario = scenario
        self.is_replay = is_replay
        self.stopping = threading.Event()
        self._screen = Screen(scenario, attended=not is_replay)
        self._lock = threading.Lock()
        self._problem: str | None = None

    @abstractmethod
    def pour(self) -> None:
        """Hand messages to the screen until `stopping` is set."""

    def now_s(self) -> float:
        return time.monotonic()

    def state(self) -> dict[str, Any]:
        with self._lock:
            return self._screen.state(self.now_s()) | {"problem": self._problem}

    def trend(self) -> dict[str, list[float | None]]:
        with self._lock:
            return self._screen.trend(self.now_s())

    def history(self) -> list[dict[str, Any]]:
        with self._lock:
            return self._screen.alerts.history(self.now_s())

    def keep_to(self, schedule: LiftSchedule) -> None:
        with self._lock:
            self._screen.keep_to(schedule)

    def silence(self) -> None:
        with self._lock:
            self._screen.alerts.silence(self.now_s())

    def request(self, action: Action, code: str | None = None, target: str | None = None) -> None:
        """Send an operator's request; `code` and `target` name one alarm. Raises RefusedError."""
        raise RefusedError("This is a replay: there is nothing to control.")


class BrokerFeed(Feed):
    def __init__(self, scenario: Scenario, link: Link, *, is_replay: bool) -> None:
        super().__init__(scenario, is_replay=is_replay)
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

    def request(self, action: Action, code: str | None = None, target: str | None = None) -> None:
        if self.is_replay:
            return super().request(action)
        with self._lock:
            status = self._screen.latest.fresh(Status, self.now_s())
            if action == "acknowledge_alarm":
                self._screen.alerts.acknowledge(code, target, self.now_s())
                if status is None:  # the screen's own flashing must end all the same
                    return None
            if status is None and action not in ("hold", "stop", "standby"):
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
            if not self._link.publish(request):
                raise RefusedError("Not sent: the broker cannot be reached.")
        return None


class RecordingFeed(Feed):
    """Plays from when the page is first opened. Its clock is the recording's own."""

    def __init__(self, recording: RecordedRun, speed: float) -> None:
        super().__init__(recording.scenario, is_replay=True)
        self._recording = recording
        self._speed = speed
        self._watched = threading.Event()
        self._played_s = 0.0

    def now_s(self) -> float:
        return self._played_s

    def state(self) -> dict[str, Any]:
        self._watched.set()
        return super().state()

    def pour(self) -> None:
        while not self._watched.wait(0.1):
            if self.stopping.is_set():
                return
        try:
            self._play()
        except InputError as error:
            self._problem = str(error)
        self._screen.ended = True
        # Nothing more will come, and the screen must not go on looking live.
        self._played_s += max(self._screen.latest.stale_after_s.values()) + 1

    def _play(self) -> None:
        began_s, first_s = time.monotonic(), None
        for tick in self._recording:
            first_s = tick.time_s if first_s is None else first_s
            due_s = tick.time_s - first_s
            while (wall_s := time.monotonic() - began_s) * self._speed < due_s:
                self._played_s = max(self._played_s, wall_s * self._speed)
                if self.stopping.wait(min(0.1, due_s / self._speed - wall_s)):
                    return
            if self.stopping.is_set():
                return
            with self._lock:
                self._played_s = due_s
                for message in own_messages(tick):
                    self._screen.take(message, due_s)
