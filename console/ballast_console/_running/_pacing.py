"""Keeping a simulation to the wall clock, and measuring how well that went."""

import math
import time
from collections import Counter

from ballast_simulator._judge import Pacing

_REMEMBERED_TICKS = 100


class Pacer:
    """Each tick is due at a fixed time from the start, so lateness never adds up."""

    def __init__(self, tick_s: float, speed: float) -> None:
        self.speed = speed
        self._period_s = tick_s / speed
        self._start_s = time.monotonic()
        self._ticks = self._overruns = 0
        self._sent_s: dict[float, float] = {}
        # To three figures, so that a run of any length needs the same memory.
        self._latencies_ms: Counter[float] = Counter()

    def left_s(self) -> float:
        """Until the next tick is due; negative when it is late."""
        return self._start_s + (self._ticks + 1) * self._period_s - time.monotonic()

    def resume(self) -> None:
        """After a pause: ticks that are overdue are not made up for."""
        self._start_s += max(0.0, -self.left_s())

    def sending(self, plant_time_s: float) -> None:
        """Note that a tick's telemetry goes out now. It overran if the next is already due."""
        self._ticks += 1
        self._overruns += self.left_s() < 0
        self._sent_s[plant_time_s] = time.monotonic()
        if len(self._sent_s) > _REMEMBERED_TICKS:
            del self._sent_s[next(iter(self._sent_s))]

    def answered(self, plant_time_s: float) -> None:
        sent_s = self._sent_s.pop(plant_time_s, None)
        if sent_s is not None:
            self._latencies_ms[float(f"{(time.monotonic() - sent_s) * 1e3:.3g}")] += 1

    def result(self) -> Pacing:
        return Pacing(
            speed=self.speed,
            ticks=self._ticks,
            overruns=self._overruns,
            answered=self._latencies_ms.total(),
            latency_p50_ms=self._percentile_ms(50),
            latency_p99_ms=self._percentile_ms(99),
            latency_max_ms=self._percentile_ms(100),
        )

    def _percentile_ms(self, percent: int) -> float | None:
        rank = math.ceil(self._latencies_ms.total() * percent / 100)
        for latency_ms, count in sorted(self._latencies_ms.items()):
            rank -= count
            if rank <= 0:
                return latency_ms
        return None
