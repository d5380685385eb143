"""The load on the hook: its mean without the swing, and whether it is lost or goes unweighed."""

import math
from collections import deque
from itertools import accumulate

from ballast_controller.control._state import Triple
from ballast_controller.control._tuning import (
    HOOK_PERIODS_S,
    LOSS_LEAST_DEG,
    LOSS_SHOWN_S,
    LOSS_SUSPECTED_S,
    LOSS_UNSEEN_S,
    ROLL_MEMORY_S,
    UNWEIGHED_CLEARS_SHARE,
    UNWEIGHED_SHARES,
    WAVE_PERIOD_S,
)
from ballast_core._model import clamp, greater, lesser

# The running sums grow with the square of time, and are begun anew before rounding shows.
_REBASE_READINGS = 20_000


class MeanLoad:
    """The hook load averaged twice over one period P of its own swing.

    That triangular window has the gain sinc²(f·P): none at the swing's frequency, and under 5%
    at any above three quarters of it. It lags by P. A load that does not swing is not averaged,
    and does not lag. Period and amplitude come from the reading's turning points, which a winch
    that only hoists or only lowers does not make.
    """

    def __init__(self, band_t: float, period_s: float, fastest_t_s: float) -> None:
        """A load that changes at over `fastest_t_s` is moved by the sea, and not by the winch."""
        self.mean_t = math.nan
        self.amplitude_t = 0.0
        self.lag_s = 0.0
        self._band_t, self._sample_s = band_t, period_s
        self._fastest_t_s, self._rough_s = fastest_t_s, -math.inf
        self._swing_s = self._off_t = 0.0
        self._readings_t: deque[float] = deque(maxlen=2 * math.ceil(HOOK_PERIODS_S[1] / period_s))
        self._sums: deque[float] = deque()
        self._sum, self._count = 0.0, 0
        self._rising, self._extreme = True, (0.0, 0.0)
        self._turns: deque[tuple[float, float]] = deque(maxlen=3)
        self._swung_s = 0.0

    @property
    def doubt_t(self) -> float:
        """How far the load has lately been from this mean, by its swing and by the lag."""
        return self._off_t

    def start(self, load_t: float, amplitude_t: float, now_s: float) -> None:
        """Take the load to have been `load_t`, and perhaps to swing by `amplitude_t`."""
        self.mean_t, self._swung_s = load_t, now_s
        self.amplitude_t = amplitude_t if amplitude_t > self._band_t else 0.0
        self.lag_s = self._swing_s = WAVE_PERIOD_S if self.amplitude_t else 0.0
        self._extreme = now_s, load_t
        self._turns.clear()
        self._readings_t.extend([load_t] * (self._readings_t.maxlen or 0))
        self._rebase()

    def _rebase(self) -> None:
        firsts = list(accumulate(self._readings_t))
        self._sums = deque(accumulate(firsts, initial=0.0), maxlen=len(firsts) + 1)
        self._sum, self._count = firsts[-1], 0

    def add(self, reading_t: float, now_s: float, span_s: float, *, seaway: bool) -> None:
        """In a `seaway` it is always averaged: a load that touches down swings without warning."""
        self._readings_t.append(reading_t)
        self._sum += reading_t
        self._sums.append(self._sums[-1] + self._sum)
        self._count += 1
        if self._count > _REBASE_READINGS:
            self._rebase()
        self._sample_s += (span_s - self._sample_s) * (0.02 if span_s > 0.0 else 0.0)
        self._find_turn(reading_t, now_s)
        if self.amplitude_t and now_s - self._swung_s > 1.5 * self._swing_s:
            self.amplitude_t *= greater(1 - span_s / self._swing_s, 0.0)
            if self.amplitude_t < self._band_t / 2:
                self.amplitude_t = 0.0
        # The window changes no faster than time passes, so the mean never steps back.
        wanted_s = self._swing_s if self.amplitude_t else 0.0
        if seaway or now_s - self._rough_s < 2.0 * HOOK_PERIODS_S[1]:
            wanted_s = greater(wanted_s, WAVE_PERIOD_S)
        self.lag_s += clamp(wanted_s - self.lag_s, -span_s / 2, span_s)
        mean_t, sums = reading_t, self._sums
        count = min(round(self.lag_s / self._sample_s), (len(sums) - 1) // 2) if self.lag_s else 0
        if count > 1:
            mean_t = (sums[-1] - 2 * sums[-1 - count] + sums[-1 - 2 * count]) / count**2
        change_t, most_t = mean_t - self.mean_t, self._fastest_t_s * span_s + self._band_t
        if abs(change_t) > most_t:
            mean_t, self._rough_s = self.mean_t + math.copysign(most_t, change_t), now_s
        faded_t = self._off_t * (1.0 - span_s / WAVE_PERIOD_S)
        self._off_t = greater(abs(reading_t - mean_t), faded_t)
        self.mean_t = mean_t

    def _find_turn(self, reading_t: float, now_s: float) -> None:
        beyond_t = (reading_t - self._extreme[1]) * (1 if self._rising else -1)
        if beyond_t > 0.0:
            self._extreme = now_s, reading_t
        elif -beyond_t > greater(1.5 * self._band_t, self.amplitude_t / 4):
            self._turns.append(self._extreme)
            self._rising, self._extreme = not self._rising, (now_s, reading_t)
            if len(self._turns) == 3:
                self._measure(now_s)

    def _measure(self, now_s: float) -> None:
        (first_s, first_t), (_, middle_t), (last_s, last_t) = self._turns
        period_s = last_s - first_s
        if not HOOK_PERIODS_S[0] <= period_s <= HOOK_PERIODS_S[1]:
            return
        # A rising mean lengthens one leg by what it takes from the other.
        short_t, long_t = sorted((abs(middle_t - first_t), abs(last_t - middle_t)))
        amplitude_t = (short_t + min(long_t, 3 * short_t)) / 4
        self._swing_s += (period_s - self._swing_s) * (0.3 if self.amplitude_t else 1.0)
        self.amplitude_t = max(amplitude_t, 0.8 * self.amplitude_t + 0.2 * amplitude_t)
        self._swung_s = now_s


class LossWatch:
    """Tells a lost load from a failed load cell: a hull that loses its load turns at once."""

    def __init__(self, attitude_hz: float) -> None:
        self.suspected = False
        """Whether the load may be gone, and the hull has yet to answer."""
        self._attitudes: deque[tuple[float, float, float]] = deque(
            maxlen=math.ceil((ROLL_MEMORY_S + LOSS_SHOWN_S) * attitude_hz)
        )
        self._low_s = math.inf

    def feel(self, now_s: float, heel_deg: float | None, trim_deg: float | None) -> None:
        if heel_deg is not None and trim_deg is not None:
            self._attitudes.append((now_s, heel_deg, trim_deg))

    def lost(self, now_s: float, turns_deg: tuple[float, float] | None) -> bool:
        """`turns_deg` is the heel and trim that the loss would cause; None if the reading is up."""
        self._low_s = math.inf if turns_deg is None else lesser(self._low_s, now_s)
        low_s = now_s - self._low_s
        self.suspected = LOSS_SUSPECTED_S < low_s < LOSS_SHOWN_S
        if turns_deg is None or not self.suspected:
            return False
        before = [each for each in self._attitudes if each[0] < self._low_s]
        after = [each for each in self._attitudes if each[0] >= self._low_s]
        can_tell = False
        for k, turn_deg in enumerate(turns_deg, 1):
            if not before or now_s - self._attitudes[-1][0] > LOSS_UNSEEN_S:
                break
            way = math.copysign(1.0, turn_deg)
            rolled = [each[k] * way for each in before]
            beyond_deg = LOSS_LEAST_DEG + (max(rolled) - min(rolled)) / 4
            if abs(turn_deg) > max(rolled) - min(rolled) + 3 * beyond_deg:
                can_tell = True
                if after and after[-1][k] * way > max(rolled) + beyond_deg:
                    return True
        return not can_tell and low_s > LOSS_UNSEEN_S


class UnweighedLoad:
    """Finds a load that the hull feels come or go while the hook reading never changes.

    A cell that was stuck from the start has no noise to lose. Wind turns a hull too, but does not
    sink it, so both the turn and the draught must tell of the load.
    """

    def __init__(self, heaviest_t: float, swl_t: float) -> None:
        self._least_t = max(UNWEIGHED_SHARES[0] * heaviest_t, UNWEIGHED_SHARES[1] * swl_t)
        self.forget()

    def forget(self) -> None:
        self.found = self._questioned = False
        self._before: Triple | None = None
        self._offered_t = 0.0

    def look_again(self) -> None:
        """An operator cannot vouch for the reading while the hull still bears the load."""
        self._questioned = True

    def watch(self, residuals: Triple, per_t: Triple, offered_t: float) -> None:
        """Call while the reading stands. The winch has been free to pass over `offered_t`."""
        self._offered_t = greater(self._offered_t, offered_t)
        if self._before is None:
            self._before = residuals
        elif self._offered_t > self._least_t and (self._questioned or not self.found):
            heel, trim, draught = (a - b for a, b in zip(residuals, self._before, strict=True))
            turn = per_t[0] ** 2 + per_t[1] ** 2
            if turn and per_t[2]:
                loads_t = (heel * per_t[0] + trim * per_t[1]) / turn, draught / per_t[2]
                least_t = self._least_t * (UNWEIGHED_CLEARS_SHARE if self.found else 1.0)
                self.found = min(loads_t) > least_t or max(loads_t) < -least_t
            self._questioned = False
