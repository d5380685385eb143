"""The curves under the ship: a row a second."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import Any

_KEYS = ("heel_deg", "trim_deg", "slew_deg", "hook_t", "slew_counted_deg")
_SHOWN_S = 900
_SILENCE_S = 3


class Trend:
    """A replay keeps every row, so that any moment has its past."""

    def __init__(self, *, keeps_all: bool) -> None:
        self._keeps_all = keeps_all
        self._rows: list[tuple[Any, ...]] = []

    def is_due(self, now_s: float) -> bool:
        return not self._rows or int(now_s) > int(self._rows[-1][0])

    def add(self, now_s: float, frame: Mapping[str, Any]) -> None:
        self._rows.append((now_s, *(frame[key] for key in _KEYS)))
        if not self._keeps_all:
            del self._rows[:-_SHOWN_S]

    def until(self, now_s: float) -> dict[str, list[float | None]]:
        """The last quarter of an hour, by minutes before now. A silence breaks the lines."""
        first, last = (
            bisect_right(self._rows, at_s, key=lambda row: row[0])
            for at_s in (now_s - _SHOWN_S, now_s)
        )
        rows: list[tuple[float | None, ...]] = []
        last_s = now_s
        for time_s, *values in self._rows[first:last]:
            if time_s - last_s > _SILENCE_S:
                rows.append(((last_s - now_s) / 60, *[None] * len(values)))
            rows.append(((time_s - now_s) / 60, *values))
            last_s = time_s
        return {
            key: [None if (value := row[n]) is None else round(value, 4) for row in rows]
            for n, key in enumerate(("minutes", *_KEYS))
        }
