"""The controller behind a broker: in lockstep with a simulator, or in real time with anything."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ballast_console._clients import Adviser, describe
from ballast_console._process import Stop
from ballast_console._running._answers import Shelf
from ballast_console._running._control import Control
from ballast_console._service import Retention
from ballast_controller.control import Controller, ControllerSettings
from ballast_core.vessel import Scenario
from ballast_core.wire import (
    AttitudeTelemetry,
    Clock,
    CraneTelemetry,
    Dropped,
    Input,
    Link,
    Message,
    Operator,
    PumpsTelemetry,
    Status,
    new_run,
)

CONTROLLER_TOPICS = (*Controller.TOPICS, Clock.topic)

_POLL_S = 0.1
_MAX_INBOX = 2000
# A simulator sends its Clock with every tick's telemetry, so telemetry alone this long is a ship.
_CLOCK_WAIT_S = 1.0
# A live lockstep simulator resends its tick several times within this.
_SIMULATOR_DEAD_S = 2.0
_COALESCE_S = 0.004
_FAST_STREAMS = {CraneTelemetry, PumpsTelemetry, AttitudeTelemetry}
# In periods. The timer is late enough not to fire just ahead of telemetry that is on time.
_LEAST_GAP, _TIMER_GAP = 0.5, 1.4


@dataclass(frozen=True)
class Serving:
    """How to serve a controller through a broker."""

    recording: Path | None = None
    lockstep: bool | None = None
    """None leaves it to the first Clock, or the lack of one."""
    speed: float | None = None
    """Of a real-time plant. None takes it from the first Clock, or else 1."""
    plant_run: str | None = None
    """Hear this plant only, so that an armed trial cannot take up a ship on the same broker."""
    stop: Stop = field(default_factory=Stop)
    tell: Callable[..., None] = lambda _text, _level=None: None
    """Takes words, and perhaps their level in a log."""
    retention: Retention | None = None


def serve(scenario: Scenario, settings: ControllerSettings, link: Link, service: Serving) -> None:
    """Run the controller over `link`, subscribed to CONTROLLER_TOPICS, until told to stop."""
    _Server(scenario, settings, link, service).run()


def _noted(heard: dict[str, float], run: str) -> dict[str, float]:
    """When each crane that is still alive was last heard."""
    now = time.monotonic()
    return {name: at for name, at in heard.items() if now - at < _SIMULATOR_DEAD_S} | {run: now}


def _is_alone(run: str, heard: dict[str, float]) -> bool:
    """Beside any other crane, perhaps a ship's, a simulator's end changes nothing."""
    return heard.keys() == {run}


class _StandIn:
    """Answers the operator until a plant appears and shows whose time the controller must keep.

    It is a controller that sees no telemetry, and so commands nothing.
    """

    def __init__(self, scenario: Scenario, settings: ControllerSettings) -> None:
        self._control = Control(scenario, settings, new_run("waiting"), None)
        self._began = time.monotonic()
        self.armed = settings.armed
        self.restraints: dict[str, Operator] = {}
        """Any hold or stop still in force, to be handed on to the real controller."""

    def step(self, requests: list[Operator]) -> list[Message]:
        answer = self._control.step(time.monotonic() - self._began, requests)
        status = answer[-1]
        assert isinstance(status, Status)
        for request in requests:
            if request.action in ("hold", "stop"):
                self.restraints[request.action] = request
            elif request.action in ("arm", "resume") and request.controller_run == status.run:
                self.restraints.pop("hold", None)
        if status.mode != "tripped":
            self.restraints.pop("stop", None)
        self.armed = status.mode == "hold"
        return answer


class _Server:
    def __init__(
        self, scenario: Scenario, settings: ControllerSettings, link: Link, service: Serving
    ) -> None:
        self._scenario = scenario
        self._settings = settings
        self._link = link
        self._service = service
        self._lockstep = service.lockstep
        self._armed = settings.armed
        self._inbox: deque[Input] = deque(maxlen=_MAX_INBOX)
        self._said: tuple[object, ...] = ()
        self._warned = False
        self._adviser = Adviser(scenario.vessel.crane.max_rates)

    def run(self) -> None:
        while not self._service.stop.asked:
            clock, early = self._await_plant()
            if self._service.stop.asked:
                return
            self._lockstep = clock is not None and clock.lockstep
            if clock and self._lockstep:
                with self._control(f"in lockstep with {clock.run}") as control:
                    self._in_lockstep(control, clock, early)
            else:
                speed = self._service.speed or (clock.speed if clock else 1.0)
                pace = "in real time" if speed == 1 else f"at {speed:g} times real time"
                with self._control(pace) as control:
                    self._in_real_time(control, speed)

    @contextmanager
    def _control(self, pace: str) -> Iterator[Control]:
        settings = self._settings.model_copy(update={"armed": self._armed})
        run, recording = new_run("controller"), self._service.recording
        with closing(
            Control(self._scenario, settings, run, recording, retention=self._service.retention)
        ) as control:
            where = f", recording to {control.recorder.path}" if control.recorder else ""
            self._service.tell(f"{run} runs {pace}{where}")
            yield control

    def _await_plant(self) -> tuple[Clock | None, Shelf]:
        """Wait for a plant. Returns its Clock, if it has one, and what it has sent so far."""
        stand_in, early, clock = _StandIn(self._scenario, self._settings), Shelf(), None
        due, heard, plant_run = time.monotonic(), math.inf, None
        patience_s = 0.0 if self._service.speed else _CLOCK_WAIT_S
        while clock is None and not self._service.stop.asked:
            now = time.monotonic()
            if now >= due:
                due = now + self._scenario.simulation.tick_s
                self._publish(stand_in.step([]))
            if now - heard >= patience_s and not self._lockstep:
                break
            for item in self._receive(min(due - now, _POLL_S)):
                if type(item) is Clock:
                    clock = item if self._suits(item) else clock
                elif type(item) is Operator:
                    early.put(item)
                    if item.run != plant_run:  # a simulator's own are for the real controller
                        self._publish(stand_in.step([item]))
                elif isinstance(item, Message):
                    early.put(item)
                    heard, plant_run = min(heard, time.monotonic()), item.run
        self._armed = stand_in.armed
        self._inbox.clear()
        self._inbox.extend(stand_in.restraints.values())
        if clock and not clock.lockstep:
            # Not its telemetry, which would pass for fresh however long it has waited.
            scripted = (each for each in early.clear() if type(each) is Operator)
            self._inbox.extend(each for each in scripted if each.run == clock.run)
        return clock, early

    def _suits(self, clock: Clock) -> bool:
        if self._lockstep in (None, clock.lockstep):
            return not clock.ended
        if not self._warned:
            self._warned = True
            kinds = ("in real time", "in lockstep")
            self._service.tell(
                f"warning: {clock.run} runs {kinds[clock.lockstep]}, but this controller "
                f"runs {kinds[not clock.lockstep]} until it is restarted"
            )
        return False

    def _in_lockstep(self, control: Control, clock: Clock, shelf: Shelf) -> None:
        """Answer one simulator until it ends, or is dead and another has started."""
        answered_seq, heard, asked = -1, time.monotonic(), True
        answer: list[Message] = []
        while not (self._service.stop.asked or clock.ended):
            if asked and clock.seq == answered_seq:
                asked = False
                self._publish(answer)
            elif asked and not shelf.missing(clock.run, clock.sent):
                asked, answered_seq = False, clock.seq
                answer = self._tick(control, clock.time_s, shelf.take(clock.run, clock.sent))
                heard = time.monotonic()  # a long replan is not the simulator's silence
            for item in self._receive(_POLL_S):
                if isinstance(item, Dropped):
                    self._inbox.append(item)
                elif item.run != clock.run:
                    if type(item) is Clock and time.monotonic() - heard > _SIMULATOR_DEAD_S:
                        return
                    if type(item) is not Clock:
                        is_request = type(item) is Operator
                        self._inbox.append(item if is_request else Dropped(item.topic, "foreign"))
                elif type(item) is not Clock:
                    shelf.put(item)
                elif item.seq >= clock.seq and item.time_s >= clock.time_s:
                    clock, heard, asked = item, time.monotonic(), True

    def _in_real_time(self, control: Control, speed: float) -> None:
        """Tick as the crane's telemetry arrives, which keeps latency low, or else on a timer.

        Returns when the simulator that it serves has ended, which is no loss of a link.
        """
        heard: dict[str, float] = {}
        period_s = self._scenario.simulation.tick_s / speed
        # A crane that reports less often than we tick leaves most ticks to the timer.
        scenario = self._scenario
        timer_gap = (
            _TIMER_GAP if scenario.sensors.crane_hz * scenario.simulation.tick_s > 0.99 else 1.0
        )
        began = time.monotonic()
        last = began - period_s
        while not self._service.stop.asked:
            due, crane_at = last + timer_gap * period_s, math.inf
            arrived: set[type] = set()
            while True:
                for item in self._receive(min(max(due - time.monotonic(), 0.0), _POLL_S)):
                    if type(item) is Clock:
                        self._suits(item)
                        if item.ended and _is_alone(item.run, heard):
                            self._stay_stopped()
                            return
                    else:
                        if type(item) is CraneTelemetry:
                            heard = _noted(heard, item.run)
                        self._inbox.append(item)
                        arrived.add(type(item))
                now = time.monotonic()
                if CraneTelemetry in arrived:
                    crane_at = min(crane_at, now)
                    ready = now if arrived >= _FAST_STREAMS else crane_at + _COALESCE_S
                    due = min(due, max(ready, last + _LEAST_GAP * period_s))
                if now >= due:
                    break
            last = now
            self._tick(control, (now - began) * speed, [])

    def _stay_stopped(self) -> None:
        """What a person or a trip has stopped must not start armed with the next plant."""
        if self._said[:1] != ("active",):
            self._settings = self._settings.model_copy(update={"armed": False})

    def _tick(self, control: Control, now_s: float, telemetry: list[Message]) -> list[Message]:
        inbox = [*telemetry, *self._inbox]
        self._inbox.clear()
        answer = control.step(now_s, inbox)
        self._publish(answer)
        return answer

    def _publish(self, answer: list[Message]) -> None:
        for message in answer:
            self._link.publish(message)
        status = answer[-1]
        assert isinstance(status, Status)
        news = (status.mode, *((alarm.code, alarm.target) for alarm in status.alarms))
        if news != self._said:
            self._said = news
            level = logging.WARNING if status.alarms else logging.INFO
            self._service.tell(
                describe(status), logging.ERROR if status.mode == "tripped" else level
            )
        if status.advisory:
            for line in self._adviser.news(status):
                self._service.tell(line)

    def _receive(self, timeout_s: float) -> list[Message | Dropped]:
        items, only = self._link.receive(timeout_s), self._service.plant_run
        if only is None:
            return items
        return [
            item
            if isinstance(item, Dropped) or item.run == only or type(item) is Operator
            else Dropped(item.topic, "foreign")
            for item in items
        ]
