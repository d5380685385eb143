"""Bytes to and from a device, over a socket or a serial port. Each call may raise OSError."""

import socket
import time
from typing import Protocol

from ballast_bridges._device import TIMEOUT_S, Endpoint, Network, SerialPort, open_serial

_CHUNK_BYTES = 4096
# Modbus over Serial Line V1.02, 2.5.1.1: frames are 3.5 characters of 11 bits apart, or 1.75 ms.
_GAP_BITS, _LEAST_GAP_S = 3.5 * 11, 0.00175
# Changing a port's time-out sets the whole port up again, so it is short and stays as it is.
_SERIAL_POLL_S = 0.02


class Stream(Protocol):
    def send(self, data: bytes) -> None: ...

    def receive(self, within_s: float) -> bytes:
        """What has come, or comes first; nothing if that time passes."""

    def close(self) -> None: ...


def open_stream(endpoint: Endpoint) -> Stream:
    return _Socket(endpoint) if isinstance(endpoint, Network) else _Serial(endpoint)


class _Socket:
    def __init__(self, address: Network) -> None:
        self._socket = socket.create_connection((address.host, address.port), TIMEOUT_S)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data: bytes) -> None:
        self._socket.settimeout(TIMEOUT_S)
        self._socket.sendall(data)

    def receive(self, within_s: float) -> bytes:
        self._socket.settimeout(max(within_s, 0.0))
        try:
            data = self._socket.recv(_CHUNK_BYTES)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionError("the connection was closed")
        return data

    def close(self) -> None:
        self._socket.close()


class _Serial:
    def __init__(self, port: SerialPort) -> None:
        self._port = open_serial(port, _SERIAL_POLL_S, TIMEOUT_S)
        self._gap_s, self._heard_s = max(_GAP_BITS / port.baud, _LEAST_GAP_S), 0.0

    def send(self, data: bytes) -> None:
        time.sleep(max(self._heard_s + self._gap_s - time.monotonic(), 0.0))
        self._port.write(data)

    def receive(self, within_s: float) -> bytes:
        until_s = time.monotonic() + within_s
        while True:
            waits = time.monotonic() < until_s
            data: bytes = self._port.read(self._port.in_waiting or int(waits))
            if data:
                self._heard_s = time.monotonic()
            if data or not waits:
                return data

    def close(self) -> None:
        self._port.close()
