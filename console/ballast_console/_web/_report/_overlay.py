"""One run laid over another."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ballast_console._web._pages import clock
from ballast_console._web._report._findings import Findings
from ballast_console._web._report._history import ATTITUDE, Sample
from ballast_core.vessel import Pose

# The crane has begun once an axis is as far from its start as this long at full speed takes it.
_BEGUN_S = 3.0
_KEYS = (*ATTITUDE, "slew_counted_deg", "radius_m", "hook_t")


class Overlay:
    """The second run is shifted so that both cranes begin to move at the same time."""

    def __init__(self, ours: Findings, theirs: Findings) -> None:
        self._ours, self._theirs = ours, theirs
        self.names = [each.title for each in (ours, theirs)]
        if self.names[0] == self.names[1]:
            self.names = [f"{each.title}, {each.run.path}" for each in (ours, theirs)]
        self.shift_s = round(_begun_s(ours) - _begun_s(theirs), 1)
        others = {figure.label: figure.value for figure in theirs.figures}
        others |= {
            "Lift time": others.get("Recorded time", ""),
            "Recorded time": others.get("Lift time", ""),
        } | others
        self.rows = [
            ("Verdict", ours.word, theirs.word),
            *((each.label, each.value, others.get(each.label, "–")) for each in ours.figures),
        ]
        self.apart = {key: self._apart(key) for key in ATTITUDE}
        """The largest difference while both ran."""

    @property
    def sentence(self) -> str:
        way = "later" if self.shift_s > 0 else "earlier"
        moved = f"{clock(abs(self.shift_s))} {way}" if round(self.shift_s) else "as it is"
        apart = [
            f"{value:.2f}° in {key.removesuffix('_deg')}"
            for key in ATTITUDE[:2]
            if (value := self.apart[key]) is not None
        ]
        differ = f" They differ by up to {' and '.join(apart)}." * bool(apart)
        return f"The second run is laid {moved}, so that both cranes start together.{differ}"

    def _apart(self, key: str) -> float | None:
        ours, theirs = (_known(each.history.samples, key) for each in (self._ours, self._theirs))
        if not (ours.size and theirs.size):
            return None
        other = np.interp(ours[0], theirs[0] + self.shift_s, theirs[1], np.nan, np.nan)
        off = np.abs(ours[1] - other)[~np.isnan(other)]
        return round(float(off.max()), 4) if off.size else None

    def curves(self) -> dict[str, Any]:
        """For report.js, with the tanks in the first run's order."""
        samples, names = self._theirs.history.samples, self._theirs.history.latest.tank_names
        places = [
            names.index(n) if n in names else None for n in self._ours.history.latest.tank_names
        ]
        return {
            "name": self.names[1],
            "time_s": [each["time_s"] + self.shift_s for each in samples],
            **{key: [each[key] for each in samples] for key in _KEYS},
            "tanks_t": [
                [None if k is None else each["tanks_t"][k] for k in places] for each in samples
            ],
        }


def _known(samples: Sequence[Sample], key: str) -> Any:
    return np.array([(each["time_s"], each[key]) for each in samples if each[key] is not None]).T


def _begun_s(findings: Findings) -> float:
    samples, rates = findings.history.samples, findings.run.scenario.vessel.crane.max_rates
    times_s = []
    for key, rate in zip(_KEYS[-len(Pose._fields) :], rates, strict=True):
        if (known := _known(samples, key)).size:
            times_s += known[0][np.abs(known[1] - known[1][0]) > _BEGUN_S * rate][:1].tolist()
    return float(min(times_s, default=samples[0]["time_s"] if samples else 0.0))
