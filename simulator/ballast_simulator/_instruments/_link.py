"""Link faults. They act inside the simulator, so that they are alike with and without a broker."""

import heapq
import itertools

from ballast_core.wire import Message
from ballast_simulator._events import Faults, Ticks


class FaultyLink:
    """One direction of the link between plant and controller."""

    def __init__(self, ticks: Ticks, faults: Faults, name: str) -> None:
        self._ticks = ticks
        self._faults = faults
        self._random = ticks.random(name)
        self._order = itertools.count()
        self._in_transit: list[tuple[float, int, Message]] = []

    def carry(self, messages: list[Message]) -> list[Message]:
        """Take this tick's messages, and return those that arrive in it."""
        link, in_transit, now = self._faults.link, self._in_transit, self._ticks.number
        if not link and not in_transit:
            return messages
        delay = self._ticks.count(link.get("link_delay", 0.0))
        spread = self._ticks.count(link.get("link_reorder", 0.0))
        for message in messages:
            lost, doubled, *held = self._random.random(4).tolist()
            if lost < max(link.get("link_loss", 0.0), link.get(message.topic, 0.0)):
                continue
            for share in held[: 2 if doubled < link.get("link_duplicate", 0.0) else 1]:
                due = now + delay + (share * (spread + 1) if spread else 0.0)
                heapq.heappush(in_transit, (due, next(self._order), message))
        arrived = []
        while in_transit and in_transit[0][0] < now + 1:
            arrived.append(heapq.heappop(in_transit)[2])
        return arrived
