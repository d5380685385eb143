"""Modbus RTU, whose replies do not say which request they answer.

A read's reply gives only its unit, function and size: its *shape*. Two reads of one shape are
*twins*, and one late or repeated reply would hand each the other's values. Three checks stop that:

- A *fence* is a read of a shape that no other has. Its reply must be the very next frame, which
  shows that none is on its way. One follows every scan with twins, and every time-out.
- A reply that timed out is *owed*. While it is, a twin's reply counts only if it comes again.
- A repeat is an exact copy, so a reply that has just answered another request is asked for again.
  So is every twin's new reply in the first scan after a slip.
"""

import math
import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from pymodbus.framer import FramerRTU

from ballast_bridges._device import Endpoint, Network, PortError
from ballast_bridges._modbus._lines import Line, unanswered
from ballast_bridges._modbus._requests import (
    EXCEPTION,
    READS,
    WRITE_COIL,
    WRITE_REGISTER,
    WRITES,
    Request,
)

# One stray frame costs a second scan, and a line that needs more than this is not to be trusted.
_MOST_SCANS = 3
# A device answers in order, so a reply that a fence has overtaken is nearly always lost. It is
# given this many more time-outs, for a gateway that does not keep the order.
_OWED_TIMEOUTS = 2
# A repeat follows its original closely.
_REPLIES_KEPT = 3


@dataclass
class _Owed:
    request: Request
    until_s: float = math.inf
    """Without end until a fence has been answered."""


