"""A line to Modbus devices, on which no reply is ever taken for that to another request.

pymodbus's client is not used. It takes any reply from the right unit, whatever its function or
size, takes transaction 0 for any other, and drops the further frames that would show a slip.
"""

import struct
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence

from ballast_bridges._device import Endpoint, PortError
from ballast_bridges._modbus._requests import Request
from ballast_bridges._modbus._streams import Stream, open_stream

_MBAP = struct.Struct(">HHHB")
_LONGEST_PDU = 253
_LAST_TRANSACTION = 0xFFFF


class Line(ABC):
    """Connects when it has to. `read` and `write` raise PortError or OSError."""

    def __init__(self, endpoint: Endpoint, timeout_s: float) -> None:
        self._endpoint, self._timeout_s = endpoint, timeout_s
        self._stream: Stream | None = None
        self._buffer = b""

    @abstractmethod
    def read(self, requests: Sequence[Request]) -> list[bytes]:
        """Each one's reply, which may be an exception. The first is asked first."""

    @abstractmethod
    def write(self, request: Request) -> bytes:
        """Its reply. It is sent once."""

    def close(self) -> None:
        stream, self._stream, self._buffer = self._stream, None, b""
        if stream is not None:
            stream.close()

    def _opened(self) -> Stream:
        self._stream = self._stream or open_stream(self._endpoint)
        return self._stream

    def _receive(self, until_s: float) -> bool:
        """Adds to the buffer. False once the time is up, even on a line that never rests."""
        left_s = until_s - time.monotonic()
        data = self._opened().receive(left_s) if left_s > 0 else b""
        self._buffer += data
        return bool(data)


def unanswered(request: Request, misfit: str | None) -> PortError:
    return PortError(f"no answer from unit {request.unit}" + f" fits: {misfit}" * bool(misfit))


class TcpLine(Line):
    """A reply carries its request's transaction number (Messaging on TCP/IP V1.0b, 3.1.3)."""

    def __init__(self, endpoint: Endpoint, timeout_s: float) -> None:
        super().__init__(endpoint, timeout_s)
        # It runs on across connections: a gateway may hand a late reply to the next one.
        self._transaction = 0

    def read(self, requests: Sequence[Request]) -> list[bytes]:
        return [self._ask(request) for request in requests]

    def write(self, request: Request) -> bytes:
        return self._ask(request)

    def _ask(self, request: Request) -> bytes:
        self._transaction = own = self._transaction % _LAST_TRANSACTION + 1
        pdu, misfit = request.pdu, None
        self._opened().send(_MBAP.pack(own, 0, len(pdu) + 1, request.unit) + pdu)
        until_s = time.monotonic() + self._timeout_s
        while frame := self._frame(until_s):
            transaction, unit, reply = frame
            if transaction != own:
                misfit = "a reply came with another request's transaction number"
            elif misfit := request.misfit(unit, reply):
                break
            else:
                return reply
        self.close()
        raise unanswered(request, misfit)

    def _frame(self, until_s: float) -> tuple[int, int, bytes] | None:
        while True:
            if len(self._buffer) >= _MBAP.size:
                transaction, protocol, length, unit = _MBAP.unpack_from(self._buffer)
                if protocol or not 1 < length <= _LONGEST_PDU + 1:
                    raise ConnectionError("the answer is not Modbus TCP; is it rtu+tcp?")
                if len(self._buffer) >= (end := _MBAP.size + length - 1):
                    reply, self._buffer = self._buffer[_MBAP.size : end], self._buffer[end:]
                    return transaction, unit, reply
            if not self._receive(until_s):
                return None
