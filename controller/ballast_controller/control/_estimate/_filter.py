"""A Kalman filter for the ship's stiffness, run for several kinds of wind at once.

Every signal passes the same three lags, so the static model holds between them while waves, swing
and slosh drop out. With K the file's stiffness, C the crane's moment and B the booked water's:

    heel   = (M₀ + (1 + s)·C + B + W) / K + (e / GM)·heel + wind + gust − (its lag)·(its rate)
    trim   = the same with no e, which hardly changes it, and with a small error in K
    gauges = (1 + g)·(B + W) − (their lag)·dB/dt + (their tilt)·(heel, trim) + (a slow error)

e is the error in KG, s that of the load cell, and g that of the gauges. W is the water beyond the
book, and grows with each pump's gain. No scale is taken as exact, since the filter would otherwise
book the load cell's error as GM, and be sure of it.

The heel that multiplies e is a regressor with errors of its own. Taken as read, its noise would
pass for a lack of GM. Taken from the model, errors in the moments would pass for an excess. So it
is a blend of both, and passes a backlash as wide as her roll and the gusts.

Nobody knows the wind, so one filter is run for each of `_WINDS`, and they are weighed by how
likely each makes the readings. Arrays have that axis first. Pairs are of heel and trim.
"""

import math
from typing import NamedTuple

import numpy as np

from ballast_core._model import Floats

# The states.
_KG_ERROR, _CELL, _TRIM_STIFFNESS, _WANDER, _ANGLE_LAG, _GAUGE_SCALE, _GAUGE_LAG, _SLOW = range(8)
_WIND, _GUST, _WATER, _TILT, _PUMPS = [8, 9], [10, 11], [12, 13], [14, 15], 16
# The rows of what is smoothed. The pumps' own moments follow.
_ANGLE, _CRANE, _BOOKED, _GAUGED, _STIFFNESS, _FIRST_PUMP = range(6)

# Each of the three lags. They leave 1% of a wave of 8 s, and a sixth of a swing of 25 s.
_LAG_S = 6.0
# Smoothed readings are not independent, so only every fourth second's are taken.
_STEP_S = 4
# One standard deviation of what is not known at the start, as shares: GM, the load cell, the trim's
# stiffness, and the scale of the gauges of a pair of tanks.
_PRIORS = {_KG_ERROR: 0.3, _CELL: 0.03, _TRIM_STIFFNESS: 0.02, _GAUGE_SCALE: 0.015}
# Lags in seconds, each as its mean and deviation: of the inclinometer, and of the gauges.
_ANGLE_LAG_S, _GAUGE_LAG_S = (1.0, 1.2), (10.0, 8.0)
# The readings have shown a state once its deviation is this share of what it was.
_SHOWN = 0.7
# A pump's flow is known this well with a meter, and without one.
_METERED, _UNMETERED = 0.02, 0.1
# In tolerances of heel: the deviation of gusts, and of the mean wind's rate in a second.
_WINDS = np.array([(0.006, 0.0002), (0.006, 0.0012), (0.04, 0.0003), (0.04, 0.0015)])
# How long gusts, the mean wind's rate and a gauge's slow error remember their values.
_GUST_S, _WANDER_S, _SLOW_S = 12.0, 300.0, 60.0
# Wind turns her this much less in trim, in tolerances, than in heel.
_TRIM_WIND_SHARE = 0.3
# A gauge's error while its tank is pumped, and its noise and slosh, as deviations of its level.
_PUMPING_M, _NOISE_M = 0.06, 0.015
# The least noise of a smoothed angle, in tolerances.
_LEAST_NOISE = 0.015
# A reading further than this many deviations from its prediction counts as if it were that far.
_GATE = 4.0
# The innovations are smoothed, so they tell less than as many independent ones would.
_EVIDENCE, _SIGMA_FACTOR = 0.3, 1.2
# The regressor's backlash: in deviations of the gusts and the roll, and at least, in tolerances.
_BACKLASH, _LEAST_BACKLASH = 1.5, 0.03
# The share of the regressor that is taken as read. At this share its two biases cancel.
_READ_SHARE = 0.35


