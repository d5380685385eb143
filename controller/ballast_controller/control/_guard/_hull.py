"""Whether the hull answers the crane and the pumps, as a ship that floats free must.

Over a span of time, the moments that crane and water have added should equal her stiffness times
her change of angle. Each is taken from raw readings, and all pass the same smoothing. The spans
reach back from now to each of a series of marks. Arrays' last axes are of heel and trim.
"""

from collections import deque

import numpy as np

from ballast_controller.control._guard._constants import GuardConstants
from ballast_core._model import Floats, clamp

ANGLES = "heel", "trim"
# The rows of a sample, in t·m: her angles by each inclinometer; the water by the pumps, by the
# gauges, and the doubt in it; the crane; and changes of hook load that may not turn her.
_FIRST, _SECOND, _PUMPED, _GAUGED, _DOUBT, _CRANE, _DECK = range(7)
# Three lags in a row. The quick view serves in calm water, and the slow one removes the waves.
_LAGS_S, _QUICK, _SLOW = np.array([1.0, 3.5])[:, None, None], 0, 1
# The share of a roll's or a gust's range that each view is allowed.
_ROLL_LEFT = np.array([1.0, 0.4])[:, None]
# In samples, which come once a second: the longest roll, a gust, and the time between marks.
_ROLL, _GUST, _APART = 25, 90, 4
# Ten minutes of marks, since a small pump is slow. The pumps' own test takes the last minute's.
_MARKS, _RECENT = 150, 60

# Until a gust's time has been watched, gusts may be up to this many times what has been seen.
_UNSEEN_GUST = 4.0

# The rest are in tolerances. She is held if this much is unanswered, and she has answered less
# than this share of the whole.
_UNANSWERED, _ANSWER_SHARE = 0.4, 0.62
# Where crane and water cancel, their errors and a shifting wind do not: this share of the lesser.
_CANCELLED_SHARE = 0.6
# Pumps run ahead only to meet a real moment, but a hull that is held lets the crane run ahead.
# That way round, only this much wind is allowed, and this share for the load cell and the gauges.
_WIND, _CELL_SHARE = 0.2, 0.1
# If she has answered this much she was free, and what came before that was the wind.
_PROOF = 0.2
# She moves against the pumps if they have shifted the first figure, and she has gone the other way
# by the second, and by this share of their water's worth.
_SHIFTED, _AGAINST, _AGAINST_SHARE = 0.07, 0.04, 0.4
# Her GM and the load cell may be so far out that the crane's part is wrong by this share.
_CRANE_ERROR_SHARE = 0.45
# A wrong GM shows in how far she leans, once her moments come to this many tolerances. It is
# believed between these shares of the lean, which are for twice her GM and for half of it.
_SHOWN, _LEAN_SHARES = 0.15, (-0.5, 1.0)


