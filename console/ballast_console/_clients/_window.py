"""The part of a run that `--from` and `--to` choose."""

import math
import re
from datetime import UTC, datetime
from typing import NamedTuple

from ballast_console._clients._origin import LogOrigin
from ballast_core import InputError

_DAY_S = 86400
_CLOCK = re.compile(r"(\+?)(\d+):([0-5]\d)(?::([0-5]\d))?(\.\d+)?", re.ASCII)
_SECONDS = re.compile(r"\+?\d+(?:\.\d*)?", re.ASCII)
_FORMS = "seconds, m:ss or h:mm:ss into the run, a log's time of day, or 2026-03-02T09:00:00"


class Window(NamedTuple):
    first: str | None = None
    last: str | None = None

    def __bool__(self) -> bool:
        return self.first is not None or self.last is not None

    def times_s(self, started: datetime, log: LogOrigin | None) -> tuple[float, float]:
        """On the clock of a run that began at `started`. Raises InputError."""
        from_s = 0.0 if self.first is None else _time_s("--from", self.first, started, log)
        to_s = math.inf if self.last is None else _time_s("--to", self.last, started, log)
        if not from_s < to_s:
            raise InputError(f"--from must come before --to, but is {from_s:g} s to {to_s:g} s")
        if log and log.span_s is not None and not (from_s < log.span_s and to_s > 0):
            raise InputError(f"--from and --to lie outside the log, which lasts {log.span_s:g} s")
        return max(from_s, 0.0), to_s


def _time_s(option: str, text: str, started: datetime, log: LogOrigin | None) -> float:
    text = text.strip()
    if _SECONDS.fullmatch(text):
        return float(text)
    if match := _CLOCK.fullmatch(text):
        return _from_clock(option, match, log)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} takes {_FORMS}, and not {text!r}") from None
    if log and not log.dated:
        raise InputError(f"{option}: the log has no certain date, so give a time without one")
    moment, started = (t if t.tzinfo else t.replace(tzinfo=UTC) for t in (moment, started))
    return (moment - started).total_seconds()


def _from_clock(option: str, match: re.Match[str], log: LogOrigin | None) -> float:
    """A log's time of day where that falls within it, and otherwise time into the run."""
    first, second, fraction = int(match[2]), int(match[3]), float(match[5] or 0)
    clock_s = first * 3600 + second * 60 + int(match[4] or 0) + fraction
    elapsed_s = clock_s if match[4] else first * 60 + second + fraction
    if match[1] or log is None or log.of_day_s is None or log.span_s is None or first > 23:
        return elapsed_s
    of_day_s = (clock_s - log.of_day_s) % _DAY_S
    if of_day_s <= log.span_s:
        if not match[4] and elapsed_s <= log.span_s and elapsed_s != of_day_s:
            way = f"write {match[0]}:00 for the time of day, or +{match[0]} for minutes into it"
            raise InputError(f"{option}: {match[0]} may be either in this log; {way}")
        return of_day_s
    if elapsed_s <= log.span_s:
        return elapsed_s
    # A time of day outside the log lies on the side that it is nearer to.
    return of_day_s - _DAY_S if _DAY_S - of_day_s < of_day_s - log.span_s else of_day_s
