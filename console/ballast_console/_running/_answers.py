"""Piece together the answer to a lockstep tick, which arrives over several topics in any order."""

from ballast_core.wire import CranePermit, Dropped, Message, Plan, PumpCommand, Status
from ballast_core.wire._messages import Malformed

_MAX_HELD = 1000


class Shelf:
    """Messages that wait to be called for by run, topic and seq. The oldest make room."""

    def __init__(self) -> None:
        self._held: dict[tuple[str, str, int], Message] = {}

    def put(self, message: Message) -> None:
        self._held[message.run, message.topic, message.seq] = message
        if len(self._held) > _MAX_HELD:
            del self._held[next(iter(self._held))]

    def missing(self, run: str, sent: tuple[tuple[str, int], ...]) -> list[tuple[str, int]]:
        return [(topic, seq) for topic, seq in sent if (run, topic, seq) not in self._held]

    def take(self, run: str, sent: tuple[tuple[str, int], ...]) -> list[Message]:
        """The messages `sent`, in that order. One that is named twice comes twice."""
        taken = [self._held[run, topic, seq] for topic, seq in sent]
        for topic, seq in sent:
            self._held.pop((run, topic, seq), None)
        return taken

    def clear(self) -> list[Message]:
        rest, self._held = list(self._held.values()), {}
        return rest


class Answers:
    """The simulator's side. It keeps to one controller for as long as that one answers."""

    def __init__(self) -> None:
        self._shelf = Shelf()
        self._statuses: dict[str, Status] = {}
        self._time_s = 0.0
        self._chosen: str | None = None
        self._newest_seq: dict[str, int] = {}
        self._unreadable: Dropped | None = None
        self._spoilt: set[str] = set()
        """The topics on which something unreadable has come in this tick."""

    def expect(self, time_s: float) -> None:
        self._time_s = time_s
        self._statuses.clear()
        self._spoilt.clear()

    def add(self, item: Message | Dropped) -> None:
        if isinstance(item, Dropped):
            self._unreadable = item
            self._spoilt.add(item.topic)
        elif type(item) is Status:
            if abs(item.time_s - self._time_s) < 1e-9 and len(self._statuses) < _MAX_HELD:
                self._statuses[item.run] = item
        elif type(item) in (CranePermit, PumpCommand, Plan):
            self._shelf.put(item)

    def answer(self, *, from_anyone: bool) -> list[Message] | None:
        """The tick's whole answer, if it is there. Only `from_anyone` can a stand-in give it."""
        whole = [s for s in self._statuses.values() if not self._awaited(s)]
        usual = next((status for status in whole if status.run == self._chosen), None)
        if usual is None and not (whole and (from_anyone or self._chosen is None)):
            return None
        # One that only watches must not keep out one that is armed.
        status = max(whole, key=lambda each: (each.mode != "standby", each is usual))
        if status.run != self._chosen:
            self._chosen, self._newest_seq = status.run, {}
        sent = status.sent
        if self._spoilt:
            lost = self._shelf.missing(status.run, sent)
            sent = tuple(each for each in sent if each not in lost)
        listed = self._shelf.take(status.run, sent)
        self._note(listed)
        # A controller that leaves `sent` out is still obeyed, though perhaps a tick late.
        unlisted = [
            message
            for message in self._shelf.clear()
            if message.run == status.run and message.seq > self._newest_seq.get(message.topic, -1)
        ]
        self._note(unlisted)
        return [*listed, *unlisted, status]

    def lack(self) -> str:
        """What the answer is short of, in words."""
        lack = f"no status with time_s {self._time_s:g} came"
        for status in self._statuses.values():
            for topic, seq in self._awaited(status)[:1]:
                lack = f"its status names {topic[:100]} with seq {seq}, which never came"
        if self._unreadable:
            lack += f"; a message on {self._unreadable.topic} was {self._unreadable.cause}"
        if isinstance(self._unreadable, Malformed):
            lack += f": {self._unreadable.detail}"
        return lack

    def _awaited(self, status: Status) -> list[tuple[str, int]]:
        missing = self._shelf.missing(status.run, status.sent)
        return [each for each in missing if each[0] not in self._spoilt]

    def _note(self, messages: list[Message]) -> None:
        for each in messages:
            self._newest_seq[each.topic] = max(each.seq, self._newest_seq.get(each.topic, -1))
