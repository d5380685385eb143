"""Sort what arrives: keep what is new and fresh, and drop and count the rest."""

import math
from collections import Counter, deque
from collections.abc import Sequence

from ballast_controller.control._alarms import STREAMS, Findings
from ballast_controller.control._tuning import (
    BLIND_S,
    CLOCK_DRIFT,
    DEVICES_START_S,
    MISSED_PERIODS,
    RENEWAL_S,
    REQUEST_VALID_S,
    RIVAL_SENDER_S,
)
from ballast_core._model import greater, lesser
from ballast_core.vessel import Scenario
from ballast_core.wire import (
    AttitudeTelemetry,
    CraneTelemetry,
    Dropped,
    Input,
    Message,
    Notice,
    Operator,
    PumpsTelemetry,
    TanksTelemetry,
)

_ALWAYS_OBEYED = ("hold", "stop", "standby")


class _Stream:
    """One topic's sender. Age needs no shared clock: it is lag beyond the least lag seen."""

    def __init__(self, rate_hz: float, slowest_s: float = 0.0) -> None:
        """Whatever its stated rate, the sender may prove to take `slowest_s` between messages."""
        self._stated_s, self._slowest_s = max(BLIND_S, MISSED_PERIODS / rate_hz), slowest_s
        self._gap_s = slowest_s
        self.limit_s = self._limit_s()
        self._run, self._seq, self._sent_s = "", 0, 0.0
        """Of the latest message."""
        self.fresh_until_s = -math.inf
        self.rival_until_s = -math.inf
        self._least_lag_s = math.inf
        self._heard_s = 0.0
        self._other_run, self._other_since_s = "", 0.0

    @property
    def heard(self) -> bool:
        return bool(self._run)

    def objection(self, message: Message, now_s: float, armed: bool) -> str | None:
        """Why `message` must be dropped. If there is no reason, it becomes the latest."""
        run, seq, sent_s = message.run, message.seq, message.time_s
        if run != self._run:
            if self._run and not self._may_take_over(run, now_s, armed):
                return "foreign"
            self._least_lag_s = math.inf
        elif seq <= self._seq or sent_s < self._sent_s:
            return "repeated"
        elif self._slowest_s:
            gap_s = lesser(sent_s - self._sent_s, self._slowest_s)
            self._gap_s = greater(gap_s, 0.8 * self._gap_s)
            self.limit_s = self._limit_s()
        lag_s = now_s - sent_s
        forgiven_s = self._least_lag_s + CLOCK_DRIFT * (now_s - self._heard_s)
        least_s = self._least_lag_s = forgiven_s if forgiven_s < lag_s else lag_s
        age_s, self._heard_s = lag_s - least_s, now_s
        if age_s > self.limit_s:
            return "stale"
        self._run, self._seq, self._sent_s = run, seq, sent_s
        self.fresh_until_s = now_s - age_s + self.limit_s
        return None

    def _limit_s(self) -> float:
        """A slow sender may miss one message."""
        return greater(self._stated_s, 2 * self._gap_s + BLIND_S)

    def _may_take_over(self, run: str, now_s: float, armed: bool) -> bool:
        if now_s > self.fresh_until_s:
            # A known rival is some other ship or a simulator: it never inherits an armed stream.
            return not (armed and run == self._other_run and self.rival_until_s > -math.inf)
        if run != self._other_run:
            self._other_run, self._other_since_s, self.rival_until_s = run, now_s, -math.inf
        elif now_s - self._other_since_s > RIVAL_SENDER_S:
            self.rival_until_s = now_s + RIVAL_SENDER_S
        return False


class Inbox:
    def __init__(self, scenario: Scenario, run: str, *, advisory: bool) -> None:
        rates = scenario.sensors
        self.dropped: Counter[str] = Counter()
        self._run = run
        # One who only advises can do with the model where the ship has no motion sensor.
        self._optional = AttitudeTelemetry.topic if advisory else None
        self._streams = {
            PumpsTelemetry.topic: _Stream(rates.pumps_hz),
            TanksTelemetry.topic: _Stream(rates.tanks_hz, RENEWAL_S),
            CraneTelemetry.topic: _Stream(rates.crane_hz),
            AttitudeTelemetry.topic: _Stream(rates.attitude_hz),
        }
        self._requests_seen: deque[tuple[str, int]] = deque(maxlen=256)
        self._first_heard_s, self._stopped_s = math.inf, -math.inf

    def sort(self, now_s: float, inputs: Sequence[Input], *, armed: bool) -> list[Message | Notice]:
        """The inputs that may be acted on, in their order."""
        kept: list[Message | Notice] = []
        for item in inputs:
            if isinstance(item, tuple):
                if isinstance(item, Dropped):
                    self.dropped[item.cause] += 1
                else:
                    kept.append(item)
                continue
            if stream := self._streams.get(item.topic):
                cause = stream.objection(item, now_s, armed)
                if now_s < self._first_heard_s:
                    self._first_heard_s = now_s
            else:
                cause = self._request_objection(item, now_s)
            if cause:
                self.dropped[cause] += 1
            else:
                kept.append(item)
        return kept

    def silent(self, now_s: float, findings: Findings) -> list[str]:
        """The senders that lack fresh data, in words."""
        silent = []
        for topic, stream in self._streams.items():
            if now_s > stream.fresh_until_s and (stream.heard or topic != self._optional):
                silent.append(STREAMS[topic])
                if stream.heard or now_s - self._first_heard_s > DEVICES_START_S:
                    findings["link_lost", topic] = ""
            if now_s < stream.rival_until_s:
                findings["second_sender", topic] = ""
        return silent

    def _request_objection(self, request: Message, now_s: float) -> str | None:
        if not isinstance(request, Operator):
            return "foreign"
        # A panel's button may send one fixed payload at each press, and to stop is always safe.
        if request.action in _ALWAYS_OBEYED:
            self._stopped_s = now_s
            return None
        if (request.run, request.seq) in self._requests_seen:
            return "repeated"
        self._requests_seen.append((request.run, request.seq))
        if request.controller_run != self._run or request.controller_time_s is None:
            return "foreign"
        # One who had not seen the last stop cannot have meant to undo it.
        if request.controller_time_s < self._stopped_s and request.action != "acknowledge_alarm":
            return "stale"
        return None if 0 <= now_s - request.controller_time_s <= REQUEST_VALID_S else "stale"
