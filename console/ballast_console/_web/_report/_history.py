"""Boil a recording down, in one pass, to a bounded number of samples and its events."""

import math
import time
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from ballast_console._clients import Latest, LiftProgress, Restart
from ballast_console._process import say
from ballast_console._web._pages import clock
from ballast_core._model import Target
from ballast_core.vessel import Scenario
from ballast_core.wire import (
    AdvisedTransfer,
    Alarm,
    AttitudeTelemetry,
    CranePermit,
    CraneTelemetry,
    Measured,
    Operator,
    Plan,
    PumpsTelemetry,
    Status,
    TanksTelemetry,
    Tick,
)

Sample = dict[str, Any]
ValueT = TypeVar("ValueT")

ATTITUDE = ("heel_deg", "trim_deg", "draught_m")

# About two samples to a pixel, and at most some 2 MB of tank contents in the page.
_MAX_SAMPLES = 2400
_MAX_TANK_VALUES = 300_000
_PROGRESS_S = 5.0


def with_progress(ticks: Iterable[Tick], done: str) -> Iterator[Tick]:
    """Says every few seconds how far it has come, since a day's log takes a minute."""
    told = time.monotonic()
    for tick in ticks:
        if time.monotonic() - told > _PROGRESS_S:
            told = time.monotonic()
            say(f"{done} up to {clock(tick.time_s)}")
        yield tick


class Extreme(NamedTuple):
    """The value that used most of its tolerance, with the target and tolerance of that moment."""

    value: float
    aim: float
    tolerance: float

    @property
    def share(self) -> float:
        return abs(self.value - self.aim) / self.tolerance


def note_extremes(extremes: dict[str, Extreme], frame: Sample, target: Target) -> None:
    for key, aim, tolerance in zip(ATTITUDE, target.values, target.tolerances, strict=True):
        if frame[key] is not None:
            found = Extreme(frame[key], aim, tolerance)
            if key not in extremes or found.share > extremes[key].share:
                extremes[key] = found


@dataclass
class Spell(Generic[ValueT]):
    """A stretch of time for which something held."""

    value: ValueT
    start_s: float
    end_s: float
    lasts: bool = True
    """Whether it still held when the recording ended."""


class Spells(Generic[ValueT]):
    def __init__(self) -> None:
        self.all: list[Spell[ValueT]] = []
        self.open: dict[Hashable, Spell[ValueT]] = {}

    def note(self, time_s: float, present: dict[Hashable, ValueT]) -> None:
        for key, spell in self.open.items():
            spell.end_s, spell.lasts = time_s, key in present
        self.open = {key: spell for key, spell in self.open.items() if key in present}
        for key, value in present.items():
            if key not in self.open:
                self.open[key] = Spell(value, time_s, time_s)
                self.all.append(self.open[key])


class Thinned:
    """At most `limit` samples, evenly spread, each the worst of those that it stands for."""

    def __init__(self, limit: int) -> None:
        self.stride = 1
        self._limit = limit // 2 * 2
        self._count = 0
        self._kept: list[tuple[float, Sample]] = []
        self._ends: list[Sample] = []

    def add(self, sample: Sample, badness: float) -> None:
        self._ends = [*self._ends[:1], sample]
        if self._count % self.stride:
            self._kept[-1] = max(self._kept[-1], (badness, sample), key=lambda each: each[0])
        else:
            if len(self._kept) == self._limit:
                pairs = zip(self._kept[::2], self._kept[1::2], strict=True)
                self._kept = [max(pair, key=lambda each: each[0]) for pair in pairs]
                self.stride *= 2
            self._kept.append((badness, sample))
        self._count += 1

    def samples(self) -> list[Sample]:
        """With the very first and the very last."""
        every = [*self._ends[:1], *(sample for _, sample in self._kept), *self._ends[1:]]
        return list({id(sample): sample for sample in every}.values())


