"""A recorded run on the screen, with play, pause, speed and any moment on demand."""

import math
import time
from bisect import bisect_right
from collections import deque
from typing import Any, NamedTuple

from ballast_console._clients import RecordedRun, Restart, own_messages
from ballast_console._web._dashboard._feeds import Feed
from ballast_console._web._dashboard._history import History
from ballast_console._web._dashboard._screen import Ending, Screen
from ballast_console._web._dashboard._trend import Trend
from ballast_console._web._report import summary_beside
from ballast_core import InputError
from ballast_core.wire import Operator, Tick
from ballast_core.wire._recording import packed, unpacked

# A seek takes the screen as it was at the start of a block, and plays at most this much.
_BLOCK_S = 20.0
_MOST_MARKS = 2000


class _Block(NamedTuple):
    start_s: float
    screen: Screen
    """As it was before the block's first tick."""
    ticks: bytes


class RecordingFeed(Feed):
    """Plays from when the page is first opened. Its clock is the run's own.

    `pour` reads the run once, ahead of the page, so that a seek never reads the file.
    """

    def __init__(self, run: RecordedRun, speed: float) -> None:
        super().__init__(run.scenario, History(), Trend(keeps_all=True), is_replay=True)
        self._run, self._speed = run, speed
        if run.log:
            self._screen.show_as_logged()
        self._scout, self._screen = self._screen, self._screen.fork()
        self._blocks: list[_Block] = []
        self._read_s: float | None = None
        self._is_read, self._ending = False, Ending(None, None)
        self._at_s, self._since = -math.inf, math.inf
        self._is_playing = True
        self._place, self._shown_s, self._pending = -1, math.inf, deque[Tick]()

    def pour(self) -> None:
        ticks: list[Tick] = []
        before = self._scout.fork()
        try:
            for tick in self._run:
                if self.stopping.is_set():
                    return
                is_restart = type(tick) is Restart
                if ticks and (is_restart or tick.time_s - ticks[0].time_s >= _BLOCK_S):
                    self._keep(before, ticks)
                if is_restart:
                    self._scout.begin_again(tick.time_s)
                if not ticks:
                    before = self._scout.fork()
                ticks.append(tick)
                _show(self._scout, tick)
            self._ending = _ending(self._run)
        except InputError as error:
            self._problem = str(error)
        if ticks:
            self._keep(before, ticks)
        self._is_read = True

    def _keep(self, before: Screen, ticks: list[Tick]) -> None:
        block = _Block(ticks[0].time_s, before, packed(ticks))
        with self._lock:
            self._blocks.append(block)
            self._read_s = ticks[-1].time_s
        ticks.clear()

    def now_s(self) -> float:
        """Moves the clock on, as far as the run has been read."""
        if self._read_s is None:
            return 0.0
        now = time.monotonic()
        self._at_s = max(self._at_s, self._blocks[0].start_s)
        if self._is_playing and now > self._since:
            self._at_s += (now - self._since) * self._speed
        self._at_s = min(self._at_s, self._read_s)
        self._since = now if self._since < math.inf else self._since
        return self._at_s

    def steer(self, at_s: float | None, speed: float | None, playing: bool | None) -> None:
        with self._lock:
            self.now_s()
            if playing and at_s is None and self._is_at_end:
                at_s = -math.inf
            self._at_s = self._at_s if at_s is None else at_s
            self._speed = speed or self._speed
            self._is_playing = self._is_playing if playing is None else playing

    @property
    def _is_at_end(self) -> bool:
        return self._is_read and (self._read_s is None or self._at_s >= self._read_s)

    def _state(self) -> dict[str, Any]:
        if self._blocks:
            self._since = min(self._since, time.monotonic())
        now_s = self.now_s()
        self._bring_to(now_s)
        self._is_playing &= not self._is_at_end
        log = self._run.log
        playback = {
            "time_s": now_s,
            "start_s": self._blocks[0].start_s if self._blocks else 0.0,
            "end_s": self._read_s or 0.0,
            "is_read": self._is_read,
            "playing": self._is_playing,
            "speed": self._speed if self._speed < math.inf else None,
            "of_day_s": log and log.of_day_s,
            "has_controller": self._run.has_controller,
        }
        self._screen.ending = self._ending if self._is_at_end else None
        return self._screen.state(now_s) | {"playback": playback}

    def _bring_to(self, now_s: float) -> None:
        place = bisect_right(self._blocks, now_s, key=lambda block: block.start_s) - 1
        if place < 0:
            return
        if place != self._place or now_s < self._shown_s:
            self._place, self._screen = place, self._blocks[place].screen.fork()
            self._pending = deque(unpacked(self._blocks[place].ticks))
            if self._schedule:
                self._screen.keep_to(self._schedule)
        while self._pending and self._pending[0].time_s <= now_s + 1e-6:
            _show(self._screen, self._pending.popleft())
        self._shown_s = now_s

    def timeline(self) -> list[dict[str, Any]]:
        """The alarms and requests of the whole run."""
        marked = [each for each in self._history.events[:] if each.event in ("raised", "request")]
        return [
            each.model_dump(include={"time_s", "words"})
            | {"kind": each.alarm.priority if each.alarm else "request"}
            for each in marked[:_MOST_MARKS]
        ]


def _show(screen: Screen, tick: Tick) -> None:
    for message in (*(each for each in tick.inbox if type(each) is Operator), *own_messages(tick)):
        screen.take(message, tick.time_s)


def _ending(run: RecordedRun) -> Ending:
    summary = summary_beside(run)
    return Ending(summary.passed, summary.words) if summary else Ending(None, None)
