"""The plant behind a broker, against any controller: in lockstep or in real time."""

import itertools
import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from ballast_console._clients import outcome_words
from ballast_console._process import Stop
from ballast_console._running._answers import Answers
from ballast_console._running._pacing import Pacer
from ballast_core import InputError
from ballast_core.vessel import Scenario
from ballast_core.wire import (
    BrokerAddress,
    Clock,
    CranePermit,
    CraneTelemetry,
    Dropped,
    Link,
    Message,
    Operator,
    Plan,
    PumpCommand,
    Status,
)
from ballast_simulator import Plant, RunResult

PLANT_TOPICS = tuple(kind.topic for kind in (PumpCommand, CranePermit, Plan, Status, Operator))

TickHook = Callable[[Plant, list[Message], list[Message]], None]
"""Called each tick with the plant, what it sent and what the controller answered."""

_RESEND_S = 0.5
_STAND_IN_S = 3.0
_POLL_S = 0.1
_LISTEN_S = 0.6
_MAX_INBOX = 1000
_UNREADABLE = ("malformed", "oversized")


class PlantLink(Protocol):
    """What a simulation needs of a Link, so that a PLC can stand in for the broker."""

    def publish(self, message: Message, /) -> object: ...

    def receive(self, timeout_s: float, /) -> Sequence[Message | Dropped]: ...


@dataclass(frozen=True)
class Drive:
    """How to drive a plant through a broker."""

    speed: float | None = None
    """Simulated seconds a second; None is lockstep."""
    timeout_s: float = math.inf
    """Give up after this long without an answer. In real time, only without a first one."""
    attended: bool = False
    """Whether a person may yet arm or acknowledge, so that the lift should wait for that."""
    stop: Stop = field(default_factory=Stop)
    on_tick: TickHook | None = None
    tell: Callable[[str], None] = lambda _text: None
    gone: Callable[[], str | None] = lambda: None
    """Says why no answer can come any more, if that is known."""
    on_unreadable: Callable[[Dropped], None] = lambda _item: None
    """Is given each payload of the controller's that is no message."""


def refuse_busy_topics(address: BrokerAddress, vessel_id: str) -> None:
    """Raises InputError if a ship or another simulator is publishing as this vessel."""
    with Link(address, vessel_id, [CraneTelemetry.topic]) as link:
        deadline = time.monotonic() + _LISTEN_S
        while (left_s := deadline - time.monotonic()) > 0:
            for item in link.receive(left_s):
                if isinstance(item, CraneTelemetry):
                    raise InputError(
                        f"{item.run!r} is already publishing as vessel {vessel_id!r} on {address}, "
                        "and may be a real ship. Stop it, or use another broker or vessel id"
                    )


def refuse_restarts(scenario: Scenario) -> None:
    """For a run whose controller is a process of its own. Raises InputError."""
    injected = (each.kind for each in scenario.instructor if each.action == "inject")
    if "controller_restart" in (*injected, *(fault.kind for fault in scenario.faults)):
        raise InputError(
            "controller_restart needs our controller in this process: use --in-process"
        )


def given_up(plant: Plant, cause: str | None, pacer: Pacer | None) -> RunResult:
    """The plant's result, with how it was paced and any `cause` for giving up its controller."""
    result = plant.result()
    changes: dict[str, object] = {"realtime": pacer.result() if pacer else None}
    if cause:
        failure = f"The controller did not answer at {plant.time_s:g} s: {cause}."
        others = result.failures if plant.finished else result.failures[1:]
        changes |= {"passed": False, "ending": "unanswered", "failures": [failure, *others]}
    return result.model_copy(update=changes)


def simulate(plant: Plant, link: PlantLink, drive: Drive) -> RunResult:
    """Run `plant` to its end over `link`, which must be subscribed to PLANT_TOPICS."""
    refuse_restarts(plant.scenario)
    driver = PlantDriver(plant, link, drive)
    answer: list[Message] = []
    try:
        while not (plant.finished or drive.stop.asked or driver.unanswered):
            answer = driver.answer(plant.step(answer))
    finally:
        driver.end()
    return driver.conclude()


