"""systemd's notify protocol: a datagram to the socket that NOTIFY_SOCKET names (sd_notify(3))."""

import math
import os
import socket
import time
from contextlib import suppress

# So that one late beat does not get a sound process killed.
_BEATS_A_TIMEOUT = 4


class Supervisor:
    """Does nothing unless systemd has started this process."""

    def __init__(self) -> None:
        self._address = os.environ.get("NOTIFY_SOCKET", "")
        timeout_us = os.environ.get("WATCHDOG_USEC", "")
        ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        watched = bool(self._address) and ours and timeout_us.isdecimal()
        self._period_s = int(timeout_us) / 1e6 / _BEATS_A_TIMEOUT if watched else math.inf
        self._fed_s = time.monotonic()

    def tell(self, news: str) -> None:
        if not self._address:
            return
        abstract = self._address.startswith("@")
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.setblocking(False)  # a supervisor that has stalled must not stall the ship
            line.sendto(news.encode(), f"\0{self._address[1:]}" if abstract else self._address)

    def feed(self) -> None:
        """Call it from the loop that does the work, so that a hang of that loop is noticed."""
        if (now_s := time.monotonic()) - self._fed_s >= self._period_s:
            self._fed_s = now_s
            self.tell("WATCHDOG=1")
