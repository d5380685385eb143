"""The instructor's desk: it runs a lift, and takes requests from a broker and from a page."""

import queue
import time
from collections import deque
from concurrent.futures import Future
from typing import Any

from ballast_console._live._lift import LiveLift
from ballast_console._process import Stop
from ballast_core import InputError
from ballast_core._model import INSTRUCTIONS, unknown
from ballast_core.wire import Link
from ballast_core.wire._messages import BenchReply, BenchRequest, BenchState

# For each request that only steers the clock, the key that it may have.
_CLOCK_REQUESTS = {"pause": None, "resume": None, "step": "ticks", "speed": "speed", "end": None}
_SHOWN_EVERY_S = 0.2
_POLL_S = 0.02
# Ten minutes of a lift. A longer step would keep the desk from answering.
_MOST_TICKS = 3000
_REPLIES_KEPT = 50
_TRUE = ("slew_deg", "radius_m", "hook_t", "heel_deg", "trim_deg", "draught_m", "tanks_t")
_BELIEVED = {"mode", "waiting_for", "alarms", "heel_deg", "trim_deg", "draught_m"}


class Desk:
    """`ask` and `state` are for any thread. Only the one in `work` touches the lift."""

    def __init__(self, lift: LiveLift, link: Link | None, *, paused: bool = False) -> None:
        self.lift, self._link, self._paused = lift, link, paused
        self._asked: queue.SimpleQueue[tuple[str, dict[str, Any], Future[None]]]
        self._asked = queue.SimpleQueue()
        self._replies: deque[BenchReply] = deque(maxlen=_REPLIES_KEPT)
        self._ended = False
        self._seq, self._shown_s = 0, 0.0
        self.state: dict[str, Any] = {}
        self._show()

    def ask(self, action: str, keys: dict[str, Any]) -> "Future[None]":
        """Its result raises InputError if the request is refused."""
        done: Future[None] = Future()
        if self._ended:
            done.set_exception(InputError("the run has ended"))
        else:
            self._asked.put((action, keys, done))
        return done

    def work(self, stop: Stop, *, attended: bool) -> None:
        """Until the lift ends. One that is `attended` never stalls, since a person takes time."""
        lift = self.lift
        lift._resume()
        while not (lift.finished or stop.asked or self._ended):
            idle_s = _POLL_S if self._paused else min(lift._due_in_s(), _POLL_S)
            if idle_s > 0:
                time.sleep(idle_s)
            else:
                if attended:
                    lift._plant.keep_waiting()
                lift._tick()
            if self._attend() or time.monotonic() - self._shown_s > _SHOWN_EVERY_S:
                self._show()
        self._ended = True
        self._attend()
        self._show()

    def _attend(self) -> bool:
        """Whether a request over the broker awaits its reply."""
        asked = False
        while not self._asked.empty():
            action, keys, done = self._asked.get()
            error = self._try(action, keys)
            self._show()
            done.set_exception(InputError(error)) if error else done.set_result(None)
        for item in self._link.receive(0.0) if self._link else ():
            if type(item) is BenchRequest and item.plant_run == self.lift._plant.run:
                asked = True
                # A request is sent again until it is answered, and must act only once.
                if all((each.run, each.seq) != (item.run, item.seq) for each in self._replies):
                    error = self._try(item.action, item.keys)
                    self._replies.append(BenchReply(run=item.run, seq=item.seq, error=error))
        return asked

    def _try(self, action: str, keys: dict[str, Any]) -> str | None:
        try:
            if self._ended:
                raise InputError("the run has ended")
            if action in INSTRUCTIONS:
                self.lift._instruct(action, keys)
            else:
                self._steer(action, keys)
        except InputError as error:
            return str(error)
        return None

    def _steer(self, action: str, keys: dict[str, Any]) -> None:
        if action not in _CLOCK_REQUESTS:
            raise InputError(unknown("request", action, [*INSTRUCTIONS, *_CLOCK_REQUESTS]))
        if strange := keys.keys() - {_CLOCK_REQUESTS[action]}:
            raise InputError(f"{action} takes no {min(strange)}")
        if action == "speed":
            speed = keys.get("speed")
            if speed is not None and type(speed) not in (int, float):
                raise InputError(f"speed takes a number, not {speed!r}")
            self.lift.speed = speed
        elif action == "step":
            ticks = keys.get("ticks", 1)
            if type(ticks) is not int or not 1 <= ticks <= _MOST_TICKS:
                raise InputError(f"step takes from 1 to {_MOST_TICKS} whole ticks, not {ticks!r}")
            self._paused = True
            self.lift._hurry(ticks)
        elif action == "end":
            self._ended = True
        else:
            self._paused = action == "pause"
            self.lift._resume()

    def _show(self) -> None:
        lift, ship = self.lift, self.lift.ship
        true = {key: getattr(ship, key) for key in _TRUE}
        self.state = {
            "time_s": ship.time_s,
            "paused": self._paused,
            "ended": self._ended,
            "speed": lift.speed,
            "real_time": lift._target.real_time,
            "true": true,
            "reported": {
                key: value
                for each in lift._sent.values()
                for key, value in each.model_dump(include=set(_TRUE)).items()
            },
            "status": ship.status and ship.status.model_dump(mode="json", include=_BELIEVED),
            "permit": ship.permit and [list(axis) for axis in ship.permit.speeds],
            "line_ups": {
                name: [each.source, each.destination]
                for name, each in ship.line_ups.items()
                if each.running
            },
            "instructions": len(lift._instructions),
            "summary": str(ship),
            **lift._plant.panel(),
        }
        self._shown_s = time.monotonic()
        if self._link:
            self._seq += 1
            head = {"run": lift._plant.run, "seq": self._seq, "time_s": ship.time_s}
            body = {"state": self.state, "replies": tuple(self._replies)}
            self._link.publish(BenchState.model_validate(head | body))