class History:
    """With `truth`, samples and extremes are those rows', whose times may be `by_plant`."""

    def __init__(
        self,
        scenario: Scenario,
        ticks: Iterable[Tick],
        truth: Iterator[Sample] | None,
        *,
        by_plant: bool,
    ) -> None:
        self.plans: list[tuple[float, Plan]] = []
        self.requests: list[tuple[float, str]] = []
        self.alarms: Spells[Alarm] = Spells()
        self.modes: Spells[str] = Spells()
        self.pumps: Spells[tuple[str, str | None, str | None, bool]] = Spells()
        self.advice: Spells[AdvisedTransfer] = Spells()
        self.gaps_s: list[float] = []
        self.step_samples: list[Sample] = []
        """The ship at the start, at each replan and at the end."""
        self.extremes: dict[str, Extreme] = {}
        self.first_out_s: float | None = None
        self.blind_s = 0.0
        """For how long the attitude was unknown."""
        self.gauged_moved_t = 0.0
        self.first_s = self.last_s = 0.0
        self.latest = Latest(scenario)
        self.unseen: dict[str, None] = {}
        self.measured: Measured | None = None
        """What the controller said that it could not see."""
        self._progress = LiftProgress(scenario)
        self._thinned = Thinned(min(_MAX_SAMPLES, _MAX_TANK_VALUES // len(scenario.vessel.tanks)))
        self._origin_s = 0.0
        self._step_due = True
        self._direction: dict[str | None, int] = {}
        self._gauged_t: dict[str, float] = {}
        self._read(ticks, truth, by_plant=by_plant and truth is not None)
        self.samples, self.stride_s = self._thinned.samples(), self._thinned.stride
        if self.samples and not any(each is self.samples[-1] for each in self.step_samples[-1:]):
            self.step_samples.append(self.samples[-1])

    def _read(
        self, ticks: Iterable[Tick], truth: Iterator[Sample] | None, *, by_plant: bool
    ) -> None:
        row = next(truth, None) if truth else None
        started, next_sample_s = False, 0.0
        for tick in ticks:
            if not started:
                stamps = [each.time_s for each in tick.inbox if isinstance(each, CraneTelemetry)]
                if by_plant and not stamps:
                    continue
                # The timeline is on the plant's clock, which the controller's need not match.
                started, self._origin_s = True, tick.time_s - stamps[-1] if by_plant else 0.0
                self.first_s = self.last_s = 0.0 if by_plant else tick.time_s
            time_s = tick.time_s - self._origin_s
            while truth and row and row["time_s"] < time_s - 1e-6:
                self._sample_truth(row)
                row = next(truth, None)
            if type(tick) is Restart:
                self._break_off()
            self._take(tick, time_s)
            if truth is None:
                frame = self.latest.frame(tick.time_s)
                self._judge(frame, time_s)
                if time_s >= next_sample_s - 1e-6:
                    self._sample(frame, time_s)
                    next_sample_s = math.floor(time_s + 1e-6) + 1
        while truth and row:
            self._sample_truth(row)
            row = next(truth, None)

    def _break_off(self) -> None:
        """Between two recordings nothing is known: no line is drawn, and no spell goes on."""
        self.latest.forget()
        self._sample(self.latest.frame(), self.last_s + 1e-3)
        self._direction, self._gauged_t, self._step_due = {}, {}, True
        for spells in (self.alarms, self.modes, self.pumps, self.advice):
            spells.open = {}

    def _take(self, tick: Tick, time_s: float) -> None:
        latest = self.latest
        latest.take_tick(tick)
        if tick.lost_ticks:
            self.gaps_s.append(time_s)
        for item in tick.inbox:
            if isinstance(item, Operator):
                self.requests.append((time_s, item.action))
        for message in tick.outbox:
            if isinstance(message, Plan):
                self.plans.append((time_s, message))
                self._step_due = True
            elif isinstance(message, Status):
                self.unseen |= dict.fromkeys(message.unseen)
                self.measured = message.measured or self.measured
                self.modes.note(time_s, {message.mode: message.mode})
                self.alarms.note(time_s, {(a.code, a.target): a for a in message.alarms})
                advised = message.advice.transfers if message.advice and message.advisory else ()
                self.advice.note(time_s, {(a.pump, a.source, a.destination): a for a in advised})
        pumps = latest.fresh(PumpsTelemetry, tick.time_s)
        busy = [
            (name, None, None, True)
            if pump.tripped
            else (name, pump.source, pump.destination, False)
            for name, pump in (pumps.pumps.items() if pumps and pumps.valid else ())
            if pump.running or pump.tripped
        ]
        self.pumps.note(time_s, {each: each for each in busy})
        for _, source, destination, _ in busy:
            self._direction.update({source: -1, destination: 1})
        if any(isinstance(item, TanksTelemetry) for item in tick.inbox):
            self._follow_gauges()

    def _follow_gauges(self) -> None:
        """Count each change in the direction last pumped, so that gauge noise cancels out."""
        tanks = self.latest.get(TanksTelemetry)
        for name, tonnes in tanks.tanks_t.items() if tanks else ():
            if tonnes is not None:
                change_t = tonnes - self._gauged_t.get(name, tonnes)
                self.gauged_moved_t += self._direction.get(name, 0) * change_t
                self._gauged_t[name] = tonnes

    def _shares(self, frame: Sample) -> list[float]:
        """How much of each tolerance is used."""
        band = self._progress.corridor
        limits = zip(ATTITUDE, band.values, band.tolerances, strict=True)
        return [0.0 if frame[key] is None else abs(frame[key] - at) / by for key, at, by in limits]

    def _judge(self, frame: Sample, time_s: float) -> None:
        if frame["heel_deg"] is None or frame["trim_deg"] is None:
            self.blind_s += min(time_s - self.last_s, 1.0)
        self.last_s = time_s
        self._progress.follow(frame, self.latest.get(Status))
        note_extremes(self.extremes, frame, self._progress.corridor)
        if self.first_out_s is None and max(self._shares(frame)) > 1:
            self.first_out_s = time_s

    def _sample_truth(self, row: Sample) -> None:
        time_s = row["time_s"]
        self._judge(row, time_s)
        pumps = self.latest.fresh(PumpsTelemetry, time_s + self._origin_s)
        self._sample({**row, "transfers": self.latest.transfers(pumps)}, time_s)

    def _sample(self, frame: Sample, time_s: float) -> None:
        now_s = time_s + self._origin_s
        sensor = self.latest.fresh(AttitudeTelemetry, now_s)
        status = self.latest.fresh(Status, now_s)
        advice = status.advice if status and status.advisory else None
        permit = advice or self.latest.fresh(CranePermit, now_s)
        crane = self.latest.fresh(CraneTelemetry, now_s)
        sample = {
            **frame,
            **self._progress.drawn(),
            "time_s": time_s,
            "sensor": [sensor.heel_deg, sensor.trim_deg] if sensor else [None, None],
            "permit": [speed for axis in permit.speeds for speed in axis] if permit else [0] * 6,
            "demand": [crane.slew_demand_deg_s, crane.luff_demand_m_s, crane.hook_demand_t_s]
            if crane
            else [None] * 3,
            "mode": status.mode if status else None,
            "plan": len(self.plans) - 1,
        }
        heel, trim, draught = self._shares(frame)
        self._thinned.add(sample, max(heel, trim, draught if draught > 1 else 0))
        if self._step_due and None not in (frame["slew_deg"], *frame["tanks_t"]):
            self._step_due = False
            self.step_samples.append(sample)