class Sample(NamedTuple):
    """One second's readings. Moments are in t·m, and count from the first sample."""

    angles_deg: Floats
    crane_t_m: Floats
    booked_t_m: Floats
    gauged_t_m: Floats
    t_m_per_deg: Floats
    pumped_t_m: Floats
    """Each pump's part of the booked water, as a row."""
    gm_m: float
    """By the file."""
    level_t_m_per_m: float
    """The heeling moment of a metre's error in the gauges of the tanks that are being pumped."""
    unbooked_t_m: Floats
    """What may have run in this second with no pump driving it."""


class StiffnessFilter:
    def __init__(
        self,
        first: Sample,
        start_t_m: float,
        tolerances_deg: Floats,
        metered: list[bool],
        tilt_t_m_per_deg: Floats,
    ) -> None:
        """`start_t_m` heels her at the `first` sample. Heel and trim may tilt her gauges."""
        self._start_t_m = np.array([start_t_m, 0.0])
        self._heeled_deg = np.full(len(_WINDS), start_t_m / first.t_m_per_deg[0])
        self._tolerances_deg, self._first = tolerances_deg, first
        self._lags = np.array([_rows(first)] * 3)
        self._before, self._lagged_t_m = self._lags[2].copy(), 0.0
        self._roll_deg2, self._unbooked_t_m, self._count = np.zeros(2), np.zeros(2), 0
        self._gusts_deg = _WINDS[:, :1] * tolerances_deg * (1.0, _TRIM_WIND_SHARE)
        self._wander_deg_s = _WINDS[:, 1] * tolerances_deg[0]

        count = _PUMPS + len(metered)
        self._state, deviations = np.zeros((2, len(_WINDS), count))
        deviations[:, list(_PRIORS)] = list(_PRIORS.values())
        deviations[:, _KG_ERROR] *= first.gm_m
        self._state[:, _ANGLE_LAG], deviations[:, _ANGLE_LAG] = _ANGLE_LAG_S
        self._state[:, _GAUGE_LAG], deviations[:, _GAUGE_LAG] = _GAUGE_LAG_S
        deviations[:, _GUST], deviations[:, _WANDER] = self._gusts_deg, self._wander_deg_s
        deviations[:, _TILT] = tilt_t_m_per_deg
        deviations[:, _PUMPS:] = np.where(metered, _METERED, _UNMETERED)
        self._covariance = np.eye(count) * deviations[:, None] ** 2
        self._log_likelihoods = np.zeros(len(_WINDS))
        self._gauge_zero_t_m = 0.0
        self.restart()

    def restart(self) -> None:
        """Forget the wind and the gauges' zero, and wait for the lags to forget the readings."""
        self._waiting = round(5 * _LAG_S)
        self._covariance[:, _WIND, _WIND] += (3 * self._tolerances_deg) ** 2

    @property
    def pump_gains(self) -> Floats:
        """Each pump's true flow over its booked flow."""
        gains: Floats = 1 + self._weights().dot(self._state[:, _PUMPS:])
        return gains

    @property
    def instruments(self) -> tuple[float | None, ...]:
        """The load cell's factor, and the lags of gauges and inclinometer, once they show."""
        states, weights = [_CELL, _GAUGE_LAG, _ANGLE_LAG], self._weights()
        values = weights.dot(self._state[:, states]) + np.array((1.0, 0.0, 0.0))
        deviations = np.sqrt(weights.dot(self._covariance[:, states, states]))
        shown = deviations < _SHOWN * np.array((_PRIORS[_CELL], _GAUGE_LAG_S[1], _ANGLE_LAG_S[1]))
        pairs = zip(values.round(3).tolist(), shown, strict=True)
        return tuple(value if known else None for value, known in pairs)

    def kg_error_m(self, deviations: float = 0.0) -> float:
        """How far KG is above the file's: the estimate, plus that many standard deviations."""
        weights, each = self._weights(), self._state[:, _KG_ERROR]
        mean = weights.dot(each)
        variance = weights.dot(self._covariance[:, _KG_ERROR, _KG_ERROR] + (each - mean) ** 2)
        return float(mean + deviations * _SIGMA_FACTOR * math.sqrt(variance))

    def add(self, sample: Sample) -> None:
        rows, lags = _rows(sample), self._lags
        for lag in lags:
            lag += (rows - lag) / (_LAG_S + 0.5)
            rows = lag
        # What the last lag takes out of the residual shows how much roll it may leave in.
        apart = lags[1] - lags[2]
        roll_deg = apart[_ANGLE] - (apart[_CRANE] + apart[_BOOKED]) / rows[_STIFFNESS]
        self._roll_deg2 += (roll_deg**2 - self._roll_deg2) / (3 * _LAG_S)
        self._lagged_t_m += (rows[_BOOKED, 0] - self._lagged_t_m) / _GAUGE_LAG_S[0]
        self._unbooked_t_m += sample.unbooked_t_m
        self._count, self._waiting = self._count + 1, self._waiting - 1
        if self._count % _STEP_S == 0:
            self._predict(rows - self._before, sample.level_t_m_per_m)
            if self._waiting > 0:
                self._gauge_zero_t_m = rows[_GAUGED, 0] - rows[_BOOKED, 0]
            else:
                self._correct(rows, (rows - self._before)[_ANGLE] / _STEP_S, sample)
            self._before = rows.copy()

    def _weights(self) -> Floats:
        weights: Floats = np.exp(self._log_likelihoods - self._log_likelihoods.max())
        weights /= weights.sum()
        return weights

    def _predict(self, change: Floats, level_t_m_per_m: float) -> None:
        count = self._state.shape[1]
        transition, noise = np.eye(count), np.zeros_like(self._state)
        for states, memory_s, deviation in (
            (_GUST, _GUST_S, self._gusts_deg),
            (_WANDER, _WANDER_S, self._wander_deg_s),
            (_SLOW, _SLOW_S, _PUMPING_M * level_t_m_per_m),
        ):
            kept = transition[states, states] = math.exp(-_STEP_S / memory_s)
            noise[:, states] = deviation**2 * (1 - kept**2)
        transition[_WIND[0], _WANDER] = _STEP_S
        noise[:, _WIND[1]] = self._gusts_deg[:, 1] ** 2 * _STEP_S / _WANDER_S
        transition[_WATER, _PUMPS:] = change[_FIRST_PUMP:].T
        # Flow changes with the heads, and each tank's gauge has a scale of its own.
        noise[:, _WATER] = self._unbooked_t_m**2 + (_UNMETERED * change[_BOOKED]) ** 2
        self._unbooked_t_m = np.zeros(2)
        self._state = self._state.dot(transition.T)
        self._covariance = (
            transition @ self._covariance @ transition.T + np.eye(count) * noise[:, None]
        )

    def _correct(self, rows: Floats, rates_deg_s: Floats, sample: Sample) -> None:
        state, stiffness = self._state, rows[_STIFFNESS]
        slopes = np.zeros((len(state), 3, state.shape[1]))
        gm_m = sample.gm_m * stiffness[0] / sample.t_m_per_deg[0]
        factors = 1 + state[:, _TRIM_STIFFNESS, None] * (0.0, 1.0)
        water_t_m = rows[_BOOKED] + state[:, _WATER]
        crane_t_m = rows[_CRANE] * (1 + state[:, _CELL, None])
        model_deg = (self._start_t_m + crane_t_m + water_t_m) / stiffness
        softer = self._first.t_m_per_deg / stiffness
        angles_deg = factors * model_deg + softer * (state[:, _WIND] + state[:, _GUST])
        angles_deg -= state[:, _ANGLE_LAG, None] * rates_deg_s
        self._follow_heel(rows[_ANGLE, 0], model_deg[:, 0], gm_m)
        slopes[:, 0, _KG_ERROR] = self._heeled_deg / gm_m
        angles_deg[:, 0] += slopes[:, 0, _KG_ERROR] * state[:, _KG_ERROR]
        slopes[:, 1, _TRIM_STIFFNESS] = model_deg[:, 1]
        slopes[:, :2, _CELL] = factors * rows[_CRANE] / stiffness
        slopes[:, (0, 1), _WATER] = factors / stiffness
        slopes[:, (0, 1), _WIND] = slopes[:, (0, 1), _GUST] = softer
        slopes[:, :2, _ANGLE_LAG] = -rates_deg_s

        gauge = slopes[:, 2]
        gauge[:, _GAUGE_LAG] = (self._lagged_t_m - rows[_BOOKED, 0]) / _GAUGE_LAG_S[0]
        gauge[:, _TILT], gauge[:, _SLOW] = rows[_ANGLE] - self._first.angles_deg, 1.0
        gauge[:, _GAUGE_SCALE] = water_t_m[:, 0]
        gauged_t_m = self._gauge_zero_t_m + water_t_m[:, 0] + (gauge * state).sum(axis=1)
        gauge[:, _WATER[0]] = 1 + state[:, _GAUGE_SCALE]

        innovations = np.column_stack((rows[_ANGLE] - angles_deg, rows[_GAUGED, 0] - gauged_t_m))
        noise_t_m = _NOISE_M * sample.level_t_m_per_m or 1e6  # at rest the gauges are left out
        noise = (*(self._roll_deg2 + (_LEAST_NOISE * self._tolerances_deg) ** 2), noise_t_m**2)
        self._update(slopes, innovations, np.diag(noise))

    def _follow_heel(self, read_deg: float, by_file_deg: Floats, gm_m: float) -> None:
        """Move the regressor of the error in KG."""
        first = self._first
        read_deg += self._start_t_m[0] / first.t_m_per_deg[0] - first.angles_deg[0]
        modelled_deg = by_file_deg / np.maximum(1 - self._state[:, _KG_ERROR] / gm_m, 0.2)
        heel_deg = _READ_SHARE * read_deg + (1 - _READ_SHARE) * modelled_deg
        play_deg = _BACKLASH * np.sqrt(self._gusts_deg[:, 0] ** 2 + self._roll_deg2[0])
        play_deg += _LEAST_BACKLASH * self._tolerances_deg[0]
        self._heeled_deg = np.clip(self._heeled_deg, heel_deg - play_deg, heel_deg + play_deg)

    def _update(self, slopes: Floats, innovations: Floats, noise: Floats) -> None:
        crossed = self._covariance @ slopes.swapaxes(1, 2)
        variance = slopes @ crossed + noise
        distances = (innovations * np.linalg.solve(variance, innovations[..., None])[..., 0]).sum(1)
        self._log_likelihoods -= _EVIDENCE * (distances + np.linalg.slogdet(variance)[1]) / 2
        # The wind may change its kind, so no filter falls hopelessly behind.
        self._log_likelihoods = np.maximum(self._log_likelihoods - self._log_likelihoods.max(), -12)
        variance *= np.maximum(distances / _GATE**2, 1.0)[:, None, None]
        gains = np.linalg.solve(variance, crossed.swapaxes(1, 2)).swapaxes(1, 2)
        self._state = self._state + (gains @ innovations[..., None])[..., 0]
        covariance = self._covariance - gains @ crossed.swapaxes(1, 2)
        self._covariance = (covariance + covariance.swapaxes(1, 2)) / 2


def _rows(sample: Sample) -> Floats:
    return np.array((*sample[:_FIRST_PUMP], *sample.pumped_t_m))