class RtuLine(Line):
    def __init__(self, endpoint: Endpoint, timeout_s: float, *, local_echo: bool) -> None:
        super().__init__(endpoint, timeout_s)
        self._local_echo = local_echo
        self._units: set[int] = set()
        self._reads: dict[Request, None] = {}
        self._heard: dict[Request, deque[bytes]] = {}
        self._believed: dict[Request, bytes] = {}
        self._owed: list[_Owed] = []
        self._out_of_step: set[int] = set()
        self._unproved: set[int] = set()

    def read(self, requests: Sequence[Request]) -> list[bytes]:
        self._reads |= dict.fromkeys(requests)
        unit = requests[0].unit
        for _ in range(_MOST_SCANS):
            self._resynchronise(requests[0])
            replies = self._scan(requests)
            if replies is not None and unit not in self._out_of_step:
                self._believed |= replies
                self._unproved.discard(unit)
                return [replies[request] for request in requests]
        raise PortError(f"the replies of unit {unit} cannot be matched to their requests")

    def write(self, request: Request) -> bytes:
        self._resynchronise(request)
        return self._ask(request)

    def _resynchronise(self, request: Request) -> None:
        self._drain()
        if request.unit not in self._out_of_step:
            return
        if any(each.unit == request.unit for each in self._reads):
            self._fence(request.unit)
        self._out_of_step.discard(request.unit)
        self._unproved.add(request.unit)
        now_s = time.monotonic()
        for each in self._owed:
            if each.request.unit == request.unit:
                each.until_s = min(each.until_s, now_s + _OWED_TIMEOUTS * self._timeout_s)

    def _scan(self, requests: Sequence[Request]) -> dict[Request, bytes] | None:
        """None if a reply that had to come again did not."""
        now_s, unit = time.monotonic(), requests[0].unit
        self._owed = [each for each in self._owed if each.until_s > now_s]
        shapes = Counter(each.shape for each in self._reads)
        # A read with no twin is a fence for nothing, if it comes last.
        ordered = [requests[0], *sorted(requests[1:], key=lambda each: shapes[each.shape] == 1)]
        replies = {request: self._ask(request) for request in ordered}
        if shapes[ordered[-1].shape] > 1 or self._owes(unit):
            self._fence(unit)
        return self._confirmed(replies)

    def _confirmed(self, replies: dict[Request, bytes]) -> dict[Request, bytes] | None:
        for request, reply in replies.items():
            others = [each.request for each in self._owed if each.request != request]
            owed = sum(not each.misfit(request.unit, reply) for each in others)
            if any(self._fenced(request) != reply for _ in range(owed)):
                return None
        copies = [each for each, reply in replies.items() if self._may_be_a_repeat(each, reply)]
        if all(self._fenced(each) == replies[each] for each in copies):
            return replies
        # It was a repeat, and has moved the replies after it along; or only its value has changed.
        return None if self._owes(copies[0].unit) else {r: self._fenced(r) for r in replies}

    def _owes(self, unit: int) -> bool:
        return any(each.request.unit == unit for each in self._owed)

    def _may_be_a_repeat(self, request: Request, reply: bytes) -> bool:
        """Twins often hold the same zeros, so a reply that has not changed is believed."""
        others = [o for o in self._heard if o != request and not o.misfit(request.unit, reply)]
        return self._believed.get(request) != reply and any(
            request.unit in self._unproved or reply in self._heard[other] for other in others
        )

    def _fenced(self, request: Request) -> bytes:
        reply = self._ask(request)
        self._fence(request.unit)
        return reply

    def _fence(self, unit: int) -> None:
        """An exception serves as its reply as well as values do."""
        reads = [each for each in self._reads if each.unit == unit]
        shapes = Counter(each.shape for each in reads)
        single = [each for each in reads if shapes[each.shape] == 1]
        if single:
            self._ask(min(single, key=lambda each: each.reply_bytes))
            return
        # The start of the longest block, so that it leaves the map's addresses only if it must.
        longest = max(reads, key=lambda each: (each.function >= READS["holding"], each.quantity))
        sizes = (longest._replace(quantity=quantity) for quantity in count(1))
        self._ask(next(each for each in sizes if each.shape not in shapes))

    def _ask(self, request: Request) -> bytes:
        self._units.add(request.unit)
        self._drain()
        frame, misfit = _framed(bytes([request.unit]) + request.pdu), None
        try:
            self._opened().send(frame)
            until_s = time.monotonic() + self._timeout_s
            self._pass_echo(request, frame, until_s)
            while True:
                for unit, reply in self._frames():
                    if (misfit := request.misfit(unit, reply)) is None:
                        self._hear(request, reply)
                        return reply
                    self._stray(unit, reply)
                if not self._receive(until_s):
                    break
            if isinstance(self._endpoint, Network):  # the connection itself may be what is dead
                self.close()
            raise unanswered(request, misfit)
        except (PortError, OSError):
            # A silent unit is asked for the same fence again and again.
            if _Owed(request) not in self._owed:
                self._owed.append(_Owed(request))
            self._out_of_step.add(request.unit)
            raise

    def _pass_echo(self, request: Request, frame: bytes, until_s: float) -> None:
        """A single write's reply is a copy of it, so an unexpected echo would confirm it."""
        if not self._local_echo and request.function in (WRITE_COIL, WRITE_REGISTER):
            return
        while len(self._buffer) < len(frame) and frame.startswith(self._buffer):
            if not self._receive(until_s):
                return
        if self._buffer.startswith(frame):
            if not self._local_echo:
                raise PortError("the line echoes each request; set local_echo", misconfigured=True)
            self._buffer = self._buffer[len(frame) :]

    def _drain(self) -> None:
        """Whatever comes before a request cannot be its reply."""
        stream, until_s = self._opened(), time.monotonic() + self._timeout_s
        while time.monotonic() < until_s and (data := stream.receive(0.0)):
            self._buffer += data
        for unit, reply in self._frames():
            self._stray(unit, reply)
        self._buffer = b""

    def _stray(self, unit: int, reply: bytes) -> None:
        self._out_of_step.add(unit)
        if not any(reply in replies for replies in self._heard.values()):
            fitting = (each for each in self._owed if not each.request.misfit(unit, reply))
            if late := next(fitting, None):
                self._owed.remove(late)
                self._hear(late.request, reply)

    def _hear(self, request: Request, reply: bytes) -> None:
        if request.function not in WRITES:
            self._heard.setdefault(request, deque(maxlen=_REPLIES_KEPT)).append(reply)

    def _frames(self) -> Iterator[tuple[int, bytes]]:
        """Takes each whole reply from the buffer, and the noise before it."""
        while len(self._buffer) > 2:
            size = _frame_bytes(self._buffer) if self._buffer[0] in self._units else 0
            if size > len(self._buffer):
                return
            frame = self._buffer[:size]
            whole = size and _framed(frame[:-2]) == frame
            self._buffer = self._buffer[size if whole else 1 :]
            if whole:
                yield frame[0], frame[1:-2]


def _framed(data: bytes) -> bytes:
    return data + FramerRTU.compute_CRC(data).to_bytes(2)


def _frame_bytes(start: bytes) -> int:
    """The length of a reply that starts so, with its unit and CRC; 0 if none can."""
    if start[1] & EXCEPTION:
        return 5
    if start[1] in WRITES:
        return 8
    return 5 + start[2] if start[1] in READS.values() else 0