class HullGuard:
    def __init__(self, constants: GuardConstants) -> None:
        self.against: str | None = None
        """The angle that moves against the pumps now."""
        self.held: dict[int, tuple[float, bool]] = {}
        """For each angle that she has not answered: her residual before that, and whether she has
        even gone the other way. It stays until the operator acknowledges it."""
        self.barred = np.zeros(2)
        """The sign in which nothing may add to heel and trim, or zero."""
        self.t_m_per_deg = constants.t_m_per_deg
        self._constants = constants
        self._lags: list[Floats] = []
        self._start = np.zeros(0)
        self._history = np.zeros((_GUST, 3, 2, 2))
        """Her angle, what crane and pumps do not explain of it, and the crane's part."""
        self._marks: deque[tuple[Floats, Floats, Floats]] = deque(maxlen=_MARKS)
        self._count, self._free_from = 0, np.zeros(2, int)
        self._begun, self._resumed = False, -_ROLL

    def acknowledge(self) -> None:
        self.held = {}
        self._marks.clear()

    def read(
        self, angles_deg: Floats, water_t_m: Floats, crane_t_m: Floats, hook_t: float, driven: bool
    ) -> None:
        """Once a second. Nothing is found unless crane or pumps may be `driven`."""
        if self._begun and not driven:
            self._resumed = self._count  # a sensor may be why all stands, so nothing is learnt
            return
        self._begun |= driven
        constants = self._constants
        softer = constants.t_m_per_deg - constants.softer_per_t * hook_t
        self.t_m_per_deg = np.maximum(softer, constants.least_t_m_per_deg)
        views = np.concatenate((angles_deg * self.t_m_per_deg, water_t_m, crane_t_m))
        self._lags = self._lags or [np.array([views, views])] * 3
        for k, before in enumerate(self._lags):
            views = self._lags[k] = before + (views - before) / (_LAGS_S + 0.5)
        residual = views[:, _FIRST] - views[:, _PUMPED] - views[:, _CRANE]
        latest = views[:, _FIRST], residual, views[:, _CRANE]
        self._history[self._count % _GUST if self._count else ...] = latest
        self._count += 1
        tolerance = constants.tolerance_deg * self.t_m_per_deg
        slow_deg = views[_SLOW, :_PUMPED] / self.t_m_per_deg
        above_deg = slow_deg.min(axis=0) - constants.most_deg
        below_deg = constants.least_deg - slow_deg.max(axis=0)
        beyond = np.maximum(above_deg, below_deg) / constants.tolerance_deg
        self.against = None
        if self._marks:
            self._compare(views, tolerance, np.maximum(-beyond, 0.0))
        else:
            self._start = views
        # No mark is made at once, since the lags began at one reading, which may be a wave's crest.
        if self._begun and self._count % _APART == 0:
            _, restless, travelled = np.ptp(self._history, axis=0)
            unseen = clamp(_GUST / self._count, 1.0, _UNSEEN_GUST)
            self._marks.append((views, restless * unseen, travelled))
        self.barred = np.sign(above_deg - below_deg) * (beyond >= max(beyond.max(), 0.0))
        for k, (free_t_m, _) in self.held.items():
            self.barred[k] = np.sign(free_t_m - residual[_SLOW, k])

    def _compare(self, views: Floats, tolerance: Floats, room: Floats) -> None:
        """Arrays have a row for each mark, and then one for each view. `room` is in tolerances."""
        then, restless, travelled = map(np.array, zip(*self._marks, strict=True))
        lately = self._history[(self._count - 1 - np.arange(_ROLL)) % _GUST, :2]
        roll = np.ptp(lately[:, :, _QUICK] - lately[:, :, _SLOW], axis=0) / tolerance
        first, second, pumped, gauged, _, crane, deck = np.moveaxis(
            (views - then) / tolerance, 2, 0
        )
        doubt = np.abs(deck) + (views[:, _DOUBT] + then[:, :, _DOUBT]) / tolerance
        restless /= tolerance

        way = np.sign(crane + pumped)
        asked = way * crane + np.minimum(way * pumped, way * gauged) - doubt
        cancelled = np.maximum(-np.minimum(way * crane, way * pumped), 0.0)
        answered = np.maximum(way * first, way * second)
        ages = np.arange(len(then))[::-1, None, None] * _APART + self._count % _APART
        proved = (asked > _PROOF) & (answered - restless > _ANSWER_SHARE * asked)
        youngest = np.where(proved, ages, self._count).min(axis=(0, 1))
        self._free_from = np.maximum(self._free_from, self._count - youngest)
        opposed = answered < -_AGAINST_SHARE * asked
        answered = np.maximum(answered + roll[0] * _ROLL_LEFT, 0.0) + restless * _ROLL_LEFT
        allowed = _CANCELLED_SHARE * cancelled
        ahead = np.minimum(allowed, _WIND + _CELL_SHARE * cancelled)
        held = (
            (asked - answered > _UNANSWERED + np.where(way * crane > 0.0, ahead, allowed))
            & (answered < _ANSWER_SHARE * asked)
            & (self._count - ages >= self._free_from)
        )
        for mark, view, k in zip(*np.nonzero(held), strict=True):
            before = then[mark, view, :, k]
            free_t_m = before[_FIRST] - before[_PUMPED] - before[_CRANE]
            self.held.setdefault(int(k), (free_t_m, bool(opposed[mark, view, k])))

        way = np.sign(pumped)
        against = way * crane - np.maximum(way * first, way * second)
        # What the crane did before the mark has shown how wrong its part can be.
        unproved = np.maximum(np.abs(crane) - travelled / tolerance, 0.0)
        error_share = np.minimum(restless * tolerance / (travelled + 1e-9), _CRANE_ERROR_SHARE)
        against -= np.maximum(-way * self._tenderness(then, tolerance) * (crane + pumped), 0.0)
        against -= error_share * unproved + doubt + roll[1] * _ROLL_LEFT
        # Gusts are allowed for only while there is room: at her tolerance, any doubt stops them.
        against -= np.minimum(restless, room)
        shifted = np.abs(pumped)
        wrong = against > np.maximum(_AGAINST_SHARE * shifted, _AGAINST)
        wrong &= shifted > np.maximum(_AGAINST_SHARE * against, _SHIFTED)
        wrong &= ages < min(_RECENT, self._count - self._resumed - _ROLL / 2)
        for k in np.flatnonzero(wrong[:, _SLOW].any(axis=0)):
            self.against = ANGLES[k]

    def _tenderness(self, then: Floats, tolerance: Floats) -> Floats:
        """The share by which she had leant further than her moments say, up to each mark."""
        since = (then - self._start) / tolerance
        asked = since[:, :, _PUMPED] + since[:, :, _CRANE]
        share = (since[:, :, _FIRST] - asked) * asked / np.maximum(asked**2, _SHOWN**2)
        return np.clip(share, *_LEAN_SHARES)
