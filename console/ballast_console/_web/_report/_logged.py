"""A logged lift second by second, with what the vessel file makes of it."""

import math
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ballast_console._clients import Latest, LiftProgress, RecordedRun
from ballast_console._web._pages import clock, gauge_noise_t
from ballast_console._web._report._checks import Condition
from ballast_console._web._report._history import ATTITUDE, Sample, with_progress
from ballast_core._model import Floats, PlantErrors
from ballast_core.vessel import Pose, Ship
from ballast_core.wire import AttitudeTelemetry, CraneTelemetry, Status, TanksTelemetry

# Two or three waves. A log slower than the second figure has too few readings to average.
MEAN_S, _WAVE_PERIOD_S = 21, 3.0
# Stability is checked again when the loading has changed by this much: degrees, metres, a share
# of the largest load, and of a tank. The steps grow in a log so long that it would take minutes.
_CHANGES, _MOST_CONDITIONS = (2.0, 0.5, 0.02, 0.03), 1000
# Less than this of modelled heel is lost in the gauges' errors, and shows nothing of a sign.
_TELLING_DEG, _OPPOSED_CORRELATION = 0.05, -0.7
_AXES = len(Pose._fields)
# So many moments of a log are enough to fit a model to it.
_COMPARED = 300


class Change(NamedTuple):
    """One unbroken movement of a reading."""

    start_s: float
    end_s: float
    before: float
    after: float


class AgainstModel(NamedTuple):
    """The logged mean less the model's, in degrees."""

    rms_deg: float
    largest_deg: float
    opposed: bool


