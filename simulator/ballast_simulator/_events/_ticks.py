"""Simulated time and chance: what makes one seed give one result."""

import math
import zlib
from collections.abc import Generator, Iterator
from itertools import chain, count

import numpy as np
import simpy

Process = Generator[simpy.Event, None, None]

# Each part first acts at its own fraction of the tick, which fixes their order for good.
FAULTS, COMMANDS, VALVES, DRIVES, TANKS, HULL, SENSORS = (eighth / 8 for eighth in range(1, 8))


class Ticks(simpy.Environment):
    """A SimPy clock that counts ticks, since sums of 0.2 s drift."""

    def __init__(self, tick_s: float, seed: int) -> None:
        super().__init__()
        self.tick_s = tick_s
        self.per_second = round(1 / tick_s)
        self._seed = seed
        self.number = 0
        """Of the tick under way; between ticks, of the next."""
        self.start_s, self.end_s = 0.0, 1 / self.per_second
        """When that tick begins and ends."""
        self.next = self.event()
        """The next tick, after its faults. Parts wake on it in the order that they slept."""

    def advance(self) -> None:
        """Run one tick. It is `run(until=...)` without the cost of an event to stop at."""
        number = self.number + 1
        self.next = self.timeout(number + COMMANDS - self.now)
        while self.peek() < number:
            self.step()
        self.number, self.start_s, self.end_s = number, self.end_s, (number + 1) / self.per_second

    def count(self, seconds: float) -> int:
        """The fewest whole ticks that last `seconds`."""
        return math.ceil(min(seconds, 1e12) * self.per_second - 1e-9)

    def interval_s(self, rate_hz: float) -> float:
        """The mean time between readings at `rate_hz`, of which there is at most one a tick."""
        return max(1 / rate_hz, self.tick_s)

    def begin(self, phase: float, process: Process) -> None:
        """Start `process` at its phase of the coming tick. All but faults then wait for `next`."""

        def delayed() -> Process:
            yield self.timeout(self.number + phase - self.now)
            yield from process

        self.process(delayed())

    def random(self, name: str) -> np.random.Generator:
        """A stream for `name` alone, so that one part's draws never shift another's."""
        return np.random.default_rng([self._seed, zlib.crc32(name.encode())])

    def noise(self, name: str) -> Iterator[float]:
        """Standard normal draws as plain floats."""
        random = self.random(name)
        return chain.from_iterable(random.standard_normal(512).tolist() for _ in count())