class PlantDriver:
    """Carries a plant's ticks over a link, one at a time."""

    def __init__(self, plant: Plant, link: PlantLink, drive: Drive) -> None:
        self._plant = plant
        self._link = link
        self._drive = drive
        self._seq = itertools.count()
        self._answers = Answers()
        self._person_acted_s = -math.inf
        self._waiting_for: str | None = None
        self.pacer = Pacer(plant.scenario.simulation.tick_s, drive.speed) if drive.speed else None
        self._deadline: float | None = None
        self._answered = self._ended = False
        self.unanswered: str | None = None
        """Why it gave up on the controller, once it has."""

    def clock(self, sent: list[Message], *, ended: bool = False) -> Clock:
        return Clock(
            run=self._plant.run,
            seq=next(self._seq),
            time_s=self._plant.time_s,
            lockstep=self._drive.speed is None,
            speed=self._drive.speed or 1.0,
            sent=tuple((message.topic, message.seq) for message in sent),
            ended=ended,
        )

    def answer(self, telemetry: list[Message]) -> list[Message]:
        """Send the tick that the plant has just made, and return what it takes into the next."""
        plant, drive, tick = self._plant, self._drive, [*telemetry, self.clock(telemetry)]
        answer = self._in_real_time(tick, self.pacer) if self.pacer else self._exchange(tick)
        if not isinstance(answer, list):
            self.unanswered = answer
            return []
        if drive.on_tick:
            drive.on_tick(plant, telemetry, answer)
        if self._waits_for_person() and not self.pacer:
            time.sleep(plant.scenario.simulation.tick_s)
        return answer

    def end(self) -> None:
        if not self._ended:
            self._ended = True
            self._link.publish(self.clock([], ended=True))

    def conclude(self) -> RunResult:
        self.end()
        result = given_up(self._plant, self.unanswered, self.pacer)
        # Only now, since judging takes long enough for a controller to miss its plant.
        figures = result.water_moved_t, result.lift_time_s, result.max_heel_deg
        verdict = {"passed": result.passed, "result": outcome_words(result.failures, *figures)}
        self._link.publish(self.clock([], ended=True).model_copy(update=verdict))
        return result

    def _in_real_time(self, tick: list[Message], pacer: Pacer) -> list[Message] | str:
        plant, drive = self._plant, self._drive
        if self._deadline is None:
            self._deadline = time.monotonic() + drive.timeout_s
            time.sleep(max(0.0, pacer.left_s()))
        pacer.sending(plant.time_s)
        for message in tick:
            self._link.publish(message)
        inbox = self._listen(pacer)
        self._answered = self._answered or any(type(each) is not Operator for each in inbox)
        if not self._answered and drive.attended:
            plant.keep_waiting()
        if not self._answered and (plant.finished or time.monotonic() > self._deadline):
            return "no status or command ever came"
        return inbox

    def _listen(self, pacer: Pacer) -> list[Message]:
        """What arrives until the next tick is due."""
        inbox: deque[Message] = deque(maxlen=_MAX_INBOX)
        while True:
            for item in self._receive(min(max(pacer.left_s(), 0.0), _POLL_S)):
                if type(item) is CranePermit and item.plant_run == self._plant.run:
                    pacer.answered(item.plant_time_s)
                if not isinstance(item, Dropped):
                    inbox.append(item)
            if pacer.left_s() <= 0 or self._drive.stop.asked:
                return list(inbox)

    def _exchange(self, tick: list[Message]) -> list[Message] | str | None:
        """Send a tick until it is answered. Otherwise returns why not, or None if told to stop."""
        drive, answers = self._drive, self._answers
        answers.expect(self._plant.time_s)
        began = now = resend_at = time.monotonic()
        told = False
        while not drive.stop.asked:
            if now >= resend_at:
                resend_at = now + _RESEND_S
                for message in tick:
                    self._link.publish(message)
            for item in self._receive(_POLL_S):
                answers.add(item)
            now = time.monotonic()
            if answer := answers.answer(from_anyone=now - began > _STAND_IN_S):
                return answer
            if now - began > _RESEND_S and (gone := drive.gone()):
                return gone
            if now - began > drive.timeout_s:
                return f"in {drive.timeout_s:g} s {answers.lack()}"
            if now - began > _STAND_IN_S and not told:
                told = True
                drive.tell(f"waiting for a controller: {answers.lack()}")
        return None

    def _receive(self, timeout_s: float) -> Sequence[Message | Dropped]:
        items = self._link.receive(timeout_s)
        for item in items:
            if type(item) is Operator and item.run != self._plant.run:
                self._person_acted_s = self._plant.time_s
            elif (
                isinstance(item, Dropped)
                and item.topic != Operator.topic
                and item.cause in _UNREADABLE
            ):
                self._drive.on_unreadable(item)
        return items

    def _waits_for_person(self) -> bool:
        """Whether only a person can get the lift going, in which case it must not stall."""
        plant, status = self._plant, self._plant.status
        if status is None:
            return False
        # The status lags a request by a few ticks.
        if status.mode == "active" and plant.time_s > self._person_acted_s + 2.0:
            self._person_acted_s = -math.inf
        person_here = self._person_acted_s > -math.inf and status.mode != "active"
        needed = status.mode in ("standby", "tripped") and not (status.advisory or plant.scripted)
        if not (person_here or (needed and self._drive.attended)):
            self._waiting_for = None
            return False
        plant.keep_waiting()
        if status.mode != self._waiting_for:
            self._waiting_for = status.mode
            self._drive.tell(_waiting_words(status, plant.ends_by_s - plant.time_s))
        return True


def _waiting_words(status: Status, left_s: float) -> str:
    if status.mode == "hold":
        return f"the controller holds, waiting for {status.waiting_for or 'nothing it names'}"
    action = "acknowledge" if status.mode == "tripped" else "arm"
    return (
        f"the controller's mode is {status.mode}; the lift waits, in real time, "
        f"for `craneballast operator {action}`, but the run ends in {left_s:,.0f} s at the latest"
    )