class LoggedLift:
    """Arrays have a row a second, and NaN where the log says nothing."""

    def __init__(self, run: RecordedRun) -> None:
        self._scenario = scenario = run.scenario
        self._ship, latest, values = Ship(scenario), Latest(scenario), array("d")
        progress, next_s, width = LiftProgress(scenario), -math.inf, 14 + len(latest.tank_names)
        for tick in with_progress(run, "followed the log"):
            latest.take_tick(tick)
            if tick.time_s >= next_s - 1e-6:
                next_s = math.floor(tick.time_s + 1e-6) + 1
                row = _row(latest, progress, tick.time_s)
                values.extend(math.nan if each is None else each for each in row)
        table = np.frombuffer(values).reshape(-1, width)
        self.times_s, self._moves = table[:, 0], table[:, 1].astype(int)
        self.poses, self.readings = table[:, 2:5], table[:, 5:8]
        self.advised = table[:, 8:14].reshape(-1, _AXES, 2)
        """The speed of each axis, increasing and decreasing."""
        self.tanks_t = table[:, 14:]
        periods_s = (
            [tag.period_s for tag in run.log.tags if tag.key == "heel_deg"] if run.log else []
        )
        self.is_averaged = min(periods_s, default=0.0) <= _WAVE_PERIOD_S
        self.means = _means(self.readings) if self.is_averaged else self.readings
        self.speeds = np.zeros_like(self.poses)
        if len(table) > 4:  # over four seconds, against noise
            spans_s = (self.times_s[4:] - self.times_s[:-4])[:, None]
            self.speeds[2:-2] = (self.poses[4:] - self.poses[:-4]) / spans_s
        self._known = np.isfinite(self.poses.sum(axis=1) + self.tanks_t.sum(axis=1))
        self._noise_t = gauge_noise_t(scenario, self._ship)
        self.tank_changes = [
            changes(self.times_s, held_t, 2 * noise_t)
            for held_t, noise_t in zip(self.tanks_t.T, self._noise_t.tolist(), strict=True)
        ]

    @property
    def moved_t(self) -> float:
        return sum(abs(each.after - each.before) for tank in self.tank_changes for each in tank)

    @property
    def unchecked_s(self) -> int:
        return int(np.count_nonzero(~self._known))

    def rows(self) -> Iterator[Sample]:
        """As a timeline's."""
        keys = (*Pose._fields, *ATTITUDE)
        for time_s, *parts in zip(self.times_s, self.poses, self.means, self.tanks_t, strict=True):
            values = [None if v != v else v for part in parts for v in part.tolist()]
            row = dict(zip(keys, values, strict=False))
            yield {"time_s": float(time_s), **row, "tanks_t": values[len(keys) :]}

    def peak_deg(self) -> float | None:
        """The heel reading furthest from upright, waves and all."""
        heels_deg = self.readings[:, 0][~np.isnan(self.readings[:, 0])]
        return float(heels_deg[np.abs(heels_deg).argmax()]) if heels_deg.size else None

    def add_model(self, samples: Sequence[Sample]) -> list[AgainstModel | None]:
        """Gives each sample the model's heel and trim. Returns how those two compare."""
        ship = Ship(self._scenario, errors=self._scenario.plant)
        for sample in samples:
            place = min(int(np.searchsorted(self.times_s, sample["time_s"])), len(self.times_s) - 1)
            sample["model"] = [None, None]
            sample["demand"] = [None if v != v else v for v in self.speeds[place].tolist()]
            if self._known[place] and sample["slew_deg"] is not None:
                model = self._model_deg(ship, place, self._scenario.plant)
                sample["model"] = [v if math.isfinite(v) else None for v in model]
        return [
            _against([(each[key], each["model"][axis]) for each in samples])
            for axis, key in enumerate(ATTITUDE[:2])
        ]

    def off_model_deg(self, errors: PlantErrors) -> Floats:
        """Rows of the logged mean heel and trim, less those of a ship with these `errors`."""
        places = np.flatnonzero(self._known & np.isfinite(self.means[:, :2].sum(axis=1)))
        places = places[:: max(len(places) // _COMPARED, 1)]
        ship = Ship(self._scenario, errors=errors)
        model_deg = np.reshape(
            [self._model_deg(ship, place, errors) for place in places.tolist()], (-1, 2)
        )
        off_deg: Floats = self.means[places, :2] - model_deg
        return np.compress(np.isfinite(off_deg.sum(axis=1)), off_deg, axis=0)

    def _model_deg(self, ship: Ship, place: int, errors: PlantErrors) -> list[float]:
        inner_m, outer_m = self._scenario.vessel.crane.reach_m
        slew_deg, radius_m, hook_t = self.poses[place].tolist()
        pose = Pose(slew_deg, min(max(radius_m, inner_m), outer_m), max(hook_t, 0.0))
        # Gauges that lag show this moment's water later.
        later = min(place + round(errors.habits.gauge_lag_s), len(self.times_s) - 1)
        read_t = self.tanks_t[later if self._known[later] else place]
        held_t = np.where(read_t > self._noise_t, read_t, 0.0)
        return [float(v) for v in ship.during(int(self._moves[place])).floating(held_t, pose)[:2]]

    def conditions(self) -> list[Condition]:
        """The first and last loading, and each at which it has changed, turns or comes to rest."""
        places = np.flatnonzero(self._known)
        if not places.size:
            return []
        largest_t = max(point.swl_t for point in self._scenario.vessel.crane.load_chart)
        sizes = [*_CHANGES[:2], _CHANGES[2] * largest_t, *_CHANGES[3] * self._ship.tanks.capacity_t]
        loadings = np.hstack([self.poses, self.tanks_t])[places] / sizes
        scale = 1.0
        while len(chosen := _spread(loadings, scale)) > _MOST_CONDITIONS:
            scale *= 1.5
        moments = self.poses[places, 1] * self.poses[places, 2]
        heeling = moments * np.sin(np.radians(self.poses[places, 0]))
        extremes = [each.argmax() for each in (moments, heeling, -heeling, loadings[:, 2])]
        return [
            Condition(
                clock(self.times_s[place]),
                Pose(*self.poses[place].tolist()),
                self.tanks_t[place].tolist(),
                int(self._moves[place]),
                float(self.times_s[place]),
            )
            for place in places[sorted({*chosen, *extremes, len(places) - 1})]
        ]

    def off_chart(self) -> str | None:
        """The first time that the crane was outside its load chart, in words."""
        crane = self._scenario.vessel.crane
        sensors, (inner_m, outer_m) = self._scenario.sensors, crane.reach_m
        slack_m = 5 * sensors.radius_noise_m + sensors.radius_resolution_m
        slack_t = 5 * sensors.hook_noise_share * max(point.swl_t for point in crane.load_chart)
        for time_s, pose in zip(self.times_s.tolist(), self.poses.tolist(), strict=True):
            if math.isnan(sum(pose)):
                continue
            slew_deg, radius_m, hook_t = pose
            if not inner_m - slack_m <= radius_m <= outer_m + slack_m:
                if hook_t > slack_t:
                    hung = f"a load hung at {radius_m:.1f} m"
                    return f"At {clock(time_s)} {hung}, off the load chart."
            elif hook_t - slack_t > (
                swl_t := crane.swl_t(slew_deg, min(max(radius_m, inner_m), outer_m))
            ):
                bore = f"the hook bore {hook_t:,.1f} t at {radius_m:.1f} m"
                return f"At {clock(time_s)} {bore}, where the load chart allows {swl_t:,.1f} t."
        return None


def _row(latest: Latest, progress: LiftProgress, now_s: float) -> list[float | None]:
    crane, attitude = latest.fresh(CraneTelemetry, now_s), latest.fresh(AttitudeTelemetry, now_s)
    tanks, status = latest.fresh(TanksTelemetry, now_s), latest.fresh(Status, now_s)
    pose = {key: getattr(crane, key, None) for key in Pose._fields}
    progress.follow(pose)
    advice = status.advice if status else None
    return [
        now_s,
        progress.move,
        *(pose.values() if None in pose.values() else progress.pose),
        *(getattr(attitude, key, None) for key in ATTITUDE[:2]),
        getattr(tanks, "draught_m", None),
        *((speed for axis in advice.speeds for speed in axis) if advice else [None] * 2 * _AXES),
        *(tanks.tanks_t.get(name) if tanks else None for name in latest.tank_names),
    ]


def _means(readings: Floats) -> Floats:
    """Each over MEAN_S around it. Near the ends the span is kept whole, or waves would show."""
    known = ~np.isnan(readings)
    sums, counts = (
        np.cumsum(np.vstack([0 * a[:1], a]), 0) for a in (np.nan_to_num(readings), known)
    )
    length = min(MEAN_S, len(readings))
    firsts = np.clip(np.arange(len(readings)) - length // 2, 0, len(readings) - length)
    means = (sums[firsts + length] - sums[firsts]) / np.maximum(
        counts[firsts + length] - counts[firsts], 1
    )
    return np.where(known, means, np.nan)


def _against(pairs: list[tuple[float | None, float | None]]) -> AgainstModel | None:
    logged, model = np.array([pair for pair in pairs if None not in pair], float).reshape(-1, 2).T
    if not logged.size:
        return None
    off = logged - model
    telling = min(logged.std(), model.std()) > _TELLING_DEG
    opposed = telling and np.corrcoef(logged, model)[0, 1] < _OPPOSED_CORRELATION
    return AgainstModel(float(np.sqrt(np.mean(off**2))), float(np.abs(off).max()), bool(opposed))


def _spread(loadings: Floats, step: float) -> list[int]:
    """Places of which each is over `step` from the one before, with the last of each rest."""
    chosen, place = [0], 1
    while place < len(loadings):
        ahead = np.abs(loadings[place : place + 600] - loadings[chosen[-1]]).max(axis=1) > step
        if not ahead.any():
            place += len(ahead)
            continue
        place += int(ahead.argmax())
        chosen += [place - 1] * (place - chosen[-1] > MEAN_S) + [place]
        place += 1
    return chosen


def changes(times_s: Floats, values: Floats, band: float) -> list[Change]:
    """The movements that are over `band`. A pause of MEAN_S or a turn ends one."""
    known = ~np.isnan(values)
    if not known.any() or np.ptp(values[known]) <= band:
        return []
    found: list[Change] = []
    times, levels = times_s[known].tolist(), values[known].tolist()
    rest, rest_s, last_s = levels[0], times[0], times[0]
    way, furthest, furthest_s = 0, rest, rest_s
    for time_s, level in zip([*times, math.inf], [*levels, levels[-1]], strict=True):
        if way and (way * (furthest - level) > band or time_s - furthest_s > MEAN_S):
            is_turn = way * (furthest - level) > band
            found.append(Change(rest_s, furthest_s, rest, furthest if is_turn else level))
            rest, rest_s, way = found[-1].after, furthest_s if is_turn else last_s, 0
        if way and way * (level - furthest) > band / 4:
            furthest, furthest_s = level, time_s
        elif not way and abs(level - rest) > band:
            way, furthest, furthest_s = 1 if level > rest else -1, level, time_s
        elif not way and abs(level - rest) <= band / 4:
            rest_s = time_s
        last_s = time_s
    return found
